"""Messages as Arrow tables, which Parquet files and DataFrames are both made from."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import pyarrow as pa

from ...analyzer.message import Message, Shape
from ...protocol.kinds import CREDENTIAL_FIELDS
from ...rules.result import masked
from ..words.wording import plain
from .columns import MANTISSA_DIGITS, Column, members_of
from .messages_jsonl import as_json
from .readable import make_readable

BATCH_ROWS = 8192

_ENVELOPE_TYPES = {
    "file": pa.string(),
    "frame": pa.int64(),
    "time": pa.timestamp("ns", "UTC"),
    "time_ns": pa.int64(),
    "session_label": pa.string(),
    "direction": pa.string(),
    "template_id": pa.int64(),
    "name": pa.string(),
    "version": pa.int64(),
    "error": pa.string(),
}
_SIMPLE_TYPES = {"signed": pa.int64(), "unsigned": pa.uint64(), "text": pa.string(), "spelled": pa.string()}
_SIMPLE_TYPES |= {"float": pa.float64(), "time": pa.timestamp("ns", "UTC")}
_NULLABLE_IN_PANDAS = {pa.int64(): "Int64", pa.uint64(): "UInt64"}


def _type(column: Column) -> Any:
    if column.kind == "decimal":
        return pa.decimal128(MANTISSA_DIGITS, column.scale)
    if column.parts:
        return pa.list_(_record(column.parts)) if column.kind == "group" else _record(column.parts)
    return _SIMPLE_TYPES[column.kind]


def _record(columns: Iterable[Column]) -> Any:
    return pa.struct([(column.name, _type(column)) for column in columns])


def arrow_schema(columns: Sequence[Column]) -> Any:
    return schema_of(_ENVELOPE_TYPES | {column.heading: _type(column) for column in columns})


def schema_of(types: dict[str, Any]) -> Any:
    """With the metadata that keeps pandas from reading an integer column that has gaps as floats."""
    integers = [
        {"name": name, "field_name": name, "pandas_type": str(type), "numpy_type": nullable, "metadata": None}
        for name, type in types.items()
        if (nullable := _NULLABLE_IN_PANDAS.get(type))
    ]
    for_pandas = {"index_columns": [], "column_indexes": [], "columns": integers}
    return pa.schema(types.items(), {"pandas": json.dumps(for_pandas)})


def _has_spelled(column: Column) -> bool:
    return column.kind == "spelled" or any(map(_has_spelled, column.parts))


def _spell(columns: Iterable[Column], records: list[dict[str, Any]]) -> None:
    """Turns the values of `spelled` columns into text, in place."""
    for column in filter(_has_spelled, columns):
        holders = [record for record in records if record.get(column.name) is not None]
        if column.kind == "group":
            _spell(column.parts, [entry for record in holders for entry in record[column.name]])
        elif column.kind == "record":
            _spell(column.parts, [record[column.name] for record in holders])
        else:
            for record in holders:
                value = plain(record[column.name])
                record[column.name] = value if isinstance(value, str) else as_json(value)


def _fields(
    shape: Shape, frames: list[bytes], columns: Sequence[Column], show_credentials: bool, readable: bool
) -> dict[str, Any]:
    """An array for each column that the shape has."""
    names = {member.name for member in members_of(shape.template)}
    own = [column for column in columns if column.name in names]
    records = list(map(shape.decode, frames))
    if not (show_credentials or names.isdisjoint(CREDENTIAL_FIELDS)):
        records = list(map(masked, records))
    if readable:
        make_readable(members_of(shape.template), records)
    _spell(own, records)
    return dict(zip((column.name for column in own), pa.array(records, _record(own)).flatten(), strict=True))


def _envelope(messages: list[Message]) -> list[Any]:
    times = [message.time_ns for message in messages]
    paths = {file: file.encode(errors="backslashreplace") for file in {message.file for message in messages}}
    values = (
        [paths[message.file] for message in messages],
        [message.frame for message in messages],
        times,
        times,
        [message.session for message in messages],
        [message.direction for message in messages],
        [message.template_id for message in messages],
        [message.name for message in messages],
        [message.version for message in messages],
        [message.error for message in messages],
    )
    return [pa.array(each, type) for each, type in zip(values, _ENVELOPE_TYPES.values(), strict=True)]


def arrow_batches(
    messages: Iterable[Message], columns: Sequence[Column], show_credentials: bool, readable: bool = False
) -> Iterator[Any]:
    """Each batch is converted template by template, and then put back in order."""
    schema, coming = arrow_schema(columns), iter(messages)
    types = [_type(column) for column in columns]
    nulls = {type: pa.nulls(BATCH_ROWS, type) for type in set(types)}
    while batch := list(islice(coming, BATCH_ROWS)):
        rows_of: dict[Shape, list[int]] = defaultdict(list)
        for row, message in enumerate(batch):
            rows_of[message.shape].append(row)
        parts = [
            (len(rows), _fields(shape, [batch[row].raw for row in rows], columns, show_credentials, readable))
            for shape, rows in rows_of.items()
        ]
        grouped = [row for rows in rows_of.values() for row in rows]
        order = pa.array(sorted(range(len(batch)), key=grouped.__getitem__))
        present = {name for _, arrays in parts for name in arrays}
        fields = [
            pa.concat_arrays([arrays.get(column.name, nulls[type][:size]) for size, arrays in parts]).take(order)
            if column.name in present
            else nulls[type][: len(batch)]
            for column, type in zip(columns, types, strict=True)
        ]
        yield pa.RecordBatch.from_arrays(_envelope(batch) + fields, schema=schema)

"""Messages as a Parquet file, a row each."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from ...analyzer.message import Message
from .columns import Column
from .messages_arrow import arrow_batches, arrow_schema

_BATCHES_A_ROW_GROUP = 8


def write_parquet(
    file: BinaryIO, messages: Iterable[Message], columns: Sequence[Column], show_credentials: bool = False
) -> None:
    write_batches(file, arrow_schema(columns), arrow_batches(messages, columns, show_credentials))


def write_batches(file: BinaryIO, schema: Any, batches: Iterator[Any]) -> None:
    with pq.ParquetWriter(file, schema, version="2.6") as writer:  # The first with nanoseconds.
        while row_group := list(islice(batches, _BATCHES_A_ROW_GROUP)):
            writer.write_table(pa.Table.from_batches(row_group))
            row_group.clear()

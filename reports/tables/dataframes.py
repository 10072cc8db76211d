"""Messages and results as pandas DataFrames. No integer passes through a float, and times are UTC nanoseconds."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from operator import attrgetter
from typing import Any, TypeVar

import pandas as pd
import pyarrow as pa

from ...analyzer.message import Message
from ...analyzer.summary import PERCENTILES, SessionSummary
from ...rules.result import Evidence, Finding, TestResult
from .columns import ENVELOPE, Column
from .messages_arrow import arrow_batches, arrow_schema

Row = TypeVar("Row")
Columns = Mapping[str, tuple[str, Callable[[Row], Any]]]
"""For each name, the dtype and how to get a row's value."""

_INTEGER, _TEXT, _FLAG, _TIME, _OBJECT = "Int64", "string", "boolean", "datetime64[ns, UTC]", "object"
_DTYPES = {pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype(), pa.string(): pd.StringDtype()}
_DTYPES[pa.bool_()] = pd.BooleanDtype()


def of_messages(
    messages: Iterable[Message], columns: Sequence[Column], show_credentials: bool, readable: bool = False
) -> pd.DataFrame:
    kinds: list[str] = []

    def noting_kinds() -> Iterator[Message]:
        for message in messages:
            kinds.append(message.kind)
            yield message

    batches = arrow_batches(noting_kinds() if readable else messages, columns, show_credentials, readable)
    frame = of_table(pa.Table.from_batches(batches, arrow_schema(columns)))
    if readable:
        frame = frame.rename(columns={"kind": "fields.kind"})
        frame.insert(ENVELOPE.index("name") + 1, "kind", _series(_TEXT, kinds))
    return frame


def of_table(table: Any) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(table.column_names, map(_from_arrow, table.columns), strict=True)))


def _from_arrow(column: Any) -> Any:
    """Arrow's own conversion of a group would turn its integers into floats, if any were absent."""
    if pa.types.is_nested(column.type):
        return pd.Series(column.to_pylist(), dtype=object)
    return column.to_pandas(types_mapper=_DTYPES.get)


def _series(dtype: str, values: list[Any]) -> Any:
    if dtype == _TIME:
        return pa.array(values, pa.timestamp("ns", "UTC")).to_pandas()
    if dtype == _TEXT:  # A file's name need not be valid Unicode.
        values = [value and value.encode(errors="backslashreplace").decode() for value in values]
    return pd.Series(values, dtype=dtype)


def _table(columns: Columns[Row], rows: Sequence[Row]) -> pd.DataFrame:
    return pd.DataFrame({name: _series(dtype, list(map(get, rows))) for name, (dtype, get) in columns.items()})


def _place(evidence_of: Callable[[Row], list[Evidence]]) -> Columns[Row]:
    """Of the first piece of evidence, if there is any."""

    def first(name: str, row: Row) -> Any:
        return next((getattr(each, name) for each in evidence_of(row)), None)

    dtypes = {"file": _TEXT, "frame": _INTEGER, "time": _TIME, "time_ns": _INTEGER}
    return {name: (dtype, partial(first, "time_ns" if name == "time" else name)) for name, dtype in dtypes.items()}


def _attributes(**dtypes: str) -> Columns[Any]:
    return {name: (dtype, attrgetter(name)) for name, dtype in dtypes.items()}


def _latency(percentile: int, summary: SessionSummary) -> int | None:
    return summary.latency_ns.get(percentile)


_FINDINGS: Columns[Finding] = {
    **_attributes(rule=_TEXT, severity=_TEXT, session=_TEXT, count=_INTEGER),
    **_place(lambda finding: finding.evidence),
    **_attributes(expected=_TEXT, actual=_TEXT, waiver=_TEXT),
    "fix": (_TEXT, lambda finding: finding.fix),
}
_TESTS: Columns[TestResult] = {
    **_attributes(id=_TEXT, title=_TEXT, layer=_TEXT, verdict=_TEXT, required=_FLAG, reason=_TEXT),
    "steps": (_INTEGER, lambda test: len(test.steps)),
    "steps_passed": (_INTEGER, lambda test: sum(step.status == "pass" for step in test.steps)),
    **_place(lambda test: test.offending + [each for step in test.steps for each in step.evidence]),
    **_attributes(formats=_OBJECT, waiver=_TEXT),
    "fix": (_TEXT, lambda test: test.remedy),
}
_SESSIONS: Columns[SessionSummary] = {
    "session_label": (_TEXT, lambda summary: summary.label),
    "Session": (_TEXT, lambda summary: summary.session),
    "Firm": (_TEXT, lambda summary: summary.firm),
    "first": (_TIME, lambda summary: summary.first_ns),
    "last": (_TIME, lambda summary: summary.last_ns),
    **_attributes(systems=_OBJECT, clients=_OBJECT, gateways=_OBJECT, uuids=_OBJECT, connections=_INTEGER),
    "sent": (_INTEGER, lambda summary: summary.sent.total()),
    "received": (_INTEGER, lambda summary: summary.received.total()),
    "rejects": (_INTEGER, lambda summary: summary.rejects.total()),
    **_attributes(**dict.fromkeys(("gaps", "messages_missed", "not_applied", "lapses", "peak_rate"), _INTEGER)),
    **_attributes(acknowledged=_INTEGER),
    **{f"latency_p{percentile}_ns": (_INTEGER, partial(_latency, percentile)) for percentile in PERCENTILES},
}

of_findings = partial(_table, _FINDINGS)
of_tests = partial(_table, _TESTS)
of_sessions = partial(_table, _SESSIONS)

"""DataFrames of messages, orders, findings, tests and sessions. pandas is imported by the first call."""

import warnings
from collections.abc import Iterable
from contextlib import closing
from datetime import UTC, tzinfo
from typing import TYPE_CHECKING

from ..analyzer.notes import Note
from ..analyzer.times import When, Zone, zone_of
from ..reports.tables.columns import columns_of
from ..rules.result import Result
from ..sbe.inputs import StrPath
from .collector import rare_collections
from .files import Names, Paths, load_symbols
from .orders import read_orders
from .reading import Types, read_messages, sessions
from .run import Progress

if TYPE_CHECKING:
    from pandas import DataFrame


class CaptureWarning(UserWarning):
    """A table lacks rows, since the capture has holes or a part that could not be read."""


_ROWS_LEFT_OUT = "reports-missing", "bytes-skipped", "account-unknown"


def _finished(table: "DataFrame", zone: tzinfo, found: Iterable[Note], notes: list[Note] | None = None) -> "DataFrame":
    """A caller who takes the notes needs no warning."""
    if notes is not None:
        notes += found
    elif holes := [note for note in found if note.blinds or note.kind in _ROWS_LEFT_OUT]:
        more = f" There are {len(holes) - 1} more such notes." if holes[1:] else ""
        warnings.warn(f"The table may lack rows. {holes[0].kind}: {holes[0].message}{more}", CaptureWarning, 3)
    for name in table.select_dtypes("datetimetz") if zone is not UTC else ():
        if not str(name).endswith("Date"):  # In another zone, it would show the day before.
            table[name] = table[name].dt.tz_convert(zone)
    return table


def messages_dataframe(
    captures: Paths,
    *,
    types: Types = (),
    order: Names | None = None,
    schema: Paths | None = None,
    session: Names | None = None,
    since: When = None,
    until: When = None,
    timezone: Zone = None,
    show_credentials: bool = False,
    readable: bool = False,
    notes: list[Note] | None = None,
    progress: Progress | None = None,
) -> "DataFrame":
    """A row for each message, and a column for each field that the chosen types have.

    `readable` gives enums by name, prices as floats, time fields as timestamps, and a column `kind`.
    """
    from ..reports.tables.dataframes import of_messages

    found: list[Note] = []
    messages = read_messages(
        captures,
        types=types,
        order=order,
        schema=schema,
        session=session,
        since=since,
        until=until,
        timezone=timezone,
        mask_quotes=not show_credentials,
        notes=found,
        progress=progress,
    )
    with closing(messages):
        table = of_messages(messages, columns_of(messages.templates, readable), show_credentials, readable)
    return _finished(table, zone_of(timezone), found, notes)


def orders_dataframe(
    captures: Paths,
    *,
    order: Names | None = None,
    operator: Names | None = None,
    account: Names | None = None,
    manual: bool | None = None,
    instruments: StrPath | None = None,
    schema: Paths | None = None,
    session: Names | None = None,
    since: When = None,
    until: When = None,
    timezone: Zone = None,
    readable: bool = False,
    notes: list[Note] | None = None,
    progress: Progress | None = None,
) -> "DataFrame":
    """A row for each event of an order or a quote. `readable` gives prices as floats, and not as Decimals."""
    from ..reports.orders.dataframe import of_orders

    found, symbols = list[Note](), load_symbols(instruments)
    events = read_orders(
        captures,
        order=order,
        operator=operator,
        account=account,
        manual=manual,
        schema=schema,
        session=session,
        since=since,
        until=until,
        timezone=timezone,
        notes=found,
        progress=progress,
    )
    with closing(events), rare_collections():
        table = of_orders(events, symbols, readable)
    return _finished(table, zone_of(timezone), found, notes)


def findings_dataframe(result: Result) -> "DataFrame":
    """A row for each finding of `certify` or `audit`, with the place of its first evidence."""
    from ..reports.tables.dataframes import of_findings

    return _finished(of_findings(result.findings), result.timezone, result.notes)


def tests_dataframe(result: Result) -> "DataFrame":
    """A row for each test of `certify`. An audit has none."""
    from ..reports.tables.dataframes import of_tests

    return _finished(of_tests(result.tests or []), result.timezone, result.notes)


tests_dataframe.__test__ = False  # type: ignore[attr-defined]  # pytest would collect it wherever it is imported.


def sessions_dataframe(
    captures: Paths,
    *,
    schema: Paths | None = None,
    session: Names | None = None,
    since: When = None,
    until: When = None,
    timezone: Zone = None,
    notes: list[Note] | None = None,
    progress: Progress | None = None,
) -> "DataFrame":
    """A row for each session and week."""
    from ..reports.tables.dataframes import of_sessions

    found: list[Note] = []
    summaries = sessions(
        captures,
        schema=schema,
        session=session,
        since=since,
        until=until,
        timezone=timezone,
        notes=found,
        progress=progress,
    )
    return _finished(of_sessions(summaries), zone_of(timezone), found, notes)

"""DataFrames of messages, findings, tests and sessions. pandas is imported by the first call."""

from collections.abc import Iterable
from contextlib import closing
from typing import TYPE_CHECKING

from ..analyzer.notes import Note
from ..analyzer.selection import When
from ..reports.columns import columns_of
from ..rules.result import Result
from .files import Paths
from .reading import Types, read_messages, sessions
from .run import Progress

if TYPE_CHECKING:
    from pandas import DataFrame


def messages_dataframe(
    captures: Paths,
    *,
    types: Types = (),
    order: int | str | None = None,
    schema: Paths | None = None,
    session: str | Iterable[str] | None = None,
    since: When = None,
    until: When = None,
    show_credentials: bool = False,
    notes: list[Note] | None = None,
    progress: Progress | None = None,
) -> "DataFrame":
    """A row for each message, and a column for each field that the chosen types have."""
    from ..reports.dataframes import of_messages

    messages = read_messages(
        captures,
        types=types,
        order=order,
        schema=schema,
        session=session,
        since=since,
        until=until,
        notes=notes,
        progress=progress,
    )
    with closing(messages):
        return of_messages(messages, columns_of(messages.templates), show_credentials)


def findings_dataframe(result: Result) -> "DataFrame":
    """A row for each finding of `certify` or `audit`, with the place of its first evidence."""
    from ..reports.dataframes import of_findings

    return of_findings(result.findings)


def tests_dataframe(result: Result) -> "DataFrame":
    """A row for each test of `certify`. An audit has none."""
    from ..reports.dataframes import of_tests

    return of_tests(result.tests or [])


tests_dataframe.__test__ = False  # type: ignore[attr-defined]  # pytest would collect it wherever it is imported.


def sessions_dataframe(
    captures: Paths,
    *,
    schema: Paths | None = None,
    session: str | Iterable[str] | None = None,
    since: When = None,
    until: When = None,
    notes: list[Note] | None = None,
    progress: Progress | None = None,
) -> "DataFrame":
    """A row for each session and week."""
    from ..reports.dataframes import of_sessions

    found = sessions(captures, schema=schema, session=session, since=since, until=until, notes=notes, progress=progress)
    return of_sessions(found)

"""Narrowing a run to some sessions and a span of time. All is still read, so state is known at its start."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from itertools import islice
from typing import Protocol

from ..protocol.timing import SECOND
from ..sbe.inputs import InputError
from .capture.packet import LATEST_NS
from .times import TypedTime
from .times import When as When

Extent = Callable[[], tuple[int, int] | None]
"""Finds the times of the capture's first and last packets, which may take a pass over it."""


class Named(Protocol):
    """A connection, with whatever a user may call it by."""

    @property
    def names(self) -> frozenset[str]: ...


def nanoseconds(when: When, end_of_day: bool = False) -> int:
    return TypedTime(when).nanoseconds(is_end=end_of_day)


def _day_of(clocks: list[TypedTime], extent: tuple[int, int] | None) -> date | None:
    """The one day on which these times of day meet the capture, or else its first."""
    if extent is None:
        return None
    first, last = (datetime.fromtimestamp(each // SECOND, clocks[0].zone).date() for each in extent)
    days = (first + timedelta(days=n) for n in range((last - first).days + 1))
    meeting = list(islice((d for d in days if clocks[0].on(d) <= extent[1] and clocks[-1].on(d) >= extent[0]), 2))
    if len(meeting) > 1:
        typed = clocks[0].typed
        raise InputError(f"{typed!r} is ambiguous: the capture runs from {first} to {last}; give the date as well")
    return meeting[0] if meeting else first


def _span(since: TypedTime | None, until: TypedTime | None, extent: Extent) -> tuple[int, int]:
    ends, day = [each for each in (since, until) if each], None
    if clocks := [each for each in ends if each.lacks_date]:
        dated = [each.nanoseconds() for each in ends if not each.lacks_date]
        day = datetime.fromtimestamp(dated[0] // SECOND, clocks[0].zone).date() if dated else _day_of(clocks, extent())
    return since.nanoseconds(day) if since else 0, until.nanoseconds(day, is_end=True) if until else LATEST_NS


@dataclass(frozen=True)
class Selection:
    sessions: tuple[str, ...] = ()
    """Each is a Session, a Session and Firm, a UUID, an address, or a session's label in a report."""
    since: int = 0
    until: int = LATEST_NS

    @classmethod
    def of(
        cls, sessions: tuple[str, ...], since: When, until: When, zone: tzinfo = UTC, extent: Extent = lambda: None
    ) -> "Selection":
        first = None if since is None or str(since) == "" else TypedTime(since, zone)
        start, end = _span(first, None if until is None else TypedTime(until, zone), extent)
        if start > LATEST_NS:
            raise InputError(f"since ({since}) is later than any time that a capture can hold")
        if end < start:
            raise InputError(f"until ({until}) is before since ({since})")
        return cls(tuple(name.strip().casefold() for name in sessions), start, end)

    def __bool__(self) -> bool:
        return self != Selection()

    def has(self, link: Named, time_ns: int) -> bool:
        return self.since <= time_ns <= self.until and self.has_session(link)

    def has_session(self, link: Named) -> bool:
        return not self.sessions or not link.names.isdisjoint(self.sessions)

"""Narrowing a run to some sessions and a span of time. All is still read, so state is known at its start."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING

from ..sbe.inputs import InputError
from .capture.packet import LATEST_NS, SECOND

if TYPE_CHECKING:
    from .state.link import Link

When = int | str | datetime | None
"""Nanoseconds since 1970, ISO 8601 text, or a datetime. Without a zone, a time is UTC."""

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_LATEST_SECOND = LATEST_NS // SECOND


def nanoseconds(when: int | str | datetime, end_of_day: bool = False) -> int:
    if isinstance(when, int):
        return when
    text = when.strip() if isinstance(when, str) else when.isoformat()
    fraction = re.search(r"[.,]([0-9]{1,9})", text)
    whole, nanos = (text.replace(fraction[0], "", 1), int(fraction[1].ljust(9, "0"))) if fraction else (text, 0)
    if re.fullmatch("[0-9]{9,19}", whole):
        return int(whole) * SECOND + nanos if int(whole) <= _LATEST_SECOND else int(whole)
    try:
        moment = datetime.fromisoformat(whole)
    except ValueError:
        raise InputError(f"{text[:80]!r} is not a time; write it as 2026-03-02T14:30:00.5Z, or as a date") from None
    start = (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) // timedelta(seconds=1) * SECOND + nanos
    return start + 86_400 * SECOND - 1 if end_of_day and len(whole) <= len("2026-03-02") else start


@dataclass(frozen=True)
class Selection:
    sessions: tuple[str, ...] = ()
    """Each is a Session, a Session and Firm, a UUID, an address, or a session's label in a report."""
    since: int = 0
    until: int = LATEST_NS

    @classmethod
    def of(cls, sessions: tuple[str, ...], since: When, until: When) -> "Selection":
        start, end = nanoseconds(since or 0), LATEST_NS if until is None else nanoseconds(until, end_of_day=True)
        if end < start:
            raise InputError(f"until ({until}) is before since ({since})")
        return cls(tuple(name.strip().casefold() for name in sessions), start, end)

    def __bool__(self) -> bool:
        return self != Selection()

    def has(self, link: "Link", time_ns: int) -> bool:
        return self.since <= time_ns <= self.until and self.has_session(link)

    def has_session(self, link: "Link") -> bool:
        return not self.sessions or not link.names.isdisjoint(self.sessions)

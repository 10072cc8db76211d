"""The zone in which times are shown. Formats for programs hold nanoseconds since 1970, and have none."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime, tzinfo
from functools import lru_cache

from ...protocol.timing import SECOND

_zone: ContextVar[tzinfo] = ContextVar("zone", default=UTC)


@contextmanager
def times_in(zone: tzinfo) -> Iterator[None]:
    token = _zone.set(zone)
    try:
        yield
    finally:
        _zone.reset(token)


def zone_name() -> str:
    return str(_zone.get())


@lru_cache(maxsize=64)
def _second(seconds: int, zone: tzinfo) -> tuple[str, str]:
    text, size = datetime.fromtimestamp(seconds, zone).isoformat(), len("2026-03-02T14:30:00")
    return text[:size], "Z" if zone is UTC else text[size:]


def timestamp(time_ns: int) -> str:
    seconds, nanoseconds = divmod(time_ns, SECOND)
    clock, offset = _second(seconds, _zone.get())
    return f"{clock}.{nanoseconds:09d}{offset}"


def timestamps(decimals: int = 9) -> Callable[[int], str]:
    """A quicker `timestamp`, for a run of times that mostly share their second with the last."""
    zone, unit, start = _zone.get(), SECOND // 10**decimals, 0
    clock, offset = _second(0, zone)

    def stamp(time_ns: int) -> str:
        nonlocal start, clock, offset
        if not 0 <= (since := time_ns - start) < SECOND:
            seconds, since = divmod(time_ns, SECOND)
            start, (clock, offset) = time_ns - since, _second(seconds, zone)
        return f"{clock}.{str(since // unit).zfill(decimals)}{offset}"

    return stamp

"""The zone in which times are shown. Formats for programs hold nanoseconds since 1970, and have none."""

from collections.abc import Iterator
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

"""Counts, spans and times, rounded for reading."""

from itertools import pairwise

from ...protocol.timing import SECOND
from .local_time import timestamp, zone_name

_SHORT_UNITS = (("s", SECOND), ("ms", 1_000_000), ("us", 1000))
_LONG_UNITS = (("d", 86_400), ("h", 3600), ("min", 60), ("s", 1))


def quantity(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rounded(value: float) -> str:
    """Three significant digits, and never an exponent for what is large."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def duration(nanoseconds: int) -> str:
    seconds = nanoseconds // SECOND
    for (unit, size), (lesser, lesser_size) in pairwise(_LONG_UNITS):
        if seconds >= size:
            return f"{seconds // size} {unit} {seconds % size // lesser_size} {lesser}"
    unit, size = next((each for each in _SHORT_UNITS if abs(nanoseconds) >= each[1]), ("ns", 1))
    return f"{rounded(nanoseconds / size)} {unit}"


def moment(time_ns: int) -> str:
    """The date and time in the chosen zone, to the millisecond."""
    return timestamp(time_ns)[: len("2026-03-02T14:30:00.000")].replace("T", " ")


def period(first_ns: int, last_ns: int) -> str:
    start, end = moment(first_ns), moment(last_ns)
    same_day = start.partition(" ")[0] + " "
    return f"{start} to {end.removeprefix(same_day)} {zone_name()} ({duration(last_ns - first_ns)})"

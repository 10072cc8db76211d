"""Time order for packets that were written a little out of it, as when several interfaces feed one file.

TCP's numbers order the packets of one connection, but only time orders one connection against another.
"""

from collections.abc import Iterator
from operator import itemgetter

from ...protocol.timing import SECOND
from .packet import TIME, Batch

MAX_DISORDER_NS = SECOND
"""A packet further behind than this shows a clock that was set back, and the file's own order is the true one."""

_time = itemgetter(TIME)


def _stretches(segments: Batch) -> Iterator[Batch]:
    start, latest = 0, segments[0][TIME]
    for index, time_ns in enumerate(map(_time, segments)):
        if time_ns < latest - MAX_DISORDER_NS:
            yield segments[start:index]
            start, latest = index, time_ns
        latest = max(latest, time_ns)
    yield segments[start:]


def _sorted(segments: Batch) -> Batch:
    return [segment for stretch in _stretches(segments) for segment in sorted(stretch, key=_time)]


def in_time_order(batches: Iterator[Batch]) -> Iterator[Batch]:
    held: Batch = []
    in_order = True
    for batch in batches:
        unchecked = held[-1:] + batch if in_order else held + batch
        in_order = sorted(unchecked, key=_time) == unchecked
        before, held = len(held), held + batch if in_order else _sorted(held + batch)
        if before:
            yield held[:before]
            del held[:before]
    if held:
        yield held

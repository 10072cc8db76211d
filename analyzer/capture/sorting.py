"""Time order for packets that were written a little out of it, as when several interfaces feed one file.

TCP's numbers order the packets of one connection, but only time orders one connection against another.
"""

from collections.abc import Iterator
from itertools import chain, islice
from operator import itemgetter

from .packet import PAYLOAD, SECOND, TIME, Segment

MAX_DISORDER_NS = SECOND
"""A packet further behind than this shows a clock that was set back, and the file's own order is the true one."""
REACH = 512
REACH_BYTES = 4 << 20
"""A packet is sure to move back past this many others."""

_time = itemgetter(TIME)


def _stretches(segments: list[Segment]) -> Iterator[list[Segment]]:
    start, latest = 0, segments[0][TIME]
    for index, time_ns in enumerate(map(_time, segments)):
        if time_ns < latest - MAX_DISORDER_NS:
            yield segments[start:index]
            start, latest = index, time_ns
        latest = max(latest, time_ns)
    yield segments[start:]


def _sorted(segments: list[Segment]) -> list[Segment]:
    if sorted(segments, key=_time) == segments:
        return segments
    return [segment for stretch in _stretches(segments) for segment in sorted(stretch, key=_time)]


def _batches(segments: Iterator[Segment]) -> Iterator[list[Segment]]:
    held: list[Segment] = []
    while True:
        before, size = len(held), 0
        for segment in islice(segments, REACH):
            held.append(segment)
            if (size := size + len(segment[PAYLOAD])) >= REACH_BYTES:
                break
        held = _sorted(held)
        if len(held) == before:
            yield held
            return
        yield held[:before]
        del held[:before]


def in_time_order(segments: Iterator[Segment]) -> Iterator[Segment]:
    return chain.from_iterable(_batches(segments))

"""Segments in lists, so that a stage can see at C's speed that it has nothing to do, and can look ahead when it has."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from operator import itemgetter

from .packet import FLOW, PAYLOAD, Batch, Segment

SIZE = 512
BYTES = 4 << 20
WIDEST = 16384
WIDEST_BYTES = 16 << 20
MAX_FLOWS = 100_000
"""What a stage remembers of flows that need nothing from it."""

_flow, _payload = itemgetter(FLOW), itemgetter(PAYLOAD)


def _sizes(batch: Batch) -> Iterator[int]:
    return map(len, map(_payload, batch))


def batched(found: Iterable[Segment | Batch]) -> Iterator[Batch]:
    """Batches of SIZE segments or of BYTES, however the segments came."""
    held: Batch = []
    size = 0
    for each in found:
        if isinstance(each, list):
            held += each
            size += sum(_sizes(each))
        else:
            held.append(each)
            size += len(each[PAYLOAD])
        while len(held) >= SIZE or size >= BYTES:
            end = SIZE if size < BYTES else min(bisect_left(list(accumulate(_sizes(held[:SIZE]))), BYTES) + 1, SIZE)
            yield held[:end]
            del held[:end]
            if size >= BYTES or len(held) < SIZE:
                size = sum(_sizes(held))
    if held:
        yield held


def flows_of(batch: Batch) -> set[bytes]:
    return set(map(_flow, batch))


def is_widest(batch: Batch) -> bool:
    return len(batch) >= WIDEST or sum(_sizes(batch)) >= WIDEST_BYTES


def widened(batch: Batch, coming: Iterator[Batch], is_undecided: Callable[[Batch], bool]) -> Batch:
    """The batch with as many of the coming ones as it takes to decide. It doubles, so the asking stays linear."""
    while not is_widest(batch) and is_undecided(batch):
        goal = 2 * len(batch)
        while len(batch) < goal and not is_widest(batch):
            if (more := next(coming, None)) is None:
                return batch
            batch = batch + more
    return batch

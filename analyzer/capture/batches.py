"""Segments in lists, so that a stage can see at C's speed that it has nothing to do, and can look ahead when it has."""

from collections.abc import Callable, Iterator
from itertools import islice
from operator import itemgetter

from .packet import FLOW, PAYLOAD, Segment

Batch = list[Segment]

SIZE = 512
BYTES = 4 << 20
WIDEST = 16384
WIDEST_BYTES = 16 << 20
MAX_FLOWS = 100_000
"""What a stage remembers of flows that need nothing from it."""

_flow, _payload = itemgetter(FLOW), itemgetter(PAYLOAD)


def batched(segments: Iterator[Segment]) -> Iterator[Batch]:
    while True:
        batch, size = [], 0
        for segment in islice(segments, SIZE):
            batch.append(segment)
            if (size := size + len(segment[PAYLOAD])) >= BYTES:
                break
        if not batch:
            return
        yield batch


def flows_of(batch: Batch) -> set[bytes]:
    return set(map(_flow, batch))


def is_widest(batch: Batch) -> bool:
    return len(batch) >= WIDEST or sum(map(len, map(_payload, batch))) >= WIDEST_BYTES


def widened(batch: Batch, coming: Iterator[Batch], is_undecided: Callable[[Batch], bool]) -> Batch:
    """The batch with as many of the coming ones as it takes to decide. It doubles, so the asking stays linear."""
    while not is_widest(batch) and is_undecided(batch):
        goal = 2 * len(batch)
        while len(batch) < goal and not is_widest(batch):
            if (more := next(coming, None)) is None:
                return batch
            batch = batch + more
    return batch

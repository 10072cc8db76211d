"""How far one direction's clock is from the other's, as TCP shows it.

Bytes are stamped before their acknowledgement. So what a packet acknowledges gives its earliest time on the other
clock, and its own acknowledgement gives its latest. The two are a round trip apart, and any offset between them gives
times that a tap somewhere on the path could have stamped.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import inf
from typing import NamedTuple

from ...protocol.timing import SECOND
from .packet import (
    ACK,
    ACKED,
    FIN,
    FLAGS,
    FLOW,
    LATEST_NS,
    PAYLOAD,
    SYN,
    TIME,
    WRAP,
    Segment,
    first_byte,
    reverse,
    span,
)
from .sighting import stated_time

NOTABLE_NS = SECOND // 10
PRECISE_NS = SECOND // 2
"""The longest round trip by which a clock is corrected well enough for timers."""
NEVER_SET_BEFORE_NS = 1_262_304_000 * SECOND
"""2010, long before iLink 3. Clocks start in 1970, 1980 or 2000."""

_DECADE_NS = 3653 * 86_400 * SECOND
_BEYOND_RETRANSMISSION_NS = 3 * SECOND
_VIOLATIONS_IN_A_ROW = 3
"""Fewer may be retransmissions whose originals the capture lacks."""
_BOUNDS_JOINED = 256


class Bound(NamedTuple):
    """What may be added to the time of the packet at this position. One of the two limits is infinite."""

    position: int
    least: float
    most: float

    def missed_by(self, offset: int) -> int:
        """What must be added to `offset` to meet it."""
        return int(min(max(offset, self.least), self.most)) - offset


def shifted(time_ns: int, offset: int) -> int:
    if offset > _DECADE_NS and time_ns > NEVER_SET_BEFORE_NS:  # The clock has been set since.
        return time_ns
    return min(max(time_ns + offset, 0), LATEST_NS)


def _end(segment: Segment) -> int | None:
    """The number that acknowledges it; None for a keep-alive, which repeats one byte long after its acknowledgement."""
    size = span(segment)
    return (first_byte(segment) + size) & WRAP if size > 1 or segment[FLAGS] & (SYN | FIN) else None


def _acknowledged(senders: Sequence[Segment], receivers: Sequence[Segment]) -> Iterator[tuple[int, int]]:
    """The positions of bytes and of their acknowledgement; among copies, of the earliest."""
    ends: dict[tuple[bytes, int], int] = {}
    acks: dict[tuple[bytes, int], int] = {}
    for position, each in sorted(enumerate(senders), key=lambda pair: pair[1][TIME]):
        if (end := _end(each)) is not None:
            ends.setdefault((each[FLOW], end), position)
    for position, each in sorted(enumerate(receivers), key=lambda pair: pair[1][TIME]):
        if each[FLAGS] & ACKED:
            acks.setdefault((each[FLOW], each[ACK]), position)
    backward = {flow: reverse(flow) for flow in {flow for flow, _ in ends}}
    return ((at, acks[key]) for (flow, end), at in ends.items() if (key := (backward[flow], end)) in acks)


def bounds_of(own: Sequence[Segment], other: Sequence[Segment]) -> list[Bound]:
    """What puts the packets of `own` on the clock of `other`."""
    found = [Bound(at, -inf, other[ack][TIME] - own[at][TIME]) for at, ack in _acknowledged(own, other)]
    found += [Bound(ack, other[at][TIME] - own[ack][TIME], inf) for at, ack in _acknowledged(other, own)]
    return sorted(found)


def acknowledged_flows(segments: Sequence[Segment]) -> set[bytes]:
    """Those that give bounds: some of their bytes are acknowledged among these segments."""
    acks = {(each[FLOW], each[ACK]) for each in segments if each[FLAGS] & ACKED}
    return {each[FLOW] for each in segments if (end := _end(each)) is not None and (reverse(each[FLOW]), end) in acks}


def may_disagree(own: Sequence[Segment], other: Sequence[Segment]) -> bool:
    """Not if all packets lie closer together than a notable offset."""
    times = [each[TIME] for each in (*own, *other)]
    return bool(own and other) and max(times) - min(times) > NOTABLE_NS


def first_violation(bounds: Sequence[Bound]) -> Bound | None:
    """Where the two directions begin to be surely on different clocks."""
    for kind in ([each for each in bounds if (each.least == -inf) is upper] for upper in (True, False)):
        for violated, group in groupby(kind, lambda each: abs(each.missed_by(0)) > NOTABLE_NS):
            run = list(group)
            if violated and (len(run) >= _VIOLATIONS_IN_A_ROW or abs(run[0].missed_by(0)) > _BEYOND_RETRANSMISSION_NS):
                return run[0]
    return None


def errors(segments: Sequence[Segment]) -> list[int]:
    """How far packets are stamped ahead of the times that their messages state."""
    return [each[TIME] - stated for each in segments if (stated := stated_time(each[PAYLOAD]))]


def _agreement(segments: Sequence[Segment], move: int) -> tuple[int, bool]:
    """How many messages speak for the move, and whether none speaks against it."""
    found = errors(segments)
    return sum(2 * abs(each + move) < abs(move) for each in found), not any(2 * abs(each) < abs(move) for each in found)


def is_the_wrong_one(own: Sequence[Segment], other: Sequence[Segment], offset: int) -> bool:
    """Whether `own` is to move by `offset`, and not `other` the opposite way. The times in their messages decide."""
    ours, theirs = _agreement(own, offset), _agreement(other, -offset)
    if ours != theirs:
        return ours > theirs
    was_never_set = abs(offset) > _DECADE_NS
    return (offset > 0) is was_never_set  # Otherwise the one that is ahead, as TAI is.


def estimate(bounds: Sequence[Bound], known: Sequence[int] = ()) -> tuple[int, bool]:
    """An offset that meets the first bounds, and whether it is precise. A known one is best, then whole seconds."""
    least, most = -inf, inf
    for bound in bounds[:_BOUNDS_JOINED]:
        if bound.least > most or bound.most < least:
            break
        least, most = max(least, bound.least), min(most, bound.most)
    if most - least > PRECISE_NS:
        return int(most if least == -inf else least), False
    middle = (int(least) + int(most)) // 2
    whole = (middle + SECOND // 2) // SECOND * SECOND
    return next((each for each in (*known, whole) if least <= each <= most), middle), True


def follow(
    own: Sequence[Segment], bounds: Sequence[Bound], offset: int | None, known: Sequence[int]
) -> tuple[list[int], bool]:
    """Each packet's offset, through drift and steps, and whether all are precise, as they are not around a step."""
    offset, precise = estimate(bounds, known) if offset is None else (offset, True)
    offsets: list[int] = []
    for index, bound in enumerate(bounds):
        offsets += [offset] * (bound.position + 1 - len(offsets))
        miss = bound.missed_by(offset)
        if abs(miss) > (PRECISE_NS if offset else NOTABLE_NS):
            before, offset, precise = offset, estimate(bounds[index : index + _BOUNDS_JOINED], (0, *known))[0], False
            earlier = (bounds[at] for at in range(index - 1, max(index - _BOUNDS_JOINED, -1), -1))
            last_unmoved = next((each.position for each in earlier if each.missed_by(offset)), 0)
            step = _step(own, range(last_unmoved + 1, bound.position + 1), offset - before)
            offsets[step:] = [offset] * (len(offsets) - step)
        elif offset:
            offsets[-1] = offset = offset + miss
    return offsets + [offset] * (len(own) - len(offsets)), precise


def _step(own: Sequence[Segment], positions: range, change: int) -> int:
    """Where among these packets the clock stepped, against the change that makes up for it."""
    return min(positions, key=lambda at: (own[at][TIME] - own[at - 1][TIME]) * change, default=positions.stop - 1)

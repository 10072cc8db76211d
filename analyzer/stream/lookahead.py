"""Reading ahead in the capture, to tell bytes that come late from bytes that never come."""

from collections import deque
from collections.abc import Iterator

from ..capture.packet import FLAGS, FLOW, LACKING, PAYLOAD, SEQ, TIME, Segment
from .connection import FIN, RST, SYN, distance

MAX_SEGMENTS = 16384
MAX_BYTES = 16 << 20
MAX_LATE = 1024
"""Out-of-order segments of one flow that are searched."""

Entry = tuple[int, Segment]
"""Position in the capture, and segment."""


class Pending:
    """One flow's segments that lie ahead. Those in order are kept apart, since a search of them can stop early."""

    __slots__ = ("late", "ordered", "syns")

    def __init__(self) -> None:
        self.ordered: deque[Entry] = deque()
        self.late: deque[Entry] = deque()
        self.syns: deque[Entry] = deque()


def first_byte(segment: Segment) -> int:
    return segment[SEQ] + 1 if segment[FLAGS] & SYN else segment[SEQ]


def span(segment: Segment) -> int:
    """How many sequence numbers a segment uses from its first byte on."""
    return len(segment[PAYLOAD]) + segment[LACKING] + (segment[FLAGS] & FIN)


class Lookahead:
    def __init__(self, segments: Iterator[Segment]) -> None:
        self.segments = segments
        self.queue: deque[Segment] = deque()
        self._flows: dict[bytes, Pending] = {}
        self._bytes = 0
        self._taken = 0

    def take(self) -> Segment:
        segment = self.queue.popleft()
        self._bytes -= len(segment[PAYLOAD])
        position = self._taken
        self._taken += 1
        if pending := self._flows.get(segment[FLOW]):
            for entries in (pending.ordered, pending.late, pending.syns):
                if entries and entries[0][0] == position:
                    entries.popleft()
            if not (pending.ordered or pending.late or pending.syns):
                del self._flows[segment[FLOW]]
        return segment

    def _fill(self) -> None:
        queue = self.queue
        while len(queue) < MAX_SEGMENTS and self._bytes < MAX_BYTES and (segment := next(self.segments, None)):
            entry = self._taken + len(queue), segment
            queue.append(segment)
            self._bytes += len(segment[PAYLOAD])
            flags = segment[FLAGS]
            if flags & RST or not (flags & SYN or span(segment)):
                continue
            pending = self._flows.get(segment[FLOW]) or self._flows.setdefault(segment[FLOW], Pending())
            if flags & SYN:
                pending.syns.append(entry)
            elif not pending.ordered or distance(pending.ordered[-1][1][SEQ], segment[SEQ]) >= 0:
                pending.ordered.append(entry)
            elif len(pending.late) < MAX_LATE:
                pending.late.append(entry)

    def syn(self, flow: bytes) -> Segment | None:
        """The flow's next SYN."""
        self._fill()
        pending = self._flows.get(flow)
        return pending.syns[0][1] if pending and pending.syns else None

    def around(self, flow: bytes, start: int, opened_at: int, seq: int, beyond: int = 1) -> list[Segment]:
        """A flow's coming segments: all that are out of order or start by `seq`, and the first `beyond` after it.

        `start` and `opened_at` describe the present connection, so that a later one on the same ports is left out.
        """
        self._fill()
        pending = self._flows.get(flow)
        if pending is None:
            return []
        found = []
        end = self._taken + len(self.queue)
        for position, syn in pending.syns:
            if distance(start, syn[SEQ] + 1) or syn[TIME] - opened_at > 10**9:
                end = position
                break
            found.append(syn)
        for position, segment in pending.ordered:
            if position >= end or beyond <= 0:
                break
            found.append(segment)
            beyond -= distance(seq, segment[SEQ]) > 0
        return found + [segment for position, segment in pending.late if position < end]

    def drop_delivered(self, flow: bytes, seq: int) -> None:
        """Stop searching the segments that end by `seq`. They stay in the queue, and arrive as copies."""
        pending = self._flows.get(flow)
        while pending and pending.ordered:
            head = pending.ordered[0][1]
            if not -MAX_BYTES < distance(seq, head[SEQ] + span(head)) <= 0 or pending.syns:
                break
            pending.ordered.popleft()

"""Reading ahead in the capture, to tell bytes that come late from bytes that never come."""

from bisect import bisect_left, insort
from collections import deque
from collections.abc import Iterator

from ...protocol.timing import SECOND
from ..capture.live import LiveSegments
from ..capture.packet import FLAGS, FLOW, PAYLOAD, SEQ, TIME, WRAP, Segment, distance, first_byte, span
from .connection import RST, SYN, Stream

__all__ = ["MAX_SKEW_NS", "Lookahead", "first_byte", "span"]

MAX_SEGMENTS = 16384
MAX_BYTES = 16 << 20
MAX_SEARCHED = 1024
"""Segments that one search looks at, outwards from the wanted byte."""
MAX_SKEW_NS = 10 * SECOND
"""How far apart two captures of one handshake can lie."""
PATIENCE_SECONDS = 5
"""How long a pipe gets to bring missing bytes: four retransmissions at the shortest timeout."""


class Pending:
    """One flow's segments that lie ahead, each with its position in the capture."""

    __slots__ = ("by_number", "longest", "syns")

    def __init__(self) -> None:
        self.by_number: list[tuple[int, int, Segment]] = []
        """Sorted by first byte, then by position. Sequence numbers wrap, so searches take the list as a ring."""
        self.longest = 0
        self.syns: deque[tuple[int, Segment]] = deque()


class Lookahead:
    def __init__(self, segments: Iterator[Segment]) -> None:
        self.segments = segments
        self.live = segments if isinstance(segments, LiveSegments) else None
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
            entries, syns = pending.by_number, pending.syns
            if entries and entries[0][1] == position:
                del entries[0]
            elif span(segment) and not segment[FLAGS] & RST:
                del entries[bisect_left(entries, (first_byte(segment), position))]
            if syns and syns[0][0] == position:
                syns.popleft()
            if not (entries or syns):
                del self._flows[segment[FLOW]]
        return segment

    def awaited_more(self, cause: Segment) -> bool:
        """On a pipe, bytes that `cause` shows to be missing may be yet to come. True if more packets have."""
        if self.live is None:
            return False
        self._pending(cause[FLOW])
        is_full = len(self.queue) >= MAX_SEGMENTS or self._bytes >= MAX_BYTES
        is_past = bool(self.queue) and self.queue[-1][TIME] - cause[TIME] > PATIENCE_SECONDS * SECOND
        return not (is_full or is_past) and self.live.wait(PATIENCE_SECONDS)

    def _pending(self, flow: bytes) -> Pending | None:
        queue = self.queue
        while len(queue) < MAX_SEGMENTS and self._bytes < MAX_BYTES and (segment := next(self.segments, None)):
            self._index(self._taken + len(queue), segment)
            queue.append(segment)
            self._bytes += len(segment[PAYLOAD])
        return self._flows.get(flow)

    def _index(self, position: int, segment: Segment) -> None:
        flags, size = segment[FLAGS], span(segment)
        if flags & RST or not (size or flags & SYN):
            return
        pending = self._flows.get(segment[FLOW]) or self._flows.setdefault(segment[FLOW], Pending())
        if flags & SYN:
            latest = pending.syns[-1][1] if pending.syns else None
            if not latest or latest[SEQ] != segment[SEQ] or segment[TIME] - latest[TIME] > MAX_SKEW_NS:
                pending.syns.append((position, segment))
        if size:
            entries, entry = pending.by_number, (first_byte(segment), position, segment)
            if entries and entry < entries[-1]:
                insort(entries, entry)
            else:
                entries.append(entry)
            if size > pending.longest:
                pending.longest = size

    def _horizon(self, stream: Stream, pending: Pending) -> int:
        """The position at which a later connection takes over the stream's ports."""
        for position, syn in pending.syns:
            if first_byte(syn) != stream.start or syn[TIME] - stream.connection.opened_at > MAX_SKEW_NS:
                return position
        return self._taken + len(self.queue)

    def syn(self, flow: bytes) -> Segment | None:
        """The flow's next SYN."""
        pending = self._pending(flow)
        return pending.syns[0][1] if pending and pending.syns else None

    def holder(self, stream: Stream, seq: int) -> Segment | None:
        """The first coming segment that holds the stream's byte `seq`."""
        pending, found = self._pending(stream.flow), None
        if pending is None:
            return None
        entries, before = pending.by_number, self._horizon(stream, pending)
        after = bisect_left(entries, (seq + 1,))
        for index in range(after - 1, after - 1 - min(len(entries), MAX_SEARCHED), -1):
            number, position, segment = entries[index]
            offset = (seq - number) & WRAP
            if offset < span(segment):
                if position < before:
                    found, before = segment, position
            elif found or offset >= pending.longest:
                break
        return found

    def following(self, stream: Stream, seq: int) -> Iterator[Segment]:
        """The stream's coming segments that begin at or after `seq`, in the order of their bytes."""
        pending = self._pending(stream.flow)
        if pending is None:
            return
        entries, before = pending.by_number, self._horizon(stream, pending)
        first = bisect_left(entries, (seq & WRAP,)) - len(entries)
        for index in range(first, first + min(len(entries), MAX_SEARCHED)):
            number, position, segment = entries[index]
            if distance(seq, number) < 0:
                return
            if position < before:
                yield segment

    def next_before(self, stream: Stream, goal: int) -> Segment | None:
        """The coming segment with the stream's next byte, or else the first after the hole; None from `goal` on."""
        if self._pending(stream.flow) is None:
            return None
        segment = self.holder(stream, stream.next) or next(self.following(stream, stream.next), None)
        return segment if segment and distance(first_byte(segment), goal) > 0 else None

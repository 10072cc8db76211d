"""TCP reassembly that delivers both directions in the order of cause and effect.

A segment is delivered only after every byte that precedes it and every byte that it acknowledges. When such bytes
are missing, the reassembler looks ahead in the capture and pulls them forward. If they are not there, it reports a
hole at once. So a reply never comes before its request, whatever the order of the packets or the skew of two
clocks, and the stages above learn of a loss before they see anything that depends on it.
"""

from collections.abc import Iterator
from typing import Protocol

from ..capture.packet import ACK, FLAGS, FLOW, LACKING, PAYLOAD, SECOND, SEQ, TIME, VLAN, Segment, place_of
from ..notes import Notes
from .connection import ACKED, FIN, RST, SYN, WRAP, Connection, Stream, distance
from .lookahead import Lookahead, first_byte, span

MAX_CONNECTIONS = 20_000
MAX_HOLE = 64 << 20
"""A longer jump in the sequence numbers is another connection on the same ports."""

_NEARBY = 1 << 20
_RETRANSMISSION_NS = SECOND // 10
"""A copy that comes sooner than this is a mirror's duplicate, and no sign of trouble in the network."""
_SEGMENTS_BETWEEN_PAUSES = 2048


class Sink(Protocol):
    def opened(self, connection: Connection) -> None: ...

    def data(self, stream: Stream, payload: bytes, segment: Segment, at: int) -> None:
        """`at` is the latest time at which the bytes can have been sent; earlier than their packet's if it is late."""

    def hole(self, stream: Stream, size: int, segment: Segment, snapped: bool) -> None: ...

    def closed(self, stream: Stream, segment: Segment) -> None: ...

    def dropped(self, connection: Connection) -> None:
        """Nothing more will come on this connection."""


class Reassembler:
    def __init__(self, ahead: Lookahead, sink: Sink, notes: Notes) -> None:
        self.ahead = ahead
        self.sink = sink
        self.notes = notes
        self.streams: dict[bytes, Stream] = {}

    def run(self) -> Iterator[None]:
        """Pauses now and then, so that the caller can take what has come out."""
        queue, take, segments = self.ahead.queue, self.ahead.take, self.ahead.segments
        find, deliver = self.streams.get, self.sink.data
        while True:
            for _ in range(_SEGMENTS_BETWEEN_PAUSES):
                segment = take() if queue else next(segments, None)
                if segment is None:
                    for connection in self._connections():
                        self.sink.dropped(connection)
                    yield
                    return
                time_ns, _, _, flow, seq, ack, flags, payload, lacking, _ = segment
                stream = find(flow)
                if (
                    stream is None
                    or seq != stream.next
                    or flags & (FIN | SYN | RST | ACKED) != ACKED
                    or lacking
                    or stream.last is None
                    or (ack != stream.peer.next and (ack - stream.peer.next) & WRAP < 0x80000000)
                ):
                    self._unusual(stream, segment)
                elif payload:
                    stream.next = (seq + len(payload)) & WRAP
                    stream.last = segment
                    stream.recent.append(segment)
                    deliver(stream, payload, segment, time_ns)
            yield

    def _connections(self) -> list[Connection]:
        return list(dict.fromkeys(stream.connection for stream in self.streams.values()))

    def _unusual(self, stream: Stream | None, segment: Segment) -> None:
        flags, seq, now = segment[FLAGS], first_byte(segment) & WRAP, segment[TIME]
        if stream and stream.previous and not flags & SYN and stream.next >= 0:
            start, end = stream.previous
            if abs(distance(stream.next, seq)) > _NEARBY and 0 <= distance(start, seq) <= distance(start, end):
                return
        if stream is None or self._is_another_connection(stream, segment):
            stream = self._open(segment, stream)
        peer, connection = stream.peer, stream.connection
        # A zero here is a header that nobody filled in, as often as not.
        ack = segment[ACK] if flags & ACKED and (segment[ACK] or abs(distance(peer.next, 0)) < _NEARBY) else None
        if flags & SYN:
            connection.initiator = peer if flags & ACKED else stream
            for end_point, number in ((stream, seq), (peer, ack)):
                if end_point.next < 0 and number is not None:
                    end_point.start = end_point.next = number
                    end_point.from_start = True
        if stream.next < 0:
            self._find_start(stream, seq, now)
        elif not stream.seen and not stream.from_start and not connection.holes and not connection.initiator:
            if distance(stream.next, seq) > 0:  # Bytes that were in flight when the capture began are no loss.
                self._find_start(stream, seq, now)
        if peer.next < 0 and ack is not None:
            self._find_start(peer, ack, now)
        stream.seen = True
        reach = _NEARBY if flags & RST else MAX_HOLE
        if abs(distance(stream.next, seq)) > reach:
            return
        if ack is None or distance(peer.next, ack) > reach:
            ack = peer.next
        self._catch_up({stream: seq, peer: ack}, stream if span(segment) else None, segment)
        if flags & RST:
            self._close(stream, segment)
        elif span(segment):
            self._deliver(stream, segment, now)

    def _is_another_connection(self, stream: Stream, segment: Segment) -> bool:
        flags, closed_at = segment[FLAGS], stream.connection.closed_at
        if flags & SYN:
            after_close = not flags & ACKED and closed_at is not None and segment[TIME] > closed_at
            return after_close or (stream.next >= 0 and distance(stream.start, segment[SEQ] + 1) != 0)
        if stream.next < 0 or not (segment[PAYLOAD] or segment[LACKING]) or flags & RST:
            return False
        ahead = distance(stream.next, segment[SEQ])
        before_start = stream.from_start and -_NEARBY * 64 < distance(stream.start, segment[SEQ]) < -1 and ahead < -1
        return abs(ahead) > MAX_HOLE or (stream.finished and ahead >= 0) or (before_start and closed_at is not None)

    def _open(self, segment: Segment, before: Stream | None) -> Stream:
        connection = Connection(segment[FLOW], segment)
        if before:
            self.sink.dropped(before.connection)
        elif len(self.streams) >= 2 * MAX_CONNECTIONS:
            self._make_room()
        for stream in reversed(connection.streams):
            if old := self.streams.pop(stream.flow, None):
                stream.previous = old.start, old.next
            self.streams[stream.flow] = stream
        self.sink.opened(connection)
        return connection.streams[0]

    def _make_room(self) -> None:
        by_worth = sorted(self._connections(), key=lambda known: (known.closed_at is None, known.link is not None))
        for connection in by_worth[: MAX_CONNECTIONS // 4 + 1]:
            if connection.link and connection.closed_at is None:
                detail = f"more than {MAX_CONNECTIONS} iLink 3 connections were open at once"
                self.notes.add("limit-reached", "The capture", detail, place_of(connection.first))
            self.sink.dropped(connection)
            for stream in connection.streams:
                self.streams.pop(stream.flow, None)

    def _find_start(self, stream: Stream, seq: int, now: int) -> None:
        """Place a stream whose SYN has not come: earlier bytes, or the SYN itself, may still lie ahead."""
        syn = self.ahead.syn(stream.flow)
        if syn and 0 <= distance(syn[SEQ] + 1, seq) < _NEARBY and syn[TIME] <= now + SECOND:
            seq, stream.from_start = (syn[SEQ] + 1) & WRAP, True
            stream.connection.initiator = stream.peer if syn[FLAGS] & ACKED else stream
        else:
            earlier = self.ahead.around(stream.flow, seq, now, seq)
            back = [distance(seq, segment[SEQ]) for segment in earlier if not _is_probe(segment, seq)]
            seq = (seq + min((step for step in back if -_NEARBY < step < 0), default=0)) & WRAP
        stream.start = stream.next = seq

    def _catch_up(self, goals: dict[Stream, int], followed: Stream | None, cause: Segment) -> None:
        """Deliver, or report as lost, each stream's bytes up to its goal. On `followed`, data comes after the goal."""
        while True:
            ready = []
            for stream, goal in goals.items():
                if filler := self._next_filler(stream, goal, stream is followed, cause):
                    ready.append((stream, filler))
            if not ready:
                return
            stream, filler = min(ready, key=lambda pair: distance(pair[0].peer.next, pair[1][ACK]) > 0)
            if filler[TIME] - cause[TIME] > _RETRANSMISSION_NS:
                stream.connection.settled_at = max(stream.connection.settled_at, filler[TIME])
            stream.seen = True
            self._deliver(stream, filler, min(filler[TIME], cause[TIME]))
            self.ahead.drop_delivered(stream.flow, stream.next)

    def _next_filler(self, stream: Stream, goal: int, followed: bool, cause: Segment) -> Segment | None:
        """The coming segment that holds the stream's next byte. Bytes that no segment holds are reported on the way."""
        while stream.next >= 0 and not stream.finished and (missing := distance(stream.next, goal)) > 0:
            size = missing
            for segment in self.ahead.around(stream.flow, stream.start, stream.connection.opened_at, stream.next):
                offset = distance(stream.next, first_byte(segment))
                if offset <= 0 < offset + span(segment):
                    return segment
                if 0 < offset < size:
                    size = offset
            if missing == 1 and not followed:  # That one number is most likely a FIN's.
                return None
            self._lose(stream, size, cause, snapped=False)
        return None

    def _lose(self, stream: Stream, size: int, segment: Segment, snapped: bool) -> None:
        stream.next = (stream.next + size) & WRAP
        stream.connection.holes += 1
        self.sink.hole(stream, size, segment, snapped)

    def _deliver(self, stream: Stream, segment: Segment, at: int) -> None:
        payload, old = segment[PAYLOAD], distance(first_byte(segment), stream.next)
        if old > 0 and len(payload) > 1:
            self._compare_copy(stream, segment)
        if stream.finished or old < 0:
            return
        if old < len(payload):
            stream.next = (stream.next + len(payload) - old) & WRAP
            stream.last = segment
            self.sink.data(stream, payload[old:], segment, at)
            stream.recent.append(segment)
        if (cut := len(payload) + segment[LACKING] - max(old, len(payload))) > 0:
            self._lose(stream, cut, segment, snapped=True)
        if segment[FLAGS] & FIN and old < span(segment):
            stream.next = (stream.next + 1) & WRAP
            stream.finished = True
            self._close(stream, segment)

    def _close(self, stream: Stream, segment: Segment) -> None:
        if stream.connection.closed_at is None:
            stream.connection.closed_at = segment[TIME]
            self.sink.closed(stream, segment)

    def _compare_copy(self, stream: Stream, copy: Segment) -> None:
        connection = stream.connection
        original = stream.last
        for earlier in stream.recent:
            shift = distance(first_byte(earlier), first_byte(copy))
            old, new = earlier[PAYLOAD][max(shift, 0) :], copy[PAYLOAD][max(-shift, 0) :]
            if not (size := min(len(old), len(new))):
                continue
            original = earlier
            subject = connection.link.label
            if old[:size] != new[:size]:
                self.notes.add("conflicting-bytes", subject, "two copies of the same bytes differ", place_of(copy))
            if earlier[VLAN] != copy[VLAN]:
                self.notes.add("several-vlans", subject, "its packets appear on several VLANs", place_of(copy))
        if original and copy[TIME] - original[TIME] > _RETRANSMISSION_NS:
            connection.settled_at = max(connection.settled_at, copy[TIME])


def _is_probe(segment: Segment, seq: int) -> bool:
    """A TCP keep-alive repeats the last byte's number with a byte of rubbish."""
    return segment[PAYLOAD] == b"\0" and distance(segment[SEQ], seq) == 1

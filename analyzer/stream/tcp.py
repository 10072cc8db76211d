"""TCP reassembly that delivers both directions in the order of cause and effect.

A segment is delivered only after every byte that precedes it and every byte that it acknowledges. When such bytes
are missing, the reassembler looks ahead in the capture and pulls them forward. If they are not there, it reports a
hole at once. So a reply never comes before its request, whatever the order of the packets or the skew of two
clocks, and the stages above learn of a loss before they see anything that depends on it.
"""

from collections import deque
from collections.abc import Iterator
from typing import Protocol

from ...protocol.timing import SECOND
from ..capture.packet import ACK, FILE, FLAGS, FLOW, LACKING, PAYLOAD, TIME, VLAN, WRAP, Segment, distance, place_of
from ..notes import Notes
from .connection import ACKED, FIN, RST, SYN, Connection, Stream
from .lookahead import MAX_SKEW_NS, Lookahead, first_byte, span
from .placing import HEAD_BYTES, MAX_HOLE, NEARBY, acknowledged, is_another_connection, is_straggler, place

MAX_CONNECTIONS = 20_000
MAX_CLOSED = 1024

_RETRANSMISSION_NS = SECOND // 10
"""A copy that comes sooner than this is a mirror's duplicate, and no sign of trouble in the network."""
_SEGMENTS_BETWEEN_PAUSES = 2048
_TELLING_FLAGS = FIN | SYN | RST | ACKED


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
        self._closed: deque[Connection] = deque()

    def run(self) -> Iterator[None]:
        """Pauses now and then, so that the caller can take what has come out."""
        queue, take, segments = self.ahead.queue, self.ahead.take, self.ahead.segments
        find, deliver, live = self.streams.get, self.sink.data, self.ahead.live
        while True:
            for _ in range(_SEGMENTS_BETWEEN_PAUSES):
                segment = take() if queue else next(segments, None)
                if segment is None:
                    if live:
                        yield
                        if live.wait():
                            continue
                    for connection in self._connections():
                        self.sink.dropped(connection)
                    yield
                    return
                time_ns, _, _, flow, seq, ack, flags, payload, lacking, _ = segment
                stream = find(flow)
                if (
                    stream is None
                    or seq != stream.next
                    or flags & _TELLING_FLAGS != ACKED
                    or lacking
                    or stream.last is None
                    or (ack != stream.peer.next and (ack - stream.peer.next) & WRAP < 0x80000000)
                ):
                    if live:
                        yield
                    self._unusual(stream, segment)
                elif payload:
                    stream.next = (seq + len(payload)) & WRAP
                    stream.last = segment
                    stream.recent.append(segment)
                    if stream.wanted:
                        deliver(stream, payload, segment, time_ns)
            yield

    def _connections(self) -> list[Connection]:
        return list(dict.fromkeys(stream.connection for stream in self.streams.values()))

    def _unusual(self, stream: Stream | None, segment: Segment) -> None:
        if stream and is_straggler(stream, segment):
            return
        if stream is None or is_another_connection(stream, segment, self.ahead):
            stream = self._open(segment, stream)
        flags, seq, peer = segment[FLAGS], first_byte(segment), stream.peer
        ack = acknowledged(segment, peer)
        if not stream.seen or peer.next < 0:
            for headless in place(stream, segment, self.ahead):
                self._lose(headless, 0, segment, snapped=False)
            stream.seen = True
        reach = NEARBY if flags & RST else MAX_HOLE
        if abs(distance(stream.next, seq)) > reach:
            return
        if ack is None or distance(peer.next, ack) > reach:
            ack = peer.next
        self._catch_up({stream: seq, peer: ack}, segment)
        if flags & (FIN | RST) and distance(peer.next, ack) == 1:  # It answers a FIN that the capture lacks.
            self._close(peer, segment)
        if flags & RST:
            self._close(stream, segment)
        elif span(segment):
            self._deliver(stream, segment, segment[TIME])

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
                detail = f"it has more than {MAX_CONNECTIONS} connections at once, and the oldest were forgotten"
                self.notes.add("limit-reached", "The capture", detail, place_of(connection.first))
            self.sink.dropped(connection)
            for stream in connection.streams:
                self.streams.pop(stream.flow, None)

    def _catch_up(self, goals: dict[Stream, int], cause: Segment) -> None:
        """Deliver, or report as lost, each stream's bytes up to its goal.

        A hole takes its turn like a segment. Reported too early, it would not excuse what the other side says next.
        """
        while behind := [stream for stream, goal in goals.items() if self._is_behind(stream, goal, cause)]:
            coming = {stream: each for stream in behind if (each := self.ahead.next_before(stream, goals[stream]))}
            filled = [stream for stream, each in coming.items() if distance(stream.next, first_byte(each)) <= 0]
            awaited = {
                stream.peer: each[ACK]
                for stream, each in coming.items()
                if stream.peer in behind and distance(stream.peer.next, each[ACK]) > 0
            }
            free = [stream for stream in behind if stream.peer not in awaited]
            if free:
                stream = max(free, key=lambda each: (each in filled, each in coming))
            else:
                stream = min(behind, key=lambda each: each in filled)
            if stream in filled:
                self._pull_forward(stream, coming[stream], cause)
            elif not self.ahead.awaited_more(cause):
                end = first_byte(coming[stream]) if stream in coming else goals[stream]
                self._skip(stream, min(distance(stream.next, each) for each in (end, awaited.get(stream, end))), cause)

    def _is_behind(self, stream: Stream, goal: int, cause: Segment) -> bool:
        missing = 0 if stream.next < 0 or stream.finished else distance(stream.next, goal)
        if missing != 1:
            return missing > 0
        goes_on = not cause[FLAGS] & RST and (span(cause) if cause[FLOW] == stream.flow else cause[PAYLOAD])
        return bool(
            goes_on or self.ahead.next_before(stream, goal + NEARBY)
        )  # Otherwise that number is likely a FIN's.

    def _pull_forward(self, stream: Stream, filler: Segment, cause: Segment) -> None:
        connection, late = stream.connection, filler[TIME] - cause[TIME]
        skew_at_most = _RETRANSMISSION_NS if filler[FILE] is cause[FILE] else MAX_SKEW_NS
        if filler[FLOW] != cause[FLOW] and late <= skew_at_most:
            connection.skew = max(connection.skew, late)
        elif late > _RETRANSMISSION_NS:
            connection.settled_at = max(connection.settled_at, filler[TIME])
        stream.seen = True
        self._deliver(stream, filler, min(filler[TIME], cause[TIME]))

    def _skip(self, stream: Stream, size: int, cause: Segment) -> None:
        if size == 1 and stream.next == stream.start and not stream.from_start:  # A keep-alive placed the stream.
            stream.next = (stream.next + 1) & WRAP
        else:
            self._lose(stream, size, cause, snapped=False)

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
            if stream.last is None and stream.next == stream.start:
                stream.head = payload[old : old + HEAD_BYTES]
            stream.next = (stream.next + len(payload) - old) & WRAP
            stream.last = segment
            if stream.wanted:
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
            if stream.connection.link:
                self._closed.append(stream.connection)
            if len(self._closed) > MAX_CLOSED:
                self._retire(self._closed.popleft())

    def _retire(self, connection: Connection) -> None:
        """Lets go of its messages and state, and keeps what is needed to know a late copy of its packets."""
        if all(self.streams.get(stream.flow) is stream for stream in connection.streams):
            self.sink.dropped(connection)
            self.streams.update((stream.flow, stream) for stream in connection.outline().streams)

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

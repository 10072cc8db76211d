"""Choosing the TCP segments that carry some of a capture's messages, and no others.

A first pass observes the messages, and notes which stretch of each stream is wanted. A second pass cuts the segments
to those stretches. Acknowledgements are held within them, so that what is left out does not look lost.

Outside its stretch, a stream keeps islands: the logon that names its session, or the messages of one order. Their TCP
numbers stay the original's, so what lies between shows as a hole in the capture, and never as the client's fault.
"""

from bisect import bisect_right
from collections.abc import Callable, Container, Iterable, Iterator

from ..capture.packet import ACK, FILE, FLAGS, FLOW, FRAME, LACKING, PAYLOAD, TIME, VLAN, WRAP, Segment, distance
from ..state.model import Event, Link, Message, Moment
from ..state.tracker import Observer
from ..stream.connection import ACKED, FIN, SYN, Connection, Stream
from ..stream.lookahead import first_byte
from .blanking import Aliases, Blanking

_FAR = 1 << 62
_LOGON = ("negotiate", "negotiation-response", "establish", "establishment-ack")


class _Direction:
    """Positions are sequence numbers that do not wrap around."""

    peer: "_Direction"

    def __init__(self, stream: Stream, blanking: Blanking | None) -> None:
        self.blanking = blanking
        self.origin = self.latest = max(stream.start, 0)
        self.placed = stream.start >= 0
        self.extent = -_FAR, _FAR
        """All of the stream; anything else on its ports is another connection's."""
        self.start, self.end = -_FAR, _FAR
        """What lies between the messages that are left out."""
        self.needed: range | None = None
        """From the first message that is wanted to the last. Its packets are kept whatever their time."""
        self.islands: list[range] = []
        if blanking and stream.from_start:
            blanking.expect_header(self.origin)

    def position(self, seq: int) -> int:
        if not self.placed:
            self.placed, self.origin, self.latest = True, seq & WRAP, seq & WRAP
        return self.latest + distance(self.latest, seq)

    def add_island(self, start: int, end: int) -> None:
        joins = self.islands and self.islands[-1].stop == start
        self.islands.append(range(self.islands.pop().start if joins else start, end))

    def islands_within(self, first: int, last: int) -> Iterator[tuple[int, int]]:
        index = bisect_right(self.islands, first, key=lambda island: island.stop)
        while first < last and index < len(self.islands) and self.islands[index].start < last:
            yield max(self.islands[index].start, first), min(self.islands[index].stop, last)
            index += 1


class _Part:
    def __init__(self, connection: Connection, aliases: Aliases | None) -> None:
        self.opening = _key(connection.first)
        self.directions = {
            each.flow: _Direction(each, Blanking(aliases) if aliases else None) for each in connection.streams
        }
        ends = list(self.directions.values())
        ends[0].peer, ends[-1].peer = ends[-1], ends[0]
        self.chosen = False
        self.logon_messages = 0
        """Among its islands."""


def _key(segment: Segment) -> tuple[str, int]:
    return segment[FILE].path, segment[FRAME]


def _flow(event: Event) -> bytes:
    client = event.link.client_stream
    return (client if event.from_client else client.peer).flow


class Excerpt(Observer):
    def __init__(
        self,
        wanted: Callable[[Link], bool],
        since: int,
        until: int,
        keep_credentials: bool,
        only: Container[int] | None = None,
    ) -> None:
        """`only` has the serials of the messages to keep, each as an island."""
        self.wanted, self.since, self.until, self._only = wanted, since, until, only
        self._messages = 0
        self.connections = 0
        self._aliases = None if keep_credentials else Aliases()
        self._open: dict[Connection, _Part] = {}
        self._flows: set[bytes] = set()
        self._openings: dict[tuple[str, int], _Part | None] = {}
        """For the first packet of each chosen connection, its part; None for a later one on the same ports."""

    @property
    def messages(self) -> int:
        return self._messages + sum(part.logon_messages for part in self._openings.values() if part)

    @property
    def has_holes(self) -> bool:
        """Whether something was left out between what is kept."""
        directions = (each for part in self._openings.values() if part for each in part.directions.values())
        return any(len(each.islands) > 1 or each.islands[0].stop < each.start for each in directions if each.islands)

    def _part(self, link: Link) -> _Part:
        part = self._open.get(link.connection)
        if part is None:
            part = self._open[link.connection] = _Part(link.connection, self._aliases)
            if link.client_stream.flow in self._flows:
                self._openings[part.opening] = None
        return part

    def _choose(self, event: Event, part: _Part) -> bool:
        if not (self.since <= event.segment[TIME] <= self.until and self.wanted(event.link)):
            return False
        if not part.chosen:
            part.chosen, self._openings[part.opening] = True, part
            self._flows.update(part.directions)
            self.connections += 1
        return True

    def after(self, message: Message) -> None:
        part = self._part(message.link)
        direction = part.directions[_flow(message)]
        end = direction.latest = direction.position(message.end)
        start = end - len(message.raw)
        if direction.blanking:
            direction.blanking.message(message, start)
        if self._only is not None:
            if message.serial in self._only and self._choose(message, part):
                self._messages += 1
                direction.add_island(start, end)
            elif message.kind in _LOGON:
                self._keep_logon(part, direction, start, end)
        elif self._choose(message, part):
            self._messages += 1
            direction.needed, direction.end = range(direction.needed.start if direction.needed else start, end), _FAR
        elif direction.needed is None and (not part.chosen or message.time_ns < self.since):
            direction.start = end
            if message.kind in _LOGON and self.wanted(message.link):
                self._keep_logon(part, direction, start, end)
        else:
            direction.end = min(direction.end, start)

    def _keep_logon(self, part: _Part, direction: _Direction, start: int, end: int) -> None:
        part.logon_messages += 1
        direction.add_island(start, end)

    def moment(self, moment: Moment) -> None:
        if moment.kind == Moment.JUNK:
            part = self._part(moment.link)
            direction = part.directions[_flow(moment)]
            if self._only is None:
                self._choose(moment, part)
            if direction.blanking:
                direction.blanking.junk(moment.segment[PAYLOAD], direction.position(first_byte(moment.segment)))

    def dropped(self, link: Link) -> None:
        """A link whose sides were guessed may be followed by another on the same connection."""
        part = self._open.get(link.connection) if link.guessed else self._open.pop(link.connection, None)
        if part is None:
            return
        for stream in link.connection.streams:
            direction = part.directions[stream.flow]
            if direction.blanking:
                may_be_the_client = link.guessed or stream in (link.client_stream, link.connection.initiator)
                direction.blanking.from_exchange = not may_be_the_client
            if stream.start >= 0:
                last = direction.position(stream.next)
                direction.extent = direction.origin + distance(direction.origin, stream.start) - 1, last + 1

    def cut(self, segments: Iterable[Segment]) -> Iterator[Segment]:
        """The second pass, over the same segments."""
        current: dict[bytes, _Direction] = {}
        for segment in segments:
            flow = segment[FLOW]
            if flow not in self._flows:
                continue
            if _key(segment) in self._openings:
                if earlier := current.get(flow):
                    current = {each: end for each, end in current.items() if end not in (earlier, earlier.peer)}
                if part := self._openings[_key(segment)]:
                    current |= part.directions
                    for direction in part.directions.values():
                        direction.latest = direction.origin
            if flow in current:
                yield from self._pieces(segment, current[flow])

    def _pieces(self, segment: Segment, direction: _Direction) -> Iterator[Segment]:
        first = direction.position(first_byte(segment))
        last = first + len(segment[PAYLOAD]) + segment[LACKING]
        if last < direction.extent[0] or first > direction.extent[1]:
            return
        direction.latest = first
        if segment[FLAGS] & SYN and first == last and (direction.islands or direction.peer.islands):
            yield segment
            return
        for start, end in direction.islands_within(first, last):
            yield _piece(segment, direction, range(start, end), segment[FLAGS] & ~(SYN | FIN), segment[ACK])
        if self._only is None and (kept := self._trimmed(segment, direction, first, last)):
            yield kept

    def _trimmed(self, segment: Segment, direction: _Direction, first: int, last: int) -> Segment | None:
        flags, ack, peer = segment[FLAGS], segment[ACK], direction.peer
        start, end, needed = max(first, direction.start), min(last, direction.end), direction.needed
        if start > end or (start == end and first < last):
            return None
        is_needed = needed and max(start, needed.start) < min(end, needed.stop)
        if not (is_needed or self.since <= segment[TIME] <= self.until):
            return None
        if flags & SYN and max(direction.start, peer.start) > -_FAR:  # The connection's opening is left out.
            if start == end:
                return None
            flags &= ~SYN
        if direction.end < _FAR:
            flags &= ~FIN
        if flags & ACKED and ack and peer.placed:
            ack = min(max(peer.position(ack), peer.start), peer.end) & WRAP
        return _piece(segment, direction, range(start, end), flags, ack)


def _piece(segment: Segment, direction: _Direction, kept: range, flags: int, ack: int) -> Segment:
    """The segment begins at the direction's latest position."""
    payload = segment[PAYLOAD][kept.start - direction.latest : kept.stop - direction.latest]
    if direction.blanking and payload:
        payload = direction.blanking.apply(payload, kept.start)
    seq, lacking = (kept.start - bool(flags & SYN)) & WRAP, len(kept) - len(payload)
    return segment[TIME], segment[FRAME], segment[FILE], segment[FLOW], seq, ack, flags, payload, lacking, segment[VLAN]

"""Which connection a segment belongs to when ports are reused, and where a connection's streams start."""

from ..capture.packet import ACK, FLAGS, LACKING, PAYLOAD, SEQ, TIME, WRAP, Segment, distance
from .connection import ACKED, RST, SYN, Stream
from .lookahead import MAX_SKEW_NS, Lookahead, first_byte

MAX_HOLE = 64 << 20
"""A longer jump in the sequence numbers is another connection on the same ports."""
NEARBY = 1 << 20
HEAD_BYTES = 44
"""A logon's header and signature, which no two connections share."""


def acknowledged(segment: Segment, peer: Stream) -> int | None:
    """A zero is a header that nobody filled in, unless the other side's numbers are near it."""
    is_real = segment[ACK] or segment[FLAGS] & SYN or (peer.next >= 0 and abs(distance(peer.next, 0)) < NEARBY)
    return segment[ACK] if segment[FLAGS] & ACKED and is_real else None


def _length(stream: Stream) -> int:
    return (stream.next - stream.start) & WRAP


def _fits(stream: Stream, seq: int) -> bool:
    return stream.next < 0 or -1 - _length(stream) <= distance(stream.next, seq) <= NEARBY


def _is_unplaced(stream: Stream, segment: Segment) -> bool:
    """Bytes that were in flight as the capture began are no loss, unless they can have answered captured ones."""
    if stream.next < 0 or stream.seen:
        return stream.next < 0
    connection, peer = stream.connection, stream.peer
    has_heard = peer.last is not None and 0 < distance(peer.start, segment[ACK]) <= NEARBY
    return not (has_heard or connection.holes or connection.initiator)


def is_straggler(stream: Stream, segment: Segment) -> bool:
    """Whether it belongs to the connection that had these ports before."""
    if stream.previous is None:
        return False
    (start, end), seq, ack = stream.previous, first_byte(segment), acknowledged(segment, stream.peer)
    if _fits(stream, seq) and (ack is None or _fits(stream.peer, ack)):
        return False
    if segment[FLAGS] & SYN:
        return seq == start and segment[TIME] - stream.connection.opened_at <= MAX_SKEW_NS
    return 0 <= distance(start, seq) <= distance(start, end)


def is_another_connection(stream: Stream, segment: Segment, ahead: Lookahead) -> bool:
    if segment[FLAGS] & SYN:
        return _opens_anew(stream, segment, ahead)
    if _is_unplaced(stream, segment) or not (segment[PAYLOAD] or segment[LACKING]) or segment[FLAGS] & RST:
        return False
    jump = distance(stream.next, segment[SEQ])
    if jump >= 0:
        peer, ack = stream.peer, acknowledged(segment, stream.peer)
        is_past_the_end = stream.finished or (peer.finished and ack is not None and distance(peer.next, ack) > 0)
        return jump > MAX_HOLE or is_past_the_end
    before_start = -jump - _length(stream) > (1 if stream.from_start else NEARBY)
    return -jump > MAX_HOLE or (before_start and (-jump > NEARBY or stream.connection.closed_at is not None))


def _opens_anew(stream: Stream, syn: Segment, ahead: Lookahead) -> bool:
    """A SYN with the same number is a copy, or else from a stack that always starts there. The first bytes tell."""
    connection = stream.connection
    if stream.next >= 0 and first_byte(syn) != stream.start:
        return True
    if stream.head:
        first = syn if syn[PAYLOAD] else ahead.holder(stream, stream.start)
        if first and not stream.head.startswith(first[PAYLOAD][: len(stream.head)]):
            return True
        if syn[TIME] - connection.opened_at <= MAX_SKEW_NS:
            return False
    return not syn[FLAGS] & ACKED and connection.closed_at is not None and syn[TIME] > connection.closed_at


def place(stream: Stream, segment: Segment, ahead: Lookahead) -> list[Stream]:
    """Settles where a segment's two streams start, if that is open. Earlier segments, or a SYN, may still lie ahead.

    Returns the streams whose opening was lost although the capture was already running.
    """
    peer, connection = stream.peer, stream.connection
    reached, unplaced = {stream: first_byte(segment)}, [stream] if _is_unplaced(stream, segment) else []
    if (ack := acknowledged(segment, peer)) is not None:
        reached[peer] = ack
        unplaced += [peer] if peer.next < 0 else []
    firsts: dict[Stream, Segment | None] = {stream: segment, peer: None}
    for each in unplaced.copy():
        is_its_syn = each is stream and segment[FLAGS] & SYN
        if syn := segment if is_its_syn else _coming_syn(each, reached[each], segment[TIME], ahead):
            each.start = each.next = first_byte(syn)
            each.from_start = True
            connection.initiator = each.peer if syn[FLAGS] & ACKED else each
            firsts[each] = syn if syn[FLAGS] & ACKED else firsts[each]
            unplaced.remove(each)
    if not unplaced:
        return []
    for each, seq in reached.items():
        if not ((first := firsts[each]) and first[FLAGS] & SYN):
            firsts[each] = (_earliest(each, seq, ahead) if each in unplaced else ahead.next_before(each, seq)) or first
    for each in unplaced:
        each.start = each.next = _start(each, reached[each], firsts[each], firsts[each.peer])
        each.from_start = _is_from_start(each, firsts[each], firsts[each.peer])
    return [each for each in unplaced if connection.initiator and not each.from_start]


def _coming_syn(stream: Stream, seq: int, now: int, ahead: Lookahead) -> Segment | None:
    syn = ahead.syn(stream.flow)
    return syn if syn and 0 <= distance(first_byte(syn), seq) < NEARBY and syn[TIME] - now <= MAX_SKEW_NS else None


def _earliest(stream: Stream, seq: int, ahead: Lookahead) -> Segment | None:
    """The coming segment that begins furthest before `seq`."""
    first = next((each for each in ahead.following(stream, seq - NEARBY) if not _is_probe(each, seq)), None)
    return first if first and distance(first_byte(first), seq) > 0 else None


def _is_probe(segment: Segment, seq: int) -> bool:
    """A TCP keep-alive repeats the last byte's number with a byte of rubbish."""
    return segment[PAYLOAD] == b"\0" and distance(segment[SEQ], seq) == 1


def _start(stream: Stream, number: int, own: Segment | None, peers: Segment | None) -> int:
    """The lowest number that either side's first segment shows."""
    shown = (number, first_byte(own) if own else None, acknowledged(peers, stream) if peers else None)
    steps = (distance(number, each) for each in shown if each is not None)
    return (number + min(step for step in steps if step >= -NEARBY)) & WRAP


def _is_from_start(stream: Stream, own: Segment | None, peers: Segment | None) -> bool:
    """The SYN-ACK shows the client's start. A server never speaks first, so the client's first byte shows its."""
    peer = stream.peer
    is_server = peer is stream.connection.initiator and peer.from_start
    if peers and acknowledged(peers, stream) == stream.start:
        return bool(peers[FLAGS] & SYN) or (is_server and peers[SEQ] == peer.start)
    return is_server and own is not None and own[ACK] == peer.start

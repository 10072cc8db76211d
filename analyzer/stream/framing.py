"""Byte streams to frames. iLink 3, and which side is the client, are recognised by content."""

import struct
from collections import Counter, deque
from itertools import islice
from typing import Any, Protocol

from ...protocol.kinds import UNKNOWN
from ...sbe.catalog import Catalog
from ...sbe.decoder import Lazy
from ...sbe.layout import ENCODING_TYPE, HEADER, HEADER_SIZE, SCHEMA_ID
from ..capture.packet import FLAGS, FRAME, PAYLOAD, TIME, Segment
from ..message import Message, Shape
from .connection import RST, Connection, Stream
from .lookahead import Lookahead
from .misframing import FRAMING_SIZE, OPENING_SIZE, Misframed, misframed

_MARK = struct.pack("<H", ENCODING_TYPE)
_LENGTH_AND_KEY = struct.Struct("<H10s")
_KEY = struct.Struct("<5H")
_PLAUSIBLE_TEMPLATES = range(500, 1000)
_PLAUSIBLE_VERSIONS = range(100)
_COPIES_COMPARED = 16
_MAX_FAMILIAR = 128
_UNFAMILIAR: tuple[int, Any] = -1, None
_SEGMENTS_PEEKED = 256
_OTHER_PROTOCOLS = {b"8=FIX": "iLink 2 or other tag=value FIX", b"\x16\x03": "TLS", b"\x17\x03": "TLS"}


class Receiver(Protocol):
    """The stage after framing. Each `link` is its own record of a connection, which the framer hands back to it."""

    def link(self, client: Stream, guessed: bool) -> Any: ...

    def message(self, message: Any) -> None: ...

    def hole(self, link: Any, from_client: bool, size: int, segment: Segment, snapped: bool) -> None: ...

    def junk(self, link: Any, from_client: bool, segment: Segment, detail: str) -> None: ...

    def cut_short(self, link: Any, from_client: bool, segment: Segment) -> None: ...

    def disconnect(self, link: Any, from_client: bool, segment: Segment, reset: bool) -> None: ...

    def dropped(self, link: Any) -> None: ...

    def stray(self, connection: Connection, lost: tuple[Segment, bool] | None) -> None: ...

    def opened(self, connection: Connection) -> None: ...


class Side:
    """The framing state of one stream."""

    __slots__ = ("after_fault", "buffer", "familiar", "from_client", "in_step", "junk", "latest", "lost")

    def __init__(self, stream: Stream) -> None:
        self.buffer = b""
        self.latest: Segment | None = None
        """The last packet, by time, that added to `buffer`."""
        self.in_step = stream.from_start
        """Whether a frame must begin at the start of `buffer`."""
        self.after_fault = False
        self.from_client = False
        self.familiar: dict[bytes, tuple[int, Shape]] = {}
        """Headers that it has had, of templates that only its side sends, each with its frame's length."""
        self.junk: tuple[Segment, str] | None = None
        self.lost: tuple[Segment, bool] | None = None
        """The first junk and the first hole from before the connection was known to be iLink 3."""


def _side(stream: Stream) -> Side:
    side: Side = stream.framing or Side(stream)
    stream.framing = side
    return side


class Framer:
    def __init__(self, catalog: Catalog, ahead: Lookahead, receiver: Receiver) -> None:
        self.catalog = catalog
        self.ahead = ahead
        self.receiver = receiver
        self.shapes: Lazy[bytes, Shape | None] = Lazy(self._shape)
        self.others: Counter[str] = Counter()
        """Connections that are not iLink 3, by what they look like."""
        self.versions: set[int] = set()
        self.opened = receiver.opened

    def _shape(self, key: bytes) -> Shape | None:
        encoding, block_length, template_id, schema_id, version = _KEY.unpack(key)
        if encoding != ENCODING_TYPE or schema_id != SCHEMA_ID:
            return None
        shape = Shape(self.catalog.template(template_id, version), template_id, version, block_length)
        self.versions.add(version)
        shape.newer_than_known = version > self.catalog.newest
        shortest = min((edition.block_length for edition in self.catalog.editions(template_id)), default=0)
        if shape.kind == UNKNOWN:
            shape.fault = f"no schema has template {template_id}"
        elif block_length < shortest:
            shape.fault = f"blockLength is {block_length}, and no version's is below {shortest}"
            shape.plain_size = -1
        return shape

    def data(self, stream: Stream, payload: bytes, segment: Segment, at: int) -> None:
        """This runs for every segment. One that is a whole frame of a familiar kind takes the short way."""
        side: Side = stream.framing or _side(stream)
        size, shape = side.familiar.get(payload[:HEADER_SIZE], _UNFAMILIAR)
        if size == len(payload) and side.in_step and not side.buffer:
            message = Message(shape, payload, stream.connection.link, side.from_client, segment, at, stream.next)
            if size != shape.plain_size:
                self._inspect(message, side)
            else:
                side.after_fault = False
            self.receiver.message(message)
        else:
            self._frame(stream, side, payload, segment, at)

    def _frame(self, stream: Stream, side: Side, payload: bytes, segment: Segment, at: int) -> None:
        link = stream.connection.link
        completing, carried = segment, 0
        if side.buffer:
            carried = len(side.buffer)
            payload, side.buffer = side.buffer + payload, b""
            if side.latest and (side.latest[TIME], side.latest[FRAME]) > (segment[TIME], segment[FRAME]):
                completing = side.latest
        start, size = 0, len(payload)
        if link is None and side.in_step and size >= OPENING_SIZE and (logon := misframed(payload)):
            if logon.end > size:
                side.buffer, side.latest = payload, completing
                return
            link, start, carried = self._misframed(stream, logon, payload, completing, at), logon.end, 0
        elif link is None and side.in_step and size < OPENING_SIZE:
            size = 0  # No frame is this short, and these bytes do not tell yet.
        while start + HEADER_SIZE <= size:
            if not side.in_step:
                start, side.in_step = self._search(payload, start, wary=link is None)
                if not side.in_step:
                    break
            length, key = _LENGTH_AND_KEY.unpack_from(payload, start)
            shape = self.shapes[key]
            if shape is None or length < HEADER_SIZE:
                self._junk(stream, payload[start : start + HEADER_SIZE], segment)
                start += 1
                continue
            end = start + length
            if end != size or start < carried:
                is_doubtful = start < carried or (end < size and payload[end + 2 : end + 4] != _MARK)
                if is_doubtful and link and side.from_client and (cut := self._next_frame_within(payload, start, end)):
                    sent = side.latest if side.latest and cut <= carried else segment
                    raw, sent_at = payload[start:cut], min(at, sent[TIME])
                    self._cut_short(Message(shape, raw, link, True, sent, sent_at, stream.next - size + cut), side)
                    start = cut
                    continue
                if end > size:
                    break
            if link is None or (link.guessed and shape.from_client is not None):
                link = self._recognise(stream, shape, payload[end:])
            message = Message(shape, payload[start:end], link, side.from_client, segment, at, stream.next - size + end)
            if start < carried:
                message.split, message.segment = True, completing
            if length != shape.plain_size or shape.from_client is not side.from_client:
                self._inspect(message, side)
            else:
                side.after_fault = False
            if shape.from_client is side.from_client and len(side.familiar) < _MAX_FAMILIAR:
                side.familiar[payload[start : start + HEADER_SIZE]] = length, shape
            self.receiver.message(message)
            start = end
        if start < len(payload):
            side.buffer, side.latest = payload[start:], completing if start < carried else segment

    def _next_frame_within(self, data: bytes, start: int, end: int) -> int | None:
        """A frame that was cut short would otherwise take the start of the next for its last fields."""
        found, is_frame = self._search(data[: end + HEADER_SIZE - 1], start + FRAMING_SIZE, wary=False)
        return found if is_frame else None

    def _cut_short(self, message: Message, side: Side) -> None:
        size, length = len(message.raw), int.from_bytes(message.raw[:2], "little")
        error = f"its length is {length}, but the next frame begins after {size} bytes"
        if size < HEADER_SIZE:
            self.receiver.junk(message.link, True, message.segment, error)
        else:
            self._flawed(message, side, error)

    def _misframed(self, stream: Stream, logon: Misframed, data: bytes, segment: Segment, at: int) -> Any:
        shape = self.shapes[logon.key]
        assert shape
        link = self._recognise(stream, shape, b"")
        framing = data[: logon.framing_size][-FRAMING_SIZE:].rjust(FRAMING_SIZE, b"\0")  # Fields keep their offsets.
        raw, end = framing + data[logon.framing_size : logon.end], stream.next - len(data) + logon.end
        self._flawed(
            Message(shape, raw, link, stream.framing.from_client, segment, at, end), stream.framing, logon.fault
        )
        return link

    def _flawed(self, message: Message, side: Side, error: str) -> None:
        self._inspect(message, side)
        message.error, message.surplus, side.after_fault = error, 0, True
        self.receiver.message(message)

    def _inspect(self, message: Message, side: Side) -> None:
        shape, raw = message.shape, message.raw
        if shape.root_end > len(raw):
            template = None if shape.kind == UNKNOWN else shape.template
            message.shape = Shape(template, shape.template.id, shape.version, len(raw) - HEADER_SIZE)
            message.error = f"the frame has {len(raw)} bytes, too few for its blockLength of {shape.block_length}"
        elif shape.fault:
            message.error = shape.fault
        elif shape.from_client not in (None, message.from_client):
            message.error = f"only the {'client' if shape.from_client else 'exchange'} sends this template"
        else:
            _, end, message.error = shape.walk(raw)
            if end < len(raw) and not shape.newer_than_known:
                message.surplus = len(raw) - end
        side.after_fault = message.error is not None and shape.kind != UNKNOWN

    def _search(self, data: bytes, start: int, wary: bool = True) -> tuple[int, bool]:
        """Where the next frame begins and True, or else the first byte that could still begin one and False.

        If `wary`, what follows the frame must look like another, since this may be some other protocol.
        """
        while 0 <= (mark := data.find(_MARK, start + 2)) <= len(data) - HEADER_SIZE + 2:
            start = mark - 2
            length, _, block_length, template_id, schema_id, version = HEADER.unpack_from(data, start)
            if (
                schema_id == SCHEMA_ID
                and HEADER_SIZE + block_length <= length
                and version in _PLAUSIBLE_VERSIONS
                and (template_id in _PLAUSIBLE_TEMPLATES or self.catalog.editions(template_id))
                and (not wary or _MARK.startswith(data[start + length + 2 : start + length + 4]))
            ):
                return start, True
            start += 1
        return max(start, len(data) - HEADER_SIZE + 1), False

    def _junk(self, stream: Stream, header: bytes, segment: Segment) -> None:
        side: Side = stream.framing
        side.in_step = False
        length, encoding, _, _, schema_id, _ = HEADER.unpack(header)
        if encoding != ENCODING_TYPE:
            detail = f"the encoding type is {header[2:4].hex(' ').upper()} on the wire, not FE CA"
        else:
            detail = f"the schema id is {schema_id}" if length >= HEADER_SIZE else f"the frame length is {length}"
        if link := stream.connection.link:
            self.receiver.junk(link, side.from_client, segment, "" if side.after_fault else detail)
        else:
            side.junk = side.junk or (segment, detail)

    def _recognise(self, stream: Stream, shape: Shape, rest: bytes) -> Any:
        connection, guessed = stream.connection, False
        is_client = shape.from_client
        if connection.initiator and is_client is not (stream is connection.initiator):
            is_client = None  # The handshake disagrees, so let more of the content decide.
        if is_client is None:
            is_client = self._peek_side(stream, rest)
        if is_client is None and shape.from_client is not None:
            is_client = shape.from_client
        if is_client is None:
            guessed = connection.initiator is None
            is_client = stream.source.port > stream.peer.source.port if guessed else stream is connection.initiator
        client = stream if is_client else stream.peer
        if connection.link:
            self.receiver.dropped(connection.link)
        link = connection.link = self.receiver.link(client, guessed)
        for each in (client, client.peer):
            side = _side(each)
            side.from_client = each is client
            each.recent = deque(maxlen=_COPIES_COMPARED)
            if side.lost:
                self.receiver.hole(link, side.from_client, 0, *side.lost)
            if side.junk:
                self.receiver.junk(link, side.from_client, *side.junk)
            side.lost = side.junk = None
        return link

    def _peek_side(self, stream: Stream, rest: bytes) -> bool | None:
        """Whether `stream` is the client's, by the majority of the coming frames that only one side may send."""
        votes = 0
        for each, sign in ((stream, 1), (stream.peer, -1)):
            coming = islice(self.ahead.following(each, each.next), _SEGMENTS_PEEKED)
            data, start = (rest if each is stream else b"") + b"".join(segment[PAYLOAD] for segment in coming), 0
            while (found := self._search(data, start))[1]:
                length, key = _LENGTH_AND_KEY.unpack_from(data, found[0])
                if (shape := self.shapes[key]) and shape.from_client is not None:
                    votes += sign if shape.from_client else -sign
                start = found[0] + length
        return votes > 0 if votes else None

    def hole(self, stream: Stream, size: int, segment: Segment, snapped: bool) -> None:
        side = _side(stream)
        if snapped and not stream.connection.link and self._search(segment[PAYLOAD], 0)[1]:
            self.others["iLink 3 cut short by the snap length"] = 1
        side.buffer, side.in_step = b"", False
        if link := stream.connection.link:
            self.receiver.hole(link, side.from_client, size, segment, snapped)
        else:
            side.lost = side.lost or (segment, snapped)

    def closed(self, stream: Stream, segment: Segment) -> None:
        if link := stream.connection.link:
            self.receiver.disconnect(link, stream.framing.from_client, segment, bool(segment[FLAGS] & RST))

    def dropped(self, connection: Connection) -> None:
        if connection.link is None:
            self._count_other(connection)
            return
        for stream in connection.streams:
            side: Side = stream.framing
            if side.buffer and side.in_step and side.latest:
                self.receiver.cut_short(connection.link, side.from_client, side.latest)
        self.receiver.dropped(connection.link)

    def _count_other(self, connection: Connection) -> None:
        sides = [stream.framing for stream in connection.streams if stream.framing]
        samples = [stream.head for stream in connection.streams]
        samples += [stream.last[PAYLOAD] for stream in connection.streams if stream.last]
        names = (name for head, name in _OTHER_PROTOCOLS.items() if any(data.startswith(head) for data in samples))
        self.others[next(names, "other TCP")] += 1
        self.receiver.stray(connection, next((side.lost for side in sides if side.lost), None))

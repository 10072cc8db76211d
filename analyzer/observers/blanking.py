"""Taking the credentials out of a TCP stream.

Blanking goes by position in the stream, so it reaches every copy of a byte, however the packets were cut. A byte of
the client's is kept only if it is known to be something else: part of a decoded message, or of a frame's header.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from ...protocol.kinds import LOGONS, UNKNOWN
from ...protocol.timing import SECOND
from ...sbe.layout import HEADER_SIZE
from ..key_ids import KeyIds
from ..state.model import Message

_LOGON_BLOCK_LENGTHS = (76, 132)
_LENGTH_SIZE = 2
"""Of the length of Credentials, with which a logon ends."""
_SECRET_SIZE = 52
"""HMACSignature and AccessKeyID, with which it begins."""
_LOGON_HEADER = re.compile(rb"..\xfe\xca..[\xf4\xf7]\x01\x08\0.\0", re.DOTALL)
_FAULTY_HEADER = re.compile(
    rb"..(?:\xfe\xca|\xca\xfe).{8}"  # A wrong length, schema id or byte order.
    rb"|.{7}[\x01\x02]\x08\0.\0"  # A wrong encoding type.
    rb"|.{3}[\x01\x02]\x08\0.\0",  # No framing header.
    re.DOTALL,
)
_PADDED_TEXT = re.compile(rb"[ -~]*\0*")
_CLOCKS_AGREE_NS = 7 * 86_400 * SECOND


class Aliases:
    """Stand-ins for access key ids. Two keys stay two, and an empty or unprintable key stays so."""

    def __init__(self) -> None:
        self._numbers: dict[bytes, int] = {}
        self.keys = KeyIds()

    def of(self, padded: bytes) -> bytes:
        key = padded.partition(b"\0")[0]
        if not key:
            return bytes(len(padded))
        number = self._numbers.setdefault(key, len(self._numbers) + 1)
        alias = (b"%d" % number if number > 1 else b"").rjust(len(padded), b"X")[-len(padded) :]
        return alias if _PADDED_TEXT.fullmatch(key) else b"\x01" + alias[1:]


def _place_of(logon: Message, name: str) -> slice:
    field = logon.shape.fields.get(name)
    start = HEADER_SIZE + field.offset if field else 0
    return slice(start, start + field.type.size if field else 0)


def _has_fields_in_place(logon: Message) -> bool:
    """A faulty encoder may have shifted the credentials into what the schema calls other fields."""
    raw, usual_size = logon.raw, HEADER_SIZE + logon.shape.template.block_length + _LENGTH_SIZE
    if abs(int.from_bytes(raw[_place_of(logon, "RequestTimestamp")], "little") - logon.time_ns) < _CLOCKS_AGREE_NS:
        return True
    is_usual = len(raw) <= usual_size or (logon.shape.root_end == usual_size - _LENGTH_SIZE and _is_whole(logon))
    return is_usual and _PADDED_TEXT.fullmatch(raw[_place_of(logon, "AccessKeyID")]) is not None


def _is_whole(message: Message) -> bool:
    return not (message.error or message.surplus)


def _blanked_logon(logon: Message, aliases: Aliases) -> bytes:
    raw, shape = logon.raw, logon.shape
    frame = bytearray(raw[:HEADER_SIZE].ljust(len(raw), b"\0"))
    in_place = _has_fields_in_place(logon)
    for name, field in shape.fields.items():
        place = _place_of(logon, name)
        if in_place and name != "HMACSignature":
            frame[place] = aliases.of(raw[place]) if name == "AccessKeyID" else raw[place]
        elif field.type.form == "text":
            frame[place] = b"X" * len(raw[place])
    length = slice(shape.root_end, shape.root_end + _LENGTH_SIZE)
    frame[length] = bytes(0xFF * bool(byte) for byte in raw[length]) if logon.error else raw[length]
    return bytes(frame)


def _may_be_a_logon(message: Message) -> bool:
    """Under a wrong template id, which may even have got its sender taken for the exchange."""
    shape = message.shape
    if (shape.kind == UNKNOWN or shape.from_client is False) and (message.from_client or message.link.guessed):
        return True
    if shape.block_length not in _LOGON_BLOCK_LENGTHS or len(message.raw) != shape.root_end + _LENGTH_SIZE:
        return False
    return shape.block_length != shape.template.block_length or not _is_whole(message)


def _blanked(message: Message, aliases: Aliases) -> bytes:
    raw, shape = message.raw, message.shape
    if shape.kind in LOGONS:
        aliases.keys.learn(message)
        return aliases.keys.blanked(_blanked_logon(message, aliases), shape)
    kept = len(raw) - message.surplus
    if _may_be_a_logon(message):
        kept = HEADER_SIZE
    elif swallowed := _LOGON_HEADER.search(raw, 1):  # The frame's length reaches into the next message.
        kept = min(kept, swallowed.end())
    elif shape.data:
        kept = min(kept, shape.root_end + _LENGTH_SIZE)
    return aliases.keys.blanked(raw[:kept].ljust(len(raw), b"\0"), shape)


class Blanking:
    """Learns one direction of a connection in a first pass, and blanks its packets in a second."""

    def __init__(self, aliases: Aliases) -> None:
        self.aliases = aliases
        self.from_exchange = False
        """Once that is sure, bytes that were not decoded are kept."""
        self._starts: list[int] = []
        self._ends: list[int] = []
        """Of the stretches that are known."""
        self._header_at: int | None = None
        self._patch_starts: list[int] = []
        self._patches: list[bytes] = []

    def expect_header(self, position: int) -> None:
        """It is kept even if its frame is never completed, since a blank there would be a fault of the client's."""
        self._know(position, position + HEADER_SIZE)
        self._header_at = position

    def _know(self, start: int, end: int) -> None:
        if self._ends and start <= self._ends[-1]:
            self._ends[-1] = end
        else:
            self._starts.append(start)
            self._ends.append(end)

    def message(self, message: Message, start: int) -> None:
        end, frame = start + len(message.raw), _blanked(message, self.aliases)
        if frame != message.raw or message.shape.kind in LOGONS:
            self._patch_starts.append(start)
            self._patches.append(frame)
        self._know(start, end)
        self._header_at = None
        if not message.error or message.shape.kind == UNKNOWN:
            self.expect_header(end)

    def junk(self, payload: bytes, position: int) -> None:
        """The expected header is none. What shows the fault is kept, if this packet has it."""
        if self._header_at is not None:
            at = self._header_at - position
            header = _FAULTY_HEADER.match(payload, at) if at >= 0 else None
            self._ends[-1] = self._header_at + (len(header[0]) if header else 0)
            self._header_at = None

    def apply(self, payload: bytes, position: int) -> bytes:
        end = position + len(payload)
        payload = self.aliases.keys.blanked(payload)  # A quote may be undecoded, or come before its logon.
        blanked = bytearray(payload if self.from_exchange else len(payload))
        for index in range(bisect_right(self._ends, position), bisect_left(self._starts, end)):
            known = slice(max(self._starts[index] - position, 0), self._ends[index] - position)
            blanked[known] = payload[known]
        for header in _LOGON_HEADER.finditer(payload):  # A copy can differ from the bytes that were decoded.
            secret = slice(header.end(), header.end() + _SECRET_SIZE)
            blanked[secret] = bytes(len(payload[secret]))
        for start, patch in self._patches_in(position, end):
            piece, at = patch[max(position - start, 0) : end - start], max(start - position, 0)
            blanked[at : at + len(piece)] = piece
        return bytes(blanked)

    def _patches_in(self, start: int, end: int) -> Iterator[tuple[int, bytes]]:
        first = max(bisect_right(self._patch_starts, start) - 1, 0)
        for index in range(first, bisect_left(self._patch_starts, end)):
            yield self._patch_starts[index], self._patches[index]

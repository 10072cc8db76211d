"""Endace's ERF records, as a file of their own and as a link type. Such a file has no header and no magic number."""

import struct
from collections.abc import Iterator

from ...protocol.timing import SECOND
from .packet import CaptureFile, CutOff, Damage, Part, extended

LINK_TYPE = 197
HEADER_SIZE = 16

_TIME = struct.Struct("<II")
_SHAPE = struct.Struct(">8xBxH2xH")
"""The type, the record's length and the length on the wire."""
_MORE_HEADERS, _EXTENSION_SIZE = 0x80, 8
_METADATA, _PADDING = 27, 48
_TYPES = {*range(1, 30), _PADDING}
_CONTENTS = dict.fromkeys((2, 11, 16, 20), (1, 2)) | dict.fromkeys((22, 23), (101, 0))
"""For the Ethernet and IP types, their link type and the bytes before the packet."""
_RECORDS_CHECKED = 8
_LONGEST_PAUSE_S = 7 * 86_400


def bytes_to_recognise(head: bytes) -> int:
    """Enough for the first record and the header of the second."""
    return _SHAPE.unpack_from(head)[1] + HEADER_SIZE if len(head) >= HEADER_SIZE else 0


def is_erf(head: bytes) -> bool:
    """Two headers in a row are too easily had by chance, so a short chain must also be close in time."""
    at, kinds, seconds = 0, list[int](), list[int]()
    while at + HEADER_SIZE <= len(head) and len(kinds) < _RECORDS_CHECKED:
        kind, size, _ = _SHAPE.unpack_from(head, at)
        if kind & ~_MORE_HEADERS not in _TYPES or size < HEADER_SIZE:
            return False
        kinds.append(kind & ~_MORE_HEADERS)
        if kinds[-1] != _PADDING and (second := _TIME.unpack_from(head, at)[1]):
            seconds.append(second)
        at += size
    if len(kinds) == _RECORDS_CHECKED:
        return True
    is_chain, lasts = len(kinds) > 1 or at == len(head), max(seconds, default=0) - min(seconds, default=0)
    return is_chain and lasts <= _LONGEST_PAUSE_S and any(kind in (*_CONTENTS, _METADATA) for kind in kinds)


def record_type(record: bytes) -> int:
    return record[8] & ~_MORE_HEADERS


def _time(record: bytes) -> int:
    fraction, seconds = _TIME.unpack_from(record)
    return int(seconds * SECOND + (fraction * SECOND + (1 << 31) >> 32))


def opened(record: bytes) -> tuple[int, int, bytes, int] | None:
    """Time, link type, packet and length on the wire; None if it holds no packet. An unknown type stays ERF."""
    kind, size, length = _SHAPE.unpack_from(record)
    at, more, kind = HEADER_SIZE, kind & _MORE_HEADERS, kind & ~_MORE_HEADERS
    if kind not in _CONTENTS:
        return None if kind in (_METADATA, _PADDING) else (_time(record), LINK_TYPE, record, size)
    while more and at < len(record):
        at, more = at + _EXTENSION_SIZE, record[at] & _MORE_HEADERS
    link_type, gap = _CONTENTS[kind]
    return _time(record), link_type, record[at + gap : at + gap + length], length


def read_erf(file: CaptureFile, buffer: bytes, chunks: Iterator[bytes]) -> Part:
    at = 0
    while True:
        if at + HEADER_SIZE > len(buffer):
            buffer, at = extended(buffer[at:], HEADER_SIZE, chunks), 0
            if not buffer:
                return b""
        size = _SHAPE.unpack_from(buffer, at)[1] if len(buffer) >= HEADER_SIZE else HEADER_SIZE
        if at + size > len(buffer):
            buffer, at = extended(buffer[at:], size, chunks), 0
            if len(buffer) < size:
                raise CutOff(f"the file ends inside frame {file.frames + 1}")
        record, at = buffer[at : at + size], at + size
        if size < HEADER_SIZE or record_type(record) not in _TYPES:
            raise Damage(f"after frame {file.frames}, there is no ERF record")
        file.frames += record_type(record) != _PADDING  # As Wireshark counts.
        if packet := opened(record):
            file.packets += 1
            yield packet[0], file.frames, file, packet[1], packet[2], packet[3]

"""The classic pcap format."""

import struct
from collections.abc import Callable, Iterator
from itertools import islice

from ...protocol.timing import SECOND
from .express import read_at_once
from .packet import MAX_RECORD_BYTES, CaptureFile, CutOff, Damage, Form, Part, extended

WRONG_UNIT = "its header says microseconds, but its times have nanoseconds"

_FILE_HEADER_SIZE = 24
_SIGNATURE_SIZE = 6
"""The magic number and the major version. Without its final zeros, it is far quicker to search for."""
_LINK_TYPE_BITS = 0xFFFF
_MICROSECOND = 1000
_RECORDS_TO_TRUST_THE_UNIT = 4096
_DAY_SECONDS = 86_400

MAGICS = {
    struct.pack(order + "I", magic): (order, tick_ns, record_header_size)
    for order in "<>"
    for magic, tick_ns, record_header_size in ((0xA1B2C3D4, 1000, 16), (0xA1B23C4D, 1, 16), (0xA1B2CD34, 1000, 24))
}
PCAPNG_MAGIC = b"\x0a\x0d\x0d\x0a"
_OPENINGS = (*MAGICS, PCAPNG_MAGIC)
"""How an appended capture begins."""


class _Records:
    """Looks at record headers ahead of the reader."""

    def __init__(self, order: str, header_size: int) -> None:
        self.unpack: Callable[[bytes, int], tuple[int, ...]] = struct.Struct(order + "IIII").unpack_from
        self.header_size = header_size

    def headers(self, buffer: bytes, at: int, end: int) -> Iterator[tuple[int, ...]]:
        while at + self.header_size <= end and not buffer.startswith(_OPENINGS, at):
            yield (header := self.unpack(buffer, at))
            at += self.header_size + header[2]

    def has_nanoseconds(self, buffer: bytes, at: int, end: int) -> bool:
        """Whether fractions exceed a second of microseconds. A single one may be damage, or a writer's rounding."""
        headers = islice(self.headers(buffer, at, end), _RECORDS_TO_TRUST_THE_UNIT)
        fractions = [ticks for _, ticks, captured, length in headers if captured <= length]
        return sum(SECOND // _MICROSECOND < ticks < SECOND for ticks in fractions) >= (1 if len(fractions) < 8 else 2)

    def is_whole(self, buffer: bytes) -> bool:
        """Whether the first record is followed by another, or by the file's end."""
        seconds, _, captured, _ = self.unpack(buffer, 0)
        end = self.header_size + captured
        if end + self.header_size > len(buffer) or buffer.startswith(_OPENINGS, end):
            return end <= len(buffer)
        later, ticks, captured, length = self.unpack(buffer, end)
        return abs(later - seconds) < _DAY_SECONDS and ticks < SECOND and 0 < captured <= length


def _appended(file: CaptureFile, rest: bytes, last_seconds: int, chunks: Iterator[bytes]) -> bytes:
    rest = extended(rest, _FILE_HEADER_SIZE + 4, chunks)
    if rest[:4] in MAGICS and len(rest) >= _FILE_HEADER_SIZE + 4 and not rest.startswith(_OPENINGS, _FILE_HEADER_SIZE):
        file.rewinds |= struct.unpack_from(MAGICS[rest[:4]][0] + "I", rest, _FILE_HEADER_SIZE)[0] <= last_seconds
    return rest


def read_pcap(file: CaptureFile, buffer: bytes, chunks: Iterator[bytes]) -> Part:
    buffer = extended(buffer, _FILE_HEADER_SIZE, chunks)
    if len(buffer) < _FILE_HEADER_SIZE:
        raise CutOff("the file ends inside its header")
    signature, (order, tick_ns, header_size) = buffer[:_SIGNATURE_SIZE].rstrip(b"\0"), MAGICS[buffer[:4]]
    link_type = struct.unpack_from(order + "I", buffer, 20)[0] & _LINK_TYPE_BITS
    records = _Records(order, header_size)
    unpack, at, time_ns = records.unpack, _FILE_HEADER_SIZE, 0
    frame = first = file.frames
    sought = at
    while True:
        if tick_ns == _MICROSECOND and frame - first < _RECORDS_TO_TRUST_THE_UNIT:
            appended = buffer.find(signature, max(at, sought))
            if records.has_nanoseconds(buffer, at, len(buffer) if appended < 0 else appended):
                tick_ns, file.remarks["clock-unit"] = 1, WRONG_UNIT
        if sought <= at:
            form = Form(order, link_type, header_size, SECOND, tick_ns)
            at, frame, last_ns = yield from read_at_once(file, form, buffer, at, frame)
            file.frames, time_ns = frame, last_ns or time_ns
        appended = buffer.find(signature, max(at, sought))  # Unless a packet happens to carry a capture.
        size, needed = len(buffer) if appended < 0 else appended, header_size
        while at + header_size <= size:
            seconds, ticks, captured, length = unpack(buffer, at)
            start = at + header_size
            if start + captured > size or (not captured and (not seconds or buffer.startswith(_OPENINGS, at))):
                needed += captured
                break
            at = start + captured
            frame += 1
            yield (time_ns := seconds * SECOND + ticks * tick_ns), frame, file, link_type, buffer[start:at], length
        file.packets, file.frames = file.packets + frame - file.frames, frame
        if buffer.startswith(_OPENINGS, at):
            return _appended(file, buffer[at:], time_ns // SECOND, chunks)
        if needed == header_size and at + header_size <= size:
            raise Damage(f"frame {frame + 1} is only zeros")
        is_overlong = needed > header_size and captured > length
        if appended >= 0 and not is_overlong:
            appended -= at
            buffer, at = extended(buffer[at:], min(needed, MAX_RECORD_BYTES) + header_size, chunks), 0
            if appended < header_size or not records.is_whole(buffer):
                file.remarks["cut-off-file"] = f"after frame {frame}, a packet is cut off and another capture begins"
                return _appended(file, buffer[appended:], time_ns // SECOND, chunks)
            sought = needed
            continue
        if needed > MAX_RECORD_BYTES:
            raise Damage(f"frame {frame + 1} claims {needed} bytes, above the limit of {MAX_RECORD_BYTES >> 20} MiB")
        before = len(buffer) - at
        buffer, at, sought = extended(buffer[at:], needed, chunks), 0, 0
        if not buffer:
            return b""
        if len(buffer) == before:
            if is_overlong:
                raise Damage(f"frame {frame + 1} claims {captured} bytes of a packet that had {length}")
            raise CutOff(f"the file ends inside frame {frame + 1}")

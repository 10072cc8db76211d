"""The classic pcap format."""

import struct
from collections.abc import Iterator

from .packet import MAX_RECORD_BYTES, SECOND, CaptureFile, CutOff, Damage, Packet, extended

_FILE_HEADER_SIZE = 24
_LINK_TYPE_BITS = 0xFFFF

MAGICS = {
    struct.pack(order + "I", magic): (order, tick_ns, record_header_size)
    for order in "<>"
    for magic, tick_ns, record_header_size in ((0xA1B2C3D4, 1000, 16), (0xA1B23C4D, 1, 16), (0xA1B2CD34, 1000, 24))
}


def read_pcap(file: CaptureFile, buffer: bytes, chunks: Iterator[bytes]) -> Iterator[Packet]:
    buffer = extended(buffer, _FILE_HEADER_SIZE, chunks)
    if len(buffer) < _FILE_HEADER_SIZE:
        raise CutOff("the file ends inside its header")
    order, tick_ns, header_size = MAGICS[buffer[:4]]
    link_type = struct.unpack_from(order + "I", buffer, 20)[0] & _LINK_TYPE_BITS
    unpack = struct.Struct(order + "IIII").unpack_from
    at, frame = _FILE_HEADER_SIZE, 0
    while True:
        size, needed = len(buffer), header_size
        while at + header_size <= size:
            seconds, ticks, captured, length = unpack(buffer, at)
            start = at + header_size
            if start + captured > size:
                needed += captured
                break
            if not captured and not seconds:
                file.packets = frame
                raise Damage(f"frame {frame + 1} is only zeros")
            at = start + captured
            frame += 1
            yield seconds * SECOND + ticks * tick_ns, frame, file, link_type, buffer[start:at], length
        file.packets = frame
        if needed > MAX_RECORD_BYTES:
            raise Damage(f"frame {frame + 1} claims {needed} bytes, above the limit of {MAX_RECORD_BYTES >> 20} MiB")
        buffer, at = extended(buffer[at:], needed, chunks), 0
        if not buffer:
            return
        if len(buffer) < needed:
            if needed > header_size and captured > length:
                raise Damage(f"frame {frame + 1} claims {captured} bytes of a packet that had {length}")
            raise CutOff(f"the file ends inside frame {frame + 1}")

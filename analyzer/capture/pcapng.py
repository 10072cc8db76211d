"""The pcapng format: several sections and interfaces, each with its own byte order, link type and clock."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from ...protocol.timing import SECOND
from .express import read_at_once
from .packet import LATEST_NS, MAX_RECORD_BYTES, PACKET_BLOCK, CaptureFile, CutOff, Damage, Form, Part, extended
from .pcap import MAGICS as PCAP_MAGICS
from .pcap import WRONG_UNIT

MAX_INTERFACES = 65536

_BYTE_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_SECTION, _INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 0x0A0D0D0A, 1, 2, 3, PACKET_BLOCK
_NUMBERED_BY_WIRESHARK = {9, 0x204, 0x216, 0x221, 0xBAD, 0x40000BAD}
"""Journal, system call and custom blocks hold no packet, but take a frame number."""
_RESOLUTION_OPTION, _OFFSET_OPTION = 9, 14
_APPENDED_PCAP = -1
_SMALLEST_BLOCK, _PACKET_AT = 12, 28
_ROOM_FOR_OPTIONS = 1024
_INTERFACES_COMPARED = 64


class _Interface(NamedTuple):
    link_type: int
    snap_length: int
    ticks_per_second: int
    offset_ns: int


def _interface(order: str, block: bytes) -> _Interface:
    link_type, snap_length = struct.unpack_from(order + "H2xI", block, 8)
    ticks_per_second, offset, at = 10**6, 0, 16
    while at + 8 <= len(block):
        code, length = struct.unpack_from(order + "HH", block, at)
        if code == 0:
            break
        if code == _RESOLUTION_OPTION and length == 1:
            power = block[at + 4]
            ticks_per_second = 2 ** (power & 0x7F) if power & 0x80 else 10**power
        elif code == _OFFSET_OPTION and length == 8:
            (offset,) = struct.unpack_from(order + "q", block, at + 4)
        at += 4 + length + -length % 4
    return _Interface(link_type, snap_length, ticks_per_second, offset * SECOND)


class _Blocks:
    """Between two blocks, `at` may be moved on over others."""

    def __init__(self, buffer: bytes, chunks: Iterator[bytes]) -> None:
        self.buffer, self.at, self.chunks = buffer, 0, chunks
        self.is_fresh = True
        """The buffer has been filled since this was last cleared."""

    def _fill(self, size: int) -> bytes:
        self.buffer, self.at, self.is_fresh = extended(self.buffer[self.at :], size, self.chunks), 0, True
        return self.buffer

    def __iter__(self) -> Iterator[tuple[int, str, bytes]]:
        buffer, order = self.buffer, "<"
        unpack = struct.Struct("<II").unpack_from
        while True:
            if (at := self.at) + _SMALLEST_BLOCK > len(buffer):
                buffer, at = self._fill(_SMALLEST_BLOCK), 0
                if not buffer:
                    return
                if len(buffer) < _SMALLEST_BLOCK:
                    raise CutOff("the file ends inside a block")
            kind, length = unpack(buffer, at)
            if kind == _SECTION:
                if not (order := _BYTE_ORDERS.get(buffer[at + 8 : at + 12], "")):
                    raise Damage("a section header has no byte order mark")
                unpack = struct.Struct(order + "II").unpack_from
                kind, length = unpack(buffer, at)
            elif kind > _PACKET and buffer[at : at + 4] in PCAP_MAGICS:
                yield _APPENDED_PCAP, order, buffer[at:]
                return
            if length < _SMALLEST_BLOCK or length > MAX_RECORD_BYTES or length % 4:
                sizes = f"from {_SMALLEST_BLOCK} to {MAX_RECORD_BYTES >> 20} MiB"
                raise Damage(f"a block claims {length} bytes, not a multiple of 4 {sizes}")
            if at + length > len(buffer):
                buffer, at = self._fill(length), 0
                if len(buffer) < length:
                    if kind == _PACKET and len(buffer) > _ROOM_FOR_OPTIONS + unpack(buffer.ljust(_PACKET_AT), 20)[0]:
                        raise Damage(f"a block claims {length} bytes, far more than its packet has")
                    raise CutOff("the file ends inside a block")
            block = buffer[at : at + length]
            if block[4:8] != block[-4:]:
                raise Damage("a block's two lengths differ")
            self.at = at + length
            yield kind, order, block


def _form(order: str, interfaces: list[_Interface], index: int) -> Form | None:
    """Of this interface and those like it, if their ticks are whole nanoseconds."""
    link_type, snap_length, ticks_per_second, offset_ns = interface = interfaces[index]
    tick_ns, rest = divmod(SECOND, ticks_per_second)
    first = enumerate(interfaces[:_INTERFACES_COMPARED])
    alike = {index} | {number for number, each in first if each._replace(snap_length=snap_length) == interface}
    if rest or abs(offset_ns) > LATEST_NS:
        return None
    return Form(order, link_type, _PACKET_AT, tick_ns << 32, tick_ns, offset_ns, frozenset(alike))


def read_pcapng(file: CaptureFile, buffer: bytes, chunks: Iterator[bytes]) -> Part:
    interfaces: list[_Interface] = []
    frame, time_ns = file.frames, 0
    blocks = _Blocks(buffer, chunks)
    headers = {
        kind: {order: struct.Struct(order + codes).unpack_from for order in "<>"}
        for kind, codes in ((_PACKET, "8xIIIII"), (_OLD_PACKET, "8xH2xIIII"))
    }
    try:
        for kind, order, block in blocks:
            if kind in headers:
                index, high, low, captured, length = headers[kind][order](block)
                link_type, _, ticks_per_second, offset_ns = interfaces[index]
                time_ns = (high << 32 | low) * SECOND // ticks_per_second + offset_ns
                if 32 + captured > len(block) or not 0 <= time_ns <= LATEST_NS:
                    time_ns = (high << 32 | low) + offset_ns
                    is_first_in_nanoseconds = (
                        ticks_per_second == 10**6 and not file.packets and 0 <= time_ns <= LATEST_NS
                    )
                    if 32 + captured > len(block) or not is_first_in_nanoseconds:
                        raise Damage("a packet's length or time is impossible")
                    interfaces[index] = interfaces[index]._replace(ticks_per_second=SECOND)
                    file.remarks["clock-unit"] = WRONG_UNIT
                data = block[_PACKET_AT : _PACKET_AT + captured]
            elif kind == _SIMPLE_PACKET:
                link_type, snap_length, _, _ = interfaces[0]
                (length,) = struct.unpack_from(order + "I", block, 8)
                data = block[12:-4][: min(length, snap_length or length)]
                file.untimed, file.remarks["no-timestamps"] = True, "it has packets without a time"
            elif kind == _APPENDED_PCAP:
                file.frames = frame
                return block
            else:
                if kind == _SECTION:
                    interfaces = []
                elif kind == _INTERFACE:
                    if len(interfaces) == MAX_INTERFACES:
                        raise Damage(f"a section has more than the limit of {MAX_INTERFACES} interfaces")
                    interfaces.append(_interface(order, block))
                frame += kind in _NUMBERED_BY_WIRESHARK
                continue
            frame += 1
            file.packets += 1
            yield time_ns, frame, file, link_type, data, length
            if blocks.is_fresh and file.express and kind == _PACKET:
                blocks.is_fresh = False
                if form := _form(order, interfaces, index):
                    blocks.at, frame, last_ns = yield from read_at_once(file, form, blocks.buffer, blocks.at, frame)
                    time_ns = last_ns or time_ns
    except IndexError:
        raise Damage(f"frame {frame + 1} names an interface that the file has not declared") from None
    except struct.error:
        raise Damage(f"after frame {frame}, a block is too short for its kind") from None
    except Damage as damage:
        raise type(damage)(f"after frame {frame}, {damage}") from None
    return b""

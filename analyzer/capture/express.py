"""The common packets of a buffer, read in one loop: IPv4 without options, with one VLAN tag at most.

TCP goes straight from the buffer to segments. UDP is stepped over and counted, unless it is a tunnel or has iLink 3 in
it. Any other packet is handed on as it is, and the loop stops at a record that the format's own reader should look at.
"""

import struct
from collections.abc import Container
from typing import NamedTuple

from .layers import IPV4, TCP, UDP, UDP_TUNNELS, VLAN_TAG
from .packet import LATEST_NS, Batch, CaptureFile, Record
from .sighting import is_within

PACKET_BLOCK = 6

_LINKS = {1: (12, 14), 113: (14, 16), 276: (0, 20)}
"""For Ethernet and Linux's two cooked headers: where the EtherType lies, and where what it names begins."""
_IPV4_AND_TCP = "BxH2xHxB2x12sIIBB"
_LONGEST_HEADERS = 96
_BLOCK_OVERHEAD = 32
_IPV4_AND_UDP_SIZE = 28
_MAX_REMEMBERED = 50_000


class Form(NamedTuple):
    """How a file's records are laid out. A record's time is two words."""

    order: str
    link_type: int
    header_size: int
    high_ns: int
    low_ns: int
    offset_ns: int = 0
    interfaces: Container[int] | None = None
    """For pcapng's blocks, the interfaces that have this form."""


class Stretch(NamedTuple):
    records: list[Record]
    end: int
    frame: int
    """The last one's number."""
    last_at: int
    """Where the last record begins, or the run of datagrams that it ends."""
    time_ns: int
    """Of the record there."""
    udp_ports: dict[int, int]

    def add_to(self, file: CaptureFile, frame_before: int) -> None:
        file.packets += self.frame - frame_before
        file.udp_ports = self.udp_ports


class Express:
    def __init__(self, file: CaptureFile, form: Form) -> None:
        self.file, self.form = file, form
        type_at, self._ip_at = _LINKS[form.link_type]
        is_pcapng = form.interfaces is not None
        self._header = struct.Struct(form.order + "I" * (7 if is_pcapng else 4)).unpack_from
        self._untagged = struct.Struct(f">{type_at}xH{self._ip_at - type_at - 2}x{_IPV4_AND_TCP}").unpack_from
        self._tagged = struct.Struct(f">{self._ip_at}xHH{_IPV4_AND_TCP}").unpack_from
        before = "4s12s8x" if is_pcapng else "8x"
        lengths = 8 if is_pcapng else form.header_size - 8
        self._outlines = {
            ip_at: struct.Struct(f">{before}{lengths + ip_at + 4}s2x4s12xH").unpack_from
            for ip_at in (self._ip_at, self._ip_at + 4)
        }
        """What datagrams of one feed and size have in common: all from the record's lengths to IP's, which is their
        likeness; IP's fragment, TTL and protocol, which is their way; and the port. A block has its opening too, and
        before that the length that closes the last one."""
        self._step_over = self._step_over_blocks if is_pcapng else self._step_over_records
        self._sizes: dict[bytes, int] = {}
        self._blocks: dict[bytes, tuple[int, bytes, bytes]] = {}
        """For a likeness, the size of its record; or the size, opening and closing of its block."""
        self._ways: set[bytes] = set()
        self._longest = 0

    @classmethod
    def of(cls, file: CaptureFile, form: Form) -> "Express | None":
        return cls(file, form) if form.link_type in _LINKS else None

    def read(self, buffer: bytes, at: int, end: int, frame: int) -> Stretch:
        """The records from `at` on. This changes nothing in the file, so the reader may still turn them down."""
        stretch = self._read(buffer, at, end, frame, steps_over=True) or self._read(buffer, at, end, frame, False)
        assert stretch
        return stretch

    def _read(self, buffer: bytes, at: int, end: int, frame: int, steps_over: bool) -> Stretch | None:
        """None if something was stepped over that needs a look."""
        file, header, untagged, link_size = self.file, self._header, self._untagged, self._ip_at
        _, link_type, header_size, high_ns, low_ns, offset_ns, interfaces = self.form
        records: list[Record] = []
        segments: Batch = []
        ports, last_at, time_ns, limit = dict(file.udp_ports), at, 0, end - _LONGEST_HEADERS
        while at < limit:
            if interfaces is None:
                high, low, captured, wire_length = header(buffer, at)
                following = packet_end = (packet_at := at + header_size) + captured
                if following > end or not 0 < captured <= wire_length:
                    break
                time_ns = high * high_ns + low * low_ns
            else:
                kind, size, interface, high, low, captured, wire_length = header(buffer, at)
                following, packet_end = at + size, (packet_at := at + header_size) + captured
                if (
                    kind != PACKET_BLOCK
                    or interface not in interfaces
                    or size & 3
                    or size < _BLOCK_OVERHEAD + captured
                    or following > end
                    or buffer[following - 4 : following] != buffer[at + 4 : at + 8]
                    or not 0 <= (time_ns := high * high_ns + low * low_ns + offset_ns) <= LATEST_NS
                ):
                    break
            last_at, at, ip_at, vlan = at, following, packet_at + link_size, 0
            frame += 1
            layer, version, length, fragment, protocol, flow, seq, ack, words, flags = untagged(buffer, packet_at)
            if layer == VLAN_TAG:
                tag, layer, version, length, fragment, protocol, flow, seq, ack, words, flags = self._tagged(
                    buffer, packet_at
                )
                ip_at, vlan = ip_at + 4, tag & 0xFFF
            if layer == IPV4 and version == 0x45 and not fragment & 0x3FFF:
                if protocol == TCP:
                    start, stop = ip_at + 20 + (words >> 4 << 2), ip_at + length
                    if words >= 0x50 and start <= stop <= packet_end:
                        segments.append((time_ns, frame, file, flow, seq, ack, flags, buffer[start:stop], 0, vlan))
                        continue
                elif protocol == UDP and steps_over:
                    port, is_whole = flow[10] << 8 | flow[11], length >= _IPV4_AND_UDP_SIZE <= packet_end - ip_at
                    if is_whole and port not in UDP_TUNNELS:
                        ports.setdefault(port, 0)
                        at, stepped = self._step_over(buffer, last_at, at - last_at, end, ip_at - packet_at, ports)
                        if not stepped or is_within(buffer, last_at, at):
                            return None
                        frame += stepped - 1
                        continue
            if segments:
                records.append(segments)
                segments = []
            records.append((time_ns, frame, file, link_type, buffer[packet_at:packet_end], wire_length))
        return Stretch([*records, segments] if segments else records, at, frame, last_at, time_ns, ports)

    def _learn(self, size: int, way: bytes) -> None:
        if len(self._sizes) + len(self._blocks) + len(self._ways) > _MAX_REMEMBERED:
            self._sizes, self._blocks, self._ways = {}, {}, set()
        self._ways.add(way)
        if size > self._longest:
            self._longest = size

    def _step_over_records(
        self, buffer: bytes, at: int, size: int, end: int, ip_at: int, ports: dict[int, int]
    ) -> tuple[int, int]:
        """From a datagram that has been looked at, over all that are like earlier ones. Their end and their number."""
        outline = self._outlines[ip_at]
        likeness, way, port = outline(buffer, at)
        self._learn(size, way)
        sizes, ways, limit, stepped = self._sizes, self._ways, end - self._longest - _LONGEST_HEADERS, 0
        sizes[likeness] = size
        while way in ways:
            try:
                ports[port] += 1
            except KeyError:
                break
            at += size
            stepped += 1
            if at > limit:
                break
            likeness, way, port = outline(buffer, at)
            if not (size := sizes.get(likeness, 0)):
                break
        return at, stepped

    def _step_over_blocks(
        self, buffer: bytes, at: int, size: int, end: int, ip_at: int, ports: dict[int, int]
    ) -> tuple[int, int]:
        """The same for pcapng, with a number of 0 if a block's two lengths differ."""
        outline, at = self._outlines[ip_at], at - 4
        expected, opening, likeness, way, port = outline(buffer, at)
        self._learn(size, way)
        blocks, ways, limit, stepped = self._blocks, self._ways, end - self._longest - _LONGEST_HEADERS, 0
        known = blocks[likeness] = size, opening, opening[4:8]
        while True:
            size, usual_opening, due = known
            if opening != usual_opening or way not in ways:
                break
            try:
                ports[port] += 1
            except KeyError:
                break
            at += size
            stepped += 1
            expected = due
            if at > limit:
                break
            closing, opening, likeness, way, port = outline(buffer, at)
            if closing != due or likeness not in blocks:
                break
            known = blocks[likeness]
        return at + 4, stepped if buffer[at : at + 4] == expected else 0

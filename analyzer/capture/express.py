"""The common packets of a buffer, read in one loop: IPv4 without options, with one VLAN tag at most.

TCP goes straight from the buffer to segments. Where UDP abounds it is leapt over and counted, unless it is a tunnel or
may have iLink 3 in it. Any other packet is handed on as it is, and the loop stops at a record that the format's own
reader should look at.
"""

import struct
from typing import TYPE_CHECKING, NamedTuple

from .form import BLOCK_OVERHEAD, LINKS, LONGEST_HEADERS, PACKET_BLOCK, Form
from .layers import IPV4, TCP, UDP, VLAN_TAG
from .packet import LATEST_NS, Batch, CaptureFile, Record

if TYPE_CHECKING:
    from .datagrams import Datagrams, Sieve

WORTH_A_SIEVE = 4000
"""Datagrams in a file, to repay its import."""
WORTH_SIFTING = 64
"""Datagrams in the last buffer."""

_IPV4_AND_TCP = "BxH2xHxB2x12sIIBB"


class Stretch(NamedTuple):
    records: list[Record]
    end: int
    frame: int
    last_at: int
    time_ns: int
    """The last record's number, start and time; a time of 0 if there is none."""
    udp_ports: dict[int, int]

    def add_to(self, file: CaptureFile, frame_before: int) -> None:
        file.packets += self.frame - frame_before
        file.udp_ports.update(self.udp_ports)


class Express:
    def __init__(self, file: CaptureFile, form: Form) -> None:
        self.file, self.form = file, form
        type_at, ip_at = LINKS[form.link_type]
        self._header = struct.Struct(form.order + "I" * (7 if form.has_blocks else 4)).unpack_from
        self._untagged = struct.Struct(f">{type_at}xH{ip_at - type_at - 2}x{_IPV4_AND_TCP}").unpack_from
        self._tagged = struct.Struct(f">{ip_at}xHH{_IPV4_AND_TCP}").unpack_from
        self._sieve: Sieve | None = None
        self._datagrams = self._last_datagrams = 0

    @classmethod
    def of(cls, file: CaptureFile, form: Form) -> "Express | None":
        return cls(file, form) if form.link_type in LINKS else None

    def _sifted(self, buffer: bytes, at: int, end: int) -> "Datagrams | None":
        if self._datagrams < WORTH_A_SIEVE or self._last_datagrams < WORTH_SIFTING:
            return None
        if self._sieve is None:
            from .datagrams import Sieve

            self._sieve = Sieve(self.form)
        return self._sieve.sift(buffer, at, end)

    def read(self, buffer: bytes, at: int, end: int, frame: int) -> Stretch:
        """The records from `at` on. This changes nothing in the file, so the reader may still turn them down."""
        file, header, untagged, tagged = self.file, self._header, self._untagged, self._tagged
        _, link_type, header_size, high_ns, low_ns, offset_ns, interfaces = self.form
        sifted, link_size = self._sifted(buffer, at, end), LINKS[link_type][1]
        runs = sifted.runs if sifted else None
        records: list[Record] = []
        segments: Batch = []
        last_at, datagrams, limit = at, 0, end - LONGEST_HEADERS
        while at < limit:
            if runs and at in runs:
                last_at, at, count = runs[at]
                frame, datagrams = frame + count, datagrams + count
            if not interfaces:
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
                    or size < BLOCK_OVERHEAD + captured
                    or following > end
                    or buffer[following - 4 : following] != buffer[at + 4 : at + 8]
                    or not 0 <= (time_ns := high * high_ns + low * low_ns + offset_ns) <= LATEST_NS
                ):
                    break
            last_at, at, ip_at, vlan = at, following, packet_at + link_size, 0
            frame += 1
            layer, version, length, fragment, protocol, flow, seq, ack, words, flags = untagged(buffer, packet_at)
            if layer == VLAN_TAG:
                tag, layer, version, length, fragment, protocol, flow, seq, ack, words, flags = tagged(
                    buffer, packet_at
                )
                ip_at, vlan = ip_at + 4, tag & 0xFFF
            if protocol == TCP and layer == IPV4 and version == 0x45 and not fragment & 0x3FFF:
                start, stop = ip_at + 20 + (words >> 4 << 2), ip_at + length
                if words >= 0x50 and start <= stop <= packet_end:
                    segments.append((time_ns, frame, file, flow, seq, ack, flags, buffer[start:stop], 0, vlan))
                    continue
            datagrams += protocol == UDP and layer == IPV4
            if segments:
                records.append(segments)
                segments = []
            records.append((time_ns, frame, file, link_type, buffer[packet_at:packet_end], wire_length))
        self._datagrams, self._last_datagrams = self._datagrams + datagrams, datagrams
        if segments:
            records.append(segments)
        high, low = header(buffer, last_at)[-4:-2] if at > last_at else (0, 0)
        time_ns = (high or low) and high * high_ns + low * low_ns + offset_ns
        return Stretch(records, at, frame, last_at, time_ns, sifted.ports_before(at) if sifted else {})

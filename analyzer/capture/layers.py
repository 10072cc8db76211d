"""Packets to TCP segments, through link headers, tags, tunnels and IP.

dpkt reads the headers of variable shape that it knows. It is imported only when one of them turns up.
"""

import struct
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import cast

from ..notes import Notes
from . import erf
from .fragments import Fragments
from .offsets import shifted
from .packet import Batch, Packet, Record, Segment, place_of
from .unread import Unread

MAX_HEADERS = 32

_ETHERNET_LINK, _SLL_LINK = 1, 113
IPV4, IPV6, VLAN_TAG = 0x0800, 0x86DD, 0x8100
_ETHERNET, _ERSPAN_2, _ERSPAN_3 = 0x6558, 0x88BE, 0x22EB
_ANY_IP, _SLL, _SLL2, _LOOPBACK, _OTHER = -1, -2, -3, -4, -5
"""Layers that have no EtherType of their own."""
TCP, UDP, _GRE, _IPV6_FRAGMENT = 6, 17, 47, 44
_IP_IN_IP = (4, 41)
_IPV6_EXTENSIONS = (0, 43, _IPV6_FRAGMENT, 51, 60)
_VN_TAG, _FABRIC_PATH = 0x8926, 0x8903
_UDP_HEADER_SIZE, _SMALLEST_TUNNELLED = 8, 36

_FIRST_LAYER = {0: _LOOPBACK, 108: _LOOPBACK, _ETHERNET_LINK: _ETHERNET, _SLL_LINK: _SLL, 276: _SLL2}
_FIRST_LAYER |= dict.fromkeys((12, 14, 101, 228, 229), _ANY_IP)

_FIXED_HEADERS = {_ETHERNET: (12, 14), _SLL: (14, 16), _SLL2: (0, 20), _VN_TAG: (4, 6), _FABRIC_PATH: (14, 16)}
"""For each header, where its EtherType lies and how long it is."""
_VLAN_TAGS = (VLAN_TAG, 0x88A8, 0x9100, 0x9200)
_FIXED_HEADERS |= dict.fromkeys(_VLAN_TAGS, (2, 4))

_COMMON = struct.Struct(">HBxH2xHxB2x12sIIBB")
"""EtherType, then IPv4 without options, then TCP."""
_IPV4_HEADER = struct.Struct(">BxH2sHxB2x8s")
_IPV6_HEADER = struct.Struct(">4xHBx32s")
_TCP_HEADER = struct.Struct(">4sIIBB")
_SHORT = struct.Struct(">H")

Step = tuple[int, int]
"""The next layer, and where it starts."""


class _Unreadable(Exception):
    pass


def _any_ip(data: bytes, at: int) -> Step:
    return {4: IPV4, 6: IPV6}.get(data[at] >> 4, _OTHER), at


def _mpls(data: bytes, at: int) -> Step:
    from dpkt.ethernet import MPLSlabel

    if len(data) < at + 5:
        raise IndexError
    if not MPLSlabel(data[at : at + 4]).s:
        return 0x8847, at + 4
    has_control_word = data[at + 4] >> 4 == 0
    return (_ETHERNET, at + 8) if has_control_word else (_ANY_IP, at + 4)


def _arista(data: bytes, at: int) -> Step:
    end = at + (10 if data[at + 3] & 0xF0 == 0x20 else 12)  # The timestamp has 48 or 64 bits.
    return _SHORT.unpack_from(data, end)[0], end + 2


def _erspan_3(data: bytes, at: int) -> Step:
    is_bare_ip, has_subheader = data[at + 10] >> 2 & 0x1F == 2, data[at + 11] & 1
    return _ANY_IP if is_bare_ip else _ETHERNET, at + (20 if has_subheader else 12)


def _gre(data: bytes) -> Step:
    from dpkt import UnpackError, gre

    try:
        header = gre.GRE(data[:2] + b"\0\0" + data[4:64])  # With no protocol, dpkt leaves the payload alone.
    except UnpackError:
        raise IndexError from None
    (layer,) = _SHORT.unpack_from(data, 2)
    is_erspan_1 = layer == _ERSPAN_2 and not header.flags & gre.GRE_SP
    return _ETHERNET if is_erspan_1 else layer, len(data[:64]) - len(header.data)


def _vxlan(data: bytes, at: int) -> Step:
    return _ETHERNET, at + 8


def _vxlan_gpe(data: bytes, at: int) -> Step:
    names_its_payload = data[at] & 0x04
    return {1: IPV4, 2: IPV6, 3: _ETHERNET}.get(data[at + 3], _OTHER) if names_its_payload else _ETHERNET, at + 8


def _geneve(data: bytes, at: int) -> Step:
    version, option_words = divmod(data[at], 64)
    return _OTHER if version else _SHORT.unpack_from(data, at + 2)[0], at + 8 + 4 * option_words


UDP_TUNNELS = {4789: _vxlan, 8472: _vxlan, 4790: _vxlan_gpe, 6081: _geneve}

_VARIABLE_HEADERS: dict[int, Callable[[bytes, int], Step]] = {
    _ANY_IP: _any_ip,
    _LOOPBACK: lambda data, at: (_ANY_IP, at + 4),
    0x8847: _mpls,
    0x8848: _mpls,
    0xD28B: _arista,
    _ERSPAN_2: lambda data, at: (_ETHERNET, at + 8),
    _ERSPAN_3: _erspan_3,
}


class Layers:
    def __init__(self, notes: Notes) -> None:
        self.notes = notes
        self.fragments = Fragments(notes)
        self.unread = Unread(notes)

    def found(self, records: Iterable[Record], goes_on: bool = False) -> Iterator[Segment | Batch]:
        """The segments of the packets, between the batches that came ready."""
        for kind, group in groupby(records, type):
            if kind is list:
                yield from cast(Iterator[Batch], group)
            else:
                yield from self.segments(cast(Iterator[Packet], group), goes_on=True)
        if not goes_on:
            self.fragments.finish()

    def segments(self, packets: Iterable[Packet], goes_on: bool = False) -> Iterator[Segment]:
        common = _COMMON.unpack_from
        for packet in packets:
            time_ns, frame, file, link_type, data, _ = packet
            size = len(data)
            if size >= 54 and (link_type == _ETHERNET_LINK or (link_type == _SLL_LINK and size >= 56)):
                at, vlan = 12 if link_type == _ETHERNET_LINK else 14, 0
                layer, version, length, fragment, protocol, flow, seq, ack, words, flags = common(data, at)
                if layer == VLAN_TAG and size >= 60:
                    at, vlan = at + 4, (data[at + 2] & 0xF) << 8 | data[at + 3]
                    layer, version, length, fragment, protocol, flow, seq, ack, words, flags = common(data, at)
                if layer == IPV4 and version == 0x45 and not fragment & 0x3FFF:
                    start, end = at + 22 + (words >> 4 << 2), at + 2 + length
                    if protocol == TCP and words >= 0x50 and start <= end <= size:
                        yield time_ns, frame, file, flow, seq, ack, flags, data[start:end], 0, vlan
                        continue
            try:
                if segment := self._unwrap(packet):
                    yield segment
            except (IndexError, struct.error, _Unreadable) as error:
                cause = str(error) if isinstance(error, _Unreadable) else "packets end inside their headers"
                self.notes.add("unreadable-packet", file.path, cause, place_of(packet))
        if not goes_on:
            self.fragments.finish()

    def _unwrap(self, packet: Packet) -> Segment | None:
        time_ns, frame, file, link_type, data, wire_length = packet
        if link_type == erf.LINK_TYPE:
            if not (record := erf.opened(data)):
                return None
            time_ns, link_type, data, wire_length = record
            time_ns = shifted(time_ns, file.shift_ns)
        if link_type not in _FIRST_LAYER:
            self.unread.link(link_type, packet)
            return None
        layer, at, vlan, uncaptured = _FIRST_LAYER[link_type], 0, 0, max(wire_length - len(data), 0)
        for _ in range(MAX_HEADERS):
            if layer in _FIXED_HEADERS:
                if layer in _VLAN_TAGS:
                    vlan = vlan << 12 | _SHORT.unpack_from(data, at)[0] & 0xFFF
                type_at, size = _FIXED_HEADERS[layer]
                layer, at = _SHORT.unpack_from(data, at + type_at)[0], at + size
                continue
            if layer in _VARIABLE_HEADERS:
                layer, at = _VARIABLE_HEADERS[layer](data, at)
                continue
            if layer not in (IPV4, IPV6):
                self.unread.ether_type(None if layer == _OTHER else layer, packet)
                return None
            inside = (self._ipv4 if layer == IPV4 else self._ipv6)(data[at:], uncaptured, packet)
            if inside is None:
                return None
            protocol, addresses, data, uncaptured = inside
            if protocol == TCP:
                ports, seq, ack, words, flags = _TCP_HEADER.unpack_from(data)
                start = words >> 4 << 2
                if not 20 <= start <= len(data) + uncaptured:
                    raise _Unreadable("TCP headers have an impossible length")
                lacking = uncaptured - max(start - len(data), 0)
                return time_ns, frame, file, addresses + ports, seq, ack, flags, data[start:], lacking, vlan
            if protocol == _GRE:
                layer, at = _gre(data)
            elif protocol in _IP_IN_IP:
                layer, at = _ANY_IP, 0
            elif protocol != UDP:
                self.unread.ip_protocol(protocol, packet)
                return None
            elif (port := int.from_bytes(data[2:4])) in UDP_TUNNELS and len(data) + uncaptured >= _SMALLEST_TUNNELLED:
                layer, at = UDP_TUNNELS[port](data, _UDP_HEADER_SIZE)
            else:
                self.unread.udp_port(port, packet)
                return None
        raise _Unreadable(f"packets have more than {MAX_HEADERS} nested headers")

    def _ipv4(self, data: bytes, uncaptured: int, packet: Packet) -> tuple[int, bytes, bytes, int] | None:
        """The protocol, both addresses, the payload and how much of it was not captured."""
        version, length, identification, fragment, protocol, addresses = _IPV4_HEADER.unpack_from(data)
        start = (version & 0xF) << 2
        length = length or len(data) + uncaptured  # Segmentation offload leaves the length at 0.
        if version >> 4 != 4 or not 20 <= start <= length:
            raise _Unreadable("IP headers are malformed")
        payload = data[start:length]
        lacking = length - start - len(payload)
        if fragment & 0x3FFF:
            key = addresses + identification + bytes([protocol])
            whole = self._join(key, (fragment & 0x1FFF) << 3, bool(fragment & 0x2000), payload, lacking, packet)
            return None if whole is None else (protocol, addresses, whole, 0)
        return protocol, addresses, payload, lacking

    def _ipv6(self, data: bytes, uncaptured: int, packet: Packet) -> tuple[int, bytes, bytes, int] | None:
        length, protocol, addresses = _IPV6_HEADER.unpack_from(data)
        length = length or len(data) + uncaptured - 40
        payload = data[40 : 40 + length]
        lacking = length - len(payload)
        for _ in range(MAX_HEADERS):
            if protocol not in _IPV6_EXTENSIONS:
                return protocol, addresses, payload, lacking
            from dpkt import UnpackError, ip6

            try:
                header = ip6.EXT_HDRS_CLS[protocol](payload)
            except UnpackError:
                raise IndexError from None
            payload = payload[header.length :]
            if protocol == _IPV6_FRAGMENT:
                key = addresses + header.id.to_bytes(4)
                whole = self._join(key, header.frag_off << 3, bool(header.m_flag), payload, lacking, packet)
                if whole is None:
                    return None
                payload = whole
            protocol = header.nxt
        raise _Unreadable(f"packets have more than {MAX_HEADERS} nested headers")

    def _join(self, key: bytes, offset: int, more: bool, data: bytes, lacking: int, packet: Packet) -> bytes | None:
        if lacking:
            raise _Unreadable("IP fragments are cut short")
        return self.fragments.add(key, offset, more, data, place_of(packet))

"""Headers and file formats, written from their specifications and with none of our reader's code.

A record is a time and a frame, and then the length on the wire if the frame is cut.
"""

import bz2
import gzip
import lzma
import struct
from functools import partial
from itertools import count
from socket import inet_aton

import lz4.frame
import zstandard

SECOND = 1_000_000_000
ETHERNET, RAW_IP, ERF = 1, 101, 197
TCP, UDP, GRE = 6, 17, 47
TCP_FLAGS = "FSRPAUEC"
MACS = bytes.fromhex("020000000001020000000002")
TUNNEL_ENDS = bytes([203, 0, 113, 1, 203, 0, 113, 2])
COMPRESSORS = {"gzip": gzip.compress, "zstd": zstandard.compress, "lz4": lz4.frame.compress}
COMPRESSORS |= {"xz": partial(lzma.compress, preset=0), "bzip2": partial(bz2.compress, compresslevel=1)}


def frame_of(packet):
    """A scripted packet as Ethernet, without checksums. scapy would take most of a test's time."""
    (source, source_port), (target, target_port) = packet.source, packet.target
    flags = sum(1 << TCP_FLAGS.index(flag) for flag in packet.flags)
    tcp = struct.pack(">HHIIBB6x", source_port, target_port, packet.seq % 2**32, packet.ack % 2**32, 0x50, flags)
    return ipv4(TCP, tcp + packet.payload, inet_aton(source) + inet_aton(target))


def records(packets):
    return [(packet.time_ns, frame_of(packet)) for packet in packets]


def pcap(records, link=ETHERNET, order="<", tick_ns=1, magic=None, extra=b""):
    parts = [struct.pack(order + "IHHiIII", magic or {1: 0xA1B23C4D, 1000: 0xA1B2C3D4}[tick_ns], 2, 4, 0, 0, 0, link)]
    for time_ns, frame, *length in records:
        lengths = len(frame), *(length or [len(frame)])
        parts += struct.pack(order + "IIII", time_ns // SECOND, time_ns % SECOND // tick_ns, *lengths), extra, frame
    return b"".join(parts)


def nanoseconds_as_microseconds(records, link=ETHERNET):
    return pcap(records, link, magic=0xA1B2C3D4)


def skippable_frame(last_digit=0, size=600):
    """zstd and lz4 define the same sixteen."""
    return struct.pack("<II", 0x184D2A50 + last_digit, size) + bytes(size)


def erf_record(time_ns, packet, kind=2, extensions=0, length=None):
    """Ethernet types have two bytes before the frame, and count its FCS."""
    if kind in (2, 11, 16, 20):
        packet, length = bytes(2) + packet + b"\xfe\xca\xfe\xca" * (length is None), (length or len(packet)) + 4
    headers = b"".join(bytes([0x0E | 0x80 * (left > 1)]) + bytes(7) for left in range(extensions, 0, -1))
    body = headers + packet + bytes(-len(packet) % 8)
    stamp = struct.pack("<Q", (time_ns << 32) // SECOND)
    return (
        stamp
        + struct.pack(">BBHHH", kind | 0x80 * bool(extensions), 4, 16 + len(body), 0, length or len(packet))
        + body
    )


def erf(records, **options):
    return b"".join(erf_record(*record, **options) for record in records)


def as_erf(records, **options):
    """For a file of the link type ERF."""
    return [(time_ns, erf_record(time_ns, frame, **options)) for time_ns, frame in records]


def padded(data):
    return data + bytes(-len(data) % 4)


def block(kind, body, order="<"):
    length = struct.pack(order + "I", len(padded(body)) + 12)
    return struct.pack(order + "I", kind) + length + padded(body) + length


def option(code, value, order="<"):
    return struct.pack(order + "HH", code, len(value)) + padded(value)


def section(order="<"):
    return block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1), order)


class Interface:
    """`resolution` is the option's own byte: a power of 10, or of 2 with the top bit set."""

    def __init__(self, index=0, link=ETHERNET, resolution=9, offset=0, order="<", snap=0):
        self.index, self.order, self.offset = index, order, offset
        self.per_second = 2 ** (resolution - 0x80) if resolution & 0x80 else 10**resolution
        options = option(2, b"tap", order) + (option(9, bytes([resolution]), order) if resolution != 6 else b"")
        options += option(14, struct.pack(order + "q", offset), order) if offset else b""
        self.description = block(1, struct.pack(order + "HHI", link, 0, snap) + options + bytes(4), order)

    def packet(self, time_ns, frame, obsolete=False):
        ticks = -(-(time_ns - self.offset * SECOND) * self.per_second // SECOND)
        index = struct.pack(self.order + "HH", self.index, 7) if obsolete else struct.pack(self.order + "I", self.index)
        head = index + struct.pack(self.order + "IIII", *divmod(ticks, 1 << 32), len(frame), len(frame))
        return block(2 if obsolete else 6, head + padded(frame) + option(1, b"a comment", self.order), self.order)


def simple_packet(frame, snap=None):
    return block(3, struct.pack("<I", len(frame)) + frame[:snap])


def pcapng(records, link=ETHERNET, order="<", obsolete=False, **clock):
    interface = Interface(link=link, order=order, **clock)
    return section(order) + interface.description + b"".join(interface.packet(*each, obsolete) for each in records)


def ethernet(ether_type, payload):
    return MACS + ether_type.to_bytes(2) + payload


def ipv4(protocol, payload, addresses=TUNNEL_ENDS, identification=0, fragment=0, options=b""):
    size = 20 + len(options)
    head = struct.pack(">BxHHHBB2x", 0x40 + size // 4, size + len(payload), identification, fragment, 64, protocol)
    return ethernet(0x0800, head + addresses + options + payload)


def ipv6(protocol, payload, addresses=TUNNEL_ENDS, length=None):
    prefix = bytes.fromhex("20010db8").ljust(12, b"\0")
    head = struct.pack(">IHBB", 6 << 28, len(payload) if length is None else length, protocol, 64)
    return ethernet(0x86DD, head + prefix + addresses[:4] + prefix + addresses[4:] + payload)


def as_ipv6(frame, protocol=TCP, extensions=b"", **options):
    return ipv6(protocol, extensions + frame[34:], frame[26:34], **options)


def inserted(header, frame):
    """`header` goes between the addresses and the EtherType."""
    return frame[:12] + bytes.fromhex(header) + frame[12:]


def gre(header, payload):
    return ipv4(GRE, bytes.fromhex(header) + payload)


def udp(port, payload):
    return ipv4(UDP, struct.pack(">HHHH", 50000, port, 8 + len(payload), 0) + payload)


def vxlan(frame, port=4789, flags="08000000"):
    return udp(port, bytes.fromhex(flags + "00002a00") + frame)


def geneve(header, payload):
    return udp(6081, bytes.fromhex(header) + payload)


def erspan_2(frame):
    return gre("1000 88be 00000001 1064 0001 00000000", frame)


def with_tcp_options(frame):
    options = bytes.fromhex("0101080a 00000001 00000002")
    return ipv4(TCP, frame[34:46] + b"\x80" + frame[47:54] + options + frame[54:], frame[26:34])


def sll(frame):
    return struct.pack(">HHH8s", 0, 1, 6, frame[6:12]) + frame[12:]


_EXTENSIONS = bytes.fromhex("2b00 0104 00000000  3c00 fd00 00000000  3301 010c" + "00" * 12 + "0604 0000" + "00" * 20)
"""Hop-by-hop options, routing, destination options and authentication."""

ETHERNET_WRAPS = {
    "Ethernet": bytes,
    "VLAN": partial(inserted, "8100 0064"),
    "VLAN 0": partial(inserted, "8100 a000"),
    "QinQ": partial(inserted, "88a8 00c8 8100 0064"),
    "three tags": partial(inserted, "9100 0001 8100 0002 8100 0003"),
    "Arista 64-bit": partial(inserted, "d28b 0001 0010 69a59860 075bcd15"),
    "Arista 48-bit and VLAN": partial(inserted, "d28b 0001 0120 9860 075bcd15 8100 0064"),
    "MPLS": lambda frame: ethernet(0x8847, bytes.fromhex("00064040 000c8140") + frame[14:]),
    "MPLS pseudowire": lambda frame: ethernet(0x8847, bytes.fromhex("000c8140 00000000") + frame),
    "GRE": lambda frame: gre("0000 0800", frame[14:]),
    "GRE with checksum, key and number": lambda frame: gre("b000 0800 00000000 0000002a 00000001", frame[14:]),
    "GRE bridging": lambda frame: gre("0000 6558", frame),
    "GRE over IPv6": lambda frame: ipv6(GRE, bytes.fromhex("0000 6558") + frame),
    "ERSPAN I": lambda frame: gre("0000 88be", frame),
    "ERSPAN II": erspan_2,
    "ERSPAN II with FCS": lambda frame: erspan_2(frame + b"\xfe\xca\xfe\xca"),
    "ERSPAN III": lambda frame: gre("1000 22eb 00000001 2064 0001 00000000 0000 0006", inserted("8100 0064", frame)),
    "ERSPAN III subheader": lambda frame: gre("1000 22eb 00000001 2064 0001 00000000 0000 0007 0c" + "00" * 7, frame),
    "VXLAN": vxlan,
    "VXLAN on Linux's port": partial(vxlan, port=8472),
    "VXLAN with a group policy": partial(vxlan, flags="88400123"),
    "VXLAN-GPE": lambda frame: vxlan(frame[14:], 4790, "0c000001"),
    "VXLAN-GPE bridging": partial(vxlan, port=4790, flags="0c000003"),
    "GENEVE": partial(geneve, "0000 6558 00002a00"),
    "GENEVE with options": lambda frame: geneve("0340 0800 00002a00 01320102 00000001 00000002", frame[14:]),
    "GENEVE with IPv6": lambda frame: geneve("0000 86dd 00002a00", as_ipv6(frame)[14:]),
    "VN-Tag": partial(inserted, "8926 8001 0000"),
    "VN-Tag and VLAN": partial(inserted, "8926 0000 0005 8100 0064"),
    "FabricPath": lambda frame: ethernet(0x8903, bytes.fromhex("0060") + inserted("8100 0064", frame) + bytes(4)),
    "IP in IP": lambda frame: ipv4(4, frame[14:]),
    "padding and FCS": lambda frame: frame.ljust(60, b"\0") + b"\xfe\xca\xfe\xca",
    "FCS on some frames": lambda frame: frame + b"\x01\x02\x03\x04" * (len(frame) % 2),
    "Metamako trailer": lambda frame: frame + bytes.fromhex("deadbeef 69a59860 075bcd15 01 0001 07 deadbeef"),
    "Exablaze trailer": lambda frame: frame + bytes.fromhex("deadbeef 01 07 69a59860 1f9add3739 00 deadbeef"),
    "offload": lambda frame: frame[:16] + bytes(2) + frame[18:50] + bytes(2) + frame[52:],
    "IP options": lambda frame: ipv4(TCP, frame[34:], frame[26:34], options=b"\x01\x01\x01\x00"),
    "TCP options": with_tcp_options,
    "IPv6": as_ipv6,
    "IPv6 with a trailer": lambda frame: as_ipv6(frame) + bytes(16),
    "IPv6 extensions": partial(as_ipv6, protocol=0, extensions=_EXTENSIONS),
    "IPv6 offload": partial(as_ipv6, length=0),
    "ERSPAN III bare IP": lambda frame: gre("1000 22eb 00000001 2064 0001 00000000 0000 0806", frame[14:]),
}
WRAPS = {name: (ETHERNET, wrap) for name, wrap in ETHERNET_WRAPS.items()} | {
    "raw IP": (RAW_IP, lambda frame: frame[14:]),
    "raw IPv4": (228, lambda frame: frame[14:]),
    "raw IPv6": (229, lambda frame: as_ipv6(frame)[14:]),
    "BSD loopback": (0, lambda frame: b"\2\0\0\0" + frame[14:]),
    "BSD loopback, IPv6": (0, lambda frame: b"\x1e\0\0\0" + as_ipv6(frame)[14:]),
    "OpenBSD loopback": (108, lambda frame: b"\0\0\0\2" + frame[14:]),
    "SLL": (113, sll),
    "SLL and VLAN": (113, lambda frame: sll(inserted("8100 0064", frame))),
    "SLL2": (276, lambda frame: frame[12:14] + struct.pack(">2xIHBB8s", 2, 1, 0, 6, frame[6:12]) + frame[14:]),
}
"""For each form, its link type and a function of a plain Ethernet frame."""

CONTAINERS = {
    "pcap": pcap,
    "pcap, big-endian": partial(pcap, order=">"),
    "pcapng": pcapng,
    "pcapng, big-endian": partial(pcapng, order=">"),
    "pcapng in picoseconds from an offset": lambda records, link=ETHERNET: pcapng(
        records, link, resolution=12, offset=min(records)[0] // SECOND
    ),
    "pcapng in binary fractions": partial(pcapng, resolution=0x80 + 32),
    "pcapng with a negative offset": partial(pcapng, order=">", offset=-3600),
    "pcapng with obsolete blocks": partial(pcapng, obsolete=True),
}
"""Those that keep nanoseconds."""


def in_parts(*writers):
    """Captures appended to each other, each with a share of the records."""

    def write(records):
        size = -(-len(records) // len(writers))
        return b"".join(each(records[number * size :][:size]) for number, each in enumerate(writers))

    return write


ETHERNET_FILES = {
    "ERF": erf,
    "ERF with extension headers": partial(erf, kind=20, extensions=2),
    "ERF of IP": lambda records: erf(wrapped(records, lambda frame: frame[14:]), kind=22),
    "ERF after metadata and padding": lambda records: (
        erf_record(records[0][0], bytes(8), 27) + erf_record(0, bytes(40), 48) + erf(records)
    ),
    "ERF in a microsecond pcap": lambda records: pcap(as_erf(records), ERF, tick_ns=1000),
    "ERF in pcapng": lambda records: pcapng(as_erf(records, extensions=1), ERF),
    "appended pcaps": in_parts(pcap, pcap, lambda records: pcap([]) + pcap(records)),
    "appended pcaps that differ": in_parts(pcap, lambda records: pcap(wrapped(records, sll), 113, ">"), pcapng, pcap),
}
"""Files of plain Ethernet frames that keep nanoseconds."""


def wrapped(records, wrap):
    return [(time_ns, wrap(frame)) for time_ns, frame in records]


def fragments(frame, identification, size=64, version=4):
    """The IPv4 packet in an Ethernet frame, in pieces."""
    protocol, addresses, payload = frame[23], frame[26:34], frame[34:]
    for at in range(0, len(payload), size):
        piece, more = payload[at : at + size], at + size < len(payload)
        if version == 4:
            yield ipv4(protocol, piece, addresses, identification, more << 13 | at // 8)
        else:
            yield ipv6(44, struct.pack(">BxHI", protocol, at | more, identification) + piece, addresses)


def fragmented(records, arrange=list, identifications=None, **options):
    numbered = zip(records, identifications or count(), strict=False)
    return [(at, piece) for (at, frame), id in numbered for piece in arrange(list(fragments(frame, id, **options)))]

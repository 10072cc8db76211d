"""TCP segments as a nanosecond pcap of plain Ethernet, IP and TCP packets, with valid checksums."""

import struct
from collections.abc import Iterable, Iterator
from typing import BinaryIO

from dpkt import ethernet, in_cksum, ip, ip6, pcap, tcp

from ..analyzer.capture.packet import ACK, FILE, FLAGS, FLOW, FRAME, LACKING, PAYLOAD, SEQ, TIME, WRAP, Segment
from ..analyzer.stream.connection import FIN, SYN
from ..protocol.timing import SECOND
from ..sbe.inputs import InputError

_SNAP_LENGTH = 262_139
"""Just under the longest packet that Wireshark reads. No capture tool would choose it, so it marks an extract."""
_LONGEST_PAYLOAD = 262_016
_LONGEST_IP = 0xFFFF
_IPV4_HEADER, _TCP_HEADER = 20, 20
_WINDOW = 0xFFFF
_LOCAL_ADDRESS = b"\x02\x00"


def file_header(snap_length: int) -> bytes:
    return bytes(pcap.LEFileHdr(magic=pcap.TCPDUMP_MAGIC_NANO, snaplen=snap_length, linktype=pcap.DLT_EN10MB))


FILE_HEADER = file_header(_SNAP_LENGTH)


def packet_record(time_ns: int, frame: bytes, lacking: int = 0) -> bytes:
    return struct.pack("<4I", *divmod(time_ns, SECOND), len(frame), min(len(frame) + lacking, WRAP)) + frame


def _tcp_checksum(addresses: bytes, data: bytes) -> int:
    return int(in_cksum(addresses + len(data).to_bytes(4) + ip.IP_PROTO_TCP.to_bytes(4) + data))


def tcp_frame(flow: bytes, seq: int, ack: int, flags: int, payload: bytes, lacking: int = 0) -> bytes:
    """dpkt fills in lengths from the bytes at hand, so a packet that was cut short is packed header by header."""
    half = (len(flow) - 4) // 2
    source, target = flow[:half], flow[half:-4]
    ports = {"sport": int.from_bytes(flow[-4:-2]), "dport": int.from_bytes(flow[-2:])}
    transport = tcp.TCP(**ports, seq=seq & WRAP, ack=ack, flags=flags, win=_WINDOW)
    transport.sum = _tcp_checksum(flow[:-4], transport.pack_hdr() + payload)
    size = _TCP_HEADER + len(payload) + lacking + (_IPV4_HEADER if half == 4 else 0)
    length = size if size <= _LONGEST_IP else 0  # As segmentation offload leaves it.
    if half == 4:
        network = ip.IP(src=source, dst=target, p=ip.IP_PROTO_TCP, df=1)
        network.len = length
        network.sum = in_cksum(network.pack_hdr())
    else:
        network = ip6.IP6(src=source, dst=target, nxt=ip.IP_PROTO_TCP, hlim=64, plen=length)
    layer = ethernet.ETH_TYPE_IP if half == 4 else ethernet.ETH_TYPE_IP6
    link = ethernet.Ethernet(src=_LOCAL_ADDRESS + source[-4:], dst=_LOCAL_ADDRESS + target[-4:], type=layer)
    return b"".join((link.pack_hdr(), network.pack_hdr(), transport.pack_hdr(), payload))


def _frames(segment: Segment) -> Iterator[tuple[bytes, int]]:
    """Each with the number of its bytes that were not captured. There is one, unless the segment is too long."""
    seq, flags, payload = segment[SEQ], segment[FLAGS], segment[PAYLOAD]
    while len(payload) > _LONGEST_PAYLOAD:
        yield tcp_frame(segment[FLOW], seq, segment[ACK], flags & ~FIN, payload[:_LONGEST_PAYLOAD], 0), 0
        seq, flags, payload = seq + _LONGEST_PAYLOAD + bool(flags & SYN), flags & ~SYN, payload[_LONGEST_PAYLOAD:]
    yield tcp_frame(segment[FLOW], seq, segment[ACK], flags, payload, segment[LACKING]), segment[LACKING]


def write_pcap(file: BinaryIO, segments: Iterable[Segment]) -> int:
    """Returns the number of packets."""
    file.write(FILE_HEADER)
    packets = 0
    for segment in segments:
        if not 0 <= segment[TIME] // SECOND <= WRAP:
            raise InputError(f"{segment[FILE].path}: frame {segment[FRAME]}: pcap holds only the years 1970 to 2106")
        for frame, lacking in _frames(segment):
            file.write(packet_record(segment[TIME], frame, lacking))
            packets += 1
    return packets

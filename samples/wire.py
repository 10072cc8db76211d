"""TCP connections written as packets. scapy builds the headers, so the captures owe nothing to our own reader."""

import struct
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from scapy.layers.inet import IP, TCP
from scapy.layers.l2 import Ether
from scapy.utils import checksum

from ilinkcert.protocol.timing import SECOND

CLIENT, EXCHANGE = 0, 1
SEGMENT_SIZE = 1460
PCAP_HEADER = struct.pack("<IHHiIII", 0xA1B23C4D, 2, 4, 0, 0, 262144, 1)
"""Nanosecond pcap, Ethernet."""


class Packet(NamedTuple):
    time_ns: int
    source: tuple[str, int]
    target: tuple[str, int]
    flags: str
    seq: int
    ack: int
    payload: bytes = b""

    def ethernet(self):
        head = _headers(self.source, self.target, self.flags, len(self.payload))
        numbers = struct.pack(">II", self.seq % 2**32, self.ack % 2**32)
        tcp = head[34:38] + numbers + head[46:] + self.payload
        total = checksum(head[26:34] + struct.pack(">HH", 6, len(tcp)) + tcp)
        return head[:34] + tcp[:16] + struct.pack(">H", total) + tcp[18:]


@lru_cache(maxsize=4096)
def _headers(source, target, flags, size):
    """scapy takes a millisecond a packet, so it builds each distinct header once and the numbers are patched in."""
    ether = Ether(src=_mac(source[0]), dst=_mac(target[0]))
    ip = IP(src=source[0], dst=target[0], flags="DF", len=40 + size)
    return bytes(ether / ip / TCP(sport=source[1], dport=target[1], flags=flags, window=65535, chksum=0))


def _mac(address):
    return "02:00:" + ":".join(f"{int(part):02x}" for part in address.split("."))


def pcap_record(time_ns, frame):
    return struct.pack("<IIII", *divmod(time_ns, SECOND), len(frame), len(frame)) + frame


def write_pcap(path, packets):
    path = Path(path)
    path.write_bytes(PCAP_HEADER + b"".join(pcap_record(packet.time_ns, packet.ethernet()) for packet in packets))
    return path


class Wire:
    """A clock and the packets seen so far. A packet's frame number is its position, counted from 1."""

    def __init__(self, start_ns, pace_ns):
        self.now = start_ns
        self.pace_ns = pace_ns
        self.packets = []

    def wait(self, seconds):
        """Time passes, and nobody sends anything."""
        self.now += round(seconds * SECOND)

    def write(self, path):
        return write_pcap(path, self.packets)


class Connection:
    """One TCP connection. Each packet acknowledges all that the other side has sent."""

    def __init__(self, wire, client, exchange):
        self.wire = wire
        self.ends = client, exchange
        self.next = [wire.now // 1000 % 2**32, wire.now // 777 % 2**32]
        self.packet(CLIENT, "S")
        self.packet(EXCHANGE, "SA")
        self.packet(CLIENT, "A")

    def packet(self, side, flags, payload=b"", unseen=0):
        wire = self.wire
        wire.now += wire.pace_ns
        ack = self.next[1 - side] - unseen if "A" in flags else 0
        wire.packets.append(
            Packet(wire.now, self.ends[side], self.ends[1 - side], flags, self.next[side], ack, payload)
        )
        self.next[side] += len(payload) + ("S" in flags or "F" in flags)
        return len(wire.packets)

    def send(self, side, data, size=SEGMENT_SIZE, unseen=0):
        """Returns the frame number of the last packet. `unseen` bytes of the other side's are still in flight."""
        return [self.packet(side, "PA", data[at : at + size], unseen) for at in range(0, len(data), size)][-1]

    def close(self, side):
        self.packet(side, "FA")
        self.packet(1 - side, "FA")
        self.packet(side, "A")

    def reset(self, side):
        self.packet(side, "RA")

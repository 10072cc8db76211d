"""What the capture readers yield. These are plain tuples, since there is one for every packet."""

import ipaddress
from collections import Counter
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Final, NamedTuple

from ..notes import Place

MAX_RECORD_BYTES = 16 << 20
PACKET_BLOCK = 6
LATEST_NS = (1 << 63) - 1
"""The latest time that tables can hold, in the year 2262."""


@dataclass(eq=False)
class CaptureFile:
    path: str
    start_ns: int | None = None
    """The time of the first packet; None if there is none."""
    size: int = 0
    bytes_read: int = 0
    sha256: str | None = None
    packets: int = 0
    frames: int = 0
    """The last frame number; some records take one although they hold no packet."""
    untimed: bool = False
    """No timer can be judged by its times."""
    shift_ns: int = 0
    """What is added to its times, since another file shows that its clock is wrong."""
    rewinds: bool = False
    """It is several captures appended to each other, and not in the order of their times."""
    remarks: dict[str, str] = field(default_factory=dict)
    """For each kind of note that reading it has earned, the detail."""
    garbled: bool = False
    """Its compression is damaged, so even what came before the damage showed may have unpacked wrongly."""
    location: str = ""
    """The absolute path, which means the same in another process."""
    opened: "Iterator[Record] | None" = None
    """The packets of a pipe, which cannot be opened a second time."""
    express: bool = False
    """From now on its reader may give the common TCP packets as batches of segments, and leave out the common UDP."""
    udp_ports: Counter[int] = field(default_factory=Counter)
    """How many packets were left out, by their port."""


class Form(NamedTuple):
    """How the records of a pcap or pcapng file are laid out."""

    order: str
    link_type: int
    header_size: int
    high_ns: int
    low_ns: int
    """A record's time is two words, in these units."""
    offset_ns: int = 0
    interfaces: frozenset[int] = frozenset()
    """For pcapng's blocks, the interfaces that have this form."""


Packet = tuple[int, int, CaptureFile, int, bytes, int]
"""Time, frame number, file, link type, captured bytes, length on the wire."""

Segment = tuple[int, int, CaptureFile, bytes, int, int, int, bytes, int, int]
"""Time, frame number, file, flow, sequence number, acknowledgement, flags, payload, payload bytes not captured, VLAN.

A flow is the source address, target address, source port and target port, as on the wire.
"""
TIME: Final = 0
FRAME: Final = 1
FILE: Final = 2
FLOW: Final = 3
SEQ: Final = 4
ACK: Final = 5
FLAGS: Final = 6
PAYLOAD: Final = 7
LACKING: Final = 8
VLAN: Final = 9

Batch = list[Segment]
Record = Packet | Batch

Part = Generator[Record, None, bytes]
"""The packets of one capture. It returns the first bytes of the next, where several were appended to each other."""

FIN, SYN, RST, ACKED = 0x01, 0x02, 0x04, 0x10
WRAP = 0xFFFFFFFF


@lru_cache(maxsize=1 << 14)
def reverse(flow: bytes) -> bytes:
    half = (len(flow) - 4) // 2
    return flow[half:-4] + flow[:half] + flow[-2:] + flow[-4:-2]


def source_address(flow: bytes) -> str:
    return str(ipaddress.ip_address(flow[: (len(flow) - 4) // 2]))


def first_byte(segment: Segment) -> int:
    return (segment[SEQ] + 1) & WRAP if segment[FLAGS] & SYN else segment[SEQ]


def span(segment: Segment) -> int:
    """How many sequence numbers a segment uses from its first byte on."""
    return len(segment[PAYLOAD]) + segment[LACKING] + (segment[FLAGS] & FIN)


def place_of(segment: Segment | Packet) -> Place:
    return Place(segment[2].path, segment[1], segment[0])


class Damage(Exception):
    """The file cannot be read beyond this point."""


class CutOff(Damage):
    """The file ends inside a record."""


class Garbled(Damage):
    """Its compression is damaged."""


def extended(buffer: bytes, size: int, chunks: Iterator[bytes]) -> bytes:
    """`buffer` with further chunks until it has `size` bytes, or the file ends."""
    parts, have = [buffer], len(buffer)
    while have < size and (chunk := next(chunks, None)) is not None:
        parts.append(chunk)
        have += len(chunk)
    return b"".join(parts)


def distance(start: int, end: int) -> int:
    """How far sequence number `end` lies after `start`; negative if before."""
    return ((end - start + 0x80000000) & WRAP) - 0x80000000

"""What the capture readers yield. These are plain tuples, since there is one for every packet."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Final

from ..notes import Place

MAX_RECORD_BYTES = 16 << 20
SECOND = 1_000_000_000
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
    untimed: bool = False
    garbled: bool = False
    """Its compression is damaged, so even what came before the damage showed may have unpacked wrongly."""
    location: str = ""
    """The absolute path, which means the same in another process."""
    opened: "Iterator[Packet] | None" = None
    """The packets of a pipe, which cannot be opened a second time."""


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

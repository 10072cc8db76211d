"""A TCP connection and its two streams."""

from collections import deque
from typing import Any, NamedTuple

from ..capture.packet import ACKED, FIN, LACKING, PAYLOAD, RST, SYN, TIME, WRAP, Segment, reverse, source_address

__all__ = ["ACKED", "FIN", "RST", "SYN", "WRAP", "Connection", "Endpoint", "Stream", "reverse"]

_NOTHING_KEPT: deque[Segment] = deque(maxlen=0)


class Endpoint(NamedTuple):
    address: str
    port: int

    def __str__(self) -> str:
        return f"[{self.address}]:{self.port}" if ":" in self.address else f"{self.address}:{self.port}"


class Stream:
    """One direction of a connection."""

    __slots__ = (
        "connection",
        "finished",
        "flow",
        "framing",
        "from_start",
        "head",
        "last",
        "next",
        "peer",
        "previous",
        "recent",
        "seen",
        "start",
        "wanted",
    )
    peer: "Stream"

    def __init__(self, connection: "Connection", flow: bytes) -> None:
        self.connection = connection
        self.flow = flow
        self.start = self.next = -1
        """The first sequence number and the next one to deliver; -1 until they are known."""
        self.from_start = False
        """Whether `start` is the stream's very first byte."""
        self.seen = False
        """Whether the capture holds any packet of this direction."""
        self.finished = False
        self.head = b""
        """The first few bytes from `start` on."""
        self.last: Segment | None = None
        """The latest segment with new bytes."""
        self.recent = _NOTHING_KEPT
        """The last few of them, to compare their copies with; kept for iLink 3 only."""
        self.previous: tuple[int, int] | None = None
        """The numbers used by the connection that had these ports before."""
        self.framing: Any = None
        self.wanted = True
        """Whether anything is to be done with its bytes, beyond following their numbers."""

    @property
    def source(self) -> Endpoint:
        return Endpoint(source_address(self.flow), int.from_bytes(self.flow[-4:-2]))

    @property
    def route(self) -> bytes:
        """Both addresses and the target's port: what a client's connections to one gateway have in common."""
        return self.flow[:-4] + self.flow[-2:]

    @property
    def ports(self) -> set[bytes]:
        """Each address with the target's port. A Session ID keeps its port when either end fails over."""
        half, port = (len(self.flow) - 4) // 2, self.flow[-2:]
        return {self.flow[:half] + port, self.flow[half:-4] + port}


class Connection:
    __slots__ = ("closed_at", "first", "holes", "initiator", "link", "settled_at", "skew", "streams")

    def __init__(self, flow: bytes, first: Segment) -> None:
        self.streams = forward, backward = Stream(self, flow), Stream(self, reverse(flow))
        forward.peer, backward.peer = backward, forward
        self.first: Segment = (*first[:PAYLOAD], b"", *first[LACKING:])
        self.initiator: Stream | None = None
        self.closed_at: int | None = None
        self.settled_at = 0
        """The last time TCP was seen repairing a loss. Until then a message may have been held up in the network."""
        self.skew = 0
        """How far apart the clocks of the two directions have been seen to be."""
        self.holes = 0
        self.link: Any = None
        """Set once the connection has shown itself to be iLink 3."""

    def outline(self) -> "Connection":
        """A copy with the TCP numbers alone."""
        copy = Connection(self.streams[0].flow, self.first)
        copy.closed_at = self.closed_at
        for stream, twin in zip(self.streams, copy.streams, strict=True):
            for name in ("start", "next", "from_start", "seen", "finished", "head"):
                setattr(twin, name, getattr(stream, name))
            if stream is self.initiator:
                copy.initiator = twin
        return copy

    @property
    def opened_at(self) -> int:
        return self.first[TIME]

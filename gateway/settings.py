"""What a gateway is told at the start, and what it asks of the sockets."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from ..rules.instruments import Instrument
from ..rules.signatures import Keys


class Role(Enum):
    """The address that a client connects to."""

    PRIMARY = "primary"
    BACKUP = "backup"
    SERVICE = "service"


class Send(NamedTuple):
    """One TCP write."""

    connection: int
    data: bytes


class Close(NamedTuple):
    connection: int
    reset: bool


@dataclass(frozen=True)
class Settings:
    keys: Keys | None = None
    """Without them, any signature is accepted."""
    instruments: Mapping[int, Instrument] | None = None
    """Without them, any SecurityID is accepted."""
    seed: int = 0
    """Varies gaps and fills. Any but 0 also cuts and joins frames at random."""
    market: str | None = None
    """By default, that of the running test's suite, or else futures."""
    rate_limits: bool = False
    """Whether to enforce CME's limits on messages a second."""
    max_connections: int = 512
    """One more closes the oldest that is not established, or else is refused."""
    max_sessions: int = 256
    """One more makes the gateway forget the oldest that is not connected, or else is refused."""
    max_unsent_bytes: int = 8 << 20
    """For each connection. Whoever owns the socket drops a client that leaves more than this unread."""
    max_orders: int = 50_000
    """Working orders and quotes. One more cancels the oldest of the session that has the most."""
    max_history: int = 100_000
    """Messages kept for replay. Beyond it, the session that has the most loses its oldest."""

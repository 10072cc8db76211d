"""Who talked to whom, and how much: one summary for each session and week."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from .notes import Place

PERCENTILES = (50, 90, 99, 100)


class Milestone(NamedTuple):
    kind: str
    """connect, negotiated, established, refused, terminate, disconnect, gap, request, not-applied, lapse or hole."""
    place: Place
    direction: str
    connection: str
    detail: str


@dataclass
class OperatorSummary:
    """What one SenderID did in a session. A replayed report or a resent request counts once."""

    name: str | None
    first_ns: int
    last_ns: int
    accounts: list[str] = field(default_factory=list)
    has_unknown_account: bool = False
    """Whether the capture lacks the party details of some request."""
    locations: list[str] = field(default_factory=list)
    manual_orders: int = 0
    automated_orders: int = 0
    """New orders, and sides of crosses."""
    manual_requests: int = 0
    automated_requests: int = 0
    """Messages of every kind."""
    replaces: int = 0
    cancels: int = 0
    mass_cancels: int = 0
    mass_quotes: int = 0
    quote_cancels: int = 0
    fills: int = 0
    filled_quantity: int = 0
    """Without the legs of spreads, and before busts and corrections."""
    busts: int = 0
    corrections: int = 0
    eliminations: int = 0
    rejects: Counter[str] = field(default_factory=Counter)
    unsolicited_cancels: Counter[str] = field(default_factory=Counter)


@dataclass
class SessionSummary:
    label: str
    first_ns: int
    last_ns: int
    session: str | None = None
    firm: str | None = None
    systems: list[tuple[str, str, str]] = field(default_factory=list)
    """Name, version and vendor, as given in Establish."""
    clients: list[str] = field(default_factory=list)
    gateways: list[str] = field(default_factory=list)
    uuids: list[int] = field(default_factory=list)
    """Each of these lists stops at MAX_LISTED."""
    connections: int = 0
    sent: Counter[str] = field(default_factory=Counter)
    received: Counter[str] = field(default_factory=Counter)
    """Messages from the client and from the exchange, by template name."""
    rejects: Counter[str] = field(default_factory=Counter)
    gaps: int = 0
    messages_missed: int = 0
    not_applied: int = 0
    lapses: int = 0
    peak_rate: int = 0
    """The most messages that the client sent in one second of the clock."""
    rate: dict[int, tuple[int, int]] = field(default_factory=dict)
    """For each bucket's start in seconds since 1970: the messages sent and received in it."""
    rate_seconds: int = 1
    acknowledged: int = 0
    latency_ns: dict[int, int] = field(default_factory=dict)
    """New order to acknowledgement, by percentile. Beyond MAX_LATENCIES orders, all but 100 are from a sample."""
    timeline: list[Milestone] = field(default_factory=list)
    milestones: int = 0
    """How many there were; `timeline` keeps the first MAX_TIMELINE."""
    operators: list[OperatorSummary] = field(default_factory=list)

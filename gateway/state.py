"""What the exchange keeps about connections, sessions, messages and orders."""

from collections import OrderedDict, deque
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum, auto
from typing import Any, NamedTuple

from ..protocol.values import FAK, FOK
from .settings import Role
from .wire import CATALOG, Fields


class Stage(Enum):
    CONNECTED = auto()
    NEGOTIATED = auto()
    ESTABLISHED = auto()
    STANDBY = auto()
    TERMINATING = auto()
    """The exchange has sent Terminate, and waits for the client's."""
    CLOSED = auto()


@dataclass(eq=False, slots=True)
class Stream:
    """The numbers of one UUID."""

    uuid: int
    published: int = 0
    expected: int = 1
    highest: int = 0
    """The highest number that the client has used."""
    unapplied_to: int = 0
    """The last number that a NotApplied has named."""
    established: bool = False


@dataclass(eq=False, slots=True)
class Session:
    """One Session and Firm on the trading gateways, or on the Service Gateway."""

    name: str
    firm: str
    stream: Stream = field(default_factory=lambda: Stream(0))
    earlier: dict[int, Stream] = field(default_factory=dict)
    last_published: Stream = field(default_factory=lambda: Stream(0))
    history: OrderedDict[tuple[int, int], bytes] = field(default_factory=OrderedDict)
    """Frames by UUID and number."""
    undelivered: set[tuple[int, int]] = field(default_factory=set)
    timestamp: int = 0
    """That of its last logon."""
    version: int = CATALOG.newest
    link: "Link | None" = None
    standby: "Link | None" = None
    failed: Role | None = None
    """The host that a test has taken down."""
    promoted: bool = False
    """Whether the backup host is its primary."""
    withholding: bool = False
    bad_logons: deque[int] = field(default_factory=lambda: deque(maxlen=5))
    locked_until: int = 0
    working: OrderedDict[int, "Order"] = field(default_factory=OrderedDict)
    named: dict[str | tuple[int, int], "Order"] = field(default_factory=dict)
    """Working orders by ClOrdID, and quotes by instrument and side."""
    guarded: dict[tuple[int, int, int], dict[int, "Order"]] = field(default_factory=dict)
    """Working orders by self-match id, instrument and side."""
    protected: bool = False
    blocked: set[str | None] = field(default_factory=set)
    """The groups in which another session has blocked its quotes; None is every group."""

    @property
    def owner(self) -> str:
        """As OrigOrderUser writes it."""
        return self.name + self.firm


@dataclass(eq=False, slots=True)
class Replay:
    stream: Stream
    slices: deque[list[int]]
    due: int
    shortfall: int
    """How many fewer messages it has than the Retransmission announced."""
    sent: int = 0


@dataclass(eq=False, slots=True)
class Link:
    """One TCP connection."""

    id: int
    role: Role
    due: int
    """When it is closed, while it is not established."""
    stage: Stage = Stage.CONNECTED
    session: Session | None = None
    uuid: int = 0
    version: int = CATALOG.newest
    unread: bytes = b""
    unsent: list[bytes] = field(default_factory=list)
    unsent_bytes: int = 0
    interval: int = 0
    heard_at: int = 0
    spoke_at: int = 0
    warned: bool = False
    silent_until: int = 0
    was_standby: bool = False
    owes_terminate: bool = False
    """The exchange has refused a logon with Terminate, which the client may answer."""
    definitions: list["Message"] = field(default_factory=list)
    """On-demand party definitions that wait for their request."""
    replay: Replay | None = None
    rates: dict[str, tuple[int, int]] = field(default_factory=dict)
    """For each class of message, when its window closes and how many it has had."""

    @property
    def is_up(self) -> bool:
        return self.stage is Stage.ESTABLISHED or self.stage is Stage.STANDBY


@dataclass(eq=False, slots=True)
class Message:
    """One message of either side, or an event of a test."""

    kind: str
    fields: Fields
    link: Link | None
    session: Session | None
    template: int = 0
    from_client: bool = False
    order: "Order | None" = None
    request: "Message | None" = None
    definitions: tuple["Message", ...] = ()
    marks: tuple[str, ...] = ()
    """The facts of a definition that are true of it, such as `resend` or `promotion`."""
    refused: bool = False
    opened: tuple["Order", ...] = ()

    def __getitem__(self, name: str) -> Any:
        return self.fields.get(name)


class Leg(NamedTuple):
    security: int
    side: int
    ratio: int


@dataclass(eq=False, slots=True)
class Order:
    """An order, one side of a cross, or one side of a quote."""

    id: int
    session: Session
    name: str | tuple[int, int]
    fields: Fields
    """As its reports echo them."""
    opener: Message
    definition: Message | None
    """Its on-demand party details."""
    leaves: int
    filled: int = 0
    status: str = "0"
    mitigated: bool | None = None
    self_match_id: int | None = None
    trades: deque["Trade"] | None = None

    @property
    def is_quote(self) -> bool:
        return self.opener.kind == "mass-quote"

    @property
    def is_immediate(self) -> bool:
        return self.fields.get("TimeInForce") in (FAK, FOK)

    @property
    def price(self) -> Decimal:
        price: Decimal = self.fields["Price"]
        return price


@dataclass(eq=False, slots=True)
class Trade:
    """A fill, as last reported."""

    fields: Fields
    legs: list[Fields]
    busted: bool = False


class Refusal(Exception):
    """The exchange turns a request down with a message of this kind."""

    def __init__(self, kind: str, code: int, text: str, tag: int | None = None) -> None:
        self.kind, self.code, self.text, self.tag = kind, code, text, tag

"""One iLink 3 connection: how far its logon has got, and its keep-alive clocks."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import TYPE_CHECKING

from ...protocol.timing import LONGEST_INTERVAL_NS, SECOND
from ..capture.packet import FILE
from ..message import Event, Message, Moment
from ..selection import Selection
from ..stream.connection import Stream
from .flow import Flow

if TYPE_CHECKING:
    from .parties import Parties
    from .session import Session

_USUAL_TOLERANCE_NS = SECOND // 2


@dataclass(frozen=True)
class Settings:
    tolerance_ns: int | None = None
    segments: dict[str, str] = field(default_factory=dict)
    """For a gateway's address, the name of its market segment."""
    files_missing: bool = False
    """Some file could not be read, so whole connections may be absent."""
    selection: Selection = field(default_factory=Selection)
    pair_replies: bool = False
    """Set `Message.request`, which tests need and rules do not."""


class Phase(Enum):
    UNKNOWN = auto()
    CONNECTED = auto()
    NEGOTIATING = auto()
    NEGOTIATED = auto()
    ESTABLISHING = auto()
    ESTABLISHED = auto()
    TERMINATED = auto()


class Link:
    session: "Session"

    def __init__(self, client: Stream, guessed: bool, settings: Settings, parties: "Parties") -> None:
        self.connection = client.connection
        self.client_stream = client
        self.client, self.gateway = client.source, client.peer.source
        self.label = f"{self.client} to {self.gateway}"
        self.guessed = guessed
        """Nothing has shown yet which side is the client."""
        self.settings = settings
        self.parties = parties
        self.unseen: Moment | None = None
        """The first hole in a direction of which no packet had been captured yet."""
        self.from_start = client.from_start
        self.phase = Phase.CONNECTED if client.from_start else Phase.UNKNOWN
        self.closed: Moment | None = None
        self.backup = False
        self.promotion: Message | None = None
        self.joined_late = False
        """Its first messages may be missing: it has no TCP handshake, and does not begin with a logon."""
        self.spoken = False
        self.flow: Flow | None = None
        self.uuid_sure = False
        """Whether no logon can have been missed since `flow` was learnt."""

        self.logon: Message | None = None
        """The client's latest Negotiate or Establish."""
        self.logon_reply: Message | None = None
        self.negotiated: int | None = None
        """The UUID accepted on this connection and not yet established."""
        self.established: Message | None = None
        self.resumed_too_high = False
        """Its Establish named a higher number than the capture has seen the client reach."""
        self.follows_an_outage = False
        """Shortly before its logon was refused, a connection of this Session and Firm may have broken off."""
        self.terminate: Message | None = None
        """The Terminate that began the ending, from either side."""
        self.unjudged_gap: Message | None = None
        """It showed a gap that stayed open, but which may have been recovered where the capture cannot see."""
        self.cut_off = False
        """The capture ends, or loses it, while it is still open."""

        self.interval: int | None = None
        self.last_client: Message | None = None
        self.last_exchange: Message | None = None
        """Each side's latest message; None while a later one may have been lost."""
        self.exchange_warning: Message | None = None
        """The exchange's lapse warning, until the client sends anything."""
        self.client_warning: Message | None = None
        """The client's lapse warning, until the exchange sends anything."""
        self.client_lost_at = 0
        """The serial of the last hole in the client's stream, which may have held such a warning."""
        self.silence: Moment | None = None
        self.calm_until = 0
        """Until this time, a business message with the expected number needs no look at timers or open duties."""

        self.definitions: list[Message] = []
        """On-demand party definitions that await their business message."""
        self.definitions_sure = False
        self._named: tuple[object, frozenset[str]] | None = None

    @property
    def names(self) -> frozenset[str]:
        """Whatever a user may call it by, in lower case."""
        state = self.session.identity, self.flow and self.flow.uuid, self.logon
        if self._named is None or self._named[0] != state:
            session, firm = self.session.identity or ("", "")
            ends = (self.client, self.client.address, self.gateway, self.gateway.address, self.session.segment)
            uuid = self.logon["UUID"] if self.logon else state[1]
            names = (*ends, uuid, self.label, self.session.label, session, session + firm, f"{session}/{firm}")
            self._named = state, frozenset(str(name).casefold() for name in names if name)
        return self._named[1]

    @property
    def live(self) -> bool:
        return self.closed is None and self.phase in (Phase.ESTABLISHED, Phase.UNKNOWN)

    @property
    def unfinished(self) -> bool:
        """Logged on or logging on, as far as the capture shows."""
        return self.closed is None and self.phase not in (Phase.CONNECTED, Phase.TERMINATED)

    @property
    def two_sided(self) -> bool:
        return self.client_stream.seen and self.client_stream.peer.seen

    @property
    def logged_on_at(self) -> int:
        return self.established.at if self.established else self.connection.opened_at

    @property
    def patience(self) -> int:
        """The keep-alive interval, or the longest there is."""
        return self.interval or LONGEST_INTERVAL_NS

    @property
    def tolerance(self) -> int:
        chosen = self.settings.tolerance_ns
        return min(_USUAL_TOLERANCE_NS, self.patience // 20) if chosen is None else chosen

    def elapsed(self, since: Event, now: Event, not_before: int = 0) -> int:
        """The time that the other side has surely had since an event: not while logged off, nor while TCP was stuck."""
        if since.segment[FILE].untimed or now.segment[FILE].untimed:
            return 0
        return now.at - max(since.at, not_before, self.logged_on_at, self.connection.settled_at) - self.connection.skew

    def outlasts(self, intervals: int, since: Event, now: Event, not_before: int = 0) -> bool:
        return self.elapsed(since, now, not_before) > intervals * self.patience + self.tolerance

    def reaches(self, intervals: int, since: Event, now: Event) -> bool:
        """Whether about this many intervals have passed, for a side that acts on its own timer."""
        return self.elapsed(since, now) >= max(intervals * self.patience - self.tolerance, 1)

    def crossed(self, message: Message, earlier: Message) -> bool:
        """Whether the client can have sent `message` before it had read `earlier`."""
        return not message.acknowledges(earlier) or self.elapsed(earlier, message) <= self.tolerance

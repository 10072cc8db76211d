"""The records of session state. They point at each other, so they share a module; the tracker alone moves them on.

A `Session` has `Link`s, a `Numbering` for each UUID, and `Gap`s. Each of these keeps the `Message`s that it rests on,
and each message knows its link. None always means that the capture cannot tell.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import chain, islice
from typing import TYPE_CHECKING, NamedTuple, Protocol

from ...protocol.timing import LONGEST_INTERVAL_NS, SECOND
from ...protocol.week import week_of
from .. import message as framed
from ..capture.packet import FILE, TIME, Segment, place_of
from ..notes import Place
from ..stream.connection import Connection, Stream
from .orders import Book, Order
from .ranges import Ranges
from .settings import Settings

MAX_NUMBERINGS = 16
RECENT_REQUESTS = 128
MAX_UUIDS = 100_000

_PAIRED_REQUESTS = 20_000
_REPLIES_KEPT = 16
_USUAL_TOLERANCE_NS = SECOND // 2

if TYPE_CHECKING:

    class Message(framed.Message):
        """The framer's own class, with the types of what the tracker attaches to it."""

        link: "Link"
        order: Order | None
        request: "Message | None"
        definitions: "Sequence[Message]"

else:
    Message = framed.Message


class Moment:
    """Something that happens in a session without being a message of its own."""

    GAP, GAP_CLOSED, SILENCE, DISCONNECT, HOLE, JUNK = "gap", "gap-closed", "silence", "disconnect", "hole", "junk"

    serial = 0
    size = 0
    """Messages in a gap, or bytes in a hole."""
    since = 0
    """The earliest time at which a hole's bytes can have been sent. It may show only much later."""
    detail = ""
    over = False
    """A silence that the exchange has since broken."""

    def __init__(self, kind: str, link: "Link", from_client: bool, segment: Segment, cause: Message | None = None):
        self.kind = kind
        self.link = link
        self.from_client = from_client
        self.segment = segment
        self.cause = cause
        self.at = cause.at if cause else segment[TIME]

    @property
    def place(self) -> Place:
        return place_of(self.segment)


Event = Message | Moment


def is_lapse_warning(message: Message) -> bool:
    return bool(message["KeepAliveIntervalLapsed"] == 1)


class PartyRegister(Protocol):
    def define(self, message: Message) -> None: ...

    def definitions_of(self, message: Message) -> list[Message | None]: ...


class Phase(Enum):
    UNKNOWN = auto()
    CONNECTED = auto()
    NEGOTIATING = auto()
    NEGOTIATED = auto()
    ESTABLISHING = auto()
    ESTABLISHED = auto()
    TERMINATED = auto()


class Link:
    """One iLink 3 connection: how far its logon has got, and its keep-alive timers."""

    session: "Session"

    def __init__(self, client: Stream, guessed: bool, settings: Settings, parties: PartyRegister) -> None:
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
        self.numbering: Numbering | None = None
        self.uuid_sure = False
        """Whether no logon can have been missed since `numbering` was learnt."""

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
        state = self.session.identity, self.numbering and self.numbering.uuid, self.logon
        if self._named is None or self._named[0] != state:
            session, firm = self.session.identity or ("", "")
            ends = (self.client, self.client.address, self.gateway, self.gateway.address, self.session.market_segment)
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


def is_explained(connection: Connection) -> bool:
    """Whether the capture shows whose it is, or that it is nobody's."""
    if connection.link:
        return connection.link.session.identity is not None
    return connection.initiator is not None and connection.closed_at is not None and not connection.holes


def may_go_on(link: Link) -> bool:
    """Whether it is logged on or logging on. After a refusal the client may try again, until the connection closes."""
    was_refused = link.logon is not None and link.logon_reply is not None and link.established is None
    return link.unfinished or (link.closed is None and was_refused)


class Suspect(NamedTuple):
    """A connection on which a session may have carried on, unseen, between two of its logons."""

    connection: Connection
    resumption: Message
    """The EstablishmentAck or promotion that came after its opening."""

    @property
    def hides_traffic(self) -> bool:
        """This can clear up later, as when another market segment's logon was only under way."""
        other: Link | None = self.connection.link
        if other is None or other.session.identity is None:
            return not is_explained(self.connection)
        if other.session.identity != self.resumption.link.session.identity:
            return False
        heard_since = other.last_exchange is not None and other.last_exchange.serial > self.resumption.serial
        return self.connection.holes > 0 or (may_go_on(other) and not heard_since)


@dataclass(eq=False)
class Unapplied:
    """A NotApplied, and how far the client has got with it."""

    notice: Message
    first: int
    answered: bool = False
    overdue: bool = False
    gap_fill: Message | None = None
    """The client's latest Sequence in answer, until its next business message."""


class Numbering:
    """Both sides' sequence numbers under one UUID, and what is open on them."""

    def __init__(self, uuid: int | None, negotiated: bool = False) -> None:
        first = 1 if negotiated else None
        self.uuid = uuid
        self.unused = negotiated
        """Negotiated in the capture, and not yet established."""

        self.client_next = first
        self.high_water = 0
        """Where the client's numbering stood before it last went back. Anything below is a resend."""
        self.confirmed = 0
        """The client's highest number that the exchange is known to have applied."""
        self.may_rewind = not negotiated
        """Unseen by the capture, the exchange may have asked the client to go back, or not counted a message."""
        self.doubted_serial = 0
        self.unapplied: Unapplied | None = None

        self.exchange_next = first
        self.received_from = first
        """From this number on, whatever is in no gap reached the client."""
        self.final = False
        """The exchange has announced the last number of this UUID."""

    def allow_rewind(self, serial: int) -> None:
        self.may_rewind, self.doubted_serial = True, serial

    def rewind(self, number: int) -> None:
        self.high_water = max(self.high_water, self.client_next or 0)
        self.client_next = number


@dataclass(eq=False)
class Gap:
    """Numbers of the exchange's that the client has been shown to lack."""

    numbering: Numbering
    shown_by: Message
    missing: Ranges
    owed: Ranges
    """What the client has still to ask for: the missing numbers, less those that the exchange or a fault wrote off."""
    proved: bool
    """False if the client may have had them where the capture could not see."""
    suspects: list[Suspect] = field(default_factory=list)
    slow_replay: "Retransmit | None" = None
    """A replay that only a heartbeat interrupted, so the client may be waiting for it to go on."""

    @property
    def is_sure(self) -> bool:
        return self.proved and not any(suspect.hides_traffic for suspect in self.suspects)

    def lacks(self, numbering: Numbering | None, numbers: range) -> bool:
        return self.numbering is numbering and self.missing.overlaps(numbers)

    def may_await_a_replay(self, now: Event) -> bool:
        request = self.slow_replay
        if request is None or request.message.link is not now.link or now.kind in ("terminate", Moment.DISCONNECT):
            return False
        return any(gap.lacks(request.numbering, request.numbers) for gap in now.link.session.gaps)


@dataclass(eq=False)
class Retransmit:
    """A RetransmitRequest whose replay has not ended."""

    message: Message
    numbering: Numbering
    numbers: range
    progress_at: int
    announced: bool = False
    replaying: bool = False
    overtaken: bool = False
    """A Sequence came before any of the replay. The client may ask again, and may as well go on waiting."""


class Session:
    """A Session and Firm on one market segment, across its connections."""

    def __init__(self, identity: tuple[str, str] | None, market_segment: str, link: Link) -> None:
        self.identity: tuple[str, str] | None = None
        """Session and Firm; None if the logon was not captured."""
        self.market_segment, self.label = market_segment, link.label
        if identity:
            self.name(identity)
        self.links: list[Link] = []
        """Those that may still be open."""
        self.week = week_of(link.connection.opened_at)

        self.accepted: dict[int, Message | None] = {}
        """Every UUID that the exchange has accepted; the latest few with the message that first did."""
        self.last_uuid: int | None = None
        self.last_uuid_week = self.week
        self.nameless_uuids: set[int] = set()
        """Those of a connection on its route whose logon came before the capture."""
        self.weeks_logged_on: set[int] = set()
        self.last_timestamp = 0
        self.earlier_week = False
        """Whether the capture has shown it in a week before this one."""
        self.leans_on_past = False
        """Set by whoever reaches a conclusion that an earlier week could have changed."""

        self.numberings: dict[int, Numbering] = {}
        self.gaps: list[Gap] = []
        self.retransmit: Retransmit | None = None
        self.replay_at = 0
        """When a replay last made progress or ended. A further request is not due before."""
        self.doubted = False
        """It may have had traffic since its last logon that the capture lacks."""
        self.primaries: list[Link] = []
        """This Session and Firm's primary connections, at any address, when its latest standby logged on."""
        self.twins: set[Session] = set()
        """Other addresses that may be this same segment, which makes its state stale whenever they log on."""
        self.has_lost_bytes = False
        self.logged_on_at = self.disconnected_at = 0
        self.broke_off_at: int | None = None
        """When the exchange last dropped it, or it gave up on a silent exchange."""
        self.recent: deque[Message] = deque(maxlen=_PAIRED_REQUESTS if link.settings.pair_replies else RECENT_REQUESTS)
        """The client's latest business messages."""
        self.book = Book()
        self.protection: Message | None = None
        """The exchange's notice that quote protection has tripped, until it is reset."""

    def name(self, identity: tuple[str, str]) -> None:
        self.identity, self.label = identity, f"{identity[0]}/{identity[1]}@{self.market_segment}"

    @property
    def live(self) -> bool:
        return any(link.live and not link.backup for link in self.links)

    def unfinished_besides(self, link: Link | None) -> list[Link]:
        """Connections, standbys apart, that may have gone on where the capture lacks them."""
        return [each for each in self.links if may_go_on(each) and not each.backup and each is not link]

    def latest_requests(self) -> Iterator[Message]:
        """Newest first."""
        return islice(reversed(self.recent), RECENT_REQUESTS)

    def accept(self, uuid: int, reply: Message) -> None:
        if len(self.accepted) >= MAX_UUIDS:
            self.accepted = dict(list(self.accepted.items())[MAX_UUIDS // 2 :])
        self.accepted.setdefault(uuid, reply)
        for old in islice(reversed(self.accepted), _REPLIES_KEPT, _REPLIES_KEPT + 1):
            self.accepted[old] = None
        self.last_uuid, self.last_uuid_week = uuid, self.week

    def has_used_one_below(self, uuid: int) -> bool:
        return any(0 < each < uuid for each in chain(self.accepted, self.numberings, self.nameless_uuids))

    def has_used(self, uuid: int) -> bool:
        return uuid in self.accepted or uuid in self.numberings or uuid in self.nameless_uuids

    def numbering(self, uuid: int) -> Numbering:
        return self.numberings.get(uuid) or self.add(Numbering(uuid))

    def add(self, numbering: Numbering) -> Numbering:
        if len(self.numberings) >= MAX_NUMBERINGS:
            del self.numberings[next(iter(self.numberings))]
        self.numberings[numbering.uuid or 0] = numbering
        return numbering

    def start_week(self, week: int, link: Link) -> None:
        """Only the UUIDs and the timestamp outlast a week."""
        self.week, self.earlier_week, self.links = week, True, [link]
        self.numberings, self.gaps, self.retransmit, self.protection, self.broke_off_at = {}, [], None, None, None
        self.book, self.twins = Book(), set()
        self.recent.clear()

    def confuse_with(self, other: "Session") -> None:
        if other is not self:
            self.twins.add(other)
            other.twins.add(self)
        self.doubted = other.doubted = True

    def take_over(self, other: "Session") -> None:
        """The other address was this same segment, which has failed over."""
        self.numberings = other.numberings | {
            uuid: numbering for uuid, numbering in self.numberings.items() if numbering.unused
        }
        self.gaps, self.book, self.protection = other.gaps, other.book, other.protection
        self.logged_on_at, self.disconnected_at = other.logged_on_at, other.disconnected_at
        self.doubted |= other.doubted
        for link in other.unfinished_besides(None):
            self.confuse_with(other)
            if link.numbering:
                link.numbering.unused = False
        other.numberings, other.gaps, other.book, other.retransmit, other.doubted = {}, [], Book(), None, True
        for link in other.links:
            link.numbering, link.uuid_sure, link.calm_until = None, False, 0

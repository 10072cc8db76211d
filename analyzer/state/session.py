"""A Session and Firm on one market segment, across its connections."""

from collections import deque
from collections.abc import Iterator
from itertools import chain, islice

from ...protocol.week import week_of as week_of
from ..message import Message
from .flow import Flow, Gap, Request
from .link import Link
from .orders import Book
from .traces import may_go_on

MAX_FLOWS = 16
RECENT_REQUESTS = 128
MAX_UUIDS = 100_000

_PAIRED_REQUESTS = 20_000
_REPLIES_KEPT = 16


class Session:
    def __init__(self, identity: tuple[str, str] | None, segment: str, link: Link) -> None:
        self.identity = identity
        """Session and Firm; None if the logon was not captured."""
        self.segment = segment
        self._first_link = link.label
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

        self.flows: dict[int, Flow] = {}
        self.gaps: list[Gap] = []
        self.request: Request | None = None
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

    @property
    def label(self) -> str:
        return f"{self.identity[0]}/{self.identity[1]}@{self.segment}" if self.identity else self._first_link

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
        return any(0 < each < uuid for each in chain(self.accepted, self.flows, self.nameless_uuids))

    def has_used(self, uuid: int) -> bool:
        return uuid in self.accepted or uuid in self.flows or uuid in self.nameless_uuids

    def flow(self, uuid: int) -> Flow:
        return self.flows.get(uuid) or self.add(Flow(uuid))

    def add(self, flow: Flow) -> Flow:
        if len(self.flows) >= MAX_FLOWS:
            del self.flows[next(iter(self.flows))]
        self.flows[flow.uuid or 0] = flow
        return flow

    def start_week(self, week: int, link: Link) -> None:
        """Only the UUIDs and the timestamp outlast a week."""
        self.week, self.earlier_week, self.links = week, True, [link]
        self.flows, self.gaps, self.request, self.protection, self.broke_off_at = {}, [], None, None, None
        self.book, self.twins = Book(), set()
        self.recent.clear()

    def confuse_with(self, other: "Session") -> None:
        if other is not self:
            self.twins.add(other)
            other.twins.add(self)
        self.doubted = other.doubted = True

    def take_over(self, other: "Session") -> None:
        """The other address was this same segment, which has failed over."""
        self.flows = other.flows | {uuid: flow for uuid, flow in self.flows.items() if flow.unused}
        self.gaps, self.book, self.protection = other.gaps, other.book, other.protection
        self.logged_on_at, self.disconnected_at = other.logged_on_at, other.disconnected_at
        self.doubted |= other.doubted
        for link in other.unfinished_besides(None):
            self.confuse_with(other)
            if link.flow:
                link.flow.unused = False
        other.flows, other.gaps, other.book, other.request, other.doubted = {}, [], Book(), None, True
        for link in other.links:
            link.flow, link.uuid_sure, link.calm_until = None, False, 0

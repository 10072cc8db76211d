"""The state that both layers share, and the only way out to a client."""

from collections import OrderedDict
from itertools import count
from random import Random
from typing import Protocol

from ..protocol.kinds import KIND_OF
from ..protocol.values import BACKUP, PRIMARY
from .listing import Listing
from .settings import Close, Settings
from .state import Link, Message, Order, Session, Stage
from .wire import Fields, encoder


class Observer(Protocol):
    """A test that is being played."""

    def amend(self, message: Message) -> None:
        """May set what the exchange is free to choose in a message that is about to go."""

    def note(self, message: Message) -> None:
        """The message has gone to the client, or has come and needs no answer."""

    def leaving(self, session: Session, link: Link) -> None:
        """The session has just lost this connection, and its orders still work."""


class Exchange:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.now = 0
        self.market = settings.market
        self.random = Random(settings.seed)
        self.next_id = count(1).__next__
        self.listing = Listing(settings.instruments)
        self.observer: Observer | None = None
        self.links: dict[int, Link] = {}
        self.sessions: dict[tuple[str, str, bool], Session] = {}
        """By Session, Firm, and whether it is on the Service Gateway."""
        self.orders: dict[int, Order] = {}
        self.ended: OrderedDict[int, Order] = OrderedDict()
        self.immediate: list[Order] = []
        """Fill-and-kill and fill-or-kill orders that have not yet been killed."""
        self.parties: OrderedDict[tuple[str, int], Fields] = OrderedDict()
        """Registered party details, by firm and id."""
        self.writers: dict[Link, Close | None] = {}
        """The connections that have something to send, or are to be closed."""
        self._kept = 0

    def write(self, link: Link, frame: bytes) -> bool:
        if link.stage is Stage.CLOSED or link.silent_until:
            return False
        self.writers.setdefault(link)
        link.unsent.append(frame)
        link.unsent_bytes += len(frame)
        link.spoke_at = self.now
        return True

    def send(self, link: Link, template: int, values: Fields, request: Message | None = None, mark: str = "") -> None:
        """A message of the session layer."""
        role = BACKUP if link.stage is Stage.STANDBY else PRIMARY
        values = {"UUID": link.uuid, "RequestTimestamp": self.now, "FaultToleranceIndicator": role} | values
        session = request.session if request else link.session
        message = Message(KIND_OF[template], values, link, session, template, request=request, marks=(mark,))
        if self.observer:
            self.observer.amend(message)
        if self.write(link, encoder(template, link.version)(values)) and self.observer:
            self.observer.note(message)

    def publish(
        self,
        session: Session,
        template: int,
        values: Fields,
        definition: Message | None = None,
        request: Message | None = None,
        order: Order | None = None,
    ) -> None:
        """A business message, which takes a number and is kept for replay. It takes over `values`."""
        if definition:
            self.publish(session, 519, dict(definition.fields), request=definition)
        stream, link = session.stream, session.link
        stream.published += 1
        session.last_published = stream
        values.update(SeqNum=stream.published, UUID=stream.uuid, PossRetransFlag=0)
        values["SendingTimeEpoch"] = values["TransactTime"] = values["RequestTime"] = self.now
        message = None
        if self.observer:
            message = Message(KIND_OF[template], values, link, session, template, order=order, request=request)
            self.observer.amend(message)
        key = stream.uuid, stream.published
        frame = session.history[key] = encoder(template, session.version)(values)
        if link is None or session.withholding or not self.write(link, frame):
            session.undelivered.add(key)
        elif self.observer and message:
            self.observer.note(message)
        self._kept += 1
        if self._kept > self.settings.max_history:
            self._trim_history()

    def _trim_history(self) -> None:
        """A twentieth at a time, so that it is seldom needed."""
        self._kept = sum(len(session.history) for session in self.sessions.values())
        while self._kept > self.settings.max_history * 0.95:
            largest = max(self.sessions.values(), key=lambda session: len(session.history))
            for _ in range(len(largest.history) // 20 + 1):
                largest.undelivered.discard(largest.history.popitem(last=False)[0])
                self._kept -= 1

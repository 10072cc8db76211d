"""Following orders by a ClOrdID or an OrderID.

The name that is asked for may come late in an order's life, so the capture is read twice: the first pass learns which
orders ever bear the name, and the second finds all their messages. A session's book tells apart the orders that are
working. The indexes here reach further: to orders that have ended, that predate the capture, or that have moved to
another gateway.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ..message import picks
from ..state.model import Message, Session
from ..state.tracker import Observer

MAX_REMEMBERED = 100_000
MAX_REQUESTS = 20_000

Birth = tuple[int, int | None]
"""The serial of the message that first shows an order, and its side or its place in that message."""

_NAMES = picks("ClOrdID", "OrderID", "SecurityID", "OrigOrderUser")
_REFERENCES = picks("OrderRequestID", "OrdStatusReqID", "CrossID")
_LEG_REPORTS = ("leg-fill", "leg-addendum")
"""Their SecurityID is the leg's, and not the order's."""
_SHARING_A_NUMBER = 16


@dataclass(eq=False, slots=True)
class _Life:
    births: tuple[Birth, ...]
    """More than one where what looked like two orders has turned out to be one."""
    session: Session
    clordid: str | None
    security: int | None
    sent: bool = False
    """Whether the capture has the message that entered it."""
    id: int | None = None

    def continues_in(self, session: Session, clordid: str | None, security: int | None, owner: str | None) -> bool:
        """Whether another session's message with this OrderID is about this order, and not just one of that number."""
        identity = self.session.identity
        if identity and owner == "".join(identity):
            return True
        if security and self.security and security != self.security:
            return False
        if identity and identity == session.identity:
            return not self.session.live or bool(security and self.security)
        return bool(clordid) and clordid == self.clordid and (bool(owner) or None in (identity, session.identity))


class OrderTrail(Observer):
    def __init__(self, name: str | Iterable[str], births: set[Birth]) -> None:
        """`births` are those of the orders that bear a name. Each pass adds those that it finds."""
        self.names, self.births = {name} if isinstance(name, str) else set(name), births
        self.serials: set[int] = set()
        """Of the messages on the trail, until the caller takes them."""
        self._ids = {int(each) for each in self.names if each.isascii() and each.isdigit() and len(each) <= 20}
        self._by_birth: dict[Birth, _Life] = {}
        self._by_clordid: dict[tuple[Session, str | None], _Life] = {}
        self._by_id: dict[int, tuple[_Life, ...]] = {}
        self._requests: dict[Hashable, tuple[tuple[Any, ...], list[_Life]]] = {}

    def after(self, message: Message) -> None:
        if not message.shape.business:
            return
        lives = self._lives(message)
        if message.from_client:
            self._remember_request(message, lives)
        if lives:
            self._make_room()
        for life in lives:
            if life.clordid in self.names or life.id in self._ids or not self.births.isdisjoint(life.births):
                self.births.update(life.births)
                self.serials.add(message.serial)

    def _lives(self, message: Message) -> list[_Life]:
        kind = message.shape.kind
        if kind == "business-reject":
            return self._rejected(message)
        if kind == "cross":
            sides = message.entries("NoSides", "ClOrdID", "Side")
            return [self._entered(message, (message.serial, side), clordid) for clordid, side in sides]
        clordid, id, security, owner = _NAMES[message.shape](message.raw)
        if kind == "mass-action-report":
            listed = enumerate(message.entries("NoAffectedOrders", "OrigCIOrdID", "AffectedOrderID"))
            return [self._mentioned(message, place, name, number, None, owner) for place, (name, number) in listed]
        if kind == "new-order":
            birth = (message.order.serial if message.order else message.serial), message["Side"]
            return [self._entered(message, birth, clordid)]
        if clordid or id:
            return [self._mentioned(message, 0, clordid, id, None if kind in _LEG_REPORTS else security, owner)]
        return []

    def _entered(self, message: Message, birth: Birth, clordid: str | None) -> _Life:
        session = message.link.session
        life = self._by_birth.get(birth) or _Life((birth,), session, clordid, message["SecurityID"], sent=True)
        self._by_birth[birth] = self._by_clordid[session, clordid] = life
        return life

    def _mentioned(
        self, message: Message, place: int, clordid: str | None, id: int | None, security: int | None, owner: str | None
    ) -> _Life:
        session, order = message.link.session, message.order
        named = self._by_clordid.get((session, clordid)) if clordid else None
        sharing = self._by_id.get(id or 0, ())
        life: _Life | None
        if order:
            birth = order.serial, order.side
            life = self._by_birth.get(birth) or _Life((birth,), session, clordid, security, sent=True)
        else:
            life = next((each for each in sharing if each.session is session), None)
            if named and (not id or (life is None and named.id is None and named.sent)):
                life = named
            if life is None:
                life = next((each for each in sharing if each.continues_in(session, clordid, security, owner)), None)
        if life is None:
            unnumbered = named if named and named.id is None else None
            life = unnumbered or _Life(((message.serial, place),), session, clordid, security)
        elif named and named is not life and named.id is None and not named.sent:
            life.births += named.births
        if clordid:
            life.clordid, self._by_clordid[session, clordid] = clordid, life
        if id and life not in sharing and (life.id is None or not message.from_client):
            life.id, self._by_id[id] = id, (life, *sharing[:_SHARING_A_NUMBER])
        life.security = life.security or security
        return life

    def _remember_request(self, message: Message, lives: list[_Life]) -> None:
        """Requests that are about no order are remembered too, since they take over a number from one that was."""
        session, references = message.link.session, _REFERENCES[message.shape](message.raw)
        for key in ((session, message.seq), *((session, "id", each) for each in references if each is not None)):
            self._requests.pop(key, None)
            self._requests[key] = references, lives
        if len(self._requests) > MAX_REQUESTS:
            self._requests = dict(islice(self._requests.items(), MAX_REQUESTS // 2, None))

    def _rejected(self, reject: Message) -> list[_Life]:
        """By RefSeqNum, or by the id that the reject echoes. A replay may be of an earlier UUID's numbers."""
        session, number, echoed = reject.link.session, reject["RefSeqNum"], reject["BusinessRejectRefID"]
        references, lives = self._requests.get((session, number), ((), []))
        if number is not None and references and not (reject["PossRetransFlag"] and echoed not in (None, *references)):
            return lives
        may_guess = number is None or reject["PossRetransFlag"]
        return self._requests.get((session, "id", echoed), ((), []))[1] if may_guess else []

    def _make_room(self) -> None:
        """Forgets the older half of a full index, apart from the orders on the trail."""
        limit = MAX_REMEMBERED + 2 * len(self.births)
        for index in (self._by_birth, self._by_clordid, self._by_id):
            if len(index) > limit:
                self._thin(index)

    def _thin(self, index: dict[Any, Any]) -> None:
        for key, held in list(islice(index.items(), len(index) // 2)):
            if all(self.births.isdisjoint(life.births) for life in (held if isinstance(held, tuple) else (held,))):
                del index[key]

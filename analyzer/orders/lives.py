"""Which order a message is about.

The session's book follows working orders for the rules, and lets go whenever it is in doubt. A life reaches further: to
an order that has ended, that predates the capture, that has moved to another gateway, or that another session cancels.
"""

import struct
from collections import defaultdict, deque
from itertools import islice
from typing import NamedTuple, TypeVar

from ..state.model import Message, Session
from .event import OrderEvent, OrderIds, Party

MAX_WORKING = 150_000
MAX_ENDED = 10_000
ID_PREFIX = "order:"

_NAMESAKES = 16
_NAMES_KEPT = 4
_REQUESTS_KEPT = 16
_FIRST_ANSWERS = ("order-ack", "order-reject")
_MAY_MISNAME = ("replace", "cancel", "replace-reject", "cancel-reject", "pending-replace")
"""Their ClOrdID is the request's, and need not become the order's."""
_RECORD = struct.Struct("<qQQ")
_KEY_SIZE = 8
_SHELVES, _SHELF_BYTES = 4096, 256 * _RECORD.size

Key = TypeVar("Key")
Name = tuple[tuple[str, str] | None, str]
"""A Session and Firm, and a ClOrdID."""


class Asked(NamedTuple):
    """A replace or a cancel that awaits its answer."""

    kind: str
    request_id: int | None
    party: Party | None


class Life:
    __slots__ = (
        "aliases",
        "asked",
        "clordid",
        "ended",
        "guest",
        "id",
        "ids",
        "manual",
        "names",
        "party",
        "party_id",
        "request_id",
        "security",
        "serial",
        "session",
        "side",
        "traded",
        "week",
    )

    def __init__(self, ids: OrderIds, session: Session, security: int | None, side: int | None) -> None:
        self.ids, self.session, self.security, self.side = ids, session, security, side
        self.week = session.week
        """In which the capture first has it."""
        self.id: int | None = None
        self.clordid: str | None = None
        self.names: tuple[Name, ...] = ()
        self.serial = 0
        """Of the message that entered it; 0 if the capture lacks that."""
        self.request_id: int | None = None
        self.party_id: int | None = None
        self.party: Party | None = None
        self.manual: bool | None = None
        self.asked: tuple[Asked, ...] = ()
        self.guest: Session | None = None
        """The session that has acted on the owner's behalf."""
        self.aliases: tuple[OrderIds, ...] = ()
        """Of what looked like another order, until a report showed both names."""
        self.ended = self.traded = False

    def ask(self, request: Asked) -> None:
        self.asked = (*self.asked[-_REQUESTS_KEPT:], request)

    def answer(self, kind: str, request_id: int | None) -> Asked | None:
        """Takes the open request with this OrderRequestID, or else the oldest of the kind."""
        asked = self.asked
        if len(asked) == 1 and asked[0].kind == kind:
            self.asked = ()
            return asked[0]
        alike = [each for each in asked if each.kind == kind]
        found = next((each for each in alike if each.request_id == request_id), alike[0] if alike else None)
        self.asked = tuple(each for each in asked if each is not found)
        return found

    def is_in(self, session: Session, clordid: str | None, security: int | None, owner: str | None) -> bool:
        """Whether a message with this order's OrderID is about it, and not about another segment's of that number."""
        if security and self.security and security != self.security:
            return False
        identity = self.session.identity
        if session is self.session or session is self.guest or (identity and owner == "".join(identity)):
            return True
        if identity and identity == session.identity:
            return not self.session.live or bool(security and self.security)
        return bool(clordid) and clordid == self.clordid and (bool(owner) or None in (identity, session.identity))


class _Archive:
    """The ids of the last million or so orders that were let go, at 24 bytes each. A bust may come hours late."""

    def __init__(self) -> None:
        self._shelves: defaultdict[int, bytearray] = defaultdict(bytearray)

    def add(self, life: Life) -> None:
        key = hash((life.id, life.clordid))
        shelf = self._shelves[(life.id or 0) % _SHELVES]
        shelf += _RECORD.pack(key, *(int(str(id).removeprefix(ID_PREFIX)) for id in life.ids))
        del shelf[:-_SHELF_BYTES]

    def find(self, id: int, clordid: str | None) -> OrderIds | None:
        shelf = self._shelves.get(id % _SHELVES, b"")
        at = shelf.rfind(_RECORD.pack(hash((id, clordid)), 0, 0)[:_KEY_SIZE])
        return None if at < 0 else OrderIds(*(f"{ID_PREFIX}{n}" for n in _RECORD.unpack_from(shelf, at)[1:]))


class Lives:
    def __init__(self) -> None:
        self._count = 0
        self._by_id: dict[int, tuple[Life, ...]] = {}
        self._by_name: dict[Name, tuple[Life, ...]] = {}
        """Newest first, in both."""
        self._working: dict[Life, None] = {}
        self._ended: deque[Life] = deque()
        self._archive = _Archive()

    def _new(self, session: Session, security: int | None, side: int | None, ids: OrderIds | None = None) -> Life:
        if ids is None:
            self._count += 1
            name = f"{ID_PREFIX}{self._count}"
            ids = tuple.__new__(OrderIds, (name, name))
        life = Life(ids, session, security, side)
        self._working[life] = None
        if len(self._working) > MAX_WORKING:
            for old in list(islice(self._working, MAX_WORKING // 4)):
                del self._working[old]
                self._forget(old)
        return life

    def entered(
        self, message: Message, clordid: str | None, security: int | None, side: int | None, request_id: int | None
    ) -> Life:
        life = self._new(message.link.session, security, side)
        life.serial, life.request_id = message.serial, request_id
        if clordid:
            life.clordid = clordid
            self._name(life, clordid)
        return life

    def mentioned(
        self,
        message: Message,
        id: int | None,
        clordid: str | None,
        security: int | None = None,
        side: int | None = None,
        request_id: int | None = None,
        owner: str | None = None,
    ) -> Life:
        """`owner` is the OrigOrderUser of a cancel on behalf."""
        session, kind = message.link.session, message.shape.kind
        sharing, life = self._by_id.get(id or 0, ()), None
        for each in sharing:
            if each.session is session and each.clordid == clordid and (security == each.security or not security):
                if not owner and kind not in _FIRST_ANSWERS:
                    return each
                break
        if sharing:
            found = [each for each in sharing if each.is_in(session, clordid, security, owner)]
            life = next((each for each in found if each.session is session), found[0] if found else None)
        elif id and kind == "order-ack" and (life := self._acknowledged(session, clordid, security, request_id)):
            life.id, self._by_id[id] = id, (life,)
            return life
        named = self._named(session, clordid, owner) if clordid else []
        if not id and kind != "order-reject":
            life = next((each for each in named if not each.ended), named[0] if named else None)
        elif waiting := self._waiting(message, named, security, side, request_id):
            if life and kind == "order-reject":  # It may have the OrderID of the order that it clashed with.
                life, id = waiting, None
            elif life is None or _is_given_anew(life, waiting, message, request_id):
                life = waiting
            elif not waiting.serial:
                life.aliases += (waiting.ids,)
                self.end(waiting)
        life = life or self._new(session, security, side, self._archive.find(id, clordid) if id else None)
        if id and life.id is None:
            life.id, self._by_id[id] = id, (life, *self._by_id.get(id, ())[:_NAMESAKES])
        if life.session is not session:
            if owner and owner != "".join(session.identity or ()):
                life.guest = session
            elif session is not life.guest:
                life.session = session
        if clordid and life.session is session:
            self._name(life, clordid)
            if life.clordid is None or kind not in _MAY_MISNAME:
                life.clordid = clordid
        life.security, life.side = life.security or security, life.side or side
        return life

    def _acknowledged(
        self, session: Session, clordid: str | None, security: int | None, request_id: int | None
    ) -> Life | None:
        """The short way, for the usual case: the only order of that name waits for just this answer."""
        life, *others = self._by_name.get((session.identity, clordid or ""), (None,))
        if life is None or others or life.session is not session or life.id or life.ended:
            return None
        return life if life.request_id == request_id and life.security == security else None

    def _named(self, session: Session, clordid: str, owner: str | None) -> list[Life]:
        """The session's own first. Another address of its Session and Firm counts once that has stopped."""
        identity = (owner[:3], owner[3:]) if owner else session.identity
        lives = self._by_name.get((identity, clordid), ())
        own = [life for life in lives if life.session is session]
        if owner or any(life.week == session.week for life in own):
            return own or list(lives)
        nameless = self._by_name.get((None, clordid), ())
        route = session.links[-1].client.address if session.links else None
        moved = [life for life in lives if identity and not life.session.live and life not in own]
        return own + moved or [
            life
            for life in nameless
            if life.session is session
            or (not life.session.live and any(link.client.address == route for link in life.session.links))
        ]

    def _waiting(
        self, message: Message, named: list[Life], security: int | None, side: int | None, request_id: int | None
    ) -> Life | None:
        """Of the orders with this ClOrdID and no OrderID yet, the one that the message can be about."""
        waiting = [
            life
            for life in named
            if life.id is None
            and not life.ended
            and (not (security and life.security) or security == life.security)
            and (not (side and life.side) or side == life.side)
        ]
        if waiting and not message.from_client and request_id:
            echoed = [life for life in waiting if _has_sent(life, request_id)]
            is_first = message.shape.kind in _FIRST_ANSWERS and not message["PossRetransFlag"]
            waiting = echoed or [life for life in waiting if is_first or not life.request_id]
        if len(waiting) > 1 and message.order:
            waiting.sort(key=lambda life: message.order is None or life.serial != message.order.serial)
        return waiting[0] if waiting else None

    def _name(self, life: Life, clordid: str) -> None:
        name = life.session.identity, clordid
        if name not in life.names:
            if len(life.names) >= _NAMES_KEPT:
                _remove(self._by_name, life.names[0], life)
            life.names = (*life.names[1 - _NAMES_KEPT :], name)
            self._by_name[name] = (life, *self._by_name.get(name, ())[:_NAMESAKES])

    def refuse(self, request: Message, event: OrderEvent) -> None:
        """A business reject has answered the request, which ends a new order and leaves any other as it was."""
        named = self._named(request.link.session, event.clordid, request["OrigOrderUser"]) if event.clordid else []
        for life in {*named, *self._by_id.get(event.order_id or 0, ())}:
            if life.ids == event.ids and life.serial == request.serial:
                self.end(life)
            elif life.ids == event.ids:
                life.answer(request.kind, request["OrderRequestID"])

    def end(self, life: Life) -> None:
        if not life.ended:
            life.ended = True
            self._working.pop(life, None)
            self._ended.append(life)
            if len(self._ended) > MAX_ENDED:
                self._forget(self._ended.popleft())

    def _forget(self, life: Life) -> None:
        if life.id:
            _remove(self._by_id, life.id, life)
            if life.traded or not life.ended:
                self._archive.add(life)
        for name in life.names:
            _remove(self._by_name, name, life)


def _has_sent(life: Life, request_id: int | None) -> bool:
    return life.request_id == request_id or any(each.request_id == request_id for each in life.asked)


def _is_given_anew(holder: Life, waiting: Life, message: Message, request_id: int | None) -> bool:
    """Whether an acknowledgement gives a new order the OrderID of an older one, or of another segment's."""
    if message.shape.kind != "order-ack":
        return False
    if holder.week < waiting.week and request_id == waiting.request_id:
        return True
    is_late = message["PossRetransFlag"] and (not _has_sent(waiting, request_id) or holder.request_id == request_id)
    is_another = (holder.session, holder.clordid) != (waiting.session, waiting.clordid)
    is_another |= holder.request_id != request_id == waiting.request_id
    return (holder.ended or is_another) and not is_late


def _remove(index: dict[Key, tuple[Life, ...]], key: Key, life: Life) -> None:
    lives = index.pop(key, ())
    if lives != (life,) and (others := tuple(each for each in lives if each is not life)):
        index[key] = others

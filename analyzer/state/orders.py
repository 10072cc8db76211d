"""The orders that a session has working."""

from collections.abc import Callable
from itertools import islice

from ...protocol.values import ENDED, FAK, FULLY_FILLED, GOOD_TILL, IMMEDIATE
from ..message import Message, picks

MAX_ORDERS = 150_000

_NEW = picks("ClOrdID", "Side", "SecurityID", "TimeInForce", "DisplayQty")
_AMEND = picks("OrderID", "ClOrdID", "OFMOverride", "OrigOrderUser")
_REPORT = picks("OrderID", "ClOrdID", "SecurityID", "PossRetransFlag")
_FILL = picks("OrderID", "OrdStatus")
_ID = picks("OrderID")
_NEVER = -1
_TERMS = ("side", "security", "iceberg", "rests", "lasts", "ifm", "sent_era")


class Order:
    __slots__ = (
        "clordid",
        "era",
        "iceberg",
        "id",
        "ifm",
        "ifm_era",
        "lasts",
        "mistakable",
        "rests",
        "security",
        "sent_at",
        "sent_era",
        "seq",
        "serial",
        "shadowed",
        "side",
    )

    def __init__(self, message: Message, clordid: str, side: int, security: int, time_in_force: int, shown: int = 0):
        self.clordid, self.side, self.security, self.iceberg = clordid, side, security, bool(shown)
        self.rests = time_in_force not in IMMEDIATE
        """False for an immediate order, and once the client has asked to cancel or rename it."""
        self.lasts = time_in_force in GOOD_TILL
        self.seq, self.serial = message.seq or 0, message.serial
        self.sent_at: int | None = message.at
        self.sent_era = _NEVER
        self.id: int | None = None
        self.mistakable = False
        """The report that gave it its `id` may have been about another order with this ClOrdID."""
        self.era = _NEVER
        """The book's era in which the exchange last confirmed it as working."""
        self.shadowed: Order | None = None
        """An earlier order that still had the same ClOrdID when this one was sent."""
        self.ifm: int | None = None
        self.ifm_era: int | None = None
        """None once the exchange has accepted the replace that chose `ifm`."""


class Book:
    def __init__(self) -> None:
        self.by_clordid: dict[str, Order] = {}
        self.by_id: dict[int, Order] = {}
        self.era = 0
        """Advances whenever orders may have ended without the capture showing it."""
        self.last_doubt = 0
        self.overflowed: Message | None = None

    def doubt(self) -> None:
        self.last_doubt = self.era = self.era + 1

    def reconnected(self) -> None:
        """Only good-till orders are sure to have outlived the last connection."""
        self.era += 1

    def surely_working(self, order: Order) -> bool:
        return order.rests and self.is_followed(order)

    def is_followed(self, order: Order) -> bool:
        """Whether the exchange has confirmed it, and it cannot have ended since without the capture showing it."""
        return order.era >= (self.last_doubt if order.lasts else self.era)

    def fixed_ifm(self, order: Order) -> int | None:
        """The OFMOverride that the order's first replace fixed, if that replace surely counts."""
        return order.ifm if order.ifm_era in (None, self.era) else None

    def new_order(self, message: Message) -> None:
        message.order = self._open(message, Order(message, *_NEW[message.shape](message.raw)))

    def cross(self, message: Message) -> None:
        for clordid, side in message.entries("NoSides", "ClOrdID", "Side"):
            self._open(message, Order(message, clordid, side, message["SecurityID"], FAK))

    def _open(self, message: Message, order: Order) -> Order:
        earlier = self.by_clordid.get(order.clordid)
        order.sent_era = self.era
        if earlier and message.repeat:
            for name in _TERMS if earlier.id is None else ():  # A number that was not applied may go to a new order.
                setattr(earlier, name, getattr(order, name))
            return earlier
        self.by_clordid[order.clordid] = order
        if earlier:
            order.shadowed = earlier.shadowed if earlier.id is None and earlier.shadowed else earlier
            order.shadowed.shadowed = None
        elif len(self.by_clordid) > MAX_ORDERS:
            self._make_room(message)
        return order

    def _make_room(self, message: Message) -> None:
        self.overflowed = self.overflowed or message
        for index in (self.by_clordid, self.by_id):
            for order in list(islice(index.values(), MAX_ORDERS // 4)):
                self._remove(order)

    def amend(self, message: Message) -> None:
        """A replace, a cancel or a status request."""
        order_id, clordid, ifm, owner = _AMEND[message.shape](message.raw)
        order = self.by_id.get(order_id) if order_id else None if owner else self.by_clordid.get(clordid)
        if order is None:
            return
        if not order_id and order.shadowed:
            order.rests = order.shadowed.rests = False  # Either may be meant.
        message.order = order
        if ifm is None or clordid != order.clordid:
            order.rests &= clordid is None
        if ifm is not None and self.fixed_ifm(order) is None:
            order.ifm, order.ifm_era = ifm, self.era

    def reported(self, message: Message) -> tuple[Order | None, bool]:
        """The order that a report is about, and whether the report is live."""
        order_id, clordid, security, replayed = _REPORT[message.shape](message.raw)
        order = self.by_id.get(order_id)
        if order and security != order.security and message.kind == "order-ack":
            # Two segments behind one gateway have given out the same OrderID, so neither order can be followed.
            for each in filter(None, (order, self.by_clordid.get(clordid))):
                self._remove(each)
                each.id = order_id
            return None, False
        if order is None and (order := self.by_clordid.get(clordid)):
            earlier = order.shadowed
            if earlier and earlier.id is None and (replayed or earlier.sent_era == order.sent_era):
                order = earlier
            if order.id is not None or security not in (order.security, None, 0):
                order = None
            elif order_id and security is not None:
                order.id = order_id
                self.by_id[order_id] = order
                if order.sent_era != self.era:
                    order.mistakable, order.rests = True, False
                if len(self.by_id) > MAX_ORDERS:
                    self._make_room(message)
        message.order = order
        return order, not replayed

    def replaced(self, message: Message) -> None:
        order, live = self.reported(message)
        if order is None:
            return
        if order.ifm_era == self.era:
            order.ifm_era = None
        if live and (clordid := message["ClOrdID"]) != order.clordid:
            self._unname(order)
            order.clordid, order.shadowed, order.rests = clordid, None, not order.mistakable
            self.by_clordid[clordid] = order

    def amendment_refused(self, message: Message) -> None:
        if order := self.reported(message)[0]:
            self._refuse_amendment(order)

    def _refuse_amendment(self, order: Order) -> None:
        order.era = _NEVER
        if order.ifm_era is not None:
            order.ifm = None

    def filled(self, message: Message) -> None:
        order_id, status = _FILL[message.shape](message.raw)
        order = message.order = self.by_id.get(order_id) or self.reported(message)[0]
        if order and status == FULLY_FILLED:
            self._remove(order)

    def ended(self, message: Message) -> None:
        """A cancel, an elimination or a reject."""
        order = message.order = self.by_id.get(_ID[message.shape](message.raw)[0]) or self.reported(message)[0]
        if order:
            self._remove(order)

    def status_reported(self, message: Message) -> None:
        if message["OrdStatus"] in ENDED and (order := self.by_id.get(message["OrderID"])):
            self._remove(order)

    def rejected(self, message: Message) -> None:
        """A new order's reject can carry the OrderID of the working order that it clashed with."""
        order = self.by_clordid.get(message["ClOrdID"])
        if order and order.id is None and order.shadowed and order.shadowed.id is not None:
            message.order = order
            self._remove(order)
        else:
            self.ended(message)

    def business_rejected(self, message: Message) -> None:
        order = message.request.order if message.request else None
        if order is None:
            self.doubt()
        elif order.id is None:
            self._remove(order)
        else:
            self._refuse_amendment(order)

    def mass_cancelled(self, message: Message) -> None:
        self.doubt()
        for (order_id,) in message.entries("NoAffectedOrders", "AffectedOrderID"):
            if order := self.by_id.get(order_id):
                self._remove(order)

    def _remove(self, order: Order) -> None:
        order.rests = False
        self.by_id.pop(order.id or 0, None)
        self._unname(order)

    def _unname(self, order: Order) -> None:
        named = self.by_clordid.get(order.clordid)
        if named is order and order.shadowed:
            self.by_clordid[order.clordid] = order.shadowed
        elif named is order:
            del self.by_clordid[order.clordid]
        elif named and named.shadowed is order:
            named.shadowed = None


BOOK_UPDATES: dict[str, Callable[[Book, Message], None]] = {
    "new-order": Book.new_order,
    "cross": Book.cross,
    "replace": Book.amend,
    "cancel": Book.amend,
    "order-status": Book.amend,
    "mass-action": lambda book, message: book.doubt(),
    "replace-ack": Book.replaced,
    "replace-reject": Book.amendment_refused,
    "cancel-reject": Book.amendment_refused,
    "fill": Book.filled,
    "spread-fill": Book.filled,
    "cancel-ack": Book.ended,
    "elimination": Book.ended,
    "status-report": Book.status_reported,
    "order-reject": Book.rejected,
    "mass-action-report": Book.mass_cancelled,
}

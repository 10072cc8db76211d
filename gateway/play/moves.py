"""What the exchange does unasked, for each kind of message that a step can name.

A move returns False if it cannot be made yet.
"""

from collections.abc import Callable
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from ...protocol.kinds import TEMPLATES_OF
from ...protocol.values import BUY, FOK, LIMIT, STOP_LIMIT
from ...rules.instruments import SPREAD, UDS
from ...rules.matcher.plan import Atom
from ..business import book, quotes, trades
from ..business.trades import BUST, CORRECTION
from ..exchange import Exchange
from ..session import endings, numbers
from ..state import Message, Order, Session
from .answers import fits
from .attempt import TIES, Attempt, conditions_on, demands, tied_to

_AFTER_THE_END = {"addendum", "spread-addendum", "leg-addendum", "leg-fill", "execution-ack"}
"""These can be about an order that no longer works."""
_QUANTITIES = ("LastQty", "CumQty", "LeavesQty", "OrdStatus")
_ALL_OR_NONE = 1
_MAX_STRAYS = 20
_MAX_EVENTS = 100


class Cue(NamedTuple):
    """A step for the exchange to play, and the session to play it to."""

    exchange: Exchange
    attempt: Attempt
    position: int
    session: Session

    @property
    def atom(self) -> Atom:
        return self.attempt.atoms[self.position]

    def orders(self) -> list[Order]:
        """Those that the step is tied to, or else those of the test, or else a few of the session's."""
        if tied := tied_to(self.atom, *TIES):
            return self.attempt.orders_of(tied)
        own = [order for order in self.attempt.orders_of(sorted(self.attempt.bound)) if order.session is self.session]
        return own[::-1] or list(islice(self.session.working.values(), _MAX_STRAYS))

    def working(self) -> list[Order]:
        """Less those that a condition such as `distinct` rules out."""
        return [order for order in self.orders() if order.leaves and self.suits(order)]

    def suits(self, order: Order, **fields: object) -> bool:
        report = Message("", order.fields | fields, None, order.session, order=order)
        return self.attempt.meets(self.atom, report, "order", "Side", "SecurityID", "ClOrdID", *fields)


def _is_spread(cue: Cue, order: Order) -> bool:
    kinds = {"fill", "spread-fill", "leg-fill"}.intersection(cue.atom.kinds)
    if len(kinds) == 1:
        return "fill" not in kinds
    return cue.exchange.listing[order.fields["SecurityID"]].kind in (SPREAD, UDS)


def _price(cue: Cue, usual: Decimal) -> Decimal:
    price = cue.attempt.choose(cue.atom, "LastPx", usual)
    return Decimal(price) if price is not None and fits(525, "LastPx", price) else usual


def _fill_size(cue: Cue, order: Order) -> int:
    """All that is left, unless the step says otherwise or a later one needs the order."""
    attempt = cue.attempt
    later = (attempt.atoms[index] for index in attempt.pending() if index != cue.position)
    needs = sum(
        not _AFTER_THE_END.issuperset(atom.kinds) and order in attempt.orders_of(tied_to(atom, "order"))
        for atom in later
    )
    shown = min(order.fields.get("DisplayQty") or order.leaves, order.leaves)
    part = min(cue.exchange.random.randint(1, max(order.leaves // (needs + 2), 1)), shown)
    hints = [each for each in attempt.hints(cue.atom, *_QUANTITIES) if isinstance(each, int)]
    sizes = [part if needs or order.is_quote else shown, part, order.leaves]
    sizes += (size for hint in hints for size in (hint, hint - order.filled, order.leaves - hint))

    def suits(size: int) -> bool:
        values = size, order.filled + size, order.leaves - size, 1 + (size == order.leaves)
        return 0 < size <= order.leaves and cue.suits(order, **dict(zip(_QUANTITIES, values, strict=True)))

    return next(filter(suits, sizes), sizes[0])


def _fill(cue: Cue) -> bool:
    for order in cue.working()[:1]:
        several = cue.exchange.random.randint(2, 5)
        events = cue.attempt.choose_count(cue.atom, "NoOrderEvents.count", _MAX_EVENTS, 1, several)
        trades.fill(
            cue.exchange, order, _fill_size(cue, order), _price(cue, order.price), _is_spread(cue, order), events
        )
        return True
    return False


def _addendum(cue: Cue) -> bool:
    atoms, is_leg = cue.attempt.atoms, cue.atom.kinds[0] == "leg-addendum"
    corrects = all(cue.attempt.allows(cue.atom, name, CORRECTION) for name in ("ExecType", "OrdStatus"))
    exec_type = CORRECTION if corrects else BUST
    legs = sum(atom.step == cue.atom.step and atom.kinds == ("leg-addendum",) for atom in atoms)
    for order in cue.orders():
        for trade in reversed(order.trades or ()):
            for part in trade.legs if is_leg else [trade.fields]:
                if cue.suits(order, SecurityID=part["SecurityID"], Side=part["Side"]):
                    price = _price(cue, part["LastPx"] if exec_type == BUST else trades.moved(part["LastPx"]))
                    trades.amend(cue.exchange, order, trade, part, exec_type, price, legs)
                    return True
    return False


def _on_an_order(act: Callable[[Exchange, Order], object]) -> Callable[[Cue], bool]:
    def move(cue: Cue) -> bool:
        orders = [order for order in cue.working() if not order.is_quote]
        if orders:
            act(cue.exchange, orders[0])
        return bool(orders)

    return move


def _trigger(exchange: Exchange, order: Order) -> None:
    """A stop is acknowledged again as a limit order."""
    if order.fields["OrdType"] == STOP_LIMIT:
        order.fields.update(OrdType=LIMIT)
        book.report(exchange, order, 522)


def _pending(cue: Cue) -> bool:
    """It comes between the test's last cancel or replace and the answer."""
    kind = cue.atom.kinds[0]
    asked = [each for _, each in sorted(cue.attempt.bound.items()) if f"pending-{each.kind}" == kind][-1:]
    for request in asked:
        if request.order:
            book.report(cue.exchange, request.order, TEMPLATES_OF[kind][0], request, **book.requester(request))
            return True
    return False


def _cancel_quotes(cue: Cue) -> bool:
    cause = cue.attempt.choose(cue.atom, "UnsolicitedCancelType", *cue.exchange.random.sample("CD", 2), *"FEHAB")
    is_cause = isinstance(cause, str) and fits(563, "UnsolicitedCancelType", cause)
    return is_cause and quotes.cancel_unasked(cue.exchange, cue.session, cause)


def _sequence(cue: Cue) -> bool:
    link = cue.session.link
    if link is None or link.replay or demands(cue.atom, "promotion"):
        return False
    numbers.send_sequence(cue.exchange, link)
    return True


def _terminate(cue: Cue) -> bool:
    if link := cue.session.link:
        endings.terminate(cue.exchange, link, 0, "Ended as a step of the test")
    return link is not None


def any_report(cue: Cue, orders: list[Order]) -> None:
    """One lot of an order trades; or when none is left, a trade is corrected; or else a status goes out."""
    exchange = cue.exchange
    if order := next((order for order in orders if order.leaves), None):
        fields = order.fields
        whole = fields["TimeInForce"] == FOK or fields.get("MinQty") or (fields.get("ExecInst") or 0) & _ALL_OR_NONE
        trades.fill(exchange, order, order.leaves if whole else 1, order.price, _is_spread(cue, order))
    elif traded := [(order, order.trades[-1]) for order in orders if order.trades]:
        order, trade = exchange.random.choice(traded)
        trades.amend(exchange, order, trade, trade.fields, CORRECTION, trades.moved(trade.fields["LastPx"]))
    elif orders:
        book.report(exchange, orders[0], 532, OrdStatus=orders[0].status)
    else:
        nothing = dict.fromkeys(("ClOrdID", "SenderID"), "NA") | {"Location": "US", "OrdStatus": "U"}
        exchange.publish(cue.session, 532, nothing | {"Side": BUY, "ExecID": str(exchange.next_id())})


def _interleave(cue: Cue) -> bool:
    replay = cue.session.link and cue.session.link.replay
    if replay and replay.sent:
        any_report(cue, cue.orders())
    return bool(replay and replay.sent)


_MOVES: dict[str, Callable[[Cue], bool]] = {
    "fill": _fill,
    "spread-fill": _fill,
    "leg-fill": _fill,
    "addendum": _addendum,
    "spread-addendum": _addendum,
    "leg-addendum": _addendum,
    "elimination": _on_an_order(book.eliminate),
    "cancel-ack": _on_an_order(lambda exchange, order: book.cancel(exchange, order, book.BY_EXCHANGE)),
    "order-ack": _on_an_order(_trigger),
    "status-report": _on_an_order(lambda exchange, order: book.report(exchange, order, 532, OrdStatus=order.status)),
    "quote-cancel-ack": _cancel_quotes,
    "sequence": _sequence,
    "terminate": _terminate,
}
"""Where a step names several kinds, the first of these that can be made."""


def make(cue: Cue) -> bool:
    atom, attempt = cue.atom, cue.attempt
    if demands(atom, "interleaved"):
        return _interleave(cue)
    if atom.kinds[0].startswith("pending-"):
        return _pending(cue)
    asked = [attempt.atoms[index].kinds for index in tied_to(atom, "request")]
    if any(kinds not in (("mass-quote",), ("new-order",)) for kinds in asked):
        return False
    if atom.kinds == ("quote-cancel-ack",) and conditions_on(atom, "OrigOrderUser", "CancelText"):
        return False
    return any(move(cue) for kind, move in _MOVES.items() if kind in atom.kinds)

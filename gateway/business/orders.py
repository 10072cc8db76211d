"""Requests about single orders, and crosses."""

from decimal import Decimal

from ...protocol.markets import BROKERTEC, EBS, MAX_FUTURES_QUANTITY
from ...protocol.timing import DAY_NS
from ...protocol.values import BUY, CANCELLED, GTD, LIMIT, SELL, STOP, STOP_LIMIT
from ..exchange import Exchange
from ..state import Message, Order, Refusal, Session
from ..wire import Fields
from . import book
from .book import answer, definition_of, report, requester, session_of
from .checks import check_security, reject, require
from .parties import details_of

MARKET_PRICE = Decimal(100)
"""There is no market, so this is where an order without a price rests."""
NOT_FOUND = 2045
_OLDEST, _NEWEST = 103, 107
_CHICAGO_BEHIND = DAY_NS // 4


def _check_quantity(exchange: Exchange, quantity: int, refusal: str) -> None:
    if quantity > MAX_FUTURES_QUANTITY and exchange.market not in (BROKERTEC, EBS):
        raise reject(100, f"OrderQty is above {MAX_FUTURES_QUANTITY}", 38)
    if not quantity:
        raise Refusal(refusal, 2115, "OrderQty is 0")


def _checked_terms(exchange: Exchange, request: Message, refusal: str) -> Fields:
    """The order as reports show it."""
    fields = dict(request.fields)
    type, quantity, price, stop = fields["OrdType"], fields["OrderQty"], fields["Price"], fields["StopPx"]
    check_security(exchange, fields["SecurityID"])
    require(fields, "OrdType", 40)
    if type in (LIMIT, STOP_LIMIT) and exchange.market != EBS:
        require(fields, "Price", 44)
    if type in (STOP, STOP_LIMIT):
        require(fields, "StopPx", 99)
    _check_quantity(exchange, quantity, refusal)
    if fields["TimeInForce"] == GTD:
        require(fields, "ExpireDate", 432)
        if fields["ExpireDate"] < (exchange.now - _CHICAGO_BEHIND) // DAY_NS:
            raise Refusal(refusal, 2019, "ExpireDate has passed")
    if type == STOP_LIMIT and price not in (None, stop) and (price < stop) == (fields["Side"] == BUY):
        raise Refusal(refusal, 2058 if fields["Side"] == BUY else 2059, "Price is on the wrong side of StopPx")
    display, least = fields["DisplayQty"] or 0, fields["MinQty"] or 0
    if display > quantity:
        raise Refusal(refusal, 2046, "DisplayQty is above OrderQty")
    if 0 < display < least:
        raise Refusal(refusal, 7613, "DisplayQty is below MinQty")
    if least > quantity:
        raise Refusal(refusal, 2115, "MinQty is above OrderQty")
    if type == STOP:
        fields.update(OrdType=STOP_LIMIT, Price=stop)
    elif price is None:
        fields["Price"] = MARKET_PRICE
    return fields


def _check_name(session: Session, name: str) -> None:
    if name in session.named:
        raise reject(133, "ClOrdID belongs to a working order", 11)


def new_order(exchange: Exchange, request: Message) -> None:
    fields = _checked_terms(exchange, request, "order-reject")
    _check_name(session_of(request), fields["ClOrdID"])
    order = request.order = book.open_order(exchange, request, fields["ClOrdID"], fields)
    report(exchange, order, 522, request)
    details = details_of(exchange, request)
    if order.leaves and details.get("SelfMatchPreventionID"):
        _prevent_self_match(exchange, order, details)


def _prevent_self_match(exchange: Exchange, order: Order, details: Fields) -> None:
    side, guarded = order.fields["Side"], order.session.guarded
    order.self_match_id = details["SelfMatchPreventionID"]
    guarded.setdefault(book.guard_key(order, side), {})[order.id] = order
    for other in list(guarded.get(book.guard_key(order, SELL if side == BUY else BUY), {}).values()):
        if order.price >= other.price if side == BUY else order.price <= other.price:
            if details["SelfMatchPreventionInstruction"] == "N":
                book.cancel(exchange, order, _NEWEST)
                return
            book.cancel(exchange, other, _OLDEST)


def find(exchange: Exchange, request: Message) -> Order | None:
    """The order that a request names, working or lately ended, if it is of the sender's firm."""
    session = session_of(request)
    if id := request["OrderID"]:
        order = exchange.orders.get(id) or exchange.ended.get(id)
        return order if order and order.session.firm == session.firm else None
    named = request["OrigOrderUser"] or session.owner
    owner = exchange.sessions.get((named[:3], named[3:], False)) if named != session.owner else session
    return owner.named.get(request["ClOrdID"]) if owner and owner.firm == session.firm else None


def _working(exchange: Exchange, request: Message, owner: Session, refusal: str) -> Order:
    order = request.order = find(exchange, request)
    if order is None or order.session is not owner or order.is_quote or not order.leaves:
        raise Refusal(refusal, NOT_FOUND, "The order is not in the book")
    if request["Side"] != order.fields["Side"]:
        raise Refusal(refusal, 2051, "Side is not the order's")
    if request["SecurityID"] != order.fields["SecurityID"]:
        raise Refusal(refusal, 1011, "SecurityID is not the order's")
    return order


def replace(exchange: Exchange, request: Message) -> None:
    session = session_of(request)
    fields = _checked_terms(exchange, request, "replace-reject")
    order = _working(exchange, request, session, "replace-reject")
    mitigated = request["OFMOverride"] == 1
    if order.mitigated not in (None, mitigated):
        raise Refusal("replace-reject", 2101, "OFMOverride differs from that of the first replace")
    if bool(fields["DisplayQty"]) != bool(order.fields.get("DisplayQty")):
        raise Refusal("replace-reject", 1011, "DisplayQty cannot be added or removed")
    if fields["ClOrdID"] != order.name:
        _check_name(session, fields["ClOrdID"])
        session.named[fields["ClOrdID"]] = session.named.pop(order.name)
    order.name, order.mitigated, order.definition = fields["ClOrdID"], mitigated, definition_of(request)
    order.fields = order.fields | fields | {"OrderID": order.id}
    order.leaves = fields["OrderQty"] - (order.filled if mitigated else 0)
    if order.leaves <= 0:
        book.end(exchange, order, CANCELLED)
        report(exchange, order, 534, request)
        return
    order.status = "5"
    report(exchange, order, 531, request)
    if order.is_immediate:
        exchange.immediate.append(order)


def cancel(exchange: Exchange, request: Message) -> None:
    owner = book.owner_for(exchange, request)
    order = _working(exchange, request, owner, "cancel-reject")
    book.end(exchange, order, CANCELLED)
    order.fields = order.fields | book.on_behalf(request, owner)
    _tell_requester(exchange, request, order, 534, {"ClOrdID": request["ClOrdID"]})
    if owner is not request.session:
        report(exchange, order, 534)


def _tell_requester(exchange: Exchange, request: Message, order: Order, template: int, values: Fields) -> None:
    state = {"ExecID": str(exchange.next_id()), "CumQty": order.filled, "LeavesQty": order.leaves}
    values = order.fields | state | requester(request) | values
    exchange.publish(session_of(request), template, values, definition_of(request), request, order)


def report_status(exchange: Exchange, request: Message, order: Order | None, last: int | None = None) -> None:
    ids = {name: request[name] for name in ("OrdStatusReqID", "MassStatusReqID")} | {"LastRptRequested": last}
    if order:
        _tell_requester(exchange, request, order, 532, ids | {"OrdStatus": order.status})
    else:
        nothing = {"OrdStatus": "U", "Text": "No order was found", "ClOrdID": "NA", "Side": BUY}
        answer(exchange, request, 532, **ids, **nothing, ExecID=str(exchange.next_id()))


def order_status(exchange: Exchange, request: Message) -> None:
    report_status(exchange, request, find(exchange, request))


def execution_ack(exchange: Exchange, request: Message) -> None:
    """One that matches its fill has no answer."""
    order = find(exchange, request)
    trades = [trade for trade in (order and order.trades) or () if trade.fields["SecExecID"] == request["SecExecID"]]
    if not trades:
        raise reject(134, "OrderID and SecExecID name no fill", 527)
    for name in ("LastPx", "LastQty", "SecurityID", "Side"):
        if request[name] != trades[0].fields[name]:
            raise reject(135, f"{name} is not the fill's")


def cross(exchange: Exchange, request: Message) -> None:
    sides = request["NoSides"]
    check_security(exchange, request["SecurityID"])
    require(request.fields, "Price", 44)
    if [side["Side"] for side in sides] != [BUY, SELL]:
        raise reject(132, "A cross needs a buy side and then a sell side", 54)
    if sides[0]["OrderQty"] != sides[1]["OrderQty"] or not sides[0]["OrderQty"]:
        raise reject(100, "The sides need one quantity, above 0", 38)
    _check_quantity(exchange, sides[0]["OrderQty"], "order-reject")
    parties = (details_of(exchange, request, index).get("NoPartyDetails", ()) for index in range(2))
    if len({each["PartyDetailID"] for listed in parties for each in listed if each["PartyDetailRole"] == 1}) > 1:
        raise reject(130, "The sides name different executing firms", 1691)
    if sides[0]["ClOrdID"] == sides[1]["ClOrdID"]:
        raise reject(133, "The sides have the same ClOrdID", 11)
    for side in sides:
        _check_name(session_of(request), side["ClOrdID"])
    shared = request.fields | {
        "HostCrossID": exchange.next_id(),
        "OrdType": LIMIT,
        "CrossType": int(request["CrossType"]),
    }
    for index, side in enumerate(sides):
        fields = shared | side | {"TimeInForce": side["SideTimeInForce"]}
        report(exchange, book.open_order(exchange, request, side["ClOrdID"], fields, index), 522, request)

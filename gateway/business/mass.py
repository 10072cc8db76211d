"""Mass actions and mass status requests."""

from ...protocol.values import CANCELLED
from ..exchange import Exchange
from ..state import Message, Order, Session
from ..wire import Fields
from . import book
from .book import definition_of, session_of
from .checks import reject, require
from .orders import report_status
from .parties import account_of

_INSTRUMENT, _GROUP, _SEGMENT = ("SecurityID", 48), ("SecurityGroup", 1151), ("MarketSegmentID", 1300)
_ACTION_TARGETS = {1: _INSTRUMENT, 9: _SEGMENT, 10: _GROUP}
_STATUS_TARGETS = {1: _INSTRUMENT, 3: _GROUP, 100: _SEGMENT}
_BY_OPERATOR, _BY_ACCOUNT = 100, 101
_QUOTE_SET = 100
_ORDERS_IN_A_REPORT = 200


def _selected(exchange: Exchange, request: Message, owner: Session, target: tuple[str, int] | None) -> list[Order]:
    """The gateway is one market segment, whatever its number."""
    orders = [order for order in owner.working.values() if not order.is_quote]
    if target:
        require(request.fields, *target)
    if target == _INSTRUMENT:
        orders = [order for order in orders if order.fields["SecurityID"] == request["SecurityID"]]
    elif target == _GROUP and request.kind == "mass-action":
        orders = book.in_group(exchange, orders, request["SecurityGroup"])
    elif target == _GROUP:
        groups = request["SecurityGroup"], None
        orders = [order for order in orders if exchange.listing[order.fields["SecurityID"]].group in groups]
    for name in ("Side", "OrdType", "TimeInForce"):
        if request[name] is not None:
            orders = [order for order in orders if (order.fields[name] or 0) == request[name]]
    whose = request["MassCancelRequestType"] or request["OrdStatusReqType"]
    if whose == _BY_OPERATOR:
        return [order for order in orders if order.fields["SenderID"] == request["SenderID"]]
    if whose == _BY_ACCOUNT:
        account = account_of(exchange, request)
        return [order for order in orders if account_of(exchange, order.opener) == account]
    return orders


def mass_status(exchange: Exchange, request: Message) -> None:
    orders = _selected(exchange, request, session_of(request), _STATUS_TARGETS.get(request["MassStatusReqType"]))
    for order in orders[:-1]:
        report_status(exchange, request, order, last=0)
    report_status(exchange, request, orders[-1] if orders else None, last=1)


def mass_action(exchange: Exchange, request: Message) -> None:
    if request["MassActionScope"] == _QUOTE_SET:
        raise reject(115, "A mass action cannot name a quote set", 1374)
    owner = book.owner_for(exchange, request)
    orders = _selected(exchange, request, owner, _ACTION_TARGETS.get(request["MassActionScope"]))
    listed = [{"OrigCIOrdID": each.name, "AffectedOrderID": each.id, "CxlQuantity": each.leaves} for each in orders]
    behalf = book.on_behalf(request, owner)
    for order in orders:
        book.end(exchange, order, CANCELLED)
        order.fields.update(behalf)
    values = request.fields | behalf
    values.update(MassActionReportID=exchange.next_id(), MassActionResponse=1, TotalAffectedOrders=len(orders))
    for fragment in _fragments(values, listed):
        exchange.publish(session_of(request), 562, fragment, definition_of(request), request)
    if behalf and orders:
        for fragment in _fragments(
            values | {"PartyDetailsListReqID": orders[0].fields["PartyDetailsListReqID"]}, listed
        ):
            exchange.publish(owner, 562, fragment, orders[0].definition)


def _fragments(values: Fields, listed: list[Fields]) -> list[Fields]:
    starts = range(0, len(listed) or 1, _ORDERS_IN_A_REPORT)
    return [
        values | {"NoAffectedOrders": listed[at : at + _ORDERS_IN_A_REPORT], "LastFragment": int(at == starts[-1])}
        for at in starts
    ]

"""Working orders: opening, reporting on and ending them, and finding those that a request means."""

from collections.abc import Iterable
from typing import Any

from ...protocol.values import CANCELLED, ELIMINATED
from ..exchange import Exchange
from ..state import Message, Order, Refusal, Session
from ..wire import Fields

MAX_ENDED = 10_000
"""Orders that are remembered after their end, for status requests and execution acknowledgements."""
BY_EXCHANGE, ON_DISCONNECT = 8, 100
"""ExecRestatementReason."""
_OF_THE_REQUEST = ("SenderID", "Location", "ManualOrderIndicator", "PartyDetailsListReqID", "OrderRequestID")


def definition_of(request: Message, side: int = 0) -> Message | None:
    return request.definitions[min(side, len(request.definitions) - 1)] if request.definitions else None


def requester(request: Message) -> Fields:
    """What a report echoes of the request that it answers, whichever order it is about."""
    return {name: request.fields[name] for name in _OF_THE_REQUEST if name in request.fields}


def session_of(request: Message) -> Session:
    assert request.session
    return request.session


def answer(exchange: Exchange, request: Message, template: int, **values: Any) -> None:
    """A report that echoes the request."""
    exchange.publish(session_of(request), template, request.fields | values, definition_of(request), request)


def report(exchange: Exchange, order: Order, template: int, request: Message | None = None, **values: Any) -> Fields:
    """An execution report for the order's owner."""
    values = (
        order.fields | {"ExecID": str(exchange.next_id()), "CumQty": order.filled, "LeavesQty": order.leaves} | values
    )
    exchange.publish(order.session, template, values, order.definition, request, order)
    return values


def open_order(
    exchange: Exchange, request: Message, name: str | tuple[int, int], fields: Fields, side: int = 0
) -> Order:
    """It takes over `fields`."""
    if len(exchange.orders) >= exchange.settings.max_orders:
        busiest = max(exchange.sessions.values(), key=lambda session: len(session.working))
        cancel(exchange, next(iter(busiest.working.values())), BY_EXCHANGE)
    session = session_of(request)
    id = fields["OrderID"] = exchange.next_id()
    order = Order(id, session, name, fields, request, definition_of(request, side), fields["OrderQty"])
    exchange.orders[id] = session.working[id] = session.named[name] = order
    request.opened += (order,)
    if order.is_immediate:
        exchange.immediate.append(order)
    return order


def guard_key(order: Order, side: int) -> tuple[int, int, int]:
    return order.self_match_id or 0, order.fields["SecurityID"], side


def end(exchange: Exchange, order: Order, status: str) -> None:
    session = order.session
    order.status, order.leaves = status, 0
    del exchange.orders[order.id], session.working[order.id], session.named[order.name]
    if order.self_match_id:
        key = guard_key(order, order.fields["Side"])
        del session.guarded[key][order.id]
        if not session.guarded[key]:
            del session.guarded[key]
    exchange.ended[order.id] = order
    if len(exchange.ended) > MAX_ENDED:
        exchange.ended.popitem(last=False)


def cancel(exchange: Exchange, order: Order, reason: int) -> None:
    """Unasked."""
    end(exchange, order, CANCELLED)
    report(exchange, order, 534, ExecRestatementReason=reason)


def eliminate(exchange: Exchange, order: Order) -> None:
    end(exchange, order, ELIMINATED)
    report(exchange, order, 524)


def owner_for(exchange: Exchange, request: Message) -> Session:
    """The session whose orders a request acts on: its own, or on behalf another of its firm."""
    session, named = session_of(request), request["OrigOrderUser"]
    if not named:
        return session
    if named == session.owner:
        raise Refusal("business-reject", 142, "OrigOrderUser names the sender's own session", 9937)
    owner = exchange.sessions.get((named[:3], named[3:], False))
    if owner is None or owner.firm != session.firm:
        raise Refusal("business-reject", 141, "OrigOrderUser names no session of this firm", 9937)
    return owner


def on_behalf(request: Message, owner: Session) -> Fields:
    sender = session_of(request)
    return {} if owner is sender else {"OrigOrderUser": owner.owner, "CancelText": sender.owner}


def in_group(exchange: Exchange, orders: Iterable[Order], group: str) -> list[Order]:
    """Where no order is known to be of the group, it is taken to be that of the oldest one whose group is not known."""
    groups = {order: exchange.listing[order.fields["SecurityID"]].group for order in orders}
    unknown = [order for order, found in groups.items() if found is None]
    return [order for order, found in groups.items() if found == group] or [
        order
        for order in unknown
        if order.opener is unknown[0].opener or order.fields["SecurityID"] == unknown[0].fields["SecurityID"]
    ]

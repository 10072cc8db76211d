"""Fills, corrections and busts. There is no market, so they come only when a test calls for them."""

from collections import deque
from decimal import Decimal

from ...protocol.timing import DAY_NS
from ...protocol.values import BUY, FILLED, SELL
from ..exchange import Exchange
from ..state import Order, Trade
from ..wire import NULL_32, Fields
from . import book
from .book import report
from .orders import MARKET_PRICE

CORRECTION, BUST = "G", "H"
TICK = Decimal("0.25")
MAX_TRADES = 100
"""Those of one order that can still be corrected or acknowledged."""
_MOST = NULL_32 - 1
_PARTLY_FILLED = "1"
_ADDENDUM_EVENTS = {BUST: 100, CORRECTION: 101}


def _execution(exchange: Exchange, price: Decimal, quantity: int, event_type: int, events: int = 1) -> Fields:
    """What every report of a trade has. Its events share the quantity as evenly as they can."""
    each, extra = divmod(quantity, events)
    event = {"OrderEventPx": price, "OrderEventType": event_type, "OrderEventReason": 100}
    return {
        "ExecID": str(exchange.next_id()),
        "SecExecID": exchange.next_id(),
        "SideTradeID": exchange.next_id(),
        "TradeDate": exchange.now // DAY_NS,
        "LastPx": price,
        "LastQty": quantity,
        "NoFills": [{"FillPx": price, "FillQty": quantity, "FillExecID": "1", "FillYieldType": 4}],
        "NoOrderEvents": [
            event | {"OrderEventExecID": exchange.next_id(), "OrderEventQty": each + (index < extra)}
            for index in range(events)
        ],
    }


def _legs(exchange: Exchange, order: Order, spread: Fields, event_type: int) -> list[Fields]:
    """The first leg takes the price that makes the legs add up to the spread's."""
    legs = exchange.listing.legs(order.fields["SecurityID"])
    weights = [leg.ratio if leg.side == BUY else -leg.ratio for leg in legs]
    quantities = [min(spread["LastQty"] * leg.ratio, _MOST) for leg in legs]
    first = round((spread["LastPx"] - MARKET_PRICE * sum(weights[1:])) / weights[0], 9)
    return [
        _execution(exchange, MARKET_PRICE if index else _in_range(first), quantities[index], event_type)
        | {"SecurityID": leg.security, "Side": BUY if leg.side == order.fields["Side"] else SELL}
        | {"SecExecID": spread["SecExecID"]}
        for index, leg in enumerate(legs)
    ]


def _in_range(price: Decimal) -> Decimal:
    return price if abs(price) < 9 * 10**9 else MARKET_PRICE


def _listed(legs: list[Fields]) -> list[Fields]:
    return [
        {f"Leg{name}": leg[name] for name in ("LastPx", "SecurityID", "LastQty", "Side")}
        | {"LegExecID": int(leg["ExecID"]), "LegTradeID": leg["SideTradeID"]}
        for leg in legs
    ]


def fill(exchange: Exchange, order: Order, quantity: int, price: Decimal, spread: bool, events: int = 1) -> None:
    """A spread's fill is followed by those of its legs."""
    order.filled = min(order.filled + quantity, _MOST)
    order.leaves -= quantity
    order.status = _PARTLY_FILLED
    if not order.leaves:
        book.end(exchange, order, FILLED)
    event_type = 4 if order.leaves else 5
    values = _execution(exchange, price, quantity, event_type, min(events, quantity))
    legs = _legs(exchange, order, values, event_type) if spread else []
    values.update(MDTradeEntryID=exchange.next_id(), AggressorIndicator=int(order.is_immediate))
    values.update(OrdStatus=int(order.status), TotalNumSecurities=len(legs), NoLegs=_listed(legs))
    order.trades = order.trades or deque(maxlen=MAX_TRADES)
    order.trades.append(Trade(report(exchange, order, 526 if spread else 525, **values), legs))
    for leg in legs:
        filled = min(order.filled * leg["LastQty"] // quantity, _MOST)
        report(exchange, order, 527, **leg, OrdStatus=int(order.status), CumQty=filled)


def moved(price: Decimal) -> Decimal:
    """A corrected price."""
    return _in_range(price + TICK)


def amend(
    exchange: Exchange, order: Order, trade: Trade, part: Fields, exec_type: str, price: Decimal, legs_to_come: int = 0
) -> None:
    """Corrects or busts one part of a trade: its own fields, or one of its legs."""
    values = _execution(exchange, price, part["LastQty"], _ADDENDUM_EVENTS[exec_type])
    for event, first in zip(values["NoOrderEvents"], part["NoOrderEvents"], strict=False):
        event["OriginalOrderEventExecID"] = first["OrderEventExecID"]
    values.update(OrigSecondaryExecutionID=part["SecExecID"], OrigSideTradeID=part["SideTradeID"])
    values.update(ExecRefID=part["ExecID"], ExecType=exec_type, OrdStatus=exec_type)
    values.update({name: part.get(name) for name in ("SecurityID", "Side", "MDTradeEntryID")})
    part["LastPx"] = price
    trade.busted |= exec_type == BUST
    if part is not trade.fields:
        report(exchange, order, 550, **values)
    elif trade.legs:
        legs = [
            leg | {"LegExecRefID": leg["LegExecID"], "LegTradeRefID": leg["LegTradeID"]} for leg in _listed(trade.legs)
        ]
        report(exchange, order, 549, **values, TotalNumSecurities=legs_to_come, NoLegs=legs)
    else:
        report(exchange, order, 548, **values)

"""The columns of a table of order events, and their values in words."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from ...analyzer.orders.event import Party, Sender, Terms
from ...analyzer.state.model import Message
from ...sbe.compiler import exact_decimal

Symbols = Mapping[int, str]
Origin = tuple[Any, ...]

PRICE_SCALE = 9
COLUMNS = {
    "file": "text",
    "frame": "signed",
    "time": "time",
    "time_ns": "signed",
    "session": "text",
    "direction": "text",
    "event": "text",
    "replayed": "flag",
    "operator": "text",
    "location": "text",
    "manual": "flag",
    "account": "text",
    "PartyDetailsListReqID": "unsigned",
    "order": "text",
    "ClOrdID": "text",
    "OrderID": "unsigned",
    "SecurityID": "signed",
    "symbol": "text",
    "side": "text",
    "order_type": "text",
    "time_in_force": "text",
    "stop_price": "price",
    "quantity": "signed",
    "price": "price",
    "filled": "signed",
    "left": "signed",
    "reason": "text",
}

_SIDES = {1: "buy", 2: "sell", 7: "undisclosed", 8: "cross"}
_ORDER_TYPES = {"1": "market", "2": "limit", "3": "stop", "4": "stop-limit", "K": "market-limit"}
_TIMES_IN_FORCE = {0: "day", 1: "GTC", 3: "FAK", 4: "FOK", 6: "GTD", 99: "GFS"}


def price_of(mantissa: int | None) -> Decimal | None:
    return None if mantissa is None else exact_decimal(mantissa, -PRICE_SCALE)


def _named(value: object, names: Mapping[Any, str]) -> str | None:
    """A value that has no name is shown as it is."""
    return None if value is None else names.get(value, str(value))


def terms_in_words(terms: Terms, symbols: Symbols) -> tuple[Any, ...]:
    """From SecurityID to stop_price."""
    words = _named(terms.side, _SIDES), _named(terms.order_type, _ORDER_TYPES)
    lasts = _named(terms.time_in_force, _TIMES_IN_FORCE)
    return terms.security, symbols.get(terms.security or 0), *words, lasts, price_of(terms.stop_price)


def origin_key(message: Message, sender: Sender, party_id: int | None, party: Party | None) -> Origin:
    """The first members of an event, in a form that is quick to make and that many events share."""
    shape = message.shape
    replayed = None if message.from_client else shape.sequence_fields(message.raw)[2] == 1
    return message.link.session.label, shape.kind, replayed, sender, party and party.account, party_id


def origin_in_words(origin: Origin) -> tuple[Any, ...]:
    """From session to PartyDetailsListReqID."""
    session, kind, replayed, sender, account, party_id = origin
    return session, "client" if replayed is None else "exchange", kind, bool(replayed), *sender, account, party_id

"""Mass quotes, their cancels, and requests for quote."""

from collections.abc import Iterator
from typing import Any

from ...protocol.limits import MAX_QUOTE_ENTRIES
from ...protocol.values import (
    ALL_QUOTES,
    BUY,
    BY_GROUP,
    BY_INSTRUMENT,
    BY_SET,
    CANCELLED,
    LIMIT,
    PROTECTION,
    SELL,
)
from ..exchange import Exchange
from ..state import Message, Order, Refusal, Session
from ..wire import Fields
from . import book
from .book import answer, definition_of, requester, session_of
from .checks import check_security, reject

_BY_SIDE = 567
_PROTECTED = 98
_UNKNOWN_SECURITY, _DUPLICATE, _CROSSED, _INVALID_PRICE = 1, 6, 7, 8
"""QuoteEntryRejectReason."""


def ack_template(quote: Message) -> int:
    return 571 if quote.template == _BY_SIDE else 545


def resting(session: Session) -> list[Order]:
    return [order for order in session.working.values() if order.is_quote]


def sides_of(entry: Fields) -> Iterator[tuple[int, Any, int | None]]:
    """The side, price and size of what an entry quotes. No size cancels that side."""
    if "Side" in entry:
        yield entry["Side"], entry["Price"], entry["OrderQty"]
        return
    both = (BUY, entry["BidPx"], entry["BidSize"]), (SELL, entry["OfferPx"], entry["OfferSize"])
    yield from [side for side in both if side[1:] != (None, None)] or both


def _fault_of(exchange: Exchange, entry: Fields, seen: set[tuple[int, int | None]]) -> int | None:
    key, sides = (entry["SecurityID"], entry.get("Side")), list(sides_of(entry))
    if key in seen:
        return _DUPLICATE
    seen.add(key)
    if not exchange.listing.allows(entry["SecurityID"]):
        return _UNKNOWN_SECURITY
    if any((size and price is None) or (price and size is None) for _, price, size in sides):
        return _INVALID_PRICE
    prices = [price for _, price, size in sides if size]
    return _CROSSED if len(prices) == 2 and prices[0] > prices[1] else None


def _check_quote(exchange: Exchange, request: Message) -> None:
    session, entries = session_of(request), request["NoQuoteEntries"]
    if not entries or (len(entries) > MAX_QUOTE_ENTRIES and request.template != _BY_SIDE):
        raise reject(100, f"A mass quote takes from 1 to {MAX_QUOTE_ENTRIES} entries", 295)
    if request["TotNoQuoteEntries"] != len(entries):
        raise reject(100, "TotNoQuoteEntries is not the number of entries", 304)
    groups = {exchange.listing[entry["SecurityID"]].group for entry in entries} - {None}
    if len(groups) > 1:
        raise Refusal("mass-quote-ack", 99, "The instruments are of more than one group")
    if request["QuoteEntryOpen"] == 1:
        session.blocked -= {None, *groups} if groups else set(session.blocked)
    if session.blocked & {None, *groups} or (session.blocked and not groups):
        raise reject(145, "Another session has blocked quoting")
    session.protected &= request["MMProtectionReset"] != 1
    if session.protected:
        raise Refusal("mass-quote-ack", _PROTECTED, "Market maker protection has tripped")


def mass_quote(exchange: Exchange, request: Message) -> None:
    _check_quote(exchange, request)
    session, listed, accepted = session_of(request), [], 0
    shared = requester(request) | {"OrdType": LIMIT, "TimeInForce": 0, "OrderRequestID": request["QuoteID"]}
    seen: set[tuple[int, int | None]] = set()
    for entry in request["NoQuoteEntries"]:
        if fault := _fault_of(exchange, entry, seen):
            listed.append(entry | {"QuoteEntryRejectReason": fault})
            continue
        accepted += 1
        for side, price, size in sides_of(entry):
            if old := session.named.get((entry["SecurityID"], side)):
                book.end(exchange, old, CANCELLED)
            if size:
                fields = shared | entry | {"ClOrdID": str(entry["QuoteEntryID"]), "Side": side}
                fields.update(Price=price, OrderQty=size)
                order = book.open_order(exchange, request, (entry["SecurityID"], side), fields)
                if request.template == _BY_SIDE:
                    listed.append(entry | {"OrderID": order.id})
    answer(exchange, request, ack_template(request), QuoteStatus=0, NoProcessedEntries=accepted, NoQuoteEntries=listed)


def _targets(exchange: Exchange, request: Message, quotes: list[Order]) -> list[Order]:
    type = int(request["QuoteCancelType"])
    entries = request["NoQuoteSets" if type == BY_SET else "NoQuoteEntries"]
    if type == ALL_QUOTES:
        return quotes
    name, tag = {BY_INSTRUMENT: ("SecurityID", 48), BY_GROUP: ("SecurityGroup", 1151), BY_SET: ("QuoteSetID", 302)}[
        type
    ]
    named = {entry[name] for entry in entries}
    if not named or None in named:
        raise reject(5, f"{name} is missing", tag)
    if len(entries) > MAX_QUOTE_ENTRIES and request.template == 528:
        raise reject(100, f"A quote cancel takes {MAX_QUOTE_ENTRIES} entries at most", 295)
    if type == BY_GROUP:
        return list(dict.fromkeys(each for group in sorted(named) for each in book.in_group(exchange, quotes, group)))
    sides = {(entry[name], side) for entry in entries for side in _cancelled_sides(entry)}
    return [each for each in quotes if (each.fields[name], each.fields["Side"]) in sides]


def _cancelled_sides(entry: Fields) -> list[int]:
    """A size of 0 selects its side."""
    return [side for side, size in ((BUY, "BidSize"), (SELL, "OfferSize")) if entry.get(size) == 0] or [BUY, SELL]


def _pull(exchange: Exchange, quotes: list[Order]) -> Fields:
    for quote in quotes:
        book.end(exchange, quote, CANCELLED)
    return {"NoProcessedEntries": len({quote.fields["SecurityID"] for quote in quotes})}


def quote_cancel(exchange: Exchange, request: Message) -> None:
    owner, type = book.owner_for(exchange, request), int(request["QuoteCancelType"])
    behalf = book.on_behalf(request, owner)
    blocks = bool(behalf) and request["QuoteEntryOpen"] == 0
    if blocks and type in (BY_INSTRUMENT, BY_SET):
        raise reject(144, "Quotes cannot be blocked by instrument or quote set", 9182)
    quotes = _targets(exchange, request, resting(owner))
    group = request["NoQuoteEntries"][0]["SecurityGroup"] if type == BY_GROUP else None
    if blocks:
        owner.blocked = {None} if len(owner.blocked) > MAX_QUOTE_ENTRIES else owner.blocked | {group}
    values = request.fields | behalf | _pull(exchange, quotes)
    values.update(QuoteStatus=type, CancelledSymbol=group, NoQuoteEntries=(), NoQuoteSets=())
    exchange.publish(session_of(request), 563, dict(values), definition_of(request), request)
    if behalf and quotes:
        values["PartyDetailsListReqID"] = quotes[0].fields["PartyDetailsListReqID"]
        exchange.publish(owner, 563, values, quotes[0].definition)


def cancel_unasked(exchange: Exchange, session: Session, cause: str) -> bool:
    """Cause D takes the group of the newest quote, and any other all quotes. False if none was resting."""
    quotes = resting(session)
    if not quotes:
        return False
    newest = quotes[-1]
    group = exchange.listing[newest.fields["SecurityID"]].group if cause == "D" else None
    values = requester(newest.opener) | _pull(exchange, book.in_group(exchange, quotes, group) if group else quotes)
    values.update(QuoteID=newest.opener["QuoteID"], QuoteStatus=BY_GROUP if group else ALL_QUOTES)
    values.update(UnsolicitedCancelType=cause, CancelledSymbol=group)
    session.protected |= cause == PROTECTION
    exchange.publish(session, 563, values, newest.definition)
    return True


def quote_request(exchange: Exchange, request: Message) -> None:
    if not request["NoRelatedSym"]:
        raise reject(5, "The request names no instrument", 146)
    for entry in request["NoRelatedSym"]:
        check_security(exchange, entry["SecurityID"])
    answer(exchange, request, 546, QuoteStatus=0, ExchangeQuoteReqID=f"CME{exchange.next_id():09d}")

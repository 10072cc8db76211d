"""The entries of quote messages as events. Each function takes the event of the whole message."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from ...protocol.values import BUY, BY_SET, SELL
from ...sbe.decoder import Lazy
from ..state.model import Message
from .event import TERMS, Events, OrderEvent, Party, Terms, new_event
from .reasons import QUOTE_WITHDRAWN, entry_rejection

MAX_QUOTES = 100_000

_ALL_GROUPS = "[N/A]"
_ENTRIES = "NoQuoteEntries"
_TWO_SIDED = "QuoteEntryID", "SecurityID", "BidSize", "BidPx", "OfferSize", "OfferPx"
_ONE_SIDED = "QuoteEntryID", "SecurityID", "Side", "OrderQty", "Price"
_PAIRED_TEMPLATE = 517
_BID_AND_OFFER: Lazy[int, tuple[Terms, Terms]] = Lazy(lambda security: (TERMS[security, BUY], TERMS[security, SELL]))


def _sides(message: Message) -> Iterator[tuple[Any, ...]]:
    """The QuoteEntryID, terms, size and price of each, and its entry."""
    if message.template_id != _PAIRED_TEMPLATE:
        for index, (id, security, side, size, price) in enumerate(message.entries(_ENTRIES, *_ONE_SIDED)):
            yield str(id), TERMS[security, side], size, price, (_ENTRIES, index)
        return
    for index, (id, security, bid_size, bid, offer_size, offer) in enumerate(message.entries(_ENTRIES, *_TWO_SIDED)):
        name, (buys, sells), entry = str(id), _BID_AND_OFFER[security], (_ENTRIES, index)
        if has_bid := bid_size is not None or bid is not None:
            yield name, buys, bid_size, bid, entry
        if offer_size is not None or offer is not None:
            yield name, sells, offer_size, offer, entry
        elif not has_bid:
            yield name, TERMS[security, None], None, None, entry


def quoted_sides(whole: OrderEvent) -> Events:
    """The QuoteEntryID stands as the ClOrdID, as it does in the quote's fills."""
    (message, sender, party_id, party, ids), events = whole[:5], []
    for name, terms, size, price, entry in _sides(message):
        reason = None if size else QUOTE_WITHDRAWN
        event = message, sender, party_id, party, ids, name, None, terms, size, price, None, None, reason, entry
        events.append(new_event(event))
    return events or [whole]


def rejected_entries(whole: OrderEvent) -> Events:
    entries = whole.message.entries(_ENTRIES, "QuoteEntryID", "SecurityID", "Side", "QuoteEntryRejectReason")
    return [
        whole._replace(clordid=str(id), terms=TERMS[security, side], reason=entry_rejection(code), entry=(_ENTRIES, n))
        for n, (id, security, side, code) in enumerate(entries)
        if code is not None
    ]


def cancelled_entries(whole: OrderEvent) -> Events:
    message, events = whole.message, []
    group = "NoQuoteSets" if message["QuoteCancelType"] == BY_SET else _ENTRIES
    for index, (security, *names) in enumerate(message.entries(group, "SecurityID", "SecurityGroup", "QuoteSetID")):
        reason, name = whole.reason, names[0] or names[1]
        if reason and not security and name not in (None, _ALL_GROUPS):
            reason = reason._replace(text=f"{reason.text} {name}".lstrip())
        events.append(whole._replace(terms=TERMS[security,], reason=reason, entry=(group, index)))
    return events or [whole]


def requested_entries(whole: OrderEvent) -> Events:
    entries = whole.message.entries("NoRelatedSym", "SecurityID", "Side", "OrderQty")
    return [
        whole._replace(terms=TERMS[security, side], quantity=quantity, entry=("NoRelatedSym", index))
        for index, (security, side, quantity) in enumerate(entries)
    ] or [whole]


_Key = tuple[object, int | None, str | None]


def _key(message: Message, security: int | None, entry_id: str | None) -> _Key:
    session = message.link.session
    return session.identity or session, security, entry_id


class QuoteParties:
    """The on-demand party details behind each resting quote."""

    def __init__(self) -> None:
        self._parties: dict[_Key, Party] = {}

    def accept(self, quotes: Events, rejections: Events) -> None:
        if len(self._parties) > MAX_QUOTES:
            self._parties = dict(islice(self._parties.items(), MAX_QUOTES // 2, None))
        rejected = {(each.terms.security, each.clordid) for each in rejections}
        for quote in quotes:
            if (quote.terms.security, quote.clordid) not in rejected:
                self._parties.pop(key := _key(quote.message, quote.terms.security, quote.clordid), None)
                if quote.party:
                    self._parties[key] = quote.party

    def find(self, report: Message, security: int | None, clordid: str | None) -> Party | None:
        return self._parties.get(_key(report, security, clordid))

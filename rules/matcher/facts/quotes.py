"""Facts about mass quotes: what they quote, what the exchange accepts of it, and how long that rests."""

from bisect import bisect_right
from collections.abc import Hashable, Iterator
from math import inf
from typing import NamedTuple

from ....analyzer.state.model import Message
from ....protocol.values import ALL_QUOTES, BUY, BY_GROUP, BY_INSTRUMENT, BY_SET, QUOTE_REJECTED, SOLICITED
from ..journal import Journal, first_after, grouped, party_of, per_journal, serial_of
from .instruments import describe
from .registry import fact

_LOOKED_AHEAD = 20


class Quote(NamedTuple):
    """One instrument's two sides, whether they came in one entry or in two."""

    entry_ids: tuple[int, ...]
    prices: tuple[int | None, int | None]
    sizes: tuple[int | None, int | None]


def quotes_of(message: Message, journal: Journal) -> dict[int, Quote]:
    known: dict[Message, dict[int, Quote]] = journal.once("quotes", dict)
    if message in known:
        return known[message]
    if len(known) > 1000:
        known.clear()
    quotes = known[message] = {}
    if "QuoteEntryControl" not in message.shape.fields:
        names = "SecurityID", "QuoteEntryID", "BidPx", "OfferPx", "BidSize", "OfferSize"
        for entry in message.entries("NoQuoteEntries", *names):
            quotes.setdefault(entry[0], Quote(entry[1:2], entry[2:4], entry[4:]))
        return quotes
    names = "SecurityID", "QuoteEntryID", "Price", "OrderQty", "Side", "QuoteSetID"
    for security, id, price, size, side, _ in message.entries("NoQuoteEntries", *names):
        ids, prices, sizes = quotes.get(security) or Quote((), (None, None), (None, None))
        both = ((price, prices[1]), (size, sizes[1])) if side == BUY else ((prices[0], price), (sizes[0], size))
        quotes[security] = Quote((*ids, id), *both)
    return quotes


fact("quotes", "the number of instruments in a mass quote")(lambda message, journal: len(quotes_of(message, journal)))


@fact("sides", "for each instrument of a mass quote, how many sides it quotes")
def _sides(message: Message, journal: Journal) -> tuple[int, ...]:
    return tuple(bool(bid) + bool(offer) for _, _, (bid, offer) in quotes_of(message, journal).values())


@fact("sizes", "the size of each side that a mass quote quotes")
def _sizes(message: Message, journal: Journal) -> tuple[int, ...]:
    return tuple(size for quote in quotes_of(message, journal).values() for size in quote.sizes if size)


@per_journal
def _acknowledgements(journal: Journal) -> dict[Message | None, Message]:
    return {each.request: each for each in journal.by_kind["mass-quote-ack"]}


def _accepted(quote: Message, journal: Journal) -> dict[int, Quote]:
    """Its quotes, less those that the acknowledgement rejects."""
    ack, quotes = _acknowledgements(journal).get(quote), quotes_of(quote, journal)
    if ack is None:
        return quotes
    listed = ack.entries("NoQuoteEntries", "QuoteEntryID", "SecurityID", "QuoteEntryRejectReason")
    rejected = [(id, security) for id, security, reason in listed if reason is not None]
    return {
        security: each
        for security, each in quotes.items()
        if ack["QuoteStatus"] != QUOTE_REJECTED
        and not any(id in each.entry_ids and named in (security, None, 0) for id, named in rejected)
    }


@fact("accepted", "the instruments of a mass quote, or of the one that it answers, less those that CME rejects")
def _accepted_instruments(message: Message, journal: Journal) -> tuple[int, ...]:
    quote = message if message.from_client else message.request
    return tuple(_accepted(quote, journal)) if quote and quote.kind == "mass-quote" else ()


fact("accepted_count", "how many instruments are `accepted`")(lambda *read: len(_accepted_instruments(*read)))


def _scopes_cleared(ack: Message) -> Iterator[Hashable]:
    """What an acknowledgement cancels of its own session's quotes. A cancel on behalf takes another session's."""
    request, status = ack.request, ack["QuoteStatus"]
    if status == QUOTE_REJECTED or (request and request["OrigOrderUser"]):
        return
    if request is None and status == BY_GROUP:
        yield BY_GROUP, ack["CancelledSymbol"]
        yield BY_GROUP, None
    elif status == ALL_QUOTES or (request is None and ack["UnsolicitedCancelType"] not in SOLICITED):
        yield ALL_QUOTES
    elif request:
        group, field = _CANCEL_TARGETS.get(status, ("", ""))
        yield from ((status, target) for (target,) in request.entries(group, field))


_CANCEL_TARGETS = {
    BY_INSTRUMENT: ("NoQuoteEntries", "SecurityID"),
    BY_GROUP: ("NoQuoteEntries", "SecurityGroup"),
    BY_SET: ("NoQuoteSets", "QuoteSetID"),
}


@per_journal
def _cancels(journal: Journal) -> dict[Hashable, list[Message]]:
    found: dict[Hashable, list[Message]] = {}
    for ack in journal.by_kind["quote-cancel-ack"]:
        for scope in _scopes_cleared(ack):
            found.setdefault((ack.link.gateway, party_of(ack), scope), []).append(ack)
    return found


@per_journal
def _sent(journal: Journal) -> dict[Hashable, list[Message]]:
    return grouped(journal.by_kind["mass-quote"], lambda quote: quote.link)


def _superseded_at(quote: Message, journal: Journal) -> float:
    sent, own = _sent(journal)[quote.link], _accepted(quote, journal).keys()
    start = bisect_right(sent, quote.serial, key=serial_of)
    return next(
        (each.serial for each in sent[start : start + _LOOKED_AHEAD] if _accepted(each, journal).keys() >= own), inf
    )


def quote_ended_at(quote: Message, journal: Journal) -> float:
    """When the last of its instruments is cancelled, or one later mass quote takes the place of them all."""
    cancels, sets = _cancels(journal), dict(quote.entries("NoQuoteEntries", "SecurityID", "QuoteSetID"))

    def ends(security: int) -> Iterator[float]:
        group = describe(security, journal).group
        for scope in (ALL_QUOTES, (BY_INSTRUMENT, security), (BY_GROUP, group), (BY_SET, sets[security])):
            ack = first_after(cancels.get((quote.link.gateway, party_of(quote), scope), ()), quote.serial)
            yield ack.serial if ack else inf

    cancelled = max((min(ends(security)) for security in _accepted(quote, journal)), default=quote.serial)
    return min(cancelled, _superseded_at(quote, journal))


@per_journal
def _modifications(journal: Journal) -> dict[Message, tuple[Message, ...]]:
    modified: dict[Message, tuple[Message, ...]] = {}
    for sent in _sent(journal).values():
        resting: dict[Hashable, tuple[Message, Quote]] = {}
        for each in sent:
            for security, quote in _accepted(each, journal).items():
                first, old = resting.get((security, quote.entry_ids), (each, quote))
                if all(quote.sizes) and old.prices != quote.prices and old.sizes != quote.sizes:
                    modified[each] = (*modified.get(each, ()), first)
                resting[security, quote.entry_ids] = each, quote
    return modified


@fact("modifies", "the earlier mass quotes to an entry of which it gives another price and size, on both sides")
def _modifies(message: Message, journal: Journal) -> tuple[Message, ...]:
    return _modifications(journal).get(message, ())


@fact("quote_sets", "the QuoteSetIDs of a mass quote or a quote cancel")
def _quote_sets(message: Message, journal: Journal) -> tuple[int, ...]:
    group = "NoQuoteSets" if message.kind == "quote-cancel" else "NoQuoteEntries"
    return tuple(id for (id,) in message.entries(group, "QuoteSetID"))

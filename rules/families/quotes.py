"""Mass quotes and quote cancels."""

from ...analyzer.message import picks
from ...analyzer.state.model import Message
from ...protocol.limits import MAX_QUOTE_ENTRIES
from ...protocol.values import BY_GROUP, BY_INSTRUMENT, BY_SET, QUOTE_REJECTED
from ..family import Family
from ..judge import Judge
from ..rule import ERROR, WARNING

family = Family("Quotes")

_CANCEL_TEMPLATE = 528
_CANCEL_LIMITS = {BY_INSTRUMENT: (15, 100), BY_GROUP: (1, 100), BY_SET: (15, 15)}
"""The most entries that all of CME's sources allow, and the most that any does."""
_TWO_SIDED_TEMPLATE = 517
_ENTRIES = "NoQuoteEntries"

QUOTE_ENTRIES_EXCEEDED = family.rule(
    "quote-entries-exceeded",
    ERROR,
    what="A MassQuote or a cancel by quote set has more than 15 entries, or a cancel by instrument more than 100.",
    why="CME rejects the whole message. For a cancel by instrument, its sources give both 15 and 100, so 16 to 100 is "
    "a warning, as is a cancel of more than one group.",
    fix="Send at most 15 entries in each message.",
    source="CME Client Systems Wiki: Mass Quotes",
)
QUOTE_ENTRY_INVALID = family.rule(
    "quote-entry-invalid",
    ERROR,
    what="A quote has a price without its size or a size without its price, TotNoQuoteEntries differs from the "
    "number of entries, or a quote cancel does not name what it cancels.",
    why="CME rejects the entry or the message, and the old quote keeps resting.",
    fix="Send each side's price and size together or not at all, and count the entries after building them.",
    source="CME's SBE schema: MassQuote, QuoteCancel",
)
_TOTAL = picks("TotNoQuoteEntries")
_SIDES = ("BidPx", "BidSize", "OfferPx", "OfferSize")
_IN_EVERY_NULL = b"\xff" * 4
"""A null price and a null size both have these bytes, so entries without them need not be read."""


@family.after("mass-quote")
def _mass_quote(judge: Judge, message: Message) -> None:
    shape, raw = message.shape, message.raw
    start, _, count = shape.walk(raw)[0].get(_ENTRIES, (0, 0, 0))
    if (total := _TOTAL[shape](raw)[0]) != count:
        judge.report(QUOTE_ENTRY_INVALID, message, f"TotNoQuoteEntries {count}", str(total), topic="total")
    if shape.template.id != _TWO_SIDED_TEMPLATE:
        return
    if count > MAX_QUOTE_ENTRIES:
        judge.report(QUOTE_ENTRIES_EXCEEDED, message, f"at most {MAX_QUOTE_ENTRIES} entries", str(count))
    if raw.find(_IN_EVERY_NULL, start) < 0:
        return
    for number, (bid, bid_size, offer, offer_size) in enumerate(shape.entries(raw, _ENTRIES, _SIDES), 1):
        for side, price, size in (("Bid", bid, bid_size), ("Offer", offer, offer_size)):
            if (price and size is None) or (size and price is None):
                actual = f"{side}{'Px' if size is None else 'Size'} alone in entry {number}"
                judge.report(QUOTE_ENTRY_INVALID, message, f"{side}Px and {side}Size together", actual, topic="side")
                return


_CANCEL_TARGETS = {
    BY_INSTRUMENT: (_ENTRIES, "SecurityID"),
    BY_GROUP: (_ENTRIES, "SecurityGroup"),
    BY_SET: ("NoQuoteSets", "QuoteSetID"),
}


@family.after("quote-cancel")
def _quote_cancel(judge: Judge, message: Message) -> None:
    level = message["QuoteCancelType"]
    if level not in _CANCEL_TARGETS:
        return
    group, name = _CANCEL_TARGETS[level]
    targets = [target for (target,) in message.entries(group, name)]
    if not targets or None in targets:
        actual = f"an entry without a {name}" if targets else f"an empty {group}"
        judge.report(QUOTE_ENTRY_INVALID, message, f"a {name} for QuoteCancelType {level}", actual, topic="cancel")
    elif message.template_id == _CANCEL_TEMPLATE:
        safe, most = _CANCEL_LIMITS[level]
        if (count := max(len(targets), len(message.entries(_ENTRIES)))) > safe:
            expected, severity = f"at most {safe} for QuoteCancelType {level}", ERROR if count > most else WARNING
            judge.report(
                QUOTE_ENTRIES_EXCEEDED, message, expected, f"{count} entries", topic="cancel", severity=severity
            )


QUOTING_WHILE_PROTECTED = family.rule(
    "quoting-while-protected",
    WARNING,
    what="After quote protection has tripped, the client goes on quoting without resetting it.",
    why="CME rejects quotes in that product group until one has MMProtectionReset = 1. The wire does not show a "
    "quote's group, so this is a warning.",
    fix="On a QuoteCancelAck with UnsolicitedCancelType F, stop quoting the group, and set the flag when you resume.",
    source="CME Client Systems Wiki: Mass Quote Protections",
)


def _instruments(quote: Message) -> set[tuple[int, ...]]:
    return set(quote.entries(_ENTRIES, "SecurityID"))


@family.after("mass-quote")
def _protected(judge: Judge, message: Message) -> None:
    link, tripped = message.link, message.link.session.protection
    if tripped is None or message.repeat:
        return
    settled = judge.memory(link).settled
    if message["MMProtectionReset"] == 1:
        settled["protection"] = tripped
    if settled.get("protection") is tripped or (tripped.link is link and link.crossed(message, tripped)):
        return
    before = [
        each for each in link.session.latest_requests() if each.kind == "mass-quote" and each.serial < tripped.serial
    ]
    if before and all(_instruments(each) & _instruments(message) for each in before):  # It quotes one group only.
        judge.report(QUOTING_WHILE_PROTECTED, message, "MMProtectionReset 1", "a quote without it", tripped)
    else:
        settled["suspect quote"] = message


@family.after("mass-quote-ack")
def _rejected_while_protected(judge: Judge, message: Message) -> None:
    """A quote that may be for another group is judged by CME's answer."""
    if tripped := message.link.session.protection:
        quote = judge.memory(message.link).settled.pop("suspect quote", None)
        if (
            isinstance(quote, Message)
            and message["QuoteStatus"] == QUOTE_REJECTED
            and message["QuoteID"] == quote["QuoteID"]
        ):
            judge.report(QUOTING_WHILE_PROTECTED, quote, "MMProtectionReset 1", "a quote without it", tripped, message)

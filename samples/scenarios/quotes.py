"""Mass quotes, their cancels and market maker protection."""

from . import scenario
from .business import BUST, BUY, CORRECTION, ES, SELL, UDS, ZN, all_suites, amend_trade, both, fill, logged_on

PAIRED, BY_SIDE = 517, 567
"""A mass quote's template: an entry has both sides, or from version 9 one side."""
BY_INSTRUMENT, BY_GROUP, ALL, BY_SET = 1, 3, 4, 100
REJECTED = 5
EXCHANGE_CLOSED, INVALID_PRICE, PROTECTION = 2, 8, 98
PRICES = ("100.25", "100.5")
PROTECTION_TESTS = (
    "cgw/mass-quote-protection",
    "mass-quote/protection-new-quote-fill",
    "mass-quote/protection-execution",
    "mass-quote/protection-traded-quantity",
    "mass-quote/protection-buy-sell",
)


def send_quote(client, instruments=ES[:2], template=PAIRED, size=11, prices=PRICES, first_id=0, **fields):
    """`prices` are the bid and the offer, or the bid alone."""
    entries = []
    for id in instruments:
        entry = {"SecurityID": id, "QuoteSetID": 1, "QuoteEntryID": first_id + 10 * id}
        if template == PAIRED:
            for side, price in zip(("Bid", "Offer"), prices, strict=False):
                entry |= {f"{side}Px": price, f"{side}Size": size}
            entries.append(entry)
        else:
            for side, price in zip((BUY, SELL), prices, strict=False):
                own = {"QuoteEntryID": entry["QuoteEntryID"] + side, "Side": side, "Price": price, "OrderQty": size}
                entries.append(entry | own)
    fields |= {"QuoteID": client.script.next_id(), "TotNoQuoteEntries": len(entries), "NoQuoteEntries": entries}
    return client.submit(template, **fields)


def order_id(entry):
    return 1_000_000 + entry["QuoteEntryID"]


def accept_quote(client, quote, reject_first=False, **fields):
    """545 lists only the rejected entries; 571 also lists the accepted ones, with their order ids."""
    names = ("QuoteEntryID", "QuoteSetID", "SecurityID", "Side")
    entries = [{name: entry[name] for name in names if name in entry} for entry in quote["NoQuoteEntries"]]
    listed = [entries.pop(0) | {"QuoteEntryRejectReason": INVALID_PRICE}] if reject_first else []
    if quote.template == BY_SIDE:
        listed += [entry | {"OrderID": order_id(entry)} for entry in entries]
    client.quote_acked(quote, NoProcessedEntries=len(entries), NoQuoteEntries=listed, **fields)


def reject_quote(client, quote, reason):
    client.quote_acked(quote, QuoteStatus=REJECTED, QuoteRejectReason=reason, NoProcessedEntries=0)


def quote_accepted(client, number, *arguments, **options):
    """Two steps: a mass quote, and its acknowledgement."""
    with client.script.step(number):
        quote = send_quote(client, *arguments, **options)
    with client.script.step(number + 1):
        accept_quote(client, quote)
    return quote


def bid_on(client, quote, instrument):
    index, entry = next(found for found in enumerate(quote["NoQuoteEntries"]) if found[1]["SecurityID"] == instrument)
    bid = client.bid_of(quote, index)
    bid.update(OrderID=order_id(entry), TimeInForce=0)
    return bid


def cancel_quotes(client, kind, targets=(), dedicated=False, **fields):
    """With `dedicated`, on version 9's template for that kind of cancel."""
    group, sides = ({}, {}) if dedicated else ({"SecurityGroup": "ES"}, {"BidSize": 0, "OfferSize": 0})
    if kind == BY_SET:
        fields["NoQuoteSets"] = [sides | {"QuoteSetID": target} for target in targets]
        entries = [group]
    elif kind == BY_INSTRUMENT:
        entries = [group | {"SecurityID": target} for target in targets]
    else:
        entries = [{"SecurityGroup": target} for target in targets or ["[N/A]"]]
    template = {BY_SET: 568, BY_GROUP: 569, BY_INSTRUMENT: 570}[kind] if dedicated else 528
    return client.submit(
        template, {"NoQuoteEntries": entries, "QuoteID": client.script.next_id()}, QuoteCancelType=kind, **fields
    )


def confirm_cancel(client, request, count, **fields):
    kind = request["QuoteCancelType"]
    group = request["NoQuoteEntries"][0]["SecurityGroup"] if kind == BY_GROUP else None
    client.answer(563, request | {"QuoteStatus": kind, "NoProcessedEntries": count, "CancelledSymbol": group}, **fields)


def one_quote(script, *arguments, **options):
    with logged_on(script) as client:
        quote_accepted(client, 1, *arguments, **options)


def quote_and_cancel(script, kind, *targets, quoted=(ES[:2],), template=PAIRED, prices=PRICES, **answer):
    with logged_on(script) as client:
        for index, instruments in enumerate(quoted):
            quote = quote_accepted(client, 2 * index + 1, instruments, template, prices=prices)
        number = 2 * len(quoted) + 1
        with script.step(number):
            request = cancel_quotes(client, kind, targets, dedicated=template == BY_SIDE and kind != ALL)
        entries = quote["NoQuoteEntries"]
        cancelled = [entry for entry in entries if kind != BY_INSTRUMENT or entry["SecurityID"] in targets]
        with script.step(number + 1):
            confirm_cancel(client, request, len(cancelled), **answer)


@scenario(*both("mass-quote-submission"))
def submission(script, template=PAIRED, corrected=True, last_size=11, **first_quote):
    with logged_on(script) as client:
        quote = quote_accepted(client, 1, **{"instruments": ES[:3], "template": template} | first_quote)
        bid = bid_on(client, quote, ES[0])
        with script.step(3):
            trade = fill(client, bid, 4)
        if corrected:
            with script.step(4):
                amend_trade(client, trade, CORRECTION)
        number = 5 if corrected else 4
        with script.step(number):
            trade = fill(client, bid)
        with script.step(number + 1):
            amend_trade(client, trade, BUST)
        with script.step(number + 2):
            quote = send_quote(client, template=template, size=5)
        with script.step(number + 3):
            reject_quote(client, quote, EXCHANGE_CLOSED)
        with script.step(number + 4):
            quote = send_quote(client, template=template, size=last_size)
        with script.step(number + 5):
            accept_quote(client, quote, reject_first=True)
        with script.step(number + 6):
            fill(client, bid_on(client, quote, ES[1]))


@scenario(*both("mass-quote-submission"))
def submission_by_side(script):
    submission.play(script, BY_SIDE)


@scenario("mass-quote/mass-quote-submission")
def submission_without_correction(script):
    submission.play(script, corrected=False)


@scenario("mass-quote/mass-quote-submission")
def submission_without_correction_by_side(script):
    submission.play(script, BY_SIDE, corrected=False)


@scenario(*all_suites("modify-quote"))
def modify_quote(script, template=PAIRED, **change):
    with logged_on(script) as client:
        quote_accepted(client, 1, template=template)
        quote_accepted(client, 3, ES[:1], template, **{"size": 15, "prices": ("100", "100.75")} | change)


@scenario(*all_suites("modify-quote"))
def modify_quote_by_side(script):
    modify_quote.play(script, BY_SIDE)


@scenario(*both("quote-cancel-instrument"))
def cancel_one_instrument(script):
    quote_and_cancel(script, BY_INSTRUMENT, ES[1])


@scenario(*all_suites("quote-cancel-instrument"))
def cancel_two_instruments(script):
    quote_and_cancel(script, BY_INSTRUMENT, *ES[:2])


@scenario(*all_suites("quote-cancel-instrument"))
def cancel_instruments_by_side(script):
    quote_and_cancel(script, BY_INSTRUMENT, *ES[:2], template=BY_SIDE)


@scenario(*all_suites("quote-cancel-group"))
def cancel_first_group(script, template=PAIRED):
    quote_and_cancel(script, BY_GROUP, "ES", quoted=(ES[:2], ZN[:2]), template=template)


@scenario(*both("quote-cancel-group"))
def cancel_second_group(script):
    quote_and_cancel(script, BY_GROUP, "ZN", quoted=(ES[:2], ZN[:2]))


@scenario(*all_suites("quote-cancel-group"))
def cancel_group_by_side(script):
    cancel_first_group.play(script, BY_SIDE)


@scenario(*both("quote-cancel-set"))
def cancel_set(script):
    quote_and_cancel(script, BY_SET, 1)


@scenario(*both("quote-cancel-set"))
def cancel_set_by_side(script):
    quote_and_cancel(script, BY_SET, 1, template=BY_SIDE)


@scenario(*all_suites("quote-cancel-all"))
def cancel_all(script):
    quote_and_cancel(script, ALL)


@scenario(*all_suites("quote-cancel-all"))
def cancel_all_by_side(script):
    quote_and_cancel(script, ALL, template=BY_SIDE)


@scenario(*PROTECTION_TESTS)
def protection(script, template=PAIRED, size=101, second=ES[2], cause="F", reset=1):
    with logged_on(script) as client:
        resting = quote_accepted(client, 1, ES[:2], template, size)
        with script.step(3):
            too_late = send_quote(client, [second], template)
        with script.step(4):
            fill(client, bid_on(client, resting, ES[0]), 90)
        with script.step(5):
            cancelled = {"CancelledSymbol": "ES", "NoProcessedEntries": len(resting["NoQuoteEntries"])}
            client.answer(563, cancelled, QuoteStatus=BY_GROUP, UnsolicitedCancelType=cause)
        with script.step(6):
            reject_quote(client, too_late, PROTECTION)
        quote_accepted(client, 7, [second], template, MMProtectionReset=reset)
        quote_accepted(client, 9, [ES[3], ES[0]], template)


@scenario(*PROTECTION_TESTS)
def protection_by_side(script):
    protection.play(script, BY_SIDE)


@scenario("cgw/mass-quote-uds")
def quote_on_uds(script):
    one_quote(script, UDS[:1])


@scenario("cgw/mass-quote-uds")
def quote_on_uds_by_side(script):
    one_quote(script, UDS, BY_SIDE)


@scenario("brokertec/split-message-quotes")
def split_quote(script, template=PAIRED, prices=PRICES[:1], split=0):
    with logged_on(script) as client:
        with script.step(1):
            quote = send_quote(client, ES[:1], template, prices=prices)
        with script.step(2):
            accept_quote(client, quote, SplitMsg=split, DelayToTime=None if split is None else 3000)


@scenario("brokertec/split-message-quotes")
def split_quote_by_side(script):
    split_quote.play(script, BY_SIDE)

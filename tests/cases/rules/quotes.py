"""Mass quotes: how many entries, what an entry holds, and market maker protection."""

from . import spares, trips
from .moves import (
    MASS_QUOTE,
    cancel_quotes,
    logged_on,
    lost,
    one_sided_quotes,
    reject,
    size_of,
    two_segments,
    working,
)


def instruments(count):
    return range(3001, 3001 + count)


def quote_entry(client, **values):
    return client.quote(NoQuoteEntries=[{"SecurityID": 1001, "QuoteEntryID": 1, "QuoteSetID": 1} | values])


def cancel_instruments(client, count):
    return cancel_quotes(client, 1, [{"SecurityID": id} for id in instruments(count)])


def quoting(client):
    """A quote whose first bid has traded."""
    quote = client.quote()
    client.quote_acked(quote)
    client.filled(client.bid_of(quote))
    return client


def pull_quotes(client, cause="F"):
    """The exchange cancels the resting quotes of the group ES; for the cause F, because protection tripped."""
    return client.answer(563, QuoteStatus=3, CancelledSymbol="ES", UnsolicitedCancelType=cause, NoProcessedEntries=3)


def protected(client):
    pull_quotes(quoting(client))
    client.idle(2)
    return client


def refuse_quote(client, quote):
    client.quote_acked(quote, QuoteStatus=5, QuoteRejectReason=98, NoProcessedEntries=0)
    return quote.frame


@trips("quote-entries-exceeded")
def quotes_16_instruments(script):
    return logged_on(script).quote(instruments(16)).frame


@trips("quote-entries-exceeded", profile=MASS_QUOTE)
def quotes_30_instruments_and_is_rejected(script):
    client = logged_on(script)
    return reject(client, client.quote(instruments(30)), 100, RefTagID=295)


@trips("business-reject")
def cancels_16_instruments_and_is_rejected(script):
    client = logged_on(script)
    return reject(client, cancel_instruments(client, 16), 100, RefTagID=295)


@spares("quote-entries-exceeded")
def quotes_and_cancels_15_instruments(script):
    client = logged_on(script)
    client.quote_acked(client.quote(instruments(15)))
    cancel_instruments(client, 15)


@spares("quote-entries-exceeded")
def quotes_15_instruments_in_30_one_sided_entries(script):
    client = logged_on(script)
    client.quote_acked(one_sided_quotes(client, instruments(15), sides=(1, 2)))


@trips("quote-entry-invalid")
def bids_a_price_without_a_size_and_is_rejected(script):
    client = logged_on(script)
    return reject(client, quote_entry(client, BidPx="100.25"), 5, RefTagID=134)


@trips("quote-entry-invalid")
def offers_a_size_without_a_price(script):
    return quote_entry(logged_on(script), BidPx="100.25", BidSize=5, OfferSize=5).frame


@trips("quote-entry-invalid")
def its_total_differs_from_the_number_of_entries(script):
    return logged_on(script).quote(TotNoQuoteEntries=3).frame


@spares("quote-entry-invalid")
def quotes_one_side_only(script):
    client = logged_on(script)
    client.quote_acked(quote_entry(client, BidPx="100.25", BidSize=5))
    client.quote_acked(quote_entry(client, OfferPx="100.5", OfferSize=5))


@spares("quote-entry-invalid")
def cancels_with_four_nulls(script):
    client = quoting(logged_on(script))
    client.quote_acked(quote_entry(client))


@spares("quote-entry-invalid")
def cancels_with_zeros(script):
    client = quoting(logged_on(script))
    client.quote_acked(client.quote(quantity=0, bid="0", offer="0"))
    client.quote_acked(quote_entry(client, BidPx="0", BidSize=0))


@spares("quote-entry-invalid")
def quotes_a_spread_at_and_below_zero(script):
    client = logged_on(script)
    client.quote_acked(client.quote([1101], bid="-0.25", offer="0"))


@spares("quote-entry-invalid")
def names_an_instrument_once_for_each_side_in_one_sided_entries(script):
    client = logged_on(script)
    client.quote_acked(one_sided_quotes(client, [1001], sides=(1, 2)))


@trips("quoting-while-protected")
def quotes_again_without_a_reset_and_is_refused(script):
    client = protected(logged_on(script))
    return refuse_quote(client, client.quote())


@trips("quoting-while-protected")
def sends_one_sided_entries_without_a_reset(script):
    return one_sided_quotes(protected(logged_on(script)), [1001]).frame


@trips("quoting-while-protected")
def resets_the_first_time_but_not_the_second(script):
    client = protected(logged_on(script))
    client.quote_acked(client.quote(MMProtectionReset=1))
    return refuse_quote(client, protected(client).quote())


@spares("quoting-while-protected")
def resets_once_and_then_quotes_as_usual(script):
    client = protected(logged_on(script))
    for quote in (client.quote(MMProtectionReset=1), client.quote()):
        client.quote_acked(quote)


@spares("quoting-while-protected")
def a_quote_crosses_the_notice_in_flight(script):
    client = quoting(logged_on(script))
    refuse_quote(client, client.quote(unseen=size_of(script, pull_quotes(client))))
    client.quote_acked(client.quote(MMProtectionReset=1))


@spares("quoting-while-protected")
def quotes_another_product_group(script):
    client = protected(logged_on(script))
    client.quote_acked(client.quote([2001, 2002]))


@spares("quoting-while-protected")
def quotes_on_another_segment(script):
    first, second = two_segments(script)
    protected(first)
    second.quote([2001, 2002])


@spares("quoting-while-protected")
def hedges_with_an_order_and_cancels_its_quotes(script):
    client = protected(logged_on(script))
    working(client, Side=2)
    cancel_quotes(client)


@spares("quoting-while-protected")
def quotes_again_after_cancels_with_other_causes(script):
    client = logged_on(script)
    for cause in "ABCDEH":
        pull_quotes(client, cause)
        client.idle(2)
        quoting(client)


@spares("quoting-while-protected")
def the_capture_lacks_the_reset(script):
    client = protected(logged_on(script))
    with lost(script):
        client.quote_acked(client.quote(MMProtectionReset=1))
    quoting(client)


@spares("quoting-while-protected")
def a_replay_brings_a_notice_that_it_has_since_reset(script):
    client = quoting(logged_on(script))
    with client.withheld():
        notice = pull_quotes(client)
    client.quote_acked(client.quote(MMProtectionReset=1))
    client.recover(notice["SeqNum"], 1)
    client.idle(2)
    quoting(client)


def cancel_sets(client, count):
    sets = [{"QuoteSetID": number + 1} for number in range(count)]
    return cancel_quotes(client, 100, [{"SecurityGroup": "ES"}], NoQuoteSets=sets)


@trips("quote-entries-exceeded")
def cancels_16_quote_sets(script):
    return cancel_sets(logged_on(script), 16).frame


@spares("quote-entries-exceeded")
def cancels_15_quote_sets(script):
    cancel_sets(logged_on(script), 15)


@trips("quote-entries-exceeded", severity="warning")
def cancels_two_groups_in_one_message(script):
    return cancel_quotes(logged_on(script), 3, [{"SecurityGroup": "ES"}, {"SecurityGroup": "ZN"}]).frame

"""Near misses of the mass quote tests."""

from samples.scenarios import quotes, scenario
from samples.scenarios.business import ES, OPTIONS, ZN, all_suites, both
from samples.scenarios.quotes import (
    ALL,
    BY_GROUP,
    BY_INSTRUMENT,
    BY_SET,
    BY_SIDE,
    PRICES,
    PROTECTION_TESTS,
    REJECTED,
    quote_and_cancel,
)


@scenario(*all_suites("mass-quote-submission"), verdict=None)
def two_quotes_for_three(script):
    quotes.submission.play(script, instruments=ES[:2])


@scenario(*all_suites("mass-quote-submission"), verdict=None)
def four_sides_for_three_quotes(script):
    quotes.submission.play(script, BY_SIDE, instruments=ES[:2])


@scenario(*all_suites("mass-quote-submission"), verdict=None)
def first_quotes_for_ten(script):
    quotes.submission.play(script, size=10)


@scenario(*all_suites("mass-quote-submission"), verdict=None)
def last_quotes_for_ten(script):
    quotes.submission.play(script, last_size=10)


@scenario(*all_suites("mass-quote-submission"), verdict=None)
def quotes_from_two_groups(script):
    quotes.submission.play(script, instruments=(*ES[:2], ZN[0]))


@scenario(*both("mass-quote-submission"), verdict=None)
def no_correction(script):
    quotes.submission.play(script, corrected=False)


@scenario(*all_suites("modify-quote"), verdict=None)
def only_the_size_modified(script):
    quotes.modify_quote.play(script, prices=PRICES)


@scenario(*all_suites("modify-quote"), verdict=None)
def only_the_price_modified(script):
    quotes.modify_quote.play(script, size=11)


@scenario(*all_suites("modify-quote"), verdict=None)
def modified_under_a_new_entry_id(script):
    quotes.modify_quote.play(script, first_id=5)


@scenario(*all_suites("quote-cancel-instrument"), verdict=None)
def cancel_of_an_unquoted_instrument(script):
    quote_and_cancel(script, BY_INSTRUMENT, *ES[2:])


@scenario(*all_suites("quote-cancel-group"), verdict=None)
def both_quotes_in_one_group(script):
    quote_and_cancel(script, BY_GROUP, "ES", quoted=(ES[:2], ES[2:]))


@scenario(*all_suites("quote-cancel-group"), verdict=None)
def cancel_of_an_unquoted_group(script):
    quote_and_cancel(script, BY_GROUP, "OZ", quoted=(ES[:2], ZN[:2]), NoProcessedEntries=0)


@scenario(*both("quote-cancel-set"), verdict=None)
def cancel_of_an_unused_set(script):
    quote_and_cancel(script, BY_SET, 2, NoProcessedEntries=0)


@scenario(*all_suites("quote-cancel-all"), verdict=None)
def group_cancel_for_all(script):
    quote_and_cancel(script, BY_GROUP, "ES")


@scenario(*all_suites("quote-cancel-all"), verdict=None)
def cancel_all_rejected(script):
    quote_and_cancel(script, ALL, QuoteStatus=REJECTED, NoProcessedEntries=0)


@scenario(*all_suites("quote-cancel-all"), verdict=None)
def bids_only(script):
    quote_and_cancel(script, ALL, prices=PRICES[:1])


@scenario(*all_suites("quote-cancel-all"), verdict=None)
def bids_only_by_side(script):
    quote_and_cancel(script, ALL, template=BY_SIDE, prices=PRICES[:1])


@scenario(*PROTECTION_TESTS, verdict=None)
def protection_never_reset(script):
    quotes.protection.play(script, reset=0)


@scenario(*PROTECTION_TESTS, verdict=None)
def protected_quotes_for_a_hundred(script):
    quotes.protection.play(script, size=100)


@scenario(*PROTECTION_TESTS, verdict=None)
def reset_in_another_group(script):
    quotes.protection.play(script, second=ZN[0])


@scenario(*PROTECTION_TESTS, verdict=None)
def cancelled_by_the_exchange_and_not_by_protection(script):
    quotes.protection.play(script, cause="D")


@scenario("cgw/mass-quote-uds", verdict=None)
def quote_on_plain_options(script):
    quotes.one_quote(script, OPTIONS)


@scenario("brokertec/split-message-quotes", verdict=None)
def quote_not_delayed(script):
    quotes.split_quote.play(script, split=None)


@scenario("brokertec/split-message-quotes", verdict=None)
def split_quote_has_two_sides(script):
    quotes.split_quote.play(script, prices=PRICES)

"""Mid-week reconnections that must not pass."""

from samples.scenarios import scenario
from samples.scenarios.midweek import rebind_after_orders, rebind_and_recover, renegotiate_and_recover
from samples.scenarios.session_layer import BUY, Orders, Quotes, QuotesBySide, both_suites

from .session_layer import ask_under_current_uuid, ignore_gap

REBIND, REBIND_QUOTES = both_suites("midweek-rebind"), both_suites("midweek-rebind-quotes")
NEW_UUID, NEW_UUID_QUOTES = both_suites("midweek-new-uuid"), both_suites("midweek-new-uuid-quotes")


@scenario(*REBIND, verdict="not_exercised")
def new_uuid_instead_of_rebind(script):
    rebind_after_orders(script, new_uuid=True)


@scenario(*REBIND, verdict=None)
def rebind_after_a_single_order(script):
    rebind_after_orders(script, batches=(1,))


@scenario(*REBIND, verdict=None)
def rebind_after_leaving_without_terminate(script):
    rebind_after_orders(script, leave=lambda client: client.disconnect())


@scenario(*REBIND_QUOTES, verdict="fail")
def quote_fill_ignored_after_rebind(script):
    rebind_and_recover(script, Quotes(), ignore_gap)


@scenario(*REBIND_QUOTES, verdict="not_exercised")
def new_uuid_instead_of_rebind_after_quote(script):
    renegotiate_and_recover(script, Quotes())


@scenario(*REBIND_QUOTES, verdict=None)
def rebind_after_quote_of_five(script):
    rebind_and_recover(script, Quotes(quantity=5))


@scenario(*NEW_UUID, verdict="fail")
def fill_under_old_uuid_ignored(script):
    renegotiate_and_recover(script, Orders(), ignore_gap)


@scenario(*NEW_UUID, verdict="not_exercised")
def rebind_instead_of_new_uuid(script):
    rebind_and_recover(script, Orders())


@scenario(*NEW_UUID_QUOTES, verdict="fail")
def quote_fill_asked_for_under_new_uuid(script):
    renegotiate_and_recover(script, Quotes(), ask_under_current_uuid)


@scenario(*NEW_UUID_QUOTES, verdict=None)
def new_uuid_after_bids_only(script):
    renegotiate_and_recover(script, QuotesBySide(sides=(BUY,)))

"""Near misses of the Cancel on Behalf tests."""

from samples.scenarios import on_behalf, scenario
from samples.scenarios.business import ES, cancel, logged_on, place
from samples.scenarios.mass_requests import GROUP, INSTRUMENT, SEGMENT
from samples.scenarios.on_behalf import AGENT, BLOCK, OWNER, UNBLOCK, mass_action, quote_cancel
from samples.scenarios.quotes import ALL, BY_GROUP


@scenario("cgw/cob-order-cancel", verdict=None)
def agent_told_twice(script):
    on_behalf.order_cancel.play(script, told=(AGENT, AGENT))


@scenario("cgw/cob-order-cancel", verdict=None)
def third_session_told_for_the_owner(script):
    with logged_on(script, name="OTH"):
        on_behalf.order_cancel.play(script, told=(AGENT, "OTH"))


@scenario("cgw/cob-order-cancel", verdict=None)
def owner_cancels_its_own_order(script):
    with on_behalf.owner_and_agent(script) as (owner, _):
        cancel(owner, 3, place(owner, 1))


@scenario("cgw/cob-order-status", verdict=None)
def agent_asks_twice(script):
    on_behalf.status_after_cancel.play(script, owner_asks=False)


@scenario("cgw/cob-mass-action-segment", "cgw/cob-mass-action-instrument", verdict=None)
def group_for_segment_or_instrument(script):
    mass_action(script, GROUP)


@scenario("cgw/cob-mass-action-segment", verdict=None)
def segment_cancel_on_behalf_rejected(script):
    mass_action(script, SEGMENT, accepted=False)


@scenario("cgw/cob-mass-action-group", verdict=None)
def group_without_orders(script):
    mass_action(script, {"SecurityGroup": "ZN"})


@scenario("cgw/cob-mass-action-instrument", verdict=None)
def instrument_without_orders(script):
    mass_action(script, {"SecurityID": ES[1]})


@scenario("cgw/cob-mass-action-instrument", verdict=None)
def owner_told_twice(script):
    mass_action(script, INSTRUMENT, told=(OWNER, OWNER))


@scenario("cgw/cob-quote-cancel-all", verdict=None)
def all_quotes_with_a_block(script):
    quote_cancel(script, ALL, QuoteEntryOpen=BLOCK)


@scenario("cgw/cob-quote-cancel-all-block", "cgw/cob-quote-cancel-group", verdict=None)
def all_quotes_for_block_or_group(script):
    quote_cancel(script, ALL)


@scenario("cgw/cob-quote-cancel-all-block", "cgw/cob-quote-cancel-group", verdict=None)
def group_with_a_block(script):
    quote_cancel(script, BY_GROUP, "ES", QuoteEntryOpen=BLOCK)


@scenario("cgw/cob-quote-cancel-group", verdict=None)
def group_without_quotes(script):
    quote_cancel(script, BY_GROUP, "ZN")


@scenario("cgw/cob-quote-cancel-all-unblock", verdict=None)
def second_group_not_unblocked(script):
    on_behalf.unblock.play(script, flags=(UNBLOCK, None))


@scenario("cgw/cob-quote-cancel-all-unblock", verdict=None)
def first_group_unblocked_twice(script):
    on_behalf.unblock.play(script, requoted=(ES[:2], ES[2:]))

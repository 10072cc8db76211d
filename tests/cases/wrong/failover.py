"""Failovers that must not pass."""

from samples.scenarios import scenario
from samples.scenarios.failover import fail_over
from samples.scenarios.session_layer import Orders, Quotes, both_suites
from samples.session import PRIMARY

from .session_layer import ask_under_current_uuid, ignore_gap

REBIND, REBIND_QUOTES = both_suites("failover-rebind"), both_suites("failover-rebind-quotes")
NEW_UUID, NEW_UUID_QUOTES = both_suites("failover-new-uuid"), both_suites("failover-new-uuid-quotes")


@scenario(*REBIND, verdict="fail")
def acknowledgement_lost_in_failover_ignored(script):
    fail_over(script, Orders(), new_uuid=False, recover=ignore_gap)


@scenario(*REBIND, verdict="not_exercised")
def failover_with_new_uuid_instead(script):
    fail_over(script, Orders(), new_uuid=True)


@scenario(*REBIND, verdict=None)
def rebind_to_the_same_gateway(script):
    fail_over(script, Orders(), new_uuid=False, gateway=PRIMARY)


@scenario(*NEW_UUID, verdict="fail")
def acknowledgement_lost_in_failover_asked_for_under_new_uuid(script):
    fail_over(script, Orders(), new_uuid=True, recover=ask_under_current_uuid)


@scenario(*NEW_UUID, verdict="not_exercised")
def failover_with_same_uuid_instead(script):
    fail_over(script, Orders(), new_uuid=False)


@scenario(*NEW_UUID, verdict=None)
def new_uuid_on_the_same_gateway(script):
    fail_over(script, Orders(), new_uuid=True, gateway=PRIMARY)


@scenario(*REBIND_QUOTES, verdict="fail")
def quote_fill_lost_in_failover_ignored(script):
    fail_over(script, Quotes(), new_uuid=False, recover=ignore_gap)


@scenario(*REBIND_QUOTES, verdict=None)
def failover_of_quotes_of_five(script):
    fail_over(script, Quotes(quantity=5), new_uuid=False)


@scenario(*NEW_UUID_QUOTES, verdict="fail")
def quote_fill_under_uuid_before_failover_ignored(script):
    fail_over(script, Quotes(), new_uuid=True, recover=ignore_gap)


@scenario(*NEW_UUID_QUOTES, verdict=None)
def failover_of_quotes_on_one_instrument(script):
    fail_over(script, Quotes(instruments=1), new_uuid=True)

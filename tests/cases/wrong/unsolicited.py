"""Unsolicited quote cancellations that must not pass."""

from samples.scenarios import scenario
from samples.scenarios.session_layer import Quotes
from samples.scenarios.unsolicited import CGW, cancel_quotes

from .session_layer import ignore_gap

ENDING_IN_GROUP_CANCEL = "cgw/unsolicited-quote-cancel", "mass-quote/unsolicited-quote-cancel"
ALL_SUITES = *ENDING_IN_GROUP_CANCEL, "brokertec/unsolicited-quote-cancel"


@scenario(*ALL_SUITES, verdict="fail")
def cancellations_never_asked_for(script):
    cancel_quotes(script, CGW, Quotes(), recover=ignore_gap)


@scenario(*ALL_SUITES, verdict=None)
def logoff_in_place_of_lost_connection(script):
    cancel_quotes(script, CGW, Quotes(), first_exit=lambda client: client.logoff())


@scenario(*ALL_SUITES, verdict=None)
def cancellations_of_quotes_on_one_instrument(script):
    cancel_quotes(script, CGW, Quotes(instruments=1))


@scenario(*ENDING_IN_GROUP_CANCEL, verdict=None)
def last_quotes_never_cancelled(script):
    cancel_quotes(script, CGW._replace(group_cancel=None), Quotes())

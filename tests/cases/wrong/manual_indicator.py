"""Near misses of the manual order indicator tests."""

from samples.scenarios import scenario
from samples.scenarios.business import GTC, all_suites, both, place
from samples.scenarios.manual_indicator import AUTOMATED, MANUAL, flagged
from samples.scenarios.quotes import PRICES, quote_accepted


@scenario(*both("manual-indicator-manual"), *both("manual-indicator-semi"), verdict=None)
def automated_orders_only(script):
    flagged(script, place, AUTOMATED, AUTOMATED)


@scenario(*both("manual-indicator-ats"), *both("manual-indicator-semi"), verdict=None)
def manual_orders_only(script):
    flagged(script, place, MANUAL, MANUAL)


@scenario(*both("manual-indicator-manual"), verdict=None)
def manual_order_is_no_day_order(script):
    flagged(script, place, MANUAL, TimeInForce=GTC)


@scenario(*all_suites("manual-indicator-manual-quotes"), *all_suites("manual-indicator-semi-quotes"), verdict=None)
def automated_quotes_only(script):
    flagged(script, quote_accepted, AUTOMATED, AUTOMATED)


@scenario(*all_suites("manual-indicator-ats-quotes"), *all_suites("manual-indicator-semi-quotes"), verdict=None)
def manual_quotes_only(script):
    flagged(script, quote_accepted, MANUAL, MANUAL)


@scenario(*both("manual-indicator-ats-quotes"), verdict=None)
def automated_quote_has_one_side(script):
    flagged(script, quote_accepted, AUTOMATED, prices=PRICES[:1])

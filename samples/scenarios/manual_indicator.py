"""The manual order indicator, on orders and on mass quotes."""

from . import scenario
from .business import all_suites, both, logged_on, place
from .quotes import BY_SIDE, PRICES, quote_accepted

AUTOMATED, MANUAL = 0, 1


def flagged(script, enter, *indicators, **options):
    """One order or quote for each indicator. `enter` is `place` or `quote_accepted`."""
    with logged_on(script) as client:
        client.manual = indicators[0]
        for index, indicator in enumerate(indicators):
            enter(client, 2 * index + 1, ManualOrderIndicator=indicator, **options)


@scenario(*both("manual-indicator-manual"))
def manual_order(script):
    flagged(script, place, MANUAL)


@scenario(*both("manual-indicator-ats"))
def automated_order(script):
    flagged(script, place, AUTOMATED)


@scenario(*both("manual-indicator-semi"))
def semi_automated_orders(script):
    flagged(script, place, MANUAL, AUTOMATED)


@scenario(*all_suites("manual-indicator-manual-quotes"))
def manual_quote(script):
    flagged(script, quote_accepted, MANUAL)


@scenario(*all_suites("manual-indicator-manual-quotes"))
def manual_quote_by_side(script):
    flagged(script, quote_accepted, MANUAL, template=BY_SIDE)


@scenario(*all_suites("manual-indicator-ats-quotes"))
def automated_quote(script):
    flagged(script, quote_accepted, AUTOMATED)


@scenario(*all_suites("manual-indicator-ats-quotes"))
def automated_quote_by_side(script):
    flagged(script, quote_accepted, AUTOMATED, template=BY_SIDE)


@scenario("mass-quote/manual-indicator-ats-quotes")
def automated_bids(script):
    """This suite alone does not ask for two sides."""
    flagged(script, quote_accepted, AUTOMATED, prices=PRICES[:1])


@scenario(*all_suites("manual-indicator-semi-quotes"))
def semi_automated_quotes(script):
    flagged(script, quote_accepted, MANUAL, AUTOMATED)


@scenario(*all_suites("manual-indicator-semi-quotes"))
def semi_automated_quotes_by_side(script):
    flagged(script, quote_accepted, MANUAL, AUTOMATED, template=BY_SIDE)

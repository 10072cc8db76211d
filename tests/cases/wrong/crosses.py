"""Near misses of the request for quote and cross tests."""

from samples.scenarios import crosses, scenario
from samples.scenarios.business import BUY, ES, OPTIONS, logged_on
from samples.scenarios.crosses import R_CROSS, cross_after_rfq


@scenario("cgw/quote-request", verdict=None)
def quote_request_rejected(script):
    crosses.quote_request.play(script, QuoteStatus=5)


@scenario("cgw/quote-request", verdict=None)
def acknowledgement_of_another_request(script):
    crosses.quote_request.play(script, QuoteReqID=999_999)


@scenario("cgw/cross-equity", verdict=None)
def interest_rate_cross_for_equity(script):
    cross_after_rfq(script, OPTIONS[0])


@scenario("cgw/cross-equity", verdict=None)
def equity_cross_for_ten(script):
    cross_after_rfq(script, ES[0], quantity=10)


@scenario("cgw/cross-non-equity", verdict=None)
def equity_cross_for_non_equity(script):
    cross_after_rfq(script, ES[0])


@scenario("cgw/cross-non-equity", verdict=None)
def quote_requested_on_another_instrument(script):
    cross_after_rfq(script, OPTIONS[0], asked=OPTIONS[1])


@scenario("cgw/committed-cross", verdict=None)
def committed_cross_for_ten(script):
    crosses.committed_cross.play(script, quantity=10)


@scenario("cgw/committed-cross", verdict=None)
def r_cross_for_committed(script):
    cross_after_rfq(script, OPTIONS[0], cross_type=R_CROSS)


@scenario("cgw/committed-cross", verdict=None)
def buy_side_filled_twice(script):
    with logged_on(script) as client:
        buy = crosses.cross_accepted(client, 1)[BUY]
        client.filled(buy, 6)
        client.filled(buy)


@scenario("cgw/cross-reject", "cgw/committed-cross-reject", verdict=None)
def rejected_cross_for_ten(script):
    crosses.cross_rejected.play(script, quantity=10)


@scenario("cgw/cross-reject", "cgw/committed-cross-reject", verdict=None)
def reject_is_for_an_order(script):
    with logged_on(script) as client:
        order = client.order()
        crosses.send_cross(client, 1)
        client.business_rejected(order.sent, 0, RefMsgType="D")


@scenario("cgw/committed-cross-reject", verdict=None)
def r_cross_rejected_for_committed(script):
    crosses.cross_rejected_typed.play(script)


@scenario("cgw/cross-cancel", verdict=None)
def buy_side_cancelled(script):
    crosses.cross_cancel.play(script, left=BUY)

"""Near misses of the tests of order types, lifetimes and quantities."""

from samples.scenarios import orders, scenario
from samples.scenarios.business import (
    DAY,
    FAK,
    GTC,
    ask_status,
    both,
    cancel,
    fill,
    logged_on,
    place,
    place_and_fill,
    report_status,
)


@scenario("cgw/market-limit-order", verdict=None)
def market_order_for_market_limit(script):
    orders.market(script, "1")


@scenario("cgw/market-order", verdict=None)
def market_limit_for_market_order(script):
    orders.market(script, "K")


@scenario("cgw/stop-limit-order", verdict=None)
def stop_for_stop_limit(script):
    orders.stop(script, "3", None)


@scenario("cgw/stop-order", verdict=None)
def stop_limit_for_stop(script):
    orders.stop(script, "4", "4502")


@scenario("cgw/stop-limit-order", verdict=None)
def stop_limit_trigger_not_reported(script):
    orders.stop(script, "4", "4502", triggered=False)


@scenario("cgw/stop-order", verdict=None)
def stop_trigger_not_reported(script):
    orders.stop(script, "3", None, triggered=False)


@scenario("cgw/gtc-gtd", verdict=None)
def gtd_order_for_one(script):
    orders.gtc_and_gtd_orders.play(script, OrderQty=1)


@scenario("cgw/gtc-gtd", verdict=None)
def gtc_twice(script):
    orders.gtc_and_gtd_orders.play(script, TimeInForce=GTC, ExpireDate=None)


@scenario("brokertec/gtc-order", verdict=None)
def gtd_for_gtc(script):
    orders.gtd_order.play(script)


@scenario("brokertec/gtd-order", verdict=None)
def gtc_for_gtd(script):
    orders.gtc_order.play(script)


@scenario("cgw/fak-order", verdict=None)
def fill_is_for_a_day_order(script):
    orders.killed_then_filled(script, {"TimeInForce": FAK}, TimeInForce=DAY)


@scenario(*both("min-qty"), verdict=None)
def second_order_has_no_minimum(script):
    orders.killed_then_filled(script, {"TimeInForce": FAK, "MinQty": 5}, MinQty=None)


@scenario(*both("display-qty"), verdict=None)
def display_order_for_four(script):
    orders.display_quantity.play(script, quantity=4)


@scenario(*both("display-qty"), verdict=None)
def display_of_two(script):
    orders.display_quantity.play(script, shown=2)


@scenario(*both("display-qty"), verdict=None)
def second_fill_is_for_another_order(script):
    with logged_on(script) as client:
        other = place(client, 1)
        place_and_fill(client, 1, 1, OrderQty=5, DisplayQty=3)
        fill(client, other)


@scenario(*both("cancel-without-order-id"), verdict=None)
def cancel_with_order_id(script):
    with logged_on(script) as client:
        cancel(client, 3, place(client, 1))


@scenario(*both("order-status"), verdict=None)
def status_of_another_order(script):
    with logged_on(script) as client:
        asked, other = place(client, 1), place(client, 1)
        ask_status(client, asked)
        report_status(client, other, OrdStatusReqID=script.next_id())


@scenario("brokertec/split-message", verdict=None)
def order_not_delayed(script):
    orders.split_order.play(script, split=None)

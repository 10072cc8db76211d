"""Order types, lifetimes and quantities."""

from . import scenario
from .business import (
    FAK,
    GTC,
    GTD,
    ask_status,
    both,
    cancel,
    date,
    fill,
    logged_on,
    place,
    place_and_fill,
    report_status,
)

PROTECTION_PRICE = "4503.25"


def market(script, order_type, quantity=2):
    with logged_on(script) as client:
        with script.step(1):
            order = client.order(OrdType=order_type, Price=None, OrderQty=quantity)
        order["Price"] = PROTECTION_PRICE
        with script.step(2):
            client.acked(order)
        with script.step(3):
            fill(client, order, 1)
        cancel(client, 4, order)


def stop(script, order_type, price, quantity=2, triggered=True):
    with logged_on(script) as client:
        with script.step(1):
            order = client.order(OrdType=order_type, Price=price, StopPx="4501", OrderQty=quantity)
        order.update(OrdType="4", Price=price or PROTECTION_PRICE)
        with script.step(2):
            client.acked(order)
        if triggered:
            order["OrdType"] = "2"
            with script.step(3):
                client.acked(order)
        with script.step(4):
            fill(client, order, 1)
        cancel(client, 5, order)


def one_order(script, **fields):
    with logged_on(script) as client:
        place(client, 1, **fields)


def one_trade(script, **fields):
    with logged_on(script) as client:
        place_and_fill(client, 1, **fields)


def killed_then_filled(script, first, **second):
    """Two immediate orders. The second has the fields of the first, unless it is given its own."""
    with logged_on(script) as client:
        order = place(client, 1, **first)
        with script.step(3):
            client.eliminated(order)
        place_and_fill(client, 4, **first | second)


def good_till_date(script):
    return {"TimeInForce": GTD, "ExpireDate": date(script, 3)}


@scenario("cgw/market-limit-order")
def market_limit_order(script):
    market(script, "K")


@scenario("cgw/market-order")
def market_order(script):
    market(script, "1")


@scenario("cgw/stop-limit-order")
def stop_limit_order(script):
    stop(script, "4", "4502")


@scenario("cgw/stop-order")
def stop_order(script):
    stop(script, "3", None)


@scenario("cgw/gtc-gtd")
def gtc_and_gtd_orders(script, **second):
    with logged_on(script) as client:
        place_and_fill(client, 1, OrderQty=2, TimeInForce=GTC)
        place_and_fill(client, 4, **{"OrderQty": 2} | good_till_date(script) | second)


@scenario("brokertec/gtc-order")
def gtc_order(script):
    one_trade(script, TimeInForce=GTC)


@scenario("brokertec/gtd-order")
def gtd_order(script):
    one_trade(script, **good_till_date(script))


@scenario("cgw/fak-order")
def fak_orders(script):
    killed_then_filled(script, {"TimeInForce": FAK})


@scenario(*both("min-qty"))
def minimum_quantity(script):
    killed_then_filled(script, {"TimeInForce": FAK, "MinQty": 5})


@scenario(*both("display-qty"))
def display_quantity(script, quantity=5, shown=3):
    with logged_on(script) as client:
        order, _ = place_and_fill(client, 1, 1, OrderQty=quantity, DisplayQty=shown)
        with script.step(4):
            fill(client, order)


@scenario(*both("cancel-without-order-id"))
def cancel_without_order_id(script):
    with logged_on(script) as client:
        cancel(client, 3, place(client, 1), OrderID=None)


@scenario(*both("order-status"))
def order_status(script):
    with logged_on(script) as client:
        order = place(client, 1)
        with script.step(3):
            request = ask_status(client, order)
        with script.step(4):
            report_status(client, order, OrdStatusReqID=request["OrdStatusReqID"])


@scenario("brokertec/split-message")
def split_order(script, split=0):
    """AutoCert+ splits the order on its own side, so the capture shows it in one packet."""
    with logged_on(script) as client:
        with script.step(1):
            order = client.order()
        with script.step(2):
            client.acked(order, SplitMsg=split, DelayToTime=None if split is None else 3000)

"""Cancel-replace."""

from . import scenario
from .business import both, fill, logged_on, place, place_and_fill, replace

TOO_LATE = 2045
QUANTITY_THEN_PRICE_THEN_BOTH = ({"OrderQty": 15}, {"Price": "4500.5"}, {"OrderQty": 8, "Price": "4500.75"})


@scenario(*both("multiple-replace"))
def multiple_replace(script, changes=QUANTITY_THEN_PRICE_THEN_BOTH):
    with logged_on(script) as client:
        order = place(client, 1)
        for number, change in zip((3, 5, 7), changes, strict=True):
            replace(client, number, order, **change)
        with script.step(9):
            fill(client, order)


@scenario(*both("multiple-replace"))
def multiple_replace_changing_clordid(script):
    changes = [change | {"ClOrdID": f"REP{script.next_id()}"} for change in QUANTITY_THEN_PRICE_THEN_BOTH]
    multiple_replace.play(script, changes)


@scenario(*both("replace-ifm"))
def replace_with_mitigation(script, quantity=101, mitigation=1, decrease=2, renamed=False):
    with logged_on(script) as client:

        def change(new_quantity):
            name = {"ClOrdID": f"REP{script.next_id()}"} if renamed else {}
            return name | {"OrderQty": new_quantity, "OFMOverride": mitigation}

        order, _ = place_and_fill(client, 1, 20, OrderQty=quantity)
        replace(client, 4, order, **change(150))
        with script.step(6):
            fill(client, order, 30)
        last_accepted = order["OrderRequestID"]
        with script.step(7):
            late = client.replace(order, **change(150 - decrease))
        with script.step(8):
            fill(client, order, OrderRequestID=last_accepted)
        with script.step(9):
            client.answer(536, late, CxlRejReason=TOO_LATE)


@scenario(*both("replace-ifm"))
def replace_with_mitigation_changing_clordid(script):
    replace_with_mitigation.play(script, renamed=True)


@scenario(*both("replace-without-order-id"))
def replace_without_order_id(script):
    with logged_on(script) as client:
        replace(client, 3, place(client, 1), OrderID=None, OrderQty=15)


@scenario(*both("display-qty-replace"))
def display_quantity_replaced(script, shown=(3, 6, 4), raised_quantity=20):
    with logged_on(script) as client:
        order, _ = place_and_fill(client, 1, 2, OrderQty=5, DisplayQty=shown[0])
        replace(client, 4, order, OrderQty=raised_quantity, DisplayQty=shown[1], OFMOverride=1)
        with script.step(6):
            fill(client, order, 1)
        replace(client, 7, order, DisplayQty=shown[2])
        with script.step(9):
            fill(client, order)

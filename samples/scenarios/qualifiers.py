"""BrokerTec's order qualifiers."""

from ..trader import ON_DEMAND
from . import scenario
from .business import FAK, FOK, cancel, logged_on, place, place_and_fill
from .orders import killed_then_filled, one_order, one_trade

ALL_OR_NONE, ONLY_BEST, NOT_HELD = 0x01, 0x02, 0x04
EXCHANGE_OPTION = 8


@scenario("brokertec/aon-order")
def all_or_none(script):
    one_order(script, ExecInst=ALL_OR_NONE, OrderQty=101)


@scenario("brokertec/only-best-order")
def only_best(script):
    one_order(script, ExecInst=ONLY_BEST, OrderQty=2)


@scenario("brokertec/fak-order")
def fill_and_kill(script):
    one_trade(script, TimeInForce=FAK, OrderQty=11)


@scenario("brokertec/fok-order")
def fill_or_kill(script):
    killed_then_filled(script, {"TimeInForce": FOK}, OrderQty=11)


@scenario("brokertec/faki-order")
def faki(script, instruction=NOT_HELD, above_threshold=1):
    threshold = 1 if script.format == ON_DEMAND else 1000
    killed_then_filled(script, {"TimeInForce": FAK, "ExecInst": instruction}, OrderQty=threshold + above_threshold)


@scenario("brokertec/faki-order")
def faki_without_not_held(script):
    faki.play(script, instruction=0)


@scenario("brokertec/faki-min-order")
def faki_with_minimum(script, minimum=9, traded=9):
    with logged_on(script) as client:
        order, _ = place_and_fill(client, 1, traded, TimeInForce=FAK, ExecInst=NOT_HELD, OrderQty=10, MinQty=minimum)
        if order["LeavesQty"]:
            client.eliminated(order)


@scenario("brokertec/fas-order")
def fill_and_store(script, second_quantity=1001, last_mode="P"):
    with logged_on(script) as client:
        first, _ = place_and_fill(client, 1, 400, OrderQty=1001)
        cancel(client, 4, first)
        second = place(client, 6, OrderQty=second_quantity)
        with script.step(8):
            client.cancelled(second, ExecRestatementReason=EXCHANGE_OPTION)
        place_and_fill(client, 9, OrderQty=1001, ExecutionMode=last_mode)

"""Near misses of the tests of BrokerTec's order qualifiers."""

from samples.scenarios import orders, qualifiers, scenario
from samples.scenarios.business import FAK, FOK
from samples.scenarios.qualifiers import ALL_OR_NONE, ONLY_BEST


@scenario("brokertec/aon-order", verdict=None)
def all_or_none_for_a_hundred(script):
    orders.one_order(script, ExecInst=ALL_OR_NONE, OrderQty=100)


@scenario("brokertec/aon-order", verdict=None)
def only_best_for_all_or_none(script):
    orders.one_order(script, ExecInst=ONLY_BEST, OrderQty=101)


@scenario("brokertec/only-best-order", verdict=None)
def only_best_for_one(script):
    orders.one_order(script, ExecInst=ONLY_BEST, OrderQty=1)


@scenario("brokertec/only-best-order", verdict=None)
def all_or_none_for_only_best(script):
    qualifiers.all_or_none.play(script)


@scenario("brokertec/fak-order", verdict=None)
def fill_and_kill_for_ten(script):
    orders.one_trade(script, TimeInForce=FAK, OrderQty=10)


@scenario("brokertec/fok-order", verdict=None)
def fill_or_kill_for_ten(script):
    orders.killed_then_filled(script, {"TimeInForce": FOK}, OrderQty=10)


@scenario("brokertec/fok-order", verdict=None)
def fill_and_kill_for_fill_or_kill(script):
    orders.killed_then_filled(script, {"TimeInForce": FAK}, OrderQty=11)


@scenario("brokertec/faki-order", verdict=None)
def faki_on_the_threshold(script):
    qualifiers.faki.play(script, above_threshold=0)


@scenario("brokertec/faki-min-order", verdict=None)
def minimum_is_the_whole_order(script):
    qualifiers.faki_with_minimum.play(script, minimum=10, traded=10)


@scenario("brokertec/faki-min-order", verdict=None)
def fill_below_the_minimum(script):
    qualifiers.faki_with_minimum.play(script, traded=8)


@scenario("brokertec/fas-order", verdict=None)
def second_stored_order_for_a_thousand(script):
    qualifiers.fill_and_store.play(script, second_quantity=1000)


@scenario("brokertec/fas-order", verdict=None)
def last_stored_order_is_aggressive(script):
    qualifiers.fill_and_store.play(script, last_mode="A")

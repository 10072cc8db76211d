"""Near misses of the cancel-replace tests."""

from samples.scenarios import replaces, scenario
from samples.scenarios.business import both, logged_on, place, replace


@scenario(*both("multiple-replace"), verdict=None)
def last_replace_keeps_the_price(script):
    replaces.multiple_replace.play(script, [{"OrderQty": 15}, {"Price": "4500.5"}, {"OrderQty": 8}])


@scenario(*both("multiple-replace"), verdict=None)
def last_replace_keeps_the_quantity(script):
    replaces.multiple_replace.play(script, [{"OrderQty": 15}, {"Price": "4500.5"}, {"Price": "4500.75"}])


@scenario(*both("replace-ifm"), verdict=None)
def mitigation_off(script):
    replaces.replace_with_mitigation.play(script, mitigation=0)


@scenario(*both("replace-ifm"), verdict=None)
def mitigated_order_for_a_hundred(script):
    replaces.replace_with_mitigation.play(script, quantity=100)


@scenario(*both("replace-ifm"), verdict=None)
def decreased_by_three(script):
    replaces.replace_with_mitigation.play(script, decrease=3)


@scenario(*both("replace-without-order-id"), verdict=None)
def replace_with_order_id(script):
    with logged_on(script) as client:
        replace(client, 3, place(client, 1), OrderQty=15)


@scenario(*both("display-qty-replace"), verdict=None)
def display_never_lowered(script):
    replaces.display_quantity_replaced.play(script, shown=(3, 6, 6))


@scenario(*both("display-qty-replace"), verdict=None)
def display_raised_without_the_quantity(script):
    replaces.display_quantity_replaced.play(script, shown=(3, 4, 3), raised_quantity=5)

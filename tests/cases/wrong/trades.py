"""Near misses of the tests of fills and addenda."""

from samples.scenarios import scenario, trades
from samples.scenarios.business import CORRECTION, FAK, both
from samples.scenarios.trades import ACCEPT, ALL_THREE, FIRST_LEG, REJECT, SECOND_LEG, WHOLE


@scenario(*both("outright-complete"), verdict=None)
def outright_for_one(script):
    trades.outright_complete.play(script, quantity=1)


@scenario(*both("outright-complete"), verdict=None)
def corrected_twice_and_never_busted(script):
    trades.outright_complete.play(script, addenda=(CORRECTION, CORRECTION))


@scenario(*both("outright-complete"), verdict=None)
def eliminated_order_is_no_day_order(script):
    trades.outright_complete.play(script, TimeInForce=FAK)


@scenario("cgw/spread-complete", verdict=None)
def bust_misses_a_leg(script):
    trades.spread_with_four_corrections.play(script, busted=(WHOLE, FIRST_LEG))


@scenario("cgw/spread-complete", verdict=None)
def last_correction_misses_a_leg(script):
    trades.spread_with_four_corrections.play(script, last=(SECOND_LEG,))


@scenario("cgw/spread-complete", verdict=None)
def one_correction_for_four(script):
    trades.spread_complete(script, [ALL_THREE])


@scenario("brokertec/spread-complete", verdict=None)
def same_leg_corrected_twice(script):
    trades.spread_complete(script, [(WHOLE, FIRST_LEG, FIRST_LEG)])


@scenario("brokertec/spread-complete", verdict=None)
def only_the_legs_corrected(script):
    trades.spread_complete(script, [(FIRST_LEG, SECOND_LEG)])


@scenario("brokertec/bilateral-trade", verdict=None)
def both_trades_accepted(script):
    trades.bilateral_trades.play(script, (ACCEPT, ACCEPT))


@scenario("brokertec/bilateral-trade", verdict=None)
def acceptance_names_another_trade(script):
    trades.bilateral_trades.play(script, (ACCEPT | {"SecExecID": 999_999}, REJECT))


@scenario("brokertec/binary-trade-reporting", verdict=None)
def one_opposite_order(script):
    trades.binary_trade_reporting.play(script, matches=(1001,))


@scenario("brokertec/binary-trade-reporting", verdict=None)
def reported_order_for_a_thousand(script):
    trades.binary_trade_reporting.play(script, matches=(600, 400))

"""The legs of user-defined spreads and repos."""

from . import spares, trips
from .moves import define_spread, logged_on

RULE = "security-definition-invalid"
FUTURE = {"LegSecurityID": 1001, "LegSide": 2, "LegPrice": "110.5", "LegOptionDelta": "0.45"}


def leg(instrument, side=1, ratio=1):
    return {"LegSecurityID": instrument, "LegSide": side, "LegRatioQty": ratio}


def legs(count):
    return [leg(3001 + number) for number in range(count)]


def define(script, subtype, legs):
    return define_spread(logged_on(script), SecuritySubType=subtype, NoLegs=legs).frame


@trips(RULE)
def has_an_unknown_subtype(script):
    return define(script, "SPREAD", legs(2))


@trips(RULE)
def has_41_legs(script):
    return define(script, "COMBO", legs(41))


@trips(RULE)
def covers_27_options(script):
    return define(script, "COVERED", [*legs(27), FUTURE])


@trips(RULE, severity="warning")
def has_no_legs(script):
    return define(script, "COMBO", [])


@trips(RULE)
def gives_a_repo_legs(script):
    return define(script, "REPO", legs(1))


@trips(RULE)
def buys_and_sells_one_option(script):
    return define(script, "COMBO", [leg(3001), leg(3002), leg(3001, side=2)])


@trips(RULE)
def has_ratios_of_2_to_4(script):
    return define(script, "COMBO", [leg(3001, ratio=2), leg(3002, ratio=4)])


@trips(RULE, severity="warning")
def leaves_out_a_ratio(script):
    return define(script, "COMBO", [leg(3001), leg(3002, ratio=None)])


@trips(RULE, severity="warning")
def its_future_has_no_delta(script):
    return define(script, "COVERED", [leg(3001), FUTURE | {"LegOptionDelta": None}])


@spares(RULE)
def has_40_legs_that_may_be_futures(script):
    define(script, "COMBO", legs(40))


@spares(RULE)
def has_ratios_of_2_to_3(script):
    define(script, "COMBO", [leg(3001, ratio=2), leg(3002, side=2, ratio=3)])


@spares(RULE)
def covers_25_options_with_a_future_that_has_no_ratio(script):
    define(script, "COVERED", [*legs(25), FUTURE])


@spares(RULE)
def asks_for_a_repo(script):
    define(script, "REPO", [])

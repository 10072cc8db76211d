"""Fills, and what may follow them: corrections, busts and bilateral acknowledgements."""

from . import scenario
from .business import (
    BUST,
    BUY,
    CORRECTION,
    DAY,
    ES,
    ES_SPREAD,
    FOK,
    SELL,
    amend_trade,
    both,
    date,
    fill,
    logged_on,
    place,
    place_and_fill,
)

SPREAD = {"SecurityID": ES_SPREAD, "Price": "-30.25", "OrderQty": 1}
LEGS = (
    {"SecurityID": ES[0], "Side": BUY, "LastPx": "4500.25"},
    {"SecurityID": ES[1], "Side": SELL, "LastPx": "4530.5"},
)
WHOLE, FIRST_LEG, SECOND_LEG = range(3)
"""Positions among the three reports of a spread trade."""
ALL_THREE = (WHOLE, FIRST_LEG, SECOND_LEG)
ACCEPT, REJECT = {"ExecAckStatus": 1}, {"ExecAckStatus": 2, "DKReason": "Z"}


def expire(client, number, acknowledged=True, **fields):
    """Two steps: an order, and its elimination."""
    with client.script.step(number):
        order = client.order(**fields)
    if acknowledged:
        client.acked(order)
    with client.script.step(number + 1):
        client.eliminated(order)


def fill_spread(client, order):
    return fill(client, order, template=526, TotalNumSecurities=len(LEGS))


def fill_leg(client, order, whole, leg):
    shared = {name: whole[name] for name in ("SecExecID", "LastQty", "OrdStatus")}
    return client.answer(527, order, SideTradeID=client.script.next_id(), TradeDate=date(client.script), **shared | leg)


def fill_spread_and_legs(client, order):
    whole = fill_spread(client, order)
    return [whole, *(fill_leg(client, order, whole, leg) for leg in LEGS)]


def amend_spread(client, number, reports, parts, action):
    with client.script.step(number):
        for part in parts:
            amend_trade(client, reports[part], action)


def spread_complete(script, corrections, busted=ALL_THREE):
    """`corrections` has one item for each order after the bust: the reports of its trade that are corrected."""
    with logged_on(script) as client:
        expire(client, 1, **SPREAD)
        order = place(client, 3, **SPREAD)
        with script.step(5):
            reports = [fill_spread(client, order)]
        for number, leg in enumerate(LEGS, 6):
            with script.step(number):
                reports.append(fill_leg(client, order, reports[WHOLE], leg))
        amend_spread(client, 8, reports, busted, BUST)
        with script.step(9):
            orders = [client.order(**SPREAD) for _ in corrections]
        for order in orders:
            client.acked(order)
        with script.step(10):
            trades = [fill_spread_and_legs(client, order) for order in orders]
        for number, (reports, parts) in enumerate(zip(trades, corrections, strict=True), 11):
            amend_spread(client, number, reports, parts, CORRECTION)


@scenario(*both("outright-complete"))
def outright_complete(script, quantity=2, addenda=(CORRECTION, BUST), **last_order):
    with logged_on(script) as client:
        _, trade = place_and_fill(client, 1, OrderQty=quantity)
        for number, action in enumerate(addenda, 4):
            with script.step(number):
                trade = amend_trade(client, trade, action)
        expire(client, 6, **last_order)


@scenario(*both("outright-complete"))
def outright_complete_eliminated_at_once(script):
    outright_complete.play(script, acknowledged=False)


@scenario("cgw/spread-complete")
def spread_with_four_corrections(script, last=(FIRST_LEG, SECOND_LEG), busted=ALL_THREE):
    spread_complete(script, [(FIRST_LEG,), (WHOLE, FIRST_LEG), ALL_THREE, last], busted)


@scenario("brokertec/spread-complete")
def spread_with_one_correction(script):
    spread_complete(script, [ALL_THREE])


@scenario("brokertec/bilateral-trade")
def bilateral_trades(script, answers=(ACCEPT, REJECT)):
    repeated = ("OrderID", "ClOrdID", "SecExecID", "LastPx", "LastQty", "SecurityID", "Side")
    with logged_on(script) as client:
        for number, answer in zip((1, 5), answers, strict=True):
            _, trade = place_and_fill(client, number)
            with script.step(number + 3):
                client.submit(539, {name: trade[name] for name in repeated}, **answer)


@scenario("brokertec/binary-trade-reporting")
def binary_trade_reporting(script, matches=(600, 401), lifetime=DAY):
    with logged_on(script) as client:
        order = place(client, 1, OrderQty=sum(matches), TimeInForce=lifetime)
        with script.step(3):
            fill(client, order, matches=matches)


@scenario("brokertec/binary-trade-reporting")
def binary_trade_reporting_fill_or_kill(script):
    binary_trade_reporting.play(script, lifetime=FOK)

"""Requests for quote, and crosses."""

from ..trader import ON_DEMAND
from . import scenario
from .business import BUY, DAY, ES, OPTIONS, SELL, cancel, fill, logged_on

R_CROSS, C_CROSS = 20, 21
RFQ_WAIT, PRE_CROSS = 20, 5
"""Seconds."""
BUY_FIRST, SELL_FIRST = (BUY, SELL), (SELL, BUY)


def request_quote(client, instrument, side=8, **answer):
    """Steps 1 and 2."""
    script = client.script
    with script.step(1):
        wanted = [{"SecurityID": instrument, "Side": side}]
        request = client.submit(543, QuoteReqID=script.next_id(), QuoteType=1, NoRelatedSym=wanted)
    with script.step(2):
        client.answer(546, request | {"ExchangeQuoteReqID": f"RFQ{script.next_id()}", "QuoteStatus": 0}, **answer)


def send_cross(client, number, instrument=OPTIONS[0], quantity=11, cross_type=None):
    """With a `cross_type`, on version 9's template. On demand, each side has its own definition."""
    script = client.script
    on_demand = script.format == ON_DEMAND
    terms = {"OrderQty": quantity, "SideTimeInForce": DAY, "PartyDetailsListReqID": 0 if on_demand else client.party_id}
    sides = [terms | {"ClOrdID": f"CROSS{script.next_id()}", "Side": side} for side in BUY_FIRST]
    fields = {"CrossID": script.next_id(), "SecurityID": instrument, "Price": "100.25", "NoSides": sides}
    with script.step(number):
        if on_demand:
            client.define_party(PartyDetailsListReqID=0)
        if cross_type:
            return client.submit(566, CrossType=cross_type, **fields)
        return client.submit(544, TransBkdTime=script.now, **fields)


def cross_accepted(client, number, order=BUY_FIRST, **options):
    """Three steps: a cross and the acknowledgements of its sides. Returns the sides as orders."""
    script = client.script
    cross = send_cross(client, number, **options)
    shared = {"CrossType": 3, "HostCrossID": script.next_id(), "OrdType": "2", "TimeInForce": DAY} | cross
    sides = {side["Side"]: client.track(cross, shared | side) for side in cross["NoSides"]}
    for side in order:
        with script.step(number + side):
            client.acked(sides[side])
    return sides


def fill_sides(client, number, sides, order):
    for side in order:
        with client.script.step(number + side - BUY):
            fill(client, sides[side])


def cross_after_rfq(script, instrument, asked=None, order=BUY_FIRST, **options):
    with logged_on(script) as client:
        request_quote(client, asked or instrument)
        client.idle(RFQ_WAIT)
        fill_sides(client, 6, cross_accepted(client, 3, order, instrument=instrument, **options), order)


@scenario("cgw/quote-request")
def quote_request(script, **answer):
    with logged_on(script) as client:
        request_quote(client, OPTIONS[0], side=None, **answer)


@scenario("cgw/cross-equity")
def equity_cross(script):
    cross_after_rfq(script, ES[0])


@scenario("cgw/cross-equity")
def equity_cross_sell_first(script):
    cross_after_rfq(script, ES[0], order=SELL_FIRST)


@scenario("cgw/cross-equity")
def equity_cross_typed(script):
    cross_after_rfq(script, ES[0], cross_type=R_CROSS)


@scenario("cgw/cross-non-equity")
def interest_rate_cross(script):
    cross_after_rfq(script, OPTIONS[0])


@scenario("cgw/cross-non-equity")
def interest_rate_cross_sell_first(script):
    cross_after_rfq(script, OPTIONS[0], order=SELL_FIRST)


@scenario("cgw/cross-non-equity")
def interest_rate_cross_typed(script):
    cross_after_rfq(script, OPTIONS[0], cross_type=R_CROSS)


@scenario("cgw/committed-cross")
def committed_cross(script, order=BUY_FIRST, **options):
    with logged_on(script) as client:
        sides = cross_accepted(client, 1, order, **options)
        client.idle(PRE_CROSS)
        fill_sides(client, 4, sides, order)


@scenario("cgw/committed-cross")
def committed_cross_sell_first(script):
    committed_cross.play(script, SELL_FIRST)


@scenario("cgw/committed-cross")
def committed_cross_typed(script):
    committed_cross.play(script, cross_type=C_CROSS)


@scenario("cgw/cross-reject", "cgw/committed-cross-reject")
def cross_rejected(script, **options):
    with logged_on(script) as client:
        cross = send_cross(client, 1, **options)
        with script.step(2):
            client.business_rejected(cross, 0, RefMsgType="s")


@scenario("cgw/cross-reject")
def cross_rejected_typed(script):
    cross_rejected.play(script, cross_type=R_CROSS)


@scenario("cgw/committed-cross-reject")
def committed_cross_rejected_typed(script):
    cross_rejected.play(script, cross_type=C_CROSS)


@scenario("cgw/cross-cancel")
def cross_cancel(script, order=BUY_FIRST, left=SELL, **options):
    """One side also trades with the book, which leaves part of the other side resting."""
    with logged_on(script) as client:
        sides = cross_accepted(client, 1, order, **options)
        client.idle(PRE_CROSS)
        for side in order:
            with script.step(3 + side):
                fill(client, sides[side], 6)
                if side != left:
                    fill(client, sides[side])
        cancel(client, 6, sides[left])


@scenario("cgw/cross-cancel")
def cross_cancel_sell_first(script):
    cross_cancel.play(script, SELL_FIRST)


@scenario("cgw/cross-cancel")
def cross_cancel_typed(script):
    cross_cancel.play(script, cross_type=C_CROSS)

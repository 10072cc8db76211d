"""A gap in each direction. The exchange takes nothing new until its own is closed, so those steps stand alone."""

from ..trader import ON_DEMAND
from . import scenario
from .session_layer import (
    FAK,
    FOK,
    Orders,
    Quotes,
    QuotesBySide,
    ask,
    both_suites,
    finish_in_sync,
    logged_on,
    place_all,
    recover,
    undelivered,
)


def first_number(client, sent):
    """On demand, a request begins with its party definition."""
    return sent["SeqNum"] - (client.script.format == ON_DEMAND)


def report_not_applied(client, sent):
    first = first_number(client, sent)
    return client.not_applied(first, client.next_seq - first)


def resend(client, flow, placed):
    for sent in map(flow.message, placed):
        if client.script.format == ON_DEMAND:
            client.define_party(PartyDetailsListReqID=0, SeqNum=first_number(client, sent))
        client.resend(sent)


def two_not_applied(script, flow, in_turn=False):
    client = logged_on(script)
    with script.step(1):
        placed = place_all(client, flow, 1 if in_turn else 3)
    with script.step(2, interruptible=in_turn):
        flow.confirm(client, placed[0])
    with script.step(1, interruptible=in_turn):
        placed += [flow.place(client, index) for index in range(len(placed), 3)]
    with script.step(3, interruptible=False):
        notice = report_not_applied(client, flow.message(placed[1]))
    return client, placed[1:], notice


def resend_then_recover(script, flow, recover=recover, in_turn=False):
    client, unapplied, _ = two_not_applied(script, flow, in_turn)
    with script.step(4, interruptible=False):
        resend(client, flow, unapplied)
    with script.step(5):
        with undelivered(client) as gap:
            flow.confirm(client, unapplied[0])
        flow.confirm(client, unapplied[1])
    recover(client, gap, 6, 7)
    finish_in_sync(client, 8)


@scenario(*both_suites("bidirectional-resend"))
def day_orders_resent(script):
    resend_then_recover(script, Orders())


@scenario(*both_suites("bidirectional-resend"))
def fak_orders_resent_with_first_acknowledged_at_once(script):
    resend_then_recover(script, Orders(time_in_force=FAK), in_turn=True)


@scenario("brokertec/bidirectional-resend")
def fok_orders_resent(script):
    resend_then_recover(script, Orders(time_in_force=FOK))


@scenario(*both_suites("bidirectional-resend-quotes"))
def quotes_resent(script):
    resend_then_recover(script, Quotes())


@scenario(*both_suites("bidirectional-resend-quotes"))
def quotes_by_side_resent(script):
    resend_then_recover(script, QuotesBySide(), in_turn=True)


def recovered_then_not_applied(script, flow, count=4, applied=2):
    client = logged_on(script)
    with script.step(1):
        placed = place_all(client, flow, count)
    with script.step(2, interruptible=False):
        for each in placed[: applied - 2]:
            flow.confirm(client, each)
        with undelivered(client) as gap:
            flow.confirm(client, placed[applied - 2])
        flow.confirm(client, placed[applied - 1])
    with script.step(3, interruptible=False):
        request = ask(client, gap)
    with script.step(4, interruptible=False):
        client.retransmission(request)
        client.replay(request)
    with script.step(5, interruptible=False):
        notice = report_not_applied(client, flow.message(placed[applied]))
    return client, placed[applied:], notice


def recover_then_gap_fill(script, flow, **options):
    client, *_ = recovered_then_not_applied(script, flow, **options)
    with script.step(6, interruptible=False):
        client.sequence()
    finish_in_sync(client, 7)


@scenario(*both_suites("bidirectional-gap-fill"))
def day_orders_abandoned(script):
    recover_then_gap_fill(script, Orders())


@scenario(*both_suites("bidirectional-gap-fill"))
def last_fak_order_abandoned(script):
    recover_then_gap_fill(script, Orders(time_in_force=FAK), applied=3)


@scenario("brokertec/bidirectional-gap-fill")
def fok_orders_abandoned(script):
    recover_then_gap_fill(script, Orders(time_in_force=FOK))


@scenario(*both_suites("bidirectional-gap-fill-quotes"))
def quotes_abandoned(script):
    recover_then_gap_fill(script, Quotes())


@scenario(*both_suites("bidirectional-gap-fill-quotes"))
def last_quote_by_side_abandoned(script):
    recover_then_gap_fill(script, QuotesBySide(), applied=3)

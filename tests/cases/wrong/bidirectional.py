"""Answers to NotApplied that must not pass."""

from samples.scenarios import scenario
from samples.scenarios.bidirectional import (
    recover_then_gap_fill,
    recovered_then_not_applied,
    resend,
    resend_then_recover,
    two_not_applied,
)
from samples.scenarios.logon import OUT_OF_SYNC
from samples.scenarios.session_layer import BUY, SELL, Orders, Quotes, both_suites, finish_in_sync
from samples.wire import EXCHANGE

from .session_layer import ignore_gap

RESEND, RESEND_QUOTES = both_suites("bidirectional-resend"), both_suites("bidirectional-resend-quotes")
GAP_FILL, GAP_FILL_QUOTES = both_suites("bidirectional-gap-fill"), both_suites("bidirectional-gap-fill-quotes")


def trade_on_regardless(script, opening, flow):
    """The client stays too busy for a heartbeat, which would be a gap fill."""
    client, _, notice = opening(script, flow)
    for index in range(4):
        script.wait(client.interval * 0.8)
        flow.place(client, index)
        client.not_applied(notice["FromSeqNo"], client.next_seq - notice["FromSeqNo"])
    client.logoff()


def gap_fill_instead(script, flow):
    client, *_ = two_not_applied(script, flow)
    client.sequence()
    finish_in_sync(client, 8)


def resend_instead(script, flow):
    client, unapplied, _ = recovered_then_not_applied(script, flow)
    resend(client, flow, unapplied)
    for each in unapplied:
        flow.confirm(client, each)
    client.sequence()
    finish_in_sync(client, 7)


@scenario(*RESEND, verdict="fail")
def new_orders_instead_of_resend(script):
    trade_on_regardless(script, two_not_applied, Orders())


@scenario(*RESEND, verdict="fail")
def orders_resent_but_gap_ignored(script):
    resend_then_recover(script, Orders(), ignore_gap)


@scenario(*RESEND, verdict="not_exercised")
def orders_abandoned_instead_of_resent(script):
    gap_fill_instead(script, Orders())


@scenario(*RESEND, verdict=None)
def orders_of_both_sides_resent(script):
    resend_then_recover(script, Orders(sides=(BUY, SELL)))


@scenario(*RESEND_QUOTES, verdict="fail")
def quotes_resent_but_gap_ignored(script):
    resend_then_recover(script, Quotes(), ignore_gap)


@scenario(*RESEND_QUOTES, verdict="not_exercised")
def quotes_abandoned_instead_of_resent(script):
    gap_fill_instead(script, Quotes())


@scenario(*GAP_FILL, verdict="fail")
def gap_fill_below_what_was_applied(script):
    client, _, notice = recovered_then_not_applied(script, Orders())
    client.sequence(NextSeqNo=notice["FromSeqNo"] - 1)
    client.terminated(**OUT_OF_SYNC)
    client.disconnect(EXCHANGE)


@scenario(*GAP_FILL, verdict="not_exercised")
def orders_resent_instead_of_abandoned(script):
    resend_instead(script, Orders())


@scenario(*GAP_FILL, verdict=None)
def gap_fill_after_three_orders(script):
    recover_then_gap_fill(script, Orders(), count=3)


@scenario(*GAP_FILL_QUOTES, verdict="fail")
def new_quotes_instead_of_gap_fill(script):
    trade_on_regardless(script, recovered_then_not_applied, Quotes())


@scenario(*GAP_FILL_QUOTES, verdict="not_exercised")
def quotes_resent_instead_of_abandoned(script):
    resend_instead(script, Quotes())

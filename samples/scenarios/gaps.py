"""Gaps in the exchange's numbers: one too long for a single request, and one whose replay has a hole."""

from ..trader import ON_DEMAND
from . import scenario
from .session_layer import (
    Gap,
    Orders,
    Quotes,
    QuotesBySide,
    ask,
    both_suites,
    finish_in_sync,
    logged_on,
    place_all,
    recover,
    recover_open_ended,
    undelivered,
)


def lots(script, pre_registered=850):
    return pre_registered // 2 if script.format == ON_DEMAND else pre_registered


def long_gap(script, flow, recover=recover, exposed_by_heartbeat=False, interval=30):
    client = logged_on(script, interval=interval)
    with script.step(1):
        placed = place_all(client, flow, 3)
    with script.step(2):
        for each in placed:
            flow.confirm(client, each)
        one_lot_fills = [
            order for order in (flow.resting(client, each) for each in placed) for _ in range(flow.quantity)
        ]
        last = None if exposed_by_heartbeat else one_lot_fills.pop()
        with undelivered(client) as gap:
            for order in one_lot_fills:
                client.filled(order, 1)
        if last:
            client.filled(last, 1)
        else:
            client.exchange_sequence()
    recover(client, gap, 3, 4)
    finish_in_sync(client, 5)


@scenario(*both_suites("gap-over-2500"))
def long_gap_in_order_fills(script):
    long_gap(script, Orders(lots(script)))


@scenario(*both_suites("gap-over-2500"))
def long_gap_exposed_by_heartbeat_and_asked_open_ended(script):
    long_gap(script, Orders(lots(script)), recover_open_ended, exposed_by_heartbeat=True, interval=60)


@scenario(*both_suites("gap-over-2500-quotes"))
def long_gap_in_quote_fills(script):
    long_gap(script, Quotes(lots(script), instruments=1))


def replay_with_hole(client, gap, first, recover=recover):
    third = len(gap.numbers) // 3
    hole = gap.numbers[third : 2 * third]
    with client.script.step(first):
        request = ask(client, gap)
    with client.script.step(first + 1):
        client.retransmission(request)
        client.replay(request, only=set(gap.numbers) - set(hole))
    recover(client, Gap(gap.uuid, hole), first + 2, first + 3)
    finish_in_sync(client, first + 4)


def gap_in_order_reports(script, count=5, quantity=1, in_turn=False):
    client, flow = logged_on(script), Orders(quantity)

    def execute(*orders):
        for order in orders:
            client.acked(order)
            client.filled(order)

    with script.step(1):
        orders = place_all(client, flow, 1 if in_turn else count)
    with script.step(2):
        execute(orders[0])
    with script.step(1):
        orders += place_all(client, flow, count - len(orders))
    with script.step(2):
        with undelivered(client) as gap:
            execute(*orders[1:-1])
        execute(orders[-1])
    return client, gap


@scenario(*both_suites("multiple-gaps"))
def hole_in_replayed_order_reports(script):
    replay_with_hole(*gap_in_order_reports(script), 3)


@scenario(*both_suites("multiple-gaps"))
def hole_in_replay_with_first_order_filled_at_once(script):
    replay_with_hole(*gap_in_order_reports(script, in_turn=True), 3)


def gap_in_quote_fills(script, flow, exposed_by_heartbeat=False):
    client = logged_on(script)
    with script.step(1):
        quote = flow.place(client)
    with script.step(2):
        flow.confirm(client, quote)
    with script.step(3):
        bid = flow.resting(client, quote)
        if exposed_by_heartbeat:
            client.filled(bid, 1)
        with undelivered(client) as gap:
            for _ in range(3):
                client.filled(bid, 1)
        if exposed_by_heartbeat:
            client.exchange_sequence()
        else:
            client.filled(bid, 1)
    return client, gap


@scenario(*both_suites("multiple-gaps-quotes"))
def hole_in_replayed_quote_fills(script):
    replay_with_hole(*gap_in_quote_fills(script, Quotes(quantity=6, instruments=1)), 4)


@scenario(*both_suites("multiple-gaps-quotes"))
def hole_in_replay_after_heartbeat_exposed_the_gap(script):
    replay_with_hole(*gap_in_quote_fills(script, QuotesBySide(), exposed_by_heartbeat=True), 4)

"""Recoveries of the exchange's numbers that must not pass."""

from samples.scenarios import scenario
from samples.scenarios.gaps import gap_in_order_reports, gap_in_quote_fills, long_gap, lots, replay_with_hole
from samples.scenarios.session_layer import REQUEST_LIMIT, Orders, Quotes, ask, both_suites, finish_in_sync, recover

from .session_layer import TOO_MANY, ignore_gap, linger, reject

LONG, LONG_QUOTES = both_suites("gap-over-2500"), both_suites("gap-over-2500-quotes")
MULTIPLE, MULTIPLE_QUOTES = both_suites("multiple-gaps"), both_suites("multiple-gaps-quotes")


def ask_for_all_at_once(client, gap, *steps):
    reject(client, ask(client, gap), TOO_MANY)
    linger(client)


def stop_after_first_run(client, gap, *steps):
    client.recover(gap.numbers.start, REQUEST_LIMIT)
    linger(client)


def repeat_first_run(client, gap, *steps):
    for _ in range(4):
        client.recover(gap.numbers.start, REQUEST_LIMIT)
    linger(client)


def stop_one_short(client, gap, *steps):
    gap.numbers = gap.numbers[:-1]
    recover(client, gap, *steps)
    linger(client)


@scenario(*LONG, verdict="fail")
def long_gap_asked_for_at_once(script):
    long_gap(script, Orders(lots(script)), ask_for_all_at_once)


@scenario(*LONG, verdict="fail")
def long_gap_asked_for_in_a_loop(script):
    long_gap(script, Orders(lots(script)), repeat_first_run)


@scenario(*LONG, verdict="not_exercised")
def gap_that_fits_one_request(script):
    long_gap(script, Orders(lots(script, 832)))


@scenario(*LONG, verdict=None)
def long_gap_with_short_keepalive(script):
    long_gap(script, Orders(lots(script)), interval=29)


@scenario(*LONG_QUOTES, verdict="fail")
def long_gap_left_after_first_run(script):
    long_gap(script, Quotes(lots(script), instruments=1), stop_after_first_run)


@scenario(*LONG_QUOTES, verdict="fail")
def long_gap_left_one_short(script):
    long_gap(script, Quotes(lots(script), instruments=1), stop_one_short)


@scenario(*MULTIPLE, verdict="fail")
def hole_in_replay_ignored(script):
    replay_with_hole(*gap_in_order_reports(script), 3, ignore_gap)


@scenario(*MULTIPLE, verdict="not_exercised")
def replay_without_a_hole(script):
    client, gap = gap_in_order_reports(script)
    recover(client, gap, 3, 4)
    finish_in_sync(client, 7)


@scenario(*MULTIPLE, verdict=None)
def hole_in_replay_of_two_lot_orders(script):
    replay_with_hole(*gap_in_order_reports(script, quantity=2), 3)


@scenario(*MULTIPLE, verdict=None)
def hole_in_replay_of_four_orders(script):
    replay_with_hole(*gap_in_order_reports(script, count=4), 3)


@scenario(*MULTIPLE_QUOTES, verdict="fail")
def hole_in_replayed_quote_fills_ignored(script):
    replay_with_hole(*gap_in_quote_fills(script, Quotes()), 4, ignore_gap)


@scenario(*MULTIPLE_QUOTES, verdict=None)
def hole_in_replayed_fills_of_quote_of_five(script):
    replay_with_hole(*gap_in_quote_fills(script, Quotes(quantity=5)), 4)

"""Replays that must not pass as interleaved ones."""

from samples.scenarios import scenario
from samples.scenarios.realtime import (
    all_but_last_acknowledgement_lost,
    fills_on_entry_lost,
    first_acknowledgement_lost,
    interleaved_replay,
    quote_acknowledgement_lost,
)
from samples.scenarios.session_layer import FAK, Orders, Quotes, ask, both_suites, finish_in_sync, recover

from .session_layer import REPLAY_RUNNING, linger, reject

DAY_ORDERS, FAK_ORDERS = both_suites("realtime-during-resend"), both_suites("realtime-during-resend-fak")
CGW_QUOTES, BROKERTEC_QUOTES = both_suites("realtime-during-resend-quotes")


def take_live_message_for_a_new_gap(client, gap, live):
    def live_and_second_request():
        live()
        reject(client, ask(client, gap), REPLAY_RUNNING)

    interleaved_replay(client, gap, live_and_second_request)


def live_message_after_replay(client, gap, live):
    recover(client, gap, 3, 4)
    live()
    linger(client)
    finish_in_sync(client, 5)


@scenario(*DAY_ORDERS, verdict="fail")
def live_acknowledgement_draws_second_request(script):
    take_live_message_for_a_new_gap(*first_acknowledgement_lost(script, Orders()))


@scenario(*DAY_ORDERS, verdict="not_exercised")
def replay_ends_before_live_acknowledgement(script):
    live_message_after_replay(*first_acknowledgement_lost(script, Orders()))


@scenario(*DAY_ORDERS, verdict=None)
def interleaved_replay_after_two_orders(script):
    interleaved_replay(*all_but_last_acknowledgement_lost(script, count=2))


@scenario(*FAK_ORDERS, verdict="fail")
def live_fak_reports_draw_second_request(script):
    take_live_message_for_a_new_gap(*first_acknowledgement_lost(script, Orders(time_in_force=FAK)))


@scenario(*FAK_ORDERS, verdict=None)
def interleaved_replay_of_day_orders(script):
    interleaved_replay(*first_acknowledgement_lost(script, Orders()))


@scenario(CGW_QUOTES, verdict="fail")
def live_quote_fill_draws_second_request(script):
    take_live_message_for_a_new_gap(*quote_acknowledgement_lost(script, Quotes()))


@scenario(CGW_QUOTES, verdict=None)
def interleaved_replay_after_quotes_of_ten(script):
    interleaved_replay(*quote_acknowledgement_lost(script, Quotes(quantity=10)))


@scenario(BROKERTEC_QUOTES, verdict="not_exercised")
def replay_ends_before_live_quote_fill(script):
    live_message_after_replay(*fills_on_entry_lost(script, Quotes()))


@scenario(BROKERTEC_QUOTES, verdict=None)
def interleaved_replay_after_quoting_one_instrument(script):
    interleaved_replay(*fills_on_entry_lost(script, Quotes(instruments=1)), open_ended=True)

"""Live messages arrive while a replay is open. An opening returns the client, its gap and the live message."""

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
    undelivered,
)


def interleaved_replay(client, gap, live, first=3, open_ended=False):
    with client.script.step(first):
        request = ask(client, gap, open_ended)
    with client.script.step(first + 1):
        numbers = range(gap.numbers.start, client.exchange_next_seq) if open_ended else gap.numbers
        half = len(numbers) // 2
        client.retransmission(request)
        client.replay(request, only=numbers[:half])
        live()
        client.replay(request, only=numbers[half:])
    finish_in_sync(client, first + 2)


def first_acknowledgement_lost(script, flow):
    client = logged_on(script)
    with script.step(1):
        first, second, third = place_all(client, flow, 3)
    with script.step(2):
        with undelivered(client) as gap:
            flow.confirm(client, first)
        flow.confirm(client, second)
    return client, gap, lambda: flow.confirm(client, third)


def all_but_last_acknowledgement_lost(script, count=3):
    client = logged_on(script)
    with script.step(1):
        *earlier, last = place_all(client, Orders(), count)
    with script.step(2):
        with undelivered(client) as gap:
            for order in earlier:
                client.acked(order)
        client.acked(last)
    return client, gap, lambda: client.filled(last)


def quote_acknowledgement_lost(script, flow):
    client = logged_on(script)
    with script.step(1):
        quote = flow.place(client)
    bid = flow.resting(client, quote)
    with script.step(2):
        with undelivered(client) as gap:
            flow.confirm(client, quote)
        client.filled(bid, 2)
    return client, gap, lambda: client.filled(bid, 2)


def fills_on_entry_lost(script, flow):
    client = logged_on(script)
    with script.step(4):
        quote = flow.place(client)
    bid = flow.resting(client, quote)
    with script.step(5):
        with undelivered(client) as gap:
            client.filled(bid, 2)
            client.filled(bid, 2)
        flow.confirm(client, quote)
    return client, gap, lambda: client.filled(bid, 2)


@scenario(*both_suites("realtime-during-resend"))
def live_acknowledgement_during_replay(script):
    interleaved_replay(*first_acknowledgement_lost(script, Orders()))


@scenario(*both_suites("realtime-during-resend"))
def live_fill_between_replayed_acknowledgements(script):
    interleaved_replay(*all_but_last_acknowledgement_lost(script))


@scenario(*both_suites("realtime-during-resend-fak"))
def live_fak_reports_during_replay(script):
    interleaved_replay(*first_acknowledgement_lost(script, Orders(time_in_force=FAK)))


@scenario("brokertec/realtime-during-resend-fak")
def live_fok_reports_during_replay(script):
    interleaved_replay(*first_acknowledgement_lost(script, Orders(time_in_force=FOK)))


@scenario("cgw/realtime-during-resend-quotes")
def live_fill_before_replayed_quote_acknowledgement(script):
    interleaved_replay(*quote_acknowledgement_lost(script, Quotes(quantity=11)))


@scenario("cgw/realtime-during-resend-quotes")
def live_fill_before_replayed_response_to_quote_by_side(script):
    interleaved_replay(*quote_acknowledgement_lost(script, QuotesBySide()))


@scenario("brokertec/realtime-during-resend-quotes")
def live_fill_after_quote_acknowledgement_exposed_the_gap(script):
    interleaved_replay(*fills_on_entry_lost(script, Quotes()), first=6, open_ended=True)

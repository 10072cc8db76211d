"""Reactions to silence that must not pass."""

from samples.scenarios import scenario
from samples.scenarios.keepalive import INTERVAL, PEER_SILENT, after_silence
from samples.scenarios.session_layer import NO_BUSINESS, both_suites, logged_on
from samples.wire import EXCHANGE

from .session_layer import linger

LAPSE = both_suites("keepalive-lapse")


@scenario(*LAPSE, formats=NO_BUSINESS, verdict="fail")
def silence_never_flagged(script):
    client = logged_on(script, interval=INTERVAL)
    client.idle(3 * INTERVAL, silent=(EXCHANGE,))
    client.terminate(**PEER_SILENT)
    client.disconnect()


@scenario(*LAPSE, formats=NO_BUSINESS, verdict="fail")
def silence_flagged_without_end(script):
    client = logged_on(script, interval=INTERVAL)
    after_silence(client, 0.95)
    client.sequence()
    for intervals in range(1, 7):
        after_silence(client, intervals)
        client.sequence(KeepAliveIntervalLapsed=1)
    client.disconnect(EXCHANGE, reset=True)


@scenario(*LAPSE, formats=NO_BUSINESS, verdict="not_exercised")
def exchange_never_silent(script):
    client = logged_on(script, interval=INTERVAL)
    linger(client)
    client.logoff()


@scenario(*LAPSE, formats=NO_BUSINESS, verdict=None)
def flag_raised_while_exchange_is_heard(script):
    client = logged_on(script, interval=INTERVAL)
    linger(client)
    client.sequence(KeepAliveIntervalLapsed=1)
    client.exchange_sequence()
    client.logoff()

"""The exchange falls silent."""

from ..wire import EXCHANGE, SECOND
from . import scenario
from .session_layer import NO_BUSINESS, both_suites, logged_on

INTERVAL = 10
PEER_SILENT = {"ErrorCodes": 20, "Reason": "Keep-alive interval lapsed"}


def after_silence(client, intervals):
    """Waits until the exchange has been silent for that many intervals."""
    due = client.last_sent[EXCHANGE] + round(intervals * client.interval * SECOND)
    client.script.now = max(client.script.now, due)


def warn_then_terminate(client, lateness):
    with client.script.step(2, interruptible=False):
        after_silence(client, 1 + lateness)
        client.sequence(KeepAliveIntervalLapsed=1)
    with client.script.step(3, interruptible=False):
        after_silence(client, 2 + 2 * lateness)
        client.terminate(**PEER_SILENT)
    client.disconnect()


@scenario(*both_suites("keepalive-lapse"), formats=NO_BUSINESS)
def silence_from_logon(script):
    client = logged_on(script, interval=INTERVAL)
    with script.step(1):
        after_silence(client, 0.95)
        client.sequence()
    warn_then_terminate(client, lateness=0)


@scenario(*both_suites("keepalive-lapse"), formats=NO_BUSINESS)
def silence_after_a_heartbeat_with_slow_timers(script):
    client = logged_on(script, interval=INTERVAL)
    script.wait(INTERVAL / 2)
    client.exchange_sequence()
    with script.step(1):
        client.sequence()
    warn_then_terminate(client, lateness=0.01)

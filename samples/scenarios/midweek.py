"""Logging off with business done, and coming back under the same UUID or a new one."""

from . import scenario
from .session_layer import (
    Orders,
    Quotes,
    QuotesBySide,
    both_suites,
    heartbeat_steps,
    logged_on,
    logon_steps,
    place_all,
    recover,
    undelivered,
)


def come_back(client, new_uuid):
    client.script.wait(10)
    return logon_steps(client, 3, new_uuid)


def rebind_after_orders(script, batches=(2,), new_uuid=False, leave=lambda client: client.logoff()):
    client, flow = logged_on(script), Orders()
    for count in batches:
        with script.step(1):
            orders = place_all(client, flow, count)
        with script.step(2):
            for order in orders:
                flow.confirm(client, order)
    with script.step(2):
        leave(client)
    heartbeat_steps(client, come_back(client, new_uuid))
    client.logoff()


@scenario(*both_suites("midweek-rebind"))
def rebind_after_two_orders(script):
    rebind_after_orders(script)


@scenario(*both_suites("midweek-rebind"))
def rebind_after_orders_acknowledged_in_turn(script):
    rebind_after_orders(script, batches=(1, 1))


def leave_before_a_fill(script, flow, filled_first=False, same_connection=False):
    client = logged_on(script)
    with script.step(1):
        placed = flow.place(client)
    resting = flow.resting(client, placed)
    with script.step(2):
        flow.confirm(client, placed)
        if filled_first:
            client.filled(resting, 1)
        client.terminate()
        client.terminated()
    with undelivered(client) as gap:
        client.filled(resting)
    if not same_connection:
        client.disconnect()
    return client, gap


def rebind_and_recover(script, flow, recover=recover):
    client, gap = leave_before_a_fill(script, flow)
    come_back(client, new_uuid=False)
    recover(client, gap, 5, 5)
    heartbeat_steps(client, 5)
    client.logoff()


@scenario(*both_suites("midweek-rebind-quotes"))
def rebind_after_quote(script):
    rebind_and_recover(script, Quotes(quantity=6, instruments=1))


@scenario(*both_suites("midweek-rebind-quotes"))
def rebind_after_quote_by_side(script):
    rebind_and_recover(script, QuotesBySide())


def renegotiate_and_recover(script, flow, recover=recover, same_connection=False):
    client, gap = leave_before_a_fill(script, flow, isinstance(flow, Quotes), same_connection)
    come_back(client, new_uuid=True)
    recover(client, gap, 7, 8)
    heartbeat_steps(client, 9)
    client.logoff()


@scenario(*both_suites("midweek-new-uuid"))
def new_uuid_after_order(script):
    renegotiate_and_recover(script, Orders())


@scenario(*both_suites("midweek-new-uuid"))
def new_uuid_after_order_on_same_connection(script):
    renegotiate_and_recover(script, Orders(), same_connection=True)


@scenario(*both_suites("midweek-new-uuid-quotes"))
def new_uuid_after_quote(script):
    renegotiate_and_recover(script, Quotes())


@scenario(*both_suites("midweek-new-uuid-quotes"))
def new_uuid_after_quote_by_side_on_same_connection(script):
    renegotiate_and_recover(script, QuotesBySide(), same_connection=True)

"""Logging on: to the right gateway, at the start of the week, with another key, and after a refusal."""

from ..session import BACKUP, KEYS
from ..trader import ON_DEMAND
from ..wire import EXCHANGE
from . import scenario
from .session_layer import (
    GTC,
    GTD,
    NO_BUSINESS,
    Orders,
    both_suites,
    heartbeat_steps,
    in_steps,
    logged_on,
    logon_steps,
    recover,
    terminate_steps,
    undelivered,
)

FIRST_KEY, SECOND_KEY = KEYS
NOT_PRIMARY = {"ErrorCodes": 27, "Reason": "Not the primary gateway", "FaultToleranceIndicator": 0}
OUT_OF_SYNC = {"ErrorCodes": 10, "Reason": "Sequence numbers out of sync"}
UNSPECIFIED = {"ErrorCodes": 25, "Reason": "Logon refused"}


def used_earlier(script):
    client = logged_on(script)
    client.logoff()
    script.wait(60)
    return client


def refused(client, attempt, template, refusal):
    with client.script.step(1):
        sent = attempt()
    with client.script.step(2):
        client.receive(template, UUID=sent["UUID"], RequestTimestamp=sent["RequestTimestamp"], **refusal)


def change_gateway(client, gateway=BACKUP, new_uuid=True):
    client.disconnect(EXCHANGE)
    client.script.wait(5)
    client.connect(gateway)
    with client.script.step(3):
        if new_uuid:
            client.negotiate()
            client.negotiated()
        client.establish()
    in_steps(client, 4, client.established)
    heartbeat_steps(client, 5)


@scenario(*both_suites("primary-gateway-enforcement"), formats=NO_BUSINESS)
def negotiate_rejected_by_old_primary(script):
    client = script.session()
    refused(client, client.negotiate, 502, NOT_PRIMARY)
    change_gateway(client)
    terminate_steps(client, 7)


@scenario(*both_suites("primary-gateway-enforcement"), formats=NO_BUSINESS)
def negotiate_terminated_by_old_primary(script):
    client = script.session()
    refused(client, client.negotiate, 507, UNSPECIFIED)
    change_gateway(client)
    terminate_steps(client, 7)


@scenario("cgw/primary-gateway-enforcement", formats=NO_BUSINESS)
def establish_rejected_by_old_primary(script):
    client = used_earlier(script)
    refused(client, client.establish, 505, NOT_PRIMARY)
    change_gateway(client, new_uuid=False)
    terminate_steps(client, 7)


@scenario(*both_suites("beginning-of-week-logon"), formats=NO_BUSINESS)
def first_logon_of_the_week(script):
    client = script.session()
    heartbeat_steps(client, logon_steps(client, 1))
    client.logoff()


def weekend_fill(script, flow, recover=recover):
    client = logged_on(script)
    with script.step(1):
        order = flow.place(client)
    flow.confirm(client, order)
    client.logoff()
    script.wait(60)
    client.start_week()
    with undelivered(client) as gap:
        client.filled(order)
    logon_steps(client, 2)
    recover(client, gap, 6, 7)
    heartbeat_steps(client, 8)
    client.logoff()


@scenario(*both_suites("beginning-of-week-gt-orders"), formats=(ON_DEMAND,))
def gtc_order_filled_before_logon(script):
    weekend_fill(script, Orders(time_in_force=GTC))


@scenario(*both_suites("beginning-of-week-gt-orders"), formats=(ON_DEMAND,))
def gtd_order_filled_before_logon(script):
    weekend_fill(script, Orders(quantity=2, time_in_force=GTD, expiry_days=10))


def first_key_logon(script):
    client = script.session()
    in_steps(client, 1, client.logon)
    terminate_steps(client, heartbeat_steps(client, 2))
    script.wait(10)
    return client


def second_logon(client, logon, key=SECOND_KEY):
    client.key = key
    in_steps(client, 6, logon)
    heartbeat_steps(client, 7)
    client.logoff()


@scenario(*both_suites("key-rotation"), formats=NO_BUSINESS)
def second_key_with_new_uuid(script):
    client = first_key_logon(script)
    second_logon(client, client.logon)


@scenario(*both_suites("key-rotation"), formats=NO_BUSINESS)
def second_key_with_same_uuid(script):
    client = first_key_logon(script)
    second_logon(client, client.rebind)


def establish_terminated(script, refusal=OUT_OF_SYNC):
    client = used_earlier(script)
    refused(client, client.establish, 507, refusal)
    return client


def start_afresh(client):
    heartbeat_steps(client, logon_steps(client, 3))
    client.logoff()


@scenario(*both_suites("reset-uuid"), formats=NO_BUSINESS)
def uuid_reset_on_same_connection(script):
    start_afresh(establish_terminated(script, UNSPECIFIED))


@scenario(*both_suites("reset-uuid"), formats=NO_BUSINESS)
def uuid_reset_on_new_connection(script):
    client = establish_terminated(script)
    client.terminate(**OUT_OF_SYNC)
    client.disconnect(EXCHANGE)
    script.wait(2)
    start_afresh(client)

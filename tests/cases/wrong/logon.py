"""Logons that must not pass."""

from samples.scenarios import scenario
from samples.scenarios.logon import (
    FIRST_KEY,
    NOT_PRIMARY,
    OUT_OF_SYNC,
    change_gateway,
    establish_terminated,
    first_key_logon,
    refused,
    second_logon,
    start_afresh,
    used_earlier,
    weekend_fill,
)
from samples.scenarios.session_layer import GTC, NO_BUSINESS, Orders, both_suites, heartbeat_steps, logged_on
from samples.session import BACKUP, PRIMARY
from samples.trader import ON_DEMAND
from samples.wire import EXCHANGE

from .session_layer import ask_under_current_uuid, ignore_gap, linger

ENFORCEMENT = both_suites("primary-gateway-enforcement")
FIRST_LOGON = both_suites("beginning-of-week-logon")
GT_ORDERS = both_suites("beginning-of-week-gt-orders")
KEY_ROTATION = both_suites("key-rotation")
RESET_UUID = both_suites("reset-uuid")


def carry_on(client):
    heartbeat_steps(client, 1)
    linger(client)
    client.logoff()


@scenario(*ENFORCEMENT, formats=NO_BUSINESS, verdict="not_exercised")
def gateway_changed_without_a_refusal(script):
    client = used_earlier(script)
    change_gateway(client)
    client.logoff()


@scenario(*ENFORCEMENT, formats=NO_BUSINESS, verdict=None)
def refusing_gateway_tried_until_it_is_primary_again(script):
    client = script.session()
    refused(client, client.negotiate, 502, NOT_PRIMARY)
    change_gateway(client, PRIMARY)
    client.logoff()


@scenario(*ENFORCEMENT, formats=NO_BUSINESS, verdict=None)
def another_session_reaches_the_new_primary(script):
    client = script.session()
    refused(client, client.negotiate, 502, NOT_PRIMARY)
    client.disconnect(EXCHANGE)
    carry_on(logged_on(script, name="XYZ", gateway=BACKUP))


@scenario(*FIRST_LOGON, formats=NO_BUSINESS, verdict="not_exercised")
def uuid_from_before_the_capture_resumed(script):
    client = script.session()
    client.uuid = script.now // 1000 - 3_600_000_000
    client.rebind()
    carry_on(client)


@scenario(*FIRST_LOGON, formats=NO_BUSINESS, verdict=None)
def week_opened_with_last_weeks_number(script):
    client = script.session()
    client.negotiate()
    client.negotiated()
    client.next_seq = 58
    client.rebind()
    carry_on(client)


@scenario(*FIRST_LOGON, formats=NO_BUSINESS, verdict=None)
def week_opened_with_a_used_uuid(script):
    client = used_earlier(script)
    client.logon(UUID=client.uuid)
    carry_on(client)


@scenario(*GT_ORDERS, formats=(ON_DEMAND,), verdict=None)
def weekend_fill_never_asked_for(script):
    weekend_fill(script, Orders(time_in_force=GTC), ignore_gap)


@scenario(*GT_ORDERS, formats=(ON_DEMAND,), verdict=None)
def weekend_fill_asked_for_with_null_instead_of_zero(script):
    weekend_fill(script, Orders(time_in_force=GTC), ask_under_current_uuid)


@scenario(*GT_ORDERS, formats=(ON_DEMAND,), verdict=None)
def weekend_fill_of_a_day_order(script):
    weekend_fill(script, Orders())


@scenario(*GT_ORDERS, formats=(ON_DEMAND,), verdict=None)
def weekend_fill_of_one_lot(script):
    weekend_fill(script, Orders(quantity=1, time_in_force=GTC))


@scenario(*KEY_ROTATION, formats=NO_BUSINESS, verdict=None)
def same_key_twice(script):
    client = first_key_logon(script)
    second_logon(client, client.logon, FIRST_KEY)


@scenario(*KEY_ROTATION, formats=NO_BUSINESS, verdict=None)
def second_key_belongs_to_another_session(script):
    first_key_logon(script)
    other = script.session(name="XYZ")
    second_logon(other, other.logon)


@scenario(*RESET_UUID, formats=NO_BUSINESS, verdict="fail")
def terminated_uuid_negotiated_again(script):
    client = establish_terminated(script)
    client.logon(UUID=client.uuid)
    carry_on(client)


@scenario(*RESET_UUID, formats=NO_BUSINESS, verdict=None)
def uuid_reset_but_not_the_number(script):
    client = establish_terminated(script)
    client.negotiate()
    client.negotiated()
    client.establish(NextSeqNo=58)
    client.terminated(**OUT_OF_SYNC)
    client.disconnect(EXCHANGE)


@scenario(*RESET_UUID, formats=NO_BUSINESS, verdict="not_exercised")
def new_uuid_after_an_orderly_logoff(script):
    start_afresh(used_earlier(script))

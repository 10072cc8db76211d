"""The primary gateway fails, and the backup takes over."""

from ..session import BACKUP
from ..trader import PRE_REGISTERED
from . import scenario
from .session_layer import (
    FAK,
    Orders,
    Quotes,
    QuotesBySide,
    both_suites,
    drop_connection,
    heartbeat_steps,
    logon_steps,
    recover,
    terminate_steps,
    undelivered,
)


def bind_primary(script, new_uuid):
    client = script.session()
    if not new_uuid:
        client.negotiate()
        client.negotiated()
    return client, heartbeat_steps(client, logon_steps(client, 1, new_uuid))


def stand_by(client):
    standby = client.script.session(gateway=BACKUP)
    standby.uuid, standby.next_seq = client.uuid, client.next_seq
    standby.establish()
    standby.established(NextSeqNo=0, FaultToleranceIndicator=0)
    standby.logged_on = False  # It may carry no business until it is promoted.
    return standby


def promote(client, standby):
    client.connection, client.gateway, client.logged_on = standby.connection, standby.gateway, True
    client.exchange_sequence()


def trade(client, flow, step):
    with client.script.step(step):
        placed = flow.place(client)
    with client.script.step(step + 1):
        flow.confirm(client, placed)
    return placed


def trade_until_failure(client, flow, step):
    """Returns the gap that the failure leaves, and the number of the next step."""
    placed = trade(client, flow, step)
    step += 2
    if isinstance(flow, Quotes):
        with undelivered(client) as gap:
            client.filled(flow.resting(client, placed), 2)
    else:
        with client.script.step(step):
            unanswered = flow.place(client)
        step += 1
        with undelivered(client) as gap:
            flow.confirm(client, unanswered)
    drop_connection(client)
    return gap, step


def resume(client, flow, gap, step, recover=recover):
    recover(client, gap, step, step)
    client.script.wait(5)
    trade(client, flow, step + 2)
    terminate_steps(client, heartbeat_steps(client, step + 4))


def fail_over(script, flow, new_uuid, recover=recover, gateway=BACKUP):
    client, step = bind_primary(script, new_uuid)
    gap, step = trade_until_failure(client, flow, step)
    client.connect(gateway)
    resume(client, flow, gap, logon_steps(client, step, new_uuid), recover)


def fail_over_onto_standby(script, flow, reconnection):
    """The standby's logon and its promotion together stand for the step numbered `reconnection`."""
    client, step = bind_primary(script, new_uuid=False)
    with script.step(reconnection):
        standby = stand_by(client)
    gap, _ = trade_until_failure(client, flow, step)
    with script.step(reconnection):
        promote(client, standby)
    resume(client, flow, gap, reconnection + 2)


def fail_over_past_standby(script, flow):
    """The client ends its promoted standby connection, and negotiates there afresh."""
    client, step = bind_primary(script, new_uuid=True)
    standby = stand_by(client)
    gap, step = trade_until_failure(client, flow, step)
    promote(client, standby)
    client.logoff()
    resume(client, flow, gap, logon_steps(client, step))


@scenario(*both_suites("failover-rebind"))
def failover_with_same_uuid(script):
    fail_over(script, Orders(), new_uuid=False)


@scenario("cgw/failover-rebind", formats=(PRE_REGISTERED,))
def failover_of_fak_orders_with_same_uuid(script):
    fail_over(script, Orders(time_in_force=FAK), new_uuid=False)


@scenario(*both_suites("failover-rebind"))
def failover_onto_promoted_standby(script):
    fail_over_onto_standby(script, Orders(), reconnection=8)


@scenario(*both_suites("failover-new-uuid"))
def failover_with_new_uuid(script):
    fail_over(script, Orders(), new_uuid=True)


@scenario("cgw/failover-new-uuid")
def failover_of_fak_orders_with_new_uuid(script):
    fail_over(script, Orders(time_in_force=FAK), new_uuid=True)


@scenario(*both_suites("failover-new-uuid"))
def failover_past_standby_with_new_uuid(script):
    fail_over_past_standby(script, Orders())


@scenario(*both_suites("failover-rebind-quotes"))
def failover_of_quotes_with_same_uuid(script):
    fail_over(script, Quotes(quantity=6), new_uuid=False)


@scenario(*both_suites("failover-rebind-quotes"))
def failover_of_quotes_by_side_onto_promoted_standby(script):
    fail_over_onto_standby(script, QuotesBySide(), reconnection=7)


@scenario(*both_suites("failover-new-uuid-quotes"))
def failover_of_quotes_with_new_uuid(script):
    fail_over(script, Quotes(), new_uuid=True)


@scenario(*both_suites("failover-new-uuid-quotes"))
def failover_of_quotes_by_side_past_standby_with_new_uuid(script):
    fail_over_past_standby(script, QuotesBySide())

"""Another market segment or the Service Gateway is no backup, and does no harm beside a real one."""

from samples.scenarios import failover, logon, mass_requests, midweek, parties
from samples.scenarios.business import GTC, ZN, logged_on
from samples.scenarios.session_layer import NO_BUSINESS, QuotesBySide, drop_connection, undelivered
from samples.session import BACKUP, PRIMARY, SERVICE_GATEWAY
from samples.trader import PRE_REGISTERED
from samples.wire import EXCHANGE

from . import BROKERTEC, EITHER, passing, run
from .moves import ORDERS, QUOTES, bystander, confirmed, fetch, in_sync, interview, rest
from .refusals import BAD_SIGNATURE

OTHER, OTHER_BACKUP = "192.0.2.30", "192.0.2.31"
SEGMENTS = interview(
    "mass_quote = true",
    "fault_tolerance = true",
    "key_rotation = true",
    'failover_connections = ["same-uuid", "new-uuid"]',
    'midweek_connections = ["same-uuid", "new-uuid"]',
    "[segments]",
    f'actives = ["{PRIMARY}", "{BACKUP}"]',
    f'repo = ["{OTHER}", "{OTHER_BACKUP}"]',
)
REGISTERED = (PRE_REGISTERED,)
ENFORCEMENT = "primary-gateway-enforcement"
ORDER_FAILOVERS, QUOTE_FAILOVERS = (
    "failover-rebind failover-new-uuid",
    "failover-rebind-quotes failover-new-uuid-quotes",
)


def mapped_or_not(suites, **options):
    """With the profile's segments, and with only the wire to go by."""
    return lambda play: run(suites, **options)(run(suites, profile=SEGMENTS, **options)(play))


def register_a_party(script, key=None):
    gateway = script.session(gateway=SERVICE_GATEWAY)
    gateway.key = key or gateway.key
    gateway.logon()
    parties.register(gateway, 0)
    in_sync(gateway)
    gateway.logoff()
    return gateway


def carry_on(client, flow, gap, new_uuid):
    (client.logon if new_uuid else client.rebind)()
    fetch(client, gap)
    confirmed(client, flow)
    in_sync(client)
    client.logoff()


def lose_primary(client, flow):
    in_sync(client)
    return failover.trade_until_failure(client, flow, 0)[0]


def opened(script, gateway=PRIMARY, **negotiate):
    client = script.session(gateway=gateway)
    client.logon(**negotiate)
    return client


@mapped_or_not(BROKERTEC, misses=ORDER_FAILOVERS, flow=ORDERS, new_uuid=True)
@mapped_or_not(BROKERTEC, misses=QUOTE_FAILOVERS, flow=QUOTES, new_uuid=True)
@mapped_or_not(BROKERTEC, misses=ORDER_FAILOVERS, flow=ORDERS, new_uuid=False)
@mapped_or_not(BROKERTEC, misses=QUOTE_FAILOVERS, flow=QUOTES, new_uuid=False)
def one_segment_fails_and_the_client_recovers_an_old_fill_on_another(script, flow, new_uuid):
    with logged_on(script, gateway=OTHER) as other:
        order = rest(other, SecurityID=ZN[0], TimeInForce=GTC)
    with undelivered(other) as gap:
        other.filled(order)
    lose_primary(opened(script), flow)
    carry_on(other, flow, gap, new_uuid)


@mapped_or_not(BROKERTEC, misses=ORDER_FAILOVERS, flow=ORDERS)
@mapped_or_not(BROKERTEC, misses=QUOTE_FAILOVERS, flow=QUOTES)
def two_segments_with_one_uuid_both_drop_and_return_to_their_own_gateways(script, flow):
    first = opened(script)
    clients = first, opened(script, OTHER, UUID=first.uuid)
    gaps = [lose_primary(client, flow) for client in clients]
    for client, gap in zip(clients, gaps, strict=True):
        carry_on(client, flow, gap, new_uuid=False)


@mapped_or_not(EITHER, misses=ORDER_FAILOVERS, flow=ORDERS, new_uuid=True, formats=REGISTERED)
@mapped_or_not(EITHER, misses=QUOTE_FAILOVERS, flow=QUOTES, new_uuid=False, formats=REGISTERED)
def the_client_visits_the_service_gateway_and_returns_to_the_same_primary(script, flow, new_uuid):
    client = opened(script)
    gap = lose_primary(client, flow)
    register_a_party(script)
    carry_on(client, flow, gap, new_uuid)


@mapped_or_not(EITHER, misses=ORDER_FAILOVERS)
def the_standby_is_never_promoted_and_the_client_returns_to_the_primary(script):
    client = opened(script)
    standby = failover.stand_by(client)
    gap = lose_primary(client, ORDERS)
    standby.terminated(ErrorCodes=26, Reason="Primary disconnected")
    standby.disconnect(EXCHANGE)
    carry_on(client, ORDERS, gap, new_uuid=False)


@run(BROKERTEC, misses=ENFORCEMENT, errors="logon-refused", profile=SEGMENTS, formats=NO_BUSINESS, gateway=OTHER)
@run(BROKERTEC, misses=ENFORCEMENT, errors="logon-refused", profile=SEGMENTS, formats=NO_BUSINESS, gateway=OTHER_BACKUP)
def a_logon_is_refused_on_one_segment_and_accepted_on_another(script, gateway):
    client = script.session()
    logon.refused(client, client.negotiate, 502, BAD_SIGNATURE)
    logon.change_gateway(client, gateway)
    client.logoff()


@mapped_or_not(BROKERTEC, misses=ENFORCEMENT, errors="logon-refused")
def the_gateway_after_the_refusal_had_traded_beside_the_first(script):
    with logged_on(script) as client, logged_on(script, gateway=OTHER) as other:
        for each in (client, other, client):
            bystander(each)
    logon.refused(client, client.negotiate, 502, BAD_SIGNATURE)
    client.disconnect(EXCHANGE)
    other.logon()
    in_sync(other)
    other.logoff()


@mapped_or_not(EITHER, misses=ENFORCEMENT, errors="logon-refused", formats=REGISTERED)
def the_service_gateway_refuses_a_logon_and_the_trading_gateway_takes_one(script):
    gateway = register_a_party(script)
    logon.refused(gateway, gateway.negotiate, 502, BAD_SIGNATURE)
    gateway.disconnect(EXCHANGE)
    with logged_on(script) as client:
        in_sync(client)
        rest(client)


@run(BROKERTEC, misses=f"reset-uuid {ENFORCEMENT}", errors="logon-refused", profile=SEGMENTS)
def the_new_uuid_after_a_terminate_is_negotiated_on_another_segment(script):
    logon.establish_terminated(script).disconnect(EXCHANGE)
    with logged_on(script, gateway=OTHER) as other:
        in_sync(other)
        rest(other)


@mapped_or_not(EITHER, misses=f"reset-uuid {ENFORCEMENT}", errors="logon-refused", formats=REGISTERED)
def the_new_uuid_after_a_terminate_is_the_service_gateways(script):
    logon.establish_terminated(script).disconnect(EXCHANGE)
    register_a_party(script)


@mapped_or_not(BROKERTEC, misses="midweek-rebind")
def the_orders_are_on_one_segment_and_the_rebind_on_another(script):
    with logged_on(script) as client:
        other = opened(script, OTHER, UUID=client.uuid)
        other.logoff()
        confirmed(client, ORDERS, 2)
    other.rebind()
    in_sync(other)
    other.logoff()


@mapped_or_not(BROKERTEC, misses="midweek-new-uuid", flow=ORDERS)
@mapped_or_not(BROKERTEC, misses="midweek-new-uuid-quotes", flow=QUOTES)
def the_new_uuid_and_its_replay_are_another_segments(script, flow):
    with logged_on(script) as client:
        confirmed(client, flow)
    other = script.session(gateway=OTHER)
    old = {"ClOrdID": "LASTWEEK", "SecurityID": ZN[0], "Side": 1, "OrderQty": 5, "OrdType": "2", "TimeInForce": GTC}
    with undelivered(other) as gap:
        other.filled(other.track(None, old))
    other.logon()
    fetch(other, gap)
    in_sync(other)
    other.logoff()


@mapped_or_not(BROKERTEC, misses="key-rotation", formats=REGISTERED)
def the_second_key_is_used_only_at_the_service_gateway(script):
    with logged_on(script) as client:
        rest(client)
        in_sync(client)
    register_a_party(script, logon.SECOND_KEY)


@run(BROKERTEC, misses="graceful-logoff")
def the_terminate_after_the_mass_action_ends_another_segment(script):
    client, other = opened(script), opened(script, OTHER)
    orders = confirmed(client, ORDERS, 2)
    mass_requests.report_cancelled(client, mass_requests.cancel_many(client, mass_requests.SEGMENT), orders)
    other.logoff()
    client.disconnect()


BESIDE = (
    failover.failover_with_same_uuid,
    failover.failover_of_quotes_with_new_uuid,
    failover.failover_onto_promoted_standby,
    midweek.new_uuid_after_order,
    midweek.rebind_after_quote,
)


@passing(*BESIDE, suites=BROKERTEC)
@passing(*BESIDE, suites=BROKERTEC, profile=SEGMENTS)
def a_second_segment_trades_under_the_same_uuid_throughout(script, scenario):
    others = []

    def trade(_):
        if not others and script.sessions[0].logged_on:
            others.append(opened(script, OTHER, UUID=script.sessions[0].uuid))
        for other in others:
            bystander(other)

    script.before_step = trade
    scenario.play(script)


@mapped_or_not(EITHER, passes="failover-rebind", flow=ORDERS, new_uuid=False, formats=REGISTERED)
@mapped_or_not(EITHER, passes="failover-new-uuid-quotes", flow=QuotesBySide(), new_uuid=True, formats=REGISTERED)
def the_client_visits_the_service_gateway_on_its_way_to_the_backup(script, flow, new_uuid):
    client = opened(script)
    gap = lose_primary(client, flow)
    register_a_party(script)
    client.connect(BACKUP)
    carry_on(client, flow, gap, new_uuid)


@mapped_or_not(EITHER, passes="failover-rebind")
def the_client_tries_the_dead_primary_before_the_backup(script):
    client = opened(script)
    gap = lose_primary(client, ORDERS)
    client.establish()
    drop_connection(client)
    client.connect(BACKUP)
    carry_on(client, ORDERS, gap, new_uuid=False)


@mapped_or_not(EITHER, passes="failover-new-uuid failover-rebind-quotes")
def one_failover_goes_to_the_backup_and_the_next_comes_back(script):
    client = opened(script)
    gap = lose_primary(client, ORDERS)
    client.connect(BACKUP)
    carry_on(client, ORDERS, gap, new_uuid=True)
    client.rebind()
    gap = lose_primary(client, QUOTES)
    client.connect(PRIMARY)
    carry_on(client, QUOTES, gap, new_uuid=False)


@mapped_or_not(BROKERTEC, passes="failover-rebind failover-new-uuid-quotes", misses="failover-new-uuid")
def two_segments_fail_over_at_once_each_to_its_own_backup(script):
    client, other = opened(script), opened(script, OTHER)
    gap, other_gap = lose_primary(client, ORDERS), lose_primary(other, QUOTES)
    other.connect(OTHER_BACKUP)
    carry_on(other, QUOTES, other_gap, new_uuid=True)
    client.connect(BACKUP)
    carry_on(client, ORDERS, gap, new_uuid=False)


@mapped_or_not(EITHER, passes=ENFORCEMENT, formats=REGISTERED)
def a_party_is_registered_between_the_refusal_and_the_new_primary(script):
    client = script.session()
    logon.refused(client, client.negotiate, 502, logon.NOT_PRIMARY)
    register_a_party(script)
    logon.change_gateway(client)
    client.logoff()


@mapped_or_not(BROKERTEC, passes="reset-uuid", formats=NO_BUSINESS)
def another_segment_logs_on_between_the_terminate_and_the_new_uuid(script):
    client = logon.establish_terminated(script)
    client.disconnect(EXCHANGE)
    bystander(opened(script, OTHER))
    logon.start_afresh(client)


@mapped_or_not(EITHER, passes="midweek-rebind", misses=ORDER_FAILOVERS)
def a_standby_is_opened_with_each_logon_of_the_rebind_test(script):
    client = opened(script)
    for work in (lambda: confirmed(client, ORDERS, 2), client.rebind):
        work()
        standby = failover.stand_by(client)
        in_sync(client)
        client.logoff()
        standby.terminated(ErrorCodes=26, Reason="Primary terminated")
        standby.disconnect(EXCHANGE)


@run(BROKERTEC, passes="graceful-logoff")
def orders_still_work_on_another_segment_at_a_graceful_logoff(script):
    bystander(opened(script, OTHER))
    mass_requests.graceful_logoff.play(script)

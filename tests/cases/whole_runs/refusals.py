"""A refusal that a test provokes is no error. It fails no other test, and hides no real one."""

from samples.scenarios import crosses, logon, rejects, user_defined
from samples.scenarios.business import BUY, GTC, SELL, ask_status, logged_on
from samples.scenarios.session_layer import NO_BUSINESS
from samples.session import BACKUP, PRIMARY
from samples.trader import PRE_REGISTERED
from samples.wire import EXCHANGE

from . import BROKERTEC, CGW, EITHER, passing, run
from .moves import (
    ORDERS,
    QUOTES,
    answering,
    answering_with,
    confirmed,
    give_up,
    in_sync,
    on_one_connection,
    only_by_replay,
    ordering,
    reject,
    rest,
)

OUT_OF_RANGE, BAD_FIELD, BAD_QUANTITY = 100, 1011, 2115
BAD_SIGNATURE = {"ErrorCodes": 0, "Reason": "Signature not accepted"}
REJECTS = rejects.processing_rejects, rejects.processing_fak_rejects
ONE_REJECT = user_defined.combo_business_rejected, user_defined.repo_business_rejected, crosses.cross_rejected
REFUSED_LOGONS = logon.negotiate_rejected_by_old_primary, logon.uuid_reset_on_new_connection


def blaming(script):
    """Every simulated reject gives a reason that would otherwise be the client's fault."""
    answering_with(script, [521], BusinessRejectReason=OUT_OF_RANGE)
    answering_with(script, [523], OrdRejReason=BAD_FIELD)
    answering_with(script, [535, 536], CxlRejReason=BAD_FIELD)


def status_request_rejected(client):
    client.business_rejected(ask_status(client, rest(client, TimeInForce=GTC)), OUT_OF_RANGE, RefMsgType="H")


def establish_terminated(client):
    client.logoff()
    client.script.wait(5)
    logon.refused(client, client.establish, 507, logon.OUT_OF_SYNC)
    client.disconnect(EXCHANGE)


@passing(*REJECTS, rejects.processing_rejects_with_not_applied, *ONE_REJECT)
def the_simulated_rejects_give_reasons_that_blame_the_client(script, scenario):
    blaming(script)
    scenario.play(script)


@passing(*REJECTS, *ONE_REJECT, *REFUSED_LOGONS)
def a_test_with_a_refusal_is_passed_three_times(script, scenario):
    blaming(script)
    for _ in range(3):
        scenario.play(script)
        script.wait(30)


@passing(*REJECTS, *ONE_REJECT)
def the_simulated_rejects_arrive_only_by_replay(script, scenario):
    blaming(script)
    answering(script, [521, 523, 535, 536], only_by_replay)
    scenario.play(script)


@passing(rejects.processing_rejects, stops=(3, 6, 10))
@passing(rejects.processing_fak_rejects, stops=(3, 5))
def the_rejects_test_is_given_up_ever_later_before_it_passes(script, scenario, stops):
    blaming(script)
    for before in stops:
        give_up(script, scenario, before)
    scenario.play(script)


@passing(*REJECTS)
def the_rejects_test_is_restarted_on_the_same_connection(script, scenario):
    blaming(script)
    on_one_connection(script)
    give_up(script, scenario, 5)
    scenario.play(script)


@run(CGW, passes="processing-rejects secdef-business-reject cross-reject", others=ONE_REJECT[::2])
@run(BROKERTEC, passes="processing-rejects secdef-business-reject", others=ONE_REJECT[1:2])
def every_test_with_a_business_reject_is_played_on_one_connection(script, others):
    blaming(script)
    on_one_connection(script)
    for scenario in (*others, rejects.processing_rejects):
        scenario.play(script)


@run(EITHER, passes="reset-uuid", misses="midweek-rebind-quotes midweek-new-uuid-quotes", flow=QUOTES)
@run(EITHER, passes="reset-uuid", misses="midweek-new-uuid failover-rebind failover-new-uuid", flow=ORDERS)
def the_uuid_reset_follows_the_opening_of_other_tests(script, flow):
    with logged_on(script) as client:
        in_sync(client)
        confirmed(client, flow, 2)
        establish_terminated(client)
        client.logon()
        in_sync(client)


@run(EITHER, passes="reset-uuid key-rotation", formats=NO_BUSINESS)
def the_uuid_reset_comes_before_a_key_rotation(script):
    with logged_on(script) as client:
        in_sync(client)
        establish_terminated(client)
        client.logon()
        in_sync(client)
        client.logoff()
        client.key = logon.SECOND_KEY
        client.logon()
        in_sync(client)


@passing(logon.uuid_reset_on_new_connection, before=7)
@passing(logon.negotiate_rejected_by_old_primary, logon.establish_rejected_by_old_primary, before=5)
def a_refused_logon_is_given_up_before_the_heartbeats_and_played_again(script, scenario, before):
    give_up(script, scenario, before)
    scenario.play(script)


@run(EITHER, passes="primary-gateway-enforcement", misses="midweek-rebind failover-rebind failover-new-uuid")
def the_gateway_is_enforced_after_two_orders(script):
    with logged_on(script) as client:
        in_sync(client)
        confirmed(client, ORDERS, 2)
        client.logoff()
        logon.refused(client, client.negotiate, 502, logon.NOT_PRIMARY)
        logon.change_gateway(client)


@run(EITHER, passes="primary-gateway-enforcement reset-uuid", formats=NO_BUSINESS)
def both_refused_logons_are_played_back_to_back(script):
    client = script.session()
    logon.refused(client, client.negotiate, 502, logon.NOT_PRIMARY)
    logon.change_gateway(client, BACKUP)
    client.logoff()
    script.wait(10)
    client.connect(PRIMARY)
    client.logon()
    establish_terminated(client)
    logon.start_afresh(client)


@passing(*REJECTS, *ONE_REJECT, errors="business-reject")
def a_status_request_is_really_rejected_before_the_test(script, scenario):
    blaming(script)
    status_request_rejected(on_one_connection(script))
    scenario.play(script)


@passing(*REJECTS, *ONE_REJECT, errors="business-reject")
def an_order_draws_a_real_business_reject_after_the_test(script, scenario):
    client = on_one_connection(script)
    scenario.play(script)
    client.business_rejected(client.order(TimeInForce=GTC).sent, OUT_OF_RANGE, RefMsgType="D")
    client.idle(60)


@passing(*REJECTS, *ONE_REJECT[:1], errors="order-rejected")
def an_order_is_really_rejected_for_its_quantity_before_the_test(script, scenario):
    client = on_one_connection(script)
    reject(client, client.order(TimeInForce=GTC, OrderQty=90_000), BAD_QUANTITY)
    scenario.play(script)


@run(EITHER, errors="business-reject")
def a_real_reject_falls_in_the_middle_of_the_rejects_test(script):
    with logged_on(script) as client:
        rejects.rejected_orders(client, reason=OUT_OF_RANGE)
        status_request_rejected(client)
        rejects.rejected_amendments(client)


@run(EITHER, errors="business-reject")
def one_provoking_step_draws_three_business_rejects(script):
    with logged_on(script) as client:
        reject(client, client.order())
        for _ in range(3):
            client.business_rejected(client.order().sent, OUT_OF_RANGE, RefMsgType="D")
        rest(client)
        rejects.rejected_amendments(client)


@run(CGW, misses="processing-rejects", errors="business-reject order-rejected")
def the_rejects_test_is_given_up_and_never_passed(script):
    blaming(script)
    give_up(script, rejects.processing_rejects, 6)


@run(CGW, passes="processing-rejects", errors="business-reject order-rejected")
def a_try_is_given_up_after_the_pass(script):
    blaming(script)
    rejects.processing_rejects.play(script)
    give_up(script, rejects.processing_rejects, 6)


@passing(rejects.processing_rejects, errors="business-reject")
def another_sessions_reject_is_not_excused_by_this_pass(script, scenario):
    with logged_on(script, name="XYZ") as other:
        other.business_rejected(other.order().sent, OUT_OF_RANGE, RefMsgType="D")
    scenario.play(script)


@passing(crosses.cross_rejected, errors="business-reject")
def a_cross_too_small_for_the_test_is_rejected_beside_it(script, scenario):
    blaming(script)
    scenario.play(script, quantity=3)
    scenario.play(script)


@passing(*REFUSED_LOGONS, errors="logon-refused")
def a_signature_is_refused_after_the_provoked_refusal(script, scenario):
    scenario.play(script)
    script.wait(60)
    client = script.session()
    logon.refused(client, client.negotiate, 502, BAD_SIGNATURE)
    client.disconnect(EXCHANGE)


@passing(logon.uuid_reset_on_new_connection, errors="terminated-by-exchange")
def the_exchange_ends_an_established_session_before_the_uuid_reset(script, scenario):
    client = script.session()
    client.logon()
    rest(client)
    client.terminated(ErrorCodes=19, Reason="Cannot decode")
    client.disconnect(EXCHANGE)
    scenario.play(script)


@run(EITHER, misses="reset-uuid", errors="logon-refused", formats=NO_BUSINESS)
def the_client_keeps_its_uuid_after_the_terminate(script):
    with logged_on(script) as client:
        establish_terminated(client)
        client.rebind()
        in_sync(client)


@run(EITHER, errors="order-field-missing")
def the_order_that_the_test_rejects_really_has_no_price(script):
    ordering(script, lambda index: {"Price": None} if index == 0 else {})
    rejects.processing_rejects.play(script)


@run(CGW, errors="cross-invalid", formats=(PRE_REGISTERED,))
def the_cross_that_the_test_rejects_really_has_unequal_sides(script):
    with logged_on(script) as client:
        terms = {"SideTimeInForce": 0, "PartyDetailsListReqID": client.party_id}
        sides = [terms | {"ClOrdID": f"X{side}", "Side": side, "OrderQty": 20 * side} for side in (BUY, SELL)]
        cross = client.submit(544, CrossID=1, SecurityID=3001, Price="1.5", TransBkdTime=script.now, NoSides=sides)
        client.business_rejected(cross, 0, RefMsgType="s")

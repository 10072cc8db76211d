"""The client's sequence numbers, and its answer to NotApplied."""

from samples.session import SERVICE_GATEWAY
from samples.wire import EXCHANGE

from . import spares, trips
from .moves import (
    fail_over,
    gap,
    joined_late,
    keep_trading,
    list_parties,
    logged_on,
    lost,
    move_to_backup,
    not_applied,
    on_demand,
    reconnect,
    reject,
    size_of,
    stand_by,
    standby,
    throw_out,
    trading,
    two_segments,
    working,
)


def uncounted(client):
    """An order that is rejected with a null RefSeqNum, for a reason that is not the client's fault."""
    order = client.order()
    reject(client, order.sent, 0, RefSeqNum=None)
    return order.sent["SeqNum"]


def resend(client, orders):
    for order in orders:
        client.resend(order.sent)
        client.acked(order)


def resend_only_the_middle(script):
    client = logged_on(script)
    orders, _ = not_applied(client)
    client.sequence(NextSeqNo=2)
    resend(client, orders[1:2])
    client.next_seq = 4
    client.sequence()
    keep_trading(client, 70)


def renegotiated(script):
    client = trading(script)
    client.logoff()
    client.negotiate()
    client.negotiated()
    return client


@trips("sequence-too-low")
def repeats_a_number_and_is_terminated(script):
    client = trading(script)
    order = client.order(SeqNum=3)
    throw_out(client, 11)
    return order.sent.frame


@trips("sequence-too-low")
def forgets_that_a_party_definition_uses_a_number(script):
    client = on_demand(script)
    working(client)
    return client.order(SeqNum=client.next_seq).sent.frame


@trips("sequence-too-low")
def resumes_a_uuid_from_one_and_is_terminated(script):
    client = trading(script)
    client.logoff()
    request = client.establish(NextSeqNo=1)
    throw_out(client, 10)
    return request.frame


@trips("sequence-too-low")
def orders_below_the_number_in_its_establish(script):
    client = trading(script)
    reconnect(client)
    return client.order(SeqNum=1).sent.frame


@trips("sequence-too-low")
def heartbeats_with_its_last_number_instead_of_its_next(script):
    return trading(script).sequence(NextSeqNo=3).frame


@trips("sequence-too-low")
def reuses_the_number_of_a_rejected_message_that_was_counted(script):
    client = trading(script)
    reject(client, client.order().sent, 2)
    return client.order(SeqNum=4).sent.frame


@trips("sequence-too-low")
def starts_again_from_one_on_the_promoted_standby(script):
    primary = trading(script)
    backup = standby(primary)
    fail_over(primary, backup)
    order = backup.order(SeqNum=1)
    throw_out(backup, 11)
    return order.sent.frame


@spares("sequence-too-low")
def resends_what_was_not_applied_with_the_first_numbers(script):
    client = trading(script)
    resend(client, not_applied(client)[0])
    working(client)


@spares("sequence-too-low")
def rewinds_with_a_gap_fill_to_resend_one_message(script):
    resend_only_the_middle(script)


@spares("sequence-too-low")
def resends_after_an_order_that_crossed_the_not_applied(script):
    client = trading(script)
    orders, notice = not_applied(client)
    orders.append(client.order(unseen=size_of(script, notice)))
    resend(client, orders)
    working(client)


@spares("sequence-too-low")
def the_capture_lacks_the_not_applied_before_a_resend(script):
    client = trading(script)
    orders = [client.order(), client.order()]
    with lost(script):
        client.not_applied(4, 2)
    resend(client, orders)


@spares("sequence-too-low")
def reuses_a_number_after_a_null_ref_seq_num(script):
    client = trading(script)
    working(client, SeqNum=uncounted(client))
    working(client)


@spares("sequence-too-low")
def heartbeats_and_resumes_with_the_number_that_was_not_counted(script):
    client = trading(script)
    client.next_seq = uncounted(client)
    client.idle(40)
    reconnect(client)
    working(client)


@spares("sequence-too-low")
def starts_from_one_under_a_new_uuid(script):
    client = renegotiated(script)
    client.rebind()
    working(client)


@spares("sequence-too-low")
def counts_separately_on_two_segments_with_one_uuid(script):
    first, second = two_segments(script)
    for client in (first, first, first, second, first, second):
        working(client)


@spares("sequence-too-low")
def counts_separately_on_the_service_gateway(script):
    service = script.session(gateway=SERVICE_GATEWAY)
    service.logon(UUID=trading(script).uuid)
    service.party_defined(service.define_party(PartyDetailsListReqID=7002))


@spares("sequence-too-low")
def heartbeats_with_zero_on_the_standby(script):
    primary = trading(script)
    stand_by(primary, standby(primary), 60)
    working(primary)


@spares("sequence-too-low")
def the_capture_starts_with_a_standby_already_up(script):
    primary = trading(script)
    backup = standby(primary)
    script.packets.clear()
    working(primary)
    stand_by(primary, backup, 60)


@spares("sequence-too-low")
def tcp_sends_an_order_twice(script):
    client = trading(script)
    order = client.order()
    script.wait(0.2)
    script.packets.append(script.packets[-1]._replace(time_ns=script.now))
    client.acked(order)


@spares("sequence-too-low")
def two_orders_are_captured_in_the_wrong_order(script):
    client = trading(script)
    orders = [client.order(), client.order()]
    first, second = script.packets[-2:]
    script.packets[-2:] = second._replace(time_ns=first.time_ns), first._replace(time_ns=second.time_ns)
    for order in orders:
        client.acked(order)


@trips("sequence-not-reset")
def establishes_a_new_uuid_with_its_old_number_and_gap_fills(script):
    client = renegotiated(script)
    client.next_seq = 4
    request = client.establish()
    client.established()
    client.not_applied(1, 4)
    client.sequence()
    return request.frame


@trips("sequence-not-reset")
def starts_the_week_above_one_and_is_terminated(script):
    client = script.session()
    client.negotiate()
    client.negotiated()
    request = client.establish(NextSeqNo=812)
    throw_out(client, 10)
    return request.frame


@trips("sequence-not-reset")
def establishes_with_one_but_orders_with_its_old_number(script):
    client = renegotiated(script)
    client.rebind()
    return client.order(SeqNum=4).sent.frame


@spares("sequence-not-reset")
def carries_its_numbers_across_connections_under_one_uuid(script):
    client = trading(script)
    reconnect(client)
    working(client)


@spares("sequence-not-reset")
def resumes_a_uuid_from_before_the_capture(script):
    client = trading(script)
    client.logoff()
    script.packets.clear()
    client.rebind()
    working(client)


@spares("sequence-not-reset")
def carries_its_numbers_to_the_promoted_host(script):
    client = trading(script)
    move_to_backup(client)
    client.rebind()
    working(client)


@spares("sequence-not-reset")
def the_capture_lacks_the_first_orders_of_a_new_uuid(script):
    client = logged_on(script)
    with lost(script):
        working(client)
        working(client)
    working(client)


@spares("sequence-not-reset")
def the_capture_lacks_everything_between_a_negotiation_and_a_reconnect(script):
    client = renegotiated(script)
    with lost(script):
        client.rebind()
        working(client)
        client.logoff()
    client.rebind()
    working(client)


@trips("sequence-skipped")
def skips_numbers_and_gap_fills_when_told(script):
    client = trading(script)
    order = client.order(SeqNum=13)
    client.not_applied(4, 10)
    client.sequence()
    working(client)
    return order.sent.frame


@trips("sequence-skipped")
def counts_a_heartbeat_as_a_number(script):
    client = trading(script)
    client.sequence()
    return client.order(SeqNum=5).sent.frame


@trips("sequence-skipped")
def resumes_with_too_high_a_number(script):
    client = trading(script)
    client.logoff()
    client.next_seq = 13
    request = client.establish()
    client.established()
    client.not_applied(4, 10)
    client.sequence()
    return request.frame


@trips("sequence-skipped")
def heartbeats_with_too_high_a_number(script):
    client = trading(script)
    client.next_seq = 13
    heartbeat = client.sequence()
    client.not_applied(4, 10)
    client.sequence()
    return heartbeat.frame


@spares("sequence-skipped")
def the_capture_lacks_an_order(script):
    client = trading(script)
    with lost(script):
        order = client.order()
    client.acked(order)
    working(client)


@spares("sequence-skipped")
def the_capture_lacks_a_whole_connection(script):
    client = trading(script)
    client.logoff()
    with lost(script):
        client.rebind()
        client.order()
        client.logoff()
    client.rebind()
    working(client)


@spares("sequence-skipped")
def the_capture_starts_at_a_high_number(script):
    working(joined_late(script))


@spares("sequence-skipped")
def party_messages_use_numbers_and_session_messages_do_not(script):
    client = trading(script)
    client.party_defined(client.define_party(PartyDetailsListReqID=7002))
    client.answer(538, list_parties(client, ids=[7002]), LastFragment=1)
    client.sequence()
    client.recover(gap(client, 2), 2)
    working(client)


@spares("sequence-skipped")
def moves_on_after_a_null_ref_seq_num(script):
    client = trading(script)
    number = uncounted(client)
    client.order()
    client.not_applied(number, 2)
    client.sequence()
    working(client)


@spares("sequence-skipped")
def jumps_over_abandoned_numbers_with_a_gap_fill(script):
    resend_only_the_middle(script)


@spares("sequence-skipped")
def continues_on_the_standby_from_where_the_primary_stopped(script):
    primary = trading(script)
    backup = standby(primary)
    working(primary)
    working(primary)
    fail_over(primary, backup)
    working(backup)


@trips("not-applied-ignored")
def keeps_ordering_after_not_applied(script):
    client = trading(script)
    _, notice = not_applied(client)
    keep_trading(client, 70, answered=False)
    return notice.frame


@trips("not-applied-ignored")
def keeps_ordering_though_every_order_draws_not_applied(script):
    client = trading(script)
    _, notice = not_applied(client)
    for _ in range(7):
        keep_trading(client, 10, answered=False)
        client.not_applied(4, client.next_seq - 4)
    return notice.frame


@trips("not-applied-ignored")
def sends_the_orders_again_under_new_numbers(script):
    client = trading(script)
    orders, notice = not_applied(client)
    for order in orders:
        client.order(ClOrdID=order["ClOrdID"])
    keep_trading(client, 70, answered=False)
    return notice.frame


@spares("not-applied-ignored")
def the_capture_lacks_the_gap_fill_and_the_end_of_its_connection(script):
    client = trading(script)
    not_applied(client)
    with lost(script):
        client.sequence()
        client.logoff()
    client.rebind()
    client.logoff()


@spares("not-applied-ignored")
def answers_with_a_gap_fill(script):
    client = trading(script)
    not_applied(client)
    client.sequence()
    keep_trading(client, 70)


@spares("not-applied-ignored")
def answers_with_a_resend(script):
    client = trading(script)
    resend(client, not_applied(client)[0])
    keep_trading(client, 70)


@spares("not-applied-ignored")
def answers_with_gap_fills_around_a_resend(script):
    resend_only_the_middle(script)


@spares("not-applied-ignored")
def answers_with_its_next_heartbeat(script):
    client = trading(script)
    not_applied(client)
    client.idle(29)
    keep_trading(client, 70)


@spares("not-applied-ignored")
def orders_cross_the_not_applied_before_the_gap_fill(script):
    client = trading(script)
    _, notice = not_applied(client)
    for _ in range(3):
        client.order(unseen=size_of(script, notice))
    client.sequence()
    keep_trading(client, 70)


@spares("not-applied-ignored")
def the_capture_lacks_the_gap_fill(script):
    client = trading(script)
    not_applied(client)
    with lost(script):
        client.sequence()
    keep_trading(client, 70)


@spares("not-applied-ignored")
def the_capture_ends_before_the_answer(script):
    not_applied(trading(script))


@spares("not-applied-ignored")
def the_connection_drops_and_a_new_uuid_starts_afresh(script):
    client = trading(script)
    not_applied(client)
    client.disconnect(EXCHANGE, reset=True)
    client.logon()
    keep_trading(client, 70)


@trips("gap-fill-invalid")
def gap_fills_below_the_first_number_not_applied_and_is_terminated(script):
    client = trading(script)
    not_applied(client)
    fill = client.sequence(NextSeqNo=2)
    throw_out(client, 10)
    return fill.frame


@trips("gap-fill-invalid")
def gap_fills_with_zero(script):
    client = trading(script)
    not_applied(client)
    return client.sequence(NextSeqNo=0).frame


@trips("gap-fill-invalid")
def gap_fills_with_a_number_that_it_does_not_use_next(script):
    client = trading(script)
    not_applied(client)
    fill = client.sequence(NextSeqNo=4)
    client.order()
    client.not_applied(4, 4)
    client.sequence()
    return fill.frame


@spares("gap-fill-invalid")
def gap_fills_beyond_the_range_because_it_sent_more_meanwhile(script):
    client = trading(script)
    _, notice = not_applied(client)
    client.order(unseen=size_of(script, notice))
    client.sequence()
    working(client)


@spares("gap-fill-invalid")
def gap_fills_one_short_of_the_range_because_its_establish_showed_the_gap(script):
    client = trading(script)
    with lost(script):
        client.order()
        client.order()
        client.disconnect(EXCHANGE, reset=True)
    client.rebind()
    client.not_applied(4, 3)
    client.sequence(NextSeqNo=6)
    working(client)


@spares("gap-fill-invalid")
def gap_fills_below_numbers_that_it_has_used(script):
    resend_only_the_middle(script)


@spares("gap-fill-invalid")
def announces_the_first_number_not_applied_and_resends_from_there(script):
    client = trading(script)
    orders, _ = not_applied(client)
    client.sequence(NextSeqNo=4)
    resend(client, orders)
    working(client)


@spares("gap-fill-invalid")
def a_heartbeat_crosses_the_not_applied_before_the_resend(script):
    client = trading(script)
    orders, notice = not_applied(client)
    client.sequence(unseen=size_of(script, notice))
    resend(client, orders)
    working(client)


@spares("sequence-too-low")
def a_standby_heartbeat_crosses_the_promotion(script):
    primary = trading(script)
    backup = standby(primary)
    fail_over(primary, backup)
    backup.sequence(NextSeqNo=0, FaultToleranceIndicator=0, unseen=26)
    working(backup)


@trips("sequence-too-low")
def repeats_a_number_on_a_resumed_session_before_any_acknowledgement(script):
    client = joined_late(script)
    client.logoff()
    script.packets.clear()
    client.rebind()
    return client.order(SeqNum=client.order().sent["SeqNum"]).sent.frame


@trips("sequence-skipped")
def resends_only_the_first_of_two_and_carries_on(script):
    client = trading(script)
    first, second = client.order(), client.order()
    client.not_applied(first.sent["SeqNum"], 2)
    client.resend(first.sent)
    return client.order(SeqNum=second.sent["SeqNum"] + 1).sent.frame

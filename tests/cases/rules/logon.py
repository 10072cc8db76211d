"""UUIDs, the order of a logon, refusals, Terminate, the backup gateway, timestamps and signatures."""

import base64
import hmac

from ilinkcert.protocol.signing import SIGNED_FIELDS
from samples.session import BACKUP, KEYS
from samples.wire import EXCHANGE, SECOND

from . import spares, trips
from .moves import (
    DAY,
    OTHER_SEGMENT,
    fail_over,
    gap,
    joined_late,
    logged_on,
    lost,
    miss,
    move_to_backup,
    not_applied,
    reconnect,
    refuse,
    reject,
    size_of,
    stand_by,
    standby,
    throw_out,
    trading,
    two_segments,
    working,
)

FIRST_KEY, SECOND_KEY = KEYS


def logged_off(script):
    client = trading(script)
    client.logoff()
    return client


def negotiated(script):
    client = script.session()
    client.negotiate()
    client.negotiated()
    return client


def refused_then_accepted(script, code):
    client = script.session()
    refuse(client, client.negotiate(), code)
    client.disconnect(EXCHANGE)
    client.logon()


def retry_negotiate(script, seconds):
    client = script.session()
    client.negotiate()
    script.wait(seconds)
    client.logon(UUID=client.uuid)
    working(client)


def secret(key=FIRST_KEY):
    return base64.urlsafe_b64decode(KEYS[key] + "==")


def negotiate_signed(client, key, text="{time}\n{uuid}\nABC\n123"):
    time, uuid = client.script.now, client.script.now // 1000
    signature = hmac.digest(key, text.format(time=time, uuid=uuid).encode(), "sha256")
    return client.negotiate(UUID=uuid, RequestTimestamp=time, HMACSignature=signature)


@trips("uuid-reused")
def negotiates_the_last_uuid_again_and_is_refused(script):
    client = logged_off(script)
    again = client.negotiate(UUID=client.uuid)
    refuse(client, again, 2)
    return again.frame


@trips("uuid-reused")
def negotiates_the_last_uuid_again_and_is_let_in(script):
    client = logged_off(script)
    again = client.negotiate(UUID=client.uuid)
    client.negotiated()
    client.rebind()
    working(client)
    return again.frame


@trips("uuid-reused")
def goes_back_to_the_uuid_before_last(script):
    client = logged_off(script)
    first = client.uuid
    client.logon()
    client.logoff()
    return client.negotiate(UUID=first).frame


@trips("uuid-reused")
def negotiates_again_a_uuid_that_was_accepted_but_never_established(script):
    client = negotiated(script)
    client.disconnect()
    return client.negotiate(UUID=client.uuid).frame


@trips("uuid-reused")
def negotiates_the_same_uuid_from_another_client_host(script):
    uuid = logged_off(script).uuid
    return script.session(host="198.51.100.8").negotiate(UUID=uuid).frame


@spares("uuid-reused")
def resumes_the_uuid_with_establish_alone(script):
    client = trading(script)
    reconnect(client)
    working(client)


@spares("uuid-reused")
def uses_one_uuid_on_two_segments(script):
    for client in two_segments(script):
        working(client)


@spares("uuid-reused")
def uses_one_uuid_on_two_segments_one_after_the_other(script):
    uuid = logged_off(script).uuid
    script.session(gateway=OTHER_SEGMENT).logon(UUID=uuid)


@spares("uuid-reused")
def shares_a_uuid_with_another_session_id(script):
    uuid = logged_on(script).uuid
    script.session(name="DEF").logon(UUID=uuid)


@spares("uuid-reused")
def shares_a_uuid_and_session_id_with_another_firm(script):
    uuid = logged_on(script).uuid
    script.session(firm="456").logon(UUID=uuid)


@spares("uuid-reused")
def retries_an_unanswered_negotiate_with_its_uuid(script):
    retry_negotiate(script, 60)


@spares("uuid-reused")
def retries_a_negotiate_just_as_the_late_answer_is_in_flight(script):
    client = script.session()
    first = client.negotiate()
    script.wait(60)
    late = client.negotiated(RequestTimestamp=first["RequestTimestamp"])
    client.negotiate(UUID=client.uuid, unseen=size_of(script, late))
    client.rebind()


@spares("uuid-reused")
def the_capture_lacks_the_first_try_of_a_retried_negotiate(script):
    client = script.session()
    client.connect()
    with lost(script):
        first = client.negotiate()
    script.wait(60)
    late = client.negotiated(RequestTimestamp=first["RequestTimestamp"])
    client.negotiate(UUID=client.uuid, unseen=size_of(script, late))
    client.rebind()


@spares("uuid-reused")
def tries_a_refused_uuid_again(script):
    client = script.session()
    refuse(client, client.negotiate(), 1)
    client.disconnect(EXCHANGE)
    client.logon(UUID=client.uuid)


@spares("uuid-reused")
def a_mirror_port_repeats_the_negotiate_after_its_answer(script):
    client = script.session()
    request = client.negotiate()
    client.negotiated()
    script.packets.append(script.packets[request.frame - 1]._replace(time_ns=script.now))
    client.rebind()


@trips("uuid-not-increasing")
def negotiates_a_lower_uuid_and_is_refused(script):
    client = logged_off(script)
    lower = client.negotiate(UUID=client.uuid - 1)
    refuse(client, lower, 2)
    return lower.frame


@trips("uuid-not-increasing")
def switches_its_uuid_from_microseconds_to_milliseconds(script):
    return logged_off(script).negotiate(UUID=script.now // 1_000_000).frame


@trips("uuid-not-increasing")
def negotiates_below_a_uuid_that_the_capture_shows_only_in_an_establish(script):
    client = logged_off(script)
    script.packets.clear()
    client.rebind()
    client.logoff()
    return client.negotiate(UUID=client.uuid - 1).frame


@spares("uuid-not-increasing")
def counts_its_uuids_up_from_one(script):
    client = script.session()
    for uuid in (1, 2, 3):
        client.logon(UUID=uuid)
        client.logoff()


@spares("uuid-not-increasing")
def negotiates_below_a_uuid_that_was_refused(script):
    client = script.session()
    refuse(client, client.negotiate(UUID=2000), 1)
    client.disconnect(EXCHANGE)
    client.logon(UUID=1000)


@spares("uuid-not-increasing")
def negotiates_below_a_uuid_that_was_never_answered(script):
    client = script.session()
    client.negotiate(UUID=2000)
    script.wait(60)
    client.disconnect()
    client.logon(UUID=1000)


@spares("uuid-not-increasing")
def uses_a_lower_uuid_on_another_segment(script):
    uuid = logged_on(script).uuid
    script.session(gateway=OTHER_SEGMENT).logon(UUID=uuid - 1000)


@spares("uuid-not-increasing")
def another_session_id_uses_a_lower_uuid(script):
    uuid = logged_off(script).uuid
    script.session(name="DEF").logon(UUID=uuid - 1000)


@trips("uuid-mismatch")
def establishes_another_uuid_than_it_negotiated_and_is_terminated(script):
    client = negotiated(script)
    wrong = client.establish(UUID=client.uuid + 1)
    throw_out(client, 13)
    return wrong.frame


@trips("uuid-mismatch")
def heartbeats_with_the_previous_uuid(script):
    client = logged_off(script)
    previous = client.uuid
    client.logon()
    return client.sequence(UUID=previous).frame


@trips("uuid-mismatch")
def puts_the_previous_uuid_in_the_wrong_field_of_a_retransmit_request(script):
    client = logged_off(script)
    previous, first = client.uuid, miss(client, 2)
    client.logon()
    wrong = client.request(first, 2, UUID=previous, LastUUID=previous)
    client.receive(510, wrong, ErrorCodes=1)
    return wrong.frame


@trips("uuid-mismatch")
def terminates_with_uuid_zero(script):
    return trading(script).terminate(UUID=0).frame


@spares("uuid-mismatch")
def names_the_previous_uuid_as_last_uuid(script):
    client = logged_off(script)
    previous, first = client.uuid, miss(client, 2)
    client.logon()
    client.recover(first, 2, LastUUID=previous)
    client.idle(70)


@spares("uuid-mismatch")
def holds_a_different_uuid_on_each_segment(script):
    for client in (logged_on(script), logged_on(script, gateway=OTHER_SEGMENT)):
        client.sequence()


@spares("uuid-mismatch")
def negotiates_a_new_uuid_on_the_same_connection_after_a_terminate(script):
    client = negotiated(script)
    client.establish()
    client.terminated()
    client.logon()
    client.sequence()


@spares("uuid-mismatch")
def the_capture_lacks_the_second_negotiation_on_a_connection(script):
    client = negotiated(script)
    client.establish()
    client.terminated()
    with lost(script):
        client.negotiate()
        client.negotiated()
    client.rebind()
    client.sequence()


@trips("logon-order")
def orders_before_negotiating_and_is_terminated(script):
    client = script.session()
    order = client.order()
    throw_out(client, 2)
    return order.sent.frame


@trips("logon-order")
def orders_between_negotiating_and_establishing(script):
    return negotiated(script).order().sent.frame


@trips("logon-order")
def orders_before_its_establish_is_acknowledged_and_is_terminated(script):
    client = negotiated(script)
    client.establish()
    order = client.order()
    throw_out(client, 3)
    return order.sent.frame


@trips("logon-order")
def heartbeats_on_a_new_connection_without_establishing(script):
    client = logged_off(script)
    early = client.sequence()
    throw_out(client, 23)
    return early.frame


@trips("logon-order")
def establishes_before_its_negotiate_is_answered_and_is_terminated(script):
    client = script.session()
    client.negotiate()
    early = client.establish()
    throw_out(client, 5)
    return early.frame


@trips("logon-order")
def negotiates_while_established_and_is_terminated(script):
    client = trading(script)
    again = client.send(500, UUID=client.uuid + 1)
    throw_out(client, 4)
    return again.frame


@trips("logon-order")
def establishes_while_established(script):
    return trading(script).establish().frame


@trips("logon-order")
def establishes_more_than_a_minute_after_the_negotiation_response(script):
    client = negotiated(script)
    script.wait(65)
    return client.establish().frame


@spares("logon-order")
def establishes_59_seconds_after_the_negotiation_response(script):
    client = negotiated(script)
    script.wait(59)
    client.rebind()


@spares("logon-order")
def establishes_a_uuid_that_was_negotiated_before_the_capture(script):
    client = logged_off(script)
    script.packets.clear()
    client.rebind()
    working(client)


@spares("logon-order")
def the_capture_starts_after_the_logon(script):
    client = joined_late(script)
    working(client)
    client.idle(70)
    client.logoff()


@spares("logon-order")
def the_capture_lacks_the_whole_logon(script):
    client = script.session()
    client.connect()
    with lost(script):
        client.logon()
    working(client)


@spares("logon-order")
def the_capture_lacks_the_establishment_ack(script):
    client = negotiated(script)
    client.establish()
    with lost(script):
        client.established()
    working(client)


@spares("logon-order")
def the_capture_lacks_the_negotiation_response(script):
    client = script.session()
    client.negotiate()
    with lost(script):
        client.negotiated()
    client.rebind()


@spares("logon-order")
def retries_an_unanswered_negotiate_after_one_interval(script):
    retry_negotiate(script, 30)


@spares("logon-order")
def retries_an_unanswered_establish_after_one_interval(script):
    client = negotiated(script)
    client.establish()
    script.wait(30)
    client.rebind()
    working(client)


@spares("logon-order")
def negotiates_again_on_the_connection_that_refused_it(script):
    client = script.session()
    refuse(client, client.negotiate(), 1)
    client.logon()


@spares("logon-order")
def establishes_a_standby_without_negotiating(script):
    standby(trading(script))


@trips("logon-refused")
def its_negotiate_is_refused_for_its_identity(script):
    client = script.session()
    request = client.negotiate()
    refuse(client, request, 0)
    return request.frame


@trips("logon-refused")
def its_establish_is_refused_for_its_keep_alive_interval(script):
    client = negotiated(script)
    request = client.establish(KeepAliveInterval=100)
    refuse(client, request, 11)
    return request.frame


@trips("logon-refused")
def its_negotiate_is_refused_as_stale(script):
    client = script.session()
    request = client.negotiate(RequestTimestamp=script.now - 10 * SECOND)
    refuse(client, request, 3)
    return request.frame


@trips("logon-refused")
def its_establish_is_refused_with_a_terminate(script):
    client = negotiated(script)
    request = client.establish()
    throw_out(client, 14)
    return request.frame


@trips("logon-refused")
def negotiates_on_the_backup_while_the_primary_is_up(script):
    trading(script)
    backup = script.session(gateway=BACKUP)
    request = backup.negotiate()
    backup.receive(502, request, ErrorCodes=28, FaultToleranceIndicator=0)
    return request.frame


@spares("logon-refused")
def the_authentication_service_times_out(script):
    refused_then_accepted(script, 1)


@spares("logon-refused")
def the_port_is_not_configured_for_the_session(script):
    refused_then_accepted(script, 10)


@spares("logon-refused")
def the_refusal_may_be_the_fault_of_the_network(script):
    for code in (16, 17):
        refused_then_accepted(script, code)


@spares("logon-refused")
def the_refusal_has_an_unknown_code(script):
    refused_then_accepted(script, 99)


def too_early_on_the_backup(client):
    client.receive(505, client.establish(), ErrorCodes=27, FaultToleranceIndicator=0)
    client.disconnect(EXCHANGE)
    client.script.wait(2)
    client.rebind()
    working(client)


@trips("logon-refused", severity="warning")
def finds_that_the_gateways_have_changed_roles_before_the_capture(script):
    client = script.session()
    request = client.negotiate()
    refuse(client, request, 27)
    return request.frame


@trips("logon-refused", severity="warning")
def negotiates_on_the_backup_and_the_capture_lacks_the_primary(script):
    client = script.session(gateway=BACKUP)
    request = client.negotiate()
    refuse(client, request, 28)
    return request.frame


@spares("logon-refused")
def reaches_the_backup_a_moment_before_its_promotion(script):
    client = trading(script)
    move_to_backup(client)
    too_early_on_the_backup(client)


@spares("logon-refused")
def reaches_the_backup_early_after_a_logon_from_before_the_capture(script):
    client = joined_late(script)
    working(client)
    move_to_backup(client)
    too_early_on_the_backup(client)


@spares("logon-refused")
def reaches_the_backup_early_and_the_capture_lacks_the_logon_of_the_primary(script):
    client = script.session()
    client.connect()
    with lost(script):
        client.logon()
    working(client)
    move_to_backup(client)
    too_early_on_the_backup(client)


@spares("logon-refused")
def reaches_the_backup_early_and_the_capture_lacks_the_end_of_the_primary(script):
    client = trading(script)
    with lost(script):
        client.disconnect(EXCHANGE, reset=True)
    client.connect(BACKUP)
    too_early_on_the_backup(client)


@spares("logon-refused")
def its_establish_draws_a_terminate_that_gives_no_cause(script):
    client = negotiated(script)
    client.establish()
    throw_out(client, 25)
    client.logon()


@trips("terminated-by-exchange")
def never_establishes_and_is_terminated(script):
    client = negotiated(script)
    script.wait(60)
    return throw_out(client, 1).frame


@trips("terminated-by-exchange")
def is_terminated_for_a_message_that_the_capture_lacks(script):
    client = trading(script)
    with lost(script):
        client.order()
    return throw_out(client, 19).frame


@trips("terminated-by-exchange", severity="warning")
def is_terminated_for_a_silence_that_began_before_the_capture(script):
    return throw_out(joined_late(script), 20).frame


@spares("terminated-by-exchange")
def the_exchange_ends_the_session_normally(script):
    client = trading(script)
    client.terminated()
    client.terminate()
    client.disconnect(EXCHANGE)


@spares("terminated-by-exchange")
def the_exchange_terminates_with_codes_that_prove_nothing(script):
    client = trading(script)
    for code in (25, 28, 29, 99):
        throw_out(client, code)
        client.rebind()


@spares("terminated-by-exchange")
def the_standby_is_closed_along_with_the_primary(script):
    primary = trading(script)
    for code in (26, 27):
        backup = standby(primary)
        primary.logoff()
        throw_out(backup, code)
        primary.rebind()


@spares("terminated-by-exchange")
def copies_the_code_of_the_exchange_into_its_reply(script):
    client = trading(script)
    client.terminated(ErrorCodes=25, Reason="Other")
    client.terminate(ErrorCodes=25, Reason="Other")
    client.disconnect(EXCHANGE)


@spares("terminated-by-exchange")
def terminates_a_silent_exchange_which_echoes_the_code(script):
    client = trading(script)
    client.idle(30, silent=[EXCHANGE])
    client.sequence(KeepAliveIntervalLapsed=1)
    script.wait(30)
    request = client.terminate(ErrorCodes=20)
    client.terminated(ErrorCodes=20, RequestTimestamp=request["RequestTimestamp"])
    client.disconnect()


@trips("message-after-terminate")
def orders_after_its_own_terminate(script):
    client = trading(script)
    client.terminate()
    return client.order().sent.frame


@trips("message-after-terminate")
def orders_seconds_after_the_terminate_of_the_exchange(script):
    client = trading(script)
    client.terminated()
    script.wait(3)
    return client.order().sent.frame


@trips("message-after-terminate")
def heartbeats_after_answering_a_terminate(script):
    client = trading(script)
    client.terminated()
    client.terminate()
    script.wait(3)
    return client.sequence().frame


@spares("message-after-terminate")
def orders_cross_the_terminate_in_flight(script):
    client = trading(script)
    unseen = size_of(script, client.terminated())
    client.order(unseen=unseen)
    script.wait(1)
    client.order(unseen=unseen)
    client.terminate()
    client.disconnect(EXCHANGE)


@spares("message-after-terminate")
def an_order_leaves_before_the_terminate_is_read_from_the_socket(script):
    client = trading(script)
    client.terminated()
    client.order()
    client.terminate()
    client.disconnect(EXCHANGE)


@spares("message-after-terminate")
def a_fill_arrives_after_its_terminate(script):
    client = logged_on(script)
    order = working(client)
    client.terminate()
    client.filled(order)
    client.terminated()
    client.disconnect()


@spares("message-after-terminate")
def logs_on_again_over_the_terminated_connection(script):
    client = trading(script)
    client.terminated()
    client.terminate()
    script.wait(3)
    client.logon()
    working(client)


@spares("message-after-terminate")
def trades_on_one_segment_after_leaving_the_other(script):
    first, second = two_segments(script)
    first.logoff()
    script.wait(3)
    working(second)


@trips("business-on-backup")
def orders_on_the_standby_and_is_rejected(script):
    backup = standby(trading(script))
    return reject(backup, backup.order().sent, 131, RefSeqNum=None)


@trips("business-on-backup")
def defines_a_party_on_the_standby(script):
    return standby(trading(script)).define_party(PartyDetailsListReqID=7002).frame


@trips("business-on-backup")
def orders_on_the_standby_before_it_is_promoted(script):
    primary = trading(script)
    backup = standby(primary)
    primary.disconnect(EXCHANGE, reset=True)
    order = backup.order()
    backup.exchange_sequence(NextSeqNo=0, FaultToleranceIndicator=0)
    return order.sent.frame


@spares("business-on-backup")
def trades_on_the_primary_and_heartbeats_on_the_standby(script):
    primary = trading(script)
    backup = standby(primary)
    stand_by(primary, backup, 80)
    working(primary)


@spares("business-on-backup")
def trades_on_the_standby_once_it_is_promoted(script):
    primary = trading(script)
    backup = standby(primary)
    working(primary)
    fail_over(primary, backup)
    working(backup)
    backup.idle(70)


@spares("business-on-backup")
def the_capture_lacks_the_promotion(script):
    primary = trading(script)
    backup = standby(primary)
    primary.disconnect(EXCHANGE, reset=True)
    with lost(script):
        backup.exchange_sequence()
    working(backup)


@spares("business-on-backup")
def logs_on_afresh_to_the_promoted_host(script):
    client = trading(script)
    move_to_backup(client)
    client.logon()
    working(client)


@spares("business-on-backup")
def leaves_the_indicator_of_its_own_heartbeats_null_or_zero(script):
    client = logged_on(script)
    for indicator in (None, 0):
        client.sequence(FaultToleranceIndicator=indicator)
        working(client)


@trips("timestamp-stale")
def negotiates_with_a_timestamp_six_seconds_old(script):
    client = script.session()
    stale = client.negotiate(RequestTimestamp=script.now - 6 * SECOND)
    client.negotiated(RequestTimestamp=stale["RequestTimestamp"])
    client.rebind()
    return stale.frame


@trips("timestamp-stale")
def establishes_with_a_timestamp_in_microseconds(script):
    return negotiated(script).establish(RequestTimestamp=script.now // 1000).frame


@trips("timestamp-stale")
def establishes_with_the_timestamp_of_its_negotiate(script):
    client = script.session()
    request = client.negotiate()
    client.negotiated(RequestTimestamp=request["RequestTimestamp"])
    return client.establish(RequestTimestamp=request["RequestTimestamp"]).frame


@trips("timestamp-stale")
def asks_for_a_replay_with_a_timestamp_a_minute_old(script):
    client = trading(script)
    client.idle(70)
    return client.recover(gap(client, 2), 2, RequestTimestamp=script.now - 60 * SECOND).frame


@spares("timestamp-stale")
def negotiates_with_a_timestamp_just_under_five_seconds_old(script):
    script.session().logon(RequestTimestamp=script.now - 49 * SECOND // 10)


@spares("timestamp-stale")
def its_clock_runs_a_minute_ahead(script):
    client = script.session()
    client.negotiate(RequestTimestamp=script.now + 60 * SECOND)
    client.negotiated()
    client.establish(RequestTimestamp=script.now + 60 * SECOND)
    client.established()


@spares("timestamp-stale")
def uses_one_timestamp_on_two_segments(script):
    now = script.now
    script.session().logon(RequestTimestamp=now)
    script.session(gateway=OTHER_SEGMENT).logon(RequestTimestamp=now)


@spares("timestamp-stale")
def resends_orders_with_their_first_sending_time(script):
    client = trading(script)
    orders, _ = not_applied(client)
    client.idle(10)
    for order in orders:
        client.resend(order.sent)
        client.acked(order)


@trips("signature-invalid", keys=True, also="logon-refused")
def signs_with_the_secret_of_its_other_key_and_is_refused(script):
    client = script.session()
    request = negotiate_signed(client, secret(SECOND_KEY))
    refuse(client, request, 0)
    return request.frame


@trips("signature-invalid", keys=True)
def signs_with_the_secret_still_in_base64(script):
    return negotiate_signed(script.session(), KEYS[FIRST_KEY].encode()).frame


@trips("signature-invalid", keys=True)
def signs_text_that_ends_in_a_newline(script):
    return negotiate_signed(script.session(), secret(), "{time}\n{uuid}\nABC\n123\n").frame


@trips("signature-invalid", keys=True)
def signs_the_firm_with_its_padding(script):
    return negotiate_signed(script.session(), secret(), "{time}\n{uuid}\nABC\n123\0\0").frame


@trips("signature-invalid", keys=True)
def signs_the_fields_of_establish_in_wire_order(script):
    client = negotiated(script)
    text = f"Sample\n1.0\nilinkcert\n{client.uuid}\n{script.now}\n1\nABC\n123\n30000"
    return client.establish(HMACSignature=hmac.digest(secret(), text.encode(), "sha256")).frame


@spares("signature-invalid", keys=True)
def signs_with_each_of_two_valid_keys(script):
    client = script.session()
    negotiate_signed(client, secret())
    client.negotiated()
    client.rebind()
    working(client)
    client.key = SECOND_KEY
    reconnect(client)


@spares("signature-invalid", keys=True)
def its_signature_starts_with_a_nul(script):
    client = script.session()

    def signature(uuid):
        values = {"RequestTimestamp": script.now, "UUID": uuid, "Session": client.name, "Firm": client.firm}
        text = "\n".join(str(values[name]) for name in SIGNED_FIELDS["negotiate"])
        return hmac.digest(secret(), text.encode(), "sha256")

    client.logon(UUID=next(uuid for uuid in range(1, 10_000) if signature(uuid)[0] == 0))


@spares("signature-invalid", keys=True)
def uses_an_access_key_that_the_keys_file_lacks(script):
    client = script.session()
    client.key = "SAMPLEACCESSKEY00003"
    client.logon()


@spares("signature-invalid")
def no_keys_are_given_to_check_the_signature_with(script):
    script.session().logon(HMACSignature=bytes(range(32)))


@trips("uuid-not-increasing", severity="warning")
def negotiates_a_lower_uuid_the_next_week(script):
    client = logged_off(script)
    lower = client.uuid - 1
    script.wait(7 * DAY)
    client.start_week()
    return client.negotiate(UUID=lower).frame


@trips("uuid-mismatch", severity="warning")
def stands_by_under_another_uuid(script):
    client, backup = trading(script), script.session(gateway=BACKUP)
    backup.uuid = client.uuid + 1
    request = backup.establish(NextSeqNo=0)
    backup.established(NextSeqNo=0, FaultToleranceIndicator=0)
    return request.frame


@trips("business-on-backup", severity="warning")
def sends_its_number_on_the_standby(script):
    return standby(trading(script)).sequence().frame


@trips("logon-order", severity="warning")
def repeats_its_establish_at_once_and_is_accepted(script):
    client = negotiated(script)
    client.establish()
    again = client.establish()
    client.established()
    return again.frame


@trips("logon-order", severity="warning")
def repeats_its_negotiate_at_once_with_another_uuid(script):
    client = script.session()
    client.negotiate()
    return client.negotiate().frame


@trips("logon-refused")
def repeats_its_establish_at_once_and_is_terminated(script):
    client = negotiated(script)
    client.establish()
    client.establish()
    return throw_out(client, 7).frame


def second_connection(script):
    first, second = trading(script), script.session()
    second.uuid, second.next_seq, second.published = first.uuid, first.next_seq, first.published
    return first, second, second.establish()


@trips("logon-order")
def establishes_a_live_session_on_a_second_connection_and_is_refused(script):
    first, second, request = second_connection(script)
    throw_out(second, 6)
    working(first)
    return request.frame


@trips("logon-order", severity="warning")
def keeps_two_connections_up_on_a_gateway_that_allows_it(script):
    first, second, _ = second_connection(script)
    accepted = second.established()
    first.idle(29)
    return accepted.frame


@spares("logon-order")
def tries_another_uuid_after_two_unanswered_intervals(script):
    client = script.session()
    client.negotiate()
    script.wait(60)
    client.logon()


@spares("terminated-by-exchange")
def is_terminated_with_the_catch_all_code(script):
    throw_out(trading(script), 23)


@trips("logon-refused", severity="warning")
def its_only_logon_is_ended_with_code_0(script):
    client = script.session()
    client.negotiate()
    return throw_out(client, 0).frame


@trips("logon-refused", severity="warning")
def every_logon_times_out_on_the_exchanges_side(script):
    client = script.session()
    for _ in range(2):
        refuse(client, client.negotiate(), 1)
        client.disconnect(EXCHANGE)


@trips("logon-refused", severity="warning")
def its_only_logon_is_never_answered(script):
    client = script.session()
    request = client.negotiate()
    client.disconnect(EXCHANGE)
    return request.frame


@trips("logon-refused", severity="warning")
def negotiates_and_leaves(script):
    negotiated(script).logoff()


@spares("timestamp-stale")
def the_whole_capture_is_stamped_in_tai(script):
    trading(script)
    script.packets[:] = [packet._replace(time_ns=packet.time_ns + 37 * SECOND) for packet in script.packets]

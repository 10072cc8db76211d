"""Gaps in the exchange's numbers, and the RetransmitRequests that close them."""

from datetime import datetime

from samples.session import BACKUP, PRIMARY
from samples.wire import CLIENT, EXCHANGE, SECOND

from . import spares, trips
from .moves import (
    OTHER_BACKUP,
    OTHER_SEGMENT,
    fail_over,
    from_before,
    gap,
    joined_late,
    keep_one_direction,
    keep_trading,
    logged_on,
    lost,
    miss,
    move_to_backup,
    reconnect,
    refuse,
    stand_by,
    standby,
    trading,
    two_segments,
    working,
)


def partly_replayed(client, first, count, only):
    request = client.request(first, count)
    client.retransmission(request)
    client.replay(request, only)
    return request


def refused(client, request, code):
    client.receive(510, request, ErrorCodes=code)
    return request.frame


def fills_before_the_first_logon(script):
    client = script.session()
    miss(client, 3)
    client.logon()
    return client


def fills_between_uuids(script):
    """Numbers 4 and 5 of the earlier UUID are missed. Returns the client under its new one, and the earlier."""
    client = trading(script)
    client.logoff()
    previous = client.uuid
    miss(client, 2)
    client.logon()
    return client, previous


@trips("gap-not-recovered")
def ignores_a_gap_that_a_report_shows(script):
    client = trading(script)
    miss(client, 2)
    shown = client.acked(client.order())
    client.idle(70)
    return shown.frame


@trips("gap-not-recovered")
def ignores_a_gap_that_a_heartbeat_shows(script):
    client = trading(script)
    miss(client, 2)
    shown = client.exchange_sequence()
    client.idle(70)
    return shown.frame


@trips("gap-not-recovered")
def ignores_a_gap_that_the_establishment_ack_shows(script):
    client = trading(script)
    client.logoff()
    miss(client, 2)
    shown = client.rebind()
    client.idle(70)
    return shown.frame


@trips("gap-not-recovered")
def ignores_a_gap_that_the_promotion_shows(script):
    primary = trading(script)
    backup = standby(primary)
    miss(primary, 2)
    shown = fail_over(primary, backup)
    backup.idle(70)
    return shown.frame


@trips("gap-not-recovered")
def ignores_what_it_missed_under_its_previous_uuid(script):
    client, _ = fills_between_uuids(script)
    client.idle(70)


@trips("gap-not-recovered", severity="warning")
def ignores_the_fills_from_before_the_first_logon_of_the_week(script):
    fills_before_the_first_logon(script).idle(70)


@trips("gap-not-recovered")
def logs_on_again_without_asking_for_the_gap(script):
    client = trading(script)
    miss(client, 2)
    shown = client.exchange_sequence()
    for _ in range(2):
        client.idle(10)
        reconnect(client)
    return shown.frame


@trips("gap-not-recovered")
def asks_for_the_first_2500_and_never_for_the_rest(script):
    client = trading(script)
    first = miss(client, 2600)
    shown = client.exchange_sequence()
    client.recover(first, 2500)
    keep_trading(client, 70)
    return shown.frame


@trips("gap-not-recovered")
def never_asks_for_a_hole_in_the_replay(script):
    client = trading(script)
    partly_replayed(client, gap(client, 5), 5, only=[4, 5, 8])
    keep_trading(client, 70)


@spares("gap-not-recovered")
def recovers_a_gap_late_in_the_interval(script):
    client = trading(script)
    first = gap(client, 5)
    client.idle(29)
    client.recover(first, 5)
    client.idle(70)


@spares("gap-not-recovered")
def recovers_with_a_count_of_zero(script):
    client = trading(script)
    client.recover(gap(client, 5), 0)
    client.idle(70)


@spares("gap-not-recovered")
def recovers_the_previous_uuid(script):
    client, previous = fills_between_uuids(script)
    client.recover(4, 2, LastUUID=previous)
    client.idle(70)


@spares("gap-not-recovered")
def recovers_the_start_of_the_week_with_last_uuid_zero(script):
    client = fills_before_the_first_logon(script)
    client.recover(1, 3, LastUUID=0)
    reconnect(client)
    client.idle(70)


@spares("gap-not-recovered")
def recovers_on_the_promoted_host(script):
    client = trading(script)
    first = miss(client, 2)
    move_to_backup(client)
    client.rebind()
    client.recover(first, 2)
    client.idle(70)


@spares("gap-not-recovered")
def recovers_after_a_drop_that_left_it_no_time(script):
    client = trading(script)
    first = gap(client, 2)
    client.disconnect(EXCHANGE, reset=True)
    script.wait(120)
    client.rebind()
    client.recover(first, 2)
    client.idle(70)


@spares("gap-not-recovered")
def trades_while_live_and_replayed_messages_interleave(script):
    client = trading(script)
    request = partly_replayed(client, gap(client, 4), 4, only=[4, 5])
    working(client)
    client.replay(request, [6, 7])
    client.idle(70)


@spares("gap-not-recovered")
def the_exchange_closes_an_unfinished_replay_with_a_sequence(script):
    client = trading(script)
    partly_replayed(client, gap(client, 5), 5, only=[4, 5])
    client.exchange_sequence()
    client.idle(70)


@spares("gap-not-recovered")
def the_exchange_never_answers_the_request(script):
    client = trading(script)
    client.request(gap(client, 5), 5)
    keep_trading(client, 70)


@spares("gap-not-recovered")
def the_capture_lacks_reports_that_the_client_got(script):
    client = trading(script)
    order = client.order()
    with lost(script):
        client.acked(order)
        client.filled(order)
    keep_trading(client, 70)


@spares("gap-not-recovered")
def the_capture_lacks_the_last_reports_of_a_connection(script):
    client = trading(script)
    with lost(script):
        client.filled(from_before(client))
        client.logoff()
    client.rebind()
    client.idle(70)


@spares("gap-not-recovered")
def the_capture_lacks_a_connection_from_its_establishment_ack_on(script):
    client = script.session()
    client.negotiate()
    client.negotiated()
    client.establish()
    with lost(script):
        client.established()
        client.acked(client.order())
        client.logoff()
    client.rebind()
    client.idle(70)


@spares("gap-not-recovered")
def the_capture_lacks_the_recovery(script):
    client = trading(script)
    first = gap(client, 2)
    with lost(script):
        client.recover(first, 2)
    client.idle(70)


@spares("gap-not-recovered")
def the_capture_lacks_the_side_that_asks(script):
    client = trading(script)
    client.request(gap(client, 2), 2)
    client.idle(70)
    keep_one_direction(client, EXCHANGE)


@spares("gap-not-recovered")
def the_capture_ends_soon_after_the_gap(script):
    client = trading(script)
    gap(client, 2)
    client.idle(29)


@spares("gap-not-recovered")
def the_capture_starts_at_a_high_number(script):
    keep_trading(joined_late(script), 70)


@spares("gap-not-recovered")
def got_everything_under_its_previous_uuid(script):
    client = trading(script)
    client.logoff()
    client.logon()
    client.idle(70)


@spares("gap-not-recovered")
def its_previous_uuid_ended_before_the_capture(script):
    client = trading(script)
    client.logoff()
    script.packets.clear()
    client.logon()
    client.idle(70)


@spares("gap-not-recovered")
def resumes_a_uuid_whose_reports_came_before_the_capture(script):
    client = trading(script)
    client.logoff()
    script.packets.clear()
    client.rebind()
    client.idle(70)


@spares("gap-not-recovered")
def the_standby_announces_zero_and_then_takes_over_without_a_gap(script):
    primary = trading(script)
    backup = standby(primary)
    working(primary)
    stand_by(primary, backup, 80)
    fail_over(primary, backup)
    backup.idle(70)


@spares("gap-not-recovered")
def a_quiet_segment_shares_its_uuid_with_a_busy_one(script):
    busy, quiet = two_segments(script)
    for _ in range(7):
        keep_trading(busy, 10)
        quiet.sequence()
        quiet.exchange_sequence()


@trips("retransmit-too-large")
def asks_for_2501_and_is_refused(script):
    client = trading(script)
    return refused(client, client.request(gap(client, 2501), 2501), 2)


@trips("retransmit-too-large")
def asks_for_a_whole_gap_of_3000_after_a_reconnect(script):
    client = trading(script)
    client.logoff()
    first = miss(client, 3000)
    client.rebind()
    return client.request(first, 3000).frame


@spares("retransmit-too-large")
def asks_for_2500_and_then_for_the_rest(script):
    client = trading(script)
    first = gap(client, 2501)
    client.recover(first, 2500)
    client.recover(first + 2500, 1)
    client.idle(70)


@spares("retransmit-too-large")
def recovers_a_large_gap_with_two_counts_of_zero(script):
    client = trading(script)
    first = gap(client, 2600)
    client.recover(first, 0)
    client.recover(first + 2500, 0)
    client.idle(70)


@trips("retransmit-overlapping")
def sends_two_requests_back_to_back(script):
    client = trading(script)
    client.request(gap(client, 6), 3)
    return client.request(7, 3).frame


@trips("retransmit-overlapping")
def asks_again_in_the_middle_of_a_replay_and_is_refused(script):
    client = trading(script)
    running = partly_replayed(client, gap(client, 6), 3, only=[4])
    frame = refused(client, client.request(7, 3), 3)
    client.replay(running, [5, 6])
    client.recover(7, 3)
    return frame


@trips("retransmit-overlapping")
def asks_for_two_uuids_at_once(script):
    client, previous = fills_between_uuids(script)
    first = gap(client, 2)
    client.request(4, 2, LastUUID=previous)
    return client.request(first, 2).frame


@spares("retransmit-overlapping")
def asks_for_a_hole_once_the_last_number_has_arrived(script):
    client = trading(script)
    partly_replayed(client, gap(client, 5), 5, only=[4, 5, 8])
    client.recover(6, 2)


@spares("retransmit-overlapping")
def asks_again_after_a_sequence_closed_the_replay(script):
    client = trading(script)
    partly_replayed(client, gap(client, 5), 5, only=[4, 5])
    client.exchange_sequence()
    client.recover(6, 3)


@spares("retransmit-overlapping")
def asks_again_after_a_disconnect_cut_the_replay(script):
    client = trading(script)
    partly_replayed(client, gap(client, 5), 5, only=[4, 5])
    client.disconnect(EXCHANGE, reset=True)
    client.rebind()
    client.recover(6, 3)


@spares("retransmit-overlapping")
def asks_again_after_a_count_of_zero_was_served(script):
    client = trading(script)
    client.recover(gap(client, 3), 0)
    first = miss(client, 2)
    working(client)
    client.recover(first, 2)


@spares("retransmit-overlapping")
def has_a_request_open_on_each_of_two_segments(script):
    requests = [(client, client.request(gap(client, 3), 3)) for client in two_segments(script)]
    for client, request in requests:
        client.retransmission(request)
        client.replay(request)


@spares("retransmit-overlapping")
def the_capture_lacks_the_end_of_the_first_replay(script):
    client = trading(script)
    request = partly_replayed(client, gap(client, 6), 3, only=[4, 5])
    with lost(script):
        client.replay(request, [6])
    client.recover(7, 3)


@spares("retransmit-overlapping")
def the_capture_lacks_the_side_that_replays(script):
    client = trading(script)
    client.recover(gap(client, 6), 3)
    client.recover(7, 3)
    keep_one_direction(client, CLIENT)


@trips("retransmit-out-of-range")
def asks_from_zero_and_is_refused(script):
    client = logged_on(script)
    gap(client, 3)
    return refused(client, client.request(0, 3), 5)


@trips("retransmit-out-of-range")
def asks_from_beyond_the_latest_number(script):
    return trading(script).request(50, 5).frame


@trips("retransmit-out-of-range")
def asks_for_more_than_exists_and_is_refused(script):
    client = trading(script)
    return refused(client, client.request(gap(client, 3), 100), 0)


@trips("retransmit-out-of-range")
def leaves_last_uuid_null_for_the_start_of_the_week(script):
    client = fills_before_the_first_logon(script)
    return refused(client, client.request(1, 3), 0)


@trips("retransmit-out-of-range")
def writes_zero_for_a_null_last_uuid(script):
    client = trading(script)
    return refused(client, client.request(gap(client, 3), 3, LastUUID=0), 0)


@trips("retransmit-out-of-range")
def names_a_last_uuid_that_it_never_had(script):
    client, previous = fills_between_uuids(script)
    return refused(client, client.request(4, 2, LastUUID=previous - 1), 1)


@spares("retransmit-out-of-range")
def asks_for_just_the_latest_number(script):
    client = trading(script)
    client.recover(gap(client, 1), 1)


@spares("retransmit-out-of-range")
def asks_the_previous_uuid_for_numbers_that_the_new_one_has_not_reached(script):
    client, previous = fills_between_uuids(script)
    client.recover(4, 0, LastUUID=previous)


@spares("retransmit-out-of-range")
def asks_for_a_uuid_two_logons_back_and_before_the_capture(script):
    client, oldest = fills_between_uuids(script)
    working(client)
    client.logoff()
    script.packets.clear()
    client.logon()
    client.recover(4, 2, LastUUID=oldest)


@spares("retransmit-out-of-range")
def the_capture_lacks_the_heartbeat_that_showed_the_gap(script):
    client = trading(script)
    with lost(script):
        first = gap(client, 5)
    client.recover(first, 5)


@spares("retransmit-out-of-range")
def the_capture_starts_with_the_request(script):
    client = trading(script)
    first = gap(client, 5)
    script.packets.clear()
    client.recover(first, 5)


@trips("retransmit-loop")
def asks_for_a_delivered_range_again_and_again(script):
    client = trading(script)
    first = gap(client, 3)
    for _ in range(6):
        client.recover(first, 3)
        client.idle(1)


@trips("retransmit-loop")
def asks_from_the_same_number_after_every_live_message(script):
    client = trading(script)
    first = miss(client, 3)
    for _ in range(6):
        working(client)
        client.recover(first, client.exchange_next_seq - 1 - first)


@spares("retransmit-loop")
def keeps_asking_for_a_hole_that_the_replays_leave(script):
    client = trading(script)
    gap(client, 6)
    for last in range(9, 3, -1):
        partly_replayed(client, 4, last - 3, only=[last])


@spares("retransmit-loop")
def keeps_asking_for_a_range_that_disconnects_keep_from_it(script):
    client = trading(script)
    first = gap(client, 3)
    for _ in range(5):
        client.request(first, 3)
        client.disconnect(EXCHANGE, reset=True)
        client.rebind()
    client.recover(first, 3)


@spares("retransmit-loop")
def asks_for_the_same_numbers_under_one_uuid_after_another(script):
    client = script.session()
    for _ in range(6):
        client.logon()
        client.recover(gap(client, 3), 3)
        client.logoff()


@spares("retransmit-loop")
def asks_once_more_for_a_delivered_range_after_a_restart(script):
    client = trading(script)
    client.recover(gap(client, 3), 3)
    reconnect(client)
    client.recover(4, 3)


@trips("retransmit-redundant")
def asks_for_what_it_got_live(script):
    return trading(script).recover(1, 3).frame


@trips("retransmit-redundant")
def asks_a_second_time_for_what_was_replayed(script):
    client = trading(script)
    client.recover(gap(client, 3), 3)
    client.idle(1)
    return client.recover(4, 3).frame


@spares("retransmit-redundant")
def its_range_takes_in_the_report_that_showed_the_gap(script):
    client = trading(script)
    first = miss(client, 3)
    working(client)
    client.recover(first, 4)


@spares("retransmit-redundant")
def asks_for_reports_that_were_in_flight_when_the_connection_broke(script):
    client = trading(script)
    client.filled(from_before(client))
    client.filled(from_before(client))
    client.disconnect(EXCHANGE, reset=True)
    client.rebind()
    client.recover(4, 2)


@spares("retransmit-redundant")
def asks_uuid_zero_for_numbers_that_it_has_under_the_current_uuid(script):
    client = fills_before_the_first_logon(script)
    for _ in range(3):
        working(client)
    client.recover(1, 3, LastUUID=0)


@spares("retransmit-redundant")
def asks_one_segment_for_numbers_that_it_has_from_the_other(script):
    first, second = two_segments(script)
    working(first)
    working(first)
    second.recover(gap(second, 2), 2)


@spares("gap-not-recovered")
def waits_for_a_slow_replay_before_asking_for_the_rest(script):
    client = trading(script)
    first = gap(client, 4)
    request = client.request(first, 2)
    client.idle(70)
    client.retransmission(request)
    client.replay(request, only=[first])
    client.idle(70)
    client.replay(request, only=[first + 1])
    client.recover(first + 2, 2)


@spares("retransmit-overlapping")
def the_capture_starts_at_the_first_of_two_requests(script):
    client = trading(script)
    first = gap(client, 4)
    script.packets.clear()
    client.recover(first, 2)
    client.recover(first + 2, 2)


def stays_for_a_while(client):
    client.idle(70)
    client.logoff()


@spares("gap-not-recovered")
def recovers_on_the_backup_after_a_logon_that_the_capture_lacks_and_returns_to_the_primary(script):
    client = trading(script)
    first = miss(client, 2)
    move_to_backup(client)
    with lost(script):
        client.rebind()
    client.recover(first, 2)
    client.disconnect(EXCHANGE, reset=True)
    client.connect(PRIMARY)
    client.rebind()
    stays_for_a_while(client)


@spares("gap-not-recovered")
def its_standby_is_promoted_after_a_logon_to_the_primary_that_the_capture_lacks(script):
    client = trading(script)
    client.logoff()
    client.connect()
    with lost(script):
        client.rebind()
    working(client)
    backup = standby(client)
    fail_over(client, backup)
    stays_for_a_while(backup)


@spares("gap-not-recovered")
def its_standby_is_promoted_after_a_recovery_that_the_capture_lacks(script):
    client = trading(script)
    backup = standby(client)
    first = gap(client, 2)
    with lost(script):
        client.recover(first, 2)
        client.disconnect(EXCHANGE, reset=True)
    backup.exchange_sequence()
    stays_for_a_while(backup)


@spares("gap-not-recovered")
def the_capture_lacks_all_that_its_standby_did_after_the_promotion(script):
    client = trading(script)
    backup = standby(client)
    client.disconnect(EXCHANGE, reset=True)
    with lost(script):
        backup.recover(gap(backup, 2), 2)
        backup.logoff()
    backup.rebind()
    stays_for_a_while(backup)


@spares("gap-not-recovered")
def fails_over_and_back_in_a_capture_that_began_after_its_logon(script):
    client = joined_late(script)
    working(client)
    backup = standby(client)
    fail_over(client, backup)
    backup.acked(from_before(backup))
    backup.disconnect(EXCHANGE, reset=True)
    client.rebind()
    stays_for_a_while(client)


@trips("gap-not-recovered")
def ignores_the_gap_at_a_promotion_while_another_segment_has_a_standby_too(script):
    client, other = trading(script), logged_on(script, gateway=OTHER_SEGMENT, interval=60)
    backup, other_backup = standby(client), standby(other, OTHER_BACKUP)
    miss(client, 2)
    shown = fail_over(client, backup)
    other_backup.exchange_sequence(NextSeqNo=0, FaultToleranceIndicator=0)
    stays_for_a_while(backup)
    return shown.frame


def closed_early(script, replayed, pause=0):
    """Of a gap of 6, the client asks for 4, and the exchange ends that replay with a Sequence."""
    client = trading(script)
    first = gap(client, 6)
    partly_replayed(client, first, 4, range(first, first + replayed))
    script.wait(pause)
    client.exchange_sequence()
    return client, first


@trips("gap-not-recovered")
def never_asks_for_the_rest_after_a_replay_is_closed_early(script):
    closed_early(script, 2)[0].idle(70)


@trips("gap-not-recovered")
def never_asks_for_the_rest_after_a_replay_is_closed_with_nothing_sent(script):
    closed_early(script, 0)[0].idle(70)


@trips("gap-not-recovered")
def logs_off_without_the_rest_after_a_replay_has_died_away(script):
    client, _ = closed_early(script, 2, pause=28)
    client.idle(70)
    client.logoff()


@spares("gap-not-recovered")
def asks_only_for_the_rest_after_a_replay_is_closed_early(script):
    client, first = closed_early(script, 2)
    client.recover(first + 4, 2)
    client.idle(70)
    client.logoff()


def two_logons_with_only_start_of_week_fills(script, first_at, hours_apart):
    script.now = int(datetime.fromisoformat(first_at).timestamp()) * SECOND
    client = fills_before_the_first_logon(script)
    client.recover(1, 3, LastUUID=0)
    client.logoff()
    script.wait(hours_apart * 3600)
    client.logon()
    client.idle(70)


@spares("gap-not-recovered")
def recovers_at_the_saturday_start_and_negotiates_again_that_morning(script):
    two_logons_with_only_start_of_week_fills(script, "2026-12-05 02:05-06:00", 5)


@spares("gap-not-recovered")
def does_the_same_in_summer(script):
    two_logons_with_only_start_of_week_fills(script, "2026-07-04 02:05-05:00", 5)


@trips("gap-not-recovered")
def ignores_the_new_weeks_fills_just_after_the_turn(script):
    two_logons_with_only_start_of_week_fills(script, "2026-12-05 01:10-06:00", 1)


def recovers_unseen_after_a_refusal(script, refusal, gateway):
    client = trading(script)
    client.disconnect(EXCHANGE, reset=True)
    previous, first = client.uuid, miss(client, 2)
    client.connect(gateway)
    refusal(client, client.negotiate())
    with lost(script):
        client.logon()
        client.recover(first, 2, LastUUID=previous)
        client.logoff()
    client.connect(PRIMARY)
    client.logon()
    client.idle(70)


@spares("gap-not-recovered")
def the_capture_loses_a_connection_after_its_first_logon_is_rejected(script):
    recovers_unseen_after_a_refusal(script, lambda client, request: refuse(client, request, 1), PRIMARY)


@spares("gap-not-recovered")
def the_capture_loses_a_connection_to_the_backup_after_its_first_logon_is_terminated(script):
    recovers_unseen_after_a_refusal(script, lambda client, _: client.terminated(ErrorCodes=23), BACKUP)

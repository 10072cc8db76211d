"""Heartbeats, and what each side owes when the other falls silent. The interval is 30 seconds unless a case sets it."""

from samples.wire import CLIENT, EXCHANGE

from . import spares, trips
from .moves import (
    from_before,
    joined_late,
    keep_one_direction,
    keep_trading,
    logged_on,
    lost,
    miss,
    size_of,
    stand_by,
    standby,
    throw_out,
    trading,
    working,
)


def heartbeat_after(client, seconds):
    client.sequence()
    client.idle(seconds, silent=[CLIENT])
    return client.sequence()


def warned(script):
    """The exchange warns a client that has been silent for one interval. Returns both the client and the warning."""
    client = trading(script)
    client.idle(30.1, silent=[CLIENT])
    return client, client.exchange_sequence(KeepAliveIntervalLapsed=1)


def flagged(script, seconds=30):
    """The client flags an exchange that has been silent for `seconds`."""
    client = trading(script)
    client.idle(seconds, silent=[EXCHANGE])
    client.sequence(KeepAliveIntervalLapsed=1)
    return client


def give_up(client):
    sent = client.terminate(ErrorCodes=20)
    client.disconnect()
    return sent


@trips("heartbeat-late")
def heartbeats_a_second_late(script):
    return heartbeat_after(trading(script), 31).frame


@trips("heartbeat-late")
def breaks_a_silence_of_nearly_two_intervals_with_an_order(script):
    client = trading(script)
    client.idle(59, silent=[CLIENT])
    return working(client).sent.frame


@trips("heartbeat-late")
def heartbeats_only_when_warned(script):
    client, _ = warned(script)
    script.wait(2)
    return client.sequence().frame


@trips("heartbeat-late")
def keeps_the_pace_of_a_longer_interval_that_it_had_before(script):
    client = trading(script)
    client.logoff()
    client.interval = 20
    client.rebind()
    return heartbeat_after(client, 29).frame


@spares("heartbeat-late")
def heartbeats_just_after_the_interval(script):
    client = trading(script)
    for seconds in (30.002, 30.4):
        heartbeat_after(client, seconds)


@spares("heartbeat-late")
def is_too_busy_to_need_a_heartbeat(script):
    keep_trading(logged_on(script), 120)


@spares("heartbeat-late")
def heartbeats_far_more_often_than_it_must(script):
    client = logged_on(script)
    for _ in range(20):
        heartbeat_after(client, 2)


@spares("heartbeat-late")
def resumes_with_a_longer_interval(script):
    client = trading(script, interval=10)
    client.logoff()
    client.interval = 60
    client.rebind()
    client.idle(180)


@spares("heartbeat-late")
def is_silent_between_negotiating_and_establishing(script):
    client = script.session(interval=5)
    client.negotiate()
    client.negotiated()
    script.wait(45)
    client.rebind()
    client.idle(20)


@spares("heartbeat-late")
def the_capture_lacks_a_heartbeat(script):
    client = trading(script)
    client.idle(20)
    with lost(script):
        client.sequence()
    client.idle(70)


@spares("heartbeat-late")
def the_capture_does_not_show_its_long_interval(script):
    client = trading(script, interval=65)
    script.packets.clear()
    client.idle(300)


@trips("heartbeat-missed")
def is_silent_for_just_over_two_intervals(script):
    return heartbeat_after(trading(script), 61).frame


@trips("heartbeat-missed")
def falls_silent_for_good(script):
    trading(script).idle(120, silent=[CLIENT])


@trips("heartbeat-missed")
def is_terminated_for_its_silence_without_a_warning(script):
    client = trading(script)
    client.idle(60, silent=[CLIENT])
    throw_out(client, 20)


@trips("heartbeat-missed")
def heartbeats_on_the_primary_but_not_on_the_standby(script):
    primary = trading(script)
    stand_by(primary, standby(primary), 100, silent=[CLIENT])


@spares("heartbeat-missed")
def is_late_but_within_two_intervals(script):
    heartbeat_after(trading(script), 59.9)


@spares("heartbeat-missed")
def is_silent_while_logged_off(script):
    client = trading(script)
    client.logoff()
    script.wait(3600)
    client.rebind()
    client.idle(70)


@spares("heartbeat-missed")
def is_silent_after_a_reset_while_another_session_goes_on(script):
    trading(script).disconnect(EXCHANGE, reset=True)
    logged_on(script, name="DEF").idle(120)


@spares("heartbeat-missed")
def waits_in_silence_for_the_answer_to_its_terminate(script):
    client = trading(script)
    client.idle(28)
    client.terminate()
    script.wait(65)
    client.disconnect()


@spares("heartbeat-missed")
def the_capture_stops_for_five_minutes(script):
    client = trading(script)
    with lost(script):
        client.idle(300)
    client.idle(70)


@spares("heartbeat-missed")
def the_capture_loses_one_connection_while_another_goes_on(script):
    trading(script)
    logged_on(script, name="DEF").idle(120)


@spares("heartbeat-missed")
def the_capture_lacks_the_side_of_the_client(script):
    client = trading(script)
    client.idle(120)
    keep_one_direction(client, EXCHANGE)


@spares("heartbeat-missed")
def the_capture_loses_the_side_of_the_client_part_way(script):
    client = trading(script)
    for _ in range(6):
        script.wait(20)
        with lost(script):
            client.sequence()
        client.exchange_sequence()


@trips("lapse-unanswered")
def ignores_the_warning_and_is_terminated(script):
    client, warning = warned(script)
    script.wait(30)
    throw_out(client, 20)
    return warning.frame


@trips("lapse-unanswered")
def answers_a_warning_after_more_than_an_interval(script):
    client = trading(script)
    warning = client.exchange_sequence(KeepAliveIntervalLapsed=1)
    client.idle(35, silent=[CLIENT])
    client.sequence()
    return warning.frame


@spares("lapse-unanswered")
def answers_the_warning_with_a_heartbeat(script):
    client, _ = warned(script)
    client.sequence()
    client.idle(70)


@spares("lapse-unanswered")
def answers_the_warning_with_an_order_late_in_the_interval(script):
    client, _ = warned(script)
    client.idle(29, silent=[CLIENT])
    working(client)
    keep_trading(client, 70)


@spares("lapse-unanswered")
def answers_the_warning_with_a_retransmit_request(script):
    client = trading(script)
    first = miss(client, 2)
    client.exchange_sequence(KeepAliveIntervalLapsed=1)
    client.recover(first, 2)
    keep_trading(client, 70)


@spares("lapse-unanswered")
def answers_the_warning_by_logging_off(script):
    client, _ = warned(script)
    client.logoff()
    script.wait(120)
    client.rebind()


@spares("lapse-unanswered")
def its_heartbeat_crosses_the_warning(script):
    client, warning = warned(script)
    client.sequence(unseen=size_of(script, warning))
    client.idle(30.3, silent=[CLIENT])
    client.sequence()


@spares("lapse-unanswered")
def the_capture_lacks_the_answer(script):
    client, _ = warned(script)
    script.wait(10)
    with lost(script):
        client.sequence()
    client.idle(70)


@spares("lapse-unanswered")
def the_capture_ends_at_the_warning(script):
    warned(script)


@trips("lapse-not-flagged")
def terminates_a_silent_exchange_without_having_warned_it(script):
    client = trading(script)
    client.idle(61, silent=[EXCHANGE])
    give_up(client)


@trips("lapse-not-flagged")
def orders_through_the_silence_and_terminates_without_a_warning(script):
    client = trading(script)
    for _ in range(6):
        script.wait(10.2)
        client.order()
    give_up(client)


@spares("lapse-not-flagged")
def heartbeats_then_flags_then_terminates(script):
    client = flagged(script)
    script.wait(30)
    give_up(client)


@spares("lapse-not-flagged")
def sends_a_plain_heartbeat_a_moment_before_the_flag(script):
    client = trading(script)
    script.wait(30.002)
    client.sequence()
    client.sequence(KeepAliveIntervalLapsed=1)
    script.wait(30)
    give_up(client)


@spares("lapse-not-flagged")
def flags_the_lapse_on_its_next_regular_heartbeat(script):
    client = flagged(script, 56)
    script.wait(5)
    give_up(client)


@spares("lapse-not-flagged")
def the_exchange_is_only_a_little_late(script):
    client = trading(script)
    client.idle(33, silent=[EXCHANGE])
    client.idle(70)


@spares("lapse-not-flagged")
def the_exchange_sends_fills_and_no_heartbeats(script):
    client = logged_on(script)
    for _ in range(6):
        client.idle(20)
        client.filled(from_before(client))


@spares("lapse-not-flagged")
def the_capture_lacks_the_heartbeats_of_the_exchange(script):
    client = trading(script)
    for _ in range(6):
        script.wait(20)
        with lost(script):
            client.exchange_sequence()
        client.sequence()


@spares("lapse-not-flagged")
def the_capture_lacks_the_flag(script):
    client = trading(script)
    client.idle(30, silent=[EXCHANGE])
    with lost(script):
        client.sequence(KeepAliveIntervalLapsed=1)
    client.idle(30, silent=[EXCHANGE])
    give_up(client)


@trips("lapse-not-terminated")
def keeps_flagging_a_silent_exchange(script):
    client = flagged(script)
    for _ in range(4):
        script.wait(29)
        client.sequence(KeepAliveIntervalLapsed=1)


@trips("lapse-not-terminated")
def flags_once_and_goes_on_ordering(script):
    client = flagged(script)
    for _ in range(10):
        script.wait(10)
        client.order()


@spares("lapse-not-terminated")
def terminates_a_little_after_two_intervals(script):
    client = flagged(script, 30.3)
    client.idle(31, silent=[EXCHANGE])
    give_up(client)


@spares("lapse-not-terminated")
def the_exchange_answers_the_flag_at_the_last_moment(script):
    client = flagged(script)
    client.idle(29.5, silent=[EXCHANGE])
    client.idle(120)


@spares("lapse-not-terminated")
def drops_the_connection_and_logs_on_again_later(script):
    client = flagged(script)
    script.wait(30)
    client.disconnect(reset=True)
    script.wait(120)
    client.rebind()


@spares("lapse-not-terminated")
def the_capture_ends_in_the_second_interval(script):
    flagged(script).idle(29, silent=[EXCHANGE])


@spares("lapse-not-terminated")
def the_capture_lacks_the_side_of_the_exchange(script):
    client = flagged(script)
    client.idle(150)
    keep_one_direction(client, CLIENT)


@trips("lapse-premature")
def flags_a_lapse_after_a_third_of_the_interval(script):
    client = trading(script)
    client.idle(10)
    return client.sequence(KeepAliveIntervalLapsed=1).frame


@trips("lapse-premature")
def flags_its_own_silence_though_the_exchange_is_talking(script):
    client = trading(script)
    script.wait(25)
    client.exchange_sequence()
    script.wait(5)
    return client.sequence(KeepAliveIntervalLapsed=1).frame


@trips("lapse-premature")
def terminates_for_silence_early_in_the_second_interval(script):
    client = flagged(script)
    script.wait(5)
    return give_up(client).frame


@spares("lapse-premature")
def flags_and_terminates_within_the_tolerance(script):
    client = flagged(script, 29.7)
    script.wait(30)
    give_up(client)


@spares("lapse-premature")
def its_flag_crosses_a_late_heartbeat(script):
    client = trading(script)
    client.idle(30.1, silent=[EXCHANGE])
    client.sequence(KeepAliveIntervalLapsed=1, unseen=size_of(script, client.exchange_sequence()))
    client.idle(70)


@spares("lapse-premature")
def its_terminate_crosses_a_very_late_heartbeat(script):
    client = flagged(script)
    script.wait(30)
    client.terminate(ErrorCodes=20, unseen=size_of(script, client.exchange_sequence()))
    client.disconnect()


@spares("lapse-premature")
def logs_off_normally_during_a_lapse(script):
    client = flagged(script)
    script.wait(5)
    client.logoff()


@spares("lapse-premature")
def the_silence_began_before_the_capture(script):
    client = joined_late(script)
    with lost(script):
        client.idle(30, silent=[EXCHANGE])
    client.sequence(KeepAliveIntervalLapsed=1)
    client.exchange_sequence()

"""A gap, a replay, a NotApplied or a reconnect counts only for the test whose messages it concerns."""

from samples.scenarios import (
    bidirectional,
    crosses,
    failover,
    gaps,
    keepalive,
    logon,
    mass_requests,
    midweek,
    on_behalf,
    orders,
    qualifiers,
    quotes,
    realtime,
    replaces,
    trades,
    unsolicited,
    user_defined,
)
from samples.scenarios.business import ES, FAK, GTC, SELL, logged_on
from samples.scenarios.session_layer import Gap, Orders, Quotes, QuotesBySide, drop_connection, place_all, undelivered
from samples.session import BACKUP
from samples.trader import ON_DEMAND, PRE_REGISTERED

from . import EITHER, missing, passing, run
from .moves import (
    BUSINESS,
    ORDERS,
    QUOTES,
    answering,
    bystander,
    confirmed,
    fetch,
    gap_among_five_orders,
    gap_among_quote_fills,
    give_up,
    in_sync,
    live_and_replayed,
    lost_fills,
    on_one_connection,
    only_by_replay,
    play_gap_fill,
    play_multiple_gaps,
    play_realtime,
    play_resend,
    pull_quotes,
    replay_all_but_the_middle,
    replay_around,
    rest,
    two_unapplied,
)

FAK_ORDERS = Orders(time_in_force=FAK)
GAPS, GAPS_Q = "multiple-gaps", "multiple-gaps-quotes"
LONG, LONG_Q = "gap-over-2500", "gap-over-2500-quotes"
FILL, FILL_Q = "bidirectional-gap-fill", "bidirectional-gap-fill-quotes"
RESEND, RESEND_Q = "bidirectional-resend", "bidirectional-resend-quotes"
LIVE, LIVE_FAK, LIVE_Q = "realtime-during-resend", "realtime-during-resend-fak", "realtime-during-resend-quotes"
NEW_UUID, NEW_UUID_Q = "midweek-new-uuid", "midweek-new-uuid-quotes"


def five_orders_filled(client):
    for order in confirmed(client, Orders(1), 5):
        client.filled(order)


def one_quote_resting(client):
    confirmed(client, QUOTES)


def over_2500_lost(client, kind):
    flow = kind(gaps.lots(client.script))
    resting = [flow.resting(client, each) for each in confirmed(client, flow, 3)]
    with undelivered(client) as gap:
        for order in resting:
            for _ in range(flow.quantity):
                client.filled(order, 1)
    client.exchange_sequence()
    return gap


@run(EITHER, misses=GAPS, opening=five_orders_filled)
@run(EITHER, misses=GAPS_Q, opening=one_quote_resting)
def both_gaps_hold_only_fills_of_an_older_order(script, opening):
    with logged_on(script) as client:
        older = bystander(client)
        opening(client)
        play_multiple_gaps(client, lambda client: lost_fills(client, older))


@run(EITHER, passes=GAPS, misses=f"{GAPS_Q} {LIVE_Q}", before=one_quote_resting, opening=gap_among_five_orders)
@run(EITHER, passes=GAPS_Q, misses=GAPS, before=five_orders_filled, opening=gap_among_quote_fills)
def multiple_gaps_follow_the_opening_of_their_twin(script, before, opening):
    with logged_on(script) as client:
        before(client)
        play_multiple_gaps(client, opening)


@run(EITHER, misses=GAPS_Q)
def two_gaps_in_turn_are_each_replayed_whole(script):
    with logged_on(script) as client:
        bid = client.bid_of(*confirmed(client, QUOTES))
        for _ in range(2):
            fetch(client, lost_fills(client, bid))
            in_sync(client)


@run(EITHER, misses=GAPS, opening=gap_among_five_orders)
@run(EITHER, misses=GAPS_Q, opening=gap_among_quote_fills)
def the_replay_with_a_hole_is_a_later_one_for_another_order(script, opening):
    with logged_on(script) as client:
        fetch(client, opening(client))
        in_sync(client)
        play_multiple_gaps(client, lambda client: lost_fills(client, bystander(client)))


@run(EITHER, misses=LONG, idle=Orders, played=Quotes)
@run(EITHER, misses=LONG_Q, idle=Quotes, played=Orders)
def the_long_gap_holds_no_fill_of_the_three_that_rest(script, idle, played):
    with logged_on(script) as client:
        confirmed(client, idle(gaps.lots(script)), 3)
        fetch(client, over_2500_lost(client, played))
        in_sync(client)


@run(EITHER, passes=FILL_Q, misses=FILL, idle=ORDERS, played=QUOTES, play_test=play_gap_fill)
@run(EITHER, passes=FILL, misses=FILL_Q, idle=QUOTES, played=ORDERS, play_test=play_gap_fill)
@run(EITHER, passes=RESEND_Q, misses=RESEND, idle=ORDERS, played=QuotesBySide(), play_test=play_resend)
@run(EITHER, passes=RESEND, misses=RESEND_Q, idle=QUOTES, played=ORDERS, play_test=play_resend)
@run(EITHER, passes=LIVE_FAK, misses=LIVE, idle=ORDERS, played=FAK_ORDERS, play_test=play_realtime)
@run(EITHER, passes=LIVE, misses=LIVE_FAK, idle=FAK_ORDERS, played=ORDERS, play_test=play_realtime)
@run(EITHER, passes=LIVE, misses=LIVE_Q, idle=QUOTES, played=ORDERS, play_test=play_realtime)
def four_are_acknowledged_and_then_the_twin_test_is_played(script, idle, played, play_test):
    with logged_on(script) as client:
        confirmed(client, idle, 4)
        play_test(client, played)


@run(EITHER, passes=f"{RESEND} {FILL_Q}", misses=f"{RESEND_Q} {FILL}", first=ORDERS, second=QUOTES)
@run(EITHER, passes=f"{RESEND_Q} {FILL}", misses=f"{RESEND} {FILL_Q}", first=QUOTES, second=ORDERS)
def a_resend_test_and_a_gap_fill_test_share_a_connection(script, first, second):
    with logged_on(script) as client:
        play_resend(client, first)
        play_gap_fill(client, second)


@run(EITHER, misses=RESEND, flow=ORDERS)
@run(EITHER, misses=RESEND_Q, flow=QUOTES)
def the_gap_after_a_resend_holds_none_of_its_answers(script, flow):
    with logged_on(script) as client:
        older, unapplied = bystander(client), two_unapplied(client, flow)
        bidirectional.resend(client, flow, unapplied)
        for each in unapplied:
            flow.confirm(client, each)
        fetch(client, lost_fills(client, older))
        in_sync(client)


@run(EITHER, misses=FILL, flow=ORDERS)
@run(EITHER, misses=FILL_Q, flow=QUOTES)
def not_applied_names_only_a_later_status_request(script, flow):
    with logged_on(script) as client:
        *earlier, last = place_all(client, flow, 4)
        with undelivered(client) as gap:
            for each in earlier:
                flow.confirm(client, each)
        flow.confirm(client, last)
        fetch(client, gap)
        request = client.submit(530, mass_requests.GROUP, MassStatusReqID=1, MassStatusReqType=3)
        bidirectional.report_not_applied(client, request)
        client.sequence()
        in_sync(client)


@run(EITHER, misses=LIVE, flow=ORDERS)
@run(EITHER, misses=LIVE_FAK, flow=FAK_ORDERS)
def the_live_message_falls_in_the_replay_of_another_gap(script, flow):
    with logged_on(script) as client:
        older = bystander(client)
        *earlier, last = place_all(client, flow, 3)
        with undelivered(client) as gap:
            for order in earlier:
                flow.confirm(client, order)
        flow.confirm(client, last)
        fetch(client, gap)
        client.idle(90)
        replay_around(client, lost_fills(client, older), lambda: client.filled(older, 1))
        in_sync(client)


def away(client, come_back, *filled):
    client.logoff()
    with undelivered(client) as gap:
        for order in filled:
            client.filled(order, 2)
    client.script.wait(5)
    come_back()
    return gap


@run(EITHER, passes=NEW_UUID_Q, misses=NEW_UUID, idle=FAK_ORDERS, played=QUOTES)
@run(EITHER, passes=NEW_UUID, misses=NEW_UUID_Q, idle=QUOTES, played=ORDERS)
def the_report_missed_under_the_old_uuid_is_the_twins(script, idle, played):
    with logged_on(script) as client:
        confirmed(client, idle)
        fetch(client, away(client, client.logon, played.resting(client, *confirmed(client, played))))
        in_sync(client)


@run(EITHER, misses="midweek-rebind-quotes")
def the_rebind_recovers_an_orders_fill_after_the_quote_was_cancelled(script):
    with logged_on(script) as client:
        confirmed(client, QUOTES)
        pull_quotes(client)
        fetch(client, away(client, client.rebind, bystander(client)))
        in_sync(client)


@run(EITHER, misses="midweek-rebind")
def the_rebind_is_of_a_later_uuid_than_the_two_orders(script):
    with logged_on(script) as client:
        confirmed(client, ORDERS, 2)
        away(client, client.logon)
        away(client, client.rebind)
        in_sync(client)


@run(EITHER, misses="unsolicited-quote-cancel")
def the_quoter_cancels_its_own_quotes_before_each_exit(script):
    with logged_on(script) as client:
        older = bystander(client)
        for leave in (drop_connection, type(client).logoff):
            confirmed(client, QUOTES)
            pull_quotes(client)
            leave(client)
            with undelivered(client) as gap:
                client.filled(older, 1)
            client.rebind()
            fetch(client, gap)
        confirmed(client, QUOTES)
        client.answer(563, NoProcessedEntries=2, **unsolicited.GROUP_CANCELLED)


@run(EITHER, passes="failover-rebind", misses="failover-rebind-quotes", new_uuid=False)
@run(EITHER, passes="failover-new-uuid", misses="failover-new-uuid-quotes", new_uuid=True)
def an_order_failover_has_no_quote_resting_across_it(script, new_uuid):
    client, _ = failover.bind_primary(script, new_uuid)
    confirmed(client, QUOTES)
    pull_quotes(client)
    gap, _ = failover.trade_until_failure(client, ORDERS, 0)
    client.connect(BACKUP)
    (client.logon if new_uuid else client.rebind)()
    fetch(client, gap)
    confirmed(client, ORDERS)
    confirmed(client, QUOTES)
    in_sync(client)
    client.logoff()


@run(EITHER, misses="beginning-of-week-gt-orders", formats=(ON_DEMAND,))
def the_weekend_fill_is_not_of_the_good_till_order(script):
    with logged_on(script) as client:
        order = rest(client, TimeInForce=GTC)
        client.cancel(order)
        client.cancelled(order)
        client.logoff()
        client.start_week()
        with undelivered(client) as gap:
            client.filled(client.track(None, order | {"ClOrdID": "LASTMONTH"}))
        client.logon()
        fetch(client, gap)
        in_sync(client)


@run(EITHER, misses="key-rotation", formats=(PRE_REGISTERED,))
def the_second_key_is_another_sessions(script):
    logon.first_key_logon(script)
    other = script.session(name="XYZ")
    logon.second_logon(other, other.logon)


@run(EITHER, misses="reset-uuid", formats=(PRE_REGISTERED,))
def the_terminate_before_the_new_uuid_answers_a_logoff(script):
    with logged_on(script) as client:
        away(client, client.rebind)
        away(client, client.logon)
        in_sync(client)


@run(EITHER, misses="keepalive-lapse", formats=(PRE_REGISTERED,))
def the_warning_is_answered_and_the_terminate_is_a_later_logoff(script):
    with logged_on(script, interval=keepalive.INTERVAL) as client:
        keepalive.after_silence(client, 0.95)
        client.sequence()
        keepalive.after_silence(client, 1.01)
        client.sequence(KeepAliveIntervalLapsed=1)
        client.exchange_sequence()
        client.idle(60)


@missing(orders.stop_order, step=3)
@missing(crosses.committed_cross, step=5)
@missing(crosses.interest_rate_cross, step=7, instruments=True)
@missing(replaces.display_quantity_replaced, step=6)
@missing(replaces.multiple_replace, step=8)
@missing(mass_requests.mass_status_by_segment, mass_requests.mass_status_of_everything, step=7)
@missing(orders.display_quantity, step=4)
def a_replayed_copy_stands_where_the_next_report_should(script, scenario, step):
    script.omit = step
    answering(script, BUSINESS, live_and_replayed)
    scenario.play(script)


@run(EITHER, fails=GAPS, spared=GAPS_Q, errors="gap-not-recovered", opening=gap_among_five_orders)
@run(EITHER, fails=GAPS_Q, spared=GAPS, errors="gap-not-recovered", opening=gap_among_quote_fills)
def an_ignored_hole_fails_only_the_test_whose_reports_it_holds(script, opening):
    with logged_on(script) as client:
        five_orders_filled(client)
        one_quote_resting(client)
        replay_all_but_the_middle(client, opening(client))
        client.idle(100)


@run(EITHER, fails=LONG, spared=LONG_Q, errors="retransmit-too-large", idle=Quotes, played=Orders)
@run(EITHER, fails=LONG_Q, spared=LONG, errors="retransmit-too-large", idle=Orders, played=Quotes)
def too_large_a_request_fails_only_the_test_of_its_gap(script, idle, played):
    with logged_on(script) as client:
        confirmed(client, idle(gaps.lots(script)), 3)
        gap = over_2500_lost(client, played)
        request = client.request(gap.numbers.start, len(gap.numbers))
        client.receive(510, RequestTimestamp=request["RequestTimestamp"], ErrorCodes=2, Reason="Too many")
        fetch(client, gap)
        in_sync(client)


@run(EITHER, spared=f"{RESEND} {FILL}", misses=RESEND_Q, errors="not-applied-ignored", idle=ORDERS, played=QUOTES)
@run(EITHER, spared=f"{RESEND_Q} {FILL_Q}", misses=RESEND, errors="not-applied-ignored", idle=QUOTES, played=ORDERS)
def an_ignored_not_applied_fails_no_test_that_it_does_not_name(script, idle, played):
    with logged_on(script) as client:
        confirmed(client, idle, 4)
        two_unapplied(client, played)
        for _ in range(5):
            script.wait(20)
            played.place(client)
            client.exchange_sequence()


@run(EITHER, misses=NEW_UUID, spared=f"{NEW_UUID_Q} midweek-rebind-quotes", errors="gap-not-recovered")
def an_orders_fill_left_under_the_old_uuid_fails_no_quoting_test(script):
    with logged_on(script) as client:
        confirmed(client, QUOTES)
        pull_quotes(client)
        away(client, client.logon, rest(client))
        client.idle(100)


@run(EITHER, passes=f"{LIVE} {RESEND_Q}", spared=f"{GAPS} {GAPS_Q} {LIVE_Q} {FILL}", errors="gap-not-recovered")
def a_gap_ignored_later_takes_no_pass_away(script):
    with logged_on(script) as client:
        older = bystander(client)
        play_realtime(client, ORDERS)
        play_resend(client, QUOTES)
        lost_fills(client, older)
        client.idle(100)


@passing(
    gaps.hole_in_replayed_order_reports,
    gaps.hole_in_replayed_quote_fills,
    bidirectional.day_orders_resent,
    bidirectional.quotes_abandoned,
    realtime.live_fak_reports_during_replay,
    midweek.new_uuid_after_order,
    midweek.rebind_after_quote_by_side,
    failover.failover_with_new_uuid,
    unsolicited.quotes_cancelled_unasked,
)
def an_older_orders_fills_lie_in_the_gap_too(script, scenario):
    older = []

    def place_once(_):
        if not older and script.sessions[0].logged_on:
            older.append(bystander(script.sessions[0]))

    def with_a_fill(client, send):
        sent = send()
        if sent.frame is None and sent.get("OrderID") != older[0]["OrderID"]:
            client.filled(older[0], 1)
        return sent

    script.before_step = place_once
    answering(script, BUSINESS, with_a_fill)
    scenario.play(script)


@passing(
    orders.stop_limit_order,
    orders.display_quantity,
    trades.outright_complete,
    trades.bilateral_trades,
    replaces.replace_with_mitigation,
    qualifiers.fill_and_store,
    mass_requests.mass_action_by_instrument,
    mass_requests.mass_status_by_instrument,
    quotes.submission,
    quotes.cancel_set_by_side,
    crosses.cross_cancel,
    on_behalf.status_after_cancel,
    user_defined.combo,
    user_defined.repo_rejected,
)
def every_report_arrives_only_by_replay(script, scenario):
    answering(script, BUSINESS, only_by_replay)
    scenario.play(script)


@passing(orders.stop_order, replaces.multiple_replace, mass_requests.graceful_logoff, quotes.modify_quote)
def every_report_arrives_live_and_again_by_replay(script, scenario):
    answering(script, BUSINESS, live_and_replayed)
    scenario.play(script)


@passing(gaps.hole_in_replayed_quote_fills, bidirectional.day_orders_resent, bidirectional.quotes_resent, before=8)
@passing(realtime.live_acknowledgement_during_replay, before=5)
@passing(qualifiers.fill_and_store, before=6)
@passing(gaps.hole_in_replayed_order_reports, replaces.multiple_replace, quotes.submission, before=7)
def a_test_is_given_up_and_played_again_after_a_new_logon(script, scenario, before):
    give_up(script, scenario, before)
    scenario.play(script)


@passing(mass_requests.mass_action_by_segment, before=5)
@passing(orders.gtc_and_gtd_orders, trades.outright_complete, before=4)
@passing(quotes.cancel_first_group, quotes.modify_quote, gaps.hole_in_replayed_quote_fills, before=3)
def a_test_is_given_up_and_played_again_on_the_same_connection(script, scenario, before):
    client = on_one_connection(script)
    give_up(script, scenario, before)
    client.idle(40)
    scenario.play(script)


@run(EITHER, passes=" ".join((GAPS, GAPS_Q, FILL, FILL_Q, RESEND, RESEND_Q, LIVE, LIVE_FAK)))
def eight_gap_tests_follow_each_other_without_a_pause(script):
    with logged_on(script) as client:
        for flow, opening in ((QUOTES, gap_among_quote_fills), (ORDERS, gap_among_five_orders)):
            play_gap_fill(client, flow)
            play_multiple_gaps(client, opening)
            play_resend(client, flow)
        play_realtime(client, FAK_ORDERS)
        play_realtime(client, ORDERS)


@run(EITHER, passes=GAPS_Q)
def the_lost_fills_are_of_the_second_entrys_offer(script):
    with logged_on(script) as client:
        offer = client.bid_of(*confirmed(client, QUOTES), 1)
        offer.update(Side=SELL, Price="100.5")
        play_multiple_gaps(client, lambda client: lost_fills(client, offer))


@run(EITHER, passes=GAPS_Q)
def another_orders_fill_shows_the_gap(script):
    with logged_on(script) as client:
        older, bid = bystander(client), client.bid_of(*confirmed(client, QUOTES))
        with undelivered(client) as gap:
            for _ in range(4):
                client.filled(bid, 1)
        client.filled(older, 1)
        play_multiple_gaps(client, lambda _: gap)


@run(EITHER, passes=GAPS, opening=gap_among_five_orders)
@run(EITHER, passes=GAPS_Q, opening=gap_among_quote_fills)
def the_client_trades_between_its_two_requests(script, opening):
    with logged_on(script) as client:
        hole = replay_all_but_the_middle(client, opening(client))
        client.filled(bystander(client), 5)
        fetch(client, hole)
        in_sync(client)


@run(EITHER, passes=GAPS, opening=gap_among_five_orders)
@run(EITHER, passes=GAPS_Q, opening=gap_among_quote_fills)
def an_unrelated_gap_is_recovered_just_before_the_test(script, opening):
    with logged_on(script) as client:
        fetch(client, lost_fills(client, bystander(client)))
        play_multiple_gaps(client, opening)


@run(EITHER, passes=GAPS_Q, errors="gap-not-recovered")
def a_hole_is_ignored_and_the_test_is_passed_after_a_new_logon(script):
    with logged_on(script) as client:
        replay_all_but_the_middle(client, gap_among_quote_fills(client))
        client.idle(100)
        away(client, client.logon)
        play_multiple_gaps(client, gap_among_quote_fills)


@run(EITHER, passes=LONG)
def the_long_gap_is_asked_for_in_runs_of_a_thousand(script):
    with logged_on(script) as client:
        flow = Orders(gaps.lots(script))
        placed = confirmed(client, flow, 3)
        with undelivered(client) as gap:
            for order in placed * flow.quantity:
                client.filled(order, 1)
        client.exchange_sequence()
        for at in range(0, len(gap.numbers), 1000):
            fetch(client, Gap(gap.uuid, gap.numbers[at : at + 1000]))
        in_sync(client)


@run(EITHER, passes=FILL, flow=ORDERS)
@run(EITHER, passes=FILL_Q, flow=QUOTES)
def not_applied_also_covers_an_unrelated_order(script, flow):
    with logged_on(script) as client:
        first, second, third, _ = place_all(client, flow, 4)
        client.order(SecurityID=ES[3], Side=SELL, TimeInForce=GTC)
        with undelivered(client) as gap:
            flow.confirm(client, first)
        flow.confirm(client, second)
        fetch(client, gap)
        bidirectional.report_not_applied(client, flow.message(third))
        client.sequence()
        in_sync(client)


@run(EITHER, passes=f"{NEW_UUID} {NEW_UUID_Q}")
def one_absence_misses_a_fill_of_the_order_and_one_of_the_quote(script):
    with logged_on(script) as client:
        fetch(client, away(client, client.logon, rest(client), client.bid_of(*confirmed(client, QUOTES))))
        in_sync(client)


@passing(orders.gtc_and_gtd_orders, orders.gtc_order, orders.gtd_order)
def the_client_rebinds_while_its_good_till_order_rests(script, scenario):
    def then_rebind(client, send):
        send()
        away(client, client.rebind)

    answering(script, [522], then_rebind)
    scenario.play(script)


@run(EITHER, passes=f"beginning-of-week-logon {LIVE} keepalive-lapse")
def the_exchange_falls_silent_on_a_connection_that_served_two_tests(script):
    client = script.session(interval=keepalive.INTERVAL)
    client.logon()
    in_sync(client)
    play_realtime(client, ORDERS)
    keepalive.after_silence(client, 0.95)
    client.sequence()
    keepalive.warn_then_terminate(client, lateness=0.01)

"""What a manual asks of instrument, side, quantity and sender must hold. What it leaves open is free."""

from samples.scenarios import (
    bidirectional,
    crosses,
    failover,
    gaps,
    manual_indicator,
    mass_requests,
    midweek,
    on_behalf,
    orders,
    parties,
    qualifiers,
    quotes,
    realtime,
    rejects,
    replaces,
    trades,
    user_defined,
)
from samples.scenarios.business import BUY, ES, FAK, FOK, GTC, OPTIONS, SELL, ZN, fill, logged_on, report_status
from samples.scenarios.mass_requests import SEGMENT, cancel_many, report_cancelled
from samples.scenarios.on_behalf import FOR_OWNER, NAMING_BOTH, owner_and_agent
from samples.scenarios.quotes import ALL, BY_INSTRUMENT, BY_SET, BY_SIDE, PRICES, cancel_quotes, confirm_cancel
from samples.scenarios.session_layer import Quotes, QuotesBySide

from . import BROKERTEC, CGW, EITHER, EVERY_SUITE, missing, passing, run
from .moves import (
    ORDERS,
    answering,
    answering_with,
    confirmed,
    interview,
    on_one_connection,
    ordering,
    play_gap_fill,
    play_resend,
    quoted,
    rest,
)

BIDS = QuotesBySide(sides=(BUY,))


@missing(
    orders.fak_orders,
    orders.minimum_quantity,
    qualifiers.fill_or_kill,
    qualifiers.faki,
    trades.outright_complete,
    rejects.processing_rejects,
    parties.route_through_registered,
    mass_requests.mass_status_by_segment,
    on_behalf.segment_cancel,
    midweek.rebind_after_two_orders,
    realtime.live_acknowledgement_during_replay,
    realtime.live_fak_reports_during_replay,
    bidirectional.day_orders_resent,
    bidirectional.day_orders_abandoned,
)
def no_two_orders_in_a_row_are_for_the_same_instrument(script, scenario):
    ordering(script, lambda index: {"SecurityID": ES[index % len(ES)]})
    scenario.play(script)


@missing(mass_requests.mass_status_by_group, mass_requests.mass_status_of_everything)
def the_second_order_repeats_the_instrument_that_should_differ(script, scenario):
    ordering(script, lambda _: {"SecurityID": ES[0]})
    scenario.play(script)


@missing(midweek.rebind_after_two_orders, realtime.live_acknowledgement_during_replay, instruments=True)
def the_orders_are_for_a_spread_and_not_an_outright(script, scenario):
    ordering(script, lambda _: trades.SPREAD)
    scenario.play(script)


@run(CGW, misses="cross-non-equity", instruments=True)
def the_cross_is_for_another_instrument_than_the_request_for_quote(script):
    crosses.cross_after_rfq(script, OPTIONS[0], asked=OPTIONS[1], cross_type=crosses.R_CROSS)


@missing(user_defined.covered, user_defined.recursive, user_defined.us_repo)
def the_order_is_not_on_the_instrument_just_created(script, scenario):
    ordering(script, lambda _: {"SecurityID": user_defined.CREATED + 1})
    scenario.play(script)


@run(EVERY_SUITE, misses="quote-cancel-group", instruments=True)
def both_mass_quotes_are_of_one_group(script):
    quotes.quote_and_cancel(script, quotes.BY_GROUP, "ES", quoted=(ES[:2], ES[2:]))


@missing(bidirectional.day_orders_resent)
def the_three_orders_to_resend_are_not_of_one_side(script, scenario):
    ordering(script, lambda index: {"Side": SELL, "Price": "4600"} if index == 2 else {})
    scenario.play(script)


@missing(parties.self_match_registered, parties.self_match_on_demand)
def the_self_match_test_is_played_with_its_sides_swapped(script, scenario):
    ordering(script, lambda index: {"Side": BUY if index == 1 else SELL})
    scenario.play(script)


@run(EITHER, misses="bidirectional-resend-quotes", play_test=play_resend)
@run(EITHER, misses="bidirectional-gap-fill-quotes", play_test=play_gap_fill)
def the_quotes_of_a_gap_test_have_only_bids(script, play_test):
    with logged_on(script) as client:
        play_test(client, BIDS)


@run(EITHER, misses="failover-rebind-quotes", flow=BIDS)
@run(EITHER, misses="failover-rebind-quotes", flow=Quotes(quantity=5))
@run(EITHER, misses="failover-rebind-quotes", flow=Quotes(instruments=1))
@run(EITHER, misses="failover-rebind-quotes", flow=QuotesBySide(instruments=1))
def the_quotes_of_a_failover_lack_a_side_a_lot_or_an_instrument(script, flow):
    failover.fail_over(script, flow, new_uuid=False)


@run(EITHER, misses="modify-quote", change={"size": 30, "prices": ("100",)})
@run(EITHER, misses="modify-quote", change={"size": 30})
@run(EITHER, misses="modify-quote", change={"prices": ("100", "101")})
@run(EITHER, misses="modify-quote", change={"size": 30, "prices": ("100", "101"), "first_id": 5})
def the_second_quote_is_one_sided_half_changed_or_under_a_new_id(script, change):
    with logged_on(script) as client:
        quoted(client)
        quoted(client, ES[:1], **change)


@missing(gaps.hole_in_replayed_order_reports, index=4, quantity=2)
@missing(orders.gtc_and_gtd_orders, parties.route_through_on_demand, index=1, quantity=1)
@missing(qualifiers.fill_or_kill, index=1, quantity=10)
@missing(qualifiers.fill_and_store, index=1, quantity=1000)
@missing(qualifiers.faki_with_minimum, index=0, quantity=9)
@missing(qualifiers.all_or_none, index=0, quantity=100)
@missing(trades.spread_with_one_correction, index=2, quantity=2, instruments=True)
def the_quantity_of_one_order_is_off_by_one(script, scenario, index, quantity):
    ordering(script, lambda at: {"OrderQty": quantity} if at == index else {})
    scenario.play(script)


@missing(mass_requests.mass_action_by_segment, replaces.multiple_replace, bidirectional.day_orders_abandoned)
def the_day_orders_are_good_till_cancel(script, scenario):
    ordering(script, lambda _: {"TimeInForce": GTC})
    scenario.play(script)


@missing(mass_requests.mass_status_by_instrument)
def the_second_order_lowers_the_price(script, scenario):
    ordering(script, lambda index: {"Price": str(4500 - index)})
    scenario.play(script)


@missing(orders.market_limit_order, qualifiers.fill_and_store, step=4)
@missing(orders.stop_order, user_defined.combo, step=5)
@missing(crosses.cross_cancel, step=6)
def the_exchange_cancels_what_the_client_should(script, scenario, step):
    script.omit = step
    answering_with(script, [534], ExecRestatementReason=qualifiers.EXCHANGE_OPTION)
    scenario.play(script)


@run(EITHER, misses="outright-complete")
def the_client_cancels_the_order_that_should_be_eliminated(script):
    client = on_one_connection(script)
    client.eliminated = lambda order: (client.cancel(order), client.cancelled(order))
    trades.outright_complete.play(script)


@missing(parties.self_match_registered, parties.self_match_on_demand)
def the_self_match_cancels_are_the_exchanges_for_another_cause(script, scenario):
    answering_with(script, [534], ExecRestatementReason=qualifiers.EXCHANGE_OPTION)
    scenario.play(script)


@run(CGW, misses="market-order")
def another_session_cancels_the_rest_of_the_market_order(script):
    with owner_and_agent(script) as (owner, agent):
        order = owner.order(OrdType="1", Price=None)
        order["Price"] = orders.PROTECTION_PRICE
        owner.acked(order)
        fill(owner, order, 1)
        agent.cancel(order, **FOR_OWNER)
        for session in (agent, owner):
            session.cancelled(order, **NAMING_BOTH)


@run(CGW, passes="cob-mass-action-segment", misses="mass-action-segment")
def the_mass_action_on_behalf_leaves_the_agents_three_orders_working(script):
    with owner_and_agent(script) as (owner, agent):
        confirmed(agent, ORDERS, 3)
        placed, request = confirmed(owner, ORDERS, 3), cancel_many(agent, SEGMENT, **FOR_OWNER)
        for session in (agent, owner):
            report_cancelled(session, request, placed, **NAMING_BOTH)


@run(CGW, passes="cob-quote-cancel-all", misses="quote-cancel-all")
def cancel_all_on_behalf_leaves_the_agents_quotes_resting(script):
    with owner_and_agent(script) as (owner, agent):
        quoted(agent, ZN[:2])
        quoted(owner)
        request = cancel_quotes(agent, ALL, **FOR_OWNER)
        for session in (agent, owner):
            confirm_cancel(session, request, 2, **NAMING_BOTH)


@run(CGW, passes="quote-cancel-all", misses="cob-quote-cancel-all cob-order-cancel")
def each_session_cancels_only_what_is_its_own(script):
    with owner_and_agent(script) as sessions:
        placed = [(session, rest(session), quoted(session)) for session in sessions]
        for session, order, _ in reversed(placed):
            session.cancel(order)
            session.cancelled(order)
            confirm_cancel(session, cancel_quotes(session, ALL), 2)


@missing(quotes.protection)
def the_quotes_are_cancelled_by_the_control_center_and_not_by_protection(script, scenario):
    scenario.play(script, cause="D")


@run(CGW, misses="committed-cross", instruments=True)
def an_r_cross_is_no_committed_cross(script):
    crosses.cross_after_rfq(script, OPTIONS[0])


@passing(
    gaps.hole_in_replayed_order_reports,
    bidirectional.day_orders_resent,
    failover.failover_with_same_uuid,
    orders.minimum_quantity,
    replaces.display_quantity_replaced,
    qualifiers.fill_and_store,
    mass_requests.mass_action_by_segment,
)
def every_order_sells_another_contract(script, scenario):
    ordering(script, lambda _: {"Side": SELL, "SecurityID": ZN[1]})
    scenario.play(script)


@passing(
    gaps.hole_in_replayed_order_reports,
    bidirectional.day_orders_abandoned,
    realtime.live_acknowledgement_during_replay,
    midweek.rebind_after_two_orders,
    orders.gtc_and_gtd_orders,
    orders.fak_orders,
    mass_requests.mass_action_by_segment,
)
def buys_and_sells_alternate_where_the_manual_names_no_side(script, scenario):
    ordering(script, lambda index: {"Side": SELL, "Price": "4600"} if index % 2 else {})
    scenario.play(script)


@passing(quotes.protection, on_behalf.unblock, crosses.cross_cancel, bidirectional.quotes_resent)
def the_client_is_still_on_version_8(script, scenario):
    script.version = 8
    scenario.play(script)


@passing(manual_indicator.semi_automated_orders, orders.order_status, mass_requests.mass_action_by_instrument)
def a_second_session_plays_the_same_orders_with_the_same_ids(script, scenario):
    other = script.session(name="XYZ", host="198.51.100.8")
    other.logon()

    def shadowed(_, send):
        sent = send()
        rest(other, ClOrdID=sent["ClOrdID"], SecurityID=sent["SecurityID"])
        return sent

    answering(script, [522], shadowed)
    scenario.play(script)


@run(EITHER, passes="quote-cancel-instrument", kind=BY_INSTRUMENT, targets=[ES[3], ES[1]], entries=2)
@run(EITHER, passes="quote-cancel-set", kind=BY_SET, targets=[7, 1], entries=4)
def the_quote_cancel_also_names_something_never_quoted(script, kind, targets, entries):
    with logged_on(script) as client:
        quoted(client, template=BY_SIDE)
        confirm_cancel(client, cancel_quotes(client, kind, targets, dedicated=True), entries)


@run(EVERY_SUITE, passes="quote-cancel-all")
def the_quotes_are_refreshed_and_traded_before_they_are_cancelled(script):
    with logged_on(script) as client:
        quoted(client)
        fill(client, quotes.bid_on(client, quoted(client, size=40, prices=("100", PRICES[1])), ES[0]), 5)
        confirm_cancel(client, cancel_quotes(client, ALL), 2)


@run(EITHER, passes="mass-status-instrument")
def the_status_reports_come_newest_first(script):
    with logged_on(script) as client:
        first, second = rest(client), rest(client, Price="4501")
        client.submit(530, mass_requests.INSTRUMENT, MassStatusReqID=1, MassStatusReqType=1)
        for last, order in enumerate((second, first)):
            report_status(client, order, MassStatusReqID=1, LastRptRequested=last)


@run(CGW, passes="committed-cross quote-request", instruments=True)
def a_request_for_quote_on_another_instrument_precedes_the_committed_cross(script):
    client = on_one_connection(script)
    crosses.request_quote(client, ES[0], side=None)
    client.idle(10)
    crosses.committed_cross.play(script)


@run(CGW, passes="cross-non-equity committed-cross", instruments=True)
def a_committed_cross_follows_a_finished_r_cross_on_its_instrument(script):
    client = on_one_connection(script)
    crosses.interest_rate_cross.play(script)
    client.idle(300)
    crosses.committed_cross.play(script)


REPOS = 'tailor_made_repos = ["us", "eu"]', 'products = ["us-repo", "eu-repo"]'


@run(BROKERTEC, passes="tailor-made-eu-repo", profile=interview(*REPOS, 'order_qualifiers = ["fak"]'), lifetime=FAK)
@run(BROKERTEC, passes="tailor-made-eu-repo", profile=interview(*REPOS, 'order_qualifiers = ["fok"]'), lifetime=FOK)
def a_system_with_only_immediate_orders_has_nothing_to_cancel_on_its_repo(script, lifetime):
    with logged_on(script) as client:
        user_defined.respond(client, user_defined.define(client, user_defined.repo(script)), user_defined.ACCEPTED)
        client.eliminated(rest(client, SecurityID=user_defined.CREATED, TimeInForce=lifetime))


@run(BROKERTEC, passes="fas-order", profile=interview('order_qualifiers = ["fas"]'))
def a_system_without_passive_orders_ends_the_fas_test_early(script):
    with logged_on(script) as client:
        first = rest(client, OrderQty=2000)
        fill(client, first, 1)
        fill(client, first, 500)
        client.cancel(first)
        client.cancelled(first)
        client.cancelled(rest(client, OrderQty=1500), ExecRestatementReason=qualifiers.EXCHANGE_OPTION)

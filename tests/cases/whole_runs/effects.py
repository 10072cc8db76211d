"""A request counts only if it had its effect, and a retry that has it counts in full."""

from itertools import count

from samples.scenarios import (
    bidirectional,
    crosses,
    manual_indicator,
    mass_requests,
    midweek,
    on_behalf,
    orders,
    parties,
    qualifiers,
    quotes,
    trades,
    user_defined,
)
from samples.scenarios.business import BUY, ES, FAK, OPTIONS, SELL, ZN, fill, logged_on, report_status
from samples.scenarios.mass_requests import GROUP, INSTRUMENT, SEGMENT, cancel_many, report_cancelled
from samples.scenarios.on_behalf import FOR_OWNER, NAMING_BOTH, owner_and_agent
from samples.scenarios.quotes import (
    ALL,
    BY_GROUP,
    BY_INSTRUMENT,
    BY_SET,
    BY_SIDE,
    EXCHANGE_CLOSED,
    INVALID_PRICE,
    PAIRED,
    REJECTED,
    accept_quote,
    cancel_quotes,
    confirm_cancel,
    reject_quote,
    send_quote,
)
from samples.scenarios.session_layer import Orders
from samples.session import BACKUP

from . import BROKERTEC, CGW, EITHER, EVERY_SUITE, missing, passing, run
from .gateways import lose_primary, opened
from .moves import (
    MARKET_CLOSED,
    ORDERS,
    QUOTES,
    answering,
    answering_with,
    bystander,
    confirmed,
    fetch,
    in_sync,
    on_one_connection,
    play_gap_fill,
    play_realtime,
    play_resend,
    quoted,
    reject,
    rest,
)

CHANGED = {"size": 30, "prices": ("99.75", "101")}
REPEATED = ("OrderID", "ClOrdID", "SecExecID", "LastPx", "LastQty", "SecurityID", "Side")


class Refused:
    """A flow whose every order or quote the exchange rejects."""

    def __init__(self, flow):
        self.flow, self.place, self.message = flow, flow.place, flow.message

    def confirm(self, client, placed):
        if isinstance(self.flow, Orders):
            reject(client, placed)
        else:
            reject_quote(client, placed, EXCHANGE_CLOSED)


def mass_cancel(client, cancelled, target=SEGMENT, accepted=True, **filters):
    report_cancelled(client, cancel_many(client, target, **filters), cancelled, accepted)


def amend(client, order):
    client.replaced(order, client.replace(order, OrderQty=12))


def each_scope(label):
    """Cases for the three mass action tests. `third` is the instrument of the third order."""
    scopes = (("segment", SEGMENT, ES[0]), ("group", GROUP, ZN[0]), ("instrument", INSTRUMENT, ES[1]))

    def add(play):
        for name, target, third in scopes:
            play = run(EITHER, **{label: f"mass-action-{name}"}, target=target, third=third)(play)
        return play

    return add


def three_orders(client, third):
    """Returns those that the mass action is meant for, and the rest."""
    placed = [rest(client, SecurityID=id) for id in (ES[0], ES[0], third)]
    return (placed, []) if third == ES[0] else (placed[:2], placed[2:])


@each_scope("misses")
def a_side_filter_leaves_the_mass_action_nothing_to_cancel(script, target, third):
    with logged_on(script) as client:
        _, spared = three_orders(client, third)
        mass_cancel(client, [], target, Side=SELL)
        for order in spared:
            amend(client, order)


@each_scope("misses")
def the_mass_action_takes_only_an_older_order(script, target, third):
    with logged_on(script) as client:
        older = rest(client, Side=SELL, Price="4600", TimeInForce=1)
        _, spared = three_orders(client, third)
        mass_cancel(client, [older], target, Side=SELL)
        for order in spared:
            amend(client, order)


@each_scope("misses")
def the_orders_are_filled_before_the_mass_action(script, target, third):
    with logged_on(script) as client:
        meant, spared = three_orders(client, third)
        for order in meant:
            fill(client, order)
        mass_cancel(client, [], target)
        for order in spared:
            amend(client, order)


@missing(on_behalf.segment_cancel, on_behalf.group_cancel, on_behalf.instrument_cancel, mass_requests.graceful_logoff)
def the_mass_action_is_accepted_with_an_empty_list(script, scenario):
    answering_with(script, [562], TotalAffectedOrders=0, NoAffectedOrders=[])
    scenario.play(script)


@run(EVERY_SUITE, misses="quote-cancel-instrument", kind=BY_INSTRUMENT, targets=ES[2:], template=PAIRED)
@run(EVERY_SUITE, misses="quote-cancel-instrument", kind=BY_INSTRUMENT, targets=ES[2:], template=BY_SIDE)
@run(EITHER, misses="quote-cancel-set", kind=BY_SET, targets=[7], template=PAIRED)
@run(EITHER, misses="quote-cancel-set", kind=BY_SET, targets=[7], template=BY_SIDE)
@run(EVERY_SUITE, misses="quote-cancel-group", kind=BY_GROUP, targets=["OZ"], template=BY_SIDE)
def the_quote_cancel_names_nothing_that_was_quoted(script, kind, targets, template):
    with logged_on(script) as client:
        quoted(client, ES[:2], template)
        quoted(client, ZN[:2], template)
        confirm_cancel(client, cancel_quotes(client, kind, targets, dedicated=template == BY_SIDE), 0)


@run(EVERY_SUITE, misses="quote-cancel-instrument", kind=BY_INSTRUMENT, targets=ES[:2])
@run(EVERY_SUITE, misses="quote-cancel-group", kind=BY_GROUP, targets=["ES"])
@run(EITHER, misses="quote-cancel-set", kind=BY_SET, targets=[1])
def the_quotes_were_gone_before_the_cancel_that_names_them(script, kind, targets):
    with logged_on(script) as client:
        quoted(client, ES[:2])
        quoted(client, ZN[:2])
        confirm_cancel(client, cancel_quotes(client, ALL), 4)
        confirm_cancel(client, cancel_quotes(client, kind, targets), 0)


@missing(on_behalf.quote_group, on_behalf.all_quotes, on_behalf.all_quotes_blocked)
def the_cancel_on_behalf_counts_no_quote(script, scenario):
    answering_with(script, [563], NoProcessedEntries=0)
    scenario.play(script)


@missing(quotes.cancel_all, quotes.cancel_two_instruments, quotes.cancel_set, on_behalf.all_quotes)
def the_quote_cancel_is_rejected(script, scenario):
    answering_with(script, [563], QuoteStatus=REJECTED, NoProcessedEntries=0)
    scenario.play(script)


@missing(
    manual_indicator.manual_order,
    manual_indicator.automated_order,
    manual_indicator.semi_automated_orders,
    qualifiers.all_or_none,
    qualifiers.only_best,
    orders.split_order,
    parties.give_up_registered,
    parties.give_up_on_demand,
    parties.route_through_on_demand,
    midweek.rebind_after_two_orders,
)
@missing(user_defined.order_on_existing_uds, instruments=True)
def every_order_is_rejected(script, scenario):
    answering_with(script, [522], 523, OrdRejReason=MARKET_CLOSED)
    scenario.play(script)


@run(EITHER, misses="realtime-during-resend-fak", flow=Orders(time_in_force=FAK), play_test=play_realtime)
@run(EITHER, misses="bidirectional-resend", flow=ORDERS, play_test=play_resend)
@run(EITHER, misses="bidirectional-gap-fill", flow=ORDERS, play_test=play_gap_fill)
def the_gap_holds_only_rejects(script, flow, play_test):
    with logged_on(script) as client:
        play_test(client, Refused(flow))


@run(EITHER, misses="failover-rebind", flow=ORDERS)
@run(EITHER, misses="failover-rebind-quotes", flow=QUOTES)
def the_backup_rejects_the_only_new_business(script, flow):
    client = opened(script)
    gap = lose_primary(client, flow)
    client.connect(BACKUP)
    client.rebind()
    fetch(client, gap)
    confirmed(client, Refused(flow))
    in_sync(client)
    client.logoff()


@missing(manual_indicator.automated_quote, manual_indicator.semi_automated_quotes, quotes.modify_quote)
@missing(manual_indicator.manual_quote, quotes.split_quote)
@missing(quotes.quote_on_uds, instruments=True)
def the_quote_is_accepted_but_every_entry_is_rejected(script, scenario):
    client = on_one_connection(script)
    acknowledge = client.quote_acked

    def reject_entries(quote, **fields):
        names = ("QuoteEntryID", "QuoteSetID", "SecurityID")
        entries = [{name: entry[name] for name in names} for entry in quote["NoQuoteEntries"]]
        listed = [entry | {"QuoteEntryRejectReason": INVALID_PRICE} for entry in entries]
        acknowledge(quote, **fields | {"NoProcessedEntries": 0, "NoQuoteEntries": listed})

    client.quote_acked = reject_entries
    scenario.play(script)


@run(EVERY_SUITE, misses="modify-quote")
def the_only_modified_entry_is_rejected_beside_a_new_one(script):
    with logged_on(script) as client:
        quoted(client, ES[:2])
        accept_quote(client, send_quote(client, [ES[0], ES[2]], **CHANGED), reject_first=True)


@run(EVERY_SUITE, misses="quote-cancel-instrument")
def the_cancel_names_the_one_entry_that_was_rejected(script):
    with logged_on(script) as client:
        accept_quote(client, send_quote(client, ES[:3]), reject_first=True)
        confirm_cancel(client, cancel_quotes(client, BY_INSTRUMENT, ES[:1]), 0)


@missing(quotes.protection, on_behalf.unblock, accepted=2)
def every_quote_after_the_block_is_still_rejected(script, scenario, accepted):
    seen = count()
    refusal = {"QuoteStatus": REJECTED, "QuoteRejectReason": quotes.PROTECTION, "NoProcessedEntries": 0}
    answering(script, [545], lambda _, send: send(**refusal if next(seen) >= accepted else {}))
    scenario.play(script)


@missing(orders.cancel_without_order_id, orders.market_order, crosses.cross_cancel, user_defined.eu_repo)
def the_cancel_is_rejected(script, scenario):
    answering_with(script, [534], 535, CxlRejReason=MARKET_CLOSED)
    scenario.play(script)


@missing(crosses.quote_request, crosses.equity_cross, crosses.interest_rate_cross_typed, instruments=True)
def the_request_for_quote_is_rejected(script, scenario):
    answering_with(script, [546], QuoteStatus=REJECTED, QuoteRejectReason=EXCHANGE_CLOSED)
    scenario.play(script)


def bilateral_trade(client, answer, refusals=0):
    trade = fill(client, rest(client))
    for attempt in range(2):
        sent = client.submit(539, {name: trade[name] for name in REPEATED}, **answer)
        if attempt >= refusals:
            return
        client.business_rejected(sent, 0, RefMsgType="BN")


@run(BROKERTEC, misses="bilateral-trade", refusals=(2, 0))
@run(BROKERTEC, misses="bilateral-trade", refusals=(0, 2))
def a_bilateral_answer_is_refused_each_time_it_is_sent(script, refusals):
    with logged_on(script) as client:
        for answer, number in zip((trades.ACCEPT, trades.REJECT), refusals, strict=True):
            bilateral_trade(client, answer, number)


@run(BROKERTEC, misses="graceful-logoff")
def an_order_follows_the_mass_action_and_works_at_the_logoff(script):
    with logged_on(script) as client:
        mass_cancel(client, confirmed(client, ORDERS, 2))
        rest(client)


@run(BROKERTEC, misses="graceful-logoff")
def an_older_sell_order_outlives_the_mass_action_before_the_logoff(script):
    with logged_on(script) as client:
        bystander(client)
        mass_cancel(client, confirmed(client, ORDERS, 2), Side=BUY)


@run(BROKERTEC, misses="graceful-logoff")
def the_mass_action_before_the_logoff_is_rejected(script):
    with logged_on(script) as client:
        mass_cancel(client, confirmed(client, ORDERS, 2), accepted=False)


@missing(parties.pre_registration_listed_by_id)
def the_party_list_comes_back_empty(script, scenario):
    answering_with(script, [538], RequestResult=2, TotNumParties=0, NoPartyDetails=[])
    scenario.play(script)


@missing(trades.binary_trade_reporting)
def the_fill_lists_no_order_event(script, scenario):
    answering_with(script, [525], NoOrderEvents=[])
    scenario.play(script)


@run(EITHER, misses="mass-status-instrument", kind=1, target={"SecurityID": ES[3]})
@run(EITHER, misses="mass-status-segment", kind=100, target={"MarketSegmentID": 54})
def the_mass_status_request_finds_no_order(script, kind, target):
    with logged_on(script) as client:
        rest(client)
        rest(client, Price="4501")
        for id in (1, 2):
            client.submit(530, target, MassStatusReqID=id, MassStatusReqType=kind)
            report_status(client, {"Side": BUY}, "U", MassStatusReqID=id, LastRptRequested=1)


@each_scope("passes")
def the_mass_action_is_sent_again_after_one_that_hit_nothing(script, target, third):
    with logged_on(script) as client:
        meant, spared = three_orders(client, third)
        mass_cancel(client, [], target, Side=SELL)
        mass_cancel(client, meant, target)
        for order in spared:
            amend(client, order)


@each_scope("passes")
def the_mass_action_report_comes_in_fragments_with_an_older_order_first(script, target, third):
    fragments = []

    def fragment(_, send):
        send(MassActionReportID=1, TotalAffectedOrders=len(fragments), LastFragment=int(order is fragments[-1]))

    answering(script, [562], fragment)
    with logged_on(script) as client:
        fragments.append(rest(client, Side=SELL, Price="4600", TimeInForce=1))
        meant, spared = three_orders(client, third)
        fragments += meant
        request = cancel_many(client, target)
        for order in fragments:
            report_cancelled(client, request, [order])
        for order in spared:
            amend(client, order)


@each_scope("passes")
def one_order_is_partly_filled_and_one_renamed_before_the_mass_action(script, target, third):
    with logged_on(script) as client:
        meant, spared = three_orders(client, third)
        fill(client, meant[0], 3)
        client.replaced(meant[1], client.replace(meant[1], ClOrdID="RENAMED", OrderQty=11))
        mass_cancel(client, meant, target)
        for order in spared:
            amend(client, order)


@run(EITHER, passes="mass-action-segment")
def the_second_order_is_rejected_and_sent_again(script):
    with logged_on(script) as client:
        first = rest(client)
        reject(client, client.order())
        mass_cancel(client, [first, rest(client), rest(client)])


@run(EVERY_SUITE, passes="quote-cancel-instrument", kind=BY_INSTRUMENT, wrong=ES[2:], right=ES[:2], entries=2)
@run(EVERY_SUITE, passes="quote-cancel-group", kind=BY_GROUP, wrong=["OZ"], right=["ES"], entries=2)
@run(EITHER, passes="quote-cancel-set", kind=BY_SET, wrong=[7], right=[1], entries=4)
def the_quote_cancel_is_sent_again_with_the_right_target(script, kind, wrong, right, entries):
    with logged_on(script) as client:
        quoted(client, ES[:2])
        quoted(client, ZN[:2])
        confirm_cancel(client, cancel_quotes(client, kind, wrong), 0)
        confirm_cancel(client, cancel_quotes(client, kind, right, dedicated=True), entries)


@passing(quotes.cancel_all, on_behalf.all_quotes)
def cancel_all_draws_an_empty_acknowledgement_before_the_one_that_counts(script, scenario):
    answering(script, [563], lambda _, send: (send(NoProcessedEntries=0), send()))
    scenario.play(script)


@run(EVERY_SUITE, passes="quote-cancel-instrument modify-quote")
def one_entry_of_three_is_rejected_and_the_others_serve(script):
    with logged_on(script) as client:
        accept_quote(client, send_quote(client, ES[:3]), reject_first=True)
        quoted(client, ES[1:2], **CHANGED)
        confirm_cancel(client, cancel_quotes(client, BY_INSTRUMENT, ES[1:3]), 2)


@run(EITHER, passes="cancel-without-order-id replace-without-order-id")
def a_replace_and_a_cancel_succeed_at_the_second_try(script):
    with logged_on(script) as client:
        order = rest(client)
        client.replace(order, OrderID=None, OrderQty=15)
        client.answer(536, order, CxlRejReason=MARKET_CLOSED)
        client.replaced(order, client.replace(order, OrderID=None, OrderQty=15))
        client.cancel(order, OrderID=None)
        client.answer(535, order, CxlRejReason=MARKET_CLOSED)
        client.cancel(order, OrderID=None)
        client.cancelled(order)


@run(BROKERTEC, passes="bilateral-trade")
def both_bilateral_answers_are_taken_at_the_second_try(script):
    with logged_on(script) as client:
        for answer in (trades.ACCEPT, trades.REJECT):
            bilateral_trade(client, answer, refusals=1)


@run(CGW, passes="committed-cross")
def a_committed_cross_is_sent_again_after_a_reject(script):
    client = on_one_connection(script)
    client.business_rejected(crosses.send_cross(client, 0, OPTIONS[0]), 0, RefMsgType="s")
    crosses.committed_cross.play(script)


@run(CGW, passes="cob-mass-action-instrument")
def the_agent_names_the_right_instrument_at_the_second_try(script):
    with owner_and_agent(script) as (owner, agent):
        placed = confirmed(owner, ORDERS, 2)
        report_cancelled(agent, cancel_many(agent, {"SecurityID": ES[3]}, **FOR_OWNER), [], **NAMING_BOTH)
        request = cancel_many(agent, INSTRUMENT, **FOR_OWNER)
        for session in (owner, agent):
            report_cancelled(session, request, placed, **NAMING_BOTH)


@run(BROKERTEC, passes="graceful-logoff")
def older_orders_ended_in_every_way_before_the_graceful_logoff(script):
    with logged_on(script) as client:
        fill(client, rest(client))
        client.eliminated(rest(client, TimeInForce=FAK))
        reject(client, client.order())
        client.cancel(order := rest(client))
        client.cancelled(order)
        bidirectional.report_not_applied(client, client.order().sent)
        client.sequence()
        mass_cancel(client, confirmed(client, ORDERS, 2))


@run(BROKERTEC, passes="graceful-logoff")
def the_client_terminates_without_waiting_for_the_mass_action_report(script):
    client = opened(script)
    placed, request = confirmed(client, ORDERS, 2), cancel_many(client, SEGMENT)
    client.terminate()
    report_cancelled(client, request, placed)
    client.terminated()
    client.disconnect()


@run(BROKERTEC, passes="graceful-logoff")
def a_second_mass_action_takes_the_order_that_followed_the_first(script):
    with logged_on(script) as client:
        mass_cancel(client, confirmed(client, ORDERS, 2))
        mass_cancel(client, [rest(client)])

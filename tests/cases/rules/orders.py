"""Orders, replaces, qualifiers, mass requests, crosses, and cancels on behalf of another session."""

from . import spares, trips
from .moves import (
    BROKERTEC,
    DAY,
    EBS,
    FUTURES,
    ONLY_FUTURES,
    cancel_quotes,
    cross,
    cross_acked,
    from_before,
    logged_on,
    lost,
    mass_cancel,
    mass_status,
    reject,
    reject_order,
    reject_replace,
    request_quote,
    side,
    trade_on_ebs,
    two_segments,
    working,
)

ALL_OR_NONE, ONLY_BEST, NOT_HELD = 1, 2, 4
NEXT_FRIDAY = 20_518
"""2026-03-06, in days since 1970."""


def replacing(script, **fields):
    client = logged_on(script)
    return client, working(client, **fields)


def replace(client, order, **fields):
    request = client.replace(order, **fields)
    client.replaced(order, request)
    return request


def registered_firms(client, *firms):
    """A buy and a sell, each under a newly registered id that names one of the firms."""
    for id, firm in enumerate(firms, 8001):
        client.party_defined(client.define_party(PartyDetailsListReqID=id, NoPartyDetails=client.parties(firm)))
    return [side(client, 1, PartyDetailsListReqID=8001), side(client, 2, PartyDetailsListReqID=8002)]


@trips("order-field-missing")
def a_limit_order_has_no_price_and_is_rejected(script):
    client = logged_on(script)
    return reject(client, client.order(Price=None).sent, 5, RefTagID=44)


@trips("order-field-missing")
def a_stop_has_no_stop_price(script):
    return logged_on(script).order(OrdType="3", Price=None).sent.frame


@trips("order-field-missing")
def a_stop_limit_has_no_stop_price(script):
    return logged_on(script).order(OrdType="4").sent.frame


@trips("order-field-missing")
def a_stop_limit_has_no_price(script):
    return logged_on(script).order(OrdType="4", Price=None, StopPx="4500").sent.frame


@trips("order-field-missing")
def a_good_till_date_order_has_no_date(script):
    return logged_on(script).order(TimeInForce=6).sent.frame


@trips("order-field-missing")
def a_replace_gives_only_the_new_quantity(script):
    client, order = replacing(script)
    return client.replace(order, OrderQty=20, Price=None).frame


@spares("order-field-missing")
def market_orders_have_no_price(script):
    client = logged_on(script)
    for kind in "1K":
        client.acked(client.order(OrdType=kind, Price=None), Price="4501")


@spares("order-field-missing")
def a_stop_has_only_its_stop_price(script):
    client = logged_on(script)
    client.acked(client.order(OrdType="3", Price=None, StopPx="4510"), OrdType="4", Price="4513")


@spares("order-field-missing")
def a_spread_has_a_price_of_zero_or_below(script):
    client = logged_on(script)
    for price in ("0", "-12.5"):
        working(client, SecurityID=1101, Price=price)
    working(client, SecurityID=1101, OrdType="4", Price="0", StopPx="0")


@spares("order-field-missing")
def leaves_out_the_time_in_force_and_dates_only_good_till_date(script):
    client = logged_on(script)
    working(client, TimeInForce=None)
    working(client, TimeInForce=1)
    working(client, TimeInForce=6, ExpireDate=NEXT_FRIDAY)


@spares("order-field-missing")
def replaces_and_cancels_by_clordid_alone(script):
    client, order = replacing(script)
    replace(client, order, OrderID=None, OrderQty=20)
    client.cancel(order, OrderID=None)
    client.cancelled(order)


@trips("order-quantity-invalid")
def orders_nothing(script):
    return logged_on(script).order(OrderQty=0).sent.frame


@trips("order-quantity-invalid", profile=FUTURES)
def orders_100000_futures_and_is_rejected(script):
    client = logged_on(script)
    return reject(client, client.order(OrderQty=100_000).sent, 100, RefTagID=38)


@trips("order-quantity-invalid")
def displays_more_than_it_orders_and_is_rejected(script):
    client = logged_on(script)
    return reject_order(client, client.order(DisplayQty=11), 2046)


@trips("order-quantity-invalid")
def displays_less_than_its_minimum(script):
    return logged_on(script).order(DisplayQty=4, MinQty=5).sent.frame


@trips("order-quantity-invalid")
def has_a_minimum_above_its_quantity(script):
    return logged_on(script).order(TimeInForce=3, MinQty=11).sent.frame


@trips("order-quantity-invalid")
def replaces_an_iceberg_to_less_than_it_displays(script):
    client, order = replacing(script, DisplayQty=5)
    return client.replace(order, OrderQty=4).frame


@spares("order-quantity-invalid", profile=FUTURES)
def orders_99999_futures(script):
    working(logged_on(script), OrderQty=99_999)


@spares("order-quantity-invalid", profile=BROKERTEC)
def orders_a_large_amount_on_brokertec(script):
    working(logged_on(script), OrderQty=250_000)


@spares("order-quantity-invalid")
def orders_a_notional_amount_on_a_market_that_may_be_ebs(script):
    working(logged_on(script), OrderQty=5_000_000)


@spares("order-quantity-invalid")
def its_minimum_display_and_quantity_are_all_equal(script):
    working(logged_on(script), MinQty=10, DisplayQty=10)


@spares("order-quantity-invalid")
def replaces_to_less_than_has_filled(script):
    client, order = replacing(script)
    client.filled(order, 6)
    client.replace(order, OrderQty=5, OFMOverride=1)
    client.cancelled(order)


@trips("stop-price-invalid", also="order-rejected")
def a_buy_stop_limit_is_priced_below_its_stop_and_is_rejected(script):
    client = logged_on(script)
    return reject_order(client, client.order(OrdType="4", Price="4500", StopPx="4500.25"), 2058)


@trips("stop-price-invalid")
def a_sell_stop_limit_is_priced_above_its_stop(script):
    return logged_on(script).order(OrdType="4", Side=2, Price="4500.000000001", StopPx="4500").sent.frame


@trips("stop-price-invalid")
def a_replace_moves_the_stop_past_the_price(script):
    client, order = replacing(script, OrdType="4", Price="4501", StopPx="4500")
    return client.replace(order, StopPx="4502").frame


@spares("stop-price-invalid")
def stop_limits_are_priced_at_their_stops(script):
    client = logged_on(script)
    for number in (1, 2):
        working(client, OrdType="4", Side=number, Price="4500", StopPx="4500")


@spares("stop-price-invalid")
def stop_limits_have_negative_prices(script):
    client = logged_on(script)
    working(client, OrdType="4", Side=1, Price="-1", StopPx="-2")
    working(client, OrdType="4", Side=2, Price="-1", StopPx="1")


@spares("stop-price-invalid")
def other_order_types_carry_a_surplus_price(script):
    client = logged_on(script)
    client.acked(client.order(OrdType="3", Price="0", StopPx="4510"), OrdType="4", Price="4513")
    working(client, Price="4500", StopPx="4510")


@trips("replace-changes-identity")
def turns_a_buy_into_a_sell_and_is_rejected(script):
    client, order = replacing(script)
    return reject_replace(client, client.replace(order, Side=2), 2051)


@trips("replace-changes-identity")
def moves_an_order_to_another_instrument(script):
    client, order = replacing(script)
    return client.replace(order, SecurityID=1002).frame


@trips("replace-changes-identity")
def changes_the_side_of_an_order_that_it_names_by_clordid(script):
    client, order = replacing(script)
    return client.replace(order, OrderID=None, Side=2).frame


@trips("replace-changes-identity")
def turns_a_plain_order_into_an_iceberg(script):
    client, order = replacing(script)
    return client.replace(order, DisplayQty=2).frame


@trips("replace-changes-identity")
def turns_an_iceberg_into_a_plain_order(script):
    client, order = replacing(script, DisplayQty=2)
    return client.replace(order, DisplayQty=None).frame


@spares("replace-changes-identity")
def changes_everything_that_may_change(script):
    client, order = replacing(script, DisplayQty=2)
    replace(client, order, Price="4400", OrderQty=30, DisplayQty=3, ClOrdID="RENAMED", TimeInForce=1, SenderID="DESK1")


@spares("replace-changes-identity")
def replaces_a_triggered_stop_as_a_limit_order(script):
    client, order = replacing(script, OrdType="4", Price="4501", StopPx="4500")
    client.acked(order, OrdType="2", StopPx=None)
    replace(client, order, OrdType="2", StopPx=None, Price="4502")


@spares("replace-changes-identity")
def replaces_an_iceberg_from_before_the_capture(script):
    client = logged_on(script)
    replace(client, from_before(client, Side=2, DisplayQty=2), Price="4600")


@spares("replace-changes-identity")
def replaces_a_sell_that_reuses_the_clordid_of_a_filled_buy(script):
    client, buy = replacing(script, ClOrdID="SAME")
    client.filled(buy)
    replace(client, working(client, ClOrdID="SAME", Side=2), OrderID=None, Price="4600")


@spares("replace-changes-identity")
def two_segments_give_out_the_same_order_id(script):
    first, second = two_segments(script)
    buy, sell = working(first), second.order(Side=2, SecurityID=2001)
    sell["OrderID"] = buy["OrderID"]
    second.acked(sell)
    replace(first, buy, Price="4400")
    replace(second, sell, Price="4600")


@spares("replace-changes-identity")
def the_capture_lacks_the_other_order_with_this_order_id(script):
    client = logged_on(script)
    with lost(script):
        buy = working(client)
    sell = client.order(Side=2, SecurityID=2001)
    sell["OrderID"] = buy["OrderID"]
    client.acked(sell)
    replace(client, buy, Price="4400")


@spares("replace-changes-identity")
def the_capture_lacks_the_order_that_took_over_a_clordid(script):
    client, buy = replacing(script, ClOrdID="SAME")
    with lost(script):
        client.filled(buy)
        sell = working(client, ClOrdID="SAME", Side=2)
    replace(client, sell, OrderID=None, Price="4600")


@trips("ifm-changed")
def turns_mitigation_off_in_its_second_replace_and_is_rejected(script):
    client, order = replacing(script)
    replace(client, order, OFMOverride=1, OrderQty=20)
    return reject_replace(client, client.replace(order, OFMOverride=0, OrderQty=30), 2101)


@trips("ifm-changed")
def turns_mitigation_on_in_its_third_replace(script):
    client, order = replacing(script)
    for quantity in (20, 30):
        replace(client, order, OFMOverride=0, OrderQty=quantity, ClOrdID=f"NOW{quantity}")
    return client.replace(order, OFMOverride=1, OrderQty=40).frame


@spares("ifm-changed")
def keeps_to_a_different_choice_for_each_order(script):
    client = logged_on(script)
    orders = working(client), working(client)
    for quantity in (20, 30):
        for choice, order in enumerate(orders):
            replace(client, order, OFMOverride=choice, OrderQty=quantity)


@spares("ifm-changed")
def chooses_again_after_its_first_replace_was_rejected(script):
    client, order = replacing(script)
    reject_replace(client, client.replace(order, OFMOverride=1, Price="9000"), 2179)
    replace(client, order, OFMOverride=0, Price="4501")


@spares("ifm-changed")
def chooses_again_after_its_first_replace_was_not_applied(script):
    client, order = replacing(script)
    client.not_applied(client.replace(order, OFMOverride=1, OrderQty=20)["SeqNum"], 1)
    client.sequence()
    replace(client, order, OFMOverride=0, OrderQty=20)


@spares("ifm-changed")
def chooses_again_for_a_new_order_with_an_old_clordid(script):
    client = logged_on(script)
    for choice in (1, 0):
        order = working(client, ClOrdID="SAME")
        replace(client, order, OrderID=None, OFMOverride=choice, OrderQty=20)
        client.filled(order)


@trips("qualifier-unsupported", profile=FUTURES)
def sends_the_fill_or_kill_of_brokertec_to_futures(script):
    return logged_on(script).order(TimeInForce=4).sent.frame


@trips("qualifier-unsupported", profile=FUTURES, also="order-rejected")
def sends_all_or_none_to_futures_and_is_rejected(script):
    client = logged_on(script)
    return reject_order(client, client.order(ExecInst=ALL_OR_NONE), 1013)


@trips("qualifier-unsupported", profile=FUTURES)
def sends_a_passive_order_to_futures(script):
    return logged_on(script).order(ExecutionMode="P").sent.frame


@trips("qualifier-unsupported", profile=FUTURES)
def sends_a_managed_order_to_futures(script):
    return logged_on(script).order(ManagedOrder=1).sent.frame


@trips("qualifier-unsupported", profile=BROKERTEC)
def sends_only_best_with_good_till_cancel_and_is_rejected(script):
    client = logged_on(script)
    return reject_order(client, client.order(ExecInst=ONLY_BEST, TimeInForce=1), 5011)


def use_the_qualifiers_of_brokertec(script):
    client = logged_on(script)
    working(client, TimeInForce=4)
    working(client, ExecInst=ALL_OR_NONE)
    working(client, ExecInst=ONLY_BEST)
    working(client, ExecInst=NOT_HELD, TimeInForce=3, MinQty=5)
    working(client, ExecutionMode="P", ManagedOrder=1)


@spares("qualifier-unsupported", profile=BROKERTEC)
def uses_the_qualifiers_of_brokertec_there(script):
    use_the_qualifiers_of_brokertec(script)


@spares("qualifier-unsupported", profile=FUTURES)
def writes_fill_or_kill_the_way_futures_want_it(script):
    client = logged_on(script)
    client.eliminated(working(client, TimeInForce=3, MinQty=10))


@spares("qualifier-unsupported", profile=FUTURES)
def spells_out_the_defaults_instead_of_null(script):
    working(logged_on(script), ManagedOrder=0, LiquidityFlag=0, ExecutionMode="A")


@trips("mass-request-target-missing")
def cancels_an_instrument_without_naming_it_and_is_rejected(script):
    client = logged_on(script)
    return reject(client, mass_cancel(client, 1), 5, RefTagID=48)


@trips("mass-request-target-missing")
def cancels_a_segment_without_naming_it(script):
    return mass_cancel(logged_on(script), 9, SecurityGroup="ES").frame


@trips("mass-request-target-missing")
def cancels_a_group_without_naming_it(script):
    return mass_cancel(logged_on(script), 10, SecurityID=1001).frame


@trips("mass-request-target-missing")
def asks_the_status_of_an_instrument_without_naming_it(script):
    return mass_status(logged_on(script), 1).frame


@trips("mass-request-target-missing")
def asks_the_status_of_a_group_without_naming_it(script):
    return mass_status(logged_on(script), 3, MarketSegmentID=64).frame


@trips("mass-request-target-missing")
def asks_the_status_of_a_segment_without_naming_it(script):
    return mass_status(logged_on(script), 100, SecurityGroup="ES").frame


@trips("quote-entry-invalid")
def cancels_the_quotes_of_an_instrument_without_naming_it(script):
    return cancel_quotes(logged_on(script), 1, [{"SecurityGroup": "ES"}]).frame


@trips("quote-entry-invalid")
def cancels_the_quotes_of_a_group_without_naming_it(script):
    return cancel_quotes(logged_on(script), 3, []).frame


@trips("quote-entry-invalid")
def cancels_a_quote_set_without_naming_it(script):
    return cancel_quotes(logged_on(script), 100, [{"SecurityGroup": "ES"}]).frame


@spares("mass-request-target-missing")
def names_the_target_of_each_mass_cancel(script):
    client = logged_on(script)
    for scope, target in {1: {"SecurityID": 1001}, 9: {"MarketSegmentID": 64}, 10: {"SecurityGroup": "ES"}}.items():
        client.answer(562, mass_cancel(client, scope, **target), MassActionResponse=1, LastFragment=1)


@spares("mass-request-target-missing")
def names_the_target_of_each_mass_status(script):
    client = logged_on(script)
    targets = {1: {"SecurityID": 1001}, 3: {"SecurityGroup": "ES"}, 7: {}, 100: {"MarketSegmentID": 64}}
    for scope, target in targets.items():
        client.answer(532, mass_status(client, scope, **target), OrdStatus="U", Side=1, LastRptRequested=1)


@spares("mass-request-target-missing")
def names_the_target_of_each_quote_cancel(script):
    client = logged_on(script)
    cancel_quotes(client, 1, [{"SecurityID": 1001}])
    cancel_quotes(client, 3, [{"SecurityGroup": "ES"}])
    cancel_quotes(client, 4)
    cancel_quotes(client, 100, [{"SecurityGroup": "ES"}], NoQuoteSets=[{"QuoteSetID": 1, "BidSize": 0}])


@spares("mass-request-target-missing")
def names_more_targets_than_its_scope_needs(script):
    mass_cancel(logged_on(script), 10, SecurityGroup="ES", SecurityID=1001, MarketSegmentID=64, Side=1, OrdType="2")


@spares("mass-request-target-missing")
def cancels_with_scopes_that_have_no_target_field(script):
    client = logged_on(script)
    for scope in (7, 100):
        mass_cancel(client, scope)


@trips("cross-invalid")
def puts_the_sell_first_and_is_rejected(script):
    client = logged_on(script)
    return reject(client, cross(client, [side(client, 2), side(client, 1)]), 132)


@trips("cross-invalid")
def crosses_two_buys(script):
    client = logged_on(script)
    return cross(client, [side(client, 1), side(client, 1)]).frame


@trips("cross-invalid")
def crosses_unequal_quantities_in_a_request_for_cross(script):
    client = logged_on(script)
    return cross(client, [side(client, 1, 10), side(client, 2, 11)], template=566).frame


@trips("cross-invalid")
def crosses_with_one_side(script):
    client = logged_on(script)
    return cross(client, [side(client, 1)]).frame


@trips("cross-invalid")
def crosses_with_three_sides(script):
    client = logged_on(script)
    return cross(client, [side(client, 1), side(client, 2), side(client, 2)]).frame


@trips("cross-invalid")
def crosses_for_two_firms_and_is_rejected(script):
    client = logged_on(script)
    return reject(client, cross(client, registered_firms(client, "123", "456")), 130)


@trips("cross-invalid", severity="warning")
def reuses_a_cross_id_on_the_same_day(script):
    client = logged_on(script)
    cross_acked(client, cross(client, CrossID=77))
    return cross(client, CrossID=77).frame


@spares("cross-invalid")
def crosses_five_seconds_after_its_request_for_quote(script):
    client = logged_on(script)
    client.answer(546, request_quote(client), QuoteStatus=0)
    client.idle(5)
    cross_acked(client, cross(client))


@spares("cross-invalid")
def crosses_without_a_request_for_quote_at_a_negative_price(script):
    client = logged_on(script)
    cross_acked(client, cross(client, [side(client, 1), side(client, 2, SideTimeInForce=3)], Price="-0.5"))


@spares("cross-invalid")
def sends_each_type_of_request_for_cross(script):
    client = logged_on(script)
    for kind in (3, 20, 21):
        cross_acked(client, cross(client, template=566, CrossType=kind))


@spares("cross-invalid")
def its_sides_have_two_party_ids_of_one_firm(script):
    client = logged_on(script)
    cross_acked(client, cross(client, registered_firms(client, "123", "123")))


@spares("cross-invalid")
def reuses_a_cross_id_the_next_day(script):
    client = script.session()
    for _ in range(2):
        client.logon()
        cross_acked(client, cross(client, CrossID=77))
        client.logoff()
        script.wait(DAY)


@spares("cross-invalid")
def resends_a_cross_that_was_not_applied(script):
    client = logged_on(script)
    request = cross(client)
    client.not_applied(1, 1)
    cross_acked(client, client.resend(request))


@trips("on-behalf-invalid")
def cancels_on_behalf_of_itself_and_is_rejected(script):
    client, order = replacing(script)
    return reject(client, client.cancel(order, OrigOrderUser="ABC123"), 142)


@trips("on-behalf-invalid")
def mass_cancels_on_behalf_of_itself(script):
    return mass_cancel(logged_on(script), 10, SecurityGroup="ES", OrigOrderUser="ABC123").frame


@trips("on-behalf-invalid")
def names_the_owner_without_its_firm(script):
    return cancel_quotes(logged_on(script), OrigOrderUser="DEF").frame


@trips("business-reject")
def cancels_for_another_firm_and_is_rejected(script):
    client = logged_on(script)
    return reject(client, client.cancel(from_before(client), OrigOrderUser="DEF456"), 141)


@trips("on-behalf-invalid")
def blocks_quotes_by_instrument_and_is_rejected(script):
    client = logged_on(script)
    return reject(
        client, cancel_quotes(client, 1, [{"SecurityID": 1001}], OrigOrderUser="DEF123", QuoteEntryOpen=0), 144
    )


@spares("on-behalf-invalid")
def cancels_an_order_for_another_session_id_and_both_are_told(script):
    owner, canceller = logged_on(script, name="DEF"), logged_on(script)
    order = working(owner)
    canceller.cancel(order, OrigOrderUser="DEF123")
    for client in (canceller, owner):
        client.cancelled(order, OrigOrderUser="DEF123", CancelText="ABC123")


@spares("on-behalf-invalid")
def mass_cancels_and_blocks_quotes_for_another_session_id(script):
    client = logged_on(script)
    mass_cancel(client, 10, SecurityGroup="ES", OrigOrderUser="DEF123")
    cancel_quotes(client, 3, [{"SecurityGroup": "ES"}], OrigOrderUser="DEF123", QuoteEntryOpen=0)
    cancel_quotes(client, 1, [{"SecurityID": 1001}], OrigOrderUser="DEF123")


@spares("on-behalf-invalid")
def sets_the_block_flag_on_its_own_quotes_where_it_is_ignored(script):
    cancel_quotes(logged_on(script), 1, [{"SecurityID": 1001}], QuoteEntryOpen=0)


@spares("on-behalf-invalid")
def its_firm_has_five_characters(script):
    cancel_quotes(logged_on(script, firm="12345"), OrigOrderUser="DEF12345")


@spares("on-behalf-invalid")
def the_capture_does_not_show_whose_session_it_is(script):
    client = logged_on(script)
    script.packets.clear()
    cancel_quotes(client, OrigOrderUser="DEF123")


def replaces_a_sell_order(client, **fields):
    order = working(client, ClOrdID="A", Side=2, **fields)
    client.replaced(order, client.replace(order, Price="4501"))


@spares("replace-changes-identity")
def the_capture_lacks_the_end_of_one_order_and_the_start_of_the_next_with_its_clordid(script):
    client = logged_on(script)
    first = client.order(ClOrdID="A", Side=1)
    with lost(script):
        client.filled(first)
        second = client.order(ClOrdID="A", Side=2)
    client.acked(second)
    client.replaced(second, client.replace(second, Price="4501"))


@spares("replace-changes-identity")
def gives_the_clordid_of_an_abandoned_order_to_another(script):
    client = logged_on(script)
    client.not_applied(client.order(ClOrdID="A", Side=1).sent["SeqNum"], 1)
    client.sequence()
    replaces_a_sell_order(client)


@spares("replace-changes-identity")
def gives_the_clordid_and_the_number_of_an_unapplied_order_to_another(script):
    client = logged_on(script)
    number = client.order(ClOrdID="A", Side=1).sent["SeqNum"]
    client.not_applied(number, 1)
    replaces_a_sell_order(client, SeqNum=number)


@trips("replace-changes-identity")
def changes_the_side_of_an_order_that_it_had_to_resend(script):
    client = logged_on(script)
    order = client.order(Side=1)
    client.not_applied(order.sent["SeqNum"], 1)
    client.resend(order.sent)
    client.acked(order)
    return client.replace(order, Side=2).frame


@spares("replace-changes-identity")
def the_other_order_with_this_order_id_is_from_before_the_capture(script):
    client = logged_on(script)
    buy = working(client)
    script.packets.clear()
    sell = client.order(Side=2, SecurityID=2001)
    sell["OrderID"] = buy["OrderID"]
    client.acked(sell)
    client.replace(buy, Price="4400")


@trips("order-field-missing")
def a_new_order_has_no_clordid(script):
    return logged_on(script).order(ClOrdID="").sent.frame


@trips("order-field-missing")
def a_replace_has_no_clordid(script):
    client, order = replacing(script)
    return client.replace(order, ClOrdID="").frame


@trips("order-field-missing")
def a_cancel_has_neither_id(script):
    client, order = replacing(script)
    return client.cancel(order, ClOrdID="", OrderID=None).frame


@trips("order-field-missing")
def a_side_of_a_cross_has_no_clordid(script):
    client = logged_on(script)
    return cross(client, [side(client, 1), side(client, 2, ClOrdID="")]).frame


@spares("order-field-missing")
def cancels_another_sessions_order_by_its_order_id_alone(script):
    client = logged_on(script)
    client.cancel(from_before(client), ClOrdID="", OrigOrderUser="DEF123")


@trips("order-field-missing", profile=ONLY_FUTURES)
def sends_an_efix_order_where_the_profile_rules_out_ebs(script):
    return logged_on(script).order(TimeInForce=99, Price=None, SenderID="AB1").sent.frame


@trips("order-field-missing", profile=EBS)
def a_fill_and_kill_on_ebs_has_no_price(script):
    return logged_on(script).order(TimeInForce=3, Price=None, SenderID="AB1").sent.frame


@trips("order-field-missing", profile=EBS, severity="warning")
def renames_an_order_on_ebs_without_its_order_id(script):
    client, order = replacing(script, TimeInForce=99, SenderID="AB1")
    return client.replace(order, ClOrdID="RENAMED", OrderID=None, SenderID="AB1").frame


@spares("order-field-missing", profile=FUTURES)
def trades_on_ebs_with_a_profile_that_names_only_a_suite(script):
    trade_on_ebs(script)


@trips("order-quantity-invalid", profile=ONLY_FUTURES)
def orders_a_notional_amount_where_the_profile_rules_out_ebs(script):
    return logged_on(script).order(OrderQty=5_000_000, TimeInForce=3, SenderID="AB1").sent.frame


@trips("replace-changes-identity")
def cancels_a_buy_as_a_sell_and_is_rejected(script):
    client, order = replacing(script)
    request = client.cancel(order, Side=2)
    client.answer(535, request, CxlRejReason=2051)
    return request.frame


@trips("replace-changes-identity")
def cancels_by_clordid_with_the_wrong_side(script):
    client, order = replacing(script)
    return client.cancel(order, Side=2, OrderID=None).frame


@trips("replace-changes-identity", severity="warning")
def cancels_with_another_instrument(script):
    client, order = replacing(script)
    return client.cancel(order, SecurityID=1002).frame


@spares("replace-changes-identity")
def cancels_a_sell_that_took_over_a_clordid_where_the_capture_lacks_it(script):
    client, buy = replacing(script, ClOrdID="SAME")
    with lost(script):
        client.filled(buy)
        sell = working(client, ClOrdID="SAME", Side=2)
    client.cancel(sell, OrderID=None)


@spares("replace-changes-identity")
def cancels_another_sessions_sell_that_has_the_order_id_of_its_own_buy(script):
    client, buy = replacing(script)
    client.cancel(from_before(client, Side=2), OrderID=buy["OrderID"], OrigOrderUser="DEF123")


@trips("qualifier-unsupported", profile=BROKERTEC)
def sends_a_market_order_to_brokertec(script):
    return logged_on(script).order(OrdType="1", Price=None).sent.frame


@trips("qualifier-unsupported", profile='suite = "cgw"\nmarket = "brokertec"')
def sends_good_for_session_to_brokertec(script):
    return logged_on(script).order(TimeInForce=99).sent.frame


@spares("qualifier-unsupported", profile=BROKERTEC)
def sends_good_till_cancel_as_brokertecs_own_test_asks(script):
    working(logged_on(script), TimeInForce=1)


@trips("qualifier-unsupported", profile=EBS)
def sends_good_till_cancel_to_ebs(script):
    return logged_on(script).order(TimeInForce=1, SenderID="AB1").sent.frame


@trips("qualifier-unsupported", profile=EBS)
def sends_a_stop_to_ebs(script):
    return logged_on(script).order(OrdType="3", StopPx="1.1", TimeInForce=99, SenderID="AB1").sent.frame


@trips("qualifier-unsupported", profile=EBS)
def sends_a_mass_cancel_to_ebs(script):
    return mass_cancel(logged_on(script), 1, SecurityID=1001, SenderID="AB1").frame


@spares("qualifier-unsupported", profile=EBS)
def uses_the_qualifiers_of_ebs_there(script):
    trade_on_ebs(script)

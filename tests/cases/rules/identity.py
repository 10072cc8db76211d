"""Who sends an order, from where, under which ClOrdID and for which parties."""

from samples.session import SERVICE_GATEWAY
from samples.trader import ON_DEMAND, PRE_REGISTERED
from samples.wire import EXCHANGE

from . import spares, trips
from .moves import (
    DAY,
    EBS,
    FUTURES,
    ONLY_FUTURES,
    cross,
    cross_acked,
    define_spread,
    list_parties,
    logged_on,
    lost,
    mass_cancel,
    not_applied,
    on_demand,
    reconnect,
    reject,
    reject_order,
    reject_replace,
    request_quote,
    side,
    trade_on_ebs,
    two_segments,
    working,
)


def holding(script, **fields):
    """A client, and its working order with the ClOrdID SAME."""
    client = logged_on(script)
    return client, working(client, ClOrdID="SAME", **fields)


def registering(script, **options):
    return logged_on(script, gateway=SERVICE_GATEWAY, **options)


def define(client, extra_roles=(), **fields):
    parties = client.parties() + [{"PartyDetailID": "456", "PartyDetailRole": role} for role in extra_roles]
    return client.define_party(**{"PartyDetailsListReqID": 7001, "NoPartyDetails": parties} | fields)


def register(client, extra_roles=(), **fields):
    client.party_defined(define(client, extra_roles, **fields))


def cross_on_demand(script, definitions):
    client = logged_on(script)
    client.party_id = 0
    for _ in range(definitions):
        define(client, PartyDetailsListReqID=0)
    cross_acked(client, cross(client))


@trips("sender-id-invalid")
def leaves_the_sender_empty_and_is_rejected(script):
    client = logged_on(script)
    return reject(client, client.order(SenderID="").sent, 5, RefTagID=5392)


@trips("sender-id-invalid")
def has_a_sender_of_19_characters(script):
    return logged_on(script).order(SenderID="A" * 19).sent.frame


@trips("sender-id-invalid")
def has_a_space_in_the_sender_of_a_cancel(script):
    client = logged_on(script)
    return client.cancel(working(client), SenderID="JO SMITH").frame


@trips("sender-id-invalid")
def has_a_hash_in_the_sender_of_a_quote(script):
    return logged_on(script).quote(SenderID="DESK#1").frame


@spares("sender-id-invalid")
def has_senders_of_18_and_3_and_2_characters(script):
    client = logged_on(script)
    for sender in ("A" * 18, "AB1", "A1"):
        working(client, SenderID=sender)


@spares("sender-id-invalid")
def uses_all_the_punctuation_that_any_page_allows(script):
    working(logged_on(script), SenderID="A_-:@.+()/\\1")


@spares("sender-id-invalid")
def its_lower_case_sender_comes_back_in_upper_case(script):
    client = logged_on(script)
    client.acked(client.order(SenderID="trader1"), SenderID="TRADER1")


@spares("sender-id-invalid")
def omits_the_sender_where_the_schema_makes_it_optional(script):
    define_spread(logged_on(script), SenderID=None)


@trips("location-invalid", profile=FUTURES)
def leaves_the_location_empty_and_is_rejected(script):
    client = logged_on(script)
    return reject(client, client.order(Location="").sent, 5, RefTagID=9537)


@trips("location-invalid")
def gives_canada_without_a_province(script):
    return logged_on(script).order(Location="CA").sent.frame


@trips("location-invalid")
def gives_a_three_letter_country(script):
    return logged_on(script).order(Location="USA").sent.frame


@trips("location-invalid")
def gives_two_letters_that_name_no_country(script):
    return logged_on(script).order(Location="ZZ").sent.frame


@trips("location-invalid")
def joins_country_and_state_with_a_hyphen_in_a_quote(script):
    return logged_on(script).quote(Location="US-IL").frame


@spares("location-invalid")
def gives_the_united_states_without_a_state(script):
    working(logged_on(script), Location="US")


@spares("location-invalid")
def gives_other_countries_and_a_canadian_province(script):
    client = logged_on(script)
    for location in ("CA,QC", "GB", "SG", "JE", "AU,WA"):
        working(client, Location=location)


@spares("location-invalid")
def omits_the_location_on_a_market_that_may_be_ebs(script):
    working(logged_on(script), Location="", SenderID="AB1", OrderQty=1_000_000)


@trips("clordid-duplicate")
def reuses_the_id_of_a_working_order_and_is_rejected(script):
    client, _ = holding(script)
    return reject(client, client.order(ClOrdID="SAME").sent, 133)


@trips("clordid-duplicate")
def reuses_the_id_of_a_partly_filled_order(script):
    client, order = holding(script)
    client.filled(order, 9)
    return client.order(ClOrdID="SAME").sent.frame


@trips("clordid-duplicate")
def reuses_the_id_of_a_gtc_order_under_a_new_uuid(script):
    client, _ = holding(script, TimeInForce=1)
    client.logoff()
    client.logon()
    return client.order(ClOrdID="SAME").sent.frame


@trips("clordid-duplicate")
def reuses_the_id_that_a_replace_gave_an_order(script):
    client, order = holding(script)
    client.replaced(order, client.replace(order, ClOrdID="RENAMED"))
    return client.order(ClOrdID="RENAMED").sent.frame


@trips("clordid-duplicate")
def reuses_the_id_of_a_working_order_for_a_side_of_a_cross(script):
    client, _ = holding(script, SecurityID=3001)
    return reject(client, cross(client, [side(client, 1, ClOrdID="SAME"), side(client, 2)]), 133)


@spares("clordid-duplicate")
def reuses_an_id_after_a_fill_a_cancel_and_an_elimination(script):
    client, order = holding(script)
    client.filled(order)
    order = working(client, ClOrdID="SAME")
    client.cancel(order)
    client.cancelled(order)
    client.eliminated(working(client, ClOrdID="SAME", TimeInForce=3))
    working(client, ClOrdID="SAME")


@spares("clordid-duplicate")
def reuses_an_id_after_a_spread_is_filled(script):
    client, order = holding(script, SecurityID=1101)
    client.filled(order, template=526)
    working(client, ClOrdID="SAME", SecurityID=1101)


@spares("clordid-duplicate")
def reuses_an_id_after_either_kind_of_reject(script):
    client = logged_on(script)
    reject_order(client, client.order(ClOrdID="SAME"), 2179)
    reject(client, client.order(ClOrdID="SAME").sent, 2)
    working(client, ClOrdID="SAME")


@spares("clordid-duplicate")
def reuses_an_id_after_a_mass_cancel(script):
    client, order = holding(script)
    affected = [{"OrigCIOrdID": "SAME", "AffectedOrderID": order["OrderID"], "CxlQuantity": 10}]
    request = mass_cancel(client, 1, SecurityID=order["SecurityID"])
    client.answer(562, request, MassActionResponse=1, TotalAffectedOrders=1, LastFragment=1, NoAffectedOrders=affected)
    working(client, ClOrdID="SAME")


@spares("clordid-duplicate")
def reuses_an_id_right_behind_its_cancel(script):
    client, order = holding(script)
    client.cancel(order)
    again = client.order(ClOrdID="SAME")
    client.cancelled(order)
    client.acked(again)


@spares("clordid-duplicate")
def reuses_an_id_that_a_replace_set_free(script):
    client, order = holding(script)
    client.replaced(order, client.replace(order, ClOrdID="RENAMED"))
    working(client, ClOrdID="SAME")


@spares("clordid-duplicate")
def uses_an_id_that_only_a_rejected_replace_had(script):
    client, order = holding(script)
    reject_replace(client, client.replace(order, ClOrdID="RENAMED"), 2179)
    working(client, ClOrdID="RENAMED")


@spares("clordid-duplicate")
def keeps_the_id_through_replaces_and_a_cancel(script):
    client, order = holding(script)
    for price in ("4500", "4499"):
        client.replaced(order, client.replace(order, Price=price))
    client.cancel(order)
    client.cancelled(order)


@spares("clordid-duplicate")
def reuses_an_id_before_the_cancel_on_disconnect_is_replayed(script):
    client, order = holding(script)
    client.disconnect(reset=True)
    with client.withheld():
        client.cancelled(order, ExecRestatementReason=100)
    client.rebind()
    request = client.request(2, 1)
    again = client.order(ClOrdID="SAME")
    client.retransmission(request)
    client.replay(request)
    client.acked(again)


@spares("clordid-duplicate")
def a_replay_repeats_the_acknowledgement_of_an_order_that_is_done(script):
    client = logged_on(script)
    order = client.order(ClOrdID="SAME")
    with client.withheld():
        client.acked(order)
    client.filled(order)
    client.recover(1, 1)
    working(client, ClOrdID="SAME")


@spares("clordid-duplicate")
def resends_an_order_that_was_not_applied(script):
    client = logged_on(script)
    (order,), _ = not_applied(client, 1)
    client.resend(order.sent)
    client.acked(order)


@spares("clordid-duplicate")
def enters_again_an_order_that_its_gap_fill_abandoned(script):
    client = logged_on(script)
    (order,), _ = not_applied(client, 1)
    client.sequence()
    working(client, ClOrdID=order["ClOrdID"])


@spares("clordid-duplicate")
def uses_one_id_on_two_segments_and_two_session_ids(script):
    for client in (*two_segments(script), logged_on(script, name="DEF")):
        working(client, ClOrdID="SAME")


@spares("clordid-duplicate", profile=FUTURES)
def uses_one_id_on_two_segments_behind_a_convenience_gateway(script):
    client, _ = holding(script)
    working(client, ClOrdID="SAME", SecurityID=2001)


@spares("clordid-duplicate")
def the_capture_lacks_the_fill_that_freed_the_id(script):
    client, order = holding(script)
    with lost(script):
        client.filled(order)
    working(client, ClOrdID="SAME")


@trips("party-details-missing")
def orders_with_id_zero_and_no_definition(script):
    return logged_on(script).order(PartyDetailsListReqID=0).sent.frame


@trips("party-details-missing")
def shares_one_definition_between_two_orders_and_is_rejected(script):
    client = on_demand(script)
    working(client)
    script.format = PRE_REGISTERED
    return reject(client, client.order(PartyDetailsListReqID=0).sent, 123)


@trips("party-details-missing")
def defines_parties_for_its_order_but_not_for_the_cancel(script):
    client = on_demand(script)
    order = working(client)
    script.format = PRE_REGISTERED
    return client.cancel(order, PartyDetailsListReqID=0).frame


@trips("party-details-missing")
def sends_the_definition_to_the_service_gateway_instead(script):
    client = logged_on(script)
    define(registering(script), PartyDetailsListReqID=0)
    return client.order(PartyDetailsListReqID=0).sent.frame


@trips("party-details-missing")
def crosses_with_id_zero_and_no_definition(script):
    client = logged_on(script)
    client.party_id = 0
    return cross(client).frame


@trips("business-reject")
def quotes_an_id_that_the_exchange_does_not_know(script):
    client = logged_on(script)
    return reject(client, client.order().sent, 1)


@spares("party-details-missing")
def quotes_an_id_registered_before_the_capture_beside_one_registered_in_it(script):
    register(registering(script))
    client = logged_on(script)
    working(client)
    working(client, PartyDetailsListReqID=6000)


@spares("party-details-missing")
def quotes_an_id_that_another_session_id_of_its_firm_registered(script):
    register(registering(script, name="DEF"))
    working(logged_on(script))


@spares("party-details-missing")
def defines_on_demand_without_waiting_for_acknowledgements(script):
    client = on_demand(script)
    orders = [client.order(), client.order()]
    for order in orders:
        client.acked(order)
        client.filled(order, 1)
    client.replaced(orders[0], client.replace(orders[0], OrderQty=20))
    client.cancel(orders[1])
    client.quote_acked(client.quote())


@spares("party-details-missing")
def heartbeats_between_a_definition_and_its_order(script):
    client = logged_on(script)
    define(client, PartyDetailsListReqID=0)
    client.sequence()
    working(client, PartyDetailsListReqID=0)


@spares("party-details-missing")
def mixes_the_two_formats(script):
    client = logged_on(script)
    for script.format in (ON_DEMAND, PRE_REGISTERED, ON_DEMAND):
        working(client)


@spares("party-details-missing")
def crosses_after_one_definition_for_each_side(script):
    cross_on_demand(script, 2)


@spares("party-details-missing")
def crosses_after_one_definition_for_both_sides(script):
    cross_on_demand(script, 1)


@spares("party-details-missing")
def lists_parties_with_a_request_id_of_zero(script):
    list_parties(registering(script), firms=["123"], request_id=0)


@spares("party-details-missing")
def resends_only_the_order_of_a_pair_whose_definition_was_applied(script):
    client = on_demand(script)
    order = client.order()
    client.not_applied(2, 1)
    client.resend(order.sent)
    client.acked(order)


@spares("party-details-missing")
def the_capture_lacks_the_definition(script):
    client = logged_on(script)
    with lost(script):
        define(client, PartyDetailsListReqID=0)
    working(client, PartyDetailsListReqID=0)


@spares("party-details-missing")
def the_capture_starts_between_a_definition_and_its_order(script):
    client = on_demand(script)
    order = client.order()
    del script.packets[:-1]
    client.acked(order)


@trips("party-details-invalid")
def gives_a_role_twice_and_is_rejected(script):
    client = registering(script)
    return reject(client, define(client, extra_roles=[24]), 110)


@trips("party-details-invalid")
def deletes_on_demand(script):
    return logged_on(script).define_party(PartyDetailsListReqID=0, ListUpdateAction="D").frame


@trips("party-details-invalid")
def gives_up_without_naming_the_take_up_firm(script):
    return define(registering(script), CmtaGiveupCD="G").frame


@trips("party-details-invalid", severity="warning")
def has_a_self_match_id_of_eight_digits(script):
    return define(registering(script), SelfMatchPreventionID=12345678).frame


@trips("business-reject")
def changes_a_registered_id_and_is_rejected(script):
    client = registering(script)
    register(client)
    return reject(client, define(client, CustOrderCapacity=1), 108)


@trips("party-details-invalid")
def follows_an_on_demand_definition_with_a_registered_id_and_is_rejected(script):
    client = logged_on(script)
    define(client, PartyDetailsListReqID=0)
    return reject(client, client.order().sent, 121)


@trips("party-details-invalid")
def lists_parties_by_firm_and_by_id_at_once(script):
    return list_parties(registering(script), firms=["123"], ids=[7001]).frame


@trips("party-details-invalid")
def lists_parties_by_neither_firm_nor_id_and_is_rejected(script):
    client = registering(script)
    return reject(client, list_parties(client), 127)


@trips("party-details-invalid")
def lists_176_ids(script):
    return list_parties(registering(script), ids=range(1, 177)).frame


@spares("party-details-invalid")
def gives_up_with_and_without_a_take_up_account(script):
    client = registering(script)
    register(client, extra_roles=[96], CmtaGiveupCD="G")
    register(client, extra_roles=[96, 1000], CmtaGiveupCD="G", PartyDetailsListReqID=7002)


@spares("party-details-invalid")
def names_a_take_up_account_alone(script):
    register(registering(script), extra_roles=[1000])


@spares("party-details-invalid")
def routes_through_another_firm(script):
    client = on_demand(script)
    working(client, party={"NoPartyDetails": client.parties(firm="456")})


@spares("party-details-invalid")
def requests_a_quote_without_an_account(script):
    client = on_demand(script)
    request_quote(client, party={"NoPartyDetails": client.parties()[::2]})


@spares("party-details-invalid")
def has_self_match_ids_with_and_without_an_instruction(script):
    client = on_demand(script)
    for id, instruction in ((1_000_000, None), (9_999_999, "N"), (1_234_567, "O")):
        working(client, party={"SelfMatchPreventionID": id, "SelfMatchPreventionInstruction": instruction})


@spares("party-details-invalid")
def lists_175_ids_and_then_a_firm(script):
    client = registering(script)
    client.answer(538, list_parties(client, ids=range(1, 176)), LastFragment=1)
    client.answer(538, list_parties(client, firms=["123"], request_id=9002), LastFragment=1)


@spares("party-details-invalid")
def two_firms_register_the_same_id(script):
    for firm in ("123", "456"):
        register(registering(script, firm=firm))


@spares("party-details-invalid")
def registers_an_id_again_the_next_week(script):
    client = registering(script)
    register(client)
    client.logoff()
    script.wait(7 * DAY)
    client.start_week()
    client.logon()
    register(client, CustOrderCapacity=1)


@spares("party-details-invalid")
def registers_an_id_again_after_a_failure_of_the_exchange(script):
    client = registering(script)
    reject(client, define(client), 112)
    reconnect(client)
    register(client)


@spares("party-details-invalid")
def resends_a_definition_that_was_not_applied(script):
    client = registering(script)
    definition = define(client)
    client.not_applied(1, 1)
    client.party_defined(client.resend(definition))


@spares("party-details-invalid")
def a_disconnect_parts_a_definition_from_its_order(script):
    client = on_demand(script)
    define(client, PartyDetailsListReqID=0)
    client.disconnect(EXCHANGE, reset=True)
    client.rebind()
    working(client)


@spares("clordid-duplicate")
def reuses_the_id_of_an_order_that_a_status_report_shows_as_cancelled(script):
    client, order = holding(script)
    client.answer(532, order, OrdStatus="4")
    working(client, ClOrdID="SAME")


@spares("replace-changes-identity")
def two_segments_give_out_the_same_order_id(script):
    client, first = holding(script)
    second = client.order(SecurityID=2001, Side=2)
    second["OrderID"] = first["OrderID"]
    client.acked(second)
    client.replace(second, OrderQty=3)
    client.replace(first, OrderQty=3)


@trips("sender-id-invalid")
def has_a_sender_of_one_character(script):
    return logged_on(script).order(SenderID="A").sent.frame


@trips("sender-id-invalid", profile=EBS)
def has_a_sender_of_four_characters_on_ebs(script):
    return logged_on(script).order(SenderID="AB12", TimeInForce=99).sent.frame


@spares("sender-id-invalid", profile=EBS)
def trades_on_ebs(script):
    trade_on_ebs(script)


@trips("location-invalid")
def gives_half_a_canadian_province(script):
    return logged_on(script).order(Location="CA,O").sent.frame


@trips("location-invalid", profile=FUTURES)
def omits_the_location_of_a_small_day_order_after_one_that_looked_like_ebs(script):
    client = logged_on(script)
    working(client, Location="", SenderID="AB1", OrderQty=1_000_000)
    return client.order(Location="", SenderID="AB1").sent.frame


@trips("location-invalid", profile=ONLY_FUTURES)
def omits_the_location_where_the_profile_rules_out_ebs(script):
    return logged_on(script).order(Location="", SenderID="AB1", TimeInForce=3).sent.frame


@trips("location-invalid", profile=FUTURES)
def omits_the_location_of_a_quote_which_ebs_does_not_have(script):
    return logged_on(script).quote(Location="", SenderID="AB1").frame


@trips("location-invalid", profile=EBS)
def gives_a_wrong_location_where_it_could_have_given_none(script):
    return logged_on(script).order(Location="USA", SenderID="AB1", TimeInForce=99).sent.frame

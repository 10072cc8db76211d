"""What the exchange itself holds against the client: business rejects, order rejects and rate limits."""

from samples.wire import SECOND

from . import spares, trips
from .moves import (
    acknowledge_fill,
    cross,
    from_before,
    logged_on,
    mass_status,
    refuse,
    reject,
    reject_order,
    reject_replace,
    throw_out,
    two_segments,
    working,
)

PERMISSION_RISK_OR_STATE = 0, 2, 6, 102, 103, 104, 105, 106, 107, 113, 116, 139, 140, 145, 146, 147, 148
FAULT_OF_THE_EXCHANGE = 112, 114, 117, 138


def reject_an_order_for_each(script, reasons):
    client = logged_on(script)
    for reason in reasons:
        reject(client, client.order().sent, reason)


def burst(script, rate, seconds, *senders):
    """Each sender is called `rate` times a second."""
    start, script.pace_ns = script.now, 1000
    for tick in range(round(rate * seconds)):
        script.now = start + tick * SECOND // rate
        for send in senders:
            send()


def cancels(client):
    return lambda: client.cancel(from_before(client))


@trips("business-reject")
def a_value_is_rejected_as_out_of_range(script):
    client = logged_on(script)
    return reject(client, client.order().sent, 100, RefTagID=44)


@trips("business-reject")
def a_message_is_rejected_as_undecodable_and_is_not_counted(script):
    client = logged_on(script)
    reject(client, client.order().sent, 109, RefSeqNum=None, BusinessRejectRefID=None)
    working(client, SeqNum=1)


@trips("business-reject")
def a_second_mass_status_is_rejected_while_the_first_is_open(script):
    client = logged_on(script)
    mass_status(client, 7)
    return reject(client, mass_status(client, 7), 124)


@trips("business-reject")
def an_execution_ack_is_rejected_for_not_matching_the_fill(script):
    client = logged_on(script)
    return reject(client, acknowledge_fill(client, LastQty=9), 134)


@trips("business-reject")
def the_reject_arrives_only_in_a_replay(script):
    client = logged_on(script)
    order = client.order()
    with client.withheld():
        reject(client, order.sent, 119)
    client.exchange_sequence()
    client.recover(1, 1)
    return order.sent.frame


@spares("business-reject")
def is_rejected_for_permissions_risk_or_state(script):
    reject_an_order_for_each(script, PERMISSION_RISK_OR_STATE)


@spares("business-reject")
def is_rejected_for_faults_of_the_exchange(script):
    reject_an_order_for_each(script, FAULT_OF_THE_EXCHANGE)


@spares("business-reject")
def is_rejected_for_an_unknown_reason_or_for_being_queued(script):
    reject_an_order_for_each(script, [137, 999])


@spares("business-reject")
def one_half_of_an_on_demand_pair_falls_with_the_other(script):
    client = logged_on(script)
    for reasons in ((6, 120), (122, 103)):
        pair = client.define_party(PartyDetailsListReqID=0), client.order(PartyDetailsListReqID=0).sent
        for request, reason in zip(pair, reasons, strict=True):
            reject(client, request, reason)


@spares("business-reject")
def the_market_rejects_an_order_a_replace_and_a_cancel(script):
    client = logged_on(script)
    reject_order(client, client.order(), 2179)
    order = working(client)
    reject_replace(client, client.replace(order, Price="9000"), 2179)
    client.answer(535, client.cancel(order), CxlRejReason=1003)


@trips("order-rejected")
def an_order_is_rejected_for_a_bad_field_while_a_later_one_is_in_flight(script):
    client = logged_on(script)
    wrong, _ = client.order(OrderRequestID=0), client.order(OrderRequestID=0)
    return reject_order(client, wrong, 1011)


@trips("order-rejected")
def an_order_is_above_the_maximum_of_its_instrument(script):
    client = logged_on(script)
    return reject_order(client, client.order(OrderQty=99_999), 2115)


@trips("order-rejected")
def a_cross_is_rejected_for_its_price(script):
    client = logged_on(script)
    request = cross(client, Price="0")
    return reject_order(client, client.track(request, request | request["NoSides"][0]), 1012)


@trips("order-rejected")
def the_first_of_two_replaces_is_off_the_size_increment(script):
    client = logged_on(script)
    order = working(client)
    wrong, _ = client.replace(order, OrderQty=11), client.replace(order, OrderQty=20)
    return reject_replace(client, wrong, 5004)


@trips("order-rejected")
def a_cancel_has_the_wrong_side_of_an_order_from_before_the_capture(script):
    client = logged_on(script)
    request = client.cancel(from_before(client), Side=2)
    client.answer(535, request, CxlRejReason=2051)
    return request.frame


@trips("order-rejected")
def the_order_reject_arrives_only_in_a_replay(script):
    client = logged_on(script)
    with client.withheld():
        frame = reject_order(client, client.order(), 2311)
    client.exchange_sequence()
    client.recover(1, 1)
    return frame


@trips("order-rejected", severity="warning")
def is_rejected_with_a_code_that_only_a_vendor_explains(script):
    client = logged_on(script)
    return reject_replace(client, client.replace(from_before(client), OFMOverride=1), 2101)


@spares("order-rejected")
def is_rejected_for_the_market_or_for_an_unknown_reason(script):
    client = logged_on(script)
    for reason in (0, 1003, 2045, 2137, 2179, 9999):
        reject_order(client, client.order(), reason)
        client.answer(535, client.cancel(from_before(client)), CxlRejReason=reason)


@spares("order-rejected")
def a_fill_crosses_a_replace_and_leaves_less_than_it_displays(script):
    client = logged_on(script)
    order = working(client, DisplayQty=5)
    request = client.replace(order, DisplayQty=8, OFMOverride=1)
    client.filled(order, 5)
    reject_replace(client, request, 2046)


@trips("rate-limit-hit")
def an_order_is_rejected_for_its_rate(script):
    client = logged_on(script)
    burst(script, 600, 2.5, client.order)
    reject(client, client.order().sent, 8)


@trips("rate-limit-hit")
def is_terminated_for_its_rate(script):
    client = logged_on(script)
    burst(script, 1000, 2.3, client.order)
    return throw_out(client, 9).frame


@trips("rate-limit-hit")
def its_logon_is_refused_for_its_rate(script):
    client = script.session()
    return refuse(client, client.negotiate(), 15).frame


@spares("rate-limit-hit")
def exceeds_an_old_published_limit_that_the_exchange_does_not_enforce(script):
    client = logged_on(script)
    burst(script, 520, 3, lambda: working(client))


@spares("rate-limit-hit")
def gets_the_same_numbers_from_other_tables_of_codes(script):
    client = logged_on(script)
    reject_order(client, client.order(), 8)
    client.cancelled(working(client), ExecRestatementReason=9)


@trips("rate-limit-near")
def orders_at_495_a_second(script):
    burst(script, 495, 3.2, logged_on(script).order)


@trips("rate-limit-near")
def its_on_demand_definitions_double_a_rate_of_248_a_second(script):
    client = logged_on(script)
    burst(
        script,
        248,
        3.2,
        lambda: client.define_party(PartyDetailsListReqID=0),
        lambda: client.order(PartyDetailsListReqID=0),
    )


@trips("rate-limit-near")
def cancels_at_990_a_second(script):
    burst(script, 990, 3.2, cancels(logged_on(script)))


@trips("rate-limit-near")
def quotes_at_370_a_second(script):
    burst(script, 370, 3.2, logged_on(script).quote)


@spares("rate-limit-near")
def quotes_at_295_a_second(script):
    burst(script, 295, 3.2, logged_on(script).quote)


@spares("rate-limit-near")
def orders_at_150_a_second_in_the_morning(script):
    burst(script, 150, 6, logged_on(script).order)


@spares("rate-limit-near")
def sends_600_orders_in_half_a_second_and_none_for_the_rest_of_the_window(script):
    client = logged_on(script)
    burst(script, 1200, 0.5, client.order)
    client.idle(5)


@spares("rate-limit-near")
def cancels_at_a_rate_that_only_orders_may_not_reach(script):
    burst(script, 510, 3.2, cancels(logged_on(script)))


@spares("rate-limit-near")
def orders_at_half_the_limit_on_each_of_two_segments(script):
    burst(script, 255, 3.2, *(client.order for client in two_segments(script)))


@spares("rate-limit-near")
def the_flood_is_of_fills(script):
    client = logged_on(script)
    order = working(client, OrderQty=2000)
    burst(script, 600, 3.2, lambda: client.filled(order, 1))

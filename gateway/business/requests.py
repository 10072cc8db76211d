"""Handing a business request to its handler, and turning it down."""

from collections.abc import Callable

from ...protocol.kinds import PARTY_REQUESTS
from ...protocol.values import LIMIT, QUOTE_REJECTED, STOP, STOP_LIMIT
from ..exchange import Exchange
from ..settings import Role
from ..state import Message, Refusal
from ..wire import CATALOG, Fields
from . import instruments, mass, orders, parties, quotes
from .book import definition_of, requester, session_of
from .checks import check_fields, reject

_HANDLERS: dict[str, Callable[[Exchange, Message], None]] = {
    "new-order": orders.new_order,
    "replace": orders.replace,
    "cancel": orders.cancel,
    "order-status": orders.order_status,
    "execution-ack": orders.execution_ack,
    "cross": orders.cross,
    "mass-action": mass.mass_action,
    "mass-status": mass.mass_status,
    "mass-quote": quotes.mass_quote,
    "quote-cancel": quotes.quote_cancel,
    "quote-request": quotes.quote_request,
    "party-definition": parties.define,
    "party-list-request": parties.list_parties,
    "security-definition": instruments.define_instrument,
}
_REFUSALS: dict[str, tuple[int, str, Fields]] = {
    "order-reject": (523, "OrdRejReason", {}),
    "cancel-reject": (535, "CxlRejReason", {}),
    "replace-reject": (536, "CxlRejReason", {}),
    "mass-quote-ack": (545, "QuoteRejectReason", {"QuoteStatus": QUOTE_REJECTED, "NoQuoteEntries": ()}),
    "quote-request-ack": (546, "QuoteRejectReason", {"QuoteStatus": QUOTE_REJECTED}),
    "quote-cancel-ack": (
        563,
        "QuoteRejectReason",
        {"QuoteStatus": QUOTE_REJECTED, "NoQuoteEntries": (), "NoQuoteSets": ()},
    ),
    "mass-action-report": (562, "MassActionRejectReason", {"MassActionResponse": 0, "LastFragment": 1}),
    "security-definition-response": (561, "", {"SecurityResponseType": 5}),
}
"""For each kind of refusal but the BusinessReject: its template, the field for its code, and what else says no."""
_OWN_IDS = ("OrderRequestID", "OrdStatusReqID", "MassStatusReqID", "SecurityReqID", "QuoteID", "QuoteReqID")


def screen(exchange: Exchange, request: Message) -> bool:
    """The checks that a gateway makes before the market sees a request. False if it was turned down."""
    link = request.link
    assert link
    try:
        if link.role is Role.SERVICE and (request.kind not in PARTY_REQUESTS or parties.is_on_demand(request)):
            raise reject(3, "The Service Gateway only registers and lists party details")
        check_fields(exchange, request, link.version)
        if request.kind not in PARTY_REQUESTS:
            parties.check_pairing(request)
    except Refusal as refusal:
        refuse(exchange, request, refusal)
        return False
    if request["SenderID"]:
        request.fields["SenderID"] = request["SenderID"].upper()
    if request["TimeInForce"] == 255:
        request.fields["TimeInForce"] = None
    return True


def handle(exchange: Exchange, request: Message) -> None:
    try:
        _HANDLERS[request.kind](exchange, request)
    except Refusal as refusal:
        refuse(exchange, request, refusal)


def business_reject(request: Message, refusal: Refusal) -> Fields:
    own_id = next((request[name] for name in (*_OWN_IDS, "PartyDetailsListReqID") if request[name] is not None), None)
    values = requester(request) | {"BusinessRejectReason": refusal.code, "Text": refusal.text, "RefTagID": refusal.tag}
    values.update(RefSeqNum=request["SeqNum"], BusinessRejectRefID=own_id)
    values["RefMsgType"] = CATALOG.editions(request.template)[-1].message_type
    if request["ManualOrderIndicator"] not in (0, 1):
        values["ManualOrderIndicator"] = None
    return values


def refuse(exchange: Exchange, request: Message, refusal: Refusal) -> None:
    request.refused = True
    definition = definition_of(request)
    if refusal.kind == "business-reject":
        template, values = 521, business_reject(request, refusal)
    else:
        template, code_field, marks = _REFUSALS[refusal.kind]
        side: Fields = next(iter(request["NoSides"] or ()), {})
        values = request.fields | side | marks | {code_field: refusal.code, "Text": refusal.text}
        values["ExecID"] = str(exchange.next_id())
        if request.order:
            values["OrderID"] = request.order.id
        if request["OrdType"] == STOP:
            values["OrdType"] = STOP_LIMIT
        if request.kind == "cross":
            values.update(OrdType=LIMIT, CrossType=int(request["CrossType"]))
        if request.kind == "mass-quote":
            template = quotes.ack_template(request)
    acknowledged = None if definition is None or definition.refused else definition
    exchange.publish(session_of(request), template, values, acknowledged, request, request.order)

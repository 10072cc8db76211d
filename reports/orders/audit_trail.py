"""Order events in the 54 columns of CME's front-end audit trail for iLink 3. CME has not validated it."""

from collections import deque
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from typing import Any

from ...analyzer.orders.event import OrderEvent
from ...analyzer.state.model import Message
from ...protocol.timing import SECOND
from ...protocol.values import BUY, BY_INSTRUMENT, SELL
from ...sbe.decoder import Lazy
from ..tables.messages_csv import cell

COLUMNS = {
    "Sending Timestamps": "timestamp",
    "Message Direction": "direction",
    "Operator ID": "SenderID",
    "Session ID": "Session",
    "Manual Order Indicator": "ManualOrderIndicator",
    "Message Type": "type",
    "Instrument": "SecurityID",
    "Order Flow ID": "flow",
    "CME Globex Order ID": "OrderID",
    "Client Order ID": "ClOrdID",
    "Order Request ID": "OrderRequestID",
    "Buy/Sell Indicator": "Side",
    "Quantity": "OrderQty",
    "Limit Price": "Price",
    "Stop Price": "StopPx",
    "Order Type": "OrdType",
    "Order Qualifier": "TimeInForce",
    "IFM Flag": "OFMOverride",
    "Display Quantity": "DisplayQty",
    "Minimum Quantity": "MinQty",
    "Country of Origin": "Location",
    "Fill Price": "LastPx",
    "Fill Quantity": "LastQty",
    "Cumulative Quantity": "CumQty",
    "Remaining Quantity": "LeavesQty",
    "Aggressor Flag": "AggressorIndicator",
    "Source of Cancellation": "ExecRestatementReason",
    "Reject Reason": "reject",
    "CME Globex Message ID": "SideTradeID",
    "Cross ID": "CrossID",
    "Quote Request ID": "QuoteReqID",
    "Message Quote ID": "QuoteID",
    "Quote Set ID": "QuoteSetID",
    "Quote Entry ID": "QuoteEntryID",
    "Bid Price": "BidPx",
    "Bid Size": "BidSize",
    "Offer Price": "OfferPx",
    "Offer Size": "OfferSize",
    "Processed Entries": "NoProcessedEntries",
    "Party Details List Request ID": "PartyDetailsListReqID",
    "ListUpdateAction": "ListUpdateAction",
    "Self-Matching Prevention ID": "SelfMatchPreventionID",
    "Self-Match Prevention Instr": "SelfMatchPreventionInstruction",
    "Customer Type Indicator": "CustOrderCapacity",
    "AvgPxGroupID": "AvgPxGroupID",
    "Average Px Ind": "AvgPxIndicator",
    "CmtaGiveUpCD": "CmtaGiveupCD",
    "Origin": "ClearingAccountType",
    "Clearing Trade Price Type": "ClearingTradePriceType",
    "Customer Handling Instr": "CustOrderHandlingInst",
    "Executing Firm ID": "role 1",
    "Account Number": "role 24",
    "Take Up Firm": "role 96",
    "Take up Account": "role 1000",
}
"""Each heading, with the field that feeds it. Those in lower case are worked out here."""

_ORDER, _REPORT, _PARTY = "7-21 30 40", "7-17 19-21 30 40", "40-54"
_FILL, _ADDENDUM, _ENDING = "7-12 22-26 29 30 40", "7-10 21-23 29 40", "7-12 27 30 40"
_MASS_CANCEL, _QUOTE_ACK, _AMENDMENT_REJECT = "7 9 11 12 16 17 21 40", "7 21 28 31-34 39 40", "8-11 28 40"
_ROWS = {
    "new-order": ("D", _ORDER),
    "replace": ("G", _ORDER),
    "cancel": ("F", "7-12 21 40"),
    "cross": ("s", _ORDER),
    "order-ack": ("8--0", _REPORT),
    "replace-ack": ("8--5", _REPORT),
    "cancel-ack": ("8--4", _ENDING),
    "elimination": ("8--C", _ENDING),
    "order-reject": ("8--8", "8-11 28 40"),
    "cancel-reject": ("9--1", _AMENDMENT_REJECT),
    "replace-reject": ("9--2", _AMENDMENT_REJECT),
    "pending-cancel": ("8--6", _REPORT),
    "pending-replace": ("8--E", _REPORT),
    "status-report": ("8--I", _REPORT),
    **dict.fromkeys(("fill", "spread-fill", "leg-fill"), ("8--{OrdStatus}", _FILL)),
    **dict.fromkeys(("addendum", "spread-addendum", "leg-addendum"), ("8--{ExecType}", _ADDENDUM)),
    "business-reject": ("j", "8 21 28 40"),
    "mass-action": ("CA--{MassActionScope}", _MASS_CANCEL),
    "mass-action-report": ("BZ--{MassActionScope}", _MASS_CANCEL),
    "mass-quote": ("i", "7 21 31-38 40"),
    "mass-quote-ack": ("b--{QuoteStatus}", _QUOTE_ACK),
    "quote-cancel": ("Z--{QuoteCancelType}", "7 21 32-34 36 38 40"),
    "quote-cancel-ack": ("b--{QuoteStatus}", _QUOTE_ACK),
    "quote-request": ("R", "7 21 31 40"),
    "quote-request-ack": ("b--{QuoteStatus}", "21 28 31 40"),
    "party-definition": ("CX", _PARTY),
    "party-definition-ack": ("CY", _PARTY),
    "party-list-report": ("CG", _PARTY),
    "order-status": ("H", "8 9 21 40"),
    "mass-status": ("AF", "7 21 40"),
    "execution-ack": ("BN", "7-10 12 21-23 40"),
    "security-definition": ("c", "21 40"),
    "security-definition-response": ("d", "7 21 40"),
}
"""For each kind of message, its Message Type, and the columns that it fills besides the first six."""

_STAND_INS = {"SecurityID": "SecurityGroup", "OrderID": "AffectedOrderID", "TimeInForce": "SideTimeInForce"}
_REJECT_CODES = ("OrdRejReason", "CxlRejReason", "QuoteEntryRejectReason", "QuoteRejectReason")
_QUOTED_SIDES = {BUY: ("BidPx", "BidSize"), SELL: ("OfferPx", "OfferSize")}
_OPERATOR = "role 118"
_ON_DEMAND_REMEMBERED = 8


def _feeds(kind: str) -> list[str | None]:
    spans = [[int(number) for number in span.split("-")] for span in f"1-6 {_ROWS[kind][1]}".split()]
    return [
        feed if any(span[0] <= number <= span[-1] for span in spans) else None
        for number, feed in enumerate(COLUMNS.values(), 1)
    ]


_FEEDS = Lazy(_feeds)
_SECONDS: Lazy[int, str] = Lazy(lambda seconds: f"{datetime.fromtimestamp(seconds, UTC):%Y%m%d-%H:%M:%S}")


def _reject(fields: dict[str, Any]) -> str | None:
    if "BusinessRejectReason" in fields:
        parts, between = (fields["BusinessRejectReason"], fields["BusinessRejectRefID"]), "--"
    else:
        code = next((fields[name] for name in _REJECT_CODES if fields.get(name) is not None), None)
        has_text = code is not None and "ExecID" in fields
        parts, between = (code, fields["Text"] or None if has_text else None), " "
    return between.join(str(part) for part in parts if part is not None) or None


def _row(message: Message, fields: dict[str, Any], flow: str | None = None) -> str:
    kind, identity, sent = message.kind, message.link.session.identity, message["SendingTimeEpoch"]
    values = fields | {
        "timestamp": f"{_SECONDS[sent // SECOND]}.{sent % SECOND:09d}" if sent else None,
        "direction": "TO CME" if message.from_client else "FROM CME",
        "Session": identity and identity[0],
        "type": _ROWS[kind][0].format_map(message),
        "flow": flow,
        "reject": _reject(fields),
    }
    if kind == "quote-cancel":
        values["SecurityID"] = fields.get("SecurityID") if fields["QuoteCancelType"] == BY_INSTRUMENT else None
    else:
        values |= {
            name: fields[other] for name, other in _STAND_INS.items() if other in fields and not fields.get(name)
        }
    if kind == "mass-quote" and fields.get("Side") in _QUOTED_SIDES:
        values.update(zip(_QUOTED_SIDES[fields["Side"]], (fields["Price"], fields["OrderQty"]), strict=True))
    for role in fields.get("NoPartyDetails", ()):
        values.setdefault(f"role {role['PartyDetailRole']}", role["PartyDetailID"])
    values.setdefault("SenderID", values.get(_OPERATOR))
    return ",".join([cell(values.get(feed)) if feed else "" for feed in _FEEDS[kind]]) + "\r\n"


def audit_trail_rows(events: Iterable[OrderEvent]) -> Iterator[str]:
    """Party details are written once, at the latest before the first row that uses them."""
    registered: set[tuple[int, int]] = set()
    on_demand: deque[tuple[int, int]] = deque(maxlen=_ON_DEMAND_REMEMBERED)
    yield ",".join(COLUMNS) + "\r\n"
    last, entry, fields = None, None, {}
    for event in events:
        message = event.message
        if event.party and (message.from_client or event.party_id):
            definition = event.party.messages[0]
            written, key = registered if event.party_id else on_demand, (definition.serial, definition.time_ns)
            if key not in written:
                (registered.add if event.party_id else on_demand.append)(key)
                yield _row(definition, definition.fields)
        is_other_side = message is last and message.kind == "mass-quote" and event.entry == entry
        if message.kind == "party-definition" or is_other_side:
            continue
        fields = fields if message is last else message.fields
        last, entry = message, event.entry
        yield _row(message, fields | fields[entry[0]][entry[1]] if entry else fields, event.ids.flow)

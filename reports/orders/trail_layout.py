"""The 54 columns of CME's front-end audit trail for iLink 3, and which of them each kind of message fills."""

from ...sbe.decoder import Lazy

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


def _feeds(kind: str) -> list[str | None]:
    spans = [[int(number) for number in span.split("-")] for span in f"1-6 {_ROWS[kind][1]}".split()]
    return [
        feed if any(span[0] <= number <= span[-1] for span in spans) else None
        for number, feed in enumerate(COLUMNS.values(), 1)
    ]


FEEDS = Lazy(_feeds)
"""For a kind of message, what feeds each column; None where it stays empty."""
TYPES = {kind: type for kind, (type, _) in _ROWS.items()}

"""What to change, for each code with which CME refuses something."""


def _table(by_codes: dict[tuple[int, ...], str]) -> dict[int, str]:
    return {code: advice for codes, advice in by_codes.items() for code in codes}


_NEW_UUID = "Negotiate a UUID above the last one accepted, such as the microsecond time, and use it in every message."
_TIMESTAMP = (
    "Set RequestTimestamp to the current time in nanoseconds as each request is sent, and synchronise the clock."
)
_SPLIT = "Write each message with one call, and keep each packet's messages within 1420 bytes."

_LOGON_REJECTS = _table(
    {
        (0,): "Check the key pair and the signed text with --keys, and that the key belongs to this Session and Firm.",
        (2, 8): _NEW_UUID,
        (3, 9): _TIMESTAMP,
        (4,): "Put the 32 raw bytes of the HMAC-SHA256 digest into HMACSignature.",
        (5, 6, 7, 12, 13, 14): "Send AccessKeyID, Session and Firm as CME issued them, padded with NUL bytes.",
        (10,): "Connect to the port that CME assigned to this Session and Firm.",
        (11, 21): "Send a KeepAliveInterval that CME allows, in milliseconds, such as 30000.",
        (16, 17): _SPLIT,
        (18, 19, 20, 23, 24, 25): "Fill TradingSystemName, TradingSystemVersion and TradingSystemVendor with printable "
        "ASCII, padded with NUL bytes.",
        (22,): "Set NextSeqNo to 1 for a new UUID, and to the next unused number when resuming one.",
        (27,): "Log on to the primary gateway before the backup.",
        (28,): "On the backup gateway send Establish alone, with the primary connection's UUID.",
    }
)
_TERMINATES = _table(
    {
        (1,): "Send Establish as soon as the NegotiationResponse has come.",
        (2, 3): "Send Negotiate, then Establish, and nothing else until the EstablishmentAck has come.",
        (4, 6): "Log on once, on one connection to each gateway, and terminate that before logging on again.",
        (5, 7): "Wait for the answer to a logon request before repeating it.",
        (8,): "Stop retrying a refused logon, correct what its reject names, and ask CME to open the port again.",
        (10, 11, 12, 21): "Start at 1 under a new UUID, carry the count on when resuming one, and send NextSeqNo 0 on "
        "a backup connection. If the count is lost, negotiate a new UUID.",
        (13, 15): _NEW_UUID,
        (14, 16): _TIMESTAMP,
        (17,): "Set ErrorCodes in every Terminate; 0 is a normal end.",
        (18,): "Begin each frame with its whole length as a little-endian uint16, and then the bytes FE CA.",
        (19,): "Encode with a schema version that CME supports, and write the header of every group, empty ones too.",
        (20,): "Send a Sequence whenever nothing has gone out for an interval, and look for what stalled the process.",
        (22,): "Set KeepAliveIntervalLapsed to 0 or 1 in every Sequence.",
        (24,): "Send one Terminate, and then wait for CME's.",
        (28, 29): _SPLIT,
    }
)
_RETRANSMIT_REJECTS = _table(
    {
        (1, 6): "Put the current UUID in UUID. Leave LastUUID null, or name an earlier UUID of this week, or 0.",
        (4, 7): _TIMESTAMP,
        (9,): "Set MsgCount to at most 2500, or to 0 for whatever is available.",
    }
)
_BUSINESS_REJECTS = _table(
    {
        (1,): "Register the party details on the Service Gateway each week before quoting their id.",
        (
            3,
        ): "Send only the messages that this market and gateway take; the Service Gateway takes party requests alone.",
        (5,): "Fill the field that RefTagID or the reject's text names.",
        (100, 115): "Give the field that RefTagID or the reject's text names a value that CME allows.",
        (101,): "Send only ASCII 32 to 126 in the field that RefTagID names, padded with NUL bytes.",
        (108,): "Register each definition under an id that the firm has not used this week.",
        (109,): _TERMINATES[19],
        (110,): "Give each entry of a repeating group once.",
        (111,): "Reuse registered definitions, or send them on demand: a firm may register 2500 a week.",
        (118, 127, 128): "Ask either for one firm's definitions or for a list of ids.",
        (119,): "Find what makes the client send the same order over and over.",
        (
            121,
            123,
            129,
        ): "Follow each on-demand definition at once with its request, both with PartyDetailsListReqID 0.",
        (124, 125, 126): "Wait for the last report of a status or list request before sending more.",
        (130, 132): "Send the buy side first, with party details that name one executing firm on both sides.",
        (131,): "Send business messages only to a gateway whose FaultToleranceIndicator is 1.",
        (133,): "Give each new order a ClOrdID that no working order has.",
        (134, 135): "Copy OrderID, ClOrdID, SecExecID, LastPx, LastQty, SecurityID and Side from the fill.",
        (136,): "Leave Price null on an eFix order.",
        (141, 142, 143): "Write another session's Session and Firm in OrigOrderUser, or leave it empty for your own.",
        (144,): "Block another session's quotes only with a cancel by group or of all quotes.",
    }
)
_ORDER_REJECTS = _table(
    {
        (1011,): "Correct the field that the reject's text names.",
        (1012,): "Send a price above zero for this instrument.",
        (1013, 2311): "Use an OrdType, TimeInForce and ExecInst that this instrument takes.",
        (2019, 7028): "Set ExpireDate to the current trading day or later.",
        (2051,): "Repeat the order's own Side in every cancel and replace.",
        (2058, 2059): "Put the limit at or beyond the trigger: above it for a buy, and below it for a sell.",
        (2101,): "Repeat the OFMOverride of the order's first replace in every later one.",
        (2115, 5003, 5004, 5005, 5006): "Keep to the minimum, maximum and increment in the instrument's definition.",
        (5011,): "Send Only Best orders as day orders.",
        (7613,): "Keep DisplayQty at or above MinQty.",
    }
)
_BY_KIND = {
    "negotiation-reject": _LOGON_REJECTS,
    "establishment-reject": _LOGON_REJECTS,
    "terminate": _TERMINATES,
    "retransmit-reject": _RETRANSMIT_REJECTS,
    "business-reject": _BUSINESS_REJECTS,
    "order-reject": _ORDER_REJECTS,
    "cancel-reject": _ORDER_REJECTS,
    "replace-reject": _ORDER_REJECTS,
}


def advice_for(kind: str, code: int) -> str:
    """Empty where the rule's own advice fits."""
    return _BY_KIND[kind].get(code, "")

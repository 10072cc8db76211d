"""CME's reject and Terminate codes in words, and whose doing each one is."""

from enum import Enum
from typing import NamedTuple


class Cause(Enum):
    CLIENT = "client"
    UNCLEAR = "unclear"
    """It may be the client, but just as well the network, the set-up or a failover."""
    ELSEWHERE = "elsewhere"
    RATE = "rate"


class Code(NamedTuple):
    words: str
    cause: Cause


def _table(**by_cause: dict[int, str]) -> dict[int, Code]:
    return {code: Code(words, Cause(cause)) for cause, codes in by_cause.items() for code, words in codes.items()}


LOGON_REJECTS = _table(
    client={
        0: "the signature or the identity was not accepted",
        2: "the UUID is not above the last one, or is out of range",
        3: "the timestamp is stale, or not above the last one",
        4: "the signature is empty",
        5: "AccessKeyID is empty",
        6: "Session is empty",
        7: "Firm is empty",
        8: "the UUID is null",
        9: "the timestamp is null",
        11: "KeepAliveInterval is out of range",
        12: "AccessKeyID is not printable",
        13: "Session is not printable",
        14: "Firm is not printable",
        18: "TradingSystemName is missing",
        19: "TradingSystemVersion is missing",
        20: "TradingSystemVendor is missing",
        21: "KeepAliveInterval is missing",
        22: "NextSeqNo is missing",
        23: "TradingSystemName is not printable",
        24: "TradingSystemVersion is not printable",
        25: "TradingSystemVendor is not printable",
        28: "Negotiate went to the backup gateway while the primary was established",
    },
    unclear={
        10: "this Session and Firm may not use this port",
        16: "queued split messages were dropped at a disconnect",
        17: "the queue of split messages is full",
        27: "the backup gateway was used before the primary",
    },
    elsewhere={1: "CME's authentication service timed out"},
    rate={15: "too many messages"},
)
NEGOTIATE_ON_BACKUP = 28

TERMINATES = _table(
    client={
        1: "no Establish came within 60 seconds of the NegotiationResponse",
        2: "a message came before Negotiate",
        3: "a message came before Establish",
        4: "Negotiate was repeated",
        5: "a Negotiate was still pending",
        6: "Establish was repeated",
        7: "an Establish was still pending",
        8: "the port was closed after repeated bad logons",
        10: "NextSeqNo is too low, is not 1 at the start of the week, or is not 0 on a backup connection",
        11: "SeqNum is too low, does not start at 1, or is out of range",
        12: "the last sequence number is wrong",
        13: "the UUID is wrong",
        14: "the timestamp is wrong",
        15: "the UUID is null",
        16: "the timestamp is null",
        17: "the error code is null",
        18: "the framing header is wrong",
        19: "a message could not be decoded",
        20: "the other side stayed silent",
        21: "NextSeqNo is null",
        22: "KeepAliveIntervalLapsed is null",
        24: "a Terminate was already pending",
    },
    unclear={28: "queued split messages were dropped", 29: "the queue of split messages is full"},
    elsewhere={
        0: "a normal end",
        23: "another reason",
        25: "a code that CME no longer uses",
        26: "the backup was closed because the primary connection ended",
        27: "a code that CME no longer uses",
    },
    rate={9: "too many messages"},
)
SILENT_PEER = 20

RETRANSMIT_REJECTS = _table(
    client={
        0: "the range goes beyond what exists",
        1: "the UUID is unknown, or is not the client's",
        2: "it asks for too many messages",
        3: "a replay is already running",
        4: "the timestamp is wrong",
        5: "FromSeqNo is wrong",
        6: "the UUID is null",
        7: "the timestamp is null",
        8: "FromSeqNo is null",
        9: "MsgCount is null",
    }
)
ALREADY_REPLAYING = 3

BUSINESS_REJECTS = _table(
    client={
        1: "the party details id is unknown",
        3: "this message type is not supported here",
        5: "a required field is missing",
        100: "a value is out of range",
        101: "a value is badly formatted",
        108: "the party details id is already in use",
        109: "the message could not be decoded",
        110: "a group entry is repeated",
        111: "there are too many party definitions",
        115: "an enum value is not supported",
        118: "there are too many requesting parties",
        119: "the threshold for duplicate orders was passed",
        121: "the on-demand definition and its message have different ids",
        123: "an on-demand definition was not followed by its message",
        124: "too many mass status requests are open",
        125: "too many status requests are open",
        126: "too many party list requests are open",
        127: "the party list request names neither a firm nor ids",
        128: "the party list request names both a firm and ids",
        129: "the on-demand pair is broken",
        130: "the sides of the cross name different firms",
        131: "the message went to the backup gateway",
        132: "the cross does not have its buy side first",
        133: "the ClOrdID belongs to a working order",
        134: "the execution acknowledgement does not match its fill",
        135: "the execution acknowledgement does not match its fill",
        136: "an eFix order has a price",
        141: "the on-behalf request is invalid",
        142: "the on-behalf request names its own sender",
        143: "the on-behalf request is invalid",
        144: "quotes cannot be blocked by instrument or quote set",
    },
    elsewhere={
        0: "another reason",
        2: "the security is unknown",
        102: "the kill switch is on",
        116: "the order was not found",
        120: "its party definition was rejected",
        122: "its business message was rejected",
        137: "it was still queued at a disconnect",
        139: "the order is too large",
        145: "quoting is blocked",
        **dict.fromkeys((6, 105, 106, 140, 147), "not authorised"),
        **dict.fromkeys((103, 104, 107, 113), "a risk control"),
        **dict.fromkeys((112, 114, 117, 138), "a fault on CME's side"),
        **dict.fromkeys((146, 148), "cancel on behalf is not available"),
    },
    rate={8: "too many messages"},
)

ORDER_REJECTS = _table(
    client={
        1011: "a field is wrong",
        1012: "the price is not above zero",
        1013: "the order qualifier is not valid",
        2051: "the side is not the order's",
        2058: "a buy stop limit is priced below its trigger",
        2059: "a sell stop limit is priced above its trigger",
        2115: "the quantity is out of range",
        2311: "the order type is not allowed",
        7613: "DisplayQty is below MinQty",
        **dict.fromkeys((2019, 7028), "the expiry date has passed"),
        **dict.fromkeys((5003, 5004, 5005, 5006), "a size breaks the instrument's minimum or increment"),
    },
    unclear={2101: "in-flight mitigation was changed", 5011: "an Only Best order is GTC or GTD"},
    elsewhere={2046: "DisplayQty is above the order's quantity, or above what a fill has left of it"},
)
ORDER_REJECT_FIELDS = {
    "order-reject": "OrdRejReason",
    "cancel-reject": "CxlRejReason",
    "replace-reject": "CxlRejReason",
}
"""Apart from `CODE_FIELDS`, since most of CME's reasons are about the market and are not listed here."""

CODE_FIELDS = {
    "negotiation-reject": ("ErrorCodes", LOGON_REJECTS),
    "establishment-reject": ("ErrorCodes", LOGON_REJECTS),
    "terminate": ("ErrorCodes", TERMINATES),
    "retransmit-reject": ("ErrorCodes", RETRANSMIT_REJECTS),
    "business-reject": ("BusinessRejectReason", BUSINESS_REJECTS),
}
"""For each kind of message that carries a code: the field, and the table to read it by."""
UNLISTED = Code("a code that is not on record", Cause.ELSEWHERE)

QUOTE_REJECTS = _table(elsewhere={2: "the market is closed", 98: "market maker protection"})
"""QuoteRejectReason and QuoteEntryRejectReason."""
CANCEL_CAUSES = {
    8: "by the exchange",
    9: "no longer the best price",
    100: "cancel on disconnect",
    103: "self-match prevention, oldest order",
    104: "a credit control",
    105: "from FirmSoft",
    106: "from the risk management API",
    107: "self-match prevention, newest order",
    108: "the rest is below the minimum size",
    109: "the cross was cancelled",
    110: "the contract expired",
    111: "a system cancel",
}
"""ExecRestatementReason."""
QUOTE_CANCEL_CAUSES = {
    "A": "cancel on disconnect",
    "B": "a logoff, or the messaging threshold",
    "C": "CME cancelled all quotes",
    "D": "CME cancelled the group",
    "E": "the market's state changed",
    "F": "market maker protection",
    "H": "self-trade prevention",
}
"""UnsolicitedCancelType."""

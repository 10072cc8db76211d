"""Why a message rejects or cancels, or what it is aimed at, in words."""

from collections.abc import Callable, Mapping

from ...protocol import codes
from ...protocol.values import QUOTE_REJECTED, SOLICITED
from ..state.model import Message
from .event import Reason

NOT_ASKED = Reason("not asked for, and no reason given", unsolicited=True)
REQUEST_UNSEEN = Reason("no request for it is in the capture")
QUOTE_WITHDRAWN = Reason("withdraws the quote")

_QUOTE_STATUSES = {1: "by instrument", 3: "by group", 4: "all quotes", 100: "by quote set"}
_ORDER_STATUSES = {
    "0": "new",
    "1": "partly filled",
    "2": "filled",
    "4": "cancelled",
    "5": "replaced",
    "6": "pending cancel",
    "8": "rejected",
    "C": "expired",
    "E": "pending replace",
    "U": "not found",
}
_ADDENDA = {"G": Reason("correction"), "H": Reason("bust")}
_TARGETS = {1: "instrument {SecurityID}", 7: "all orders", 9: "segment {MarketSegmentID}", 10: "group {SecurityGroup}"}
_NARROWED = {100: "the operator's", 101: "the account's"}
_REQUEST_REJECTED = 5
_TRADE_ANSWERS = {1: Reason("trade accepted"), 2: Reason("trade refused")}


def _coded(code: object, words: str | None, text: str = "", rejects: bool = False) -> Reason:
    """Where the code is not on record, the exchange's own text stands in for the words."""
    if words is None:
        words, text = text or "no reason given", ""
    return Reason(words if code is None else f"{words} (code {code})", text, rejects, not rejects)


def _rejection(field: str, table: Mapping[int, codes.Code]) -> Callable[[Message], Reason]:
    def reason(message: Message) -> Reason:
        listed = table.get(code := message[field])
        return _coded(code, listed and listed.words, message["Text"] or "", rejects=True)

    return reason


def entry_rejection(code: int) -> Reason:
    listed = codes.QUOTE_REJECTS.get(code)
    return _coded(code, listed.words if listed else "entry rejected", rejects=True)


def _on_behalf(message: Message) -> Reason | None:
    """Both sessions get the acknowledgement, and it is unsolicited for the owner."""
    if not (owner := message["OrigOrderUser"]):
        return None
    agent, own = message["CancelText"], "".join(message.link.session.identity or ())
    if (agent or own) == owner:
        return None
    if message.from_client or own == agent or (own and own != owner):
        return Reason(f"on behalf of {owner}")
    return Reason(f"by {agent or 'another session'} on behalf of {owner}", unsolicited=bool(own))


def _aimed(words: str, message: Message) -> Reason:
    on_behalf = _on_behalf(message)
    return on_behalf._replace(text=words) if on_behalf else Reason(words)


def _cancel_ack(message: Message) -> Reason | None:
    code = message["ExecRestatementReason"]
    return _on_behalf(message) or (None if code is None else _coded(code, codes.CANCEL_CAUSES.get(code, "by CME")))


_quote_rejection = _rejection("QuoteRejectReason", codes.QUOTE_REJECTS)


def _quote_ack(message: Message) -> Reason | None:
    return _quote_rejection(message) if message["QuoteStatus"] == QUOTE_REJECTED else None


def _quote_cancel(message: Message) -> Reason:
    return _aimed(_QUOTE_STATUSES.get(message["QuoteCancelType"], "an unknown kind of cancel"), message)


def _quote_cancel_ack(message: Message) -> Reason:
    scope = " ".join(filter(None, (_QUOTE_STATUSES.get(message["QuoteStatus"]), message["CancelledSymbol"])))
    if (code := message["UnsolicitedCancelType"]) not in SOLICITED:
        return _on_behalf(message) or _coded(code, codes.QUOTE_CANCEL_CAUSES.get(code, "by CME"), scope)
    return _quote_ack(message) or _aimed(scope or "cancelled", message)


def _mass_action(message: Message) -> Reason:
    if message["MassActionResponse"] == 0:
        return _coded(message["MassActionRejectReason"], "mass cancel rejected", rejects=True)
    target = _TARGETS.get(message["MassActionScope"], "scope {MassActionScope}").format_map(message)
    whose = _NARROWED.get(message["MassCancelRequestType"])
    return _aimed(f"mass cancel of {target}" + (f", only {whose}" if whose else ""), message)


def _status(message: Message) -> Reason:
    return Reason(_ORDER_STATUSES.get(message["OrdStatus"], "an unknown status"), message["Text"] or "")


def _definition_response(message: Message) -> Reason | None:
    is_rejected = message["SecurityResponseType"] == _REQUEST_REJECTED
    return _coded(None, None, message["Text"] or "", rejects=True) if is_rejected else None


REASONS: dict[str, Callable[[Message], Reason | None]] = {
    **{kind: _rejection(field, codes.ORDER_REJECTS) for kind, field in codes.ORDER_REJECT_FIELDS.items()},
    **dict.fromkeys(("addendum", "spread-addendum", "leg-addendum"), lambda message: _ADDENDA.get(message["ExecType"])),
    "business-reject": _rejection("BusinessRejectReason", codes.BUSINESS_REJECTS),
    "cancel": _on_behalf,
    "cancel-ack": _cancel_ack,
    "execution-ack": lambda message: _TRADE_ANSWERS.get(message["ExecAckStatus"]),
    "mass-action": _mass_action,
    "mass-action-report": _mass_action,
    "mass-quote-ack": _quote_ack,
    "quote-request-ack": _quote_ack,
    "quote-cancel": _quote_cancel,
    "quote-cancel-ack": _quote_cancel_ack,
    "security-definition-response": _definition_response,
    "status-report": _status,
}

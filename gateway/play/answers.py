"""Answering a request as a step says: with a refusal, or with values that the exchange is free to choose."""

from typing import Any

from ...protocol.kinds import LOGONS
from ...protocol.timing import ESTABLISH_WITHIN_NS
from ...rules.matcher.plan import Atom
from ...sbe.encoder import encode
from ..business import requests
from ..exchange import Exchange
from ..session import endings, intake, logon, replay
from ..state import Message, Refusal, Stage
from ..wire import CATALOG
from .attempt import Attempt, answering_kinds, conditions_on

_REASON = "Refused as a step of the test"
_MARKET_CLOSED, _OTHER = 1003, 23
_REFUSALS = {
    "negotiation-reject": 27,
    "establishment-reject": 27,
    "terminate": _OTHER,
    "retransmit-reject": 0,
    "business-reject": 0,
    "order-reject": _MARKET_CLOSED,
    "cancel-reject": _MARKET_CLOSED,
    "replace-reject": _MARKET_CLOSED,
}
"""The kinds of message that always say no, each with its usual code."""
_VERDICTS = {
    "mass-quote-ack": ("QuoteStatus", (0,), _MARKET_CLOSED),
    "quote-request-ack": ("QuoteStatus", (0,), _MARKET_CLOSED),
    "quote-cancel-ack": ("QuoteStatus", (1, 3, 4, 100), _MARKET_CLOSED),
    "mass-action-report": ("MassActionResponse", (1,), 99),
    "security-definition-response": ("SecurityResponseType", (1, 2), 0),
}
"""The kinds that say yes or no: the field that does, its values for yes, and the usual code for no."""
_FREE: dict[str, tuple[Any, ...]] = {
    "SplitMsg": (0, 1, 2),
    "Currency": ("USD", "EUR"),
    "Text": (_REASON,),
    "Reason": (_REASON,),
    "DelayToTime": (3000,),
    **dict.fromkeys(("ErrorCodes", "BusinessRejectReason", "OrdRejReason", "CxlRejReason", "QuoteRejectReason"), ()),
    **dict.fromkeys(("MassActionRejectReason", "ExecRestatementReason", "SecurityResponseType", "RefTagID"), ()),
    **dict.fromkeys(("KeepAliveIntervalLapsed", "AggressorIndicator", "PriorityIndicator", "DelayDuration"), ()),
    **dict.fromkeys(("Symbol", "SecurityType", "TrdType", "SecretKeySecureIDExpiration"), ()),
}
"""The fields that a step may dictate, with values to try. The rest follow from what the client did."""


def fits(template: int, name: str, value: Any) -> bool:
    try:
        encode(CATALOG.editions(template)[-1], CATALOG.newest, {name: value})
    except (ValueError, TypeError):
        return False
    return True


def dictate(attempt: Attempt, atom: Atom, message: Message) -> None:
    if message.kind not in atom.kinds:
        return
    for name in dict.fromkeys(each.fact for each in conditions_on(atom, *_FREE)):
        value = attempt.choose(atom, name, message[name], *_FREE[name])
        if fits(message.template, name, value) and (name != "SecurityResponseType" or message[name] == 1):
            message.fields[name] = value
    if message["SplitMsg"] is not None:
        message.fields.setdefault("DelayToTime", _FREE["DelayToTime"][0])


def _refusal(attempt: Attempt, atom: Atom, request: Message) -> Refusal | None:
    kinds = answering_kinds(atom, request)
    kind = kinds[0]
    if request.kind != "terminate" and all(each in _REFUSALS for each in kinds):
        return Refusal(kind, _REFUSALS[kind], _REASON)
    if len(atom.kinds) == 1 and kind in _VERDICTS:
        name, accepting, code = _VERDICTS[kind]
        is_protected = request.session and request.session.protected  # That refusal needs no help.
        if not is_protected and not any(attempt.allows(atom, name, each) for each in accepting):
            return Refusal(kind, code, _REASON)
    return None


def answer(exchange: Exchange, attempt: Attempt, atom: Atom, request: Message) -> None:
    refusal, link = _refusal(attempt, atom, request), request.link
    if refusal is None or link is None:
        intake.act_on(exchange, request)
    elif request.kind == "retransmit-request":
        replay.reject_request(exchange, request, refusal.code, refusal.text)
    elif request.kind not in LOGONS:
        requests.refuse(exchange, request, refusal)
    elif refusal.kind != "terminate":
        logon.reject_logon(exchange, request, refusal.code, refusal.text)
    else:
        endings.terminate(exchange, link, refusal.code, refusal.text, request)
        # AutoCert+ lets the client log on again on the same connection.
        link.stage, link.owes_terminate, link.due = Stage.CONNECTED, True, exchange.now + ESTABLISH_WITHIN_NS

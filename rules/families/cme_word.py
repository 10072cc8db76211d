"""Business rejects, order rejects and rate limits."""

from ...analyzer.capture.packet import FILE
from ...analyzer.state.model import Message
from ...protocol.codes import BUSINESS_REJECTS, CODE_FIELDS, ORDER_REJECT_FIELDS, ORDER_REJECTS, UNLISTED, Cause
from ...protocol.limits import RATE_CLASS_OF, RATE_WINDOW_SECONDS, RATES
from ...protocol.timing import SECOND
from ..family import Family, client_business
from ..judge import Judge
from ..rule import ERROR, WARNING
from .logon import code_in_words
from .remedies import advice_for

family = Family("CME's own word")

BUSINESS_REJECT = family.rule(
    "business-reject",
    ERROR,
    what="CME answers with a BusinessReject whose reason lays the fault with the client. Rejects for permissions, "
    "risk limits or the state of the market are not findings.",
    why="The request was not carried out.",
    fix="Correct what the reason names; RefSeqNum and RefTagID in the reject point to the message and the field.",
    source="CME Client Systems Wiki: Business Reject",
    refusal=True,
    cites_request=True,
)
_ABOUT_A_PAIR = (121, 123, 129)
_ACCEPTED = "a request that CME accepts"


@family.after("business-reject")
def _rejected(judge: Judge, message: Message) -> None:
    reason, number, request = message["BusinessRejectReason"], message["RefSeqNum"], message.request
    words, cause = BUSINESS_REJECTS.get(reason, UNLISTED)
    if cause is not Cause.CLIENT or message.repeat:
        return
    memory, last = judge.memory(message.link), judge.memory(message.link).last_error
    if number is None:
        explained = last is not None and not message.link.outlasts(1, last.events[0], message)
    else:
        neighbours = (number - 1, number + 1) if reason in _ABOUT_A_PAIR else ()
        explained = not memory.faulty_numbers.keys().isdisjoint((number, *neighbours))
    if not explained:
        actual = code_in_words(message, reason, words) + (f", for SeqNum {number}" if number is not None else "")
        advice = advice_for(message.kind, reason)
        judge.report(BUSINESS_REJECT, message, _ACCEPTED, actual, request, topic=str(reason), advice=advice)


ORDER_REJECTED = family.rule(
    "order-rejected",
    ERROR,
    what="CME rejects an order, a cancel or a replace for something wrong in the request itself. Rejects for the state "
    "of the market, price bands, risk limits or an order that is gone are not findings.",
    why="The request was not carried out, and the same request will be rejected again.",
    fix="Correct what the reason and the reject's text name.",
    source="CME Client Systems Wiki: order reject codes",
    refusal=True,
    cites_request=True,
)
_REQUESTS = {"order-reject": ("new-order", "cross"), "cancel-reject": ("cancel",), "replace-reject": ("replace",)}


def _refused_request(reject: Message) -> Message | None:
    """Nothing makes an OrderRequestID unique, so the order must fit too. A cross has no ClOrdID of its own."""
    kinds, request_id, clordid = _REQUESTS[reject.kind], reject["OrderRequestID"], reject["ClOrdID"]
    nearest = None
    for each in reversed(reject.link.session.recent):
        if each.kind in kinds and (each["ClOrdID"] in (clordid, None) or (each.order and each.order is reject.order)):
            if each["OrderRequestID"] == request_id:
                return each
            nearest = nearest or (each if each.kind != "cross" else None)
    return nearest


@family.after(*ORDER_REJECT_FIELDS)
def _order_rejected(judge: Judge, message: Message) -> None:
    reason = message[ORDER_REJECT_FIELDS[message.kind]]
    words, cause = ORDER_REJECTS.get(reason, UNLISTED)
    if cause is Cause.ELSEWHERE or message.repeat:
        return
    request = _refused_request(message)
    if request and request.seq in judge.memory(message.link).faulty_numbers:
        return
    actual, advice = code_in_words(message, reason, words), advice_for(message.kind, reason)
    severity = ERROR if cause is Cause.CLIENT else WARNING
    judge.report(
        ORDER_REJECTED, message, _ACCEPTED, actual, request, topic=str(reason), severity=severity, advice=advice
    )


RATE_LIMIT_HIT = family.rule(
    "rate-limit-hit",
    ERROR,
    what="CME rejects a message, refuses a logon or terminates the session for sending too many messages.",
    why="Cancels are refused along with the rest, and going on ends in a disconnect.",
    fix="Throttle each class of message below CME's limit, counting on-demand party definitions too.",
    source="CME Client Systems Wiki: Messaging Controls",
    refusal=True,
)


@family.after("business-reject", "terminate", "negotiation-reject", "establishment-reject")
def _throttled(judge: Judge, message: Message) -> None:
    field, codes = CODE_FIELDS[message.kind]
    words, cause = codes.get(message[field], UNLISTED)
    if cause is Cause.RATE and not message.from_client and not message.repeat:
        judge.report(
            RATE_LIMIT_HIT, message, "a rate within CME's limits", code_in_words(message, message[field], words)
        )


RATE_LIMIT_NEAR = family.rule(
    "rate-limit-near",
    WARNING,
    what="In a three-second window the client sends more than 80% of what CME allows: 1000 cancels a second, 375 "
    "quote messages, or 500 other business messages.",
    why="CME rejects what exceeds the limit. The figures change over time, so only CME's own reject is an error.",
    fix="Throttle the client, or spread the flow over more sessions.",
    source="CME Client Systems Wiki: Messaging Controls",
)
_WINDOW_NS = RATE_WINDOW_SECONDS * SECOND
_PER_SECOND = {name: rate.accepted for name, rate in RATES.items()}
_NEAR = {name: limit * RATE_WINDOW_SECONDS * 8 // 10 + 1 for name, limit in _PER_SECOND.items()}


@family.after(client_business)
def _rate(judge: Judge, message: Message) -> None:
    name = RATE_CLASS_OF.get(message.shape.kind, "business messages")
    windows = (judge.memories.get(message.link) or judge.memory(message.link)).rate_windows
    window = windows.get(name)
    if window is None or message.at >= window[0]:
        windows[name] = [message.at + _WINDOW_NS, _NEAR[name] - 1]
        return
    window[1] -= 1
    if not window[1] and not message.segment[FILE].untimed:
        expected = f"well under {_PER_SECOND[name] * RATE_WINDOW_SECONDS} {name} in {RATE_WINDOW_SECONDS} s"
        judge.report(RATE_LIMIT_NEAR, message, expected, f"{_NEAR[name]} and counting", topic=name)

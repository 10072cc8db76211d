"""Finding the client's request that each of the exchange's messages answers."""

from collections.abc import Hashable
from itertools import islice

from ..message import picks
from .model import Message
from .orders import Order

MAX_REQUESTS = 400_000

_ECHOED_FIELD = {
    "mass-quote": "QuoteID",
    "quote-cancel": "QuoteID",
    "mass-action": "OrderRequestID",
    "mass-status": "MassStatusReqID",
    "order-status": "OrdStatusReqID",
    "quote-request": "QuoteReqID",
    "security-definition": "SecurityReqID",
    "party-definition": "PartyDetailsListReqID",
    "cross": "CrossID",
    "retransmit-request": "FromSeqNo",
}
_ANSWERS = {
    "mass-quote-ack": ("mass-quote",),
    "quote-cancel-ack": ("quote-cancel",),
    "mass-action-report": ("mass-action",),
    "status-report": ("mass-status", "order-status"),
    "quote-request-ack": ("quote-request",),
    "security-definition-response": ("security-definition",),
    "party-definition-ack": ("party-definition",),
    "retransmission": ("retransmit-request",),
}
_AMENDMENTS = ("replace", "cancel")
_AMENDMENT_ANSWERS = {f"{kind}-{answer}": kind for kind in _AMENDMENTS for answer in ("ack", "reject")}
_IN_FLIGHT = 16
_QUOTE_REPORTS = ("fill", "spread-fill", "addendum", "spread-addendum")
_REFERENCES = ("OrderRequestID", "SecurityReqID", "CrossID", "QuoteID", "MassStatusReqID", "OrdStatusReqID")
_QUOTE_FILL = picks("SecurityID", "ClOrdID")


class Pairing:
    """Keys are scoped by Session and Firm, so that an answer after a failover still finds its request."""

    def __init__(self) -> None:
        self._requests: dict[Hashable, Message] = {}
        self._amendments: dict[Order | None, list[Message]] = {}
        self._quotes: dict[Hashable, dict[tuple[int, ...], Message]] = {}

    def request(self, message: Message) -> None:
        session, kind = message.link.session, message.shape.kind
        scope = session.identity or session
        if message.order and kind in _AMENDMENTS:
            self._amendments[message.order] = [*self._amendments.get(message.order, ())[-_IN_FLIGHT:], message]
            if len(self._amendments) > MAX_REQUESTS:
                self._amendments.clear()
        if kind not in _ECHOED_FIELD:
            return
        self._requests[scope, kind, message[_ECHOED_FIELD[kind]]] = message
        if kind == "mass-quote":
            quotes = self._quotes.setdefault(scope, {})
            if len(quotes) > MAX_REQUESTS:
                quotes.clear()
            quotes.update(dict.fromkeys(message.entries("NoQuoteEntries", "QuoteEntryID", "SecurityID"), message))
        if len(self._requests) > MAX_REQUESTS:
            self._requests = dict(islice(self._requests.items(), MAX_REQUESTS // 2, None))

    def answer(self, message: Message) -> None:
        session, kind = message.link.session, message.shape.kind
        scope = session.identity or session
        if message.order in self._amendments and kind in _AMENDMENT_ANSWERS:
            message.request = self._amendment(message, _AMENDMENT_ANSWERS[kind])
        elif kind in _ANSWERS:
            found = (self._requests.get((scope, asked, message[_ECHOED_FIELD[asked]])) for asked in _ANSWERS[kind])
            message.request = next(filter(None, found), None)
        elif kind in _QUOTE_REPORTS and message.order is None:
            security, clordid = _QUOTE_FILL[message.shape](message.raw)
            if clordid and clordid.isdecimal():  # A fill on a quote has its QuoteEntryID as ClOrdID.
                message.request = self._quotes.get(scope, {}).get((int(clordid), security))

    def _amendment(self, answer: Message, kind: str) -> Message | None:
        """The order's open request with the same OrderRequestID, or else its oldest of that kind."""
        assert answer.order
        waiting = self._amendments.pop(answer.order)
        alike = [each for each in waiting if each.shape.kind == kind]
        if len(alike) > 1:
            alike.sort(key=lambda each: each["OrderRequestID"] != answer["OrderRequestID"])
        if others := [each for each in waiting if each not in alike[:1]]:
            self._amendments[answer.order] = others
        return alike[0] if alike else None


def rejected_by(reject: Message) -> Message | None:
    """By RefSeqNum; if that is null, by the id that the reject echoes; failing both, the latest of its MsgType."""
    number, reference, message_type = reject["RefSeqNum"], reject["BusinessRejectRefID"], reject["RefMsgType"]
    for message in reversed(reject.link.session.recent):
        if number is not None:
            if message.seq == number:
                return message
        elif reference is not None:
            if any(message[name] == reference for name in _REFERENCES):
                return message
        elif message_type in ("", message.shape.template.message_type):
            return message
    return None

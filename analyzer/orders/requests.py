"""The client's latest requests, for the answers that name no order."""

from collections import deque

from ..state.model import Message, Session
from .event import Events

MAX_REQUESTS = 4096
REQUEST_OF = {
    "mass-quote-ack": ("mass-quote", "QuoteID"),
    "quote-cancel-ack": ("quote-cancel", "QuoteID"),
    "quote-request-ack": ("quote-request", "QuoteReqID"),
    "mass-action-report": ("mass-action", "OrderRequestID"),
    "security-definition-response": ("security-definition", "SecurityReqID"),
}
"""For each kind of answer, the kind of its request and the field that it echoes."""

_ECHOED = ("OrderRequestID", "CrossID", "QuoteID", "QuoteReqID", "SecurityReqID", "MassStatusReqID", "OrdStatusReqID")


def _may_be_one(session: Session, other: Session) -> bool:
    """Also across a failover."""
    return session is other or (session.identity is not None and session.identity == other.identity and not other.live)


class Requests:
    def __init__(self) -> None:
        self._latest: deque[Events] = deque(maxlen=MAX_REQUESTS)
        self.add = self._latest.appendleft

    def answered_by(self, answer: Message) -> Events:
        kind, name = REQUEST_OF[answer.kind]
        session, echoed = answer.link.session, answer[name]
        for events in self._latest:
            request = events[0].message
            if request.shape.kind == kind and request[name] == echoed and _may_be_one(session, request.link.session):
                return events
        return ()

    def rejected_by(self, reject: Message) -> Events:
        """By RefSeqNum, or else by the id that it echoes. A replay may be of an earlier UUID's numbers."""
        session, number, echoed = reject.link.session, reject["RefSeqNum"], reject["BusinessRejectRefID"]
        is_live = number is not None and not reject["PossRetransFlag"]
        for events in self._latest if number is not None or echoed is not None else ():
            request = events[0].message
            if number not in (None, request.seq) or not _may_be_one(session, request.link.session):
                continue
            if echoed is None or (is_live and request.link is reject.link):
                return events
            names = ("PartyDetailsListReqID",) if request.kind == "party-definition" else _ECHOED
            if any(request[name] == echoed for name in names):
                return events
        return ()

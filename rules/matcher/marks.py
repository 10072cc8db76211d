"""What a message means in the state that it finds, which has moved on by the time that tests are searched."""

from typing import Any

from ...analyzer.state.model import Message
from ...analyzer.state.sequencing import asked_for
from ...protocol.values import PRIMARY

Marks = dict[str, Any]


def _is_in_response(message: Message) -> bool:
    last = message.link.last_client
    return message.link.session.retransmit is not None or (last is not None and last.kind == "retransmit-request")


def _report(message: Message) -> Marks:
    session, number, replayed = message.link.session, message.seq or 0, message["PossRetransFlag"]
    gaps = (gap for gap in session.gaps if gap.numbering.uuid in (message["UUID"], None))
    return {
        "replayed": replayed,
        "fills": next((gap.shown_by for gap in gaps if gap.missing.overlaps(range(number, number + 1))), None),
        "interleaved": not replayed and session.retransmit and session.retransmit.message,
        "in_response": _is_in_response(message),
    }


def _request(message: Message) -> Marks:
    link = message.link
    unapplied = link.numbering.unapplied if link.numbering else None
    if message.kind == "retransmit-request":
        numbering, numbers = asked_for(message)
        asked = (gap for gap in link.session.gaps if gap.lacks(numbering, numbers))
        return {"recovers": tuple(gap.shown_by for gap in asked)}
    return {
        "not_applied": unapplied and unapplied.notice,
        "gap_fill": message.kind == "sequence" and unapplied and not unapplied.answered,
    }


def _session_answer(message: Message) -> Marks:
    link, refuses = message.link, message.kind in ("negotiation-reject", "establishment-reject", "terminate")
    return {
        "promotion": message.kind == "sequence" and link.backup and message["FaultToleranceIndicator"] == PRIMARY,
        "refuses_logon": refuses and link.logon and link.logon_reply is None,
        "in_response": _is_in_response(message),
    }


def marks_of(message: Message) -> Marks:
    read = _request if message.from_client else _report if message.shape.business else _session_answer
    return {name: value for name, value in read(message).items() if value}

"""Facts that tie gaps, replays and NotApplied to the requests that caused them.

A gap is known by the message that showed it.
"""

from collections.abc import Hashable, Iterator
from itertools import islice, takewhile
from math import inf

from ....analyzer.state.model import Event, Message, Moment
from ..journal import Journal, grouped, latest_before, party_of, per_journal, preceding
from .effects import ended_at, opener
from .registry import fact

_ENTRIES = ("new-order", "mass-quote")
_LOOKED_BACK = 200
"""Requests, in looking for one that was still working."""


def _identity(report: Message) -> Hashable:
    """Segments can share a UUID and a number, but not the rest."""
    return party_of(report), report.seq, report["UUID"], report.kind, report["OrderID"], report["QuoteID"]


@per_journal
def _copies(journal: Journal) -> set[Message]:
    replayed = [each for each, marks in journal.marks.items() if "replayed" in marks and "fills" not in marks]
    numbers = {each.seq for each in replayed}
    alike = (each for each in journal.of_kinds({each.kind for each in replayed}) if each.seq in numbers)
    return {copy for same in grouped(alike, _identity).values() for copy in same[1:]}.intersection(replayed)


fact("copy", "a replay of a report that had already arrived")(lambda message, journal: message in _copies(journal))


@per_journal
def _entered(journal: Journal) -> dict[Hashable, list[Message]]:
    return grouped(journal.of_kinds(_ENTRIES), party_of)


def _entered_before(event: Event, journal: Journal) -> Iterator[Message]:
    """The client's orders and mass quotes, newest first."""
    return preceding(_entered(journal).get(party_of(event), []), event.serial)


def _first_sending(request: Message, journal: Journal) -> Message:
    earlier = _entered_before(request, journal) if request.repeat else ()
    return next((each for each in earlier if each.seq == request.seq and not each.repeat), request)


def _working(event: Event, journal: Journal) -> Iterator[Message]:
    recent = islice(_entered_before(event, journal), _LOOKED_BACK)
    return (_first_sending(each, journal) for each in recent if ended_at(each, journal) >= event.serial)


def _answered(report: Message, journal: Journal) -> list[Message]:
    """The requests that a report is about. An unsolicited quote cancel is about the quotes that were resting."""
    if report.kind == "party-definition-ack":
        return []
    if report.kind == "quote-cancel-ack" and report.request is None:
        return [each for each in _working(report, journal) if each.kind == "mass-quote"]
    quoted = report.request is not None and report.request.kind == "mass-quote"
    found = report.request, None if quoted or not report["ClOrdID"] else opener(report, journal)
    return [_first_sending(each, journal) for each in found if each]


@per_journal
def _arrivals(journal: Journal) -> dict[Hashable, list[Message]]:
    fillers = (each for each, marks in journal.marks.items() if "fills" in marks)
    return grouped(fillers, lambda each: journal.marks[each]["fills"])


@per_journal
def _gaps_shown(journal: Journal) -> dict[Hashable, list[Moment]]:
    return grouped((gap for gap in journal.by_kind[Moment.GAP] if not gap.detail), lambda gap: gap.cause)


@per_journal
def _requests(journal: Journal) -> dict[Hashable, list[Message]]:
    return grouped(journal.by_kind["retransmit-request"], lambda request: request.link)


def shown_by(event: Event, journal: Journal) -> tuple[Message, ...]:
    """The gap that an event is, or that a message shows. A hole in a replay is a part of the gap that was asked for."""
    if isinstance(event, Message):
        return (event,) if event in _gaps_shown(journal) else ()
    if event.kind != Moment.GAP or event.cause is None:
        return ()
    request = event.detail and latest_before(_requests(journal).get(event.link, ()), event.serial)
    return _gaps(request, journal) if request else (event.cause,)


@fact(
    "gaps",
    "the gap that it is; those that a request asks for, a replayed report fills, or a live one interrupts",
    of_any_event=True,
)
def _gaps(event: Event, journal: Journal) -> tuple[Message, ...]:
    if not isinstance(event, Message):
        return shown_by(event, journal)
    marks = journal.marks_of(event)
    if "interleaved" in marks:
        marks = journal.marks_of(marks["interleaved"])
    return (marks["fills"],) if "fills" in marks else marks.get("recovers", ())


@fact("in_response", "a gap that shows during a replay, or after it and before the client's next message", "", True)
def _in_response(event: Event, journal: Journal) -> bool:
    cause = event if isinstance(event, Message) else event.cause
    return cause is not None and "in_response" in journal.marks_of(cause)


def _recovered_at(gap: Message, journal: Journal) -> float:
    arrived, size = _arrivals(journal).get(gap, []), sum(each.size for each in _gaps_shown(journal).get(gap, ()))
    return arrived[-1].serial if len(arrived) >= size > 0 else inf


@fact("recovered_at", "the position of the last message to fill the gap that it is, or infinity", of_any_event=True)
def _event_recovered_at(event: Event, journal: Journal) -> float:
    gaps = () if isinstance(event, Message) else shown_by(event, journal)
    return max((_recovered_at(gap, journal) for gap in gaps), default=inf)


def held_by(gap: Message, journal: Journal) -> tuple[Message, ...]:
    """What never arrives is taken to concern the request of the report that showed the gap, or the last working one."""

    def work() -> tuple[Message, ...]:
        held = [request for report in _arrivals(journal).get(gap, ()) for request in _answered(report, journal)]
        if _recovered_at(gap, journal) == inf:
            held += (gap.shape.business and _answered(gap, journal)) or islice(_working(gap, journal), 1)
        return tuple(dict.fromkeys(held))

    found: tuple[Message, ...] = journal.once(("held", gap), work)
    return found


@fact(
    "causes",
    "the requests that a report is about; for a gap, or a logon that shows one, those of the reports in it",
    of_any_event=True,
)
def _causes(event: Event, journal: Journal) -> tuple[Message, ...]:
    if isinstance(event, Message) and event.shape.business:
        return tuple(_answered(event, journal))
    return tuple(request for gap in shown_by(event, journal) for request in held_by(gap, journal))


@fact("recovering", "the kind of the client's last order or mass quote, if a logon shows a gap that concerns it")
def _recovering(logon: Message, journal: Journal) -> str | None:
    causes = _causes(logon, journal)
    last = next(_entered_before(logon, journal), None) if causes else None
    return last.kind if last and last in causes else None


@fact("unapplied", "the orders and mass quotes that a NotApplied names, and those that were under way behind them")
def unapplied(notice: Message, journal: Journal) -> tuple[Message, ...]:
    first = notice["FromSeqNo"] or 0
    own = (each for each in _entered_before(notice, journal) if each.link is notice.link)
    return tuple(_first_sending(each, journal) for each in takewhile(lambda each: (each.seq or 0) >= first, own))


@fact("abandoned", "for an answer to NotApplied, how many of the requests that it names are never sent again")
def _abandoned(answer: Message, journal: Journal) -> int:
    if (notice := journal.marks_of(answer).get("not_applied")) is None:
        return 0
    resends = (each for each in _resends(journal).get(party_of(notice), ()) if each.serial > notice.serial)
    return len(set(unapplied(notice, journal)) - {_first_sending(each, journal) for each in resends})


@per_journal
def _resends(journal: Journal) -> dict[Hashable, list[Message]]:
    return grouped((each for each in journal.of_kinds(_ENTRIES) if each.repeat), party_of)

"""Facts about what a request achieved: whether it was rejected, what it cancelled, and how long it worked."""

from collections.abc import Hashable, Iterator
from itertools import takewhile
from math import inf
from typing import Any

from ....analyzer.state.model import Message
from ....protocol.values import FULLY_FILLED, IMMEDIATE, QUOTE_REJECTED
from ..journal import Journal, first_after, grouped, latest_before, party_of, per_journal, preceding
from .quotes import quote_ended_at
from .registry import UNKNOWN, fact

_SEGMENT = 9
_FILTERS = ("Side", "OrdType", "TimeInForce", "MassCancelRequestType")


@per_journal
def _refused(journal: Journal) -> set[Message | None]:
    reports = (each for each in journal.by_kind["mass-action-report"] if not each["MassActionResponse"])
    return {each.request for each in (*journal.by_kind["business-reject"], *reports)}


fact("refused", "whether the exchange rejects the request, with a BusinessReject or in a mass action report")(
    lambda message, journal: message in _refused(journal)
)


@per_journal
def _rejected(journal: Journal) -> set[Any]:
    quotes = (each for each in journal.by_kind["mass-quote-ack"] if each["QuoteStatus"] == QUOTE_REJECTED)
    answers = (*quotes, *journal.by_kind["cancel-reject"], *journal.by_kind["replace-reject"])
    orders = {opener(each, journal) for each in journal.by_kind["order-reject"]}
    return _refused(journal) | orders | {each.request for each in answers}


@fact("rejected", "whether the exchange rejects the request in any way")
def is_rejected(message: Message, journal: Journal) -> bool:
    return message in _rejected(journal)


@per_journal
def _openers(journal: Journal) -> tuple[dict[Hashable, list[Message]], ...]:
    sent = journal.by_kind["new-order"]
    return grouped(sent, lambda each: each.order), grouped(sent, lambda each: (party_of(each), each["ClOrdID"]))


def opener(report: Message, journal: Journal) -> Message | None:
    """The new order that a report is about. The book forgets an order that has ended, so its name may have to do."""
    by_order, by_name = _openers(journal)
    if report.order in by_order:
        return by_order[report.order][0]
    named = latest_before(by_name.get((party_of(report), report["ClOrdID"]), ()), report.serial)
    return named and by_order[named.order][0]


@per_journal
def _cancelled(journal: Journal) -> dict[Hashable, tuple[int, ...]]:
    return {
        action: tuple(id for each in reports for (id,) in each.entries("NoAffectedOrders", "AffectedOrderID"))
        for action, reports in grouped(journal.by_kind["mass-action-report"], _action_of).items()
    }


def _action_of(report: Message) -> Hashable:
    return report.link, report["OrderRequestID"], report["MassActionReportID"]


@fact("cancelled_orders", "the orders that a mass action cancels, in all its reports", "which orders were cancelled")
def _cancelled_orders(report: Message, journal: Journal) -> Any:
    return _cancelled(journal).get(_action_of(report)) or (UNKNOWN if report["TotalAffectedOrders"] else ())


def _endings(journal: Journal) -> Iterator[tuple[int, Message]]:
    """Each OrderID with a message that ends it. A mass action takes effect when it is sent."""
    for report in journal.by_kind["mass-action-report"]:
        listed = report.entries("NoAffectedOrders", "AffectedOrderID")
        yield from ((id, report.request or report) for (id,) in listed)
    for report in journal.of_kinds(("cancel-ack", "elimination", "fill", "spread-fill")):
        if report.kind in ("cancel-ack", "elimination") or report["OrdStatus"] == FULLY_FILLED:
            yield report["OrderID"], report


@per_journal
def _ends(journal: Journal) -> dict[Hashable, list[Message]]:
    found: dict[Hashable, list[Message]] = {}
    for id, message in sorted(_endings(journal), key=lambda ending: ending[1].serial):
        found.setdefault((party_of(message), id), []).append(message)
    return found


@fact("ended_at", "the position at which nothing of an order or a mass quote works any longer, or infinity")
def ended_at(request: Message, journal: Journal) -> float:
    if is_rejected(request, journal):
        return request.serial
    if request.kind == "mass-quote":
        return quote_ended_at(request, journal)
    ends = _ends(journal).get((party_of(request), request.order and request.order.id), ())
    end = first_after(ends, request.serial)
    return end.serial if end else inf


def _clears_the_segment(report: Message) -> bool:
    request = report.request
    if request is None or not report["MassActionResponse"] or not report["TotalAffectedOrders"]:
        return False
    narrowed = request["OrigOrderUser"] or any(request[name] is not None for name in _FILTERS)
    return request["MassActionScope"] == _SEGMENT and not narrowed


@per_journal
def _orders_and_clearings(journal: Journal) -> tuple[dict[Hashable, list[Message]], ...]:
    clearings = (each.request for each in journal.by_kind["mass-action-report"] if _clears_the_segment(each))
    return tuple(grouped(sent, lambda each: each.link) for sent in (journal.by_kind["new-order"], clearings))


@fact("orders_working", "how many orders of its connection are still working; a mass action by segment ends them all")
def _orders_working(message: Message, journal: Journal) -> int:
    orders, clearings = (each.get(message.link, []) for each in _orders_and_clearings(journal))
    cleared = latest_before(clearings, message.serial)
    since = takewhile(lambda each: not cleared or each.serial > cleared.serial, preceding(orders, message.serial))
    return sum(each["TimeInForce"] not in IMMEDIATE and ended_at(each, journal) > message.serial for each in since)

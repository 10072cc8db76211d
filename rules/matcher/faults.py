"""Which of the client's faults are an attempt's own."""

from collections.abc import Collection, Iterable
from typing import Any

from ...analyzer.state.model import Event, Message, Moment
from ..families import exchange_numbers, keep_alive
from ..judge import Fault
from ..rule import ERROR
from .blind_spots import HORIZON_INTERVALS
from .facts.recovery import held_by, shown_by, unapplied
from .journal import Journal, grouped, latest_before, party_of, per_journal, serial_of


@per_journal
def _gaps(journal: Journal) -> dict[Any, list[Moment]]:
    return grouped(journal.by_kind[Moment.GAP], party_of)


def _occasion(fault: Fault, journal: Journal) -> tuple[Event, Collection[Message]]:
    """What called for the reaction that was wrong, and the requests that brought it about, if it is known."""
    event = fault.events[0]
    if notice := next((each for each in fault.events if each.kind == "not-applied"), None):
        assert isinstance(notice, Message)
        return notice, unapplied(notice, journal)
    if fault.rule.family == exchange_numbers.family.name:
        last = latest_before(_gaps(journal).get(party_of(event), ()), event.serial)
        for gap in shown_by(event, journal) or (shown_by(last, journal) if last else ()):
            return gap, held_by(gap, journal)
    return event, ()


class Faults:
    """Those that can fail a test."""

    def __init__(self, journal: Journal, faults: Iterable[Fault]) -> None:
        self.journal = journal
        waivers = journal.profile.waivers
        grave = [
            each for each in faults if (each.severity == ERROR or each.fails_tests) and each.rule.id not in waivers
        ]
        self._by_link = grouped(grave, lambda fault: fault.link)
        # The message that ends a silence is cited for it, but has no fault of its own.
        own = (each for each in reversed(grave) if each.rule.family != keep_alive.family.name)
        self._by_message = {each.events[0]: each for each in own if each.events[0].from_client}
        self._by_rules: dict[Any, list[Fault]] = {}

    def __bool__(self) -> bool:
        return bool(self._by_link)

    def in_message(self, event: Event) -> Fault | None:
        """An error in one of the client's messages, or in the party definition that goes with it."""
        found = map(self._by_message.get, (event, *getattr(event, "definitions", ())))
        return next(filter(None, found), None) if self._by_message else None

    def against(self, rules: frozenset[str], events: Iterable[Event] | None = None) -> list[Fault]:
        """On the connections of these events, or on any."""
        links = self._by_link if events is None else dict.fromkeys(event.link for event in events)
        for link in links if rules else ():
            if (link, rules) not in self._by_rules:
                self._by_rules[link, rules] = [each for each in self._by_link.get(link, ()) if each.rule.id in rules]
        return [fault for link in links for fault in self._by_rules.get((link, rules), ())]

    def during(self, fault: Fault, events: Collection[Event]) -> bool:
        """Whether it lies within a whole attempt, and is no late effect of something that came before."""
        first, last = min(map(serial_of, events)), max(map(serial_of, events))
        if fault.serial <= first or fault.events[0].serial > last:
            return False
        occasion, causes = _occasion(fault, self.journal)
        is_earlier = occasion.serial < first and isinstance(occasion, Message) and not occasion.from_client
        return not is_earlier or any(each in events for each in causes)

    def stopped(self, fault: Fault, events: Collection[Event]) -> bool:
        """Whether it is why an attempt went no further, and not a part of whatever was played next."""
        occasion, causes = _occasion(fault, self.journal)
        if causes and any(event.kind in ("new-order", "mass-quote") for event in events):
            return any(each in events for each in causes)
        last = max(events, key=serial_of)
        return occasion.at <= last.at + HORIZON_INTERVALS * last.link.patience

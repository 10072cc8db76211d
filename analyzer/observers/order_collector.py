"""Gathers the selected order events of a pass, and what may be missing from them."""

from collections.abc import Iterable, Iterator
from itertools import chain

from ..notes import MAX_NOTES_OF_A_KIND, Notes
from ..orders.event import Events, OrderEvent
from ..orders.ledger import ENDS_A_RUN, Ledger
from ..selection import Selection
from ..state.model import Gap, Link, Message, Moment
from ..state.tracker import Observer


class OrderCollector(Observer):
    """It gives the ledger a run of messages at a time. Taking turns with the tracker makes both slower."""

    def __init__(self, ledger: Ledger, selection: Selection, party_definitions: bool) -> None:
        self._ledger, self._selection = ledger, selection or None
        self._run: list[Message] = []
        self._events: list[OrderEvent] = []
        self._gaps: list[Gap] = []
        self._junk = Notes()
        self._party_definitions = party_definitions

    def after(self, message: Message) -> None:
        self._run.append(message)
        if message.shape.kind in ENDS_A_RUN:
            self.unsettled()

    def unsettled(self) -> None:
        run, self._run = self._run, []
        found: Iterable[Events] = filter(None, self._ledger.events_of_run(run))
        if selection := self._selection:
            found = (each for each in found if selection.has(each[0].message.link, each[0].message.time_ns))
        if not self._party_definitions:
            found = (each for each in found if each[0].message.shape.kind != "party-definition")
        self._events += chain.from_iterable(found)

    def batches(self, steps: Iterable[None], least: int) -> Iterator[list[OrderEvent]]:
        for _ in steps:
            if len(self._run) + len(self._events) >= least:
                yield self._taken()
        yield self._taken()

    def _taken(self) -> list[OrderEvent]:
        self.unsettled()
        events, self._events = self._events, []
        return events

    def dropped(self, link: Link) -> None:
        self.unsettled()

    def moment(self, moment: Moment) -> None:
        self.unsettled()
        if self._selection and not self._selection.has(moment.link, moment.at):
            return
        if moment.kind == Moment.JUNK:
            detail = f"the {'client' if moment.from_client else 'exchange'} sent bytes that are no message"
            self._junk.add("bytes-skipped", moment.link.label, detail, moment.place)
        elif moment.kind == Moment.GAP:
            shown = [gap for gap in moment.link.session.gaps if gap.shown_by is moment.cause and gap.proved]
            self._gaps = [gap for gap in self._gaps if gap.missing][-MAX_NOTES_OF_A_KIND:] + shown

    def note_omissions(self, notes: Notes) -> None:
        """Where bytes were lost, that has its own note, and a gap's replay may be among them."""
        for note in self._junk.sorted():
            notes.merge(note)
        for gap in self._gaps:
            if gap.missing and not gap.shown_by.link.session.has_lost_bytes:
                detail = f"CME published messages that were never replayed, with SeqNum {gap.missing}"
                notes.add("reports-missing", gap.shown_by.session, detail, gap.shown_by.place)

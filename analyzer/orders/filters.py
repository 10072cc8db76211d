"""Keeping the events of some operators, accounts or kind of entry, and knowing what that leaves out."""

from collections.abc import Iterable

from ..notes import Notes
from .event import OrderEvent


def _spelled(name: str | None) -> str:
    return (name or "").strip().upper()


class EventFilter:
    def __init__(self, operators: Iterable[str], accounts: Iterable[str], manual: bool | None) -> None:
        self._operators, self._accounts = ({_spelled(name): name for name in names} for names in (operators, accounts))
        self._manual = manual
        self.unmatched = {"operator": dict(self._operators), "account": dict(self._accounts)}
        """The names that no kept event has had, by their spelling in upper case."""
        self._unknown = 0
        self._first_unknown: OrderEvent | None = None

    def kept(self, events: list[OrderEvent]) -> list[OrderEvent]:
        if self._operators:
            events = [event for event in events if _spelled(event.sender.operator) in self._operators]
        if self._manual is not None:
            events = [event for event in events if event.sender.manual == self._manual]
        if self._accounts:
            unknown = [event for event in events if event.party is None]
            self._unknown += len(unknown)
            self._first_unknown = self._first_unknown or next(iter(unknown), None)
            events = [event for event in events if _spelled(event.account) in self._accounts]
        for event in events if any(self.unmatched.values()) else ():
            self.unmatched["operator"].pop(_spelled(event.sender.operator), None)
            self.unmatched["account"].pop(_spelled(event.account), None)
        return events

    def note_unknown_accounts(self, notes: Notes) -> None:
        if first := self._first_unknown:
            detail = f"it lacks the party details of {self._unknown:,} event{'s' * (self._unknown > 1)}"
            notes.add("account-unknown", "The capture", detail, first.message.place)

"""Tallies one session's order events by operator."""

from collections import Counter
from collections.abc import Mapping

from ...protocol.values import GOOD_TILL
from ..summary import OperatorSummary
from .event import Events, OrderEvent, Party
from .registry import Key, key_of

MAX_OPERATORS = 200
MAX_NAMES = 50
"""Of an operator's accounts, locations, reasons and causes, each."""
OTHERS = "(others)"

_MAX_UNKNOWN_IDS = 2500
_ORDERS = ("new-order", "cross")
_COUNTED = {
    "replace": "replaces",
    "cancel": "cancels",
    "mass-action": "mass_cancels",
    "mass-quote": "mass_quotes",
    "quote-cancel": "quote_cancels",
    "fill": "fills",
    "spread-fill": "fills",
    "elimination": "eliminations",
}
_ADDENDA = {"bust": "busts", "correction": "corrections"}


def _list_once(names: list[str], name: str | None) -> None:
    if name and name not in names and len(names) < MAX_NAMES:
        names.append(name)


def _count(counts: Counter[str], name: str) -> None:
    counts[name if name in counts or len(counts) < MAX_NAMES else OTHERS] += 1


class Operators:
    def __init__(self) -> None:
        self._by_name: dict[str | None, OperatorSummary] = {}
        """In upper case, which is how the exchange returns a SenderID."""
        self.unknown: dict[tuple[str | None, Key], bool] = {}
        """The party details that were not known yet when an operator used them, and whether a request did."""

    def count(self, events: Events) -> None:
        """The events of one message."""
        message, (name, location, manual) = events[0][:2]
        kind, key = message.shape.kind, name and name.upper()
        if kind == "party-definition":
            return
        if key not in self._by_name and len(self._by_name) >= MAX_OPERATORS:
            name = key = OTHERS
        operator = self._by_name.get(key) or self._by_name.setdefault(
            key, OperatorSummary(name, message.at, message.at)
        )
        operator.first_ns, operator.last_ns = min(operator.first_ns, message.at), max(operator.last_ns, message.at)
        _list_once(operator.locations, location)
        if message.from_client and manual is not None:
            orders = len(events) if kind in _ORDERS else 0
            if manual:
                operator.manual_requests += 1
                operator.manual_orders += orders
            else:
                operator.automated_requests += 1
                operator.automated_orders += orders
        reason = events[0].reason
        is_addendum = reason and kind in ("addendum", "spread-addendum")
        if figure := _ADDENDA.get(reason.words) if reason and is_addendum else _COUNTED.get(kind):
            setattr(operator, figure, getattr(operator, figure) + 1)
            operator.filled_quantity += (events[0].quantity or 0) if figure == "fills" else 0
        for event in events if kind == "cross" else events[:1]:
            if kind != "mass-action-report":
                self._note_account(key, operator, event)
        for event in events[:1] if kind == "business-reject" else events if reason else ():
            if event.reason and (event.reason.rejects or event.reason.unsolicited):
                _count(operator.rejects if event.reason.rejects else operator.unsolicited_cancels, event.reason.words)

    def _note_account(self, key: str | None, operator: OperatorSummary, event: OrderEvent) -> None:
        is_request = event.message.from_client
        if event.terms.time_in_force in GOOD_TILL and not is_request:
            return  # Its id may be an earlier week's.
        if event.party:
            _list_once(operator.accounts, event.party.account)
        elif event.party_id and len(self.unknown) < _MAX_UNKNOWN_IDS:
            used = key, key_of(event.message.link.session, event.party_id)
            self.unknown[used] = self.unknown.get(used, False) or is_request
        elif is_request:
            operator.has_unknown_account = True

    def finished(self, registered: Mapping[Key, Party]) -> list[OperatorSummary]:
        for (name, key), by_request in self.unknown.items():
            if key in registered:
                _list_once(self._by_name[name].accounts, registered[key].account)
            elif by_request:
                self._by_name[name].has_unknown_account = True
        for operator in self._by_name.values():
            operator.accounts.sort()
        return sorted(self._by_name.values(), key=lambda each: (each.name is None, (each.name or "").upper()))

"""Following orders by a ClOrdID, an OrderID or the id that `orders` shows.

The name that is asked for may come late in an order's life, so the capture is read twice: the first pass learns which
orders ever bear the name, and the second finds all their messages.
"""

from collections.abc import Iterable

from ..key_ids import KeyIds
from ..orders.event import OrderEvent
from ..orders.ledger import Ledger
from ..orders.registry import Registry, party_of
from ..orders.repeats import mark_of
from ..selection import Selection
from ..state.model import Message
from ..state.tracker import Observer


class OrderSearch(Observer):
    """The first pass."""

    def __init__(self, names: Iterable[str], keys: KeyIds | None = None) -> None:
        self.names = set(names)
        self.unmatched = set(self.names)
        self._numbers: dict[int | None, list[str]] = {}
        for name in self.names:
            if name.isascii() and name.isdigit() and len(name) <= 20:
                self._numbers.setdefault(int(name), []).append(name)
        self._found: set[str | None] = set()
        self._ledger = Ledger(keys or KeyIds())

    def after(self, message: Message) -> None:
        for event in self._ledger.events_of(message) or ():
            self.unmatched.discard(event.clordid)
            if (id := event.ids.own) is None:
                continue
            life = self._ledger.life
            ids = [id, *(alias.own for alias in life.aliases)] if life and life.aliases and life.ids.own == id else [id]
            is_named = event.clordid in self.names or event.order_id in self._numbers or not self.names.isdisjoint(ids)
            if is_named or not self._found.isdisjoint(ids):
                self._found.update(ids)
                self.unmatched -= {*ids, *self._numbers.get(event.order_id, ())}

    def has(self, event: OrderEvent) -> bool:
        """For an event of a later pass. A quote is no order, and goes by its entry's id alone."""
        return event.ids.own in self._found or event.clordid in self.names

    def registry(self) -> Registry:
        """For a later pass, with all the party details of this one in view."""
        return Registry(lambda: self._ledger.registry.parties)


class OrderTrail(Observer):
    """The second pass. It keeps the messages by their serials, since party details come before they are of interest."""

    def __init__(self, search: OrderSearch, selection: Selection) -> None:
        self.messages: dict[int, Message] = {}
        """Copies included."""
        self.party_details: dict[int, Message] = {}
        """Whatever their session and time."""
        self._search, self._selection = search, selection
        self._ledger = Ledger(KeyIds(), search.registry())
        self._marks: set[int] = set()

    def after(self, message: Message) -> None:
        events = self._ledger.events_of(message)
        if message.serial in self.party_details:  # It was known from the first pass.
            self.party_details[message.serial] = message
        found = list(filter(self._search.has, events or ()))
        if found:
            self._marks.add(mark_of(message))
        is_on_trail = found or (events is None and mark_of(message) in self._marks)
        if not (is_on_trail and self._selection.has(message.link, message.time_ns)):
            return
        self.messages[message.serial] = message
        announced = self._ledger.announced
        for party in filter(None, (event.party for event in found)):
            self.party_details.update((each.serial, each) for each in party.messages)
            if announced and party_of(announced).account == party.account:
                self.party_details[announced.serial] = announced

    def selected(self) -> list[Message]:
        """The messages, with the party details of the sessions and times asked for, in the capture's order."""
        details = {n: each for n, each in self.party_details.items() if self._selection.has(each.link, each.time_ns)}
        return [message for _, message in sorted((details | self.messages).items())]

"""The record of messages, moments and faults that tests are searched in."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import Any, TypeVar

from ...analyzer.state.model import Event, Link, Message, Moment
from ...analyzer.stream.connection import Connection
from ..instruments import Instrument
from ..judge import Fault
from ..profile import Profile
from .marks import Marks

Entry = Message | Moment | Fault
serial_of = attrgetter("serial")
_T = TypeVar("_T")
_E = TypeVar("_E", Message, Moment)
_UNMARKED: Marks = {}


def party_of(event: Event) -> Hashable:
    return event.link.session.identity or event.link.session


def grouped(items: Iterable[_T], key: Callable[[_T], Hashable]) -> dict[Hashable, list[_T]]:
    groups: dict[Hashable, list[_T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def preceding(events: Sequence[_E], serial: float) -> Iterator[_E]:
    """Newest first."""
    return (events[index] for index in reversed(range(bisect_left(events, serial, key=serial_of))))


def latest_before(events: Sequence[_E], serial: float) -> _E | None:
    return next(preceding(events, serial), None)


def first_after(events: Sequence[_E], serial: float) -> _E | None:
    index = bisect_right(events, serial, key=serial_of)
    return events[index] if index < len(events) else None


def per_journal(work: Callable[["Journal"], _T]) -> Callable[["Journal"], _T]:
    """Works something out from a whole journal, once, when it is first needed."""

    def remembered(journal: Journal) -> _T:
        found: _T = journal.once(work, lambda: work(journal))
        return found

    return remembered


class Journal:
    def __init__(
        self,
        entries: Iterable[Entry],
        marks: Mapping[Message, Marks],
        profile: Profile,
        instruments: dict[int, Instrument],
        remnants: Iterable[Connection] = (),
    ) -> None:
        self.remnants = remnants
        self.marks = marks
        self.profile = profile
        self.instruments = instruments
        self.by_kind: dict[str, list[Any]] = defaultdict(list)
        self.size = 0
        for self.size, entry in enumerate(entries, 1):
            self.by_kind[entry.shape.kind if type(entry) is Message else entry.kind].append(entry)
        self._worked_out: dict[Hashable, Any] = {}

    def once(self, key: Hashable, work: Callable[[], Any]) -> Any:
        if key not in self._worked_out:
            self._worked_out[key] = work()
        return self._worked_out[key]

    def marks_of(self, message: Message) -> Marks:
        return self.marks.get(message, _UNMARKED)

    def of_kinds(self, kinds: Iterable[str]) -> list[Any]:
        lists = [self.by_kind[kind] for kind in kinds if self.by_kind.get(kind)]
        return lists[0] if len(lists) == 1 else sorted((entry for each in lists for entry in each), key=serial_of)

    def last_messages(self) -> dict[tuple[Link, bool], Message]:
        """Each connection's last message from each side."""

        def work() -> dict[tuple[Link, bool], Message]:
            last: dict[tuple[Link, bool], Message] = {}
            for entries in list(self.by_kind.values()):
                if entries and isinstance(entries[0], Message):
                    for key, message in {(each.link, each.from_client): each for each in entries}.items():
                        last[key] = max(last.get(key, message), message, key=serial_of)
            return last

        found: dict[tuple[Link, bool], Message] = self.once("last messages", work)
        return found

    def links(self) -> list[Link]:
        """In the order of their opening."""

        def work() -> list[Link]:
            return sorted(
                dict.fromkeys(link for link, _ in self.last_messages()), key=attrgetter("connection.opened_at")
            )

        found: list[Link] = self.once("links", work)
        return found

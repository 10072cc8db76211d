"""The record of messages, moments and faults that tests are searched in."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from operator import attrgetter
from typing import Any

from ...analyzer.message import Message, Moment
from ...analyzer.state.link import PRIMARY, Link
from ...analyzer.state.numbering import asked_for
from ...analyzer.stream.connection import Connection
from ..instruments import Instrument
from ..judge import Fault
from ..profile import Profile

Entry = Message | Moment | Fault
serial_of = attrgetter("serial")


def marks_of(message: Message) -> tuple[str, ...]:
    """What a message means in the state that it finds, which has moved on by the time tests are searched."""
    link, kind = message.link, message.kind
    session, unapplied = link.session, link.flow.unapplied if link.flow else None
    if message.shape.business:
        live = not message.from_client and session.request is not None and not message["PossRetransFlag"]
        return ("interleaved",) if live else ()
    if kind == "sequence" and message.from_client:
        return ("gap_fill",) if unapplied and not unapplied.answered else ()
    if kind == "sequence":
        return ("promotion",) if link.backup and message["FaultToleranceIndicator"] == PRIMARY else ()
    if kind == "retransmit-request":
        flow, numbers = asked_for(message)
        return ("recovers",) if any(gap.flow is flow and gap.missing.overlaps(numbers) for gap in session.gaps) else ()
    refuses = kind in ("negotiation-reject", "establishment-reject") or (
        kind == "terminate" and not message.from_client
    )
    return ("refuses_logon",) if refuses and link.logon and link.logon_reply is None else ()


class Journal:
    def __init__(
        self,
        entries: Iterable[Entry],
        marks: dict[Message, tuple[str, ...]],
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

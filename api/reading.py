"""Messages and session summaries, with no verdict."""

from collections.abc import Iterable, Iterator

from ..analyzer.message import Message
from ..analyzer.notes import Note
from ..analyzer.selection import When
from ..analyzer.state.tracker import Observer
from ..analyzer.summary import SessionSummary
from .files import Paths
from .run import Progress, Reading, Request


class _Collector(Observer):
    def __init__(self) -> None:
        self.messages: list[Message] = []

    def after(self, message: Message) -> None:
        self.messages.append(message)


def read_messages(
    captures: Paths,
    *,
    schema: Paths | None = None,
    session: str | Iterable[str] | None = None,
    since: When = None,
    until: When = None,
    notes: list[Note] | None = None,
    progress: Progress | None = None,
) -> Iterator[Message]:
    """Streams the messages in the order of cause and effect. What is wrong with the capture is added to `notes`."""
    request, collector = Request(captures, schema, session, since, until), _Collector()
    reading = Reading(request.job, collector)
    for _ in reading.steps(progress):
        yield from collector.messages
        collector.messages.clear()
    whole = request.conclude([reading.read])
    if notes is not None:
        notes += whole.notes.sorted()


def sessions(
    captures: Paths,
    *,
    schema: Paths | None = None,
    session: str | Iterable[str] | None = None,
    since: When = None,
    until: When = None,
    notes: list[Note] | None = None,
    progress: Progress | None = None,
) -> list[SessionSummary]:
    """One summary for each session and week."""
    request = Request(captures, schema, session, since, until)
    whole = request.conclude([Reading(request.job, summaries=True).finish(progress)])
    if notes is not None:
        notes += whole.notes.sorted()
    return whole.summaries

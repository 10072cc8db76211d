"""Messages and session summaries, with no verdict."""

from collections.abc import Container, Generator

from ..analyzer.key_ids import KeyIds
from ..analyzer.message import Message
from ..analyzer.notes import Note
from ..analyzer.state.tracker import Observer
from ..analyzer.summary import SessionSummary
from ..analyzer.times import When, Zone
from ..protocol.message_types import known_templates, template_ids
from ..rules.masking import without_key_ids
from ..sbe.catalog import Catalog
from ..sbe.layout import Template
from .files import Names, Paths, as_names
from .orders import follow, orders_to_follow
from .pipes import Rereadable
from .run import Progress, Reading, Request
from .streams import Stream

Types = Names
"""Template ids, template names with or without their numbers, and kinds."""


class _Collector(Observer):
    def __init__(self) -> None:
        self.messages: list[Message] = []

    def after(self, message: Message) -> None:
        self.messages.append(message)

    def take(self, template_ids: Container[int] | None) -> list[Message]:
        batch, self.messages = self.messages, []
        return batch if template_ids is None else [each for each in batch if each.shape.template.id in template_ids]


class _MaskingCollector(_Collector):
    def __init__(self, key_ids: KeyIds) -> None:
        super().__init__()
        self.masked = key_ids.masked_message

    def after(self, message: Message) -> None:
        self.messages.append(self.masked(message))


class Messages(Stream[Message]):
    def __init__(self, batches: Generator[list[Message], None, None], templates: list[Template]) -> None:
        super().__init__(batches)
        self.templates = templates
        """Every edition of the templates that its messages can have."""


def read_messages(
    captures: Paths,
    *,
    types: Types = (),
    order: Names | None = None,
    schema: Paths | None = None,
    session: Names | None = None,
    since: When = None,
    until: When = None,
    timezone: Zone = None,
    mask_quotes: bool = False,
    notes: list[Note] | None = None,
    progress: Progress | None = None,
) -> Messages:
    """Streams the messages in the order of cause and effect. What is wrong with the capture is added to `notes`.

    `order` is a ClOrdID or an OrderID, or several, and keeps the whole life of each order that has one, with its
    party details.
    `mask_quotes` masks an AccessKeyID that another field quotes.
    """
    words, orders = as_names(types), orders_to_follow(order)
    templates: list[Template] = []

    def batches() -> Generator[list[Message], None, None]:
        with Rereadable(captures, needed=order is not None) as source:
            request = Request(source.paths, schema, session, since, until, timezone=timezone)
            key_ids = KeyIds()
            collector = _MaskingCollector(key_ids) if mask_quotes else _Collector()
            catalog = Catalog(request.task.schemas)
            ids = template_ids(catalog, words)
            templates.extend(each for each in known_templates(catalog) if not words or each.id in ids)
            trail = follow(request.task, orders, progress) if orders else None
            task = source.renamed(request.task)
            reading = (
                Reading(task, judge=trail, key_ids=key_ids) if trail else Reading(task, collector, key_ids=key_ids)
            )
            for _ in reading.steps(progress):
                yield collector.take(ids if words else None)
            for message in trail.selected() if trail else ():
                collector.after(message)
            yield collector.take(ids if words else None)
            request.task = source.renamed(request.task)
            whole = request.conclude([reading.read])
            if notes is not None:
                notes.extend(source.notes(whole.notes.sorted()))

    return Messages(batches(), templates)


def sessions(
    captures: Paths,
    *,
    schema: Paths | None = None,
    session: Names | None = None,
    since: When = None,
    until: When = None,
    timezone: Zone = None,
    notes: list[Note] | None = None,
    progress: Progress | None = None,
) -> list[SessionSummary]:
    """One summary for each session and week."""
    request = Request(captures, schema, session, since, until, timezone=timezone)
    whole = request.conclude([Reading(request.task, summaries=True).finish(progress)])
    if notes is not None:
        notes += whole.notes.sorted()
    return without_key_ids(whole.summaries, whole.key_ids)

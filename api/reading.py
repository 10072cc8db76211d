"""Messages and session summaries, with no verdict."""

from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import chain

from ..analyzer.key_ids import KeyIds
from ..analyzer.message import Message
from ..analyzer.notes import Note
from ..analyzer.observers.order_trail import Birth, OrderTrail
from ..analyzer.state.tracker import Observer
from ..analyzer.summary import SessionSummary
from ..analyzer.times import When, Zone
from ..protocol.message_types import known_templates, template_ids
from ..rules.masking import without_key_ids
from ..sbe.catalog import Catalog
from ..sbe.inputs import InputError
from ..sbe.layout import Template
from .files import Names, Paths, as_names
from .pipes import Rereadable
from .run import Progress, Reading, Request

Types = Names
"""Template ids, template names with or without their numbers, and kinds."""


class _Collector(Observer):
    def __init__(self) -> None:
        self.messages: list[Message] = []

    def after(self, message: Message) -> None:
        self.messages.append(message)


class _MaskingCollector(_Collector):
    def __init__(self, key_ids: KeyIds) -> None:
        super().__init__()
        self.masked = key_ids.masked_message

    def after(self, message: Message) -> None:
        self.messages.append(self.masked(message))


class Messages(Iterator[Message]):
    """A stream of messages. It has already read as far as the first, so unusable input has raised its error by now."""

    def __init__(self, batches: Generator[list[Message], None, None], templates: list[Template]) -> None:
        first = next(filter(None, batches), [])
        self.empty = not first
        self.templates = templates
        """Every edition of the templates that its messages can have."""
        self.close = batches.close
        """Lets go of the files before the stream has run out."""
        self.on_pause: Callable[[], object] = lambda: None
        """Called when all that has been read was taken, and the next message may be long in coming."""
        self._messages = chain.from_iterable(self._pausing(chain([first], filter(None, batches))))

    def _pausing(self, batches: Iterable[list[Message]]) -> Iterator[list[Message]]:
        for batch in batches:
            yield batch
            self.on_pause()

    def __iter__(self) -> Iterator[Message]:
        return self._messages

    def __next__(self) -> Message:
        return next(self._messages)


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

    `order` is a ClOrdID or an OrderID, or several, and keeps the whole life of each order that has one.
    `mask_quotes` masks an AccessKeyID that another field quotes.
    """
    words, orders = as_names(types), as_names(order)
    if order is not None and not (orders and all(orders)):
        raise InputError("the order to follow is empty; give a ClOrdID or an OrderID")
    templates: list[Template] = []

    def batches() -> Generator[list[Message], None, None]:
        with Rereadable(captures, needed=order is not None) as source:
            request = Request(source.paths, schema, session, since, until, timezone=timezone)
            key_ids, trail = KeyIds(), None
            collector = _MaskingCollector(key_ids) if mask_quotes else _Collector()
            catalog = Catalog(request.task.schemas)
            ids = template_ids(catalog, words)
            templates.extend(each for each in known_templates(catalog) if not words or each.id in ids)
            if order is not None:
                births: set[Birth] = set()
                scout, trail = OrderTrail(orders, births), OrderTrail(orders, births)
                for _ in Reading(request.task, judge=scout).steps(progress):
                    scout.serials.clear()
                del scout
            reading = Reading(source.renamed(request.task), collector, judge=trail, key_ids=key_ids)
            for _ in reading.steps(progress):
                batch, collector.messages = collector.messages, []
                if trail:
                    batch = [message for message in batch if message.serial in trail.serials]
                    trail.serials.clear()
                yield [message for message in batch if message.shape.template.id in ids] if words else batch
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

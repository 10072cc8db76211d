"""The events of orders and quotes, narrowed to some orders, operators or accounts."""

import re
from collections.abc import Generator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ..analyzer.capture.compression import unpacked
from ..analyzer.capture.packet import CaptureFile, Damage
from ..analyzer.key_ids import KeyIds
from ..analyzer.notes import Note
from ..analyzer.observers.order_collector import OrderCollector
from ..analyzer.observers.order_trail import OrderSearch, OrderTrail
from ..analyzer.orders.event import OrderEvent, Party
from ..analyzer.orders.filters import EventFilter
from ..analyzer.orders.ledger import Ledger
from ..analyzer.orders.registry import DEFINING_KINDS, Key, Registry
from ..analyzer.state.model import Message
from ..analyzer.state.tracker import Observer
from ..analyzer.times import When, Zone
from ..sbe.inputs import InputError
from .files import Names, Paths, as_names
from .pipes import Rereadable
from .run import Progress, Reading, ReadTask, Request
from .streams import Stream

_DEFINING_HEADER = re.compile(rb"\xfe\xca..[\x06\x07\x1a]\x02\x08\x00", re.DOTALL)
"""Of templates 518, 519 and 538."""
_HEADER_SIZE = 8
_BATCH = 8192
"""Messages. Reading, the ledger and writing each run faster the longer their turn is."""
_ALWAYS_READ_AHEAD = 1 << 20
"""Bytes of capture for which a second pass costs too little to be worth sparing."""


def names_of(what: str, names: Names | None, advice: str = "") -> list[str]:
    """An empty name, as from a variable that is not set, must not select everything."""
    listed = as_names(names)
    if names is not None and not (listed and all(name.strip() for name in listed)):
        raise InputError(f"the {what} is empty{advice}")
    return listed


def orders_to_follow(order: Names | None) -> list[str]:
    return names_of("order to follow", order, "; give a ClOrdID or an OrderID")


def follow(task: ReadTask, orders: list[str], progress: Progress | None) -> OrderTrail:
    """Makes the first pass, and returns the observer for the second."""
    search = OrderSearch(orders)
    Reading(task, judge=search).finish(progress)
    return OrderTrail(search, task.settings.selection)


class _Registrations(Observer):
    def __init__(self) -> None:
        self.registry, self.keys = Registry(), KeyIds()

    def after(self, message: Message) -> None:
        if message.shape.kind in (*DEFINING_KINDS, "business-reject"):
            self.registry.learn(self.keys.masked_message(message))


def _may_define_parties(file: CaptureFile) -> bool:
    """By a search of its bytes. Should every such header be split between packets, the main pass notes that."""
    tail = b""
    with suppress(OSError, Damage), open(file.location, "rb") as raw:
        for chunk in unpacked(raw):
            if _DEFINING_HEADER.search(chunk) or _DEFINING_HEADER.search(tail + chunk[:_HEADER_SIZE]):
                return True
            tail = chunk[-_HEADER_SIZE:]
    return False


def _registered(task: ReadTask) -> Mapping[Key, Party]:
    scout, is_small = _Registrations(), sum(file.size for file in task.files) < _ALWAYS_READ_AHEAD
    if task.files and (is_small or any(map(_may_define_parties, task.files))):
        Reading(task, judge=scout, key_ids=scout.keys).finish()
    return scout.registry.parties


def _looking_ahead(task: ReadTask) -> Registry:
    """That pass runs in the middle of another, so it has copies of the files' records. A pipe cannot take part."""
    files = [replace(file, remarks=dict(file.remarks)) for file in task.files if file.opened is None]
    return Registry(partial(_registered, replace(task, files=files)))


class OrderEvents(Stream[OrderEvent]):
    many_files = False
    unmatched: Sequence[tuple[str, str]] = ()
    """Once the stream has run out, each filter and name that matched nothing, such as ("order", "ORD9")."""


def read_orders(
    captures: Paths,
    *,
    order: Names | None = None,
    operator: Names | None = None,
    account: Names | None = None,
    manual: bool | None = None,
    party_definitions: bool = False,
    promptly: bool = False,
    schema: Paths | None = None,
    session: Names | None = None,
    since: When = None,
    until: When = None,
    timezone: Zone = None,
    notes: list[Note] | None = None,
    progress: Progress | None = None,
) -> OrderEvents:
    """Streams the events that pass every filter. What is wrong with the capture is added to `notes`.

    `party_definitions` gives the client's definitions events of their own. `promptly` reads a pipe as it comes, unless
    an order or an account is asked for; otherwise it is copied first, so that it can be read ahead.
    """
    orders, accounts = orders_to_follow(order), names_of("account", account)
    if manual not in (None, True, False):
        raise InputError(f"manual is {manual!r}; give True, False or None")
    wanted, files = EventFilter(names_of("operator", operator), accounts, manual), list[CaptureFile]()
    unmatched: list[tuple[str, str]] = []

    def batches() -> Generator[list[OrderEvent], None, None]:
        with Rereadable(captures, needed=bool(orders or accounts or not promptly)) as source:
            request = Request(source.paths, schema, session, since, until, timezone=timezone)
            task, keys = request.task, KeyIds()
            files.extend(task.files)
            if orders:
                search = OrderSearch(orders, first_keys := KeyIds())
                Reading(task, judge=search, key_ids=first_keys).finish(progress)
                unmatched.extend(("order", name) for name in orders if name in search.unmatched)
            registry = search.registry() if orders else _looking_ahead(task)
            collector = OrderCollector(Ledger(keys, registry), task.settings.selection, party_definitions)
            request.task = source.renamed(task)
            reading = Reading(request.task, judge=collector, key_ids=keys)
            for batch in collector.batches(reading.steps(progress), 0 if promptly else _BATCH):
                yield wanted.kept(list(filter(search.has, batch)) if orders else batch)
            unmatched.extend((what, name) for what, names in wanted.unmatched.items() for name in names.values())
            collector.note_omissions(reading.read.notes)
            wanted.note_unknown_accounts(reading.read.notes)
            if late := registry.late:
                detail = f"party details {late['PartyDetailsListReqID']} are defined after their first use"
                reading.read.notes.add("late-party-details", late.session, detail, late.place)
            whole = request.conclude([reading.read])
            if notes is not None:
                notes.extend(source.notes(whole.notes.sorted()))

    events = OrderEvents(batches())
    events.many_files, events.unmatched = len(files) > 1, unmatched
    return events

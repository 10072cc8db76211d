"""Facts: what a step's condition can ask about a message beyond its own fields.

A fact is one value, a tuple of them, or UNKNOWN where neither the capture nor the user has said.
"""

from bisect import bisect_left
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from ...analyzer.capture.packet import SECOND
from ...analyzer.message import Message, picks
from ...analyzer.state.parties import PARTY_ID, executing_firm, party_ids
from ..instruments import OUTRIGHT, SPREAD, UDS, Instrument
from ..profile import ON_DEMAND, PRE_REGISTERED
from .journal import Journal

UNKNOWN: Any = type("Unknown", (), {"__repr__": lambda _: "UNKNOWN"})()

_RFQ_MEMORY_NS = 120 * SECOND
_R_CROSS, _C_CROSS = 20, 21
_BUY = 1

Reader = Callable[[Any, Journal], Any]


class Fact(NamedTuple):
    read: Reader
    meaning: str
    unchecked: str = ""
    """What the report lists as not checked where the fact is UNKNOWN."""
    of_any_event: bool = False


FACTS: dict[str, Fact] = {}


def fact(name: str, meaning: str, unchecked: str = "", of_any_event: bool = False) -> Callable[[Reader], Reader]:
    def register(read: Reader) -> Reader:
        FACTS[name] = Fact(read, meaning, unchecked, of_any_event)
        return read

    return register


def reader_of(name: str) -> Reader:
    """Reads a fact, a root field, `Group.Field` as a tuple, or `Group.count`."""
    if name in FACTS:
        return FACTS[name].read
    group, _, member = name.partition(".")
    if member == "count":
        return lambda message, _: len(message.entries(group))
    if member:
        return lambda message, _: tuple(entry.get(member) for entry in message.fields.get(group, ()))
    return lambda message, _: message.shape.getters[name](message.raw)


for _name, _meaning, _read in (
    ("self", "the message itself, to compare with `request` or `definitions`", lambda event, _: event),
    ("position", "its place in the capture", lambda event, _: event.serial),
    ("seconds", "its time in seconds since 1970", lambda event, _: event.at // SECOND),
    ("connection", "its TCP connection", lambda event, _: event.link),
    ("party", "its Session and Firm", lambda event, _: event.link.session.identity or event.link.session),
    ("segment", "its Session, Firm and market segment", lambda event, _: event.link.session),
    ("gateway", "the exchange's address and port", lambda event, _: event.link.gateway),
    ("size", "the number of messages in a gap", lambda event, _: getattr(event, "size", None)),
    ("by_client", "whether the client caused it", lambda event, _: event.from_client),
):
    fact(_name, _meaning, of_any_event=True)(_read)

for _name, _meaning in {
    "interleaved": "a live message that arrives during a replay",
    "gap_fill": "the client's Sequence that answers a NotApplied",
    "promotion": "the Sequence by which a standby gateway says that it is now the primary",
    "recovers": "a RetransmitRequest for numbers that are missing",
    "refuses_logon": "a reject or a Terminate in answer to a Negotiate or an Establish",
}.items():
    fact(_name, _meaning)(lambda message, journal, name=_name: name in journal.marks.get(message, ()))  # type: ignore[misc]

fact("request", "the client's message that it answers")(lambda message, _: message.request)
fact("resend", "a client's message that uses its number again")(lambda message, _: message.repeat)
fact("definitions", "the on-demand party definitions just before it")(lambda message, _: tuple(message.definitions))
fact("keep_alive_ms", "its connection's keep-alive interval")(lambda message, _: message.link.patience // 1_000_000)


@fact("fresh", "a request that is not an earlier one sent again")
def _fresh(message: Message, journal: Journal) -> bool:
    return not message.repeat or (message.order is not None and message.order.serial == message.serial)


@fact("owner", "its Session and Firm as OrigOrderUser writes them", "that OrigOrderUser names the owner")
def _owner(message: Message, journal: Journal) -> Any:
    identity = message.link.session.identity
    return "".join(identity) if identity else UNKNOWN


@fact("logon_firm", "the Firm that it logged on with", "the Firm, since the logon was not captured")
def _logon_firm(message: Message, journal: Journal) -> Any:
    identity = message.link.session.identity
    return identity[1] if identity else UNKNOWN


@fact("refused", "whether the exchange rejects the request, with a BusinessReject or in a mass action report")
def _refused(message: Message, journal: Journal) -> bool:
    def gather() -> set[Message | None]:
        reports = (each for each in journal.by_kind["mass-action-report"] if not each["MassActionResponse"])
        return {each.request for each in (*journal.by_kind["business-reject"], *reports)}

    return message in journal.once("refused", gather)


@fact("logons_before", "how many logons the exchange had accepted by then, on its segment")
def _logons_before(message: Message, journal: Journal) -> int:
    def gather() -> dict[Hashable, list[int]]:
        serials: dict[Hashable, list[int]] = {}
        for each in journal.by_kind["establishment-ack"]:
            serials.setdefault(each.link.session, []).append(each.serial)
        return serials

    return bisect_left(journal.once("logons", gather).get(message.link.session, []), message.serial)


@fact("broke_off_at", "the position of the exchange's last message on its connection, unless that ends with a logoff")
def _broke_off_at(message: Message, journal: Journal) -> int | None:
    ending, last = message.link.terminate, journal.last_messages().get((message.link, False), message)
    return None if ending and ending.from_client and last.kind == "terminate" else last.serial


@fact("exchange_silence", "keep-alive intervals since the exchange last sent anything, whole if within the tolerance")
def _exchange_silence(message: Message, journal: Journal) -> float:
    link, silence = message.link, message.silence_before
    whole = round(silence / link.patience)
    return whole if abs(silence - whole * link.patience) <= link.tolerance else silence / link.patience


@fact("format", "pre-registered or on-demand")
def _format(message: Message, journal: Journal) -> str:
    (party_id,) = PARTY_ID[message.shape](message.raw)
    return PRE_REGISTERED if party_id or (party_id is None and all(party_ids(message))) else ON_DEMAND


_ORDER_ID = picks("OrderID")


@fact("order", "the order that it opens or is about")
def _order(message: Message, journal: Journal) -> Hashable:
    order = message.order
    if order:
        return order.id or order
    order_id: int | None = _ORDER_ID[message.shape](message.raw)[0]
    return order_id or None


@fact("firm", "the executing firm of its party details", "the executing firm, which was registered before the capture")
def _firm(message: Message, journal: Journal) -> Any:
    definition = message.link.parties.definitions_of(message)[0]
    if definition is None:
        return UNKNOWN
    return journal.once(definition.raw[definition.shape.root_end :], lambda: executing_firm(definition) or UNKNOWN)


@fact("cancelled_orders", "the orders that a mass action cancels, in all its reports", "which orders were cancelled")
def _cancelled_orders(report: Message, journal: Journal) -> Any:
    def key(message: Message) -> Hashable:
        return message.link, message["OrderRequestID"], message["MassActionReportID"]

    def gather() -> dict[Hashable, tuple[int, ...]]:
        listed: dict[Hashable, list[int]] = {}
        for each in journal.by_kind["mass-action-report"]:
            listed.setdefault(key(each), []).extend(id for (id,) in each.entries("NoAffectedOrders", "AffectedOrderID"))
        return {key: tuple(ids) for key, ids in listed.items()}

    return journal.once("cancelled", gather).get(key(report)) or UNKNOWN


class Quote(NamedTuple):
    """One instrument's two sides, whether they came in one entry or in two."""

    entry_ids: tuple[int, ...]
    prices: tuple[int | None, int | None]
    sizes: tuple[int | None, int | None]


def _quotes(message: Message, journal: Journal) -> dict[int, Quote]:
    known: dict[Message, dict[int, Quote]] = journal.once("quotes", dict)
    if message in known:
        return known[message]
    if len(known) > 1000:
        known.clear()
    quotes = known[message] = {}
    if "QuoteEntryControl" not in message.shape.fields:
        names = "SecurityID", "QuoteEntryID", "BidPx", "OfferPx", "BidSize", "OfferSize"
        for entry in message.entries("NoQuoteEntries", *names):
            quotes.setdefault(entry[0], Quote(entry[1:2], entry[2:4], entry[4:]))
        return quotes
    names = "SecurityID", "QuoteEntryID", "Price", "OrderQty", "Side", "QuoteSetID"
    for security, id, price, size, side, _ in message.entries("NoQuoteEntries", *names):
        ids, prices, sizes = quotes.get(security) or Quote((), (None, None), (None, None))
        both = ((price, prices[1]), (size, sizes[1])) if side == _BUY else ((prices[0], price), (sizes[0], size))
        quotes[security] = Quote((*ids, id), *both)
    return quotes


fact("quotes", "the number of instruments in a mass quote")(lambda message, journal: len(_quotes(message, journal)))


@fact("sides", "for each instrument of a mass quote, how many sides it quotes")
def _sides(message: Message, journal: Journal) -> tuple[int, ...]:
    return tuple(bool(bid) + bool(offer) for _, _, (bid, offer) in _quotes(message, journal).values())


@fact("sizes", "the size of each side that a mass quote quotes")
def _sizes(message: Message, journal: Journal) -> tuple[int, ...]:
    return tuple(size for quote in _quotes(message, journal).values() for size in quote.sizes if size)


@fact("modifies", "the earlier mass quotes that have an entry to which this one gives another price and size")
def _modifies(message: Message, journal: Journal) -> tuple[Message, ...]:
    def compare() -> dict[Message, tuple[Message, ...]]:
        resting: dict[Hashable, tuple[Message, Quote]] = {}
        modified: dict[Message, tuple[Message, ...]] = {}
        for each in journal.by_kind["mass-quote"]:
            for security, quote in _quotes(each, journal).items():
                key = each.link, security, quote.entry_ids
                if (before := resting.get(key)) and before[1].prices != quote.prices and before[1].sizes != quote.sizes:
                    modified[each] = (*modified.get(each, ()), before[0])
                resting[key] = each, quote
        return modified

    found: tuple[Message, ...] = journal.once("modified quotes", compare).get(message, ())
    return found


@fact("quote_sets", "the QuoteSetIDs of a mass quote or a quote cancel")
def _quote_sets(message: Message, journal: Journal) -> tuple[int, ...]:
    group = "NoQuoteSets" if message.kind == "quote-cancel" else "NoQuoteEntries"
    return tuple(id for (id,) in message.entries(group, "QuoteSetID"))


_INSTRUMENT_GROUPS = {
    "mass-quote": ("NoQuoteEntries", "SecurityID"),
    "quote-cancel": ("NoQuoteEntries", "SecurityID"),
    "quote-request": ("NoRelatedSym", "SecurityID"),
    "security-definition": ("NoLegs", "LegSecurityID"),
}


@fact("instruments", "the SecurityIDs that it names; for a security definition request, its legs")
def _instruments(message: Message, journal: Journal) -> tuple[int, ...]:
    group = _INSTRUMENT_GROUPS.get(message.shape.kind)
    ids = (id for (id,) in message.entries(*group)) if group else (message["SecurityID"],)
    return tuple(dict.fromkeys(id for id in ids if id is not None))


fact("instrument_count", "how many instruments it names")(lambda message, journal: len(_instruments(message, journal)))


def _described(message: Message, journal: Journal) -> list[Instrument]:
    """From the user's file first, and else from what the exchange's own messages show."""

    def learn() -> dict[int, Instrument]:
        spreads = {each["SecurityID"] for each in journal.by_kind["spread-fill"]}
        outrights = {each["SecurityID"] for each in journal.by_kind["fill"]}
        learnt = {id: Instrument(kind=OUTRIGHT if id in outrights else _SPREAD_OR_UDS) for id in spreads ^ outrights}
        created = (
            each for each in journal.by_kind["security-definition-response"] if each["SecurityResponseType"] != 5
        )
        return learnt | {each["SecurityID"]: Instrument(each["SecurityGroup"], UDS) for each in created}

    shown = journal.once("instruments", learn)
    return [journal.instruments.get(id) or shown.get(id, _NOTHING) for id in _instruments(message, journal)]


_SPREAD_OR_UDS = "spread or uds"
_NOTHING = Instrument()
_FROM_FILE = " (give --instruments)"


@fact("outright", "whether its instruments are outrights", "that the instrument is an outright" + _FROM_FILE)
def _outright(message: Message, journal: Journal) -> Any:
    kinds = {instrument.kind for instrument in _described(message, journal)}
    return False if kinds - {OUTRIGHT, None} else UNKNOWN if None in kinds else True


@fact("spread", "whether its instrument is a spread", "that the instrument is a spread" + _FROM_FILE)
def _spread(message: Message, journal: Journal) -> Any:
    outright = _outright(message, journal)
    return outright if outright is UNKNOWN else not outright


@fact("uds", "whether one of its instruments is user-defined", "that an instrument is user-defined" + _FROM_FILE)
def _uds(message: Message, journal: Journal) -> Any:
    kinds = {instrument.kind for instrument in _described(message, journal)}
    return True if UDS in kinds else UNKNOWN if kinds - {OUTRIGHT, SPREAD} else False


@fact("groups", "the product groups that it names, or those of its instruments", "the product group" + _FROM_FILE)
def _groups(message: Message, journal: Journal) -> Any:
    named = [message["SecurityGroup"]]
    if message.kind == "quote-cancel":
        named = [group for (group,) in message.entries("NoQuoteEntries", "SecurityGroup")]
    groups = [group for group in named if group] or [each.group for each in _described(message, journal)]
    return tuple(dict.fromkeys(filter(None, groups))) or UNKNOWN


@fact("one_group", "whether its instruments share a product group", "that the quotes share a group" + _FROM_FILE)
def _one_group(message: Message, journal: Journal) -> Any:
    groups = [instrument.group for instrument in _described(message, journal)]
    return False if len(set(groups) - {None}) > 1 else UNKNOWN if None in groups and len(groups) > 1 else True


@fact("product", "its instrument's product complex, such as equity", "the product complex" + _FROM_FILE)
def _product(message: Message, journal: Journal) -> Any:
    return next((each.product for each in _described(message, journal) if each.product), UNKNOWN)


def _rfq_wait(cross: Message, journal: Journal) -> int | None:
    """Nanoseconds since the client's last RFQ for the cross's instrument."""

    def gather() -> dict[Message, int]:
        asked: dict[Hashable, int] = {}
        waits = {}
        for each in journal.of_kinds(("quote-request", "cross")):
            for id in _instruments(each, journal):
                if each.kind == "quote-request":
                    asked[each.link.session, id] = each.at
                elif (each.link.session, id) in asked:
                    waits[each] = each.at - asked.pop((each.link.session, id))
        return waits

    wait: int | None = journal.once("rfq waits", gather).get(cross)
    return wait


@fact("committed", "whether a cross is a C-Cross", "that the cross is a C-Cross, since an RFQ precedes it")
def _committed(cross: Message, journal: Journal) -> Any:
    if cross["CrossType"] in (_R_CROSS, _C_CROSS):
        return cross["CrossType"] == _C_CROSS
    wait = _rfq_wait(cross, journal)
    return True if wait is None or wait > _RFQ_MEMORY_NS else UNKNOWN


def _window_fact(products: str) -> None:
    meaning = f"whether a cross follows its RFQ within the profile's window for {products} products"

    @fact(f"in_{products}_window", meaning, f"the wait after the RFQ (set r_cross.{products}_seconds in the profile)")
    def read(cross: Message, journal: Journal) -> Any:
        window, wait = journal.profile.r_cross.get(products), _rfq_wait(cross, journal)
        return UNKNOWN if window is None else wait is not None and window[0] * SECOND <= wait <= window[1] * SECOND


_window_fact("equity")
_window_fact("other")


@fact("seconds_since_rfq", "the wait between a cross and the last RFQ for its instrument")
def _seconds_since_rfq(cross: Message, journal: Journal) -> float | None:
    wait = _rfq_wait(cross, journal)
    return None if wait is None else round(wait / SECOND, 3)

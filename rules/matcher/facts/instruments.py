"""Facts about the instruments that a message names."""

from typing import Any

from ....analyzer.state.model import Message
from ...instruments import OUTRIGHT, SPREAD, UDS, Instrument
from ..journal import Journal
from .registry import UNKNOWN, fact

_INSTRUMENT_GROUPS = {
    "mass-quote": ("NoQuoteEntries", "SecurityID"),
    "quote-cancel": ("NoQuoteEntries", "SecurityID"),
    "quote-request": ("NoRelatedSym", "SecurityID"),
    "security-definition": ("NoLegs", "LegSecurityID"),
}


@fact("instruments", "the SecurityIDs that it names; for a security definition request, its legs")
def instruments_of(message: Message, journal: Journal) -> tuple[int, ...]:
    group = _INSTRUMENT_GROUPS.get(message.shape.kind)
    ids = (id for (id,) in message.entries(*group)) if group else (message["SecurityID"],)
    return tuple(dict.fromkeys(id for id in ids if id is not None))


fact("instrument_count", "how many instruments it names")(
    lambda message, journal: len(instruments_of(message, journal))
)


def describe(id: int, journal: Journal) -> Instrument:
    """From the user's file first, and else from what the exchange's own messages show."""

    def learn() -> dict[int, Instrument]:
        spreads = {each["SecurityID"] for each in journal.by_kind["spread-fill"]}
        outrights = {each["SecurityID"] for each in journal.by_kind["fill"]}
        learnt = {id: Instrument(kind=OUTRIGHT if id in outrights else _SPREAD_OR_UDS) for id in spreads ^ outrights}
        created = (
            each for each in journal.by_kind["security-definition-response"] if each["SecurityResponseType"] != 5
        )
        return learnt | {each["SecurityID"]: Instrument(each["SecurityGroup"], UDS) for each in created}

    shown: dict[int, Instrument] = journal.once("instruments", learn)
    return journal.instruments.get(id) or shown.get(id, _NOTHING)


def _described(message: Message, journal: Journal) -> list[Instrument]:
    return [describe(id, journal) for id in instruments_of(message, journal)]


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
def groups_of(message: Message, journal: Journal) -> Any:
    named = [message["SecurityGroup"]]
    if message.kind == "quote-cancel":
        named = [group for (group,) in message.entries("NoQuoteEntries", "SecurityGroup")]
    groups = [group for group in named if group] or [each.group for each in _described(message, journal)]
    return UNKNOWN if groups and not any(groups) else tuple(dict.fromkeys(filter(None, groups)))


@fact("one_group", "whether its instruments share a product group", "that the quotes share a group" + _FROM_FILE)
def _one_group(message: Message, journal: Journal) -> Any:
    groups = [instrument.group for instrument in _described(message, journal)]
    return False if len(set(groups) - {None}) > 1 else UNKNOWN if None in groups and len(groups) > 1 else True


@fact("product", "its instrument's product complex, such as equity", "the product complex" + _FROM_FILE)
def _product(message: Message, journal: Journal) -> Any:
    return next((each.product for each in _described(message, journal) if each.product), UNKNOWN)

"""A step's conditions, tried on the gateway's own messages.

The gateway only has to see how far the client has come. A fact that it does not work out is taken to hold.
"""

from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from functools import cache
from typing import Any

from ...protocol.timing import MILLISECOND
from ...rules.instruments import OUTRIGHT, UDS, Instrument
from ...rules.matcher.conditions import OPERATORS, SELF, Condition, as_values
from ...rules.profile import ON_DEMAND, PRE_REGISTERED
from ..business.parties import party_ids
from ..business.quotes import sides_of
from ..exchange import Exchange
from ..settings import Role
from ..state import Message
from ..wire import CATALOG, Fields, decode, encoder, template_in

UNKNOWN: Any = object()
Bound = Mapping[int, Message]
_INSTRUMENT_GROUPS = {"NoQuoteEntries": "SecurityID", "NoRelatedSym": "SecurityID", "NoLegs": "LegSecurityID"}


def party_of(message: Message) -> tuple[str, str] | None:
    return (message.session.name, message.session.firm) if message.session else None


def _order(message: Message, exchange: Exchange) -> Any:
    """An order that was never opened is known by its request."""
    if "resend" in message.marks:
        return UNKNOWN
    id = message["OrderID"]
    found = message.order or exchange.orders.get(id) or exchange.ended.get(id)
    return found or (message if message.kind == "new-order" else message.request)


def _request(message: Message, _: Exchange) -> Any:
    if message.from_client or message["PossRetransFlag"]:
        return UNKNOWN
    return message.request or (message.order.opener if message.order and message.order.is_quote else None)


def _instruments(message: Message) -> tuple[int, ...]:
    listed = (entry.get(name) for group, name in _INSTRUMENT_GROUPS.items() for entry in message[group] or ())
    ids = (message["SecurityID"],) if message["SecurityID"] is not None else listed
    return tuple(dict.fromkeys(id for id in ids if id is not None))


def _of_instruments(read: Callable[[list[Instrument]], Any], needs: str) -> Callable[[Message, Exchange], Any]:
    def fact(message: Message, exchange: Exchange) -> Any:
        found = [exchange.listing[id] for id in _instruments(message)]
        return read(found) if found and all(getattr(each, needs) for each in found) else UNKNOWN

    return fact


def _groups(message: Message, exchange: Exchange) -> Any:
    named = [each.get("SecurityGroup") for each in (message.fields, *(message["NoQuoteEntries"] or ()))]
    known = _of_instruments(lambda found: tuple({each.group for each in found}), "group")
    return tuple(filter(None, named)) or known(message, exchange)


def _quoted(message: Message) -> list[list[int]]:
    """For each instrument of a mass quote, the sizes that it quotes."""
    sizes: dict[int, list[int]] = {}
    for entry in message["NoQuoteEntries"] if message.kind == "mass-quote" else ():
        sizes.setdefault(entry["SecurityID"], []).extend(size for _, _, size in sides_of(entry) if size)
    return list(sizes.values())


def _marked(name: str) -> Callable[[Message, Exchange], bool]:
    return lambda message, _: name in message.marks


_FACTS: dict[str, Callable[[Message, Exchange], Any]] = {
    "self": lambda message, _: message,
    "order": _order,
    "request": _request,
    "definitions": lambda message, _: message.definitions,
    "party": lambda message, _: party_of(message),
    "owner": lambda message, _: message.session and message.session.owner,
    "gateway": lambda message, _: message.link and message.link.role,
    "other_segments": lambda message, _: (),
    "service_gateway": lambda message, _: bool(message.link and message.link.role is Role.SERVICE),
    "keep_alive_ms": lambda message, _: message.link and message.link.interval // MILLISECOND,
    "format": lambda message, _: PRE_REGISTERED if all(party_ids(message)) else ON_DEMAND,
    "fresh": lambda message, _: "resend" not in message.marks,
    **{name: _marked(name) for name in ("resend", "promotion", "refuses_logon", "by_client")},
    "interleaved": lambda message, _: bool(message.link and message.link.replay and not message["PossRetransFlag"]),
    "instruments": lambda message, _: _instruments(message),
    "instrument_count": lambda message, _: len(_instruments(message)),
    "groups": _groups,
    "one_group": _of_instruments(lambda found: len({each.group for each in found}) == 1, "group"),
    "outright": _of_instruments(lambda found: all(each.kind == OUTRIGHT for each in found), "kind"),
    "spread": _of_instruments(lambda found: any(each.kind != OUTRIGHT for each in found), "kind"),
    "uds": _of_instruments(lambda found: any(each.kind == UDS for each in found), "kind"),
    "quotes": lambda message, _: len(_quoted(message)),
    "sides": lambda message, _: tuple(map(len, _quoted(message))),
    "sizes": lambda message, _: tuple(size for sizes in _quoted(message) for size in sizes),
}


def read(name: str, message: Message, exchange: Exchange) -> Any:
    """Facts are in lower case, and fields are not."""
    if name.islower():
        return _FACTS[name](message, exchange) if name in _FACTS else UNKNOWN
    group, _, member = name.partition(".")
    if member == "count":
        return len(message[group] or ())
    if member:
        return tuple(entry.get(member) for entry in message[group] or ())
    return message[name] if name in message.fields or not message.template else _blank(message.template).get(name)


@cache
def _blank(template: int) -> Fields:
    """What the wire has for fields that are given no value: a constant, zero or null."""
    version = max(version for version in CATALOG.schemas if template_in(version, template))
    return decode(encoder(template, version)({})) or {}


def operands(condition: Condition, message: Message, bound: Bound, exchange: Exchange) -> Iterator[Any]:
    """Those of steps that have not yet come are left out."""
    found = list(condition.literals)
    for index, name in condition.references:
        if subject := message if index == SELF else bound.get(index):
            found += (each for each in as_values(read(name, subject, exchange)) if each is not None)
    return (each + condition.plus if condition.plus and isinstance(each, int | Decimal) else each for each in found)


def holds(condition: Condition, message: Message, bound: Bound, exchange: Exchange, value: Any = UNKNOWN) -> bool:
    """For the message's own value, or else for the one given."""
    if value is UNKNOWN and (value := read(condition.fact, message, exchange)) is UNKNOWN:
        return True
    wanted = list(operands(condition, message, bound, exchange))
    if any(each is UNKNOWN for each in wanted):
        return True
    return (bool(wanted) or condition.operator == "not") and OPERATORS[condition.operator](as_values(value), wanted)

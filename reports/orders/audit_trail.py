"""Order events as rows of CME's front-end audit trail for iLink 3. CME has not validated it."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime
from operator import itemgetter
from typing import Any, NamedTuple

from ...analyzer.message import Shape
from ...analyzer.orders.event import OrderEvent
from ...analyzer.state.model import Message
from ...protocol.timing import SECOND
from ...protocol.values import BUY, BY_INSTRUMENT, SELL
from ...sbe.decoder import Lazy
from ..tables.line_compiler import Entries, Piece, Slot, compile_message, separated
from ..tables.messages_csv import cell
from .trail_layout import COLUMNS, FEEDS, TYPES

_STAND_INS = {"SecurityID": "SecurityGroup", "OrderID": "AffectedOrderID", "TimeInForce": "SideTimeInForce"}
_REJECT_CODES = ("OrdRejReason", "CxlRejReason", "QuoteEntryRejectReason", "QuoteRejectReason")
_QUOTED_SIDES = {BUY: ("BidPx", "BidSize"), SELL: ("OfferPx", "OfferSize")}
_OPERATOR = "role 118"
_ON_DEMAND_REMEMBERED = 8
_HOLES = "timestamp", "direction", "Session", "flow"
_NEEDS_WORKING_OUT = {*_STAND_INS.values(), "BusinessRejectReason", "NoPartyDetails", "QuoteCancelType"}
_PIECE, _ENTRY = "\0", "\1"
_DIRECTIONS = {True: "TO CME", False: "FROM CME"}

_SECONDS: Lazy[int, str] = Lazy(lambda seconds: f"{datetime.fromtimestamp(seconds, UTC):%Y%m%d-%H:%M:%S}")


def _sent(message: Message) -> str:
    sent = message["SendingTimeEpoch"]
    return f"{_SECONDS[sent // SECOND]}.{str(sent % SECOND).zfill(9)}" if sent else ""


def _reject(fields: dict[str, Any]) -> str | None:
    if "BusinessRejectReason" in fields:
        parts, between = (fields["BusinessRejectReason"], fields["BusinessRejectRefID"]), "--"
    else:
        code = next((fields[name] for name in _REJECT_CODES if fields.get(name) is not None), None)
        has_text = code is not None and "ExecID" in fields
        parts, between = (code, fields["Text"] or None if has_text else None), " "
    return between.join(str(part) for part in parts if part is not None) or None


def _row(message: Message, fields: dict[str, Any], flow: str | None = None) -> str:
    kind, identity = message.kind, message.link.session.identity
    values = fields | {
        "timestamp": _sent(message),
        "direction": _DIRECTIONS[message.from_client],
        "Session": identity and identity[0],
        "type": TYPES[kind].format_map(message),
        "flow": flow,
        "reject": _reject(fields),
    }
    if kind == "quote-cancel":
        values["SecurityID"] = fields.get("SecurityID") if fields["QuoteCancelType"] == BY_INSTRUMENT else None
    else:
        values |= {
            name: fields[other] for name, other in _STAND_INS.items() if other in fields and not fields.get(name)
        }
    if kind == "mass-quote" and fields.get("Side") in _QUOTED_SIDES:
        values.update(zip(_QUOTED_SIDES[fields["Side"]], (fields["Price"], fields["OrderQty"]), strict=True))
    for role in fields.get("NoPartyDetails", ()):
        values.setdefault(f"role {role['PartyDetailRole']}", role["PartyDetailID"])
    values.setdefault("SenderID", values.get(_OPERATOR))
    return ",".join([cell(values.get(feed)) if feed else "" for feed in FEEDS[kind]]) + "\r\n"


def _type(shape: Shape) -> Piece:
    head, _, name = TYPES[shape.kind].rstrip("}").partition("{")
    field = shape.template.field(name)
    return Slot(field, lambda value: cell(f"{head}{value}"), digits=False) if field else head


class _Form(NamedTuple):
    """The short way to a row, where each column is just a field. No cell can hold a `_PIECE` or an `_ENTRY`."""

    spell: Callable[[bytes], str]
    """The row with an empty piece for each hole, and then each entry's cells."""
    in_order: Callable[[tuple[str, ...]], tuple[str, ...]]
    """From the values of `_HOLES` and an entry's cells, those that the row's holes take."""


def _form(key: tuple[Shape, str]) -> _Form | None:
    shape, group = key[0], key[0].template.group(key[1])
    root, inner = ({field.name: field for field in part.fields} if part else {} for part in (shape.template, group))
    names = {*root, *inner, *(each.name for each in shape.template.groups)}
    codes = [name for name in _REJECT_CODES if name in names]
    has_plain_reject = not codes or (len(codes) == 1 and "ExecID" not in names)
    if names & _NEEDS_WORKING_OUT or (shape.kind == "mass-quote" and "Side" in names) or not has_plain_reject:
        return None
    feeds = [codes[0] if feed == "reject" and codes else feed or "" for feed in FEEDS[shape.kind]]
    own = [feed for feed in feeds if feed in inner]
    holes = [*_HOLES, *own]
    pieces: dict[str, Piece] = {name: Slot(field, cell) for name, field in root.items()}
    pieces |= dict.fromkeys(holes, _PIECE * 2) | {"type": _type(shape)}
    row = separated(",", ([pieces.get(feed, "")] for feed in feeds))
    cells = separated(_PIECE, ([Slot(inner[name], cell)] for name in own))
    spell = compile_message(shape, [*row, "\r\n", _ENTRY, Entries(group, cells, _ENTRY.join) if group else ""])
    return _Form(spell, itemgetter(*(holes.index(feed) for feed in feeds if feed in holes)))


def audit_trail_rows(events: Iterable[OrderEvent]) -> Iterator[str]:
    """Party details are written once, at the latest before the first row that uses them."""
    registered: set[tuple[int, int]] = set()
    on_demand: deque[tuple[int, int]] = deque(maxlen=_ON_DEMAND_REMEMBERED)
    forms = Lazy(_form)
    sessions: Lazy[tuple[str, str] | None, str] = Lazy(lambda identity: cell(identity and identity[0]))
    yield ",".join(COLUMNS) + "\r\n"
    last, last_group, last_entry = None, "", None
    for event in events:
        message, entry = event.message, event.entry
        kind = message.shape.kind
        if entry == last_entry and message is last and kind == "mass-quote":  # The quote's other side.
            continue
        if event.party and (message.from_client or event.party_id):
            definition = event.party.messages[0]
            written, key = registered if event.party_id else on_demand, (definition.serial, definition.time_ns)
            if key not in written:
                (registered.add if event.party_id else on_demand.append)(key)
                yield _row(definition, definition.fields)
        if kind == "party-definition":
            continue
        group, index = entry or ("", 0)
        if message is not last or group != last_group:
            if form := forms[message.shape, group]:
                row, *entries = form.spell(message.raw).split(_ENTRY)
                pieces, session = row.split(_PIECE), sessions[message.link.session.identity]
                head = _sent(message), _DIRECTIONS[message.from_client], session
            else:
                fields = message.fields
        last, last_group, last_entry = message, group, entry
        if form:
            pieces[1::2] = form.in_order((*head, event.ids.flow or "", *entries[index].split(_PIECE)))
            yield "".join(pieces)
        else:
            yield _row(message, fields | fields[group][index] if entry else fields, event.ids.flow)

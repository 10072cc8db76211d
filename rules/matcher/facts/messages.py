"""Facts about a message itself: its place, its connection and its party details."""

from collections.abc import Hashable
from typing import Any

from ....analyzer.message import picks
from ....analyzer.state.model import Message
from ....analyzer.state.parties import PARTY_ID, executing_firm, party_ids
from ....protocol.timing import SECOND
from ...profile import ON_DEMAND, PRE_REGISTERED
from ..journal import Journal
from .registry import UNKNOWN, fact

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
    fact(_name, _meaning)(lambda message, journal, name=_name: name in journal.marks_of(message))  # type: ignore[misc]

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


@fact("request", "the client's message that it answers; for a gap fill or a resend, the NotApplied")
def _request(message: Message, journal: Journal) -> Any:
    return journal.marks_of(message).get("not_applied") if message.from_client else message.request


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
    return journal.once(definition.raw[definition.shape.root_end :], lambda: executing_firm(definition))

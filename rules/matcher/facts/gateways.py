"""Facts about logons, and about which gateways can be each other's backup."""

from bisect import bisect_left
from collections.abc import Hashable
from math import inf

from ....analyzer.state.model import Link, Message
from ....analyzer.stream.connection import Endpoint
from ....protocol.values import BACKUP
from ..journal import Journal, grouped, party_of, per_journal, serial_of
from .registry import fact

_TRADING = ("new-order", "mass-quote", "cross", "quote-request", "security-definition")


def _primary_logons(journal: Journal) -> list[Message]:
    return [each for each in journal.by_kind["establishment-ack"] if each["FaultToleranceIndicator"] != BACKUP]


@per_journal
def _logons(journal: Journal) -> dict[Hashable, list[Message]]:
    return grouped(_primary_logons(journal), lambda ack: ack.link.session)


@fact("logons_before", "how many logons the exchange had accepted by then on its segment, standbys apart")
def _logons_before(message: Message, journal: Journal) -> int:
    return bisect_left(_logons(journal).get(message.link.session, []), message.serial, key=serial_of)


@fact("last_logon_at", "the position of the last logon accepted on its segment before it, or 0")
def _last_logon_at(message: Message, journal: Journal) -> int:
    count = _logons_before(message, journal)
    return _logons(journal)[message.link.session][count - 1].serial if count else 0


@fact("next_logon_at", "the position of the next logon accepted on its segment, or infinity")
def _next_logon_at(message: Message, journal: Journal) -> float:
    count, logons = _logons_before(message, journal), _logons(journal).get(message.link.session, [])
    return logons[count].serial if count < len(logons) else inf


@fact("broke_off_at", "the position of the exchange's last message on its connection, unless that ends with a logoff")
def _broke_off_at(message: Message, journal: Journal) -> int | None:
    ending, last = message.link.terminate, journal.last_messages().get((message.link, False), message)
    return None if ending and ending.from_client and last.kind == "terminate" else last.serial


@fact("logs_off", "whether the client ends its connection with a Terminate that gives no fault as its reason")
def _logs_off(message: Message, journal: Journal) -> bool:
    ending = message.link.terminate
    return bool(ending and ending.from_client and not ending["ErrorCodes"])


@per_journal
def _service_gateways(journal: Journal) -> set[Endpoint]:
    registering = [each for each in journal.by_kind["party-definition"] if each["PartyDetailsListReqID"]]
    found = {each.link.gateway for each in (*registering, *journal.by_kind["party-list-request"])}
    return found and found - {each.link.gateway for kind in _TRADING for each in journal.by_kind[kind]}


@fact("service_gateway", "whether its gateway registers or lists party details, and gets no order or quote")
def _service_gateway(message: Message, journal: Journal) -> bool:
    return message.link.gateway in _service_gateways(journal)


@per_journal
def _up_together(journal: Journal) -> set[frozenset[Endpoint]]:
    """Pairs of gateways that served one Session and Firm as primaries at the same time."""
    last_words, pairs = journal.last_messages(), set()
    for logons in grouped(_primary_logons(journal), party_of).values():
        up: list[Link] = []
        for logon in logons:
            up = [link for link in up if last_words[link, False].serial > logon.serial]
            pairs |= {frozenset((link.gateway, logon.link.gateway)) for link in up}
            up.append(logon.link)
    return pairs


def _are_apart(one: Endpoint, other: Endpoint, journal: Journal) -> bool:
    """The profile's word counts first. A segment for which it lists a single address may have an unlisted backup."""
    ours, theirs = (
        next((listed for listed in journal.profile.segments.values() if end.address in listed), ())
        for end in (one, other)
    )
    if not _service_gateways(journal).isdisjoint((one, other)):
        return True
    if (ours and theirs) or len(ours + theirs) > 1:
        return ours != theirs
    return frozenset((one, other)) in _up_together(journal)


@fact("other_segments", "the gateways that the profile or the wire shows to be neither its own nor the backup")
def _other_segments(message: Message, journal: Journal) -> tuple[Endpoint, ...]:
    def work() -> tuple[Endpoint, ...]:
        others = dict.fromkeys(link.gateway for link in journal.links() if link.gateway != own)
        return tuple(other for other in others if _are_apart(own, other, journal))

    own = message.link.gateway
    found: tuple[Endpoint, ...] = journal.once(("other segments", own), work)
    return found

"""How far a client has come along one way through a test, and what the definition says of the messages to come."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from ...protocol.kinds import CLIENT_KINDS, FIRST_BUSINESS_TEMPLATE, PARTY_REQUESTS
from ...rules.matcher.conditions import Condition
from ...rules.matcher.plan import ANY_PARTY, Atom
from ..exchange import Exchange
from ..settings import Role
from ..state import Message, Order, Stage
from .facts import holds, operands, party_of

TRADING = {kind for kind, ids in CLIENT_KINDS.items() if ids[0] >= FIRST_BUSINESS_TEMPLATE} - set(PARTY_REQUESTS)
_ANSWERS = {
    "negotiate": {"negotiation-response", "negotiation-reject", "terminate"},
    "establish": {"establishment-ack", "establishment-reject", "terminate"},
    "terminate": {"terminate"},
    "retransmit-request": {"retransmission", "retransmit-reject"},
    "new-order": {"order-ack", "order-reject"},
    "cross": {"order-ack", "order-reject"},
    "replace": {"replace-ack", "replace-reject"},
    "cancel": {"cancel-ack", "cancel-reject"},
    "mass-quote": {"mass-quote-ack"},
    "quote-cancel": {"quote-cancel-ack"},
    "quote-request": {"quote-request-ack"},
    "mass-action": {"mass-action-report"},
    "mass-status": {"status-report"},
    "order-status": {"status-report"},
    "execution-ack": set(),
    "party-definition": {"party-definition-ack"},
    "party-list-request": {"party-list-report"},
    "security-definition": {"security-definition-response"},
}
"""Besides the BusinessReject."""
TIES = ("order", "request", "causes")


def conditions_on(atom: Atom, *names: str) -> list[Condition]:
    return [each for each in (*atom.filters, *atom.relations) if each.fact in names]


def demands(atom: Atom, name: str, value: Any = True) -> bool:
    return any(each.operator == "is" and each.literals == (value,) for each in conditions_on(atom, name))


def tied_to(atom: Atom, *names: str) -> list[int]:
    ties = (each for each in conditions_on(atom, *names) if each.operator != "not")
    return [index for each in ties for index, _ in each.references]


def is_replayed(atom: Atom) -> bool:
    return demands(atom, "PossRetransFlag", 1)


def is_request(atom: Atom) -> bool:
    return bool(atom.from_client) and not TRADING.isdisjoint(atom.kinds)


class Attempt:
    def __init__(self, exchange: Exchange, atoms: tuple[Atom, ...]) -> None:
        self.exchange, self.atoms = exchange, atoms
        self.steps = {atom.step for atom in atoms}
        self.bound: dict[int, Message] = {}
        self.played: set[int] = set()
        """A move is made once, even if its message does not meet the step."""
        registering = {atom.connection for atom in atoms if not set(PARTY_REQUESTS).isdisjoint(atom.kinds)}
        self._service_connections = registering - {atom.connection for atom in atoms if is_request(atom)}

    def pending(self) -> list[int]:
        return [index for index in range(len(self.atoms)) if index not in self.bound]

    def is_ready(self, index: int) -> bool:
        return self.atoms[index].after <= self.bound.keys()

    def index_of(self, message: Message) -> int | None:
        return next((index for index, each in self.bound.items() if each is message), None)

    def offer(self, message: Message) -> bool:
        """The message becomes the first step that it meets."""
        for index, atom in enumerate(self.atoms):
            is_open = message.kind in atom.kinds and index not in self.bound and self.is_ready(index)
            if is_open and self._is_party(atom, message) and self.meets(atom, message):
                self.bound[index] = message
                return True
        return False

    def _is_party(self, atom: Atom, message: Message) -> bool:
        link = message.link
        if bool(atom.from_client) != message.from_client or (
            link and link.stage is Stage.STANDBY and message.kind == "sequence"
        ):
            return False
        if link and link.role is Role.SERVICE and atom.connection not in self._service_connections:
            return False
        cast = ((self.atoms[index].party, party_of(each)) for index, each in self.bound.items())
        return atom.party == ANY_PARTY or all(
            (name == atom.party) == (party == party_of(message)) for name, party in cast if name != ANY_PARTY
        )

    def meets(self, atom: Atom, message: Message, *names: str) -> bool:
        """All of a step's conditions, or those on the names given."""
        conditions = conditions_on(atom, *names) if names else (*atom.filters, *atom.relations)
        return all(holds(each, message, self.bound, self.exchange) for each in conditions)

    def allows(self, atom: Atom, name: str, value: Any) -> bool:
        return all(holds(each, _NOTHING, self.bound, self.exchange, value) for each in conditions_on(atom, name))

    def hints(self, atom: Atom, *names: str) -> Iterator[Any]:
        """The values that a step's conditions name, and the numbers beside them."""
        for condition in conditions_on(atom, *names):
            for value in operands(condition, _NOTHING, self.bound, self.exchange):
                yield from (value, value + 1, value - 1) if isinstance(value, int | Decimal) else (value,)

    def choose(self, atom: Atom, name: str, *usual: Any) -> Any:
        """The first of the usual values, or else of the hints, that the step allows; or else the very first."""
        return next((each for each in (*usual, *self.hints(atom, name)) if self.allows(atom, name, each)), usual[0])

    def choose_count(self, atom: Atom, name: str, most: int, *usual: int) -> int:
        chosen = self.choose(atom, name, *usual)
        return min(max(int(chosen), 1), most) if isinstance(chosen, int | Decimal) else usual[0]

    def orders_of(self, indexes: Iterable[int]) -> list[Order]:
        messages = (self.bound[index] for index in indexes if index in self.bound)
        return list(dict.fromkeys(order for each in messages for order in each.opened or [each.order] if order))

    def answer_to(self, request: Message) -> int | None:
        """The step to come that is the exchange's answer to a request."""
        if (asked := self.index_of(request)) is None:
            return None
        is_latest = True
        for index in range(asked + 1, len(self.atoms)):
            atom = self.atoms[index]
            if atom.from_client:
                is_latest &= request.kind not in atom.kinds
            elif index not in self.bound and asked in atom.after and _is_answer(atom, request):
                tied = tied_to(atom, "request") or (tied_to(atom, "order") if request.kind == "new-order" else [])
                if asked in tied if tied else is_latest:
                    return index
        return None


def answering_kinds(atom: Atom, request: Message) -> list[str]:
    """Those of a step's kinds that can answer the request."""
    kinds = _ANSWERS.get(request.kind, set()) | ({"business-reject"} if "SeqNum" in request.fields else set())
    return [kind for kind in atom.kinds if kind in kinds]


def _is_answer(atom: Atom, request: Message) -> bool:
    if is_replayed(atom) or demands(atom, "interleaved") or demands(atom, "request", None):
        return False
    kinds = answering_kinds(atom, request)
    if kinds == ["terminate"] and request.kind != "terminate":
        return demands(atom, "refuses_logon") or atom.provoked
    return bool(kinds)


_NOTHING = Message("", {}, None, None)

"""Party details: definitions registered ahead, and those sent on demand just before their message."""

from ...protocol.values import EXECUTING_FIRM
from ...protocol.week import week_of
from ..message import picks
from .dependencies import Dependencies
from .model import Message

MAX_DEFINITIONS = 20_000
PARTY_ID = picks("PartyDetailsListReqID")


def party_ids(message: Message) -> list[int]:
    """The PartyDetailsListReqID of a message, or of each side of a cross."""
    if message.kind == "cross":
        return [party_id for (party_id,) in message.entries("NoSides", "PartyDetailsListReqID")]
    return [message["PartyDetailsListReqID"]]


def executing_firm(definition: Message) -> str | None:
    roles = definition.entries("NoPartyDetails", "PartyDetailRole", "PartyDetailID")
    return next((name for role, name in roles if role == EXECUTING_FIRM), None)


class Parties:
    def __init__(self, dependencies: Dependencies | None) -> None:
        self.dependencies = dependencies
        self._registered: dict[tuple[tuple[str, int] | None, int], Message] = {}

    def _scope(self, message: Message) -> tuple[str, int] | None:
        """Ids belong to a firm and last a week."""
        identity = message.link.session.identity
        return (identity[1], week_of(message.at)) if identity else None

    def define(self, message: Message) -> None:
        """A definition, or the exchange's acknowledgement, which has the last word."""
        (party_id,) = PARTY_ID[message.shape](message.raw)
        if not party_id:
            if message.from_client:
                message.link.definitions = [*message.link.definitions[-2:], message]
            return
        scope = self._scope(message)
        confirms = not message.from_client and bool(message.entries("NoPartyDetails"))
        if scope and (confirms or (scope, party_id) not in self._registered):
            if len(self._registered) >= MAX_DEFINITIONS:
                self._registered = dict(list(self._registered.items())[MAX_DEFINITIONS // 2 :])
            self._registered[scope, party_id] = message
            if self.dependencies:
                self.dependencies.offered.add(("parties", scope))

    def definitions_of(self, message: Message) -> list[Message | None]:
        """The definition behind each id of a client's message; None where it was made before the capture."""
        scope, ids = self._scope(message), party_ids(message)
        if self.dependencies and any(ids):
            self.dependencies.sought.add(("parties", scope))
        on_demand = message.definitions[-len(ids) :]
        return [
            self._registered.get((scope, party_id))
            if party_id
            else on_demand[min(side, len(on_demand) - 1)]
            if on_demand
            else None
            for side, party_id in enumerate(ids)
        ]

"""Pre-registered party details, from whichever connection shows them. An id belongs to a firm, and lasts a week."""

from collections.abc import Callable, Mapping
from itertools import islice

from ...protocol.values import CUSTOMER_ACCOUNT
from ..state.model import Message, Session
from ..state.parties import executing_firm
from .event import Party

MAX_REGISTERED = 50_000
DEFINING_KINDS = ("party-definition", "party-definition-ack", "party-list-report")

_REJECTED = 2

Key = tuple[str, int, int]
"""The firm, the week and the id. Where the logon was not captured, the connection stands for the firm."""


def key_of(session: Session, party_id: int) -> Key:
    return session.identity[1] if session.identity else session.label, session.week, party_id


def party_of(*messages: Message) -> Party:
    """The last message has the last word."""
    roles = messages[-1].entries("NoPartyDetails", "PartyDetailRole", "PartyDetailID")
    return Party(next((name for role, name in roles if role == CUSTOMER_ACCOUNT and name), None), messages)


def _is_unconfirmed(party: Party | None) -> bool:
    return party is not None and party.messages[-1].from_client


class Registry:
    def __init__(self, look_ahead: Callable[[], Mapping[Key, Party]] = dict) -> None:
        """`look_ahead` gives those of the whole capture. It is called once, when an id is first found wanting."""
        self.parties: dict[Key, Party] = {}
        self.late: Message | None = None
        """The first definition that came after its id had been found wanting."""
        self._look_ahead = look_ahead
        self._ahead: Mapping[Key, Party] | None = None
        self._wanting: set[Key] = set()

    def find(self, session: Session, party_id: int) -> Party | None:
        key = key_of(session, party_id)
        if (party := self.parties.get(key)) or key in self._wanting:
            return party
        if self._ahead is None:
            self._ahead = self._look_ahead()
        if key not in self._ahead and len(self._wanting) < MAX_REGISTERED:
            self._wanting.add(key)
        return self._ahead.get(key)

    def learn(self, message: Message) -> None:
        """From a message of the `DEFINING_KINDS`, or from a business reject."""
        if message.kind == "business-reject":
            if message.request and message.request.kind == "party-definition":
                self._withdraw(message.request)
        elif _REJECTED in (message["PartyDetailRequestStatus"], message["PartyDetailDefinitionStatus"]):
            self._withdraw(message)
        elif message["ListUpdateAction"] != "D" and not message["RequestResult"]:
            for key in self._keys(message):
                self._define(key, message)

    def _keys(self, message: Message) -> list[Key]:
        session, party_id = message.link.session, message["PartyDetailsListReqID"]
        firm = None if session.identity else executing_firm(message)
        return [key_of(session, party_id), *([(firm, session.week, party_id)] if firm else [])] if party_id else []

    def _define(self, key: Key, message: Message) -> None:
        known = self.parties.get(key)
        asked = known.messages if known and _is_unconfirmed(known) else ()
        if not message.entries("NoPartyDetails"):
            if known and asked and not message.from_client:
                self.parties[key] = known._replace(messages=(*asked, message))
            return
        party = party_of(message) if message.from_client else party_of(*asked, message)
        if known is None or (not message.from_client and (asked or party.account != known.account)):
            if len(self.parties) >= MAX_REGISTERED:
                self.parties = dict(islice(self.parties.items(), MAX_REGISTERED // 2, None))
            self.parties[key] = party
            if key in self._wanting and not self.late:
                self.late = message

    def _withdraw(self, message: Message) -> None:
        for key in self._keys(message):
            if _is_unconfirmed(self.parties.get(key)):
                del self.parties[key]

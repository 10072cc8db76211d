"""One thing that happened to one order, quote side or request. None always means that the capture cannot tell."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from ...sbe.decoder import Lazy
from ..state.model import Message


class Party(NamedTuple):
    """One set of party details."""

    account: str | None
    messages: tuple[Message, ...]
    """The client's definition, the exchange's word on it, or both."""


class Reason(NamedTuple):
    words: str
    text: str = ""
    """What the exchange wrote besides."""
    rejects: bool = False
    unsolicited: bool = False
    """It is the cause of a cancel that this session did not ask for."""

    def __str__(self) -> str:
        return f"{self.words}: {self.text}" if self.text else self.words


class OrderIds(NamedTuple):
    own: str | None
    """The same for the order's whole life."""
    flow: str | None
    """The same too, but shared by the sides of a cross."""


NO_ORDER = OrderIds(None, None)


class Sender(NamedTuple):
    operator: str | None
    location: str | None
    manual: bool | None


class Terms(NamedTuple):
    """Wire values."""

    security: int | None = None
    side: int | None = None
    order_type: str | None = None
    time_in_force: int | None = None
    stop_price: int | None = None


class OrderEvent(NamedTuple):
    """Prices are mantissas, in units of 10^-9."""

    message: Message
    sender: Sender
    party_id: int | None
    party: Party | None
    ids: OrderIds = NO_ORDER
    clordid: str | None = None
    order_id: int | None = None
    terms: Terms = Terms()
    quantity: int | None = None
    price: int | None = None
    filled: int | None = None
    left: int | None = None
    reason: Reason | None = None
    entry: tuple[str, int] | None = None
    """The group and the index of the message's entry that it is about."""

    @property
    def kind(self) -> str:
        return self.message.shape.kind

    @property
    def order(self) -> str | None:
        return self.ids.own

    @property
    def account(self) -> str | None:
        return self.party.account if self.party else None


Events = Sequence[OrderEvent]

SENDERS: Lazy[tuple[Any, ...], Sender] = Lazy(
    lambda wire: Sender(wire[0] or None, wire[1] or None, {0: False, 1: True}.get(wire[2]))
)
TERMS: Lazy[tuple[Any, ...], Terms] = Lazy(lambda wire: Terms(wire[0] or None, *wire[1:]))
"""From wire values. Most messages share theirs with many others."""
new_event: Callable[[tuple[Any, ...]], OrderEvent] = partial(tuple.__new__, OrderEvent)
"""From all of its members in order, which is quicker than the class's own way."""

"""The instruments that the gateway knows: the user's or a made-up few, and those that clients define."""

from collections.abc import Mapping
from typing import NamedTuple

from ..protocol.values import BUY, SELL
from ..rules.instruments import OUTRIGHT, SPREAD, UDS, Instrument
from .state import Leg

MAX_DEFINED = 10_000
_FIRST_DEFINED = 90_000_001


class Listed(NamedTuple):
    id: int
    symbol: str
    group: str | None
    kind: str | None
    product: str | None


MADE_UP = (
    Listed(1001, "ESH6", "ES", OUTRIGHT, "equity"),
    Listed(1002, "ESM6", "ES", OUTRIGHT, "equity"),
    Listed(1003, "ESU6", "ES", OUTRIGHT, "equity"),
    Listed(1004, "ESZ6", "ES", OUTRIGHT, "equity"),
    Listed(1101, "ESH6-ESM6", "ES", SPREAD, "equity"),
    Listed(2001, "ZNH6", "ZN", OUTRIGHT, "interest-rate"),
    Listed(2002, "ZNM6", "ZN", OUTRIGHT, "interest-rate"),
    Listed(2003, "ZNU6", "ZN", OUTRIGHT, "interest-rate"),
    Listed(3001, "OZNH6 C1100", "OZ", OUTRIGHT, "interest-rate"),
    Listed(3002, "OZNH6 P1100", "OZ", OUTRIGHT, "interest-rate"),
    Listed(3101, "UD:OZ:ST 0302", "OZ", UDS, "interest-rate"),
    Listed(3102, "UD:OZ:VT 0302", "OZ", UDS, "interest-rate"),
)
_UNKNOWN = Instrument()


class Listing:
    def __init__(self, own: Mapping[int, Instrument] | None) -> None:
        self._is_own = own is not None
        self._listed = {each.id: Instrument(*each[2:]) for each in MADE_UP} if own is None else own
        self._defined: dict[int, Instrument] = {}
        self._legs: dict[int, list[Leg]] = {}
        self._next_id = _FIRST_DEFINED

    def rows(self) -> list[Listed]:
        return [Listed(id, "", *each) for id, each in self._listed.items()] if self._is_own else list(MADE_UP)

    def __getitem__(self, id: int) -> Instrument:
        return self._listed.get(id) or self._defined.get(id, _UNKNOWN)

    def allows(self, id: int) -> bool:
        return not self._is_own or id in self._listed or id in self._defined

    def define(self, instrument: Instrument, legs: list[Leg]) -> int:
        """The new instrument's id. Beyond the limit, the oldest is forgotten."""
        if len(self._defined) >= MAX_DEFINED:
            oldest = next(iter(self._defined))
            del self._defined[oldest], self._legs[oldest]
        while self._next_id in self._listed or self._next_id in self._defined:
            self._next_id += 1
        self._defined[self._next_id], self._legs[self._next_id] = instrument, legs
        return self._next_id

    def legs(self, spread: int) -> list[Leg]:
        """No list gives a spread's legs, so they are the first two outrights of its group, or else made up."""
        if len(self._legs.get(spread, ())) > 1:
            return self._legs[spread]
        group = self[spread].group
        outrights = (id for id, each in self._listed.items() if each.kind == OUTRIGHT and each.group == group)
        return [Leg(next(outrights, spread ^ side), side, 1) for side in (BUY, SELL)]

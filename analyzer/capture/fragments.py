"""Joining IP fragments."""

from dataclasses import dataclass, field

from ..notes import Notes, Place
from .packet import SECOND

MAX_DATAGRAMS = 256
MAX_PIECES = 128
_LIFETIME_NS = 30 * SECOND
"""After this long the same identification belongs to another datagram."""


@dataclass
class _Datagram:
    place: Place
    pieces: dict[int, bytes] = field(default_factory=dict)
    size: int | None = None


class Fragments:
    def __init__(self, notes: Notes) -> None:
        self.notes = notes
        self.open: dict[bytes, _Datagram] = {}

    def add(self, key: bytes, offset: int, more: bool, data: bytes, place: Place) -> bytes | None:
        """The whole payload, once this fragment completes it."""
        known = self.open.get(key)
        if known and (place.time_ns - known.place.time_ns > _LIFETIME_NS or len(known.pieces) >= MAX_PIECES):
            self._give_up(key)
        elif not known and len(self.open) >= MAX_DATAGRAMS:
            self._give_up(next(iter(self.open)))
        datagram = self.open.setdefault(key, _Datagram(place))
        datagram.pieces.setdefault(offset, data)
        if not more:
            datagram.size = offset + len(data)
        if datagram.size is None:
            return None
        whole = bytearray()
        for start, piece in sorted(datagram.pieces.items()):
            if start > len(whole):
                return None
            whole += piece[len(whole) - start :]
        del self.open[key]
        return bytes(whole[: datagram.size])

    def finish(self) -> None:
        for key in list(self.open):
            self._give_up(key)

    def _give_up(self, key: bytes) -> None:
        place = self.open.pop(key).place
        self.notes.add("unreadable-packet", place.file, "IP fragments lack their other pieces", place)

"""Joining IP fragments."""

from dataclasses import dataclass, field

from ...protocol.timing import SECOND
from ..notes import Notes, Place

MAX_DATAGRAMS = 256
MAX_PIECES = 128
MAX_HELD_BYTES = 128 << 10
"""For one datagram: twice its greatest size, since pieces may overlap."""
_LIFETIME_NS = SECOND
"""After this long the same identification belongs to another datagram."""


@dataclass
class _Datagram:
    place: Place
    pieces: dict[int, bytes] = field(default_factory=dict)
    size: int | None = None
    joined: bool = False
    """A joined datagram is kept, so that a late copy of a piece does not end up in another."""

    def takes(self, offset: int, data: bytes, place: Place) -> bool:
        if abs(place.time_ns - self.place.time_ns) > _LIFETIME_NS:
            return False
        if offset in self.pieces:
            return self.pieces[offset] == data
        held = sum(map(len, self.pieces.values())) + len(data)
        return not self.joined and len(self.pieces) < MAX_PIECES and held <= MAX_HELD_BYTES

    def whole(self) -> bytes | None:
        if self.size is None:
            return None
        whole = bytearray()
        for start, piece in sorted(self.pieces.items()):
            if start > len(whole):
                return None
            whole += piece[len(whole) - start :]
        self.joined = True
        return bytes(whole[: self.size])


class Fragments:
    def __init__(self, notes: Notes) -> None:
        self.notes = notes
        self.datagrams: dict[bytes, _Datagram] = {}

    def add(self, key: bytes, offset: int, more: bool, data: bytes, place: Place) -> bytes | None:
        """The whole payload, once this fragment completes it."""
        known = self.datagrams.get(key)
        if known and not known.takes(offset, data, place):
            self._forget(key)
        elif not known and len(self.datagrams) >= MAX_DATAGRAMS:
            self._forget(next(iter(self.datagrams)))
        datagram = self.datagrams.setdefault(key, _Datagram(place))
        if offset in datagram.pieces or len(data) > MAX_HELD_BYTES:
            return None
        datagram.pieces[offset] = data
        if not more:
            datagram.size = offset + len(data)
        return datagram.whole()

    def finish(self) -> None:
        for key in list(self.datagrams):
            self._forget(key)

    def _forget(self, key: bytes) -> None:
        datagram = self.datagrams.pop(key)
        if not datagram.joined:
            place = datagram.place
            self.notes.add("unreadable-packet", place.file, "IP fragments lack their other pieces", place)

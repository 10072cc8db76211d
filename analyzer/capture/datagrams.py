"""Finding the plain UDP packets of a buffer all at once, so that a tap's market data can be leapt over.

Python only steps from record to record. NumPy judges the headers, and is imported only for a capture that needs it.
"""

import struct
from contextlib import suppress
from itertools import repeat
from typing import Any

import numpy as np

from ...protocol.timing import SECOND
from ...sbe.layout import ENCODING_TYPE, SCHEMA_ID
from .form import BLOCK_OVERHEAD, LINKS, LONGEST_HEADERS, PACKET_BLOCK, Form
from .layers import IPV4, UDP, UDP_TUNNELS, VLAN_TAG
from .packet import LATEST_NS

_DAY_NS = 86_400 * SECOND
_SMALLEST_RECORD = 16
_MARK_TO_SCHEMA_ID = 6


def _layout(**fields: tuple[str, int]) -> np.dtype[Any]:
    formats, offsets = zip(*fields.values(), strict=True)
    return np.dtype({"names": list(fields), "formats": formats, "offsets": offsets})


_IP = _layout(
    type=(">u2", 0), version=("u1", 2), length=(">u2", 4), fragment=(">u2", 8), protocol=("u1", 11), port=(">u2", 24)
)
"""From the EtherType before IPv4 to UDP's target port."""
_IP_AND_UDP_SIZE = 28
_IS_TUNNEL = np.isin(np.arange(1 << 16), list(UDP_TUNNELS))


def _gathered(buffer: bytes, places: Any, layout: np.dtype[Any]) -> Any:
    everywhere = np.ndarray(len(buffer) - layout.itemsize + 1, f"V{layout.itemsize}", buffer, strides=(1,))
    return everywhere[places].view(layout)


def _marks(buffer: bytes, start: int, end: int) -> Any:
    """Where an iLink 3 header may lie."""
    found = []
    for at in (start, start + 1):
        pairs = np.frombuffer(buffer, "<u2", (end - at - _MARK_TO_SCHEMA_ID) // 2, at)
        marks = np.flatnonzero(pairs == ENCODING_TYPE) * 2 + at
        found.append(marks[np.frombuffer(buffer, "u1")[marks + _MARK_TO_SCHEMA_ID] == SCHEMA_ID])
    return np.concatenate(found)


class Sieve:
    def __init__(self, form: Form) -> None:
        self.form = form
        names = ("kind", "size", "interface") * form.has_blocks + ("high", "low", "captured", "wire_length")
        words = {name: (form.order + "u4", 4 * index) for index, name in enumerate(names)}
        self._head = _layout(**words, type=(">u2", form.header_size + LINKS[form.link_type][0]))
        self._size = struct.Struct(form.order + ("4xI" if form.has_blocks else "8xI")).unpack_from

    def _bounds(self, buffer: bytes, at: int, end: int) -> Any:
        """Where records begin, as far as their sizes lead."""
        bounds, overhead = [at], 0 if self.form.has_blocks else self.form.header_size
        with suppress(struct.error):
            for (size,) in map(self._size, repeat(buffer, (end - at) // _SMALLEST_RECORD), bounds):
                bounds.append(at := at + size + overhead)
        found = np.fromiter(bounds, np.int64, len(bounds))
        return found[: np.searchsorted(found, end - LONGEST_HEADERS)]

    def _are_sound(self, buffer: bytes, heads: Any, ends: Any) -> Any:
        """Whether the format's own reader would find nothing wrong with each record, nor a leap in time."""
        form, first = self.form, int(heads["high"][0])
        last = min(first + _DAY_NS // form.high_ns, (LATEST_NS - form.offset_ns) // form.high_ns, 1 << 32) - 1
        sound = (heads["high"] >= first) & (heads["high"] <= max(last, 0))
        if not form.has_blocks:
            return sound & (heads["captured"] <= heads["wire_length"])
        size = heads["size"].astype(np.int64)
        sound &= (heads["kind"] == PACKET_BLOCK) & (size & 3 == 0) & (size - BLOCK_OVERHEAD >= heads["captured"])
        sound &= np.logical_or.reduce([heads["interface"] == each for each in form.interfaces])
        closing = _gathered(buffer, ends - 4, np.dtype(form.order + "u4"))
        return sound & (closing == size) & (first * form.high_ns + form.offset_ns >= 0) & (last >= first)

    def sift(self, buffer: bytes, at: int, end: int) -> "Datagrams | None":
        if len(bounds := self._bounds(buffer, at, end)) < 2:
            return None
        heads = _gathered(buffer, bounds[:-1], self._head)
        is_tagged = heads["type"] == VLAN_TAG
        ip_at = LINKS[self.form.link_type][1] + 4 * is_tagged
        ip = _gathered(buffer, bounds[:-1] + ip_at + (self.form.header_size - 2), _IP)
        plain = self._are_sound(buffer, heads, bounds[1:]) & (np.where(is_tagged, ip["type"], heads["type"]) == IPV4)
        plain &= (ip["version"] == 0x45) & (ip["fragment"] & 0x3FFF == 0) & (ip["protocol"] == UDP)
        plain &= (ip["length"] >= _IP_AND_UDP_SIZE) & (heads["captured"] >= ip_at + _IP_AND_UDP_SIZE)
        plain &= ~_IS_TUNNEL[ports := ip["port"].astype(np.intp)]
        if not plain.any():
            return None
        plain[np.searchsorted(bounds, _marks(buffer, at, int(bounds[-1])), "right") - 1] = False
        return Datagrams(bounds, plain, ports)


class Datagrams:
    def __init__(self, bounds: Any, plain: Any, ports: Any) -> None:
        self._starts, self._ports = bounds[:-1][plain], ports[plain]
        edges = np.flatnonzero(np.diff(plain, prepend=False, append=False))
        firsts, ends = edges[::2], edges[1::2]
        runs = zip(bounds[ends - 1].tolist(), bounds[ends].tolist(), (ends - firsts).tolist(), strict=True)
        self.runs: dict[int, tuple[int, int, int]] = dict(zip(bounds[firsts].tolist(), runs, strict=True))
        """For where a run begins: where its last record does, where that ends, and how many it has."""

    def ports_before(self, end: int) -> dict[int, int]:
        ports, counts = np.unique(self._ports[: np.searchsorted(self._starts, end)], return_counts=True)
        return dict(zip(ports.tolist(), counts.tolist(), strict=True))

"""Finding the plain UDP packets of a buffer all at once, so that a tap's market data can be leapt over.

Not even the records are stepped through. Every place that looks like the start of one is found, and those count that
form a chain from a known start. NumPy does the work, and is imported only for a capture that needs it.
"""

from typing import Any

import numpy as np

from ...sbe.layout import ENCODING_TYPE, SCHEMA_ID
from .form import BLOCK_OVERHEAD, LINKS, LONGEST_HEADERS, PACKET_BLOCK, Form
from .layers import IPV4, UDP, UDP_TUNNELS, VLAN_TAG
from .packet import LATEST_NS

_MARK_TO_SCHEMA_ID = 6
_IP_AND_UDP_SIZE = 28
_IS_TUNNEL = np.isin(np.arange(1 << 16), list(UDP_TUNNELS))


def _layout(**fields: tuple[str, int]) -> np.dtype[Any]:
    formats, offsets = zip(*fields.values(), strict=True)
    return np.dtype({"names": list(fields), "formats": formats, "offsets": offsets})


_IP = _layout(
    type=(">u2", 0), version=("u1", 2), length=(">u2", 4), fragment=(">u2", 8), protocol=("u1", 11), port=(">u2", 24)
)
"""From the EtherType before IPv4 to UDP's target port."""


def _gathered(buffer: bytes, places: Any, layout: np.dtype[Any]) -> Any:
    everywhere = np.ndarray(len(buffer) - layout.itemsize + 1, f"V{layout.itemsize}", buffer, strides=(1,))
    return everywhere[places].view(layout)


def _places(buffer: bytes, start: int, end: int, wanted: bytes, aligned: bool = False) -> Any:
    """Where these two or four bytes begin, from `start` until before `end`."""
    size, value = len(wanted), int.from_bytes(wanted, "little")
    found = [
        (np.frombuffer(buffer, f"<u{size}", (end - at + size - 1) // size, at) == value).nonzero()[0] * size + at
        for at in range(start, start + (1 if aligned else size))
    ]
    return found[0] if aligned else np.sort(np.concatenate(found))


def _chain(starts: Any, ends: Any) -> Any:
    """Which records follow each other from the first on. Those that none leads to were only some payload's bytes."""
    if (starts[1:] == ends[:-1]).all():
        return slice(None)
    led_to = np.concatenate(([0], np.isin(starts[1:], ends).nonzero()[0] + 1))
    breaks = (starts[led_to[1:]] != ends[led_to[:-1]]).nonzero()[0]
    return led_to[: breaks[0] + 1] if len(breaks) else led_to


class Datagrams:
    def __init__(self, starts: Any, ends: Any, plain: Any, ports: Any) -> None:
        self._starts, self._ports = starts[plain], ports[plain]
        fenced = np.concatenate(([False], plain, [False]))
        edges = (fenced[1:] != fenced[:-1]).nonzero()[0]
        firsts, lasts = edges[::2], edges[1::2] - 1
        runs = zip(starts[lasts].tolist(), ends[lasts].tolist(), (lasts - firsts + 1).tolist(), strict=True)
        self.runs: dict[int, tuple[int, int, int]] = dict(zip(starts[firsts].tolist(), runs, strict=True))
        """For where a run begins: where its last record does, where that ends, and how many it has."""

    def ports_before(self, end: int) -> dict[int, int]:
        ports, counts = np.unique(self._ports[: self._starts.searchsorted(end)], return_counts=True)
        return dict(zip(ports.tolist(), counts.tolist(), strict=True))


class Sieve:
    """It takes only records in which the format's own reader would find nothing wrong."""

    def __init__(self, form: Form) -> None:
        self.form = form
        self._word = np.dtype(form.order + "u4")
        names = ("kind", "size", "interface") * form.has_blocks + ("high", "low", "captured", "wire_length")
        words = {name: (form.order + "u4", 4 * index) for index, name in enumerate(names)}
        self._head = _layout(**words, type=(">u2", form.header_size + LINKS[form.link_type][0]))

    def _records(self, buffer: bytes, at: int, limit: int) -> tuple[Any, Any, Any, Any]:
        """The starts, ends and heads of what may be pcap's records, and which are sound. Their times begin alike."""
        upper = 2 if self.form.order == "<" else 0
        starts = _places(buffer, at + upper, limit + upper, buffer[at + upper : at + upper + 2]) - upper
        heads = _gathered(buffer, starts, self._head)
        ends = starts + self.form.header_size + (captured := heads["captured"])
        return starts, ends, heads, (captured > 0) & (captured <= heads["wire_length"]) & (ends < limit)

    def _blocks(self, buffer: bytes, at: int, limit: int) -> tuple[Any, Any, Any, Any]:
        """The same for pcapng."""
        form = self.form
        starts = _places(buffer, at, limit, np.array(PACKET_BLOCK, self._word).tobytes(), aligned=True)
        heads = _gathered(buffer, starts, self._head)
        ends = starts + (size := heads["size"].astype(np.int64))
        sound = (ends < limit) & (size & 3 == 0) & (size - BLOCK_OVERHEAD >= heads["captured"])
        sound &= _gathered(buffer, np.where(sound, ends - 4, 0), self._word) == size
        sound &= np.logical_or.reduce([heads["interface"] == each for each in form.interfaces])
        high = heads["high"].astype(np.int64)
        sound &= (high >= -(form.offset_ns // form.high_ns)) & (high < (LATEST_NS - form.offset_ns) // form.high_ns)
        return starts, ends, heads, sound

    def sift(self, buffer: bytes, at: int, end: int) -> Datagrams | None:
        if (limit := end - LONGEST_HEADERS) <= at:
            return None
        starts, ends, heads, sound = (self._blocks if self.form.has_blocks else self._records)(buffer, at, limit)
        if not (len(starts) and starts[0] == at and sound[0]):
            return None
        taken = sound.nonzero()[0][_chain(starts[sound], ends[sound])]
        starts, ends, types, captured = starts[taken], ends[taken], heads["type"][taken], heads["captured"][taken]
        ip_at = LINKS[self.form.link_type][1] + 4 * (is_tagged := types == VLAN_TAG)
        ip = _gathered(buffer, starts + ip_at + (self.form.header_size - 2), _IP)
        plain = (np.where(is_tagged, ip["type"], types) == IPV4) & (ip["version"] == 0x45) & (ip["protocol"] == UDP)
        plain &= (ip["fragment"] & 0x3FFF == 0) & (ip["length"] >= _IP_AND_UDP_SIZE)
        plain &= (captured >= ip_at + _IP_AND_UDP_SIZE) & ~_IS_TUNNEL[ports := ip["port"].astype(np.intp)]
        marks = _places(buffer, at, int(ends[-1]), ENCODING_TYPE.to_bytes(2, "little"))
        marks = marks[np.frombuffer(buffer, "u1")[marks + _MARK_TO_SCHEMA_ID] == SCHEMA_ID]
        plain[starts.searchsorted(marks, "right") - 1] = False
        return Datagrams(starts, ends, plain, ports)

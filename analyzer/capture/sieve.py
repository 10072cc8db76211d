"""A buffer's common packets, all at once: IPv4 without options, with one VLAN tag at most.

TCP goes straight to segments. UDP is only counted, unless it is a tunnel or may have iLink 3 in it. Any other packet is
handed on as it is. The records are not stepped through: every place that looks like the start of one is found, and
those count that form a chain from a known start. Where it ends, the format's own reader takes over.
"""

from functools import lru_cache
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from ...sbe.layout import ENCODING_TYPE, SCHEMA_ID
from .layers import IPV4, TCP, UDP, UDP_TUNNELS, VLAN_TAG
from .packet import LATEST_NS, MAX_RECORD_BYTES, PACKET_BLOCK, Batch, CaptureFile, Form, Record

_LINKS = {1: (12, 14), 113: (14, 16), 276: (0, 20)}
"""For Ethernet and Linux's two cooked headers: where the EtherType lies, and where what it names begins."""
_LONGEST_HEADERS = 96
_BLOCK_OVERHEAD = 32
_TAG_SIZE, _IP_SIZE, _UDP_SIZE, _TCP_SIZE = 4, 20, 8, 20
_MARK_TO_SCHEMA_ID = 6
_IS_TUNNEL = np.isin(np.arange(1 << 16), list(UDP_TUNNELS))


class Sifted(NamedTuple):
    records: list[Record]
    udp_ports: dict[int, int]
    packets: int
    end: int
    time_ns: int
    """The last packet's."""


def _layout(**fields: tuple[str, int]) -> np.dtype[Any]:
    formats, offsets = zip(*fields.values(), strict=True)
    return np.dtype({"names": list(fields), "formats": formats, "offsets": offsets})


_HEADERS = _layout(
    tag=(">u2", 0),
    type=(">u2", 2),
    version=("u1", 4),
    length=(">u2", 6),
    fragment=(">u2", 10),
    protocol=("u1", 13),
    flow=("V12", 16),
    port=(">u2", 26),
    seq=(">u4", 28),
    ack=(">u4", 32),
    words=("u1", 36),
    flags=("u1", 37),
)
"""From where a tag would lie before IPv4, to UDP's port or TCP's flags."""


@lru_cache(maxsize=16)
def _head(form: Form) -> np.dtype[Any]:
    names = ("kind", "size", "interface") * bool(form.interfaces) + ("high", "low", "captured", "wire_length")
    words = {name: (form.order + "u4", 4 * index) for index, name in enumerate(names)}
    return _layout(**words, type=(">u2", form.header_size + _LINKS[form.link_type][0]))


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


def _records(form: Form, buffer: bytes, at: int, limit: int) -> tuple[Any, Any, Any]:
    """The starts and ends of what may be pcap's records, and which are sound. Their times begin alike."""
    upper = 2 if form.order == "<" else 0
    starts = _places(buffer, at + upper, limit + upper, buffer[at + upper : at + upper + 2]) - upper
    heads = _gathered(buffer, starts, _head(form))
    captured, wire_length = heads["captured"], heads["wire_length"]
    sound = (captured > 0) & (captured <= wire_length) & (wire_length < MAX_RECORD_BYTES)
    return starts, starts + form.header_size + captured, sound


def _blocks(form: Form, buffer: bytes, at: int, limit: int) -> tuple[Any, Any, Any]:
    """The same for pcapng's packet blocks."""
    word = np.dtype(form.order + "u4")
    starts = _places(buffer, at, limit, np.array(PACKET_BLOCK, word).tobytes(), aligned=True)
    heads = _gathered(buffer, starts, _head(form))
    ends = starts + (size := heads["size"].astype(np.int64))
    sound = (ends <= len(buffer)) & (size & 3 == 0) & (size - _BLOCK_OVERHEAD >= heads["captured"])
    sound &= _gathered(buffer, np.where(sound, ends - 4, 0), word) == size
    sound &= np.logical_or.reduce([heads["interface"] == each for each in form.interfaces])
    high = heads["high"].astype(np.int64)
    sound &= (high >= -(form.offset_ns // form.high_ns)) & (high < (LATEST_NS - form.offset_ns) // form.high_ns)
    return starts, ends, sound


def _chain(starts: Any, ends: Any) -> Any:
    """The starts of the records that follow each other from the first on. One that none leads to was in a payload."""
    if (starts[1:] == ends[:-1]).all():
        return starts
    led_to = np.concatenate(([0], np.isin(starts[1:], ends).nonzero()[0] + 1))
    breaks = (starts[led_to[1:]] != ends[led_to[:-1]]).nonzero()[0]
    return starts[led_to[: breaks[0] + 1] if len(breaks) else led_to]


def _with_ilink(buffer: bytes, bounds: Any) -> Any:
    """The records that may have an iLink 3 header in them."""
    marks = _places(buffer, int(bounds[0]), int(bounds[-1]), ENCODING_TYPE.to_bytes(2, "little"))
    marks = marks[np.frombuffer(buffer, "u1")[marks + _MARK_TO_SCHEMA_ID] == SCHEMA_ID]
    return bounds.searchsorted(marks, "right") - 1


def sift(file: CaptureFile, form: Form, buffer: bytes, at: int, frame: int) -> Sifted | None:
    """The chain's last record is left, since only a sound successor shows that no other capture begins inside one."""
    if form.link_type not in _LINKS:
        return None
    starts, ends, sound = (_blocks if form.interfaces else _records)(form, buffer, at, len(buffer) - _LONGEST_HEADERS)
    if not (len(starts) and starts[0] == at and sound[0]) or len(bounds := _chain(starts[sound], ends[sound])) < 2:
        return None
    heads, packet_at = _gathered(buffer, bounds[:-1], _head(form)), bounds[:-1] + form.header_size
    times = heads["high"].astype(np.int64) * form.high_ns + heads["low"].astype(np.int64) * form.low_ns + form.offset_ns
    is_tagged, packet_end = heads["type"] == VLAN_TAG, packet_at + heads["captured"]
    ip_at = packet_at + _LINKS[form.link_type][1] + _TAG_SIZE * is_tagged
    ip = _gathered(buffer, ip_at - _TAG_SIZE, _HEADERS)
    is_common = np.where(is_tagged, ip["type"], heads["type"]) == IPV4
    is_common &= (ip["version"] == 0x45) & (ip["fragment"] & 0x3FFF == 0)

    tcp_size, ip_end = ip["words"] >> 4 << 2, ip_at + ip["length"]
    payload_at = ip_at + _IP_SIZE + tcp_size
    is_tcp = is_common & (ip["protocol"] == TCP) & (tcp_size >= _TCP_SIZE) & (payload_at <= ip_end)
    is_tcp &= ip_end <= packet_end
    is_udp, udp_ports = is_common & (ip["protocol"] == UDP), {}
    if is_udp.any():
        is_udp &= (np.minimum(ip_end, packet_end) >= ip_at + _IP_SIZE + _UDP_SIZE) & ~_IS_TUNNEL[ip["port"]]
        is_udp[_with_ilink(buffer, bounds)] = False
        ports, counts = np.unique(ip["port"][is_udp].astype(np.intp), return_counts=True)
        udp_ports = dict(zip(ports.tolist(), counts.tolist(), strict=True))

    tcp, others = is_tcp.nonzero()[0], (~(is_tcp | is_udp)).nonzero()[0]
    payloads = [buffer[start:end] for start, end in zip(payload_at[tcp].tolist(), ip_end[tcp].tolist(), strict=True)]
    flow, seq, ack, flags = (ip[name][tcp].tolist() for name in ("flow", "seq", "ack", "flags"))
    frames, vlans = (tcp + (frame + 1)).tolist(), ((ip["tag"] & 0xFFF) * is_tagged)[tcp].tolist()
    segments: Batch = list(
        zip(times[tcp].tolist(), frames, repeat(file), flow, seq, ack, flags, payloads, repeat(0), vlans)
    )

    records: list[Record] = []
    given = 0
    columns = tcp.searchsorted(others), others + (frame + 1), times[others], packet_at[others], packet_end[others]
    rows = zip(*(each.tolist() for each in (*columns, heads["wire_length"][others])), strict=True)
    for before, number, time_ns, start, end, wire_length in rows:
        if before > given:
            records.append(segments[given : (given := before)])
        records.append((time_ns, number, file, form.link_type, buffer[start:end], wire_length))
    if given < len(segments):
        records.append(segments[given:])
    return Sifted(records, udp_ports, len(times), int(bounds[-1]), int(times[-1]))

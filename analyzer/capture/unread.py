"""Packets in which no TCP was reached: what they are, and whether iLink 3 is inside them all the same."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cache

from ..notes import Notes
from . import erf
from .packet import CaptureFile, Packet, place_of
from .sighting import first_frame

_LONGEST_802_3 = 1500
_ETHER_TYPES = {
    0x0806: "ARP",
    0x8809: "LACP",
    0x8864: "PPPoE",
    0x88CC: "LLDP",
    0x88E5: "MACsec, encrypted",
    0x88E7: "PBB",
    0x88F7: "PTP",
    0x8909: "Cisco metadata",
    0x893F: "802.1BR",
    0x894F: "NSH",
}
_IP_PROTOCOLS = {1: "ICMP", 2: "IGMP", 50: "IPsec, encrypted", 58: "ICMPv6", 97: "EtherIP", 115: "L2TP"}
_UDP_PORTS = {4500: "IPsec, encrypted", 37008: "TZSP", 51820: "WireGuard, encrypted"}
_QUOTING_PROTOCOLS = 1, 58
"""An ICMP error repeats the start of the packet that caused it."""
_SAMPLING_PORTS = (6343,)
"""So does sFlow, of a packet now and then."""
_IPV4_WITH_TCP = re.compile(rb"\x45(?=.{5}[\x00\x40]\x00.\x06)", re.DOTALL)


@cache
def _link_names() -> dict[int, str]:
    from dpkt import pcap

    names = {value: name.removeprefix("DLT_") for name, value in vars(pcap).items() if name.startswith("DLT_")}
    return names | {
        105: "Wi-Fi, IEEE802_11",
        127: "Wi-Fi radiotap, IEEE802_11_RADIO",
        258: "PKTAP",
        274: "ETHERNET_MPACKET",
    }


def _named(number: str, name: str | None) -> str:
    return f"{number} ({name})" if name else number


def _remedy(data: bytes, frame_at: int) -> str:
    starts = [each.start() for each in _IPV4_WITH_TCP.finditer(data, 0, frame_at)]
    return f"; if all packets are alike, editcap -L -C {starts[-1]} -T rawip IN OUT unwraps them" if starts else ""


class Unread:
    def __init__(self, notes: Notes) -> None:
        self.notes = notes
        self._ether_types: Counter[int | None] = Counter()
        self._protocols: Counter[int] = Counter()
        self._ports: Counter[int] = Counter()

    def link(self, link_type: int, packet: Packet) -> None:
        detail = "packets have link type " + _named(str(link_type), _link_names().get(link_type))
        if link_type == erf.LINK_TYPE:
            detail = f"packets are ERF records of type {erf.record_type(packet[4])}, which is neither Ethernet nor IP"
        self.notes.add("unsupported-link", packet[2].path, detail, place_of(packet))

    def ether_type(self, number: int | None, packet: Packet) -> None:
        if (at := first_frame(packet[4])) is None:
            self._ether_types[number if number and number > _LONGEST_802_3 else None] += 1
        elif number is None:
            self._hides("a tunnel whose payload is neither Ethernet nor IP", packet, at)
        else:
            self._hides(_named(f"EtherType 0x{number:04x}", _ETHER_TYPES.get(number)), packet, at)

    def ip_protocol(self, number: int, packet: Packet) -> None:
        if (at := first_frame(packet[4])) is None or number in _QUOTING_PROTOCOLS:
            self._protocols[number] += 1
        else:
            self._hides(_named(f"IP protocol {number}", _IP_PROTOCOLS.get(number)), packet, at)

    def udp_port(self, number: int, packet: Packet) -> None:
        if (at := first_frame(packet[4])) is None or number in _SAMPLING_PORTS:
            self._ports[number] += 1
        else:
            self._hides(_named(f"UDP port {number}", _UDP_PORTS.get(number)), packet, at)

    def _hides(self, wrapping: str, packet: Packet, at: int) -> None:
        detail = f"packets carry iLink 3 inside {wrapping}, which cannot be read{_remedy(packet[4], at)}"
        self.notes.add("unsupported-wrapping", packet[2].path, detail, place_of(packet))

    def contents(self, files: Iterable[CaptureFile]) -> dict[str, int]:
        """To tell the user what a capture without iLink 3 holds."""
        found, ports = {}, self._ports.copy()
        for file in files:
            ports.update(file.udp_ports)
        for kind, counts, label, names in (
            ("not IP", self._ether_types, "EtherType 0x{:04x}", _ETHER_TYPES),
            ("other IP", self._protocols, "protocol {}", _IP_PROTOCOLS),
            ("UDP", ports, "port {}", _UDP_PORTS),
        ):
            for number, count in counts.items():
                detail = "" if number is None else f"{label.format(number)} {names.get(number, '')}".strip()
                found[f"{kind} packets: {detail}"] = count
        return found

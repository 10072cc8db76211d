"""How the records of a pcap or pcapng file are laid out, for the readers that take many at once."""

from typing import NamedTuple

PACKET_BLOCK = 6
BLOCK_OVERHEAD = 32
LONGEST_HEADERS = 96
"""From a record's start to TCP's flags."""
LINKS = {1: (12, 14), 113: (14, 16), 276: (0, 20)}
"""For Ethernet and Linux's two cooked headers: where the EtherType lies, and where what it names begins."""


class Form(NamedTuple):
    order: str
    link_type: int
    header_size: int
    high_ns: int
    low_ns: int
    """A record's time is two words, in these units."""
    offset_ns: int = 0
    interfaces: frozenset[int] = frozenset()
    """For pcapng's blocks, the interfaces that have this form."""

    @property
    def has_blocks(self) -> bool:
        return bool(self.interfaces)

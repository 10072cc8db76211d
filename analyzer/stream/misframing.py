"""A logon under the wrong framing header. CME may just hang up, and then nothing else shows iLink 3."""

import struct
from typing import NamedTuple

from ...sbe.layout import ENCODING_TYPE, SCHEMA_ID

FRAMING_SIZE = 4
OPENING_SIZE = 16
"""The longest framing header that is tried, and the SBE header."""

_SBE_SIZE = 8
_LOGONS = 500, 503
_BLOCK_LENGTHS, _VERSIONS = range(64, 256), range(100)
_CREDENTIALS_LENGTH_SIZE, _LONGEST_LOGON = 2, 2048


class Misframed(NamedTuple):
    framing_size: int
    key: bytes
    """The ten bytes that would follow the length in a right header."""
    end: int
    fault: str


def misframed(opening: bytes) -> Misframed | None:
    """What a connection's first bytes are, if they are a Negotiate or an Establish but for their headers."""
    for size in (FRAMING_SIZE, 6, 0, 2, 8):
        for order in "<>":
            numbers = block_length, template_id, schema_id, version = struct.unpack_from(order + "4H", opening, size)
            if (
                template_id in _LOGONS
                and schema_id == SCHEMA_ID
                and block_length in _BLOCK_LENGTHS
                and version in _VERSIONS
            ):
                fault = "the SBE header is big-endian" if order == ">" else _fault(opening[:size])
                end = size + _SBE_SIZE + block_length + _CREDENTIALS_LENGTH_SIZE
                return Misframed(size, struct.pack("<5H", ENCODING_TYPE, *numbers), end, fault) if fault else None
    return None


def _fault(framing: bytes) -> str:
    right = "iLink 3's has 4: a little-endian length of 2, then FE CA"
    if not framing:
        return f"the framing header is missing; {right}"
    if len(framing) != FRAMING_SIZE:
        return f"the framing header has {len(framing)} bytes ({framing.hex(' ').upper()}); {right}"
    length, encoding = struct.unpack("<HH", framing)
    if encoding != ENCODING_TYPE:
        return f"the encoding type is {framing[2:].hex(' ').upper()} on the wire, not FE CA"
    return "" if FRAMING_SIZE + _SBE_SIZE <= length <= _LONGEST_LOGON else f"the frame length is {length}"

"""Telling iLink 3 from a packet's bytes alone, before there is any stream to frame."""

import re
import struct
from functools import cache, lru_cache

from ...sbe.catalog import Catalog
from ...sbe.decoder import Decoder
from ...sbe.layout import ENCODING_TYPE, HEADER, HEADER_SIZE, SCHEMA_ID

_MARK, _SCHEMA = (re.escape(struct.pack("<H", number)) for number in (ENCODING_TYPE, SCHEMA_ID))
_HEADER = re.compile(_MARK + rb".[\x00-\x07].[\x01\x02]" + _SCHEMA + rb"[\x00-\x63]\x00", re.DOTALL)
"""From the encoding type on, with a block length, a template and a version that are plausible."""
_catalog = cache(Catalog)


def first_frame(data: bytes) -> int | None:
    found = _HEADER.search(data, 2)
    return found.start() - 2 if found else None


@lru_cache(maxsize=64)
def _decoder(template_id: int, version: int, block_length: int) -> Decoder | None:
    template = _catalog().template(template_id, version)
    return Decoder(template, version, block_length) if template else None


def stated_time(payload: bytes) -> int | None:
    """When its sender says that the first message was sent."""
    if (start := first_frame(payload)) is None:
        return None
    _, _, block_length, template_id, _, version = HEADER.unpack_from(payload, start)
    if start + HEADER_SIZE + block_length > len(payload) or not (
        decoder := _decoder(template_id, version, block_length)
    ):
        return None
    frame = payload[start:]
    stated: int | None = decoder.getters["SendingTimeEpoch"](frame) or decoder.getters["RequestTimestamp"](frame)
    return stated

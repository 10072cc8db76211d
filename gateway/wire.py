"""Frames to fields and back. A block is packed by one `struct` call, from a mapping that may hold more."""

import struct
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Context, Decimal
from functools import cache, lru_cache
from typing import Any

from ..sbe.catalog import Catalog
from ..sbe.compiler import packing
from ..sbe.decoder import Decoder
from ..sbe.layout import ENCODING_TYPE, HEADER, HEADER_SIZE, SCHEMA_ID, Field, Template, Type

Fields = dict[str, Any]
Convert = Callable[[Any], Any]

CATALOG = Catalog()
NULL_16, NULL_32, NULL_64 = (2**bits - 1 for bits in (16, 32, 64))
_FORERUNNERS = {562: 558, 563: 547, 571: 545}
_EXACT = Context(prec=200)


def template_in(version: int, id: int) -> Template | None:
    schema = CATALOG.schemas.get(version)
    return schema.templates.get(id) if schema else None


@lru_cache(maxsize=256)
def _decoder(id: int, version: int, block_length: int) -> Decoder | None:
    """CME has added fields within a version, so a block need only be as long as in the template's first version."""
    template = template_in(version, id)
    if template is None or block_length < CATALOG.editions(id)[0].block_length:
        return None
    return Decoder(template, version, block_length)


def decode(frame: bytes) -> Fields | None:
    """None if the frame is not a whole message of a known version."""
    _, _, block_length, id, schema, version = HEADER.unpack_from(frame)
    decoder = _decoder(id, version, block_length) if schema == SCHEMA_ID else None
    return None if decoder is None or decoder.walk(frame)[2] else decoder.decode(frame)


def _text(value: str | None) -> bytes:
    return value.encode("latin-1") if value else b"\0"


def _number(type: Type) -> Convert:
    absent = type.null or 0
    return lambda value: absent if value is None else value


def _part(name: str, convert: Convert) -> Convert:
    return lambda value: convert(value and value.get(name))


def _decimal_parts(type: Type) -> dict[str, Convert]:
    mantissa, exponent = (part.type for part in type.parts)
    whole, power = _number(mantissa), _number(exponent)

    def places(value: Decimal) -> int:
        fixed = exponent.constant
        return -int(fixed) if fixed is not None else max(-int(value.normalize(_EXACT).as_tuple().exponent), -127)

    return {
        "mantissa": lambda value: whole(None) if value is None else int(value.scaleb(places(value), _EXACT)),
        "exponent": lambda value: power(None) if value is None else -places(value),
    }


def _slots(field: Field) -> Iterator[tuple[int, str, Convert]]:
    """The offset, `struct` code and conversion of each value that the field puts on the wire."""
    type = field.type
    if type.parts:
        decimal = _decimal_parts(type) if type.form == "decimal" else {}
        for part in type.parts:
            for offset, code, convert in _slots(part):
                yield field.offset + offset, code, decimal.get(part.name) or _part(part.name, convert)
    elif type.form != "constant":
        yield field.offset, type.code, _number(type) if type.form in ("int", "set") else _text


def _block_packer(fields: Sequence[Field], length: int) -> Callable[[Mapping[str, Any]], bytes]:
    slots = [(field.name, *slot) for field in fields for slot in _slots(field)]
    slots.sort(key=lambda slot: slot[1])
    pack = packing({offset: code for _, offset, code, _ in slots} | {length: "0s"}).pack
    readers = [(name, convert) for name, _, _, convert in slots]
    return lambda values: pack(*[convert(values.get(name)) for name, convert in readers], b"")


class Encoder:
    def __init__(self, template: Template, version: int) -> None:
        self._header = ENCODING_TYPE, template.block_length, template.id, SCHEMA_ID, version
        self._root = _block_packer(template.fields, template.block_length)
        self._groups = [
            (group, struct.Struct("<" + group.dimension).pack, _block_packer(group.fields, group.block_length))
            for group in template.groups
        ]
        self._no_data = bytes(sum(field.type.size for field in template.data))

    def __call__(self, values: Mapping[str, Any]) -> bytes:
        body = self._root(values)
        for group, dimension, pack in self._groups:
            entries = values.get(group.name) or ()
            body += dimension(group.block_length, len(entries)) + b"".join(map(pack, entries))
        body += self._no_data
        return HEADER.pack(HEADER_SIZE + len(body), *self._header) + body


@cache
def encoder(id: int, version: int) -> Encoder:
    """In that version; a template that it lacks goes as its forerunner, or else in the first version that has it."""
    template = template_in(version, id) or template_in(version, _FORERUNNERS.get(id, id))
    return Encoder(template, version) if template else encoder(id, version + 1)


def as_replayed(frame: bytes, version: int) -> bytes:
    """A report with PossRetransFlag set, in the version that the client speaks now."""
    _, _, _, id, _, first_version = HEADER.unpack_from(frame)
    if first_version != version:
        newest = next((new for new, old in _FORERUNNERS.items() if old == id != 545), id)
        return encoder(newest, version)((decode(frame) or {}) | {"PossRetransFlag": 1})
    at = _flag_offset(id, version)
    return frame[:at] + b"\1" + frame[at + 1 :]


@cache
def _flag_offset(id: int, version: int) -> int:
    fields = CATALOG.schemas[version].templates[id].fields
    return HEADER_SIZE + next(field.offset for field in fields if field.name == "PossRetransFlag")

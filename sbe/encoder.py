"""Encoding frames, for samples, tests and benchmarks."""

import struct
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .inputs import suggestion
from .layout import ENCODING_TYPE, HEADER, HEADER_SIZE, SCHEMA_ID, Field, Template, Type


def encode(template: Template, version: int, values: Mapping[str, Any]) -> bytes:
    """A whole frame, from values shaped as the decoder gives them. A field left out is null, or zero if required."""
    nested = [group.name for group in template.groups] + [field.name for field in template.data]
    body = _block(template.name, template.fields, template.block_length, values, nested)
    for group in template.groups:
        entries = values.get(group.name) or ()
        body += struct.pack("<" + group.dimension, group.block_length, len(entries))
        for entry in entries:
            body += _block(group.name, group.fields, group.block_length, entry)
    for field in template.data:
        data = values.get(field.name) or b""
        body += struct.pack("<" + field.type.code, len(data)) + data
    return (
        HEADER.pack(HEADER_SIZE + len(body), ENCODING_TYPE, template.block_length, template.id, SCHEMA_ID, version)
        + body
    )


def _block(
    owner: str, fields: Sequence[Field], length: int, values: Mapping[str, Any], nested: Sequence[str] = ()
) -> bytearray:
    known = {field.name for field in fields}.union(nested)
    if unknown := sorted(values.keys() - known):
        raise ValueError(f"{owner} has no field {unknown[0]}{suggestion(unknown[0], known)}")
    block = bytearray(length)
    for field in fields:
        try:
            _put(block, field.offset, field.type, values.get(field.name))
        except (struct.error, ArithmeticError, ValueError) as error:
            raise ValueError(f"{owner}.{field.name} cannot hold {values.get(field.name)!r}: {error}") from None
    return block


def _put(block: bytearray, offset: int, type: Type, value: Any) -> None:
    if type.form == "constant":
        return
    if type.parts:
        parts = _split_decimal(type, value) if type.form == "decimal" and value is not None else value or {}
        for part in type.parts:
            _put(block, offset + part.offset, part.type, parts.get(part.name))
    elif type.form in ("int", "set"):
        struct.pack_into("<" + type.code, block, offset, (type.null or 0) if value is None else value)
    elif value is not None:
        data = value if isinstance(value, bytes) else str(value).encode("latin-1")
        if len(data) > type.size:
            raise ValueError(f"the field has {type.size} bytes")
        block[offset : offset + len(data)] = data


def _split_decimal(type: Type, value: Decimal | str | int) -> dict[str, int]:
    number = Decimal(str(value))
    fixed = type.parts[1].type.constant
    exponent = int(number.as_tuple().exponent if fixed is None else fixed)
    mantissa = Fraction(number) / Fraction(10) ** exponent  # Decimal arithmetic would round to the caller's context.
    if mantissa != int(mantissa):
        raise ValueError(f"the field has {-exponent} decimal places")
    return {"mantissa": int(mantissa), "exponent": exponent}

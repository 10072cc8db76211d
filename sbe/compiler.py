"""Turns a list of fields into a function that reads them with one `struct` call.

The generated source holds only integers and `repr` of strings, so a schema's text can never become code.
"""

import struct
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import lru_cache
from types import CodeType
from typing import Any

from .layout import Field, Type

Reader = Callable[..., Any]
"""Takes a frame, and for group entries also the entry's offset."""


def exact_decimal(mantissa: int, exponent: int) -> Decimal:
    """mantissa * 10**exponent without trailing zeros, whatever the caller's decimal context."""
    while exponent < 0 and mantissa % 10 == 0:
        mantissa //= 10
        exponent += 1
    return Decimal(f"{mantissa}e{exponent}") if exponent < 0 else Decimal(mantissa * 10**exponent)


def _unless_empty(parts: dict[str, Any]) -> dict[str, Any] | None:
    return parts if any(part is not None for part in parts.values()) else None


def compile_reader(
    fields: Sequence[Field | None], length: int, base: int = 0, *, result: str = "tuple", mantissas: bool = False
) -> Reader:
    """A reader of `fields` from a block of `length` bytes.

    A field that is None, or beyond the block, or beyond the end of a cut frame, reads as None. `result` is "tuple",
    "dict" or "value" (the one field by itself). With `mantissas`, a price is its wire integer, which is cheaper and as
    good for comparing.
    """
    slots: dict[int, str] = {}

    def expression(type: Type, offset: int) -> str:
        if type.form == "constant":
            return repr(type.constant)
        if type.parts:
            return combination(type, offset)
        if not type.size:
            return "None"
        slots[offset] = type.code
        name = f"v{offset}"
        if type.form in ("text", "char"):
            text = f"{name}.partition(b'\\0')[0].decode('latin-1')"
            return text if type.null is None and type.form == "text" else f"({text} or None)"
        return name if type.null is None or type.form == "bytes" else f"(None if {name} == {type.null:d} else {name})"

    def combination(type: Type, offset: int) -> str:
        parts = {part.name: expression(part.type, offset + part.offset) for part in type.parts}
        if type.form == "composite":
            values = ", ".join(f"{name!r}: {part}" for name, part in parts.items())
            return f"composite({{{values}}})"
        if mantissas:
            return parts["mantissa"]
        return f"(None if (m := {parts['mantissa']}) is None else decimal(m, {parts['exponent']} or 0))"

    values = [
        expression(field.type, field.offset) if field and field.offset + field.type.size <= length else "None"
        for field in fields
    ]
    if result == "dict":
        returned = "{" + ", ".join(f"{f.name!r}: {value}" for f, value in zip(fields, values, strict=True) if f) + "}"
    else:
        returned = values[0] if result == "value" else "(" + "".join(value + ", " for value in values) + ")"

    @lru_cache(maxsize=8)
    def cut_to(available: int) -> Reader:
        return compile_reader(fields, available, base, result=result, mantissas=mantissas)

    scope: dict[str, Any] = {"unpack": packing(slots).unpack_from, "error": struct.error, "cut_to": cut_to}
    scope |= {"decimal": exact_decimal, "composite": _unless_empty}
    names = "".join(f"v{offset}, " for offset in sorted(slots))
    unpacking = f" try: ({names}) = unpack(frame, at)\n except error: return cut_to(len(frame) - at)(frame, at)\n"
    exec(_compiled(f"def read(frame, at={base:d}):\n{unpacking if slots else ''} return {returned}"), scope)
    reader: Reader = scope["read"]
    return reader


@lru_cache(maxsize=2048)
def _compiled(source: str) -> CodeType:
    return compile(source, "<reader>", "exec")


def plain_reader(fields: Sequence[Field | None], length: int, base: int) -> Reader | None:
    """`struct`'s own function, where the fields are required integers in wire order and so need no Python at all."""
    plain = [
        f for f in fields if f and f.type.form == "int" and f.type.null is None and f.offset + f.type.size <= length
    ]
    slots = {base + field.offset: field.type.code for field in plain}
    return packing(slots).unpack_from if len(slots) == len(fields) and list(slots) == sorted(slots) else None


def packing(slots: dict[int, str]) -> struct.Struct:
    """One struct for the given codes at the given offsets, which skips the bytes between them."""
    codes, end = "<", 0
    for offset, code in sorted(slots.items()):
        codes += f"{offset - end}x{code}"
        end = offset + struct.calcsize("<" + code)
    return struct.Struct(codes)

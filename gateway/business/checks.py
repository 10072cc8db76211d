"""What any business request must satisfy, read from its template."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from ...protocol.markets import EBS
from ...sbe.layout import Field
from ..exchange import Exchange
from ..state import Message, Refusal
from ..wire import CATALOG, Fields

_MUST_HAVE_TEXT = ("SenderID", "ClOrdID", "Location", "PartyDetailID", "SecuritySubType")
_FREE_TEXT = ("Reserved", "Reserved1")


class _Block(NamedTuple):
    group: str | None
    enums: list[tuple[Field, frozenset[object]]]
    texts: list[Field]


def reject(code: int, text: str, tag: int | None = None) -> Refusal:
    return Refusal("business-reject", code, text, tag)


def require(fields: Fields, name: str, tag: int) -> None:
    if fields.get(name) is None:
        raise reject(5, f"{name} is missing", tag)


def check_security(exchange: Exchange, id: int) -> None:
    if not exchange.listing.allows(id):
        raise reject(2, f"SecurityID {id} is unknown", 48)


def _enums(fields: Sequence[Field]) -> Iterator[tuple[Field, frozenset[object]]]:
    for field in fields:
        if field.type.is_enum and field.type.form != "constant":
            absent: list[int | None] = [None] if field.type.null is not None else []
            if field.name == "TimeInForce":  # Before version 7 the schema declares no null for it.
                absent = [None, 255]
            yield field, frozenset([*absent, *(value for value, _ in field.type.names)])


@cache
def _blocks(id: int, version: int) -> list[_Block]:
    template = CATALOG.schemas[version].templates[id]
    blocks = [(None, template.fields), *((group.name, group.fields) for group in template.groups)]
    return [
        _Block(name, list(_enums(fields)), [f for f in fields if f.type.form == "text" and f.name not in _FREE_TEXT])
        for name, fields in blocks
    ]


def check_fields(exchange: Exchange, request: Message, version: int) -> None:
    for group, enums, texts in _blocks(request.template, version):
        for values in request[group] if group else (request.fields,):
            for field, allowed in enums:
                if (value := values[field.name]) not in allowed and not (value is None and field.since):
                    raise reject(5 if value is None else 115, f"{field.name} has no valid value", field.tag)
            for field in texts:
                if text := values[field.name]:
                    if not (text.isascii() and text.isprintable()):
                        raise reject(101, f"{field.name} is not printable ASCII", field.tag)
                elif field.name in _MUST_HAVE_TEXT and (field.name, exchange.market) != ("Location", EBS):
                    raise reject(5, f"{field.name} is missing", field.tag)

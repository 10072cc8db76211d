"""Messages as CSV, a row each. A group is one cell, which holds its entries in JSON."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from ...analyzer.message import Message, Shape
from ...sbe.decoder import Lazy
from ...sbe.layout import Field, Group
from ..words.wording import plain, printable, timestamp
from .columns import ENVELOPE, Column, members_of
from .line_compiler import Piece, compile_message, separated, slot
from .messages_jsonl import as_json, json_entries

_BEFORE_A_FORMULA = re.compile(r'(^|;)(?=[\s"]*[-=+@])')
"""Where lists are separated by semicolons, a spreadsheet begins a new cell at each."""
_NEEDS_QUOTES = re.compile('[,";]')


def _text_cell(text: str) -> str:
    if text.isalnum() or text == "-":
        return text
    text = _BEFORE_A_FORMULA.sub(r"\1'", printable(text))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def cell(value: Any) -> str:
    """Only text is guarded, so that a negative number stays a number."""
    if isinstance(value, str):
        return _text_cell(value)
    if isinstance(value, dict):
        return _text_cell(as_json(value))
    return "" if value is None else str(plain(value))


def _piece(member: Field | Group | None, show_credentials: bool) -> Piece:
    if isinstance(member, Group):
        entries = json_entries(member, show_credentials)
        return entries._replace(join=lambda texts: _text_cell(entries.join(texts)))
    return slot(member, cell, show_credentials) if member else ""


def csv_rows(messages: Iterable[Message], columns: Sequence[Column], show_credentials: bool = False) -> Iterator[str]:
    def compiled(shape: Shape) -> Callable[[bytes], str]:
        members = {member.name: member for member in members_of(shape.template)}
        cells = ([_piece(members.get(column.name), show_credentials)] for column in columns)
        return compile_message(shape, separated(",", [[""], *cells]))

    bodies, texts = Lazy(compiled), Lazy(cell)
    titles: Lazy[Shape, str] = Lazy(lambda shape: f"{shape.template.id},{cell(shape.template.name)},{shape.version}")
    yield ",".join(map(cell, (*ENVELOPE, *(column.heading for column in columns)))) + "\r\n"
    for message in messages:
        time_ns = message.time_ns
        yield (
            f"{texts[message.file]},{message.frame},{timestamp(time_ns)},{time_ns},{texts[message.session]},"
            f"{message.direction},{titles[message.shape]},{texts[message.error]}{bodies[message.shape](message.raw)}\r\n"
        )

"""Messages as JSON Lines. The output is ASCII, so nothing in it can reach a terminal as an escape."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from json.encoder import encode_basestring_ascii as quoted
from typing import Any

from ...analyzer.capture.packet import FILE, FRAME, TIME
from ...analyzer.message import Message, Shape
from ...sbe.decoder import Lazy
from ...sbe.layout import Field, Group
from ..words.wording import plain
from .columns import members_of
from .line_compiler import Entries, Piece, compile_message, separated, slot

_compact = json.JSONEncoder(separators=(",", ":")).encode


def as_json(value: Any) -> str:
    return quoted(value) if isinstance(value, str) else "null" if value is None else _compact(plain(value))


def json_entries(group: Group, show_credentials: bool) -> Entries:
    return Entries(group, _object(group.fields, show_credentials), lambda entries: f"[{','.join(entries)}]")


def _object(members: Sequence[Field | Group], show_credentials: bool) -> list[Piece]:
    def value(member: Field | Group) -> Piece:
        if isinstance(member, Group):
            return json_entries(member, show_credentials)
        return slot(member, as_json, show_credentials)

    return ["{", *separated(",", ((quoted(member.name), ":", value(member)) for member in members)), "}"]


def jsonl_lines(messages: Iterable[Message], show_credentials: bool = False) -> Iterator[str]:
    def compiled(shape: Shape) -> Callable[[bytes], str]:
        template = shape.template
        head = f'"template_id":{template.id},"name":{quoted(template.name)},"version":{shape.version},"fields":'
        return compile_message(shape, [head, *_object(members_of(template), show_credentials)])

    bodies, texts = Lazy(compiled), Lazy(quoted)
    for message in messages:
        segment = message.segment
        error = f',"error":{quoted(message.error)}' if message.error else ""
        yield (
            f'{{"file":{texts[segment[FILE].path]},"frame":{segment[FRAME]},"time_ns":{segment[TIME]},'
            f'"session":{texts[message.link.session.label]},'
            f'"direction":"{"client" if message.from_client else "exchange"}",'
            f"{bodies[message.shape](message.raw)}{error}}}\n"
        )

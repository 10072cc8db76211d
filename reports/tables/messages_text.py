"""Messages as the manuals print them: `54-Side = 1 (Buy)`. Fields that are absent or empty are left out."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from ...analyzer.message import Message, Shape
from ...protocol.codes import CODE_FIELDS, UNLISTED
from ...sbe.decoder import Lazy
from ...sbe.layout import Field, Group
from ..words.wording import TIME_FIELDS, printable, shown, timestamp
from .line_compiler import Entries, Piece, compile_message, slot
from .readable import STATES

Meaning = Callable[[Any], str]

_INDENT = "  "


def _label(member: Field | Group) -> str:
    return printable(f"{member.tag}-{member.name} = ")


def _meaning(field: Field, kind: str) -> Meaning | None:
    names = {value: printable(name) for value, name in field.type.names}
    code_field, codes = CODE_FIELDS.get(kind, ("", {}))
    if field.name == code_field:
        return lambda code: codes.get(code, UNLISTED).words
    if field.type.form == "set":
        return lambda bits: ", ".join(name for bit, name in names.items() if bits >> int(bit) & 1)
    if names:
        return lambda value: names.get(value, "not in the schema")
    if field.name in ("OrdStatus", "ExecType"):
        return lambda value: STATES.get(value, "")
    if field.name in TIME_FIELDS and field.type.code == "Q":
        return lambda time_ns: timestamp(time_ns) if time_ns else ""
    return None


def _line(label: str, meaning: Meaning | None, value: Any) -> str:
    if value is None or value == "":
        return ""
    if isinstance(value, dict):
        value = [f"{name} {part}" for name, part in value.items() if part is not None]
    words = meaning(value) if meaning else ""
    text = str(value) if isinstance(value, int) else printable(value) if isinstance(value, str) else shown(value)
    return f"{label}{text} ({words})\n" if words else f"{label}{text}\n"


def _lines(fields: Iterable[Field], indent: str, kind: str, show_credentials: bool) -> Iterator[Piece]:
    for field in fields:
        line = partial(_line, indent + _label(field), _meaning(field, kind))
        yield slot(field, line, show_credentials, digits=False)


def _group(label: str, entries: list[str]) -> str:
    """A dash marks where each entry begins."""
    return f"{label}{len(entries)}\n" + "".join(f"{_INDENT * 2}- {entry.lstrip(' ') or chr(10)}" for entry in entries)


def text_blocks(messages: Iterable[Message], show_credentials: bool = False) -> Iterator[str]:
    def compiled(shape: Shape) -> Callable[[bytes], str]:
        template = shape.template
        lines = partial(_lines, kind=shape.kind, show_credentials=show_credentials)
        groups = (
            Entries(group, list(lines(group.fields, _INDENT * 3)), partial(_group, _INDENT + _label(group)))
            for group in shape.groups
        )
        return compile_message(shape, [*lines(template.fields, _INDENT), *groups, *lines(template.data, _INDENT)])

    bodies, titles, texts = Lazy(compiled), Lazy(_title), Lazy(printable)
    for message in messages:
        error = f"{_INDENT}ERROR: {printable(message.error)}\n" if message.error else ""
        yield (
            f"{titles[message.shape]} from the {message.direction}, {texts[message.session]}\n"
            f"frame {message.frame} of {texts[message.file]}, {timestamp(message.time_ns)}, version {message.version}\n"
            f"{error}{bodies[message.shape](message.raw)}\n"
        )


def _title(shape: Shape) -> str:
    template = shape.template
    if template.message_type in ("", template.name.rstrip("0123456789")):
        return printable(template.name if template.fields else f"{template.name} template {template.id}")
    return printable(f"{template.name} (35={template.message_type})")

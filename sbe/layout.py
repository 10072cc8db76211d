"""Where each value of a message lies on the wire. Layouts hold facts only, and no code that reads bytes."""

import struct
from typing import Literal, NamedTuple

SCHEMA_ID = 8
ENCODING_TYPE = 0xCAFE
HEADER = struct.Struct("<6H")
"""Frame length, encoding type, block length, template id, schema id, version."""
HEADER_SIZE = HEADER.size

Form = Literal["int", "char", "text", "bytes", "set", "decimal", "composite", "constant"]


class Type(NamedTuple):
    form: Form
    code: str = ""
    """The `struct` code of the bytes on the wire; empty for a constant, a decimal or a composite."""
    null: int | None = None
    """The wire value that means absent; 0 for optional characters and text."""
    names: tuple[tuple[int | str, str], ...] = ()
    """An enum's values, or a set's bit numbers, each with its name."""
    constant: int | str | None = None
    parts: tuple["Field", ...] = ()

    @property
    def size(self) -> int:
        if self.parts:
            return max(part.offset + part.type.size for part in self.parts)
        return struct.calcsize("<" + self.code)

    @property
    def is_enum(self) -> bool:
        return bool(self.names) and self.form != "set"


class Field(NamedTuple):
    name: str
    tag: int
    offset: int
    type: Type
    since: int = 0


class Group(NamedTuple):
    name: str
    tag: int
    block_length: int
    dimension: str
    """The `struct` codes of the group's header: entry length, then count."""
    fields: tuple[Field, ...]
    since: int = 0


class Template(NamedTuple):
    id: int
    name: str
    message_type: str
    """The FIX MsgType (tag 35)."""
    block_length: int
    fields: tuple[Field, ...]
    groups: tuple[Group, ...]
    data: tuple[Field, ...]
    """Variable-length data; each field's type is that of its length prefix."""

    def field(self, name: str) -> Field | None:
        return next((field for field in self.fields if field.name == name), None)

    def group(self, name: str) -> Group | None:
        return next((group for group in self.groups if group.name == name), None)


class Schema(NamedTuple):
    version: int
    templates: dict[int, Template]

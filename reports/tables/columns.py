"""The columns of a table of messages. They come from the schemas, so they are known before the first row."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from ...sbe.layout import Field, Group, Template
from .readable import readable_form

Kind = Literal["signed", "unsigned", "decimal", "text", "spelled", "record", "group", "float", "time"]
"""A `spelled` column holds as text what no one type can: bytes, a decimal whose exponent varies, or a field that is a
number in one template and a character in another. Only a table made for reading has `float` and `time`."""

ENVELOPE = ("file", "frame", "time", "time_ns", "session_label", "direction", "template_id", "name", "version", "error")
"""The columns that come before the fields."""

MANTISSA_DIGITS = 19


class Column(NamedTuple):
    name: str
    kind: Kind
    scale: int = 0
    """A decimal's places."""
    parts: tuple["Column", ...] = ()

    @property
    def heading(self) -> str:
        """The name, unless a user's schema has given a field that of an envelope column."""
        return f"fields.{self.name}" if self.name in ENVELOPE else self.name


def members_of(template: Template) -> tuple[Field | Group, ...]:
    return (*template.fields, *template.groups, *template.data)


def columns_of(templates: Iterable[Template], readable: bool = False) -> tuple[Column, ...]:
    """One column for each name, in the order in which the names first appear."""
    return _merged(
        Column(member.name, "spelled") if member in template.data else _column(member, readable)
        for template in templates
        for member in members_of(template)
    )


def _column(member: Field | Group, readable: bool = False) -> Column:
    if isinstance(member, Group):
        return Column(member.name, "group", parts=_merged(_column(field, readable) for field in member.fields))
    if readable and (form := readable_form(member)):
        return Column(member.name, form.kind)
    type = member.type
    if type.form == "composite":
        return Column(member.name, "record", parts=_merged(map(_column, type.parts)))
    if type.form == "decimal":
        mantissa, exponent = type.parts[0].type, type.parts[1].type.constant
        if isinstance(exponent, int) and -MANTISSA_DIGITS <= exponent <= 0 and mantissa.code not in ("Q", ""):
            return Column(member.name, "decimal", -exponent)
    elif type.form in ("char", "text") or isinstance(type.constant, str):
        return Column(member.name, "text")
    elif type.form in ("int", "set") or (type.constant is not None and int(type.constant).bit_length() < 64):
        return Column(member.name, "unsigned" if type.code == "Q" else "signed")
    return Column(member.name, "spelled")


def _merged(columns: Iterable[Column]) -> tuple[Column, ...]:
    by_name: dict[str, Column] = {}
    for column in columns:
        known = by_name.setdefault(column.name, column)
        if (known.kind, known.scale) != (column.kind, column.scale):
            by_name[column.name] = Column(column.name, "spelled")
        elif known.parts != column.parts:
            by_name[column.name] = known._replace(parts=_merged((*known.parts, *column.parts)))
    return tuple(Column(each.name, "spelled") if _is_hollow(each) else each for each in by_name.values())


def _is_hollow(column: Column) -> bool:
    """Parquet cannot store a record without fields."""
    return column.kind in ("record", "group") and not column.parts

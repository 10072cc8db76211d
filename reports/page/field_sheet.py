"""One message's fields as the manuals show them: with FIX tags, enum names and the meaning of codes."""

from collections.abc import Collection
from typing import Any, NamedTuple

from ...protocol.codes import CODE_FIELDS, UNLISTED
from ...protocol.kinds import KIND_OF
from ...sbe.layout import Field, Group, Template
from ..words.rounding import moment
from ..words.wording import TIME_FIELDS, shown

MAX_ENTRIES = 100


class Row(NamedTuple):
    tag: int
    name: str
    value: str
    meaning: str
    marked: bool


class Table(NamedTuple):
    """A repeating group, with a column for each field that some entry has."""

    group: Group
    total: int
    columns: list[Field]
    entries: list[list[Row]]


class Sheet(NamedTuple):
    rows: list[Row]
    absent: list[str]
    tables: list[Table]


def _meaning(field: Field, value: Any) -> str:
    if value is None:
        return ""
    if field.type.form == "set":
        return ", ".join(name for bit, name in field.type.names if value >> int(bit) & 1)
    if field.type.is_enum:
        return dict(field.type.names).get(value, "not a listed value")
    return moment(value) if field.name in TIME_FIELDS and isinstance(value, int) and value > 0 else ""


def _row(field: Field, values: dict[str, Any], marked: Collection[str]) -> Row:
    value = values.get(field.name)
    parts = [f"{name} {shown(part)}" for name, part in value.items()] if isinstance(value, dict) else value
    return Row(field.tag, field.name, shown(parts) or '""', _meaning(field, value), field.name in marked)


def _table(group: Group, entries: list[dict[str, Any]], marked: Collection[str]) -> Table:
    kept = entries[:MAX_ENTRIES]
    columns = [field for field in group.fields if any(entry.get(field.name) is not None for entry in kept)]
    return Table(group, len(entries), columns, [[_row(field, entry, marked) for field in columns] for entry in kept])


def sheet(template: Template, values: dict[str, Any], marked: Collection[str] = ()) -> Sheet:
    """A marked field keeps its row even when it is absent, since that may be the fault."""
    fields = (*template.fields, *template.data)
    absent = [field.name for field in fields if values.get(field.name) is None and field.name not in marked]
    rows = [_row(field, values, marked) for field in fields if field.name not in absent]
    coded, codes = CODE_FIELDS.get(KIND_OF.get(template.id, ""), ("", {}))
    if values.get(coded) is not None:
        words = codes.get(values[coded], UNLISTED).words
        rows = [row._replace(meaning=words) if row.name == coded else row for row in rows]
    groups = [(group, values.get(group.name)) for group in template.groups]
    absent += [group.name for group, entries in groups if not entries]
    return Sheet(rows, absent, [_table(group, entries, marked) for group, entries in groups if entries])

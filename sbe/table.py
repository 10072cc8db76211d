"""The built-in layout table, and the command that writes it: python -m ilinkcert.sbe.table SCHEMA.xml... > table.json

Types, fields and templates that several versions share are stored once and referred to by position.
"""

import json
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from .inputs import InputError
from .layout import Field, Group, Schema, Template, Type

TABLE_PATH = Path(__file__).with_name("table.json")


def render(schemas: Iterable[Schema]) -> str:
    pools: dict[str, dict[str, int]] = {"types": {}, "fields": {}, "templates": {}, "versions": {}}

    def add(pool: str, *row: object) -> int:
        return pools[pool].setdefault(json.dumps(row, separators=(",", ":")), len(pools[pool]))

    def add_fields(fields: Iterable[Field]) -> list[int]:
        return [
            add("fields", *field[:3], add("types", *field.type[:-1], add_fields(field.type.parts)), field.since)
            for field in fields
        ]

    def add_template(template: Template) -> int:
        groups = [[*group[:4], add_fields(group.fields), group.since] for group in template.groups]
        return add("templates", *template[:4], add_fields(template.fields), groups, add_fields(template.data))

    for schema in sorted(schemas, key=lambda schema: schema.version):
        add("versions", schema.version, [add_template(template) for template in schema.templates.values()])
    return "{" + ",\n".join(f'"{name}":[\n' + ",\n".join(rows) + "]" for name, rows in pools.items()) + "}\n"


@cache
def builtin_schemas() -> dict[int, Schema]:
    table: dict[str, list[Any]] = json.loads(TABLE_PATH.read_bytes())

    @cache
    def type_at(index: int) -> Type:
        form, code, null, names, constant, parts = table["types"][index]
        return Type(form, code, null, tuple(map(tuple, names)), constant, fields_at(parts))

    @cache
    def field_at(index: int) -> Field:
        name, tag, offset, type, since = table["fields"][index]
        return Field(name, tag, offset, type_at(type), since)

    def fields_at(indexes: list[int]) -> tuple[Field, ...]:
        return tuple(map(field_at, indexes))

    def group(name: str, tag: int, length: int, dimension: str, fields: list[int], since: int) -> Group:
        return Group(name, tag, length, dimension, fields_at(fields), since)

    templates = [
        Template(id, name, message_type, length, fields_at(fields), tuple(group(*g) for g in groups), fields_at(data))
        for id, name, message_type, length, fields, groups, data in table["templates"]
    ]
    return {
        version: Schema(version, {templates[index].id: templates[index] for index in indexes})
        for version, indexes in table["versions"]
    }


if __name__ == "__main__":
    from .loader import load_schema

    try:
        sys.stdout.write(render(map(load_schema, sys.argv[1:] or sys.exit(__doc__))))
    except InputError as error:
        sys.exit(str(error))

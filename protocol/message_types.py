"""What users call a type of message: a template's id, its name with or without the number, or a kind."""

import re
from collections import defaultdict
from collections.abc import Iterable

from ..sbe.catalog import Catalog
from ..sbe.inputs import InputError, suggestion
from ..sbe.layout import Template
from .kinds import KIND_OF, OTHER, UNKNOWN

_ALL_IDS = range(1 << 16)


def known_templates(catalog: Catalog) -> list[Template]:
    """Every edition of every template, by id, and the newest edition first."""
    editions = [template for schema in reversed(catalog.schemas.values()) for template in schema.templates.values()]
    return sorted(editions, key=lambda template: template.id)


def template_ids(catalog: Catalog, types: Iterable[str]) -> frozenset[int]:
    """An id need not be in any schema, since a capture can hold templates that none has."""
    templates = known_templates(catalog)
    named: dict[str, set[int]] = defaultdict(set)
    for template in templates:
        for name in (KIND_OF.get(template.id, OTHER), template.name.removesuffix(str(template.id)), template.name):
            named[name].add(template.id)
    chosen: set[int] = set()
    for word in (part.strip() for each in types for part in each.split(",")):
        if re.fullmatch("[0-9]{1,5}", word) and int(word) in _ALL_IDS:
            chosen.add(int(word))
        elif word.casefold() == UNKNOWN:
            chosen |= set(_ALL_IDS) - {template.id for template in templates}
        elif ids := [id for name in named if name.casefold() == word.casefold() for id in named[name]]:
            chosen.update(ids)
        else:
            hint = suggestion(word, named) or "; give a template's id or name, or a kind such as new-order"
            raise InputError(f"there is no message type {word[:80]!r}{hint}")
    return frozenset(chosen)

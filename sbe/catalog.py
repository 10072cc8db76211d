"""The schemas in use, and the choice of a layout for each frame."""

from collections.abc import Iterable

from .layout import Schema, Template
from .table import builtin_schemas


class Catalog:
    """The built-in schema versions, with a user's own in place of or beside them."""

    def __init__(self, own: Iterable[Schema] = ()) -> None:
        self.schemas = dict(sorted((builtin_schemas() | {schema.version: schema for schema in own}).items()))
        self.newest = max(self.schemas)

    def template(self, template_id: int, version: int) -> Template | None:
        """The layout in the frame's own version, or else in the nearest older one, or else in the nearest newer."""
        holders = [schema for schema in self.schemas.values() if template_id in schema.templates]
        older = [schema for schema in holders if schema.version <= version]
        return (older[-1] if older else holders[0]).templates[template_id] if holders else None

    def editions(self, template_id: int) -> list[Template]:
        """The template in every version that has it, oldest first."""
        return [schema.templates[template_id] for schema in self.schemas.values() if template_id in schema.templates]

"""Taking quoted access key ids out of a result. It goes over all of it, so that no rule has to think of them."""

from dataclasses import fields, is_dataclass, replace
from functools import cache
from operator import is_
from typing import Any, TypeVar

from ..analyzer.key_ids import KeyIds
from ..sbe.layout import Field, Template
from .profile import Profile
from .result import Evidence, TestResult

Value = TypeVar("Value")

_NOT_FROM_THE_WIRE = ("path", "file", "inputs")


class _Masking:
    def __init__(self, keys: KeyIds) -> None:
        self.keys = keys
        self.quoted: dict[str, str] = {}
        """Field values and their masked forms, since a sentence that quotes one does not show that it was cut."""
        self._done: dict[str, str] = {}

    def _block(self, members: tuple[Field, ...], values: dict[str, Any]) -> dict[str, Any]:
        values = dict(values)
        for field in members:
            if isinstance(text := values.get(field.name), str) and len(text) > 3:
                values[field.name] = masked = self.keys.masked(text, field)
                if masked != text:
                    self.quoted |= {text: masked, ascii(text)[1:-1]: ascii(masked)[1:-1]}
        return values

    def evidence(self, value: Any) -> Any:
        if not isinstance(value, Evidence):
            return value if isinstance(value, str | int) else _rebuilt(value, self.evidence)
        if value.template is None:
            return value
        values = self._block(value.template.fields, value.fields)
        for group in value.template.groups:
            values[group.name] = [self._block(group.fields, entry) for entry in values.get(group.name, ())]
        return value if values == value.fields else replace(value, fields=values)

    def sentences(self, value: Any) -> Any:
        if isinstance(value, Evidence):
            return value
        if not isinstance(value, str):
            return _rebuilt(value, self.sentences)
        if value not in self._done:
            text = value
            for quoted, masked in self.quoted.items():
                text = text.replace(quoted, masked)
            self._done[value] = self.keys.masked(text)
        return value if self._done[value] == value else self._done[value]


@cache
def _members(kind: type) -> tuple[str, ...]:
    names = [each.name for each in fields(kind) if each.init] if is_dataclass(kind) else getattr(kind, "_fields", ())
    return () if kind in (Template, Profile) else tuple(name for name in names if name not in _NOT_FROM_THE_WIRE)


def _cites_nothing(value: Any) -> bool:
    return type(value) is TestResult and not (value.offending or any(step.evidence for step in value.steps))


def _rebuilt(value: Any, change: Any) -> Any:
    """The same object, if `change` alters none of its parts."""
    if not value or _cites_nothing(value):
        return value
    kind: type = type(value)
    if kind in (list, tuple):
        parts = list(map(change, value))
        return value if all(map(is_, parts, value)) else kind(parts)
    changed = {}
    for name in _members(kind):
        if (old := getattr(value, name)) and (new := change(old)) is not old:
            changed[name] = new
    if not changed:
        return value
    return value._replace(**changed) if isinstance(value, tuple) else replace(value, **changed)  # type: ignore[attr-defined]


def without_key_ids(value: Value, keys: KeyIds) -> Value:
    """A result, or any part of one. What quotes a key is copied, and not changed."""
    masking = _Masking(keys)
    masked: Value = masking.sentences(masking.evidence(value))
    return masked

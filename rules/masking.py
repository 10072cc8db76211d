"""Taking quoted access key ids out of a result. It goes over all of it, so that no rule has to think of them."""

from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from ..analyzer.key_ids import KeyIds
from ..sbe.layout import Field, Template
from .profile import Profile
from .result import Evidence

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
            return _rebuilt(value, self.evidence)
        if value.template is None:
            return value
        values = self._block(value.template.fields, value.fields)
        for group in value.template.groups:
            values[group.name] = [self._block(group.fields, entry) for entry in values.get(group.name, ())]
        return replace(value, fields=values)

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
        return self._done[value]


def _rebuilt(value: Any, change: Any) -> Any:
    if isinstance(value, Template | Profile):
        return value
    if is_dataclass(value) and not isinstance(value, type):
        names = (each.name for each in fields(value) if each.init and each.name not in _NOT_FROM_THE_WIRE)
        return replace(value, **{name: change(getattr(value, name)) for name in names})
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        kept = {name: change(each) for name, each in zip(value._fields, value, strict=True) if name != "file"}
        return value._replace(**kept)  # type: ignore[attr-defined]
    return type(value)(map(change, value)) if isinstance(value, list | tuple) else value


def without_key_ids(value: Value, keys: KeyIds) -> Value:
    """A copy of a result, or of any part of one."""
    masking = _Masking(keys)
    masked: Value = masking.sentences(masking.evidence(value))
    return masked

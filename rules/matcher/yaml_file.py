"""YAML as inert data that remembers its lines. There are no aliases, tags or merges, so nothing can expand or run."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import yaml

from ...sbe.inputs import InputError, suggestion

MAX_DEFINITION_BYTES = 256 << 10
MAX_DEPTH = 24

_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,19})(\.[0-9]{1,18})?")


class Node(dict[str, Any]):
    """A mapping, with the file and line of each key."""

    def __init__(self, origin: str, line: int) -> None:
        self.start = origin, line
        self.places: dict[str, tuple[str, int]] = {}

    def fault(self, key: str | None, cause: str) -> InputError:
        origin, line = self.places.get(key or "", self.start)
        return InputError(f"{origin}: line {line}: {cause}")

    def only(self, keys: Iterable[str]) -> None:
        for key in self:
            if key not in keys:
                raise self.fault(key, f"unknown key {key[:80]!r}{suggestion(key, keys)}")

    def typed(self, key: str, kind: type, default: Any = None) -> Any:
        value = self.get(key, default)
        if value is not default and type(value) is not kind:
            wanted = {str: "text", int: "a whole number", bool: "true or false", list: "a list", Node: "a mapping"}
            raise self.fault(key, f"{key} must be {wanted[kind]}")
        return value

    def listed(self, key: str, kind: type = str) -> list[Any]:
        """One value or several."""
        value = self.get(key)
        values = value if isinstance(value, list) else [] if value is None else [value]
        if any(type(each) is not kind for each in values):
            raise self.fault(
                key, f"{key} must be {'a name or text' if kind is str else 'a mapping'}, or a list of them"
            )
        return values

    def under(self, other: "Node") -> "Node":
        """This mapping with another's keys laid over it."""
        merged = Node(*other.start)
        merged.update(self)
        merged.update(other)
        merged.places = self.places | other.places
        return merged


def _scalar(event: yaml.ScalarEvent) -> Any:
    text: str = event.value
    if event.style:
        return text
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    number = _NUMBER.fullmatch(text)
    return text if number is None else Decimal(text) if number[1] else int(text)


def parse_yaml(text: str, origin: str) -> Node:
    documents: list[Any] = []
    open_nodes: list[Any] = [documents]
    key: str | None = None
    line = 1
    try:
        for event in yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
            if isinstance(event, yaml.CollectionEndEvent):
                open_nodes.pop()
            if not isinstance(event, yaml.NodeEvent):
                continue
            line, parent = event.start_mark.line + 1 if event.start_mark else line, open_nodes[-1]
            if event.anchor or getattr(event, "tag", None):
                raise ValueError("anchors, aliases and tags are not allowed; share steps with 'use' and 'include'")
            if key is None and type(parent) is Node:
                if not isinstance(event, yaml.ScalarEvent) or event.value in parent:
                    raise ValueError("a key must be text, and appear once")
                key = event.value
                parent.places[event.value] = origin, line
                continue
            is_scalar, is_list = isinstance(event, yaml.ScalarEvent), isinstance(event, yaml.SequenceStartEvent)
            value = _scalar(event) if isinstance(event, yaml.ScalarEvent) else [] if is_list else Node(origin, line)
            if key is None:
                parent.append(value)
            else:
                parent[key], key = value, None
            if not is_scalar:
                open_nodes.append(value)
                if len(open_nodes) > MAX_DEPTH:
                    raise ValueError(f"nested more than the limit of {MAX_DEPTH} deep")
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else line
        raise InputError(f"{origin}: line {line}: not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{origin}: line {line}: {str(error).splitlines()[0]}") from None
    if len(documents) != 1 or type(documents[0]) is not Node:
        raise InputError(f"{origin}: line 1: expected one YAML mapping, with keys such as title and steps")
    return documents[0]

"""Decoding frames. Blocks are stepped by their length on the wire, so a newer version's extra bytes do no harm."""

import struct
from collections.abc import Callable, Sequence
from itertools import repeat
from typing import Any, Generic, TypeVar

from .compiler import Reader, compile_reader, plain_reader
from .layout import HEADER_SIZE, Group, Template

Key = TypeVar("Key")
Value = TypeVar("Value")
Span = tuple[int, int, int]
"""Where a group's entries lie: offset of the first, length of each, count."""

_MAX_CACHED = 4096


class Lazy(dict[Key, Value], Generic[Key, Value]):
    """A dict that makes a missing value on first use, and starts afresh rather than grow without bound."""

    def __init__(self, make: Callable[[Key], Value]) -> None:
        self.make = make

    def __missing__(self, key: Key) -> Value:
        if len(self) >= _MAX_CACHED:
            self.clear()
        value = self[key] = self.make(key)
        return value


class Decoder:
    """Reads the frames of one template, version and root block length. Each reader is compiled on first use."""

    def __init__(self, template: Template, version: int, block_length: int) -> None:
        self.template = template
        self.version = version
        self.block_length = block_length
        self.root_end = HEADER_SIZE + block_length
        self.groups = [group for group in template.groups if group.since <= version]
        self.data = [field for field in template.data if field.since <= version]
        self.fields = {field.name: field for field in template.fields if field.since <= version}
        self.getters: Lazy[str, Reader] = Lazy(self._getter)
        """For each name, a function from a frame to that root field's value; None for a field it lacks."""
        self._dimensions = [(group, struct.Struct("<" + group.dimension)) for group in self.groups]
        self._whole: Lazy[tuple[str, int], Reader] = Lazy(self._whole_block)
        self._entry_readers: Lazy[tuple[str, int, tuple[str, ...]], Reader] = Lazy(self._entry_reader)

    def picker(self, names: Sequence[str]) -> Reader:
        """A function from a frame with a whole root block to a tuple of just these fields, with prices as mantissas."""
        fields = [self.fields.get(name) for name in names]
        return plain_reader(fields, self.block_length, HEADER_SIZE) or compile_reader(
            fields, self.block_length, HEADER_SIZE, mantissas=True
        )

    def walk(self, frame: bytes) -> tuple[dict[str, Span], int, str | None]:
        """The whole entries of each group, where the message ends, and what is wrong with the frame, if anything."""
        spans: dict[str, Span] = {}
        at, size = self.root_end, len(frame)
        if at > size:
            return spans, size, f"the frame ends inside its root block of {self.block_length} bytes"
        for group, dimension in self._dimensions:
            if at + dimension.size > size:
                return spans, size, f"the frame ends before the header of the group {group.name}"
            length, count = dimension.unpack_from(frame, at)
            at += dimension.size
            if count and not length:
                return spans, at, f"the group {group.name} counts {count} entries, but gives their length as 0"
            if at + length * count > size:
                spans[group.name] = at, length, (size - at) // length
                return spans, size, f"the frame ends inside the group {group.name} ({count} entries of {length} bytes)"
            spans[group.name] = at, length, count
            at += length * count
        for field in self.data:
            start = at + field.type.size
            length = int.from_bytes(frame[at:start], "little")
            if start + length > size:
                return (
                    spans,
                    size,
                    f"the frame ends {'before the length of' if start > size else 'inside'} {field.name}",
                )
            spans[field.name] = start, length, 1
            at = start + length
        return spans, at, None

    def entries(self, frame: bytes, group: str, names: tuple[str, ...]) -> list[tuple[Any, ...]]:
        """Just these fields of each entry of a group, with prices as mantissas."""
        at, length, count = self.walk(frame)[0].get(group, (0, 0, 0))
        if not count:
            return []
        return list(
            map(self._entry_readers[group, length, names], repeat(frame), range(at, at + length * count, length))
        )

    def decode(self, frame: bytes) -> dict[str, Any]:
        """Every field that can be read. Groups are lists of dicts, prices are Decimals, and absent values are None."""
        fields: dict[str, Any] = self._whole["", self.block_length](frame, HEADER_SIZE)
        if not self.template.groups and not self.template.data:
            return fields
        spans = self.walk(frame)[0]
        for group in self.template.groups:
            at, length, count = spans.get(group.name, (0, 0, 0))
            fields[group.name] = [self._whole[group.name, length](frame, at + length * n) for n in range(count)]
        for field in self.template.data:
            at, length, _ = spans.get(field.name, (0, 0, 0))
            fields[field.name] = frame[at : at + length] or None
        return fields

    def _getter(self, name: str) -> Reader:
        if self.template.group(name) or any(field.name == name for field in self.template.data):
            return lambda frame: self.decode(frame)[name]
        return compile_reader([self.fields.get(name)], self.block_length, HEADER_SIZE, result="value")

    def _group(self, name: str) -> Group:
        return next(group for group in self.groups if group.name == name)

    def _whole_block(self, key: tuple[str, int]) -> Reader:
        group, length = key
        fields = self._group(group).fields if group else self.template.fields
        too_new = length + 1
        placed = [field if field.since <= self.version else field._replace(offset=too_new) for field in fields]
        return compile_reader(placed, length, result="dict")

    def _entry_reader(self, key: tuple[str, int, tuple[str, ...]]) -> Reader:
        group, length, names = key
        fields = {field.name: field for field in self._group(group).fields if field.since <= self.version}
        chosen = [fields.get(name) for name in names]
        return plain_reader(chosen, length, 0) or compile_reader(chosen, length, mantissas=True)

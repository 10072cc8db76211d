"""Finding an AccessKeyID where some other text quotes it, as the Reason of a refusal does."""

import re
from collections.abc import Iterable, Iterator
from copy import copy
from typing import TypeVar

from ..protocol.kinds import LOGONS
from ..sbe.decoder import Lazy
from ..sbe.layout import HEADER_SIZE, Field
from .message import Message, Shape

MASK = "<masked>"

_HEAD = 4
"""The least of a key that is masked where its field ends."""
_SHORTEST_KEY = 6
_LONG_PIECE = 10
"""This much of a key is masked wherever it stands."""
_FEW_KEYS = 32
_MAX_KEYS = 1 << 16
_MAX_ALIKE = 256
_PROSE = ("Reason", "Text")
_NAMED = re.compile(r"""(?i)access[ _-]?key(?:[ _-]?id)?[ :=#'"\[(<]+(?:is )?([\w+/-]{4,20})(?![\w+/-])""")
_KEY_SHAPED = re.compile(r"(?<![\w-])(?=\w*[A-Za-z])(?=\w*\d)\w{20}(?![\w-])", re.ASCII)
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+|(?:[A-Z][a-z]{2,})+")

AnyMessage = TypeVar("AnyMessage", bound=Message)
Span = tuple[int, int]


def _merged(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start < merged[-1][1]:
            start, end = merged[-1][0], max(end, merged.pop()[1])
        merged.append((start, end))
    return merged


def _text_fields(shape: Shape, raw: bytes) -> Iterator[tuple[Field, int, str]]:
    """Each with where it starts in the frame, and its text."""
    spans = shape.walk(raw)[0] if shape.groups else {}
    blocks = [(tuple(shape.fields.values()), HEADER_SIZE, shape.block_length)]
    for group in shape.groups:
        at, length, count = spans.get(group.name, (0, 0, 0))
        blocks += [(group.fields, at + length * index, length) for index in range(count)]
    for fields, at, length in blocks:
        for field in fields:
            is_text = field.type.form == "text" and field.name != "AccessKeyID"
            if is_text and field.type.size >= _SHORTEST_KEY and field.offset + field.type.size <= length:
                start = at + field.offset
                yield field, start, raw[start : start + field.type.size].partition(b"\0")[0].decode("latin-1")


_PROSE_AT: Lazy[Shape, int] = Lazy(
    lambda shape: next((HEADER_SIZE + shape.fields[name].offset for name in _PROSE if name in shape.fields), 0)
)


class KeyIds:
    """Those that logons have shown so far. A Reason may also give itself away, where the capture lacks the logon."""

    def __init__(self, ids: Iterable[str] = ()) -> None:
        self.ids: set[str] = set()
        self._by_head: dict[str, list[str]] = {}
        self._heads = re.compile(b"(?!)")
        self.update(ids)

    def update(self, ids: Iterable[str]) -> None:
        """A filler such as 00000000 is no key, and would be found in innocent text."""
        for id in map(str.strip, ids):
            is_key = len(id) >= _SHORTEST_KEY and len(set(id)) > 2
            if not is_key or id in self.ids or len(self.ids) >= _MAX_KEYS:
                continue
            self.ids.add(id)
            alike = self._by_head.setdefault(id[:_HEAD], [])
            alike[:] = id, *alike[: _MAX_ALIKE - 1]
            if len(alike) == 1:
                heads = self._by_head if len(self._by_head) <= _FEW_KEYS else ()
                self._heads = re.compile("|".join(map(re.escape, heads)).encode("latin-1", "ignore"))

    def learn(self, message: Message) -> bool:
        """Returns whether the message is a logon."""
        if is_logon := message.shape.kind in LOGONS:
            self.update([message["AccessKeyID"] or ""])
        return is_logon

    def _quotes(self, text: str, is_cut: bool) -> Iterator[Span]:
        for start in range(len(text) - _HEAD + 1):
            for id in self._by_head.get(text[start : start + _HEAD], ()):
                piece = text[start : start + len(id)]
                size = next((n for n, char in enumerate(piece) if char != id[n]), len(piece))
                if size >= min(len(id), _LONG_PIECE) or (is_cut and start + size == len(text)):
                    yield start, start + size

    def spans(self, text: str, field: Field | None = None) -> list[Span]:
        """Where the text has a key. In the field that it came from, the key may have been cut short."""
        is_cut = field is not None and len(text) >= field.type.size - 1
        spans = list(self._quotes(text, is_cut)) if self._heads.search(text.encode("latin-1", "replace")) else []
        if field and field.name in _PROSE:
            for found in _NAMED.finditer(text):
                is_whole = len(found[1]) == 20 or (is_cut and found.end() == len(text))
                if is_whole and not (len(found[1]) < 12 and _WORD.fullmatch(found[1])):
                    spans.append(found.span(1))
        if field and field.name == "Reason":
            spans += [found.span() for found in _KEY_SHAPED.finditer(text)]
        return spans and _merged(spans)

    def masked(self, text: str, field: Field | None = None) -> str:
        for start, end in reversed(self.spans(text, field)):
            text = text[:start] + (MASK if end - start >= len(MASK) else "*" * (end - start)) + text[end:]
        return text

    def _texts(self, shape: Shape, raw: bytes) -> Iterable[tuple[Field, int, str]]:
        """Empty for the many frames that cannot quote a key."""
        may_quote = self._heads.search(raw) or ((at := _PROSE_AT[shape]) and raw[at : at + 1] != b"\0")
        return _text_fields(shape, raw) if may_quote else ()

    def masked_message(self, message: AnyMessage) -> AnyMessage:
        """The message, or a copy if it quotes a key. Its own AccessKeyID is left as it is."""
        if not (_PROSE_AT[message.shape] or self._heads.search(message.raw)):
            return message
        for field, at, text in self._texts(message.shape, message.raw):
            if (masked := self.masked(text, field)) != text:
                message, raw, size = copy(message), message.raw, field.type.size
                message.raw = raw[:at] + masked.encode("latin-1").ljust(size, b"\0") + raw[at + size :]
        return message

    def blanked(self, data: bytes, shape: Shape | None = None) -> bytes:
        """Any bytes, or a frame of this shape, with an X for each byte of a key."""
        spans = self.spans(data.decode("latin-1"))
        for field, at, text in self._texts(shape, data) if shape else ():
            spans += [(at + start, at + end) for start, end in self.spans(text, field)]
        blanked = bytearray(data)
        for start, end in spans:
            blanked[start:end] = b"X" * (end - start)
        return bytes(blanked)

"""Compiles a function from a frame straight to its text, with no dict of fields in between.

A format says how each value is spelled. Most fields take few values, so their spellings are remembered by their bytes
on the wire. The generated source holds only integers and `repr` of strings, so a schema's text can never become code.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import islice
from typing import Any, NamedTuple

from ...analyzer.message import Shape
from ...protocol.kinds import CREDENTIAL_FIELDS
from ...rules.result import masked
from ...sbe.compiler import Reader, compile_reader, packing
from ...sbe.decoder import Lazy, Span
from ...sbe.layout import HEADER_SIZE, Field, Group, Type

Speller = Callable[[Any], str]

_NEW_IN_EVERY_MESSAGE = ("ClOrdID", "ExecID")
_NO_SPAN = (0, 0, 0)
_LINES_A_WRITE = 256


class Slot(NamedTuple):
    field: Field
    spell: Speller
    digits: bool = True
    """Whether `spell` gives just the digits of an integer that is present, so that it need not be called."""


class Entries(NamedTuple):
    group: Group
    pieces: Sequence["Piece"]
    """The text of one entry."""
    join: Callable[[list[str]], str]


Piece = str | Slot | Entries


def slot(field: Field, spell: Speller, show_credentials: bool, digits: bool = True) -> Slot:
    if show_credentials or field.name not in CREDENTIAL_FIELDS:
        return Slot(field, spell, digits)
    return Slot(field, lambda value: spell(masked({field.name: value})[field.name]), digits=False)


def separated(separator: str, items: Iterable[Sequence[Piece]]) -> list[Piece]:
    return [piece for item in items for piece in (separator, *item)][1:]


def encoded(texts: Iterator[str], promptly: bool = False) -> Iterator[bytes]:
    """The texts in UTF-8, in portions that are worth a write, or else one by one."""
    while portion := "".join(islice(texts, 1 if promptly else _LINES_A_WRITE)):
        yield portion.encode()


def compile_message(shape: Shape, pieces: Sequence[Piece]) -> Callable[[bytes], str]:
    return _Block(shape, shape.block_length).compile(pieces)


@lru_cache(maxsize=256)
def _reader_of(type: Type) -> Reader:
    return compile_reader([Field("", 0, 0, type)], type.size, result="value")


class _Block:
    """The source for a root block, or a group's entry, of one length."""

    def __init__(self, shape: Shape, length: int) -> None:
        self.shape, self.length = shape, length
        self.codes: dict[int, str] = {}
        self.scope: dict[str, Any] = {"NUL": b"\0", "walk": shape.walk}
        self.walks = False

    def compile(self, pieces: Sequence[Piece]) -> Reader:
        text = " ".join(map(self._source, pieces))
        self.scope["unpack"] = packing(self.codes).unpack_from
        names = "".join(f"v{offset}, " for offset in sorted(self.codes))
        walking = " spans = walk(frame)[0]\n" if self.walks else ""
        source = f"def spell(frame, at={HEADER_SIZE:d}):\n ({names}) = unpack(frame, at)\n{walking} return '' {text}"
        exec(source, self.scope)
        spell: Reader = self.scope["spell"]
        return spell

    def _bound(self, value: object) -> str:
        name = f"c{len(self.scope)}"
        self.scope[name] = value
        return name

    def _source(self, piece: Piece) -> str:
        if isinstance(piece, str):
            return repr(piece)
        if isinstance(piece, Entries) or piece.field in self.shape.template.data:
            self.walks = True
            spell = self._entries(piece) if isinstance(piece, Entries) else partial(_data, piece)
            return f'f"{{{self._bound(spell)}(frame, spans)}}"'
        field = piece.field
        if field.since > self.shape.version or field.offset + field.type.size > self.length:
            return repr(piece.spell(None))
        if not field.type.size:
            return repr(piece.spell(_reader_of(field.type)(b"")))
        return f'f"{{{self._expression(piece)}}}"'

    def _expression(self, piece: Slot) -> str:
        field, type, spell = piece.field, piece.field.type, piece.spell
        value = f"v{field.offset:d}"
        self.codes[field.offset] = f"{type.size}s"
        if piece.digits and type.form in ("int", "set") and type.size > 1:
            self.codes[field.offset] = type.code
            return (
                value if type.null is None else f"{self._bound(spell(None))} if {value} == {type.null:d} else {value}"
            )
        if type.form == "text" and field.name in _NEW_IN_EVERY_MESSAGE:
            absent = "" if type.null is None else " or None"
            return f"{self._bound(spell)}({value}.partition(NUL)[0].decode('latin-1'){absent})"
        read = _reader_of(type)
        return f"{self._bound(Lazy(lambda data: spell(read(data))))}[{value}]"

    def _entries(self, entries: Entries) -> Callable[[bytes, dict[str, Span]], str]:
        shape, name, join = self.shape, entries.group.name, entries.join
        by_length: Lazy[int, Reader] = Lazy(lambda length: _Block(shape, length).compile(entries.pieces))
        empty = join([])

        def spell(frame: bytes, spans: dict[str, Span]) -> str:
            at, length, count = spans.get(name, _NO_SPAN)
            if not count:
                return empty
            entry = by_length[length]
            return join([entry(frame, start) for start in range(at, at + length * count, length)])

        return spell


def _data(piece: Slot, frame: bytes, spans: dict[str, Span]) -> str:
    at, length, _ = spans.get(piece.field.name, _NO_SPAN)
    return piece.spell(frame[at : at + length] or None)

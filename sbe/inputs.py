"""Reading the files that people type or save, and the error that every bad input ends in."""

import codecs
import difflib
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

StrPath = str | os.PathLike[str]

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class InputError(Exception):
    """Input that cannot be used. The text names the file, the place and the cause."""


def encoding_of(head: bytes) -> str:
    """The encoding that a file's first bytes show: a byte order mark, the NULs of bare UTF-16, or else UTF-8."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    if len(head) >= 4 and head[0] and head[2] and not head[1] and not head[3]:
        return "utf-16-le"
    if len(head) >= 4 and head[1] and head[3] and not head[0] and not head[2]:
        return "utf-16-be"
    return "utf-8"


def read_bytes(path: StrPath, limit: int) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {limit // 1024} KiB for this kind of file")
    return data


def to_text(data: bytes, origin: StrPath, errors: str = "strict") -> str:
    encoding = encoding_of(data)
    try:
        text = data.decode(encoding, errors)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{origin}: line {line}: not valid {encoding.upper()} text; save the file as UTF-8") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: StrPath, limit: int) -> str:
    return to_text(read_bytes(path, limit), path)


def unseen_character(line: str) -> str:
    """Names the first character that looks like a space or like nothing, as text pasted from a page or a mail has."""
    for column, char in enumerate(line[:2000], 1):
        if not char.isprintable() and char not in "\t\r\n":
            name = unicodedata.name(char, "control character").lower()
            return f"a {name} (U+{ord(char):04X}) at column {column}"
    return ""


@contextmanager
def naming_the_unseen(text: str, origin: StrPath, tabs_indent: bool = True) -> Iterator[None]:
    """Adds to a refusal the character that may be its cause. A parser can notice that only a line later, or earlier."""
    try:
        yield
    except InputError as error:
        lines = [line.partition("#")[0] for line in text.split("\n")]
        cited = re.match(rf"{re.escape(str(origin))}: line (\d+)", str(error))
        at = int(cited[1]) if cited else 0
        for number in (n for n in ((at, at - 1, at + 1) if at else range(len(lines) + 1)) if 0 < n <= len(lines)):
            is_tab = not tabs_indent and re.match(r"[ -]*\t", lines[number - 1])
            if found := "a tab in its indentation" if is_tab else unseen_character(lines[number - 1]):
                remedy = "indent with spaces" if is_tab else "delete it, or type a plain space"
                raise InputError(
                    f"{str(error).rstrip('.')}. Line {number} has {found}; {remedy}".replace("?.", "?")
                ) from None
        raise


def suggestion(word: str, known: Iterable[str]) -> str:
    """A "did you mean" clause to append to a message, or nothing when no known word is close."""
    by_folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold()[:200], by_folded, n=1, cutoff=0.6)
    return f"; did you mean '{by_folded[close[0]]}'?" if close else ""

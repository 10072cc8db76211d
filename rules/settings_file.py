"""TOML that people type, with errors that name the line."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from ..sbe.inputs import InputError, suggestion

MAX_SETTINGS_BYTES = 256 << 10
MAX_NESTING = 16

_STRINGS_AND_COMMENTS = re.compile(r"\"(?:\\.|[^\"\n])*\"|'[^'\n]*'|#.*")
_HINTS = {
    r"^\s*;": "a comment begins with #, not a semicolon",
    r"[\u201c\u201d\u2018\u2019]": "use straight quotes",
    r";\s*$|\[.*;": "separate values with commas, and end a line without a semicolon",
    r"=\s*(?!(true|false)\b)[^\s\"'\[{\d]": "put text in quotes; true and false are written in lower case",
    r"^\s*[^=\[#\s][^=\[#]*$": "each line is a [table], a key = value, or a comment that begins with #",
}


def fold(word: str) -> str:
    return re.sub(r"[\s_-]+", "_", word.strip().casefold())


class SettingsFile:
    def __init__(self, text: str, origin: str, secret: bool = False) -> None:
        self.lines = text.split("\n")
        self.origin = origin
        self._refuse_deep_nesting()
        try:
            self.content: dict[str, Any] = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, ValueError, RecursionError) as error:
            cause, _, place = str(error).partition(" (at ")
            number = int(found[1]) if (found := re.match(r"line (\d+)", place)) else len(self.lines)
            line = "".join(char if char.isprintable() else " " for char in self.lines[number - 1][:500])
            hints = (hint for pattern, hint in _HINTS.items() if re.search(pattern, line))
            detail = next(hints, "" if secret else cause[:1].lower() + cause[1:100])
            raise InputError(f"{origin}: line {number}: not valid TOML{detail and ': '}{detail}") from None

    def _refuse_deep_nesting(self) -> None:
        depth = 0
        for number, line in enumerate(self.lines, 1):
            bare = _STRINGS_AND_COMMENTS.sub("", line) if len(line) < 10_000 else line
            opened = bare.count("[") + bare.count("{")
            if depth + opened > MAX_NESTING or bare.partition("=")[0].count(".") > MAX_NESTING:
                raise InputError(f"{self.origin}: line {number}: nested more than the limit of {MAX_NESTING} deep")
            depth = max(depth + opened - bare.count("]") - bare.count("}"), 0)

    def fault(self, key: str, cause: str) -> InputError:
        mention = re.compile(rf"^[^#]*?(?<![\w-]){re.escape(key)}(?![\w-])", re.IGNORECASE)
        number = next((n for n, line in enumerate(self.lines, 1) if key and mention.match(line)), None)
        return InputError(f"{self.origin}: {f'line {number}: ' if number else ''}{cause}")

    def table(self, value: object, name: str) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise self.fault(name, f"{name} must be a table, written [{name}]")
        return value

    def known(self, table: Mapping[str, Any], keys: Iterable[str], what: str = "key") -> dict[str, Any]:
        """The table under the proper spelling of its keys, in whatever letter case they were typed."""
        spelling = {fold(key): key for key in keys}
        found: dict[str, Any] = {}
        for key, value in table.items():
            if fold(key) not in spelling:
                raise self.fault(key, f"unknown {what} {key[:80]!r}{suggestion(key, spelling.values())}")
            if spelling[fold(key)] in found:
                raise self.fault(key, f"{key!r} is given twice")
            found[spelling[fold(key)]] = value
        return found

    def choice(self, value: object, key: str, choices: Iterable[str]) -> str:
        spelling = {fold(choice): choice for choice in choices}
        if isinstance(value, str) and fold(value) in spelling:
            return spelling[fold(value)]
        hint = suggestion(str(value), spelling.values())
        raise self.fault(key, f"{key} takes {', '.join(spelling.values())}, not {str(value)[:80]!r}{hint}")

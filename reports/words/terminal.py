"""Wrapped, optionally coloured lines of text."""

import re
import textwrap

from .wording import printable

_COLOURS = {"red": 31, "green": 32, "yellow": 33, "bold": 1}
_FRAME_NUMBER = re.compile(r"(frames?) (?=[0-9])")
_GLUE = "\x00"
"""Keeps a frame on one line with its number. `printable` leaves no such character in the text."""


class Page:
    def __init__(self, width: int = 80, colour: bool = False) -> None:
        self.width, self.colour = width, colour
        self.lines: list[str] = []

    def add(self, text: str, label: str = "", indent: int = 0, style: str | None = None) -> None:
        """A paragraph that hangs from its label. The style applies to the label, or to the text if there is none."""
        margin, label = " " * indent, printable(label)
        room = max(self.width - indent - len(label), 20)
        glued = _FRAME_NUMBER.sub(rf"\1{_GLUE}", printable(text))
        lines = textwrap.wrap(glued, room, break_long_words=False, break_on_hyphens=False) or [""]
        first, *rest = (line.replace(_GLUE, " ") for line in lines)
        if label:
            self.lines.append((margin + self._styled(label, style) + first).rstrip())
        else:
            self.lines.append(margin + self._styled(first, style))
        self.lines += [margin + " " * len(label) + self._styled(line, None if label else style) for line in rest]

    def gap(self) -> None:
        if self.lines and self.lines[-1]:
            self.lines.append("")

    def heading(self, text: str) -> None:
        self.gap()
        self.add(text, style="bold")

    def _styled(self, text: str, style: str | None) -> str:
        return f"\x1b[{_COLOURS[style]}m{text}\x1b[0m" if self.colour and style else text

    def __str__(self) -> str:
        return "\n".join(self.lines).rstrip("\n") + "\n"

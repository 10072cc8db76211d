"""Fitting a list into a number of bytes, with an account of what had to give."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

Item = TypeVar("Item")

_MOST_MISSES = 10


class Fitted(NamedTuple):
    parts: list[str]
    """The first items, rendered."""
    shortened: int
    left_out: int


def _size(text: str) -> int:
    return len(text.encode())


def fit(
    items: Sequence[Item], room: int, brief: Callable[[Item], str], full: Callable[[Item], str] | None = None
) -> Fitted:
    """Items come in order of importance. Brief forms take up to half the room, and full forms then replace them."""
    parts: list[str] = []
    used, room_for_briefs = 0, room // 2 if full else room
    for part in map(brief, items):
        if used + _size(part) > room_for_briefs:
            break
        parts.append(part)
        used += _size(part)
    if full is None:
        return Fitted(parts, 0, len(items) - len(parts))
    whole = misses = 0
    for index, part in enumerate(map(full, items[: len(parts)])):
        growth = _size(part) - _size(parts[index])
        if used + growth <= room:
            parts[index], used, whole = part, used + growth, whole + 1
        elif (misses := misses + 1) == _MOST_MISSES:
            break
    return Fitted(parts, len(parts) - whole, len(items) - len(parts))

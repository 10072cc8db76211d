"""The table of facts. A fact is one value, a tuple of them, or UNKNOWN where neither the capture nor the user says."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..journal import Journal

UNKNOWN: Any = type("Unknown", (), {"__repr__": lambda _: "UNKNOWN"})()

Reader = Callable[[Any, Journal], Any]


class Fact(NamedTuple):
    read: Reader
    meaning: str
    unchecked: str = ""
    """What the report lists as not checked where the fact is UNKNOWN."""
    of_any_event: bool = False


FACTS: dict[str, Fact] = {}


def fact(name: str, meaning: str, unchecked: str = "", of_any_event: bool = False) -> Callable[[Reader], Reader]:
    def register(read: Reader) -> Reader:
        FACTS[name] = Fact(read, meaning, unchecked, of_any_event)
        return read

    return register


def reader_of(name: str) -> Reader:
    """Reads a fact, a root field, `Group.Field` as a tuple, or `Group.count`."""
    if name in FACTS:
        return FACTS[name].read
    group, _, member = name.partition(".")
    if member == "count":
        return lambda message, _: len(message.entries(group))
    if member:
        return lambda message, _: tuple(entry.get(member) for entry in message.fields.get(group, ()))
    return lambda message, _: message.shape.getters[name](message.raw)

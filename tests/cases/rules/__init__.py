"""For every rule, captures that trip it and near misses that do not, written from the protocol alone."""

from collections.abc import Callable
from typing import NamedTuple

from samples.script import Script


class Case(NamedTuple):
    rule: str
    trips: bool
    play: Callable[[Script], int | None]
    """A case that trips returns the frame number that the finding must cite."""
    profile: str | None
    keys: bool
    severity: str | None = None
    """Given where a doubt must lower the finding to a warning."""
    also: str | None = None
    """The one other error that may come with it."""


def trips(rule, profile=None, keys=False, severity=None, also=None):
    return lambda play: Case(rule, True, play, profile, keys, severity, also)


def spares(rule, profile=None, keys=False):
    return lambda play: Case(rule, False, play, profile, keys)

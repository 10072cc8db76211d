"""A passing run of every certification test, written from the manuals and not from the definitions."""

from collections.abc import Callable
from importlib import import_module
from pkgutil import iter_modules
from typing import NamedTuple

from ..script import Script
from ..trader import ON_DEMAND, PRE_REGISTERED

BOTH = (PRE_REGISTERED, ON_DEMAND)


class Scenario(NamedTuple):
    tests: tuple[str, ...]
    formats: tuple[str, ...]
    play: Callable[[Script], None]
    verdict: str | None = "pass"
    """The verdict that the run must get; None for any but `pass`."""

    def script(self, format=None, **options):
        script = Script(format or self.formats[0], **options)
        self.play(script)
        return script


def scenario(*tests, formats=BOTH, verdict="pass"):
    return lambda play: Scenario(tests, formats, play, verdict)


def collect(package, kind=Scenario):
    """Every `kind` that the modules of a package define."""
    modules = [import_module(f"{package}.{found.name}") for found in iter_modules(import_module(package).__path__)]
    found = {id(value): value for module in modules for value in vars(module).values() if isinstance(value, kind)}
    return list(found.values())

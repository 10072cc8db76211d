"""Runs as a firm captures them, with restarts and other traffic, and their verdicts, model-labelled from the manuals.

A run is a function of a script. Each decorator on it adds cases: its other keywords go to the function.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from samples.scenarios import BOTH
from samples.script import Script

CGW, BROKERTEC, EITHER = ("cgw",), ("brokertec",), ("cgw", "brokertec")
EVERY_SUITE = (*EITHER, "mass-quote")


class Case(NamedTuple):
    """Tests and rules are named with spaces between them, tests without their suite."""

    play: Callable[[Script], None]
    suite: str
    passes: str = ""
    misses: str = ""
    """Tests that must not pass."""
    fails: str = ""
    spared: str = ""
    """Tests that must not fail."""
    errors: str = ""
    """The rules that give an error. If there is none, no test may fail either."""
    profile: str | None = None
    instruments: bool = False
    formats: tuple[str, ...] = BOTH

    def script(self, format):
        script = Script(format)
        self.play(script)
        return script


class Run(NamedTuple):
    play: Callable[..., None]
    cases: tuple[Case, ...] = ()


def run(suites, **options):
    labels = {name: options.pop(name) for name in Case._fields if name in options}

    def add(target):
        play, cases = target if isinstance(target, Run) else Run(target)
        return Run(play, (*(Case(partial(play, **options), suite, **labels) for suite in suites), *cases))

    return add


def _varying(label, *scenarios, **options):
    """The run varies each `scenario` that it is given, whose own tests get the label."""

    def add(target):
        for scenario in reversed(scenarios):
            tests = [id.split("/") for id in scenario.tests]
            for suite in sorted({suite for suite, _ in tests} & set(options.get("suites", EVERY_SUITE))):
                usual = {label: " ".join(name for owner, name in tests if owner == suite), "formats": scenario.formats}
                given = {name: value for name, value in options.items() if name != "suites"}
                target = run([suite], scenario=scenario, **usual | given)(target)
        return target

    return add


passing, missing = partial(_varying, "passes"), partial(_varying, "misses")

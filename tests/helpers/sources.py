"""Every scripted run and engine recording as a list of packets, for tests that alter them."""

from collections.abc import Callable
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ilinkcert.api import certify
from samples.scenarios import collect
from samples.script import Script
from tests.cases.rules import Case

from . import forms, traffic
from .lives import life
from .support import ENGINES, SAMPLES, write

FAULTLESS_ENGINES = ("v5-clean", "v9-clean", "v8-basic", "v9-recovery", "notapplied-replay", "gap-2600", "week-start")


class Source(NamedTuple):
    name: str
    play: Callable[[], list]
    tests: tuple[str, ...] = ()
    """Those that it is a run of, in one suite."""
    profile: str | None = None

    @property
    def suite(self):
        return self.tests[0].partition("/")[0] if self.tests else None

    def __repr__(self):
        return self.name


def scenarios(package):
    return [
        Source(
            f"{package}:{each.play.__name__}:{format}",
            cache(lambda each=each, format=format: each.script(format).packets),
            tuple(id for id in each.tests if id.partition("/")[0] == each.tests[0].partition("/")[0]),
        )
        for each in collect(package)
        for format in each.formats
    ]


def rule_cases(trips):
    def play(case):
        case.play(script := Script())
        return script.packets

    cases = (case for case in collect("tests.cases.rules", Case) if case.trips is trips)
    return [Source(f"{case.rule}:{case.play.__name__}", cache(partial(play, case)), (), case.profile) for case in cases]


def engines(faultless):
    paths = [path for path in sorted(ENGINES.glob("*.pcap")) if "." not in path.stem]
    chosen = [path for path in paths if path.stem.endswith(FAULTLESS_ENGINES) is faultless]
    return [Source(path.stem, cache(partial(traffic.from_capture, path))) for path in chosen]


def lives(seeds):
    return [Source(f"life:{seed}", cache(partial(life, seed))) for seed in seeds]


CORRECT = [lives(range(200)), scenarios("samples.scenarios"), rule_cases(trips=False), engines(faultless=True)]
FAULTY = [scenarios("tests.cases.wrong"), rule_cases(trips=True), engines(faultless=False)]


@contextmanager
def saved(source, files):
    """The files' folder, and the options to judge it with."""
    with TemporaryDirectory() as scratch:
        (folder := Path(scratch, "captures")).mkdir()
        for number, data in enumerate(files):
            (folder / f"{number}.pcap").write_bytes(data)
        yield folder, {"profile": source.profile and write(Path(scratch, "profile.toml"), source.profile)}


def one_file(packets):
    return [forms.pcap(forms.records(packets))]


def certified(source, folder, options, named=()):
    return certify(folder, suite=source.suite, tests=named, instruments=SAMPLES / "instruments.csv", **options)

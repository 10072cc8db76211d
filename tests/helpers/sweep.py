"""The whole loss sweep: which losses it has, and a quick way to tell that one of them is harmless.

`blame` runs three commands, one after another. `Screen` makes one pass for all three, keeps what it has compiled,
and searches only the tests that can fail without an error. What it suspects is then put to `unjust_blame`.
"""

from contextlib import contextmanager
from functools import cache
from pathlib import Path
from unittest.mock import patch

from ilinkcert.analyzer.message import Shape
from ilinkcert.api.files import load_instruments, load_profile
from ilinkcert.api.run import Reading, Request
from ilinkcert.rules.checker import Checker
from ilinkcert.rules.matcher.certifier import Certifier
from ilinkcert.rules.matcher.definition import suite_tests
from ilinkcert.rules.matcher.suite import load_suite
from ilinkcert.rules.profile import DEFAULT_SUITE
from ilinkcert.rules.registry import FAMILIES

from . import forms
from .losses import grouped, losses, unjust, unjust_blame, without
from .sources import saved
from .support import SAMPLES
from .traffic import connection_of

RUN_LENGTHS = 1, 2, 4, 8
ONE_SIDED_RUN_LENGTHS = (3,)
LONG = 400
"""In a source with more packets, places with the same packets around them are tried at their first and last only."""


def places(packets):
    """The indexes at which a loss may begin or end."""
    if len(packets) <= LONG:
        return set(range(len(packets)))
    looks = [(packet.source, packet.target, len(packet.payload)) for packet in packets]
    alike = grouped(range(len(packets)), lambda index: tuple(looks[max(index - 1, 0) : index + 1]))
    return {index for group in alike for index in (group[0], group[-1])}


def every_loss(packets):
    """Runs at every place, and every head and tail: of the capture, of each connection, and of each of its sides."""
    chosen, whole = places(packets), [range(len(packets))]
    connections = grouped(packets, connection_of)
    sides = grouped(packets, lambda packet: (packet.source, packet.target))

    def runs(groups, lengths):
        return (g[at : at + length] for g in groups for at in range(len(g)) if g[at] in chosen for length in lengths)

    def ends(groups):
        return (part for g in groups for at in range(len(g)) if g[at] in chosen for part in (g[:at], g[at:]))

    kinds = runs(whole, RUN_LENGTHS), runs(sides, ONE_SIDED_RUN_LENGTHS), ends([*whole, *connections, *sides])
    found = losses(packets, [lambda _, kind=kind: kind for kind in kinds])
    return [lost for lost in found if 0 < len(lost) < len(packets)]


_SHAPES = {}


def _shared_shape(template, *header):
    key = template is None, *header
    return _SHAPES.get(key) or _SHAPES.setdefault(key, Shape(template, *header))


def shapes_kept():
    return patch("ilinkcert.analyzer.stream.framing.Shape", _shared_shape)


@cache
def sample_instruments():
    return load_instruments(SAMPLES / "instruments.csv")


@cache
def _has(test, key):
    """Whether any part of a step of the test sets this key."""

    def within(part):
        if isinstance(part, dict):
            return bool(part.get(key)) or within(list(part.values()))
        return isinstance(part, list) and any(map(within, part))

    return within(test.steps)


class Screen:
    def __init__(self, source, folder, profile_path):
        self.source, self.path = source, Path(folder, "0.pcap")
        self.profile = load_profile(profile_path, source.suite)
        self.suite = load_suite(self.profile.suite or DEFAULT_SUITE)
        self.records = forms.records(source.play())
        self.judge = Checker(FAMILIES, self.profile, self._fault)
        self.tests = self.named_tests = suite_tests(self.suite.name)
        self.usual = self.blame(())
        excusing = [test for test in self.tests if self.refused and _has(test, "provoked")]
        self.named_tests = [test for test in self.tests if test in excusing or test.id in source.tests]
        self.tests = [test for test in self.tests if test in excusing or (_has(test, "duty") and self._nears(test))]

    def _nears(self, test):
        """Whether the whole source gets to within a step of the test's trigger."""
        (result,) = (each for each in self.results["certify"] if each.id == test.id)
        return sum(step.status == "pass" for step in result.steps) >= (test.trigger or 0) - 1

    def _fault(self, fault):
        self.refused |= fault.rule.refusal and fault.severity == "error"
        self._found("audit", fault)
        for certifier in self.certifiers.values():
            certifier.after(fault)

    def _found(self, how, fault):
        if fault.severity == "error":
            self.found.add((how, fault.rule.id))

    def _certifier(self, how, tests, named):
        return Certifier(
            self.suite, tests, self.profile, named, sample_instruments(), lambda fault: self._found(how, fault)
        )

    def blame(self, lost):
        self.path.unlink(missing_ok=True)  # Some file systems flush a file that is overwritten.
        self.path.write_bytes(forms.pcap(without(self.records, lost)))
        self.found, self.refused, self.results = set(), False, {}
        self.certifiers = {"certify": self._certifier("certify", self.tests, ())} if self.tests else {}
        if self.source.tests:
            self.certifiers["--test"] = self._certifier("--test", self.named_tests, self.source.tests)
        request = Request([self.path], None, None, None, None, self.profile)
        read = Reading(request.with_pairing(), *self.certifiers.values(), judge=self.judge).finish()
        for how, certifier in self.certifiers.items() if read.messages else ():
            self.results[how] = certifier.finish(blind=any(note.blinds for note in read.notes.sorted()))
            self.found |= {(how, test.id) for test in self.results[how] if test.verdict == "fail"}
        return self.found


@contextmanager
def screened(source):
    with saved(source, ()) as (folder, options), shapes_kept():
        yield Screen(source, folder, options["profile"])


def sweep(source, chosen):
    """For each unjust blame, the smallest of these losses that draws it."""
    packets, smallest = source.play(), {}
    with screened(source) as screen:
        for lost in sorted(chosen, key=len):
            kept = without(packets, lost)
            if unjust(source, kept, screen.blame(lost) - screen.usual) - smallest.keys():
                for blame in unjust_blame(source, kept):
                    smallest.setdefault(blame, sorted(lost))
    return smallest

"""Scenarios played one after another by one client, as in a firm's whole run."""

from contextlib import contextmanager
from functools import cache
from itertools import product
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple
from unittest.mock import patch

from ilinkcert.api.files import load_profile
from ilinkcert.api.run import Reading, Request
from ilinkcert.rules.checker import Checker
from ilinkcert.rules.matcher.certifier import Certifier
from ilinkcert.rules.matcher.definition import suite_tests
from ilinkcert.rules.matcher.suite import load_suite
from ilinkcert.rules.registry import FAMILIES
from samples.scenarios import BOTH, Scenario, collect
from samples.script import Script
from samples.session import BACKUP, KEYS, PRIMARY
from samples.trader import Trader

from .sweep import sample_instruments, shapes_kept

SUITES = ("cgw", "brokertec", "mass-quote")
MADE_OF_OTHERS = {
    "manual-indicator-semi",
    "manual-indicator-semi-quotes",
    "fak-order",
    "faki-order",
    "fok-order",
    "mass-action-segment",
    "midweek-rebind",
}
"""On the wire these are pieces of other tests in a row: see docs/verdicts.md."""
MENDED_BY_NEIGHBOURS = {
    "gap_fill_after_three_orders",
    "hole_in_replay_of_four_orders",
    "interleaved_replay_after_two_orders",
    "rebind_after_a_single_order",
    "logoff_after_one_order",
    "two_orders_for_three",
    "first_two_orders_differ",
    "group_status_of_one_instrument",
    "status_of_everything_on_one_instrument",
    "one_firm_defined_twice",
    "one_firm_registered_twice",
    "gtc_twice",
    "bids_only",
    "bids_only_by_side",
    "both_quotes_in_one_group",
    "group_without_quotes",
    "last_quotes_for_ten",
}
"""With another test's order or quote on the same connection, these wrong runs are right ones."""
_NEIGHBOURS = 6
STAY, NEW_UUID, SAME_UUID = "stays on", "logs on afresh", "resumes its UUID"


class GivenUp(Exception):
    pass


class Staying(Trader):
    """A client that puts off its last logoff, and can then skip it and the next test's first logon."""

    leaving = fresh = False

    def logoff(self):
        if self.script.in_step:
            return super().logoff()
        self.leaving = True
        return None

    def leave(self):
        if self.leaving:
            self.leaving = False
            super().logoff()

    def transmit(self, *arguments):
        self.leave()
        self.fresh = False
        return super().transmit(*arguments)

    def send(self, *arguments, **fields):
        self.leave()
        return super().send(*arguments, **fields)

    def receive(self, *arguments, **fields):
        self.leave()
        return super().receive(*arguments, **fields)

    def start_week(self):
        self.leave()
        super().start_week()

    def logon(self, **fields):
        joint = self.script.joint if self.fresh and self.leaving and not self.script.in_step else NEW_UUID
        self.fresh = False
        if joint == STAY:
            self.leaving = False
            return None
        self.leave()
        return self.rebind() if joint == SAME_UUID else super().logon(**fields)


class WholeRun(Script):
    def __init__(self, format):
        super().__init__(format)
        self.kept, self.in_step, self.joint, self.steps_left = {}, False, STAY, None

    def session(self, name="ABC", gateway=PRIMARY, interval=30, **options):
        client = None if gateway == BACKUP else self.kept.get((name, gateway))
        client = self.kept[name, gateway] = client or Staying(self, name, gateway=gateway, interval=interval, **options)
        if (client.gateway, client.interval, client.key) != (gateway, interval, next(iter(KEYS))):
            client.leave()
        client.gateway, client.interval, client.key = gateway, interval, next(iter(KEYS))
        client.fresh, client.manual = True, 0
        self.sessions = [client, *(each for each in self.sessions if each is not client)]
        return client

    def wait(self, seconds):
        self.end()
        super().wait(seconds)

    def end(self, but=None):
        for client in self.sessions:
            if client is not but:
                client.leave()

    @contextmanager
    def step(self, number, interruptible=True):
        if interruptible and self.steps_left is not None:
            if not self.steps_left:
                raise GivenUp
            self.steps_left -= 1
        outer, self.in_step = self.in_step, True
        with super().step(number, interruptible):
            yield
        self.in_step = outer

    def play(self, part):
        format, self.joint, self.steps_left, self.in_step = self.format, part.joint, part.given_up_after, False
        try:
            part.scenario.play(self)
        except GivenUp:
            self.format = format
            for client in self.sessions:
                client.party_id, client.leaving = Trader.party_id, bool(client.connection and client.logged_on)
                if not client.leaving:
                    client.disconnect()
        self.in_step = False
        stays = not (part.wrong and part.joint == NEW_UUID)
        self.end(but=self.kept.get(("ABC", PRIMARY)) if stays else None)


class Part(NamedTuple):
    scenario: Scenario
    joint: str = STAY
    """How the client gets from the part before to this one, where the test leaves it the choice."""
    given_up_after: int | None = None
    wrong: bool = False

    def __repr__(self):
        given_up = "" if self.given_up_after is None else f" for {self.given_up_after} steps"
        return f"{self.scenario.play.__name__}{given_up}" + ("" if self.joint == STAY else f" ({self.joint})")


class Run(NamedTuple):
    suite: str
    format: str
    parts: tuple[Part, ...]

    def script(self):
        script = WholeRun(self.format)
        for part in self.parts:
            script.play(part)
        script.end()
        return script

    def judged(self, only=None):
        """The names of the tests that pass, and of the rules and tests for which the client is blamed."""
        tests = [test for test in suite_tests(self.suite) if only is None or test.id.partition("/")[2] in only]
        profile, faults = load_profile(None, self.suite), []
        certifier = Certifier(load_suite(self.suite), tests, profile, (), sample_instruments(), faults.append)
        no_nearest_misses = patch("ilinkcert.rules.matcher.certifier._SAMPLE", 0)
        with TemporaryDirectory() as folder, no_nearest_misses, shapes_kept():
            request = Request([self.script().write(Path(folder, "run.pcap"))], None, None, None, None, profile)
            Reading(request.with_pairing(), certifier, judge=Checker(FAMILIES, profile, certifier.after)).finish()
            results = certifier.finish(blind=False)
        passed, failed = (
            {test.id.partition("/")[2] for test in results if test.verdict == verdict} for verdict in ("pass", "fail")
        )
        return passed, failed | {fault.rule.id for fault in faults if fault.severity == "error"}


def names(scenario, suite):
    return {id.partition("/")[2] for id in scenario.tests if id.startswith(f"{suite}/")}


@cache
def playable(package, suite, format):
    """A scenario without business messages goes with either format."""
    return [
        each for each in collect(package) if names(each, suite) and (format in each.formats or not _has_requests(each))
    ]


def _has_requests(scenario):
    return any(session.next_seq > 1 or session.published[session.uuid] for session in scenario.script().sessions)


@cache
def passed_alone(scenario, suite, format):
    return Run(suite, format, (Part(scenario),)).judged()[0]


def pairs(seed=0):
    """Every ordered pair of a suite's scenarios. Where both formats can play it, the seed chooses."""
    random = Random(seed)
    for suite in SUITES:
        formats = {}
        for format in BOTH:
            for pair in product(playable("samples.scenarios", suite, format), repeat=2):
                formats.setdefault(pair, []).append(format)
        yield from (Run(suite, random.choice(both), tuple(map(Part, pair))) for pair, both in formats.items())


def _can_be_given_up(scenario):
    """A client that walks away from a gap or a silence is at fault."""
    module = scenario.play.__module__.rpartition(".")[2]
    return module not in ("bidirectional", "failover", "gaps", "keepalive", "midweek", "realtime", "unsolicited") and (
        module != "logon" or "uuid_reset" in scenario.play.__name__ or "old_primary" in scenario.play.__name__
    )


def run_of_ten(seed):
    random = Random(seed)
    suite, format, parts = random.choices(SUITES, (5, 4, 1))[0], random.choice(BOTH), []
    for scenario in random.sample(playable("samples.scenarios", suite, format), 10):
        if _can_be_given_up(scenario) and random.random() < 0.4:
            parts.append(Part(scenario, _joint(random), random.randrange(1, len(set(scenario.script().steps)) + 1)))
        parts.append(Part(scenario, _joint(random)))
    return Run(suite, format, tuple(parts))


def _joint(random):
    return random.choices((STAY, NEW_UUID, SAME_UUID), (4, 1, 1))[0]


def faults_of_right_run(run):
    passed, blamed = run.judged()
    played = {name for part in run.parts for name in names(part.scenario, run.suite)}
    alone = {name for part in run.parts for name in passed_alone(part.scenario, run.suite, run.format)}
    return [
        *(f"{name} does not pass" for name in sorted(played - passed)),
        *(f"{name} is blamed" for name in sorted(blamed)),
        *(f"{name} passes unplayed" for name in sorted(passed - alone - MADE_OF_OTHERS)),
    ]


def is_long(scenario):
    return scenario.play.__name__.startswith(("long_gap", "gap_that_fits"))


def surrounded(seed=0):
    """Each wrong run with a few right runs before it and again after it, until it has met all that are not long."""
    random = Random(seed)
    for suite in SUITES:
        for wrong in (each for each in collect("tests.cases.wrong") if names(each, suite)):
            format = random.choice(wrong.formats)
            right = [each for each in playable("samples.scenarios", suite, format) if not is_long(each)]
            random.shuffle(right)
            for start in range(0, len(right), len(right) if is_long(wrong) else _NEIGHBOURS):
                around = [Part(each, _joint(random)) for each in right[start : start + _NEIGHBOURS]]
                yield Run(suite, format, (*around, Part(wrong, _joint(random), wrong=True), *around))


def faults_of_wrong_run(run):
    """Without a profile, a run that is wrong only in an optional step passes alone."""
    (wrong,) = (part for part in run.parts if part.wrong)
    spoilt = names(wrong.scenario, run.suite)
    parts = [part for part in run.parts if part.wrong or not spoilt & passed_alone(part.scenario, *run[:2])]
    if wrong.scenario.play.__name__ in MENDED_BY_NEIGHBOURS:
        parts[parts.index(wrong)] = wrong._replace(joint=NEW_UUID)
    passed = run._replace(parts=parts).judged(spoilt)[0]
    if passed:
        passed -= passed_alone(wrong.scenario, *run[:2])
        passed -= run._replace(parts=[part for part in parts if not part.wrong]).judged(spoilt)[0] & MADE_OF_OTHERS
    return [f"{name} passes on {wrong}" for name in sorted(passed)]

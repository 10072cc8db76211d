"""Scenarios played one after another by one client, as in a firm's whole run."""

from contextlib import contextmanager
from functools import cache
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple
from unittest.mock import patch

from ilinkcert.api import certify
from samples.scenarios import BOTH, Scenario, collect
from samples.script import Script
from samples.session import BACKUP, KEYS, PRIMARY
from samples.trader import Trader

from .support import SAMPLES, errors

SUITES = ("cgw", "brokertec", "mass-quote")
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
        if gateway == BACKUP or (name, gateway) not in self.kept:
            self.sessions.append(Staying(self, name, gateway=gateway, interval=interval, **options))
            return self.kept.setdefault((name, gateway), self.sessions[-1]) if gateway != BACKUP else self.sessions[-1]
        client = self.kept[name, gateway]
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
        self.end(but=self.kept.get(("ABC", PRIMARY)))


class Part(NamedTuple):
    scenario: Scenario
    joint: str = STAY
    """How the client gets from the part before to this one, where the test leaves it the choice."""
    given_up_after: int | None = None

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

    def judged(self):
        """The names of the tests that pass, and of the rules and tests for which the client is blamed."""
        no_nearest_misses = patch("ilinkcert.rules.matcher.certifier._SAMPLE", 0)
        with TemporaryDirectory() as folder, no_nearest_misses:
            capture = self.script().write(Path(folder, "run.pcap"))
            result = certify(capture, suite=self.suite, instruments=SAMPLES / "instruments.csv")
        passed, failed = (
            {test.id.partition("/")[2] for test in result.tests if test.verdict == verdict}
            for verdict in ("pass", "fail")
        )
        return passed, failed | set(errors(result))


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


def pairs(suite, format):
    right = playable("samples.scenarios", suite, format)
    return [Run(suite, format, (Part(first), Part(second))) for first in right for second in right]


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
        *(f"{name} passes unplayed" for name in sorted(passed - alone)),
    ]


def surrounded(wrong, suite, format, neighbour, joint):
    """A wrong run between two right ones of another test."""
    return Run(suite, format, (Part(neighbour), Part(wrong, joint), Part(neighbour, joint)))


def faults_of_wrong_run(run):
    right, wrong, _ = (part.scenario for part in run.parts)
    spoilt = names(wrong, run.suite) - passed_alone(right, run.suite, run.format)
    return [f"{name} passes" for name in sorted(spoilt & run.judged()[0])] if spoilt else []

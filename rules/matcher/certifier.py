"""Records a run, and judges a suite's tests on it."""

import gc
from collections import deque
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from ...analyzer.message import Message, Moment
from ...analyzer.state.tracker import Observer
from ...analyzer.stream.connection import Connection
from ..families.cme_word import RATE_LIMIT_HIT
from ..instruments import Instrument
from ..judge import Fault
from ..profile import FORMATS, Profile
from ..result import TestResult
from ..rule import ERROR, WARNING
from .blind_spots import has_loose_ends, is_near_a_hole
from .definition import Test
from .journal import Entry, Journal, marks_of
from .presentation import Judged, present
from .search import Pool
from .suite import Suite
from .verdicts import Scene, Trial
from .when import Answers, holds, in_words

WINDOW = 600_000
"""The journal holds this many entries, and then keeps only the last quarter. An attempt must fit in that."""
_SAMPLE = 3000
_REFUSALS_WEIGHED = 200
_REMNANTS_KEPT = 20_000
_RANK = {"pass": 3, "fail": 2, "inconclusive": 1, "not_exercised": 0}


def answers_for(suite: Suite, profile: Profile) -> Answers:
    return {**profile.interview, **suite.assumes, "suite": (suite.name,), "profile": profile.origin is not None}


def is_called_for(test: Test, answers: Answers) -> bool:
    formats = answers.get("party_details")
    return holds(test.when, answers) and (
        not isinstance(formats, tuple) or not formats or bool({*formats} & {*test.formats})
    )


class Certifier(Observer):
    def __init__(
        self,
        suite: Suite,
        tests: Sequence[Test],
        profile: Profile,
        named: Collection[str],
        instruments: dict[int, Instrument],
        on_fault: Callable[[Fault], None],
    ) -> None:
        """Faults are held back until it is known whether a test provoked them, and then passed to `on_fault`."""
        self.tests, self.profile, self.named, self.instruments = tests, profile, named, instruments
        self.answers = answers_for(suite, profile)
        self.on_fault = on_fault
        self.entries: list[Entry] = []
        self.marks: dict[Message, tuple[str, ...]] = {}
        self.undecided = 0
        """Refusals that may belong to a test whose other steps the capture hides."""
        self._remnants: deque[Connection] = deque(maxlen=_REMNANTS_KEPT)
        self._blind = False
        """Whether the capture's own faults may hide any message."""
        self._best: dict[str, dict[str | None, Judged]] = {test.id: {} for test in tests}

    def before(self, message: Message) -> None:
        if marks := marks_of(message):
            self.marks[message] = marks

    def moment(self, moment: Moment) -> None:
        self.after(moment)

    def remnant(self, connection: Connection) -> None:
        self._remnants.append(connection.outline())

    def after(self, entry: Entry) -> None:
        self.entries.append(entry)
        if len(self.entries) >= WINDOW:
            self._judge(end_at=None)
            gc.collect()  # A journal and its indexes refer to each other.

    def _formats_of(self, test: Test, journal: Journal) -> Sequence[str]:
        """The formats that the profile requires; without any, those that the capture has."""
        if required := [format for format in self.profile.choices("party_details") if format in test.formats]:
            return required

        def seen() -> list[str]:
            requests = Pool(
                journal.of_kinds(("new-order", "mass-quote", "cross", "quote-request", "security-definition")), journal
            )
            return [format for format in FORMATS if requests.having("format", format)] or [FORMATS[0]]

        formats: list[str] = journal.once("formats", seen)
        return formats

    def _judge(self, end_at: int | None) -> None:
        entries = self.entries
        journal = Journal(entries, self.marks, self.profile, self.instruments, self._remnants)
        sample = (
            journal
            if len(entries) <= _SAMPLE
            else Journal(entries[:_SAMPLE], self.marks, self.profile, self.instruments)
        )
        self._blind |= bool(self.named and (journal.by_kind[Moment.HOLE] or has_loose_ends(journal)))
        scene = Scene(journal, sample, self.answers, end_at)
        trials = []
        for test in self.tests:
            best = self._best[test.id]
            for format in self._formats_of(test, journal):
                trial = Trial(test, scene, format, test.id in self.named)
                key = format if trial.plans[0].has_format else None
                trials.append(trial)
                if key not in best or best[key].verdict != "pass":
                    judged = present(test, trial.outcome(), journal)
                    best[key] = max(judged, best.get(key, judged), key=_rank)
                if key is None:
                    break
        settled = len(entries) if end_at is not None else len(entries) - WINDOW // 4
        weighed = 0
        for entry in entries[:settled] if journal.by_kind["fault"] else ():
            if isinstance(entry, Fault):
                if (
                    entry.rule.refusal
                    and entry.rule is not RATE_LIMIT_HIT
                    and (weighed := weighed + 1) <= _REFUSALS_WEIGHED
                ):
                    self._weigh_refusal(entry, trials, journal)
                else:
                    self.on_fault(entry)
        del entries[:settled]
        oldest = entries[0].serial if entries else 0
        self.marks = {message: marks for message, marks in self.marks.items() if message.serial >= oldest}

    def _weigh_refusal(self, fault: Fault, trials: list[Trial], journal: Journal) -> None:
        refusal, link = fault.events[0], fault.link
        assert isinstance(refusal, Message)
        answers = {trial.provoked(refusal) for trial in trials}
        if True in answers:
            return
        unseen = (
            link.joined_late and not (link.established and link.established.serial < refusal.serial)
        ) or is_near_a_hole(journal, link, link.connection.opened_at, refusal.at)
        if fault.severity == ERROR and (None in answers or unseen):
            self.undecided += 1
            doubt = ", which may be part of a test whose other steps the capture lacks"
            fault = replace(fault, severity=WARNING, actual=fault.actual + doubt)
        self.on_fault(fault)

    def finish(self, blind: bool) -> list[TestResult]:
        self._judge(max((entry.at for entry in self.entries[-100:] if not isinstance(entry, Fault)), default=0))
        self._blind |= blind
        return [self._result(test) for test in self.tests]

    def _result(self, test: Test) -> TestResult:
        by_format = {key: _doubted(each) if self._blind else each for key, each in self._best[test.id].items()}
        passed = [format for format, judged in by_format.items() if judged.verdict == "pass"]
        needs_all = any(format in test.formats for format in self.profile.choices("party_details"))
        lacking = {format: judged for format, judged in by_format.items() if format not in passed}
        format, judged = max((lacking if needs_all and lacking else by_format).items(), key=lambda item: _rank(item[1]))
        verdict, reason, steps = judged.verdict, judged.reason, judged.steps
        if passed and verdict != "pass":
            reason = f"It passed in the {passed[0]} format, but the profile also needs {format}. {reason}"
            verdict = "not_exercised" if verdict == "fail" and not judged.decisive else verdict
        has_profile = self.profile.origin is not None
        if has_profile and test.id not in self.named and not is_called_for(test, self.answers):
            condition = (
                in_words(test.when) if not holds(test.when, self.answers) else f"party_details has {test.formats[0]}"
            )
            reason = f"It applies only if {condition}." + (" It did pass in this capture." if verdict == "pass" else "")
            verdict, passed = "not_applicable", []
            steps = [replace(step, status=verdict, evidence=[], answers=[], not_checked=[]) for step in steps]
        if self.named:
            required = test.id in self.named
        else:
            required = verdict != "not_applicable" and (has_profile or verdict != "not_exercised")
        waiver = self.profile.waivers.get(test.id)
        failed = verdict == "fail"
        return TestResult(
            test.id,
            test.title,
            test.layer,
            verdict,
            required and waiver is None,
            reason,
            steps,
            [format for format in FORMATS if format in passed],
            judged.remedy if failed else None,
            judged.offending if failed else [],
            test.notes,
            waiver,
        )


def _doubted(judged: Judged) -> Judged:
    """A step is not surely missing from a capture that lacks packets."""
    if judged.verdict != "fail" or judged.decisive:
        return judged
    steps = [replace(step, status="inconclusive") if step.status == "fail" else step for step in judged.steps]
    reason = f"What the capture lacks may hold step {judged.done + 1}."
    return judged._replace(verdict="inconclusive", reason=reason, steps=steps)


def _rank(judged: Judged) -> tuple[bool, bool, int, int]:
    """A pass outranks a failure, a failure that the trigger led to outranks the rest, and then the furthest wins."""
    return judged.verdict == "pass", judged.decisive, judged.done, _RANK[judged.verdict]

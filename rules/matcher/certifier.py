"""Records a run, and judges a suite's tests on it."""

import gc
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from itertools import filterfalse

from ...analyzer.state.model import Event, Message, Moment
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
from .faults import Faults
from .journal import Entry, Journal
from .marks import Marks, marks_of
from .plan import REQUESTS
from .presentation import Judged, present
from .provoked import REFUSALS_WEIGHED, Excuse, Excuses, excuses
from .search import Pool
from .suite import Suite
from .verdicts import Scene, Trial
from .when import Answers, holds, in_words

WINDOW = 600_000
"""The journal holds this many entries, and then keeps only the last quarter. An attempt must fit in that."""
_SAMPLE = 3000
_REMNANTS_KEPT = 20_000
_RANK = {"pass": 3, "fail": 2, "inconclusive": 1, "not_exercised": 0}
_DOUBTS = {
    Excuse.HIDDEN: "which may be part of a test whose other steps the capture lacks",
    Excuse.PERHAPS_GIVEN_UP: "which may be part of a try of a test that was given up, and passed later",
}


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
        self._every_yes: Answers = {key: True for key, question in suite.questions.items() if not question.choices}
        self.on_fault = on_fault
        self.entries: list[Entry] = []
        self.marks: dict[Message, Marks] = {}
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
            requests = Pool(journal.of_kinds(REQUESTS), journal)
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
        faults: list[Fault] = journal.by_kind["fault"]
        scene = Scene(journal, sample, self.answers, end_at, Faults(journal, filterfalse(_is_refusal, faults)))
        excused = self._excuses(scene, [each.events[0] for each in faults if _is_refusal(each)][-REFUSALS_WEIGHED:])
        weighed = {fault: _weighed(fault, excused.get(fault.events[0]), journal) for fault in faults}
        standing = Faults(journal, (fault for fault, _ in weighed.values() if fault))
        for key, trial in self._trials(replace(scene, faults=standing, provoked=excused)):
            best, judged = self._best[trial.test.id], present(trial.test, trial.outcome(), journal)
            best[key] = max(judged, best.get(key, judged), key=_rank)
        settled = len(entries) if end_at is not None else len(entries) - WINDOW // 4
        for entry in entries[:settled] if faults else ():
            fault, undecided = weighed[entry] if isinstance(entry, Fault) else (None, False)
            self.undecided += undecided
            if fault:
                self.on_fault(fault)
        del entries[:settled]
        oldest = entries[0].serial if entries else 0
        self.marks = {message: marks for message, marks in self.marks.items() if message.serial >= oldest}

    def _excuses(self, scene: Scene, events: list[Event]) -> Excuses:
        """The tester may have played optional steps of which the profile says nothing."""
        refusals = [each for each in events if isinstance(each, Message)]
        scenes = (scene, replace(scene, answers={**scene.answers, **self._every_yes})) if refusals else ()
        return excuses([trial for each in scenes for _, trial in self._trials(each)], refusals)

    def _trials(self, scene: Scene) -> Iterator[tuple[str | None, Trial]]:
        """Each with its format, or None for a test that is the same in both."""
        for test in self.tests:
            for format in self._formats_of(test, scene.journal):
                trial = Trial(test, scene, format, test.id in self.named)
                has_format = trial.plans[0].has_format
                yield format if has_format else None, trial
                if not has_format:
                    break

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


def _is_refusal(fault: Fault) -> bool:
    """One that a test can provoke."""
    return fault.rule.refusal and fault.rule is not RATE_LIMIT_HIT


def _weighed(fault: Fault, excuse: Excuse | None, journal: Journal) -> tuple[Fault | None, bool]:
    """What stands of a fault, and whether the capture hides who is to blame for it."""
    if not _is_refusal(fault):
        return fault, False
    if excuse is Excuse.PROVOKED:
        return None, False
    refusal, link = fault.events[0], fault.link
    joined_since = link.joined_late and not (link.established and link.established.serial < refusal.serial)
    if joined_since or is_near_a_hole(journal, link, link.connection.opened_at, refusal.at):
        excuse = Excuse.HIDDEN
    if excuse is None or fault.severity != ERROR:
        return fault, False
    return replace(fault, severity=WARNING, actual=f"{fault.actual}, {_DOUBTS[excuse]}"), excuse is Excuse.HIDDEN


def _doubted(judged: Judged) -> Judged:
    """A step is not surely missing from a capture that lacks packets."""
    if judged.verdict != "fail" or judged.decisive:
        return judged
    steps = [replace(step, status="inconclusive") if step.status == "fail" else step for step in judged.steps]
    reason = f"What the capture lacks may hold step {judged.done + 1}."
    return judged._replace(verdict="inconclusive", reason=reason, steps=steps)


def _rank(judged: Judged) -> tuple[bool, bool, int, int, int]:
    """A pass outranks a failure, a failure that the trigger led to outranks the rest, then the furthest, the latest."""
    return judged.verdict == "pass", judged.decisive, judged.done, _RANK[judged.verdict], judged.end

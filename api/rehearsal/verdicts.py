"""Judging a recording: `certify`'s own pass, once for each gateway that the marks show, and the results as one.

`rehearse` and a later `certify` both come here with nothing but the file, which is why they agree.
"""

import signal
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from itertools import groupby, islice

from ...analyzer.capture.packet import FRAME, Packet
from ...analyzer.capture.sources import Sources
from ...analyzer.selection import Selection
from ...analyzer.state.model import Moment
from ...analyzer.state.tracker import Observer
from ...rules.fresh_start import History
from ...rules.judge import Fault
from ...rules.masking import without_key_ids
from ...rules.matcher.certifier import Certifier
from ...rules.matcher.definition import Test
from ...rules.matcher.suite import SUITE_NAMES
from ...rules.profile import FORMATS
from ...rules.result import Result, TestResult, TestVerdict
from ...rules.rule import WARNING
from ...sbe.inputs import InputError
from ..certification import Certification, Judgement
from ..run import Progress, ReadResult, Request
from .marks import Event, Mark, mark_in, marks_of

CANNOT_PLAY = 127
_GRAVEST_FIRST = ("fail", "inconclusive", "not_exercised", "pass")
_ENDINGS = (Event.EXITED, Event.TIMED_OUT, Event.UNSTARTED)
_DROPS_TOLD = 3
_UNDER_WAY = "It is under way, and stands"
_CONNECT = "Have the client log on to the address in ILINKCERT_PRIMARY, or exit with 127 if it cannot play this test."


@dataclass
class _Run:
    opening: Mark
    marks: list[Mark] = field(default_factory=list)

    def said(self, *events: Event) -> list[Mark]:
        return [mark for mark in self.marks if mark.event in events]


def _runs(marks: Iterable[Mark], opening: Event) -> list[_Run]:
    runs: list[_Run] = []
    for mark in marks:
        if mark.event is opening:
            runs.append(_Run(mark))
        elif runs:
            runs[-1].marks.append(mark)
    return runs


def _as(test: TestResult, verdict: TestVerdict, reason: str) -> TestResult:
    """Another verdict than the traffic alone gives. The steps that were seen stay."""
    steps = [replace(step, status=verdict) if step.status in _GRAVEST_FIRST[:2] else step for step in test.steps]
    return replace(test, verdict=verdict, reason=reason, steps=steps, formats=[], remedy=None, offending=[])


def _unfinished(test: TestResult, why: str) -> TestResult:
    """A step that is missing may only not have had its turn, so only a broken rule fails the test."""
    lacking = next((step for step in test.steps if step.status in _GRAVEST_FIRST[:2]), None)
    if lacking is None or test.offending:
        return test
    has_begun = any(step.evidence for step in test.steps)
    reason = f"{why} before step {lacking.number} (“{lacking.text.rstrip('.')}”)."
    return _as(test, "inconclusive" if has_begun else "not_exercised", reason)


def _ending_in_words(ending: Mark) -> str:
    if ending.event is Event.TIMED_OUT:
        return f"The client was still running after {ending.text} s (--timeout), and was stopped."
    if ending.event is Event.UNSTARTED:
        return f"The client could not be started: {ending.text}."
    names = {str(-each): each.name for each in signal.Signals}
    if ending.text in names:
        return f"The client was ended by {names[ending.text]}."
    return f"The client exited with status {ending.text}."


def _with_troubles(test: TestResult, run: _Run) -> TestResult:
    drops = [mark.text for mark in run.said(Event.DROPPED)[:_DROPS_TOLD]]
    if test.verdict == "pass":
        return replace(test, notes=test.notes + drops)
    if broke := run.said(Event.BROKE):
        return _as(test, "inconclusive", f"The gateway broke down, through no fault of the client's: {broke[0].text}")
    return replace(test, reason=" ".join([*drops, test.reason]))


def _as_it_ended(judged: Judgement, run: _Run) -> TestResult:
    """The wire decides. How the command ended only explains, or shows that the test was not played."""
    test, ending = _with_troubles(judged.tests[0], run), next(iter(run.said(*_ENDINGS)), None)
    if ending is None:
        return _unfinished(test, "The rehearsal was interrupted")
    words, status = _ending_in_words(ending), ending.text if ending.event is Event.EXITED else None
    if status == str(CANNOT_PLAY):
        return _as(test, "not_exercised", f"The client cannot play this test: it exited with status {CANNOT_PLAY}.")
    if not judged.read.messages:
        lack = "It connected, but sent no iLink 3 message." if judged.read.contents else "It never connected."
        return replace(test, reason=f"{words} {lack}", remedy=_CONNECT if test.verdict == "fail" else None)
    if test.verdict != "pass":
        return replace(test, reason=f"{words} {test.reason}")
    return test if status == "0" else replace(test, notes=[*test.notes, words])


def _in_every_format(blank: TestResult, runs: dict[str, TestResult | None]) -> TestResult:
    """None stands for a format that is needed, and was not run."""
    lacking = _as(blank, "not_exercised", "The rehearsal has no run of it.")
    results = {format: test or lacking for format, test in runs.items()} or {"": lacking}
    format, worst = min(results.items(), key=lambda item: _GRAVEST_FIRST.index(item[1].verdict))
    passed = [each for each in FORMATS if any(each in test.formats for test in results.values())]
    is_particular = len(results) > 1 and len({test.reason for test in results.values()}) > 1
    reason = f"In the {format} format: {worst.reason}" if is_particular else worst.reason
    notes = list(dict.fromkeys(note for test in results.values() for note in test.notes))
    return replace(worst, reason=reason, formats=passed, notes=notes)


class Recording:
    """A recording as far as its first `packets`, or else all of it."""

    def __init__(
        self, against: Certification, request: Request, packets: int | None = None, progress: Progress | None = None
    ) -> None:
        self._progress = progress
        self.request, (self.file,), self._count = request, request.task.files, packets
        self.marks = list(marks_of(self.file, packets))
        self.against, suite = copy(against), self.marks[0].text
        if suite not in SUITE_NAMES or against.profile.suite not in (None, suite):
            raise InputError(f"{self.file.path}: it is a rehearsal of the suite {suite[:40]}, not {against.suite.name}")
        self.against.profile = replace(against.profile, suite=suite)
        self.tests = self.against.tests

    def _packets(self) -> Iterator[Packet]:
        return islice(Sources([], self.request.notes).read(self.file), self._count)

    def _judge(
        self,
        packets: Iterable[Packet],
        certifier: Certifier,
        *others: Observer,
        since: int = 0,
        summaries: bool = False,
    ) -> Judgement:
        task, traffic = (
            self.request.with_pairing(),
            replace(self.file, opened=(each for each in packets if not mark_in(each))),
        )
        settings = replace(task.settings, selection=Selection(since=since))
        task = replace(task, files=[traffic], settings=settings, profile=self.against.profile)
        return self.against.judge(
            self.request,
            task,
            certifier,
            *others,
            summaries=summaries,
            progress=self._progress,
            weigh=self._weighed,
        )

    def _weighed(self, fault: Fault) -> Fault | None:
        """Anything may connect to an open port, so junk is an error only on a connection that has tried to log on."""
        if self._count is not None and fault.unless and fault.link.cut_off:
            return None  # What is still to come may make it void.
        is_junk = isinstance(event := fault.events[0], Moment) and event.kind == Moment.JUNK
        if not is_junk or fault.link.session.identity:
            return fault
        return replace(fault, severity=WARNING, actual=f"{fault.actual}, on a connection that never tried to log on")

    def _subjects(self, event: Event) -> list[tuple[str, str]]:
        return [mark.subject for mark in self.marks if mark.event is event]

    def _test(self, id: str) -> Test:
        if id not in self.tests:
            raise InputError(f"{self.file.path}: it has a run of {id[:80]!r}; give the --tests-dir that defines it")
        return self.tests[id]

    def _judged_runs(self, wanted: Callable[[_Run], bool], summaries: bool = False) -> Iterator[tuple[Mark, Judgement]]:
        """Runs of the client's command, each judged alone."""
        against, runs = self.against, _runs(self.marks, Event.RUN)
        starts = [run.opening.frame for run in runs]
        for number, packets in groupby(self._packets(), lambda packet: bisect_right(starts, packet[FRAME])):
            if number and wanted(run := runs[number - 1]):
                id, format = run.opening.subject
                judged = self._judge(packets, against.certifier([self._test(id)], [id], format), summaries=summaries)
                yield run.opening, judged._replace(tests=[_as_it_ended(judged, run)])

    def last_run(self) -> TestResult:
        opening = _runs(self.marks, Event.RUN)[-1].opening
        ((_, judged),) = self._judged_runs(lambda run: run.opening == opening)
        return self._only_test(judged)

    def _only_test(self, judged: Judgement) -> TestResult:
        judged.read.key_ids.update(self.against.keys.ids if self.against.keys else ())
        return without_key_ids(judged.tests[0], judged.read.key_ids)

    def _run_by_run(self, summaries: bool) -> Judgement:
        against, planned = self.against, self._subjects(Event.PLANNED)
        wanted = against.named or {id for id, _ in planned}
        parts = list(self._judged_runs(lambda run: run.opening.subject[0] in wanted, summaries))
        tests = []
        for blank in against.certifier(list(self.tests.values()), ()).finish(blind=False):
            played = {mark.subject[1]: part.tests[0] for mark, part in parts if mark.subject[0] == blank.id}
            needed = [format for id, format in planned if id == blank.id] + against.formats_of(self.tests[blank.id])
            is_due = against.calls_for(self.tests[blank.id])
            if played or is_due:
                test = _in_every_format(blank, {format: played.get(format) for format in needed})
                is_cut_short = any(id == blank.id and format not in played for id, format in planned)
                tests.append(self._counted(test, is_cut_short))
            else:
                tests.append(replace(blank, required=False))
        judged = [part for _, part in parts]
        read = self._whole([part.read for part in judged])
        faults = [fault for part in judged for fault in part.faults]
        return Judgement(read, tests, faults, sum(part.undecided for part in judged), History())

    def _as_one(self, others: Sequence[Observer], summaries: bool) -> Judgement:
        """One gateway served throughout, so it is a capture like any other, of the tests that were started."""
        against, starts = self.against, _runs(self.marks, Event.STARTED)
        latest = {run.opening.subject[0]: run for run in starts}
        named = {*against.named} - {id for id, _ in self._subjects(Event.QUEUED)} | latest.keys()
        certifier = against.certifier(list(self.tests.values()), named)
        judged = self._judge(self._packets(), certifier, *others, summaries=summaries)
        tests = []
        for test in judged.tests:
            if run := latest.get(test.id):
                test = _with_troubles(test, run)
                if run is starts[-1] and not run.said(Event.STOPPED):
                    test = _unfinished(test, _UNDER_WAY)
            tests.append(self._counted(test, test.id in latest))
        return judged._replace(read=self._whole([judged.read]), tests=tests)

    def attempt(self, test: Test, format: str, since: int) -> TestResult:
        """How far the test has come since it was last started, whatever earlier attempts achieved."""
        judged = self._judge(self._packets(), self.against.certifier([test], [test.id], format), since=since)
        return _unfinished(self._only_test(judged), _UNDER_WAY)

    def _counted(self, test: TestResult, was_begun: bool) -> TestResult:
        is_tried = self.against.chosen_by or was_begun or test.verdict != "not_exercised"
        return replace(
            test, required=bool(is_tried and self.against.calls_for(self.tests[test.id]) and not test.waiver)
        )

    def _whole(self, passes: list[ReadResult]) -> ReadResult:
        return replace(self.request.joined(passes), files=[self.file])

    def result(self, *others: Observer, summaries: bool = False) -> Result:
        judged = self._run_by_run(summaries) if self._subjects(Event.PLANNED) else self._as_one(others, summaries)
        return replace(self.against.result(self.request, judged, summaries), rehearsal=True)

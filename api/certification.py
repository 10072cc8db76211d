"""What captures are certified against, and the two halves of the work: a pass, and the result of one or more."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..analyzer.notes import Notes
from ..analyzer.state.tracker import Observer
from ..rules.coverage import Coverage
from ..rules.findings import Findings, Keyed, combined
from ..rules.fresh_start import History
from ..rules.judge import Fault
from ..rules.matcher.certifier import Certifier, answers_for, is_called_for
from ..rules.matcher.definition import Test, suite_tests
from ..rules.matcher.suite import SUITE_NAMES, Suite, all_test_ids, load_suite
from ..rules.matcher.when import Answers
from ..rules.overall import certify_verdict
from ..rules.profile import DEFAULT_SUITE
from ..rules.result import Result, TestResult
from ..sbe.inputs import InputError, StrPath, suggestion
from .collector import rare_collections
from .files import Paths, as_list, load_instruments, load_keys, load_own_tests, load_profile
from .judging import excuse_garbled, file_records, judge_with_keys, presentable
from .run import Progress, Reading, ReadResult, ReadTask, Request


def _suite_of(named: list[str], suite: str | None, own: list[str]) -> str | None:
    """The suite that the named tests belong to."""
    if suite is not None and suite not in SUITE_NAMES:
        raise InputError(f"there is no suite {suite!r}; the suites are {', '.join(SUITE_NAMES)}")
    known = all_test_ids() + own if named else []
    for id in named:
        if id not in known:
            raise InputError(f"there is no test {id!r}{suggestion(id, known) or '; ilinkcert list shows them all'}")
    suites = {id.partition("/")[0] for id in named if id not in own} | ({suite} if suite else set())
    if len(suites) > 1:
        raise InputError(f"one run judges one suite, but {' and '.join(sorted(suites))} were asked for")
    return suites.pop() if suites else None


class Judgement(NamedTuple):
    read: ReadResult
    tests: list[TestResult]
    faults: list[Keyed]
    undecided: int
    history: History


class Certification:
    """The user's files and choices, loaded and checked."""

    def __init__(
        self,
        suite: str | None = None,
        profile: StrPath | None = None,
        tests: str | Iterable[str] = (),
        keys: StrPath | None = None,
        instruments: StrPath | None = None,
        tests_dir: Paths | None = None,
    ) -> None:
        self.named, self._own = as_list(tests), load_own_tests(tests_dir)
        own_ids = [test.id for test in self._own]
        self.profile = load_profile(profile, _suite_of(self.named, suite, own_ids), own_ids or None)
        self.keys, self.instruments = load_keys(keys), load_instruments(instruments)
        given = {"keys": keys, "instruments": instruments, "tests-dir": tests_dir, "test": self.named}
        self._inputs = [(name, value) for name, values in given.items() for value in as_list(values)]

    @property
    def suite(self) -> Suite:
        return load_suite(self.profile.suite or DEFAULT_SUITE)

    @property
    def tests(self) -> dict[str, Test]:
        return {test.id: test for test in suite_tests(self.suite.name) + self._own}

    @property
    def answers(self) -> Answers:
        return answers_for(self.suite, self.profile)

    @property
    def chosen_by(self) -> str | None:
        """What makes tests required, if anything does."""
        return "named" if self.named else "required" if self.profile.origin else None

    def calls_for(self, test: Test) -> bool:
        """With neither names nor a profile, every test is of interest."""
        if self.named:
            return test.id in self.named
        return self.profile.origin is None or is_called_for(test, self.answers)

    def formats_of(self, test: Test) -> list[str]:
        """Those that the profile needs it to pass in. A test that is the same in both needs one run."""
        formats = [format for format in self.profile.choices("party_details") if format in test.formats]
        return formats if formats[1:] and test.plans(self.answers, formats[0])[0].has_format else formats[:1]

    def certifier(self, tests: Sequence[Test], named: Collection[str], format: str | None = None) -> Certifier:
        """One that discards faults. `format` stands in for those that the profile lists."""
        profile = self.profile
        if format and format in profile.choices("party_details"):
            profile = replace(profile, interview={**profile.interview, "party_details": (format,)})
        return Certifier(self.suite, tests, profile, named, self.instruments, lambda fault: None)

    def judge(
        self,
        request: Request,
        task: ReadTask,
        certifier: Certifier,
        *others: Observer,
        summaries: bool = False,
        progress: Progress | None = None,
        weigh: Callable[[Fault], Fault | None] = lambda fault: fault,
    ) -> Judgement:
        faults, notes, history = Findings(), Notes(), History()
        keep = history.noting(faults.add)
        certifier.on_fault = lambda fault: keep(weighed) if (weighed := weigh(fault)) else None
        with rare_collections():
            judge = judge_with_keys(task, certifier.after, self.keys, notes, history)
            read = Reading(task, certifier, *others, judge=judge, summaries=summaries, notes=notes).finish(progress)
            tests = certifier.finish(blind=any(note.blinds for note in request.notes.sorted() + notes.sorted()))
        return Judgement(read, tests, faults.keyed(), certifier.undecided, history)

    def result(self, request: Request, judged: Judgement, summaries: bool) -> Result:
        read, profile, named = judged.read, self.profile, self.named
        findings = combined(judged.faults, profile)
        undecided = judged.undecided + excuse_garbled(read, findings, judged.tests)
        warnings = Coverage(self.suite, list(self.tests.values())).warnings(profile.interview) if profile.origin else []
        result = Result(
            *certify_verdict(findings, judged.tests, self.chosen_by, undecided),
            file_records(read),
            read.messages,
            sorted(read.versions),
            read.notes.sorted(),
            findings,
            profile,
            self.suite.name,
            judged.tests,
            whole_suite=self.chosen_by == "required",
            inputs=request.inputs + self._inputs,
            sessions=read.summaries if summaries else None,
            profile_warnings=[each for each in warnings if not named or each.kind == "no-orders-or-quotes"],
            fresh_start=judged.history.fresh_start(findings),
        )
        return presentable(result, request, read, self.keys)

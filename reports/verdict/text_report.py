"""The report for a terminal: the verdict first, then what is wrong, where, and what to change."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from ...analyzer.notes import Place
from ...rules.overall import counted
from ...rules.result import Evidence, Finding, Result, StepResult, TestResult
from ...rules.rule import ERROR
from ..words.terminal import Page
from ..words.wording import NOT_A_CERTIFICATE, VERDICT_WORDS, shown
from .remarks import add_cautions, add_since_advice, cautions_of

_STYLES = {"pass": "green", "fail": "red", "incomplete": "yellow", "inconclusive": "yellow"}
_STEP_MARKS = {"pass": "ok", "fail": "FAIL", "inconclusive": "?", "not_exercised": "-", "not_applicable": "n/a"}
_TEST_ORDER = ("fail", "inconclusive", "not_exercised", "pass")


def render_text(result: Result, width: int = 80, colour: bool = False, verbose: bool = False) -> str:
    return str(_Report(result, Page(width, colour), verbose).page)


class _Report:
    def __init__(self, result: Result, page: Page, verbose: bool) -> None:
        self.result, self.page, self.verbose = result, page, verbose
        page.add(result.summary, f"{result.verdict.upper()}  ", style=_STYLES[result.verdict])
        page.gap()
        add_cautions(cautions_of(result), page)
        source = result.files[0].path if len(result.files) == 1 else counted(len(result.files), "file")
        against = f"the suite {result.suite}" if result.suite else "the protocol's rules"
        page.gap()
        page.add(f"{counted(result.messages, 'message')} in {source}, judged against {against}.")
        self._findings("Errors", [each for each in result.findings if each.counts_against])
        add_since_advice(result, page)
        if result.tests is not None:
            self._tests(result.tests)
        self._findings("Warnings", [each for each in result.findings if each.severity != ERROR and not each.waiver])
        self._findings("Waived findings", [each for each in result.findings if each.waiver])
        if result.profile.waivers:
            page.heading("Waivers")
            for id, reason in result.profile.waivers.items():
                page.add(f"{id}: {reason}", indent=2)
        if result.notes:
            page.heading("The capture (not the client's conduct)")
            for note in result.notes:
                page.add(note.kind, indent=2, style="yellow" if note.blinds else None)
                page.add(note.message + (f" See {self._where(note.evidence)}." if note.evidence else ""), indent=4)
        page.gap()
        if result.unjudged:
            by_need = [(list(rules), need) for need, rules in groupby(result.unjudged, result.unjudged.get)]
            needs = (f"{', '.join(rules)} need{'' if rules[1:] else 's'} {need}" for rules, need in by_need)
            page.add("; ".join(needs) + ".", "Not judged: ")
        failed = [test.id for test in result.tests or () if test.verdict == "fail"]
        if culprits := [each.rule for each in result.findings] + failed + [note.kind for note in result.notes]:
            page.add(f"For the background: ilinkcert explain {culprits[0]}")
        page.add(NOT_A_CERTIFICATE)

    def _where(self, places: Sequence[Evidence | Place]) -> str:
        parts = []
        for file, group in groupby(places, key=lambda place: place.file):
            frames = list(dict.fromkeys(str(place.frame) for place in group))
            in_file = f" of {file}" if len(self.result.files) > 1 else ""
            parts.append(f"frame{'s' if len(frames) > 1 else ''} {', '.join(frames)}{in_file}")
        return "; ".join(parts)

    def _named(self, evidence: Evidence) -> str:
        return f"{self._where([evidence])} ({evidence.name} from the {evidence.direction})"

    def _findings(self, heading: str, findings: list[Finding]) -> None:
        if findings:
            self.page.heading(heading)
        for finding in findings:
            times = f", {finding.count} times" if finding.count > 1 else ""
            style = "red" if finding.counts_against else "yellow"
            self.page.add(f"in {finding.session}{times}", f"{finding.rule} ", 2, style)
            first, *others = finding.evidence
            rows = {
                "Expected": finding.expected,
                "Saw": finding.actual,
                "At": self._named(first) + (f", then {self._where(others)}" if others else ""),
                "See also": "; ".join(map(self._named, finding.context)),
                "Waived": finding.waiver,
                "Change": None if finding.waiver else finding.fix,
            }
            for label, text in rows.items():
                if text:
                    self.page.add(text, f"{label}:".ljust(10), 4)
            self.page.gap()

    def _tests(self, tests: list[TestResult]) -> None:
        page = self.page
        page.heading("Tests")
        listed = [t for t in tests if t.required or t.waiver or (self.verbose and t.verdict != "not_applicable")]
        listed = [test for test in listed if test.verdict in _TEST_ORDER]
        named = any(name == "test" for name, _ in self.result.inputs)
        for test in sorted(listed, key=lambda test: _TEST_ORDER.index(test.verdict)):
            self._test(test, in_full=self.verbose or named or test.verdict in ("fail", "inconclusive"))
        rest = Counter(test.verdict for test in tests if test not in listed)
        if rest:
            tally = ", ".join(f"{count} {VERDICT_WORDS[verdict].lower()}" for verdict, count in sorted(rest.items()))
            page.add(f"Tests that do not count: {tally}.", indent=2)
        if not self.verbose and not named:
            page.add("--verbose shows each step, with its answer sheet and what was not checked.", indent=2)

    def _test(self, test: TestResult, in_full: bool) -> None:
        page = self.page
        only = "" if test.verdict == "pass" else "passed "
        formats = f" ({only}{' and '.join(test.formats)})" if test.formats else ""
        label = f"{VERDICT_WORDS[test.verdict]:<4} "
        page.add(test.id + formats + (" - waived" if test.waiver else ""), label, 2, _STYLES.get(test.verdict))
        if test.verdict != "pass":
            page.add(test.reason, indent=7)
        for note in test.notes if test.verdict == "pass" else ():
            page.add(note, indent=7)
        if test.offending:
            page.add(self._named(test.offending[0]), "At:     ", 7)
        if test.remedy:
            page.add(test.remedy, "Change: ", 7)
        if in_full:
            for step in test.steps:
                self._step(step)
            page.gap()

    def _step(self, step: StepResult) -> None:
        where = f" [{self._where(step.evidence)}]" if step.evidence else ""
        self.page.add(
            step.text + where, f"{_STEP_MARKS[step.status]:<4} {step.number:>2}. ", 7, _STYLES.get(step.status)
        )
        if step.answers:
            self.page.add("; ".join(f"{name} = {shown(value)}" for name, value in step.answers), "On the wire: ", 16)
        if step.not_checked:
            self.page.add("; ".join(step.not_checked), "Not checked: ", 16)

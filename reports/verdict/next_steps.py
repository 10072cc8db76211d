"""What to do about a result, gravest first."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...analyzer.notes import NOTE_KINDS
from ...rules.result import Evidence, Result, TestResult
from ..words.rounding import quantity
from .remarks import since_advice
from .standings import Standing

_MOST_NAMED = 5


Link = tuple[str, str]
"""An anchor in the page, and its name."""


class NextStep(NamedTuple):
    action: str
    links: Sequence[Link] = ()
    subject: Link | None = None
    saw: str = ""
    at: Evidence | None = None
    option: str = ""
    """Part of a command line, which ends the action."""


def _links(tests: Sequence[TestResult]) -> list[Link]:
    return [(f"test-{test.id}", test.id) for test in tests[:_MOST_NAMED]]


def _faults(broken: list[Standing], failed: list[TestResult]) -> Iterator[NextStep]:
    """A test that failed by breaking a rule is fixed with that rule."""
    others = failed
    for rule, findings, _ in broken[:_MOST_NAMED]:
        first, fixes = findings[0], {rule.fix, *(finding.fix for finding in findings)}
        links = _links([test for test in failed if test.remedy in fixes])
        others = [test for test in others if test.remedy not in fixes]
        yield NextStep(first.fix, links, (f"rule-{rule.id}", rule.id), first.message, first.evidence[0])
    if rest := broken[_MOST_NAMED:]:
        yield NextStep(f"Fix the client for {quantity(len(rest), 'more broken rule')}.", [("findings", "Findings")])
    for test in others[:_MOST_NAMED]:
        at = next(iter(test.offending), None)
        yield NextStep(test.remedy or "Run the test again.", (), _links([test])[0], test.reason, at)
    if more := len(others[_MOST_NAMED:]):
        yield NextStep(f"Fix the client for {quantity(more, 'more failed test')}.", [("tests", "Tests")])


def _gaps_in_evidence(result: Result, counted: list[TestResult]) -> Iterator[NextStep]:
    for advice in dict.fromkeys(NOTE_KINDS[note.kind].advice for note in result.notes if note.blinds):
        yield NextStep(advice, (), ("capture", "Capture quality"), "The capture hides some of the traffic.")
    for verdict, action in (
        ("inconclusive", "Run {} again, and capture from before the logon until after the logoff."),
        ("not_exercised", "Run {} that the capture does not show."),
    ):
        if tests := [test for test in counted if test.verdict == verdict]:
            more = [("tests", f"and {len(tests) - _MOST_NAMED:,} more")] if tests[_MOST_NAMED:] else []
            yield NextStep(action.format(quantity(len(tests), "test")), _links(tests) + more)


def next_steps(result: Result, rules: list[Standing]) -> list[NextStep]:
    counted = [test for test in result.tests or () if test.required]
    failed = [test for test in counted if test.verdict == "fail"]
    steps = list(_faults([each for each in rules if each.status == "error"], failed))
    if advice := since_advice(result):
        steps.append(NextStep(advice[0], option=advice[1]))
    if any(each.kind != "no-test" for each in result.profile_warnings):
        steps.append(NextStep("Complete the profile as the warnings above say, and judge the captures again."))
    steps += _gaps_in_evidence(result, counted)
    if result.verdict == "incomplete" and not steps:
        steps.append(NextStep("Capture a whole run of a test, from before the logon until after the logoff."))
    if warned := sum(each.status == "warning" for each in rules):
        action = f"Review the warnings on {quantity(warned, 'rule')}. They do not change the verdict."
        steps.append(NextStep(action, [("findings", "Findings")]))
    if result.tests is not None and result.profile.origin is None:
        steps.append(NextStep("To judge the whole suite, make a profile with “ilinkcert init” and use --profile."))
    if not steps:
        then = ", and run the suite in AutoCert+" if result.whole_suite else ""
        steps.append(NextStep(f"Nothing needs fixing. Keep this report with the captures{then}."))
    return steps

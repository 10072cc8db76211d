"""What an extract can be about: a test's attempt or a rule's finding, and the evidence that it rests on."""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from ..rules.registry import RULES
from ..rules.result import Evidence, Finding, Result, TestResult
from ..sbe.inputs import InputError, suggestion
from .auditing import audit
from .certifying import certify
from .run import Progress

_ATTEMPTED = ("pass", "fail", "inconclusive")


class Subject(NamedTuple):
    title: str
    evidence: list[Evidence]
    is_shown_by: Callable[[str], bool]
    """Whether a capture gives the same result, with no error that the whole capture lacks."""
    remarks: list[str]


def _errors(result: Result) -> set[str]:
    return {finding.rule for finding in result.findings if finding.counts_against}


def find_finding(paths: list[str], rule: str, options: dict[str, Any], progress: Progress | None) -> Subject:
    """The rule's findings in the first session that has any."""
    whole = audit(paths, **options, progress=progress)
    found = [finding for finding in whole.findings if finding.rule == rule]
    if not found:
        rules = ", ".join(dict.fromkeys(finding.rule for finding in whole.findings))
        raise InputError(f"{paths[0]}: there is no finding of {rule}; the capture has {rules or 'none at all'}")
    session = found[0].session
    chosen = [finding for finding in found if finding.session == session]

    def likeness(findings: list[Finding]) -> set[Hashable]:
        return {(each.severity, each.evidence[0].time_ns) for each in findings if each.rule == rule}

    def is_shown_by(path: str) -> bool:
        part = audit(path, **options)
        return likeness(chosen) <= likeness(part.findings) and _errors(part) <= _errors(whole)

    others = list(dict.fromkeys(finding.session for finding in found))[1:]
    more = f" and {len(others) - 1} more" if len(others) > 1 else ""
    remarks = [f"It is also found in {others[0]}{more}; choose with --session."] if others else []
    evidence = [each for finding in chosen for each in finding.evidence + finding.context]
    return Subject(f"the finding {rule} in {session}", evidence, is_shown_by, remarks)


def check_rule(rule: str) -> None:
    if rule not in RULES:
        raise InputError(f"there is no rule {rule[:80]!r}{suggestion(rule, RULES) or '; ilinkcert audit names them'}")


def _outcome(result: Result, id: str) -> TestResult:
    return next(test for test in result.tests or () if test.id == id)


def _standing(test: TestResult) -> Hashable:
    """Cutting a capture short makes a test inconclusive too, but for another reason."""
    return test.verdict, test.reason if test.verdict == "inconclusive" else None


def find_attempt(paths: list[str], id: str, options: dict[str, Any], progress: Progress | None) -> Subject:
    """The attempt that `certify` reports. Some tests pass only where the capture is named as a run of them."""
    how: dict[str, Any] = {"tests": id}
    whole = certify(paths, **how, **options, progress=progress)
    unnamed = certify(paths, suite=whole.suite, **options, progress=progress)
    if _outcome(unnamed, id).verdict in _ATTEMPTED:
        how, whole = {"suite": whole.suite}, unnamed
    test = _outcome(whole, id)
    evidence = [each for step in test.steps for each in step.evidence] + test.offending
    if not evidence or not (whole is unnamed or test.verdict == "pass" or test.offending):
        instead = f" To extract the nearest miss, give --session {evidence[-1].session} instead." if evidence else ""
        raise InputError(f"{paths[0]}: there is no attempt at {id}. {_outcome(unnamed, id).reason}{instead}")

    def is_shown_by(path: str) -> bool:
        part = certify(path, **how, **options)
        return _standing(_outcome(part, id)) == _standing(test) and _errors(part) <= _errors(whole)

    remarks = [] if whole is unnamed else [f"It gets this verdict with certify --test {id}."]
    return Subject(f"the attempt at {id} ({test.verdict})", evidence, is_shown_by, remarks)

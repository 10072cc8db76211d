"""The overall verdict, and its reason in words."""

from collections.abc import Sequence

from ..analyzer.notes import Note
from .result import Finding, TestResult, Verdict


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _broken(findings: Sequence[Finding]) -> list[str]:
    rules = {finding.rule for finding in findings if finding.counts_against}
    return [f"the client broke {counted(len(rules), 'rule')}"] if rules else []


def _sentence(clauses: list[str]) -> str:
    text = " and ".join(clauses)
    return f"{text[0].upper()}{text[1:]}."


def audit_verdict(findings: Sequence[Finding], notes: Sequence[Note]) -> tuple[Verdict, str]:
    if broken := _broken(findings):
        return "fail", _sentence(broken)
    clean = "No error was found" + (" beyond those waived" if any(each.waiver for each in findings) else "")
    if any(note.blinds for note in notes):
        return "incomplete", f"{clean}, but the capture kept some of the traffic from being judged."
    return "pass", f"{clean}."


def certify_verdict(
    findings: Sequence[Finding], tests: Sequence[TestResult], chosen_by: str | None, undecided: int
) -> tuple[Verdict, str]:
    """`chosen_by` says what made tests required, if anything; `undecided` counts errors left unproved."""
    required = [test for test in tests if test.required]
    passed, failed = (sum(test.verdict == verdict for test in required) for verdict in ("pass", "fail"))
    scope = (
        "" if chosen_by else " This is not a whole suite: without a profile, only the tests that were exercised count."
    )
    tally = f"{passed} of {counted(len(required), f'{chosen_by or _EXERCISED} test')} passed."
    if faults := ([f"{counted(failed, 'test')} failed"] if failed else []) + _broken(findings):
        return "fail", f"{_sentence(faults)} {tally if required else ''}".rstrip() + scope
    if not required and not any(test.waiver for test in tests if chosen_by):
        return "incomplete", "No error was found, but no test was exercised." + scope
    if passed < len(required):
        return "incomplete", f"No error was found, but only {tally}" + scope
    if undecided:
        return "incomplete", f"{tally} The capture cannot tell who is at fault: see the warnings.{scope}"
    return "pass", tally + scope


_EXERCISED = "exercised"

"""The JUnit XML report, as Jenkins and GitLab read it. It is red exactly when the verdict is not a pass."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lxml import etree

from ...rules.result import Evidence, Finding, Result, TestResult
from ..version import VERSION
from ..words.rounding import quantity
from ..words.wording import NOT_A_CERTIFICATE, VERDICT_WORDS, printable, shown
from .remarks import cautions_of, since_advice
from .standings import Standing, standings

_OUTCOME_OF_REQUIRED = {"pass": None, "fail": "failure"}
_OUTCOME_OF_RULE = {"error": "failure", "waived": "skipped", "not_judged": "skipped"}


class _Case(NamedTuple):
    classname: str
    name: str
    outcome: str | None
    """failure, error or skipped; None for a pass."""
    type: str
    message: str
    lines: list[str]


def _text(text: str) -> str:
    """CI servers take [[ATTACHMENT|path]] in a test's output as an order to publish that file."""
    return printable(text).replace("[[", r"[\x5b")


def _place(evidence: Evidence) -> str:
    return f"frame {evidence.frame} of {evidence.file} ({evidence.name} from the {evidence.direction})"


def _test_lines(test: TestResult) -> Iterator[str]:
    yield test.title + (f" ({' and '.join(test.formats)})" if test.formats else "")
    if test.reason:
        yield test.reason
    yield from (f"At: {_place(each)}" for each in test.offending)
    if test.remedy:
        yield f"Change: {test.remedy}"
    for step in test.steps if test.required else ():
        yield f"{step.number}. [{VERDICT_WORDS[step.status]}] {step.text}"
        yield from (f"    {_place(each)}" for each in step.evidence)
        yield from (f"    On the wire: {name} = {shown(value)}" for name, value in step.answers)
        yield from (f"    Not checked: {each}" for each in step.not_checked)


def _test_case(test: TestResult, suite: str) -> _Case:
    message = f"{VERDICT_WORDS[test.verdict].capitalize()}. {test.reason}".rstrip()
    if test.required:
        outcome = _OUTCOME_OF_REQUIRED.get(test.verdict, "error")
    else:
        outcome, excuse = "skipped", f"Waived: {test.waiver}" if test.waiver else "It does not count in this run."
        message = message if test.verdict == "not_applicable" and not test.waiver else f"{message} {excuse}"
    return _Case(f"{suite}.{test.layer}", test.id, outcome, test.verdict, message, list(_test_lines(test)))


def _finding_lines(finding: Finding) -> Iterator[str]:
    yield f"{finding.severity.capitalize()} in {finding.session}, {quantity(finding.count, 'time')}. {finding.message}"
    yield from (f"    At: {_place(each)}" for each in finding.evidence)
    yield from (f"    See also: {_place(each)}" for each in finding.context)


def _rule_case(standing: Standing, advice: list[str]) -> _Case:
    rule, lines = standing.rule, [line for finding in standing.findings for line in _finding_lines(finding)]
    message = f"Not judged. {standing.lacks}" if standing.lacks else ""
    if standing.findings:
        first = standing.findings[0]
        message = f"Waived: {first.waiver}" if first.waiver else first.message
        lines = [
            *dict.fromkeys(f"Change: {each.fix}" for each in standing.findings),
            *lines,
            *(advice if standing.status == "error" else ()),
        ]
    return _Case(f"rules.{rule.family}", rule.id, _OUTCOME_OF_RULE.get(standing.status), rule.id, message, lines)


def _add(parent: etree._Element, tag: str, lines: Iterable[str] = (), **attributes: object) -> etree._Element:
    element = etree.SubElement(parent, tag, {name: _text(str(value)) for name, value in attributes.items()})
    element.text = "\n".join(map(_text, lines)) or None
    return element


def _totals(cases: list[_Case]) -> dict[str, str]:
    outcomes = Counter(case.outcome for case in cases)
    return {"tests": str(len(cases)), "failures": str(outcomes["failure"]), "errors": str(outcomes["error"])}


def _properties(result: Result) -> Iterator[tuple[str, str]]:
    yield from {"verdict": result.verdict, "summary": result.summary, "ilinkcert": VERSION}.items()
    if result.profile.origin:
        yield "profile", result.profile.origin
    yield from result.inputs
    yield from ((f"sha256:{file.path}", file.sha256) for file in result.files if file.sha256)


def _add_suite(root: etree._Element, name: str, cases: list[_Case]) -> etree._Element:
    skipped = sum(case.outcome == "skipped" for case in cases)
    suite = _add(root, "testsuite", (), name=name, **_totals(cases), skipped=skipped, time=0)
    for case in cases:
        element = _add(suite, "testcase", classname=f"ilinkcert.{case.classname}", name=case.name, time=0)
        if case.outcome in ("failure", "error"):
            _add(element, case.outcome, case.lines, message=case.message, type=case.type)
            continue
        if case.outcome:
            _add(element, case.outcome, [case.message], message=case.message)
        if case.lines:
            _add(element, "system-out", case.lines)
    return suite


def render_junit(result: Result) -> str:
    suites: dict[str, list[_Case]] = {}
    if result.tests is not None:
        name = result.suite or "tests"
        suites[name] = [_test_case(test, name) for test in result.tests]
    advice = [" ".join(parts)] if (parts := since_advice(result)) else []
    suites["rules"] = [_rule_case(each, advice) for each in standings(result)]
    notes = [f"{label}: {text}" for label, text in cautions_of(result)] + advice
    notes += [f"{note.kind}: {note.message}" for note in result.notes]
    if result.verdict == "incomplete":
        suites["run"] = [_Case("run", "complete", "error", "incomplete", result.summary, [result.summary, *notes])]

    totals = _totals([case for cases in suites.values() for case in cases])
    root = etree.Element("testsuites", {"name": "ilinkcert", **totals, "time": "0"})
    first, *_ = [_add_suite(root, name, cases) for name, cases in suites.items()]
    properties = etree.Element("properties")
    for name, value in _properties(result):
        _add(properties, "property", name=name, value=value)
    first.insert(0, properties)
    _add(first, "system-out", [f"{result.verdict.upper()}  {result.summary}", *notes, NOT_A_CERTIFICATE])
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + etree.tostring(root, encoding="unicode", pretty_print=True)

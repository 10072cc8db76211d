"""A profile's checklist, one line a test: blank, or ticked from a result."""

from collections.abc import Sequence

from ...rules.matcher.certifier import answers_for, is_called_for
from ...rules.matcher.definition import Test
from ...rules.matcher.suite import load_suite
from ...rules.overall import counted
from ...rules.profile import FORMATS, Profile
from ...rules.result import Result, TestResult
from ..words.terminal import Page
from ..words.wording import VERDICT_WORDS
from .remarks import add_since_advice

_BOXES = {
    "pass": ("[x]", "green"),
    "fail": ("[!]", "red"),
    "inconclusive": ("[?]", "yellow"),
    "not_exercised": ("[ ]", None),
}
_WAIVED = "[-]", None


def checklist(tests: Sequence[Test], suite: str, profile: Profile, page: Page) -> str:
    answers = answers_for(load_suite(suite), profile)
    required = [test for test in tests if is_called_for(test, answers)]
    page.add(f"{profile.origin} requires {len(required)} of the {len(tests)} tests of the suite {suite}.")
    for layer in dict.fromkeys(test.layer for test in required):
        page.heading(f"{layer.capitalize()} tests")
        for test in (test for test in required if test.layer == layer):
            has_format = test.plans(answers, FORMATS[0])[0].has_format
            formats = [format for format in profile.choices("party_details") if format in test.formats and has_format]
            waiver = profile.waivers.get(test.id)
            detail = f" (waived: {waiver})" if waiver else f" ({' and '.join(formats)})" if formats else ""
            page.add(test.id + detail, "[-] " if waiver else "[ ] ", 2)
    return str(page)


def _standing(test: TestResult, result: Result) -> str:
    if test.waiver:
        return f"waived: {test.waiver}"
    words = VERDICT_WORDS[test.verdict]
    if test.verdict == "pass":
        return words
    if test.formats:
        lacking = " and ".join(format for format in FORMATS if format not in test.formats)
        return f"passed {test.formats[0]} only" if test.verdict == "not_exercised" else f"{words} {lacking}"
    return f"{words} at frame {test.offending[0].frame}" if test.offending and len(result.files) == 1 else words


def ticked_checklist(result: Result, page: Page) -> str:
    tests = [test for test in result.tests or () if test.verdict != "not_applicable"]
    due = [test for test in tests if not test.waiver]
    left = sum(test.verdict != "pass" for test in due)
    whose = f"that {result.profile.origin} requires" if result.profile.origin else f"of the suite {result.suite}"
    page.add(f"Of the {counted(len(due), 'test')} {whose}: {len(due) - left} passed, {left} left.")
    width = max((len(test.id) for test in tests), default=0)
    for layer in dict.fromkeys(test.layer for test in tests):
        page.heading(f"{layer.capitalize()} tests")
        for test in (test for test in tests if test.layer == layer):
            box, style = _WAIVED if test.waiver else _BOXES[test.verdict]
            page.add("", f"{box} {test.id:<{width}}  {_standing(test, result)}", 2, style)  # A label is not wrapped.
    page.gap()
    page.add(result.summary, f"{result.verdict.upper()}  ")
    if broken := dict.fromkeys(finding.rule for finding in result.findings if finding.counts_against):
        page.add(", ".join(broken), "Broken rules: ")
    if hiding := dict.fromkeys(note.kind for note in result.notes if note.blinds):
        page.add(", ".join(hiding), "The capture hides traffic: ")
    if result.verdict != "pass":
        page.add("For the reasons and the nearest misses, run certify with the same arguments.")
    add_since_advice(result, page)
    return str(page)

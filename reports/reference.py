"""Rules and tests described from their definitions, for `explain`, `list` and the reference pages.

python -m ilinkcert.reports.reference FOLDER writes the pages.
"""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..rules.matcher.certifier import answers_for, is_called_for
from ..rules.matcher.definition import Test, every_test
from ..rules.matcher.facts import FACTS
from ..rules.matcher.suite import SUITE_NAMES, all_questions, load_suite
from ..rules.matcher.when import in_words
from ..rules.profile import FORMATS, Profile
from ..rules.registry import FAMILIES
from ..rules.rule import Rule
from .terminal import Page

_GENERATED = "<!-- Written by `make docs` from the definitions. Do not edit. -->\n"


def _rule_rows(rule: Rule) -> dict[str, str]:
    return {"What": rule.what, "Why": rule.why, "Fix": rule.fix, "Source": rule.source}


def _test_rows(test: Test) -> Iterator[tuple[str, str]]:
    yield "Required", f"if {in_words(test.when)}" if test.when else "always"
    if test.formats != FORMATS:
        yield "Format", f"{test.formats[0]} only"
    if rules := test.node.listed("rules"):
        yield "Rules", ", ".join(rules)
    yield from (("Departs", departure) for departure in test.departures)
    yield from (("Note", note) for note in test.notes)


def _step_lines(test: Test) -> Iterator[str]:
    for step in test.steps:
        when = step.get("when")
        optional = when and (not isinstance(when, dict) or set(when) != {"suite"})
        yield step["text"] + (f" (Only if {in_words(when)}.)" if optional else "")


def explain_rule(rule: Rule, page: Page) -> str:
    page.add(f"({rule.severity}; {rule.family})", f"{rule.id} ", style="bold")
    page.gap()
    for label, text in _rule_rows(rule).items():
        page.add(text, f"{label}:".ljust(8))
    return str(page)


def explain_test(test: Test, page: Page) -> str:
    page.add(f"{test.id}: {test.title}", style="bold")
    page.gap()
    page.add(test.purpose)
    page.gap()
    for number, line in enumerate(_step_lines(test), 1):
        page.add(line, f"{number:>3}. ")
    page.gap()
    for label, text in (*_test_rows(test), *([("Source", test.suite.manual)] if test.suite else [])):
        page.add(text, f"{label}:".ljust(10))
    return str(page)


def list_tests(tests: Sequence[Test]) -> str:
    width = max(len(test.id) for test in tests)
    return "".join(f"{test.id:<{width}}  {test.title}\n" for test in tests)


def list_rules() -> str:
    return "".join(f"{rule.id:<28} {rule.severity:<8} {rule.family}\n" for each in FAMILIES for rule in each.rules)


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


def _rules_page() -> Iterator[str]:
    yield "# Rules\n\nA rule holds for all traffic. An error needs proof on the wire; where the capture or the sources "
    yield "leave a doubt, the same rule gives a warning or nothing. `ilinkcert explain ID` prints an entry.\n"
    for family in FAMILIES:
        yield f"\n## {family.name}\n"
        for rule in family.rules:
            yield f"\n### {rule.id} ({rule.severity})\n\n"
            yield from (f"- **{label}:** {text}\n" for label, text in _rule_rows(rule).items())


def _tests_page() -> Iterator[str]:
    yield "# Tests\n\nEach entry names the suites that share it. `ilinkcert explain ID` prints one.\n"
    alike: dict[str, list[Test]] = {}
    for test in every_test():
        steps = "".join(f"{number}. {line}\n" for number, line in enumerate(_step_lines(test), 1))
        rows = "".join(f"- **{label}:** {text}\n" for label, text in _test_rows(test))
        alike.setdefault(f"{test.purpose}\n\n{steps}\n{rows}", []).append(test)
    for body, tests in alike.items():
        yield f"\n## {tests[0].title}\n\n{', '.join(f'`{test.id}`' for test in tests)}\n\n{body}"


def _questions_page() -> Iterator[str]:
    yield "# Interview questions\n\nThese are the keys of a profile's `[interview]` table. A question without choices "
    yield "takes `true` or `false`, and one with choices takes a list.\n\n"
    yield "| Key | Question | Suites and choices |\n|---|---|---|\n"
    for key, question in all_questions().items():
        asked: dict[tuple[str, ...], list[str]] = {}
        for suite in map(load_suite, SUITE_NAMES):
            if key in suite.questions:
                asked.setdefault(suite.questions[key].choices, []).append(suite.name)
        cells = (
            ", ".join(names) + (f": `{'`, `'.join(choices)}`" if choices else "") for choices, names in asked.items()
        )
        yield f"| `{key}` | {question.text} | {'<br>'.join(cells)} |\n"


def _facts_page() -> Iterator[str]:
    yield "# Facts\n\n"
    yield "A condition in a [test definition](../own-tests.md) can name these beside a message's own fields.\n\n"
    yield "| Fact | Meaning | May be unknown |\n|---|---|---|\n"
    yield from (f"| `{name}` | {fact.meaning} | {'yes' if fact.unchecked else ''} |\n" for name, fact in FACTS.items())


def pages() -> dict[str, str]:
    makers = {"rules": _rules_page, "tests": _tests_page, "interview": _questions_page, "facts": _facts_page}
    return {f"{name}.md": _GENERATED + "".join(make()) for name, make in makers.items()}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(sys.argv[1], name).write_text(text, encoding="utf-8")

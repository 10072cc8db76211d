"""Rules, tests and notes described from their definitions, for `explain`, `list` and the reference pages."""

from collections.abc import Iterator, Sequence

from ...analyzer.notes import NOTE_KINDS
from ...rules.matcher.definition import Test, every_test
from ...rules.matcher.facts import FACTS
from ...rules.matcher.suite import SUITE_NAMES, all_questions, load_suite
from ...rules.matcher.when import in_words
from ...rules.profile import FORMATS
from ...rules.registry import FAMILIES
from ...rules.rule import Rule
from ..verdict.checklist import checklist as checklist
from ..words.terminal import Page

_GENERATED = "<!-- Written by `make docs` from the definitions. Do not edit. -->\n"


def _rule_rows(rule: Rule) -> dict[str, str]:
    return {"What": rule.what, "Why": rule.why, "Fix": rule.fix, "Source": rule.source}


def _note_rows(id: str) -> dict[str, str]:
    kind = NOTE_KINDS[id]
    effect = (
        "It hides traffic, so an audit without errors is incomplete."
        if kind.blinds
        else "It does not make an audit incomplete."
    )
    return {"What": kind.what, "Effect": kind.unjudged, "Verdict": effect, "Fix": kind.advice}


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


def explain_note(id: str, page: Page) -> str:
    page.add("(a note on the capture; not held against the client)", f"{id} ", style="bold")
    page.gap()
    for label, text in _note_rows(id).items():
        page.add(text, f"{label}:".ljust(9))
    return str(page)


def explain_test(test: Test, page: Page) -> str:
    page.add(f"{test.id}: {test.title}", style="bold")
    page.gap()
    page.add(test.purpose)
    page.gap()
    for number, line in enumerate(_step_lines(test), 1):
        page.add(line, f"{number:>3}. ")
    page.gap()
    origin = (
        [("Source", load_suite(test.source).manual), ("Suite", test.suite.note)] if test.suite and test.source else []
    )
    for label, text in (*_test_rows(test), *origin):
        if text:
            page.add(text, f"{label}:".ljust(10))
    return str(page)


def list_tests(tests: Sequence[Test]) -> str:
    width = max(len(test.id) for test in tests)
    return "".join(f"{test.id:<{width}}  {test.title}\n" for test in tests)


def list_rules() -> str:
    return "".join(f"{rule.id:<28} {rule.severity:<8} {rule.family}\n" for each in FAMILIES for rule in each.rules)


def _rules_page() -> Iterator[str]:
    yield "# Rules\n\nA rule holds for all traffic. An error needs proof on the wire; where the capture or the sources "
    yield "leave a doubt, the same rule gives a warning or nothing. `ilinkcert explain ID` prints an entry.\n"
    for family in FAMILIES:
        yield f"\n## {family.name}\n"
        for rule in family.rules:
            yield f"\n### {rule.id} ({rule.severity})\n\n"
            yield from (f"- **{label}:** {text}\n" for label, text in _rule_rows(rule).items())


def _notes_page() -> Iterator[str]:
    yield "# Notes\n\nA note is about the capture, and is not held against the client. "
    yield "`ilinkcert explain KIND` prints an entry.\n"
    for id in NOTE_KINDS:
        yield f"\n## {id}\n\n"
        yield from (f"- **{label}:** {text}\n" for label, text in _note_rows(id).items())


def _suite_notes() -> Iterator[str]:
    return (f"\n{suite.note}\n" for suite in map(load_suite, SUITE_NAMES) if suite.note)


def _tests_page() -> Iterator[str]:
    yield "# Tests\n\nEach entry names the suites that share it. `ilinkcert explain ID` prints one.\n"
    yield from _suite_notes()
    alike: dict[str, list[Test]] = {}
    for test in every_test():
        steps = "".join(f"{number}. {line}\n" for number, line in enumerate(_step_lines(test), 1))
        rows = "".join(f"- **{label}:** {text}\n" for label, text in _test_rows(test))
        alike.setdefault(f"{test.purpose}\n\n{steps}\n{rows}", []).append(test)
    for body, tests in alike.items():
        yield f"\n## {tests[0].title}\n\n{', '.join(f'`{test.id}`' for test in tests)}\n\n{body}"


def _questions_page() -> Iterator[str]:
    yield "# Interview questions\n\nThese are the keys of a profile's `[interview]` table. A question without choices "
    yield "takes `true` or `false`, and one with choices takes a list.\n"
    yield from _suite_notes()
    yield "\n| Key | Question | Suites and choices |\n|---|---|---|\n"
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
    makers = {
        "rules": _rules_page,
        "notes": _notes_page,
        "tests": _tests_page,
        "interview": _questions_page,
        "facts": _facts_page,
    }
    return {f"{name}.md": _GENERATED + "".join(make()) for name, make in makers.items()}

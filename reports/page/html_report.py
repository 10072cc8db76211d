"""The HTML report: one file that makes no request, and stays under 5 MB. The templates are in `templates/`."""

import base64
import hashlib
from collections import Counter
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from itertools import zip_longest
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from ...rules.profile import Profile
from ...rules.result import Finding, Result, TestResult
from ..tables.sessions_report import facts, message_counts, operator_facts, operator_name, percentile_name
from ..verdict.next_steps import next_steps
from ..verdict.remarks import cautions_of
from ..verdict.standings import Standing, standings
from ..version import VERSION
from ..words import rounding as figures
from ..words.local_time import zone_name
from ..words.wording import NOT_A_CERTIFICATE, printable, shown, timestamp
from .charts import Charts
from .ladder import ladder_of_finding, ladder_of_test
from .size_limit import Fitted, fit

ROOM = {
    "tests": 1_600_000,
    "findings": 900_000,
    "files": 650_000,
    "sessions": 900_000,
    "notes": 150_000,
    "waivers": 100_000,
    "settings": 50_000,
}
"""Bytes for each list. The rest of the page holds a fixed number of texts, and stays under 600 kB."""
MAX_TEXT = 2000

_STATUS_LABELS = {
    "pass": ("✓", "Pass"),
    "fail": ("✕", "Fail"),
    "incomplete": ("?", "Incomplete"),
    "inconclusive": ("?", "Inconclusive"),
    "not_exercised": ("○", "Not exercised"),
    "not_applicable": ("—", "Not applicable"),
    "error": ("✕", "Error"),
    "warning": ("!", "Warning"),
    "waived": ("—", "Waived"),
    "not_judged": ("○", "Not judged"),
}
_TEST_ORDER = ("fail", "inconclusive", "not_exercised", "pass", "not_applicable")


def asset(name: str) -> str:
    return (files(__package__) / "templates" / name).read_text(encoding="utf-8")


def _as_text(value: object) -> str:
    """Every value that a template writes comes through here, and is then escaped unless it is markup of ours."""
    if isinstance(value, Markup):
        return value
    text = printable(str(value))
    return text if len(text) <= MAX_TEXT else f"{text[:MAX_TEXT]}… [{len(text) - MAX_TEXT:,} characters left out]"


def _hash_source(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FunctionLoader(lambda name: "\n".join(line.strip() for line in asset(name).splitlines())),
        autoescape=True,
        finalize=_as_text,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    for function in (figures.duration, figures.moment, figures.quantity, figures.rounded, shown, timestamp):
        environment.filters[function.__name__] = function
    for helper in (
        Charts,
        facts,
        ladder_of_finding,
        ladder_of_test,
        message_counts,
        operator_facts,
        operator_name,
        percentile_name,
        figures.period,
        zone_name,
    ):
        environment.globals[helper.__name__] = helper
    style, script = asset("theme.css") + asset("report.css"), asset("report.js")
    policy = (
        f"default-src 'none'; style-src {_hash_source(style)}; script-src {_hash_source(script)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    environment.globals.update(
        STYLE=Markup(style),
        SCRIPT=Markup(script),
        POLICY=Markup(policy),
        STATUS_LABELS=_STATUS_LABELS,
        NOT_A_CERTIFICATE=NOT_A_CERTIFICATE,
        VERSION=VERSION,
    )
    return environment


def _settings(profile: Profile) -> Iterator[tuple[str, object]]:
    """The profile's contents, under the keys of its file."""
    for question, answer in profile.interview.items():
        yield f"interview.{question}", ("yes" if answer is True else answer or "no")
    if profile.tolerance_ms is not None:
        yield "timers.tolerance_ms", profile.tolerance_ms
    yield from ((f"r_cross.{products}_seconds", wait) for products, wait in profile.r_cross.items())
    yield from ((f"segments.{name}", addresses) for name, addresses in profile.segments.items())
    yield from ((f"sender_modes.{sender}", mode) for sender, mode in profile.sender_modes.items())


def _importance(test: TestResult) -> tuple[bool, int]:
    return not test.required, _TEST_ORDER.index(test.verdict)


def _fit_lists(result: Result, lists: dict[str, list[Any]]) -> dict[str, Fitted]:
    """Each list has a template of its name, with a macro `brief` and perhaps a macro `full`."""
    fitted = {}
    for name, items in lists.items():
        forms: Any = _environment().get_template(f"{name}.html").make_module({"many_files": len(result.files) > 1})
        fitted[name] = fit(items, ROOM[name], forms.brief, getattr(forms, "full", None))
    return fitted


def _taking_turns(rules: list[Standing]) -> list[Finding]:
    """The first finding of every rule, then the second of each, so that no rule crowds out another."""
    return [finding for turn in zip_longest(*(each.findings for each in rules)) for finding in turn if finding]


def render_html(result: Result) -> str:
    rules, tests = standings(result), sorted(result.tests or (), key=_importance)
    blamed = {finding.session for finding in result.findings}
    findings = _taking_turns(rules)
    lists: dict[str, list[Any]] = {
        "tests": tests,
        "findings": findings,
        "files": result.files,
        "sessions": sorted(result.sessions or (), key=lambda session: session.label not in blamed),
        "notes": result.notes,
        "waivers": list(result.profile.waivers.items()),
        "settings": [*((f"--{name}", value) for name, value in result.inputs), *_settings(result.profile)],
    }
    fitted = _fit_lists(result, lists)
    parts_of_rule: dict[str, list[str]] = {each.rule.id: [] for each in rules}
    for finding, part in zip(findings, fitted["findings"].parts, strict=False):
        parts_of_rule[finding.rule].append(part)
    listed = len(fitted["tests"].parts)
    page = _environment().get_template("report.html")
    return page.render(
        result=result,
        many_files=len(result.files) > 1,
        fitted=fitted,
        rules=rules,
        parts_of_rule=parts_of_rule,
        cautions=cautions_of(result),
        next_steps=next_steps(result, rules),
        counted=Counter(test.verdict for test in tests if test.required),
        listed=Counter(test.verdict for test in tests[:listed]),
        anchors_left_out={f"test-{test.id}" for test in tests[listed:]},
        test_order=_TEST_ORDER,
    )

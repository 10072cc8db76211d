"""Sentences beside the verdict that every report format shares."""

from collections.abc import Iterable

from ...rules.advice import ProfileWarning
from ...rules.matcher.suite import SUITE_NAMES, load_suite
from ...rules.overall import counted
from ...rules.result import Result
from ..words.terminal import Page
from ..words.wording import NOT_CME


def suite_note(suite: str | None) -> str:
    return load_suite(suite).note if suite in SUITE_NAMES else ""


def cautions(warnings: Iterable[ProfileWarning], suite: str | None) -> list[tuple[str, str]]:
    """What limits the worth of the verdict, each with its label."""
    notes = [("Note", note)] if (note := suite_note(suite)) else []
    return [("Warning", each.message) for each in warnings] + notes


def cautions_of(result: Result) -> list[tuple[str, str]]:
    return cautions(result.profile_warnings, result.suite) + [("Note", NOT_CME)] * result.rehearsal


def add_cautions(labelled: Iterable[tuple[str, str]], page: Page) -> None:
    for label, text in labelled:
        page.add(text, f"{label}: ", style="yellow")


def since_advice(result: Result) -> tuple[str, str] | None:
    """A sentence, and the option that ends it. They are apart so that the option is never wrapped."""
    if (start := result.fresh_start) is None:
        return None
    earlier = sum(
        any(each.time_ns < start.time_ns for step in test.steps for each in step.evidence)
        for test in result.tests or ()
        if test.required and test.verdict == "pass"
    )
    cost = f", without the {counted(earlier, 'test')} passed earlier," if earlier else ""
    advice = f"If the client was put right by then, judge only what follows{cost} with"
    return f"Every error comes before a later clean logon. {advice}", f"--since {start.since}"


def add_since_advice(result: Result, page: Page) -> None:
    if advice := since_advice(result):
        page.gap()
        page.add(advice[0])
        page.add("", advice[1], 2, "bold")

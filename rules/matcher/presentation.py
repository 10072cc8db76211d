"""An outcome as the report shows it: each step with its evidence, its answer sheet and what was not checked."""

from typing import Any, NamedTuple

from ..result import Evidence, StepResult, TestVerdict
from .conditions import reader
from .definition import Test
from .facts import UNKNOWN
from .journal import Journal
from .verdicts import Outcome, end_of


class Judged(NamedTuple):
    """It holds nothing of the journal, which may be dropped."""

    verdict: TestVerdict
    reason: str
    done: int
    decisive: bool
    steps: list[StepResult]
    remedy: str | None
    offending: list[Evidence]
    end: int
    """The position of the attempt's last message."""


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(each) for each in value]
    is_data = value is None or type(value).__module__ in ("builtins", "decimal")
    return value if is_data else None if value is UNKNOWN else str(getattr(value, "label", type(value).__name__))


def present(test: Test, outcome: Outcome, journal: Journal) -> Judged:
    attempt, done, fault = outcome.attempt, outcome.done, outcome.fault
    steps = [StepResult(number, step["text"], "not_exercised") for number, step in enumerate(test.steps, 1)]
    for step, definition in zip(steps[:done], test.steps, strict=False):
        step.status, step.not_checked = "pass", list(definition.listed("not_checked"))
    for index, atom in enumerate(outcome.plan.drafts[done].atoms):
        event, step = attempt[index], steps[atom.step - 1]
        evidence = Evidence.of(event)
        if evidence not in step.evidence:
            step.evidence.append(evidence)
        step.answers += [(name, _plain(reader(name)(event, journal))) for name in atom.shows]
        unknown = [
            text for each in (*atom.filters, *atom.relations) for text in each.unchecked(event, attempt, journal)
        ]
        step.not_checked = list(dict.fromkeys(step.not_checked + unknown))
        if fault and fault.events[0] is event and event.from_client:
            step.status = "fail"
    for number in outcome.plan.skipped:
        steps[number - 1].status, steps[number - 1].not_checked = "not_applicable", []
    if done < len(steps) and not any(step.status == "fail" for step in steps):
        steps[done].status = outcome.verdict
    remedy = (
        fault.fix if fault else f"Run the test again with this step: {steps[done].text}" if done < len(steps) else None
    )
    offending = [Evidence.of(fault.events[0])] if fault else []
    return Judged(outcome.verdict, outcome.reason, done, outcome.decisive, steps, remedy, offending, end_of(attempt))

"""Findings gathered under their rules, so that a report can say how the client stands with each rule."""

from typing import Literal, NamedTuple

from ...rules.registry import RULES
from ...rules.result import Finding, Result
from ...rules.rule import Rule

Status = Literal["error", "warning", "waived", "not_judged", "clear"]


class Standing(NamedTuple):
    rule: Rule
    findings: list[Finding]
    lacks: str | None
    """The input without which the rule could not judge."""

    @property
    def status(self) -> Status:
        if not self.findings:
            return "not_judged" if self.lacks else "clear"
        first = self.findings[0]
        return "waived" if first.waiver else first.severity

    @property
    def times(self) -> int:
        return sum(finding.count for finding in self.findings)


def standings(result: Result) -> list[Standing]:
    """Every rule: those with findings in the order of the findings, which is gravest first, and then the rest."""
    by_rule: dict[str, list[Finding]] = {}
    for finding in result.findings:
        by_rule.setdefault(finding.rule, []).append(finding)
    lacking = {id: f"It needs {need}." for id, need in result.unjudged.items()}
    return [Standing(RULES[id], by_rule.get(id, []), lacking.get(id)) for id in by_rule | RULES]

"""Findings gathered under their rules, so that a report can say how the client stands with each rule."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from ..rules.registry import RULES
from ..rules.result import Finding, Result
from ..rules.rule import Rule

Status = Literal["error", "warning", "waived", "not_judged", "clear"]

_NEEDS: dict[str, tuple[str, Callable[[Result], object]]] = {
    "signature-invalid": ("It needs a key file (--keys).", lambda result: "keys" in dict(result.inputs)),
    "manual-indicator-mismatch": (
        "It needs a profile with order_entry_modes or sender_modes.",
        lambda result: result.profile.choices("order_entry_modes") or result.profile.sender_modes,
    ),
}
"""Rules that find nothing without a certain input, which must not be shown as kept."""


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
    lacking = {id: words for id, (words, is_given) in _NEEDS.items() if not is_given(result)}
    return [Standing(RULES[id], by_rule.get(id, []), lacking.get(id)) for id in by_rule | RULES]

"""ManualOrderIndicator (tag 1028)."""

from ...analyzer.state.model import Message
from ..family import Family, has_field
from ..judge import Judge
from ..rule import ERROR

family = Family("Manual indicator")

_SOURCE = "CME Rule 536.B.2"
_MEANING = {0: "automated", 1: "manual"}
_VALUES_OF_MODE = {"ats": {0}, "manual": {1}, "semi-automated": {0, 1}}

MANUAL_INDICATOR_INVALID = family.rule(
    "manual-indicator-invalid",
    ERROR,
    what="ManualOrderIndicator is neither 0 nor 1.",
    why="CME rejects the message.",
    fix="Send the number 0 (automated) or 1 (manual), not a character and not null.",
    source=_SOURCE,
)
MANUAL_INDICATOR_MISMATCH = family.rule(
    "manual-indicator-mismatch",
    ERROR,
    what="ManualOrderIndicator contradicts the profile's order_entry_modes, or the mode that it gives this SenderID.",
    why="The flag must say truthfully whether a person or a program made the decision. It goes into the audit trail.",
    fix="Set the flag from the source of each request, or correct the profile.",
    source=_SOURCE,
)


@family.steady(has_field("ManualOrderIndicator"), reads=("ManualOrderIndicator", "SenderID"))
def _indicator(judge: Judge, message: Message) -> None:
    value, sender = message["ManualOrderIndicator"], message["SenderID"] or ""
    if value is None:
        return
    if value not in _MEANING:
        judge.report(MANUAL_INDICATOR_INVALID, message, "ManualOrderIndicator 0 or 1", f"{value} in {message.name}")
    elif (modes := judge.profile.modes_of(sender)) and not any(value in _VALUES_OF_MODE[mode] for mode in modes):
        expected = f"ManualOrderIndicator {1 - value}, as the profile says {' and '.join(modes)}"
        judge.report(MANUAL_INDICATOR_MISMATCH, message, expected, f"{value} ({_MEANING[value]}) from {sender!r}")

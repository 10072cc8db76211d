"""The rungs of a ladder diagram: the messages behind a test or a finding, in the order of the wire."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ...rules.result import Evidence, Finding, TestResult
from .field_sheet import Sheet, sheet

MAX_RUNGS = 60

_TELLING_FIELDS = ("ErrorCodes", "BusinessRejectReason", "FromSeqNo", "MsgCount", "NextSeqNo", "SeqNum", "ClOrdID")
_MOST_TELLING = 3


class Rung(NamedTuple):
    evidence: Evidence
    step: int | None
    offending: bool
    elapsed_ns: int
    """Since the message before it."""
    sheet: Sheet | None
    """None for what is no message, such as a disconnect."""

    @property
    def gist(self) -> str:
        """The few fields that say the most, beginning with those that the fault names."""
        rows = self.sheet.rows if self.sheet else []
        telling = [row for row in rows if row.marked]
        telling += [row for name in _TELLING_FIELDS for row in rows if row.name == name and not row.marked]
        return ", ".join(f"{row.name} {row.value}" for row in telling[:_MOST_TELLING])


class Ladder(NamedTuple):
    rungs: list[Rung]
    left_out: int


def _ladder(steps: Iterable[tuple[Evidence, int | None]], offending: list[Evidence], complaint: str) -> Ladder:
    cited = list(steps)
    cited += [(each, None) for each in offending if all(each != other for other, _ in cited)]
    cited.sort(key=lambda pair: (pair[0].time_ns, pair[0].file, pair[0].frame))
    named, rungs = set(re.findall(r"\w+", complaint)), []
    for index, (evidence, step) in enumerate(cited):
        offends = evidence in offending
        if index < MAX_RUNGS or offends:
            fields = sheet(evidence.template, evidence.fields, named if offends else ()) if evidence.template else None
            rungs.append(Rung(evidence, step, offends, evidence.time_ns - cited[max(index - 1, 0)][0].time_ns, fields))
    return Ladder(rungs, len(cited) - len(rungs))


def ladder_of_test(test: TestResult) -> Ladder:
    return _ladder(((each, step.number) for step in test.steps for each in step.evidence), test.offending, test.reason)


def ladder_of_finding(finding: Finding) -> Ladder:
    return _ladder(((each, None) for each in finding.context), finding.evidence, finding.message)

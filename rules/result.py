"""The result of a run: plain data, which every report is made from."""

from dataclasses import dataclass, field
from datetime import UTC, tzinfo
from typing import Any, Literal

from ..analyzer.key_ids import MASK as MASK
from ..analyzer.notes import Note
from ..analyzer.state.model import Event, Message
from ..analyzer.summary import SessionSummary
from ..protocol.kinds import CREDENTIAL_FIELDS
from ..sbe.layout import Template
from .advice import FreshStart, ProfileWarning
from .profile import Profile
from .registry import RULES
from .rule import ERROR, Severity
from .unjudged import kept_from_judging

Verdict = Literal["pass", "fail", "incomplete"]
TestVerdict = Literal["pass", "fail", "inconclusive", "not_exercised", "not_applicable"]


def masked(fields: dict[str, Any]) -> dict[str, Any]:
    for name in CREDENTIAL_FIELDS:
        if fields.get(name):
            fields[name] = MASK
    return fields


@dataclass(frozen=True)
class Evidence:
    file: str
    frame: int
    time_ns: int
    session: str
    connection: str
    direction: str
    name: str
    """The message's template, or what happened, such as "disconnect"."""
    template: Template | None = field(default=None, repr=False)
    fields: dict[str, Any] = field(default_factory=dict, repr=False)
    """Credentials are masked."""

    @classmethod
    def of(cls, event: Event) -> "Evidence":
        message = event if isinstance(event, Message) else event.cause
        shown = message or event
        where = *shown.place, shown.link.session.label, shown.link.label, "client" if shown.from_client else "exchange"
        if message is None:
            return cls(*where, event.kind)
        return cls(*where, message.name, message.shape.template, masked(message.fields))


@dataclass
class Finding:
    rule: str
    severity: Severity
    session: str
    expected: str
    actual: str
    count: int
    evidence: list[Evidence]
    """The first few offending messages, or those that called for a reaction."""
    context: list[Evidence]
    """Other messages that explain the first of them."""
    waiver: str | None = None
    advice: str = ""
    """What to change, where that depends on the code that CME sent."""

    @property
    def fix(self) -> str:
        return self.advice or RULES[self.rule].fix

    @property
    def message(self) -> str:
        return f"Expected {self.expected}; saw {self.actual}."

    @property
    def counts_against(self) -> bool:
        return self.severity == ERROR and self.waiver is None


@dataclass
class StepResult:
    number: int
    text: str
    status: TestVerdict
    evidence: list[Evidence] = field(default_factory=list)
    answers: list[tuple[str, Any]] = field(default_factory=list)
    """The values on the wire that AutoCert+ asks the tester to type."""
    not_checked: list[str] = field(default_factory=list)


@dataclass
class TestResult:
    __test__ = False

    id: str
    title: str
    layer: str
    verdict: TestVerdict
    required: bool
    reason: str
    steps: list[StepResult]
    formats: list[str] = field(default_factory=list)
    """The party details formats that it passed in."""
    remedy: str | None = None
    offending: list[Evidence] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    waiver: str | None = None


@dataclass(frozen=True)
class FileRecord:
    path: str
    sha256: str | None
    packets: int


@dataclass
class Result:
    verdict: Verdict
    summary: str
    """The verdict's reason, in a sentence or two."""
    files: list[FileRecord]
    messages: int
    schema_versions: list[int]
    """Those seen on the wire."""
    notes: list[Note]
    findings: list[Finding]
    profile: Profile
    suite: str | None = None
    tests: list[TestResult] | None = None
    """None for an audit."""
    whole_suite: bool = False
    """Whether a profile, and no --test, decided which tests count."""
    inputs: list[tuple[str, str]] = field(default_factory=list)
    """What else shaped the result, as pairs such as ("schema", path) and ("session", filter)."""
    sessions: list[SessionSummary] | None = None
    """Gathered only on request, since it slows the run."""
    profile_warnings: list[ProfileWarning] = field(default_factory=list)
    fresh_start: FreshStart | None = None
    timezone: tzinfo = UTC
    """In which reports show times."""
    has_logon: bool = True
    """Whether some Negotiate or Establish was judged."""
    has_unlisted_sender: bool = False
    """Whether the profile gives modes only by SenderID, and lacks one."""
    rehearsal: bool = False
    """Whether `rehearse` played the exchange."""

    @property
    def packets(self) -> int:
        return sum(file.packets for file in self.files)

    @property
    def unjudged(self) -> dict[str, str]:
        """The rules that could not judge some session for lack of an input, each with what it needs."""
        has_modes = self.profile.choices("order_entry_modes") or self.profile.sender_modes
        needs = {
            "signature-invalid": None if "keys" in dict(self.inputs) else "a key file (--keys)",
            "manual-indicator-mismatch": None if has_modes else "a profile with order_entry_modes or sender_modes",
        }
        if self.has_unlisted_sender:
            needs["manual-indicator-mismatch"] = "order_entry_modes, or every SenderID in sender_modes"
        found = {finding.rule for finding in self.findings}
        hindered = kept_from_judging({note.kind for note in self.notes}, self.has_logon)
        lacking = {rule: need for rule, need in needs.items() if need}
        return lacking | {rule: need for rule, need in hindered.items() if rule not in found and rule not in lacking}

"""Faults gathered into findings: repeats are counted, and the first few kept as evidence."""

from collections.abc import Hashable, Iterable

from ..analyzer.notes import MAX_EVIDENCE
from ..analyzer.state.model import Session
from ..protocol.week import week_of
from .judge import Fault
from .profile import Profile
from .result import Evidence, Finding
from .rule import ERROR

MAX_FINDINGS_OF_A_RULE = 200
OTHER_SESSIONS = "other sessions"

Keyed = tuple[tuple[str, str, str, str], Finding]
"""A finding under its rule, severity, topic and session."""


class Findings:
    def __init__(self) -> None:
        self._by_rule: dict[str, dict[Hashable, tuple[Session | None, str, Finding]]] = {}
        self._provisional: dict[Hashable, Fault] = {}
        """The first of each rule, session and week."""

    def add(self, fault: Fault) -> None:
        if fault.unless is None:
            self._count(fault)
        elif not fault.unless():
            self._provisional.setdefault((fault.rule.id, fault.link.session, week_of(fault.events[0].at)), fault)

    def _count(self, fault: Fault) -> None:
        rule, topic = fault.rule, fault.topic
        found = self._by_rule.get(rule.id) or self._by_rule.setdefault(rule.id, {})
        session: Session | None = fault.link.session
        if (session, topic, fault.severity) not in found and len(found) >= MAX_FINDINGS_OF_A_RULE:
            session, topic = None, ""
        key = session, topic, fault.severity
        cited = fault.events[1::-1] if rule.cites_request else fault.events[:1]
        if key not in found:
            context = [Evidence.of(event) for event in dict.fromkeys(fault.events) if event not in cited]
            found[key] = (
                session,
                topic,
                Finding(rule.id, fault.severity, "", fault.expected, fault.actual, 0, [], context, advice=fault.advice),
            )
        finding = found[key][2]
        finding.count += 1
        if len(finding.evidence) < MAX_EVIDENCE:
            finding.evidence = (finding.evidence + [Evidence.of(event) for event in cited])[:MAX_EVIDENCE]

    def keyed(self) -> list[Keyed]:
        """Sessions are named last, since one that was joined in mid-stream may log on later."""
        provisional, self._provisional = self._provisional, {}
        for fault in provisional.values():
            if not (fault.unless and fault.unless()):
                self._count(fault)
        entries = [entry for found in self._by_rule.values() for entry in found.values()]
        for session, _, finding in entries:
            finding.session = session.label if session else OTHER_SESSIONS
        return [((each.rule, each.severity, topic, each.session), each) for _, topic, each in entries]


def combined(parts: Iterable[Keyed], profile: Profile) -> list[Finding]:
    """The findings of one or more runs as one list, errors first and then by time."""
    merged: dict[Hashable, Finding] = {}
    for key, finding in sorted(parts, key=lambda part: (_start(part[1]), part[0])):
        kept = merged.setdefault(key, finding)
        if kept is not finding:
            kept.count += finding.count
            kept.evidence = (kept.evidence + finding.evidence)[:MAX_EVIDENCE]
        kept.waiver = profile.waivers.get(kept.rule)
    return sorted(merged.values(), key=lambda finding: (finding.severity != ERROR, finding.waiver is not None))


def _start(finding: Finding) -> tuple[int, str, int]:
    first = finding.evidence[0]
    return first.time_ns, first.file, first.frame

"""The JSON report. `report.schema.json` describes it."""

import json
from typing import Any

from ...analyzer.notes import Note
from ...rules.result import Evidence, Finding, Result, StepResult, TestResult
from ..version import VERSION
from ..words.wording import NOT_CME, plain
from .remarks import since_advice, suite_note

FORMAT_VERSION = 1


def _evidence(each: Evidence) -> dict[str, Any]:
    place = {"file": each.file, "frame": each.frame, "time_ns": each.time_ns}
    return place | {"direction": each.direction, "name": each.name}


def _note(note: Note) -> dict[str, Any]:
    return {
        "kind": note.kind,
        "message": note.message,
        "count": note.count,
        "hides_traffic": note.blinds,
        "evidence": [place._asdict() for place in note.evidence],
    }


def _finding(finding: Finding) -> dict[str, Any]:
    return {
        "rule": finding.rule,
        "severity": finding.severity,
        "session": finding.session,
        "message": finding.message,
        "expected": finding.expected,
        "actual": finding.actual,
        "fix": finding.fix,
        "count": finding.count,
        "waiver": finding.waiver,
        "evidence": [_evidence(each) for each in finding.evidence],
        "context": [_evidence(each) for each in finding.context],
    }


def _step(step: StepResult) -> dict[str, Any]:
    return {
        "number": step.number,
        "text": step.text,
        "status": step.status,
        "evidence": [_evidence(each) for each in step.evidence],
        "answers": [{"field": name, "value": plain(value)} for name, value in step.answers],
        "not_checked": step.not_checked,
    }


def _test(test: TestResult) -> dict[str, Any]:
    return {
        "id": test.id,
        "title": test.title,
        "layer": test.layer,
        "verdict": test.verdict,
        "required": test.required,
        "reason": test.reason,
        "fix": test.remedy,
        "formats": test.formats,
        "notes": test.notes,
        "waiver": test.waiver,
        "evidence": [_evidence(each) for each in test.offending],
        "steps": [_step(step) for step in test.steps],
    }


def _fresh_start(result: Result) -> dict[str, Any] | None:
    start, advice = result.fresh_start, since_advice(result)
    return {"time_ns": start.time_ns, "since": start.since, "message": " ".join(advice)} if start and advice else None


def as_dict(result: Result) -> dict[str, Any]:
    report = {
        "format_version": FORMAT_VERSION,
        "verdict": result.verdict,
        "summary": result.summary,
        "tool": {"name": "ilinkcert", "version": VERSION},
        "profile": result.profile.origin,
        "interview": [{"question": key, "answer": plain(answer)} for key, answer in result.profile.interview.items()],
        "unjudged": [{"rule": rule, "needs": need} for rule, need in result.unjudged.items()],
        "inputs": [{"name": name, "value": value} for name, value in result.inputs],
        "waivers": [{"id": id, "reason": reason} for id, reason in result.profile.waivers.items()],
        "capture": {
            "files": [{"path": file.path, "sha256": file.sha256, "packets": file.packets} for file in result.files],
            "packets": result.packets,
            "messages": result.messages,
            "schema_versions": result.schema_versions,
        },
        "notes": [_note(note) for note in result.notes],
        "findings": [_finding(finding) for finding in result.findings],
        "fresh_start": _fresh_start(result),
    }
    if result.tests is None:
        return report
    return report | {
        "suite": result.suite,
        "rehearsal": NOT_CME if result.rehearsal else None,
        "suite_note": suite_note(result.suite) or None,
        "profile_warnings": [plain(each._asdict()) for each in result.profile_warnings],
        "whole_suite": result.whole_suite,
        "tests": [_test(t) for t in result.tests],
    }


def render_json(result: Result) -> str:
    return json.dumps(as_dict(result), indent=1) + "\n"

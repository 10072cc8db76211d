"""A rehearsal as the API and the page get it. Wire text is made printable here, and stays text on the page."""

from typing import Any

from ...reports.words.wording import NOT_CME, VERDICT_WORDS, printable, shown
from ...rules.result import Finding, StepResult, TestResult
from .director import Director, Passing, next_step

Json = dict[str, Any]
_ENTRIES_SHOWN = 10
_INSTRUMENTS_SHOWN = 50


def _step(step: StepResult) -> Json:
    return {
        "number": step.number,
        "text": step.text,
        "status": step.status,
        "frames": list(dict.fromkeys(each.frame for each in step.evidence)),
        "answers": [{"field": name, "value": shown(value)} for name, value in step.answers],
        "not_checked": step.not_checked,
    }


def _as_played(director: Director, test: TestResult) -> TestResult | None:
    """The latest attempt. Ordinary traffic may happen to match a test's first steps, which is no attempt."""
    if (attempt := director.attempt) and attempt.test.id == test.id and attempt.judged:
        return attempt.judged
    return test if test.id in director.started or test.verdict in ("pass", "fail") else None


def test_line(director: Director, test: TestResult) -> Json:
    played, running = _as_played(director, test), director.running
    step = next_step(played) if played else test.steps[0]
    return {
        "id": test.id,
        "title": test.title,
        "layer": test.layer,
        "verdict": test.verdict,
        "required": director.stage.against.chosen_by is not None and test.required,
        "running": running is not None and running.test.id == test.id,
        "passed_formats": test.formats,
        "next_step": step and {"number": step.number, "text": step.text},
    }


def test_lines(director: Director) -> list[Json]:
    return [test_line(director, test) for test in director.result.tests or ()]


def test_in_full(director: Director, id: str) -> Json:
    test = next(each for each in director.result.tests or () if each.id == id)
    played, definition, attempt = _as_played(director, test), director.tests[id], director.attempt
    attempt = attempt if attempt and attempt.test.id == id else None
    steps = played.steps if played else [StepResult(each.number, each.text, "not_exercised") for each in test.steps]
    is_given_up = attempt and attempt.is_over and played and played.verdict not in ("pass", "fail")
    is_explained = test.verdict == "not_applicable" or is_given_up
    return test_line(director, test) | {
        "purpose": definition.purpose,
        "formats": director.stage.formats_allowed(definition),
        "format": attempt.format if attempt and not attempt.is_over else director.format_for(definition),
        "attempt": attempt and str(attempt.since),
        "outcome": played and played.verdict,
        "reason": printable(test.reason if is_explained else played.reason if played else ""),
        "fix": played and played.remedy and printable(played.remedy),
        "notes": test.notes,
        "steps": [_step(step) for step in steps],
    }


def _fault(fault: Finding) -> Json:
    return {
        "rule": fault.rule,
        "severity": "waived" if fault.waiver else fault.severity,
        "session": printable(fault.session),
        "message": printable(fault.message),
        "fix": printable(fault.fix),
        "count": fault.count,
        "frames": [each.frame for each in fault.evidence],
    }


def _fields(fields: Json, within: str = "") -> list[tuple[str, str]]:
    rows = []
    for name, value in fields.items():
        if isinstance(value, list):
            cut = f" entries, of which {_ENTRIES_SHOWN} are shown" * (len(value) > _ENTRIES_SHOWN)
            rows.append((name, f"{len(value)}{cut}"))
            for number, entry in enumerate(value[:_ENTRIES_SHOWN], 1):
                rows += _fields(entry, f"{number}. ")
        elif value is not None:
            rows.append((within + name, shown(value)))
    return rows


def _message(each: Passing) -> Json:
    """A malformed frame's fields may be shifted, so that any of them could hold part of a credential."""
    at = each.evidence
    return {
        "key": f"{at.frame}-{each.serial}",
        "frame": at.frame,
        "time_ms": at.time_ns // 1_000_000,
        "direction": at.direction,
        "name": at.name,
        "seq": each.seq,
        "session": printable(at.session),
        "error": each.error and printable(each.error),
        "fields": [] if each.error else _fields(at.fields),
    }


def state(director: Director, selected: str | None) -> Json:
    stage, attempt, result = director.stage, director.attempt, director.result
    latest = attempt.test.id if attempt else None
    selected = selected if selected in director.tests else latest
    instruments = director.instruments
    return {
        "revision": director.revision,
        "notice": NOT_CME,
        "words": VERDICT_WORDS,
        "suite": f"{stage.against.suite.title} ({stage.against.suite.name})",
        "addresses": {role.name.capitalize(): str(address) for role, address in director.exchange.addresses.items()},
        "instruments": [
            ["" if value is None else shown(value) for value in each] for each in instruments[:_INSTRUMENTS_SHOWN]
        ],
        "instruments_in_all": len(instruments),
        "instruments_made_up": not stage.against.instruments,
        "verdict": result.verdict,
        "tests": test_lines(director),
        "latest": latest,
        "test": test_in_full(director, selected) if selected else None,
        "faults": [_fault(each) for each in director.faults],
        "messages": [_message(each) for each in director.passing],
        "messages_in_all": result.messages,
    }

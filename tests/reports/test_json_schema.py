import copy
import json
from functools import reduce
from importlib.resources import files
from operator import getitem

import pytest
from jsonschema import Draft202012Validator

from ilinkcert.reports.verdict.json_report import render_json
from tests.helpers.report_cases import PROFILE, audited, certified, failing, holed, hostile, passing

from .test_whats_left import put_right

SCHEMA = json.loads((files("ilinkcert.reports") / "report.schema.json").read_text(encoding="utf-8"))
VALIDATOR = Draft202012Validator(SCHEMA)
REMOVED = object()
ADDED = ["fresh_start", "rehearsal", "suite_note", "profile_warnings"]


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """A report with something in every list, and with only the failed test, which keeps validation short."""
    report = json.loads(render_json(certified(failing(), tmp_path_factory.mktemp("json"), PROFILE, session="ABC")))
    notes = json.loads(render_json(audited(holed(), tmp_path_factory.mktemp("json"))))["notes"]
    (test,) = (test for test in report["tests"] if test["verdict"] == "fail")
    test["steps"][0]["answers"].append({"field": "LastPx", "value": "4500.25"})
    fresh_start = json.loads(render_json(audited(put_right(), tmp_path_factory.mktemp("json"))))["fresh_start"]
    assert fresh_start and report["profile_warnings"]
    return report | {"notes": notes, "tests": [test], "fresh_start": fresh_start}


def changed(report, path, value):
    report = copy.deepcopy(report)
    *parents, key = (int(part) if part.isdigit() else part for part in path.split("."))
    owner = reduce(getitem, parents, report)
    if value is REMOVED:
        del owner[key]
    else:
        owner[key] = value
    return report


def key_paths(value, prefix=""):
    """The path of every key, following the first item of each list."""
    if isinstance(value, list) and value:
        yield from key_paths(value[0], f"{prefix}0.")
    for key, each in value.items() if isinstance(value, dict) else ():
        yield prefix + key
        yield from key_paths(each, f"{prefix}{key}.")


def test_the_schema_is_itself_valid():
    assert list(Draft202012Validator(Draft202012Validator.META_SCHEMA).iter_errors(SCHEMA)) == []


@pytest.mark.parametrize("judge", [audited, certified])
@pytest.mark.parametrize("script", [passing, failing, holed, hostile])
def test_real_reports_are_valid(judge, script, tmp_path):
    report = json.loads(render_json(judge(script(), tmp_path)))
    assert [error.message for error in VALIDATOR.iter_errors(report)] == []


def test_the_schema_requires_every_key_but_those_that_stored_reports_lack(sound):
    assert VALIDATOR.is_valid(sound)
    assert [path for path in key_paths(sound) if VALIDATOR.is_valid(changed(sound, path, REMOVED))] == ADDED


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("format_version", 2),
        ("verdict", "inconclusive"),
        ("capture.files.0.sha256", "abc"),
        ("capture.packets", -1),
        ("notes.0.hides_traffic", "yes"),
        ("findings.0.severity", "fatal"),
        ("findings.0.count", 0),
        ("findings.0.evidence", []),
        ("findings.0.evidence.0.frame", "15"),
        ("findings.0.evidence.0.time_ns", 1.5),
        ("findings.0.evidence.0.direction", "inbound"),
        ("tests", None),
        ("tests.0.verdict", "incomplete"),
        ("tests.0.steps.0.status", "ok"),
    ],
)
def test_a_wrong_value_is_rejected(sound, path, value):
    assert not VALIDATOR.is_valid(changed(sound, path, value))


def test_a_later_release_may_add_keys_rules_and_notes(sound):
    added = [path.rpartition(".")[0] + ".added" for path in key_paths(sound) if "." in path]
    for path in ("added", "findings.0.rule", "notes.0.kind", *added):
        sound = changed(sound, path, "new")
    assert VALIDATOR.is_valid(sound)

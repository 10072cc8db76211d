import pytest
from lxml import etree

from ilinkcert.reports.verdict.junit_report import render_junit
from ilinkcert.rules.registry import RULES
from tests.helpers.report_cases import MARKUP, PROFILE, audited, certified, failing, holed, hostile, passing
from tests.helpers.support import write_keys


def parsed(result):
    return etree.fromstring(render_junit(result).encode())


def outcomes(root):
    return {
        case.get("name"): next((child.tag for child in case if child.tag != "system-out"), "passed")
        for case in root.iter("testcase")
    }


@pytest.fixture(scope="module")
def failed(tmp_path_factory):
    return parsed(certified(failing(), tmp_path_factory.mktemp("junit"), PROFILE))


@pytest.mark.parametrize(
    ("name", "outcome"),
    [
        ("cgw/gap-over-2500", "failure"),
        ("cgw/keepalive-lapse", "error"),
        ("cgw/manual-indicator-ats", "passed"),
        ("cgw/reset-uuid", "skipped"),
        ("cgw/give-up", "skipped"),
        ("location-invalid", "failure"),
        ("message-split", "skipped"),
        ("signature-invalid", "skipped"),
        ("manual-indicator-mismatch", "passed"),
        ("uuid-reused", "passed"),
    ],
)
def test_tests_and_rules_map_to_outcomes(failed, name, outcome):
    assert outcomes(failed)[name] == outcome


def test_totals_agree_with_the_cases(failed):
    tags = {"tests": "testcase", "failures": "failure", "errors": "error"}
    for element in (failed, *failed):
        assert {total: int(element.get(total)) for total in tags} == {
            total: len(element.findall(f".//{tag}")) for total, tag in tags.items()
        }
    assert [int(suite.get("skipped")) for suite in failed] == [len(suite.findall(".//skipped")) for suite in failed]


def test_a_failure_gives_the_frame_and_the_remedy(failed):
    for name in ("cgw/gap-over-2500", "retransmit-too-large"):
        failure = failed.find(f".//testcase[@name='{name}']/failure")
        assert "MsgCount 2549" in failure.get("message")
        assert "At: frame 15 of " in failure.text
        assert RULES["retransmit-too-large"].fix in failure.text


def test_a_waiver_gives_its_reason(failed):
    assert "Certified last year" in failed.find(".//testcase[@name='cgw/reset-uuid']/skipped").get("message")


@pytest.mark.parametrize("judge", [audited, certified])
@pytest.mark.parametrize("script", [passing, failing, holed])
def test_the_file_is_red_exactly_when_the_verdict_is_not_a_pass(judge, script, tmp_path):
    result = judge(script(), tmp_path)
    found = set(outcomes(parsed(result)).values())
    assert ("fail" if "failure" in found else "incomplete" if "error" in found else "pass") == result.verdict


def test_an_incomplete_audit_says_what_the_capture_lacks(tmp_path):
    assert "capture-gap" in parsed(audited(holed(), tmp_path)).find(".//error").text


def test_an_audit_has_a_case_for_every_rule_and_a_warning_is_green(tmp_path):
    root = parsed(audited(failing(), tmp_path, keys=write_keys(tmp_path / "keys.toml")))
    found = outcomes(root)
    assert found.keys() == RULES.keys()
    assert (found["message-split"], found["signature-invalid"]) == ("passed", "passed")
    assert found["manual-indicator-mismatch"] == "skipped"
    assert "Warning in DEF/123" in root.findtext(".//testcase[@name='message-split']/system-out")


def test_wire_text_stays_text(tmp_path):
    root = parsed(certified(hostile(), tmp_path, '[waivers]\nuuid-reused = "x"\n"cgw/give-up" = "\\uFFFF\\u0000"'))
    text = "".join(root.itertext())
    assert all(each in text for each in (MARKUP, r"\x1b[2J", r"\x01\x0b\x85]]>&#1;", r"\uffff\x00", "ATTACHMENT"))
    assert "[[ATTACHMENT" not in text
    assert root.find(".//img") is None

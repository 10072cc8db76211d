import json

import pytest

from ilinkcert.reports.words.rounding import duration, period
from samples.script import MONDAY_MORNING, Script
from samples.wire import SECOND
from tests.helpers.report_cases import FORMULA, HOSTILE_TEXTS, MARKUP, has_only_printable_lines, holed, hostile, trading


@pytest.fixture(scope="module")
def capture(tmp_path_factory):
    """ABC's orders are acknowledged after 1 to 10 ms. It then has a reject and a gap of two, and logs on anew."""
    script = Script()
    client = trading(script, orders=0)
    for wait in range(10):
        order = client.order()
        script.wait(wait / 1000)
        client.acked(order)
    script.wait(1)
    client.business_rejected(client.order().sent, 2)
    with client.withheld():
        client.filled(order, 1)
        client.filled(order, 1)
    client.exchange_sequence()
    client.recover(12, 2)
    client.logoff()
    client.logon()
    trading(script, orders=0, name="DEF", host="198.51.100.8")
    return script.write(tmp_path_factory.mktemp("sessions") / "run.pcap")


def test_json_gives_each_sessions_figures(cli, capture):
    first, second = json.loads(cli("sessions", capture, "--format", "json").stdout)["sessions"]
    expected = {
        "session": "ABC",
        "firm": "123",
        "clients": ["198.51.100.7"],
        "gateways": ["192.0.2.10:9000"],
        "connections": 2,
        "systems": [{"name": "Sample", "version": "1.0", "vendor": "ilinkcert"}],
        "rejects": {"BusinessReject521": 1},
        "gaps": 1,
        "messages_missed": 2,
        "peak_rate": 12,
        "acknowledged": 10,
        "latency_ns": {"p50": 5_000_000, "p90": 9_000_000, "p99": 10_000_000, "max": 10_000_000},
    }
    assert {key: first[key] for key in expected} == expected
    assert (len(first["uuids"]), first["sent"]["NewOrderSingle514"]) == (2, 11)
    assert (second["session"], second["latency_ns"]) == ("DEF", {})


def test_text_gives_the_same_figures_in_80_columns(cli, capture):
    run = cli("sessions", capture)
    lines = run.stdout.splitlines()
    assert (run.exit_code, run.stderr, lines[0]) == (0, "", "ABC/123@192.0.2.10")
    assert "  Latency:   p50 5 ms, p90 9 ms, p99 10 ms, max 10 ms (10 orders)" in lines
    assert "  Rejects:   1 BusinessReject521" in lines
    assert "        11         -  NewOrderSingle514" in lines
    assert lines[-1].startswith("2 sessions")
    assert max(map(len, lines)) <= 80


def test_one_session_can_be_chosen(cli, capture):
    text = cli("sessions", capture, "--session", "DEF").stdout
    assert "DEF/123" in text
    assert "ABC/123" not in text


def test_a_fault_of_the_capture_goes_to_standard_error(cli, tmp_path):
    run = cli("sessions", holed().write(tmp_path / "run.pcap"), "--format", "json")
    assert (run.exit_code, len(json.loads(run.stdout)["sessions"])) == (0, 1)
    assert run.stderr.startswith("capture-gap:")


def test_a_session_joined_in_mid_stream_is_named_by_its_addresses(cli, tmp_path):
    script = Script()
    trading(script)
    del script.packets[:7]
    text = cli("sessions", script.write(tmp_path / "run.pcap")).stdout
    assert text.startswith("198.51.100.7:40000 to 192.0.2.10:9000")
    assert "no Establish was seen" in text


def test_a_missing_capture_is_unusable_input(cli, tmp_path):
    run = cli("sessions", tmp_path / "absent.pcap")
    assert (run.exit_code, run.stdout) == (2, "")


def test_wire_text_stays_text(cli, tmp_path):
    capture = hostile().write(tmp_path / "run.pcap")
    text, data = (cli("sessions", capture, "--format", format).stdout for format in ("text", "json"))
    assert has_only_printable_lines(text + data)
    assert all(each in text for each in (MARKUP, FORMULA, r"\x1b[2J"))
    assert [each["systems"][0]["name"] for each in json.loads(data)["sessions"]] == list(HOSTILE_TEXTS)


@pytest.mark.parametrize(
    ("nanoseconds", "words"),
    [
        (0, "0 ns"),
        (-1500, "-1.5 us"),
        (999_999, "1,000 us"),
        (12_345_678, "12.3 ms"),
        (100 * SECOND, "1 min 40 s"),
        (90_000 * SECOND, "1 d 1 h"),
    ],
)
def test_durations_are_rounded_for_reading(nanoseconds, words):
    assert duration(nanoseconds) == words


def test_a_period_names_its_second_date_only_if_that_differs():
    assert period(MONDAY_MORNING, MONDAY_MORNING + SECOND) == "2026-03-02 14:00:00.000 to 14:00:01.000 UTC (1 s)"
    assert " to 2026-03-03 14:00" in period(MONDAY_MORNING, MONDAY_MORNING + 86_400 * SECOND)

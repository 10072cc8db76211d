"""`rehearse -- COMMAND`, with clients that behave and clients that do not."""

import json
import os
import signal
import socket
import stat
import sys
import textwrap

import pytest
from lxml import etree

from ilinkcert.api import InputError, audit, certify, extract, rehearse, render
from ilinkcert.gateway.core import Gateway
from ilinkcert.reports.words.wording import NOT_CME
from tests.helpers.support import SAMPLES, errors, outcome, write

from .rehearsals import SAMPLE_CLIENT, eventually, rehearsal, verdicts

LOGON, RESET, ORDERS = "cgw/beginning-of-week-logon", "cgw/reset-uuid", "cgw/outright-complete"
BOTH_FORMATS = '[interview]\norder_entry = true\nparty_details = ["pre-registered", "on-demand"]\n'


def python(body):
    """A client that has the sample's names, and `client`."""
    prelude = f"import sys; sys.path[:0] = [{str(SAMPLES)!r}]; from client import *; client = Client(Sockets())\n"
    return [sys.executable, "-c", prelude + textwrap.dedent(body)]


def shell(script, *arguments):
    return ["sh", "-c", script, "sh", *map(str, arguments)]


def is_alive(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True


def test_the_command_gets_its_test_and_addresses_once_for_each_format(tmp_path):
    script = 'echo $ILINKCERT_TEST $ILINKCERT_FORMAT $ILINKCERT_PRIMARY $ILINKCERT_BACKUP $ILINKCERT_SERVICE >> "$1"'
    profile = write(tmp_path / "firm.toml", BOTH_FORMATS)
    rehearse(shell(script, tmp_path / "seen"), tests=[ORDERS, RESET, ORDERS], profile=profile)
    runs = [line.split() for line in (tmp_path / "seen").read_text().splitlines()]
    assert [run[:2] for run in runs] == [[ORDERS, "pre-registered"], [ORDERS, "on-demand"], [RESET, "pre-registered"]]
    assert all(len(set(run[2:])) == 3 and all(each.startswith("127.") for each in run[2:]) for run in runs)


def test_a_profile_chooses_the_tests_and_a_waived_one_is_not_run(tmp_path):
    profile = write(tmp_path / "firm.toml", f'[interview]\n[waivers]\n"{RESET}" = "Agreed with CME"\n')
    result = rehearse(shell('echo $ILINKCERT_TEST >> "$1"; exit 127', tmp_path / "seen"), profile=profile)
    required = [test.id for test in result.tests if test.required]
    assert (tmp_path / "seen").read_text().split() == required
    assert (LOGON in required, RESET in required, ORDERS in required) == (True, False, False)
    assert (result.verdict, result.whole_suite) == ("incomplete", True)


MISBEHAVIOUR = {
    "cgw/primary-gateway-enforcement": ("sys.exit(127)", "not_exercised", "cannot play this test"),
    RESET: ("sys.exit(0)", "fail", "exited with status 0. It never connected."),
    "cgw/midweek-rebind": ("client.logon(); os.kill(os.getpid(), 9)", "fail", "was ended by SIGKILL"),
    "cgw/midweek-new-uuid": ("client.connect(); client.write(b'8=FIX.4.2' * 9)", "fail", "exited with status 0"),
    "cgw/key-rotation": ("client.connect()", "fail", "It connected, but sent no iLink 3 message."),
    ORDERS: ("client.logon(); client.place(); sys.exit(127)", "not_exercised", "cannot play this test"),
    LOGON: ("first_logon(client); client.logoff(); sys.exit(5)", "pass", "exited with status 5"),
}


def test_each_mishap_gives_its_test_a_clear_result_and_certify_agrees_later(tmp_path):
    plays = {id: play for id, (play, _, _) in MISBEHAVIOUR.items()}
    record = tmp_path / "run.pcap"
    result = rehearse(python(f"exec({plays!r}[os.environ['ILINKCERT_TEST']])"), tests=list(plays), record=record)
    assert (result.verdict, errors(result)) == ("fail", [])
    for id, (_, verdict, words) in MISBEHAVIOUR.items():
        test, later = outcome(result, id), certify(record, tests=id)
        assert (id, test.verdict, words in " ".join([test.reason, *test.notes])) == (id, verdict, True)
        assert outcome(later, id) == test
        assert later.verdict == {"not_exercised": "incomplete"}.get(verdict, verdict)


@pytest.mark.parametrize(
    ("command", "verdict"), [(shell("sleep 600"), "fail"), (python("client.logon(); time.sleep(600)"), "inconclusive")]
)
def test_a_client_that_hangs_is_stopped_and_not_blamed_for_the_cut(command, verdict):
    result = rehearse(command, tests=ORDERS, timeout=0.2 if verdict == "fail" else 3)
    assert (outcome(result, ORDERS).verdict, result.findings) == (verdict, [])
    assert "--timeout" in outcome(result, ORDERS).reason


def test_runs_are_judged_apart(tmp_path):
    """Each gateway is new, so the same UUID is no fault; and one run's traffic passes no other run's test."""
    play = """
        if 'week' in os.environ['ILINKCERT_TEST']:
            client.connect(); client.negotiate(UUID=7); client.establish()
            if 'logon' in os.environ['ILINKCERT_TEST']:
                client.heartbeat()
            client.logoff()
    """
    tests = [LOGON, "cgw/midweek-rebind"]
    result = rehearse(python(play), tests=tests, record=tmp_path / "run.pcap")
    assert ([outcome(result, id).verdict for id in tests], errors(result)) == (["pass", "fail"], [])
    assert outcome(certify(tmp_path / "run.pcap", tests=RESET), RESET).verdict == "not_exercised"
    assert errors(audit(tmp_path / "run.pcap")) == ["uuid-reused"]


def test_a_test_needs_every_format_that_the_profile_lists(tmp_path):
    profile, record = write(tmp_path / "firm.toml", BOTH_FORMATS), tmp_path / "run.pcap"
    command = shell('test $ILINKCERT_FORMAT = on-demand && exit 127; exec "$@"', *SAMPLE_CLIENT)
    test = outcome(rehearse(command, tests=ORDERS, profile=profile, record=record), ORDERS)
    assert (test.verdict, test.formats) == ("not_exercised", ["pre-registered"])
    assert test.reason.startswith("In the on-demand format")
    assert certify(record, tests=ORDERS, profile=profile).verdict == "incomplete"


def test_with_no_names_and_no_profile_the_tests_that_the_client_plays_count():
    command = shell("case $ILINKCERT_TEST in */modify-quote) exit 1;; esac; exit 127")
    result = rehearse(command, suite="mass-quote")
    assert {test.id: test.verdict for test in result.tests if test.required} == {"mass-quote/modify-quote": "fail"}


def test_gateways_that_share_an_address_are_told_apart():
    ports = dict.fromkeys(("listen", "backup", "service"), "localhost:0")
    result = rehearse(SAMPLE_CLIENT, tests=["cgw/failover-new-uuid", "cgw/primary-gateway-enforcement"], **ports)
    assert (result.verdict, result.findings) == ("pass", [])


OWN_TEST = """
title: An order is filled
steps:
  - {send: new-order, id: order, text: Send an order.}
  - {receive: fill, about: order, text: Receive its fill.}
"""


def test_a_firms_own_test_is_played_and_judged(tmp_path):
    write(tmp_path / "filled.yaml", OWN_TEST)
    client, record = python("client.logon(); client.report(FILL, client.place()); client.logoff()"), tmp_path / "a.pcap"
    assert rehearse(client, tests="own/filled", tests_dir=tmp_path, record=record).verdict == "pass"
    assert certify(record, tests_dir=tmp_path).verdict == "pass"
    with pytest.raises(InputError, match="give the --tests-dir"):
        certify(record)


def test_a_fault_of_the_gateway_is_not_the_clients(monkeypatch):
    monkeypatch.setattr(Gateway, "receive", lambda *arguments: 1 / 0)
    test = outcome(rehearse(SAMPLE_CLIENT, tests=LOGON), LOGON)
    assert (test.verdict, "ZeroDivisionError in the gateway" in test.reason) == ("inconclusive", True)


def test_the_reports_say_whose_gateway_it_is_and_the_recording_is_private(tmp_path):
    record, junit = tmp_path / "run.pcap", tmp_path / "junit.xml"
    record.touch(mode=0o644)
    command = shell('echo from the client; exec "$@"', *SAMPLE_CLIENT)
    with rehearsal(tmp_path, "--test", LOGON, "--record", record, "-o", "-", "-o", junit, "--", *command) as run:
        report = json.loads(run.process.communicate()[0])
    assert (run.process.returncode, verdicts(report), report["rehearsal"]) == (0, {LOGON: "pass"}, NOT_CME)
    assert "from the client" in run.terminal
    assert NOT_CME in etree.parse(junit).findtext("testsuite/system-out")
    assert stat.S_IMODE(record.stat().st_mode) == 0o600
    later = certify(record, tests=LOGON)
    assert json.loads(render(later, "json")) == report
    assert all("is not CME" in " ".join(render(later, format).split()) for format in ("text", "html"))
    assert certify([record, SAMPLES / "passing.pcap"]).rehearsal
    assert not certify(SAMPLES / "passing.pcap").rehearsal
    with pytest.raises(InputError, match="a rehearsal of the suite cgw, not msgw"):
        certify(record, suite="msgw")


FAMILY = """
    import signal, subprocess
    sleeper = ["sh", "-c", "trap '' TERM; echo $$ >> $0; exec sleep 600", sys.argv[1]]
    subprocess.Popen(sleeper)
    subprocess.run(["sh", "-c", '"$@" &', "sh", *sleeper], start_new_session=sys.platform == "linux")
    while not os.path.exists(sys.argv[1]) or len(open(sys.argv[1]).readlines()) < 2:
        time.sleep(0.01)
    print(os.getpid(), file=open(sys.argv[1], "a"), flush=True)
    time.sleep(float(sys.argv[2]))
"""


def test_no_process_outlasts_its_test(tmp_path):
    rehearse([*python(FAMILY), str(tmp_path / "pids"), "0"], tests=LOGON)
    assert [is_alive(int(pid)) for pid in (tmp_path / "pids").read_text().split()] == [False] * 3


@pytest.mark.parametrize(
    ("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, -signal.SIGTERM), (signal.SIGKILL, -signal.SIGKILL)]
)
def test_no_process_outlasts_a_signal(tmp_path, number, status):
    pids = tmp_path / "pids"
    with rehearsal(tmp_path, "--test", LOGON, "--test", RESET, "--", *python(FAMILY), pids, 600) as run:
        eventually(lambda: pids.exists() and len(pids.read_text().split()) == 3)
        ended, report = run.end(number)
    family = [int(pid) for pid in pids.read_text().split()]
    assert ended == status
    if number == signal.SIGKILL:
        eventually(lambda: not any(map(is_alive, family)))
        return
    assert not any(map(is_alive, family))
    assert verdicts(report) == {LOGON: "not_exercised", RESET: "not_exercised"}
    assert list(tmp_path.glob("ilinkcert-*")) == []


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--", "no-such-client"], "no-such-client: no such program"),
        (["--", SAMPLES / "instruments.csv"], "it is not executable"),
        (["./my-client"], "put the client's command after --"),
        (["--"], "give the client's command after --"),
        (["--test", "cgw/reset-uid", "--", "true"], "did you mean 'cgw/reset-uuid'"),
        (["--listen", "127.0.0.1", "--", "true"], "--listen '127.0.0.1': expected an IP address and a port"),
        (["--backup", "localhost:70000", "--", "true"], "--backup 'localhost:70000': expected"),
        (["--timeout", "0", "--", "true"], "above 0"),
        (["--timeout", "nan", "--", "true"], "above 0"),
        (["--profile", "firm.toml", "--party-details", "on-demand", "--", "true"], "pre-registered, not on-demand"),
        (["--record", "-", "--", "true"], "--record needs a file"),
        (["--record", os.devnull, "--", "true"], "must be a regular file"),
        (["--record", "none/run.pcap", "--", "true"], "its folder does not exist"),
        (["--record", "a.json", "-o", "a.json", "--", "true"], "both the recording and a report"),
        (["--record", "real.pcap", "--", "true"], "not an earlier recording"),
    ],
)
def test_a_slip_gets_a_message(cli, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "firm.toml", '[interview]\nparty_details = ["pre-registered"]\n')
    (tmp_path / "real.pcap").write_bytes(capture := (SAMPLES / "passing.pcap").read_bytes())
    ended = cli("rehearse", *arguments)
    assert (ended.exit_code, words in ended.stderr) == (2, True), ended.stderr
    assert (tmp_path / "real.pcap").read_bytes() == capture


def test_a_port_in_use_is_named_and_the_last_recording_is_kept(cli, tmp_path):
    arguments = "--test", LOGON, "--record", tmp_path / "run.pcap", "--", "true"
    assert [cli("rehearse", *arguments).exit_code for _ in range(2)] == [1, 1]
    before = (tmp_path / "run.pcap").read_bytes()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        ended = cli("rehearse", "--backup", address, *arguments)
    assert (ended.exit_code, f"cannot listen on {address}" in ended.stderr, "--backup" in ended.stderr) == (
        2,
        True,
        True,
    )
    assert (tmp_path / "run.pcap").read_bytes() == before


def test_a_script_that_names_no_interpreter_is_wrong_usage(cli, tmp_path):
    (script := tmp_path / "client").write_text("echo hello\n")
    script.chmod(0o755)
    done = cli("rehearse", "--test", RESET, "--", script)
    assert (done.exit_code, "it has no #! line" in done.stderr) == (2, True)


def test_an_attempt_is_extracted_without_the_other_runs_of_a_recording(cli, tmp_path):
    answers = '[interview]\norder_entry = true\nparty_details = ["pre-registered", "on-demand"]\n'
    profile, recording, test = write(tmp_path / "firm.toml", answers), tmp_path / "run.pcap", "cgw/outright-complete"
    client = sys.executable, SAMPLES / "client.py"
    assert cli("rehearse", "--profile", profile, "--test", test, "--record", recording, "--", *client).exit_code == 0
    written = extract(recording, tmp_path / "attempt.pcap", attempt=test, profile=profile)
    assert written.connections == 1

"""A pipe that stays open. No test times anything: output that was held back would never come."""

import json
import os
import random
import signal
import subprocess
import sys
import threading
import time
from itertools import pairwise

import pytest

from ilinkcert.analyzer.capture import live
from ilinkcert.api import audit, read_messages
from samples.script import Script
from samples.wire import PCAP_HEADER, pcap_record
from tests.helpers.support import SAMPLES

PASSING, FAILING = SAMPLES / "passing.pcap", SAMPLES / "failing.pcap"


@pytest.fixture
def start():
    """Runs the command with a capture on an open pipe, and kills it if it hangs."""
    running = []

    def run(capture, *arguments, **environment):
        process = subprocess.Popen(
            [sys.executable, "-c", "from ilinkcert.cli.main import main; main()", *map(str, arguments)],
            **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE),
            env=os.environ | environment,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        running.append((process, threading.Timer(60, process.kill)))
        running[-1][1].start()
        process.stdin.write(capture.read_bytes())
        process.stdin.flush()
        return process

    yield run
    for process, timer in running:
        timer.cancel()
        with process:
            process.kill()


def await_line(stream, text):
    assert any(text.encode() in line for line in stream)


def await_file(folder, pattern):
    deadline = time.monotonic() + 60
    while not any(path.stat().st_size for path in folder.rglob(pattern) if path.is_file()):
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize("format", ["text", "jsonl", "csv"])
def test_decode_prints_everything_while_the_pipe_is_open(format, start, cli):
    expected = cli("decode", "-", "--format", format, input=PASSING.read_bytes()).stdout_bytes
    process = start(PASSING, "decode", "-", "--format", format)
    assert process.stdout.read(len(expected)) == expected != b""
    assert (process.communicate(), process.returncode) == ((b"", b""), 0)


def test_audit_shows_findings_as_they_come_and_reports_on_ctrl_c(start, report, tmp_path):
    process = start(FAILING, "audit", "-", "-o", tmp_path / "r.json")
    await_line(process.stderr, "error: uuid-reused in ABC/123")
    process.send_signal(signal.SIGINT)
    assert process.wait() == 1
    written, whole = json.loads((tmp_path / "r.json").read_text()), report("audit", FAILING)
    assert [each["message"] for each in written["findings"]] == [each["message"] for each in whole["findings"]]
    assert written["capture"]["messages"] == whole["capture"]["messages"]
    assert [note["kind"] for note in written["notes"]] == ["interrupted"]


@pytest.mark.parametrize(("number", "status", "kept"), [(signal.SIGINT, 130, ["m.csv"]), (signal.SIGTERM, -15, [])])
def test_a_signal_leaves_a_whole_file_or_none(number, status, kept, start, tmp_path):
    process = start(PASSING, "decode", "-", "-o", tmp_path / "m.csv")
    await_file(tmp_path, "*.part")
    process.send_signal(number)
    assert (process.wait(), os.listdir(tmp_path)) == (status, kept)


def test_sigterm_removes_the_copy_of_a_pipe(start, tmp_path):
    (tmp_path / "long").write_bytes(PASSING.read_bytes() * 100)
    process = start(tmp_path / "long", "extract", "-", "-o", tmp_path / "x.pcap", TMPDIR=str(tmp_path))
    await_file(tmp_path, "pipe")
    process.terminate()
    assert (process.wait(), os.listdir(tmp_path)) == (-15, ["long"])


@pytest.fixture
def dribbled(tmp_path, monkeypatch):
    """A named pipe that falls quiet after each piece."""
    monkeypatch.setattr(live, "QUIET_SECONDS", 0.001)
    monkeypatch.setattr(live, "_POLL_SECONDS", 0.001)

    def pipe(pieces):
        def write():
            with open(path, "wb", buffering=0) as file:
                for piece in pieces:
                    file.write(piece)
                    time.sleep(0.008)

        os.mkfifo(path := tmp_path / f"pipe{len(os.listdir(tmp_path))}")
        threading.Thread(target=write, daemon=True).start()
        return path

    return pipe


def seen(capture):
    notes = []
    return [(each.frame, each.session, each.raw) for each in read_messages(capture, notes=notes)], len(notes)


def test_pauses_anywhere_change_nothing(dribbled):
    data = FAILING.read_bytes()
    cuts = [0, 1, 3, *sorted(random.Random(1).sample(range(4, len(data)), 50)), len(data)]
    pieces = [data[start:end] for start, end in pairwise(cuts)]
    assert seen(dribbled(pieces)) == seen(FAILING)
    announced = []
    result = audit(dribbled(pieces), on_finding=announced.append)
    assert [each.message for each in result.findings] == [each.message for each in audit(FAILING).findings]
    assert {each.message for each in announced} == {each.message for each in result.findings}


@pytest.mark.parametrize("comes_late", [True, False], ids=["retransmitted", "lost"])
def test_missing_bytes_are_waited_for(comes_late, dribbled, tmp_path):
    script = Script()
    client = script.session()
    client.logon()
    first, *_ = [client.order() for _ in range(3)]
    missing = script.packets.pop(first.sent.frame - 1)
    script.packets += [missing._replace(time_ns=script.now + 200_000_000)] * comes_late
    pieces = [PCAP_HEADER, *(pcap_record(each.time_ns, each.ethernet()) for each in script.packets)]
    messages, notes = seen(dribbled(pieces))
    assert (len(messages), notes) == ((7, 0) if comes_late else (6, 1))
    assert (messages, notes) == seen(script.write(tmp_path / "whole.pcap"))

"""A right client passes over real sockets, whichever moves its test needs of the exchange."""

import shutil
import subprocess
import sys

import pytest

from ilinkcert.api import certify, rehearse
from samples.client import KEYS
from tests.helpers.support import ROOT, outcome, write_keys

from .bench import write_profile
from .rehearsals import SAMPLE_CLIENT

MOVES = {
    "primary-gateway-enforcement": "a logon refused at the wrong gateway",
    "beginning-of-week-gt-orders": "a new week",
    "key-rotation": "logons with two keys",
    "reset-uuid": "an Establish terminated",
    "keepalive-lapse": "silence",
    "midweek-new-uuid": "a fill while the client is away",
    "gap-over-2500": "a gap above the limit",
    "multiple-gaps": "a hole in a replay",
    "realtime-during-resend": "live messages within a replay",
    "bidirectional-resend": "NotApplied",
    "bidirectional-gap-fill-quotes": "NotApplied for quotes",
    "failover-rebind": "a failover",
    "failover-new-uuid-quotes": "a failover to a new UUID",
    "outright-complete": "a fill, a correction, a bust and an elimination",
    "spread-complete": "leg fills",
    "stop-limit-order": "a stop that triggers",
    "processing-rejects": "rejects",
    "unsolicited-quote-cancel": "quotes cancelled unasked",
    "mass-quote-protection": "protection",
    "committed-cross": "a cross",
    "uds-combo": "a UDS",
    "party-pre-registration": "the Service Gateway",
    "mass-status-group": "status reports",
    "cob-order-cancel": "two sessions",
}
TESTS = [f"cgw/{name}" for name in MOVES]
SEED = 3
FAULTY_OR_MARK = "syslog || _ws.malformed || _ws.expert.severity == error || tcp.analysis.flags"


def test_every_kind_of_move_passes_and_certify_agrees_later(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    recording, client = tmp_path / "run.pcap", [sys.executable, "-m", "tests.gateway.right", str(SEED)]
    files = {"profile": write_profile(tmp_path, TESTS[0], "pre-registered")}
    files["keys"] = write_keys(tmp_path / "keys.toml", KEYS)
    result = rehearse(client, tests=TESTS, seed=SEED, record=recording, **files)
    assert {id: outcome(result, id).reason for id in TESTS if outcome(result, id).verdict != "pass"} == {}
    assert (result.verdict, result.notes) == ("pass", [])
    for id in TESTS:
        later = certify(recording, tests=id, **files)
        assert (later.verdict, outcome(later, id)) == ("pass", outcome(result, id))


@pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")
def test_wireshark_finds_no_fault_in_the_recording(tmp_path):
    tests = ["cgw/gap-over-2500", "cgw/failover-rebind"]
    assert rehearse(SAMPLE_CLIENT, tests=tests, seed=SEED, record=tmp_path / "run.pcap").verdict == "pass"
    checks = [word for layer in ("ip", "tcp", "udp") for word in ("-o", f"{layer}.check_checksum:TRUE")]
    fields = [word for name in ("_ws.expert.message", "syslog.msg") for word in ("-e", name)]
    command = ["tshark", "-n", "-r", tmp_path / "run.pcap", *checks, "-T", "fields", *fields]
    shown = subprocess.run([*command, "-Y", FAULTY_OR_MARK], capture_output=True, text=True, check=True).stdout
    assert [line.split()[:2] for line in shown.splitlines()] == [
        ["ilinkcert:", word] for word in ("rehearsal", "planned", "planned", "run", "exited", "run", "exited")
    ]

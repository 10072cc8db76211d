"""The sample client: its plays as they stand, and the program."""

import os
import socket
import subprocess
import sys

import pytest

from samples.client import PLAYS, Client

from ..helpers.support import SAMPLES, outcome
from .bench import Bench, write_profile

WITHOUT_SCAPY = "import runpy, sys; sys.modules['scapy'] = None; runpy.run_path(sys.argv[1], run_name='__main__')"


def run(**variables):
    environment = os.environ | {f"ILINKCERT_{name}": value for name, value in variables.items()}
    command = [sys.executable, "-c", WITHOUT_SCAPY, SAMPLES / "client.py"]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize("format", ["pre-registered", "on-demand"])
@pytest.mark.parametrize("name", PLAYS)
def test_each_play_passes_its_test(name, format, tmp_path):
    bench, id, profile = Bench(), f"cgw/{name}", write_profile(tmp_path, "cgw", format)
    bench.start(id, format, profile)
    PLAYS[name](client := Client(bench, on_demand=format == "on-demand"))
    client.logoff()
    result = bench.judge(tmp_path, profile=profile, tests=id)
    assert (outcome(result, id).verdict, result.findings) == ("pass", [])


@pytest.mark.parametrize("test", ["cgw/stop-order", "own/reset-uuid"])
def test_it_declines_a_test_that_it_cannot_play(test):
    assert run(TEST=test).returncode == 127


def test_it_says_how_to_run_it():
    ended = run()
    assert (ended.returncode, "ilinkcert rehearse --test" in ended.stderr) == (1, True)


def test_it_gives_up_in_one_line_when_no_gateway_listens():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        ended = run(TEST="cgw/reset-uuid", PRIMARY=address, BACKUP=address)
    assert (ended.returncode, ended.stderr) == (1, "sample client: no gateway accepts the logon\n")

"""No command destroys a capture, an input or a read-only file, or finds out only after the run that it cannot write."""

import gzip
import os
import shutil

import pytest

from ilinkcert.api import read_messages
from tests.helpers.support import SAMPLES, write, write_keys

PASSING = SAMPLES / "passing.pcap"
COMMANDS = {
    "certify": ["--format", "json"],
    "audit": ["--format", "html"],
    "decode": ["--format", "csv"],
    "extract": [],
}
every_command = pytest.mark.parametrize("command", COMMANDS)


@pytest.fixture
def refusal(cli):
    def run(command, output, *arguments):
        before = output.read_bytes() if os.path.isfile(output) else None
        result = cli(command, *COMMANDS[command], "-o", output, *arguments)
        assert (result.exit_code, output.read_bytes() if os.path.isfile(output) else None) == (2, before)
        return result.stderr

    return run


@every_command
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_glob_after_the_option_destroys_no_capture(command, pack, refusal, tmp_path):
    (tmp_path / "a").write_bytes(pack(PASSING.read_bytes()))
    assert ("--force" if command == "extract" else "it is a capture") in refusal(command, tmp_path / "a", PASSING)


@every_command
def test_an_output_is_checked_before_any_capture_is_opened(command, refusal, tmp_path):
    write(tmp_path / "kept", "").chmod(0o444)
    (tmp_path / "closed").mkdir(0o555)
    causes = {"kept": "it is read-only", "closed/new": "folder is read-only", "no/new": "folder does not exist"}
    for name, cause in (causes | {"closed": "it is a folder", "n" * 300: "too long"}).items():
        assert cause in refusal(command, tmp_path / name, "absent.pcap")
    assert sorted(os.listdir(tmp_path)) == ["closed", "kept"]


def test_extract_replaces_its_own_and_with_force_any_but_an_input_or_a_read_only_file(cli, refusal, tmp_path):
    out, keys = tmp_path / "out.pcap", write_keys(tmp_path / "keys.toml")
    shutil.copyfile(SAMPLES / "failing.pcap", out)
    assert "one of the inputs" in refusal("extract", out, tmp_path, "--force")
    assert "one of the inputs" in refusal("extract", keys, PASSING, "--keys", keys, "--force")
    assert "--force" in refusal("extract", keys, PASSING)
    assert cli("extract", PASSING, "-o", out, "--force", "--until", "2026-03-02T14:00:00.005").exit_code == 0
    assert cli("extract", PASSING, "-o", out).exit_code == 0
    assert len(list(read_messages(out))) == len(list(read_messages(PASSING)))
    out.chmod(0o444)
    assert "read-only" in refusal("extract", out, PASSING, "--force")


@every_command
def test_an_earlier_result_is_replaced_and_keeps_its_mode(command, cli, tmp_path):
    out = write(tmp_path / "out", "")
    out.chmod(0o600)
    assert [cli(command, *COMMANDS[command], "-o", out, PASSING).exit_code for _ in range(2)] == [0, 0]
    assert (out.stat().st_size > 0, out.stat().st_mode & 0o777, os.listdir(tmp_path)) == (True, 0o600, ["out"])

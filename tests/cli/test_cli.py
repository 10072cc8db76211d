"""The commands, their exit statuses and their manners."""

import json
import os
import pty
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from ilinkcert.analyzer.notes import NOTE_KINDS
from ilinkcert.reports.reference.pages import pages
from ilinkcert.reports.version import VERSION
from ilinkcert.rules.matcher.suite import SUITE_NAMES, all_test_ids, load_suite
from ilinkcert.rules.registry import RULES
from tests.helpers.support import ROOT, SAMPLES, SHARED, needs_shared, write

PASSING, FAILING = SAMPLES / "passing.pcap", SAMPLES / "failing.pcap"
COMMAND = str(Path(sys.executable).with_name("ilinkcert"))


def on_a_terminal(*arguments, typed="", cwd=None, **environment):
    ours, theirs = pty.openpty()
    env = {name: value for name, value in os.environ.items() if name != "NO_COLOR"} | {"TERM": "xterm"} | environment
    with subprocess.Popen(list(map(str, arguments)), stdin=theirs, stdout=theirs, stderr=theirs, env=env, cwd=cwd):
        os.close(theirs)
        os.write(ours, typed.encode())
        output = b""
        try:
            while chunk := os.read(ours, 65536):
                output += chunk
        except OSError:
            pass
    os.close(ours)
    return output.decode()


@pytest.mark.parametrize(("name", "status"), [("passing", 0), ("failing", 1), ("incomplete", 3)])
def test_the_exit_status_and_the_first_word_are_the_verdict(name, status, cli):
    result = cli("audit", SAMPLES / f"{name}.pcap")
    assert (result.exit_code, result.stderr) == (status, "")
    assert result.stdout.split()[0] == name.upper().removesuffix("ING")


def test_a_failure_says_what_where_and_what_to_change_within_80_columns(cli, monkeypatch):
    monkeypatch.chdir(SAMPLES)
    text = cli("certify", "failing.pcap", "--verbose").stdout
    for part in ("Expected: a new UUID", "negotiated again", "frame 31 (Negotiate500", "Change:   To resume a UUID"):
        assert part in text
    assert max(map(len, text.splitlines())) <= 80


def test_the_same_input_gives_the_same_bytes():
    command = [COMMAND, "certify", FAILING, "--format", "json"]
    runs = [subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12"]
    assert runs[0].stdout == runs[1].stdout
    assert json.loads(runs[0].stdout)["verdict"] == "fail"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["certify", "absent.pcap"], "absent.pcap: no such file or folder"),
        (["certify", SAMPLES / "instruments.csv"], "instruments.csv: it is not a pcap or pcapng capture"),
        (["certify", PASSING, "--test", "cgw/reset-uid"], "did you mean 'cgw/reset-uuid'?"),
        (["certify", PASSING, "--test", "cgw/reset-uuid", "--suite", "brokertec"], "one run judges one suite"),
        (
            ["certify", PASSING, "--suite", "brokertec", "--profile", SAMPLES / "cgw-profile.toml"],
            "is for the suite cgw",
        ),
        (["certify", PASSING, "--profile", "absent.toml"], "absent.toml: No such file"),
        (["audit", PASSING, "--since", "noon"], "'noon' is not a time"),
        (["audit", PASSING, "--session", "XYZ"], "the capture has ABC/123@192.0.2.10"),
        (["audit", PASSING, "--output", "absent/report.json"], "its folder does not exist"),
        (["audit", PASSING, "--output", "report.doc"], "give --format"),
        (["explain", "uuid-reuse"], "did you mean 'uuid-reused'?"),
        (["explain", "unknown_key"], "did you mean 'unknown-key'?"),
        (["list", "--since", "2026-03-02"], "--since needs a capture"),
        (["list", PASSING, "--rules"], "--rules takes no capture"),
        (["list", SAMPLES / "cgw-profile.toml"], "it is not a pcap"),
        (["certfy"], "did you mean 'certify'?"),
    ],
)
def test_wrong_usage_gets_a_message_and_status_2(arguments, message, cli):
    result = cli(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_one_pass_writes_several_reports_by_suffix(cli, tmp_path):
    paths = [tmp_path / f"report.{suffix}" for suffix in ("json", "html", "xml", "txt")]
    result = cli("certify", FAILING, *(part for path in paths for part in ("--output", path)))
    assert (result.exit_code, result.stdout) == (1, "")
    assert [path.read_text().lower()[:5] for path in paths] == ['{\n "f', "<!doc", "<?xml", "fail "]
    assert sorted(tmp_path.iterdir()) == sorted(paths)


@pytest.mark.parametrize("route", ["named", "in a folder", "by a link", "the profile"])
def test_an_input_is_never_overwritten(route, cli, tmp_path):
    capture, profile = Path(shutil.copy(PASSING, tmp_path)), write(tmp_path / "profile.toml", "suite = 'cgw'")
    (tmp_path / "link").symlink_to(capture)
    target = {"by a link": tmp_path / "link", "the profile": profile}.get(route, capture)
    source = tmp_path if route == "in a folder" else capture
    result = cli("audit", source, "--profile", profile, "--format", "json", "--output", target)
    assert (result.exit_code, "one of the inputs" in result.stderr) == (2, True)
    assert (capture.read_bytes(), profile.read_text()) == (PASSING.read_bytes(), "suite = 'cgw'")


def test_a_failed_write_leaves_the_old_report_and_nothing_else(cli, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    old = write(tmp_path / "report.json", "old")
    result = cli("audit", PASSING, "--output", old)
    assert (result.exit_code, "No space left" in result.stderr) == (2, True)
    assert (list(tmp_path.iterdir()), old.read_text()) == ([old], "old")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="this system has no /dev/full")
def test_a_full_standard_output_ends_cleanly():
    with open("/dev/full", "w") as full:
        done = subprocess.run([COMMAND, "audit", PASSING], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "ilinkcert: standard output: No space left on device\n")


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([COMMAND, "decode", PASSING], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_ctrl_c_ends_cleanly_and_writes_nothing(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    command = [COMMAND, "audit", pipe, "--output", tmp_path / "report.json"]
    heed = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **heed) as process, open(pipe, "wb"):
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (130, "ilinkcert: interrupted\n")
    assert list(tmp_path.iterdir()) == [pipe]


def test_colour_is_for_terminals_and_heeds_no_color(cli):
    assert "\x1b[31mFAIL" in on_a_terminal(COMMAND, "audit", FAILING)
    assert "\x1b" not in on_a_terminal(COMMAND, "audit", FAILING, NO_COLOR="1") + cli("audit", FAILING).stdout


def test_a_long_read_shows_progress_only_on_a_terminal():
    impatient = "from ilinkcert.cli import main, screen; screen._QUIET_SECONDS = -1; main.main()"
    command = [sys.executable, "-c", impatient, "audit", PASSING]
    assert "Reading" in on_a_terminal(*command)
    assert subprocess.run(command, capture_output=True).stderr == b""


@pytest.mark.parametrize("arguments", [["--help"], ["certify", PASSING], ["audit", PASSING], ["decode", PASSING]])
def test_small_work_imports_no_heavy_library(arguments):
    done = subprocess.run([sys.executable, "-X", "importtime", COMMAND, *arguments], capture_output=True, text=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"pandas", "pyarrow", "jinja2", "rich", "dpkt", "scapy", "distributed"}


def test_version_and_examples(cli):
    assert VERSION in cli("--version").stdout
    for command in ("certify", "audit", "decode", "sessions", "extract", "list", "explain", "init"):
        assert f"  ilinkcert {command}" in cli(command, "--help").stdout


def test_the_shell_completes_ids():
    env = {"_ILINKCERT_COMPLETE": "bash_complete", "COMP_WORDS": "ilinkcert explain cgw/reset", "COMP_CWORD": "2"}
    assert subprocess.check_output([COMMAND], env=os.environ | env, text=True) == "plain,cgw/reset-uuid\n"


def test_list_shows_every_test_and_explain_every_id(cli):
    assert [line.split()[0] for line in cli("list").stdout.splitlines()] == all_test_ids()
    assert len(all_test_ids()) == 266
    assert [line.split()[0] for line in cli("list", "--rules").stdout.splitlines()] == list(RULES)
    assert all(cli("explain", id).stdout.startswith(id) for id in (*RULES, *NOTE_KINDS, *all_test_ids()))
    assert not RULES.keys() & NOTE_KINDS.keys()
    assert "--keys" in cli("explain", "unknown-key").stdout
    assert all(rule.what and rule.why and rule.fix and rule.source for rule in RULES.values())


@needs_shared
def test_ids_titles_and_layers_are_the_catalogues():
    from ilinkcert.rules.matcher.definition import every_test

    rows = [tuple(line.split("\t")[:3]) for line in (SHARED / "catalogue.tsv").read_text().splitlines()[1:]]
    assert [(test.id, test.layer, test.title) for test in every_test() if test.suite.name != "msgw"] == rows


@pytest.mark.parametrize("suite", SUITE_NAMES)
def test_without_a_terminal_init_prints_a_profile_with_every_question(suite, cli, tmp_path):
    text = cli("init", "--suite", suite).stdout
    assert all(f"\n{key} = " in text for key in load_suite(suite).questions)
    examples = text[: text.index("# A SenderID")] + "\n".join(
        line[2:] for line in text[text.index("# A SenderID") :].splitlines() if "=" in line or "[" in line
    )
    checklist = cli("list", "--profile", write(tmp_path / "profile.toml", examples))
    assert (checklist.exit_code, f"[ ] {suite}/" in checklist.stdout) == (0, True)


def test_on_a_terminal_init_asks_and_the_checklist_follows_the_answers(cli, tmp_path):
    typed = "mass-quote\n\nexecutoin\nexecution\ngroup\nats, manual\non-demand\n"
    assert "did you mean 'execution'?" in on_a_terminal(COMMAND, "init", typed=typed, cwd=tmp_path)
    checklist = cli("list", "--profile", tmp_path / "profile.toml").stdout
    assert "requires 8 of the 13 tests" in " ".join(checklist.split())
    assert "[ ] mass-quote/protection-execution (on-demand)" in checklist
    assert "exists already" in on_a_terminal(COMMAND, "init", cwd=tmp_path)


def test_the_reference_pages_are_current():
    assert {path.name: path.read_text() for path in (ROOT / "docs" / "reference").iterdir()} == pages(), "run make docs"

"""`init` on a terminal."""

import fcntl
import os
import pty
import signal
import subprocess
import termios
import tomllib
from contextlib import suppress

import pytest

from .test_cli import COMMAND

CTRL_C, CTRL_D = "\x03", "\x04"


def take_the_terminal():
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    fcntl.ioctl(0, termios.TIOCSCTTY, 0)


def has_ended(process):
    with suppress(subprocess.TimeoutExpired):
        process.wait(2)
    return process.returncode is not None


def interview(folder, *arguments, **replies):
    """Each reply goes to the next question that holds its name's words. Other questions get Enter."""
    ours, theirs = pty.openpty()
    waiting = [(name.rstrip("_").replace("_", " "), typed) for name, typed in replies.items()]
    options = {"stdin": theirs, "stdout": theirs, "stderr": theirs, "start_new_session": True}
    screen = prompt = ""
    with subprocess.Popen(
        [COMMAND, "init", *arguments], cwd=folder, preexec_fn=take_the_terminal, **options
    ) as process:
        os.close(theirs)
        try:
            while text := os.read(ours, 65536).decode():
                screen, prompt = screen + text, prompt + text
                if prompt.endswith("]: "):
                    typed = waiting.pop(0)[1] if waiting and waiting[0][0] in prompt else ""
                    os.write(ours, (typed if typed in (CTRL_C, CTRL_D) else typed + "\n").encode())
                    prompt = ""
                    # Python misses a signal that comes between its prompt and its read, until the read returns.
                    if typed == CTRL_C and not has_ended(process):
                        os.write(ours, b"\n")
        except OSError:
            pass
    os.close(ours)
    assert waiting == [], screen
    return process.returncode, screen


def answers(folder):
    return tomllib.loads((folder / "profile.toml").read_text())["interview"]


def test_all_takes_every_choice_unless_it_is_one_of_them(tmp_path):
    replies = {"reconnect": "ALL", "enter_orders": "y", "mass_quotes": "y", "cancel_quotes": "all"}
    status, screen = interview(tmp_path, **replies, many_orders="y", does_it_ask="every")
    given = answers(tmp_path)
    assert (status, given["midweek_connections"], given["quote_cancels"]) == (0, ["same-uuid", "new-uuid"], ["all"])
    assert given["mass_status_scopes"] == ["segment", "group", "instrument", "all"]
    assert "Warning" in screen and "in order_qualifiers" in screen
    assert max(map(len, screen.splitlines())) <= 80


def test_going_back_changes_an_answer_and_drops_what_followed_from_it(tmp_path):
    replies = {
        "reconnect": "back",
        "Which_suite": "brokertec",
        "enter_orders": "y",
        "mass_quotes": "y",
        "trade_spreads": "y",
    }
    replies |= {"qualifiers": "back", "trade_spreads_": "back", "mass_quotes_": "b", "enter_orders_": "n"}
    interview(tmp_path, **replies)
    given = answers(tmp_path)
    assert (given["order_entry"], given["mass_quote"], given["spreads"], given["bilateral"]) == (
        False,
        True,
        False,
        False,
    )


@pytest.mark.parametrize(("quotes", "asked"), [("y", True), ("n", False)])
def test_a_question_that_an_earlier_answer_rules_out_is_skipped(quotes, asked, tmp_path):
    _, screen = interview(tmp_path, "--suite", "cgw", mass_quotes=quotes)
    assert ("does it cancel quotes?" in screen, "neither order_entry" not in screen) == (asked, asked)
    assert ("Which order types" in screen, "fault tolerance" in screen) == (False, True)


@pytest.mark.parametrize("key", [CTRL_C, CTRL_D])
def test_an_interrupted_interview_is_kept_and_carried_on(key, tmp_path):
    status, screen = interview(tmp_path, "--suite", "mass-quote", products="fx", protections="", cancel_quotes=key)
    assert (status, answers(tmp_path)) == (130, {"products": ["fx"], "protections": []})
    assert "ilinkcert init --output profile.toml" in screen
    status, screen = interview(tmp_path, cancel_quotes="group")
    assert (status, "protections" in screen) == (0, False)
    assert (answers(tmp_path)["products"], answers(tmp_path)["quote_cancels"]) == (["fx"], ["group"])
    assert "exists already" in interview(tmp_path)[1]


def test_carrying_on_never_loses_an_edit_and_no_answer_leaves_no_file(tmp_path):
    assert (interview(tmp_path, reconnect=CTRL_C)[0], list(tmp_path.iterdir())) == (130, [])
    interview(tmp_path, "--suite", "mass-quote", protections=CTRL_C)
    path = tmp_path / "profile.toml"
    path.write_text(edited := path.read_text() + "[timers]\ntolerance_ms = 9\n")
    assert (interview(tmp_path)[0], path.read_text()) == (2, edited)

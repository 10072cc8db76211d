"""`ilinkcert rehearse` as a process of its own, on free loopback ports."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from http.client import HTTPConnection
from urllib.parse import urlsplit

from tests.helpers.support import ROOT, SAMPLES

SAMPLE_CLIENT = [sys.executable, SAMPLES / "client.py"]
PATIENCE_SECONDS = 60


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


def verdicts(report):
    return {test["id"]: test["verdict"] for test in report["tests"] if test["required"]}


class Rehearsal:
    def __init__(self, process, terminal):
        self.process, self._terminal = process, terminal

    @property
    def terminal(self):
        return self._terminal.read_text()

    def says(self, words):
        eventually(lambda: words in self.terminal or self.process.poll() is not None)
        return words in self.terminal

    def printed(self, label):
        assert self.says("Ctrl-C"), self.terminal
        return next(line.split()[1] for line in self.terminal.splitlines() if line.startswith(f"{label}:"))

    @property
    def variables(self):
        return {f"ILINKCERT_{role.upper()}": self.printed(role) for role in ("Primary", "Backup", "Service")}

    def ask(self, path, method="GET", **headers):
        """The status, and the body as text."""
        connection = HTTPConnection(urlsplit(self.printed("Page")).netloc, timeout=PATIENCE_SECONDS)
        connection.request(method, path, headers=headers)
        with connection.getresponse() as response:
            answer = response.status, response.read().decode()
        connection.close()
        return answer

    def api(self, path, method="GET"):
        status, body = self.ask(f"/api/{path}", method)
        assert status == 200, body
        return json.loads(body)

    def end(self, number=signal.SIGINT):
        """The exit status and the JSON report."""
        self.process.send_signal(number)
        output = self.process.communicate(timeout=PATIENCE_SECONDS)[0]
        assert "Traceback" not in self.terminal, self.terminal
        return self.process.returncode, output and json.loads(output)


@contextmanager
def rehearsal(folder, *arguments, prelude="pass"):
    program = [sys.executable, "-c", f"{prelude}; from ilinkcert.cli.main import main; main()", "rehearse"]
    free = [] if "--" in arguments else ["--listen", "127.0.0.1:0", "--control", "127.0.0.1:0"]
    command, terminal = [*program, "--format", "json", *free, *map(str, arguments)], folder / "terminal.txt"
    environment = os.environ | {"TMPDIR": str(folder)}
    with (
        terminal.open("w") as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, cwd=ROOT, env=environment) as process,
    ):
        try:
            yield Rehearsal(process, terminal)
        finally:
            process.kill()

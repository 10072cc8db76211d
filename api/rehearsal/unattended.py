"""For CI: the client's command is run once for each test and format, each time against a new gateway."""

import asyncio
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from ...reports.words.wording import VERDICT_WORDS
from ...rules.matcher.definition import Test
from ...sbe.inputs import InputError
from .addresses import listeners
from .marks import Event
from .sockets import Exchange
from .stage import Stage

USUAL_TIMEOUT = 180
"""Three of the longest keep-alive intervals."""
_DRAIN_SECONDS = 1
_WARDEN = str(Path(__file__).with_name("warden.py"))


@contextmanager
def _running(command: Sequence[str], variables: dict[str, str]) -> Iterator[Callable[[], bytes]]:
    """Gives a way to wait for the warden's word on how the command ended. Afterwards no process of it is left."""
    program, pipe = [sys.executable, "-I", "-S", _WARDEN, *command], subprocess.PIPE
    with subprocess.Popen(
        program, stdin=pipe, stdout=pipe, env=os.environ | variables, start_new_session=True
    ) as warden:
        assert warden.stdin and warden.stdout
        try:
            yield warden.stdout.readline
        finally:
            warden.stdin.close()
            warden.wait()


async def _drained(exchange: Exchange) -> None:
    """The client is gone, but its last bytes, or even its connection, may be waiting."""
    with suppress(TimeoutError):
        async with asyncio.timeout(_DRAIN_SECONDS):
            calm = 0
            while calm < 5:
                await asyncio.sleep(0.001)
                calm = 0 if exchange.connections else calm + 1


async def _run(stage: Stage, exchange: Exchange, command: Sequence[str], test: Test, format: str) -> None:
    variables = {f"ILINKCERT_{role.name}": str(address.reachable) for role, address in exchange.addresses.items()}
    variables |= {"ILINKCERT_TEST": test.id, "ILINKCERT_FORMAT": format}
    recorder, timeout = stage.recorder, stage.timeout or USUAL_TIMEOUT
    recorder.mark(Event.RUN, f"{test.id} {format}")
    async with exchange.serving():
        exchange.act(partial(exchange.gateway.start, test, stage.against.answers, format))
        with _running(command, variables) as word:
            try:
                line = await asyncio.wait_for(asyncio.to_thread(word), timeout)
                event, _, text = line.decode().strip().partition(" ")
                await _drained(exchange)
                recorder.mark(Event(event or Event.UNSTARTED), text or "the process that watched it was killed")
            except TimeoutError:
                recorder.mark(Event.TIMED_OUT, f"{timeout:g}")
            finally:
                exchange.stop_recording()


async def run_each(stage: Stage, command: Sequence[str]) -> None:
    runs = [(test, format) for test in stage.due() for format in stage.formats_of(test)]
    if not runs:
        raise InputError(f"{stage.against.profile.origin}: it requires no test, so there is nothing to rehearse")
    sockets = listeners(stage.addresses, usual_port=0)
    with stage.recorder.opened(stage.against.suite.name):
        for test, format in runs:
            stage.recorder.mark(Event.PLANNED, f"{test.id} {format}")
        for number, (test, format) in enumerate(runs, 1):
            label = f"[{number}/{len(runs)}] {test.id} ({format})"
            stage.tell(label)
            await _run(
                stage, stage.exchange(sockets or listeners(stage.addresses, usual_port=0)), command, test, format
            )
            sockets = {}
            if stage.recorder.failure:
                return
            judged = stage.recording().last_run()
            stage.tell(f"{label}: {VERDICT_WORDS[judged.verdict]}. {judged.reason}".rstrip())

"""What both ways of rehearsing share: the choices made, the recording, and the signals that end it."""

import asyncio
import signal
import socket
import threading
from collections.abc import Callable, Coroutine
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ...gateway.core import Gateway, Role, Settings
from ...rules.matcher.definition import Test
from ..certification import Certification
from ..run import Progress, Request
from .addresses import Address
from .recorder import Recorder
from .sockets import Exchange
from .verdicts import Recording

_ENDING = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
_NOT_KEPT = "the recording"


@dataclass
class Stage:
    against: Certification
    settings: Settings
    addresses: dict[Role, Address | None]
    recorder: Recorder
    is_kept: bool
    """Whether the recording outlasts the rehearsal."""
    party_details: str | None
    timeout: float | None
    tell: Callable[[str], None]

    def due(self) -> list[Test]:
        """Named tests in the order given, or else the suite's."""
        tests, waived = self.against.tests, self.against.profile.waivers
        named = [tests[id] for id in dict.fromkeys(self.against.named)]
        return named or [test for test in tests.values() if self.against.calls_for(test) and test.id not in waived]

    def formats_allowed(self, test: Test) -> list[str]:
        """A test is judged only in the profile's formats, if it has any of them."""
        listed = self.against.profile.choices("party_details")
        return [format for format in test.formats if format in listed] or list(test.formats)

    def formats_of(self, test: Test) -> list[str]:
        chosen = [format for format in test.formats if format == self.party_details]
        return chosen or self.against.formats_of(test) or [test.formats[0]]

    def exchange(self, listeners: dict[Role, socket.socket]) -> Exchange:
        return Exchange(Gateway(self.settings), self.recorder, listeners, self.tell)

    def recording(self, packets: int | None = None, progress: Progress | None = None) -> Recording:
        request = Request(self.recorder.path, None, None, None, None, self.against.profile)
        if not self.is_kept:
            request.task.files[0].path = _NOT_KEPT
        return Recording(self.against, request, packets, progress)

    def perform(self, work: Callable[[], Coroutine[Any, Any, None]], on_signal: Callable[[int], None] | None) -> None:
        """The first signal cancels the work. Later ones are ignored while it cleans up, which takes seconds at most."""
        is_main = threading.current_thread() is threading.main_thread()
        usual = {number: signal.getsignal(number) for number in _ENDING if is_main}
        if usual.get(signal.SIGHUP) == signal.SIG_IGN:  # As nohup leaves it.
            del usual[signal.SIGHUP]
        caught: list[int] = []

        async def guarded() -> None:
            task = asyncio.create_task(work())

            def end(number: int) -> None:
                if not caught:
                    caught.append(number)
                    task.cancel()

            for number in usual:
                asyncio.get_running_loop().add_signal_handler(number, end, number)
            with suppress(asyncio.CancelledError):
                await task

        try:
            asyncio.run(guarded())
        finally:
            for number, handler in usual.items():
                signal.signal(number, handler)
        if caught:
            (on_signal or signal.raise_signal)(caught[0])

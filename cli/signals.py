"""Signals that end a command, which must clean up after itself first."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from ..analyzer.capture.live import stop_pipes

_ENDING = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class _Ended(BaseException):
    pass


def _end(number: int, frame: object) -> None:
    for each in _ENDING:  # A second signal would cut the cleaning short.
        signal.signal(each, signal.SIG_IGN)
    raise _Ended(number)


@contextmanager
def unwinding_on_signals() -> Iterator[None]:
    """Part files, temporary copies and workers go, and then the signal has its usual effect.

    A pipe may never end, so the first Ctrl-C only ends it, and the command finishes with what it has read.
    """
    interrupted = False

    def interrupt(number: int, frame: object) -> None:
        nonlocal interrupted
        if not (interrupted := stop_pipes()):
            raise KeyboardInterrupt

    handlers = {**dict.fromkeys(_ENDING, _end), signal.SIGINT: interrupt}
    wanted = handlers if threading.current_thread() is threading.main_thread() else {}
    usual = {number: signal.getsignal(number) for number in wanted}
    ended = None
    try:
        for number, handler in wanted.items():
            if usual[number] != signal.SIG_IGN:  # As nohup leaves it.
                signal.signal(number, handler)
        yield
    except _Ended as error:
        ended = error.args[0]
    finally:
        for number, before in usual.items():
            signal.signal(number, before)
    if ended:
        signal.raise_signal(ended)
        raise SystemExit(128 + ended)
    if interrupted:
        raise KeyboardInterrupt

"""Reading a pipe in bursts, so that the stages that hold packets back let go of them when it falls quiet."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from .packet import Record, Segment

QUIET_SECONDS = 0.4
"""A burst ends once this long has been spent waiting for one portion."""

_PORTION = 256
_PORTIONS_AHEAD = 4
_POLL_SECONDS = 0.05

_being_read: set["LiveSegments"] = set()


def stop_pipes() -> bool:
    """Ends the input of every pass that is reading a pipe. False if there is none left to end."""
    running = [each for each in _being_read if each.stop_at is None]
    for each in running:
        each.stop_at = time.monotonic() + QUIET_SECONDS  # The writer may still be flushing.
    return bool(running)


class LiveSegments(Iterator[Segment]):
    """Runs out at the end of each burst, and goes on after `wait`. A thread does the reading, which may block."""

    def __init__(self, packets: Iterator[Record], segments: Callable[[Iterable[Record]], Iterator[Segment]]) -> None:
        self.stop_at: float | None = None
        self.ended = False
        """Whether the pipe was read to its end."""
        self._segments = segments
        self._burst: Iterator[Segment] = iter(())
        self._ready: deque[Record] = deque()
        self._portion_came, self._wanted = threading.Event(), threading.Event()
        self._quiet_since = time.monotonic()
        self._failure: Exception | None = None
        self._reader = threading.Thread(target=self._read, args=(packets,), daemon=True)

    def __next__(self) -> Segment:
        return next(self._burst)

    def __enter__(self) -> None:
        _being_read.add(self)
        self._reader.start()

    def __exit__(self, *error: object) -> None:
        _being_read.discard(self)
        self.stop_at = 0
        self._wanted.set()

    def _read(self, packets: Iterator[Record]) -> None:
        try:
            for first in packets:
                self._ready.append(first)
                self._ready.extend(islice(packets, _PORTION))  # Each shows as it is added.
                self._portion_came.set()
                while len(self._ready) > _PORTION * _PORTIONS_AHEAD and not self._is_stopped:
                    self._wanted.wait(_POLL_SECONDS)
                    self._wanted.clear()
                if self._is_stopped:
                    return
            self.ended = True
        except Exception as error:
            self._failure = error
        finally:
            self._portion_came.set()

    @property
    def _is_stopped(self) -> bool:
        return self.stop_at is not None and time.monotonic() >= self.stop_at

    @property
    def _is_over(self) -> bool:
        if self._failure:
            raise self._failure
        return (self.ended or self._is_stopped) and not self._ready

    def _packets(self) -> Iterator[Record]:
        ready, waited = self._ready, 0.0
        while True:
            while ready:
                for _ in range(len(ready)):
                    yield ready.popleft()
                self._quiet_since = time.monotonic()
            self._wanted.set()
            if waited >= QUIET_SECONDS or self._is_over:
                return
            waited = 0 if self._portion_came.wait(_POLL_SECONDS) else waited + _POLL_SECONDS
            self._portion_came.clear()

    def wait(self, quiet_seconds: float = float("inf")) -> bool:
        """Once it has run out: whether another burst began before the pipe had ended or been quiet this long."""
        while not self._ready:
            if self._is_over or time.monotonic() - self._quiet_since > quiet_seconds:
                return False
            self._portion_came.wait(_POLL_SECONDS)
            self._portion_came.clear()
        self._burst = self._segments(self._packets())
        return True

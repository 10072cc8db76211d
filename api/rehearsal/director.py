"""Starting and ending a person's tests, and following them by judging the recording as it grows."""

import asyncio
import gc
import time
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from ...analyzer.key_ids import KeyIds
from ...analyzer.state.model import Event as WireEvent
from ...analyzer.state.model import Message, Moment
from ...analyzer.state.tracker import Observer
from ...reports.words.wording import VERDICT_WORDS
from ...rules.masking import without_key_ids
from ...rules.matcher.definition import Test
from ...rules.registry import RULES
from ...rules.result import Evidence, Finding, Result, StepResult, TestResult
from ...rules.rule import ERROR
from .marks import Event
from .sockets import Exchange
from .stage import Stage

MESSAGES_SHOWN = 200
_MANY_MESSAGES = 5000
_LOOK_SECONDS = 0.05
_BUSY_PACKETS = 25
"""So many between two looks are a load test or a flood, which judging would only slow down."""
_REST_SECONDS, _REST_TIMES = 5, 5
"""How long judging may then wait: these seconds, and this many times as long as it last took."""


@dataclass(eq=False)
class Attempt:
    test: Test
    format: str
    since: int
    is_over: bool = False
    judged: TestResult | None = None
    told: str = field(default="", repr=False)


class Passing(NamedTuple):
    serial: int
    seq: int | None
    error: str | None
    evidence: Evidence


class _Tail(Observer):
    """The last messages and disconnections, with no credential in them."""

    def __init__(self, key_ids: list[str]) -> None:
        self._events: deque[WireEvent] = deque(maxlen=MESSAGES_SHOWN)
        self._key_ids = KeyIds(key_ids)

    def after(self, message: Message) -> None:
        self._key_ids.learn(message)
        self._events.append(message)

    def moment(self, moment: Moment) -> None:
        if moment.kind in (Moment.DISCONNECT, Moment.JUNK):
            self._events.append(moment)

    def passing(self) -> list[Passing]:
        rows = [
            Passing(
                each.serial, *((each.seq, each.error) if isinstance(each, Message) else (None, None)), Evidence.of(each)
            )
            for each in self._events
        ]
        return without_key_ids(rows, self._key_ids)


class _Closed(Exception):
    pass


def next_step(test: TestResult) -> StepResult | None:
    return next((step for step in test.steps if step.status not in ("pass", "not_applicable")), None)


class Director:
    def __init__(self, stage: Stage, exchange: Exchange) -> None:
        self.stage, self.exchange, self.tests = stage, exchange, stage.against.tests
        self.instruments = exchange.gateway.instruments
        self.attempt: Attempt | None = None
        """The latest, which stays in view when it is over."""
        self.started: set[str] = set()
        named = stage.due() if stage.against.named else []
        self.queue = deque((test, format) for test in named for format in stage.formats_of(test))
        for test in named:
            stage.recorder.mark(Event.QUEUED, test.id)
        self.result: Result = stage.recording().result()
        self.faults: list[Finding] = []
        self.passing: list[Passing] = []
        self.revision = 0
        self.changed = asyncio.Event()
        """Set, and replaced, at each revision."""
        self._judged: tuple[int, Attempt | None] = stage.recorder.packets, None
        self._judging, self._told, self._is_closed = asyncio.Lock(), set[tuple[str, str, str]](), False
        exchange.before_connect = self._make_way

    @property
    def running(self) -> Attempt | None:
        return self.attempt if self.attempt and not self.attempt.is_over else None

    def format_for(self, test: Test) -> str:
        """The first that it has yet to pass in."""
        passed = next(each.formats for each in self.result.tests or () if each.id == test.id)
        formats = self.stage.formats_of(test)
        return next((format for format in formats if format not in passed), formats[0])

    def start(self, test: Test, format: str) -> None:
        self.stop()
        with suppress(ValueError):
            self.queue.remove((test, format))
        self.attempt = Attempt(test, format, self.stage.recorder.now())
        self.started.add(test.id)
        self.stage.recorder.mark_on_traffic((Event.STARTED, f"{test.id} {format}"))
        self.exchange.act(partial(self.exchange.gateway.start, test, self.stage.against.answers, format))
        self.stage.tell(f"Started {test.id} ({format}): {test.title}")

    def start_next(self) -> None:
        if self.queue:
            self.start(*self.queue[0])

    def stop(self) -> None:
        if attempt := self.running:
            attempt.is_over = True
            self.stage.recorder.mark_on_traffic(None)
            self.stage.recorder.mark(Event.STOPPED)
            self.exchange.act(lambda now: self.exchange.gateway.stop())

    def close(self) -> None:
        self._is_closed = True
        self.stop()

    def _make_way(self) -> None:
        """A client that goes straight on to the next test must not have to wait for the judging of the last."""
        progress = self.exchange.gateway.progress
        if self.running and progress and progress.over and not self.exchange.is_busy:
            self.start_next()

    def _go_on(self, done: int, total: int) -> None:
        if self._is_closed:
            raise _Closed

    def _judge(self, packets: int, attempt: Attempt | None) -> tuple[TestResult | None, Result, list[Passing]]:
        """In a thread of its own, with nothing but the file."""
        keys, recording = self.stage.against.keys, partial(self.stage.recording, packets, self._go_on)
        judged = recording().attempt(attempt.test, attempt.format, attempt.since) if attempt else None
        result = recording().result(tail := _Tail(keys.ids if keys else []))
        passing = tail.passing()
        if result.messages > _MANY_MESSAGES:  # A journal and its indexes refer to each other.
            del tail
            gc.collect()
        return judged, result, passing

    async def catch_up(self) -> None:
        """Afterwards the result has all that was recorded before the call."""
        async with self._judging:
            now = packets, attempt = self.stage.recorder.packets, self.running
            if now == self._judged or self._is_closed:
                return
            self.stage.recorder.flush()
            try:
                judged, self.result, self.passing = await asyncio.to_thread(self._judge, packets, attempt)
            except _Closed:
                return
            self._judged = now
            self._take_faults(attempt)
            if attempt and judged:
                attempt.judged = judged
                self._follow_attempt(attempt, judged)
            self.revision += 1
            self.changed.set()
            self.changed = asyncio.Event()

    def _follow_attempt(self, attempt: Attempt, judged: TestResult) -> None:
        step, is_decided = next_step(judged), judged.verdict in ("pass", "fail")
        if is_decided or step is None:
            line = f"{VERDICT_WORDS[judged.verdict]}: {attempt.test.id}. {judged.reason}".rstrip()
        else:
            line = f"  Next, step {step.number} of {len(judged.steps)}: {step.text}"
        if line != attempt.told and (is_decided or attempt is self.running):
            attempt.told = line
            self.stage.tell(line)
        if is_decided and attempt is self.running:
            self.stop()
            self.start_next()

    def _take_faults(self, attempt: Attempt | None) -> None:
        """A refusal that the test has provoked is in doubt until the test is over, and is no fault."""
        since = attempt.since if attempt else float("inf")
        self.faults = [
            each
            for each in self.result.findings
            if each.severity == ERROR or not RULES[each.rule].refusal or each.evidence[0].time_ns < since
        ]
        for fault in self.faults:
            if (key := (fault.rule, fault.severity, fault.session)) not in self._told and not fault.waiver:
                self._told.add(key)
                self.stage.tell(f"{fault.severity}: {fault.rule} at frame {fault.evidence[0].frame}. {fault.message}")
                self.stage.tell(f"  Change: {fault.fix}")

    def _give_up_if_late(self) -> None:
        timeout, attempt = self.stage.timeout, self.running
        if attempt and timeout and self.stage.recorder.now() - attempt.since > timeout * 1e9:
            self.stage.tell(f"Stopped {attempt.test.id} after {timeout:g} s (--timeout).")
            self.stop()
            self.start_next()

    async def follow(self) -> None:
        """Until it is cancelled, or the recording cannot be written."""
        recorder, due = self.stage.recorder, time.monotonic() + _REST_SECONDS
        while not recorder.failure:
            seen = recorder.packets
            await asyncio.sleep(_LOOK_SECONDS)
            if (began := time.monotonic()) > due or recorder.packets - seen < _BUSY_PACKETS:
                await self.catch_up()
                self._give_up_if_late()
                due = time.monotonic() + _REST_SECONDS + _REST_TIMES * (time.monotonic() - began)

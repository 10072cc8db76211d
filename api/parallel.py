"""Auditing groups of files apart, with the result of one pass over them all.

The first packets of each file suggest groups: files of the same two hosts in the same week. Each group's pass records
its dependencies. Groups whose dependencies touch, such as by a UUID reused weeks later or a stream that runs on into
the next file, are joined and run again. So a wrong guess costs time, and never changes a finding.
"""

import multiprocessing
import signal
import sys
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, islice
from types import ModuleType
from typing import Any

from ..analyzer.capture.layers import Layers
from ..analyzer.capture.packet import FLOW, PAYLOAD, CaptureFile
from ..analyzer.capture.sources import Sources
from ..analyzer.notes import Notes
from ..analyzer.state.dependencies import Dependencies
from ..analyzer.state.model import Message
from ..analyzer.stream.connection import reverse
from ..protocol.signing import Signed
from ..protocol.week import week_of
from ..rules.findings import Findings, Keyed
from ..rules.fresh_start import History
from ..rules.result import Evidence
from ..sbe.inputs import InputError
from .judging import make_judge
from .run import Progress, Reading, ReadResult, ReadTask

_PACKETS_SURVEYED = 400
_CONNECT_SECONDS = 10
_WORKERS_SECONDS = 60


@dataclass
class Part:
    read: ReadResult
    findings: list[Keyed]
    logons: list[tuple[Signed, Evidence]]
    """For the calling process to check, since it alone has the secrets."""
    dependencies: Dependencies
    history: History


Work = Callable[[ReadTask], Part]
Runner = Callable[[Work, Sequence[ReadTask]], Iterator[Part]]


def audit_part(task: ReadTask, collect_logons: bool, summaries: bool) -> Part:
    faults, dependencies, history, logons = Findings(), Dependencies(), History(), []

    def collect(logon: Message) -> None:
        logons.append((Signed.of(logon), Evidence.of(logon)))

    judge = make_judge(task, history.noting(faults.add), collect if collect_logons else None, history)
    read = Reading(task, judge=judge, summaries=summaries, dependencies=dependencies).finish()
    return Part(read, faults.keyed(), logons, dependencies, history)


def _hosts_and_week(file: CaptureFile) -> set[Hashable]:
    scratch = Notes()
    packets = islice(Sources([replace(file)], scratch).packets(), _PACKETS_SURVEYED)
    flows = {segment[FLOW] for segment in Layers(scratch).segments(packets) if b"\xfe\xca" in segment[PAYLOAD]}
    return {(min(flow, reverse(flow))[:-4], week_of(file.start_ns or 0)) for flow in flows}


def _connected(count: int, pairs: Iterable[tuple[int, int]]) -> list[list[int]]:
    groups = {index: [index] for index in range(count)}
    for one, other in pairs:
        if groups[one] is not groups[other]:
            joined = groups[one] + groups[other]
            groups.update(dict.fromkeys(joined, joined))
    return [sorted(group) for group in {id(group): group for group in groups.values()}.values()]


def _first_guess(files: list[CaptureFile]) -> list[list[CaptureFile]]:
    first_with: dict[Hashable, int] = {}
    pairs = [(first_with.setdefault(key, i), i) for i, file in enumerate(files) for key in _hosts_and_week(file)]
    return [[files[index] for index in group] for group in _connected(len(files), pairs)]


def audit_apart(
    task: ReadTask, jobs: int, scheduler: str | None, collect_logons: bool, summaries: bool, progress: Progress | None
) -> list[Part]:
    work = partial(audit_part, collect_logons=collect_logons, summaries=summaries)
    rank = {file.path: index for index, file in enumerate(task.files)}
    total = sum(file.size for file in task.files)
    groups, parts = _first_guess(task.files), []
    runner: AbstractContextManager[Runner] = _cluster(scheduler) if scheduler else _processes(jobs)
    with runner as run:
        while groups:
            groups.sort(key=lambda files: -sum(file.size for file in files))
            for part in run(work, [replace(task, files=files) for files in groups]):
                parts.append(part)
                if progress:
                    progress(sum(file.size for each in parts for file in each.read.files), total)
            touching = (
                (one, other)
                for one, other in combinations(range(len(parts)), 2)
                if not parts[one].dependencies.is_independent_of(parts[other].dependencies)
            )
            sets = _connected(len(parts), touching)
            paths = (sorted(rank[file.path] for i in each for file in parts[i].read.files) for each in sets if each[1:])
            groups = [[task.files[index] for index in indexes] for indexes in paths]
            parts = [parts[each[0]] for each in sets if not each[1:]]
    return sorted(parts, key=lambda part: rank[part.read.files[0].path])


def _leave_signals_to_the_caller() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextmanager
def _main_hidden() -> Iterator[None]:
    """A spawned process runs the caller's script again, unless it sees none. The work needs nothing from it."""
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _here(work: Work, batch: Iterable[ReadTask], why: str) -> Iterator[Part]:
    warnings.warn(f"jobs: {why}, so the files are read in this process", RuntimeWarning, stacklevel=1)
    return map(work, batch)


@contextmanager
def _processes(jobs: int) -> Iterator[Runner]:
    def run(work: Work, batch: Sequence[ReadTask]) -> Iterator[Part]:
        if len(batch) == 1:
            yield work(batch[0])
            return
        if multiprocessing.current_process().daemon:
            yield from _here(work, batch, "a daemon process may start no others")
            return
        try:
            pool = ProcessPoolExecutor(min(jobs, len(batch)), initializer=_leave_signals_to_the_caller)
        except (OSError, NotImplementedError) as error:
            yield from _here(work, batch, f"this system cannot start workers ({error})")
            return
        undone = dict(enumerate(batch))
        try:
            with suppress(BrokenProcessPool):
                with _main_hidden():
                    futures = {pool.submit(work, task): index for index, task in undone.items()}
                for future in as_completed(futures):
                    if not isinstance(future.exception(), BrokenProcessPool):
                        del undone[futures[future]]
                        yield future.result()
            if undone:
                yield from _here(work, undone.values(), "a worker was killed or could not start")
        except BaseException:
            for process in list(pool._processes.values()):  # The public way to do this comes with Python 3.14.
                process.kill()
            raise
        finally:
            pool.shutdown(cancel_futures=True)

    yield run


@contextmanager
def _cluster(address: str) -> Iterator[Runner]:
    try:
        from distributed import Client, KilledWorker
        from distributed import as_completed as as_finished
    except ImportError:
        raise InputError("--scheduler needs Dask: install ilinkcert with the extra 'cluster'") from None
    try:
        client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: cannot reach a Dask scheduler there: {error}") from None

    def run(work: Work, batch: Sequence[ReadTask]) -> Iterator[Part]:
        futures = {client.submit(partial(work, task), pure=False, priority=-i): task for i, task in enumerate(batch)}
        for future in as_finished(futures, loop=client.loop):
            try:
                part: Part = future.result()
            except KilledWorker:
                part = work(futures[future])
            except Exception as error:
                raise InputError(
                    f"{address}: the cluster failed ({error!r}); is this release on every worker?"
                ) from None
            if unseen := [file.path for file in part.read.files if not file.bytes_read and file.start_ns is not None]:
                raise InputError(f"{unseen[0]}: a worker of {address} cannot read it; all must see the same paths")
            yield part

    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKERS_SECONDS)
        except TimeoutError:
            raise InputError(f"{address}: no Dask worker joined in {_WORKERS_SECONDS} s") from None
        yield run

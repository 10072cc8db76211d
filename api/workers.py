"""Places to run tasks: this machine's processes, or a Dask cluster. The work of a killed worker is done again."""

import multiprocessing
import signal
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from functools import partial
from types import ModuleType
from typing import Any, NamedTuple

from ..sbe.inputs import InputError
from .parts import Part
from .run import ReadTask

_CONNECT_SECONDS = 10
_WORKERS_SECONDS = 60

Work = Callable[[ReadTask], Part]


class Workers(NamedTuple):
    run: Callable[[Work, Sequence[ReadTask]], Iterator[Part]]
    number: int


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
def processes(jobs: int) -> Iterator[Workers]:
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

    yield Workers(run, jobs)


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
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
        yield Workers(run, sum(client.nthreads().values()))

"""Reading a pipe more than once, from a private temporary copy."""

import os
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from types import TracebackType
from typing import Self

from ..analyzer.capture.container import read_packets
from ..analyzer.capture.packet import CaptureFile, Record
from ..analyzer.capture.sources import STANDARD_INPUT
from ..analyzer.notes import Note
from ..sbe.inputs import InputError
from .files import Paths, as_list
from .run import ReadTask


def is_pipe(path: str) -> bool:
    return path == STANDARD_INPUT or (os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path))


def _packets(file: CaptureFile) -> Iterator[Record]:
    with open(file.location, "rb") as stream:
        yield from read_packets(file, stream)


class Rereadable:
    """Within the `with` block, `paths` has a copy in place of each pipe. Errors still name the pipe."""

    def __init__(self, captures: Paths, needed: bool = True) -> None:
        self.paths = list(dict.fromkeys(as_list(captures)))
        self._pipes = [path for path in self.paths if needed and is_pipe(path)]
        self._names: dict[str, str] = {}
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as cleanup:
            for pipe in self._pipes:
                try:
                    copy = os.path.join(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="ilinkcert-")), "pipe")
                    source = sys.stdin.buffer if pipe == STANDARD_INPUT else cleanup.enter_context(open(pipe, "rb"))
                    read = getattr(source, "read1", source.read)
                    with open(copy, "wb") as target:
                        while chunk := read(1 << 20):  # A call that waited for all of it could hold up a signal.
                            target.write(chunk)
                except OSError as error:
                    cause = error.strerror or error
                    raise InputError(f"{pipe}: cannot copy it to a temporary file, to read it twice: {cause}") from None
                self.paths[self.paths.index(pipe)], self._names[copy] = copy, pipe
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        self._cleanup.close()
        if isinstance(error, InputError):
            error.args = (self._renamed(str(error)),)

    def _renamed(self, text: str) -> str:
        for copy, pipe in self._names.items():
            text = text.replace(copy, pipe)
        return text

    def notes(self, notes: Iterable[Note]) -> list[Note]:
        """The notes, with the pipes' names for their copies'."""
        return [
            replace(
                note,
                subject=self._renamed(note.subject),
                evidence=[place._replace(file=self._renamed(place.file)) for place in note.evidence],
            )
            for note in notes
        ]

    def renamed(self, task: ReadTask) -> ReadTask:
        """For one pass: the task, with its messages coming from the pipes' names."""
        files = [
            replace(file, path=self._names[file.path]) if file.path in self._names else file for file in task.files
        ]
        for file, original in zip(files, task.files, strict=True):
            if file is not original:
                file.opened = _packets(file)
        return replace(task, files=files)

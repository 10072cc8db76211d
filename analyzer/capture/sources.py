"""Finding the capture files that the user means, and merging their packets by time."""

import heapq
import os
import re
import sys
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path
from typing import cast

from ...sbe.inputs import InputError
from ..notes import Notes
from .clocks import align
from .container import NotACapture, read_packets
from .layers import Layers
from .offsets import shifted
from .packet import LATEST_NS, TIME, CaptureFile, CutOff, Damage, Packet, Record, Segment

STANDARD_INPUT = "-"
_PACKETS_SURVEYED = 400
_CAPTURE_NAME = re.compile(r"\.(pcap|pcapng|cap|erf)\d*(\.(gz|zst|lz4|bz2|xz))?$", re.IGNORECASE)
_time = itemgetter(TIME)


def _packets(file: CaptureFile) -> Generator[Record, None, None]:
    try:
        if file.path == STANDARD_INPUT:
            yield from read_packets(file, getattr(sys.stdin.buffer, "raw", sys.stdin.buffer))
        else:
            with open(file.location, "rb", buffering=0) as stream:  # A read of a pipe gives what has come.
                yield from read_packets(file, stream)
    except OSError as error:
        raise Damage(error.strerror or str(error)) from None


def _natural(path: str) -> list[str | int]:
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"([0-9]+)", path))]


def _expand(path: str, notes: Notes) -> Iterator[tuple[str, bool]]:
    """Each file, and whether the user named it."""
    if path != STANDARD_INPUT and not os.path.exists(path):
        raise InputError(f"{path}: no such file or folder")
    if path == STANDARD_INPUT or not os.path.isdir(path):
        yield path, True
        return

    def unreadable(error: OSError) -> None:
        notes.add("unreadable-file", str(error.filename), error.strerror or str(error))

    for folder, subfolders, names in os.walk(path, onerror=unreadable):
        for link in (name for name in subfolders if Path(folder, name).is_symlink()):
            notes.add("skipped-file", str(Path(folder, link)), "links to folders are not followed")
        for member in (Path(folder, name) for name in names):
            if member.is_file() or not member.exists():
                yield str(member), False
            else:
                notes.add("skipped-file", str(member), "it is not a regular file")


def _peeked(path: str) -> CaptureFile:
    file = CaptureFile(path, location=os.path.abspath(path))
    packets = _packets(file)
    if path != STANDARD_INPUT and os.path.isfile(path):
        with closing(packets):
            first = next(packets, None)
        file.size, file.bytes_read = os.path.getsize(path), 0
    else:
        first = next(packets, None)
        file.opened = chain([first] if first else [], packets)
    file.start_ns = time_of(first) if first else None
    return file


def is_capture(path: str) -> bool:
    try:
        _peeked(path)
    except Damage as damage:
        return not isinstance(damage, NotACapture) or bool(_CAPTURE_NAME.search(path))
    return True


def _start(file: CaptureFile) -> int:
    return LATEST_NS if file.start_ns is None else file.start_ns


def _head(file: CaptureFile) -> list[Segment]:
    scratch = Notes()
    return list(Layers(scratch).segments(islice(Sources([], scratch).read(replace(file)), _PACKETS_SURVEYED)))


def discover(paths: Iterable[str], notes: Notes) -> list[CaptureFile]:
    """The captures among files and folders, each once, in the order of their first packets."""
    found = dict(sorted(pair for path in paths for pair in _expand(path, notes)))  # Being named wins.
    distinct = {os.path.realpath(path): path for path in sorted(found, key=_natural, reverse=True)}
    files = []
    for path in sorted(distinct.values(), key=_natural):
        try:
            files.append(_peeked(path))
        except Damage as damage:
            if found[path] and len(distinct) == 1:
                raise InputError(f"{path}: {damage}") from None
            kind = "cut-off-file" if isinstance(damage, CutOff) else "unreadable-file"
            if isinstance(damage, NotACapture) and (damage.empty or not (found[path] or _CAPTURE_NAME.search(path))):
                kind = "skipped-file"
            notes.add(kind, path, str(damage))
    if len(files) > 1:
        align((file, _head(file)) for file in sorted(files, key=_start) if not file.opened)
    return sorted(files, key=_start)


def time_of(record: Record) -> int:
    return record[0][TIME] if isinstance(record, list) else record[TIME]


def one_by_one(records: Iterable[Record]) -> Iterator[Record]:
    for record in records:
        yield from ([segment] for segment in record) if isinstance(record, list) else (record,)


def _shifted(record: Record, offset: int) -> Record:
    if isinstance(record, list):
        return [(shifted(each[TIME], offset), *each[1:]) for each in record]
    return shifted(record[TIME], offset), *record[1:]


class Sources:
    def __init__(self, files: list[CaptureFile], notes: Notes) -> None:
        self.files = files
        self.notes = notes

    def read(self, file: CaptureFile) -> Iterator[Packet]:
        return Sources([file], self.notes).packets()

    def packets(self) -> Iterator[Packet]:
        """Every packet by time, each file's own order kept. A file is open only while its time runs."""
        return cast(Iterator[Packet], self._in_order(express=False))

    def records(self) -> Iterator[Record]:
        """The same, but with common TCP packets as batches of segments, and common UDP packets only counted."""
        return self._in_order(express=True)

    def _in_order(self, express: bool) -> Iterator[Record]:
        for file in self.files:
            file.express = express
        return self._read(self.files[0]) if len(self.files) == 1 else self._merged()

    def _read(self, file: CaptureFile) -> Iterator[Record]:
        try:
            records = file.opened or _packets(file)
            yield from (_shifted(each, file.shift_ns) for each in records) if file.shift_ns else records
        except Damage as damage:
            self.notes.add("cut-off-file" if isinstance(damage, CutOff) else "unreadable-file", file.path, str(damage))
        for kind, detail in file.remarks.items():
            self.notes.add(kind, file.path, detail)

    def _merged(self) -> Iterator[Record]:
        def taking_turns(file: CaptureFile) -> Iterator[Record]:
            """A batch stays whole only if no other file has a turn before its end."""
            for record in self._read(file):
                if isinstance(record, list) and heap and max(map(_time, record)) >= heap[0][0]:
                    yield from ([segment] for segment in record)
                else:
                    yield record

        heap: list[tuple[int, int, Record | None, Iterator[Record]]] = [
            (file.start_ns, rank, None, taking_turns(file))
            for rank, file in enumerate(self.files)
            if file.start_ns is not None
        ]
        while heap:
            _, rank, waiting, records = heapq.heappop(heap)
            if waiting:
                yield waiting
            turn = heap[0][0] - (heap[0][1] < rank) if heap else LATEST_NS
            for record in records:
                if (time_ns := time_of(record)) > turn:
                    heapq.heappush(heap, (time_ns, rank, record, records))
                    break
                yield record

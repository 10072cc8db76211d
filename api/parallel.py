"""Auditing files and sessions apart, with the result of one pass over them all.

The first packets of each file suggest groups: files of the same two hosts in the same week. A group that is large for
the number of workers is dealt into shares of its sessions. Each part's pass records what it depends on. Parts that
touch, such as by a UUID reused weeks later or by party details that one session defines and another uses, are joined
and run again. So a wrong guess costs time, and never changes a finding.
"""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations, islice

from ..analyzer.capture.layers import Layers
from ..analyzer.capture.packet import FLOW, PAYLOAD, CaptureFile, reverse
from ..analyzer.capture.sources import Sources
from ..analyzer.notes import Notes
from ..analyzer.state.shares import Share
from ..protocol.week import week_of
from .parts import Part, add_up, audit_part
from .run import Progress, ReadTask
from .workers import cluster, processes

MAX_SHARES = 8
"""Every share reads all of its files, so more gain little."""
SMALLEST_DEALT = 256 << 10

_PACKETS_SURVEYED = 400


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


def _size(files: Iterable[CaptureFile]) -> int:
    return sum(file.size for file in files)


def _weight(files: list[CaptureFile], share: Share | None) -> int:
    return _size(files) * len(share.hands) // share.of if share else _size(files)


def _dealt(whole: ReadTask, files: list[CaptureFile], workers: int) -> Iterator[ReadTask]:
    """A group gets as many shares as it has of the workers, by its size."""
    size = _size(files)
    hands = min(round(workers * size / _size(whole.files)), MAX_SHARES) if size >= SMALLEST_DEALT else 1
    for share in [Share(frozenset([hand]), hands) for hand in range(hands)] if hands > 1 else [None]:
        yield replace(whole, files=files, share=share)


def _touch(one: Part, other: Part) -> bool:
    return not one.dependencies.is_independent_of(other.dependencies, same_files=one.paths == other.paths)


def _joined_shares(shares: list[Part]) -> list[list[Part]]:
    if not add_up(shares):
        return [shares]
    touching = (pair for pair in combinations(range(len(shares)), 2) if _touch(*(shares[index] for index in pair)))
    return [[shares[index] for index in each] for each in _connected(len(shares), touching)]


def _sorted_out(whole: ReadTask, parts: list[Part], workers: int) -> tuple[list[Part], list[ReadTask]]:
    """The parts that stand, and the tasks that take the place of the others."""
    by_files: dict[tuple[str, ...], list[Part]] = {}
    for part in parts:
        by_files.setdefault(part.paths, []).append(part)
    groups, standing, tasks = list(by_files.values()), [], list[ReadTask]()
    touching = (
        (one, other)
        for one, other in combinations(range(len(groups)), 2)
        if any(_touch(ours, theirs) for ours in groups[one] for theirs in groups[other])
    )
    for indexes in _connected(len(groups), touching):
        paths = {path for index in indexes for path in groups[index][0].paths}
        files = [file for file in whole.files if file.path in paths]
        if indexes[1:]:
            tasks += _dealt(whole, files, workers)
            continue
        for joined in _joined_shares(groups[indexes[0]]):
            if shares := [part.share for part in joined if part.share and joined[1:]]:
                share = Share(frozenset(hand for each in shares for hand in each.hands), shares[0].of)
                tasks.append(replace(whole, files=files, share=share if len(share.hands) < share.of else None))
            else:
                standing += joined
    return standing, tasks


def audit_apart(
    whole: ReadTask, jobs: int, scheduler: str | None, collect_logons: bool, summaries: bool, progress: Progress | None
) -> list[Part]:
    work = partial(audit_part, collect_logons=collect_logons, summaries=summaries)
    groups, parts = _first_guess(whole.files), list[Part]()
    with cluster(scheduler) if scheduler else processes(jobs) as workers:
        tasks = [task for files in groups for task in _dealt(whole, files, workers.number)]
        while tasks:
            for part in workers.run(work, sorted(tasks, key=lambda task: -_weight(task.files, task.share))):
                parts.append(part)
                if progress:
                    progress(sum(_weight(each.read.files, each.share) for each in parts), _size(whole.files))
            parts, tasks = _sorted_out(whole, parts, workers.number)
    rank = {file.path: index for index, file in enumerate(whole.files)}
    return sorted(parts, key=lambda part: (rank[part.paths[0]], min(part.share.hands) if part.share else 0))

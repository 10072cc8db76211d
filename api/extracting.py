"""A small capture of one session, time range, order, test attempt or finding, to hand to someone else."""

import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import Any, BinaryIO

from ..analyzer.capture.packet import LATEST_NS
from ..analyzer.capture.sources import Sources
from ..analyzer.notes import Note, Notes
from ..analyzer.observers.excerpt import Excerpt
from ..analyzer.pipeline import Segmenter
from ..analyzer.state.model import Link
from ..analyzer.times import When, Zone
from ..protocol.timing import LONGEST_INTERVAL_NS
from ..rules.families.logon import SIGNATURE_INVALID
from ..rules.result import Evidence
from ..sbe.inputs import InputError, StrPath
from .files import Names, Paths, as_list, as_names, load_profile
from .orders import follow, orders_to_follow
from .outputs import atomic, check_output, holds_data
from .pipes import Rereadable
from .rehearsal.marks import is_recording
from .run import Progress, Reading, ReadTask, Request
from .subjects import Subject, check_rule, find_attempt, find_finding

_TIME_TO_REACT_NS = 3 * LONGEST_INTERVAL_NS
_HOLES = "What was left out after the logon shows as a hole in TCP."
_CLIENT_PORT = re.compile(r":\d+ to ")


@dataclass
class Extract:
    """What was written."""

    packets: int
    messages: int
    connections: int
    subject: str | None = None
    """The attempt, the finding or the orders, in words."""
    reproduced: bool | None = None
    """Whether the extract, judged by itself, gives that verdict or finding again."""
    remarks: list[str] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    """What is wrong with the capture that it was taken from."""


def _write(task: ReadTask, excerpt: Excerpt, file: BinaryIO) -> Extract:
    from ..reports.pcap_file import write_pcap

    segments = Segmenter(Notes()).segments(Sources(task.files, Notes()).records())
    return Extract(write_pcap(file, excerpt.cut(segments)), excerpt.messages, excerpt.connections)


def _check_output(path: StrPath, inputs: list[StrPath | None], force: bool) -> None:
    from ..reports.pcap_file import FILE_HEADER

    check_output(path, inputs, over_capture=True)
    if force or not holds_data(path):
        return
    with suppress(OSError), open(path, "rb") as file:
        if file.read(len(FILE_HEADER)) == FILE_HEADER:
            return
    raise InputError(f"{path}: it exists and is not an earlier extract; give another name, or --force to replace it")


def _opened(output: StrPath | BinaryIO) -> AbstractContextManager[BinaryIO]:
    return atomic(output) if isinstance(output, str | os.PathLike) else nullcontext(output)


def _scopes(evidence: list[Evidence]) -> Iterator[tuple[Callable[[Link], bool], int]]:
    """Ever more of the capture: which connections, each from its start, and up to what time."""
    connections, sessions = {each.connection for each in evidence}, {each.session for each in evidence}
    identities = {session.rpartition("@")[0] for session in sessions}
    routes = {_CLIENT_PORT.sub("", connection) for connection in connections}
    last = max(each.time_ns for each in evidence)

    def is_cited(link: Link) -> bool:
        return link.label in connections and (link.session.identity is None or link.session.label in sessions)

    def is_of_the_session(link: Link) -> bool:
        return is_cited(link) or (link.session.identity is not None and link.session.label in sessions)

    def may_be_of_the_firm(link: Link) -> bool:
        if link.session.identity is None:
            return _CLIENT_PORT.sub("", link.label) in routes
        return is_cited(link) or "/".join(link.session.identity) in identities

    yield is_cited, last
    yield is_cited, last + _TIME_TO_REACT_NS
    yield is_of_the_session, last + _TIME_TO_REACT_NS
    yield may_be_of_the_firm, LATEST_NS


def _extract_subject(
    request: Request, subject: Subject, output: StrPath | BinaryIO, keep_credentials: bool, progress: Progress | None
) -> Extract:
    """Takes the least that gives the result again; failing that, all that may bear on it."""
    with tempfile.TemporaryDirectory(prefix="ilinkcert-") as folder:
        draft = os.path.join(folder, "extract.pcap")
        # Each run in a rehearsal's recording had a gateway of its own, so other connections are no part of it.
        is_rehearsal = any(map(is_recording, request.task.files))
        for wanted, until in islice(_scopes(subject.evidence), 2 if is_rehearsal else None):
            excerpt = Excerpt(wanted, 0, until, keep_credentials)
            read = Reading(request.task, judge=excerpt).finish(progress)
            with atomic(draft) as file:
                written = replace(_write(request.task, excerpt, file), subject=subject.title, reproduced=False)
            with suppress(InputError):  # It may not hold a whole message yet.
                written.reproduced = subject.is_shown_by(draft)
            if written.reproduced:
                break
        with open(draft, "rb") as source, _opened(output) as file:
            shutil.copyfileobj(source, file)
    doubt = "Judged by itself, the extract does not give the same result, which rests on what was blanked or left out."
    remarks = subject.remarks + ([] if written.reproduced else [doubt])
    return replace(written, remarks=remarks, notes=request.conclude([read]).notes.sorted())


def _extract_selection(
    request: Request, output: StrPath | BinaryIO, keep_credentials: bool, progress: Progress | None
) -> Extract:
    selection = request.task.settings.selection
    excerpt = Excerpt(selection.has_session, selection.since, selection.until, keep_credentials)
    notes = request.conclude([Reading(request.task, judge=excerpt).finish(progress)]).notes.sorted()
    with _opened(output) as file:
        return replace(_write(request.task, excerpt, file), notes=notes, remarks=[_HOLES] * excerpt.has_holes)


def _extract_orders(
    request: Request, orders: list[str], output: StrPath | BinaryIO, keep_credentials: bool, progress: Progress | None
) -> Extract:
    trail = follow(request.task, orders, progress)
    notes = request.conclude([Reading(request.task, judge=trail).finish(progress)]).notes.sorted()
    if not trail.messages:
        where = " in the sessions and times asked for" * bool(request.task.settings.selection)
        raise InputError(f"{request.paths[0]}: no order{where} has the id {' or '.join(orders)}")
    excerpt = Excerpt(lambda link: True, 0, LATEST_NS, keep_credentials, only={*trail.messages, *trail.party_details})
    Reading(request.task, judge=excerpt).finish(progress)
    with _opened(output) as file:
        written, subject = _write(request.task, excerpt, file), f"order{'s' * (len(orders) > 1)} {', '.join(orders)}"
    return replace(written, subject=subject, notes=notes, remarks=[_HOLES] * excerpt.has_holes)


def extract(
    captures: Paths,
    output: StrPath | BinaryIO,
    *,
    attempt: str | None = None,
    finding: str | None = None,
    order: Names | None = None,
    session: Names | None = None,
    since: When = None,
    until: When = None,
    timezone: Zone = None,
    keep_credentials: bool = False,
    force: bool = False,
    profile: StrPath | None = None,
    keys: StrPath | None = None,
    instruments: StrPath | None = None,
    tests_dir: Paths | None = None,
    schema: Paths | None = None,
    progress: Progress | None = None,
) -> Extract:
    """Writes a nanosecond pcap of the iLink 3 traffic in the chosen sessions and times.

    `attempt` is a test's id and `finding` a rule's. With either, the sessions and times say where to look for it, and
    the extract reaches back to the logons that it rests on. `order` keeps only the lives of those orders, with their
    party details and logons. An existing file is replaced only if it is an earlier extract, or with `force`.
    """
    orders = orders_to_follow(order)
    if sum(each is not None for each in (attempt, finding, order)) > 1:
        raise InputError("an extract is of an attempt, of a finding or of orders; give only one of them")
    if finding is not None:
        check_rule(finding)
    if finding == SIGNATURE_INVALID.id and not (keys and keep_credentials):
        raise InputError(f"{finding} is about the signature itself, so it needs --keys and --keep-credentials")
    captures, schema, tests_dir = map(as_list, (captures, schema, tests_dir))
    session = as_names(session)
    if isinstance(output, str | os.PathLike):
        _check_output(output, [*captures, *schema, *tests_dir, profile, keys, instruments], force)
    options: dict[str, Any] = {"profile": profile, "keys": keys, "schema": schema, "session": session}
    options |= {"since": since, "until": until, "timezone": timezone}
    with Rereadable(captures) as source:
        request = Request(source.paths, schema, session, since, until, load_profile(profile), timezone)
        if attempt is not None:
            options |= {"instruments": instruments, "tests_dir": tests_dir}
            run = partial(_extract_subject, request, find_attempt(source.paths, attempt, options, progress))
        elif finding is not None:
            run = partial(_extract_subject, request, find_finding(source.paths, finding, options, progress))
        elif orders:
            run = partial(_extract_orders, request, orders)
        else:
            run = partial(_extract_selection, request)
        written = run(output, keep_credentials, progress)
        return replace(written, notes=source.notes(written.notes))

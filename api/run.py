"""What every command that reads captures has in common: one pass, with the observers that it needs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from ..analyzer.capture.packet import TIME, CaptureFile
from ..analyzer.capture.sources import Sources, discover
from ..analyzer.key_ids import KeyIds
from ..analyzer.notes import Notes
from ..analyzer.observers.summarizer import MAX_SUMMARIES, Summarizer
from ..analyzer.pipeline import Analysis, nothing_found
from ..analyzer.selection import Selection, When
from ..analyzer.state.dependencies import Dependencies
from ..analyzer.state.model import Link, Message, Moment
from ..analyzer.state.settings import Settings
from ..analyzer.state.shares import Share
from ..analyzer.state.tracker import Observer
from ..analyzer.stream.connection import Connection
from ..analyzer.summary import SessionSummary
from ..analyzer.times import Zone, zone_of
from ..protocol.kinds import OTHER, kind_of
from ..rules.profile import Profile
from ..sbe.catalog import Catalog
from ..sbe.inputs import InputError
from ..sbe.layout import Schema
from .files import Names, Paths, as_list, as_names, load_schemas

Progress = Callable[[int, int], None]
"""Gets the bytes read so far and the bytes in all; the total is 0 for a pipe."""

_SESSIONS_SUGGESTED = 10


@dataclass(frozen=True)
class ReadTask:
    """Everything that a pass needs, and no secret, since a task may be sent to another process."""

    files: list[CaptureFile]
    schemas: list[Schema]
    settings: Settings
    profile: Profile
    share: Share | None = None
    """Of the sessions, if other passes over these files follow the rest."""


@dataclass
class ReadResult:
    """What a pass has read."""

    files: list[CaptureFile]
    notes: Notes
    messages: int = 0
    """Those selected."""
    versions: set[int] = field(default_factory=set)
    contents: dict[str, int] = field(default_factory=dict)
    passed_over: list[str] = field(default_factory=list)
    """Some of the sessions of the messages that were not selected."""
    summaries: list[SessionSummary] = field(default_factory=list)
    key_ids: KeyIds = field(default_factory=KeyIds)
    has_logon: bool = False
    """Among the selected messages."""
    has_unlisted_sender: bool = False
    """Whether the profile gives modes only by SenderID, and lacks one."""


def _extent(files: list[CaptureFile]) -> tuple[int, int] | None:
    """The times of the first and last packets. A pipe can only show its first."""
    starts = [file.start_ns for file in files if file.start_ns is not None]
    rereadable = [replace(file) for file in files if file.opened is None]
    last = max((packet[TIME] for packet in Sources(rereadable, Notes()).packets()), default=0)
    return (min(starts), max(last, *starts)) if starts else None


class Request:
    """The user's captures, found and ordered, with the options that say how to read them."""

    def __init__(
        self,
        captures: Paths,
        schema: Paths | None,
        session: Names | None,
        since: When,
        until: When,
        profile: Profile | None = None,
        timezone: Zone = None,
    ) -> None:
        self.paths, self.notes = as_list(captures), Notes()
        if not self.paths:
            raise InputError("no capture was given")
        profile, sessions = profile or Profile(), tuple(as_names(session))
        self.zone, schemas = zone_of(timezone), load_schemas(schema)
        for path, own in zip(as_list(schema), schemas, strict=True):
            if unusual := [template.name for template in own.templates.values() if kind_of(template) == OTHER]:
                self.notes.add("unusual-template", path, f"{', '.join(unusual[:5])} is not as this release knows it")
        files = discover(self.paths, self.notes)
        selection = Selection.of(sessions, since, until, self.zone, lambda: _extent(files))
        settings = Settings(
            None if profile.tolerance_ms is None else round(profile.tolerance_ms * 1_000_000),
            {address: name for name, addresses in profile.segments.items() for address in addresses},
            files_missing="unreadable-file" in self.notes,
            selection=selection,
        )
        self.task = ReadTask(files, schemas, settings, profile)
        self.inputs = [("schema", path) for path in as_list(schema)] + [("session", name) for name in sessions]
        times = {"since": since, "until": until, "timezone": timezone}
        self.inputs += [(name, str(value)) for name, value in times.items() if value is not None]

    def with_pairing(self) -> ReadTask:
        return replace(self.task, settings=replace(self.task.settings, pair_replies=True))

    def joined(self, passes: Sequence[ReadResult]) -> ReadResult:
        read = {file.path: file for each in passes for file in each.files}
        whole = ReadResult([read[file.path] for file in self.task.files if file.path in read], self.notes)
        for each in passes:
            for note in each.notes.sorted():
                whole.notes.merge(note)
            whole.messages += each.messages
            whole.versions |= each.versions
            whole.passed_over += each.passed_over
            whole.summaries += each.summaries
            whole.key_ids.update(sorted(each.key_ids.ids))
            whole.has_logon |= each.has_logon
            whole.has_unlisted_sender |= each.has_unlisted_sender
            for name, count in each.contents.items():
                whole.contents[name] = whole.contents.get(name, 0) + count
        whole.summaries.sort(key=lambda summary: (summary.first_ns, summary.label))
        return whole

    def conclude(self, passes: Sequence[ReadResult]) -> ReadResult:
        """The passes as one. Raises InputError if they hold no message to speak of."""
        whole = self.joined(passes)
        if whole.messages:
            return whole
        if whole.passed_over:
            found = ", ".join(sorted(set(whole.passed_over))[:_SESSIONS_SUGGESTED])
            raise InputError(
                f"{self.paths[0]}: no message is in the sessions and times asked for; the capture has {found}"
            )
        raise nothing_found(self.paths, sum(file.packets for file in whole.files), whole.contents, whole.notes)


class _Observers(Observer):
    """`judge` sees everything, since it needs the past; the others see what is selected."""

    def __init__(self, judge: Observer, others: Sequence[Observer], selection: Selection, read: ReadResult) -> None:
        self.judge, self.others, self.read = judge, others, read
        self.selection = selection or None
        if not (others or selection):  # The call for every message goes straight to the judge.
            self.after = judge.after  # type: ignore[method-assign]

    def unsettled(self) -> None:
        self.judge.unsettled()

    def before(self, message: Message) -> None:
        is_logon = self.read.key_ids.learn(message)
        if self.selection is None or self.selection.has(message.link, message.time_ns):
            self.read.has_logon |= is_logon and not message.error
            for observer in self.others:
                observer.before(message)
        self.judge.before(message)

    def after(self, message: Message) -> None:
        if self.selection is None or self.selection.has(message.link, message.time_ns):
            self.read.messages += 1
            for observer in self.others:
                observer.after(message)
        else:
            for observer in self.others:
                observer.passed_over(message)
            if len(self.read.passed_over) < _SESSIONS_SUGGESTED and message.session not in self.read.passed_over:
                self.read.passed_over.append(message.session)
        self.judge.after(message)

    def moment(self, moment: Moment) -> None:
        if self.selection is None or self.selection.has(moment.link, moment.at):
            for observer in self.others:
                observer.moment(moment)
        self.judge.moment(moment)

    def dropped(self, link: Link) -> None:
        for observer in (self.judge, *self.others):
            observer.dropped(link)

    def remnant(self, connection: Connection) -> None:
        for observer in self.others:
            observer.remnant(connection)


class _Senders(Observer):
    def __init__(self, profile: Profile, read: ReadResult) -> None:
        self.profile, self.read = profile, read

    def after(self, message: Message) -> None:
        if message.from_client and message["ManualOrderIndicator"] is not None:
            self.read.has_unlisted_sender |= not self.profile.modes_of(message["SenderID"] or "")


class Reading:
    """One pass over a task's files. `read` is whole once `steps` has run out."""

    def __init__(
        self,
        task: ReadTask,
        *others: Observer,
        judge: Observer | None = None,
        summaries: bool = False,
        dependencies: Dependencies | None = None,
        notes: Notes | None = None,
        key_ids: KeyIds | None = None,
    ) -> None:
        self.read = ReadResult(task.files, notes or Notes(), key_ids=key_ids or KeyIds())
        self._summarizer = Summarizer(self.read.key_ids, dependencies) if summaries else None
        others = (*others, self._summarizer) if self._summarizer else others
        if task.profile.sender_modes and not task.profile.choices("order_entry_modes"):
            others = (*others, _Senders(task.profile, self.read))
        judge, selection = judge or Observer(), task.settings.selection
        self._counts_for_itself = bool(others or selection)
        observer = _Observers(judge, others, selection, self.read)
        sources = Sources(task.files, self.read.notes)
        self.analysis = Analysis(sources, observer, Catalog(task.schemas), task.settings, dependencies, task.share)
        self.read.notes = self.analysis.notes

    def steps(self, progress: Progress | None = None) -> Iterator[None]:
        read, analysis = self.read, self.analysis
        total = sum(file.size for file in read.files) if all(file.size for file in read.files) else 0
        for _ in analysis.run():
            if progress:
                progress(sum(file.bytes_read for file in read.files), total)
            yield
        read.contents, read.versions = analysis.contents, analysis.framer.versions
        if not self._counts_for_itself:
            read.messages = analysis.tracker.messages
        if self._summarizer:
            read.summaries = self._summarizer.summaries()
            if self._summarizer.overflowed:
                read.notes.add("too-many-sessions", "The capture", f"it has more than {MAX_SUMMARIES} sessions")

    def finish(self, progress: Progress | None = None) -> ReadResult:
        for _ in self.steps(progress):
            pass
        return self.read

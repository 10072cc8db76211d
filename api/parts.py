"""One part of an audit that is spread out, and whether parts add up to what one pass would have given."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..analyzer.notes import MAX_NOTES_OF_A_KIND
from ..analyzer.observers.summarizer import MAX_SUMMARIES
from ..analyzer.state.dependencies import Dependencies
from ..analyzer.state.model import Message
from ..analyzer.state.shares import Share
from ..protocol.signing import Signed
from ..rules.findings import MAX_FINDINGS_OF_A_RULE, Findings, Keyed
from ..rules.fresh_start import History
from ..rules.result import Evidence
from .judging import make_judge
from .run import Reading, ReadResult, ReadTask


@dataclass
class Part:
    read: ReadResult
    share: Share | None
    findings: list[Keyed]
    logons: list[tuple[Signed, Evidence]]
    """For the calling process to check, since it alone has the secrets."""
    dependencies: Dependencies
    history: History

    @property
    def paths(self) -> tuple[str, ...]:
        return tuple(file.path for file in self.read.files)


def audit_part(task: ReadTask, collect_logons: bool, summaries: bool) -> Part:
    faults, dependencies, history, logons = Findings(), Dependencies(), History(), []

    def collect(logon: Message) -> None:
        logons.append((Signed.of(logon), Evidence.of(logon)))

    # Reading marks a file, and another task in this process may have the same one.
    task = replace(task, files=[replace(file, remarks=dict(file.remarks)) for file in task.files])
    judge = make_judge(task, history.noting(faults.add), collect if collect_logons else None, history)
    read = Reading(task, judge=judge, summaries=summaries, dependencies=dependencies).finish()
    return Part(read, task.share, faults.keyed(), logons, dependencies, history)


def add_up(shares: Sequence[Part]) -> bool:
    """Not if a file grew meanwhile, nor where only one pass can tell which came first, as when a limit is passed."""
    notes = [(note.kind, note.subject, note.detail) for part in shares for note in part.read.notes.sorted()]
    kinds = Counter(kind for kind, _, _ in notes)
    rules = Counter(finding.rule for part in shares for _, finding in part.findings)
    return (
        len({tuple(file.sha256 for file in part.read.files) for part in shares}) == 1
        and len(notes) == len(set(notes))
        and max(kinds.values(), default=0) <= MAX_NOTES_OF_A_KIND
        and max(rules.values(), default=0) <= MAX_FINDINGS_OF_A_RULE
        and sum(len(part.read.summaries) for part in shares) <= MAX_SUMMARIES
    )

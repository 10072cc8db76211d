"""Judging captures against a suite's tests, and the rules."""

from collections.abc import Iterable
from dataclasses import replace

from ..analyzer.times import When, Zone
from ..rules.result import Result
from ..sbe.inputs import StrPath
from .certification import Certification
from .files import Names, Paths
from .rehearsal.marks import is_recording
from .rehearsal.verdicts import Recording
from .run import Progress, Request


def certify(
    captures: Paths,
    *,
    suite: str | None = None,
    profile: StrPath | None = None,
    tests: str | Iterable[str] = (),
    keys: StrPath | None = None,
    instruments: StrPath | None = None,
    tests_dir: Paths | None = None,
    schema: Paths | None = None,
    session: Names | None = None,
    since: When = None,
    until: When = None,
    timezone: Zone = None,
    summaries: bool = False,
    progress: Progress | None = None,
) -> Result:
    """`tests` says that the captures are a run of just those tests."""
    against = Certification(suite, profile, tests, keys, instruments, tests_dir)
    request = Request(captures, schema, session, since, until, against.profile, timezone)
    task = request.with_pairing()
    is_rehearsal = any(map(is_recording, task.files))
    if is_rehearsal and len(task.files) == 1 and not task.settings.selection:
        return Recording(against, request, progress=progress).result(summaries=summaries)
    certifier = against.certifier(list(against.tests.values()), against.named)
    judged = against.judge(request, task, certifier, summaries=summaries, progress=progress)
    result = against.result(request, judged._replace(read=request.conclude([judged.read])), summaries)
    return replace(result, rehearsal=is_rehearsal)

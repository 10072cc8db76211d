"""Judging captures of any size against the rules."""

from collections.abc import Callable

from ..analyzer.key_ids import KeyIds
from ..analyzer.notes import Notes
from ..analyzer.times import When, Zone
from ..rules.findings import Findings, combined
from ..rules.fresh_start import History
from ..rules.overall import audit_verdict
from ..rules.result import Finding, Result
from ..sbe.inputs import StrPath
from .files import Names, Paths, load_keys, load_profile
from .judging import announcing, check_signatures, excuse_garbled, file_records, judge_with_keys, presentable
from .run import Progress, Reading, Request


def audit(
    captures: Paths,
    *,
    profile: StrPath | None = None,
    keys: StrPath | None = None,
    schema: Paths | None = None,
    session: Names | None = None,
    since: When = None,
    until: When = None,
    timezone: Zone = None,
    jobs: int = 1,
    scheduler: str | None = None,
    summaries: bool = False,
    progress: Progress | None = None,
    on_finding: Callable[[Finding], None] | None = None,
) -> Result:
    """`jobs` and `scheduler` spread files and sessions over processes or a Dask cluster, with the same result.

    `on_finding` gets each finding as it first shows, while a single process reads.
    """
    firm, secrets, history = load_profile(profile), load_keys(keys), History()
    request = Request(captures, schema, session, since, until, firm, timezone)
    if (jobs > 1 or scheduler) and all(file.opened is None for file in request.task.files):
        from .parallel import audit_apart

        parts = audit_apart(request.task, jobs, scheduler, secrets is not None, summaries, progress)
        read, found = (
            request.conclude([part.read for part in parts]),
            [each for part in parts for each in part.findings],
        )
        logons = sorted((logon for part in parts for logon in part.logons), key=lambda logon: logon[1].time_ns)
        forged = check_signatures(secrets, logons, read.notes) if secrets else []
        history.absorb([part.history for part in parts], [finding for _, finding in forged])
        found += forged
    else:
        faults, notes, key_ids = Findings(), Notes(), KeyIds(secrets.ids if secrets else ())
        on_fault = announcing(faults.add, on_finding, firm, key_ids) if on_finding else faults.add
        judge = judge_with_keys(request.task, history.noting(on_fault), secrets, notes, history)
        reading = Reading(request.task, judge=judge, summaries=summaries, notes=notes, key_ids=key_ids)
        read = request.conclude([reading.finish(progress)])
        found = faults.keyed()
    findings, remarks = combined(found, firm), read.notes.sorted()
    excuse_garbled(read, findings)
    result = Result(
        *audit_verdict(findings, remarks),
        file_records(read),
        read.messages,
        sorted(read.versions),
        remarks,
        findings,
        firm,
        inputs=request.inputs + ([("keys", str(keys))] if keys else []),
        sessions=read.summaries if summaries else None,
        fresh_start=history.fresh_start(findings),
    )
    return presentable(result, request, read, secrets)

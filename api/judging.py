"""Putting the rules to work on a pass, for both `audit` and `certify`."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

from ..analyzer.key_ids import KeyIds
from ..analyzer.notes import Notes, Place
from ..analyzer.state.model import Message
from ..protocol.signing import Signed
from ..rules.checker import Checker
from ..rules.families.logon import SIGNATURE_INVALID
from ..rules.findings import MAX_FINDINGS_OF_A_RULE, Findings, Keyed, combined
from ..rules.fresh_start import History
from ..rules.judge import Fault
from ..rules.masking import without_key_ids
from ..rules.profile import Profile
from ..rules.registry import FAMILIES
from ..rules.result import Evidence, FileRecord, Finding, Result, TestResult
from ..rules.rule import WARNING
from ..rules.signatures import Keys
from .run import ReadResult, ReadTask, Request

_EXPECTED, _ACTUAL = "the signature that the key's secret gives", "another one"


def make_judge(
    task: ReadTask,
    on_fault: Callable[[Fault], None],
    on_signed: Callable[[Message], None] | None,
    history: History | None = None,
) -> Checker:
    selection, families = task.settings.selection, [*FAMILIES, history.watching()] if history else FAMILIES
    if not selection:
        return Checker(families, task.profile, on_fault, on_signed)

    def selected_fault(fault: Fault) -> None:
        if selection.has(fault.link, fault.events[0].at):
            on_fault(fault)

    def selected_logon(logon: Message) -> None:
        if on_signed and selection.has(logon.link, logon.at):
            on_signed(logon)

    return Checker(families, task.profile, selected_fault, selected_logon)


def announcing(
    on_fault: Callable[[Fault], None], on_finding: Callable[[Finding], None], profile: Profile, key_ids: KeyIds
) -> Callable[[Fault], None]:
    """Also passes on the first fault of each finding, unless later traffic may yet excuse it."""
    told: dict[str, set[Hashable]] = {}

    def announce(fault: Fault) -> None:
        on_fault(fault)
        known, key = told.setdefault(fault.rule.id, set()), (fault.link.session, fault.topic, fault.severity)
        if key not in known and len(known) < MAX_FINDINGS_OF_A_RULE and not fault.unless:
            known.add(key)
            first = Findings()
            first.add(fault)
            on_finding(without_key_ids(combined(first.keyed(), profile)[0], key_ids))

    return announce


def _is_wrong(keys: Keys, signed: Signed, session: str, place: Place, notes: Notes) -> bool:
    valid = keys.verify(signed)
    if valid is None:
        notes.add("unknown-key", session, "logons use an access key that the key file lacks", place)
    return valid is False


def judge_with_keys(
    task: ReadTask, on_fault: Callable[[Fault], None], keys: Keys | None, notes: Notes, history: History | None = None
) -> Checker:
    def check(logon: Message) -> None:
        if keys and _is_wrong(keys, Signed.of(logon), logon.session, logon.place, notes):
            judge.report(SIGNATURE_INVALID, logon, _EXPECTED, _ACTUAL)

    judge = make_judge(task, on_fault, check if keys else None, history)
    return judge


def check_signatures(keys: Keys, logons: list[tuple[Signed, Evidence]], notes: Notes) -> list[Keyed]:
    """The same findings as `judge_with_keys` gives, for logons that another process has collected."""
    rule = SIGNATURE_INVALID
    return [
        (
            (rule.id, rule.severity, "", at.session),
            Finding(rule.id, rule.severity, at.session, _EXPECTED, _ACTUAL, 1, [at], []),
        )
        for signed, at in logons
        if _is_wrong(keys, signed, at.session, Place(at.file, at.frame, at.time_ns), notes)
    ]


def excuse_garbled(read: ReadResult, findings: list[Finding], tests: Sequence[TestResult] = ()) -> int:
    """Takes back the blame that rests on files that may have unpacked wrongly. Returns how many errors that was."""
    garbled = {file.path for file in read.files if file.garbled}
    doubt = "in a file that may have unpacked wrongly"
    excused = [each for each in findings if each.counts_against and {at.file for at in each.evidence} <= garbled]
    for finding in excused:
        finding.severity, finding.actual = WARNING, f"{finding.actual}, {doubt}"
    for test in tests:
        if test.verdict == "fail" and any(at.file in garbled for at in test.offending):
            test.verdict, test.reason = "inconclusive", f"{test.reason} That is {doubt}."
            test.remedy, test.offending = None, []
            test.steps = [
                replace(step, status="inconclusive") if step.status == "fail" else step for step in test.steps
            ]
    return len(excused)


def presentable(result: Result, request: Request, read: ReadResult, keys: Keys | None) -> Result:
    """With what the reports need to know of the run, and with no access key id left in it."""
    read.key_ids.update(keys.ids if keys else ())
    result = replace(
        result, timezone=request.zone, has_logon=read.has_logon, has_unlisted_sender=read.has_unlisted_sender
    )
    return without_key_ids(result, read.key_ids)


def file_records(read: ReadResult) -> list[FileRecord]:
    return [FileRecord(file.path, file.sha256, file.packets) for file in read.files]

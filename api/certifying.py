"""Judging captures against a suite's tests, and the rules."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ..analyzer.notes import Notes
from ..analyzer.times import When, Zone
from ..rules.coverage import Coverage
from ..rules.findings import Findings, combined
from ..rules.fresh_start import History
from ..rules.matcher.certifier import Certifier
from ..rules.matcher.definition import suite_tests
from ..rules.matcher.suite import SUITE_NAMES, all_test_ids, load_suite
from ..rules.overall import certify_verdict
from ..rules.profile import DEFAULT_SUITE
from ..rules.result import Result
from ..sbe.inputs import InputError, StrPath, suggestion
from .files import Names, Paths, as_list, load_instruments, load_keys, load_own_tests, load_profile
from .judging import excuse_garbled, file_records, judge_with_keys, presentable
from .run import Progress, Reading, Request


@contextmanager
def _rare_collections() -> Iterator[None]:
    """The journal is a great many objects that stay alive, which Python's collector would walk over and over."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000, 50, 50)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _suite_of(named: list[str], suite: str | None, own: list[str]) -> str | None:
    """The suite that the named tests belong to."""
    if suite is not None and suite not in SUITE_NAMES:
        raise InputError(f"there is no suite {suite!r}; the suites are {', '.join(SUITE_NAMES)}")
    known = all_test_ids() + own if named else []
    for id in named:
        if id not in known:
            raise InputError(f"there is no test {id!r}{suggestion(id, known) or '; ilinkcert list shows them all'}")
    suites = {id.partition("/")[0] for id in named if id not in own} | ({suite} if suite else set())
    if len(suites) > 1:
        raise InputError(f"one run judges one suite, but {' and '.join(sorted(suites))} were asked for")
    return suites.pop() if suites else None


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
    named, own = as_list(tests), load_own_tests(tests_dir)
    own_ids = [test.id for test in own]
    firm = load_profile(profile, _suite_of(named, suite, own_ids), own_ids if own else None)
    chosen, secrets, faults, notes = firm.suite or DEFAULT_SUITE, load_keys(keys), Findings(), Notes()
    request = Request(captures, schema, session, since, until, firm, timezone)
    job, known = request.with_pairing(), load_instruments(instruments)
    definitions, history = suite_tests(chosen) + own, History()
    certifier = Certifier(load_suite(chosen), definitions, firm, named, known, history.noting(faults.add))
    with _rare_collections():
        judge = judge_with_keys(job, certifier.after, secrets, notes, history)
        read = request.conclude(
            [Reading(job, certifier, judge=judge, summaries=summaries, notes=notes).finish(progress)]
        )
        remarks = read.notes.sorted()
        results = certifier.finish(blind=any(note.blinds for note in remarks))
    findings = combined(faults.keyed(), firm)
    undecided = certifier.undecided + excuse_garbled(read, findings, results)
    warnings = Coverage(load_suite(chosen), definitions).warnings(firm.interview) if profile else []
    given = {"keys": keys, "instruments": instruments, "tests-dir": tests_dir, "test": named}
    result = Result(
        *certify_verdict(findings, results, "named" if named else "required" if profile else None, undecided),
        file_records(read),
        read.messages,
        sorted(read.versions),
        remarks,
        findings,
        firm,
        chosen,
        results,
        whole_suite=profile is not None and not named,
        inputs=request.inputs + [(name, value) for name, values in given.items() for value in as_list(values)],
        sessions=read.summaries if summaries else None,
        profile_warnings=[each for each in warnings if not named or each.kind == "no-orders-or-quotes"],
        fresh_start=history.fresh_start(findings),
    )
    return presentable(result, request, read, secrets)

"""The verdicts on whole runs, whose captures and labels were written without sight of the definitions."""

import pytest

from ilinkcert.api import certify
from samples.scenarios import collect
from tests.cases.whole_runs import Run
from tests.helpers.support import SAMPLES, errors, outcome, some_of, write

RUNS = collect("tests.cases.whole_runs", Run)
CASES = [
    pytest.param(case, format, id=f"{run.play.__name__}-{number}-{case.suite}-{format}")
    for run in RUNS
    for number, case in enumerate(run.cases)
    for format in some_of(case.formats, f"{run.play.__name__}{number}")
]
ALLOWED = {
    "passes": {"pass"},
    "misses": {"fail", "inconclusive", "not_exercised"},
    "fails": {"fail"},
    "spared": {"pass", "inconclusive", "not_exercised"},
}


@pytest.mark.parametrize(("case", "format"), CASES)
def test_a_whole_run_gets_the_manuals_verdicts(case, format, tmp_path, no_nearest_misses):
    result = certify(
        case.script(format).write(tmp_path / "run.pcap"),
        suite=case.suite,
        profile=case.profile and write(tmp_path / "profile.toml", f'suite = "{case.suite}"\n{case.profile}'),
        instruments=SAMPLES / "instruments.csv" if case.instruments else None,
    )
    wrong = [
        (label, test.id, test.verdict, test.reason)
        for label, allowed in ALLOWED.items()
        for name in getattr(case, label).split()
        if (test := outcome(result, f"{case.suite}/{name}")).verdict not in allowed
    ]
    assert wrong == []
    assert set(errors(result)) == set(case.errors.split())
    if not case.errors:
        assert [test.id for test in result.tests if test.verdict == "fail"] == []

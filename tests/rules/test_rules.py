import pytest

from ilinkcert.api import audit
from ilinkcert.rules.registry import RULES
from samples.scenarios import collect
from samples.script import Script
from tests.cases.rules import Case
from tests.helpers.support import errors, write, write_keys

CASES = collect("tests.cases.rules", Case)


def cases(trips):
    return [pytest.param(case, id=f"{case.rule}:{case.play.__name__}") for case in CASES if case.trips is trips]


def judged(case, folder):
    script = Script()
    frame = case.play(script)
    profile = case.profile and write(folder / "profile.toml", case.profile)
    keys = write_keys(folder / "keys.toml") if case.keys else None
    return audit(script.write(folder / "case.pcap"), profile=profile, keys=keys), frame


@pytest.mark.parametrize("case", cases(trips=True))
def test_a_fault_gives_its_own_finding_and_no_other_error(case, tmp_path):
    result, frame = judged(case, tmp_path)
    found = [finding for finding in result.findings if finding.rule == case.rule]
    assert {finding.severity for finding in found} == {case.severity or RULES[case.rule].severity}, result.findings
    assert set(errors(result)) <= {case.rule, case.also}
    assert frame is None or frame in [each.frame for finding in found for each in finding.evidence + finding.context]


@pytest.mark.parametrize("case", cases(trips=False))
def test_a_correct_client_near_the_line_is_not_blamed(case, tmp_path):
    result, _ = judged(case, tmp_path)
    assert errors(result) == []
    assert (case.rule, RULES[case.rule].severity) not in [(each.rule, each.severity) for each in result.findings]


@pytest.mark.parametrize("trips", [True, False])
def test_every_rule_has_a_capture_that_trips_it_and_a_near_miss(trips):
    assert {case.rule for case in CASES if case.trips is trips} == set(RULES)

"""The test definitions against captures that were written from the manuals."""

import pytest

from ilinkcert.api import certify
from ilinkcert.reports.reference.profile_template import render_profile
from ilinkcert.rules.matcher.definition import builtin_test
from ilinkcert.rules.matcher.suite import all_test_ids, load_suite
from samples.scenarios import collect
from tests.helpers.support import SAMPLES, errors, outcome, some_of, write

PASSING = collect("samples.scenarios")
WRONG = collect("tests.cases.wrong")


def runs(scenarios, formats=lambda scenario: scenario.formats):
    return [
        pytest.param(scenario, format, id=f"{scenario.play.__name__}-{format}")
        for scenario in scenarios
        for format in formats(scenario)
    ]


@pytest.fixture
def judge(tmp_path, no_nearest_misses):
    """Certifies a script, with a profile that says yes to everything, and gives each of the tests' results."""

    def run(script, test_ids):
        capture = script.write(tmp_path / "run.pcap")
        for name in {id.partition("/")[0] for id in test_ids}:
            suite, ids = load_suite(name), [id for id in test_ids if id.startswith(name + "/")]
            answers = {key: question.choices or True for key, question in suite.questions.items()}
            answers["party_details"] = (script.format,)
            if "brokertec/processing-rejects-fak" in ids:
                answers["order_qualifiers"] = ("fak",)
            profile = write(tmp_path / "profile.toml", render_profile(suite, answers))
            result = certify(capture, profile=profile, instruments=SAMPLES / "instruments.csv")
            yield from ((result, outcome(result, id)) for id in ids)

    return run


@pytest.fixture
def own_tests_only(scenario, monkeypatch):
    """Spares the search for the suite's other tests, which these cases do not look at."""
    monkeypatch.setattr(
        "ilinkcert.api.certification.suite_tests",
        lambda suite: [builtin_test(id) for id in scenario.tests if id.startswith(suite + "/")],
    )


def other_traffic(script):
    """Orders that have nothing to do with the test, on its own sessions and on another."""
    if not script.steps[1:]:
        script.bystander = script.session(name="ZZZ", host="198.51.100.99", interval=60)
        script.bystander.logon()
    for session in script.sessions:
        if session.logged_on:
            session.acked(session.order(SecurityID=2003, Side=2, OrderQty=7, Price="110.5"))


@pytest.mark.parametrize(("scenario", "format"), runs(PASSING))
@pytest.mark.parametrize("before_step", [None, other_traffic], ids=["alone", "among other traffic"])
def test_a_correct_run_passes_without_error(scenario, format, before_step, judge):
    for result, test in judge(scenario.script(format, before_step=before_step), scenario.tests):
        assert (test.id, test.verdict, errors(result)) == (test.id, "pass", []), test.reason
        assert test.formats in ([], [format])
        assert [each.id for each in result.tests if each.verdict == "fail"] == []


@pytest.mark.parametrize(("scenario", "format"), runs(PASSING, lambda each: some_of(each.formats, each.play.__name__)))
def test_leaving_out_any_step_stops_the_pass(scenario, format, judge, own_tests_only):
    steps = set(scenario.script(format).steps)
    passed = [
        (test.id, step)
        for step in steps
        for _, test in judge(scenario.script(format, omit=step), scenario.tests)
        if test.verdict == "pass"
    ]
    assert steps
    assert passed == []


@pytest.mark.parametrize(("scenario", "format"), runs(WRONG))
def test_a_wrong_run_does_not_pass(scenario, format, judge, own_tests_only):
    for _, test in judge(scenario.script(format), scenario.tests):
        assert test.verdict not in ("pass", "not_applicable"), test.id
        assert test.verdict == (scenario.verdict or test.verdict), (test.id, test.reason)


@pytest.mark.parametrize("id", all_test_ids())
def test_every_test_has_a_passing_run_in_each_format_and_a_wrong_one(id):
    test = builtin_test(id)
    test.check()
    id = f"{test.source}/{id.partition('/')[2]}"
    played = {format for scenario in PASSING if id in scenario.tests for format in scenario.formats}
    has_format = test.plans({"suite": (test.suite.name,)}, test.formats[0])[0].has_format
    assert played >= set(test.formats if has_format else test.formats[:1])
    assert any(id in scenario.tests for scenario in WRONG)


def test_scenarios_name_only_real_tests():
    named = {id for scenario in PASSING + WRONG for id in scenario.tests}
    assert named == {id for id in all_test_ids() if not id.startswith("msgw/")}

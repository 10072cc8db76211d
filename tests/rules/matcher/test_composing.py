"""A seeded sample of `make sweep-runs`: tests played one after another keep the verdicts that they have alone."""

from random import Random

import pytest

from tests.helpers import composing
from tests.helpers.support import ROOT


def sample(runs, count):
    short = [run for run in runs if not any(composing.is_long(part.scenario) for part in run.parts)]
    return Random(0).sample(short, count)


def test_right_runs_in_pairs_pass_just_what_they_pass_alone():
    runs = sample(composing.pairs(), 80)
    assert [(run, faults) for run in runs if (faults := composing.faults_of_right_run(run))] == []


@pytest.mark.parametrize("seed", range(6))
def test_a_run_of_ten_with_restarts_passes_just_what_its_parts_pass_alone(seed):
    assert composing.faults_of_right_run(composing.run_of_ten(seed)) == []


def test_right_runs_around_a_wrong_one_do_not_make_it_pass():
    runs = sample(composing.surrounded(), 30)
    assert [(run, faults) for run in runs if (faults := composing.faults_of_wrong_run(run))] == []


def test_the_docs_name_each_test_that_others_can_make_up():
    text = (ROOT / "docs" / "verdicts.md").read_text(encoding="utf-8")
    assert [name for name in composing.MADE_OF_OTHERS if f"`{name}`" not in text] == []

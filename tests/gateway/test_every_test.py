"""A right client passes every test. `python -m tests.gateway.sweep` tries each under five seeds."""

from random import Random

import pytest

from .sweep import RUNS, faults


def sample_of_runs():
    """Each name once, in a suite, a format and a seed that are drawn."""
    random = Random(13)
    by_name = {id.partition("/")[2]: (id, format) for id, format in random.sample(RUNS, len(RUNS))}
    return [(*run, random.randrange(5)) for run in sorted(by_name.values())]


@pytest.mark.parametrize(("test_id", "format", "seed"), sample_of_runs())
def test_a_right_client_passes_with_no_finding(test_id, format, seed, tmp_path):
    assert faults(tmp_path, test_id, format, seed) == []

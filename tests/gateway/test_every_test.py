"""A right client passes every test. `python -m tests.gateway.sweep` tries each under five seeds."""

from random import Random

import pytest

from samples.client import FILL

from .bench import Bench, write_profile
from .reports import unsound_reports
from .right import play
from .sweep import RUNS, faults


def sample_of_runs():
    """Each name once, in a suite, a format and a seed that are drawn."""
    random = Random(13)
    by_name = {id.partition("/")[2]: (id, format) for id, format in random.sample(RUNS, len(RUNS))}
    return [(*run, random.randrange(5)) for run in sorted(by_name.values())]


@pytest.mark.parametrize(("test_id", "format", "seed"), sample_of_runs())
def test_a_right_client_passes(test_id, format, seed, tmp_path):
    assert faults(tmp_path, test_id, format, seed) == []


def test_a_run_has_faults_when_the_gateway_plays_another_test(tmp_path, monkeypatch):
    start = Bench.start
    monkeypatch.setattr(Bench, "start", lambda bench, _, *rest: start(bench, "cgw/order-status", *rest))
    gave_up, verdict, *_ = (each for each in faults(tmp_path, "cgw/gtc-gtd", "on-demand", 0) if "gateway" not in each)
    assert gave_up.startswith("the client gave up: no message 525")
    assert not verdict.startswith("pass")


@pytest.mark.parametrize("field", ["CumQty", "LeavesQty", "LastQty", "OrdStatus", "SenderID"])
def test_a_fill_with_a_wrong_value_is_unsound(field, tmp_path):
    bench, run = Bench(), ("cgw/display-qty", "pre-registered")
    bench.start(*run, write_profile(tmp_path, *run))
    client = play(bench, *run, seed=0)
    assert list(unsound_reports(client)) == []
    next(each for each in client.heard if each["template"] == FILL)[field] *= 2
    assert list(unsound_reports(client)) != []

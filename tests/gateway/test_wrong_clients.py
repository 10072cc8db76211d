"""The gateway and the rules check each other: what CME would refuse is refused, and the report says why."""

from random import Random

import pytest

from ilinkcert.api.files import load_keys
from ilinkcert.rules.registry import RULES
from samples.client import KEYS

from ..helpers.support import errors, write_keys
from .bench import Bench, write_profile
from .wrong import CASES, UNBREAKABLE, Wrongdoer


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.rule}: {case.name}")
def test_a_wrong_client_gets_cmes_answer_and_the_report_names_its_rule(case, tmp_path):
    format, keys = "on-demand" if case.on_demand else "pre-registered", write_keys(tmp_path / "keys.toml", KEYS)
    profile = write_profile(tmp_path, "cgw", format, order_entry_modes=("ats",))
    bench = Bench(keys=load_keys(keys), rate_limits=True)
    if case.test:
        bench.start(case.test, format, profile)
    client = Wrongdoer(bench, Random(0), case.on_demand)
    if case.logs_on:
        client.logon()
    case.play(client)
    client.wait(2)

    told = [{name: value for name, value in each.items() if value is not None} for each in client.heard[-3:]]
    if case.answers:
        assert any(answer.items() <= each.items() for answer in case.answers for each in client.heard), told
    assert [each for each in client.heard if each["template"] in case.never] == []
    assert set(errors(bench.judge(tmp_path, profile=profile, keys=keys))) - set(case.also) == {case.rule}


def test_every_error_rule_has_a_wrong_client_or_a_reason():
    broken = {case.rule for case in CASES}
    assert broken | UNBREAKABLE.keys() == {id for id, rule in RULES.items() if rule.severity == "error"}
    assert not broken & UNBREAKABLE.keys()
    assert all(case.answers or case.never for case in CASES)

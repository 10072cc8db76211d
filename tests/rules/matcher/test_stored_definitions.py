"""A firm's own tests may be copies of released definitions, and name any released shared step or fact."""

import io
import re
import subprocess
import tarfile

import pytest

from ilinkcert.rules.matcher.definition import own_test
from ilinkcert.rules.matcher.facts import FACTS
from ilinkcert.rules.matcher.suite import builtin_file
from ilinkcert.rules.matcher.yaml_file import parse_yaml
from tests.helpers.support import ROOT

FORMAT_1 = "f00a4a2"


@pytest.fixture(scope="module")
def released():
    command = ["git", "-C", ROOT, "archive", FORMAT_1, "rules/suites", "docs/reference/facts.md"]
    done = subprocess.run(command, capture_output=True)
    if done.returncode:
        pytest.skip(f"this checkout lacks the commit {FORMAT_1}")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        return {each.name: archive.extractfile(each).read().decode() for each in archive if each.isfile()}


def length(run, runs):
    return sum(length(runs[step["include"]], runs) if "include" in step else 1 for step in run)


def test_every_released_definition_loads_as_an_own_test(released):
    loaded = [own_test("copy", parse_yaml(text, name)) for name, text in released.items() if "/tests/" in name]
    assert len(loaded) == 107


def test_shared_steps_keep_their_names_and_runs_their_length(released):
    then, now = parse_yaml(released["rules/suites/steps.yaml"], "steps"), builtin_file("steps")
    assert then["steps"].keys() <= now["steps"].keys()
    for name, run in then["runs"].items():
        assert length(now["runs"][name], now["runs"]) == length(run, then["runs"]), name


def test_facts_keep_their_names(released):
    names = set(re.findall(r"^\| `(\w+)`", released["docs/reference/facts.md"], re.MULTILINE))
    assert len(names) > 30
    assert names <= FACTS.keys()

"""What several test modules share."""

import os
from pathlib import Path
from random import Random

import pytest

from samples.session import KEYS

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "samples"
SHARED = ROOT.parent / "shared"
ENGINES = SHARED / "captures" / "engines"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference material in ../shared is absent")


def some_of(formats, seed):
    """One party details format, or all with ILINKCERT_EVERY_FORMAT=1."""
    return formats if os.environ.get("ILINKCERT_EVERY_FORMAT") else [Random(seed).choice(formats)]


def errors(result):
    return [finding.rule for finding in result.findings if finding.severity == "error"]


def outcome(result, test_id):
    return next(test for test in result.tests if test.id == test_id)


def write(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def write_keys(path, keys=KEYS):
    return write(path, "[keys]\n" + "".join(f'{id} = "{secret}"\n' for id, secret in keys.items()))

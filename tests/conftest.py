import gc
import json
import shutil

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from ilinkcert.cli.main import main

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spares the collector from walking thousands of collected cases over and over."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def no_nearest_misses(monkeypatch):
    """Searching for them is half of a small run's cost, and changes no verdict."""
    monkeypatch.setattr("ilinkcert.rules.matcher.certifier._SAMPLE", 0)


@pytest.fixture
def cli():
    """Runs the command in this process. A traceback fails the test."""

    def run(*arguments, input=None):
        return CliRunner().invoke(main, [str(each) for each in arguments], input=input, catch_exceptions=False)

    return run


@pytest.fixture
def report(cli):
    """The JSON report of `certify` or `audit`."""
    return lambda *arguments: json.loads(cli(*arguments, "--format", "json").stdout)


@pytest.fixture(scope="module")
def browser():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if found is None:
        pytest.skip("no Chromium on PATH; install the chromium package to drive the pages")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=["--disable-gpu", "--disable-quic"])

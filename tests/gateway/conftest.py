from contextlib import ExitStack

import pytest

from .rehearsals import rehearsal


@pytest.fixture
def serve(tmp_path, monkeypatch):
    """Starts a rehearsal for a person, and points this process's sample clients at it."""
    with ExitStack() as stack:

        def start(*arguments, **options):
            started = stack.enter_context(rehearsal(tmp_path, *arguments, **options))
            for name, address in started.variables.items():
                monkeypatch.setenv(name, address)
            return started

        yield start

"""The rehearsal gateway: whatever clients send, it answers in whole frames and its state stays within its limits."""

from random import Random

import atheris

from .harness import instrumented, run

with instrumented():
    import ilinkcert.gateway.core  # noqa: F401

from tests.gateway import tape
from tests.gateway.sweep import RUNS


def mutate(data, max_size, seed):
    return tape.mutate(data, Random(seed), lambda part: atheris.Mutate(part, len(part) + 16))[:max_size]


def seeds():
    """Each definition once in each format, in whichever suite."""
    runs = {(id.partition("/")[2], format): number for number, (id, format) in enumerate(RUNS)}
    return (tape.record(number, number % 5) for number in runs.values())


if __name__ == "__main__":
    run("gateway", tape.replay, seeds(), 16384, mutator=mutate)

"""Plays the tests' runs one after another, and prints each verdict that differs from theirs alone."""

import gc
from functools import partial
from itertools import chain
from multiprocessing import get_context

import click

from tests.helpers import composing

SWEEPS = {
    "pairs": (composing.pairs, composing.faults_of_right_run),
    "tens": (lambda seed: map(composing.run_of_ten, range(seed, seed + 200)), composing.faults_of_right_run),
    "wrong": (composing.surrounded, composing.faults_of_wrong_run),
}
RUNS = []
"""Filled before the workers fork, since scenarios cannot be pickled."""


def judge(name, index):
    run = RUNS[index]
    return [f"{fault}: {run.suite}, {run.format}, {run.parts}" for fault in SWEEPS[name][1](run)]


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(SWEEPS)))
@click.option("--every", type=click.IntRange(1), default=1, metavar="N", help="Try only every Nth run.")
@click.option("--seed", default=0, show_default=True)
@click.option("--jobs", type=click.IntRange(1), help="Processes; by default, one for each core.")
def main(names, every, seed, jobs):
    found = 0
    for name in names or SWEEPS:
        RUNS[:] = list(SWEEPS[name][0](seed))[seed % every :: every]
        gc.freeze()
        with get_context("fork").Pool(jobs) as pool:
            for line in chain.from_iterable(pool.imap(partial(judge, name), range(len(RUNS)), 50)):
                found += 1
                click.echo(line)
        click.echo(f"{name}: {len(RUNS)} runs; {found} wrong verdicts so far")
    raise SystemExit(bool(found))


if __name__ == "__main__":
    main()

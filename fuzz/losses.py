"""Drops packets from every correct client's capture, and prints each loss that the client is blamed for."""

import gc
from functools import partial
from multiprocessing import Pool
from random import Random

import click

from tests.helpers.losses import losses
from tests.helpers.sources import CORRECT
from tests.helpers.sweep import LONG, every_loss, sweep

SOURCES = [source for family in CORRECT for source in family]


def sweep_source(every, tries, seed, index):
    source = SOURCES[index]
    packets = source.play()
    if tries:
        wider = losses(packets) if len(packets) <= LONG else []
        chosen = Random(f"{seed}{source}").sample(wider, min(tries, len(wider)))
    else:
        chosen = every_loss(packets)[index % every :: every]
    smallest = sweep(source, chosen) if chosen else {}
    return len(chosen), [f"{source}: {' '.join(blame)} without packets {lost}" for blame, lost in smallest.items()]


@click.command(help=__doc__)
@click.argument("name", default="")
@click.option("--every", type=click.IntRange(1), default=1, metavar="N", help="Try only every Nth loss.")
@click.option(
    "--tries", default=0, metavar="N", help="Instead, draw N runs of any length and scattered drops for each."
)
@click.option("--seed", default=0, show_default=True, help="For --tries.")
@click.option("--jobs", type=click.IntRange(1), help="Processes; by default, one for each core.")
def main(name, every, tries, seed, jobs):
    chosen = [index for index, source in enumerate(SOURCES) if name in source.name]
    if not chosen:
        raise click.UsageError(f"no capture has {name!r} in its name")
    tried = blamed = 0
    with Pool(jobs, initializer=gc.freeze) as pool:
        for count, lines in pool.imap_unordered(partial(sweep_source, every, tries, seed), chosen):
            tried, blamed = tried + count, blamed + len(lines)
            for line in lines:
                click.echo(line)
    click.echo(f"{tried} losses in {len(chosen)} captures, {blamed} blamed")
    raise SystemExit(bool(blamed))


if __name__ == "__main__":
    main()

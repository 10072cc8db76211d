"""Drops runs of packets from every correct client's capture, and prints each loss that the client is blamed for."""

import gc
from functools import partial
from multiprocessing import Pool
from random import Random

import click

from tests.losses import cuts, losses, unjust_blame, without
from tests.sources import CORRECT

SOURCES = [source for family in CORRECT for source in family]
LONG = 400
"""A source with more packets gets a twentieth of the tries, all of them cuts or single packets."""


def single_packets(packets):
    return ([index] for index in range(len(packets)))


def sweep(tries, seed, index):
    source = SOURCES[index]
    packets = source.play()
    if len(packets) > LONG:
        every, tries = losses(packets, (cuts, single_packets)), tries // 20 + 1
    else:
        every = losses(packets)
    chosen = sorted(Random(f"{seed}{source}").sample(every, min(tries, len(every))), key=len)
    smallest = {}
    for lost in chosen:
        for blame in unjust_blame(source, without(packets, lost)):
            smallest.setdefault(blame, sorted(lost))
    return len(chosen), [f"{source}: {' '.join(blame)} without packets {lost}" for blame, lost in smallest.items()]


@click.command(help=__doc__)
@click.argument("name", default="")
@click.option("--tries", default=100, show_default=True, help="Losses for each source, drawn from all that there are.")
@click.option("--seed", default=0, show_default=True)
def main(name, tries, seed):
    chosen = [index for index, source in enumerate(SOURCES) if name in source.name]
    tried = blamed = 0
    with Pool(initializer=gc.freeze, maxtasksperchild=50) as pool:
        for count, lines in pool.imap_unordered(partial(sweep, tries, seed), chosen):
            tried, blamed = tried + count, blamed + len(lines)
            for line in lines:
                click.echo(line)
    click.echo(f"{tried} losses in {len(chosen)} captures, {blamed} blamed")
    raise SystemExit(bool(blamed))


if __name__ == "__main__":
    main()

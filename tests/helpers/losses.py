"""Systematic losses of packets, and what a correct client is blamed for after them."""

from functools import cache
from itertools import combinations
from random import Random

from ilinkcert.api import InputError, audit
from ilinkcert.rules.registry import RULES

from .sources import certified, one_file, saved
from .traffic import connection_of

REFUSALS = [rule.id for rule in RULES.values() if rule.refusal]


def runs_of(indexes):
    return (indexes[start:end] for start, end in combinations(range(len(indexes) + 1), 2))


def grouped(packets, key):
    groups = {}
    for index, packet in enumerate(packets):
        groups.setdefault(key(packet), []).append(index)
    return groups.values()


def outages(packets):
    return runs_of(range(len(packets)))


def connection_outages(packets):
    return (run for group in grouped(packets, connection_of) for run in runs_of(group))


def one_sided_outages(packets):
    directions = grouped(packets, lambda packet: (packet.source, packet.target))
    return (run for group in directions for run in runs_of(group))


def scattered(packets):
    random, indexes = Random(len(packets)), range(len(packets))
    for share in (0.1, 0.2, 0.35, 0.5, 0.7):
        yield from (random.sample(indexes, round(share * len(packets))) for _ in packets)


def cuts(packets):
    indexes = range(len(packets))
    return (part for at in indexes[1:] for part in (indexes[:at], indexes[at:]))


SWEEPS = (cuts, outages, connection_outages, one_sided_outages, scattered)


def losses(packets, sweeps=SWEEPS):
    """Sets of packet indexes, each once."""
    return list(dict.fromkeys(frozenset(lost) for sweep in sweeps for lost in sweep(packets)))


def without(packets, lost):
    return [packet for index, packet in enumerate(packets) if index not in lost]


def blame(source, packets):
    with saved(source, one_file(packets)) as (folder, options):
        try:
            results = {"audit": audit(folder, **options), "certify": certified(source, folder, options)}
        except InputError as error:
            assert "no iLink 3 message" in str(error)
            return set()
        if source.tests:
            results["--test"] = certified(source, folder, options, source.tests)
    errors = {
        (how, each.rule) for how, result in results.items() for each in result.findings if each.severity == "error"
    }
    return errors | {
        (how, test.id) for how, result in results.items() for test in result.tests or () if test.verdict == "fail"
    }


@cache
def blame_when_whole(source):
    """An audit counts the refusals that AutoCert+ provokes, and a near miss of one rule may fail some test."""
    found = blame(source, source.play())
    audited = {("audit", rule) for rule in REFUSALS}
    return found | audited if found & audited else found


def unjust(source, packets, found):
    """Leaves out the blame that no reader could avoid: see "A missing connection" in the docs."""
    if not found:
        return found
    kept, opened = {connection_of(packet) for packet in packets}, {}
    for packet in source.play():
        opened.setdefault(connection_of(packet), packet.time_ns)
    missing = [at for connection, at in opened.items() if connection not in kept]
    if missing:
        found = {(how, id) for how, id in found if how != "--test" or id in RULES}
    if found and any(packets[0].time_ns < at < packets[-1].time_ns for at in missing):
        failed_by_it = any(id == "gap-not-recovered" for _, id in found)
        found = {(how, id) for how, id in found if id != "gap-not-recovered" and (id in RULES or not failed_by_it)}
    return found


def unjust_blame(source, packets):
    """What a loss adds to the blame."""
    return unjust(source, packets, blame(source, packets) - blame_when_whole(source))

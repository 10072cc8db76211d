"""Systematic losses of packets, and what a correct client is blamed for after them."""

from functools import cache
from itertools import combinations

from ilinkcert.api import InputError, audit
from ilinkcert.rules.registry import RULES

from .sources import certified, one_file, saved
from .traffic import connection_of

REFUSALS = [rule.id for rule in RULES.values() if rule.refusal]


def runs_of(indexes, longest=None):
    """Every run of neighbours; with `longest`, longer ones only at either end."""
    return (
        indexes[start:end]
        for start, end in combinations(range(len(indexes) + 1), 2)
        if longest is None or end - start <= longest or start == 0 or end == len(indexes)
    )


def grouped(packets, key):
    groups = {}
    for index, packet in enumerate(packets):
        groups.setdefault(key(packet), []).append(index)
    return groups.values()


def outages(packets):
    return runs_of(range(len(packets)))


def cuts(packets):
    return runs_of(range(len(packets)), longest=0)


def connection_outages(packets):
    return (run for group in grouped(packets, connection_of) for run in runs_of(group))


def one_sided_outages(packets):
    directions = grouped(packets, lambda packet: (packet.source, packet.target))
    return (run for group in directions for run in runs_of(group))


def pairs(packets):
    return combinations(range(len(packets)), 2)


def both_ends(packets):
    return (set(range(len(packets))).difference(kept) for kept in outages(packets))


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

"""How a session was captured changes no verdict, and what a capture lacks is never held against the client."""

import os
from collections import defaultdict
from functools import cache
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ilinkcert.api import InputError, audit, read_messages
from tests.helpers import forms, traffic
from tests.helpers.losses import unjust_blame
from tests.helpers.sources import CORRECT, FAULTY, certified, one_file, saved

EXAMPLES = int(os.environ.get("ILINKCERT_EXAMPLES", 10))
"""For each property. Raise it to explore."""
MAX_PACKETS = 400


def among(families):
    sources = st.one_of([st.sampled_from(family) for family in families if family])
    return sources.filter(lambda source: len(source.play()) <= MAX_PACKETS)


randoms = st.integers(0, 1 << 32).map(Random)


def outcome(source, files):
    """Each side's messages on each connection, and all that is said of them but for how they were split."""
    streams = defaultdict(list)
    with saved(source, files) as (folder, options):
        try:
            for message in read_messages(folder):
                streams[message.link.client.port, message.direction].append(message.raw)
        except InputError:
            return None
        audited, judged = audit(folder, **options), certified(source, folder, options)
    tests = {test.id: test.verdict for test in judged.tests if "split-message" not in test.id}
    findings = [
        sorted((each.rule, each.severity, each.count) for each in result.findings if each.rule != "message-split")
        for result in (audited, judged)
    ]
    return {"audit": audited.verdict, "findings": findings, "tests": tests, "streams": dict(streams)}


@cache
def as_scripted(source):
    return outcome(source, one_file(source.play()))


def resegmented(packets, random):
    smallest = 1 + sum(len(packet.payload) for packet in packets) // 1500
    return traffic.resegmented(packets, [random.choice((1, 2, 7, 11, 12, 13, 64, 500)) * smallest for _ in range(5)])


def coalesced(packets, random):
    return traffic.coalesced(packets, most=random.choice((300, 1460, 60_000)))


def reordered(packets, random):
    return traffic.reordered(packets, random, reach=random.choice((2, 5, 50)))


def written_late(packets, random):
    return traffic.written_late(packets, random, random.choice((3, 20, 900)) * 1_000_000)


def wrapped_around(packets, random):
    return traffic.renumbered(packets, lambda flow: random.choice((0, 1 << 31)) - random.randrange(1, 1000))


def rewrapped(packets, random):
    packets = traffic.resegmented(packets, [60_000])  # Loopback packets leave no room for a tunnel's headers.
    link, wrap = random.choice(list(forms.WRAPS.values()))
    container = random.choice(list(forms.CONTAINERS.values()))
    pack = random.choice([bytes, *forms.COMPRESSORS.values()])
    return pack(container(forms.wrapped(forms.records(packets), wrap), link))


def rotated(packets, random):
    cuts = sorted(random.choices(range(len(packets)), k=4))
    parts = [packets[start:end] for start, end in zip([0, *cuts], [*cuts, None], strict=True)]
    return random.sample(parts, len(parts))


CHANGES = {
    "re-segmenting": lambda packets, random: one_file(resegmented(packets, random)),
    "coalescing": lambda packets, random: one_file(coalesced(packets, random)),
    "duplicating": lambda packets, random: one_file(traffic.duplicated(packets, random)),
    "reordering": lambda packets, random: one_file(reordered(packets, random)),
    "reordering across connections": lambda packets, random: one_file(written_late(packets, random)),
    "wrapping around": lambda packets, random: one_file(wrapped_around(packets, random)),
    "rotating": lambda packets, random: [one_file(part)[0] for part in rotated(packets, random)],
    "re-containering": lambda packets, random: [rewrapped(packets, random)],
}


def all_at_once(packets, random):
    for change in (wrapped_around, coalesced, resegmented, traffic.duplicated):
        packets = change(packets, random)
    return [rewrapped(reordered(packets, random), random)]


CHANGES["all at once"] = all_at_once


@pytest.mark.parametrize("change", CHANGES)
@settings(max_examples=EXAMPLES)
@given(source=among(CORRECT + FAULTY), random=randoms)
def test_the_form_of_a_capture_changes_no_message_and_no_verdict(change, source, random):
    assert outcome(source, CHANGES[change](source.play(), random)) == as_scripted(source)


def dropped(packets, random):
    share = random.choice((0.03, 0.1, 0.3, 0.7))
    return [packet for packet in packets if random.random() > share]


def with_an_outage(packets, random):
    start = random.randrange(len(packets))
    return packets[:start] + packets[start + random.choice((1, 1, 2, 3, 5, 20)) :]


def with_one_side_lost(packets, random):
    start, source = random.choice((0, random.randrange(len(packets)))), random.choice(packets).source
    lost = range(start, start + random.choice((3, 10, MAX_PACKETS)))
    return [packet for index, packet in enumerate(packets) if packet.source != source or index not in lost]


def without_a_connection(packets, random):
    lost = traffic.connection_of(random.choice(packets))
    return [packet for packet in packets if traffic.connection_of(packet) != lost]


def with_clocks_apart(packets, random):
    client, exchange = traffic.directions(packets, packets[0].target[1])
    skew_ms = random.choice((-1, 1)) * random.choice((1, 3, 20, 99, 500, 3000))
    return traffic.by_time(client + traffic.delayed(exchange, skew_ms * 1_000_000))


LOSSES = {
    "losing a connection": without_a_connection,
    "clocks apart": with_clocks_apart,
    "dropping": dropped,
    "an outage": with_an_outage,
    "losing one side": with_one_side_lost,
    "cutting the start": lambda packets, random: packets[random.randrange(len(packets)) :],
    "cutting the end": lambda packets, random: packets[: random.randrange(len(packets))],
    "dropping pieces out of order": lambda packets, random: reordered(
        dropped(resegmented(packets, random), random), random
    ),
}


@pytest.mark.parametrize("loss", LOSSES)
@settings(max_examples=EXAMPLES)
@given(source=among(CORRECT), random=randoms)
def test_what_a_capture_lacks_is_not_held_against_a_correct_client(loss, source, random):
    assert unjust_blame(source, LOSSES[loss](source.play(), random)) == set()

"""One file's sessions are dealt among workers, and the report is that of one pass."""

import random
from contextlib import nullcontext

import pytest

from benchmarks.day import write_day
from ilinkcert.analyzer import notes
from ilinkcert.api import InputError, audit, parallel, parts
from ilinkcert.api.workers import Workers
from ilinkcert.reports.verdict.json_report import render_json
from samples.script import Script
from samples.wire import SECOND
from tests.cases.rules.orders import cross, registered_firms
from tests.helpers import forms, traffic
from tests.helpers.sources import CORRECT, FAULTY
from tests.helpers.support import errors

SOURCES = [*CORRECT[0], *CORRECT[2], *FAULTY[1]]


def outcome(path, **options):
    try:
        result = audit(path, summaries=True, **options)
    except InputError as error:
        return str(error)
    return render_json(result), result.sessions


@pytest.fixture
def rounds(monkeypatch):
    """Deals even a small file, and works in this process. Gets the hands of each round's tasks."""
    rounds = []

    def run(work, tasks):
        rounds.append([sorted(task.share.hands) if task.share else "all" for task in tasks])
        return map(work, tasks)

    monkeypatch.setattr(parallel, "SMALLEST_DEALT", 0)
    monkeypatch.setattr(parallel, "processes", lambda jobs: nullcontext(Workers(run, jobs)))
    return rounds


@pytest.fixture
def save(tmp_path):
    def save(packets):
        (path := tmp_path / "tap.pcap").write_bytes(forms.pcap(forms.records(packets)))
        return path

    return save


def as_another_client(packets, number, rng):
    """Under its own name, mostly, and sometimes from its own host or to its own port."""
    name = b"ABC" if rng.random() < 0.1 else b"A%02d" % number
    host, port = rng.choice([None, f"198.51.100.{100 + number}"]), 9000 + rng.choice([0, number])

    def moved(end):
        return (end[0], port) if end[1] == 9000 else (host or end[0], end[1] + 1000 * number)

    renamed = (
        each._replace(source=moved(each.source), target=moved(each.target), payload=each.payload.replace(b"ABC", name))
        for each in traffic.renumbered(packets, rng.getrandbits(32))
    )
    return traffic.delayed(list(renamed), rng.randrange(40 * SECOND))


def mixed(seed):
    """Several clients at once, right and wrong, some of them with a head or other packets missing."""
    rng, packets = random.Random(seed), []
    for number in range(rng.randint(2, 5)):
        own = as_another_client(rng.choice(SOURCES).play()[:600], number, rng)
        at = rng.choice([0, rng.randrange(len(own))])
        packets += own[:at] + own[at + rng.choice([0, 0, 1, 4, 12]) :]
    return traffic.by_time(packets)


@pytest.mark.parametrize("seed", range(25))
def test_any_mixture_of_clients_and_losses_gives_the_same_report(seed, save, rounds):
    path = save(mixed(seed))
    assert outcome(path, jobs=2 + seed % 3) == outcome(path)


def test_four_sessions_on_one_port_are_read_once_in_two_shares(tmp_path, rounds):
    path = write_day(tmp_path / "day.pcap", 600, sender="NO SUCH ID")
    assert outcome(path, jobs=2) == outcome(path)
    assert rounds == [[[0], [1]]]


def test_so_are_sessions_that_logged_on_before_the_capture(tmp_path, save, rounds):
    path = save(traffic.from_capture(write_day(tmp_path / "day.pcap", 600))[100:])
    assert outcome(path, jobs=2) == outcome(path)
    assert rounds == [[[0], [1]]]


def logged_on(script, *names):
    clients = [script.session(name=name) for name in names]
    for client in clients:
        client.logon()
    return clients


def test_a_cross_is_judged_by_party_details_that_another_session_defined(save, rounds):
    defining, _, crossing = logged_on(script := Script(), "ONE", "TWO", "TRE")
    cross(crossing, registered_firms(defining, "123", "456"))
    assert errors(audit(path := save(script.packets), jobs=3)) == ["cross-invalid"]
    assert rounds == [[[0], [1], [2]], [[0, 2]]]
    assert outcome(path, jobs=3) == outcome(path)


def test_a_session_that_changes_its_name_on_one_connection_is_joined_with_its_namesake(save, rounds):
    first, second = logged_on(script := Script(), "ONE", "TWO")
    first.logoff()
    second.name = "ONE"
    second.negotiate(UUID=first.uuid)
    path = save(script.packets)
    assert outcome(path, jobs=2) == outcome(path)
    assert rounds == [[[0], [1]], ["all"]]


def test_notes_beyond_their_limit_are_cut_as_in_one_pass(save, rounds, monkeypatch):
    for module in (notes, parts):
        monkeypatch.setattr(module, "MAX_NOTES_OF_A_KIND", 3)
    clients = logged_on(script := Script(), "ONE", "TWO", "TRE", "FOR")
    since = len(script.packets)
    for client in clients:
        client.acked(client.order())
    path = save(script.packets[since:])
    assert outcome(path, jobs=2) == outcome(path)
    assert rounds == [[[0], [1]], ["all"]]

"""One process, several, and a Dask cluster give the same report."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time

import pytest

from benchmarks.day import write_day
from ilinkcert.api import audit, parallel
from ilinkcert.reports.verdict.json_report import render_json
from samples import build
from samples.scenarios import collect
from samples.script import MONDAY_MORNING, Script
from samples.session import KEYS
from samples.wire import SECOND, write_pcap
from tests.cases.rules import Case
from tests.helpers.support import errors, write, write_keys

DAY = 86_400 * SECOND


def session_at(start_ns, name, host, **logon):
    script = Script(start_ns=start_ns)
    client = script.session(name=name, host=f"198.51.100.{host}")
    client.logon(**logon)
    client.acked(client.order())
    return script, client


@pytest.fixture(scope="module")
def month(tmp_path_factory):
    """Two hosts and weeks that are independent, and files that depend on each other in every way."""
    folder = tmp_path_factory.mktemp("month")
    for host in (1, 2):
        for week in (0, 1):
            start = MONDAY_MORNING + week * build.WEEK
            write_day(folder / f"day-{host}-{week}.pcap", 3000, start_ns=start, host=host, sender="NO SUCH ID")

    script, client = session_at(MONDAY_MORNING, "OLD", 11)
    client.logoff()
    script.write(folder / "uuid-first.pcap")
    script, _ = session_at(MONDAY_MORNING + 9 * DAY, "OLD", 12, UUID=client.uuid)
    script.write(folder / "uuid-again.pcap")

    script, client = session_at(MONDAY_MORNING, "RUN", 13)
    halves = client.order(size=80).sent.frame - 1
    client.order(SeqNum=1)
    write_pcap(folder / "ring-b.pcap", script.packets[:halves])
    write_pcap(folder / "ring-a.pcap", script.packets[halves:])

    script, _ = session_at(MONDAY_MORNING, "KEY", 14, HMACSignature=bytes(32))
    script.write(folder / "signature.pcap")
    damaged = (folder / "day-1-0.pcap").read_bytes()[:24] + b"\xff" * 64
    (folder / "damaged.pcap").write_bytes(damaged)
    write(folder / "notes.txt", "not a capture")
    return folder


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    return write_keys(tmp_path_factory.mktemp("keys") / "keys.toml")


@pytest.fixture(scope="module")
def expected(month, keys):
    result = audit(month, keys=keys, summaries=True)
    assert set(errors(result)) == {"sender-id-invalid", "uuid-reused", "sequence-too-low", "signature-invalid"}
    assert {note.kind for note in result.notes} == {"unreadable-file", "skipped-file"}
    return render_json(result), result.sessions


def outcome_of(month, keys, **options):
    result = audit(month, keys=keys, summaries=True, **options)
    return render_json(result), result.sessions


def test_two_processes_give_the_same_report(month, keys, expected):
    assert outcome_of(month, keys, jobs=2) == expected


def test_independent_hosts_and_weeks_are_read_once_and_apart(month, monkeypatch):
    groups = []
    run = parallel.audit_apart
    monkeypatch.setattr(parallel, "audit_apart", lambda *arguments: groups.extend(run(*arguments)) or groups)
    audit(month, jobs=2)
    names = [sorted(os.path.basename(file.path) for file in part.read.files) for part in groups]
    assert sorted(names) == [
        *([f"day-{host}-{week}.pcap"] for host in (1, 2) for week in (0, 1)),
        ["ring-a.pcap", "ring-b.pcap"],
        ["signature.pcap"],
        ["uuid-again.pcap", "uuid-first.pcap"],
    ]


@pytest.mark.parametrize("cases", [slice(start, None, 24) for start in range(3)])
def test_the_worst_guess_at_groups_changes_nothing(cases, tmp_path, monkeypatch):
    """Rule cases a week apart, each cut into two files, with every file first taken to be independent."""
    for week, case in enumerate(collect("tests.cases.rules", Case)[cases]):
        script = Script(start_ns=MONDAY_MORNING + week * build.WEEK)
        case.play(script)
        cut = len(script.packets) * 2 // 3
        write_pcap(tmp_path / f"{week}a.pcap", script.packets[:cut])
        write_pcap(tmp_path / f"{week}b.pcap", script.packets[cut:])
    monkeypatch.setattr(parallel, "_first_guess", lambda files: [[file] for file in files])
    assert render_json(audit(tmp_path, jobs=2)) == render_json(audit(tmp_path))


def killed_in_a_worker(job, parent, **options):
    if os.getpid() != parent:
        os.kill(os.getpid(), signal.SIGKILL)
    return AUDIT_PART(job, **options)


AUDIT_PART = parallel.audit_part


def test_a_killed_process_loses_nothing(month, keys, expected, monkeypatch):
    monkeypatch.setattr(parallel, "audit_part", parallel.partial(killed_in_a_worker, parent=os.getpid()))
    assert outcome_of(month, keys, jobs=2) == expected


@pytest.fixture(scope="module")
def cluster():
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1, "silence_logs": 50}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


def test_a_cluster_gives_the_same_report_and_is_sent_no_secret(month, keys, expected, cluster, monkeypatch):
    import base64

    import cloudpickle
    from distributed import Client

    sent, submit = [], Client.submit
    monkeypatch.setattr(
        Client, "submit", lambda self, work, **k: sent.append(cloudpickle.dumps(work)) or submit(self, work, **k)
    )
    assert outcome_of(month, keys, scheduler=cluster.scheduler.address) == expected
    secrets = [form for text in KEYS.values() for form in (text.encode(), base64.urlsafe_b64decode(text + "="))]
    assert sent
    assert not any(secret in payload for secret in secrets for payload in sent)


def test_a_cluster_gives_the_same_report_when_a_worker_is_killed_at_work(cluster, tmp_path):
    for host in (1, 2, 3):
        write_day(tmp_path / f"{host}.pcap", 40_000, host=host, sender="NO SUCH ID")
    pids, killed = cluster.run(os.getpid), []

    def kill_a_busy_worker():
        for _ in range(3000):
            if busy := [worker for worker, tasks in cluster.processing().items() if tasks]:
                killed.append(os.kill(pids[busy[0]], signal.SIGKILL))
                return
            time.sleep(0.01)

    killer = threading.Thread(target=kill_a_busy_worker)
    killer.start()
    report = render_json(audit(tmp_path, scheduler=cluster.scheduler.address))
    killer.join()
    assert killed
    assert report == render_json(audit(tmp_path))


def test_one_file_is_dealt_among_processes_and_among_a_clusters_workers(month, cluster, monkeypatch):
    path, shares, run = month / "day-1-0.pcap", [], parallel.audit_apart

    def watched(*arguments):
        parts = run(*arguments)
        shares.append([(*part.share.hands, len(part.read.summaries)) for part in parts])
        return parts

    monkeypatch.setattr(parallel, "audit_apart", watched)
    cluster.wait_for_workers(2)
    for options in ({"jobs": 2}, {"scheduler": cluster.scheduler.address}):
        assert outcome_of(path, None, **options) == outcome_of(path, None)
    assert shares == [[(0, 2), (1, 2)]] * 2


def test_a_bad_scheduler_address_is_a_message(cli, month):
    result = cli("audit", month, "--scheduler", "nonsense://x")
    assert (result.exit_code, "cannot reach a Dask scheduler" in result.stderr) == (2, True)


_UNGUARDED = """
import multiprocessing, sys
from ilinkcert.api import audit
multiprocessing.set_start_method(sys.argv[1])
print(audit(sys.argv[2:], jobs=2).messages)
"""


@pytest.fixture
def two_hosts(tmp_path):
    return [session_at(MONDAY_MORNING, f"S{n}", n)[0].write(tmp_path / f"{n}.pcap") for n in (1, 2)]


@pytest.mark.parametrize("method", ["spawn", "forkserver"])
def test_jobs_works_from_a_script_without_a_main_guard(method, two_hosts, tmp_path):
    script = write(tmp_path / "script.py", _UNGUARDED)
    run = subprocess.run([sys.executable, script, method, *two_hosts], capture_output=True, text=True, check=False)
    assert (run.stdout, run.stderr) == ("12\n", "")


def test_jobs_says_why_it_starts_no_worker(two_hosts, monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    with pytest.warns(RuntimeWarning, match="a daemon process may start no others"):
        assert audit(two_hosts, jobs=2).messages == 12

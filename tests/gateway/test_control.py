"""`rehearse` for a person: its terminal, its API, and whom the control port answers."""

import asyncio
import json
import signal
import socket
from functools import partial
from types import SimpleNamespace
from urllib.parse import urlsplit

import aiohttp
import pytest

from ilinkcert.api import certify
from ilinkcert.api.rehearsal import control
from ilinkcert.api.rehearsal.addresses import Address
from samples.client import KEYS, PLAYS, Client, Sockets
from tests.helpers.support import outcome, write_keys

from .rehearsals import rehearsal, verdicts

LOGON, RESET, FAILOVER = "cgw/beginning-of-week-logon", "cgw/reset-uuid", "cgw/failover-new-uuid"


def play(id):
    """Each time as another Session, since a new client remembers nothing of the last one's numbers."""
    client = Client(Sockets(), name=id[4:7].upper())
    PLAYS[id.partition("/")[2]](client)
    client.logoff()


def line_of(run, id):
    return next(test for test in run.api("tests") if test["id"] == id)


def test_a_test_is_started_followed_and_reported(serve, tmp_path):
    record = tmp_path / "run.pcap"
    run = serve("--record", record)
    assert run.api("report")["verdict"] == "incomplete"
    assert run.api(f"tests/{LOGON}/start", "POST")["next_step"] == {"number": 1, "text": "Send Negotiate."}
    size, client = record.stat().st_size, Client(Sockets())
    client.logon()
    line = line_of(run, LOGON)
    assert (line["verdict"], line["running"], line["next_step"]["number"]) == ("inconclusive", True, 5)
    assert run.says("Next, step 5 of 6: Send a Sequence.")
    assert record.stat().st_size > size
    client.heartbeat()
    client.logoff()
    line = line_of(run, LOGON)
    assert (line["verdict"], line["running"], line["next_step"]) == ("pass", False, None)
    assert run.api(f"tests/{LOGON}/start", "POST")["next_step"]["number"] == 1
    status, report = run.end()
    assert (status, verdicts(report)[LOGON], certify(record, tests=LOGON).verdict) == (0, "pass", "pass")


def test_named_tests_start_in_turn_and_one_that_is_not_reached_is_not_failed(serve, tmp_path):
    tests = [RESET, FAILOVER, LOGON, "cgw/multiple-gaps", "cgw/gap-over-2500"]
    run = serve("--record", tmp_path / "run.pcap", *(word for id in tests for word in ("--test", id)))
    for id in tests[:3]:
        play(id)
    assert run.says(f"Started {tests[3]}")
    assert [line for line in run.terminal.splitlines() if line.startswith(("error", "warning"))] == []
    status, report = run.end(signal.SIGTERM)
    expected = dict(zip(tests, ["pass"] * 3 + ["not_exercised"] * 2, strict=True))
    assert (status, verdicts(report)) == (3, expected)
    assert {id: outcome(certify(tmp_path / "run.pcap", tests=id), id).verdict for id in tests} == expected


def test_a_named_test_gives_way_at_the_timeout(serve):
    run = serve("--test", RESET, "--test", LOGON, "--timeout", "0.2")
    assert run.says(f"Stopped {LOGON} after 0.2 s")
    assert not any(test["running"] for test in run.api("tests"))


def test_a_fault_is_told_at_once_and_no_credential_ever(serve, tmp_path):
    run, client = serve("--keys", write_keys(tmp_path / "keys.toml", KEYS)), Client(Sockets())
    key, secret = next(iter(KEYS.items()))
    client.logon()
    client.order(ClOrdID=key, Location="nowhr")
    assert run.says("error: location-invalid")
    assert run.says("Change: ")
    client.logoff()
    shown = [run.ask(path)[1] for path in ("/api/report", "/api/state", "/report.html")]
    negotiate = json.loads(shown[1])["messages"][0]
    assert {dict(negotiate["fields"])[name] for name in ("AccessKeyID", "HMACSignature")} == {"<masked>"}
    assert run.end()[0] == 1
    assert not any(key in text or secret in text for text in (*shown, run.terminal))


@pytest.fixture(scope="module")
def idle(tmp_path_factory):
    with rehearsal(tmp_path_factory.mktemp("idle")) as run:
        yield run
        assert run.end()[0] == 3


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:8080"}, 200),
        ({"Host": "[::1]:8080", "Origin": "http://[::1]:8080"}, 200),
        ({"Host": "evil.example"}, 403),
        ({"Host": "localhost.evil.example"}, 403),
        ({"Host": "evil.example@localhost"}, 403),
        ({"Host": "192.0.2.1"}, 403),
        ({"Host": ""}, 403),
        ({"Origin": "http://evil.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_the_control_port_answers_only_its_own_page(idle, headers, status):
    assert {idle.ask(path, **headers)[0] for path in ("/", "/api/tests", "/api/report")} == {status}
    assert idle.ask(f"/api/tests/{RESET}/start", "POST", **headers)[0] == status
    assert line_of(idle, RESET)["running"] == (status == 200)
    idle.api("stop", "POST")


@pytest.mark.parametrize(
    ("method", "path", "status", "words"),
    [
        ("POST", "/api/tests/cgw/reset-uid/start", 404, "did you mean 'cgw/reset-uuid'"),
        ("POST", f"/api/tests/{RESET}/start?format=both", 400, "pre-registered or on-demand"),
        ("POST", "/api/tests/cgw%2Freset-uuid/start", 200, RESET),
        ("GET", f"/api/tests/{RESET}/start", 405, ""),
        ("GET", "/../control.py", 404, ""),
    ],
)
def test_a_slip_in_a_request_gets_a_message(idle, method, path, status, words):
    answer = idle.ask(path, method)
    assert (answer[0], words in answer[1]) == (status, True)
    idle.api("stop", "POST")


def test_junk_at_the_control_port_costs_nothing(idle):
    page = urlsplit(idle.printed("Page"))
    with socket.create_connection((page.hostname, page.port)) as connection:
        connection.sendall(b"\x16\x03junk\r\n\r\n")
        assert b" 400 " in connection.recv(100)
    assert idle.api("tests")


def test_off_loopback_it_needs_the_token_that_it_prints(monkeypatch):
    """It listens on loopback all the same, and is only told that it does not."""

    async def statuses():
        served = control.Control(SimpleNamespace(), socket.create_server(("127.0.0.1", 0)))
        root, _, token = served.url.partition("?token=")
        async with served.serving(), aiohttp.ClientSession(cookie_jar=aiohttp.CookieJar(unsafe=True)) as browser:
            get = partial(browser.get, f"{root}page.js")
            return [
                (await get()).status,
                (await browser.post(f"{root}api/stop")).status,
                (await get(params={"token": "é" + token})).status,
                (await get(headers={"Authorization": f"Bearer {token}", "Host": "evil.example"})).status,
                (await get(headers={"Authorization": f"Bearer {token}", "Host": "192.0.2.1"})).status,
                (await browser.get(served.url)).status,
                (await get()).status,
            ]

    monkeypatch.setattr(Address, "is_loopback", False)
    assert asyncio.run(statuses()) == [401, 401, 401, 403, 200, 200, 200]

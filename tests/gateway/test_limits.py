"""Clients that waste the gateway's resources lose their own connections, and nobody else's test."""

import asyncio
import random
import socket
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from ilinkcert.api import read_messages
from ilinkcert.api.rehearsal import sockets
from ilinkcert.api.rehearsal.addresses import listeners
from ilinkcert.api.rehearsal.recorder import Recorder
from ilinkcert.gateway.core import Gateway, Role, Settings
from samples.client import NEGOTIATE, NEGOTIATED, PLAYS, PRIMARY, Client, Sockets

from .rehearsals import verdicts

TEST = "cgw/gap-over-2500"
MOST_GROWTH = 100 << 20
SMALLER_LIMIT = (
    "import functools; from ilinkcert.gateway import core; "
    "core.Settings = functools.partial(core.Settings, max_unsent_bytes=1 << 20)"
)


def peak_memory(process):
    (line,) = [line for line in Path(f"/proc/{process.pid}/status").read_text().splitlines() if "VmHWM" in line]
    return int(line.split()[1]) << 10


def logged_on(name):
    client = Client(Sockets(), name=name)
    client.logon()
    return client


def flood_without_reading(client):
    """Until the gateway drops it. Each order is answered, and nothing is ever read."""
    connection = client.link.connection
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    client.write = connection.sendall
    with pytest.raises(ConnectionError):
        for _ in range(1_000_000):
            client.order()


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the peak memory from /proc")
def test_a_test_passes_beside_junk_idle_connections_and_a_client_that_stops_reading(serve):
    run, noise = serve(prelude=SMALLER_LIMIT), random.Random(1)
    before = peak_memory(run.process)
    with ExitStack() as stack:
        for _ in range(200):
            stack.enter_context(Sockets().connect(PRIMARY))
        flood_without_reading(logged_on("FLD"))
        stalled = logged_on("STL")
        stalled.link.connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        for _ in range(2000):
            stalled.order()
        assert run.says("it had left 1 MiB unread")
        run.api(f"tests/{TEST}/start", "POST")
        for size in (1, 3, 40, 5000, 3 << 20):
            with suppress(ConnectionError):
                stack.enter_context(Sockets().connect(PRIMARY)).sendall(noise.randbytes(size))
        client = Client(Sockets())
        PLAYS[TEST.partition("/")[2]](client)
        client.logoff()
        assert run.says(f"pass: {TEST}")
        assert peak_memory(run.process) - before < MOST_GROWTH
        status, report = run.end()
    assert (status, verdicts(report)[TEST]) == (0, "pass")


@pytest.fixture
def beside(tmp_path, monkeypatch):
    """Runs a client's play in a thread, beside a gateway with these settings. Gives what the gateway said."""

    async def both(play, settings):
        recorder, said = Recorder(str(tmp_path / "run.pcap")), []
        exchange = sockets.Exchange(Gateway(settings), recorder, listeners(dict.fromkeys(Role), 0), said.append)
        monkeypatch.setenv("ILINKCERT_PRIMARY", str(exchange.addresses[Role.PRIMARY]))
        with recorder.opened("cgw"):
            async with exchange.serving():
                await asyncio.to_thread(play)
        return said

    return lambda play, **settings: asyncio.run(both(play, Settings(**settings)))


def test_one_connection_too_many_costs_the_oldest_idle_one(beside):
    def play():
        first = logged_on("ONE")
        with Sockets().connect(PRIMARY) as older, Sockets().connect(PRIMARY):
            second = logged_on("TWO")
            with pytest.raises(ConnectionResetError):
                older.recv(1)
            first.place(), second.place()

    (said,) = beside(play, max_connections=3)
    assert "3 others were open" in said


@pytest.mark.parametrize(
    ("limit", "words"), [("MAX_UNSENT_IN_ALL", "the most of 1 MiB"), ("MAX_TRAFFIC", "carried 1 MiB")]
)
def test_a_flood_costs_its_own_connection(beside, monkeypatch, limit, words):
    def play():
        other = logged_on("ONE")
        flood_without_reading(logged_on("FLD"))
        other.place()

    monkeypatch.setattr(sockets, limit, 1 << 20)
    (said,) = beside(play)
    assert words in said


def test_the_shell_notices_bytes_that_cross_an_answer(beside, tmp_path, monkeypatch):
    client, receive = Client(Sockets()), Gateway.receive

    def slow_to_answer(gateway, *arguments):
        monkeypatch.setattr(Gateway, "receive", receive)
        client.sequence()
        receive(gateway, *arguments)

    def play():
        client.connect()
        client.send(NEGOTIATE, UUID=7)
        client.expect(NEGOTIATED)
        client.terminate()
        client.wait(15, lambda: client.link is None)

    monkeypatch.setattr(Gateway, "receive", slow_to_answer)
    beside(play)
    first = {}
    for message in read_messages(tmp_path / "run.pcap"):
        first.setdefault((message.kind, message.from_client), message)
    answer = first["negotiation-response", False]
    assert [first[kind, True].acknowledges(answer) for kind in ("sequence", "terminate")] == [False, True]

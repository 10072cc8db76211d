"""Writes the sample captures: python -m samples.build FOLDER. With --suite NAME, a passing run of each test."""

import argparse
from pathlib import Path

from ilinkcert.rules.matcher.definition import suite_tests
from ilinkcert.rules.matcher.suite import SUITE_NAMES

from .scenarios import collect
from .script import MONDAY_MORNING, Script
from .trader import ON_DEMAND
from .wire import SECOND

WEEK = 7 * 86_400 * SECOND


def passing(script):
    """A logon, an order that is replaced and filled, one that is cancelled, a gap that is recovered, and a logoff."""
    client = script.session()
    client.logon()
    client.sequence()
    client.exchange_sequence()
    first = client.order(ClOrdID="ORD1", OrderQty=5)
    client.acked(first)
    client.replaced(first, client.replace(first, Price="4500.5"))
    second = client.order(ClOrdID="ORD2", Side=2, Price="4510")
    client.acked(second)
    with client.withheld():
        missed = client.filled(first, 2)
    client.filled(first)
    client.recover(missed["SeqNum"], 1)
    client.cancel(second, OrderID=None)
    client.cancelled(second)
    client.idle(60)
    client.logoff()


def failing(script):
    """A client that never asks for a fill that it missed, and negotiates its UUID again after a restart."""
    client = script.session()
    client.logon()
    orders = [client.order(ClOrdID=f"ORD{number}", OrderQty=1) for number in range(1, 6)]
    for order in orders:
        client.acked(order)
    with client.withheld():
        client.filled(orders[0])
    client.filled(orders[1])
    client.idle(75)
    client.logoff()
    script.wait(20)
    refused = client.negotiate(UUID=client.uuid)
    client.receive(502, ErrorCodes=2, RequestTimestamp=refused["RequestTimestamp"])
    client.disconnect()


def incomplete(script):
    """The passing session, from a capture that lost the client's RetransmitRequest."""
    passing(script)
    script.packets = [packet for packet in script.packets if packet.payload[6:8] != (508).to_bytes(2, "little")]


def desk(script):
    """An algorithm and a person share a session, with party details on demand."""
    script.format = ON_DEMAND
    client = script.session()
    client.logon()
    client.sender = "ALGO1"
    first = client.order(ClOrdID="ORD1", OrderQty=5)
    client.acked(first)
    client.filled(first, 2)
    client.idle(90)
    client.sender, client.manual = "DESK1", 1
    client.replaced(first, client.replace(first, Price="4501", OFMOverride=1))
    hedge = [{"PartyDetailID": name, "PartyDetailRole": role} for role, name in ((1, client.firm), (24, "HEDGE"))]
    second = client.order(ClOrdID="ORD2", Side=2, OrderQty=100_000, party={"NoPartyDetails": hedge})
    client.business_rejected(second.sent, 139)
    client.idle(30)
    client.cancelled(first, ExecRestatementReason=103)
    client.logoff()


def write_samples(folder):
    for play in (passing, failing, incomplete, desk):
        script = Script()
        play(script)
        script.write(folder / f"{play.__name__}.pcap")


def write_suite(folder, suite):
    """One run of each test in each of its formats. They are a week apart, so that each starts from nothing."""
    runs = {}
    wanted = {f"{test.source}/{test.id.partition('/')[2]}" for test in suite_tests(suite)}
    for scenario in collect("samples.scenarios"):
        for test in (test for test in scenario.tests if test in wanted):
            for format in scenario.formats:
                runs.setdefault(f"{test.partition('/')[2]}.{format}.pcap", (scenario, format))
    for week, (name, (scenario, format)) in enumerate(runs.items()):
        scenario.script(format, start_ns=MONDAY_MORNING + (week - len(runs)) * WEEK).write(folder / name)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--suite", choices=SUITE_NAMES)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    write_suite(arguments.folder, arguments.suite) if arguments.suite else write_samples(arguments.folder)

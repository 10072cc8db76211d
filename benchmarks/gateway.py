"""How many orders a second `ilinkcert rehearse` acknowledges on loopback, while it records and judges them.

python -m benchmarks.gateway
"""

import argparse
import json
import os
import signal
import statistics
import subprocess
import sys
import time

from ilinkcert.sbe.layout import HEADER
from samples.client import ACK, Client, Sockets

REHEARSE = [sys.executable, "-c", "from ilinkcert.cli.main import main; main()", "rehearse", "--format", "json"]


def encoded_orders(client, count):
    """Made beforehand, so that the client takes little of the machine."""
    frames = []
    client.write = frames.append
    for _ in range(count):
        client.order()
    del client.write
    return frames


def acknowledged(connection, frames, in_flight):
    """The seconds until the last acknowledgement."""
    began, sent, acks, data = time.perf_counter(), 0, 0, b""
    while acks < len(frames):
        connection.sendall(b"".join(frames[sent : acks + in_flight]))
        sent, at = acks + in_flight, 0
        if not (more := connection.recv(1 << 20)):
            sys.exit(f"the gateway closed the connection after {acks} acknowledgements")
        data += more
        while at + HEADER.size <= len(data) and at + (header := HEADER.unpack_from(data, at))[0] <= len(data):
            acks += header[3] == ACK
            at += header[0]
        data = data[at:]
    return time.perf_counter() - began


def rate(orders, in_flight):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*REHEARSE, "--listen", "0", "--control", "0"], **pipes) as gateway:
        try:
            os.environ["ILINKCERT_PRIMARY"] = gateway.stderr.readline().split()[-1]
            client = Client(Sockets())
            client.logon()
            seconds = acknowledged(client.link.connection, encoded_orders(client, orders), in_flight)
            client.expected[client.uuid] = orders + 1
            client.logoff()
        finally:
            gateway.send_signal(signal.SIGINT)
        report = json.loads(gateway.communicate()[0])
    if errors := [each["rule"] for each in report["findings"] if each["severity"] == "error"]:
        sys.exit(f"the run broke {', '.join(errors)}")
    return orders / seconds


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=20_000)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    for in_flight in (1, 100):
        median = statistics.median(rate(options.orders, in_flight) for _ in range(options.repeats))
        print(f"{in_flight:3} in flight: {median:7,.0f} orders a second acknowledged")

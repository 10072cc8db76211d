"""The gateway's core behind a made-up network and clock, with a tap at the gateway's end."""

from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from random import Random

from ilinkcert.api import certify
from ilinkcert.api.files import load_profile
from ilinkcert.gateway.core import Gateway, Role, Send, Settings
from ilinkcert.reports.reference.profile_template import render_profile
from ilinkcert.rules.matcher.certifier import answers_for
from ilinkcert.rules.matcher.definition import builtin_test
from ilinkcert.rules.matcher.suite import load_suite
from samples.script import MONDAY_MORNING
from samples.session import BACKUP, PRIMARY, SERVICE_GATEWAY
from samples.wire import CLIENT, EXCHANGE, Connection, Wire
from tests.helpers.support import SAMPLES, write

ADDRESSES = {"PRIMARY": PRIMARY, "BACKUP": BACKUP, "SERVICE": SERVICE_GATEWAY}
LATENCIES_NS = (5_000, 200_000, 3_000_000)
R_CROSS_WINDOWS = "[r_cross]\nequity_seconds = [5, 30]\nother_seconds = [15, 30]\n"


@dataclass(eq=False)
class Line:
    id: int | None = None
    """The gateway's name for it, while the gateway has it open."""
    tcp: Connection | None = None
    written: int = 0
    read: int = 0
    """Of the bytes that the gateway has written, how many have reached the client."""


class Bench:
    """Takes the place of the sample client's `Sockets`. Time passes only while the client reads."""

    def __init__(self, seed=0, **settings):
        self.gateway = Gateway(Settings(seed=seed, **settings))
        self.wire = Wire(MONDAY_MORNING, pace_ns=1000)
        self.latency = Random(seed).choice(LATENCIES_NS)
        self.links, self.lines, self.in_flight = {}, {}, []
        self.next_number = count(40_000).__next__

    def now(self):
        return self.wire.now

    def connect(self, gateway):
        self._later(self._accept, line := Line(), gateway)
        return line

    def write(self, line, data):
        self._later(self._receive, line, data, line.read)

    def close(self, line):
        self._later(self._hang_up, line)

    def read(self, until):
        while True:
            arrival, deadline = self.in_flight[0][0] if self.in_flight else None, self.gateway.deadline
            due = min(time for time in (arrival, deadline, until) if time is not None)
            self.wire.now = max(self.wire.now + 1, due)
            if due == arrival:
                _, _, action, arguments = heappop(self.in_flight)
                if event := action(*arguments):
                    return event
            elif due == deadline:
                self.gateway.tick(self.now())
            else:
                return None
            self._carry_outputs()

    def _later(self, action, *arguments):
        heappush(self.in_flight, (self.now() + self.latency, self.next_number(), action, arguments))

    def _accept(self, line, gateway):
        line.tcp = Connection(self.wire, ("198.51.100.7", 40_000 + len(self.lines)), (ADDRESSES[gateway], 9000))
        line.id = self.gateway.connect(Role[gateway], self.now())
        self.lines[line.id] = line

    def _receive(self, line, data, read):
        if line.id is not None:
            line.tcp.send(CLIENT, data, unseen=line.written - read)
            self.gateway.receive(line.id, data, self.now())

    def _hang_up(self, line):
        if line.id is not None:
            line.tcp.close(CLIENT)
            self.gateway.closed(line.id, self.now())
        line.id = None

    def _deliver(self, line, data):
        line.read += len(data)
        return (line, data) if line in self.links else None

    def _carry_outputs(self):
        for output in self.gateway.outputs():
            line = self.lines[output.connection]
            if line.id is None:
                continue
            if isinstance(output, Send):
                line.tcp.send(EXCHANGE, output.data)
                line.written += len(output.data)
                self._later(self._deliver, line, output.data)
            else:
                (line.tcp.reset if output.reset else line.tcp.close)(EXCHANGE)
                line.id = None
                self._later(self._deliver, line, b"")

    def start(self, test_id, format, profile):
        test = builtin_test(test_id)
        self.gateway.start(test, answers_for(test.suite, load_profile(profile)), format, self.now())

    def judge(self, folder, **options):
        """What `certify` makes of the traffic, once all of it has arrived."""
        self.read(self.now() + 2 * self.latency)
        return certify(self.wire.write(folder / "run.pcap"), instruments=SAMPLES / "instruments.csv", **options)


def write_profile(folder, test_id, format, **answers):
    """The right client's firm says yes to everything, but for the one test that is for firms with FAK orders only."""
    suite = load_suite(test_id.partition("/")[0])
    usual = {key: question.choices or True for key, question in suite.questions.items()} | {"party_details": (format,)}
    if test_id.endswith("processing-rejects-fak"):
        usual["order_qualifiers"] = ("fak",)
    return write(folder / "profile.toml", render_profile(suite, usual | answers) + R_CROSS_WINDOWS)

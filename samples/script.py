"""A capture written as a timeline.

script = Script()
client = script.session()
client.logon()
order = client.order(OrderQty=5)
client.acked(order)
client.filled(order)
client.logoff()
script.write("session.pcap")
"""

from contextlib import contextmanager
from itertools import count

from .trader import PRE_REGISTERED, Trader
from .wire import SECOND, Wire

MONDAY_MORNING = 1_772_460_000 * SECOND
"""2026-03-02 14:00 UTC."""


class Script(Wire):
    def __init__(self, format=PRE_REGISTERED, version=9, start_ns=MONDAY_MORNING, omit=None, before_step=None):
        """`omit` is the number of a step to leave out; `before_step(script)` may add other traffic between steps."""
        super().__init__(start_ns, pace_ns=1_000_000)
        self.format = format
        self.version = version
        self.omit = omit
        self.before_step = before_step
        self.omitting = False
        self.steps = []
        self.sessions = []
        self.next_id = count(1).__next__
        self.next_port = count(40_000).__next__

    def session(self, **options):
        self.sessions.append(Trader(self, **options))
        return self.sessions[-1]

    @contextmanager
    def step(self, number, interruptible=True):
        """Marks the messages of one numbered step of a manual. Left out, they are not sent and use no numbers."""
        self.steps.append(number)
        if self.before_step and interruptible:
            self.before_step(self)
        self.omitting = number == self.omit
        yield
        self.omitting = False

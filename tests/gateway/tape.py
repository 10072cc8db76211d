"""A run against the gateway's core as bytes, to mutate and play again while checking what must always hold."""

import struct
from functools import cache

from ilinkcert.gateway.core import Close, Gateway, Role, Settings
from ilinkcert.rules.matcher.certifier import answers_for
from ilinkcert.rules.matcher.definition import builtin_test
from ilinkcert.rules.profile import Profile
from ilinkcert.sbe.catalog import Catalog
from ilinkcert.sbe.decoder import Decoder
from ilinkcert.sbe.layout import HEADER
from samples.script import MONDAY_MORNING

from .bench import Bench
from .right import play
from .sweep import RUNS

OPENING = struct.Struct("<HB")
"""Which test and format, and the seed."""
ENTRY = struct.Struct("<BBIH")
"""What happens, to which connection, after how many microseconds, and the size of the data that follows."""
CONNECT, RECEIVE, RENUMBERED, CLOSED, START, STOP = range(6)
ROLES = list(Role)
LIMITS = {"max_connections": 5, "max_sessions": 3, "max_orders": 8, "max_history": 400, "max_unsent_bytes": 200_000}
TICKS = 20
"""At most, between two entries."""
CATALOG = Catalog()


@cache
def decoder(template, version):
    layout = CATALOG.schemas[version].templates[template]
    return Decoder(layout, version, layout.block_length)


def start(gateway, run, now):
    test_id, format = RUNS[run % len(RUNS)]
    test = builtin_test(test_id)
    gateway.start(test, answers_for(test.suite, Profile()), format, now)


class Recorder(Gateway):
    def __init__(self, settings):
        super().__init__(settings)
        self.entries, self.last = [], MONDAY_MORNING // 1000

    def record(self, action, connection, now, data=b""):
        wait, self.last = now // 1000 - self.last, now // 1000
        self.entries.append((action, connection, wait, data))

    def connect(self, role, now):
        self.record(CONNECT, ROLES.index(role), now)
        return super().connect(role, now)

    def receive(self, connection, data, now):
        self.record(RECEIVE, connection, now, data)
        super().receive(connection, data, now)

    def closed(self, connection, now):
        self.record(CLOSED, connection, now)
        super().closed(connection, now)


def record(run, seed):
    """The right client's play of a test."""
    bench = Bench(seed)
    bench.gateway = Recorder(Settings(seed=seed))
    start(bench.gateway, run, bench.now())
    try:
        play(bench, *RUNS[run], seed)
    except OSError:  # Without a profile the test has fewer steps than the client plays.
        bench.read(bench.now())
    return join(OPENING.pack(run, seed), bench.gateway.entries)


def join(opening, entries):
    return opening + b"".join(ENTRY.pack(*head, len(data)) + data for *head, data in entries)


def split(tape):
    entries, at = [], OPENING.size
    while at + ENTRY.size <= len(tape):
        *head, size = ENTRY.unpack_from(tape, at)
        at += ENTRY.size + size
        entries.append((*head, tape[at - size : at]))
    return tape[: OPENING.size].ljust(OPENING.size, b"\0"), entries


def mutate(tape, random, mutate_bytes):
    """Edits one entry. Business messages are then renumbered, so that a moved or missing one does not end the run."""
    opening, entries = split(tape)
    at = random.randrange(len(entries) or 1)
    action, connection, wait, data = entries[at] if entries else (CONNECT, 0, 0, b"")
    edited = mutate_bytes(data[HEADER.size :] or b"\0")
    in_place = data[: HEADER.size] + (edited + data[HEADER.size + len(edited) :])[: max(len(data) - HEADER.size, 0)]
    entries[at : at + 1] = random.choice(
        [
            *[[(action, connection, wait, in_place)]] * 6,
            [(action, connection, wait, mutate_bytes(data or b"\0"))],
            [(action, random.randrange(5), wait, data)],
            [(action, connection, random.randrange(10 ** random.randrange(1, 9)), data)],
            [(random.randrange(STOP + 1), random.randrange(4), 0, b""), *entries[at : at + 1]],
            [*random.sample(entries, min(len(entries), 2)), *entries[at : at + 1]],
            entries[at : at + 1] * random.randrange(12),
        ]
    )
    if random.random() < 0.8:
        entries = [(RENUMBERED if action == RECEIVE else action, *rest) for action, *rest in entries]
    if random.random() < 0.1:
        opening = OPENING.pack(random.randrange(len(RUNS)), random.randrange(256))
    return join(opening, entries)


class Player:
    def __init__(self, seed):
        self.gateway = Gateway(Settings(seed=seed % 8, rate_limits=seed >= 128, **LIMITS))
        self.exchange, self.now = self.gateway._exchange, MONDAY_MORNING
        self.gone, self.heard = set(), []

    def wait(self, microseconds):
        end = self.now + 1000 * microseconds
        for _ in range(TICKS):
            if (deadline := self.gateway.deadline) is None or deadline > end:
                break
            self.now, heard = max(self.now, deadline), len(self.heard)
            self.gateway.tick(self.now)
            self.check()
            assert (self.gateway.deadline or self.now + 1) > self.now or self.heard[heard:], (
                "a deadline that does nothing"
            )
        self.now = end

    def renumbered(self, connection, frame):
        link = self.exchange.links.get(connection)
        template = len(frame) >= HEADER.size and CATALOG.template(*HEADER.unpack_from(frame)[3::2])
        field = template and (template.field("SeqNum") or (template.id == 506 and template.field("NextSeqNo")))
        if not (field and link and link.session and link.session.link is link):
            return frame
        at = HEADER.size + field.offset
        return frame[:at] + struct.pack("<I", link.session.stream.expected) + frame[at + 4 :]

    def act(self, action, connection, data, run):
        gateway = self.gateway
        if action == CONNECT:
            gateway.connect(ROLES[connection % len(ROLES)], self.now)
        elif action == CLOSED:
            gateway.closed(connection, self.now)
        elif action == START:
            start(gateway, run + connection, self.now)
        elif action == STOP:
            gateway.stop()
        else:
            gateway.receive(connection, self.renumbered(connection, data) if action == RENUMBERED else data, self.now)
        self.check()

    def check(self):
        sent = {}
        for output in self.gateway.outputs():
            assert output.connection not in self.gone
            if isinstance(output, Close):
                self.gone.add(output.connection)
            else:
                sent[output.connection] = sent.get(output.connection, b"") + output.data
        for data in sent.values():
            self.check_frames(data)
        exchange, sessions = self.exchange, self.exchange.sessions.values()
        assert len(exchange.links) <= LIMITS["max_connections"]
        assert len(sessions) <= LIMITS["max_sessions"]
        assert sum(len(each.history) for each in sessions) <= LIMITS["max_history"]
        assert sum(len(each.working) for each in sessions) == len(exchange.orders) <= LIMITS["max_orders"]
        assert all(len(each.named) == len(each.working) and not each.withholding for each in sessions)
        assert all(order.leaves > 0 for order in exchange.orders.values())
        assert all(each.link.is_up and each.link.id in exchange.links for each in sessions if each.link)
        assert self.gateway.progress is None or self.gateway.progress.test in dict(RUNS)

    def check_frames(self, data):
        at = 0
        while at < len(data):
            size, encoding, _, template, schema, version = HEADER.unpack_from(data, at)
            assert (encoding, schema) == (0xCAFE, 8)
            assert decoder(template, version).walk(data[at : at + size])[1:] == (size, None)
            self.heard.append(template)
            at += size


def replay(tape):
    """Returns the templates that the gateway sent."""
    opening, entries = split(tape)
    run, seed = OPENING.unpack(opening)
    player = Player(seed)
    start(player.gateway, run, player.now)
    for action, connection, wait, data in entries:
        player.wait(wait)
        player.act(action, connection, data, run)
    player.wait(10**7)
    return player.heard

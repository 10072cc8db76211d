"""A whole audit, of a scripted session after a list of edits to its packets: it gives a result or an InputError.

An input is two bytes that choose the session, and then six for each edit: which one, on which packet, and two values.
"""

import struct
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory

from .harness import instrumented, run

with instrumented():
    from ilinkcert.analyzer.capture import batches
    from ilinkcert.api import InputError, audit
    from ilinkcert.sbe import compiler, decoder

from samples.scenarios import collect
from samples.script import Script
from samples.wire import Packet
from tests.cases.rules import Case
from tests.helpers import capture_faults, forms, traffic

PLAYS = [each.play for package in ("samples.scenarios", "tests.cases.wrong") for each in collect(package)]
PLAYS += [case.play for case in collect("tests.cases.rules", Case)]
MAX_PACKETS, MAX_PAYLOAD = 120, 8000
EDIT = struct.Struct("<BBHH")
SCRATCH = TemporaryDirectory()


_compiled = lru_cache(maxsize=8192)(compiler.compile_reader)
decoder.compile_reader = lambda fields, *more, **options: _compiled(tuple(fields), *more, **options)
"""Every audit compiles its readers afresh, which would take most of the time."""


@cache
def session(index):
    PLAYS[index](script := Script())
    return script.packets[:MAX_PACKETS]


def scaled(value, power):
    """Any size, of either sign."""
    return (value - (value & 0x8000) * 2) << power % 24


def overwritten(packet, at, data):
    at %= len(packet.payload) + 1
    payload = packet.payload[:at] + data + packet.payload[at + len(data) :]
    return packet._replace(payload=payload[: len(packet.payload)])


def one(change):
    """An edit that puts the packets of `change(packet, a, b)` in one packet's place."""
    return lambda packets, at, a, b: packets[:at] + change(packets[at], a, b) + packets[at + 1 :]


def moved(packets, at, a, b):
    rest = packets[:at] + packets[at + b % 2 :]
    return [*rest[: a % 128], packets[at], *rest[a % 128 :]]


def resized(packets, at, payload):
    """Gives a packet another payload, and moves the later numbers so that TCP stays whole."""
    old = packets[at]
    growth, ends = len(payload) - len(old.payload), (old.source, old.target)
    later = [
        each._replace(
            seq=each.seq + growth * ((each.source, each.target) == ends),
            ack=each.ack + growth * ((each.target, each.source) == ends),
        )
        for each in packets[at + 1 :]
    ]
    return [*packets[:at], old._replace(payload=payload), *later]


def grafted(packets, at, a, b):
    """Adds a message of this session's, or of another's."""
    donors = session(a % len(PLAYS)) if b & 0x100 else packets
    return resized(packets, at, (packets[at].payload + donors[b % len(donors)].payload)[:MAX_PAYLOAD])


def restamped(packets, at, a, b):
    """From this packet on, one side is stamped by another clock."""
    clock = CLOCKS[a % len(CLOCKS)] if b & 2 else lambda now, _: now + scaled(a, b >> 2) * 1000
    return packets[:at] + capture_faults.restamped(packets[at:], b % 2, clock)


def translated(packets, at, a, b):
    client, gateway = (NAT_ENDS[each % len(NAT_ENDS)] for each in divmod(a, 256))
    return packets[:at] + capture_faults.translated(packets[at:], client, gateway, scaled(b, a))


CLOCKS = [*capture_faults.STEADY_CLOCKS.values(), *capture_faults.UNSTEADY_CLOCKS.values()]
NAT_ENDS = [tuple, capture_faults.masqueraded, capture_faults.on_another_port]
EDITS = [
    lambda packets, at, a, b: packets[:at] + packets[at + 1 + a % 8 :],
    lambda packets, at, a, b: packets[at:],
    lambda packets, at, a, b: packets[:at] + traffic.delayed(packets[at:], scaled(a, b) * 1000),
    lambda packets, at, a, b: packets[:at] + traffic.renumbered(packets[at:], scaled(a, b)),
    lambda packets, at, a, b: packets[:at] + traffic.on_one_port(packets[at:]),
    lambda packets, at, a, b: packets[:at] + session(a % len(PLAYS))[b % 16 :],
    lambda packets, at, a, b: resized(packets, at, packets[at].payload[: a % 256 * (b % 2)]),
    moved,
    grafted,
    one(lambda packet, a, b: traffic.resegmented([packet], [1 + a % 64, 1 + b % 2000])),
    one(lambda packet, a, b: [packet._replace(seq=packet.seq + scaled(a, b))]),
    one(lambda packet, a, b: [packet._replace(ack=packet.ack + scaled(a, b))]),
    one(
        lambda packet, a, b: [packet._replace(flags="".join(flag for bit, flag in enumerate("FSRPA") if a >> bit & 1))]
    ),
    one(lambda packet, a, b: [packet._replace(source=packet.target, target=packet.source if a % 2 else packet.target)]),
    one(lambda packet, a, b: [overwritten(packet, a, b.to_bytes(2, "little"))]),
    one(lambda packet, a, b: [overwritten(packet, a % 16 * 2, b.to_bytes(2, "little"))]),
    one(lambda packet, a, b: [overwritten(packet, a, bytes([b & 0xFF]))]),
    one(lambda packet, a, b: [overwritten(packet, a, (b"\0", b"\xff")[b % 2] * (1 << b // 2 % 4))]),
    one(lambda packet, a, b: [Snapped(*packet)]),
    restamped,
    translated,
    lambda packets, at, a, b: traffic.by_time(packets),
    lambda packets, at, a, b: resized(packets, at, bytes(a % 5) + packets[at].payload[b % 5 :]),
]


class Snapped(Packet):
    """A packet of which 96 bytes are captured."""


def record(packet):
    frame = forms.frame_of(packet)
    return packet.time_ns % (2**32 * forms.SECOND), frame[: 96 if isinstance(packet, Snapped) else None], len(frame)


def judge(data):
    packets, edits = session(int.from_bytes(data[:2]) % len(PLAYS)), data[2:]
    for kind, at, a, b in EDIT.iter_unpack(edits[: len(edits) - len(edits) % EDIT.size]):
        packets = EDITS[kind % len(EDITS)](packets, at % len(packets), a, b)[: 2 * MAX_PACKETS] or packets
    batches.SIZE = (512, 7)[len(data) % 2]  # An odd byte at the end puts the edits across batches.
    path = Path(SCRATCH.name, "fuzz.pcap")
    path.write_bytes(forms.pcap(map(record, packets)))
    with suppress(InputError):
        assert audit(path, summaries=True).packets == len(packets)


def seeds():
    kinds = 6, EDITS.index(restamped), EDITS.index(translated)
    for index in range(len(PLAYS)):
        kind = kinds[index % len(kinds)]
        yield index.to_bytes(2) + EDIT.pack(kind, 0, index, index // 3 * (kind != 6)) + bytes(index % 2)


if __name__ == "__main__":
    run("tcp", judge, seeds(), 2 + 24 * EDIT.size)

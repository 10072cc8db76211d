"""What else a user brings: a tap's market data around a day's orders, a crowd of hosts, and a secdef.dat."""

import random
import struct
from itertools import cycle, islice

from samples.script import MONDAY_MORNING
from samples.wire import PCAP_HEADER, SECOND, pcap_record

CHANNELS = range(8)
PAYLOAD_SIZES = range(64, 193, 8)

_RECORD = struct.Struct("<IIII")
_PCAPNG_HEADER = struct.pack("<IIIHHqI", 0x0A0D0D0A, 28, 0x1A2B3C4D, 1, 0, -1, 28) + struct.pack(
    "<IIHHIHHB3xII", 1, 32, 1, 0, 0, 9, 1, 9, 0, 32
)
"""A section, and an Ethernet interface that counts nanoseconds."""


def _pcapng_block(time_ns, frame):
    size = 32 + len(frame) + -len(frame) % 4
    head = struct.pack("<7I", 6, size, 0, *divmod(time_ns, 1 << 32), len(frame), len(frame))
    return (head + frame).ljust(size - 4, b"\0") + head[4:8]


FORMATS = {"pcap": (PCAP_HEADER, pcap_record), "pcapng": (_PCAPNG_HEADER, _pcapng_block)}


def _frame(target_mac, addresses, protocol, payload, identification=0):
    ip = struct.pack(">BxHHHBB2x", 0x45, 20 + len(payload), identification, 0x4000, 60, protocol)
    return target_mac + b"\2\0\0\0\0\1\x08\0" + ip + addresses + payload


def _datagram(rng):
    """Of one channel's A or B feed."""
    channel, feed, payload = rng.choice(CHANNELS), rng.randrange(2), rng.randbytes(rng.choice(PAYLOAD_SIZES))
    group = bytes([233, 252, feed, channel])
    udp = struct.pack(">HHHH", 50_000, 14_310 + 1000 * feed + channel, 8 + len(payload), 0) + payload
    return _frame(b"\x01\x00\x5e\x7c" + group[2:], bytes([203, 0, 113, feed]) + group, 17, udp, rng.getrandbits(16))


def write_tap(path, day, datagrams, format):
    """The packets of `day`, each after this many of market data."""
    (header, record), rng = FORMATS[format], random.Random(1)
    market_data = cycle([_datagram(rng) for _ in range(5003)])
    with open(day, "rb") as orders, open(path, "wb") as file:
        orders.seek(len(PCAP_HEADER))
        file.write(header)
        while head := orders.read(_RECORD.size):
            seconds, nanoseconds, size, _ = _RECORD.unpack(head)
            time_ns = seconds * SECOND + nanoseconds
            file.writelines(record(time_ns, frame) for frame in (*islice(market_data, datagrams), orders.read(size)))
    return path


def write_crowd(path, day, hosts):
    """`day`, after a short connection of some other protocol from each of this many hosts."""
    rng, server = random.Random(1), bytes([192, 0, 2, 80])
    with open(day, "rb") as orders, open(path, "wb") as file:
        file.write(orders.read(len(PCAP_HEADER)))
        for number in range(hosts):
            host, ours, theirs = (0x0A000001 + number).to_bytes(4), rng.getrandbits(31), rng.getrandbits(31)
            time_ns = MONDAY_MORNING - (hosts - number) * 1_000_000
            for addresses, *numbers, payload in (
                (host + server, 50_000, 80, ours, 0, 0x50, 0x02, b""),
                (server + host, 80, 50_000, theirs, ours + 1, 0x50, 0x12, b""),
                (host + server, 50_000, 80, ours + 1, theirs + 1, 0x50, 0x18, b"GET / HTTP/1.0\r\n\r\n"),
            ):
                tcp = struct.pack(">HHIIBB6x", *numbers) + payload
                file.write(pcap_record(time_ns := time_ns + 1000, _frame(b"\2\0\0\0\0\2", addresses, 6, tcp)))
        file.write(orders.read())
    return path


_DEFINITION = (
    "35=d|5799=00000000|980=A|779=20260301160442000000|1180={channel}|1300={segment}|462={product}|207=XCME|"
    "1151={group}|6937={group}|55={group}H6 C{id}|48={id}|22=8|167={type}|461=OCAFPS|200=202603|15=USD|9779={uds}|"
    "562=1|1140=3000|969=25.000000000|1142=F|9787=0.010000000|1141=2|1022=GBX|264=10|1022=GBI|264=2|864=2|865=5|"
    "1145=20251219143000000000|865=7|1145=20260320133000000000|870=1|871=24|872=00000000000001000010000000001111|"
    "996=IPNT|1147=50.000000000|1150={price}.000000000|731=00000011|5796=20260227|1143=600.000000000|"
    "1146=12.500000000|{legs}\n"
).replace("|", "\x01")
_LEGS = "555=2|602=1001|603=8|624=1|623=1|602=1002|603=8|624=2|623=1|".replace("|", "\x01")


def write_secdef(path, lines):
    """Options mostly, with futures, spreads and user-defined spreads, in 500 groups."""
    rng = random.Random(1)
    kinds = [("OOF", "N", "")] * 7 + [("FUT", "N", ""), ("FUT", "N", _LEGS), ("MLEG", "Y", _LEGS)]
    with open(path, "w", encoding="ascii") as file:
        for id in range(1001, 1001 + lines):
            group, (type, uds, legs) = rng.randrange(500), rng.choice(kinds)
            fields = {"channel": 310 + group % 40, "segment": 50 + group % 30, "product": (2, 4, 5, 14, 16)[group % 5]}
            fields |= {"group": f"G{group}", "type": type, "uds": uds, "legs": legs, "price": rng.randrange(10**6)}
            file.write(_DEFINITION.format(id=id, **fields))
    return path

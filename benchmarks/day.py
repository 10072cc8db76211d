"""A seeded trading day of any size: python -m benchmarks.day FILE MESSAGES

Four sessions send orders, replaces, cancels and mass quotes, and get acknowledgements and fills. Most packets hold one
message. The logons come from the script library; the rest is patched into frames that are encoded once, since
encoding each of five million messages would take longer than the whole benchmark.
"""

import argparse
import random
import struct
from functools import cache

from ilinkcert.sbe.layout import HEADER_SIZE
from samples.script import MONDAY_MORNING, Script
from samples.session import CATALOG
from samples.wire import CLIENT, EXCHANGE, PCAP_HEADER, Packet, pcap_record

SESSIONS = 4
INSTRUMENTS = range(1001, 1041)
TICK = 250_000_000
ACTIONS = {"order": 40, "replace": 15, "cancel": 22, "fill": 13, "quote": 10}
MEAN_PAUSE_NS = 3_000_000
SHARED_PACKETS = 0.05
"""How often one of the exchange's messages shares a packet with its next."""

_NUMBERS = struct.Struct(">II")


class Stamp:
    """A frame in which a few fields change."""

    def __init__(self, trader, template_id, changing, **fixed):
        template = CATALOG.template(template_id, trader.script.version)
        self.frame = bytearray(trader.frame(template_id, fixed, trader._identity | {"UUID": trader.uuid})[0])
        fields = [template.field(name) for name in ("SeqNum", "SendingTimeEpoch", *changing.split())]
        self.slots = [(struct.Struct("<" + (f.type.code or "q")).pack_into, HEADER_SIZE + f.offset) for f in fields]

    def __call__(self, *values):
        for (pack, offset), value in zip(self.slots, values, strict=True):
            pack(self.frame, offset, value)
        return bytes(self.frame)


class Desk:
    """One session, with the orders that it has working."""

    def __init__(self, trader, rng, write, working):
        self.trader, self.rng, self.write, self.most_working = trader, rng, write, working
        self.script, self.connection = trader.script, trader.connection
        self.next = [trader.next_seq, trader.exchange_next_seq]
        self.orders = []
        self.held = b""
        self.sent = 0
        order, limit = "ClOrdID SecurityID Side OrderQty Price", {"OrdType": "2", "TimeInForce": 0}
        fills = {"NoFills": [{"FillQty": 1}], "NoOrderEvents": [{"OrderEventQty": 1, "OrderEventType": 5}]}
        self.stamps = {
            514: Stamp(trader, 514, order, **limit),
            515: Stamp(trader, 515, f"{order} OrderID", OFMOverride=0, **limit),
            516: Stamp(trader, 516, "ClOrdID SecurityID Side OrderID"),
            525: Stamp(trader, 525, f"{order} OrderID OrdStatus LastQty", **limit, **fills),
            545: Stamp(trader, 545, "QuoteID"),
            **{id: Stamp(trader, id, f"{order} OrderID", **limit) for id in (522, 531, 534)},
        }
        for count in range(2, 16):
            sides = {"BidPx": "100.25", "BidSize": 20, "OfferPx": "100.5", "OfferSize": 20, "QuoteSetID": 1}
            entries = [sides | {"SecurityID": id, "QuoteEntryID": id} for id in INSTRUMENTS[:count]]
            self.stamps[517, count] = Stamp(trader, 517, "QuoteID", TotNoQuoteEntries=count, NoQuoteEntries=entries)
        self.headers = cache(self._header)

    def _header(self, side, size):
        ends = self.connection.ends
        frame = Packet(0, ends[side], ends[1 - side], "PA", 0, 0, bytes(size)).ethernet()
        return frame[:38], frame[46:54]

    def put(self, side, stamp, *values):
        self.script.now += 40_000
        frame = self.stamps[stamp](self.next[side], self.script.now, *values)
        self.next[side] += 1
        self.sent += 1
        if side == CLIENT:
            self.packet(CLIENT, frame)
        elif not self.held and self.rng.random() < SHARED_PACKETS:
            self.held = frame
        else:
            self.packet(EXCHANGE, self.held + frame)
            self.held = b""

    def packet(self, side, payload):
        numbers, (before, after) = self.connection.next, self.headers(side, len(payload))
        middle = _NUMBERS.pack(numbers[side] % 2**32, numbers[1 - side] % 2**32)
        self.write(pcap_record(self.script.now, before + middle + after + payload))
        numbers[side] += len(payload)

    def act(self, action):
        rng, orders = self.rng, self.orders
        if action == "quote":
            quote_id = self.script.next_id()
            self.put(CLIENT, (517, rng.randint(2, 15)), quote_id)
            self.put(EXCHANGE, 545, quote_id)
        elif len(orders) < self.most_working * 0.9 or (action == "order" and len(orders) < self.most_working):
            id, price = self.script.next_id(), rng.randint(17_000, 19_000) * TICK
            orders.append([b"ORD%d" % id, rng.choice(INSTRUMENTS), rng.randint(1, 2), rng.randint(1, 200), price, id])
            self.put(CLIENT, 514, *orders[-1][:5])
            self.put(EXCHANGE, 522, *orders[-1])
        else:
            index = rng.randrange(len(orders))
            orders[index], orders[-1] = orders[-1], orders[index]
            self.amend(action, orders[-1])

    def amend(self, action, order):
        if action == "replace":
            order[3:5] = order[3] + self.rng.randint(0, 1), order[4] + TICK
            self.put(CLIENT, 515, *order)
            self.put(EXCHANGE, 531, *order)
        elif action == "fill":
            complete = self.rng.random() < 0.6
            self.put(
                EXCHANGE, 525, *(self.orders.pop() if complete else order), 1 + complete, order[3] if complete else 1
            )
        else:
            self.put(CLIENT, 516, *order[:3], order[5])
            self.put(EXCHANGE, 534, *self.orders.pop())


def write_day(path, messages, seed=1, start_ns=MONDAY_MORNING, host=1, working=400, sender="TRADER1"):
    """`working` is the number of orders that rest at once. A bad `sender` makes every request wrong."""
    script, rng = Script(start_ns=start_ns), random.Random(seed)
    with open(path, "wb") as file:

        def flush():
            file.writelines(pcap_record(packet.time_ns, packet.ethernet()) for packet in script.packets)
            script.packets.clear()

        file.write(PCAP_HEADER)
        for number in range(SESSIONS):
            trader = script.session(name=f"{host:02d}{'ABCD'[number]}", host=f"198.51.100.{host}")
            trader.sender = sender
            trader.logon()
        flush()
        desks = [Desk(trader, rng, file.write, max(working // SESSIONS, 1)) for trader in script.sessions]
        while (left := messages - sum(desk.sent for desk in desks)) > 0:
            for action in rng.choices(list(ACTIONS), ACTIONS.values(), k=min(left // 2 + 1, 1000)):
                script.now += int(rng.expovariate(1 / MEAN_PAUSE_NS))
                rng.choice(desks).act(action)
        for desk in desks:
            if desk.held:
                desk.packet(EXCHANGE, desk.held)
            desk.trader.logoff()
        flush()
    return path


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path")
    parser.add_argument("messages", type=int)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--working", type=int, default=400)
    write_day(**vars(parser.parse_args()))

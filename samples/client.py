"""A small iLink 3 client, to rehearse with and to read.

    ilinkcert rehearse --test cgw/failover-rebind -- python samples/client.py

`Client` keeps a session by itself, whatever the test. A play, at the end of this file, does only what a tester would.
Names in CamelCase are schema fields, and numbers from 500 are template ids.
"""

import base64
import hmac
import os
import select
import socket
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from itertools import count

from ilinkcert.sbe.catalog import Catalog
from ilinkcert.sbe.decoder import Decoder
from ilinkcert.sbe.encoder import encode
from ilinkcert.sbe.layout import HEADER

SECOND = 1_000_000_000
PRIMARY, BACKUP, SERVICE = "PRIMARY", "BACKUP", "SERVICE"
NEGOTIATE, NEGOTIATED, NEGOTIATION_REJECT, ESTABLISH, ESTABLISHED, ESTABLISHMENT_REJECT = range(500, 506)
SEQUENCE, TERMINATE, RETRANSMIT_REQUEST, RETRANSMISSION, RETRANSMIT_REJECT = range(506, 511)
NOT_APPLIED, ORDER, REPLACE, CANCEL, PARTY = 513, 514, 515, 516, 518
ACK, ELIMINATION, FILL, REPLACED, CANCELLED, ADDENDUM = 522, 524, 525, 531, 534, 548
DISCONNECTED = 0
"""Stands in the inbox where the exchange closed the connection."""
REQUEST_LIMIT, PEER_SILENT = 2500, 20
KEYS = {f"SAMPLECLIENTKEY0000{n}": base64.urlsafe_b64encode(b"made-up secret no. %d" % n).decode() for n in (1, 2)}
SYSTEM = {"TradingSystemName": "Sample", "TradingSystemVersion": "1.0", "TradingSystemVendor": "ilinkcert"}
SIGNED = ("RequestTimestamp", "UUID", "Session", "Firm", *SYSTEM, "NextSeqNo", "KeepAliveInterval")
CATALOG = Catalog()


@cache
def decoder(template, version, block_length):
    return Decoder(CATALOG.template(template, version), version, block_length)


class Sockets:
    """All of the client's I/O, and its clock."""

    now = staticmethod(time.time_ns)

    def __init__(self):
        self.links = {}

    def connect(self, gateway):
        host, _, port = os.environ[f"ILINKCERT_{gateway}"].rpartition(":")
        connection = socket.create_connection((host.strip("[]"), int(port)), timeout=10)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        return connection

    def write(self, connection, data):
        with suppress(ConnectionError):  # The next read reports it.
            connection.sendall(data)

    def read(self, until):
        """A connection and its new bytes, which are none if it has closed; or None at the time `until`."""
        for connection in select.select(self.links, [], [], max(until - self.now(), 0) / SECOND)[0]:
            with suppress(ConnectionError):
                return connection, connection.recv(65536)
            return connection, b""
        return None

    def close(self, connection):
        connection.close()


@dataclass
class Link:
    client: "Client"
    connection: object
    sent_at: int = 0
    heard_at: int = 0
    unread: bytes = b""
    established: bool = False
    warned: bool = False

    def feed(self, data):
        self.unread += data
        while len(self.unread) >= HEADER.size:
            size, _, block_length, template, _, version = HEADER.unpack_from(self.unread)
            if size > len(self.unread):
                return
            frame, self.unread = self.unread[:size], self.unread[size:]
            self.heard_at, self.warned = self.client.network.now(), False
            self.client.react(decoder(template, version, block_length).decode(frame) | {"template": template})


class Client:
    version = 9
    interval = 30
    """The keep-alive interval, in seconds."""
    resends = False
    """How it answers NotApplied: by sending the messages again, or with a gap fill."""

    def __init__(self, network, on_demand=False, name="ABC", gateway=PRIMARY):
        self.network, self.on_demand, self.gateway = network, on_demand, gateway
        self.identity = {"Session": name, "Firm": "123", "AccessKeyID": next(iter(KEYS)), "SenderID": "TRADER1"}
        self.identity |= {"Location": "US,IL", "ManualOrderIndicator": 0}
        self.identity |= {"PartyDetailsListReqID": 0 if on_demand else 7001}
        self.next_id = count(network.now() // 1_000_000 % 10**9).__next__
        self.link, self.inbox = None, []
        self.uuid, self.next_seq, self.sent = 0, 1, {}
        self.expected = {}
        """For each UUID, the exchange's next number."""
        self.missing = []
        """The UUID and number of each message that is still to be recovered."""
        self.asked, self.replaying = [], False

    # Sending

    def send(self, template, about=None, /, **fields):
        """Of `about` and the session's own values, a message takes those that its template has a field for."""
        layout, now = CATALOG.template(template, self.version), self.network.now()
        usual = (about or {}) | self.identity | {"UUID": self.uuid, "SeqNum": self.next_seq, "NextSeqNo": self.next_seq}
        usual |= {"RequestTimestamp": now, "SendingTimeEpoch": now, "OrderRequestID": self.next_id()}
        message = {each.name: usual[each.name] for each in (*layout.fields, *layout.groups) if each.name in usual}
        message |= fields
        if template in (NEGOTIATE, ESTABLISH):
            text = "\n".join(str(message[name]) for name in SIGNED if name in message)
            secret = base64.urlsafe_b64decode(KEYS[message["AccessKeyID"]])
            message.setdefault("HMACSignature", hmac.digest(secret, text.encode("latin-1"), "sha256"))
        frame = encode(layout, self.version, message)
        if "SeqNum" in message:
            self.sent[message["SeqNum"]], self.next_seq = frame, message["SeqNum"] + 1
        self.write(frame)
        return message

    def write(self, frame):
        if self.link:
            self.link.sent_at = self.network.now()
            self.network.write(self.link.connection, frame)

    def sequence(self, lapsed=0):
        self.send(SEQUENCE, KeepAliveIntervalLapsed=lapsed)

    def terminate(self, code=0):
        self.link.established = False
        self.send(TERMINATE, ErrorCodes=code)

    # Reacting

    def react(self, message):
        template, is_new = message["template"], True
        if template == ESTABLISHED:
            self.link.established, self.asked = True, []
            self.published_up_to(message["PreviousUUID"], message["PreviousSeqNo"])
        if template in (ESTABLISHED, SEQUENCE):
            self.published_up_to(self.uuid, message["NextSeqNo"] - 1)
        if template == SEQUENCE and self.replaying:
            self.asked = []
        if template == RETRANSMISSION:
            self.replaying = True
        if template == RETRANSMIT_REJECT:
            self.missing, self.asked = [each for each in self.missing if each not in self.asked], []
        if "SeqNum" in message:
            is_new = self.count(message["UUID"], message["SeqNum"])
        if is_new:
            self.inbox.append(message)
        if self.established:
            self.answer(message)

    def answer(self, message):
        if message["template"] == TERMINATE:
            return self.terminate()
        if message["template"] == NOT_APPLIED and self.resends:
            for number in range(message["FromSeqNo"], self.next_seq):
                self.write(self.sent[number])
        elif message["template"] == NOT_APPLIED or message.get("KeepAliveIntervalLapsed"):
            self.sequence()
        return self.ask_for_missing()

    def published_up_to(self, uuid, last):
        first = self.expected.get(uuid, 1)
        self.missing += [(uuid, number) for number in range(first, last + 1)]
        self.expected[uuid] = max(first, last + 1)

    def count(self, uuid, number):
        """Whether the message is new. A request is over with its last number, even if the replay had a hole."""
        self.published_up_to(uuid, number)
        if self.asked[-1:] == [(uuid, number)]:
            self.asked = []
        with suppress(ValueError):
            self.missing.remove((uuid, number))
            return True
        return False

    def ask_for_missing(self):
        """One request at a time, for the first unbroken run."""
        if self.missing and not self.asked:
            uuid, first = self.missing[0]
            self.asked = [each for at, each in enumerate(self.missing[:REQUEST_LIMIT]) if each == (uuid, first + at)]
            self.replaying = False
            earlier = None if uuid == self.uuid else uuid
            self.send(RETRANSMIT_REQUEST, LastUUID=earlier, FromSeqNo=first, MsgCount=len(self.asked))

    def timers(self):
        """When each thing falls due. The exchange's heartbeat may be a twentieth of an interval late."""
        if not self.established:
            return []
        link, interval = self.link, round(self.interval * SECOND)
        silence = link.heard_at + interval * (2 if link.warned else 1) + interval // 20
        return [(link.sent_at + interval, self.sequence), (silence, self.give_up if link.warned else self.warn)]

    def warn(self):
        self.link.warned = True
        self.sequence(lapsed=1)

    def give_up(self):
        self.terminate(PEER_SILENT)
        self.disconnect()

    # Waiting

    def wait(self, seconds, until=lambda: None):
        """Runs every session on the network until `until()` gives something, which it returns, or the time is up."""
        network, end = self.network, self.network.now() + round(seconds * SECOND)
        while not (result := until()) and network.now() < end:
            timers = [timer for link in network.links.values() for timer in link.client.timers()]
            due, action = min([*timers, (end, lambda: None)], key=lambda timer: timer[0])
            match network.read(due):
                case connection, b"":
                    client = network.links[connection].client
                    client.disconnect()
                    client.inbox.append({"template": DISCONNECTED})
                case connection, data:
                    network.links[connection].feed(data)
                case None if network.now() >= due:
                    action()
        return result

    def expect(self, *templates, **fields):
        """Takes from the inbox the first message of one of these templates that has these values."""

        def find():
            fits = (each for each in self.inbox if each["template"] in templates and fields.items() <= each.items())
            return next(fits, None)

        if not (message := self.wait(15, find)):
            raise TimeoutError(f"no message {' or '.join(map(str, templates))} arrived {fields or ''}".strip())
        self.inbox.remove(message)
        return message

    def forget(self, *templates):
        self.inbox = [each for each in self.inbox if each["template"] not in templates]

    def recovered(self):
        self.expect(RETRANSMISSION)
        if not self.wait(15, lambda: not self.missing):
            raise TimeoutError(f"{len(self.missing)} messages were never replayed")

    def heartbeat(self):
        self.forget(SEQUENCE)
        self.sequence()
        self.expect(SEQUENCE)

    # Logging on and off

    @property
    def established(self):
        return self.link is not None and self.link.established

    def connect(self):
        self.link = Link(self, self.network.connect(self.gateway))
        self.network.links[self.link.connection] = self.link

    def disconnect(self):
        if self.link:
            self.network.close(self.network.links.pop(self.link.connection).connection)
        self.link = None

    def negotiate(self, **fields):
        uuid = self.send(NEGOTIATE, **{"UUID": self.network.now() // 1000} | fields)["UUID"]
        answer = self.expect(NEGOTIATED, NEGOTIATION_REJECT, TERMINATE, DISCONNECTED)
        if answer["template"] == NEGOTIATED:
            self.uuid, self.next_seq, self.sent = uuid, 1, {}
        return answer

    def establish(self, **fields):
        self.send(ESTABLISH, SYSTEM, **{"KeepAliveInterval": round(self.interval * 1000)} | fields)
        return self.expect(ESTABLISHED, ESTABLISHMENT_REJECT, TERMINATE, DISCONNECTED)

    def logon(self, gateway=None, new_uuid=True):
        """Returns how often it was refused. A terminated Establish calls for a new UUID, else the other gateway."""
        self.gateway = gateway or self.gateway
        for refusals in range(4):
            self.forget(TERMINATE, DISCONNECTED)
            with suppress(ConnectionRefusedError):
                if not self.link:
                    self.connect()
                if not new_uuid or self.negotiate()["template"] == NEGOTIATED:
                    answer = self.establish()["template"]
                    if answer == ESTABLISHED:
                        return refusals
                    if answer == TERMINATE:
                        new_uuid = True
                        continue
            self.disconnect()
            self.gateway = {PRIMARY: BACKUP, BACKUP: PRIMARY}.get(self.gateway, self.gateway)
            self.wait(0.1)
        raise ConnectionError("no gateway accepts the logon")

    def logoff(self):
        if self.established:
            self.terminate()
            self.expect(TERMINATE, DISCONNECTED)
        self.disconnect()

    # Trading

    def define_party(self, **fields):
        roles = {1: self.identity["Firm"], 24: "ACCOUNT1", 118: self.identity["SenderID"]}
        usual = {"ListUpdateAction": "A", "CustOrderCapacity": 4, "ClearingAccountType": 0}
        usual["NoPartyDetails"] = [{"PartyDetailRole": role, "PartyDetailID": name} for role, name in roles.items()]
        return self.send(PARTY, usual | {"CustOrderHandlingInst": "Y"}, **fields)

    def submit(self, template, about=None, /, party=None, **fields):
        """Any business request. On demand, a definition goes first, with `party` as its own fields."""
        if self.on_demand:
            self.define_party(**party or {})
        return self.send(template, about, **fields)

    def order(self, **fields):
        usual = {"ClOrdID": f"{self.identity['Session']}{self.next_id()}", "SecurityID": 1001, "Side": 1}
        usual |= {"OrderQty": 10, "OrdType": "2", "Price": "4500.25", "TimeInForce": 0}
        return self.submit(ORDER, usual, **fields)

    def report(self, template, order, **fields):
        return self.expect(template, ClOrdID=order["ClOrdID"], **fields)

    def acked(self, order):
        return order | {"OrderID": self.report(ACK, order)["OrderID"]}

    def place(self, **fields):
        return self.acked(self.order(**fields))

    def replace(self, order, **changes):
        order = order | self.submit(REPLACE, order, **changes)
        self.report(REPLACED, order)
        return order


def first_logon(client):
    client.logon()
    client.heartbeat()


def reset_uuid(client):
    if not client.logon():
        client.logoff()
        client.logon(new_uuid=False)
    client.heartbeat()


def keepalive_lapse(client, interval=1):
    client.interval = interval
    client.logon()
    client.sequence()
    if not client.wait(4 * interval, lambda: not client.established):
        raise TimeoutError("the exchange never fell silent")


def midweek(client, new_uuid, orders=1, misses_a_fill=True):
    client.logon()
    for _ in range(orders):
        client.place()
    client.logoff()
    client.logon(new_uuid=new_uuid)
    if misses_a_fill:
        client.recovered()
    client.heartbeat()


def gap(client, orders, resends=None, **fields):
    """With `resends` true or false, the exchange also finds a gap in the client's numbers."""
    client.resends = resends
    client.logon()
    for _ in range(orders):
        client.order(**fields)
    if resends is not None:
        client.expect(NOT_APPLIED)
    client.recovered()
    client.heartbeat()
    client.sequence()


def long_gap(client):
    client.interval = max(client.interval, 30)
    gap(client, 3, OrderQty=425 if client.on_demand else 850)


def failover(client, new_uuid, unanswered=1):
    first_logon(client)
    client.place()
    for _ in range(unanswered):
        client.order()
    client.expect(DISCONNECTED)
    client.logon(BACKUP, new_uuid)
    client.recovered()
    client.place()
    client.heartbeat()


def outright_complete(client):
    client.logon()
    order = client.place()
    for template in (FILL, ADDENDUM, ADDENDUM):
        client.report(template, order)
    client.report(ELIMINATION, client.order())


PLAYS = {
    "primary-gateway-enforcement": first_logon,
    "beginning-of-week-logon": first_logon,
    "reset-uuid": reset_uuid,
    "keepalive-lapse": keepalive_lapse,
    "midweek-rebind": partial(midweek, new_uuid=False, orders=2, misses_a_fill=False),
    "midweek-new-uuid": partial(midweek, new_uuid=True),
    "gap-over-2500": long_gap,
    "multiple-gaps": partial(gap, orders=5, OrderQty=1),
    "realtime-during-resend": partial(gap, orders=3),
    "bidirectional-resend": partial(gap, orders=3, resends=True),
    "bidirectional-gap-fill": partial(gap, orders=4, resends=False),
    "failover-rebind": partial(failover, new_uuid=False),
    "failover-new-uuid": partial(failover, new_uuid=True),
    "outright-complete": outright_complete,
}
CANNOT_PLAY = 127


def main():
    if "ILINKCERT_TEST" not in os.environ:
        return "Run this under: ilinkcert rehearse --test ID -- python samples/client.py"
    suite, _, name = os.environ["ILINKCERT_TEST"].partition("/")
    if suite == "own" or name not in PLAYS:
        return CANNOT_PLAY
    client = Client(Sockets(), on_demand=os.environ.get("ILINKCERT_FORMAT") == "on-demand")
    try:
        PLAYS[name](client)
        client.logoff()
    except OSError as error:
        return f"sample client: {error}"
    return 0


if __name__ == "__main__":
    sys.exit(main())

"""Both ends of one session's session layer. Keyword arguments in CamelCase are schema fields, and override defaults."""

import base64
import hmac
from collections import defaultdict
from contextlib import contextmanager

from ilinkcert.protocol.kinds import KIND_OF
from ilinkcert.protocol.signing import SIGNED_FIELDS
from ilinkcert.sbe.catalog import Catalog
from ilinkcert.sbe.encoder import encode

from .wire import CLIENT, EXCHANGE, SECOND, SEGMENT_SIZE, Connection

PRIMARY, BACKUP, SERVICE_GATEWAY = "192.0.2.10", "192.0.2.11", "192.0.2.20"
KEYS = {
    "SAMPLEACCESSKEY00001": "c2FtcGxlLXNlY3JldC1udW1iZXItb25lLTAwMDAwMDE",
    "SAMPLEACCESSKEY00002": "c2FtcGxlLXNlY3JldC1udW1iZXItdHdvLTAwMDAwMDI",
}
"""Made-up credentials."""
CATALOG = Catalog()


class Sent(dict):
    """A message's fields as scripted, with its `template` id and the `frame` that completed it (None if withheld)."""

    template = None
    frame = None


class Session:
    def __init__(self, script, name="ABC", firm="123", gateway=PRIMARY, host="198.51.100.7", interval=30):
        self.script = script
        self.name, self.firm, self.gateway, self.host = name, firm, gateway, host
        self.interval = interval
        """The keep-alive interval, in seconds."""
        self.key = next(iter(KEYS))
        self.connection = None
        self.logged_on = False
        self.uuid = 0
        self.next_seq = 1
        """The client's next number."""
        self.published = defaultdict(list)
        """For each UUID, the exchange's business messages, withheld ones included."""
        self.last_published_uuid = 0
        self.last_sent = [0, 0]
        self._withholding = False

    def frame(self, template_id, fields, defaults=None):
        """The encoded frame and its fields. Defaults for fields that the template lacks are left out."""
        template = CATALOG.template(template_id, self.script.version)
        names = {member.name for member in (*template.fields, *template.groups)}
        sent = Sent({name: value for name, value in (defaults or {}).items() if name in names} | fields)
        sent.template = template_id
        return encode(template, self.script.version, sent), sent

    def transmit(self, side, data, size=SEGMENT_SIZE, unseen=0):
        """Put raw bytes on the connection, in packets of at most `size` bytes."""
        if self.script.omitting or (side == EXCHANGE and self._withholding):
            return None
        if self.connection is None:
            self.connect()
        frame = self.connection.send(side, data, size, unseen)
        self.last_sent[side] = self.script.now
        return frame

    def send(self, template_id, defaults=None, /, size=SEGMENT_SIZE, unseen=0, **fields):
        """The client sends any message. A business message takes the next number, unless SeqNum is given."""
        usual = {"UUID": self.uuid, "SeqNum": self.next_seq, "RequestTimestamp": self.script.now}
        usual |= {"SendingTimeEpoch": self.script.now, "Session": self.name, "Firm": self.firm, "AccessKeyID": self.key}
        data, sent = self.frame(template_id, fields, usual | (defaults or {}))
        if KIND_OF.get(template_id) in SIGNED_FIELDS and "HMACSignature" not in fields:
            data, sent = self.frame(template_id, sent | {"HMACSignature": self._signature(sent)})
        sent.frame = self.transmit(CLIENT, data, size, unseen)
        if "SeqNum" in sent and not self.script.omitting:
            self.next_seq = sent["SeqNum"] + 1
        return sent

    def receive(self, template_id, defaults=None, /, **fields):
        """The exchange sends any message. A business message takes its next number, and is kept for replay."""
        usual = {"UUID": self.uuid, "SeqNum": self.exchange_next_seq, "FaultToleranceIndicator": 1}
        usual |= dict.fromkeys(("SendingTimeEpoch", "TransactTime", "RequestTimestamp"), self.script.now)
        data, sent = self.frame(template_id, fields, usual | (defaults or {}))
        if "SeqNum" in sent and "SeqNum" not in fields and not self.script.omitting:
            self.published[sent["UUID"]].append(sent)
            self.last_published_uuid = sent["UUID"]
        sent.frame = self.transmit(EXCHANGE, data)
        return sent

    def _signature(self, sent):
        text = "\n".join(str(sent[name]) for name in SIGNED_FIELDS[KIND_OF[sent.template]])
        secret = base64.urlsafe_b64decode(KEYS.get(sent["AccessKeyID"], "") + "==")
        return hmac.digest(secret, text.encode("latin-1"), "sha256")

    @property
    def exchange_next_seq(self):
        return len(self.published[self.uuid]) + 1

    @property
    def _previous(self):
        uuid = self.last_published_uuid
        return {"PreviousUUID": uuid, "PreviousSeqNo": len(self.published[uuid])}

    @contextmanager
    def withheld(self):
        """The exchange publishes, but the client gets nothing: a gap, or traffic while it is away."""
        self._withholding = True
        yield
        self._withholding = False

    def connect(self, gateway=None):
        self.gateway = gateway or self.gateway
        self.logged_on = False
        self.connection = Connection(self.script, (self.host, self.script.next_port()), (self.gateway, 9000))

    def disconnect(self, side=CLIENT, reset=False):
        if self.connection:
            (self.connection.reset if reset else self.connection.close)(side)
        self.connection, self.logged_on = None, False

    def start_week(self):
        """The exchange forgets last week: what it publishes before the next logon goes under UUID 0."""
        self.published.clear()
        self.uuid = self.last_published_uuid = 0

    def negotiate(self, **fields):
        """With a new UUID, unless one is given."""
        sent = self.send(500, {"UUID": self.script.now // 1000}, **fields)
        if not self.script.omitting:
            self.uuid, self.next_seq = sent["UUID"], 1
        return sent

    def negotiated(self, **fields):
        return self.receive(501, self._previous, **fields)

    def establish(self, **fields):
        system = {"TradingSystemName": "Sample", "TradingSystemVersion": "1.0", "TradingSystemVendor": "ilinkcert"}
        usual = system | {"NextSeqNo": self.next_seq, "KeepAliveInterval": round(self.interval * 1000)}
        return self.send(503, usual, **fields)

    def established(self, **fields):
        self.logged_on = not self.script.omitting
        usual = {"NextSeqNo": self.exchange_next_seq, "KeepAliveInterval": round(self.interval * 1000)}
        return self.receive(504, self._previous | usual, **fields)

    def logon(self, **fields):
        """Negotiate a new UUID, and establish it."""
        self.negotiate(**fields)
        self.negotiated()
        return self.rebind()

    def rebind(self):
        """Establish the current UUID, without negotiating."""
        self.establish()
        return self.established()

    def terminate(self, **fields):
        self.logged_on = False
        return self.send(507, **fields)

    def terminated(self, **fields):
        self.logged_on = False
        return self.receive(507, **fields)

    def logoff(self):
        self.terminate()
        self.terminated()
        self.disconnect()

    def sequence(self, **fields):
        """The client's heartbeat, which is also its gap fill."""
        return self.send(506, {"NextSeqNo": self.next_seq, "FaultToleranceIndicator": 1}, **fields)

    def exchange_sequence(self, **fields):
        return self.receive(506, {"NextSeqNo": self.exchange_next_seq}, **fields)

    def idle(self, seconds, silent=()):
        """Time passes, and each side that is not in `silent` sends its heartbeats on time."""
        end = self.script.now + round(seconds * SECOND)
        beats = {side: beat for side, beat in enumerate((self.sequence, self.exchange_sequence)) if side not in silent}
        while beats and not self.script.omitting:
            side = min(beats, key=self.last_sent.__getitem__)
            due = self.last_sent[side] + round(self.interval * SECOND * 0.95)
            if due > end:
                break
            self.script.now = max(self.script.now, due)
            beats[side]()
        self.script.now = max(self.script.now, end)

    def request(self, first, count, **fields):
        """The client's RetransmitRequest."""
        return self.send(508, FromSeqNo=first, MsgCount=count, **fields)

    def retransmission(self, request):
        """The exchange's announcement of a replay."""
        return self.receive(509, request)

    def replay(self, request, only=None):
        """The exchange replays what `request` asks for, or just the numbers in `only`, packed into full packets."""
        uuid = request["UUID"] if request.get("LastUUID") is None else request["LastUUID"]
        asked = range(request["FromSeqNo"], request["FromSeqNo"] + (request["MsgCount"] or 2500))
        chosen = [sent for sent in self.published[uuid] if sent["SeqNum"] in (asked if only is None else only)]
        data = b"".join(self.frame(sent.template, sent | {"PossRetransFlag": 1})[0] for sent in chosen)
        return self.transmit(EXCHANGE, data) if data else None

    def recover(self, first, count, **fields):
        """A RetransmitRequest and its whole answer."""
        request = self.request(first, count, **fields)
        self.retransmission(request)
        self.replay(request)
        return request

    def not_applied(self, first, count):
        return self.receive(513, FromSeqNo=first, MsgCount=count)

"""The sample client, grown to make every request, with whatever is legal chosen by a seed."""

from decimal import Decimal

from samples.client import (
    BACKUP,
    CANCEL,
    CANCELLED,
    DISCONNECTED,
    ESTABLISHED,
    FILL,
    PRIMARY,
    RETRANSMISSION,
    RETRANSMIT_REQUEST,
    SECOND,
    SEQUENCE,
    SERVICE,
    TERMINATE,
    Client,
)

BUY, SELL = 1, 2
DAY, GTC, FAK, FOK, GTD = 0, 1, 3, 4, 6
ES, ES_SPREAD, ZN, OPTIONS, UDS = (1001, 1002, 1003, 1004), 1101, (2001, 2002, 2003), (3001, 3002), (3101, 3102)
TICK = Decimal("0.25")
MASS_QUOTE, PARTY_ACK, BUSINESS_REJECT, ORDER_REJECT, SPREAD_FILL, LEG_FILL = 517, 519, 521, 523, 526, 527
QUOTE_CANCEL, MASS_ACTION, MASS_STATUS, STATUS, STATUS_REQUEST, CANCEL_REJECT = 528, 529, 530, 532, 533, 535
REPLACE_REJECT, PARTY_LIST_REQUEST, PARTY_LIST, EXECUTION_ACK, RFQ, CROSS = 536, 537, 538, 539, 543, 544
QUOTE_ACK, RFQ_ACK, SPREAD_ADDENDUM, LEG_ADDENDUM, DEFINITION_REQUEST, DEFINITION = 545, 546, 549, 550, 560, 561
MASS_ACTION_REPORT, QUOTE_CANCEL_ACK, TYPED_CROSS, QUOTE_BY_SIDE, QUOTE_RESPONSE = 562, 563, 566, 567, 571
BY_INSTRUMENT, BY_GROUP, ALL, BY_SET = 1, 3, 4, 100
DEDICATED_CANCELS = {BY_SET: 568, BY_GROUP: 569, BY_INSTRUMENT: 570}


class Trader(Client):
    def __init__(self, network, random, on_demand=False, version=9, **options):
        super().__init__(network, on_demand, **options)
        self.random, self.version = random, version
        self.new_templates = version >= 9 and self.tosses()
        self.interval = random.choice((5, 10, 30, 60))
        self.stray_heartbeats = random.choice((0, 0.4))
        """The chance of a Sequence before each request."""
        self.pause = random.choice((0, 0.02))
        """Seconds before each request. Without any, a burst is on its way before the first answer."""
        self.open_ended = random.random() < 0.3
        """Whether it asks for a gap with MsgCount 0."""
        self.side, self.price = random.choice((BUY, SELL)), TICK * random.randrange(400, 20_000)
        self.identity |= {
            "SenderID": random.choice(("TRADER1", "op_7", "A.B-C@DESK+9")),
            "Location": random.choice(("US,IL", "US", "GB", "CA,ON")),
        }
        self.standby = self.service = None
        self.heard = []
        self.keeps_connection = False
        """Whether the next logoff leaves TCP open for another logon."""

    def tosses(self):
        return self.random.random() < 0.5

    def above(self, least):
        """A quantity, and often the smallest that will do."""
        return least + self.random.choice((1, self.random.randrange(1, 60)))

    def date(self, days_ahead):
        return self.network.now() // (86_400 * SECOND) + days_ahead

    def another(self, **options):
        """A second session of the firm's, logged on."""
        other = Trader(self.network, self.random, self.on_demand, self.version, **options)
        other.logon()
        return other

    def logoff(self):
        if not self.keeps_connection:
            return super().logoff()
        self.keeps_connection = False
        self.terminate()
        return self.expect(TERMINATE)

    def logon(self, gateway=None, new_uuid=True):
        if gateway != BACKUP:
            refusals = super().logon(gateway, new_uuid)
            if self.standby:
                self.standby.stand_by()
            return refusals
        if not self.standby:
            return super().logon(self.random.choice((PRIMARY, BACKUP, BACKUP)), new_uuid)
        self.standby.expect(SEQUENCE, FaultToleranceIndicator=1)
        self.standby.logoff()
        return super().logon(BACKUP) if new_uuid else 0

    def send(self, template, about=None, /, **fields):
        if template == RETRANSMIT_REQUEST and self.open_ended:
            fields["MsgCount"] = 0
        return super().send(template, about, **fields)

    def react(self, message):
        self.heard.append(message)
        if message["template"] == RETRANSMISSION and self.open_ended and message["LastUUID"] is None:
            self.asked = [(self.uuid, message["FromSeqNo"] + at) for at in range(message["MsgCount"])]
        super().react(message)

    def dawdle(self):
        self.wait(self.pause)
        if self.random.random() < self.stray_heartbeats:
            self.sequence()

    def submit(self, template, about=None, /, **fields):
        self.dawdle()
        return super().submit(template, about, **fields)

    def order(self, **fields):
        return super().order(**{"OrderQty": self.above(1), "Price": self.price, "Side": self.side} | fields)

    def replace(self, order, **changes):
        return super().replace(order, **self.renaming() | changes)

    def renaming(self):
        return {"ClOrdID": f"R{self.next_id()}"} if self.tosses() else {}

    def cancel(self, order, **fields):
        self.submit(CANCEL, order, **fields)
        return self.report(CANCELLED, order)

    def trade(self, **fields):
        order = self.place(**fields)
        return order, self.report(FILL, order)

    def status(self, order):
        request = self.submit(STATUS_REQUEST, OrdStatusReqID=self.next_id(), OrderID=order["OrderID"])
        return self.expect(STATUS, OrdStatusReqID=request["OrdStatusReqID"])

    def party(self, **fields):
        """The fields that put a request under this definition, which is registered first where the format says so."""
        if self.on_demand:
            return {"party": fields}
        self.service = self.service or self.another(gateway=SERVICE)
        return {"PartyDetailsListReqID": self.service.register(**fields)}

    def register(self, **fields):
        id = self.define_party(PartyDetailsListReqID=self.network.now() // 1000, **fields)["PartyDetailsListReqID"]
        return self.expect(PARTY_ACK, PartyDetailsListReqID=id)["PartyDetailsListReqID"]

    def quote(self, instruments=ES[:2], size=None, sides=(BUY, SELL), ticks=0, **fields):
        size, entries = size or self.above(10), []
        prices = {side: self.price + TICK * (side + ticks) for side in sides}
        for id in instruments:
            entry = {"SecurityID": id, "QuoteSetID": 1, "QuoteEntryID": 10 * id}
            for side, price in prices.items():
                if self.new_templates:
                    own = {"QuoteEntryID": 10 * id + side, "Side": side, "Price": price, "OrderQty": size}
                    entries.append(entry | own)
                else:
                    name = "Bid" if side == BUY else "Offer"
                    entry |= {f"{name}Px": price, f"{name}Size": size}
            entries += [] if self.new_templates else [entry]
        usual = {"QuoteID": self.next_id(), "TotNoQuoteEntries": len(entries), "NoQuoteEntries": entries}
        return self.submit(QUOTE_BY_SIDE if self.new_templates else MASS_QUOTE, usual, **fields)

    def quote_answer(self, quote):
        return self.expect(QUOTE_ACK, QUOTE_RESPONSE, QuoteID=quote["QuoteID"])

    def quoted(self, *arguments, **fields):
        return self.quote_answer(self.quote(*arguments, **fields))

    def cancel_quotes(self, kind, targets=(), **fields):
        """Version 9's own templates cannot name another session."""
        dedicated = self.new_templates and kind != ALL and not fields
        entries = {
            ALL: [{"SecurityGroup": "[N/A]"}],
            BY_GROUP: [{"SecurityGroup": group} for group in targets],
            BY_INSTRUMENT: [{"SecurityID": id} | ({} if dedicated else {"SecurityGroup": "ES"}) for id in targets],
            BY_SET: [{"SecurityGroup": "ES"}],
        }[kind]
        sides = {} if dedicated else {"BidSize": 0, "OfferSize": 0}
        sets = [sides | {"QuoteSetID": id} for id in targets if kind == BY_SET]
        usual = {"QuoteID": self.next_id(), "QuoteCancelType": kind, "NoQuoteEntries": entries, "NoQuoteSets": sets}
        return self.submit(DEDICATED_CANCELS[kind] if dedicated else QUOTE_CANCEL, usual, **fields)

    def cross(self, instrument, cross_type, sides=(BUY, SELL)):
        """Returns the sides, as orders. On demand, each has its own definition."""
        terms = {"OrderQty": self.above(10), "SideTimeInForce": DAY}
        terms |= {"PartyDetailsListReqID": self.identity["PartyDetailsListReqID"]}
        entries = [terms | {"ClOrdID": f"X{self.next_id()}", "Side": side} for side in sides]
        usual = {"CrossID": self.next_id(), "SecurityID": instrument, "Price": self.price, "NoSides": entries}
        usual |= {"CrossType": cross_type, "TransBkdTime": self.network.now()}
        self.dawdle()
        for _ in entries if self.on_demand else ():
            self.define_party()
        self.send(TYPED_CROSS if self.new_templates else CROSS, usual)
        return [usual | entry for entry in entries]


class Quoter(Trader):
    """Enters a mass quote wherever a play enters an order."""

    def order(self, OrderQty=None, **fields):
        return self.quote(ES[: self.random.choice((2, 3))], OrderQty, **fields)

    def acked(self, order):
        return self.quote_answer(order)


class Standby(Client):
    """A connection to the backup. Once promoted it goes to `main`, unless that is to negotiate a new UUID."""

    def __init__(self, main):
        super().__init__(main.network, gateway=BACKUP)
        self.main, self.hands_over, self.next_seq = main, True, 0

    def stand_by(self):
        main = self.main
        self.uuid, self.version, self.interval, self.identity = main.uuid, main.version, main.interval, main.identity
        self.disconnect()
        self.forget(TERMINATE, DISCONNECTED)
        self.connect()
        if (answer := self.establish())["template"] != ESTABLISHED:
            raise ConnectionError(f"the backup refuses a standby: {answer}")

    def ask_for_missing(self):
        pass

    def react(self, message):
        if message["template"] != SEQUENCE or message["FaultToleranceIndicator"] != 1:
            return super().react(message)
        main, self.next_seq = self.main, self.main.next_seq
        if not self.hands_over:
            return super().react(message)
        self.inbox.append(message)
        if main.link:
            main.disconnect()
            main.inbox.append({"template": DISCONNECTED})
        main.link, self.link = self.link, None
        main.link.client, main.gateway = main, BACKUP
        return main.react(message)

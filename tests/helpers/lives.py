"""Correct clients made at random: trading, gaps, NotApplied, reconnects and failovers in any order."""

from random import Random
from string import ascii_uppercase

from samples.script import Script
from samples.session import BACKUP, PRIMARY
from samples.trader import INSTRUMENT, ON_DEMAND, PRE_REGISTERED
from samples.wire import CLIENT, EXCHANGE
from tests.cases.rules.moves import (
    OTHER_BACKUP,
    OTHER_SEGMENT,
    fail_over,
    from_before,
    mass_cancel,
    refuse,
    size_of,
    standby,
)

HOSTS = ("198.51.100.7", "198.51.100.8")
DAY, GTC = 0, 1


class Life:
    """One Session ID on one market segment. Between moves it is logged on, and owes nothing."""

    def __init__(self, script, random, gateways, name="ABC", **logon):
        self.script, self.random, self.gateways = script, random, list(gateways)
        self.client = script.session(gateway=gateways[0], name=name)
        self.working = {}
        self.ifm = {}
        self.unapplied = None
        self.missed = []
        """The UUID, first number and count of each run that has still to be recovered."""
        self.client.logon(**logon)

    def chance(self, share=0.5):
        return self.random.random() < share

    def wait(self, seconds, silent=()):
        for _ in range(seconds):
            self.script.wait(1)
            for session in self.script.sessions:
                if session.logged_on:
                    session.idle(0, silent if session is self.client else ())

    def idle(self):
        self.wait(self.random.choice((2, 35, 70)))

    def free_id(self):
        """A ClOrdID is used again, with other terms, as soon as it is free."""
        return next(id for id in ascii_uppercase if id not in self.working)

    def send_order(self):
        choice = self.random.choice
        terms = {"Side": choice((1, 2)), "SecurityID": INSTRUMENT + choice((0, 0, 1)), "DisplayQty": choice((None, 5))}
        order = self.client.order(ClOrdID=self.free_id(), TimeInForce=choice((DAY, GTC)), **terms)
        self.ifm[order["OrderID"]] = choice((0, 1))
        return order

    def place(self):
        order = self.send_order()
        self.working[order["ClOrdID"]] = order
        self.client.acked(order)
        return order

    def an_order(self):
        return self.random.choice(list(self.working.values())) if self.working else self.place()

    def naming(self):
        return {"OrderID": None} if self.chance() else {}

    def end_an_order(self):
        order = self.working.pop(self.an_order()["ClOrdID"])
        if self.chance():
            self.client.filled(order)
        else:
            self.client.cancel(order, **self.naming())
            self.client.cancelled(order)

    def replace(self):
        order = self.an_order()
        request = self.client.replace(order, OFMOverride=self.ifm[order["OrderID"]], Price="4501", **self.naming())
        if self.chance(0.8):
            self.client.replaced(order, request)
        else:
            self.client.answer(536, request, CxlRejReason=2000)

    def renames_an_order(self):
        order = self.an_order()
        request = self.client.replace(order, ClOrdID=self.free_id(), OFMOverride=self.ifm[order["OrderID"]])
        self.working[request["ClOrdID"]] = self.working.pop(order["ClOrdID"])
        self.client.replaced(order, request)

    def is_rejected(self):
        self.client.answer(523, self.send_order(), OrdRejReason=2179)

    def cancels_everything(self):
        affected = [{"AffectedOrderID": order["OrderID"]} for order in self.working.values()]
        self.client.answer(
            562, mass_cancel(self.client, 9, MarketSegmentID=99), MassActionResponse=1, NoAffectedOrders=affected
        )
        self.working.clear()

    def is_refused_without_using_a_number(self):
        order = self.send_order()
        self.client.business_rejected(order.sent, 112, RefSeqNum=None)
        self.client.next_seq = order.sent["SeqNum"]

    def miss(self, orders=()):
        """The exchange cancels `orders` and fills another, and none of it reaches the client."""
        client, first = self.client, self.client.exchange_next_seq
        with client.withheld():
            for order in orders:
                client.cancelled(self.working.pop(order["ClOrdID"]), ExecRestatementReason=100)
            for _ in range(self.random.choice((1, 2))):
                client.filled(from_before(client))
        self.missed.append((client.uuid, first, client.exchange_next_seq - first))

    def recover(self):
        client = self.client
        while self.missed:
            uuid, first, count = self.missed.pop(0)
            asked = self.random.choice((1, count))
            request = client.request(first, asked, LastUUID=None if uuid == client.uuid else uuid)
            client.retransmission(request)
            if self.chance(0.2):
                self.wait(35)
            if self.chance(0.2):
                client.acked(client.order())
            if asked > 1 and self.chance(0.2):
                client.replay(request, only=range(first + 1, first + asked))
                self.missed.insert(0, (uuid, first, 1))
            else:
                client.replay(request)
            if asked < count:
                self.missed.insert(0, (uuid, first + asked, count - asked))

    def has_a_gap(self):
        self.miss([self.an_order()] if self.chance() else [])
        self.client.exchange_sequence() if self.chance() else self.client.filled(from_before(self.client))
        self.loses_the_connection() if self.chance(0.25) else self.recover()

    def is_not_applied(self):
        client, first = self.client, self.client.next_seq
        orders = [self.send_order(), client.order()]
        client.not_applied(first, client.next_seq - first)
        if self.chance(0.25):
            self.unapplied = first
            client.next_seq = self.random.choice((self.unapplied, client.next_seq))
            self.loses_the_connection()
        elif self.chance() or self.script.format == ON_DEMAND:
            client.sequence()
        else:
            for order in orders:
                client.resend(order.sent)
                client.eliminated(order)

    def is_warned_of_a_lapse(self):
        self.client.exchange_sequence(KeepAliveIntervalLapsed=1)
        self.client.sequence()

    def logs_off(self):
        self.client.logoff()
        self.returns()

    def is_logged_off(self):
        client, next_seq = self.client, self.client.next_seq
        ending = client.terminated()
        if self.chance(0.3):
            client.order(unseen=size_of(self.script, ending))
            client.next_seq = next_seq
        if self.chance():
            client.terminate()
        client.disconnect(EXCHANGE)
        self.returns()

    def loses_the_connection(self):
        self.client.disconnect(self.random.choice((CLIENT, EXCHANGE)), reset=self.chance())
        self.returns()

    def loses_the_connection_with_an_order_in_flight(self):
        order = self.send_order()
        with self.client.withheld():
            first = self.client.exchange_next_seq
            self.client.acked(order)
        self.working[order["ClOrdID"]] = order
        self.missed.append((self.client.uuid, first, self.client.exchange_next_seq - first))
        self.loses_the_connection()

    def fails_over_to_a_standby(self):
        primary, backup = self.client, standby(self.client, self.gateways[1])
        self.replace()
        self.gateways.reverse()
        backup.last_published_uuid, self.client = primary.last_published_uuid, backup
        self.miss()
        fail_over(primary, backup)
        self.recover()

    def fails_over(self):
        self.client.disconnect(EXCHANGE, reset=True)
        self.gateways.reverse()
        self.returns()

    def gives_up_on_a_silent_gateway(self):
        client = self.client
        client.exchange_sequence()
        self.wait(30, silent=[EXCHANGE])
        client.sequence(KeepAliveIntervalLapsed=1)
        self.wait(30, silent=[EXCHANGE])
        client.terminate(ErrorCodes=20)
        client.disconnect()
        self.gateways.reverse()
        self.returns()

    def negotiates(self):
        client = self.client
        if self.chance(0.1):
            refuse(client, client.negotiate(), 1)
        client.logon()

    def returns(self):
        client = self.client
        lapsing = [order for order in self.working.values() if order["TimeInForce"] == DAY]
        if lapsing or self.chance():
            self.miss(lapsing)
        self.idle()
        if self.chance(0.1):
            client.host = self.random.choice(HOSTS)
        client.connect(self.gateways[0])
        client.rebind() if self.chance() else self.negotiates()
        if self.unapplied and client.next_seq > self.unapplied:
            client.not_applied(self.unapplied, client.next_seq - self.unapplied)
            client.sequence()
        self.unapplied = None
        self.recover()


MOVES = {
    Life.place: 4,
    Life.replace: 4,
    Life.end_an_order: 2,
    Life.renames_an_order: 1,
    Life.is_rejected: 1,
    Life.cancels_everything: 1,
    Life.idle: 4,
    Life.has_a_gap: 2,
    Life.is_not_applied: 2,
    Life.is_refused_without_using_a_number: 1,
    Life.is_warned_of_a_lapse: 1,
    Life.logs_off: 2,
    Life.is_logged_off: 1,
    Life.loses_the_connection: 2,
    Life.loses_the_connection_with_an_order_in_flight: 1,
    Life.fails_over: 1,
    Life.fails_over_to_a_standby: 1,
    Life.gives_up_on_a_silent_gateway: 1,
}


class Forgetful(Life):
    """A wrong client, which ignores one gap."""

    forgot = False

    def recover(self):
        if self.missed and not self.forgot and self.chance():
            self.forgot, self.missed = True, []
            self.wait(70)
        super().recover()


def life(seed):
    return lived(seed, Life)[0].script.packets


def lived(seed, first):
    random = Random(seed)
    script = Script(random.choice((PRE_REGISTERED, PRE_REGISTERED, ON_DEMAND)))
    lives = [first(script, random, (PRIMARY, BACKUP))]
    if random.random() < 0.3:
        logon = random.choice(({}, {"UUID": lives[0].client.uuid}))
        lives.append(Life(script, random, (OTHER_SEGMENT, OTHER_BACKUP), **logon))
    elif random.random() < 0.1:
        lives.append(Life(script, random, (PRIMARY, BACKUP), name="XYZ"))
    for move in random.choices(list(MOVES), list(MOVES.values()), k=random.randrange(4, 12)):
        move(random.choice(lives))
    lives[0].wait(35)
    for each in lives:
        each.client.logoff()
    return lives

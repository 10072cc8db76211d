"""What the session-layer and failover runs share. A run for several suites has the step numbers of the cgw screen."""

from contextlib import contextmanager
from dataclasses import dataclass

from ..trader import INSTRUMENT, PRE_REGISTERED
from ..wire import EXCHANGE

NO_BUSINESS = (PRE_REGISTERED,)
BUY, SELL = 1, 2
DAY, GTC, FAK, FOK, GTD = 0, 1, 3, 4, 6
REQUEST_LIMIT = 2500
OUTRIGHTS = range(INSTRUMENT, INSTRUMENT + 4)


def both_suites(*names):
    return [f"{suite}/{name}" for name in names for suite in ("cgw", "brokertec")]


@dataclass(frozen=True)
class Orders:
    """The business of an order entry system. `Quotes` has the same methods, so one run serves either."""

    quantity: int = 10
    time_in_force: int = DAY
    sides: tuple[int, ...] = (BUY,)
    expiry_days: int | None = None

    def place(self, client, index=0):
        side = self.sides[index % len(self.sides)]
        expiry = self.expiry_days and client.script.now // (86_400 * 10**9) + self.expiry_days
        return client.order(OrderQty=self.quantity, TimeInForce=self.time_in_force, Side=side, ExpireDate=expiry)

    def confirm(self, client, order):
        client.acked(order)
        if self.time_in_force in (FAK, FOK):
            client.eliminated(order)

    def resting(self, client, order):
        return order

    def message(self, order):
        return order.sent


@dataclass(frozen=True)
class Quotes:
    quantity: int = 20
    instruments: int = 2

    def place(self, client, index=0):
        return client.quote(self.securities(index), self.quantity)

    def securities(self, index):
        return [OUTRIGHTS[(index + entry) % len(OUTRIGHTS)] for entry in range(self.instruments)]

    def confirm(self, client, quote):
        client.quote_acked(quote)

    def resting(self, client, quote):
        return client.bid_of(quote)

    def message(self, quote):
        return quote


@dataclass(frozen=True)
class QuotesBySide(Quotes):
    """Version 9's mass quote, which has an entry for each side."""

    sides: tuple[int, ...] = (BUY, SELL)

    def place(self, client, index=0):
        prices = {BUY: "100.25", SELL: "100.5"}
        entries = [
            {"SecurityID": security, "Side": side, "Price": prices[side], "OrderQty": self.quantity}
            | {"QuoteEntryID": security * 10 + side, "QuoteSetID": 1}
            for security in self.securities(index)
            for side in self.sides
        ]
        return client.submit(
            567, QuoteID=client.script.next_id(), TotNoQuoteEntries=len(entries), NoQuoteEntries=entries
        )


def logged_on(script, **options):
    client = script.session(**options)
    client.logon()
    return client


def in_steps(client, first, *actions):
    """Each action is one step. Returns the number of the step after them."""
    for number, action in enumerate(actions, first):
        with client.script.step(number):
            action()
    return first + len(actions)


def logon_steps(client, first, new_uuid=True):
    negotiation = (client.negotiate, client.negotiated) if new_uuid else ()
    return in_steps(client, first, *negotiation, client.establish, client.established)


def heartbeat_steps(client, first):
    return in_steps(client, first, client.sequence, client.exchange_sequence)


def terminate_steps(client, first):
    in_steps(client, first, client.terminate, client.terminated)
    client.disconnect()


def finish_in_sync(client, first):
    in_steps(client, first, client.sequence, client.exchange_sequence, client.sequence)
    client.logoff()


def place_all(client, flow, count):
    return [flow.place(client, index) for index in range(count)]


def drop_connection(client):
    client.disconnect(EXCHANGE, reset=True)
    client.script.wait(5)


@dataclass
class Gap:
    uuid: int
    numbers: range


@contextmanager
def undelivered(client):
    """Yields the gap that the exchange's messages in the block leave. It is complete once the block ends."""
    gap, first = Gap(client.uuid, range(0)), client.exchange_next_seq
    with client.withheld():
        yield gap
    gap.numbers = range(first, client.exchange_next_seq)


def ask(client, gap, open_ended=False):
    last_uuid = None if gap.uuid == client.uuid else gap.uuid
    return client.request(gap.numbers.start, 0 if open_ended else len(gap.numbers), LastUUID=last_uuid)


def recover(client, gap, asking, answering, open_ended=False):
    """Asks for a gap, one legal run at a time. `asking` and `answering` are step numbers."""
    for at in range(0, len(gap.numbers), REQUEST_LIMIT):
        with client.script.step(asking):
            request = ask(client, Gap(gap.uuid, gap.numbers[at : at + REQUEST_LIMIT]), open_ended)
        with client.script.step(answering):
            client.retransmission(request)
            client.replay(request)


def recover_open_ended(client, gap, asking, answering):
    recover(client, gap, asking, answering, open_ended=True)

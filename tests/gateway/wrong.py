"""Clients that each break one rule, with the answer that CME's documents give them."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from samples import client as sample
from samples.client import (
    ACK,
    CANCEL,
    ESTABLISHMENT_REJECT,
    NEGOTIATION_REJECT,
    NOT_APPLIED,
    REPLACE,
    RETRANSMISSION,
    RETRANSMIT_REJECT,
    RETRANSMIT_REQUEST,
    SECOND,
    SEQUENCE,
    SERVICE,
    TERMINATE,
)

from . import clients as c
from .clients import BUY, ES, GTD, OPTIONS, SELL, Standby, Trader
from .right import C_CROSS, FOR_OWNER, leg, parties


class Case(NamedTuple):
    rule: str
    name: str
    play: Callable
    answers: list[dict]
    """The client must hear a message with the values of one of these. None are given where CME says nothing."""
    never: tuple[int, ...] = ()
    """Templates that it must not hear."""
    logs_on: bool = True
    test: str | None = None
    """The test that has to run for the client to get its chance."""
    on_demand: bool = False
    also: tuple[str, ...] = ()
    """The other errors that the report may have."""


class Wrongdoer(Trader):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.interval, self.side, self.stray_heartbeats, self.pause = 10, BUY, 0, 0
        self.new_templates = self.open_ended = False


def coded(template, field, *codes):
    return [{"template": template, field: code} for code in codes] or [{"template": template}]


terminated = partial(coded, TERMINATE, "ErrorCodes")
negotiation_rejected = partial(coded, NEGOTIATION_REJECT, "ErrorCodes")
establishment_rejected = partial(coded, ESTABLISHMENT_REJECT, "ErrorCodes")
retransmit_rejected = partial(coded, RETRANSMIT_REJECT, "ErrorCodes")
business_rejected = partial(coded, c.BUSINESS_REJECT, "BusinessRejectReason")
order_rejected = partial(coded, c.ORDER_REJECT, "OrdRejReason")
cancel_rejected = partial(coded, c.CANCEL_REJECT, "CxlRejReason")
replace_rejected = partial(coded, c.REPLACE_REJECT, "CxlRejReason")
MALFORMED = business_rejected(5, 100, 101, 109, 115)
QUOTE_REJECTED = MALFORMED + coded(c.QUOTE_ACK, "QuoteStatus", 5)
DEFINITION_REJECTED = MALFORMED + coded(c.DEFINITION, "SecurityResponseType", 5)
ACCEPTED, LAPSE_WARNING = [{"template": ACK}], [{"template": SEQUENCE, "KeepAliveIntervalLapsed": 1}]


def ignore(*arguments):
    pass


def order(**fields):
    return lambda client: client.order(**fields)


def amend(template, **fields):
    return lambda client: client.submit(template, client.place(), **fields)


def after(steps, action):
    """Connects, takes that many of the logon's two steps, and acts."""

    def play(client):
        client.connect()
        for step in (client.negotiate, client.establish)[:steps]:
            step()
        action(client)

    return play


def negotiating(**fields):
    return after(0, lambda client: client.negotiate(**fields))


def establishing(**fields):
    return after(1, lambda client: client.establish(**fields))


def again(action):
    """Trades, logs off, and acts on a new connection."""

    def play(client):
        client.place()
        client.logoff()
        after(0, action)(client)

    return play


def stale_negotiate(client):
    client.negotiate(RequestTimestamp=client.network.now() - 6 * SECOND)


def order_on_standby(client):
    standby = Standby(client)
    standby.stand_by()
    standby.react = client.heard.append
    standby.order(SeqNum=client.next_seq)


def skip_a_number(client):
    client.place()
    client.answer = ignore
    client.order(SeqNum=client.next_seq + 1)
    client.expect(NOT_APPLIED)


def fill_gap_too_low(client):
    skip_a_number(client)
    client.send(SEQUENCE, NextSeqNo=1)


def trade_on_after_not_applied(client):
    skip_a_number(client)
    client.heard[:] = client.heard[-1:]
    for _ in range(4):
        client.wait(client.interval / 2)
        client.order()


def ignore_gap(client):
    client.ask_for_missing = ignore
    for _ in range(3):
        client.order()
    client.wait(3 * client.interval)


def asking(*ranges, **fields):
    def play(client):
        client.place()
        for first, count in ranges:
            client.send(RETRANSMIT_REQUEST, FromSeqNo=first, MsgCount=count, **fields)
            client.wait(1)

    return play


def ask_for_long_gap(client, at_once):
    client.interval, client.ask_for_missing = 30, ignore
    client.logon()
    for _ in range(3):
        client.order(OrderQty=850)
    client.wait(5, lambda: len(client.missing) > sample.REQUEST_LIMIT)
    first, count = client.missing[0][1], len(client.missing)
    for at in range(0, count, at_once):
        client.send(RETRANSMIT_REQUEST, FromSeqNo=first + at, MsgCount=min(at_once, count - at))


def fall_silent(client):
    client.sequence()
    client.timers, client.answer = list, ignore
    client.wait(2.5 * client.interval)


def stall(client):
    fall_silent(client)
    client.terminate()


def give_up_without_warning(client):
    client.sequence()
    client.sequence = lambda lapsed=0: Trader.sequence(client)
    client.wait(3 * client.interval)


def outstay_silence(client):
    client.sequence()
    client.wait(1.5 * client.interval)
    client.timers = lambda: Trader.timers(client)[:1]
    client.wait(2 * client.interval)


def garbled(edit):
    """An order whose frame is changed on its way out."""

    def play(client):
        write = client.write
        client.write = lambda frame: write(edit(frame))
        client.order()
        client.write = write

    return play


def cut_short(frame):
    return (len(frame) - 40).to_bytes(2, "little") + frame[2:-40]


def order_without_definition(client):
    client.on_demand = False
    client.order()


def definition_without_order(client):
    client.define_party()
    client.order()


def at_service_gateway(action):
    def play(client):
        client.logon(SERVICE)
        action(client)

    return play


def register_twice(client):
    client.define_party(PartyDetailsListReqID=client.register())


def change_mitigation(client):
    order = client.replace(client.place(OrderQty=5), OrderQty=6, OFMOverride=1)
    client.submit(REPLACE, order, OrderQty=7, OFMOverride=0)


def block_by_instrument(client):
    client.another(name="RSK")
    client.cancel_quotes(c.BY_INSTRUMENT, ES[:1], OrigOrderUser="RSK123", QuoteEntryOpen=0)


def defining(*legs):
    return lambda client: client.submit(c.DEFINITION_REQUEST, SecurityReqID=1, SecuritySubType="COMBO", NoLegs=legs)


def flood(orders):
    def play(client):
        for _ in range(orders):
            client.order()

    return play


LOGON = partial(Case, logs_on=False)
FORGED = partial(LOGON, also=("logon-refused",))
ON_DEMAND = partial(Case, on_demand=True)
LONG_GAP = partial(Case, logs_on=False, test="cgw/gap-over-2500")
SILENCE = partial(Case, answers=[], never=(SEQUENCE,), test="cgw/keepalive-lapse")
OLD_UUID = negotiation_rejected(2) + terminated(13)
PAIR_BROKEN = business_rejected(123, 129)

# fmt: off
CASES = [
    Case("uuid-reused", "negotiated again", again(lambda client: client.negotiate(UUID=client.uuid)), OLD_UUID),
    Case("uuid-not-increasing", "lower", again(lambda client: client.negotiate(UUID=client.uuid - 1)), OLD_UUID),
    Case("uuid-mismatch", "in Sequence", lambda client: client.send(SEQUENCE, UUID=client.uuid + 1), terminated(13)),
    LOGON("uuid-mismatch", "in Establish", establishing(UUID=7), terminated(13) + establishment_rejected(2)),
    LOGON("logon-order", "order before Negotiate", after(0, order()), terminated(2)),
    LOGON("logon-order", "order before Establish", after(1, order()), terminated(3)),
    LOGON("logon-order", "Negotiate twice", after(1, Trader.negotiate), terminated(4)),
    LOGON("logon-order", "Establish twice", after(2, Trader.establish), terminated(6)),
    LOGON("logon-refused", "stale timestamp", after(0, stale_negotiate), negotiation_rejected(3)),
    LOGON("logon-refused", "no interval", establishing(KeepAliveInterval=0), establishment_rejected(11, 21)),
    LOGON("terminated-by-exchange", "never establishes", after(1, lambda client: client.wait(62)), terminated(1)),
    Case("terminated-by-exchange", "undecodable", garbled(lambda frame: frame[:6] + b"\xe7\x03" + frame[8:]),
         terminated(19)),
    Case("business-on-backup", "order", order_on_standby, business_rejected(131), never=(ACK,)),
    FORGED("signature-invalid", "in Negotiate", negotiating(HMACSignature=b"x" * 32), negotiation_rejected(0)),
    FORGED("signature-invalid", "in Establish", establishing(HMACSignature=b"x" * 32), establishment_rejected(0)),

    Case("sequence-too-low", "SeqNum", lambda client: client.order(SeqNum=client.place()["SeqNum"]), terminated(11)),
    Case("sequence-too-low", "NextSeqNo", again(lambda client: client.establish(NextSeqNo=1)), terminated(10)),
    LOGON("sequence-not-reset", "first of the week", establishing(NextSeqNo=5), terminated(10)),
    Case("gap-fill-invalid", "an applied number", fill_gap_too_low, terminated(10)),
    Case("not-applied-ignored", "trades on", trade_on_after_not_applied,
         [{"template": NOT_APPLIED, "FromSeqNo": 2, "MsgCount": 2}], never=(ACK,)),

    Case("gap-not-recovered", "never asks", ignore_gap, [], (RETRANSMISSION,), test="cgw/realtime-during-resend"),
    LONG_GAP("retransmit-too-large", "all at once", partial(ask_for_long_gap, at_once=9999), retransmit_rejected(2)),
    LONG_GAP("retransmit-overlapping", "two runs", partial(ask_for_long_gap, at_once=2500), retransmit_rejected(3)),
    Case("retransmit-out-of-range", "beyond the last", asking((9, 1)), retransmit_rejected(0, 5)),
    Case("retransmit-out-of-range", "from 0", asking((0, 1)), retransmit_rejected(5)),
    Case("retransmit-out-of-range", "unknown UUID", asking((1, 1), LastUUID=7), retransmit_rejected(1)),
    Case("retransmit-loop", "five times", asking(*[(1, 1)] * 5), [{"template": ACK, "PossRetransFlag": 1}]),

    SILENCE("heartbeat-missed", "stalls in the silence", stall),
    Case("lapse-unanswered", "warned", fall_silent, LAPSE_WARNING),
    Case("lapse-unanswered", "dropped", fall_silent, terminated(20)),
    SILENCE("lapse-not-flagged", "plain heartbeats", give_up_without_warning),
    SILENCE("lapse-not-terminated", "stays", outstay_silence),

    Case("manual-indicator-invalid", "a character", order(ManualOrderIndicator=ord("Y")), MALFORMED),
    Case("manual-indicator-mismatch", "manual from a program", order(ManualOrderIndicator=1), ACCEPTED),

    Case("frame-malformed", "big-endian", garbled(lambda frame: frame[:2] + b"\xca\xfe" + frame[4:]), terminated(18)),
    Case("frame-malformed", "cut short", garbled(cut_short), terminated(19) + business_rejected(109)),
    Case("enum-invalid", "'0' for null", order(ExecutionMode="0"), business_rejected(115)),
    Case("text-invalid", "in an order", order(ClOrdID="CAF\xc9"), business_rejected(101)),
    LOGON("text-invalid", "in Negotiate", negotiating(Session="A\x01C"), negotiation_rejected(13)),
    LOGON("text-invalid", "empty in Establish", establishing(TradingSystemName=""), establishment_rejected(18)),

    Case("sender-id-invalid", "empty", order(SenderID=""), MALFORMED),
    Case("location-invalid", "empty", order(Location=""), MALFORMED),
    Case("clordid-duplicate", "working", lambda client: client.order(ClOrdID=client.place()["ClOrdID"]),
         business_rejected(133)),
    ON_DEMAND("party-details-missing", "no definition", order_without_definition, PAIR_BROKEN, never=(ACK,)),
    ON_DEMAND("party-details-invalid", "no request", definition_without_order, PAIR_BROKEN),
    ON_DEMAND("party-details-invalid", "roles twice", order(party={"NoPartyDetails": parties({}) * 2}),
              business_rejected(110), never=(ACK,)),
    LOGON("party-details-invalid", "empty list request",
          at_service_gateway(lambda client: client.send(c.PARTY_LIST_REQUEST)), business_rejected(127)),

    Case("order-field-missing", "Price", order(Price=None), business_rejected(5) + order_rejected(1011)),
    Case("order-field-missing", "ExpireDate", order(TimeInForce=GTD), business_rejected(5) + order_rejected(1011)),
    Case("order-quantity-invalid", "zero", order(OrderQty=0), order_rejected(2115) + business_rejected(100)),
    Case("order-quantity-invalid", "above the cap", order(OrderQty=100_000), business_rejected()),
    Case("order-quantity-invalid", "display above total", order(OrderQty=5, DisplayQty=6), order_rejected(2046)),
    Case("order-quantity-invalid", "display below minimum", order(OrderQty=9, MinQty=5, DisplayQty=4),
         order_rejected(7613)),
    Case("replace-changes-identity", "side of a replace", amend(REPLACE, Side=SELL), replace_rejected()),
    Case("replace-changes-identity", "side of a cancel", amend(CANCEL, Side=SELL), cancel_rejected(2051)),
    Case("ifm-changed", "turned off", change_mitigation, replace_rejected(2101)),
    Case("mass-request-target-missing", "cancel", lambda client: client.submit(c.MASS_ACTION, MassActionScope=1),
         MALFORMED + coded(c.MASS_ACTION_REPORT, "MassActionResponse", 0)),
    Case("mass-request-target-missing", "status", lambda client: client.submit(c.MASS_STATUS, MassStatusReqType=3),
         MALFORMED),
    Case("cross-invalid", "sell first", lambda client: client.cross(OPTIONS[0], C_CROSS, (SELL, BUY)),
         business_rejected(132)),
    Case("on-behalf-invalid", "its own name", amend(CANCEL, **FOR_OWNER), business_rejected(142)),
    Case("on-behalf-invalid", "block by instrument", block_by_instrument, business_rejected(144)),

    Case("quote-entries-exceeded", "sixteen", lambda client: client.quote(range(1001, 1017)), QUOTE_REJECTED),
    Case("quote-entry-invalid", "miscounted", lambda client: client.quote(TotNoQuoteEntries=3), QUOTE_REJECTED),
    Case("security-definition-invalid", "one option twice", defining(leg(OPTIONS[0]), leg(OPTIONS[0], SELL)),
         DEFINITION_REJECTED),
    Case("security-definition-invalid", "ratios", defining(leg(OPTIONS[0], BUY, 2), leg(OPTIONS[1], SELL, 4)),
         DEFINITION_REJECTED),

    LOGON("business-reject", "party id reused", at_service_gateway(register_twice), business_rejected(108)),
    Case("order-rejected", "limit below trigger", order(OrdType="4", Price=100, StopPx=101), order_rejected(2058)),
    Case("rate-limit-hit", "rejected", flood(1600), business_rejected(8), never=(TERMINATE,)),
    Case("rate-limit-hit", "disconnected", flood(2300), terminated(9)),
]
# fmt: on

UNBREAKABLE = {}
"""For each error rule that no live client can break, the reason."""

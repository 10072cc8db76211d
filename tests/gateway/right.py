"""The client's side of every test, written from the manuals. Under `rehearse`: python -m tests.gateway.right [SEED].

It plays as the firm of `bench.write_profile`. A test whose steps depend on the answers needs that profile.
"""

import os
import sys
from functools import partial
from random import Random

from samples import client as sample
from samples.client import (
    ACK,
    ADDENDUM,
    CANCEL,
    CANCELLED,
    DISCONNECTED,
    ELIMINATION,
    FILL,
    NOT_APPLIED,
    REPLACE,
    SERVICE,
)

from . import clients as c
from .clients import BUY, DAY, ES, FAK, FOK, GTC, GTD, OPTIONS, SELL, TICK, UDS, ZN, Quoter, Standby, Trader

ALL_OR_NONE, ONLY_BEST, NOT_HELD = 0x01, 0x02, 0x04
R_CROSS, C_CROSS = 20, 21
FULLY_FILLED = {"OrdStatus": 2}
BLOCK, UNBLOCK = 0, 1
SEGMENT, GROUP, INSTRUMENT = {"MarketSegmentID": 99}, {"SecurityGroup": "ES"}, {"SecurityID": ES[0]}
ACTION_SCOPES = {"SecurityID": 1, "MarketSegmentID": 9, "SecurityGroup": 10}
FOR_OWNER = {"OrigOrderUser": "ABC123"}


# Plays that log on by themselves


def weekend_fill(client):
    client.logon()
    client.place(**client.random.choice(({"TimeInForce": GTC}, good_till_date(client))))
    client.logoff()
    client.logon()
    client.recovered()
    client.heartbeat()


def key_rotation(client):
    sample.first_logon(client)
    client.logoff()
    client.identity["AccessKeyID"] = list(sample.KEYS)[1]
    client.logon(new_uuid=client.tosses())
    client.heartbeat()


def reset_uuid(client):
    if client.tosses():
        return sample.reset_uuid(client)
    client.uuid = client.network.now() // 1000 - 60_000_000  # Stored by a run before this gateway started.
    client.logon(new_uuid=False)
    return client.heartbeat()


def midweek_new_uuid(client):
    client.keeps_connection = client.tosses()
    sample.midweek(client, new_uuid=True)


def failover(client, new_uuid):
    if client.standby:
        client.standby.hands_over = not new_uuid
    sample.failover(client, new_uuid, unanswered=0 if isinstance(client, Quoter) else 1)


def bidirectional(client, orders, resends):
    sample.gap(client, orders, resends, TimeInForce=client.random.choice((DAY, FAK)))


def unsolicited_cancels(client):
    client.logon()
    for leave in (partial(client.expect, DISCONNECTED), client.logoff):
        client.quoted()
        leave()
        client.logon(new_uuid=client.tosses())
        client.recovered()
        client.expect(c.QUOTE_CANCEL_ACK)
    client.quoted()
    if client.suite != "brokertec":
        client.expect(c.QUOTE_CANCEL_ACK)


def pre_registration(client):
    client.logon(SERVICE)
    party = {"PartyID": client.register(), "PartyIDSource": "D", "PartyRole": 1}
    firm = {"RequestingPartyID": "123", "RequestingPartyIDSource": "C", "RequestingPartyRole": "1"}
    wanted = {"NoRequestingPartyIDs": [firm]} if client.tosses() else {"NoPartyIDs": [party]}
    client.send(c.PARTY_LIST_REQUEST, wanted, PartyDetailsListReqID=client.next_id())
    client.expect(c.PARTY_LIST, LastFragment=1)


# Orders


def good_till_date(client):
    return {"TimeInForce": GTD, "ExpireDate": client.date(client.random.randrange(8, 40))}


def flagged(client, indicators):
    for indicator in indicators:
        client.place(ManualOrderIndicator=indicator)


def partly_filled_then_cancelled(client, order_type):
    beyond = TICK if client.side == BUY else -TICK
    prices = {"Price": client.price + beyond if order_type == "4" else None}
    order, _ = client.trade(OrdType=order_type, StopPx=client.price if order_type in "34" else None, **prices)
    client.cancel(order)


def killed_then_filled(client, least=1, minimum=False, **fields):
    for outcome in (ELIMINATION, FILL):
        quantity = client.above(least)
        limit = {"MinQty": client.random.randint(1, quantity)} if minimum else {}
        client.report(outcome, client.place(OrderQty=quantity, **limit, **fields))


def faki(client):
    killed_then_filled(client, 1 if client.on_demand else 1000, TimeInForce=FAK, ExecInst=NOT_HELD)


def faki_with_minimum(client):
    minimum = client.above(1)
    client.trade(TimeInForce=FAK, ExecInst=NOT_HELD, MinQty=minimum, OrderQty=client.above(minimum))


def fill_and_store(client):
    client.cancel(client.trade(OrderQty=client.above(1000))[0])
    client.report(CANCELLED, client.place(OrderQty=client.above(1000)))
    client.trade(OrderQty=client.above(1000), ExecutionMode="P")


def gtc_and_gtd(client):
    client.trade(TimeInForce=GTC)
    client.trade(**good_till_date(client))


def iceberg(client):
    quantity = client.above(4)
    return client.trade(OrderQty=quantity, DisplayQty=client.random.randrange(3, quantity))[0]


def iceberg_replaced(client):
    order, mitigation = iceberg(client), {"OFMOverride": int(client.tosses())}
    more = client.above(1)
    raised = {"OrderQty": order["OrderQty"] + more, "DisplayQty": order["DisplayQty"] + client.random.randint(1, more)}
    order = client.replace(order, **raised, **mitigation)
    client.report(FILL, order)
    order = client.replace(order, DisplayQty=client.random.randrange(1, order["DisplayQty"]), **mitigation)
    client.report(FILL, order)


def multiple_replace(client):
    order = client.place()
    order = client.replace(order, OrderQty=client.above(order["OrderQty"]))
    order = client.replace(order, Price=client.price + TICK)
    order = client.replace(order, OrderQty=order["OrderQty"] - 1, Price=client.price - TICK)
    client.report(FILL, order)


def replace_with_mitigation(client):
    order, _ = client.trade(OrderQty=client.above(100))
    order = client.replace(order, OrderQty=client.above(order["OrderQty"]), OFMOverride=1)
    client.report(FILL, order)
    client.submit(REPLACE, order, OrderQty=order["OrderQty"] - 2, **client.renaming())
    client.expect(FILL, **FULLY_FILLED)
    client.expect(c.REPLACE_REJECT)


def replace_without_order_id(client):
    order = client.place()
    client.replace(order, OrderID=None, ClOrdID=order["ClOrdID"], OrderQty=client.above(order["OrderQty"]))


def rejected_orders(client, lifetime):
    """The third order draws NotApplied if the exchange did not count the second."""
    client.report(c.ORDER_REJECT, client.order(TimeInForce=lifetime))
    client.order(TimeInForce=lifetime)
    client.expect(c.BUSINESS_REJECT)
    client.order(TimeInForce=lifetime)
    client.expect(ACK, NOT_APPLIED)


def rejects(client):
    rejected_orders(client, DAY)
    client.submit(CANCEL, client.place())
    client.expect(c.CANCEL_REJECT)
    order = client.place()
    client.submit(REPLACE, order, OrderQty=client.above(order["OrderQty"]))
    client.expect(c.REPLACE_REJECT)


def spread_complete(client):
    """The cgw manual has four orders after the bust, with different reports corrected for each."""
    spread = {"SecurityID": c.ES_SPREAD, "Price": TICK * client.random.randint(-200, 200), "OrderQty": 1}
    client.report(ELIMINATION, client.order(**spread))
    order = client.place(**spread)
    for template in (c.SPREAD_FILL, c.LEG_FILL, c.LEG_FILL, c.SPREAD_ADDENDUM, c.LEG_ADDENDUM, c.LEG_ADDENDUM):
        client.report(template, order)
    for order in [client.order(**spread) for _ in range(1 if client.suite == "brokertec" else 4)]:
        client.report(c.SPREAD_FILL, order)
        client.report(c.LEG_ADDENDUM, order)


def bilateral_trades(client):
    for answer in ({"ExecAckStatus": 1}, {"ExecAckStatus": 2, "DKReason": client.random.choice("ABCDEFGZ")}):
        client.submit(c.EXECUTION_ACK, client.trade()[1], **answer)


def binary_trade_reporting(client):
    client.trade(OrderQty=client.above(1000), TimeInForce=client.random.choice((DAY, FAK, FOK)))


# Mass requests


def cancel_many(client, target, **fields):
    client.submit(c.MASS_ACTION, target, MassActionScope=ACTION_SCOPES[next(iter(target))], **fields)
    client.expect(c.MASS_ACTION_REPORT, LastFragment=1)


def mass_action(client, target, cancelled, spared=None):
    for instrument in cancelled:
        client.place(SecurityID=instrument)
    survivor = spared and client.place(SecurityID=spared)
    cancel_many(client, target)
    if survivor:
        client.replace(survivor, OrderQty=client.above(survivor["OrderQty"]))


def mass_action_by_group(client):
    mass_action(client, GROUP, [ES[0]] * 2, None if client.suite == "brokertec" else client.random.choice(ZN))


def mass_status(client, kind, target, second=ES[0]):
    client.place()
    client.place(SecurityID=second, Price=client.price + TICK)
    client.submit(c.MASS_STATUS, target, MassStatusReqID=client.next_id(), MassStatusReqType=kind)
    client.expect(c.STATUS, LastRptRequested=1)


# Party details


def parties(roles):
    roles = {1: "123", 24: "ACCOUNT1", 118: "TRADER1"} | roles
    return [{"PartyDetailRole": role, "PartyDetailID": name} for role, name in roles.items()]


def give_up(client):
    take_up = {96: "456"} | ({1000: "ACCOUNT2"} if client.tosses() else {})
    client.place(**client.party(CmtaGiveupCD="G", NoPartyDetails=parties(take_up)))


def route_through(client):
    for party in [client.party(NoPartyDetails=parties({1: firm})) for firm in ("123", "456")]:
        client.place(**party)


def self_match(client):
    id = client.random.randrange(10**6, 10**7)
    party = client.party(SelfMatchPreventionID=id, SelfMatchPreventionInstruction="O")
    oldest = client.place(Side=BUY, **party)
    client.order(Side=SELL, **party)
    client.report(CANCELLED, oldest)
    party = client.party(SelfMatchPreventionID=id, SelfMatchPreventionInstruction="N")
    client.report(CANCELLED, client.place(Side=BUY, **party))


# Quotes


def quote_submission(client):
    client.quoted(ES[: client.random.choice((3, 4))])
    client.expect(FILL, **FULLY_FILLED)
    client.expect(ADDENDUM, OrdStatus="H")
    client.quoted(size=client.above(0))
    client.forget(FILL)
    client.quoted()
    client.expect(FILL)


def modify_quote(client):
    size = client.above(10)
    client.quoted(size=size)
    client.quoted([client.random.choice(ES[:2])], client.above(size), ticks=client.random.choice((-1, 1)))


def quote_cancel(client, kind, targets=(), quoted=(ES[:2],)):
    for instruments in quoted:
        client.quoted(instruments)
    client.expect(c.QUOTE_CANCEL_ACK, QuoteID=client.cancel_quotes(kind, targets)["QuoteID"])


def quote_cancel_by_instrument(client):
    quote_cancel(client, c.BY_INSTRUMENT, ES[:2] if client.suite == "mass-quote" or client.tosses() else ES[1:2])


def quote_cancel_by_group(client):
    group = "ES" if client.suite == "mass-quote" or client.tosses() else "ZN"
    quote_cancel(client, c.BY_GROUP, [group], (ES[:2], ZN[:2]))


def protection(client):
    client.quoted(size=client.above(100))
    too_late = client.quote(ES[2:3])
    client.expect(c.QUOTE_CANCEL_ACK, UnsolicitedCancelType="F")
    client.quote_answer(too_late)
    client.quoted(ES[2:3], MMProtectionReset=1)
    client.quoted([ES[3], ES[0]])


# Crosses


def request_quote(client, instrument=OPTIONS[0], side=None):
    wanted = [{"SecurityID": instrument, "Side": side}]
    client.submit(c.RFQ, QuoteReqID=client.next_id(), QuoteType=1, NoRelatedSym=wanted)
    client.expect(c.RFQ_ACK)


def cross_filled(client, instrument=OPTIONS[0], cross_type=C_CROSS):
    sides = [client.acked(side) for side in client.cross(instrument, cross_type)]
    for side in sides:
        client.report(FILL, side)
    return sides


def cross_after_rfq(client, instrument, least_wait):
    request_quote(client, instrument, side=8)
    client.wait(least_wait + client.random.uniform(0.5, 2))
    cross_filled(client, instrument, R_CROSS)


def cross_rejected(client, cross_type):
    client.cross(OPTIONS[0], cross_type)
    client.expect(c.BUSINESS_REJECT)


# User-defined instruments


def leg(instrument, side=BUY, ratio=1):
    return {"LegSecurityID": instrument, "LegSide": side, "LegRatioQty": ratio}


def covered(client):
    future = {"LegSecurityID": ZN[0], "LegSide": SELL, "LegPrice": client.price, "LegOptionDelta": "0.45"}
    return {"SecuritySubType": "COVERED", "NoLegs": [leg(OPTIONS[0]), future]}


def combo(client, second=OPTIONS[1]):
    return {"SecuritySubType": "COMBO", "NoLegs": [leg(OPTIONS[0]), leg(second, SELL, client.random.randint(1, 3))]}


def repo(client, **fields):
    term = {"StartDate": client.date(1), "EndDate": client.date(client.above(2))}
    return {"SecuritySubType": "REPO", "SourceRepoID": ZN[0]} | term | fields


def define(client, instrument, answer=c.DEFINITION):
    client.submit(c.DEFINITION_REQUEST, SecurityReqID=client.next_id(), **instrument(client))
    return client.expect(answer)


def create_and_trade(client, instrument):
    client.cancel(client.place(SecurityID=define(client, instrument)["SecurityID"]))


def definition_refused(client, answer):
    define(client, repo if client.suite == "brokertec" else client.random.choice((combo, covered)), answer)


# Cancel on Behalf


def order_cancel_on_behalf(owner, with_status=False):
    agent, order = owner.another(name="RSK"), owner.place()
    agent.cancel(order, **FOR_OWNER)
    owner.report(CANCELLED, order)
    for session in (agent, owner) if with_status else ():
        session.status(order)


def mass_action_on_behalf(owner, target):
    agent = owner.another(name="RSK")
    owner.place()
    owner.place()
    cancel_many(agent, target, **FOR_OWNER)
    owner.expect(c.MASS_ACTION_REPORT)


def quote_cancel_on_behalf(owner, kind, targets=(), quoted=(ES[:2],), **fields):
    agent = owner.another(name="RSK")
    for instruments in quoted:
        owner.quoted(instruments)
    agent.cancel_quotes(kind, targets, **FOR_OWNER, **fields)
    for session in (agent, owner):
        session.expect(c.QUOTE_CANCEL_ACK)


def unblock(owner):
    groups = ES[:2], ZN[:2]
    quote_cancel_on_behalf(owner, c.ALL, quoted=groups, QuoteEntryOpen=BLOCK)
    for instruments in groups:
        owner.quoted(instruments, QuoteEntryOpen=UNBLOCK)


SESSION_PLAYS = sample.PLAYS | {
    "beginning-of-week-gt-orders": weekend_fill,
    "key-rotation": key_rotation,
    "reset-uuid": reset_uuid,
    "keepalive-lapse": lambda client: sample.keepalive_lapse(client, client.random.choice(client.lapse_intervals)),
    "midweek-rebind-quotes": partial(sample.midweek, new_uuid=False),
    "midweek-new-uuid": midweek_new_uuid,
    "multiple-gaps-quotes": partial(sample.gap, orders=1),
    "realtime-during-resend-fak": partial(sample.gap, orders=3, TimeInForce=FAK),
    "realtime-during-resend-quotes": partial(sample.gap, orders=1),
    "bidirectional-resend": partial(bidirectional, orders=3, resends=True),
    "bidirectional-resend-quotes": sample.PLAYS["bidirectional-resend"],
    "bidirectional-gap-fill": partial(bidirectional, orders=4, resends=False),
    "bidirectional-gap-fill-quotes": sample.PLAYS["bidirectional-gap-fill"],
    "failover-rebind": partial(failover, new_uuid=False),
    "failover-new-uuid": partial(failover, new_uuid=True),
    "unsolicited-quote-cancel": unsolicited_cancels,
    "party-pre-registration": pre_registration,
}
BUSINESS_PLAYS = {
    "manual-indicator-manual": partial(flagged, indicators=[1]),
    "manual-indicator-ats": partial(flagged, indicators=[0]),
    "manual-indicator-semi": partial(flagged, indicators=[1, 0]),
    "market-limit-order": partial(partly_filled_then_cancelled, order_type="K"),
    "market-order": partial(partly_filled_then_cancelled, order_type="1"),
    "stop-order": partial(partly_filled_then_cancelled, order_type="3"),
    "stop-limit-order": partial(partly_filled_then_cancelled, order_type="4"),
    "fak-order": partial(killed_then_filled, TimeInForce=FAK),
    "brokertec/fak-order": lambda client: client.trade(TimeInForce=FAK, OrderQty=client.above(10)),
    "fok-order": partial(killed_then_filled, least=10, TimeInForce=FOK),
    "min-qty": partial(killed_then_filled, minimum=True, TimeInForce=FAK),
    "faki-order": faki,
    "faki-min-order": faki_with_minimum,
    "fas-order": fill_and_store,
    "aon-order": lambda client: client.place(ExecInst=ALL_OR_NONE, OrderQty=client.above(100)),
    "only-best-order": lambda client: client.place(ExecInst=ONLY_BEST),
    "gtc-gtd": gtc_and_gtd,
    "gtc-order": lambda client: client.trade(TimeInForce=GTC),
    "gtd-order": lambda client: client.trade(**good_till_date(client)),
    "display-qty": lambda client: client.report(FILL, iceberg(client)),
    "display-qty-replace": iceberg_replaced,
    "multiple-replace": multiple_replace,
    "replace-ifm": replace_with_mitigation,
    "replace-without-order-id": replace_without_order_id,
    "cancel-without-order-id": lambda client: client.cancel(client.place(), OrderID=None),
    "order-status": lambda client: client.status(client.place()),
    "split-message": lambda client: client.place(),
    "processing-rejects": rejects,
    "processing-rejects-fak": partial(rejected_orders, lifetime=FAK),
    "spread-complete": spread_complete,
    "bilateral-trade": bilateral_trades,
    "binary-trade-reporting": binary_trade_reporting,
    "mass-action-segment": partial(mass_action, target=SEGMENT, cancelled=[ES[0]] * 3),
    "mass-action-group": mass_action_by_group,
    "mass-action-instrument": partial(mass_action, target=INSTRUMENT, cancelled=[ES[0]] * 2, spared=ES[1]),
    "graceful-logoff": partial(mass_action, target=SEGMENT, cancelled=ES[:2]),
    "mass-status-instrument": partial(mass_status, kind=1, target=INSTRUMENT),
    "mass-status-group": partial(mass_status, kind=3, target=GROUP, second=ES[1]),
    "mass-status-all": partial(mass_status, kind=7, target={}, second=ZN[0]),
    "mass-status-segment": partial(mass_status, kind=100, target=SEGMENT),
    "give-up": give_up,
    "route-through": route_through,
    "self-match-prevention": self_match,
    "mass-quote-submission": quote_submission,
    "modify-quote": modify_quote,
    "quote-cancel-instrument": quote_cancel_by_instrument,
    "quote-cancel-group": quote_cancel_by_group,
    "quote-cancel-set": partial(quote_cancel, kind=c.BY_SET, targets=[1]),
    "quote-cancel-all": partial(quote_cancel, kind=c.ALL),
    "mass-quote-protection": protection,
    "protection-new-quote-fill": protection,
    "protection-execution": protection,
    "protection-traded-quantity": protection,
    "protection-buy-sell": protection,
    "mass-quote-uds": lambda client: client.quoted(UDS[: client.random.choice((1, 2))]),
    "split-message-quotes": lambda client: client.quoted(ES[:1], sides=[client.side]),
    "quote-request": request_quote,
    "cross-equity": partial(cross_after_rfq, instrument=ES[0], least_wait=5),
    "cross-non-equity": partial(cross_after_rfq, instrument=OPTIONS[0], least_wait=15),
    "committed-cross": cross_filled,
    "cross-reject": partial(cross_rejected, cross_type=R_CROSS),
    "committed-cross-reject": partial(cross_rejected, cross_type=C_CROSS),
    "cross-cancel": lambda client: client.cancel(cross_filled(client)[1]),
    "uds-covered": partial(create_and_trade, instrument=covered),
    "uds-combo": partial(create_and_trade, instrument=combo),
    "uds-recursive": partial(create_and_trade, instrument=partial(combo, second=UDS[0])),
    "uds-existing": lambda client: client.place(SecurityID=client.random.choice(UDS)),
    "tailor-made-us-repo": partial(create_and_trade, instrument=partial(repo, MaxNoOfSubstitutions=2)),
    "tailor-made-eu-repo": partial(create_and_trade, instrument=repo),
    "secdef-business-reject": partial(definition_refused, answer=c.BUSINESS_REJECT),
    "secdef-reject": partial(definition_refused, answer=c.DEFINITION),
    "cob-order-cancel": order_cancel_on_behalf,
    "cob-order-status": partial(order_cancel_on_behalf, with_status=True),
    "cob-mass-action-segment": partial(mass_action_on_behalf, target=SEGMENT),
    "cob-mass-action-group": partial(mass_action_on_behalf, target=GROUP),
    "cob-mass-action-instrument": partial(mass_action_on_behalf, target=INSTRUMENT),
    "cob-quote-cancel-all": partial(quote_cancel_on_behalf, kind=c.ALL),
    "cob-quote-cancel-all-block": partial(quote_cancel_on_behalf, kind=c.ALL, QuoteEntryOpen=BLOCK),
    "cob-quote-cancel-all-unblock": unblock,
    "cob-quote-cancel-group": partial(quote_cancel_on_behalf, kind=c.BY_GROUP, targets=["ES"]),
}
WITHOUT_STANDBY = ("primary-gateway-enforcement", "party-pre-registration")


def oldest_version(name):
    """OrderID may be null from version 6, and version 8 has Cancel on Behalf and the status of all orders."""
    return 8 if name.startswith(("cob-", "mass-status-all")) else 6 if name.endswith("without-order-id") else 5


def play(network, test_id, format, seed, lapse_intervals=(1, 5, 30)):
    """Plays a test and logs off. A test for quotes that has no play of its own has that of the test for orders."""
    suite, _, name = test_id.partition("/")
    random, versions = Random(f"{test_id} {format} {seed}"), range(oldest_version(name), 10)
    version = versions[(seed + len(test_id)) % len(versions)]
    client = (Quoter if name.endswith("-quotes") else Trader)(network, random, format == "on-demand", version)
    client.suite, client.lapse_intervals = suite, lapse_intervals
    plays = SESSION_PLAYS | BUSINESS_PLAYS
    key = next(key for key in (test_id, name, name.removesuffix("-quotes")) if key in plays)
    if name not in WITHOUT_STANDBY and client.tosses():
        client.standby = Standby(client)
    if key in BUSINESS_PLAYS:
        client.logon()
        if random.random() < 0.25:
            client.logoff()
            client.logon(new_uuid=client.tosses())
    plays[key](client)
    while network.links:
        next(iter(network.links.values())).client.logoff()
    return client


if __name__ == "__main__":
    seed = int(sys.argv[1]) if sys.argv[1:] else 0
    play(sample.Sockets(), os.environ["ILINKCERT_TEST"], os.environ["ILINKCERT_FORMAT"], seed, lapse_intervals=[1])

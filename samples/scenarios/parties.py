"""Party details: registration, give-up, route-through and self-match prevention."""

from contextlib import contextmanager

from ..session import SERVICE_GATEWAY
from ..trader import ON_DEMAND, PRE_REGISTERED
from . import scenario
from .business import BUY, SELL, ZN, both, logged_on, place

OLDEST_CANCELLED, NEWEST_CANCELLED = 103, 107
SMP_ID = 1234567
SMP_ORDER = {"SecurityID": ZN[0], "Price": "110.5"}


@contextmanager
def service_gateway(script):
    with logged_on(script, gateway=SERVICE_GATEWAY) as gateway:
        gateway.logged_on = False  # This gateway takes no orders, so traffic mixed in between steps must pass it by.
        yield gateway


@contextmanager
def under(client, definition):
    """Messages quote this definition, and no other definition or acknowledgement is added to them."""
    usual = client.script.format, client.party_id
    client.script.format, client.party_id = PRE_REGISTERED, definition["PartyDetailsListReqID"]
    yield
    client.script.format, client.party_id = usual


def define(session, **fields):
    """The clock gives a registered definition an id that no other run uses."""
    script = session.script
    return session.define_party(PartyDetailsListReqID=0 if script.format == ON_DEMAND else script.now // 1000, **fields)


def register(gateway, number, **fields):
    """Two steps: a definition, and its acknowledgement."""
    with gateway.script.step(number):
        definition = define(gateway, **fields)
    with gateway.script.step(number + 1):
        gateway.party_defined(definition)
    return definition


def order_on_demand(client, number, party, **fields):
    """Three steps: a definition, its order, and the definition's acknowledgement."""
    script = client.script
    with script.step(number):
        definition = define(client, **party)
    with script.step(number + 1, interruptible=False), under(client, definition):
        order = client.order(**fields)
    with script.step(number + 2):
        client.party_defined(definition)
    return definition, order


def giving_up(client, code):
    take_up = [{"PartyDetailID": "456", "PartyDetailRole": 96}, {"PartyDetailID": "ACCOUNT2", "PartyDetailRole": 1000}]
    return {"CmtaGiveupCD": code, "NoPartyDetails": client.parties() + (take_up if code else [])}


def preventing(instruction, id=SMP_ID):
    return {"SelfMatchPreventionID": id, "SelfMatchPreventionInstruction": instruction}


@scenario(*both("party-pre-registration"), formats=(PRE_REGISTERED,))
def pre_registration(script, by_firm=True, **report):
    gateway = script.session(gateway=SERVICE_GATEWAY)
    for number, message in enumerate(
        (gateway.negotiate, gateway.negotiated, gateway.establish, gateway.established), 1
    ):
        with script.step(number):
            message()
    gateway.logged_on = False
    definition = register(gateway, 5)
    firm = {"RequestingPartyID": gateway.firm, "RequestingPartyIDSource": "C", "RequestingPartyRole": "1"}
    party = {"PartyID": definition["PartyDetailsListReqID"], "PartyIDSource": "D", "PartyRole": 1}
    wanted = {"NoRequestingPartyIDs": [firm]} if by_firm else {"NoPartyIDs": [party]}
    with script.step(7):
        request = gateway.send(537, wanted, PartyDetailsListReqID=script.next_id())
    whole = {"PartyDetailsListReportID": request["PartyDetailsListReqID"], "TotNumParties": 1, "LastFragment": 1}
    with script.step(8):
        gateway.answer(538, definition | whole, **report)
    gateway.logoff()


@scenario(*both("party-pre-registration"), formats=(PRE_REGISTERED,))
def pre_registration_listed_by_id(script):
    pre_registration.play(script, by_firm=False)


@scenario("cgw/give-up", formats=(PRE_REGISTERED,))
def give_up_registered(script, code="G", **order):
    with service_gateway(script) as gateway, logged_on(script) as client:
        definition = register(gateway, 1, **giving_up(client, code))
        place(client, 3, **{"PartyDetailsListReqID": definition["PartyDetailsListReqID"]} | order)


@scenario("cgw/give-up", formats=(ON_DEMAND,))
def give_up_on_demand(script, code="G"):
    with logged_on(script) as client:
        definition, order = order_on_demand(client, 1, giving_up(client, code))
        with script.step(4), under(client, definition):
            client.acked(order)


@scenario("cgw/route-through", formats=(PRE_REGISTERED,))
def route_through_registered(script, firms=("123", "456")):
    with service_gateway(script) as gateway:
        acks = [gateway.party_defined(define(gateway, NoPartyDetails=gateway.parties(firm))) for firm in firms]
    with logged_on(script) as client:
        for number, ack in zip((1, 3), acks, strict=True):
            place(client, number, OrderQty=2, PartyDetailsListReqID=ack["PartyDetailsListReqID"])


@scenario("cgw/route-through", formats=(ON_DEMAND,))
def route_through_on_demand(script, firms=("123", "456")):
    with logged_on(script) as client:
        for number, firm in zip((1, 3), firms, strict=True):
            with script.step(number):
                definition = define(client, NoPartyDetails=client.parties(firm))
                with under(client, definition):
                    order = client.order(OrderQty=2)
            with script.step(number + 1), under(client, definition):
                client.party_defined(definition)
                client.acked(order)


@scenario("brokertec/self-match-prevention", formats=(PRE_REGISTERED,))
def self_match_registered(script, last_id=SMP_ID, last_reason=NEWEST_CANCELLED):
    with service_gateway(script) as gateway, logged_on(script) as client:
        party = register(gateway, 1, **preventing("O"))["PartyDetailsListReqID"]
        oldest = place(client, 3, Side=BUY, PartyDetailsListReqID=party, **SMP_ORDER)
        with script.step(5):
            sell = client.order(Side=SELL, PartyDetailsListReqID=party, **SMP_ORDER)
        client.acked(sell)
        with script.step(6):
            client.cancelled(oldest, ExecRestatementReason=OLDEST_CANCELLED)
        party = register(gateway, 7, **preventing("N", last_id))["PartyDetailsListReqID"]
        newest = place(client, 9, Side=BUY, PartyDetailsListReqID=party, **SMP_ORDER)
        with script.step(11):
            client.cancelled(newest, ExecRestatementReason=last_reason)


@scenario("brokertec/self-match-prevention", formats=(ON_DEMAND,))
def self_match_on_demand(script, last_id=SMP_ID, last_reason=NEWEST_CANCELLED):
    with logged_on(script) as client:
        definition, oldest = order_on_demand(client, 1, preventing("O"), Side=BUY, **SMP_ORDER)
        with script.step(4), under(client, definition):
            client.acked(oldest)
        definition, sell = order_on_demand(client, 5, preventing("O"), Side=SELL, **SMP_ORDER)
        with under(client, definition):
            client.acked(sell)
        with script.step(8), under(client, definition):
            client.cancelled(oldest, ExecRestatementReason=OLDEST_CANCELLED)
        definition, newest = order_on_demand(client, 9, preventing("N", last_id), Side=BUY, **SMP_ORDER)
        with script.step(12), under(client, definition):
            client.acked(newest)
        client.party_defined(definition)
        with script.step(14), under(client, definition):
            client.cancelled(newest, ExecRestatementReason=last_reason)

"""User-defined spreads and tailor-made repos."""

from . import scenario
from .business import BUY, OPTIONS, SELL, UDS, ZN, cancel, date, logged_on, place
from .orders import one_order

CREATED = 3201
ACCEPTED, REJECTED = 1, 5


def leg(instrument, side=BUY):
    return {"LegSecurityID": instrument, "LegSide": side, "LegRatioQty": 1}


COVERING_FUTURE = {"LegSecurityID": ZN[0], "LegSide": SELL, "LegPrice": "110.5", "LegOptionDelta": "0.45"}
COVERED = {"SecuritySubType": "COVERED", "NoLegs": [leg(OPTIONS[0]), COVERING_FUTURE]}
COMBO = {"SecuritySubType": "COMBO", "NoLegs": [leg(OPTIONS[0]), leg(OPTIONS[1], SELL)]}
RECURSIVE = {"SecuritySubType": "COMBO", "NoLegs": [leg(OPTIONS[0]), leg(UDS[0], SELL)]}


def repo(script, **fields):
    term = {"StartDate": date(script, 1), "EndDate": date(script, 8)}
    return {"SecuritySubType": "REPO", "SourceRepoID": ZN[0]} | term | fields


def define(client, instrument):
    with client.script.step(1):
        return client.submit(560, SecurityReqID=client.script.next_id(), **instrument)


def respond(client, request, response):
    created = {"SecurityID": CREATED, "Symbol": f"UD:{CREATED}"} if response == ACCEPTED else {}
    with client.script.step(2):
        client.answer(561, request | created, SecurityResponseID=client.script.next_id(), SecurityResponseType=response)


def create_and_trade(script, instrument, traded=CREATED):
    with logged_on(script) as client:
        respond(client, define(client, instrument), ACCEPTED)
        cancel(client, 5, place(client, 3, SecurityID=traded, Price="1.25"))


def definition_answered(script, instrument, response=REJECTED):
    with logged_on(script) as client:
        respond(client, define(client, instrument), response)


def definition_refused(script, instrument):
    with logged_on(script) as client:
        request = define(client, instrument)
        with script.step(2):
            client.business_rejected(request, 0, RefMsgType="c")


@scenario("cgw/uds-covered")
def covered(script):
    create_and_trade(script, COVERED)


@scenario("cgw/uds-combo")
def combo(script):
    create_and_trade(script, COMBO)


@scenario("cgw/uds-recursive")
def recursive(script):
    create_and_trade(script, RECURSIVE)


@scenario("cgw/uds-existing")
def order_on_existing_uds(script):
    one_order(script, SecurityID=UDS[0], Price="1.25")


@scenario("brokertec/tailor-made-us-repo")
def us_repo(script):
    create_and_trade(script, repo(script, MaxNoOfSubstitutions=2))


@scenario("brokertec/tailor-made-us-repo")
def us_repo_allowing_no_substitutions(script):
    create_and_trade(script, repo(script, MaxNoOfSubstitutions=0))


@scenario("brokertec/tailor-made-eu-repo")
def eu_repo(script):
    create_and_trade(script, repo(script))


@scenario("cgw/secdef-business-reject")
def combo_business_rejected(script):
    definition_refused(script, COMBO)


@scenario("brokertec/secdef-business-reject")
def repo_business_rejected(script):
    definition_refused(script, repo(script))


@scenario("cgw/secdef-reject")
def covered_rejected(script):
    definition_answered(script, COVERED)


@scenario("brokertec/secdef-reject")
def repo_rejected(script):
    definition_answered(script, repo(script))

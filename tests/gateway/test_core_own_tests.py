"""A firm's own definitions are played too, and `certify` agrees that they were."""

from random import Random

import pytest

from ilinkcert.api.files import load_own_tests
from ilinkcert.sbe.inputs import InputError
from samples.client import ACK, BACKUP, CANCEL, CANCELLED, DISCONNECTED, FILL, RETRANSMIT_REJECT, TERMINATE

from ..helpers.support import errors, outcome, write
from . import clients as c
from .bench import Bench
from .clients import Trader

ORDER = "{use: day-order}, {use: acked}"
RECOVERY = "{use: request}, {use: recovered}"


def load(folder, steps):
    write(folder / "mine.yaml", f"title: Mine\nsteps: [{steps}]\n")
    return load_own_tests([folder])[0]


def two_fills(client):
    order = client.place(OrderQty=10)
    first, second = client.report(FILL, order), client.report(FILL, order)
    assert (first["LastQty"], first["LastPx"], first["LeavesQty"]) == (3, 99, 7)
    assert (second["LastQty"], second["CumQty"], second["OrdStatus"]) == (7, 10, 2)


def rejected(client):
    assert client.report(c.ORDER_REJECT, client.order())["OrdRejReason"] == 2179


def pending(client):
    order = client.place()
    request = client.submit(CANCEL, order)
    client.report(564, order, OrderRequestID=request["OrderRequestID"])
    client.report(CANCELLED, order)


def answered_late(client):
    first = client.order()
    client.wait(1)
    assert not [each for each in client.inbox if each["template"] == ACK]
    client.order()
    client.acked(first)


def long_gap_of_one_lot(client):
    client.order(OrderQty=1)
    client.recovered()


def cancelled_while_away(client):
    order = client.place()
    client.expect(DISCONNECTED)
    client.logon(new_uuid=False)
    client.report(CANCELLED, order, PossRetransFlag=1, ExecRestatementReason=100)


def failed_over(client):
    order = client.place()
    client.expect(DISCONNECTED)
    client.logon(BACKUP, new_uuid=False)
    client.cancel(order)


def warns(client):
    client.sequence()
    assert client.wait(2 * client.interval, lambda: client.link.warned)
    assert client.wait(client.interval, lambda: not client.link.warned)


def request_refused(client):
    client.place()
    client.send(508, FromSeqNo=1, MsgCount=1)
    client.expect(RETRANSMIT_REJECT, ErrorCodes=3)


def mass_action_refused(client):
    client.place()
    client.submit(c.MASS_ACTION, MassActionScope=9, MarketSegmentID=99)
    client.expect(c.MASS_ACTION_REPORT, MassActionResponse=0)


CASES = {
    f"{ORDER}, {{use: filled, where: {{LastQty: 3, LastPx: 99}}}}, {{use: filled}}": two_fills,
    "{use: order}, {use: rejected, where: {OrdRejReason: 2179}}": rejected,
    f"{ORDER}, {{use: cancel}}, {{text: Wait., receive: pending-cancel, about: order}}, {{use: cancelled}}": pending,
    "{use: order, id: first}, {use: order}, {use: acked, about: first}": answered_late,
    f"{{use: order}}, {{use: gap, where: {{size: {{above: 40, below: 45}}}}}}, {RECOVERY}": long_gap_of_one_lot,
    f"{{use: gap}}, {RECOVERY}": Trader.recovered,
    f"{ORDER}, {{use: establish, given: disconnect, connection: any}},"
    " {use: order-cancelled, where: {PossRetransFlag: 1, ExecRestatementReason: 100}}": cancelled_while_away,
    f"{ORDER}, {{text: Lose it., event: disconnect}}, {{use: establish, connection: any}},"
    " {use: order-cancelled, where: {PossRetransFlag: 1, ExecRestatementReason: 100}}": cancelled_while_away,
    f"{ORDER}, {{use: establish, given: failover, connection: any}}, {{use: cancel}}, {{use: cancelled}}": failed_over,
    "{use: send-sequence}, {text: Wait., event: silence}, {use: send-sequence, where: {KeepAliveIntervalLapsed: 1}},"
    " {use: receive-sequence}": warns,
    f"{ORDER}, {{use: receive-terminate, where: {{ErrorCodes: 23}}}}, {{use: send-terminate}}": lambda client: (
        client.place(),
        client.expect(TERMINATE, ErrorCodes=23),
    ),
    f"{ORDER}, {{text: Ask., send: retransmit-request}},"
    " {text: No., receive: retransmit-reject, provoked: true, where: {ErrorCodes: 3}}": request_refused,
    "{use: mass-action, text: Ask.},"
    " {text: No., receive: mass-action-report, answers: mass-action, where: {MassActionResponse: Rejected}}": (
        mass_action_refused
    ),
}


@pytest.mark.parametrize("format", ["pre-registered", "on-demand"])
@pytest.mark.parametrize("steps", CASES, ids=range(len(CASES)))
def test_an_own_test_is_played_and_passes(steps, format, tmp_path):
    bench, test = Bench(seed=2), load(tmp_path, steps)
    bench.gateway.start(test, {}, format, bench.now())
    client = Trader(bench, Random(1), format == "on-demand")
    client.stray_heartbeats = 0
    client.logon()
    CASES[steps](client)
    client.logoff()

    result = bench.judge(tmp_path, tests_dir=[tmp_path], tests=test.id)
    assert (outcome(result, test.id).verdict, errors(result)) == ("pass", []), outcome(result, test.id).reason
    assert bench.gateway.progress == (test.id, len(test.steps), True)


def test_a_step_does_not_bend_what_follows_from_the_clients_message(tmp_path):
    bench = Bench()
    bench.gateway.start(
        load(tmp_path, "{use: order}, {use: acked, where: {OrderQty: 7}}"), {}, "on-demand", bench.now()
    )
    client = Trader(bench, Random(1))
    client.logon()
    assert client.report(ACK, client.order(OrderQty=8))["OrderQty"] == 8
    assert bench.gateway.progress.steps == 1


def test_a_request_that_is_refused_for_a_fault_of_its_own_can_be_tried_again(tmp_path):
    bench = Bench()
    bench.gateway.start(load(tmp_path, f"{ORDER}, {{use: filled}}"), {}, "pre-registered", bench.now())
    client = Trader(bench, Random(1))
    client.logon()
    client.report(c.ORDER_REJECT, client.order(OrderQty=0))
    client.trade()


def test_one_client_cannot_take_the_steps_of_another(tmp_path):
    bench = Bench()
    bench.gateway.start(load(tmp_path, f"{ORDER}, {{use: order}}, {{use: rejected}}"), {}, "on-demand", bench.now())
    client = Trader(bench, Random(1))
    client.another(name="XYZ").place()
    client.logon()
    client.place()
    client.report(c.ORDER_REJECT, client.order())


def test_stopping_a_test_answers_the_requests_that_it_held(tmp_path):
    bench = Bench()
    bench.gateway.start(load(tmp_path, "{use: order}, {use: send-terminate}, {use: not-applied}"), {}, "", bench.now())
    client = Trader(bench, Random(1))
    client.logon()
    order = client.order()
    client.wait(4)
    assert not [each for each in client.inbox if each["template"] == ACK]
    bench.gateway.stop()
    client.sequence()
    client.acked(order)


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ("{use: order, given: failovr}", r"mine.yaml.*2.*given takes failover, .*did you mean"),
        ("{use: order, given: [failover]}", r"mine.yaml.*2.*given"),
        ("{text: Two., in_order: [{use: order, given: silence}]}", r"mine.yaml.*2.*whole step"),
    ],
)
def test_given_is_checked_on_loading(steps, words, tmp_path):
    with pytest.raises(InputError, match=words):
        load(tmp_path, steps)


def test_the_legs_of_a_spreads_fill_add_up_to_it(tmp_path):
    bench, test = Bench(), load(tmp_path, "{use: order}, {text: Trade., receive: spread-fill, about: order}")
    bench.gateway.start(test, {}, "pre-registered", bench.now())
    client = Trader(bench, Random(1))
    client.logon()
    legs = [
        {"LegSecurityID": 3001, "LegSide": 1, "LegRatioQty": 1},
        {"LegSecurityID": 3002, "LegSide": 2, "LegRatioQty": 2},
    ]
    client.submit(c.DEFINITION_REQUEST, SecurityReqID=1, SecuritySubType="COMBO", NoLegs=legs)
    order = client.order(SecurityID=client.expect(c.DEFINITION)["SecurityID"], OrderQty=3, Price=5, Side=2)

    spread, first, second = (client.report(each, order) for each in (c.SPREAD_FILL, c.LEG_FILL, c.LEG_FILL))
    names = "SecurityID", "Side", "LastQty", "CumQty"
    assert [[leg[name] for name in names] for leg in (first, second)] == [[3001, 2, 3, 3], [3002, 1, 6, 6]]
    assert first["LastPx"] - 2 * second["LastPx"] == spread["LastPx"] == 5
    assert [leg["LegTradeID"] for leg in spread["NoLegs"]] == [first["SideTradeID"], second["SideTradeID"]]

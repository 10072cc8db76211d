"""The gateway between tests. The expected values are those of CME's documents."""

from decimal import Decimal
from random import Random

import pytest

from ilinkcert.gateway import wire
from ilinkcert.gateway.core import Close, Gateway, Role, Settings
from ilinkcert.rules.instruments import Instrument
from ilinkcert.sbe.encoder import encode
from samples.client import (
    ACK,
    BACKUP,
    CANCELLED,
    ELIMINATION,
    ESTABLISHED,
    NOT_APPLIED,
    RETRANSMISSION,
    RETRANSMIT_REJECT,
    RETRANSMIT_REQUEST,
    SEQUENCE,
    SERVICE,
    TERMINATE,
)

from . import clients as c
from . import tape
from .bench import Bench
from .clients import ES, FAK, GTC, ZN, Standby, Trader
from .sweep import RUNS


def logged_on(bench=None, **options):
    client = Trader(bench or Bench(), Random(3), **options)
    client.stray_heartbeats = 0
    client.logon()
    return client


def heard(client, template):
    client.wait(1)
    return [each for each in client.inbox if each["template"] == template]


def sample_values(fields, random):
    def value(type):
        if type.form == "composite":
            return {part.name: value(part.type) for part in type.parts}
        text = "".join(random.choices("ABC123", k=min(type.size, 3)))
        return {"decimal": Decimal("-12.5"), "text": text, "char": text}.get(type.form, random.randrange(100))

    return {each.name: value(each.type) for each in fields if each.type.form != "bytes" and random.random() < 0.7}


@pytest.mark.parametrize("version", range(5, 10))
def test_the_quick_encoder_agrees_with_the_plain_one(version):
    random = Random(version)
    for template in wire.CATALOG.schemas[version].templates.values():
        values = sample_values(template.fields, random)
        values |= {group.name: [sample_values(group.fields, random)] * 2 for group in template.groups}
        assert wire.encoder(template.id, version)(values) == encode(template, version, values), template.name


def test_frames_may_come_a_byte_at_a_time():
    bench = Bench()
    write = bench.write
    bench.write = lambda line, data: [write(line, data[at : at + 1]) for at in range(len(data))]
    assert logged_on(bench).place()["OrderID"]


@pytest.mark.parametrize("establishes", [False, True])
def test_not_applied_counts_up_to_the_number_that_exposed_the_gap(establishes):
    client = logged_on()
    client.place()
    client.answer = lambda message: None
    if establishes:
        client.logoff()
        client.next_seq = 11
        client.logon(new_uuid=False)
    else:
        client.order(SeqNum=11)
    client.expect(NOT_APPLIED, FromSeqNo=2, MsgCount=10)
    client.sequence()
    assert client.place()


def test_a_not_applied_can_be_answered_with_gap_fills_and_resends_in_turn():
    client = logged_on()
    client.answer = lambda message: None
    client.order(SeqNum=3)
    client.expect(NOT_APPLIED, FromSeqNo=1, MsgCount=3)
    client.send(SEQUENCE, NextSeqNo=2)
    client.place(SeqNum=2)
    client.send(SEQUENCE, NextSeqNo=4)
    client.place(SeqNum=4)
    assert heard(client, NOT_APPLIED) == heard(client, TERMINATE) == []


def test_an_undecodable_request_is_not_counted():
    client = logged_on()
    write, client.write = client.write, lambda frame: write((40).to_bytes(2, "little") + frame[2:40])
    client.order()
    client.write = write
    client.expect(c.BUSINESS_REJECT, BusinessRejectReason=109, RefSeqNum=None)
    assert client.place(SeqNum=1)


@pytest.mark.parametrize(("graceful", "cause"), [(False, "A"), (True, "B")])
def test_cancel_on_disconnect_spares_good_till_orders_and_a_logoff_spares_all_orders(graceful, cause):
    client = logged_on()
    day, _ = client.place(), client.place(TimeInForce=GTC)
    client.quoted()
    client.logoff() if graceful else client.disconnect()
    client.logon()
    client.expect(c.QUOTE_CANCEL_ACK, UnsolicitedCancelType=cause, PossRetransFlag=1, NoProcessedEntries=2)
    cancels = [(each["OrderID"], each["ExecRestatementReason"]) for each in heard(client, CANCELLED)]
    assert cancels == ([] if graceful else [(day["OrderID"], 100)])


def test_an_earlier_uuid_is_replayed_in_the_version_of_today_and_closed_by_a_sequence():
    bench = Bench()
    client = logged_on(bench, version=5)
    order, old = client.place(), client.uuid
    client.logoff()
    client.version, client.expected = 9, {old: 1}
    client.ask_for_missing = lambda: None
    client.logon()
    client.send(RETRANSMIT_REQUEST, LastUUID=old, FromSeqNo=1, MsgCount=0)
    client.expect(RETRANSMISSION, LastUUID=old, MsgCount=2500)
    assert "PriorityIndicator" in client.report(ACK, order, UUID=old, SeqNum=1, PossRetransFlag=1)
    assert [each["NextSeqNo"] for each in heard(client, SEQUENCE)] == [1]


def test_a_standby_ends_with_its_primary_and_the_backup_takes_no_logon_alone():
    client = logged_on()
    standby = Standby(client)
    standby.stand_by()
    client.logoff()
    standby.expect(TERMINATE, ErrorCodes=26)
    client.gateway = BACKUP
    client.connect()
    assert client.negotiate()["ErrorCodes"] == 27


def test_the_fifth_bad_logon_closes_the_ports_for_a_minute():
    client = Trader(Bench(), Random(3))
    client.connect()
    assert [client.negotiate(RequestTimestamp=1)["ErrorCodes"] for _ in range(5)] == [3, 3, 3, 3, 8]
    client.disconnect()
    client.connect()
    assert client.negotiate()["ErrorCodes"] == 8
    client.wait(61)
    assert client.logon() == 0


def test_an_order_that_cannot_rest_is_eliminated():
    client = logged_on()
    assert client.report(ELIMINATION, client.place(TimeInForce=FAK))["CumQty"] == 0


def test_a_mass_action_takes_only_what_it_names_and_reports_in_fragments():
    client = logged_on()
    spared = [client.order(SecurityID=ZN[0], Side=1), client.order(SecurityID=ES[0], Side=2)]
    named = [client.order(SecurityID=ES[index % 2], Side=1)["ClOrdID"] for index in range(201)]
    client.submit(c.MASS_ACTION, MassActionScope=10, SecurityGroup="ES", Side=1)
    reports = heard(client, c.MASS_ACTION_REPORT)
    assert [(each["LastFragment"], each["TotalAffectedOrders"]) for each in reports] == [(0, 201), (1, 201)]
    assert [order["OrigCIOrdID"] for each in reports for order in each["NoAffectedOrders"]] == named
    client.submit(c.MASS_STATUS, MassStatusReqType=7)
    left = [(each["ClOrdID"], each["LastRptRequested"]) for each in heard(client, c.STATUS)]
    assert left == [(spared[0]["ClOrdID"], 0), (spared[1]["ClOrdID"], 1)]


def test_the_service_gateway_lists_what_it_registered_and_takes_no_order():
    client = logged_on(gateway=SERVICE)
    ids = [client.register(), client.register()]
    client.send(c.PARTY_LIST_REQUEST, NoPartyIDs=[{"PartyID": ids[1], "PartyIDSource": "C", "PartyRole": 1}])
    client.expect(c.PARTY_LIST, PartyDetailsListReportID=ids[1], TotNumParties=1, LastFragment=1)
    client.order()
    client.expect(c.BUSINESS_REJECT, BusinessRejectReason=3)


def test_with_a_list_of_instruments_any_other_is_unknown():
    client = logged_on(Bench(instruments={5: Instrument("AA", "outright")}))
    client.place(SecurityID=5)
    client.order(SecurityID=1001)
    client.expect(c.BUSINESS_REJECT, BusinessRejectReason=2)


def test_beyond_the_limits_the_busiest_session_loses_its_oldest_orders_and_history():
    bench = Bench(max_orders=5, max_history=20)
    quiet, busy = logged_on(bench), logged_on(bench, name="XYZ")
    quiet.place()
    orders = [busy.place() for _ in range(20)]
    assert [each["OrderID"] for each in heard(busy, CANCELLED)] == [order["OrderID"] for order in orders[:16]]
    assert heard(quiet, CANCELLED) == []
    for client, answer in ((busy, RETRANSMIT_REJECT), (quiet, RETRANSMISSION)):
        client.send(RETRANSMIT_REQUEST, FromSeqNo=1, MsgCount=1)
        client.expect(answer)


def test_beyond_the_limit_the_oldest_connection_that_is_not_established_is_closed():
    gateway = Gateway(Settings(max_connections=2))
    first, _, _ = (gateway.connect(Role.PRIMARY, 0) for _ in range(3))
    assert gateway.outputs() == [Close(first, False)]


def test_an_idle_connection_does_not_keep_a_client_out():
    bench = Bench(max_connections=3)
    for _ in range(10):
        bench.connect("PRIMARY")
    assert logged_on(bench).established


def test_mutated_runs_keep_the_gateways_invariants():
    random, established = Random(0), 0

    def edit(data):
        at = random.randrange(len(data))
        return data[:at] + random.choice((bytes(2), b"\xff" * 8, random.randbytes(1))) + data[at + 1 :]

    for run in random.sample(range(len(RUNS)), 12):
        original = tape.record(run, run % 5)
        established += sum(ESTABLISHED in tape.replay(tape.mutate(original, random, edit)) for _ in range(10))
    assert established > 60


def test_a_gap_fill_gets_no_sequence_that_the_client_could_take_for_the_next_steps():
    bench = Bench()
    bench.start("cgw/bidirectional-gap-fill-quotes", "pre-registered", None)
    client = logged_on(bench)
    for _ in range(4):
        client.quote()
    assert heard(client, NOT_APPLIED)
    assert heard(client, SEQUENCE) == []
    client.sequence()
    assert len(heard(client, SEQUENCE)) == 1

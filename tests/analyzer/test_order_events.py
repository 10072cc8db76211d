"""What `orders` makes of the traffic: whose each event is, which order it belongs to, and that it counts once."""

import json
from contextlib import nullcontext

import pytest

from ilinkcert.analyzer.orders import lives, repeats
from ilinkcert.api import orders as orders_api
from ilinkcert.api import sessions
from samples.scenarios import BOTH, crosses, mass_requests, on_behalf, quotes, trades
from samples.script import Script
from samples.session import BACKUP, PRIMARY, SERVICE_GATEWAY
from samples.trader import ON_DEMAND
from samples.wire import CLIENT, EXCHANGE

WEEK = 7 * 86_400


@pytest.fixture
def script():
    return Script()


def logged_on(script, **options):
    client = script.session(**options)
    client.logon()
    return client


@pytest.fixture
def client(script):
    return logged_on(script)


@pytest.fixture
def events(cli, tmp_path):
    """Some keys of each line, of the whole script or of the kinds in `only`."""

    def read(script, keys, *options, only=None):
        result = cli("orders", script.write(tmp_path / "capture.pcap"), "--format", "jsonl", *options)
        assert result.exit_code == 0, result.stderr
        lines = [
            line for line in map(json.loads, result.stdout.splitlines()) if not only or line["event"] in only.split()
        ]
        return [tuple(line[key] for key in keys.split()) if " " in keys else line[keys] for line in lines]

    return read


def account(name, firm="123"):
    return {"NoPartyDetails": [{"PartyDetailID": id, "PartyDetailRole": role} for role, id in ((1, firm), (24, name))]}


def register(client, party_id, name):
    client.party_defined(client.define_party(PartyDetailsListReqID=party_id, **account(name, client.firm)))


def fail_over(client, logon):
    client.disconnect(EXCHANGE, reset=True)
    client.connect(BACKUP)
    logon()


def test_an_order_keeps_one_id_and_a_reused_clordid_gets_another(script, client, events):
    first = client.order(ClOrdID="SAME")
    client.acked(first)
    client.replaced(first, client.replace(first, ClOrdID="NEXT", OrderQty=8))
    second = client.order(ClOrdID="SAME", Side=2)
    client.acked(second)
    fail_over(client, client.rebind)
    client.filled(first, 3)
    client.cancel(first, OrderID=None)
    client.cancelled(first)
    client.filled(second)
    client.acked(client.order(ClOrdID="SAME"))
    client.answer(548, second, ExecType="H", LastQty=10)
    assert events(script, "event order side quantity left") == [
        ("new-order", "order:1", "buy", 10, None),
        ("order-ack", "order:1", "buy", 10, 10),
        ("replace", "order:1", "buy", 8, None),
        ("replace-ack", "order:1", "buy", 8, 8),
        ("new-order", "order:2", "sell", 10, None),
        ("order-ack", "order:2", "sell", 10, 10),
        ("fill", "order:1", "buy", 3, 5),
        ("cancel", "order:1", "buy", None, None),
        ("cancel-ack", "order:1", "buy", 8, 0),
        ("fill", "order:2", "sell", 10, 0),
        ("new-order", "order:3", "buy", 10, None),
        ("order-ack", "order:3", "buy", 10, 10),
        ("addendum", "order:2", "sell", 10, None),
    ]
    assert (
        events(script, "order", "--order", "NEXT") == events(script, "order", "--order", "order:1") == ["order:1"] * 7
    )


@pytest.mark.parametrize("template", [521, 523])
def test_a_rejected_duplicate_leaves_the_working_order_alone(template, script, client, events):
    working = client.order(ClOrdID="SAME")
    client.acked(working)
    duplicate = client.order(ClOrdID="SAME")
    if template == 521:
        client.business_rejected(duplicate.sent, 133)
    else:
        client.answer(523, duplicate, OrderID=working["OrderID"], OrdRejReason=1013, Text="No")
    client.cancel(working, OrderID=None)
    client.cancelled(working)
    assert events(script, "order") == [f"order:{n}" for n in (1, 1, 2, 2, 1, 1)]
    assert events(script, "reason")[3] in (
        "the ClOrdID belongs to a working order (code 133)",
        "the order qualifier is not valid (code 1013): No",
    )


def test_an_order_that_was_never_applied_does_not_take_its_successors_reports(script, client, events):
    client.order(ClOrdID="SAME")
    client.not_applied(1, 1)
    client.sequence()
    client.acked(client.order(ClOrdID="SAME"))
    assert events(script, "order") == ["order:1", "order:2", "order:2"]


@pytest.mark.parametrize("second", [{"ClOrdID": "B", "OrderRequestID": 1}, {"ClOrdID": "A", "OrderRequestID": 2}])
def test_an_order_id_that_is_given_again_goes_to_the_new_order(second, script, client, events):
    for fields in ({"ClOrdID": "A", "OrderRequestID": 1}, second):
        order = client.order(**fields)
        order["OrderID"] = 1
        client.acked(order)
        client.filled(order, 1)
    assert events(script, "order") == ["order:1"] * 3 + ["order:2"] * 3


def test_a_bust_finds_an_order_that_was_let_go(script, client, events, monkeypatch):
    monkeypatch.setattr(lives, "MAX_ENDED", 2)
    orders = [client.order() for _ in range(6)]
    for order in orders:
        client.filled(order)
    client.answer(548, orders[0], ExecType="H")
    assert events(script, "order reason", only="addendum") == [("order:1", "bust")]


@pytest.mark.parametrize("marks", [1, 8192])
@pytest.mark.parametrize("how", ["same connection", "reconnected", "failover", "new UUID", "after a hole"])
def test_a_replayed_report_counts_once(how, marks, script, client, events, monkeypatch):
    monkeypatch.setattr(repeats, "MARKS_KEPT", marks)
    order, uuid = client.order(), client.uuid
    client.acked(order)
    for quantity in (1, 2):
        client.filled(order, quantity)
    with client.withheld():
        client.filled(order, 3)
    if how == "after a hole":
        client.exchange_sequence()
        script.packets.pop()
        client.exchange_sequence()
    elif how == "failover":
        fail_over(client, client.rebind)
    elif how != "same connection":
        client.disconnect()
        (client.rebind if how == "reconnected" else client.logon)()
    for _ in range(2):
        client.recover(1, 4, LastUUID=uuid if how == "new UUID" else None)
    assert events(script, "quantity replayed order", only="fill") == [
        (quantity, quantity == 3, "order:1") for quantity in (1, 2, 3)
    ]


def test_another_segment_with_the_same_uuid_and_numbers_is_no_replay(script, client, events):
    client.filled(client.order(), 1)
    client.logoff()
    other = script.session(gateway="192.0.2.99")
    other.logon(UUID=client.uuid)
    order = other.order(SecurityID=2001)
    with other.withheld():
        other.filled(order, 2)
    other.exchange_sequence()
    other.recover(1, 1)
    assert events(script, "quantity", only="fill") == [1, 2]


def test_the_default_uuid_and_a_reused_one_begin_again(script, events):
    client = script.session()
    for quantity in (1, 2):
        client.start_week()
        with client.withheld():
            client.filled(client.track(None, {"ClOrdID": "GTC", "OrderQty": 9, "SecurityID": 1001}), quantity)
        client.logon(UUID=77)
        client.recover(1, 1, LastUUID=0)
        client.filled(client.order(), quantity + 2)
        client.logoff()
        script.wait(WEEK)
    assert events(script, "quantity", only="fill") == [1, 3, 2, 4]


@pytest.mark.parametrize("replayed", [False, True])
def test_next_weeks_order_is_another_even_with_all_the_same_ids(replayed, script, events):
    client = script.session()
    for _ in range(2):
        client.start_week()
        client.logon()
        order = client.order(ClOrdID="SAME", OrderRequestID=5)
        order["OrderID"] = 77
        with client.withheld() if replayed else nullcontext():
            client.acked(order)
        if replayed:
            client.exchange_sequence()
            client.recover(1, 1)
        client.filled(order, 1)
        client.logoff()
        script.wait(WEEK)
    assert events(script, "order") == ["order:1"] * 3 + ["order:2"] * 3


def test_last_weeks_namesake_at_the_backup_does_not_part_an_order_from_its_report(script, events):
    client = script.session()
    for _ in range(2):
        client.start_week()
        client.connect(PRIMARY)
        client.logon()
        order = client.order(ClOrdID="SAME")
        with client.withheld():
            client.acked(order)
        fail_over(client, client.rebind)
        client.recover(1, 1)
        client.logoff()
        script.wait(WEEK)
    assert events(script, "order") == ["order:1"] * 2 + ["order:2"] * 2


def test_a_stop_from_last_week_is_not_the_new_order_of_its_name(script, events):
    client = script.session()
    client.logon()
    client.acked(stop := client.order(ClOrdID="SAME", TimeInForce=1))
    client.logoff()
    script.wait(WEEK)
    client.start_week()
    client.logon()
    new = client.order(ClOrdID="SAME")
    client.acked(stop)
    client.acked(new)
    assert events(script, "order", only="order-ack") == ["order:1", "order:1", "order:2"]


def test_a_resend_is_no_second_order_unless_the_capture_lacks_the_first(script, client, events):
    script.omit = 1
    with script.step(1):
        skipped = client.order(ClOrdID="SKIPPED")
    client.next_seq = 2
    sent = client.order(ClOrdID="SENT")
    client.not_applied(1, 2)
    client.resend(skipped.sent)
    client.send(514, **sent.sent | {"SendingTimeEpoch": script.now})
    client.acked(sent)
    assert events(script, "event ClOrdID order") == [
        ("new-order", "SENT", "order:1"),
        ("new-order", "SKIPPED", "order:2"),
        ("order-ack", "SENT", "order:1"),
    ]


def test_a_request_that_was_rejected_uncounted_may_be_sent_again(script, client, events):
    order = client.order()
    client.business_rejected(order.sent, 8, RefSeqNum=None)
    client.resend(order.sent)
    client.acked(order)
    assert events(script, "order") == ["order:1", "order:1", "order:2", "order:2"]


@pytest.mark.parametrize("searched", [False, True])
@pytest.mark.parametrize("when", ["before", "after", "listed"])
def test_registered_party_details_come_from_any_connection(when, searched, script, events, monkeypatch):
    monkeypatch.setattr(orders_api, "_ALWAYS_READ_AHEAD", 0 if searched else 1 << 20)
    service, client = logged_on(script, name="SVC", gateway=SERVICE_GATEWAY), logged_on(script)
    register(logged_on(script, firm="999", gateway=SERVICE_GATEWAY), 7002, "ANOTHER FIRM'S")
    if when == "before":
        register(service, 7001, "OURS")
    client.filled(client.order())
    client.order(PartyDetailsListReqID=7002)
    if when == "after":
        register(service, 7001, "OURS")
    elif when == "listed":
        service.receive(538, PartyDetailsListReqID=7001, **account("OURS"))
    assert events(script, "account") == ["OURS", "OURS", None]
    assert events(script, "event", "--account", "ours") == ["new-order", "fill"]
    assert events(script, "account", "--order", "order:1", "--session", "ABC") == ["OURS", "OURS"]


def test_a_rejected_definition_gives_no_account(script, client, events):
    register(client, 7001, "FIRST")
    for party_id in (7001, 7002):
        client.business_rejected(client.define_party(PartyDetailsListReqID=party_id, **account("REFUSED")), 108)
        client.order(PartyDetailsListReqID=party_id)
    assert events(script, "account", only="new-order") == ["FIRST", None]


def test_an_id_lasts_a_week_but_an_order_keeps_its_account(script, client, events):
    register(client, 7001, "OLD")
    order = client.order(TimeInForce=1)
    client.acked(order)
    for name in (None, "NEW"):
        client.logoff()
        script.wait(WEEK)
        client.logon()
        if name:
            register(client, 7001, name)
        client.order()
        client.filled(order, 1)
    assert events(script, "account", only="new-order fill") == ["OLD", None, "OLD", "NEW", "OLD"]


def test_a_session_joined_in_mid_stream_borrows_no_firms_account(script, client, events):
    order = client.order()
    script.packets.clear()
    register(logged_on(script, gateway=SERVICE_GATEWAY), 7001, "MAYBE")
    client.filled(order, 4)
    client.cancelled(order)
    assert events(script, "order operator account reason") == [
        ("order:1", "TRADER1", None, None),
        ("order:1", "TRADER1", None, "no request for it is in the capture"),
    ]


def test_on_demand_accounts_follow_the_order_and_only_an_accepted_replace(events):
    client = logged_on(Script(ON_DEMAND))
    order, other = client.order(party=account("A")), client.order(party=account("B"))
    client.acked(order)
    client.acked(other)
    client.replace(order, party=account("REFUSED"))
    client.answer(536, order)
    client.filled(order, 1)
    client.replaced(order, client.replace(order, party=account("C")))
    client.filled(order)
    client.filled(client.track(None, {"ClOrdID": "OLD", "OrderQty": 1}))
    assert events(client.script, "account") == [
        "A",
        "B",
        "A",
        "B",
        "REFUSED",
        "REFUSED",
        "A",
        "C",
        "C",
        "C",
        "ACCOUNT1",
    ]


def test_a_lost_on_demand_definition_is_not_made_up_from_the_last(events):
    client = logged_on(Script(ON_DEMAND))
    client.define_party(PartyDetailsListReqID=0, **account("EARLIER"))
    client.order()
    del client.script.packets[-2]
    client.define_party(PartyDetailsListReqID=0)
    client.script.packets.pop()
    sides = [{"ClOrdID": f"X{side}", "Side": side, "OrderQty": 1} for side in (1, 2)]
    client.submit(544, NoSides=sides, party=account("SELLER"))
    client.exchange_sequence()
    assert events(client.script, "account") == [None, None, "SELLER"]


@pytest.mark.parametrize("template", [544, 566])
def test_each_side_of_a_cross_has_its_own_order_and_account(template, events):
    client = logged_on(Script(ON_DEMAND))
    sides = [{"ClOrdID": f"X{side}", "Side": side, "OrderQty": 5} for side in (1, 2)]
    client.define_party(PartyDetailsListReqID=0, **account("BUYER"))
    cross = client.submit(template, SecurityID=1001, Price="1.5", NoSides=sides, party=account("SELLER"))
    for side in reversed(sides):
        client.filled(client.track(cross, cross | side))
    buy, sell = ("order:1", "BUYER", "buy", 5, "1.5"), ("order:2", "SELLER", "sell", 5, "1.5")
    assert events(client.script, "order account side quantity price") == [buy, sell, sell, buy]


@pytest.mark.parametrize("template", [quotes.PAIRED, quotes.BY_SIDE])
def test_a_quote_has_a_line_a_side_and_its_fill_has_its_account(template, events):
    client = logged_on(Script(ON_DEMAND))
    quote = quotes.send_quote(client, (1001, 1002), template, party=account("MAKER"))
    quotes.accept_quote(client, quote, reject_first=True)
    quotes.reject_quote(client, quotes.send_quote(client, (1002,), template, party=account("REFUSED")), 98)
    client.filled(quotes.bid_on(client, quote, 1002), 4)
    assert events(client.script, "SecurityID side quantity price", "--account", "MAKER", only="mass-quote fill") == [
        *((id, *side) for id in (1001, 1002) for side in (("buy", 11, "100.25"), ("sell", 11, "100.5"))),
        (1002, "buy", 4, "100.25"),
    ]
    assert events(client.script, "SecurityID account reason", only="mass-quote-ack") == [
        (1001, "MAKER", "entry rejected (code 8)"),
        (None, "REFUSED", "market maker protection (code 98)"),
    ]


def test_legs_belong_to_their_spread_and_take_its_manual_flag(script, client, events):
    client.manual = 1
    reports = trades.fill_spread_and_legs(client, client.order(**trades.SPREAD))
    trades.amend_trade(client, reports[0], "G")
    assert events(script, "event order SecurityID side reason", "--manual")[1:] == [
        ("spread-fill", "order:1", 1101, "buy", None),
        ("leg-fill", "order:1", 1001, "buy", None),
        ("leg-fill", "order:1", 1002, "sell", None),
        ("spread-addendum", "order:1", 1101, "buy", "correction"),
    ]
    assert events(script, "event", "--automated") == []


@pytest.mark.parametrize("format", BOTH)
@pytest.mark.parametrize("run", [on_behalf.status_after_cancel, on_behalf.status_after_cancel_owner_first])
def test_a_cancel_on_behalf_is_about_the_owners_order(run, format, events):
    script = run.script(format)
    assert set(events(script, "order")) == {"order:1"}
    assert sorted((session[:3], reason) for session, reason in events(script, "session reason", only="cancel-ack")) == [
        ("ABC", "by RSK123 on behalf of ABC123"),
        ("RSK", "on behalf of ABC123"),
    ]


def test_a_mass_cancel_has_a_line_for_each_order_with_that_orders_account(events):
    client = logged_on(Script(ON_DEMAND))
    orders = [client.order(party=account(name), Side=side) for side, name in enumerate("AB", 1)]
    for order in orders:
        client.acked(order)
    orders.append(client.track(None, {"ClOrdID": "OLD", "OrderQty": 3}))
    mass_requests.report_cancelled(client, mass_requests.cancel_many(client, mass_requests.GROUP), orders)
    assert events(client.script, "order account side quantity left", only="mass-action-report") == [
        ("order:1", "A", "buy", 10, 0),
        ("order:2", "B", "sell", 10, 0),
        ("order:3", None, None, 3, 0),
    ]


def test_a_rejected_cross_is_one_reject_of_two_orders(events, tmp_path):
    script = crosses.cross_rejected.script()
    assert events(script, "order", only="business-reject") == ["order:1", "order:2"]
    (operator,) = sessions(tmp_path / "capture.pcap")[0].operators
    assert (operator.automated_orders, operator.rejects) == (2, {"another reason (code 0)": 1})


def test_a_malformed_order_still_has_its_line(script, client, events):
    frame = client.frame(514, {"SeqNum": 1, "OrderQty": 7})[0]
    client.transmit(CLIENT, (40).to_bytes(2, "little") + frame[2:40])
    ((quantity, reason),) = events(script, "quantity reason")
    assert quantity == 7 and reason.startswith("malformed: ")


def test_an_event_goes_by_the_state_of_its_own_time(script, client, events):
    other = logged_on(script, gateway="192.0.2.30")
    client.order(ClOrdID="SAME")
    other.filled(other.track(None, {"ClOrdID": "SAME", "OrderQty": 9, "SecurityID": 1001}), 1, OrderRequestID=0)
    client.logoff()
    assert events(script, "order") == ["order:1", "order:2"]

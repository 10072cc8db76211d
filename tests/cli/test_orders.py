"""The `orders` command: its formats, CME's audit trail layout, the operators' figures and the manual's questions."""

import csv
import io
import json
import re
import shutil
from decimal import Decimal
from random import Random
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

from ilinkcert.api import CaptureWarning, InputError, audit, messages_dataframe, orders_dataframe, read_messages, render
from ilinkcert.api.orders import read_orders
from ilinkcert.reports.orders import audit_trail
from ilinkcert.reports.orders.formats import ORDER_FORMATS
from ilinkcert.reports.orders.text import text_lines
from ilinkcert.reports.words.local_time import times_in, timestamp, timestamps
from ilinkcert.sbe.layout import HEADER_SIZE
from ilinkcert.sbe.table import builtin_schemas
from samples.scenarios import BOTH, business, crosses, mass_requests, quotes, trades
from samples.script import Script
from samples.session import KEYS, SERVICE_GATEWAY
from samples.trader import ON_DEMAND
from samples.wire import CLIENT, EXCHANGE
from tests.helpers.support import ROOT, SAMPLES, SHARED, needs_shared, write

DESK = SAMPLES / "desk.pcap"
QUESTIONS = re.findall(
    r"^## ([^\n]*\?)\n\n```sh\nilinkcert ([^\n]*)\n```.*?```text\n(.*?)```",
    (ROOT / "docs" / "orders.md").read_text(encoding="utf-8"),
    re.DOTALL | re.MULTILINE,
)


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def logged_on(format=BOTH[0]):
    client = Script(format).session()
    client.logon()
    return client


@pytest.fixture
def saved(tmp_path):
    return lambda script, name="capture.pcap": script.write(tmp_path / name)


def test_the_manual_answers_three_questions(cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert len(QUESTIONS) == 3
    for _, command, shown in QUESTIONS:
        result = cli(*command.split())
        assert (result.exit_code, result.stderr) == (0, "")
        assert result.stdout == shown if command.startswith("orders") else shown in result.stdout


def test_the_formats_agree(cli, tmp_path):
    options = "--instruments", SAMPLES / "instruments.csv"
    for suffix in ("jsonl", "csv", "parquet", "txt"):
        assert cli("orders", DESK, *options, "-o", tmp_path / f"out.{suffix}").exit_code == 0
    lines = [json.loads(line) for line in (tmp_path / "out.jsonl").read_text().splitlines()]
    assert len((tmp_path / "out.txt").read_text().splitlines()) == len(lines) == 8
    assert {line["symbol"] for line in lines} == {"ESH6"}
    for line, row in zip(lines, table((tmp_path / "out.csv").read_text()), strict=True):
        spelled = {None: "", True: "true", False: "false"}
        assert pd.Timestamp(row.pop("time")).value == line["time_ns"]
        assert row == {k: spelled[v] if v is None or isinstance(v, bool) else str(v) for k, v in line.items()}
    for frame in (pd.read_parquet(tmp_path / "out.parquet"), orders_dataframe(DESK, instruments=options[1])):
        for line, row in zip(lines, frame.drop(columns="time").to_dict("records"), strict=True):
            exact = line | {"price": line["price"] and Decimal(line["price"])}
            assert {name: None if pd.isna(value) else value for name, value in row.items()} == exact
    assert orders_dataframe(DESK, operator="algo1", readable=True)["price"].tolist() == [4500.25] * 3
    assert list(orders_dataframe(DESK, account="nobody").columns) == list(frame.columns)


def test_filters_combine_and_keep_ids_and_accounts(cli):
    options = "--operator", "desk1", "--account", "ACCOUNT1", "--since", "14:02", "--session", "ABC"
    (row,) = table(cli("orders", DESK, *options, "--format", "csv", "--timezone", "UTC").stdout)
    assert (row["event"], row["order"], row["account"]) == ("cancel-ack", "order:1", "ACCOUNT1")
    nothing = cli("orders", DESK, "--automated", "--account", "HEDGE")
    assert (nothing.exit_code, nothing.stdout) == (0, "")
    assert nothing.stderr == "No event matches --account HEDGE --automated.\n"


@pytest.mark.parametrize(
    ("option", "known"),
    [("order", "ORD1"), ("order", "003"), ("order", "order:2"), ("operator", "desk1"), ("account", "hedge")],
)
def test_a_name_that_matches_nothing_is_told_beside_one_that_does(option, known, cli):
    alone = cli("orders", DESK, f"--{option}", known)
    both = cli("orders", DESK, f"--{option}", known, f"--{option}", "Nope")
    assert (alone.stderr, both.stderr) == ("", f"No event matches --{option} Nope.\n")
    assert both.stdout == alone.stdout != ""


def test_two_spellings_of_an_order_id_both_match(cli):
    both = cli("orders", DESK, "--order", "3", "--order", "003")
    assert both.stderr == "" != both.stdout == cli("orders", DESK, "--order", "3").stdout


def test_an_account_filter_tells_of_the_events_whose_account_is_unknown(saved, cli):
    client = logged_on()
    client.party_defined(client.define_party(PartyDetailsListReqID=7001))
    client.acked(client.order())
    client.party_id, client.sender = 7002, "OTHER"
    client.acked(client.order())
    path = saved(client.script)
    result = cli("orders", path, "--account", "ACCOUNT1")
    assert (result.exit_code, len(result.stdout.splitlines())) == (0, 2)
    assert result.stderr.startswith("account-unknown: The capture: it lacks the party details of 2 events.")
    assert not cli("orders", path, "--account", "ACCOUNT1", "--operator", "TRADER1").stderr + cli("orders", path).stderr
    with pytest.warns(CaptureWarning, match="account-unknown"):
        orders_dataframe(path, account="ACCOUNT1")


def test_a_word_is_no_manual_flag():
    with pytest.raises(InputError, match="give True, False or None"):
        orders_dataframe(DESK, manual="no")


@pytest.mark.parametrize("command", ["orders", "decode", "sessions"])
def test_a_second_output_is_not_dropped_in_silence(command, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = cli(command, DESK, "-o", "first.txt", "-o", "second.txt")
    assert (result.exit_code, [path.name for path in tmp_path.iterdir()]) == (0, ["second.txt"])
    assert "first.txt is left out" in result.stderr


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--manual", "--automated"], "only one of"),
        (["--operator", ""], "the operator is empty"),
        (["--order", " "], "the order to follow is empty"),
        (["--instruments", "nowhere.csv"], "nowhere.csv"),
        (["--session", "XYZ"], "the capture has ABC/123"),
        (["-o", "out.xlsx"], "give --format"),
        (["--format", "csv", "-o", "desk.pcap"], "one of the inputs"),
    ],
)
def test_wrong_usage_is_explained_and_writes_nothing(options, complaint, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = cli("orders", shutil.copy(DESK, "."), *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert complaint in result.stderr
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [DESK.read_bytes()]


def test_symbols_come_from_secdef_too(cli, tmp_path):
    secdef = write(tmp_path / "secdef.dat", "35=d\x0155=ESH6\x0148=1001\x011151=ES\x01555=0\x01\n")
    assert " buy 5 ESH6 at " in cli("orders", DESK, "--instruments", secdef).stdout
    with pytest.warns(UserWarning, match="no Symbol"):
        bare = cli("orders", DESK, "--instruments", write(tmp_path / "groups.csv", "SecurityID,Group\n1001,ES\n"))
    assert " buy 5 #1001 at " in bare.stdout


@pytest.mark.parametrize("format", ORDER_FORMATS)
def test_wire_text_stays_text_and_keys_are_masked(format, saved, cli):
    client, key = logged_on(ON_DEMAND), next(iter(KEYS))
    client.sender = "\x1b[2J\r\nX"
    for name in ("=cmd|' /C calc'!A0", key):
        order = client.order(ClOrdID=name, party={"NoPartyDetails": [{"PartyDetailID": name, "PartyDetailRole": 24}]})
        client.answer(523, order, Text=f"+{name}\n\x9b")
    output = cli("orders", saved(client.script), "--format", format).stdout_bytes
    if format == "parquet":
        assert pd.read_parquet(io.BytesIO(output))["account"].tolist()[-1] == "<masked>"
        return
    text = output.decode()
    assert key[:10] not in text and "<masked>" in text
    assert all(line.isprintable() for line in re.split("\r?\n", text))
    if format in ("csv", "audit-trail"):
        assert not [cell for row in table(text) for cell in row.values() if cell.startswith(("=", "+"))]


def odd_messages(version):
    """Each business template from each side: plain, of random bytes, and cut short."""
    client, random = Script(version=version).session(), Random(version)
    client.logon()
    for id, template in builtin_schemas()[version].templates.items():
        for side in (CLIENT, EXCHANGE) * (id > 513):
            groups = {group.name: [{}, {}] for group in template.groups}
            frame = client.frame(id, groups)[0]
            root = HEADER_SIZE + template.block_length
            noisy = frame[:HEADER_SIZE] + random.randbytes(template.block_length) + frame[root:]
            cut = random.randrange(HEADER_SIZE, len(frame))
            client.transmit(side, frame + noisy + cut.to_bytes(2, "little") + noisy[2:cut])
    return client.script


@pytest.mark.parametrize("version", [2, 9])
def test_no_business_message_is_too_odd_for_any_format(version, saved, cli):
    path = saved(odd_messages(version))
    for format in ORDER_FORMATS:
        result = cli("orders", path, "--format", format)
        assert result.exit_code in (0, 3) and len(result.stdout_bytes) > 10_000
    assert "Operator" in cli("sessions", path).stdout


@needs_shared
def test_cmes_own_acknowledgement_of_a_quote_cancel_is_not_unsolicited():
    reasons = [event.reason for event in read_orders(SHARED / "captures" / "real" / "QuoteCancelAck.pcap")]
    assert [(str(each), each.unsolicited) for each in reasons] == [
        (f"all quotes {g}", False) for g in ("2$", "N2", "T$")
    ]


def test_a_narrow_terminal_gets_every_word(monkeypatch):
    monkeypatch.chdir(SAMPLES)
    wide, narrow = ("".join(text_lines(read_orders("desk.pcap"), {}, True, width)) for width in (160, 80))
    assert wide.split() == narrow.split() and "(frame 9 of desk.pcap)" in narrow
    assert max(map(len, narrow.splitlines())) <= 80


def test_a_pipe_says_when_party_details_came_too_late(saved, cli):
    client = logged_on()
    client.order()
    client.party_defined(client.define_party(PartyDetailsListReqID=7001))
    data = saved(client.script).read_bytes()
    streamed, copied = cli("orders", "-", input=data), cli("orders", "-", "--account", "ACCOUNT1", input=data)
    assert "ACCOUNT1" not in streamed.stdout and streamed.stderr.startswith("late-party-details")
    assert "ACCOUNT1" in copied.stdout and not copied.stderr


@pytest.mark.parametrize(("format", "status"), [("audit-trail", 3), ("csv", 0)])
def test_holes_are_said(format, status, cli, tmp_path):
    result = cli("orders", SAMPLES / "incomplete.pcap", "--format", format, "-o", tmp_path / "out.csv")
    assert result.exit_code == status
    assert "capture-gap" in result.stderr and "the capture has holes" in result.stderr
    assert len(table((tmp_path / "out.csv").read_text())) == 10
    with pytest.warns(CaptureWarning):
        orders_dataframe(SAMPLES / "incomplete.pcap")


@pytest.mark.parametrize("side", [CLIENT, EXCHANGE])
def test_bytes_that_are_no_message_make_the_trail_incomplete(side, saved, cli):
    client = logged_on()
    client.acked(client.order())
    client.script.wait(2)
    client.transmit(side, b"?" * 200)
    client.acked(client.order())
    command = "orders", saved(client.script), "--format", "audit-trail"
    whole, before = cli(*command), cli(*command, "--until", "14:00:01")
    assert (whole.exit_code, "bytes-skipped" in whole.stderr, before.exit_code) == (3, True, 0)


@pytest.mark.parametrize(("name", "status"), [("failing", 3), ("passing", 0)])
def test_a_report_that_was_never_replayed_is_a_hole(name, status, cli):
    result = cli("orders", SAMPLES / f"{name}.pcap", "--format", "audit-trail")
    assert (result.exit_code, "reports-missing" in result.stderr) == (status, bool(status))


def test_operators_have_their_figures(cli, tmp_path):
    assert cli("sessions", DESK, "-o", tmp_path / "out.json").stdout == ""
    algo, desk = json.loads((tmp_path / "out.json").read_text())["sessions"][0]["operators"]
    assert {name: value for name, value in desk.items() if value and not name.endswith("_ns")} == {
        "name": "DESK1",
        "accounts": ["ACCOUNT1", "HEDGE"],
        "locations": ["US,IL"],
        "manual_orders": 1,
        "manual_requests": 2,
        "replaces": 1,
        "rejects": {"the order is too large (code 139)": 1},
        "unsolicited_cancels": {"self-match prevention, oldest order (code 103)": 1},
    }
    assert (algo["automated_orders"], algo["fills"], algo["filled_quantity"]) == (1, 1, 2)
    page = render(audit(DESK, summaries=True), "html")
    assert all(text in page for text in ("Who traded", "DESK1", "ACCOUNT1, HEDGE", "1 x self-match prevention"))
    assert cli("sessions", DESK, "--format", "text", "-o", DESK).exit_code == 2


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_operator_is_one_in_any_case_and_gets_accounts_from_another_host(jobs, saved):
    client, service = logged_on(), Script().session(gateway=SERVICE_GATEWAY, host="198.51.100.8")
    client.sender = "trader1"
    client.filled(client.order(), SenderID="TRADER1")
    service.script.wait(5)
    service.logon()
    service.party_defined(service.define_party(PartyDetailsListReqID=7001))
    result = audit([saved(client.script), saved(service.script, "service.pcap")], summaries=True, jobs=jobs)
    (operator,) = (each for session in result.sessions for each in session.operators)
    assert (operator.name, operator.accounts, operator.fills) == ("trader1", ["ACCOUNT1"], 1)
    assert not operator.has_unknown_account


def test_decode_follows_an_order_with_its_on_demand_party_details():
    kinds = [message.kind for message in read_messages(DESK, order="ORD2")]
    assert kinds == ["party-definition", "new-order", "business-reject"]


def test_a_readable_table_has_names_floats_and_times(saved):
    client = logged_on()
    client.filled(client.order(SendingTimeEpoch=client.script.now - 1), 1, TradeDate=20514)
    crosses.send_cross(client, 1)
    client.acked(client.order(Side=9))
    quotes.send_quote(client, template=quotes.BY_SIDE)
    path = saved(client.script)
    frame = messages_dataframe(path, readable=True, timezone="CT").set_index("kind")
    assert frame.loc["cross", ["OrdType", "CrossType"]].tolist() == ["Limit", "Cross"]
    assert str(frame.loc["fill", "TradeDate"].date()) == "2026-03-02"
    assert frame.loc["new-order", "Side"].tolist() == ["Buy", "9"]
    assert frame.loc[["fill", "order-ack"], "OrdStatus"].tolist() == ["PartiallyFilled", "New"]
    assert (frame["time"] - frame["SendingTimeEpoch"]).loc["new-order"].iloc[0].value == 1_000_001
    assert frame["Price"].dtype == float and frame.loc["fill", "LastPx"] == 4500.25
    assert frame.loc["mass-quote", "NoQuoteEntries"][1].items() >= {"Side": "Sell", "Price": 100.5}.items()
    plain = messages_dataframe(path, types="fill")
    assert "kind" not in plain and (plain["Side"][0], plain["Price"][0]) == (1, Decimal("4500.25"))


@pytest.fixture
def trail(saved, cli):
    def rows(script, *options):
        result = cli("orders", saved(script), "--format", "audit-trail", *options)
        assert (result.exit_code, result.stderr) == (0, "")
        return [dict(enumerate(row, 1)) for row in csv.reader(io.StringIO(result.stdout))][1:]

    return rows


def column(rows, number):
    return [row[number] for row in rows]


def new_order(client):
    order = client.order()
    client.acked(order)
    business.fill(client, order, 4)
    client.cancel(order)
    client.cancelled(order)


def modification(client):
    order = client.order()
    client.acked(order)
    for quantity in (11, 12):
        client.replaced(order, client.replace(order, ClOrdID=f"NEW{quantity}", OrderQty=quantity))


def stop_order(client):
    order = client.order(OrdType="4", StopPx="4500")
    client.acked(order)
    client.acked(order, OrdType="2")
    business.fill(client, order, 4)
    business.fill(client, order)


def spread(client):
    order = client.order(**trades.SPREAD | {"OrderQty": 3})
    client.acked(order)
    for quantity in (1, 2):
        whole = business.fill(client, order, quantity, template=526)
        for leg in trades.LEGS:
            trades.fill_leg(client, order, whole, leg)


def cross(client):
    crosses.fill_sides(client, 4, crosses.cross_accepted(client, 1), crosses.BUY_FIRST)


CME_TESTS = {
    new_order: "D 8--0 8--1 F 8--4",
    modification: "D 8--0 G 8--5 G 8--5",
    stop_order: "D 8--0 8--0 8--1 8--2",
    spread: "D 8--0 8--1 8--1 8--1 8--2 8--2 8--2",
    cross: "s s 8--0 8--0 8--2 8--2",
}
REQUIRED = {"D": (7, 8, 10, 11, 12, 13, 14, 16), "F": (7, 8, 9, 10, 11, 12, 21), "8--4": range(7, 13)}
REQUIRED |= dict.fromkeys(("G", "8--0", "8--5"), range(7, 15)) | {"s": (7, 8, 10, 11, 12, 13, 14, 30)}
REQUIRED |= dict.fromkeys(("8--1", "8--2"), (7, 8, 9, 10, 12, 22, 23, 24, 29))


@pytest.mark.parametrize("format", BOTH)
@pytest.mark.parametrize("play", CME_TESTS)
def test_cmes_audit_trail_tests_have_their_rows(play, format, trail):
    client = logged_on(format)
    if format != ON_DEMAND:
        client.party_defined(client.define_party(PartyDetailsListReqID=client.party_id))
    play(client)
    rows = trail(client.script)
    parties, orders = ([row for row in rows if (row[6] == "CX") is wanted] for wanted in (True, False))
    assert column(orders, 6) == CME_TESTS[play].split()
    assert len(parties) == (column(orders, 2).count("TO CME") if format == ON_DEMAND else 1) and rows[0] == parties[0]
    assert set(column(orders, 8)) == {"order:1"} and set(column(rows, 40)) == {"0" if format == ON_DEMAND else "7001"}
    assert all(row[number] for row in orders for number in (1, 2, 3, 4, *REQUIRED[row[6]]))
    assert len(set(column(orders, 30))) == 1 and bool(orders[0][30]) == (play is cross)
    assert orders[0][15] == ("4500" if play is stop_order else "")
    assert column(orders, 7)[2:5] == (["1101", "1001", "1002"] if play is spread else [orders[0][7]] * 3)


def test_the_party_details_row_comes_even_from_an_earlier_day(trail):
    client = logged_on()
    roles = [{"PartyDetailID": f"ROLE{role}", "PartyDetailRole": role} for role in (1, 24, 96, 118, 1000)]
    client.party_defined(client.define_party(PartyDetailsListReqID=7001, NoPartyDetails=roles, CmtaGiveupCD="G"))
    (row,) = trail(client.script)
    assert {number: cell for number, cell in row.items() if cell} == {
        1: "20260302-14:00:00.007000000",
        2: "TO CME",
        3: "ROLE118",
        4: "ABC",
        6: "CX",
        40: "7001",
        41: "A",
    } | {44: "4", 47: "G", 48: "0", 50: "Y", 51: "ROLE1", 52: "ROLE24", 53: "ROLE96", 54: "ROLE1000"}
    client.logoff()
    client.script.wait(86_400)
    client.logon()
    client.acked(client.order())
    rows = trail(client.script, "--since", "2026-03-03", "--timezone", "CT")
    assert rows[0] == row and column(rows, 6) == ["CX", "D", "8--0"]


def test_quote_entries_mass_cancels_and_rejects_have_their_rows(trail):
    client = logged_on()
    quotes.accept_quote(client, quotes.send_quote(client, (1001, 1002)), reject_first=True)
    quotes.send_quote(client, (1003,), quotes.BY_SIDE)
    quotes.cancel_quotes(client, quotes.BY_INSTRUMENT, (1001, 1002))
    orders = [client.order(), client.order()]
    mass_requests.report_cancelled(client, mass_requests.cancel_many(client, mass_requests.GROUP), orders)
    client.business_rejected(refused := client.order().sent, 139)
    client.answer(523, client.order(), OrdRejReason=1013, Text="No, thanks")
    rows = [row for row in trail(client.script) if row[6] != "D"]
    assert [[row[number] for number in (6, 7, 9, 28, 35, 38)] for row in rows] == [
        ["i", "1001", "", "", "100.25", "11"],
        ["i", "1002", "", "", "100.25", "11"],
        ["b--0", "1001", "", "8", "", ""],
        ["i", "1003", "", "", "100.25", ""],
        ["i", "1003", "", "", "", "11"],
        ["Z--1", "1001", "", "", "", ""],
        ["Z--1", "1002", "", "", "", ""],
        ["CA--10", "ES", "", "", "", ""],
        *(["BZ--10", "ES", str(order["OrderID"]), "", "", ""] for order in orders),
        ["j", "", "", f"139--{refused['OrderRequestID']}", "", ""],
        ["8--8", "", rows[-1][9], "1013 No, thanks", "", ""],
    ]


@pytest.mark.parametrize("version", [2, 9])
def test_the_trails_short_way_writes_the_same_rows(version, saved, monkeypatch):
    events = list(read_orders(saved(odd_messages(version)), party_definitions=True))
    rows = list(audit_trail.audit_trail_rows(events))
    monkeypatch.setattr(audit_trail, "_form", lambda key: None)
    assert rows == list(audit_trail.audit_trail_rows(events)) and len(rows) > 200


@pytest.mark.parametrize("zone", ["UTC", "America/Chicago"])
def test_a_run_of_times_is_shown_as_each_alone(zone):
    clocks_change = 1_772_956_800 * 10**9
    times = [clocks_change + step for step in (-(10**9), -1, 0, 1, 10**9 - 1, 10**9, 5, -1)] + [7, 0]
    with times_in(ZoneInfo(zone)):
        alone = list(map(timestamp, times))
        assert list(map(timestamps(), times)) == alone
        assert list(map(timestamps(decimals=3), times)) == [re.sub(r"(\.\d{3})\d{6}", r"\1", each) for each in alone]


@needs_shared
def test_the_headings_are_those_on_record(cli):
    listed = re.findall(r"^\| (\d\d?) \| ([^|]+) \| \[", (SHARED / "audit-trail.md").read_text(), re.MULTILINE)
    headings = cli("orders", DESK, "--format", "audit-trail").stdout.splitlines()[0].split(",")
    assert [(int(number), name) for number, name in listed] == list(enumerate(headings, 1)) and len(listed) == 54

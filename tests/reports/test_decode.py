import csv
import io
import json
import os
import pty
import struct
import subprocess
import sys
from collections import Counter
from decimal import Decimal
from random import Random

import pandas as pd
import pyarrow.parquet as pq
import pytest

from ilinkcert.analyzer.orders import lives
from ilinkcert.api import read_messages
from ilinkcert.reports.tables import messages_arrow
from ilinkcert.reports.tables.messages import MESSAGE_FORMATS
from ilinkcert.reports.words.wording import plain
from ilinkcert.rules.result import masked
from ilinkcert.sbe.encoder import encode
from samples.script import Script
from samples.session import BACKUP, CATALOG, KEYS
from samples.wire import CLIENT, EXCHANGE
from tests.helpers.support import ENGINES, SAMPLES, SHARED, needs_shared, write

PASSING = SAMPLES / "passing.pcap"
REAL = SHARED / "captures" / "real"
LARGEST = 2**64 - 2
COMMAND = [sys.executable, "-c", "from ilinkcert.cli.main import main; main()"]


@pytest.fixture
def script():
    return Script()


@pytest.fixture
def client(script):
    client = script.session()
    client.logon()
    return client


@pytest.fixture
def capture(script, tmp_path):
    return lambda: script.write(tmp_path / "capture.pcap")


@pytest.fixture
def lines(cli):
    def decoded(*arguments, **options):
        result = cli("decode", *arguments, "--format", "jsonl", **options)
        assert result.exit_code == 0, result.stderr
        return [json.loads(line) for line in result.stdout.splitlines()]

    return decoded


@pytest.fixture
def rows(cli):
    return lambda *arguments: list(csv.DictReader(io.StringIO(cli("decode", *arguments, "--format", "csv").stdout)))


@pytest.fixture
def table(cli):
    return lambda *arguments: pq.read_table(io.BytesIO(cli("decode", *arguments, "--format", "parquet").stdout_bytes))


def framed(template_id, body, block_length=None, version=9):
    block_length = len(body) if block_length is None else block_length
    return struct.pack("<6H", 12 + len(body), 0xCAFE, block_length, template_id, 8, version) + body


def check_real(found):
    """Each file's messages, against the values that Wireshark's dissector shows."""
    expected = {
        "ExecutionReportStatus": [
            (532, "exchange", {"SeqNum": 1, "Text": "Order Status Not Found", "OrdStatus": "U", "Price": None})
        ],
        "QuoteCancel": [
            (528, "client", {"SeqNum": 2, "SenderID": "TS", "Location": "US", "QuoteID": 100, "QuoteCancelType": 4})
        ],
        "QuoteCancelAck": [
            (563, "exchange", {"SeqNum": number, "CancelledSymbol": symbol})
            for number, symbol in enumerate(("2$", "N2", "T$"), 2)
        ],
        "Sequence": [(506, "client", {"NextSeqNo": 3, "KeepAliveIntervalLapsed": 0})],
    }
    for name, messages in expected.items():
        for line, (template_id, direction, fields) in zip(found(REAL / f"{name}.pcap"), messages, strict=True):
            assert (line["template_id"], line["direction"], line["version"]) == (template_id, direction, 5)
            assert line["fields"].items() >= fields.items()
            assert line["fields"].get("UUID") in (None, 1585839227794207)
            if template_id == 528:
                assert [entry["SecurityGroup"] for entry in line["fields"]["NoQuoteEntries"]] == ["[N/A]"]


@needs_shared
def test_real_packets_decode_alone_and_together(lines):
    together = lines(REAL)
    check_real(lines)
    check_real(lambda path: [line for line in together if line["file"] == str(path)])
    assert len(together) == 6


@needs_shared
def test_each_engine_capture_has_its_template_counts(lines):
    expected = json.loads((ENGINES / "template-counts.json").read_text())
    assert set(expected) == {path.name for path in ENGINES.glob("*.pcap*")}
    for name, sides in expected.items():
        found = Counter((line["direction"], str(line["template_id"])) for line in lines(ENGINES / name))
        assert found == {(side, id): count for side in sides for id, count in sides[side].items()}, name


def test_a_line_has_the_keys_of_the_contract(client, capture, lines):
    order = client.order(Price="-0.000000001", ExecInst=5, OrderRequestID=LARGEST, ClOrdID=b"A\0junk")
    line = lines(capture())[-1]
    fields = line.pop("fields")
    assert line == {
        "file": str(capture()),
        "frame": order.sent.frame,
        "time_ns": client.script.now,
        "session": "ABC/123@192.0.2.10",
        "direction": "client",
        "template_id": 514,
        "name": "NewOrderSingle514",
        "version": 9,
    }
    wanted = {"Price": "-0.000000001", "StopPx": None, "OrdType": "2", "Side": 1, "ExecInst": 5, "ClOrdID": "A"}
    assert fields.items() >= (wanted | {"OrderRequestID": LARGEST}).items()


def noise(template, version, random):
    """A frame of random values, many of them null, with two entries in each group."""
    frame = bytearray(encode(template, version, {group.name: [{}, {}] for group in template.groups}))
    blocks, at = [(12, template.fields)], 12 + template.block_length
    for group in template.groups:
        blocks += [(at + 3 + group.block_length * entry, group.fields) for entry in (0, 1)]
        at += 3 + 2 * group.block_length
    for start, fields in blocks:
        for field in (field for field in fields if random.random() < 0.7):
            frame[start + field.offset : start + field.offset + field.type.size] = random.randbytes(field.type.size)
    return bytes(frame)


def test_every_format_agrees_with_the_decoder_on_every_template(client, capture, cli, lines, rows, table, monkeypatch):
    monkeypatch.setattr(messages_arrow, "BATCH_ROWS", 10)
    random = Random(1)
    for version in (5, 9):
        for template in CATALOG.schemas[version].templates.values():
            client.transmit(EXCHANGE, noise(template, version, random))
    for cut in (20, 230, 300):
        frame = noise(CATALOG.template(525, 9), 9, random)[:cut]
        client.transmit(EXCHANGE, struct.pack("<H", cut) + frame[2:])
    path = capture()
    expected = [masked(message.fields) for message in read_messages(path)]
    assert [line["fields"] for line in lines(path)] == plain(expected)
    assert cli("decode", path).stdout.count("\nframe ") == len(expected) > 90

    def same(stored, value):
        if isinstance(value, dict):
            return all(same(stored[name], each) for name, each in value.items())
        if isinstance(value, list):
            return all(same(*pair) for pair in zip(stored, value, strict=True))
        return stored == value or stored == str(plain(value))

    assert same(table(path).drop_columns("time").to_pylist(), expected)
    for row, fields in zip(rows(path), expected, strict=True):
        numbers = {name: str(plain(value)) for name, value in fields.items() if isinstance(value, int | Decimal)}
        assert row.items() >= numbers.items()
        assert {name for name in list(row)[10:] if row[name]} == {n for n, v in fields.items() if v not in (None, "")}


def test_unknown_and_malformed_messages_get_their_lines(client, capture, cli, lines, rows, table):
    client.transmit(EXCHANGE, framed(599, bytes(8)))
    client.transmit(CLIENT, framed(518, client.frame(518, {"SeqNum": 1})[0][12:-6]))
    client.sequence()
    unknown, malformed, whole = lines(capture())[-3:]
    assert (unknown["template_id"], unknown["fields"], unknown["error"]) == (599, {}, "no schema has template 599")
    assert (malformed["fields"]["SeqNum"], "NoPartyDetails" in malformed["error"]) == (1, True)
    assert "error" not in whole
    errors = [unknown["error"], malformed["error"]]
    assert [row["error"] for row in rows(capture())[-3:]] == [*errors, ""]
    assert table(capture())["error"].to_pylist()[-3:] == [*errors, None]
    text = cli("decode", capture(), "--type", "unknown")
    assert text.stdout.startswith("Unknown template 599 from the exchange")
    assert ("ERROR: no schema" in text.stdout, "unknown-template" in text.stderr) == (True, True)


def test_text_shows_tags_enum_names_and_codes(client, capture, cli):
    order = client.order(ExecInst=3)
    client.acked(order)
    client.business_rejected(order.sent, 133)
    client.quote()
    client.terminated(ErrorCodes=20)
    text = cli("decode", capture()).stdout
    for wanted in (
        "NewOrderSingle514 (35=D) from the client, ABC/123@192.0.2.10",
        "  54-Side = 1 (Buy)",
        "  18-ExecInst = 3 (AON, OB)",
        "  39-OrdStatus = 0 (New)",
        "  380-BusinessRejectReason = 133 (the ClOrdID belongs to a working order)",
        "  295-NoQuoteEntries = 2\n    - 132-BidPx = 100.25\n      133-OfferPx = 100.5",
        "ErrorCodes = 20 (the other side stayed silent)",
    ):
        assert wanted + "\n" in text


def test_tables_are_exact(client, capture, cli, rows, tmp_path):
    client.script.now += 123_456_789
    order = client.order(Price="-9223372036.854775807", OrderRequestID=LARGEST)
    client.acked(order)
    client.filled(order, 4, NoFills=[{"FillPx": "-1.5", "FillQty": 4}])
    assert cli("decode", capture(), "-o", tmp_path / "out.parquet").exit_code == 0
    frame, row = pd.read_parquet(tmp_path / "out.parquet"), rows(capture())[-1]
    fill = frame.iloc[-1]
    assert (str(frame["OrderRequestID"].dtype), fill["OrderRequestID"]) == ("UInt64", LARGEST)
    assert (fill["Price"], fill["NoFills"][0]["FillPx"]) == (Decimal("-9223372036.854775807"), Decimal("-1.5"))
    assert fill["time"].value == fill["time_ns"] == int(row["time_ns"]) == client.script.now
    assert (pd.Timestamp(row["time"]), row["Price"]) == (fill["time"], "-9223372036.854775807")
    assert (row["OrderRequestID"], json.loads(row["NoFills"])[0]["FillPx"]) == (str(LARGEST), "-1.5")
    assert list(frame["OrdStatus"][-2:]) == ["0", "1"], "a character in one template, a number in the other"


def test_columns_depend_on_the_types_and_not_on_the_capture(client, capture, rows, table):
    assert list(rows(capture())[0]) == list(rows(PASSING)[0]) == table(PASSING).column_names
    assert table(capture(), "--type", "sequence").column_names[10:] == [
        "UUID",
        "NextSeqNo",
        "FaultToleranceIndicator",
        "KeepAliveIntervalLapsed",
    ]


def test_a_users_schema_adds_its_columns(client, capture, rows, table, tmp_path):
    schema = write(
        tmp_path / "own.xml",
        '<messageSchema id="8" version="10"><types/><message name="Own600" id="600">'
        '<field name="name" id="1" type="uint64"/><field name="Price" id="44" type="int8"/></message></messageSchema>',
    )
    client.order()
    client.transmit(EXCHANGE, framed(600, struct.pack("<Qb", LARGEST, -3), version=10))
    row, stored = rows(capture(), "--schema", schema)[-1], table(capture(), "--schema", schema)
    assert (row["name"], row["fields.name"], row["Price"]) == ("Own600", str(LARGEST), "-3")
    assert (stored["fields.name"][-1].as_py(), stored["Price"].to_pylist()[-2:]) == (LARGEST, ["4500.25", "-3"])


def test_formulas_are_text_in_csv(client, capture, rows):
    guarded = {"=1+1": "'=1+1", "+A1": "'+A1", "-2": "'-2", "@SUM(A1)": "'@SUM(A1)", " =1": "' =1", "a;=1": "a;'=1"}
    guarded |= {"\t=1": "\\t=1", "\r\n=1": "\\r\\n=1", 'a",=1': 'a",=1', "A-1": "A-1"}
    for text in guarded:
        client.order(ClOrdID=text, Price="-1.25")
    found = rows(capture(), "--type", "514")
    assert [row["ClOrdID"] for row in found] == list(guarded.values())
    assert {row["Price"] for row in found} == {"-1.25"}


@pytest.mark.parametrize("format", ["text", "jsonl", "csv"])
def test_wire_text_cannot_steer_a_terminal(format, script, capture, cli):
    client = script.session(name="\x1bc")
    client.logon()
    client.order(ClOrdID="\x1b[2J\x9b\x07\x7f\n", ExecutionMode="\x1b")
    client.define_party(NoPartyDetails=[{"PartyDetailID": "\x1b]0;x\x07"}])
    client.transmit(EXCHANGE, framed(599, b""))
    result = cli("decode", capture(), "--format", format)
    assert "[2J" in result.stdout
    assert all(line.isprintable() for line in (result.stdout_bytes + result.stderr_bytes).decode().splitlines())


@pytest.mark.parametrize("format", MESSAGE_FORMATS)
def test_credentials_are_masked_unless_asked_for(format, cli, table):
    def output(*options):
        if format == "parquet":
            return str(table(PASSING, *options).drop_columns("time").to_pylist())
        return cli("decode", PASSING, "--format", format, *options).stdout

    secrets = next(iter(KEYS)), next(read_messages(PASSING))["HMACSignature"].hex()
    assert [secret in output() for secret in secrets] == [False, False]
    assert [secret in output("--show-credentials") for secret in secrets] == [True, True]


@pytest.mark.parametrize("type", ["514", "NewOrderSingle514", "newordersingle", "new-order", "514,514"])
def test_a_type_has_several_names(type, lines):
    assert [line["template_id"] for line in lines(PASSING, "--type", type)] == [514, 514]


def test_filters_combine(lines):
    fills = lines(PASSING, "--type", "fill", "--type", "terminate", "--session", "ABC")
    assert [line["template_id"] for line in fills] == [525, 525, 507, 507]
    assert lines(PASSING, "--order", "ORD1", "--since", fills[1]["time_ns"], "--type", "fill") == fills[1:2]


def test_a_filter_that_matches_nothing_says_so(cli):
    result = cli("decode", PASSING, "--order", "ORD9")
    assert (result.exit_code, result.stdout, result.stderr) == (0, "", "No message matches --order ORD9.\n")


@pytest.fixture
def follow(capture, lines):
    return lambda name, *options: [line["frame"] for line in lines(capture(), "--order", name, *options)]


def frames(*messages):
    return [getattr(each, "sent", each).frame for each in messages]


def test_an_order_is_followed_by_any_of_its_names(client, follow):
    order, other = client.order(ClOrdID="FIRST"), client.order()
    life = [order, client.acked(order)]
    client.acked(other)
    life += [request := client.replace(order, ClOrdID="SECOND"), client.replaced(order, request)]
    life += [client.submit(533, OrderID=order["OrderID"], OrdStatusReqID=77), client.answer(532, order)]
    life += [request := client.cancel(order, OrderID=None), client.business_rejected(request, 0)]
    client.business_rejected(client.cancel(other), 0)
    life += [request := client.replace(order), client.business_rejected(request, 109, RefSeqNum=None)]
    life += [client.filled(order, template=526), client.answer(527, order, SecurityID=5), client.answer(549, order)]
    life += [client.submit(539, OrderID=order["OrderID"])]
    assert follow("FIRST") == follow("SECOND") == follow(order["OrderID"]) == frames(*life)


def test_a_reused_clordid_is_two_orders(client, follow):
    first = client.order(ClOrdID="SAME")
    earlier = frames(first, client.acked(first), client.filled(first))
    second = client.order(ClOrdID="SAME")
    later = frames(second, client.acked(second))
    earlier += frames(client.answer(548, first))
    assert (follow(first["OrderID"]), follow(second["OrderID"])) == (earlier, later)
    assert follow("SAME") == sorted(earlier + later)


def test_a_cross_side_and_a_mass_cancel(client, follow):
    sides = [{"ClOrdID": name, "Side": side, "OrderQty": 1} for side, name in enumerate(("BUY", "SELL"), 1)]
    cross = client.submit(544, SecurityID=1001, NoSides=sides)
    buy, sell = (client.track(cross, side | {"SecurityID": 1001}) for side in sides)
    acks = client.acked(buy), client.acked(sell)
    report = client.answer(562, client.submit(529), NoAffectedOrders=[{"AffectedOrderID": sell["OrderID"]}])
    assert follow("BUY") == follow(buy["OrderID"]) == frames(cross, acks[0])
    assert follow("SELL") == frames(cross, acks[1], report)


@pytest.mark.parametrize("elsewhere", [{"name": "XYZ"}, {"gateway": "192.0.2.99"}], ids=["session", "segment"])
def test_another_sessions_order_with_the_same_numbers_is_left_out(elsewhere, client, follow):
    other = client.script.session(**elsewhere)
    other.logon()
    mine = client.order(ClOrdID="MINE", OrderRequestID=1)
    life = [mine, client.acked(mine)]
    other.submit(533, OrderID=mine["OrderID"])
    other.answer(525, ClOrdID="OLD", OrderID=mine["OrderID"], SecurityID=2002)
    theirs = other.order(ClOrdID="THEIRS", OrderRequestID=1)
    other.business_rejected(mine.sent, 0)
    other.acked(theirs, OrderID=mine["OrderID"])
    life += [client.filled(mine)]
    assert follow("MINE") == frames(*life)


def test_an_order_is_followed_through_a_failover_and_a_cancel_on_behalf(client, follow):
    order = client.order(ClOrdID="MINE")
    life = [order, client.acked(order)]
    client.disconnect(EXCHANGE, reset=True)
    client.connect(BACKUP)
    client.logon()
    life += [client.replace(order, OrderID=None), client.filled(order, 1), client.submit(533, OrderID=order["OrderID"])]
    agent = client.script.session(name="RSK", gateway=BACKUP)
    agent.logon()
    life += [agent.cancel(order, ClOrdID="RISK", OrigOrderUser="ABC123"), client.cancelled(order)]
    assert follow("MINE") == follow(order["OrderID"]) == frames(*life)


def test_an_order_from_before_the_capture(client, follow):
    order = client.track(None, {"ClOrdID": "OLD", "OrderQty": 1, "SecurityID": 1001})
    life = client.submit(533, OrderID=order["OrderID"]), client.cancel(order, OrderID=None), client.cancelled(order)
    assert follow("OLD") == follow(order["OrderID"]) == frames(*life)


def test_a_followed_order_outlasts_the_memory_for_others(client, follow, monkeypatch):
    monkeypatch.setattr(lives, "MAX_ENDED", 8)
    order = client.order(ClOrdID="FIRST")
    life = [order, client.acked(order)]
    for step in (lambda: [r := client.replace(order, ClOrdID="LAST"), client.replaced(order, r)], list):
        for _ in range(30):
            client.filled(client.order())
        life += step()
    life += [client.filled(order), client.answer(548, order)]
    assert follow("FIRST") == follow("LAST") == frames(*life)


def test_an_order_is_followed_on_standard_input(cli, lines):
    piped = lines("-", "--order", "ORD2", input=PASSING.read_bytes())
    assert piped == [line | {"file": "-"} for line in lines(PASSING, "--order", "ORD2")] != []
    assert cli("decode", "-", "--order", "A", input="text").stderr.startswith("ilinkcert: -: it is not a pcap")


@pytest.mark.parametrize("suffix", [".txt", ".jsonl", ".CSV", ".parquet"])
def test_the_suffix_gives_the_format(suffix, cli, tmp_path):
    result, format = cli("decode", PASSING, "-o", tmp_path / f"out{suffix}"), suffix[1:].lower().replace("txt", "text")
    assert (result.exit_code, result.stdout) == (0, "")
    assert (tmp_path / f"out{suffix}").read_bytes() == cli("decode", PASSING, "--format", format).stdout_bytes


@pytest.mark.parametrize("format", MESSAGE_FORMATS)
def test_unusable_input_writes_nothing(format, script, capture, cli, tmp_path):
    script.session().transmit(CLIENT, b"GET / HTTP/1.1\r\n\r\n")
    for output in ("-", tmp_path / "out"):
        result = cli("decode", capture(), "--format", format, "-o", output)
        assert (result.exit_code, result.stdout_bytes, "no iLink 3 message" in result.stderr) == (2, b"", True)
    assert list(tmp_path.iterdir()) == [capture()]


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--type", "NewOrderSingel"], "did you mean 'NewOrderSingle'?"),
        (["--order", ""], "give a ClOrdID or an OrderID"),
        (["--session", "XYZ"], "the capture has ABC/123@192.0.2.10"),
        (["-o", "out.xlsx"], "give --format"),
    ],
)
def test_wrong_usage_is_explained(options, complaint, cli):
    result = cli("decode", PASSING, *options)
    assert (result.exit_code, result.stdout, complaint in result.stderr) == (2, "", True)


def test_an_input_is_not_overwritten(client, capture, cli):
    path = capture()
    before = path.read_bytes()
    assert (cli("decode", path, "--format", "csv", "-o", path).exit_code, path.read_bytes()) == (2, before)


def test_parquet_is_refused_on_a_terminal():
    ends = pty.openpty()
    run = subprocess.run([*COMMAND, "decode", PASSING, "--format", "parquet"], stdout=ends[1], stderr=subprocess.PIPE)
    for end in ends:
        os.close(end)
    assert (run.returncode, b"not for a terminal" in run.stderr) == (2, True)


def test_help_and_a_small_decode_import_no_large_library():
    code = f"""
import sys
from ilinkcert.cli.main import main
for arguments in (["extract", "--help"], *(["decode", {str(PASSING)!r}, "--format", f] for f in ("text", "jsonl"))):
    main(arguments, standalone_mode=False)
print({{"pandas", "pyarrow", "dpkt"}} & set(sys.modules), file=sys.stderr)
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (run.stderr, "Examples:" in run.stdout) == ("set()\n", True)

import io
import re
import shutil
import subprocess
import sys
from contextlib import redirect_stdout
from decimal import Decimal

import pandas as pd
import pytest

from ilinkcert import api
from ilinkcert.api import (
    InputError,
    audit,
    certify,
    findings_dataframe,
    messages_dataframe,
    read_messages,
    sessions_dataframe,
    tests_dataframe,
)
from samples.script import Script
from tests.helpers.support import ROOT, SAMPLES

PASSING, FAILING = SAMPLES / "passing.pcap", SAMPLES / "failing.pcap"
MANUAL = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", MANUAL, re.DOTALL)
LARGEST = 2**64 - 2
UTC_NANOSECONDS = "datetime64[ns, UTC]"


@pytest.mark.parametrize(("code", "printed"), EXAMPLES, ids=range(1, len(EXAMPLES) + 1))
def test_an_example_prints_what_the_manual_shows(code, printed, tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path / "samples", ignore=shutil.ignore_patterns("*.py", "__pycache__"))
    monkeypatch.chdir(tmp_path)
    with redirect_stdout(io.StringIO()) as output:
        exec(code, {})
    assert output.getvalue() == printed != ""


def test_the_manual_names_all_of_the_api():
    assert EXAMPLES
    assert [name for name in api.__all__ if not re.search(rf"`{name}\b", MANUAL)] == []


def test_importing_the_api_loads_no_large_library():
    code = "import sys, ilinkcert.api; print({'pandas', 'pyarrow', 'dpkt'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_filters_take_numbers_and_lists():
    ack = next(read_messages(PASSING, types=522))
    by_id = read_messages(PASSING, order=ack["OrderID"], types=[514, "fill"])
    assert [(each.template_id, each["ClOrdID"]) for each in by_id] == [(514, "ORD1"), (525, "ORD1"), (525, "ORD1")]


def test_unusable_input_raises_at_the_call():
    with pytest.raises(InputError, match=r"absent\.pcap: no such file"):
        read_messages("absent.pcap")


def test_notes_arrive_when_the_stream_has_run_out():
    notes = []
    assert list(read_messages(SAMPLES / "incomplete.pcap", notes=notes, order="ORD1"))
    assert [(note.kind, note.count) for note in notes] == [("capture-gap", 1)]


def test_messages_keep_every_bit(tmp_path):
    script = Script(start_ns=1_772_460_000_123_456_789)
    client = script.session()
    client.logon()
    client.order(OrderRequestID=LARGEST, Price="-0.000000001")
    client.answer(571, NoQuoteEntries=[{"OrderID": LARGEST}, {}])
    frame = messages_dataframe(script.write(tmp_path / "run.pcap"))
    assert not any(map(pd.api.types.is_float_dtype, frame.dtypes))
    assert list(frame.dtypes[["OrderRequestID", "OrderQty", "time"]].astype(str)) == [
        "UInt64",
        "Int64",
        UTC_NANOSECONDS,
    ]
    assert frame["OrderRequestID"].dropna().tolist() == [LARGEST]
    assert frame["Price"].dropna().tolist() == [Decimal("-0.000000001")]
    assert frame["NoQuoteEntries"].iloc[-1][0]["OrderID"] == LARGEST
    assert frame["time"].iloc[-1].value == frame["time_ns"].iloc[-1] == script.now
    assert frame["AccessKeyID"][0] == "<masked>"


def test_one_type_has_just_its_columns_even_without_rows():
    one, none = (messages_dataframe(path, types="cancel") for path in (PASSING, FAILING))
    assert (len(one), len(none)) == (1, 0)
    assert list(one.columns[10:]) == list(next(read_messages(PASSING, types="cancel")).fields)
    assert one.dtypes.equals(none.dtypes)


def test_findings_have_their_first_place():
    result = audit(FAILING)
    frame = findings_dataframe(result)
    assert list(frame["rule"]) == [finding.rule for finding in result.findings] != []
    assert [time.value for time in frame["time"]] == [finding.evidence[0].time_ns for finding in result.findings]
    assert findings_dataframe(audit(PASSING)).dtypes.equals(frame.dtypes)


def test_tests_without_evidence_have_no_place():
    result = certify(PASSING)
    frame = tests_dataframe(result)
    assert list(frame["verdict"]) == [test.verdict for test in result.tests]
    assert list(frame["time"].isna()) == list(frame["frame"].isna()) == [not t.steps[0].evidence for t in result.tests]
    assert (str(frame["frame"].dtype), str(frame["time"].dtype)) == ("Int64", UTC_NANOSECONDS)
    assert tests_dataframe(audit(PASSING)).empty


def test_sessions_agree_with_the_messages():
    (row,), messages = sessions_dataframe(PASSING).to_dict("records"), messages_dataframe(PASSING)
    assert (row["session_label"], row["sent"] + row["received"]) == (messages["session_label"][0], len(messages))
    assert (row["last"], row["gaps"], row["latency_p50_ns"]) == (messages["time"].max(), 1, 1_000_000)


def test_a_message_has_and_lists_its_fields():
    order = next(read_messages(PASSING, types="new-order"))
    assert ("Price" in order, "LastPx" in order, 0 in order) == (True, False, False)
    fill = next(read_messages(PASSING, types="fill"))
    assert {name: fill[name] for name in fill} == fill.fields


def test_orders_and_sessions_may_be_numbers_and_lists(cli):
    def frames(**options):
        return [message.frame for message in read_messages(PASSING, **options)]

    both = sorted(frames(order="ORD1") + frames(order="ORD2"))
    ids = messages_dataframe(PASSING, types="order-ack")["OrderID"]
    assert frames(order=["ORD1", "ORD2"]) == frames(order=ids) == frames(order=ids.astype(float)) == both
    assert cli("decode", PASSING, "--order", "ORD1", "--order", "ORD2").stdout.count("\nframe ") == len(both)
    uuid = next(read_messages(PASSING))["UUID"]
    assert frames(session=uuid) == frames(session=pd.Series([uuid])) == frames(session=str(uuid))
    assert audit(PASSING, session=uuid).messages == len(frames(session=uuid))
    with pytest.raises(InputError, match="is empty"):
        frames(order=[])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "table",
    [
        messages_dataframe,
        sessions_dataframe,
        lambda capture: findings_dataframe(audit(capture)),
        lambda capture: tests_dataframe(certify(capture)),
    ],
)
def test_a_table_warns_of_holes(table):
    table(PASSING)
    with pytest.warns(api.CaptureWarning, match="capture-gap"):
        table(SAMPLES / "incomplete.pcap")

"""An AccessKeyID stays out of every output, whichever field quotes it."""

import pandas as pd
import pytest

from ilinkcert.api import audit, certify, findings_dataframe, messages_dataframe, sessions_dataframe, tests_dataframe
from ilinkcert.reports.rendering import REPORT_FORMATS, render
from samples.script import Script

KEY = "qZwXvKjPy_TbRnMdLcFh"
"""It has no digit, so only a logon or the words around it show that it is a key."""


def refused(reason):
    def play(client):
        client.negotiate()
        client.receive(502, Reason=reason[:48], ErrorCodes=0)

    return play


def in_the_clients_own_fields(client):
    client.negotiate()
    client.negotiated()
    client.establish(TradingSystemName=f"engine {KEY}", TradingSystemVendor=f"by {KEY}"[:10])
    client.established()
    client.acked(client.order(ClOrdID=f"order-number-1-{KEY}"[:20], SenderID=KEY, Location="nowhe"))
    client.terminate(Reason=KEY)


def in_a_business_reject(client):
    client.logon()
    client.receive(521, RefSeqNum=client.order().sent["SeqNum"], Text=f"no {KEY} here", BusinessRejectReason=5)


def on_a_later_connection(client):
    client.logon()
    client.disconnect()
    client.connect()
    client.sequence()
    client.terminated(Reason=f"gone: {KEY}", ErrorCodes=1)


def without_its_logon(client):
    client.sequence()
    client.terminated(Reason=f"Expired AccessKeyID: {KEY}", ErrorCodes=1)


QUOTES = {
    "whole": refused(f"HMACNotAuthenticated: {KEY}"),
    **{f"cut to {size}": refused("no such key".ljust(48 - size, ".") + KEY) for size in (4, 9, 19)},
    **{each.__name__: each for each in (in_the_clients_own_fields, in_a_business_reject, on_a_later_connection)},
    "without its logon": without_its_logon,
}


def captured(play, folder):
    script = Script()
    client = script.session()
    client.key = KEY
    play(client)
    return script.write(folder / "run.pcap")


@pytest.mark.parametrize("play", QUOTES.values(), ids=QUOTES)
def test_no_output_holds_a_quoted_key(play, cli, tmp_path):
    capture, announced = captured(play, tmp_path), []
    results = [certify(capture, summaries=True), audit(capture, summaries=True, on_finding=announced.append)]
    outputs = {(n, each): render(result, each, True) for n, result in enumerate(results) for each in REPORT_FORMATS}
    outputs["objects"] = repr([(each, [at.fields for at in each.evidence]) for each in results[1].findings + announced])
    for command, formats in {"decode": ("text", "jsonl", "csv"), "sessions": ("text", "json")}.items():
        outputs |= {(command, format): cli(command, capture, "--format", format).stdout for format in formats}
    outputs["filtered"] = cli("decode", capture, "--type", "502,507,514,521").stdout
    cli("decode", capture, "-o", tmp_path / "m.parquet")
    tables = [messages_dataframe(capture), sessions_dataframe(capture), pd.read_parquet(tmp_path / "m.parquet")]
    tables += [findings_dataframe(results[0]), tests_dataframe(results[0])]
    outputs["tables"] = "".join(table.to_csv() for table in tables)
    outputs["extract"] = cli("extract", capture, "-o", "-").stdout_bytes.decode("latin-1")
    assert [name for name, text in outputs.items() if KEY[:4] in text or not text] == []
    assert KEY[:4] in cli("decode", capture, "--type", "502,507,521", "--show-credentials").stdout


def test_only_the_key_is_masked(cli, tmp_path):
    capture = captured(refused(f"no key {KEY} for ABC"), tmp_path)
    assert "no key <masked> for ABC" in audit(capture).findings[0].message
    assert "Reason = no key <masked> for ABC\n" in cli("decode", capture).stdout


@pytest.mark.parametrize(
    "reason",
    ["AccessKeyID is empty", "InvalidAccessKeyID: NotAuthenticated", f"{KEY[:6]}", "UUID 17724600000040000000"],
)
def test_other_words_are_left_alone(reason, tmp_path):
    assert messages_dataframe(captured(refused(reason), tmp_path))["Reason"].dropna().tolist() == [reason]

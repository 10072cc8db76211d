"""The trading week, the markets, missing UUIDs, and what findings say about CME's codes."""

from datetime import datetime

import pytest

from ilinkcert.api import InputError, audit, certify
from ilinkcert.api.files import load_instruments, load_profile
from ilinkcert.protocol import codes
from ilinkcert.protocol.week import week_of
from ilinkcert.rules.families.remedies import advice_for
from samples.script import Script
from samples.session import BACKUP
from samples.wire import EXCHANGE, SECOND
from tests.cases.rules import exchange_numbers
from tests.cases.rules.moves import DAY, joined_late, lost, move_to_backup, refuse, trade_on_ebs, trading, working
from tests.helpers.support import write


@pytest.mark.parametrize(
    "turn",
    ["2026-03-07 08:00Z", "2026-03-14 07:00Z", "2026-10-31 07:00Z", "2026-11-07 08:00Z"],
)
def test_the_week_turns_at_two_in_chicago_on_either_side_of_daylight_saving(turn):
    at = int(datetime.fromisoformat(turn).timestamp()) * SECOND
    assert week_of(at - 6 * DAY * SECOND) == week_of(at - 1) == week_of(at) - 1 == week_of(at + 6 * DAY * SECOND) - 1


@pytest.mark.parametrize("profile", [None, 'market = "ebs"', 'suite = "cgw"', 'suite = "cgw"\nMarket = "EBS"'])
def test_ebs_traffic_draws_no_finding(profile, tmp_path):
    trade_on_ebs(script := Script()).logoff()
    capture, path = script.write(tmp_path / "run.pcap"), profile and write(tmp_path / "profile.toml", profile)
    assert audit(capture, profile=path).findings == []
    assert certify(capture, suite="cgw", profile=path).findings == []


@pytest.mark.parametrize(
    ("text", "message"),
    [('market = "fx"', "line 1.*futures, brokertec, ebs"), ('[interview]\nmarket = "ebs"', "line 2.*at the top")],
)
def test_a_slip_in_the_market_is_named(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load_profile(write(tmp_path / "profile.toml", text))


@pytest.mark.parametrize(
    "text",
    [
        "48=1|167=OOF|9779=Y|462=6\n48=2|167=OOF|9779=Y|555=2|462=13\n",
        "SecurityID,SecurityType,UserDefinedInstrument,462\n1,OOF,Y,6\n2,MLEG,Y,13\n",
    ],
)
def test_a_user_defined_instrument_is_a_spread_only_with_legs(text, tmp_path):
    found = load_instruments(write(tmp_path / "instruments", text))
    assert [(each.kind, each.product) for each in found.values()] == [("outright", "government"), ("uds", "financing")]


def test_a_party_list_request_with_neither_is_127_and_with_both_128():
    assert "neither" in codes.BUSINESS_REJECTS[127].words
    assert "both" in codes.BUSINESS_REJECTS[128].words


def test_a_request_under_the_wrong_uuid_is_told_which_one_has_the_gap(tmp_path):
    script = Script()
    client, previous = exchange_numbers.fills_between_uuids(script)
    client.request(4, 2)
    (finding,) = audit(script.write(tmp_path / "run.pcap")).findings
    assert finding.expected.startswith(f"LastUUID {previous}, since 4 to 5")


def test_a_refusal_that_blames_nobody_is_no_finding_once_the_session_logs_on(tmp_path):
    script = Script()
    client = script.session()
    refuse(client, client.negotiate(), 1)
    client.disconnect(EXCHANGE)
    script.wait(3600)
    client.logon()
    assert audit(script.write(tmp_path / "run.pcap")).findings == []


def a_day_later(client):
    client.logoff()
    client.script.wait(DAY)
    client.logon()
    working(client)


def judged(script, folder):
    result = audit(script.write(folder / "run.pcap"))
    return result.verdict, result.findings, "connection-missing" in [note.kind for note in result.notes]


@pytest.mark.parametrize("start", [trading, joined_late])
@pytest.mark.parametrize("comes_back", ["logon", "rebind"])
def test_a_uuid_that_the_capture_never_saw_shows_a_missing_day(start, comes_back, tmp_path):
    client = start(script := Script())
    order = working(client, TimeInForce=1)
    client.logoff()
    with lost(script):
        client.logon()
        client.filled(order)
        client.logoff()
    script.wait(DAY)
    getattr(client, comes_back)()
    working(client, ClOrdID=order["ClOrdID"])
    assert judged(script, tmp_path) == ("incomplete", [], True)


def test_a_uuid_from_before_the_capture_does_not(tmp_path):
    with lost(script := Script()):
        (client := trading(script)).logoff()
    client.logon()
    a_day_later(client)
    assert judged(script, tmp_path) == ("pass", [], False)


def test_nor_does_one_that_was_negotiated_on_the_backup(tmp_path):
    client = trading(script := Script())
    primary = client.gateway
    move_to_backup(client)
    client.logon()
    working(client)
    client.logoff()
    assert client.gateway == BACKUP
    client.connect(primary)
    client.logon()
    assert judged(script, tmp_path) == ("pass", [], False)


def first_fix(script, folder):
    (finding,) = audit(script.write(folder / "run.pcap")).findings
    return finding.fix


@pytest.mark.parametrize(("code", "named"), [(0, "--keys"), (11, "KeepAliveInterval"), (10, "port")])
def test_the_advice_for_a_refused_logon_fits_its_code(code, named, tmp_path):
    client = (script := Script()).session()
    refuse(client, client.negotiate(), code)
    fix = first_fix(script, tmp_path)
    assert named in fix
    assert ("--keys" in fix) == (code == 0)


def test_a_terminate_has_other_advice_than_a_reject_with_the_same_number(tmp_path):
    client = (script := Script()).session()
    client.negotiate()
    client.terminated(ErrorCodes=10)
    assert "NextSeqNo" in first_fix(script, tmp_path)


@pytest.mark.parametrize(
    ("kind", "table"),
    [
        ("negotiation-reject", codes.LOGON_REJECTS),
        ("terminate", codes.TERMINATES),
        ("business-reject", codes.BUSINESS_REJECTS),
        ("order-reject", codes.ORDER_REJECTS),
    ],
)
def test_every_code_that_gives_a_finding_has_its_advice(kind, table):
    blaming = [code for code, (_, cause) in table.items() if cause in (codes.Cause.CLIENT, codes.Cause.UNCLEAR)]
    assert [code for code in blaming if not advice_for(kind, code)] == []

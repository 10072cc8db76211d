"""Profiles, keys, instruments and test definitions, as people type and save them."""

import gzip
import pickle

import pytest

from ilinkcert.api import InputError, audit, certify, read_messages
from ilinkcert.api.files import load_instruments, load_keys, load_own_tests, load_profile
from ilinkcert.rules.instruments import Instrument
from samples.script import Script
from samples.session import KEYS
from tests.helpers.support import ROOT, SAMPLES, errors, outcome, write, write_keys

SAVED_AS = {
    "a byte order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "bare UTF-16": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank rows": lambda text: ("\n\n" + text.replace("\n", "\n\n")).encode(),
}
saved_as = pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
SECRET = next(iter(KEYS.values()))


def refusal(load, path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(InputError) as caught:
        load(path)
    assert str(caught.value).startswith(f"{path}: ")
    return str(caught.value).removeprefix(f"{path}: ")


@saved_as
def test_a_profile_reads_however_it_is_saved(save, tmp_path):
    path = tmp_path / "profile.toml"
    path.write_bytes(save('Suite = "CGW"\n[Interview]\nOrder-Entry-Modes = "ATS"\nreplace = "Yes"\n'))
    profile = load_profile(path)
    assert (profile.suite, profile.interview) == ("cgw", {"order_entry_modes": ("ats",), "replace": True})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[interview]\n\nmass_qoute = true", "line 3: unknown question 'mass_qoute'; did you mean 'mass_quote'?"),
        ("[intervew]", "line 1: unknown key 'intervew'; did you mean 'interview'?"),
        ("order_entry = true", "line 1: order_entry belongs under the line [interview]"),
        ("[interview]\nbilateral = true", "line 2: the interview of the suite cgw does not ask bilateral"),
        ("[interview]\norder_entry_modes = ['auto']", "line 2: order_entry_modes takes manual, ats, semi-automated"),
        ("[interview]\nreplace = 1", "line 2: replace takes true or false"),
        ("[interview]\nreplace = True", "line 2: not valid TOML: put text in quotes; true and false are"),
        ("[interview]\nreplace = true\nReplace = false", "line 2: 'Replace' is given twice"),
        ("; a comment", "line 1: not valid TOML: a comment begins with #"),
        ("My profile\nsuite = 'cgw'", "line 1: not valid TOML: each line is"),
        ("[waivers]\nuuid-reuse = 'x'", "line 2: unknown rule or test 'uuid-reuse'; did you mean 'uuid-reused'?"),
        ("[waivers]\nuuid-reused = ''", "line 2: the waiver of uuid-reused needs a reason"),
        ("[timers]\ntolerance_ms = nan", "line 2: tolerance_ms takes numbers from 0 to 60000"),
        ("[r_cross]\nequity_seconds = [30, 5]", "line 2: equity_seconds takes the shortest and the longest"),
        ("[segments]\na = ['10.0.0.300']", "line 2: '10.0.0.300' in the segment a is not an IP address"),
        ("[segments]\na = ['10.0.0.1']\nb = ['10.0.0.1']", "line 3: 10.0.0.1 is listed twice"),
        ("interview = 3", "line 1: interview must be a table"),
        ("a = " + "[" * 5000, "line 1: nested more than the limit of 16 deep"),
        ("#" * 300_000, "larger than the limit of 256 KiB"),
        (b"# caf\xe9\n", "line 1: not valid UTF-8 text"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_profile_gets_its_line_and_cause(text, message, tmp_path):
    assert refusal(load_profile, tmp_path / "profile.toml", text).startswith(message)


@saved_as
def test_keys_read_however_they_are_saved(save, tmp_path):
    path = tmp_path / "keys.toml"
    path.write_bytes(save(f'[Keys]\n{next(iter(KEYS)).lower()} = " {SECRET}= "\n'))
    result = audit(SAMPLES / "passing.pcap", keys=path)
    assert (result.findings, result.notes) == ([], [])


@pytest.mark.parametrize(
    "text",
    [f"[keys]\nID = {SECRET}", f'[keys]\nID = "{SECRET}!"', f'ID = "{SECRET}"', f"[keys]\n{SECRET}", f'["{SECRET}"]'],
)
def test_a_bad_key_file_is_refused_without_quoting_it(text, tmp_path):
    assert SECRET[:10] not in refusal(load_keys, tmp_path / "keys.toml", text)


def test_keys_cannot_be_sent_or_printed(tmp_path):
    keys = load_keys(write_keys(tmp_path / "keys.toml"))
    assert repr(keys) == "<2 keys>"
    with pytest.raises(TypeError):
        pickle.dumps(keys)


def test_a_logon_with_a_key_that_the_file_lacks_is_noted(tmp_path):
    result = audit(SAMPLES / "passing.pcap", keys=write_keys(tmp_path / "keys.toml", {"OTHER": SECRET}))
    assert (errors(result), [(note.kind, note.count) for note in result.notes]) == ([], [("unknown-key", 2)])


INSTRUMENTS = {
    1: Instrument("ES", "outright", "equity"),
    2: Instrument("ZN", "spread", "interest-rate"),
    3: Instrument("OZ", "uds", "interest-rate"),
}
CSV = "SecurityID,SecurityGroup,Kind,Product\n1,ES,outright,equity\n2,ZN,spread,interest-rate\n3,OZ,uds,interest-rate\n"
SECDEF = (
    "35=d|462=5|1151=ES|48=1|167=FUT|9779=N|\n"
    "35=d|462=14|1151=ZN|48=2|167=FUT|9779=N|555=2|602=1|602=9|1148=77|\n"
    "35=d|462=14|1151=OZ|48=3|167=MLEG|9779=Y|555=2|\n"
).replace("|", "\x01")
INSTRUMENT_FILES = {
    **{name: save(CSV) for name, save in SAVED_AS.items()},
    "semicolons": CSV.replace(",", ";").encode(),
    "tabs and quotes": CSV.replace(",", "\t").replace("ES", '"ES"').encode(),
    "a title and empty cells": f"Our instruments,,,\n,,,\n{CSV},,,\n".encode(),
    "other letter cases": CSV.replace("SecurityID", "security id")
    .replace("outright,equity", "Outright,EQUITY")
    .encode(),
    "a note with a line break": CSV.replace("Product", "Product,Note").replace("equity", 'equity,"a\nb"').encode(),
    "secdef": SECDEF.encode(),
    "secdef with bars": SECDEF.replace("\x01", "|").encode(),
    "secdef in gzip": gzip.compress(SECDEF.encode()),
}


@pytest.mark.parametrize("content", INSTRUMENT_FILES.values(), ids=INSTRUMENT_FILES)
def test_instruments_read_however_they_are_saved(content, tmp_path):
    (tmp_path / "instruments").write_bytes(content)
    assert load_instruments(tmp_path / "instruments") == INSTRUMENTS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CSV + "1.0E+3,ES,outright,equity", "line 5: SecurityID must be a whole number"),
        (CSV + "4,ES,outrigth,equity", "line 5: the kind 'outrigth' is none of"),
        (CSV + "1,ZN,outright,equity", "line 5: SecurityID 1 is listed before with other values"),
        (CSV + "4,E,S,outright,equity", "line 5: 5 values under 4 headings"),
        ("SecurityID,Name\n1,x", "line 1: the header needs"),
        ("a,b\n1,2", "neither secdef.dat"),
        ("", "neither secdef.dat"),
        (SECDEF + "35=d\x011151=ES\x01", "line 4: SecurityID must be a whole number"),
        (gzip.compress(SECDEF.encode())[:-12], "Compressed file ended"),
        (gzip.compress(b"x" * (4 << 20)), "line 1: longer than the limit"),
    ],
    ids=range(10),
)
def test_a_bad_instrument_file_gets_its_line_and_cause(content, message, tmp_path):
    assert refusal(load_instruments, tmp_path / "instruments", content).startswith(message)


def test_the_definition_in_the_docs_judges_a_capture(tmp_path):
    example = (ROOT / "docs" / "own-tests.md").read_text().split("```yaml\n")[1].split("```")[0]
    write(tmp_path / "reduce-then-cancel.yaml", example)
    for quantity, verdict in ((6, "pass"), (12, "not_exercised")):
        script = Script()
        client = script.session()
        client.logon()
        order = client.order(OrderQty=10)
        client.acked(order)
        client.replaced(order, client.replace(order, OrderQty=quantity))
        client.cancel(order)
        client.cancelled(order)
        result = certify(script.write(tmp_path / "run.pcap"), tests_dir=tmp_path)
        assert outcome(result, "own/reduce-then-cancel").verdict == verdict


STEP = "title: T\nsteps:\n  - text: t\n    "


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (STEP + "send: new-ordr", "line 4: send does not take 'new-ordr'; did you mean 'new-order'?"),
        (STEP + "send: order-ack", "line 4: send does not take 'order-ack'"),
        (STEP + "send: cancel\n    where: {OrderId: 1}", "line 5: cancel has no field or fact 'OrderId'; did you mean"),
        (STEP + "send: new-order\n    where: {OrdType: 9}", "line 5: OrdType takes 1 (MarketwithProtection)"),
        (STEP + "send: new-order\n    where: {OrderQty: {over: 1}}", "line 5: unknown key 'over'"),
        (STEP + "send: new-order\n    where: {OrderQty: many}", "line 5: OrderQty takes numbers"),
        (STEP + "send: new-order\n    where: {Price: $first.Price}", "line 5: no earlier step has the id 'first'"),
        (STEP + "send: new-order\n    count: 1000000000", "line 5: a test needs from 1 to the limit of 100"),
        (STEP + "send: establish\n    shows: AccessKeyID", "line 5: AccessKeyID is a credential"),
        (STEP + "send: cancel\n    when: {replce: true}", "line 5: unknown question 'replce'; did you mean 'replace'?"),
        (STEP + "event: gap\n    where: {quotes: 1}", "line 5: gap has no field or fact 'quotes'"),
        (STEP + "sned: cancel", "line 4: unknown key 'sned'; did you mean 'send'?"),
        (STEP + "use: nothing", "line 4: there is no shared step 'nothing'"),
        (STEP + "id: x", "line 3: a step needs exactly one of"),
        (STEP + "send: cancel\nrules: [uuid-reuse]", "line 5: there is no rule or family 'uuid-reuse'"),
        (STEP + "send: cancel\ntrigger: 2", "line 5: trigger must be the number of a step"),
        (STEP + "send: cancel\nformat_version: 2", "line 5: this release reads format_version 1 only"),
        (
            "title: T\nsteps:\n" + "  - {text: t, one_of: [{send: cancel}, {send: replace}]}\n" * 9,
            "line 9: the alternat",
        ),
        ("title: &a T\nsteps: [*a, *a]", "line 1: anchors, aliases and tags are not allowed"),
        ("title: !!python/object/apply:os.getcwd []", "line 1: anchors, aliases and tags are not allowed"),
        ("title: " + "[" * 30 + "]" * 30, "line 1: nested more than the limit of 24 deep"),
        ("title: " + "[" * 50_000, "line 1: "),
        ("title: a\ntitle: b", "line 2: a key must be text, and appear once"),
        ("title: 'open", "line 1: not valid YAML"),
        ("- a", "line 1: expected one YAML mapping"),
        ("title: T", "line 1: a definition needs a title, and from 1 to 100 steps"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_definition_gets_its_line_and_cause(text, message, tmp_path):
    assert refusal(lambda path: load_own_tests(path.parent), tmp_path / "mine.yaml", text).startswith(message)


def test_a_schema_that_reshapes_a_template_is_decoded_with_a_note_and_not_judged(tmp_path):
    schema = write(
        tmp_path / "schema.xml",
        '<messageSchema id="8" version="9"><message id="500" name="Hello"><field name="UUID" id="1" type="char"/>'
        "</message></messageSchema>",
    )
    result = audit(SAMPLES / "failing.pcap", schema=schema)
    assert "unusual-template" in [note.kind for note in result.notes]
    assert "uuid-reused" not in errors(result)
    assert next(read_messages(SAMPLES / "failing.pcap", schema=schema)).name == "Hello"


def load_own_test(path):
    return load_own_tests(path.parent)


@pytest.mark.parametrize(
    ("load", "text", "cause"),
    [
        (load_profile, "[interview]\nreplace =\u00a0true", "Line 2 has a no-break space (U+00A0) at column 10"),
        (load_profile, "\u200b[interview]", "Line 1 has a zero width space (U+200B) at column 1"),
        (load_keys, f'[keys]\nID\u00a0= "{SECRET}"', "Line 2 has a no-break space"),
        (load_keys, f'[keys]\nID = "\u200b{SECRET}"', "Line 2 has a zero width space"),
        (load_own_test, "title: T\nsteps:\n\t- {use: cancel}", "Line 3 has a tab in its indentation"),
        (load_own_test, "title: T\nsteps:\n\u00a0\u00a0- {use: cancel}", "Line 3 has a no-break space"),
        (load_own_test, "title:\u00a0T\nsteps:\n- {use: cancel}", "Line 1 has a no-break space"),
    ],
)
def test_a_refusal_names_a_character_that_cannot_be_seen(load, text, cause, tmp_path):
    message = refusal(load, tmp_path / "typed.yaml", text)
    assert cause in message
    assert SECRET[:10] not in message
    assert "put text in quotes" not in message

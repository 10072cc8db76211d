import shutil
import struct
import subprocess
from random import Random

import pytest
from scapy.layers.inet import TCP
from scapy.layers.l2 import Ether
from scapy.utils import RawPcapReader

from ilinkcert.api import InputError, audit, certify, extract, orders_dataframe, read_messages
from samples.scenarios import BOTH, collect
from samples.script import Script
from samples.session import SERVICE_GATEWAY
from samples.wire import CLIENT, EXCHANGE
from tests.cases.rules import Case
from tests.helpers import forms, traffic
from tests.helpers.support import ENGINES, SAMPLES, errors, needs_shared, outcome, write, write_keys

PASSING, FAILING = SAMPLES / "passing.pcap", SAMPLES / "failing.pcap"
SIGNATURE, KEY = bytes(range(0xD0, 0xF0)), b"zqkjzqkjzqkjzqkjzqkj"
CREDENTIALS = {"HMACSignature": SIGNATURE, "AccessKeyID": KEY}
LOGONS = ("negotiate", "establish")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.pcap"


@pytest.fixture
def saved(tmp_path):
    def save(data, name="in.pcap"):
        (tmp_path / name).write_bytes(data if isinstance(data, bytes) else forms.pcap(forms.records(data)))
        return tmp_path / name

    return save


def seen(captures, **options):
    """The messages, without their credentials."""
    return [
        (each.time_ns, each.link.label, each.direction, each.name, each.error, each.raw[64 * (each.kind in LOGONS) :])
        for each in read_messages(captures, **options)
    ]


def found(path):
    return [(finding.rule, finding.severity, finding.actual) for finding in audit(path).findings]


def packets(path):
    with RawPcapReader(str(path)) as reader:
        return [(meta.sec * 10**9 + meta.usec, frame) for frame, meta in reader]


def leaks(path):
    """Whether any two neighbouring bytes of a credential are in the payloads."""
    pairs = [secret[at : at + 2] for secret in (SIGNATURE, KEY) for at in range(len(secret) - 1)]
    return any(pair in frame[54:] for _, frame in packets(path) for pair in pairs)


def log_on(client):
    client.negotiate(**CREDENTIALS)
    client.negotiated()
    client.establish(**CREDENTIALS)
    client.established()
    return client


def trading(script, orders=2, **session):
    client = log_on(script.session(**session))
    for _ in range(orders):
        client.acked(client.order())
    client.logoff()
    return script


def test_a_session_is_kept_whole_and_nothing_else(saved, out, cli):
    script = trading(trading(Script()), name="XYZ")
    own = len(script.packets) // 2
    script.session().transmit(CLIENT, b"GET / HTTP/1.1\r\n\r\n")
    source = saved(script.packets)
    result = cli("extract", source, "--session", "XYZ", "-o", out)
    assert (result.exit_code, result.stdout, "10 messages of 1 connection" in " ".join(result.stderr.split())) == (
        0,
        "",
        True,
    )
    assert seen(out) == seen(source, session="XYZ")
    assert [time for time, _ in packets(out)] == [packet.time_ns for packet in script.packets[own : 2 * own]]
    assert (audit(out).findings, audit(out).notes, leaks(out)) == ([], [], False)
    assert extract(source, out).packets == 2 * own


def test_ports_that_another_session_reuses(saved, out):
    script = trading(trading(trading(Script()), name="XYZ"))
    source = saved(traffic.renumbered(traffic.on_one_port(script.packets), 1000))
    for name in ("ABC", "XYZ"):
        extract(source, out, session=name)
        assert (seen(out), leaks(out)) == (seen(source, session=name), False)


@pytest.mark.parametrize("seed", range(8))
def test_a_time_range_has_its_messages_and_its_logon_and_blames_nobody(seed, saved, out):
    random, script = Random(seed), Script()
    client = log_on(script.session())
    for _ in range(6):
        orders = [client.frame(514, {"SeqNum": client.next_seq + n, "ClOrdID": f"A{n}"})[0] for n in range(3)]
        client.next_seq += 3
        client.transmit(CLIENT, b"".join(orders), size=random.randrange(50, 300))
        client.exchange_sequence()
    client.logoff()
    wire = traffic.renumbered(script.packets, 2**32 - random.randrange(1500))
    source = saved(traffic.reordered(traffic.duplicated(wire, random), random, reach=seed % 4))
    since, until = sorted(random.sample([message.time_ns for message in read_messages(source)], 2))
    written = extract(source, out, since=since, until=until)
    logon = [each for each in seen(source)[:4] if each[0] < since]
    assert seen(out) == logon + seen(source, since=since, until=until)
    assert written.messages == len(seen(out))
    assert {message.session for message in read_messages(out)} == {"ABC/123@192.0.2.10"}
    assert ("capture-gap" in {note.kind for note in audit(out).notes}) == bool(written.remarks)
    assert {rule for rule, *_ in found(out)} <= {rule for rule, *_ in found(source)}
    assert not leaks(out)


@pytest.mark.parametrize("format", BOTH)
def test_an_order_comes_with_its_party_details_and_logon_and_no_other_order(format, saved, out, cli):
    script = Script(format)
    service, client = log_on(script.session(gateway=SERVICE_GATEWAY)), log_on(script.session())
    for party_id in (7001, 7002):
        service.party_defined(service.define_party(PartyDetailsListReqID=party_id, Memo=f"MEMO{party_id}"))
    client.acked(client.order(ClOrdID="THEIRS1"))
    order = client.order(ClOrdID="MINE")
    client.acked(order)
    client.filled(client.order(ClOrdID="THEIRS2"))
    client.idle(100)
    client.filled(order)
    client.logoff()
    source = saved(script.packets)
    assert "Wrote order MINE" in cli("extract", source, "--order", "MINE", "-o", out).stderr
    business = [each for each in seen(out) if int(each[3][-3:]) > 513]
    assert business == seen(source, order="MINE")
    events = orders_dataframe(out, notes=[])
    assert list(events.event) == ["new-order", "order-ack", "fill"]
    assert set(zip(events.session, events.account, strict=True)) == {("ABC/123@192.0.2.10", "ACCOUNT1")}
    assert not any(text in out.read_bytes() for text in (b"THEIRS", b"MEMO7002"))
    assert not found(out) and not leaks(out)
    refused = cli("extract", source, "--order", "NONE", "-o", out.with_name("none.pcap"))
    assert (refused.exit_code, out.with_name("none.pcap").exists()) == (2, False)
    assert "no order has the id NONE" in refused.stderr


FORMS = {
    "pcapng": forms.pcapng,
    "compressed": lambda records: forms.COMPRESSORS["zstd"](forms.pcap(records)),
    "fragments": lambda records: forms.pcap(forms.fragmented(records, reversed, size=24)),
    "IPv6 fragments": lambda records: forms.pcap(forms.fragmented(records, version=6)),
} | {
    name: lambda records, name=name: forms.pcap(forms.wrapped(records, forms.WRAPS[name][1]), forms.WRAPS[name][0])
    for name in ("QinQ", "ERSPAN III", "VXLAN", "IPv6", "SLL2", "Metamako trailer")
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_plain_packets_with_valid_checksums(form, saved, out):
    source = saved(FORMS[form](forms.records(trading(Script(start_ns=1_772_460_000_123_456_789), 1).packets)))
    extract(source, out)
    assert seen(out) == seen(source)
    assert next(read_messages(out)).raw[12:64] == bytes(32) + b"X" * 20
    for _, frame in packets(out)[2:5]:
        packet = Ether(frame)
        packet[TCP].chksum = None
        if packet.payload.version == 4:
            packet.payload.chksum = None
        assert bytes(packet) == frame


def test_several_files_and_standard_streams(saved, out, cli):
    halves = [saved(half, f"{n}.pcap") for n, half in enumerate(traffic.directions(trading(Script()).packets))]
    extract(halves, out)
    assert seen(out) == seen(halves)
    piped = cli("extract", halves[0], "-", "-o", "-", input=halves[1].read_bytes())
    assert piped.stdout_bytes == out.read_bytes()
    extract(FAILING, out, finding="uuid-reused")
    piped = cli("extract", "-", "--finding", "uuid-reused", "-o", "-", input=FAILING.read_bytes())
    assert piped.stdout_bytes == out.read_bytes()


@pytest.mark.parametrize("beats", [3000, 11_000])
def test_a_segment_longer_than_ip_allows(beats, saved, out):
    script = Script()
    client = log_on(script.session())
    client.transmit(EXCHANGE, client.frame(506, {"UUID": client.uuid, "NextSeqNo": 1})[0] * beats, size=10**6)
    *usual, last = script.packets
    head = forms.frame_of(last._replace(payload=b""))
    source = saved(forms.pcap([*forms.records(usual), (last.time_ns, head[:16] + bytes(2) + head[18:] + last.payload)]))
    assert extract(source, out).messages == len(seen(out)) == 4 + beats


@pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")
def test_tshark_reads_it(out):
    extract(PASSING, out)
    checks = ["-o", "tcp.check_checksum:TRUE", "-o", "ip.check_checksum:TRUE"]
    fields = ["-Tfields", "-eframe.time_epoch", "-eip.checksum.status", "-etcp.checksum.status", "-etcp.analysis.flags"]
    run = subprocess.run(["tshark", "-r", out, *checks, *fields], capture_output=True, text=True, check=True)
    good = [[f"{time // 10**9}.{time % 10**9:09d}", "1", "1"] for time, _ in packets(PASSING)]
    assert [line.split() for line in run.stdout.splitlines()] == good


def test_credentials_are_kept_on_request(saved, out, cli):
    source = saved(trading(Script()).packets)
    result = cli("extract", source, "--keep-credentials", "-o", out)
    assert [each.raw for each in read_messages(out)] == [each.raw for each in read_messages(source)]
    assert (leaks(out), "holds the credentials" in " ".join(result.stderr.split())) == (True, True)


@pytest.mark.parametrize("seed", range(4))
def test_credentials_are_blanked_in_pieces_and_copies(seed, saved, out):
    random, wire = Random(seed), trading(Script()).packets
    resent = traffic.delayed(traffic.resegmented(wire, [31, 50]), 300_000_000)
    source = saved(traffic.reordered(traffic.duplicated(traffic.resegmented(wire, [7]), random), random, 3) + resent)
    extract(source, out)
    assert (leaks(source), leaks(out), seen(out), found(out)) == (True, False, seen(source), found(source))
    assert audit(out).notes == []


def test_what_is_left_of_a_logon_with_a_hole_is_blanked(saved, out):
    wire = traffic.resegmented(trading(Script()).packets, [20])
    pieces = [index for index, packet in enumerate(wire) if packet.payload and packet.target[1] == 9000][:16]
    for source in [*(wire[:lost] + wire[lost + 1 :] for lost in pieces), wire[pieces[1] :], wire[: pieces[8]]]:
        source = saved(source)
        extract(source, out)
        assert (leaks(source), leaks(out), seen(out), found(out)) == (True, False, seen(source), found(source))


@pytest.mark.parametrize("snap", [104, 160])
def test_a_logon_cut_by_the_snap_length_is_blanked(snap, saved, out):
    records = forms.records(trading(Script()).packets)
    source = saved(forms.pcap([(time, frame[:snap], len(frame)) for time, frame in records]))
    extract(source, out)
    assert (leaks(source), leaks(out), seen(out), found(out)) == (True, False, seen(source), found(source))
    assert [note.kind for note in audit(out).notes] == [note.kind for note in audit(source).notes]


def header(frame, length=None, block=76, template=500):
    return struct.pack("<6H", length or len(frame), 0xCAFE, block, template, 8, 9) + frame[12:]


MALFORMED = {
    "no length of Credentials": lambda frame: header(frame[:-2]),
    "cut inside the key": lambda frame: header(frame[:55]),
    "length too short": lambda frame: header(frame, length=20),
    "length too long": lambda frame: header(frame, length=120) + frame,
    "block too short": lambda frame: header(frame, block=10),
    "big-endian framing header": lambda frame: struct.pack(">HH", 90, 0xCAFE) + frame[4:],
    "no framing header": lambda frame: frame[4:],
    "no headers": lambda frame: frame[12:],
    "constants on the wire": lambda frame: header(frame[:12] + b"IDEMPOTENTCME-1-SHA-256" + frame[12:], block=99),
    "shifted": lambda frame: header(frame[:12] + b"CME-1-SHA-256" + frame[12:]),
    "unknown template": lambda frame: header(frame, template=50),
    "the exchange's template": lambda frame: header(frame, template=501),
    "a heartbeat's template": lambda frame: header(frame, template=506),
    "swallowed by a heartbeat": lambda frame: header(bytes(26), length=60, block=14, template=506) + frame,
    "key in Credentials": lambda frame: header(frame[:-2] + b"\x14\0" + KEY),
    "key after the end": lambda frame: header(frame + KEY),
}


@pytest.mark.parametrize("fault", MALFORMED)
def test_a_malformed_logon_is_blanked_and_stays_as_malformed(fault, saved, out):
    script = Script()
    client = script.session()
    fields = CREDENTIALS | {"UUID": 1, "RequestTimestamp": script.now, "Session": "ABC", "Firm": "123"}
    client.transmit(CLIENT, MALFORMED[fault](client.frame(500, fields)[0]))
    client.terminated(ErrorCodes=19, Reason="Cannot decode")
    source = saved(script.packets)
    extract(source, out)
    assert not leaks(out)
    assert [each[:4] for each in seen(out)] == [each[:4] for each in seen(source)]
    before, after = ({finding[:2] for finding in found(path)} for path in (source, out))
    assert "frame-malformed" not in dict(before ^ after)
    assert "text-invalid" not in dict(after - before)


def test_a_refusal_that_quotes_the_key(saved, out):
    client = Script().session()
    client.negotiate(**CREDENTIALS)
    client.receive(502, Reason=b"Unknown key " + KEY)
    extract(saved(client.script.packets), out)
    assert [each["Reason"] for each in read_messages(out)] == [None, "Unknown key " + "X" * 20]


@pytest.mark.parametrize("key", ["", "SECRET\x07KEY"])
def test_a_faulty_key_stays_faulty(key, saved, out):
    client = Script().session()
    client.negotiate(AccessKeyID=key)
    source = saved(client.script.packets)
    extract(source, out)
    assert (errors(audit(out)), found(out), b"SECRET" in out.read_bytes()) == (["text-invalid"], found(source), False)


def test_a_finding_comes_with_the_connection_it_cites_and_no_more(saved, out, cli):
    script = Script()
    client, bystander = log_on(script.session()), log_on(script.session(name="XYZ"))
    client.logoff()
    again = client.negotiate(UUID=client.uuid)
    bystander.order()
    client.negotiated()
    source = saved(script.packets)
    assert cli("extract", source, "--finding", "uuid-reused", "-o", out).exit_code == 0
    assert found(out) == found(source) != []
    assert seen(out) == seen(source, session="ABC", until=script.packets[again.frame - 1].time_ns)


def test_a_finding_of_several_sessions_is_taken_from_one(saved, out):
    script = Script()
    for name in ("ABC", "XYZ"):
        log_on(script.session(name=name)).order(ManualOrderIndicator=7)
    source, rule = saved(script.packets), "manual-indicator-invalid"
    assert "XYZ/123" in extract(source, out, finding=rule).remarks[0]
    assert seen(out) == seen(source, session="ABC")
    assert extract(source, out, finding=rule, session="XYZ").remarks == []
    assert seen(out) == seen(source, session="XYZ")


@pytest.mark.parametrize(
    "case",
    {case.rule: case for case in collect("tests.cases.rules", Case) if case.trips and "rate" not in case.rule}.values(),
    ids=lambda case: case.rule,
)
def test_a_finding_is_found_again(case, saved, out, tmp_path):
    script = Script()
    case.play(script)
    options = {"profile": case.profile and write(tmp_path / "profile.toml", case.profile)}
    options["keys"] = write_keys(tmp_path / "keys.toml") if case.keys else None
    written = extract(saved(script.packets), out, finding=case.rule, keep_credentials=case.keys, **options)
    assert (written.reproduced, case.rule in {each.rule for each in audit(out, **options).findings}) == (True, True)


@pytest.mark.parametrize(
    ("package", "verdict", "id"),
    [
        ("samples.scenarios", "pass", "cgw/reset-uuid"),
        ("samples.scenarios", "pass", "cgw/key-rotation"),
        ("samples.scenarios", "pass", "cgw/failover-rebind"),
        ("tests.cases.wrong", "fail", "cgw/keepalive-lapse"),
    ],
)
def test_an_attempt_gets_its_verdict_again(package, verdict, id, saved, out, cli):
    script = next(each for each in collect(package) if id in each.tests and each.verdict == verdict).script()
    source = saved(trading(script, name="ZZZ").packets)
    result = cli("extract", source, "--attempt" if verdict == "pass" else "--test", id, "-o", out)
    assert (result.exit_code, f"({verdict})" in result.stderr) == (0, True)
    assert outcome(certify(out), id).verdict == verdict
    assert (b"ZZZ" in out.read_bytes(), b"SAMPLEACCESS" in out.read_bytes()) == (False, False)


@needs_shared
@pytest.mark.parametrize("name", ["artio-v9-badkey", "artio-v9-split-segments", "kaspar-v8-party-replace-stop"])
def test_an_engines_capture_is_judged_the_same(name, out):
    source = ENGINES / f"{name}.pcap"
    extract(source, out)
    assert (seen(out), found(out)) == (seen(source), found(source))
    assert {each["AccessKeyID"] for each in read_messages(out, types=LOGONS)} == {"X" * 20}


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--finding", "uuid-resued"], "did you mean 'uuid-reused'?"),
        (["--finding", "enum-invalid"], "no finding of enum-invalid; the capture has gap-not-recovered"),
        (["--finding", "signature-invalid"], "--keep-credentials"),
        (["--attempt", "cgw/reset-uid"], "did you mean 'cgw/reset-uuid'?"),
        (["--attempt", "cgw/gap-over-2500"], "no attempt at cgw/gap-over-2500"),
        (["--attempt", "cgw/reset-uuid", "--finding", "uuid-reused"], "only one"),
        (["--session", "XYZ"], "the capture has ABC/123"),
    ],
)
def test_a_refusal_leaves_the_output_as_it_was(options, complaint, out, cli):
    write(out, "earlier")
    result = cli("extract", FAILING, *options, "--force", "-o", out)
    assert (result.exit_code, complaint in result.stderr) == (2, True), result.stderr
    assert (out.read_text(), list(out.parent.iterdir())) == ("earlier", [out])


def test_an_input_is_never_overwritten(saved, out):
    source = saved(PASSING.read_bytes())
    out.symlink_to(source)
    for captures, output in ((source, source), (source, out), (source.parent, source)):
        with pytest.raises(InputError, match="one of the inputs"):
            extract(captures, output)
    assert source.read_bytes() == PASSING.read_bytes()


def test_a_time_that_pcap_cannot_hold(saved, out):
    source = saved(forms.pcapng(forms.records(trading(Script(start_ns=2**32 * 10**9)).packets)))
    with pytest.raises(InputError, match="frame 1: pcap holds only the years 1970 to 2106"):
        extract(source, out)
    assert list(out.parent.iterdir()) == [source]

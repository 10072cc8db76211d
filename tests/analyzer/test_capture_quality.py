"""What is wrong with a capture is said in a note, with the right exit status, and never held against the client."""

import gzip
import json
import re
import struct
import tarfile
from functools import partial
from io import BytesIO
from random import Random

import pytest

from ilinkcert.analyzer.capture.layers import MAX_HEADERS
from ilinkcert.analyzer.notes import NOTE_KINDS
from ilinkcert.api import InputError, audit, certify, read_messages
from samples.scenarios import collect
from samples.script import Script
from samples.wire import CLIENT, EXCHANGE, Connection
from tests.cases.rules import Case
from tests.helpers import forms, traffic
from tests.helpers.forms import COMPRESSORS, pcap, records
from tests.helpers.support import ROOT, errors

from .test_capture_forms import MESSAGES, PACKETS, RECORDS, scripted, seen

PASS, UNUSABLE, INCOMPLETE = 0, 2, 3
ORDER, ACKNOWLEDGEMENT = 7, 8
"""Positions in PACKETS."""
WHOLE, WHOLE_NG, NOON = pcap(RECORDS), forms.pcapng(RECORDS), RECORDS[-1][0]
NOISE = [(NOON, forms.udp(14310, Random(number).randbytes(1400))) for number in range(300)]


def without(index):
    return pcap(RECORDS[:index] + RECORDS[index + 1 :])


def snapped(size):
    return pcap((time_ns, frame[:size], len(frame)) for time_ns, frame in RECORDS)


def after_the_session(*frames):
    return pcap(RECORDS + [(NOON, frame) for frame in frames])


def with_a_copy(frame):
    return pcap([*RECORDS[: ORDER + 1], (RECORDS[ORDER][0], frame), *RECORDS[ORDER + 1 :]])


def record_header(captured, length):
    return struct.pack("<IIII", NOON // forms.SECOND, 0, captured, length)


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 0xFF]) + data[at + 1 :]


def heartbeats_only():
    client = Script().session()
    client.logon()
    start = len(client.script.packets)
    client.idle(60)
    return pcap(records(client.script.packets[start:]))


def conversation(*payloads):
    script = Script()
    connection = Connection(script, ("198.51.100.7", 40000), ("192.0.2.10", 9000))
    for turn, payload in enumerate(payloads):
        connection.send(turn % 2, payload)
    return pcap(records(script.packets))


def tarred(data):
    member, archive = tarfile.TarInfo("a.pcap"), BytesIO()
    member.size = len(data)
    with tarfile.open(fileobj=archive, mode="w:gz") as tar:
        tar.addfile(member, BytesIO(data))
    return archive.getvalue()


_PIECES = list(forms.fragments(RECORDS[ORDER][1], 1))
_PACKET_BLOCK = forms.Interface().packet(*RECORDS[-1])
NOTES = {
    "a lost order": ([without(ORDER)], "capture-gap", "that the client sent", INCOMPLETE),
    "a lost answer": ([without(ACKNOWLEDGEMENT)], "capture-gap", "that the exchange sent", INCOMPLETE),
    "a lost file": ([pcap(RECORDS[:6]), pcap(RECORDS[9:])], "capture-gap", "lacks bytes", INCOMPLETE),
    "a snap length": ([snapped(200)], "snap-length", "cut short", INCOMPLETE),
    "only the client": ([pcap(records(traffic.directions(PACKETS)[0]))], "one-direction", "exchange", INCOMPLETE),
    "only the exchange": ([pcap(records(traffic.directions(PACKETS)[1]))], "one-direction", "client", INCOMPLETE),
    "a simple packet": ([WHOLE_NG + forms.simple_packet(NOISE[0][1])], "no-timestamps", "without a time", INCOMPLETE),
    "radio": ([WHOLE, pcap(NOISE[:1], link=127)], "unsupported-link", "link type 127", INCOMPLETE),
    "a link type by name": ([WHOLE, pcap(NOISE[:1], link=239)], "unsupported-link", "239 (NFLOG)", INCOMPLETE),
    "ATM in ERF": ([forms.erf(RECORDS) + forms.erf(NOISE[:1], kind=3)], "unsupported-link", "of type 3", INCOMPLETE),
    "cut ERF": ([forms.erf(RECORDS)[:-10]], "cut-off-file", f"inside frame {len(RECORDS)}", PASS),
    "damaged ERF": ([forms.erf(RECORDS) + bytes(64)], "unreadable-file", "no ERF record", INCOMPLETE),
    "altered copies": ([with_a_copy(flipped(RECORDS[ORDER][1], 90))], "conflicting-bytes", "differ", PASS),
    "a tagged copy": ([with_a_copy(forms.inserted("8100 0064", RECORDS[ORDER][1]))], "several-vlans", "VLANs", PASS),
    "a cut record": ([WHOLE[:-10]], "cut-off-file", f"inside frame {len(RECORDS)}", PASS),
    "a cut record header": ([WHOLE + bytes(5)], "cut-off-file", f"inside frame {len(RECORDS) + 1}", PASS),
    "a cut file header": ([WHOLE, WHOLE[:10]], "cut-off-file", "inside its header", PASS),
    "a cut block": ([WHOLE_NG[:-10]], "cut-off-file", "inside a block", PASS),
    "a cut message": ([pcap(records(traffic.resegmented(PACKETS[:8], [99])[:-1]))], "cut-off-message", "client", PASS),
    "no logon": ([pcap(RECORDS[ORDER:12])], "mid-stream-start", "Start the capture before", PASS),
    "heartbeats alone": ([heartbeats_only()], "direction-guessed", "which side", PASS),
    "empty records": ([after_the_session(b"", b"")], "unreadable-packet", "(2 times)", PASS),
    "a runt": ([after_the_session(bytes(9))], "unreadable-packet", "inside their headers", PASS),
    "bad IP": ([after_the_session(flipped(RECORDS[0][1], 14))], "unreadable-packet", "malformed", PASS),
    "bad TCP": ([after_the_session(flipped(RECORDS[0][1], 46))], "unreadable-packet", "impossible length", PASS),
    "a lone fragment": ([after_the_session(_PIECES[1])], "unreadable-packet", "other pieces", PASS),
    "a cut fragment": ([after_the_session(_PIECES[0][:-9])], "unreadable-packet", "cut short", PASS),
    "an empty file": ([WHOLE, b""], "skipped-file", "empty", PASS),
    "text named .pcap": ([WHOLE, b"<html>"], "unreadable-file", "not a pcap", INCOMPLETE),
    "a tail of zeros": ([WHOLE + bytes(4096)], "unreadable-file", "only zeros", INCOMPLETE),
    "a damaged length": ([WHOLE + record_header(70_000, 60) + WHOLE], "unreadable-file", "claims 70000", INCOMPLETE),
    "a damaged block length": (
        [WHOLE_NG + flipped(_PACKET_BLOCK, 6) + WHOLE_NG],
        "unreadable-file",
        "far more than its packet",
        INCOMPLETE,
    ),
    "two block lengths": ([flipped(WHOLE_NG, len(WHOLE_NG) - 4)], "unreadable-file", "lengths differ", INCOMPLETE),
    "a short block": ([WHOLE_NG + forms.block(6, bytes(4))], "unreadable-file", "too short", INCOMPLETE),
    "no such interface": ([WHOLE_NG + flipped(_PACKET_BLOCK, 8)], "unreadable-file", "not declared", INCOMPLETE),
    "an impossible time": ([WHOLE_NG + flipped(_PACKET_BLOCK, 15)], "unreadable-file", "impossible", INCOMPLETE),
    "no byte order": ([WHOLE_NG + flipped(forms.section(), 8)], "unreadable-file", "byte order", INCOMPLETE),
    "too many headers": (
        [after_the_session(forms.inserted("8100 0001" * MAX_HEADERS, RECORDS[0][1]))],
        "unreadable-packet",
        f"more than {MAX_HEADERS} nested",
        PASS,
    ),
    "too many extension headers": (
        [after_the_session(forms.ipv6(60, bytes.fromhex("3c00 0104 00000000") * (MAX_HEADERS + 1)))],
        "unreadable-packet",
        f"more than {MAX_HEADERS} nested",
        PASS,
    ),
}
for _name, _pack in COMPRESSORS.items():
    _long = _pack(pcap(RECORDS + NOISE))
    NOTES |= {
        f"cut {_name}": ([_long[:-100_000]], "cut-off-file", "ends early", PASS),
        f"{_name} without its last byte": ([_long[:-1]], "cut-off-file", "ends early", PASS),
        f"{_name} cut in its first block": ([WHOLE, _long[:14]], "cut-off-file", "ends early", PASS),
        f"{_name} around a cut file": ([_pack(WHOLE[:-10])], "cut-off-file", "inside frame", PASS),
        f"{_name} with a damaged frame": ([_long + flipped(_long, 2)], "unreadable-file", "damaged", INCOMPLETE),
    }


@pytest.mark.parametrize("case", NOTES)
def test_each_flaw_gives_its_note_and_exit_status(case, save, cli):
    files, kind, words, status = NOTES[case]
    result = cli("audit", save(*files), "--format", "json")
    report = json.loads(result.stdout)
    assert {note["kind"] for note in report["notes"]} == {kind}
    assert any(words in note["message"] for note in report["notes"])
    assert (result.exit_code, report["verdict"]) == (status, "pass" if status == PASS else "incomplete")


NOTHING_TO_JUDGE = {
    "iLink 2": (conversation(b"8=FIX.4.2\x019=5\x0135=A\x0110=000\x01"), "iLink 2 is a text protocol"),
    "TLS": (conversation(b"\x16\x03\x01\x10\x00" + bytes(4096)), "TLS cannot be read"),
    "market data": (pcap(NOISE), "UDP packets: 300"),
    "HTTP": (conversation(b"GET / HTTP/1.1\r\n\r\n", b"HTTP/1.1 200 OK\r\n\r\n"), "other TCP: 1"),
    "ARP": (pcap([(NOON, forms.ethernet(0x0806, bytes(46)))]), "Not IP packets: 1"),
    "headers only": (snapped(70), "tcpdump -s 0"),
    "radio": (pcap(NOISE, link=127), "link type 127"),
    "no packets": (pcap([]), "in 0 packets"),
    "an empty file": (b"", "it is empty"),
    "text": (b"Monday's capture", "not a pcap or pcapng"),
    "cut xz": (b"\xfd7zXZ\0\0\0\0", "ends early (xz)"),
    "packed twice": (COMPRESSORS["gzip"](COMPRESSORS["xz"](WHOLE)), "compressed twice"),
    "a UDP port": (pcap(NOISE), "(port 14310)"),
    "an EtherType": (pcap([(NOON, forms.ethernet(0x88E5, bytes(99)))]), "EtherType 0x88e5 MACsec"),
    "IPsec": (pcap([(NOON, forms.ipv4(50, bytes(99)))]), "An encrypted link or tunnel cannot be read"),
    "PowerShell's redirect": (WHOLE.decode("cp437").encode("utf-16"), "UTF-16"),
    "a redirect to UTF-8": (WHOLE.decode(errors="replace").encode("utf-8-sig"), "recoded as UTF-8"),
    "tcpdump's text": (b"09:00:00.000173 IP 10.0.0.5.40001 > 10.0.0.9.9000: Flags [S], length 0\n" * 300, "tcpdump -w"),
    "tcpdump's verbose text": (b"09:00:00.000173 IP (tos 0x0, ttl 64, id 0, proto TCP (6))\n", "tcpdump -w"),
    "tcpdump's messages first": (b"tcpdump: listening on eth0, link-type EN10MB\n" + WHOLE, "2>&1"),
    "tshark's text": ("    1   0.000000 10.0.0.5 → 10.0.0.9 TCP 60 40001 → 9000 [SYN]\n".encode(), "tshark -w"),
    "snoop": (b"snoop\0\0\0\0\0\0\2\0\0\0\4", "editcap"),
    "tar": (tarred(WHOLE), "tar archive"),
    "cut zstd": (COMPRESSORS["zstd"](WHOLE)[:-50], "ends early"),
}


@pytest.mark.parametrize("case", NOTHING_TO_JUDGE)
def test_a_capture_without_ilink_3_says_what_it_holds(case, save, cli):
    data, words = NOTHING_TO_JUDGE[case]
    result = cli("audit", save(data))
    assert (result.exit_code, result.stdout) == (UNUSABLE, "")
    assert words in result.stderr


UNREAD = {
    "UDP port 4711": partial(forms.vxlan, port=4711),
    "EtherType 0x8909 (Cisco metadata)": partial(forms.inserted, "8909 0101 0001 0002"),
    "IP protocol 97 (EtherIP)": lambda frame: forms.ipv4(97, b"\x30\0" + frame),
}


@pytest.mark.parametrize("cause", UNREAD)
def test_ilink_3_in_an_unknown_wrapping_is_not_called_absent(cause, save):
    with pytest.raises(InputError, match="no iLink 3 message could be read") as refusal:
        audit(save(pcap(forms.wrapped(RECORDS, UNREAD[cause]))))
    assert f"iLink 3 inside {cause}" in str(refusal.value)
    (size,) = re.findall(r"editcap -L -C (\d+) -T rawip", str(refusal.value))
    assert (
        seen(save(pcap(forms.wrapped(RECORDS, lambda frame: UNREAD[cause](frame)[int(size) :]), forms.RAW_IP)))
        == MESSAGES
    )


@pytest.mark.parametrize("cause", UNREAD)
@pytest.mark.parametrize(
    "unread", [lambda each: each.source[1] == 9000, lambda each: each is PACKETS[ORDER]], ids=["replies", "one"]
)
def test_packets_that_could_not_be_read_are_not_called_absent(unread, cause, save):
    frames = [(each.time_ns, (UNREAD[cause] if unread(each) else bytes)(forms.frame_of(each))) for each in PACKETS]
    result = audit(save(pcap(frames)))
    words = " ".join(note.message for note in result.notes)
    assert (result.verdict, errors(result), cause in words) == ("incomplete", [], True)
    assert not re.search("capture (lacks|has no)", words)


def test_an_icmp_error_that_quotes_a_message_hides_nothing(save):
    assert audit(save(after_the_session(forms.ipv4(1, b"\3\4" + bytes(6) + RECORDS[ORDER][1][14:])))).notes == []


def test_the_manual_knows_every_note():
    blinding, harmless = (ROOT / "docs/captures.md").read_text(encoding="utf-8").split("These leave the verdict alone")
    listed = {
        kind: part is blinding
        for part in (blinding, harmless)
        for kind in re.findall(r"^\| `([a-z-]+)` \|", part, re.M)
    }
    assert listed == {name: kind.blinds for name, kind in NOTE_KINDS.items()}
    assert all(kind.what for kind in NOTE_KINDS.values())


@pytest.mark.parametrize("data", [WHOLE, WHOLE_NG], ids=["pcap", "pcapng"])
def test_a_file_cut_anywhere_keeps_its_whole_packets(data, save):
    for end in range(data.index(RECORDS[4][1]), len(data), 211):
        messages = seen(save(data[:end]))
        assert messages == MESSAGES[: len(messages)]
        assert len(messages) >= len(scripted(each for each in PACKETS if forms.frame_of(each) in data[: end - 24]))


@pytest.mark.parametrize("lost", [slice(0, 1), slice(0, 30), slice(5, 20), slice(-1, None)], ids=str)
def test_judging_resumes_at_the_first_frame_after_a_hole(lost, save):
    script = Script()
    client = script.session()
    client.logon()
    order = client.order()
    client.acked(order)
    client.order(ManualOrderIndicator=7)
    pieces = traffic.resegmented([script.packets[ORDER]], [1])
    del pieces[lost]
    path = save(pcap(records([*script.packets[:ORDER], *pieces, *script.packets[ORDER + 1 :]])))
    assert seen(path) == scripted(script.packets[:ORDER] + script.packets[ORDER + 1 :])
    result = audit(path)
    assert (errors(result), [note.kind for note in result.notes]) == (["manual-indicator-invalid"], ["capture-gap"])


def test_a_hole_is_reported_in_its_turn_when_packets_are_out_of_order(save):
    """The lost EstablishmentAck must come after the Establish, or the order would seem not to have waited for it."""
    _, _, _, _, _, establish, _, order, answer = PACKETS[:9]
    result = audit(save(pcap(records([*PACKETS[:3], answer, order, establish]))))
    assert (result.verdict, result.messages) == ("incomplete", 3)


def test_the_loss_of_a_streams_opening_is_a_gap(save):
    notes = audit(save(pcap(RECORDS[:1] + RECORDS[5:]))).notes
    assert [note.detail.split()[-2] for note in notes] == ["client", "exchange"]


def test_a_lost_syn_and_a_late_syn_ack_still_place_the_clients_start(save):
    _, syn_ack, _, negotiate, response, *rest = PACKETS
    tail = traffic.resegmented([negotiate], [50])[1]
    result = audit(save(pcap(records([response, syn_ack, tail, *rest]))))
    assert (errors(result), [note.kind for note in result.notes]) == ([], ["capture-gap"])


@pytest.mark.parametrize("syn", [PACKETS[:1], []], ids=["with the SYN", "without"])
def test_a_stream_starts_where_the_earliest_packet_says_and_not_the_first_in_the_file(syn, save):
    """Otherwise the loss of the NegotiationResponse would go unseen."""
    negotiate, _, establish = PACKETS[3:6]
    result = audit(save(pcap(records([establish, *syn, negotiate, *PACKETS[6:]]))))
    assert (errors(result), [note.kind for note in result.notes]) == ([], ["capture-gap"])


def test_a_late_syn_does_not_hide_what_the_clients_first_bytes_acknowledge(save):
    syn, _, _, negotiate, _, establish, _, order, answer = PACKETS[:9]
    result = audit(save(pcap(records([answer, syn, negotiate, establish, order]))))
    assert (errors(result), [note.kind for note in result.notes]) == ([], ["capture-gap"])


def test_an_acknowledgement_past_the_other_sides_fin_is_another_connection(save):
    kept = [each for each in PACKETS if each.payload or ("F" in each.flags and each.source[1] == 9000)]
    messages = list(read_messages(save(pcap(records(traffic.on_one_port(kept))))))
    first_on_each_link = {message.link: message.template_id for message in reversed(messages)}
    assert (len(messages), sorted(first_on_each_link.values())) == (len(MESSAGES), [500, 503])


def test_bytes_that_can_have_answered_captured_ones_are_a_gap_even_at_the_start(save):
    establish, _, _, answer = PACKETS[5:9]
    heard = answer._replace(ack=establish.seq + len(establish.payload))
    crossed = answer._replace(ack=establish.seq)
    kinds = [{note.kind for note in audit(save(pcap(records([establish, each])))).notes} for each in (heard, crossed)]
    assert ["capture-gap" in each for each in kinds] == [True, False]


@pytest.mark.parametrize("closer", [CLIENT, EXCHANGE])
def test_a_lost_fin_is_no_gap_and_does_not_change_who_closed(closer, save):
    script = Script()
    client = script.session()
    client.logon()
    client.disconnect(closer)

    def ending(packets):
        result = audit(save(pcap(records(packets))), summaries=True)
        return result.notes, [(each.kind, each.direction) for each in result.sessions[0].timeline]

    assert ending(script.packets[:-3] + script.packets[-2:]) == ending(script.packets)


def test_a_lost_fragment_is_a_gap_and_never_a_wrong_message(save):
    pieces = forms.fragmented(RECORDS, identifications=[7] * len(RECORDS))
    pieces.remove((RECORDS[ORDER][0], list(forms.fragments(RECORDS[ORDER][1], 7))[-1]))
    assert seen(save(pcap(pieces))) == scripted(PACKETS[:ORDER] + PACKETS[ORDER + 1 :])


def test_what_a_damaged_compressed_file_unpacks_to_is_not_held_against_the_client(save):
    script = Script()
    client = script.session()
    client.logon()
    client.acked(client.order())
    client.logoff()
    stored = gzip.compress(pcap(records(script.packets)), compresslevel=0)
    path = save(stored.replace(b"TRADER1", b"TRA ER1", 1))
    for result in (audit(path), certify(path)):
        assert (result.verdict, [note.kind for note in result.notes]) == ("incomplete", ["unreadable-file"])
        assert [(each.rule, each.severity) for each in result.findings] == [("sender-id-invalid", "warning")]
        assert "fail" not in {test.verdict for test in result.tests or ()}


def test_an_error_before_the_damage_stands_if_the_compression_is_sound(save):
    script = Script()
    client = script.session()
    client.logon()
    client.order(SenderID="NO SUCH ID")
    result = audit(save(gzip.compress(pcap(records(script.packets)) + b"\xff" * 100)))
    assert (result.verdict, [note.kind for note in result.notes]) == ("fail", ["unreadable-file"])


@pytest.mark.parametrize(
    ("play", "kept"),
    [
        ("reaches_the_backup_a_moment_before_its_promotion", 4),
        ("recovers_on_the_promoted_host", 5),
        ("the_standby_announces_zero_and_then_takes_over_without_a_gap", 5),
        ("heartbeats_and_resumes_with_the_number_that_was_not_counted", 14),
    ],
)
def test_the_lost_end_of_a_connection_is_not_held_against_the_next(play, kept, save):
    script = Script()
    next(case for case in collect("tests.cases.rules", Case) if case.play.__name__ == play).play(script)
    first = traffic.connection_of(script.packets[0])
    later = [packet for packet in script.packets[kept:] if traffic.connection_of(packet) != first]
    assert errors(audit(save(pcap(records(script.packets[:kept] + later))))) == []

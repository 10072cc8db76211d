"""Reading a capture takes bounded memory, and says when it reaches a limit."""

import struct
import tracemalloc
import zlib

import pytest
import zstandard

from ilinkcert.analyzer.capture import compression, fragments, pcapng
from ilinkcert.analyzer.capture.compression import MAX_ZSTD_WINDOW
from ilinkcert.analyzer.capture.packet import MAX_RECORD_BYTES
from ilinkcert.analyzer.notes import Notes, Place
from ilinkcert.analyzer.stream import lookahead, placing, tcp
from ilinkcert.api import InputError, audit, read_messages
from samples.script import Script
from tests.helpers import forms, traffic
from tests.helpers.forms import COMPRESSORS, pcap, records
from tests.helpers.support import errors

from .test_capture_forms import MESSAGES, PACKETS, scripted, seen
from .test_capture_quality import ORDER, WHOLE, WHOLE_NG, record_header


def peak_bytes(action):
    tracemalloc.start()
    try:
        return action(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("claimed", [MAX_RECORD_BYTES - 64, MAX_RECORD_BYTES + 4, (1 << 32) - 4])
@pytest.mark.parametrize("form", ["pcap", "pcapng"])
def test_a_claimed_length_sizes_no_allocation(form, claimed, save):
    data = {"pcap": WHOLE + record_header(claimed, claimed), "pcapng": WHOLE_NG + struct.pack("<III", 5, claimed, 0)}
    path = save(data[form])
    audit(path)
    result, peak = peak_bytes(lambda: audit(path))
    (note,) = result.notes
    assert result.messages == len(MESSAGES)
    assert ("16 MiB" in note.detail) is (claimed > MAX_RECORD_BYTES)
    assert peak < MAX_RECORD_BYTES // 4


@pytest.mark.parametrize("name", COMPRESSORS)
def test_a_decompression_bomb_is_read_in_bounded_pieces(name, save):
    filler = forms.block(0x7777, bytes(1 << 20))
    bomb = {"gzip": lambda data: zlib.compress(data, 1, 31)}.get(name, COMPRESSORS[name])(filler * 100 + WHOLE_NG)
    path = save(COMPRESSORS[name](forms.section()) + bomb)
    result, peak = peak_bytes(lambda: audit(path))
    assert (result.verdict, result.messages) == ("pass", len(MESSAGES))
    assert peak < 64 << 20


@pytest.mark.parametrize("excess", [0, 1, 4])
def test_a_zstd_window_is_limited(excess, save):
    window = (MAX_ZSTD_WINDOW.bit_length() - 11 + excess) << 3
    path = save(zstandard.FRAME_HEADER + bytes([0, window]) + (len(WHOLE) << 3 | 1).to_bytes(3, "little") + WHOLE)
    if excess:
        with pytest.raises(InputError, match="window is above the limit of 128 MiB"):
            audit(path)
    else:
        assert seen(path) == MESSAGES


def test_interfaces_are_limited(save, monkeypatch):
    monkeypatch.setattr(pcapng, "MAX_INTERFACES", 3)
    assert audit(save(WHOLE_NG + forms.Interface().description * 2)).notes == []
    (note,) = audit(save(WHOLE_NG + forms.Interface().description * 3)).notes
    assert "limit of 3 interfaces" in note.detail


@pytest.mark.parametrize(
    "places",
    [
        [(number, 1, 8) for number in range(4 * fragments.MAX_DATAGRAMS)],
        [(1, offset, 8) for offset in range(1, 4 * fragments.MAX_PIECES)],
        [(1, offset, 60_000) for offset in range(1, 100)],
    ],
    ids=["datagrams", "pieces", "bytes"],
)
def test_fragments_that_never_join_are_not_hoarded(places):
    waiting = fragments.Fragments(notes := Notes())
    for identification, offset, size in places:
        assert waiting.add(identification.to_bytes(2), offset * 8, True, bytes(size), Place("a", 1, 0)) is None
        pieces = waiting.datagrams[identification.to_bytes(2)].pieces
        assert len(waiting.datagrams) <= fragments.MAX_DATAGRAMS
        assert len(pieces) <= fragments.MAX_PIECES
        assert sum(map(len, pieces.values())) <= fragments.MAX_HELD_BYTES
    assert "unreadable-packet" in notes


@pytest.mark.parametrize(("limit", "value"), [("MAX_SEGMENTS", 5), ("MAX_BYTES", 600)])
@pytest.mark.parametrize(("lateness", "notes"), [(2, []), (9, ["capture-gap"])])
def test_a_packet_later_than_the_lookahead_is_a_gap(limit, value, lateness, notes, save, monkeypatch):
    monkeypatch.setattr(lookahead, limit, value)
    packets = PACKETS.copy()
    packets.insert(ORDER + lateness, packets.pop(ORDER))
    result = audit(save(pcap(records(packets))))
    assert ([note.kind for note in result.notes], errors(result)) == (notes, [])
    assert result.messages == len(MESSAGES) - len(notes)


def test_thousands_of_packets_backwards_and_twice_lose_nothing(save):
    pieces = traffic.resegmented(PACKETS[3:14], [1])
    assert len(pieces) > lookahead.MAX_SEARCHED
    assert seen(save(pcap(records(PACKETS[:3] + pieces[::-1] * 2)))) == scripted(PACKETS[:14])


@pytest.mark.parametrize(("jump", "connections"), [(placing.MAX_HOLE, 1), (placing.MAX_HOLE + 1, 2)])
def test_a_jump_beyond_the_longest_hole_is_another_connection(jump, connections, save):
    path = save(pcap(records([*PACKETS[:ORDER], PACKETS[ORDER]._replace(seq=PACKETS[ORDER].seq + jump)])))
    messages = list(read_messages(path))
    assert (len(messages), len({message.link for message in messages})) == (5, connections)


def test_other_connections_make_room_first_and_without_a_note(save, monkeypatch):
    monkeypatch.setattr(tcp, "MAX_CONNECTIONS", 8)
    scan = [PACKETS[0]._replace(target=("192.0.2.99", port)) for port in range(100)]
    result = audit(save(pcap(records(PACKETS[:ORDER] + scan + PACKETS[ORDER:]))))
    assert (result.verdict, result.notes, result.messages) == ("pass", [], len(MESSAGES))


def test_too_many_sessions_at_once_are_noted_and_not_blamed(save, monkeypatch):
    monkeypatch.setattr(tcp, "MAX_CONNECTIONS", 8)
    script = Script()
    for number in range(12):
        script.session(name=f"S{number}").logon()
    for client in script.sessions:
        client.acked(client.order())
    result = audit(save(pcap(records(script.packets))))
    assert (result.verdict, result.messages) == ("incomplete", 12 * 6)
    assert "more than 8 connections" in next(note.detail for note in result.notes if note.kind == "limit-reached")


@pytest.mark.parametrize("ports", [list, traffic.on_one_port], ids=["new ports", "one port"])
def test_long_closed_connections_are_let_go_and_their_late_copies_still_known(ports, save, monkeypatch):
    monkeypatch.setattr(tcp, "MAX_CLOSED", 2)
    script = Script()
    client = script.session()
    client.logon()
    for _ in range(8):
        client.acked(client.order())
        client.logoff()
        client.rebind()
    client.logoff()
    packets = ports(script.packets)
    copies = [packet._replace(time_ns=script.now) for packet in script.packets[3:9] if ports is list]
    result = audit(save(pcap(records(packets + copies))))
    assert (result.verdict, result.findings, result.notes) == ("pass", [], [])
    assert result.messages == sum(bool(packet.payload) for packet in packets)


def test_an_xz_dictionary_is_limited(save, monkeypatch):
    monkeypatch.setattr(compression, "MAX_XZ_MEMORY", 100_000)
    with pytest.raises(InputError, match="dictionary is above the limit"):
        audit(save(COMPRESSORS["xz"](WHOLE)))

"""Stepping over market data, and reading TCP straight from the buffer, give what reading packet by packet gives."""

import random
from functools import partial

import pytest

from ilinkcert.analyzer.capture import express
from ilinkcert.analyzer.capture.batches import batched
from ilinkcert.analyzer.capture.layers import Layers
from ilinkcert.analyzer.capture.packet import FILE
from ilinkcert.analyzer.capture.sources import Sources, discover
from ilinkcert.analyzer.notes import Notes
from ilinkcert.api import InputError, audit
from samples.script import Script

from ..helpers import forms

DAY = 86_400 * forms.SECOND


def session_records():
    client = Script().session()
    client.logon()
    for _ in range(6):
        client.acked(client.order())
    client.logoff()
    return forms.records(client.script.packets)


SESSION = session_records()
ORDER = max((frame for _, frame in SESSION), key=len)
QUOTES = [forms.udp(port, bytes(size)) for port in (14310, 15310) for size in (0, 40, 41, len(ORDER) + 8)]
ODDITIES = {
    "a tunnel": forms.vxlan(ORDER),
    "an unknown tunnel": forms.vxlan(ORDER, port=14310),
    "sFlow": forms.vxlan(ORDER, port=6343),
    "a first fragment": forms.ipv4(forms.UDP, QUOTES[1][34:], fragment=0x2000),
    "a later fragment": forms.ipv4(forms.UDP, QUOTES[1][34:], fragment=5),
    "an impossible length": QUOTES[1][:16] + b"\0\x05" + QUOTES[1][18:],
    "a short frame": QUOTES[1][:30],
    "another protocol": forms.ipv4(2, QUOTES[1][34:]),
    "a tag": forms.inserted("8100 0064", QUOTES[1]),
    "ARP": forms.ethernet(0x0806, bytes(28)),
    "a capture": forms.udp(14310, forms.pcap(SESSION[:1])),
}
WRITERS = {
    **forms.CONTAINERS,
    "pcap in microseconds": partial(forms.pcap, tick_ns=1000),
    "pcap with long headers": partial(forms.pcap, tick_ns=1000, magic=0xA1B2CD34, extra=bytes(8)),
}


def on_a_tap(rng, others=QUOTES, records=SESSION):
    return [(time_ns, each) for time_ns, frame in records for each in (*rng.choices(others, k=19), frame)]


def seen(folder, read):
    notes = Notes()
    files, layers = discover([str(folder)], notes), Layers(notes)
    segments = [each for batch in batched(layers.found(read(Sources(files, notes)))) for each in batch]
    return (
        [(*each[:FILE], each[FILE].path, *each[FILE + 1 :]) for each in segments],
        [(file.packets, file.frames, file.sha256, file.rewinds) for file in files],
        layers.unread.contents(files),
        notes.sorted(),
    )


@pytest.fixture
def compare(tmp_path, monkeypatch):
    """Returns how many packets were stepped over."""
    monkeypatch.setattr(express, "LONG_FILE_BYTES", 0)

    def compare(*captures):
        for number, data in enumerate(captures):
            (tmp_path / f"{number}.pcap").write_bytes(data)
        read = []
        assert seen(tmp_path, lambda sources: read.extend(sources.files) or sources.records()) == seen(
            tmp_path, Sources.packets
        )
        return sum(sum(file.udp_ports.values()) for file in read)

    return compare


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("wrap", ["Ethernet", "VLAN", "SLL", "SLL and VLAN", "SLL2", "padding and FCS"])
def test_market_data_is_stepped_over_in_the_common_forms(name, wrap, compare):
    link, wrapper = forms.WRAPS[wrap]
    stepped = compare(WRITERS[name](forms.wrapped(on_a_tap(random.Random(1)), wrapper), link))
    is_common = not any(word in name for word in ("picoseconds", "binary", "obsolete"))
    assert (stepped > 18 * len(SESSION)) is is_common


@pytest.mark.parametrize("write", [forms.pcap, forms.pcapng])
@pytest.mark.parametrize("oddity", ODDITIES)
def test_what_only_resembles_market_data_is_still_read(oddity, write, compare):
    compare(write(on_a_tap(random.Random(2), [*QUOTES, ODDITIES[oddity]])))


@pytest.mark.parametrize("wrap", forms.WRAPS)
def test_tcp_in_any_wrapping_gives_the_same_segments(wrap, compare):
    link, wrapper = forms.WRAPS[wrap]
    snapped = [(time_ns, frame[:100], len(frame)) for time_ns, frame in forms.wrapped(SESSION, wrapper)]
    compare(forms.pcap(forms.wrapped(SESSION, wrapper) + snapped, link))


@pytest.mark.parametrize("write", [forms.pcap, forms.pcapng])
def test_a_payload_that_looks_like_a_record_breaks_no_run(write, compare):
    record = write([(SESSION[0][0], QUOTES[0])])[len(write([])) :]
    records = on_a_tap(random.Random(2), [*QUOTES, forms.udp(14310, bytes(2) + record + bytes(4))])
    assert compare(write(records)) > 18 * len(SESSION)


@pytest.mark.parametrize("write", [forms.pcap, forms.pcapng])
def test_files_that_overlap_merge_as_their_packets_do(write, compare):
    records = on_a_tap(random.Random(3))
    assert compare(write(records[::3]), write(records[1::3]), write([(at + DAY, each) for at, each in records]))


@pytest.mark.parametrize("write", [forms.pcap, forms.pcapng])
@pytest.mark.parametrize("later", [0, 2 * DAY])
def test_a_capture_that_is_cut_anywhere_and_has_another_appended(write, later, compare):
    records = on_a_tap(random.Random(4), QUOTES[:3], SESSION[:4])
    first, second = write(records), write([(at + later, each) for at, each in records])
    for cut in range(len(first) - 330, len(first) - 210):
        compare(first[:cut] + second)


@pytest.mark.parametrize("write", [forms.pcap, forms.pcapng])
def test_damage_anywhere_is_met_alike(write, compare):
    rng = random.Random(5)
    whole = write(on_a_tap(rng, QUOTES[:3], SESSION[:5]))
    for at in rng.sample(range(400, len(whole)), 100):
        compare(whole[:at] + bytes([rng.choice([0, 1, 6, 17, 255])]) + whole[at + 1 :])


def test_a_capture_of_market_data_alone_is_counted_by_port(tmp_path):
    frames = [forms.udp(14310, bytes(60))] * 29_000 + [forms.udp(15310, bytes(60))] * 1000
    (path := tmp_path / "tap.pcap").write_bytes(forms.pcap([(SESSION[0][0], frame) for frame in frames]))
    with pytest.raises(InputError, match=r"in 30000 packets\n  UDP packets: 30000 \(port 14310, port 15310\)"):
        audit(path)

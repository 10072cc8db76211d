"""Public sample captures, and Wireshark as a second reader."""

import csv
import gzip
import hashlib
import shutil
import struct
import subprocess
from collections import defaultdict
from itertools import islice
from random import Random

import pytest

from ilinkcert.analyzer.capture.erf import is_erf
from ilinkcert.analyzer.capture.layers import Layers
from ilinkcert.analyzer.capture.packet import FRAME, PAYLOAD, TIME
from ilinkcert.analyzer.capture.sources import Sources, discover, is_capture
from ilinkcert.analyzer.notes import Notes
from ilinkcert.analyzer.stream.lookahead import Lookahead
from ilinkcert.analyzer.stream.tcp import Reassembler
from samples.wire import Packet
from tests.helpers import forms
from tests.helpers.support import SHARED, needs_shared

FORMATS = SHARED / "captures" / "formats"
INDEX = FORMATS / "index.tsv"
ROWS = csv.DictReader(INDEX.read_text().splitlines(), delimiter="\t") if INDEX.exists() else ()
PACKET_COUNTS = {row["file"]: int(row["packets"]) for row in ROWS}
TCP_ONLY = ("-o", "tcp.desegment_tcp_streams:FALSE", "-o", "tcp.analyze_sequence_numbers:FALSE")
HELLO = Packet(1_772_460_000_123_456_789, ("198.51.100.7", 40000), ("192.0.2.10", 9000), "PA", 1, 1, b"hello")

needs_tshark = pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")


def packets(path, notes=None):
    notes = notes or Notes()
    return Sources(discover([str(path)], notes), notes).packets()


def payloads(path):
    return {each[FRAME]: each[PAYLOAD] for each in Layers(Notes()).segments(packets(path)) if each[PAYLOAD]}


def tshark(path):
    """For each frame number, the time in nanoseconds (or None) and the TCP payload."""
    fields = ("-T", "fields", "-e", "frame.number", "-e", "frame.time_epoch", "-e", "tcp.payload")
    command = ["tshark", "-n", "-r", path, *TCP_ONLY, *fields]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    rows = (line.split("\t") for line in lines)
    return {int(frame): (int(at.replace(".", "")) if at else None, bytes.fromhex(data)) for frame, at, data in rows}


@pytest.fixture(scope="module")
def dissected(tmp_path_factory):
    """tshark is slow to start, so it gets all the classic files, whose frames are just their packets, as one."""
    classic = [name for name in PACKET_COUNTS if not name.endswith(".pcapng")]
    joined = tmp_path_factory.mktemp("formats") / "joined.pcapng"
    subprocess.run(["mergecap", "-a", "-I", "none", "-w", joined, *(FORMATS / name for name in classic)], check=True)
    rows = iter(tshark(joined).values())
    found = {name: dict(enumerate(islice(rows, PACKET_COUNTS[name]), 1)) for name in classic}
    return found | {name: tshark(FORMATS / name) for name in PACKET_COUNTS if name not in found}


class Streams:
    """Every stream of a capture, reassembled."""

    def __init__(self, name):
        self.bytes, self.holes, self.connections, notes = defaultdict(bytes), [], [], Notes()
        self.opened = self.connections.append
        list(Reassembler(Lookahead(Layers(notes).segments(packets(FORMATS / name))), self, notes).run())
        self.size = sum(map(len, self.bytes.values()))

    def data(self, stream, payload, segment, at):
        self.bytes[stream] += payload

    def hole(self, stream, size, segment, snapped):
        self.holes.append(size)

    def closed(self, stream, segment):
        pass

    def dropped(self, connection):
        pass


@needs_shared
def test_the_index_lists_every_file():
    assert {path.name for path in FORMATS.iterdir()} == {*PACKET_COUNTS, INDEX.name}


@needs_shared
@pytest.mark.parametrize("name", PACKET_COUNTS)
def test_a_file_reads_whole_with_its_packet_count_and_hash(name):
    notes = Notes()
    (file,) = files = discover([str(FORMATS / name)], notes)
    assert len(list(Sources(files, notes).packets())) == file.packets == PACKET_COUNTS[name]
    assert file.sha256 == hashlib.sha256((FORMATS / name).read_bytes()).hexdigest()
    assert {note.kind for note in notes.sorted()} <= {"no-timestamps"}


@needs_shared
@needs_tshark
@pytest.mark.parametrize("name", PACKET_COUNTS)
def test_frame_numbers_times_and_payloads_are_wiresharks(name, dissected):
    theirs = dissected[name]
    assert payloads(FORMATS / name) == {frame: data for frame, (_, data) in theirs.items() if data}
    for packet in packets(FORMATS / name):
        assert theirs[packet[FRAME]][0] in (packet[TIME], None)


@needs_shared
@pytest.mark.parametrize("name", ["get_nosyn", "handshake-reorder", "http-vlan-0", "vlan-qinqinq"])
def test_variants_of_one_connection_carry_the_same_streams(name):
    plain, variant = Streams("zeek-get.pcap"), Streams(f"zeek-{name}.pcap")
    assert list(variant.bytes.values()) == list(plain.bytes.values())
    assert (variant.size, variant.holes, len(variant.connections)) == (5143, [], 1)


@needs_shared
@pytest.mark.parametrize(
    ("name", "captured", "lost"),
    [
        ("zeek-timestamp.pcap", 20_730, 1_000_000 - 20_730),
        ("zeek-iso-download.pcap.gz", 358_740, 0),
        ("tcpdump-ipv4_tcp_http_xml_tso.pcap", 1976, 0),
        ("tcpdump-bigtcp-ipv4.pcap", 80_000, 0),
        ("tcpdump-gso-ipv4.pcap", 7240, 0),
        ("tcpdump-tcp-handshake-nano.pcap", 0, 0),
    ],
)
def test_streams_have_their_known_sizes(name, captured, lost):
    streams = Streams(name)
    assert (streams.size, sum(streams.holes)) == (captured, lost)


@needs_shared
@pytest.mark.parametrize("name", ["zeek-entity_gap.pcap", "zeek-erspan.pcap", "tcpdump-bgp-role.pcapng"])
def test_lost_bytes_are_holes(name):
    assert sum(Streams(name).holes) > 0


@needs_shared
def test_a_loss_just_before_the_close_has_its_size():
    assert Streams("zeek-miss_end_data.pcap").holes == [2902]


@needs_shared
def test_data_on_a_syn_is_delivered():
    assert 86 in map(len, Streams("zeek-tcp-fast-open.pcap").bytes.values())


@needs_shared
@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("zeek-ssh.client-side-half-duplex.pcap", 20),
        ("zeek-kerberos_tso.pcapng", 11),
        ("tcpdump-resp_1_benchmark.pcap", 15),
        ("dpkt-http.pcap", 2),
        ("zeek-missing-syn.pcap", 1),
        ("zeek-django-cloud.pcapng", 1),
    ],
)
def test_connections_are_told_apart(name, count):
    assert len(Streams(name).connections) == count


@needs_shared
@needs_tshark
@pytest.mark.parametrize("name", ["zeek-ssh-dups.pcap", "zeek-pipelined-requests.pcap", "zeek-missing-syn.pcap"])
def test_streams_are_those_that_wireshark_follows(name):
    command = ["tshark", "-n", "-q", "-r", FORMATS / name, "-z", "follow,tcp,raw,0"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()[6:-1]
    sides = {bytes.fromhex("".join(line for line in lines if line.startswith("\t") is side)) for side in (True, False)}
    assert set(Streams(name).bytes.values()) == sides


@needs_tshark
def test_blocks_without_a_packet_take_frame_numbers_as_in_wireshark(tmp_path):
    interface = forms.Interface()
    event = struct.pack("<HQQIH", 0, HELLO.time_ns, 1, 26, 1)
    others = {
        4: bytes(4),
        5: bytes(12),
        9: b"__REALTIME_TIMESTAMP=1772460000000000\nMESSAGE=hello\n",
        10: struct.pack("<II", 0x544C534B, 0),
        0x204: event,
        0x216: event + bytes(4),
        0x221: event + bytes(4),
        0xBAD: struct.pack("<I", 32473) + b"data",
        0x40000BAD: struct.pack("<I", 32473) + b"data",
        0x7777: b"unknown",
    }
    packet = interface.packet(HELLO.time_ns, HELLO.ethernet())
    blocks = b"".join(forms.block(kind, body) + packet for kind, body in others.items())
    path = tmp_path / "blocks.pcapng.gz"
    path.write_bytes(gzip.compress((forms.section() + interface.description + blocks) * 2))
    assert payloads(path) == {frame: data for frame, (_, data) in tshark(path).items() if data}
    assert len(payloads(path)) == 2 * len(others)


@needs_tshark
def test_wireshark_reads_the_forms_that_these_tests_write(tmp_path):
    beyond_wireshark = ("IPv6 offload", "ERSPAN III bare IP", "VXLAN on Linux's port")
    wraps = [form for name, form in forms.WRAPS.items() if name not in beyond_wireshark]
    path = tmp_path / "forms.pcapng"
    interfaces = [forms.Interface(index, link) for index, (link, _) in enumerate(wraps)]
    blocks = [each.description for each in interfaces]
    blocks += [each.packet(HELLO.time_ns, wraps[each.index][1](HELLO.ethernet())) for each in interfaces]
    path.write_bytes(forms.section() + b"".join(blocks))
    assert list(tshark(path).values()) == [(HELLO.time_ns, HELLO.payload)] * len(wraps)


@needs_tshark
@pytest.mark.parametrize("name", [name for name in forms.ETHERNET_FILES if name.startswith("ERF")])
def test_erf_has_wiresharks_frame_numbers_and_times(name, tmp_path):
    path = tmp_path / "hello.erf"
    path.write_bytes(forms.ETHERNET_FILES[name](forms.records([HELLO] * 3)))
    theirs = {frame: each for frame, each in tshark(path).items() if each[1]}
    assert list(theirs.values()) == [(HELLO.time_ns, HELLO.payload)] * 3
    assert list(payloads(path)) == list(theirs)


def test_other_files_are_seldom_taken_for_erf():
    noise = Random(1).randbytes(70_000)
    assert sum(is_erf(memoryview(noise)[start:]) for start in range(4000)) <= 4


@pytest.mark.parametrize("packets", [1, 2, 3, 9])
def test_a_short_or_cut_erf_file_is_a_capture(packets):
    whole = forms.erf(forms.records([HELLO] * packets))
    assert is_erf(whole) and is_erf(whole[:-1]) is (packets > 1)


def test_a_parquet_table_is_never_a_capture(tmp_path):
    first = bytes.fromhex("50415231 1504153c 15404c15 02150012").ljust(0x4C15, b"\0")
    (path := tmp_path / "orders.parquet").write_bytes(first + first[:8] + b"\x02" + first[9:])
    assert not is_capture(str(path))

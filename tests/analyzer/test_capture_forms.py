"""One session gives the same messages, times and verdict in every form that a capture takes."""

import json
import os
import subprocess
import sys
from functools import partial
from itertools import cycle, repeat
from random import Random

import pytest

from ilinkcert.api import audit, read_messages
from samples.script import MONDAY_MORNING, Script
from samples.wire import CLIENT, EXCHANGE, SECOND
from tests.helpers import forms, traffic
from tests.helpers.forms import Interface, fragmented, pcap, records, wrapped

FINDINGS = [("heartbeat-late", 1)]


def play(script, host="198.51.100.7"):
    """Two connections. The one late heartbeat shows that timers are judged."""
    client = script.session(host=host)
    client.logon()
    order = client.order()
    client.acked(order)
    with client.withheld():
        client.filled(order, 2)
        client.filled(order, 3)
    client.filled(order)
    client.recover(2, 2)
    client.idle(35, silent=[CLIENT])
    client.sequence()
    client.logoff()
    client.rebind()
    client.acked(client.order())
    client.logoff()
    return script.packets


PACKETS = play(Script(start_ns=MONDAY_MORNING + 123_456_789))
RECORDS = records(PACKETS)


def scripted(packets):
    """Direction, bytes and time of each message, for packets that hold whole ones."""
    messages = []
    for packet in packets:
        data = packet.payload
        while size := int.from_bytes(data[:2], "little"):
            messages.append((packet.target[1] == 9000, data[:size], packet.time_ns))
            data = data[size:]
    return messages


MESSAGES = scripted(PACKETS)


def seen(path):
    return [(message.from_client, message.raw, message.time_ns) for message in read_messages(path)]


def judged(path):
    result = audit(path)
    findings = [(finding.rule, finding.count) for finding in result.findings if finding.rule != "message-split"]
    return result.verdict, findings, sorted({note.kind for note in result.notes})


@pytest.fixture
def check(tmp_path):
    """Writes files, or else a folder's files by name, and checks that they hold the session."""

    def run(*contents, messages=MESSAGES, notes=(), **named):
        for name, data in ({f"{number}.pcap": data for number, data in enumerate(contents)} | named).items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(data)
        assert seen(tmp_path) == messages
        assert judged(tmp_path) == ("pass", FINDINGS, list(notes))

    return run


@pytest.mark.parametrize("name", forms.CONTAINERS)
def test_containers(name, check):
    check(forms.CONTAINERS[name](RECORDS))


@pytest.mark.parametrize(
    "write",
    [
        partial(pcap, tick_ns=1000),
        partial(pcap, tick_ns=1000, order=">"),
        partial(pcap, tick_ns=1000, magic=0xA1B2CD34, extra=bytes(8)),
        partial(forms.pcapng, resolution=6),
    ],
    ids=["pcap", "big-endian", "Kuznetzov's pcap", "pcapng without a resolution"],
)
def test_microseconds(write, check):
    packets = traffic.delayed(PACKETS, -789)
    check(write(records(packets)), messages=scripted(packets))


def test_a_link_type_may_carry_the_fcs_length_in_its_top_bits(check):
    check(pcap(wrapped(RECORDS, forms.ETHERNET_WRAPS["padding and FCS"]), link=0x24000001))


@pytest.mark.parametrize("name", forms.WRAPS)
def test_links_tags_tunnels_and_trailers(name, check):
    link, wrap = forms.WRAPS[name]
    check(pcap(wrapped(RECORDS, wrap), link))


def test_each_section_and_interface_has_its_own_link_and_clock(check):
    def section(records, order, *links):
        clocks = [{"resolution": 9}, {"resolution": 0x80 + 31, "offset": 10**9}, {"resolution": 10}]
        clocks = clocks if order == "<" else clocks[::-1]
        ends = [
            Interface(index, forms.WRAPS[name][0], order=order, **clocks[index]) for index, name in enumerate(links)
        ]
        turns = zip(records, cycle(ends))
        blocks = [end.packet(time_ns, forms.WRAPS[links[end.index]][1](frame)) for (time_ns, frame), end in turns]
        return forms.section(order) + b"".join([end.description for end in ends] + blocks)

    check(section(RECORDS[:11], "<", "Ethernet", "raw IP", "SLL2") + section(RECORDS[11:], ">", "SLL", "Ethernet"))


def test_simple_packet_blocks_give_the_messages_but_no_timer(tmp_path):
    path = tmp_path / "simple.pcapng"
    path.write_bytes(forms.pcapng([]) + b"".join(forms.simple_packet(frame) for _, frame in RECORDS))
    assert [message[:2] for message in seen(path)] == [message[:2] for message in MESSAGES]
    assert judged(path) == ("incomplete", [], ["no-timestamps"])


def test_frame_numbers_count_within_each_file(tmp_path):
    (tmp_path / "a").write_bytes(pcap(RECORDS[:5]))
    (tmp_path / "b").write_bytes(forms.pcapng([]) + forms.block(0xBAD, bytes(8)) + forms.pcapng(RECORDS[5:]))
    places = [(os.path.basename(message.file), message.frame) for message in read_messages(tmp_path)]
    assert places[:4] == [("a", 4), ("a", 5), ("b", 2), ("b", 3)]


def test_an_offload_frame_may_exceed_65535_bytes(tmp_path):
    script = Script()
    client = script.session()
    client.logon()
    heartbeat = client.frame(506, {"UUID": client.uuid, "NextSeqNo": 1})[0]
    client.connection.packet(EXCHANGE, "PA", heartbeat)
    *logon, (time_ns, frame) = records(script.packets)
    path = tmp_path / "big.pcap"
    path.write_bytes(pcap([*logon, (time_ns, forms.ETHERNET_WRAPS["offload"](frame) + heartbeat * 3000)]))
    assert [raw for _, raw, _ in seen(path)[4:]] == [heartbeat] * 3001


ARRANGEMENTS = {
    "in order": list,
    "backwards": reversed,
    "shuffled": lambda pieces: Random(1).sample(pieces, len(pieces)),
    "each twice": lambda pieces: [piece for piece in pieces for _ in range(2)],
}
FRAGMENTED = {
    "IPv4": fragmented,
    "IPv6": partial(fragmented, version=6),
    "outer ERSPAN": lambda records, arrange: fragmented(wrapped(records, forms.erspan_2), arrange),
    "outer VXLAN": lambda records, arrange: fragmented(wrapped(records, forms.vxlan), arrange),
    "inner and outer": lambda records, arrange: fragmented(
        wrapped(fragmented(records, arrange), forms.erspan_2), arrange, size=48
    ),
}


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
@pytest.mark.parametrize("form", FRAGMENTED)
def test_ip_fragments(form, arrangement, check):
    check(pcap(FRAGMENTED[form](RECORDS, ARRANGEMENTS[arrangement])))


@pytest.mark.parametrize("arrangement", ["in order", "each twice"])
def test_fragments_of_datagrams_with_one_identification_are_not_mixed(arrangement, check):
    check(pcap(fragmented(RECORDS, ARRANGEMENTS[arrangement], repeat(7))))


@pytest.mark.parametrize("size", [1 << 20, 1000, 7], ids=["one frame", "several frames", "tiny frames"])
@pytest.mark.parametrize("name", forms.COMPRESSORS)
@pytest.mark.parametrize("write", [pcap, forms.pcapng])
def test_compression_is_told_by_content(write, name, size, check):
    data = write(RECORDS)
    check(plain=b"".join(forms.COMPRESSORS[name](data[at : at + size]) for at in range(0, len(data), size)))


@pytest.mark.parametrize(("last_digit", "size"), [(0, 600), (1, 0), (14, 5), (15, 300_000)])
@pytest.mark.parametrize("name", ["zstd", "lz4"])
def test_skippable_frames_may_stand_anywhere(name, last_digit, size, check):
    skippable, data = forms.skippable_frame(last_digit, size), pcap(RECORDS)
    check(skippable * 2 + b"".join(forms.COMPRESSORS[name](part) + skippable for part in (data[:999], data[999:])))


def test_xz_streams_may_be_padded(check):
    data = pcap(RECORDS)
    check(b"".join(forms.COMPRESSORS["xz"](part) + bytes(8) for part in (data[:999], data[999:])))


@pytest.mark.parametrize("pack", [bytes, forms.COMPRESSORS["xz"]], ids=["plain", "xz"])
@pytest.mark.parametrize("name", forms.ETHERNET_FILES)
def test_erf_and_appended_captures(name, pack, check):
    check(pack(forms.ETHERNET_FILES[name](RECORDS)))


@pytest.mark.parametrize("name", ["appended pcaps", "appended pcaps that differ"])
def test_frame_numbers_run_on_through_appended_captures(name, tmp_path):
    (path := tmp_path / "all.pcap").write_bytes(forms.ETHERNET_FILES[name](RECORDS))
    assert {each.frame for each in read_messages(path)} == {n for n, each in enumerate(PACKETS, 1) if each.payload}
    assert audit(path).packets == len(RECORDS)


@pytest.mark.parametrize("kept", [1, 9, 15, 16, 17, 60, 150])
def test_a_capture_may_be_appended_to_one_that_was_cut_off(kept, check):
    check(pcap(RECORDS[:8])[: len(pcap(RECORDS[:7])) + kept] + pcap(RECORDS[7:]), notes=["cut-off-file"])


@pytest.mark.parametrize("position", [3, len(RECORDS)])
def test_a_capture_inside_a_packet_is_no_appended_one(position, check):
    copied = RECORDS[position - 1][0], forms.udp(2049, pcap(RECORDS[:2]) * 2)
    check(pcap([*RECORDS[:position], copied, *RECORDS[position:]]))


def test_captures_may_be_appended_in_the_wrong_order(check):
    check(pcap(RECORDS[20:]) + pcap(RECORDS[:9]) + pcap(RECORDS[9:20]))


def test_a_capture_of_each_direction_may_be_appended(check):
    check(b"".join(pcap(records(packets)) for packets in traffic.directions(PACKETS)))


@pytest.mark.parametrize("size", [1, 7, 100])
@pytest.mark.parametrize("name", ["ERF", "appended pcaps that differ"])
def test_records_and_headers_may_span_reads(name, size, check):
    data = forms.ETHERNET_FILES[name](RECORDS)
    check(b"".join(forms.COMPRESSORS["gzip"](data[at : at + size]) for at in range(0, len(data), size)))


@pytest.mark.parametrize("pack", [bytes, *forms.COMPRESSORS.values()], ids=["plain", *forms.COMPRESSORS])
def test_standard_input(pack, cli):
    result = cli("audit", "-", "--format", "json", input=pack(forms.pcapng(RECORDS)))
    report = json.loads(result.stdout)
    assert (result.exit_code, report["capture"]["messages"], report["notes"]) == (0, len(MESSAGES), [])
    (finding,) = report["findings"]
    assert finding["evidence"][0]["time_ns"] in [time_ns for _, _, time_ns in MESSAGES]


@pytest.mark.skipif(not os.path.exists("/dev/stdin"), reason="pipes have no names here")
def test_a_pipe_by_name_is_read_once():
    program = "from ilinkcert.api import audit; print(audit('/dev/stdin').messages)"
    done = subprocess.run([sys.executable, "-c", program], input=pcap(RECORDS), capture_output=True, check=True)
    assert int(done.stdout) == len(MESSAGES)


def test_a_folder_may_hold_other_files_and_folders(check):
    others = {"notes.txt": b"Monday", "log.gz": forms.COMPRESSORS["gzip"](b"text"), "next.pcap": b""}
    parts = {"a/first": pcap(RECORDS[:9]), "b/second.dat": pcap(RECORDS[9:]), "idle.pcap": pcap([])}
    check(**others, **parts, notes=["skipped-file"])


@pytest.mark.parametrize("seed", range(3))
def test_a_ring_buffer_in_any_name_order(seed, check):
    pieces = records(traffic.resegmented(PACKETS, [50]))
    files = [pcap(pieces[at : at + 7]) for at in range(0, len(pieces), 7)]
    check(*Random(seed).sample(files, len(files)))


def test_a_file_beside_its_compressed_copy(check):
    check(pcap(RECORDS), forms.COMPRESSORS["gzip"](pcap(RECORDS)))


def test_a_file_named_twice_is_read_once(tmp_path):
    (tmp_path / "a.pcap").write_bytes(pcap(RECORDS))
    (tmp_path / "b.pcap").symlink_to("a.pcap")
    assert audit([tmp_path, tmp_path / "a.pcap"]).packets == len(RECORDS)


@pytest.mark.parametrize("skew_ms", [0, 1, -1, 7, -7, 90, -90])
def test_one_direction_per_file_with_clocks_apart(skew_ms, check):
    client, exchange = traffic.directions(PACKETS)
    late = skew_ms * 1_000_000
    messages = [(from_client, raw, at if from_client else at + late) for from_client, raw, at in MESSAGES]
    check(pcap(records(client)), pcap(records(traffic.delayed(exchange, late))), messages=messages)


@pytest.mark.parametrize("skew", [-8, -2, 2, 8])
def test_clocks_seconds_apart_lose_no_message_and_blame_nobody(skew, tmp_path):
    client, exchange = traffic.directions(PACKETS)
    (tmp_path / "out").write_bytes(pcap(records(client)))
    (tmp_path / "in").write_bytes(pcap(records(traffic.delayed(exchange, skew * SECOND))))
    assert [message[:2] for message in seen(tmp_path)] == [message[:2] for message in MESSAGES]
    assert judged(tmp_path) in [("pass", FINDINGS, ["clock-skew"]), ("pass", [], ["clock-skew"])]


@pytest.mark.parametrize("skew_ms", [-2000, -300, 300, 2000])
def test_clocks_apart_do_not_hide_a_missed_heartbeat(skew_ms, tmp_path):
    script = Script()
    session = script.session()
    session.logon()
    session.idle(75, silent=(CLIENT,))
    session.sequence()
    session.logoff()
    client, exchange = traffic.directions(script.packets)
    (tmp_path / "out").write_bytes(pcap(records(client)))
    (tmp_path / "in").write_bytes(pcap(records(traffic.delayed(exchange, skew_ms * 1_000_000))))
    assert [finding.rule for finding in audit(tmp_path).findings if finding.counts_against] == ["heartbeat-missed"]


@pytest.mark.parametrize("delay_ns", [0, 5000, 2_500_000, 60_000_000])
@pytest.mark.parametrize("ports", [list, traffic.on_one_port], ids=["new ports", "one port"])
def test_mirror_copies_are_delivered_once_with_the_first_time(ports, delay_ns, check):
    def routed(frame):
        return forms.MACS + frame[12:22] + b"\x3f" + frame[23:]

    packets = ports(PACKETS)
    check(pcap(records(packets)), pcap(wrapped(records(traffic.delayed(packets, delay_ns)), routed)))


@pytest.mark.parametrize("step", [0, 1, 300, -300, 1 << 22, -1 << 22, 1 << 31])
@pytest.mark.parametrize("closed", [True, False], ids=["closed", "close not captured"])
def test_port_reuse_with_any_initial_number(closed, step, check):
    packets = traffic.renumbered(PACKETS, lambda flow: 5000 + step * (max(flow[0][1], flow[1][1]) - 40_000))
    check(pcap(records(each for each in traffic.on_one_port(packets) if closed or "F" not in each.flags)))


@pytest.mark.parametrize("first", [0, -1, -2, -50, -91, -400, (1 << 31) - 200])
@pytest.mark.parametrize("reach", [0, 6], ids=["in order", "reordered"])
def test_sequence_numbers_wrap_around(reach, first, check):
    packets = traffic.resegmented(traffic.renumbered(PACKETS, first), [40])
    check(pcap(records(traffic.reordered(packets, Random(first), reach))))


def test_a_syn_ack_before_its_syn(check):
    check(pcap([RECORDS[1], RECORDS[0], *RECORDS[2:]]))


@pytest.mark.parametrize("lost", [[0], [1], [2], [1, 2], [0, 2]], ids=str)
def test_part_of_the_handshake_is_enough(lost, check):
    check(pcap(record for index, record in enumerate(RECORDS) if index not in lost))


@pytest.mark.parametrize("swapped", [False, True], ids=["in order", "SYN-ACK first"])
def test_data_on_the_syn(swapped, check):
    syn, syn_ack, _, negotiate, *rest = PACKETS
    opening = [syn._replace(payload=negotiate.payload), syn_ack._replace(ack=syn_ack.ack + len(negotiate.payload))]
    check(pcap(records(opening[:: -1 if swapped else 1] + rest)), messages=scripted(opening + rest))


@pytest.mark.parametrize("payload", [b"", b"\0", b"\xfe"])
def test_tcp_keep_alives(payload, check):
    probed = [[each, traffic.keep_alive(each, payload)] if each.payload else [each] for each in PACKETS]
    check(pcap(records(packet for group in probed for packet in group)))


@pytest.mark.parametrize("payload", [b"", b"\0", b"\xfe"])
def test_a_keep_alive_as_the_first_packet_is_no_loss(payload, tmp_path):
    path = tmp_path / "probe.pcap"
    path.write_bytes(pcap(records([traffic.keep_alive(PACKETS[6], payload), *PACKETS[7:]])))
    assert seen(path) == scripted(PACKETS[7:])
    assert judged(path)[0] == "pass"


@pytest.mark.parametrize("cut", [1, 3, 11, 12, 60])
def test_a_start_in_mid_frame(cut, tmp_path):
    order, path = PACKETS[7], tmp_path / "late.pcap"
    path.write_bytes(pcap(records([order._replace(seq=order.seq + cut, payload=order.payload[cut:]), *PACKETS[8:]])))
    assert seen(path) == scripted(PACKETS[8:])
    assert judged(path)[0] == "pass"


@pytest.mark.parametrize("flags", ["R", "RA"])
def test_a_reset_in_place_of_a_fin_and_its_payload_is_no_data(flags, check):
    reset = [each._replace(flags=flags, payload=b"why") if "F" in each.flags else each for each in PACKETS]
    check(pcap(records(reset)))


def test_a_reset_far_outside_the_window_is_ignored(check):
    stray = PACKETS[7]._replace(flags="R", seq=PACKETS[7].seq + (1 << 28), payload=b"")
    check(pcap(records([*PACKETS[:8], stray, *PACKETS[8:]])))


def test_a_retransmission_may_join_old_and_new_bytes(check):
    pieces = traffic.resegmented(PACKETS[:8], [60])
    check(pcap(records([*pieces[:-1], *PACKETS[7:]])))


def test_a_retransmitted_syn_is_the_same_connection(check):
    check(pcap(records([*traffic.delayed(PACKETS[:1], -3 * SECOND), *PACKETS])))


@pytest.mark.parametrize("ack", [0, 1])
def test_generated_captures_with_no_handshake_and_no_real_acknowledgements(ack, tmp_path):
    packets = traffic.renumbered([each for each in PACKETS if each.payload], 1 << 30)
    path = tmp_path / "generated.pcap"
    path.write_bytes(pcap(records(each._replace(ack=ack) for each in packets)))
    assert seen(path) == MESSAGES
    assert judged(path)[::2] == ("pass", [])


@pytest.mark.parametrize("reach", [3, 512])
def test_connections_written_out_of_time_order_are_sorted(reach, tmp_path, monkeypatch):
    monkeypatch.setattr("ilinkcert.analyzer.capture.batches.SIZE", reach)
    script = Script()
    clients = [script.session(name=name) for name in ("ABC", "XYZ")]
    for client in clients:
        client.logon()
    start = len(script.packets)
    for client in clients * 20:
        client.order()
    orders = script.packets[start:]
    script.packets[start:] = [each for at in range(0, len(orders), 4) for each in reversed(orders[at : at + 4])]
    times = [each.time_ns for each in read_messages(script.write(tmp_path / "late.pcap")) if each.kind == "new-order"]
    assert times == [each.time_ns for each in orders]


def test_a_clock_that_is_set_back_does_not_turn_connections_around(tmp_path):
    script = Script()
    client = script.session()
    client.logon()
    client.logoff()
    script.wait(-3600)
    client.logon(UUID=client.uuid + 1)
    assert "uuid-not-increasing" not in [each.rule for each in audit(script.write(tmp_path / "run.pcap")).findings]

"""NAT and wrong clocks hide no fault of the client's, and add none."""

from itertools import chain
from random import Random

import pytest

from ilinkcert.analyzer.capture import batches, clocks
from ilinkcert.analyzer.capture.packet import FLOW
from ilinkcert.analyzer.capture.sources import Sources, discover
from ilinkcert.analyzer.notes import Notes
from ilinkcert.analyzer.pipeline import Segmenter
from ilinkcert.api import audit, extract, read_messages
from samples.script import MONDAY_MORNING, Script
from samples.wire import CLIENT
from tests.helpers import forms, traffic
from tests.helpers.capture_faults import (
    CLOCK_FAULTS,
    EXCHANGE,
    NATS,
    STEADY_CLOCKS,
    TAI,
    UNSTEADY_CLOCKS,
    a_file_each,
    clock_faults,
    cooked,
    masqueraded,
    on_another_port,
    restamped,
    side_of,
    translated,
)
from tests.helpers.capture_sweep import FORMS, blame_under, changes_in
from tests.helpers.forms import SECOND, pcap, records
from tests.helpers.sources import CORRECT, lives
from tests.helpers.support import errors

from .test_capture_forms import FINDINGS, MESSAGES, PACKETS, RECORDS, judged, scripted, seen

STEADY = clock_faults(STEADY_CLOCKS)
ROUND_TRIP_NS = 2_000_000


@pytest.fixture
def save(tmp_path):
    def run(files):
        (folder := tmp_path / "captures").mkdir()
        for number, data in enumerate(files):
            (folder / f"{number}.pcap").write_bytes(data)
        return folder

    return run


@pytest.fixture(params=[512, 5, 1], ids="batches of {}".format)
def any_batches(request, monkeypatch):
    monkeypatch.setattr(batches, "SIZE", request.param)


def connections(path):
    return {message.link.label for message in read_messages(path)}


def assert_nearly_as_scripted(path, messages=MESSAGES, within_ns=ROUND_TRIP_NS):
    found = seen(path)
    assert [each[:2] for each in found] == [each[:2] for each in messages]
    assert max(abs(ours[2] - theirs[2]) for ours, theirs in zip(found, messages, strict=True)) <= within_ns


@pytest.mark.parametrize("nat", NATS)
def test_nat_copies_are_one_connection_under_each_ends_own_address(nat, any_batches, save):
    path = save(NATS[nat](PACKETS))
    assert (seen(path), judged(path)) == (MESSAGES, ("pass", FINDINGS, ["nat-copies"]))
    assert connections(path) == {f"198.51.100.7:{port} to 192.0.2.10:9000" for port in (40000, 40001)}


def test_a_packet_may_show_on_a_bridge_and_behind_two_nats(save):
    packets = translated(PACKETS, masqueraded)
    outer = translated(PACKETS, on_another_port, hop_ns=40_000)
    assert seen(save(cooked(traffic.by_time(packets + PACKETS + outer)))) == MESSAGES


@pytest.mark.parametrize("seed", range(10))
def test_what_one_copy_lacks_is_taken_from_the_other(seed, save):
    copies, random = translated(PACKETS, masqueraded, on_another_port), Random(seed)
    pairs = zip(copies[::2], copies[1::2], strict=True)
    path = save(cooked([each for pair in pairs for each in random.choice((pair, pair, pair[:1], pair[1:]))]))
    assert_nearly_as_scripted(path)
    assert judged(path) == ("pass", FINDINGS, ["nat-copies"])


def test_nat_copies_may_be_segmented_apart_and_begin_in_mid_stream(save):
    copies = translated(PACKETS[7:], masqueraded)
    path = save(cooked(traffic.by_time(copies[::2] + traffic.resegmented(copies[1::2], [60]))))
    assert seen(path) == scripted(PACKETS[7:])


def test_the_two_sides_of_a_nat_may_be_separate_files(save):
    copies = translated(PACKETS, masqueraded)
    path = save(
        [pcap(records(each for each in copies if ("198.51.100.7" in str(each)) is inside)) for inside in (True, False)]
    )
    assert seen(path) == MESSAGES
    assert audit(path, jobs=2).messages == len(MESSAGES)


def test_a_nat_may_give_one_port_to_one_connection_after_another(any_batches, save):
    path = save(cooked(translated(PACKETS, lambda end: ("100.64.0.1", 1024))))
    assert (seen(path), len(connections(path))) == (MESSAGES, 2)


@pytest.mark.parametrize("nat", [list, lambda packets: translated(packets, masqueraded)], ids=["plain", "behind NAT"])
@pytest.mark.parametrize("size", [1460, 7])
def test_connections_that_only_share_their_tcp_numbers_stay_apart(size, nat, any_batches, save):
    packets = []
    for name, host in (("ABC", "198.51.100.7"), ("XYZ", "198.51.100.8")):
        client = Script().session(name=name, host=host)
        client.logon()
        client.idle(40)
        packets += nat(traffic.resegmented(client.script.packets, [size]))
    path = save(cooked(traffic.by_time(packets)))
    assert len(connections(path)) == 2
    assert {each.session[:3] for each in read_messages(path)} == {"ABC", "XYZ"}


def test_connections_that_differ_only_in_their_logons_stay_apart(any_batches, save):
    packets = []
    for number, name in enumerate(("ABC", "XYZ")):
        client = Script().session(name=name, host=f"198.51.100.{number}")
        client.logon()
        client.idle(600)
        client.script.session(name=name.lower(), host=f"198.51.100.{number}").logon()
        client.idle(600)
        packets += client.script.packets
    assert judged(save(cooked(traffic.by_time(packets))))[2] == []


def test_copies_are_joined_although_a_pipe_goes_quiet_after_the_handshake(save):
    (file,) = discover([str(save(NATS["SNAT"](PACKETS[:12])))], notes := Notes())
    packets, segmenter = list(Sources([file], notes).packets()), Segmenter(notes)
    flows = [{each[FLOW] for each in segmenter.segments(burst)} for burst in (packets[:6], packets[6:])]
    assert list(map(len, flows)) == [4, 2]


@pytest.mark.parametrize(
    "again",
    [
        lambda packets: traffic.delayed(traffic.renumbered(packets, 77), SECOND),
        lambda packets: traffic.delayed(packets, 60 * SECOND),
    ],
    ids=["other numbers", "much later"],
)
def test_a_logon_that_is_truly_sent_twice_is_still_a_fault(again, save):
    client = Script().session()
    client.logon()
    client.logoff()
    packets = client.script.packets
    assert "uuid-reused" in errors(audit(save(cooked(packets + again(traffic.on_one_port(packets, 41_000))))))


@pytest.mark.parametrize("fault", STEADY)
def test_a_steady_clock_is_corrected_and_timers_are_judged(fault, any_batches, save):
    path = save(STEADY[fault](PACKETS))
    assert_nearly_as_scripted(path, within_ns=0 if "TAI" in fault else ROUND_TRIP_NS)
    assert judged(path) == ("pass", FINDINGS, ["clock-skew"])


def busy(seconds):
    client = Script().session()
    client.logon()
    for _ in range(seconds // 10):
        client.acked(client.order())
        client.sequence()
        client.script.wait(10)
    client.logoff()
    return client.script.packets


@pytest.mark.parametrize("parts_per_million", [-300, 300])
def test_a_clock_that_drifts_is_followed(parts_per_million, save):
    packets = busy(4000)
    stamped = restamped(packets, EXCHANGE, lambda now, start: (now - start) * (10**6 + parts_per_million) // 10**6)
    path = save([pcap(records(stamped))])
    assert_nearly_as_scripted(path, scripted(packets), 10_000_000)
    assert judged(path) == ("pass", [], ["clock-skew"])


@pytest.mark.parametrize("clock", ["TAI", "never set"])
def test_rotated_files_of_each_direction_are_corrected_however_far_apart_their_packets_are(clock, save, monkeypatch):
    for module in (batches, clocks):
        monkeypatch.setattr(module, "WIDEST", 4)
    monkeypatch.setattr(batches, "SIZE", 4)
    stamped = restamped(PACKETS, EXCHANGE, STEADY_CLOCKS[clock])
    path = save([file for part in (stamped[:12], stamped[12:]) for file in a_file_each(part, side_of(PACKETS))])
    assert_nearly_as_scripted(path)
    assert judged(path) == ("pass", FINDINGS, ["clock-skew"])


@pytest.mark.parametrize(
    "fault", ["sent stopped, as captured", "sent stopped, a file each", "both set after 5 s", "both stopped"]
)
def test_no_timer_is_judged_by_a_clock_that_cannot_be_corrected(fault, save):
    path = save(CLOCK_FAULTS[fault](PACKETS))
    assert [each[:2] for each in seen(path)] == [each[:2] for each in MESSAGES]
    verdict, findings, notes = judged(path)
    assert (verdict, findings, "clock-unusable" in notes) == ("incomplete", [], True)


@pytest.mark.parametrize("size", [512, 5])
def test_a_clock_that_steps_later_on_is_noticed(size, save, monkeypatch):
    monkeypatch.setattr(batches, "SIZE", size)
    stamped = restamped(busy(100), CLIENT, UNSTEADY_CLOCKS["TAI after 5 s"])
    verdict, findings, notes = judged(save([pcap(records(stamped))]))
    assert (verdict, findings, "clock-unusable" in notes) == ("incomplete", [], True)


def test_a_clock_that_is_set_later_on_loses_no_packet(any_batches, save):
    packets = busy(100)
    path = save(CLOCK_FAULTS["received set after 5 s, as captured"](packets))
    assert_nearly_as_scripted(path, scripted(packets))


def test_another_hosts_clock_that_was_never_set_spoils_no_timer(save):
    other = Script(start_ns=SECOND).session(name="XYZ", host="198.51.100.8")
    other.logon()
    assert judged(save([pcap(RECORDS), pcap(records(other.script.packets))])) == ("pass", FINDINGS, [])


def test_appended_captures_too_far_out_of_order_judge_no_timer(save, monkeypatch):
    monkeypatch.setattr(batches, "SIZE", 4)
    assert "clock-unusable" in judged(save([pcap(RECORDS[14:]) + pcap(RECORDS[:14])]))[2]


def test_a_retransmission_whose_original_is_lost_is_no_wrong_clock(save):
    late = PACKETS[7]._replace(time_ns=PACKETS[7].time_ns + SECOND)
    assert judged(save([pcap(records(traffic.by_time([*PACKETS[:7], late, *PACKETS[8:]])))]))[2] == []


def test_a_stale_timestamp_is_still_seen_beside_a_wrong_clock(save):
    client = Script().session()
    client.logon(RequestTimestamp=MONDAY_MORNING - 20 * SECOND)
    client.acked(client.order())
    path = save(STEADY["received 37 s behind, as captured"](client.script.packets))
    assert "timestamp-stale" in dict(judged(path)[1])


def test_a_wrong_clock_behind_nat(save):
    path = save(cooked(restamped(translated(PACKETS, masqueraded), EXCHANGE, lambda now, _: now + TAI)))
    assert (seen(path), judged(path)) == (MESSAGES, ("pass", FINDINGS, ["clock-skew", "nat-copies"]))


@pytest.mark.parametrize("start", [0, 123_456_789])
def test_nanoseconds_under_the_microsecond_magic(start, save):
    packets = traffic.delayed(PACKETS, start - PACKETS[0].time_ns % SECOND)
    path = save([forms.nanoseconds_as_microseconds(records(packets))])
    assert (seen(path), judged(path)) == (scripted(packets), ("pass", FINDINGS, ["clock-unit"]))


def test_nanoseconds_in_a_pcapng_that_states_no_resolution(save):
    path = save([forms.pcapng([], resolution=6) + b"".join(forms.Interface().packet(*each) for each in RECORDS)])
    assert (seen(path), judged(path)) == (MESSAGES, ("pass", FINDINGS, ["clock-unit"]))


def test_one_impossible_fraction_does_not_make_microseconds_nanoseconds(save):
    packets = traffic.delayed(PACKETS, -789)
    data = pcap(records(packets), tick_ns=1000)
    assert seen(save([data[:28] + (1_000_007).to_bytes(4, "little") + data[32:]])) == scripted(packets)


@pytest.mark.parametrize(
    "form", ["SNAT and DNAT", "ERF", "GENEVE", "appended pcaps", "xz", "received never set, a file each"]
)
def test_an_extract_is_a_plain_capture_of_the_same_messages(form, save, tmp_path):
    path, output = save((FORMS | CLOCK_FAULTS)[form](PACKETS)), tmp_path / "extract.pcap"
    extract(path, output, keep_credentials=True)
    assert (seen(output), judged(output)) == (seen(path), ("pass", FINDINGS, []))


@pytest.mark.parametrize(
    ("seed", "fault"),
    [(11, "sent stopped, a file each"), (11, "received stopped, a file each"), (43, "both set after 5 s")],
)
def test_an_unusable_clock_leaves_connections_in_their_order_and_their_week(seed, fault):
    assert blame_under(lives([seed])[0], fault) == set()


def some_sources(seed):
    chosen = (source for source in Random(seed).sample(list(chain(*CORRECT[:3])), 20) if len(source.play()) <= 200)
    return [next(chosen), next(chosen)]


@pytest.mark.parametrize("form", FORMS)
def test_correct_clients_keep_their_verdicts_in_each_form(form):
    assert [changes_in(source, form) for source in some_sources(form)] == [set(), set()]


@pytest.mark.parametrize("fault", CLOCK_FAULTS)
def test_correct_clients_are_not_blamed_for_a_clock(fault):
    assert blame_under(some_sources(fault)[0], fault) == set()

"""The quick form of the loss sweep, and the one loss that cannot be seen."""

import pytest

from ilinkcert.api import audit, certify
from samples.script import Script
from samples.session import BACKUP, PRIMARY
from samples.wire import CLIENT, EXCHANGE, SECOND, Packet
from tests.cases.rules.moves import OTHER_BACKUP, OTHER_SEGMENT, gap, logged_on, lost, miss, trading, working
from tests.helpers.lives import Forgetful, lived
from tests.helpers.losses import blame, grouped, without
from tests.helpers.sources import CORRECT, FAULTY, lives
from tests.helpers.support import errors, outcome, write
from tests.helpers.sweep import every_loss, screened, sweep
from tests.helpers.traffic import by_time

SEVERAL_CONNECTIONS = (
    "failover_with_same_uuid:pre-registered",
    "failover_past_standby_with_new_uuid:pre-registered",
    "establish_rejected_by_old_primary:pre-registered",
    "uuid_reset_on_same_connection:pre-registered",
    "uuid_reset_on_new_connection:pre-registered",
    "rebind_after_two_orders:pre-registered",
    "reaches_the_backup_a_moment_before_its_promotion",
)
SOURCES = [source for family in CORRECT for source in family if source.name.endswith(SEVERAL_CONNECTIONS)]
WRONG_FAILOVERS = [source for source in FAULTY[0] if "cgw/failover-rebind" in source.tests]


@pytest.mark.parametrize("source", SOURCES + lives(range(6)), ids=repr)
def test_a_correct_client_is_not_blamed_in_a_part_of_the_sweep(source):
    assert sweep(source, every_loss(source.play())[::7]) == {}


def test_the_sweep_has_each_packet_and_the_heads_and_tails_of_each_side():
    packets = SOURCES[0].play()
    every = set(every_loss(packets))
    assert {frozenset([index]) for index in range(len(packets))} <= every
    for side in grouped(packets, lambda packet: (packet.source, packet.target)):
        assert {frozenset(part) for at in range(1, len(side)) for part in (side[:at], side[at:])} <= every


@pytest.mark.parametrize("source", [*FAULTY[0][::40], *FAULTY[1][::40], *WRONG_FAILOVERS], ids=repr)
def test_the_sweeps_screen_sees_whatever_the_commands_blame(source):
    """Where the audit has an error, that is enough to bring the loss to light."""
    packets = source.play()
    lost = {len(packets) - 1}
    expected = blame(source, without(packets, lost))
    with screened(source) as screen:
        found = screen.blame(lost)
    errors = {(how, id) for how, id in expected if how == "audit"}
    assert (errors or expected) <= found


def test_every_chosen_source_exists():
    assert len(SOURCES) == len(SEVERAL_CONNECTIONS)


@pytest.mark.parametrize("source", lives(range(60)), ids=repr)
def test_a_random_correct_client_is_not_blamed(source):
    assert blame(source, source.play()) == set()


def test_a_random_client_that_ignores_a_gap_never_passes_and_fails_once_its_gateways_are_paired(tmp_path):
    paired = write(
        tmp_path / "profile.toml", f"[segments]\na = {[PRIMARY, BACKUP]}\nb = {[OTHER_SEGMENT, OTHER_BACKUP]}"
    )
    wrong = [each for seed in range(80) if (each := lived(seed, Forgetful)[0]).forgot]
    captures = [each.script.write(tmp_path / f"{number}.pcap") for number, each in enumerate(wrong)]
    assert {audit(capture).verdict for capture in captures} == {"fail", "incomplete"}
    assert {tuple(errors(audit(capture, profile=paired))) for capture in captures} == {("gap-not-recovered",)}


def away_with_fills(script):
    client = trading(script)
    client.logoff()
    first = miss(client, 2)
    script.wait(10)
    return client, first


def comes_back_without_asking(client, gateway=PRIMARY):
    client.script.now = client.script.packets[0].time_ns + 60 * SECOND
    client.script.next_port = lambda: 50_000
    client.connect(gateway)
    client.rebind()
    client.idle(70)
    client.logoff()


def recovered_in_between(gateway=PRIMARY):
    """The script, and the indexes of the connection that recovered the fills."""
    script = Script()
    client, first = away_with_fills(script)
    start = len(script.packets)
    client.connect(gateway)
    client.rebind()
    client.recover(first, 2)
    client.logoff()
    recovery = range(start, len(script.packets))
    comes_back_without_asking(client)
    return script, recovery


def test_without_its_recovering_connection_a_correct_client_has_the_bytes_of_a_wrong_one(tmp_path):
    correct, recovery = recovered_in_between()
    assert audit(correct.write(tmp_path / "whole.pcap")).verdict == "pass"
    comes_back_without_asking(away_with_fills(wrong := Script())[0])
    assert without(correct.packets, recovery) == wrong.packets
    (finding,) = audit(wrong.write(tmp_path / "wrong.pcap")).findings
    assert (finding.rule, finding.severity) == ("gap-not-recovered", "error")
    assert "no trace of an earlier connection" in finding.actual


@pytest.mark.parametrize("gateway", [PRIMARY, BACKUP])
def test_any_one_packet_of_that_connection_turns_the_error_into_a_note(gateway, tmp_path):
    script, recovery = recovered_in_between(gateway)
    packets = script.packets
    for kept in recovery:
        script.packets = without(packets, set(recovery) - {kept})
        result = audit(script.write(tmp_path / "run.pcap"))
        assert (result.verdict, result.findings) == ("incomplete", [])
        assert "connection-missing" in [note.kind for note in result.notes]


def test_so_does_an_outage_that_also_takes_the_handshake_of_the_next(tmp_path):
    script, recovery = recovered_in_between()
    del script.packets[recovery.start : recovery.stop + 3]
    result = audit(script.write(tmp_path / "run.pcap"))
    assert (result.verdict, result.findings) == ("incomplete", [])


def test_a_logon_under_way_on_another_segment_excuses_no_gap(tmp_path):
    script = Script()
    client, _ = away_with_fills(script)
    other = script.session(gateway=OTHER_SEGMENT, interval=60)
    other.connect()
    client.rebind()
    other.logon()
    client.idle(50)
    other.sequence()
    other.exchange_sequence()
    client.idle(20)
    assert errors(audit(script.write(tmp_path / "run.pcap"))) == ["gap-not-recovered"]


@pytest.mark.parametrize(("port", "verdict"), [(9000, "inconclusive"), (22, "fail")])
def test_a_named_test_is_doubted_beside_a_remnant_of_its_own_port_only(port, verdict, tmp_path):
    script = Script()
    client = trading(script)
    client.logoff()
    remnant = Packet(script.packets[0].time_ns - SECOND, (client.host, 39_000), (BACKUP, port), "A", 5, 9)
    script.packets = by_time([remnant, *script.packets])
    result = certify(script.write(tmp_path / "run.pcap"), tests="cgw/order-status")
    assert outcome(result, "cgw/order-status").verdict == verdict


@pytest.mark.parametrize(("resumes", "verdict"), [(True, "inconclusive"), (False, "fail")])
def test_a_named_test_of_two_connections_may_have_begun_before_the_capture(resumes, verdict, tmp_path):
    script = Script()
    with lost(script):
        client = trading(script)
        client.disconnect(EXCHANGE)
    client.rebind() if resumes else (client := logged_on(script, name="XYZ"))
    client.logoff()
    result = certify(script.write(tmp_path / "run.pcap"), tests="cgw/midweek-rebind")
    assert outcome(result, "cgw/midweek-rebind").verdict == verdict


def test_a_named_run_may_be_cut_in_a_logon_that_follows_a_terminate(tmp_path):
    script = Script()
    client = script.session()
    client.establish(UUID=5)
    client.terminated(ErrorCodes=25)
    client.negotiate()
    assert certify(script.write(tmp_path / "run.pcap"), tests="cgw/reset-uuid").verdict == "incomplete"


def test_a_hole_that_shows_minutes_later_may_hold_the_next_step(tmp_path):
    script = Script()
    client = logged_on(script)
    for _ in range(3):
        working(client, OrderQty=850)
    first = gap(client, 2501)
    with lost(script):
        client.recover(first, 2500)
        client.recover(first + 2500, 1)
        client.idle(300)
    client.idle(70)
    assert outcome(certify(script.write(tmp_path / "run.pcap")), "cgw/gap-over-2500").verdict == "inconclusive"


def test_a_hole_in_a_later_window_keeps_a_named_test_from_failing(tmp_path, monkeypatch):
    monkeypatch.setattr("ilinkcert.rules.matcher.certifier.WINDOW", 40)
    script = Script()
    client = trading(script)
    client.idle(2000)
    with lost(script):
        working(client)
    client.disconnect(CLIENT)
    result = certify(script.write(tmp_path / "run.pcap"), tests="cgw/order-status")
    assert outcome(result, "cgw/order-status").verdict == "inconclusive"


def test_the_lost_tail_of_a_primary_whose_standby_was_already_open_fails_no_named_test():
    (source,) = (each for each in CORRECT[1] if each.name.endswith(":failover_onto_promoted_standby:on-demand"))
    assert sweep(source, [range(15, 21)]) == {}

"""What each verdict means, with and without a profile and --test."""

import re

import pytest

from benchmarks.day import write_day
from ilinkcert.api import audit, certify
from ilinkcert.rules.matcher.definition import every_test
from samples import build
from samples.scenarios import collect, on_behalf, user_defined
from samples.script import Script
from samples.trader import ON_DEMAND, PRE_REGISTERED
from samples.wire import CLIENT, EXCHANGE, write_pcap
from tests.cases.whole_runs.moves import answering_with
from tests.helpers import traffic
from tests.helpers.support import SAMPLES, errors, outcome, write

ATS = '[interview]\norder_entry_modes = ["ats"]\n'


def scenario_of(test_id):
    return next(each for each in collect("samples.scenarios") if test_id in each.tests)


@pytest.fixture
def script():
    return Script()


@pytest.fixture
def judge(script, tmp_path):
    def run(played=script, profile=None, **options):
        profile = profile if profile is None else write(tmp_path / "profile.toml", profile)
        return certify(played.write(tmp_path / "run.pcap"), profile=profile, **options)

    return run


def trading(script, **options):
    client = script.session(**options)
    client.logon()
    client.acked(client.order())
    return client


def large_gap(script):
    client = script.session()
    client.logon()
    orders = [client.order(OrderQty=850) for _ in range(3)]
    with client.withheld():
        for order in orders * 850:
            client.filled(order, 1)
    client.exchange_sequence()
    return client


def test_a_plain_trading_day_passes_only_what_it_played(tmp_path):
    result = certify(write_day(tmp_path / "day.pcap", 20_000))
    played = {test.id: test.verdict for test in result.tests if test.verdict != "not_exercised"}
    assert played == dict.fromkeys(["cgw/manual-indicator-ats", "cgw/manual-indicator-ats-quotes"], "pass")
    assert (result.verdict, result.findings, result.whole_suite) == ("pass", [], False)
    assert "not a whole suite" in result.summary


def test_with_nothing_exercised_the_run_is_incomplete(script, judge):
    script.session().logon()
    assert judge().verdict == "incomplete"


def test_a_client_that_has_not_had_its_chance_is_inconclusive_and_then_fails(script, judge):
    client = large_gap(script)
    assert (outcome(judge(), "cgw/gap-over-2500").verdict, judge().verdict) == ("inconclusive", "incomplete")
    client.idle(70)
    test = outcome(judge(), "cgw/gap-over-2500")
    assert (test.verdict, [step.status for step in test.steps[:3]]) == ("fail", ["pass", "pass", "fail"])


def test_a_lost_request_is_inconclusive(script, judge):
    client = large_gap(script)
    lost = client.recover(1, 2500).frame
    client.recover(2501, 50)
    client.idle(70)
    client.logoff()
    del script.packets[lost - 1]
    result = judge()
    assert (outcome(result, "cgw/gap-over-2500").verdict, errors(result)) == ("inconclusive", [])


def test_a_later_pass_outranks_an_earlier_failure_but_the_error_stands(script, judge):
    client = trading(script)
    client.idle(130, silent=[EXCHANGE])
    client.logoff()
    assert outcome(judge(), "cgw/keepalive-lapse").verdict == "fail"
    scenario_of("cgw/keepalive-lapse").play(script)
    assert (outcome(judge(), "cgw/keepalive-lapse").verdict, judge().verdict) == ("pass", "fail")


def test_the_nearest_miss_names_the_step_that_it_lacks(script, judge):
    trading(script).logoff()
    test = outcome(judge(), "cgw/order-status")
    assert [step.status for step in test.steps] == ["pass", "pass", "not_exercised", "not_exercised"]
    assert (test.verdict, test.required) == ("not_exercised", False)
    lacking = "step 3 (“Ask for the order's status”)"
    assert test.reason == f"The nearest miss ends at frame 9 of run.pcap, and lacks {lacking}."


@pytest.mark.parametrize(
    ("ending", "verdict"),
    [(lambda client: None, "inconclusive"), (lambda client: client.idle(70), "fail"), (lambda c: c.logoff(), "fail")],
    ids=["the capture ends", "the client stays idle", "the client logs off"],
)
def test_a_named_test_fails_only_for_a_step_that_is_surely_missing(ending, verdict, script, judge):
    ending(trading(script))
    result = judge(tests="cgw/order-status")
    assert [(test.id, test.verdict) for test in result.tests if test.required] == [("cgw/order-status", verdict)]
    assert result.verdict == {"inconclusive": "incomplete", "fail": "fail"}[verdict]


def test_a_named_test_does_not_fail_on_a_capture_with_holes(script, judge):
    played = scenario_of("cgw/order-status").script()
    played.packets = [packet for packet in played.packets if packet.payload[6:8] != (533).to_bytes(2, "little")]
    assert judge(played, tests="cgw/order-status").verdict == "incomplete"


def test_a_named_test_chooses_its_suite(judge):
    result = judge(scenario_of("brokertec/fok-order").script(), tests="brokertec/fok-order")
    assert (result.suite, result.verdict) == ("brokertec", "pass")


def test_a_fact_that_is_a_tests_whole_point_must_be_supplied(script, judge):
    client = script.session()
    client.logon()
    client.acked(client.order(SecurityID=3101))
    assert outcome(judge(), "cgw/uds-existing").verdict == "not_exercised"
    known = outcome(judge(instruments=SAMPLES / "instruments.csv"), "cgw/uds-existing")
    assert (known.verdict, known.steps[0].not_checked) == ("pass", [])
    named = outcome(judge(tests="cgw/uds-existing"), "cgw/uds-existing")
    assert named.verdict == "pass"
    assert "user-defined" in named.steps[0].not_checked[0]


def test_other_unknown_facts_are_listed_as_not_checked(judge):
    test = outcome(judge(scenario_of("cgw/quote-cancel-group").script()), "cgw/quote-cancel-group")
    assert test.verdict == "pass"
    assert any("group" in text for text in test.steps[0].not_checked)


def test_the_answer_sheet_has_the_values_on_the_wire(script, judge):
    client = script.session()
    client.logon()
    order = client.order(OrderQty=9, DisplayQty=3, Price="4500.75")
    client.acked(order)
    client.filled(order, 2)
    client.filled(order, 3)
    answers = dict(outcome(judge(), "cgw/display-qty").steps[3].answers)
    assert (str(answers["LastPx"]), answers["LeavesQty"]) == ("4500.75", 4)


def test_a_profile_rules_tests_in_and_out(script, judge):
    trading(script).logoff()
    result = judge(profile=ATS)
    verdicts = {test.id: (test.verdict, test.required) for test in result.tests}
    assert verdicts["cgw/manual-indicator-ats"] == ("pass", True)
    assert verdicts["cgw/manual-indicator-manual"] == verdicts["cgw/modify-quote"] == ("not_applicable", False)
    assert verdicts["cgw/reset-uuid"] == ("not_exercised", True)
    assert (result.verdict, result.whole_suite, len(result.tests)) == ("incomplete", True, 89)


def test_a_profile_with_both_formats_needs_a_pass_in_each(script, judge):
    both = ATS + 'party_details = ["pre-registered", "on-demand"]\n'
    client = trading(script)
    test = outcome(judge(profile=both), "cgw/manual-indicator-ats")
    assert (test.verdict, test.formats) == ("not_exercised", [PRE_REGISTERED])
    script.format = ON_DEMAND
    client.acked(client.order())
    test = outcome(judge(profile=both), "cgw/manual-indicator-ats")
    assert (test.verdict, test.formats) == ("pass", [PRE_REGISTERED, ON_DEMAND])


@pytest.mark.parametrize(("replace", "verdict"), [("false", "pass"), ("true", "not_exercised")])
def test_the_interview_decides_optional_steps(replace, verdict, judge):
    played = scenario_of("brokertec/mass-action-instrument").script(omit=9)
    answers = f"order_entry = true\nmass_cancel = true\nmass_cancel_scopes = 'instrument'\nreplace = {replace}"
    result = judge(played, profile=f"suite = 'brokertec'\n[interview]\n{answers}")
    assert outcome(result, "brokertec/mass-action-instrument").verdict == verdict


@pytest.mark.parametrize(("window", "verdict"), [("[5, 30]", "pass"), ("[25, 30]", "fail"), ("[5, 10]", "fail")])
def test_an_r_cross_must_wait_as_the_profile_says(window, verdict, judge):
    played = scenario_of("cgw/cross-equity").script()
    assert judge(played, profile=f"[r_cross]\nequity_seconds = {window}", tests="cgw/cross-equity").verdict == verdict


def test_a_waiver_keeps_the_finding_and_lifts_its_weight(script, judge):
    build.failing(script)
    waivers = "[waivers]\nuuid-reused = 'fixed in 2.1'\ngap-not-recovered = 'test rig'\n"
    result = judge(profile=ATS + waivers, tests="cgw/manual-indicator-ats")
    assert {each.rule: each.waiver for each in result.findings} == {
        "uuid-reused": "fixed in 2.1",
        "gap-not-recovered": "test rig",
    }
    assert result.verdict == "pass"


def test_a_waived_test_does_not_count(script, judge):
    trading(script).logoff()
    test = outcome(judge(profile="[waivers]\n'cgw/reset-uuid' = 'agreed with CME'"), "cgw/reset-uuid")
    assert (test.required, test.waiver) == (False, "agreed with CME")


@pytest.mark.parametrize(
    ("code", "pause", "left"),
    [(10, 0, []), (13, 0, [1]), (10, 7200, [1])],
    ids=["a restart", "another code", "long before"],
)
def test_a_refusal_is_excused_by_a_pass_that_plays_it_again(code, pause, left, script, judge, tmp_path):
    client = script.session()
    client.establish(UUID=5)
    client.terminated(ErrorCodes=code)
    client.disconnect(EXCHANGE)
    client.logon()
    client.logoff()
    assert errors(judge()) == ["logon-refused"]
    script.wait(pause)
    client.establish()
    client.terminated(ErrorCodes=10)
    client.logon()
    client.sequence()
    client.exchange_sequence()
    assert [each.count for each in judge().findings] == left
    assert sum(each.count for each in audit(tmp_path / "run.pcap").findings) == 2


def test_the_profiles_tolerance_moves_the_timers(script, judge):
    client = trading(script)
    client.idle(32, silent=[CLIENT])
    client.sequence()
    assert [each.rule for each in judge().findings] == ["heartbeat-late"]
    assert judge(profile="[timers]\ntolerance_ms = 3000").findings == []


def test_the_profile_can_make_two_addresses_one_segment(script, judge):
    client = trading(script)
    client.logoff()
    client.connect("192.0.2.11")
    client.logon(UUID=client.uuid)
    assert errors(judge()) == []
    assert errors(judge(profile="[segments]\nequities = ['192.0.2.10', '192.0.2.11']")) == ["uuid-reused"]


def test_selection_narrows_the_findings_but_keeps_what_came_before(script, judge):
    trading(script, name="XYZ", host="198.51.100.8").logoff()
    build.failing(script)
    assert errors(judge(session="xyz")) == []
    assert errors(judge(session="ABC/123")) == ["gap-not-recovered", "uuid-reused"]
    assert errors(judge(since=script.now - 10**9)) == ["uuid-reused"]
    assert errors(judge(until="2026-03-02T14:01:20Z")) == ["gap-not-recovered"]


def test_an_attempt_is_found_in_any_window_of_a_long_capture(script, judge, monkeypatch):
    monkeypatch.setattr("ilinkcert.rules.matcher.certifier.WINDOW", 200)
    busy = trading(script, name="XYZ", host="198.51.100.8")
    for play in (build.failing, scenario_of("cgw/replace-ifm").play, scenario_of("cgw/order-status").play):
        play(script)
        busy.logoff()
        busy.logon()
        for _ in range(137):
            busy.acked(busy.order())
    result = judge(session=["ABC", "XYZ"])
    assert [outcome(result, id).verdict for id in ("cgw/replace-ifm", "cgw/order-status")] == ["pass", "pass"]
    assert [each.count for each in result.findings if each.session.startswith("ABC")] == [1, 1]


def test_thousands_of_unrelated_orders_between_steps_do_not_hurt(judge):
    def crowd(script):
        for session in script.sessions:
            for _ in range(400 * session.logged_on):
                session.acked(session.order(SecurityID=2003))

    played = scenario_of("cgw/mass-action-instrument").script(before_step=crowd)
    assert outcome(judge(played), "cgw/mass-action-instrument").verdict == "pass"


def test_the_demo_takes_a_whole_profile_to_pass(tmp_path):
    build.write_suite(tmp_path, "cgw")
    result = certify(tmp_path, profile=SAMPLES / "cgw-profile.toml", instruments=SAMPLES / "instruments.csv")
    assert (result.verdict, result.summary, result.findings) == ("pass", "89 of 89 required tests passed.", [])


def test_the_runs_of_the_tests_that_msgw_borrows_pass_its_whole_profile(tmp_path):
    (captures := tmp_path / "captures").mkdir()
    build.write_suite(captures, "msgw")
    answers = (SAMPLES / "cgw-profile.toml").read_text().replace('"cgw"', '"msgw"')
    profile = write(tmp_path / "msgw.toml", answers.replace('"instrument", "all"]', '"instrument"]'))
    result = certify(captures, profile=profile, instruments=SAMPLES / "instruments.csv")
    assert (result.verdict, result.summary, result.findings) == ("pass", "88 of 88 required tests passed.", [])


def test_the_committed_samples_are_current_and_get_the_verdict_of_their_name(tmp_path):
    build.write_samples(tmp_path)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {
        path.name: path.read_bytes() for path in SAMPLES.glob("*.pcap")
    }
    verdicts = [audit(SAMPLES / f"{name}.pcap").verdict for name in ("passing", "failing", "incomplete")]
    assert verdicts == ["pass", "fail", "incomplete"]


@pytest.mark.parametrize(
    "test_id", ["cgw/failover-rebind", "cgw/key-rotation", "cgw/primary-gateway-enforcement", "cgw/cob-order-status"]
)
def test_a_named_run_that_is_cut_anywhere_after_its_first_message_is_not_failed(test_id, judge):
    played = scenario_of(test_id).script()
    packets, verdicts = played.packets, set()
    for end in range(4, len(packets)):
        played.packets = packets[:end]
        verdicts.add(judge(played, tests=test_id).verdict)
    assert verdicts == {"incomplete", "pass"}


def test_closing_a_silent_connection_without_terminate_fails_the_test_but_not_an_audit(script, judge, tmp_path):
    client = trading(script)
    client.idle(30, silent=[EXCHANGE])
    client.sequence(KeepAliveIntervalLapsed=1)
    script.wait(30)
    client.disconnect()
    assert outcome(judge(), "cgw/keepalive-lapse").verdict == "fail"
    assert audit(tmp_path / "run.pcap").verdict == "pass"


def test_negotiating_the_refused_uuid_again_is_no_reset(script, judge):
    client = script.session()
    client.establish(UUID=5)
    client.terminated(ErrorCodes=25)
    client.logon(UUID=5)
    client.idle(70)
    assert judge(tests="cgw/reset-uuid").verdict == "fail"


def test_a_failover_that_starts_its_numbers_again_does_not_pass(script, judge):
    client = script.session()
    client.logon()
    client.sequence()
    client.exchange_sequence()
    client.acked(client.order())
    unanswered = client.order()
    with client.withheld():
        missed = client.acked(unanswered)
    client.disconnect(EXCHANGE, reset=True)
    client.connect("192.0.2.11")
    client.next_seq = 1
    client.rebind()
    client.recover(missed["SeqNum"], 1)
    client.acked(client.order())
    client.sequence()
    client.exchange_sequence()
    client.logoff()
    assert [step.status for step in outcome(judge(), "cgw/failover-rebind").steps[6:8]] == ["pass", "not_exercised"]


def test_the_answer_to_another_request_on_the_same_order_satisfies_no_step(script, judge):
    client = script.session()
    client.logon()
    order = client.order()
    client.acked(order)
    client.cancel(order, OrderID=None)
    client.answer(535, order)
    client.cancel(order)
    client.cancelled(order)
    assert outcome(judge(), "cgw/cancel-without-order-id").verdict == "not_exercised"


@pytest.mark.parametrize(("reason", "found"), [(100, []), (8, ["rate-limit-hit"])])
def test_a_reject_finds_its_request_behind_a_burst_and_a_rate_limit_is_never_excused(reason, found, script, judge):
    client = trading(script)
    request = client.submit(560, SecurityReqID=1, **user_defined.COMBO)
    for _ in range(300):
        client.order()
    client.business_rejected(request, reason)
    result = judge()
    assert (outcome(result, "cgw/secdef-business-reject").verdict, errors(result)) == ("pass", found)


def test_hundreds_of_unrelated_quotes_do_not_hurt(judge):
    def crowd(script):
        for _ in range(400 * (script.steps[-1] == 5)):
            script.sessions[0].quote_acked(script.sessions[0].quote([5001, 5002]))

    played = scenario_of("cgw/quote-cancel-group").script(before_step=crowd)
    assert outcome(judge(played), "cgw/quote-cancel-group").verdict == "pass"


def test_another_session_of_the_firm_may_register_the_party_details(script, judge):
    registrar = script.session(name="DEF", gateway="192.0.2.20")
    registrar.logon()
    parties = [*registrar.parties(), {"PartyDetailID": "456", "PartyDetailRole": 96}]
    registrar.party_defined(
        registrar.define_party(PartyDetailsListReqID=7001, CmtaGiveupCD="G", NoPartyDetails=parties)
    )
    trading(script, name="XYZ", firm="999")
    assert outcome(judge(), "cgw/give-up").verdict == "not_exercised"
    trading(script)
    assert outcome(judge(), "cgw/give-up").verdict == "pass"


def test_orders_need_not_wait_for_each_others_acknowledgements(script, judge):
    client = script.session()
    client.logon()
    for order in [client.order() for _ in range(3)]:
        client.acked(order)
    request = client.submit(529, MassActionScope=9, MarketSegmentID=99)
    client.answer(562, request, MassActionResponse=1, TotalAffectedOrders=3)
    test = outcome(judge(), "cgw/mass-action-segment")
    assert (test.verdict, test.steps[-1].not_checked) == ("pass", ["which orders were cancelled"])


@pytest.mark.parametrize("skew_ms", [-20, 20])
def test_clocks_apart_do_not_fail_a_test_of_two_sessions(skew_ms, tmp_path):
    test = "cgw/cob-order-cancel"
    client, exchange = traffic.directions(on_behalf.order_cancel_owner_first.script(PRE_REGISTERED).packets)
    write_pcap(tmp_path / "out.pcap", client)
    write_pcap(tmp_path / "in.pcap", traffic.delayed(exchange, skew_ms * 1_000_000))
    assert outcome(certify(tmp_path, tests=test), test).verdict in ("pass", "inconclusive")


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("lost", [4, 5], ids=["the request", "and its answer"])
@pytest.mark.parametrize("play", ["uuid_reset_on_new_connection", "establish_rejected_by_old_primary"])
def test_a_lost_opening_of_a_connection_may_hold_the_next_step(play, lost, named, judge):
    scenario = next(each for each in collect("samples.scenarios") if each.play.__name__ == play)
    script, test = scenario.script(PRE_REGISTERED), scenario.tests[0]
    opening = max(index for index, packet in enumerate(script.packets) if packet.flags == "S")
    del script.packets[opening : opening + lost]
    result = judge(script, tests=[test] if named else [])
    assert result.verdict == "incomplete"
    assert outcome(result, test).verdict in ("inconclusive", "not_exercised")


def test_the_answer_sheet_is_that_of_the_latest_passing_attempt(script, judge):
    client = trading(script)
    for price, fills in (("4500.25", 2), ("4501.5", 3), ("4502.75", 1)):
        order = client.order(OrderQty=9, DisplayQty=3, Price=price)
        client.acked(order)
        for _ in range(fills):
            client.filled(order, 2)
    answers = [dict(step.answers) for step in outcome(judge(), "cgw/display-qty").steps[2:]]
    assert [(str(each["LastPx"]), each["LeavesQty"]) for each in answers] == [("4501.5", 7), ("4501.5", 5)]


def test_every_step_makes_sense_without_the_one_before():
    leaning = re.compile(r"send another|do so again|^(receive its|(cancel|replace|answer) it)\b|a second\.", re.I)
    assert [
        (test.id, step["text"]) for test in every_test() for step in test.steps if leaning.search(step["text"])
    ] == []


def test_a_test_with_no_order_in_it_is_judged_in_the_format_that_it_was_played_in(judge, tmp_path):
    (folder := tmp_path / "own").mkdir()
    write(folder / "cancel-all.yaml", "title: Cancel all\nsteps: [{text: Send a mass action., send: mass-action}]")
    played = Script(ON_DEMAND)
    client = played.session()
    client.logon()
    client.submit(529, MassActionScope=9, MarketSegmentID=99)
    assert outcome(judge(played, tests_dir=folder), "own/cancel-all").formats == [ON_DEMAND]


def test_an_early_terminate_passes_the_lapse_test_with_a_warning(script, judge):
    client = trading(script)
    client.sequence()
    script.wait(30)
    client.sequence(KeepAliveIntervalLapsed=1)
    script.wait(15)
    client.terminate(ErrorCodes=20)
    result = judge(tests="cgw/keepalive-lapse")
    assert (result.verdict, [each.rule for each in result.findings]) == ("pass", ["lapse-premature"])


def test_the_character_0_is_no_unsolicited_cancel_type(judge):
    played = Script()
    answering_with(played, [563], UnsolicitedCancelType="0")
    scenario_of("brokertec/unsolicited-quote-cancel").play(played)
    assert outcome(judge(played, suite="brokertec"), "brokertec/unsolicited-quote-cancel").verdict == "not_exercised"

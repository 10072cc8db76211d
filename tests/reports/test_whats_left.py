"""The ticked checklist, the pointer to --since, warnings about a profile, and a suite's note."""

import html
import json
import re

import pytest

from ilinkcert.api import audit, certify, render
from ilinkcert.reports.rendering import REPORT_FORMATS
from ilinkcert.rules.coverage import Coverage
from ilinkcert.rules.matcher.certifier import answers_for, is_called_for
from ilinkcert.rules.matcher.definition import suite_tests
from ilinkcert.rules.matcher.suite import SUITE_NAMES, load_suite
from ilinkcert.rules.profile import Profile
from samples.script import MONDAY_MORNING, Script
from samples.session import BACKUP
from samples.wire import SECOND
from tests.helpers.report_cases import failing, trading
from tests.helpers.support import SAMPLES, errors, write, write_keys

PASSING = SAMPLES / "passing.pcap"
OTHER = {"name": "DEF", "host": "198.51.100.8"}


def words(text):
    return " ".join(html.unescape(text).split())


def profile(folder, *answers, suite="cgw"):
    return write(folder / "profile.toml", "\n".join([f'suite = "{suite}"', "[interview]", *answers]))


def err(client, times=1):
    for _ in range(times):
        client.acked(client.order(Location="USA"))


def restart(client):
    client.logoff()
    client.script.wait(5)
    client.logon()
    client.acked(client.order())


def put_right():
    script = Script()
    client = trading(script)
    err(client)
    restart(client)
    client.logoff()
    return script


def ticks(text):
    return {id: (box, rest) for box, id, rest in re.findall(r"^  \[(.)\] (\S+) +(.*)$", text, re.MULTILINE)}


def test_list_ticks_each_required_test_on_one_line_as_certify_judges_it(cli, tmp_path):
    capture = failing().write(tmp_path / "run.pcap")
    firm = profile(tmp_path, "order_entry = true", "[waivers]", '"cgw/reset-uuid" = "Done last year"')
    listed = cli("list", capture, "--profile", firm)
    lines = ticks(listed.stdout)
    assert list(lines) == re.findall(r"\[.\] (\S+)", cli("list", "--profile", firm).stdout)
    assert lines.pop("cgw/reset-uuid") == ("-", "waived: Done last year")
    boxes = {"pass": "x", "fail": "!", "inconclusive": "?", "not_exercised": " "}
    judged = {test.id: boxes[test.verdict] for test in certify(capture, profile=firm).tests if test.required}
    assert {id: box for id, (box, _) in lines.items()} == judged
    assert {"x", "!", " "} <= set(judged.values())
    assert (listed.exit_code, "retransmit-too-large" in listed.stdout) == (0, True)
    assert "!" not in dict(ticks(cli("list", capture, "--profile", firm, "--session", "DEF").stdout).values())


def test_a_test_that_lacks_one_format_is_not_ticked(cli, tmp_path):
    answers = "order_entry = true", "cancel_without_order_id = true", 'party_details = ["pre-registered", "on-demand"]'
    script = Script()
    client = trading(script, 0)
    order = client.order()
    client.acked(order)
    client.cancel(order, OrderID=None)
    client.cancelled(order)
    client.logoff()
    text = cli("list", script.write(tmp_path / "run.pcap"), "--profile", profile(tmp_path, *answers)).stdout
    assert ticks(text)["cgw/cancel-without-order-id"] == (" ", "passed pre-registered only")


@pytest.mark.parametrize("suite", SUITE_NAMES)
def test_without_a_profile_list_ticks_the_whole_suite_within_80_columns(suite, cli):
    text = cli("list", PASSING, "--suite", suite).stdout
    assert sorted(ticks(text)) == sorted(load_suite(suite).tests)
    assert max(map(len, text.splitlines())) <= 80


@pytest.mark.parametrize("judge", [audit, certify])
def test_every_format_gives_a_since_that_leaves_no_error(judge, cli, tmp_path):
    capture = put_right().write(tmp_path / "run.pcap")
    result = judge(capture)
    texts = [render(result, format) for format in REPORT_FORMATS] + [cli("list", capture).stdout]
    (since,) = {re.search(r"--since ([0-9T:.Z-]+)", text)[1] for text in texts}
    rest = judge(capture, since=since)
    assert (result.verdict, rest.verdict, rest.fresh_start) == ("fail", "pass", None)
    assert rest.messages == 8  # The second logon from its Negotiate, an order, and the logoff.


def again_beyond_the_evidence(script, client):
    err(client, 8)
    restart(client)
    err(client)


def again_and_then_put_right(script, client):
    again_beyond_the_evidence(script, client)
    restart(client)


def only_another_session_logs_on(script, client):
    err(client)
    trading(script, **OTHER).logoff()


def another_session_errs_later(script, client):
    other = trading(script, **OTHER)
    err(client)
    restart(client)
    err(other)
    other.logoff()


def both_sessions_are_put_right(script, client):
    other = trading(script, **OTHER)
    for each in (client, other):
        err(each)
        restart(each)
    other.logoff()


def the_later_logon_is_unanswered(script, client):
    err(client)
    client.logoff()
    client.negotiate()
    client.disconnect()


def it_comes_back_on_the_backup(script, client):
    err(client)
    client.disconnect(reset=True)
    client.connect(BACKUP)
    client.logon()


def only_a_warning_follows(script, client):
    err(client)
    restart(client)
    client.acked(client.order(size=60))


@pytest.mark.parametrize("judge", [audit, certify])
@pytest.mark.parametrize(
    ("play", "points"),
    [
        (again_beyond_the_evidence, False),
        (again_and_then_put_right, True),
        (only_another_session_logs_on, False),
        (another_session_errs_later, False),
        (both_sessions_are_put_right, True),
        (the_later_logon_is_unanswered, False),
        (it_comes_back_on_the_backup, True),
        (only_a_warning_follows, True),
    ],
)
def test_since_is_offered_only_if_each_session_logs_on_after_its_errors(judge, play, points, tmp_path):
    script = Script()
    client = trading(script)
    play(script, client)
    if client.logged_on:
        client.logoff()
    result = judge(capture := script.write(tmp_path / "run.pcap"))
    assert (errors(result) != [], "--since" in render(result)) == (True, points)
    if points:
        assert errors(judge(capture, since=result.fresh_start.since)) == []


def test_a_waived_error_neither_calls_for_since_nor_stands_in_its_way(tmp_path):
    script = Script()
    client = trading(script)
    client.acked(client.order(OrderQty=0))
    restart(client)
    err(client)
    capture = script.write(tmp_path / "run.pcap")
    waivers = ["[waivers]", "location-invalid = 'Known'", "order-quantity-invalid = 'Known'"]
    offered = [bool(audit(capture, profile=profile(tmp_path, *waivers[:count])).fresh_start) for count in (1, 2, 3)]
    assert offered == [False, True, False]


@pytest.mark.parametrize(("wrong_week", "points"), [(0, True), (1, False)])
def test_separate_processes_find_the_same_since(wrong_week, points, tmp_path):
    for week in (0, 1):
        script = Script(start_ns=MONDAY_MORNING + week * 7 * 86_400 * SECOND)
        client = script.session()
        client.logon(**({"HMACSignature": bytes(32)} if week == wrong_week else {}))
        client.logoff()
        script.write(tmp_path / f"{week}.pcap")
    captures, keys = sorted(tmp_path.iterdir()), write_keys(tmp_path / "keys.toml")
    apart, together = (audit(captures, keys=keys, jobs=jobs) for jobs in (2, 1))
    assert (errors(apart), apart.fresh_start) == (["signature-invalid"], together.fresh_start)
    assert bool(apart.fresh_start) == points


def everywhere(cli, firm):
    runs = [("certify", PASSING, "--format", format) for format in REPORT_FORMATS] + [("list",), ("list", PASSING)]
    results = [cli(*run, "--profile", firm) for run in runs]
    return [words(result.stdout + result.stderr) for result in results]


@pytest.mark.parametrize(
    ("suite", "answer", "warned"),
    [
        ("cgw", "", True),
        ("cgw", "order_entry = true", False),
        ("brokertec", "mass_quote = true", False),
        ("mass-quote", "", False),
    ],
)
def test_a_profile_without_orders_or_quotes_is_warned_of_everywhere(suite, answer, warned, cli, tmp_path):
    texts = everywhere(cli, profile(tmp_path, answer, suite=suite))
    assert {"neither order_entry nor mass_quote" in text for text in texts} == {warned}


def test_the_warning_is_no_note_and_needs_a_profile(report, tmp_path):
    warned = report("certify", PASSING, "--profile", profile(tmp_path))
    assert (warned["notes"], warned["profile_warnings"][0]["questions"]) == ([], ["order_entry", "mass_quote"])
    assert report("certify", PASSING)["profile_warnings"] == []


def warnings_for(suite, **answers):
    return Coverage(load_suite(suite), suite_tests(suite)).warnings(answers)


ORDERS = {"order_entry": True, "order_qualifiers": ("day",)}
ON_BEHALF = ORDERS | {"cob": True, "cob_quote_cancel": True}


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        (ON_BEHALF | {"cob_quote_cancel_scopes": ("all", "set")}, 'no test for "set" in cob_quote_cancel_scopes.'),
        (ON_BEHALF | {"cob_quote_cancel_scopes": ("set",)}, 'no test for "set" in cob_quote_cancel_scopes.'),
        (ON_BEHALF, 'for cob_quote_cancel = true. Add "all" or "group" in cob_quote_cancel_scopes.'),
        (ORDERS | {"mass_cancel": True}, 'Add "segment", "group" or "instrument" in mass_cancel_scopes.'),
        (ORDERS | {"mass_cancel_scopes": ("group",)}, "Add mass_cancel = true."),
        (
            {"mass_quote": True, "quote_cancels": ("all",), "replace": True, "replace_ifm": True},
            "replace = true or replace_ifm = true. Add order_entry = true.",
        ),
        (ORDERS | {"uds_combo": True}, "for uds_combo = true. Add uds = true."),
        ({"order_entry": True}, "in order_qualifiers."),
    ],
)
def test_an_answer_without_its_test_is_named_with_what_to_add(answers, message):
    (warning,) = warnings_for("cgw", **answers)
    assert message in warning.message


def test_informative_answers_and_optional_steps_draw_no_warning():
    informative = {"products": ("fx",), "instrument_types": ("options",), "order_types": ("limit",)}
    informative |= {"party_details": ("on-demand",), "acknowledge_cancel_on_disconnect": True}
    assert warnings_for("cgw", **ORDERS, **informative) == []
    assert warnings_for("brokertec", order_entry=True, order_qualifiers=("fas", "passive")) == []


@pytest.mark.parametrize("name", SUITE_NAMES)
def test_any_one_answer_either_adds_a_test_or_is_warned_of(name):
    suite, tests = load_suite(name), suite_tests(name)
    coverage = Coverage(suite, tests)

    def called_for(interview):
        answers = answers_for(suite, Profile("profile.toml", name, interview))
        return {test.id for test in tests if is_called_for(test, answers)}

    for key, question in suite.questions.items():
        exempt = question.choices if question.needs_no_test is True else question.needs_no_test or ()
        answers = [(choice,) for choice in question.choices if choice not in exempt]
        for answer in answers if question.choices or question.needs_no_test else [True]:
            warned = any(key in each.questions for each in coverage.warnings({key: answer}))
            assert warned or called_for({key: answer}) - called_for({}), (key, answer)


def test_a_firms_own_test_covers_an_answer(report, tmp_path):
    firm = profile(
        tmp_path,
        "mass_quote = true",
        "quote_cancels = 'all'",
        "cob = true",
        "cob_quote_cancel = true",
        'cob_quote_cancel_scopes = "set"',
    )
    (own := tmp_path / "own").mkdir()
    steps = [{"text": "The client cancels quotes.", "send": "quote-cancel"}]
    write(
        own / "by-set.yaml",
        json.dumps(
            {
                "title": "By set",
                "when": {"cob": True, "cob_quote_cancel": True, "cob_quote_cancel_scopes": "set"},
                "steps": steps,
            }
        ),
    )
    assert len(report("certify", PASSING, "--profile", firm)["profile_warnings"]) == 1
    assert report("certify", PASSING, "--profile", firm, "--tests-dir", own)["profile_warnings"] == []


@pytest.mark.parametrize(("suite", "noted"), [("msgw", True), ("cgw", False)])
def test_the_note_of_a_suite_is_shown_wherever_the_suite_is(suite, noted, cli, tmp_path):
    runs = [cli("list", "--suite", suite), cli("explain", f"{suite}/stop-order"), cli("init", "--suite", suite)]
    texts = everywhere(cli, profile(tmp_path, suite=suite)) + [
        words((r.stdout + r.stderr).replace("#", "")) for r in runs
    ]
    assert {"11 tests" in text and "inferred" in text for text in texts} == {noted}

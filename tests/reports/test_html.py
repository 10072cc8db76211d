import re
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest
from lxml import html

from ilinkcert.analyzer.notes import MAX_NOTES_OF_A_KIND, NOTE_KINDS, Note, Place
from ilinkcert.analyzer.observers.summarizer import MAX_SUMMARIES, MAX_TIMELINE
from ilinkcert.analyzer.summary import Milestone
from ilinkcert.api.files import MAX_OWN_TESTS
from ilinkcert.reports.page.charts import Charts
from ilinkcert.reports.page.field_sheet import sheet
from ilinkcert.reports.page.html_report import ROOM, render_html
from ilinkcert.reports.page.ladder import MAX_RUNGS, ladder_of_test
from ilinkcert.reports.page.size_limit import fit
from ilinkcert.rules.findings import MAX_FINDINGS_OF_A_RULE
from ilinkcert.rules.registry import RULES
from ilinkcert.rules.result import FileRecord
from samples.script import Script
from samples.session import BACKUP, CATALOG
from tests.helpers.report_cases import (
    MARKUP,
    PROFILE,
    TEMPLATE,
    audited,
    certified,
    failing,
    holed,
    hostile,
    passing,
    trading,
)
from tests.helpers.support import outcome

FAILED = "cgw/gap-over-2500"


def parsed(result):
    return html.fromstring(render_html(result))


def words(element):
    return " ".join(" ".join(element.itertext()).split())


def dangling_links(page):
    return {link[1:] for link in page.xpath("//@href") if link != "data:,"} - set(page.xpath("//@id"))


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return certified(failing(), tmp_path_factory.mktemp("html"), PROFILE)


@pytest.fixture(scope="module")
def page(result):
    return parsed(result)


def test_the_verdict_and_the_remedy_come_first(page):
    header = words(page.find(".//header"))
    assert words(page.find(".//h1")) == "✕ Fail"
    assert RULES["retransmit-too-large"].fix in header
    assert "frame 15 (RetransmitRequest508 from the client)" in header
    sections = ["tests", "findings", "sessions", "capture", "waivers", "provenance"]
    assert page.xpath("//section/@id") == sections


def test_every_test_is_listed_with_the_failed_one_first_and_nothing_is_left_out(result, page):
    listed = [test.get("id").removeprefix("test-") for test in page.find_class("test")]
    assert (listed[0], sorted(listed)) == (FAILED, sorted(test.id for test in result.tests))
    assert page.find_class("trimmed") == []
    assert dangling_links(page) == set()


def test_a_test_has_its_steps_and_a_ladder_that_marks_the_offender(result, page):
    test = page.get_element_by_id(f"test-{FAILED}")
    (offender,) = test.find_class("offending")
    assert len(test.find_class("steps")[0]) == len(outcome(result, FAILED).steps)
    assert test.xpath(".//svg/@aria-label")[-2:] == [
        "ExecutionReportTradeOutright525 from the exchange",
        "RetransmitRequest508 from the client",
    ]
    assert "✕ offending" in words(offender)
    assert "39019 MsgCount 2549" in words(offender)
    assert offender.xpath(".//mark/text()") == ["2549"]


def test_the_answer_sheet_has_the_values_of_each_step(result):
    test = outcome(result, FAILED)
    steps = [replace(test.steps[1], answers=[("LastPx", Decimal("4500.25")), ("LastQty", [1, 2])])]
    (answers,) = parsed(replace(result, tests=[replace(test, steps=steps)])).find_class("answers")
    assert words(answers).endswith("2 LastPx 4500.25 2 LastQty 1, 2")


def test_findings_have_their_explanations_and_waivers(page):
    rule = RULES["location-invalid"]
    assert all(each in words(page.get_element_by_id(f"rule-{rule.id}")) for each in (rule.what, rule.why, rule.fix))
    assert "Waived: Known to the network team" in words(page.get_element_by_id("rule-message-split"))
    assert "Not judged signature-invalid" in words(page.get_element_by_id("findings"))
    assert "cgw/reset-uuid Certified last year" in words(page.get_element_by_id("waivers"))


def test_provenance_has_the_hash_the_versions_and_the_profile(result, page):
    text = words(page.get_element_by_id("provenance"))
    expected = (result.files[0].sha256, "ilinkcert 0.", "version 9", "profile.toml", "interview.order_entry yes")
    assert [each for each in expected if each not in text] == []


@pytest.mark.parametrize(
    ("judge", "script", "verdict", "advice"),
    [
        (certified, passing, "✓ Pass", "ilinkcert init"),
        (audited, passing, "✓ Pass", "Nothing needs fixing"),
        (audited, failing, "✕ Fail", "Review the warnings on 1 rule"),
        (audited, holed, "? Incomplete", NOTE_KINDS["capture-gap"].advice),
    ],
)
def test_each_kind_of_result_says_what_to_do_next(judge, script, verdict, advice, tmp_path):
    page = parsed(judge(script(), tmp_path))
    assert words(page.find(".//h1")) == verdict
    assert advice in words(page.find_class("next")[0])
    assert bool(page.find_class("test")) == (judge is certified)
    assert dangling_links(page) == set()


def test_a_named_test_that_lacks_a_step_is_the_next_thing_to_do(tmp_path):
    page = parsed(certified(passing(), tmp_path, tests="cgw/give-up"))
    assert words(page.find_class("next")[0]).startswith("cgw/give-up : Run the test again")


def test_a_result_without_summaries_has_no_sessions(result):
    page = parsed(replace(result, sessions=None))
    assert "sessions" not in page.xpath("//section/@id")
    assert dangling_links(page) == set()


def test_wire_text_adds_no_element(tmp_path):
    page = parsed(certified(hostile(), tmp_path))
    assert all(each in page.text_content() for each in (MARKUP, TEMPLATE, r"\x1b[2J"))
    assert page.xpath("//img | //*[@id='pwn'] | //comment()") == []
    assert len(page.xpath("//script")) == 1


def test_the_policy_allows_only_the_pages_own_style_and_script(page):
    (policy,) = page.xpath("//meta[@http-equiv='Content-Security-Policy']/@content")
    sources = {source for directive in policy.split("; ") for source in directive.split()[1:]}
    assert policy.startswith("default-src 'none'")
    assert {source for source in sources if not source.startswith("'sha256-")} == {"'none'", "data:"}


def test_fields_have_tags_enum_names_and_the_words_for_codes():
    order = sheet(CATALOG.template(514, 9), {"Side": 2, "OrdType": "?", "ExecInst": 5}, marked={"Price"})
    assert [(row.tag, row.value, row.meaning) for row in order.rows] == [
        (44, "null", ""),
        (54, "2", "Sell"),
        (40, "?", "not a listed value"),
        (18, "5", "AON, NH"),
    ]
    assert "StopPx" in order.absent
    assert sheet(CATALOG.template(507, 9), {"ErrorCodes": 13}).rows[0].meaning == "the UUID is wrong"


def test_a_long_group_is_cut_and_says_so(tmp_path):
    script = Script()
    trading(script, orders=0).quote(instruments=range(1, 121))
    (table, *_) = parsed(audited(script, tmp_path)).find_class("entries")
    assert re.match(r"NoQuoteEntries \(295\): 120 ?, of which the first 100 are shown", words(table))
    assert len(table.findall(".//tr")) == 1 + 100


def test_a_long_ladder_keeps_its_offender(result):
    test = outcome(result, FAILED)
    many = [replace(test.steps[0].evidence[0], frame=frame) for frame in range(100)]
    ladder = ladder_of_test(replace(test, steps=[replace(test.steps[0], evidence=many)]))
    assert (len(ladder.rungs), ladder.left_out, ladder.rungs[-1].offending) == (MAX_RUNGS + 1, 100 - MAX_RUNGS, True)


def test_connections_share_a_lane_unless_they_overlap(tmp_path):
    script = Script()
    client = trading(script)
    client.idle(10)
    client.logoff()
    script.wait(10)
    client.logon()
    client.idle(20)
    client.logoff()
    (summary,) = audited(script, tmp_path).sessions
    lanes = Charts(summary).connection_lanes()
    assert [[(round(span.left), round(span.width)) for span in lane] for lane in lanes] == [[(0, 25), (50, 50)]]
    summary.timeline.insert(1, summary.timeline[0]._replace(connection=BACKUP))
    summary.milestones += 1
    assert list(map(len, Charts(summary).connection_lanes())) == [2, 1]


def test_fitting_gives_full_forms_to_the_first_items_that_have_room():
    assert fit("abc", 100, str, lambda item: item * 10) == (["a" * 10, "b" * 10, "c" * 10], 0, 0)
    assert fit([1, 99, 2], 9, lambda _: "-", lambda size: "+" * size) == (["+", "-", "++"], 1, 0)
    assert fit("éèê", 5, str) == (["é", "è"], 0, 1)


def largest(result, text):
    """Every list as long as the model lets it be, with `text` wherever the wire, a path or a profile can reach."""
    test, finding, session = outcome(result, FAILED), result.findings[0], result.sessions[0]
    order = test.steps[0].evidence[0]
    cited = replace(order, file=text, session=text, fields=dict.fromkeys(("ClOrdID", "SenderID", "Location"), text))
    evidence, place = [replace(cited, frame=frame) for frame in range(5)], Place(text, 1, order.time_ns)
    step = replace(test.steps[0], text=text, evidence=[cited], answers=[("Text", text)], not_checked=[text])
    test = replace(test, title=text, reason=text, remedy=text, offending=[cited], steps=[step] * 10)
    finding = replace(finding, session=text, expected=text, actual=text, evidence=evidence, context=evidence)
    timeline = [Milestone("gap", place, "exchange", text, text)] * MAX_TIMELINE
    session = replace(session, label=text, systems=[(text,) * 3] * 50, timeline=timeline, milestones=10**6)
    named = {f"{number}{text}": text for number in range(2000)}
    return replace(
        result,
        tests=[replace(test, id=f"own/{number}") for number in range(MAX_OWN_TESTS)] + result.tests,
        findings=[replace(finding, rule=rule) for rule in RULES for _ in range(MAX_FINDINGS_OF_A_RULE + 1)],
        sessions=[session] * MAX_SUMMARIES,
        files=[FileRecord(text, "0" * 64, 1)] * 10_000,
        notes=[Note(kind, text, text, 9, [place] * 5) for kind in NOTE_KINDS] * MAX_NOTES_OF_A_KIND,
        profile=replace(result.profile, origin=text, waivers=named, sender_modes=named),
        inputs=list(named.items()),
        schema_versions=list(range(1 << 16)),
    )


@pytest.mark.parametrize("text", ['"\x01' * 128, '"' * 4096], ids=["wire", "path"])
def test_the_largest_result_stays_under_5_mb_and_says_what_is_left_out(result, text):
    huge = largest(result, text)
    document = render_html(huge)
    page = html.fromstring(document)
    assert len(document.encode()) < 5_000_000
    notices = {name: words(page.get_element_by_id(f"trimmed-{name}")) for name in ROOM}
    for name in ("tests", "findings", "sessions"):
        total, present = len(getattr(huge, name)), len(page.find_class(name.removesuffix("s")))
        assert f"of {total:,} {name}, {total - present:,} left out" in notices[name]
    assert len(page.find_class("rule")) == len(RULES)
    assert dangling_links(page) == set()
    assert "characters left out" in document


def test_no_rule_crowds_out_another(result):
    findings = [replace(result.findings[0], rule=rule) for rule in RULES for _ in range(MAX_FINDINGS_OF_A_RULE)]
    page = parsed(replace(result, findings=findings))
    detailed = Counter(rule.get("id") for rule in page.find_class("rule") for _ in rule.find_class("ladder"))
    assert len(detailed) == len(RULES)
    assert max(detailed.values()) - min(detailed.values()) <= 1


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a result's report in a tab. Any console message, script error, dialog or request fails the test."""
    path, seen, tabs = tmp_path / "report.html", [], []

    def open_tab(result, **options):
        path.write_text(render_html(result), encoding="utf-8")
        tabs.append(tab := browser.new_page(**options))
        for event in ("console", "pageerror", "dialog"):
            tab.on(event, lambda what: seen.append(str(what)))
        tab.on("request", lambda request: seen.append(request.url))
        tab.goto(path.as_uri())
        return tab

    yield open_tab
    for tab in tabs:
        tab.close()
    assert seen == [path.as_uri()]


def visible_tests(tab):
    return tab.locator(".test:visible").evaluate_all("tests => tests.map(test => test.id.slice('test-'.length))")


def tab_to(tab, selector):
    for _ in range(50):
        tab.keyboard.press("Tab")
        if tab.locator(f"{selector}:focus").count():
            return
    pytest.fail(f"the Tab key does not reach {selector}")


def test_a_reader_filters_and_opens_a_test_and_a_message_by_mouse(visit, result):
    tab = visit(result)
    assert len(visible_tests(tab)) == sum(test.required for test in result.tests)
    tab.get_by_role("radio", name="Not applicable").click()
    assert visible_tests(tab) == [test.id for test in result.tests if test.verdict == "not_applicable"]
    tab.get_by_role("searchbox").fill("GIVE-up")
    assert visible_tests(tab) == ["cgw/give-up"]
    tab.get_by_role("searchbox").fill("")
    tab.get_by_role("radio", name="Fail").click()
    assert visible_tests(tab) == [FAILED]
    tab.click(".test:visible > summary")
    assert not tab.is_visible(".test mark")
    tab.click(".test .offending svg")
    assert tab.locator("mark:visible").all_inner_texts() == ["2549"]


def test_a_reader_does_the_same_by_keyboard(visit, result):
    tab = visit(result)
    tab_to(tab, "[type=radio]")
    tab.keyboard.press("ArrowRight")
    assert visible_tests(tab) == [FAILED]
    tab_to(tab, ".test > summary")
    tab.keyboard.press("Enter")
    tab_to(tab, ".offending > summary")
    tab.keyboard.press("Space")
    assert tab.locator("mark:visible").all_inner_texts() == ["2549"]


def test_a_link_opens_its_test_even_if_the_filter_hides_it(visit, result):
    tab = visit(result)
    for _ in range(2):
        tab.get_by_role("radio", name="Pass").click()
        tab.get_by_role("link", name=FAILED).click()
        tab.wait_for_selector(".test[open] > summary:focus")
        assert tab.is_visible(".test .offending")


def test_without_scripts_everything_still_opens(visit, result):
    tab = visit(result, java_script_enabled=False)
    assert not tab.is_visible(".filters")
    tab.click(".test > summary")
    tab.click(".test .offending > summary")
    assert tab.locator("mark:visible").all_inner_texts() == ["2549"]


def test_printing_ignores_the_filter_and_opens_the_faults_for_a_while(visit, result):
    tab = visit(result)
    tab.get_by_role("radio", name="Pass").click()
    tab.emulate_media(media="print")
    tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert len(visible_tests(tab)) == len(result.tests)
    assert tab.locator("[open] > .sheet mark:visible").all_inner_texts() == ["2549", "2549", "USA"]
    tab.evaluate("dispatchEvent(new Event('afterprint'))")
    assert tab.locator(".test[open], .finding[open]").count() == 0


def test_hostile_text_is_inert_and_fits_a_narrow_dark_screen(visit, tmp_path):
    tab = visit(audited(hostile(), tmp_path), viewport={"width": 360, "height": 700}, color_scheme="dark")
    tab.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert MARKUP in tab.inner_text("main")
    assert tab.locator("img").count() == 0
    assert tab.evaluate("document.documentElement.scrollWidth") == 360
    assert tab.evaluate("getComputedStyle(document.body).colorScheme") == "dark"

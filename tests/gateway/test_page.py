"""The page in Chromium, beside a client that this process plays step by step."""

import pytest

from samples.client import FILL, KEYS, Client, Sockets

ORDERS = "cgw/outright-complete"
MARKUP = "<img src=x>&lt;"


@pytest.fixture
def page(browser, serve):
    """Any console message, script error, dialog, or request to another address fails the test."""
    run, seen, tab = serve(), [], browser.new_page(viewport={"width": 1366, "height": 768})
    for event in ("console", "pageerror", "dialog"):
        tab.on(event, lambda what: seen.append(str(what)))
    tab.on("request", lambda request: request.url.startswith(run.printed("Page")) or seen.append(request.url))
    tab.goto(run.printed("Page"))
    tab.wait_for_selector("#checklist button")
    tab.run, tab.seen = run, seen
    yield tab
    tab.close()
    assert seen == []


def shows(page, selector, text):
    page.locator(selector, has_text=text).first.wait_for()
    return True


def tab_to(page, selector):
    for _ in range(12):
        page.keyboard.press("Tab")
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
    pytest.fail(f"Tab never reaches {selector}")


def test_a_test_is_played_with_the_keyboard_alone(page):
    assert "is not CME's" in page.inner_text("header")
    tab_to(page, "#filter")
    page.keyboard.type("-complete")
    tab_to(page, "#checklist button")
    for key in ("ArrowDown", "ArrowUp", "Enter"):
        page.keyboard.press(key)
    assert shows(page, "#id", ORDERS)
    tab_to(page, "#start")
    page.keyboard.press("Enter")
    assert shows(page, "#status", "Next, step 1 ")

    client = Client(Sockets())
    client.logon()
    order = client.place()
    fill = client.report(FILL, order)
    assert shows(page, "#messages summary", "Execution Report Trade Outright 525")
    field = page.locator("#steps .answer").first
    name = field.locator("label").inner_text()
    value = str((fill | order)[name])
    assert value not in page.inner_text("#steps")
    tab_to(page, "#steps input")
    page.keyboard.type(value[:1])
    client.order()
    assert shows(page, "#status", "Passed")
    page.keyboard.type(value[1:] + "\n")
    assert f"on the wire: {value} ✓" in field.inner_text()
    tab_to(page, "#steps input")
    page.keyboard.type("wrong\n")
    assert shows(page, "#steps .answer", "✕ You typed wrong")
    assert page.locator("#steps > li").count() == page.locator("#steps > li.pass").count() > 5
    assert page.locator("#checklist [aria-current=true] .mark").get_attribute("aria-label") == "pass"

    page.focus("#messages")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    assert shows(page, "#messages [open]", "<masked>")
    assert not any(key in page.content() for key in KEYS)


def test_a_fault_shows_at_once_and_wire_text_stays_text(page):
    page.set_viewport_size({"width": 360, "height": 700})
    page.run.api(f"tests/{ORDERS}/start", "POST")
    assert shows(page, "#id", ORDERS)
    client = Client(Sockets(), name="<b>")
    client.logon()
    client.order(ClOrdID=MARKUP, SenderID=MARKUP + "\x1b")
    assert shows(page, "#faults li", "sender-id-invalid")
    assert MARKUP in page.inner_text("#faults")
    assert "Change: " in page.inner_text("#faults")
    page.click("#messages summary:has-text('New Order Single')")
    assert shows(page, "#messages [open]", MARKUP + r"\x1b")
    assert page.locator("img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_page_says_when_the_rehearsal_is_over(page):
    page.run.end()
    assert shows(page, "#trouble", "The rehearsal has ended")
    page.close()
    assert all("net::ERR" in each for each in page.seen)
    page.seen.clear()

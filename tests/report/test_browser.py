"""The HTML report in headless Chromium."""

import pytest
from sample_balances import HOSTILE, broken, hostile, tied

from salbsd import report
from salbsd.report.text import printable


@pytest.fixture
def troubles():
    """What the browser did that a report must not make it do."""
    return []


@pytest.fixture
def page(browser, troubles):
    page = browser.new_page(viewport={"width": 1200, "height": 900}, offline=True)
    page.set_default_timeout(0)  # pytest's timeout guards against a hang
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.is_navigation_request() or troubles.append(request.url))
    yield page
    page.close()


@pytest.fixture
def show(page, troubles, tmp_path):
    def show(subject, **options):
        report.save(subject, tmp_path / "plan.html", **options)
        page.goto((tmp_path / "plan.html").as_uri())
        return page

    yield show
    assert troubles == []


def next_frames(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def point_at(page, selector):
    """Scrolling hides the tip, and its event comes with the next frame: let that pass before pointing."""
    page.locator(selector).first.scroll_into_view_if_needed()
    next_frames(page)
    page.hover(selector)
    next_frames(page)


def test_the_watch_sees_errors_and_requests(page, troubles, tmp_path):
    (tmp_path / "bad.html").write_text("<img src='missing.png'><script>nosuch()</script>")
    with page.expect_event("pageerror"), page.expect_request("**/missing.png"):
        page.goto((tmp_path / "bad.html").as_uri())
    assert any("missing.png" in trouble for trouble in troubles)
    assert any("nosuch" in trouble for trouble in troubles)


def test_a_result(show, result):
    page = show(result, before=broken())
    assert page.inner_text("h1") == "3 stations at a cycle time of 18 s"
    assert page.inner_text(".verdict") == f"Optimal No balance has fewer stations. {result.reason}"
    assert page.locator("figure svg").count() == 4
    assert page.inner_text("#station-2 tr.task >> nth=1").split() == ["3", "From", "station", "1", "2", "4", "11"]
    assert page.locator("#before .faults li").all_inner_texts() == list(broken().violations)
    assert page.evaluate("[...document.links].every(link => document.querySelector(link.hash))")

    point_at(page, "#loads [data-detail^='Forward setup']")
    assert page.inner_text("#tip") == "Forward setup\n2 s from 2 to 3"
    point_at(page, "h1")
    assert page.is_hidden("#tip")

    page.set_viewport_size({"width": 380, "height": 700})
    page.wait_for_function("innerWidth == 380")
    assert page.evaluate("document.documentElement.scrollWidth") == 380


def test_text_stays_text(show):
    page = show(hostile())
    assert page.locator("script").count() == 1
    assert page.locator("img, u, i i, th i").count() == 0
    assert set(page.locator("td.id b").all_inner_texts()) == set(map(printable, HOSTILE))
    assert page.title().startswith(HOSTILE[0])
    point_at(page, "#precedence .detail >> nth=5")
    assert page.inner_text("#tip b") == f"{HOSTILE[5]} {HOSTILE[1]}"


def test_restrictions_and_an_empty_station(show):
    page = show(tied())
    assert "Task C must be in station 3" in page.inner_text("#restrictions")
    assert "Empty" in page.inner_text("#station-2")


def test_no_balance(show, infeasible):
    assert show(infeasible).inner_text(".verdict") == f"Infeasible {infeasible.reason}"


def test_a_sweep(show, sweep):
    page = show(sweep)
    assert page.inner_text("tr.best").split()[:5] == ["3", "14", "14", "257", "69.0%"]
    point_at(page, "[data-detail^='Stations: 2']")
    assert "Lower bound (s): 19" in page.inner_text("#tip")

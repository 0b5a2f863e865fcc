"""A planner's main way through the page in headless Firefox. test_page.py has all other ways, in Chromium."""

import os
import shutil
import tempfile
import time

import pytest
from app_users import CHAIN, by_name
from marionette import open_firefox

from salbsd.app import opener
from salbsd.io.reading import load_to_judge

LEFT = "\ue012"  # as WebDriver codes the arrow


@pytest.fixture
def firefox(tmp_path):
    program = shutil.which("firefox-esr")
    if "SALBSD_REQUIRE_BROWSER" in os.environ:
        assert program, "firefox-esr is not installed"
    elif program is None:
        pytest.skip("firefox-esr is not installed")
    with open_firefox(program, tmp_path) as firefox:
        yield firefox


def test_from_the_redirect_file_to_a_workbook_that_reads_back(firefox, server, planner, tmp_path, monkeypatch):
    monkeypatch.setattr(opener, "SNAP_FOLDERS", ())
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    redirect = opener.RedirectFile(server.address)
    server.on_page = redirect.remove
    firefox.command("Navigate", url=redirect.path.as_uri())
    while not firefox.command("GetCurrentURL").endswith("#/"):
        time.sleep(0.02)  # no script can run while the redirect is under way
    firefox.find(".zone")
    firefox.watch()
    assert not redirect.path.exists()

    firefox.click("button", "Paste rows")
    firefox.type("textarea", CHAIN)
    firefox.click("button", "Preview")
    firefox.click("button", "Open the line")
    firefox.click("option", "No limit")
    planner.line = planner.calls.start()["line"]

    firefox.point("[data-task='3']")
    firefox.mouse("pointerDown")
    firefox.point("[data-station='0'] .stack", down=0.01)
    firefox.find(".tip", "Must follow C")
    assert firefox.texts(".tip p b") == ["15 s", "3 s"]
    firefox.mouse("pointerUp")
    firefox.find("[data-station='0'] .faulty[data-task='3']")
    assert firefox.texts(".faults li") == list(planner.balance.violations)

    firefox.click("button", "Fix broken rules")
    firefox.find(".run h3", "1 move")
    firefox.click("button", "Accept")
    firefox.find(".editable [data-station='1'] [data-task='3']")
    firefox.find(".saving", "Saved")
    firefox.click("[data-task='4']")
    firefox.press(" ", LEFT, " ")
    firefox.find("[data-station='1'] [data-task='4']")

    firefox.click("button", "Balance from scratch")
    firefox.find(".run .badge", "Optimal")
    firefox.click("button", "Accept")
    firefox.find(".editable")
    firefox.click("button", "Export")
    firefox.click("[role=menuitem]", "Workbook")
    workbook = firefox.downloads / "Pasted rows.xlsx"
    firefox.until(lambda: list(firefox.downloads.iterdir()) == [workbook] and workbook.stat().st_size)
    exported = load_to_judge(workbook).balance
    assert (by_name(exported), exported.violations) == (by_name(planner.balance), ())
    assert firefox.troubles == []

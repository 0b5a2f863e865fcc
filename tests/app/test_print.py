"""The dialog Print, and the tasks' pictures."""

import re

import pytest
from sample_sheets import image

from salbsd import InputError

TABLE = """Cycle time,10

Task,Description,Time (s),Predecessors,Part,Hint,Station
A,Place base,4,,P-1,Level it,1
B,Fit arm,5,A,P-2,Arm up,1
C,Fit cable,3,B,P-3,No kink,2
D,Fit shade,6,C,P-4,Gently,3
"""
# In the top window, `printing` resolves to the text of the first frame that is printed.
PRINTER = """
    window.printing = new Promise((resolve) => { window.takePrint = resolve; });
    window.print = () => top.takePrint(document.body.innerText);
"""


def sheets(planner, before=None, changed_only=False):
    return planner.calls.save_sheets(planner.line, planner.scenario, before, changed_only).content.decode()


def titles(page):
    return re.findall(r"<h3[^>]*>(.*?)</h3>", page)


def test_the_settings_are_kept_and_reach_the_exports(planner):
    calls = planner.open(TABLE).calls
    calls.set_sheets(planner.line, {"words": {"Station": "Poste"}})
    calls.set_sheets(planner.line, {"columns": ["Hint"], "details": []})
    with pytest.raises(InputError, match="A4 or Letter"):
        calls.set_sheets(planner.line, {"paper": "A0"})
    form = calls.sheet_form(planner.line, 1)
    assert form["columns"] == [{"heading": "Hint", "place": "column"}, {"heading": "Part", "place": "hidden"}]
    assert titles(sheets(planner)) == ["Poste 1", "Poste 2", "Poste 3"] and "P-1" not in sheets(planner)
    assert "Poste 1" in calls.export(planner.line, 1, "report").content.decode()


def test_a_column_that_is_gone_is_left_out(planner):
    planner.open(TABLE).calls.set_sheets(planner.line, {"columns": ["Colour", "Hint"]})
    assert "No kink" in sheets(planner)


def test_a_renamed_station_is_still_the_same_one(planner):
    with planner.open(TABLE).stored.changing() as project:
        later = project.scenario(1).copy("Later")
        later.rename_station(1, "Cable")
    planner.scenario = later.id
    page = sheets(planner, before=1, changed_only=True)
    assert titles(page) == ["Station Cable"] and "From station" not in page


def test_a_file_that_is_no_image_changes_nothing(planner):
    planner.open(TABLE)
    with pytest.raises(InputError, match=r"cannot use notes\.png: it is not a whole PNG"):
        planner.calls.set_picture(planner.line, "A", planner.upload("Some notes", "notes.png"))
    assert not planner.project.pictures and not planner.space.uploads


def test_from_a_picture_to_the_printer(browser, server, planner):
    with planner.open(TABLE).stored.changing() as project:
        project.scenario(1).copy("Later").move("D", 1)
    page, troubles = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.set_default_timeout(0)  # pytest's timeout guards against a hang
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.add_init_script(PRINTER)
    page.goto(server.address)
    page.click(".area [data-task='2']")
    page.set_input_files(".task-picture input", {"name": "c.png", "mimeType": "image/png", "buffer": image()})
    page.locator(".task-picture img").evaluate("(picture) => picture.decode()")

    page.get_by_role("button", name="Print").click()
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("Mark the changes since").select_option(label="Today")
    dialog.get_by_label("Only the stations that changed").check()
    dialog.get_by_label("Move Hint up").click()
    dialog.get_by_label("Revision", exact=True).fill("R7")
    dialog.get_by_role("button", name="Print", exact=True).click()
    printed = page.evaluate("printing")
    assert re.findall(r"Station \d", printed) == ["Station 2", "Station 3"]
    assert "R7" in printed and "From station 3" in printed and printed.index("No kink") < printed.index("P-3")
    assert page.frame_locator("iframe").locator("img").count() == 1
    assert planner.project.sheet_settings == {"columns": [], "details": ["Hint", "Part"], "revision": "R7"}
    page.close()
    assert troubles == []

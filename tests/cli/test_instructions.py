"""--instructions and the sheets' options."""

import re
from pathlib import Path

import openpyxl
import pytest
from sample_sheets import image

import salbsd


def titles(name):
    return re.findall(r"<h3[^>]*>(.*?)</h3>", Path(name).read_text(encoding="utf-8"))


@pytest.mark.parametrize("command", ["solve", "check", "rebalance", "improve", "mend"])
def test_each_command_with_a_balance_writes_the_sheets_alone(run, command):
    assert "Wrote sheets.html" in run(f"{command} line.csv --cycle-time 40 --instructions sheets.html").stdout
    assert titles("sheets.html") == ["Station 1", "Station 2", "Station 3"]
    assert "Efficiency" not in Path("sheets.html").read_text(encoding="utf-8")


def test_the_options_reach_all_three_files(run):
    run("template words.csv --words")
    words = Path("words.csv").read_text(encoding="utf-8").replace("\nStation,", "\nStation,İstasyon")
    Path("words.csv").write_text(words, encoding="utf-8")
    Path("photos").mkdir()
    for name in "logo.png", "photos/b.png", "photos/Z.png":
        Path(name).write_bytes(image())
    options = "--words words.csv --revision R7 --logo logo.png --pictures photos --paper letter"
    done = run(f"check line.csv --cycle-time 40 --instructions sheets.html -o plan.html -o plan.xlsx {options}")
    assert done.stderr.count("No task has the name of Z.png") == 1
    for name in "sheets.html", "plan.html":
        page = Path(name).read_text(encoding="utf-8")
        assert titles(name)[0] == "İstasyon 1"
        assert "R7" in page and "size: Letter" in page and page.count("<img") == 1
    assert openpyxl.load_workbook("plan.xlsx")["Instructions"]["A2"].value == "İstasyon 1"


@pytest.mark.parametrize("earlier", ["old.json", "old.xlsx"])
def test_only_the_stations_that_changed_since_a_saved_balance(run, earlier):
    run(f"check line.csv --cycle-time 40 -o {earlier}")
    Path("line.csv").write_text(Path("line.csv").read_text().replace("Fit arm,30", "Fit arm,32"))
    run(f"check line.csv --cycle-time 40 --instructions sheets.html --against {earlier} --changed-only")
    assert titles("sheets.html") == ["Station 2"]


def test_against_a_table_of_stations(run):
    Path("old.csv").write_text("Task,Station\nA,1\nB,2\nC,2\nD,3\n")
    run("check line.csv --cycle-time 40 --instructions sheets.html --against old.csv --changed-only")
    assert titles("sheets.html") == ["Station 2", "Station 3"]


def test_no_balance_no_sheets(run):
    done = run("solve line.csv --cycle-time 30 --stations 2 --instructions sheets.html", 1)
    assert "sheets.html is not written: there is no balance" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("solve line.csv --instructions sheets.pdf", "print that page from a browser"),
        ("solve line.csv --instructions a.html -o a.html", "twice"),
        ("solve line.csv --revision B -o plan.csv", "--revision is for the work instructions"),
        ("solve line.csv --cycle-time 40 --instructions a.html --columns Colour", "cannot show a column 'Colour'"),
        ("solve line.csv --cycle-time 40 --instructions a.html --logo line.csv", "cannot use the logo"),
        ("check line.csv --cycle-time 40 --instructions a.html --changed-only", "--against"),
        ("rebalance line.csv --max-moves 0-2 --instructions a.html", "needs one balance"),
    ],
)
def test_a_fault_is_found_before_the_search(run, arguments, words):
    done = run(arguments, 2)
    assert words in done.stderr
    assert "Load" not in done.stdout and not Path("a.html").exists()


def test_a_project_gives_its_settings_and_pictures_and_its_scenarios(run):
    project = salbsd.Project.create("line.csv", cycle_time=55)
    project.set_sheet_settings({"revision": "R7", "approved_by": "Quality", "words": {"Station": "Poste"}})
    project.set_picture("C", image())
    project.scenario("Today").copy("Later").move("C", 1)
    project.save("lamp.salbsd")
    options = "--scenario Later --against Today --changed-only --revision R8"
    run(f"check lamp.salbsd --instructions sheets.html {options}")
    page = Path("sheets.html").read_text(encoding="utf-8")
    assert titles("sheets.html") == ["Poste 2", "Poste 3"]
    assert ">R8<" in page and ">R7<" not in page and ">Quality<" in page and page.count("<img") == 1

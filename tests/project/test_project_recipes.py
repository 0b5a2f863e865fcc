"""Setups keep their recipe in tables, and the commands read a project."""

import json

import pytest
import xlsxwriter
from click.testing import CliRunner
from sample_projects import shelf, table

import salbsd
from salbsd import InputError
from salbsd.cli import main
from salbsd.io import plan_sheets
from salbsd.project import Project


def save(path, sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def fill(project, heading, cells):
    project.set_cells([(task, heading, cell) for task, cell in enumerate(cells)])


def with_walks(project):
    project.set_walking("1,5 m/s", "3 m", ["Spot", "Depth"])
    fill(project, "Spot", ["0,5", 1, "150 cm", 2, 0, 1])
    fill(project, "Depth", [0, 1, 0, 2, 0, 1])


def with_fixtures(project):
    project.set_tool_change(1.5, column="Fixture")
    fill(project, "Fixture", "XXYY-X")


def with_other_tools(project):
    project.set_tool_change(None)
    project.set_tool_change(1, {("P", "Q"): 4}, column="Kit")
    fill(project, "Kit", "PPQQRP")


RECIPES = [
    with_walks,
    with_fixtures,
    with_other_tools,
    lambda project: project.set_tool_change(2, {("Knife", "Mallet"): 5, ("Driver", "Knife"): 0}),
    lambda project: project.set_setup("A", "B", 7),
    lambda project: project.set_setup("B", "A", backward=0.5),
    lambda project: project.set_settings(max_tools=2),
]


@pytest.mark.parametrize("edit", RECIPES)
def test_an_exported_workbook_holds_the_recipe_and_no_matrices(edit, tmp_path):
    project = shelf(tmp_path)
    project.quiet = True
    edit(project)
    line, path = project.scenarios[0].line, tmp_path / "plan.xlsx"
    assert "Forward setups" not in dict(plan_sheets(project.scenarios[0].solution))
    project.scenarios[0].export(path)
    again = Project.create(path)
    assert not again.has_setup_matrices
    assert again.scenarios[0].line.replace(task_data=line.task_data) == line


def test_a_changed_tool_and_a_new_row_get_their_setups(tmp_path):
    sheets = dict(plan_sheets(salbsd.io.load(table(tmp_path)).balance))
    headings, first, *_ = sheets["Balance"]
    first[headings.index("Tool")] = "Mallet"
    sheets["Balance"].append([{"Task": "G", "Time (s)": 3, "Tool": "Driver"}.get(each, "") for each in headings])
    line = salbsd.io.load(save(tmp_path / "plan.xlsx", sheets)).instance
    assert line.forward_setups[0].tolist() == [0, 0, 0, 2, 2, 2, 2]


def test_a_workbook_with_matrices_says_what_they_lack_and_offers_a_way_on(tmp_path):
    today = salbsd.io.load(table(tmp_path)).balance
    stated = today.instance.replace(forward_setups=today.instance.forward_setups)
    sheets, path = dict(plan_sheets(today.replace(instance=stated))), tmp_path / "plan.xlsx"
    loaded = salbsd.io.load(save(path, sheets))
    assert loaded.instance == stated
    assert any("'Tool'" in note and "no effect" in note for note in loaded.notes)
    sheets["Balance"][-1][2] = "G"
    with pytest.raises(InputError, match=r"(?s)no column for G.*lacks F.*--setups-sheet none"):
        salbsd.io.load(save(path, sheets))
    assert salbsd.io.load(path, setups_sheet="none", tool_change_time=2).instance.forward_setups[0, 1] == 2


def test_the_commands_read_a_scenario_as_a_line_and_as_a_balance(tmp_path):
    project, path = shelf(tmp_path), str(tmp_path / "shelf.salbsd")
    late = project.scenarios[0].copy("Late")
    late.move("A", "30")
    late.pin("A")
    project.save(path)

    def run(*words):
        return CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)

    assert json.loads(run("check", path, "--json").stdout)["valid"]
    assert not json.loads(run("check", path, "--scenario", "late", "--json").stdout)["valid"]
    assert not json.loads(run("check", tmp_path / "shelf.csv", path, "--scenario", "Late", "--json").stdout)["valid"]
    assert "'Today', 'Late'" in run("info", path, "--scenario", "None").output
    assert "is for a .salbsd project" in run("info", tmp_path / "shelf.csv", "--scenario", "Late").output
    assert salbsd.io.read_today(path, late.line, scenario="Late").pinned == (0,)
    assert salbsd.read(path, cycle_time=50, scenario="Today").cycle_time == 50

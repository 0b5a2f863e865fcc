"""The server's side of the editors, without a browser."""

import random

import pytest
from app_users import CHAIN, KINDS

from salbsd.app import views
from salbsd.app.column_memory import ColumnMemory
from salbsd.app.editing import VIEWS
from salbsd.model import InputError


def view(planner, name, **values):
    return planner.calls.editor(planner.line, planner.scenario, name, values)


@pytest.mark.parametrize("kind", KINDS)
def test_what_is_remembered_through_edits_is_what_would_be_made_anew(planner, monkeypatch, kind):
    rng = random.Random(0)
    project = planner.open_example(kind).project
    order = project.scenario().draft.graph.order
    with planner.stored.changing():
        project.scenario().set_balance([order[start : start + 4] for start in range(0, len(order), 4)])
    for step in range(20):
        column = rng.choice([column for column in project.columns if column.in_use])
        task = rng.randrange(len(project.tasks))
        text = rng.choice([*project.table([rng.randrange(len(project.tasks))])[0], f"{step}.25"])
        if column.key == "predecessors":
            text = rng.choice(project.tasks).id
        try:
            planner.edit("cells", cells=[[task, column.key, text]])
        except InputError:
            planner.edit("delete_tasks" if step % 4 == 0 else "duplicate_tasks", tasks=[task])
        remembered = planner.board
        with monkeypatch.context() as patch:
            patch.setattr(views, "_COLUMNS", ColumnMemory(views._column_view))
            assert remembered == planner.board

        table = view(planner, "tasks", also=[column.key for column in project.columns])
        station = [column["key"] for column in table["columns"]].index("station")
        assert [row[:station] + row[station + 1 :] for row in table["rows"]] == project.table()


def test_every_editor_opens_on_a_line_without_tasks(planner):
    planner.open(CHAIN).edit("delete_tasks", tasks=[0, 1, 2, 3, 4])
    shown = {name: view(planner, name) for name in VIEWS}
    assert shown["tasks"]["rows"] == shown["network"]["tasks"] == shown["layout"]["tasks"] == []
    planner.edit("cells", cells=[[0, "id", ""], [0, "time", "3"], [1, "predecessors", "1"]])
    assert planner.project.precedences == [("1", "2")]


@pytest.mark.parametrize(("column", "text"), [("time", "-1"), ("station", "Paint"), ("station", "900"), ("id", "A")])
def test_a_refused_block_names_its_cell_and_changes_nothing(planner, column, text):
    before = planner.open(CHAIN).project.state
    with pytest.raises(InputError) as refusal:
        planner.edit("cells", cells=[[5, "data:Note", "new"], [2, "station", "1"], [1, column, text]])
    assert refusal.value.details == {"place": 2}
    assert planner.project.state is before


def test_special_changes_are_kept_by_column(planner):
    def entry(listing, action, key="", *cells):
        planner.edit("entry", listing=listing, action=action, key=key, cells=list(cells))

    planner.open(CHAIN)
    entry("tool changes", "add", "", "", "2")
    entry("tool changes", "add", "", "Fixture", "5")
    entry("special changes", "add", "", "Saw", "Drill", "3", "")
    entry("special changes", "add", "", "Jig", "Vice", "4", "Tool")
    entry("special changes", "change", "1 Tool", "Jig", "Vice", "6", "Fixture")
    assert planner.project.recipe.changes == (
        ("Tool", 2, (("Saw", "Drill", 3),)),
        ("Fixture", 5, (("Jig", "Vice", 6),)),
    )
    entry("tool changes", "remove", "Tool")
    assert planner.project.recipe.columns == ("Fixture",)


def test_a_first_time_from_the_panel_is_the_lines(planner):
    planner.open(CHAIN).edit("add_task", tasks=[])
    planner.edit("times", task=5, times=["7"])
    assert (planner.project.task(5).times, planner.project.scenario().overrides) == ((7,), {})

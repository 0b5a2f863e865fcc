"""A column that may change the balance is never carried through in silence. The tables are invented."""

from pathlib import Path

import pytest
from click.testing import CliRunner

import salbsd
from salbsd import Instance, io
from salbsd.app.uploads import Reading, Upload
from salbsd.cli import main
from salbsd.report.text import description_column, task_labels

CASES = Path(__file__).parents[1] / "cases"


def table(columns, time="Time (s)"):
    rows = zip("ABC", [4, 7, 5], ["", "A", "A"], *columns.values(), strict=True)
    return [["Task", time, "Predecessors", *columns], *map(list, rows)]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        *[(heading, ["", 20, 2]) for heading in ("Machine time", "M/C time (s)", "Machine (s)", "Curing time")],
        *[(heading, ["", 20, 2]) for heading in ("Maschinenzeit", "Makine süresi", "Tiempo de máquina", "机器时间")],
        *[(heading, [0.2, 0.1, 0]) for heading in ("Variance", "Std. dev. (s)", "CV", "time_sd", "Allowance", "PF&D")],
        *[(heading, [1, 2, 1]) for heading in ("Frequency", "Qty", "Number of machines", "Crew", "Skill level")],
        *[(heading, [3, 2, 1]) for heading in ("Area (m²)", "Floor space", "REBA score", "Weight (kg)", "Walk (s)")],
        ("Performance rating", ["100%", "110%", "90%"]),
        ("Frequency", [1, "1/4", 1]),
        ("Ergonomic load", ["High", "Low", "Low"]),
        ("Skill", ["Welder", "", ""]),
        ("Max (s)", [5, 9, 6]),
        ("Scrap %", [0, 2, 0]),
        ("Inspection time", [0, 2, 0]),
    ],
)
def test_a_column_that_may_change_the_balance_gets_a_warning(load, heading, cells):
    loaded = load(table({heading: cells}))
    (note,) = loaded.notes
    assert note.startswith(f"{heading!r} (D) is ignored: ")
    if note.options:  # the advice must work
        advised = load(table({heading: cells}), **{option.name: option.value for option in note.options})
        assert not advised.notes and heading not in advised.instance.task_data
    assert loaded.instance.task_times.tolist() == [4, 7, 5] and heading in loaded.instance.task_data


@pytest.mark.parametrize(
    "columns",
    [
        {"Rating": ["100%", 100, 1], "Allowance": ["0%", 0, ""], "Frequency": [1, 1, ""], "Machine time": [0, "-", ""]},
        {"MACHINE TIME (INFO)": [1, 20, 2], "Skill": ["A", "A", "A"], "Area": ["Front", "Rear", "Rear"]},
        {"Start (s)": [0, 4, 11], "End (s)": [4, 11, 16], "Positional weight": [16, 7, 5], "Torque (Nm)": [9, 8, 7]},
        {"Manual (s)": [3, 5, 5], "Walk (s)": [1, 2, ""]},
        {"Value added (s)": [3, 5, 5], "Observed time": [3, 6, 5]},
    ],
)
def test_a_column_that_changes_nothing_gets_none(load, columns):
    assert load(table(columns)).notes == ()


def test_a_basic_time_has_the_rating_in_it_and_a_standard_time_everything(load):
    (note,) = io.load(CASES / "standard-time-columns.csv").notes
    assert note.startswith("'Allowance' (D) and 'Frequency' (E) are ignored")
    assert note.endswith("A basic time has 'Rating' (C) in it already. For standard times, use --standard-times.")
    factors = {"Rating": [90, 100, 110], "Allowance": [0.1] * 3}
    assert load(table(factors, "Standard time")).notes == load(table(factors, "SMV")).notes == ()


def test_the_warning_reaches_python_the_command_line_and_the_app():
    path, warning = CASES / "machine-time-column.csv", "'Machine time (s)' (C) is ignored"
    with pytest.warns(io.InputWarning) as caught:
        salbsd.read(path)
    assert warning in str(caught[0].message)
    assert warning in CliRunner().invoke(main, ["info", str(path)]).stderr
    assert warning in Reading(Upload(path, path.name), {}).preview()["notes"][0]["text"]


def test_tasks_are_labelled_by_their_work_and_not_by_their_operator():
    assert task_labels(salbsd.io.load(CASES / "operator-name-column.csv").instance)[0] == ("1", "Place base")


@pytest.mark.parametrize(
    "other", ["Operator name", "Name of worker", "Operator", "Work station name", "Tool description", "Mitarbeitername"]
)
@pytest.mark.parametrize("heading", ["Description", "Task name", "Work content", "Operation", "What", "Bezeichnung"])
def test_a_column_that_names_something_else_is_no_description(other, heading):
    columns = {other: ["Ann Lee", "Bo Kim", "Cy Roe"], heading: ["Place base", "Fit motor", "Close lid"]}
    assert description_column(Instance([1, 2, 3], [], 5, task_data=columns)) == heading
    assert description_column(Instance([1, 2, 3], [], 5, task_data={other: columns[other]})) is None

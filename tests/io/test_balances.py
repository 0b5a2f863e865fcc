"""Balances in tables, and the tables that salbsd writes."""

import json
from pathlib import Path

import openpyxl
import pytest
from saved_tables import save

from salbsd import InputError, Instance, Solution, io
from salbsd.io.cells import csv_text

LINE = Instance([4, 5, 6, 3], [(0, 1)], 12, task_names=["A", "B", "C", "D"])


def by_names(solution):
    """What a balance is, whatever the order of its line's rows."""
    names = solution.instance.task_names
    return [[names[task] for task in tasks] for tasks in solution.stations], solution.loads, len(solution.violations)


def with_stations(stations, order=None):
    rows = zip("ABCD", [4, 5, 6, 3], ["", "A", "", ""], stations, order or [""] * 4, strict=True)
    return [["Task", "Time", "Predecessors", "Station", "Order"], *rows]


@pytest.mark.parametrize(
    "stations",
    [
        [1, 1, 2, 2],
        ["WS 9", "ws9", "WS10", "WS10"],
        [10, 10, 20, 20],
        [0, 0, 1, 1],
        ["A", "A", "B", "B"],
        ["Frame", "Frame", "Final", "Final"],
    ],
)
def test_a_station_column_restricts_nothing(load, stations):
    loaded = load(with_stations(stations), cycle_time=12)
    assert loaded.instance == LINE
    assert loaded.balance.stations == ((0, 1), (2, 3))


def test_the_order_column_or_else_the_rows(load):
    assert load(with_stations([2, 1, 2, 1])).balance.stations == ((1, 3), (0, 2))
    assert load(with_stations([2, 1, 2, 1], [10, 2, 9, 1.5])).balance.stations == ((3, 1), (2, 0))


def test_missing_and_faulty_stations(load):
    assert load(with_stations([""] * 4)).balance is None
    assert load(with_stations([1, 1, 2, ""])).balance.violations == ("Task D is in no station.",)
    loaded = load(with_stations([1, 1, 2, "#REF!"]))
    assert loaded.balance is None
    assert "cell D5" in loaded.balance_fault


@pytest.mark.parametrize(
    "rows",
    [
        [["Task", "Station"], ["b", 1], ["A", 1], ["C", 2], ["D", 2]],
        [
            ["Today"],
            ["No.", "İstasyon", "Görev", "Sıra"],
            [1, 1, "A", 2],
            [2, 1, "B", 1],
            [3, 2, "C", 1],
            [4, 2, "D", 2],
        ],
        [["Station", "Tasks", "Load"], [1, "B, A", 9], [2, "C D", 9], ["Total", "", 18]],
    ],
)
def test_a_balance_in_a_table_of_its_own(tmp_path, rows):
    assert io.read_balance(save(tmp_path / "today.xlsx", rows), LINE) == Solution(LINE, [[1, 0], [2, 3]])


def test_a_balance_is_read_even_if_it_breaks_rules(tmp_path):
    balance = io.read_balance(save(tmp_path / "b.csv", [["Task", "Station"], ["A", 1], ["A", 2], ["B", 2]]), LINE)
    assert balance.stations == ((0,), (0, 1))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([["Task", "Station"], ["A", 1], ["BB", 1]], "cell A3.*unknown task 'BB'; did you mean 'B'"),
        ([["Task", "Station"], ["A", 1], ["B", "tbd"]], "cell B3.*'tbd' has no number"),
        ([["Task", "Time"], ["A", 1]], "no Station column"),
        ([["Task", "Station"], [1, 1]], "no column has the line's task ids"),
        ([["Task", "Station"], ["A"]], "no balance"),
    ],
)
def test_faulty_balances(tmp_path, rows, cause):
    with pytest.raises(InputError, match=cause):
        io.read_balance(save(tmp_path / "b.csv", rows), LINE)


def test_a_plan_reads_back_as_a_balance_and_as_a_line(tmp_path, full_line):
    solution = Solution(full_line, [[0, 2, 1], [], [3]])
    (tmp_path / "plan.csv").write_text(io.plan_csv(solution), encoding="utf-8", newline="")
    assert io.read_balance(tmp_path / "plan.csv", full_line) == solution
    assert "'Setup after (min)' (M) is not used" in io.load(tmp_path / "plan.csv").notes[0]
    loaded = io.load(save(tmp_path / "plan.ods", dict(io.plan_sheets(solution))))
    assert (by_names(loaded.balance), loaded.notes) == (by_names(solution), ())


def test_an_edited_report_reads_back(tmp_path, full_line):
    from salbsd import report

    path = tmp_path / "plan.xlsx"
    report.save(Solution(full_line, [[0, 2, 1], [3]]), path)
    book = openpyxl.load_workbook(path)
    book["Balance"]["A3"], book["Balance"]["B3"] = 2, 0.5
    book.save(path)
    edited, loaded = Solution(full_line, [[0, 1], [2, 3]]), io.load(path)
    assert io.read_balance(path, full_line) == edited
    assert (by_names(loaded.balance), loaded.notes) == (by_names(edited), ())


def test_the_printed_summaries_read_back(tmp_path):
    solution = Solution(LINE, [[1, 0], [2, 3]])
    summary = io.balance_summary(solution)
    assert (summary["valid"], len(summary["violations"]), summary["efficiency"]) == (False, 1, 0.75)
    assert summary["stations"][0] == {"tasks": ["B", "A"], "load": 9, "work": 9, "setup": 0, "idle": 3}
    (tmp_path / "b.json").write_text(json.dumps(summary))
    assert io.read_balance(tmp_path / "b.json", LINE) == solution


def test_text_never_becomes_a_formula():
    assert csv_text([["=1+1", "@x", "-A1", "+1", "-1.5", -2, "a=b"]]) == "'=1+1,'@x,'-A1,'+1,-1.5,-2,a=b\r\n"


def test_both_templates_hold_the_same_line(tmp_path):
    for name in ("line.xlsx", "line.csv"):
        io.write_template(tmp_path / name)
    loaded = io.load(tmp_path / "line.xlsx")
    assert (loaded.instance, loaded.notes, loaded.balance) == (io.read(tmp_path / "line.csv"), (), None)
    assert (loaded.instance.n_tasks, loaded.instance.cycle_time, loaded.instance.forward_setups[1, 2]) == (9, 60, 3.5)


def test_the_template_takes_a_takt_time(tmp_path):
    io.write_template(path := tmp_path / "line.xlsx")
    book = openpyxl.load_workbook(path)
    cells = {label.value: value for label, value in book["Settings"].iter_rows()}
    for label, value in {"Cycle time (s)": None, "Demand": 400, "Available time (h)": 7.5, "Efficiency": 0.8}.items():
        cells[label].value = value
    book.save(path)
    assert io.read(path).cycle_time == 54


def test_the_example_loads_without_notes():
    loaded = io.load(Path(__file__).parents[2] / "examples" / "line.csv")
    assert (loaded.instance.has_setups, loaded.instance.time_unit, loaded.notes) == (True, "s", ())

"""Reports of several models, parallel workers, tools, closed stations, U-lines and two-sided lines."""

import io

import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure
from sample_balances import HOSTILE, small

from salbsd import InputError, Instance, Objective, Result, Solution, Status, Sweep, report
from salbsd.report import terminal, workbook
from salbsd.report.balance import BalanceReport
from salbsd.report.instructions import carried_columns, instructions_of, models_named
from salbsd.report.plots.figures.images import to_svg
from salbsd.report.tradeoff import TradeOff

NAMED = {"task_names": list("ABCD"), "time_unit": "s"}
CHAIN = [(0, 1), (1, 2), (2, 3)]
TIMES = {"City": [4, 0, 5, 3], "Cargo": [6, 6, 9, 5]}
MIXED = Solution(
    Instance(TIMES, CHAIN, 10, mix={"City": 3, "Cargo": 1}, peak=1.3, **NAMED), [[0, 1], [], [2, 3]], [1, 0, 1]
)
PARALLEL = Solution(
    Instance([14, 3, 2, 6], CHAIN, 10, max_parallel=2, tools=["Saw", None, "Press", "Saw"], max_tools=2, **NAMED),
    [[0, 1], [2, 3]],
)
SETUPS = np.ones((4, 4), int), np.arange(16).reshape(4, 4)
U = Solution(Instance([6, 5, 5, 4], CHAIN, 30, *SETUPS, layout="u", **NAMED), [[0, 3], [1, 2]], exit_leg=[3])
SIDED = Solution(Instance([3, 4, 2, 5], CHAIN, 10, layout="two-sided", **NAMED), [[0, 1, 2], [3]], right_side=[1])


def printed(solution, capsys):
    terminal.print_balance(BalanceReport(solution))
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


def rows(solution, worker):
    return [(row.text, *row.times) for row in instructions_of(BalanceReport(solution))[worker].rows]


def boxes(ax, kind):
    (found,) = (shapes for shapes in ax.collections if shapes.get_label() == kind)
    return [path.get_extents().extents.tolist() for path in found.get_paths()]


def test_the_terminal_shows_each_models_load_and_overrun(capsys):
    lines = printed(MIXED, capsys)
    assert {"2 (closed)", "1 4.0 12.0*", "3 8.0 14.0!"} <= set(lines)
    assert any(line.startswith("3 C D 9.5 0.0 0.5 9.5") for line in lines)
    assert "Cargo runs over the cycle time in stations 3 (+4 s) and 1 (+2 s)." in lines
    assert any("peak limit for one model is 13 s" in line for line in lines)


def test_an_instruction_gives_each_models_own_times():
    assert rows(MIXED, 0) == [
        ("A", 4, 6),
        ("B", None, 6),
        ("Load", 4, 12),
        ("Idle", 6, None),
        ("Over the cycle time", None, 2),
    ]
    assert carried_columns(BalanceReport(MIXED))["For models"] == ["All", "Cargo", "All", "All"]
    assert [models_named("abcde", has) for has in ([1, 1, 0, 1, 1], [0] * 5)] == ["All but c", "None"]


def test_no_model_of_many_is_left_out(capsys):
    line = Instance({f"Model-{k:02}": [k + 1, 2] for k in range(20)}, [], 20)
    solution = Solution(line, [[0, 1]])
    for text in " ".join(printed(solution, capsys)), report.html_report(solution), report.notebook_html(solution):
        assert all(model in text for model in line.models) and "22.0" in text


def test_parallel_workers_divide_the_table_and_the_chart_but_not_the_instruction(capsys):
    assert any(line.startswith("1 2 A B Saw 8.5 0.0 1.5 8.5") for line in printed(PARALLEL, capsys))
    ax = report.plot_yamazumi(PARALLEL, Figure().add_subplot())
    assert [box[3] for box in boxes(ax, "Task")] == [7, 8.5, 2, 8]
    assert rows(PARALLEL, 0) == [("A", 0, 14, 14), ("B", 14, 17, 3), ("Idle", 17, 20, 3)]


def test_a_station_after_a_closed_one_keeps_its_place_in_the_chart():
    ax = report.plot_yamazumi(MIXED, Figure().add_subplot())
    assert [round(box[0] + 0.44) for box in boxes(ax, "Task")] == [1, 1, 3, 3]
    assert ">closed<" in to_svg(ax.figure)


def test_a_round_in_the_u():
    assert [row[::3] for row in rows(U, 0)] == [
        ("Entrance leg", 0),
        ("A", 6),
        ("Cross to the exit leg, and set up for task D", 3),
        ("Exit leg", 0),
        ("D", 4),
        ("Go back to the entrance leg, and set up for task A", 12),
        ("Idle", 5),
    ]
    page = report.html_report(U)
    assert "crossing 3 s" in page and "way back 12 s" in page


def test_each_side_has_its_waits():
    assert rows(SIDED, 0)[1] == ("Wait for the right worker to finish task B", 3, 7, 4)
    assert rows(SIDED, 1)[0] == ("Wait for the left worker to finish task A", 0, 3, 3)
    ax = report.plot_two_sided(SIDED, Figure().add_subplot())
    assert [box[::2] for box in boxes(ax, "Wait")] == [[3, 7], [0, 3]]
    assert "no worker" in to_svg(ax.figure)


@pytest.mark.parametrize(("solution", "words"), [(U, "Exit leg"), (SIDED, "Time in the cycle"), (small(), "Time (s)")])
def test_a_layout_is_saved_as_an_image(solution, words, tmp_path):
    report.save(solution, tmp_path / "plan-layout.svg")
    assert words in (tmp_path / "plan-layout.svg").read_text(encoding="utf-8")


def test_a_picture_refuses_what_it_cannot_show():
    for plot in report.plot_u_line, report.plot_two_sided:
        with pytest.raises(InputError, match='the layout is "straight"'):
            plot(small())
    with pytest.raises(InputError, match="no model 'Trike'"):
        report.plot_two_sided(SIDED, model="Trike")


@pytest.mark.parametrize("layout", ["u", "two-sided"])
def test_models_and_tools_stay_text(layout):
    times = {name: [1, 2, 0, 4] for name in HOSTILE[:3]}
    line = Instance(times, CHAIN, 5, tools=HOSTILE[:4], max_tools=4, layout=layout)
    page = report.html_report(Solution(line, [[0, 1, 2, 3], []]))
    assert HOSTILE[0] not in page and "&lt;script&gt;alert(1)" in page


@pytest.mark.parametrize(
    ("solution", "status", "bound", "more", "words"),
    [
        (PARALLEL, Status.OPTIMAL, 3, {"objective": Objective.WORKERS}, "No balance has fewer workers."),
        (PARALLEL, Status.FEASIBLE, 2, {"objective": Objective.WORKERS}, "Fewer workers may be possible"),
        (U, Status.OPTIMAL, 2, {"straight": 3}, "The U saves 1 station"),
        (U, Status.OPTIMAL, 2, {"straight": 2}, "The U gains nothing here"),
        (U, Status.FEASIBLE, 20, {"straight": 40, "objective": Objective.CYCLE_TIME}, "saves 10 s a cycle (25.0%)"),
        (SIDED, Status.OPTIMAL, 2, {"workers_bound": 3}, "fewer stations. The number of workers is proven"),
        (SIDED, Status.OPTIMAL, 2, {"workers_bound": 2}, "not proven: a balance of at most 2 stations may have fewer"),
        (SIDED, Status.FEASIBLE, 2, {}, "fewer stations. The number of workers is not proven."),
    ],
)
def test_the_verdict_says_what_is_proven(solution, status, bound, more, words):
    assert words in BalanceReport.of(Result(solution, status, bound, 0.1, **more)).verdict.explanation


def test_a_sweep_over_workers():
    solution = Solution(PARALLEL.instance.with_goal(None, None, 3), PARALLEL.stations, [2, 1])
    results = Result(None, Status.UNKNOWN, 0, 0.1), Result(solution, Status.OPTIMAL, 8.5, 0.1, "", Objective.CYCLE_TIME)
    sweep = Sweep((), results, (2, 3))
    curve = TradeOff(sweep)
    assert curve.headline == "Most efficient: 3 workers in 2 stations at a cycle time of 8.5 s"
    assert [(record["n_workers"], record["n_stations"]) for record in curve.records()] == [(2, None), (3, 2)]
    assert report.plot_sweep(sweep, Figure().add_subplot()).get_xlabel() == "Workers"
    assert "number of workers" in report.html_report(sweep)
    assert sheet(workbook.sweep_workbook(curve), "Sweep")[4][:3] == (3, 2, 8.5)


def sheet(book, name):
    return list(openpyxl.load_workbook(io.BytesIO(book.close()))[name].values)


@pytest.mark.parametrize(
    ("solution", "name", "row", "cells"),
    [
        (MIXED, "Model loads", 3, (3, 9.5, 14, 8, 14)),
        (MIXED, "Instructions", 8, ("B [Only Cargo]", "–", 6)),
        (PARALLEL, "Stations", 1, (1, 8.5, 0, 0, 8.5, 1.5, 10, 2, "A, B", "Saw")),
        (U, "Stations", 1, (1, 10, 0, 15, 25, 5, 30, "A", "D")),
        (SIDED, "Stations", 2, ("1 right", 4, 0, 0, 3, 7, 3, 10, "B")),
    ],
)
def test_the_workbooks_own_sheets(solution, name, row, cells):
    book = workbook.balance_workbook(BalanceReport(solution))
    assert sheet(book, name)[row][: len(cells)] == cells

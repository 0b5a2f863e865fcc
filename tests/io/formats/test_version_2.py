"""Files of lines with models, workers, tools or another layout."""

import json

import pytest

import salbsd
from salbsd import InputError, Instance, Objective, Result, Solution, Status, UnsupportedError

PLAIN = Instance([4, 2.5, 3], [(0, 2)], 10, task_names=["a", "b", "c"])
MIXED = PLAIN.replace(task_times={"A": [4, 2.5, 3], "B": [1 / 3, 0, 9]}, mix={"A": 300, "B": 100}, peak=1.2)
BALANCES = {
    "closed": Solution(PLAIN, [[0], [], [1, 2]], [1, 0, 1]),
    "parallel": Solution(MIXED.replace(max_parallel=3, n_workers=5), [[0, 1], [2]], [3, 1]),
    "tools": Solution(PLAIN.replace(tools=["Drill", None, "Press"], max_tools=1), [[0, 1], [2]]),
    "u": Solution(MIXED.replace(layout="u"), [[0, 2], [1]], exit_leg=[2]),
    "two-sided": Solution(MIXED.replace(layout="two-sided", sides="LRE"), [[0, 1, 2]], right_side=[1, 2]),
}
ALB = "<number of tasks>\n2\n<task times>\n1 4\n2 5\n<task directions>\n2 e\n1 R\n<precedence relations>\n<end>\n"


@pytest.mark.parametrize("kind", BALANCES)
def test_a_balance_reads_back_from_every_document(kind, tmp_path):
    solution, path = BALANCES[kind], tmp_path / "saved.json"
    result = Result(solution, Status.FEASIBLE, 1, 0.1, objective=Objective.WORKERS)
    salbsd.write(result, path)
    assert salbsd.io.read_result(path) == result and salbsd.io.load(path).balance == solution
    summaries = salbsd.io.result_summary(result), salbsd.io.balance_summary(solution)
    for text in solution.to_json(), *map(json.dumps, summaries):
        path.write_text(text)
        assert json.loads(text)["version"] == 2
        assert salbsd.io.read_balance(path, solution.instance) == solution


def test_a_plain_balance_stays_in_version_1():
    saved = json.loads(Solution(PLAIN.replace(max_parallel=1), [[0, 1, 2]], [1]).to_json())
    assert saved.keys() == {"format", "version", "stations", "instance"}
    assert saved["version"] == saved["instance"]["version"] == 1 and "max_parallel" not in saved["instance"]


def test_a_summary_has_each_model_and_each_side():
    summary = salbsd.io.balance_summary(BALANCES["two-sided"])
    (station,) = summary["stations"]
    assert (summary["n_workers"], station["workers"], station["right_side"]) == (2, 2, ["b", "c"])
    assert station["model_loads"] == {"A": 7, "B": 28 / 3}
    assert (station["left"]["tasks"], station["right"]["wait"]) == (["a"], 29 / 24)


def test_workers_for_only_some_stations_are_refused(tmp_path):
    (path := tmp_path / "hand.json").write_text('{"stations": [["a"], {"tasks": ["b", "c"], "workers": 2}]}')
    with pytest.raises(InputError, match="1 numbers for 2 stations"):
        salbsd.io.read_balance(path, PLAIN)


def test_task_directions_select_the_two_sided_layout(tmp_path):
    (path := tmp_path / "line.alb").write_text(ALB)
    line = salbsd.read(path)
    assert (line.layout, line.sides) == ("two-sided", "RE")
    more = line.replace(n_workers=3, tools=["Drill", None])
    salbsd.write(more, path)
    assert salbsd.read(path) == more


@pytest.mark.parametrize(
    ("new", "message"),
    [
        ("1 X", "line 8: the side of task 1 must be L, R or E"),
        ("2 L", "line 8: task 2 is repeated"),
        ("3 L", "line 8: unknown task '3'"),
        ("1", "line 8: expected a task and its side"),
        ("", "line 6: the side of task 1 is missing"),
    ],
)
def test_bad_task_directions(new, message, tmp_path):
    (path := tmp_path / "line.alb").write_text(ALB.replace("1 R", new))
    with pytest.raises(InputError, match=message):
        salbsd.read(path)


def test_alb_refuses_what_it_cannot_hold(tmp_path):
    with pytest.raises(UnsupportedError, match=r"models .* and U shape .*; save the line as \.json"):
        salbsd.write(BALANCES["u"].instance, tmp_path / "line.alb")
    assert not list(tmp_path.iterdir())


def test_the_public_two_sided_lines_read_and_write(public_set, tmp_path):
    paths = sorted(public_set("two-sided").glob("P*.txt"))
    assert len(paths) == 59
    for path in paths:
        line = salbsd.read(path)
        assert (line.layout, f"P{line.n_tasks}_{line.cycle_time}") == ("two-sided", path.stem)
        salbsd.write(line, tmp_path / "line.alb")
        assert salbsd.read(tmp_path / "line.alb") == line

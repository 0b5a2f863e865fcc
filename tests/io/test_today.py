"""Today's balance from a file, the stations' names, and results with moves as JSON."""

import json
import pickle

import pytest

import salbsd
from salbsd import InputError, Instance, Solution, io, report

ARCS = [(0, 1), (0, 2), (1, 3), (2, 3)]
KINDS = [{}, {"max_parallel": 2}, {"layout": "u"}, {"layout": "two-sided", "sides": "LREE"}, {"apart": [(0, 3)]}]


def diamond(**more):
    return Instance([4, 7, 5, 3], ARCS, 12, task_names=list("ABCD"), **more)


def earlier():
    """It lacks task D, and has a task X."""
    line = Instance([4, 7, 5, 1], [], task_names=list("ABCX"))
    return Solution(line, [[0, 1, 2], [], [3]], [1, 0, 1], station_names=[10, 20, 30])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("asked", [{"move_costs": [1, 2.5, 3, 0], "pinned": [0]}, {"max_moves": 1}, {"n_workers": 1}])
def test_a_result_with_moves_reads_back_whole(tmp_path, no_clock, kind, asked):
    result = salbsd.rebalance(diamond(**kind), earlier(), **asked)
    salbsd.write(result, path := tmp_path / "result.json")
    again = io.read_result(path)
    assert again == result and again.moves == result.moves and json.loads(path.read_text())["version"] == 2
    assert (again.rebalancing.new_tasks, again.rebalancing.gone_tasks) == ((3,), ("X",))
    assert (
        io.result_summary(again) == io.result_summary(result) == io.result_summary(pickle.loads(pickle.dumps(result)))
    )
    assert again.rebalancing.before.station_names == ("10", "20", "30")
    assert "(gone)" in report.html_report(again) and "(gone)" in report.notebook_html(again)


def test_a_sweep_over_moves_reads_back_whole(tmp_path, no_clock):
    sweep = salbsd.sweep(diamond(apart=[(0, 1)]), today=earlier(), max_moves=[0, 1, 3], move_costs={1: 2})
    salbsd.write(sweep, path := tmp_path / "curve.json")
    assert io.read_sweep(path) == sweep and sweep[0].solution is None and sweep[1].moves
    assert path.read_text().count('"task_times"') == 1
    assert report.html_report(io.read_sweep(path)) == report.html_report(sweep)
    with pytest.raises(InputError, match="only a sweep over moves"):
        salbsd.write(salbsd.sweep(diamond(), [2]), path)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"pinned": ["Q"]}, "unknown task"),
        ({"max_moves": -1}, "max_moves"),
        ({"before": 3}, "an object"),
        ({"x": 1}, "no key"),
    ],
)
def test_a_damaged_question_is_refused(tmp_path, no_clock, change, words):
    salbsd.write(salbsd.rebalance(diamond(), earlier()), path := tmp_path / "result.json")
    saved = json.loads(path.read_text())
    path.write_text(json.dumps(saved | {"rebalancing": saved["rebalancing"] | change}))
    with pytest.raises(InputError, match=words):
        io.read_result(path)


def test_read_today_brings_names_pins_and_costs_to_a_line_that_changes_again(tmp_path, no_clock):
    (path := tmp_path / "today.csv").write_text(
        "Task,Station,Pinned,Move cost\nA,10,x,\nB,10,,9\nC,10,,2\nX,20,x,\nD,20,,\n"
    )
    line = diamond(task_data={"Move cost": ["", "1", "", "5"]})
    with pytest.warns(io.InputWarning) as notes:
        today = io.read_today(path, line)
    assert "differ on the move cost of B" in str(notes[-1].message)
    assert (today.pinned, today.move_costs, today.gone_tasks) == ((0,), (1, 1, 2, 5), ("X",))
    result = salbsd.rebalance(Instance([5, 7, 4], [], 12, task_names=list("CBA")), today, pinned=[1])
    asked = result.rebalancing
    assert (asked.pinned, asked.move_costs, asked.gone_tasks) == ((1, 2), (2, 1, 1), ("X", "D"))
    assert result.moves == ((0, 0, 1),) and result.solution.station_names == ("10", "20")


def test_names_label_a_balance_and_do_not_change_it():
    plain = Solution(diamond(allowed_stations={3: [2]}), [[0, 1, 2], [3]])
    named = plain.with_station_names(["Cell A", "Cell B"])
    assert named == plain and plain.with_station_names([1, 2]).station_names == ()
    assert list(named.violations) == [
        "Station Cell A has a load of 16, 4 over the cycle time of 12.",
        "Task D is in station Cell B, but is allowed only in station Cell C.",
    ]
    assert Solution.from_json(named.to_json()).station_names == named.station_names
    assert [json.loads(each.to_json())["version"] for each in (plain, named)] == [1, 2]


@pytest.mark.parametrize("names", [["A", "A"], ["A", " "], ["A", None], ["A", "B", "C"], "AB"])
def test_bad_names_are_refused(names):
    with pytest.raises(InputError):
        Solution(diamond(), [[0, 1], [2, 3]], station_names=names)


def test_a_name_stays_text_on_the_page(no_clock):
    today = earlier().with_station_names(["<script>x", '"><b>', "\x1b[31m"])
    for kind in KINDS:
        page = report.html_report(salbsd.rebalance(diamond(**kind), today, n_workers=3))
        assert "&lt;script&gt;x" in page and "<script>x" not in page and "\x1b" not in page

import sys

import pytest

import salbsd
from salbsd import InputError, Instance, SalbsdError, Solution

NAMES = ["Base", "Arm", "Shade", "Pack"]
LINE = Instance([4, 7, 5, 3], [(0, 1), (0, 2), (1, 3), (2, 3)], 13, [[1] * 4] * 4, task_names=NAMES)


def test_an_id_does_what_the_tasks_number_does():
    by_id = {"precedences": [("Base", "Arm")], "together": [["Base", 2]], "apart": [["Arm", "Pack"]]}
    by_number = {"precedences": [(0, 1)], "together": [[0, 2]], "apart": [[1, 3]]}
    assert LINE.replace(**by_id, allowed_stations={"Pack": 1}) == LINE.replace(**by_number, allowed_stations={3: 1})
    u_line = LINE.replace(layout="u")
    assert Solution(u_line, [["Base", "Pack"], ["Arm", "Shade"]], exit_leg=["Pack"]).arguments() == {"exit_leg": [3]}


@pytest.mark.parametrize("today", [[["Base", "Arm", "Shade"], ["Pack"]], {"Base": 0, "Arm": 0, "Shade": 0, "Pack": 1}])
def test_rebalancing_takes_ids(today):
    result = salbsd.rebalance(LINE, today, pinned=["Shade"], move_costs={"Arm": 5}, time_limit=None)
    assert (result.move_cost, result.to_frame("moves").values.tolist()) == (5, [["Arm", "1", "2"]])
    assert salbsd.solve(LINE, None, today=today, pinned=["Shade"]).solution.station_of[2] == 0


def test_a_text_is_an_id_and_a_number_is_a_place():
    assert Solution(Instance([1, 2], []), [["1"], [1]]).stations == ((0,), (1,))
    with pytest.raises(InputError, match="no task has the id 'Shades'; did you mean 'Shade'"):
        Solution(LINE, [["Shades"]])
    with pytest.raises(InputError, match="twice"):
        LINE.replace(allowed_stations={0: 0, "Base": 1})


def test_the_tasks_stand_in_the_order_of_the_work():
    line = LINE.replace(task_data={"Note": list("abcd"), "order": list("wxyz")})
    frame = Solution(line, [[0, 2], [], [1]], [1, 0, 1], station_names=[10, 20, 30]).to_frame()
    assert frame.index.tolist() == [0, 2, 1, 3]
    assert frame.loc[2].tolist() == ["Shade", "10", 2, 5, 10, 1, 5, "Base", "c", "y"]
    assert frame["station"].isna().tolist() == [False, False, False, True]
    assert line.to_frame()["predecessors"].tolist() == ["", "Base", "Base", "Arm; Shade"]


def test_the_stations_have_each_models_load():
    line = Instance({"A": [4, 0], "B": [8, 6]}, [], 10, layout="two-sided")
    balance = Solution(line, [[0], [], [1]], [1, 0, 1], right_side=[1])
    frame = balance.to_frame("stations")
    assert frame[["station", "load", "load A", "load B"]].values.tolist() == [["1", 6, 4, 8], ["3", 3, 0, 6]]
    assert balance.to_frame()["side"].tolist() == ["left", "right"]


def test_a_sweep_has_a_row_for_each_point():
    frame = salbsd.sweep(LINE.with_goal(None, None), [1, 2], time_limit=None).to_frame()
    assert frame[["stations", "cycle_time", "status"]].values.tolist() == [[1, 23, "optimal"], [2, 12, "optimal"]]


def test_without_pandas_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(SalbsdError, match="pip install pandas"):
        LINE.to_frame()

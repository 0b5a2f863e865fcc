"""Solving around pins, `improve` and `mend`; what a result without a balance says; and the final check."""

import pickle
import signal

import pytest
from planning_checks import fewest_around_pins, shortest_around_pins
from real_line_checks import KINDS

import salbsd
from salbsd import InputError, Instance, Objective, Rebalancing, Solution
from salbsd.datasets import make_line
from salbsd.estimator import conclude

CHAIN = Instance([5, 5, 5, 5], [(0, 1), (1, 2), (2, 3)], 10, task_names=list("ABCD"))
ASKERS = [salbsd.solve, salbsd.improve, salbsd.mend, salbsd.rebalance]


@pytest.mark.parametrize("check", [fewest_around_pins, shortest_around_pins])
@pytest.mark.parametrize("kind", range(len(KINDS)), ids=lambda kind: "+".join(KINDS[kind]))
def test_against_brute_force(check, kind):
    for seed in range(kind, 2 * len(KINDS), len(KINDS)):
        try:
            check(seed)
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise


@pytest.mark.parametrize("ask", ASKERS)
@pytest.mark.parametrize("layout", ["straight", "u", "two-sided"])
def test_a_pin_where_its_task_is_not_allowed_is_a_conflict(ask, layout):
    line = CHAIN.replace(allowed_stations={1: 0}, layout=layout)
    today = Solution(line, [[0], [1, 2, 3]], station_names=[10, 20])
    result = ask(line, today=today, pinned=[1], time_limit=None)
    assert (result.status, result.solution, result.lower_bound) == ("infeasible", None, 0)
    assert result.reason.startswith("Task B is pinned in station 20, but is allowed only in station 10.")
    assert (result.reason.tasks, result.reason.stations) == ((1,), (1, 0))


def test_a_reason_has_the_plants_names_and_keeps_its_data():
    today = Solution(CHAIN, [[3], [0, 1, 2]], station_names=["Frame", "Pack"])
    reason = salbsd.rebalance(CHAIN, today, None, pinned=[0, 3]).reason
    assert "A is pinned in station Pack" in reason and "D is pinned in station Frame" in reason
    copy = pickle.loads(pickle.dumps(reason))
    assert (copy, set(copy.stations)) == (reason, {0, 1}) and {0, 3} <= set(copy.tasks)


def test_stations_before_a_pin_close_and_do_not_count():
    result = salbsd.solve(CHAIN, None, today=[[0], [1], [2], [3]], pinned=[3])
    assert (result.status, result.value, result.solution.station_of[3]) == ("optimal", 2, 3)


@pytest.mark.parametrize("ask", [salbsd.solve, salbsd.improve])
def test_no_optimum_is_worse_than_a_valid_balance_with_closed_stations(ask):
    line = CHAIN.replace(allowed_stations={3: 3})
    today = Solution(line, [[0, 1], [], [], [2, 3]], [1, 0, 0, 1])
    assert not today.violations and salbsd.solve(line, None).value == 4
    result = ask(line, today=today, time_limit=None)
    assert (result.status, result.value) == ("optimal", 2)


def test_improve_reaches_a_cycle_time_that_no_decimal_holds():
    line = Instance({"X": [4, 3, 3, 1], "Y": [3, 3, 3, 1]}, [], mix={"X": 1, "Y": 2})
    result = salbsd.improve(line, [[0], [1], [2], [3]], None, n_stations=4)
    assert (result.status, result.value, result.moves, result.moves_bound) == ("optimal", pytest.approx(10 / 3), (), 0)


def test_an_improved_result_reads_back(tmp_path):
    result = salbsd.improve(CHAIN, [[0], [1, 2], [3]], None, move_costs={3: 2.5})
    assert (result.value, result.move_cost, result.moves_bound) == (2, 2, 2)
    salbsd.write(result, tmp_path / "result.json")
    assert salbsd.io.read_result(tmp_path / "result.json") == result


def test_mend_adds_a_station_unless_a_limit_forbids_it():
    grown = salbsd.mend(CHAIN, [[0, 1, 2, 3]], None)
    assert (grown.status, grown.value) == ("optimal", 2) and "does not fit today's crew" in grown.reason
    assert salbsd.mend(CHAIN, [[0, 1, 2, 3]], None, n_stations=1).status == "infeasible"


@pytest.mark.parametrize(
    ("line", "options"),
    [
        (CHAIN, {}),
        (CHAIN.replace(max_parallel=2), {}),
        (CHAIN.replace(layout="two-sided"), {}),
        (CHAIN.replace(allowed_stations={3: 5}), {}),
        (CHAIN.replace(apart=[[0, 1]]), {"n_stations": 2, "max_moves": 0}),
    ],
)
def test_the_options_that_a_reason_offers_give_a_balance(line, options):
    failed = salbsd.rebalance(line, [[0, 1, 2, 3]], None, **options)
    offered = {option.name: option.value for option in failed.reason.options}
    assert failed.solution is None and offered
    assert salbsd.rebalance(line, [[0, 1, 2, 3]], None, **options | offered).solution is not None


def test_a_search_without_a_balance_reports_no_made_up_bound():
    line, seen = Instance([6, 6, 6], [], 10), []
    tools = line.replace(tools=list("xyz"), max_tools=1)
    results = [
        salbsd.rebalance(line, [[0, 1], [2]], None, move_costs=[5, 7, 100], callback=seen.append),
        salbsd.rebalance(tools, [[0, 1], [2]], None, max_moves=3),
        salbsd.solve(tools, None, n_stations=2),
        salbsd.solve(tools.replace(together=[[0, 1]], cycle_time=20), None),
    ]
    assert [(result.status, result.lower_bound) for result in results] == [("infeasible", 0)] * 4
    assert all(progress.lower_bound <= 112 for progress in (*seen, *results[0].history))
    assert salbsd.solve(line, None, cycle_time=10, n_stations=2).lower_bound == 3


@pytest.mark.parametrize(
    ("asked", "line", "words"),
    [
        ({"pinned": (1,)}, CHAIN, "Task B is pinned, but moves"),
        ({"max_moves": 1}, CHAIN, "takes 2 moves, but may take 1"),
        ({}, CHAIN.replace(cycle_time=11), "another line"),
    ],
)
def test_the_final_check_withholds_a_balance_that_is_no_answer(asked, line, words):
    rebalancing = Rebalancing(Solution(CHAIN, [[0], [1, 2], [3]]), **asked)
    with pytest.raises(RuntimeError, match=words):
        conclude(Solution(line, [[0, 1], [2, 3]]), Objective.MOVES, 0, 0.0, rebalancing=rebalancing)


@pytest.mark.parametrize("ask", [salbsd.solve, salbsd.improve])
@pytest.mark.parametrize("by_signal", [False, True])
def test_a_stopped_request_returns_its_best_balance(ask, by_signal):
    line = make_line(300, triangle_inequality=False, random_state=1)
    today = salbsd.PriorityRule().fit(line).solution_

    def stop(_progress):
        if by_signal:
            signal.raise_signal(signal.SIGINT)
        return True

    result = ask(line, today=today, pinned=[7], time_limit=None, callback=stop)
    assert (result.status, result.interrupted) == ("feasible", by_signal)
    assert result.value <= today.n_stations and result.solution.station_of[7] == today.station_of[7]


def test_what_cannot_be_asked_is_an_input_error():
    today = Solution(CHAIN, [[0, 1], [2, 3]])
    with pytest.raises(InputError, match="pinned needs today"):
        salbsd.solve(CHAIN, pinned=[0])
    with pytest.raises(InputError, match="not both"):
        salbsd.solve(CHAIN, today=today, initial_solution=today)
    with pytest.raises(InputError, match="no takt time"):
        salbsd.mend(CHAIN.with_goal(None, 2), today)
    with pytest.raises(InputError, match="cannot go with cycle_time"):
        salbsd.improve(CHAIN, today, max_moves=1, cycle_time=10)


def test_without_a_time_limit_mending_still_gives_up_on_todays_crew(monkeypatch):
    waits = []
    monkeypatch.setattr(
        "salbsd.solver.requests._UntilNoBalanceAfter.has_enough", lambda view, _: waits.append(view.seconds)
    )
    salbsd.mend(CHAIN, [[0, 1, 2], [3]], None)
    assert waits and max(waits) < 60

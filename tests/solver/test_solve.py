"""What `solve` promises beside the optimum: goals, warm starts, callbacks, limits and clear errors."""

import pickle
import signal
import threading

import numpy as np
import pytest
from soundness_checks import Case, assert_solved

import salbsd
from salbsd import InputError, Instance, Solution
from salbsd.datasets import make_line, mertens
from salbsd.search.progress import Follower

GOALS = [{}, {"n_stations": 40}]


@pytest.fixture(scope="module")
def hard():
    """A line that no search settles within a test."""
    return make_line(250, setup_ratio=1, triangle_inequality=False, tasks_per_station=6, random_state=0)


def singles(instance):
    return Solution(instance, [[task] for task in instance.graph.order])


def test_the_three_goals():
    fewest = salbsd.solve(mertens(), None)
    assert (fewest.status, fewest.objective, fewest.value, fewest.gap) == ("optimal", "stations", 3, 0)
    shortest = salbsd.solve(mertens(), None, n_stations=2)
    assert (shortest.status, shortest.objective, shortest.value) == (
        "optimal",
        "cycle_time",
        max(shortest.solution.loads),
    )
    assert salbsd.solve(mertens(), None, n_stations=2, cycle_time=shortest.value).solution.n_stations == 2
    too_quick = salbsd.solve(mertens(), None, n_stations=2, cycle_time=shortest.value - 0.5)
    assert (too_quick.status, too_quick.solution, too_quick.gap) == ("infeasible", None, None)
    assert "2 stations" in too_quick.reason
    assert pickle.loads(pickle.dumps(fewest)) == fewest


def test_the_lines_own_goal_counts_unless_an_argument_sets_it_aside():
    line = mertens().with_goal(None, 2)
    assert salbsd.solve(line, None).objective == "cycle_time"
    assert salbsd.solve(line, None, cycle_time=18).value == 3
    assert salbsd.solve(mertens().with_goal(18, 2), None).status == "infeasible"


def test_a_cycle_time_below_a_task_is_an_error_unless_it_is_a_question():
    with pytest.raises(InputError, match="task 6 is longer"):
        salbsd.solve(mertens(), None, cycle_time=8)
    result = salbsd.solve(mertens(), None, cycle_time=8, n_stations=7)
    assert result.status == "infeasible" and "Task 6" in result.reason
    assert salbsd.solve(mertens(), None, n_stations=50).value == mertens().min_cycle_time


def test_decimals_are_exact():
    line = Instance([0.1, 0.2, 0.3], [], 0.3)
    assert_solved(salbsd.solve(line, None), 2)
    assert_solved(salbsd.solve(line, None, n_stations=2), 0.3)


def test_a_line_of_no_work():
    assert_solved(salbsd.solve(Instance([0, 0], [], 1), None), 1)
    assert_solved(salbsd.solve(Instance([0, 0], [], 1), None, n_stations=2), 0)
    setups = 1 - np.eye(3, dtype=int)
    assert_solved(salbsd.solve(Instance([0, 0, 0], [], 5, setups), None, n_stations=3), 0)
    assert_solved(salbsd.solve(Instance([0, 0, 0], [], 5, setups * [0, 0, 1]), None, n_stations=1), 1)
    assert_solved(salbsd.solve(Instance([0, 0], [], 5, [[0, 1], [0, 0]], [[0, 1], [0, 0]]), None, n_stations=1), 1)
    assert_solved(salbsd.solve(Instance([0, 0], [], 5, [[0, 1], [0, 0]], [[0, 0], [0, 0]]), None, n_stations=1), 0)


def test_a_fixed_station_leaves_earlier_ones_empty():
    line = Instance([4, 4, 4], [(0, 1), (1, 2)], 12, allowed_stations={0: 2})
    result = salbsd.solve(line, None)
    assert_solved(result, 3)
    assert result.solution.stations == ((), (), (0, 1, 2)) and result.solution.efficiency == pytest.approx(1 / 3)
    assert salbsd.solve(line, None, n_stations=5).solution.stations == ((), (), (0,), (1,), (2,))
    assert "only 2 stations" in salbsd.solve(line, None, n_stations=2).reason


def test_a_conflict_is_explained():
    result = salbsd.solve(Instance([20, 26, 25], [(0, 1), (1, 2)], 60, task_names=list("ABC"), together=[(0, 2)]), None)
    assert result.status == "infeasible" and "A and C must share a station, B lies between them" in result.reason


def test_smoothing_can_be_switched_off():
    line = Instance([5] * 9, [], 20)
    assert salbsd.solve(line, None).solution.loads == (15, 15, 15)
    assert sorted(salbsd.solve(line, None, smooth=False).solution.loads) == [5, 20, 20]


def test_an_initial_solution_is_never_made_worse(hard):
    good = salbsd.BeamSearch(None, max_width=4, random_state=0, smooth=False).fit(hard).solution_
    assert salbsd.solve(hard, 1e-9, initial_solution=good, smooth=False).solution == good
    result = salbsd.solve(hard, 1e-9, n_stations=good.n_stations, initial_solution=good)
    assert result.value <= max(good.loads)
    assert salbsd.solve(mertens(), None, initial_solution=singles(mertens())).value == 3


@pytest.mark.parametrize(
    ("initial", "goal", "words"),
    [
        ([[0, 1, 2]], {}, "must be a Solution"),
        (singles(Instance([1], [], 1)), {}, "not 7"),
        (Solution(mertens(), [range(7)]), {}, "over the cycle time"),
        (singles(mertens()), {"n_stations": 3}, "has only 3"),
    ],
)
def test_a_bad_initial_solution_is_refused(initial, goal, words):
    with pytest.raises(InputError, match=words):
        salbsd.solve(mertens(), initial_solution=initial, **goal)


@pytest.mark.parametrize("goal", GOALS)
def test_a_callback_watches_and_stops(hard, goal):
    seen = []

    def watch(progress):
        seen.append((threading.current_thread(), progress))
        return len(seen) >= 4

    result = salbsd.solve(hard, None, n_jobs=2, callback=watch, smooth=False, **goal)
    assert result.status == "feasible" and not result.interrupted and not result.solution.violations
    assert {thread for thread, _ in seen} == {threading.current_thread()}
    for steps in ([progress for _, progress in seen], result.history):
        bests, bounds = [step.best for step in steps], [step.lower_bound for step in steps]
        assert bests == sorted(bests, reverse=True) and bounds == sorted(bounds)
    assert (result.history[-1].best, result.history[-1].lower_bound) == (result.value, result.lower_bound)


@pytest.mark.parametrize("from_today", [False, True])
def test_a_follower_sees_the_best_balance_while_the_search_runs(hard, from_today):
    seen = []

    class Watch(Follower):
        def __call__(self, progress):
            if progress.best is not None:
                seen.append((progress.best, self.incumbent()))
            return bool(seen)

    if from_today:
        today = salbsd.BeamSearch(None, 1, random_state=0, smooth=False).fit(hard).solution_
        salbsd.rebalance(hard, today, None, max_moves=60, callback=Watch())
    else:
        salbsd.solve(hard, None, n_stations=40, callback=Watch(), smooth=False)
    best, balance = seen[0]
    assert not balance.violations and max(balance.loads) <= best


def test_an_error_in_a_callback_ends_the_search_and_its_threads(hard):
    before = threading.active_count()
    with pytest.raises(ZeroDivisionError):
        salbsd.solve(hard, None, n_jobs=2, callback=lambda progress: progress.iteration and 1 / 0)
    assert threading.active_count() == before


@pytest.mark.parametrize("goal", GOALS)
def test_ctrl_c_returns_the_best_so_far(hard, goal):
    def press(progress):
        if progress.iteration:
            signal.raise_signal(signal.SIGINT)

    result = salbsd.solve(hard, None, 2, callback=press, **goal)
    assert result.interrupted and result.status == "feasible" and not result.solution.violations


@pytest.mark.parametrize("options", [{"time_limit": 1e-9}, {"time_limit": 2e-3}, {"n_jobs": 3}, {"memory_limit": 1}])
def test_limits_and_threads_give_no_wrong_answer(options):
    for case in map(Case, range(300, 316)):
        shortest = None if case.shortest is None else case.instance.ticks.to_time(case.shortest)
        for goal, optimum in (({}, case.fewest), ({"n_stations": case.n_stations}, shortest)):
            result = salbsd.solve(case.instance, **{"time_limit": None} | options, **goal)
            if optimum is None:
                assert result.status in ("infeasible", "unknown"), case.seed
            elif result.solution is None:
                assert result.status == "unknown" and case.instance.restrictions, case.seed
            else:
                assert result.lower_bound <= optimum <= result.value and not result.solution.violations, case.seed


def test_little_memory_still_gives_a_balance(hard):
    result = salbsd.solve(hard, None, n_jobs=2, memory_limit=1, callback=lambda progress: progress.iteration > 30)
    assert result.status == "feasible" and not result.solution.violations


@pytest.mark.parametrize("goal", GOALS)
def test_the_time_limit_ends_the_search(hard, goal):
    result = salbsd.solve(hard, 0.2, **goal)  # without the limit, it would not come back
    assert result.solution is not None and not result.interrupted


@pytest.mark.parametrize(
    "options",
    [
        *({"time_limit": value} for value in (0, -1, "1", float("nan"))),
        *({"n_jobs": value} for value in (0, 1.5)),
        *({"n_stations": value} for value in (0, 2.5, True, 10**9)),
        *({"cycle_time": value} for value in (0, -1, "x", float("inf"))),
        {"cycle_time": -1, "n_stations": 3},
        {"random_state": -1},
        {"callback": 1},
        {"smooth": "yes"},
        {"memory_limit": 0},
        {"instance": "line.alb"},
        {"instance": mertens().with_goal(None, None)},
    ],
    ids=str,
)
def test_a_bad_argument_is_an_input_error(options):
    with pytest.raises(InputError):
        salbsd.solve(**{"instance": mertens()} | options)

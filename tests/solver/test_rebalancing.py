"""`rebalance`, and the sweep over moves. Every search here ends with its proof, or is stopped by its callback."""

import math
import pickle
import signal
from itertools import combinations, permutations
from random import Random

import pytest
from real_line_checks import KINDS
from rebalancing_checks import fewest_moves, within_moves

import salbsd
from salbsd import InputError, Instance, Solution
from salbsd.datasets import make_line, make_shop_line
from salbsd.kernels._clock import Clock
from salbsd.search.local.mending import MendingRun
from salbsd.search.local.shortening import neighbourhood
from salbsd.solver.jobs.relief import ReliefJob
from salbsd.solver.questions import Question
from salbsd.solver.state import SearchState

LINE = Instance([4, 4, 3, 3, 2, 2], [(0, 2), (1, 3)], 7, task_names=list("abcdef"))
TODAY = [[0, 1], [2, 3], [4, 5]]  # 8, 6 and 4


@pytest.mark.parametrize("check", [fewest_moves, within_moves])
@pytest.mark.parametrize("kind", range(len(KINDS)), ids=lambda kind: "+".join(KINDS[kind]))
def test_against_brute_force(check, kind):
    for seed in range(kind, 6 * len(KINDS), len(KINDS)):
        try:
            check(seed)
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise


def test_a_balance_that_keeps_the_cycle_time_stays_as_it_is():
    result = salbsd.rebalance(LINE, [[1, 0], [3, 2], [5, 4]], None, cycle_time=8)
    assert (result.status, result.value, result.moves) == ("optimal", 0, ())
    assert result.solution.stations == ((1, 0), (3, 2), (5, 4))


def test_the_moves_lead_from_today_to_the_balance():
    result = salbsd.rebalance(LINE, TODAY, None)
    assert (result.status, result.objective, result.value, result.lower_bound) == ("optimal", "moves", 2, 2)
    after = dict(Solution(LINE, TODAY).station_of) | {task: target for task, _, target in result.moves}
    assert after == result.solution.station_of and not result.solution.violations
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("seed", range(4))
def test_tasks_that_stay_keep_their_order_where_that_costs_nothing(seed):
    line = make_line(24, setup_ratio=0, tasks_per_station=6, random_state=seed)
    today = salbsd.solve(line, None, n_stations=4).solution
    times = line.task_times.copy()
    times[today.stations[1][0]] += 40
    result = salbsd.rebalance(
        line.replace(task_times=times), today, None, cycle_time=today.cycle_time + 20, n_stations=4
    )
    moved = {move.task for move in result.moves}
    assert moved
    for before, after in zip(today.stations, result.solution.stations, strict=True):
        assert [task for task in before if task not in moved] == [task for task in after if task not in moved]


def test_freeing_a_worker_closes_a_station_and_keeps_the_numbers():
    result = salbsd.rebalance(LINE, [[0, 1], [4], [2, 3, 5]], None, cycle_time=10, n_workers=2)
    assert result.value == 1 and result.moves[0].task == 4
    assert result.solution.workers == (1, 0, 1)


def test_tasks_are_matched_by_name_and_a_new_one_is_no_move():
    changed = Instance([2, 3, 3, 4, 4, 3], [(4, 2), (3, 1)], 8, task_names=list("edcbag"))
    result = salbsd.rebalance(changed, Solution(LINE, TODAY), None)
    assert (result.value, result.rebalancing.new_tasks, result.rebalancing.gone_tasks) == (0, (5,), ("f",))
    assert result.solution.station_of[5] == 2


def test_costs_and_pins_choose_what_moves():
    assert salbsd.rebalance(LINE, TODAY, None, pinned=[0, 2]).moves == ((1, 0, 1), (3, 1, 2))
    dear = salbsd.rebalance(LINE, TODAY, None, move_costs={1: 5, 0: 0.5, 3: 2})
    assert ({move.task for move in dear.moves}, dear.value, dear.move_cost) == ({0, 2}, 1.5, 1.5)


def test_the_pins_that_conflict_are_named():
    result = salbsd.rebalance(LINE, TODAY, None, pinned=[0, 1, 4, 5])
    assert result.status == "infeasible" and "The pins of tasks a and b conflict" in result.reason


def test_the_bound_counts_what_must_leave_each_station_in_any_order():
    line = make_shop_line(120, tasks_per_station=5, random_state=0)
    today = salbsd.BeamSearch(None, 20, random_state=0).fit(line).solution_
    cycle = max(line.min_cycle_time, int(0.95 * today.cycle_time))
    state = SearchState(Question.check(line, today, (), None, None, 30, None, cycle).goal(), 0, math.inf)
    ReliefJob(state).take_turn(math.inf)

    def must_leave(tasks):
        for kept in (own for size in range(len(tasks), 0, -1) for own in permutations(tasks, size)):
            if line.ticks.load(kept) <= cycle and not any((b, a) in line.precedences for a, b in combinations(kept, 2)):
                return len(tasks) - len(kept)

    short = [k for k, tasks in enumerate(today.stations) if len(tasks) <= 6]
    assert state.facts.relief[short].tolist() == [must_leave(today.stations[k]) for k in short]
    assert state.facts.lower_bound == state.facts.relief.sum() >= 10


def test_the_local_search_mends_a_long_line_with_few_moves():
    line = make_shop_line(400, tasks_per_station=6, random_state=0)
    today = salbsd.BeamSearch(None, 20, random_state=0).fit(line).solution_
    goal = Question.check(line, today, (), None, None, 75, None, int(0.97 * today.cycle_time)).goal()
    run = MendingRun(goal.problem, neighbourhood(goal.problem), 2 * 10**7, Random(0))
    assert run.start(None, goal.limits(goal.worst()), False, 0)
    assert goal.value_of(run.run(Clock(math.inf))) < today.n_stations


def test_tasks_far_out_of_order_do_not_take_their_followers_along():
    chain = Instance([1] * 200, [(task, task + 1) for task in range(199)], 11)
    today = {task: task // 10 for task in range(200)} | {25: 18, 175: 1}
    goal = Question.check(chain, today, (), None, None).goal()
    run = MendingRun(goal.problem, neighbourhood(goal.problem), 1, Random(0))
    assert run.start(None, goal.limits(goal.worst()), False, 0)
    assert goal.value_of(run.run(Clock(math.inf))) == 2


def test_a_further_station_is_offered():
    result = salbsd.rebalance(LINE, TODAY, None, cycle_time=5)
    assert result.status == "infeasible" and "One more station would do" in result.reason
    assert salbsd.rebalance(LINE, TODAY, None, cycle_time=5, n_stations=4).status == "optimal"


def test_the_curve_never_rises_and_takes_no_idle_moves():
    curve = salbsd.sweep(LINE, today=TODAY, max_moves=range(6), time_limit=None)
    assert [(point.value, len(point.moves)) for point in curve] == [(8, 0), (8, 0), (7, 2), (7, 2), (7, 2), (6, 5)]
    assert all(point.status == "optimal" for point in curve)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c_returns_the_best_so_far(n_jobs):
    line = make_shop_line(300, random_state=0)
    today = salbsd.BeamSearch(None, 1, random_state=0, smooth=False).fit(line).solution_

    def interrupt(progress):
        if progress.best is not None and progress.best < today.cycle_time:
            signal.raise_signal(signal.SIGINT)

    result = salbsd.rebalance(line, today, None, n_jobs, max_moves=60, callback=interrupt)
    assert result.interrupted and result.value < today.cycle_time and len(result.moves) <= 60
    assert not result.solution.violations


@pytest.mark.parametrize(
    ("today", "options", "words"),
    [
        ([[0, 1], [1, 2]], {}, "task b is listed twice"),
        ([], {}, "none of the line's tasks"),
        ("abc", {}, "today must be"),
        ({0: -1}, {}, "today's station of task a"),
        ({9: 0}, {}, "today"),
        ({0: 0}, {"pinned": [1]}, "task b is pinned, but it has no station"),
        (TODAY, {"move_costs": [1, 2]}, "2 costs for 6 tasks"),
        (TODAY, {"move_costs": {2: -1}}, "moving task c"),
        (TODAY, {"max_moves": -1}, "max_moves"),
        (TODAY, {"max_moves": 2, "cycle_time": 7}, "cannot go with cycle_time"),
    ],
)
def test_a_bad_question_is_an_input_error(today, options, words):
    with pytest.raises(InputError, match=words):
        salbsd.rebalance(LINE, today, None, **options)

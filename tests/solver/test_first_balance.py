"""A line that has a balance gets one, whatever its features, restrictions and goal. All is limited by work."""

import math
import random
import time

import numpy as np
import pytest
from planted_mixed_lines import planted_mixed
from real_line_checks import KINDS, RealBruteForce, real_line

import salbsd
from salbsd import Instance, Solution
from salbsd.bounds.ties import late_work
from salbsd.estimator import pose
from salbsd.kernels._clock import Clock
from salbsd.problem.general import prepare
from salbsd.search.priority.first_fit import FirstFit
from salbsd.solver import portfolio, root
from salbsd.solver.goals import GOALS
from salbsd.solver.jobs.placement import PlacementJob
from salbsd.solver.jobs.sub_search import SimplerLine
from salbsd.solver.questions import Question
from salbsd.solver.settings import Settings
from salbsd.solver.state import SearchState

SETTINGS = Settings.check(None, 1, 0, False, 64, False)


def begun(line, deadline=math.inf):
    line, objective = pose(line)
    return SearchState(GOALS[objective](prepare(line)), time.perf_counter(), deadline)


def balance_of(state, stations):
    stations = state.problem.without_empty_stations(stations)
    return state.problem.solution(stations, state.goal.usage(stations).workers)


def assert_sound(result, known):
    assert result.solution is not None, result.reason
    assert not result.solution.violations
    assert result.lower_bound <= result.objective.value_of(known, None), result.reason


def check_planted(seed):
    known = planted_mixed(seed)
    assert not known.violations
    search = salbsd.LocalSearch(None, max_iter=1, random_state=seed, smooth=False)
    assert_sound(search.fit(known.instance).result_, known)
    # `solve` has all the jobs of that search, so it ends too.
    first = salbsd.solve(
        known.instance, None, random_state=seed, smooth=False, callback=lambda now: now.best is not None
    )
    assert_sound(first, known)


@pytest.mark.parametrize("seed", range(120))
def test_a_line_with_a_planted_balance_gets_a_valid_one_and_a_true_bound(seed):
    check_planted(seed)


def test_first_fit_keeps_every_rule():
    n_found = 0
    for seed in range(120):
        state = begun(planted_mixed(seed).instance)
        stations = FirstFit(state.problem).balance(state.goal.fixed, Clock(math.inf))
        if stations is not None:
            n_found += 1
            assert not balance_of(state, stations).violations, seed
    assert n_found >= 85


def test_the_search_for_a_placement_keeps_every_rule():
    for seed in range(120):
        known = planted_mixed(seed)
        state = begun(known.instance.with_goal(None, None, known.n_workers))
        job = PlacementJob(state, seed)
        while state.facts.incumbent is None and job.n_runs < 8:
            job.take_turn(math.inf)
        assert not balance_of(state, state.facts.incumbent).violations, seed


def test_a_balance_that_breaks_its_rules_is_mended_within_the_moves_that_broke_it():
    n_broken = 0
    for seed in range(60):
        known, rng = planted_mixed(seed), random.Random(seed)
        line = known.instance.with_goal(None, None)
        stations = [list(tasks) for tasks in known.stations]
        for task in rng.sample(range(line.n_tasks), 4):
            stations[known.station_of[task]].remove(task)
            rng.choice(stations).append(task)
        today = known.replace(instance=line, stations=stations, workers=None)
        n_broken += bool(today.violations)
        goal = Question.check(line, today, (), None, 4, known.n_stations, known.n_workers).goal()
        state = SearchState(goal, time.perf_counter(), math.inf)
        (job,) = portfolio.placing(state, SETTINGS)
        while job.share() and job.n_runs < 6:
            job.take_turn(math.inf)
        mended = balance_of(state, state.facts.incumbent)
        assert not mended.violations, seed
        assert sum(mended.station_of[task] != station for task, station in today.station_of.items()) <= 4, seed
    assert n_broken >= 45


def test_a_u_whose_groups_span_both_legs_is_not_left_with_one_full_station():
    chain, across = [(task, task + 1) for task in range(59)], [(task, 59 - task) for task in range(0, 30, 3)]
    line = Instance([10] * 60, chain, n_stations=10, layout="u", together=across)
    state = begun(line)
    root.initial_solution(state)
    root.root_bounds(state)
    assert state.progress().best == 600  # laid straight, the first group holds all tasks
    (job,) = portfolio.placing(state, SETTINGS)
    while job.share():
        job.take_turn(math.inf)
    assert state.progress().best <= 120 and not balance_of(state, state.facts.incumbent).violations


def test_the_search_for_a_placement_rests_if_the_tied_tasks_are_out_of_order():
    state = begun(Instance([1, 1], [(0, 1)], n_stations=3, allowed_stations={0: 2, 1: 1}))
    job = PlacementJob(state, 0)
    job.take_turn(math.inf)
    assert (job.share(), state.facts.incumbent) == (0, None)


@pytest.mark.parametrize(
    "workplace",
    [
        {"n_stations": 6, "max_tools": 2},
        {"n_stations": 6, "max_tools": 2, "layout": "u"},
        {"n_stations": 6, "max_tools": 1, "layout": "two-sided"},
        {"n_workers": 12, "max_tools": 1, "layout": "two-sided"},
        {"n_stations": 4, "max_tools": 3, "max_parallel": 2},
        {"n_stations": 6, "max_tools": 2, "cycle_time": 2500},
    ],
)
def test_tools_that_are_used_in_turn_get_a_balance_before_any_search(workplace):
    rng, n = random.Random(0), 600
    times, tools = [rng.randint(3, 30) for _ in range(n)], [rng.randrange(12) for _ in range(n)]
    pairs = [(a, b) for b in range(n) for a in range(max(0, b - 20), b) if tools[a] <= tools[b]]
    state = begun(Instance(times, [pair for pair in pairs if rng.random() < 0.05], tools=tools, **workplace))
    root.initial_solution(state)
    assert not balance_of(state, state.facts.incumbent).violations


@pytest.mark.parametrize("kind", [{}, {"max_parallel": 2}, {"layout": "two-sided"}])
def test_a_long_line_with_tools_and_tied_tasks_gets_a_balance_before_any_search(kind):
    rng, n = random.Random(0), 1200
    times, tools = [rng.randint(3, 30) for _ in range(n)], [rng.randrange(5) for _ in range(n)]
    arcs = [(a, b) for b in range(n) for a in range(max(0, b - 20), b) if rng.random() < 0.05]
    line = Instance(times, arcs, 100, np.random.default_rng(0).integers(0, 8, (n, n)), tools=tools, max_tools=3, **kind)
    station_of = salbsd.BeamSearch(None, 1, random_state=0, smooth=False).fit(line).solution_.station_of
    state = begun(line.replace(allowed_stations={task: station_of[task] for task in rng.sample(range(n), 15)}))
    root.initial_solution(state)
    assert not balance_of(state, state.facts.incumbent).violations


def test_no_time_is_kept_back_until_there_is_a_balance():
    deadline = time.perf_counter() + 1e9
    state = begun(Instance([4, 4], [], 10), deadline)
    state.kept_back = 0.3
    assert not state.submit([[0, 1, 0]]) and state.deadline == deadline
    state.submit([[0], [1]])
    earlier = state.deadline
    state.submit([[0, 1]])
    assert state.deadline == earlier == pytest.approx(deadline - 0.3e9, rel=1e-3)


@pytest.mark.parametrize("sides", ["EEEE", "LEEL", "ERER"])
def test_a_two_sided_line_takes_the_balances_of_its_one_side(sides):
    state = begun(Instance([4, 5, 6, 7], [(0, 1)], layout="two-sided", sides=sides, n_workers=2))
    SimplerLine(state, portfolio.simpler_search(state)).exchange()
    assert not balance_of(state, state.facts.incumbent).violations


@pytest.mark.parametrize("arguments", [{"sides": "LREE", "n_workers": 2}, {"n_stations": 2}, {"cycle_time": 12}])
def test_one_side_is_not_searched_where_it_cannot_compete(arguments):
    assert portfolio.simpler_search(begun(Instance([4, 5, 6, 7], [], layout="two-sided", **arguments))) is None


@pytest.mark.parametrize("n_tasks", [60, 3200])
@pytest.mark.parametrize("kind", [{}, {"max_parallel": 2}, {"layout": "two-sided"}, {"layout": "u"}])
def test_the_bound_reaches_a_tied_station(kind, n_tasks):
    line = Instance([1] * n_tasks, [(0, 1)], 60, allowed_stations={0: n_tasks // 2}, **kind)
    state = begun(line)
    root.initial_solution(state)
    root.root_bounds(state)
    assert state.facts.lower_bound == n_tasks // 2 + 1
    assert f"Task 1 cannot be done before station {n_tasks // 2 + 1}" in state.facts.proof.reason


def test_the_work_after_a_tied_task_bounds_the_cycle_time():
    chain = [(task, task + 1) for task in range(11)]
    state = begun(Instance([5] * 12, chain, n_workers=6, max_parallel=3, allowed_stations={0: 4}))
    root.root_bounds(state)
    best = Solution(state.problem.instance, [[], [], [], [], range(12)], [1, 1, 1, 1, 2])
    assert state.progress().lower_bound == best.cycle_time == 30 and not best.violations


@pytest.mark.parametrize("kind", range(len(KINDS)))
def test_the_bound_by_tied_tasks_against_brute_force(kind):
    n_tight = 0
    for seed in range(kind, 6 * len(KINDS), len(KINDS)):
        rng = random.Random(seed)
        line = real_line(seed, 4)
        line = line.replace(allowed_stations={task: rng.sample(range(1, 4), 2) for task in rng.sample(range(4), 2)})
        problem, usages = prepare(line), RealBruteForce(line).usages(4 if line.layout == "u" else 6)
        cycle = line.ticks.cycle_time * problem.scale
        for late in late_work(problem) if usages else ():
            assert late.stations(cycle, problem.most_workers) <= min(usages), seed
            assert late.workers(cycle) <= min(usages.values()), seed
            n_tight += late.stations(cycle, problem.most_workers) == min(usages)
    assert n_tight

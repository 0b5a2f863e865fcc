"""The local search, limited by work."""

import math
from itertools import combinations, pairwise

import pytest
from planted_lines import planted
from small_lines import small_line
from soundness_checks import FOREVER, Case

from salbsd import BeamSearch, InputError, LocalSearch, SalbsdError, Solution
from salbsd.datasets import make_line, make_shop_line, mertens
from salbsd.kernels._clock import Clock
from salbsd.problem.prepared import Problem
from salbsd.problem.terms import Limits
from salbsd.search.local.parameters import AFRESH
from salbsd.search.local.shortening import ShorteningRun, neighbourhood


def fit(line, max_iter=1, **params):
    return LocalSearch(None, max_iter, **{"random_state": 0, "smooth": False} | params).fit(line)


def test_on_small_lines_it_is_never_wrong_and_nearly_always_best():
    hits = []
    for case in map(Case, range(600, 680)):
        shortest = None if case.shortest is None else case.instance.ticks.to_time(case.shortest)
        for n_stations, optimum in ((None, case.fewest), (case.n_stations, shortest)):
            try:
                result = fit(case.instance, n_stations=n_stations).result_
            except SalbsdError as error:
                assert optimum is None or not isinstance(error, InputError), case.seed
            else:
                assert result.lower_bound <= optimum <= result.value and not result.solution.violations, case.seed
                hits.append(result.value == optimum)
    assert sum(hits) > 0.93 * len(hits)


@pytest.mark.parametrize("goal", [(None, 5), (1000, None)])
def test_a_seed_gives_one_balance_whatever_the_threads(goal):
    line = make_shop_line(60, random_state=0).with_goal(*goal)
    one, two = (fit(line, 2, n_jobs=n_jobs).solution_ for n_jobs in (1, 2))
    assert one == two != fit(line, 2, random_state=1).solution_


def test_a_run_gives_the_same_balance_wherever_it_pauses():
    problem = Problem(make_shop_line(60, random_state=1))
    found = []
    for seconds in (math.inf, 1e-4):
        run = ShorteningRun(problem, neighbourhood(problem), AFRESH, 10**6, 0)
        run.start([list(range(60))], [1], Limits(0, 5))
        while run.phases:
            stations = run.run(Clock(seconds))
        found.append(stations)
    assert found[0] == found[1]


def test_it_beats_the_beam_on_long_stations():
    lines = [make_shop_line(100, tasks_per_station=20, random_state=seed) for seed in range(3)]
    beam = sum(BeamSearch(None, 30, random_state=0, smooth=False).fit(line).cycle_time_ for line in lines)
    assert sum(fit(line, 2).cycle_time_ for line in lines) < 0.99 * beam


@pytest.mark.parametrize("seed", range(0, 36, 3))
def test_it_keeps_the_restrictions_of_long_lines(seed):
    balance = planted(seed)
    line = balance.instance.with_goal(None, balance.n_stations + 1)
    model = LocalSearch(None, 1, random_state=0).fit(line, initial_solution=Solution(line, balance.stations))
    assert line.restrictions and not model.solution_.violations and model.cycle_time_ <= balance.cycle_time


def test_the_best_cuts_are_those_of_brute_force():
    for seed in range(60):
        line = small_line(seed)
        order, n = list(line.graph.order), line.n_tasks
        cuts = [[0, *inner, n] for count in range(3) for inner in combinations(range(1, n), count)]
        best = min(max(line.ticks.load(order[a:b]) for a, b in pairwise(at)) for at in cuts)
        moves = neighbourhood(Problem(line))
        assert max(map(line.ticks.load, moves.best_cuts(order, 3, 10**14))) == best, seed
        assert not best or moves.best_cuts(order, 3, best - 1) == []


def test_a_cancelled_clock_leaves_the_balance_as_it_was():
    problem = Problem(make_line(50, random_state=0))
    stations, clock = problem.line.cut(300), Clock(1e6)
    run = ShorteningRun(problem, neighbourhood(problem), AFRESH, 10**6, 0)
    clock.cancel()
    run.start(stations, [1] * len(stations), Limits(0, len(stations)))
    assert run.run(clock) == stations != run.run(FOREVER)


@pytest.mark.parametrize("params", [{"time_limit": None}, {"max_iter": 0}])
def test_bad_parameters_are_refused_by_fit(params):
    with pytest.raises(InputError, match=next(iter(params))):
        LocalSearch(**params).fit(mertens())

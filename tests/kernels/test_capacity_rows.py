"""A limit on what adds up in a station is one row of data, which every general kernel honours."""

from functools import cache

import numpy as np
import pytest
from real_line_checks import KINDS, RealBruteForce, real_line

from salbsd import Instance
from salbsd.bounds.conflicts import find_conflict
from salbsd.bounds.general import last_allowed
from salbsd.exact._general import GeneralProgramme
from salbsd.exact._programme import Verdict
from salbsd.exact.general import pose_general
from salbsd.kernels._clock import Clock
from salbsd.model.features import Feature
from salbsd.problem import features
from salbsd.problem.features import CapacityRow
from salbsd.problem.general import GeneralProblem
from salbsd.problem.relaxed import without_times
from salbsd.problem.terms import End, Limits
from salbsd.search.beam._general import general_pass
from salbsd.search.beam.parameters import BeamParameters
from salbsd.search.local._local import Neighbourhood
from salbsd.search.local.parameters import Moves, Prices

FOREVER, MEMORY, MOST_STATIONS = Clock(1e9), 2**28, 3


class WithRows(RealBruteForce):
    def __init__(self, line, rows):
        super().__init__(line)
        self.rows = rows

    def allows(self, tasks):
        return keeps(self.rows, tasks)


def keeps(rows, tasks):
    return all(sum(row.amounts[task] for task in tasks) <= row.capacity for row in rows)


def random_rows(rng, n_tasks):
    amounts = rng.integers(0, 10, (rng.integers(1, 3), n_tasks))
    return [CapacityRow(row, int(row.max() + rng.integers(0, 7))) for row in amounts]


def small_line(seed):
    """Every kind of line, and then plain lines and bare U-lines, for which the kernels have short cuts."""
    if seed < 2 * len(KINDS):
        return real_line(seed)
    rng = np.random.default_rng(seed)
    setups = rng.integers(0, 9, (2, 5, 5)) if seed % 3 == 0 else ()
    return Instance(rng.integers(1, 20, 5), [(0, 2), (1, 4)], 40, *setups, layout="u" if seed % 2 else "straight")


@cache
def cases():
    """Each problem, with the fewest workers for each number of stations that has a balance."""
    found = []
    for seed in range(2 * len(KINDS) + 12):
        line = small_line(seed)
        if not find_conflict(without_times(line)):
            rows = random_rows(np.random.default_rng(seed), line.n_tasks)
            problem = GeneralProblem(line, capacity_rows=rows)
            problem.study_setups(FOREVER)
            found.append((problem, WithRows(line, rows).usages(MOST_STATIONS)))
    return found


def cycle_of(problem):
    return problem.instance.ticks.cycle_time * problem.scale


def assert_valid(problem, stations):
    solution = problem.solution(problem.without_empty_stations(stations), None)
    assert not solution.violations
    for rounds in solution.rounds:
        assert all(keeps(problem.line_features.capacity_rows, work.tasks) for work in rounds)


def decide(problem, limits):
    question = pose_general(problem, limits, 10**6, FOREVER)
    if question is None:
        return None
    programme = GeneralProgramme(question)
    return programme.stations() if programme.run(FOREVER, MEMORY) == Verdict.FOUND else None


def beam_pass(problem, limits):
    weights = np.stack([problem.times / limits.cycle + 0.01] * 2)
    end = End.NARROWER if problem.instance.layout == "u" else End.FRONT
    parameters = BeamParameters(limits, problem.room(limits.cycle), weights, 300, end, 0, True, 0.5, 0, 0.5, 1, 0)
    return general_pass(problem, parameters, last_allowed(problem), MEMORY, FOREVER)


def local_search(problem, stations, workers):
    """The best balance that keeps the limits, from one that need not."""
    neighbourhood = Neighbourhood(problem, np.zeros((problem.n_tasks, 0), np.int32))
    search = neighbourhood.shorten_cycle(Moves(), 0, cycle_of(problem), Prices(0.15, 2.5, problem.scale))
    assert search.start(stations, workers)
    search.run(10 * problem.scale, problem.scale, 2 * 10**6, 0, FOREVER)
    return search.best if search.is_met else None


def test_the_dynamic_programme_agrees_with_brute_force():
    n_changed = 0
    for problem, usages in cases():
        for n_stations in range(1, MOST_STATIONS + 1):
            for n_workers in range(n_stations, n_stations * problem.most_workers + 1):
                limits = Limits(cycle_of(problem), n_stations, n_workers)
                exists = any(count <= n_stations and workers <= n_workers for count, workers in usages.items())
                stations = decide(problem, limits)
                assert bool(stations) == exists, (problem.instance, limits)
                if exists:
                    assert_valid(problem, stations)
                elif decide(GeneralProblem(problem.instance), limits):
                    n_changed += 1
    assert n_changed > 15  # the rows do decide answers


def test_the_beam_keeps_the_rows_and_nearly_always_finds_the_fewest_stations():
    hits = []
    for problem, usages in cases():
        for n_stations in range(1, MOST_STATIONS + 1):
            stations = beam_pass(problem, Limits(cycle_of(problem), n_stations))
            if stations:
                assert_valid(problem, stations)
            if n_stations == min(usages, default=0):
                hits.append(bool(stations))
    assert sum(hits) > 0.95 * len(hits) > 15


def test_the_local_search_keeps_the_rows_and_nearly_always_finds_a_balance():
    hits = []
    for problem, usages in cases():
        if usages and not problem.instance.restrictions:
            n_stations = min(usages)
            stations = local_search(problem, [[]] * n_stations, [problem.most_workers] * n_stations)
            if stations:
                assert_valid(problem, stations)
            hits.append(bool(stations))
    assert sum(hits) > 0.9 * len(hits) > 15


@pytest.mark.parametrize("layout", ["straight", "u", "two-sided"])
def test_the_heuristics_keep_a_row_on_a_longer_line(layout):
    rng, n = np.random.default_rng(0), 60
    rows = [CapacityRow(rng.integers(0, 1000, n), 3000)]  # it binds long before the cycle time does
    arcs = [(task, task + 9) for task in range(n - 9)]
    line = Instance(rng.integers(1, 20, n), arcs, 200, rng.integers(0, 9, (n, n)), layout=layout)
    problem = GeneralProblem(line, capacity_rows=rows)
    first = problem.first_cut(cycle_of(problem))
    by_beam = beam_pass(problem, Limits(cycle_of(problem), len(first)))
    overfull = GeneralProblem(line).first_cut(cycle_of(problem))
    assert None in problem.needs(overfull)
    overfull += [[]] * (len(first) - len(overfull))
    for stations in (first, by_beam, local_search(problem, overfull, [problem.most_workers] * len(first))):
        assert_valid(problem, stations)


def test_only_a_line_that_is_known_to_be_plain_gets_the_plain_loads(monkeypatch):
    def is_plain(line, rows=()):
        return features.line_features_of(line, 1, rows).has_plain_loads

    line = Instance([1, 2], [], 5, apart=[[0, 1]])
    assert is_plain(line) and is_plain(Instance({"A": [1, 2]}, [], 5))
    assert not is_plain(line, [CapacityRow(np.array([1, 1]), 1)])
    assert not any(is_plain(real_line(seed)) for seed in range(len(KINDS)))
    monkeypatch.setattr(features, "PLAIN_LOADS", features.PLAIN_LOADS - {Feature.APART})  # as if it were new
    assert not is_plain(line)

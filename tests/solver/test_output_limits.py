"""Lines with machines, times that vary and limited resources. Every search here is limited by work."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import odd_line_checks
import pytest
import real_line_checks
import rebalancing_checks
from output_limit_lines import N_COMBINATIONS, bare_line, limited_line, planted_with_limits
from planted_real_lines import planted_bounds
from real_line_checks import RealBruteForce

import salbsd
from salbsd import Instance, Solution, UnsupportedError
from salbsd.bounds import output_limits
from salbsd.bounds.general import packings
from salbsd.datasets import make_line
from salbsd.exact._general import GeneralProgramme
from salbsd.exact._programme import Verdict
from salbsd.exact.general import pose_general
from salbsd.kernels._clock import Clock
from salbsd.problem.general import GeneralProblem, entries_of, prepare
from salbsd.problem.terms import End, Limits
from salbsd.search.placement._placement import PlacementSearch
from salbsd.search.placement.rules import placement_rules
from salbsd.search.priority.first_fit import FirstFit
from salbsd.solver import driver

FOREVER = Clock(math.inf)
CHECKS = [
    real_line_checks.fewest,
    real_line_checks.shortest,
    rebalancing_checks.fewest_moves,
    rebalancing_checks.within_moves,
    odd_line_checks.both_limits,
]


@pytest.mark.parametrize("check", CHECKS)
def test_every_combination_against_brute_force(check, monkeypatch):
    """Each combination is asked one of the questions."""
    monkeypatch.setattr(driver, "LONG_AFTERTHOUGHT", math.inf)
    for module in (real_line_checks, rebalancing_checks, odd_line_checks):
        monkeypatch.setattr(module, "real_line", limited_line)
    for seed in range(CHECKS.index(check), N_COMBINATIONS, len(CHECKS)):
        try:
            check(seed)
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise


def has_balance(problem, n_stations, end=End.NARROWER):
    limits = Limits(problem.instance.ticks.cycle_time * problem.scale, n_stations)
    question = pose_general(problem, limits, 10**6, FOREVER)
    if question is None:
        return False
    programme = GeneralProgramme(replace(question, end=end))
    if programme.run(FOREVER, 2**26) != Verdict.FOUND:
        return False
    assert not problem.solution(programme.stations(), None).violations
    return True


def fewest_by_programme(problem, end=End.NARROWER):
    return next(count for count in range(1, problem.n_tasks + 1) if has_balance(problem, count, end))


def test_the_programme_alone_agrees_with_brute_force_where_tasks_may_change_places():
    for seed in range(28):
        line = bare_line(seed, 4 if seed % 3 == 0 else 5)
        assert fewest_by_programme(GeneralProblem(line)) == min(RealBruteForce(line).usages(5)), seed


def fewest_without_short_cuts(problem):
    cycle = problem.instance.ticks.cycle_time * problem.scale
    for count in range(1, problem.most_stations + 1):
        question = pose_general(problem, Limits(cycle, count), 10**6, FOREVER)
        if question is not None:
            plainest = replace(question, harder=None, has_free_ends=False, margin_row=-1, is_monotone=False)
            if GeneralProgramme(plainest).run(FOREVER, 2**26) == Verdict.FOUND:
                return count
    return None


def test_filling_from_any_end_loses_no_balance():
    for seed in range(N_COMBINATIONS):
        line = limited_line(seed, 9)
        if line.layout == "straight" and not line.restrictions:
            problem = GeneralProblem(line)
            assert {fewest_by_programme(problem, end) for end in End} == {fewest_without_short_cuts(problem)}, seed


def test_changing_places_loses_no_balance_but_does_if_only_the_times_are_compared():
    n_caught = 0
    for seed in range(80, 135):
        line = bare_line(seed, 11)
        with_rule, by_time = GeneralProblem(line), GeneralProblem(line)
        fewest = fewest_without_short_cuts(with_rule)
        assert with_rule.harder_tasks is not None and fewest_by_programme(with_rule) == fewest, seed
        unlimited = line.replace(machine_times=[0] * 11, safety_factor=None, capacities=None)
        by_time.harder_tasks = GeneralProblem(unlimited).harder_tasks
        n_caught += not has_balance(by_time, fewest)
    assert n_caught


def test_no_bound_rules_out_a_planted_balance():
    for seed in range(0, N_COMBINATIONS, 8):
        planted_bounds(seed, planted_with_limits, 2**17)


def weightings_hold(line):
    """Whether every set of tasks that fits a station keeps to every weighting. Without arcs, any set may be a load."""
    line = line.replace(precedences=(), together=())
    problem = GeneralProblem(line)
    problem.study_setups(FOREVER)
    cycle = line.ticks.cycle_time * problem.scale
    loads = [list(tasks) for size in range(1, 6) for tasks in combinations(line.graph.order, size)]
    found = packings(problem, cycle)
    for tasks, need in zip(loads, problem.needs(loads), strict=True):
        if need is not None and need <= cycle * line.max_parallel:
            workers = max(1, -(-need // cycle))
            for each in found:
                if each.weighting.weights[tasks].sum() > each.weighting.capacity * min(workers, each.to_a_station):
                    return False
    return True


def test_no_load_outweighs_a_capacity_but_some_do_with_heavier_margins(monkeypatch):
    lines = [limited_line(seed, 7) for seed in range(N_COMBINATIONS)]
    lines = [line for line in lines if line.layout != "two-sided"]
    assert all(map(weightings_hold, lines))
    monkeypatch.setattr(output_limits, "SAFELY_BELOW", 1.3)
    assert not all(map(weightings_hold, lines))


def test_the_kernels_round_a_need_as_the_model_does():
    for seed in range(N_COMBINATIONS):
        line = limited_line(seed).replace(cycle_time=None, capacities=None, max_tools=None)
        problem, tasks = GeneralProblem(line), list(line.graph.order)
        whole = Solution(line, [tasks], [1])
        assert Fraction(problem.needs([tasks])[0], problem.scale) == whole.need_ticks[0], seed


@pytest.mark.parametrize("root", [3, 10**3, 10**6, 3 * 10**6 + 1])
def test_no_verdict_rests_on_a_rounded_root(root):
    def stations(variance):
        line = Instance([10**12] * 2, [], 2 * 10**12 + 9 * root, variances=[1, variance - 1], safety_factor=9)
        return salbsd.solve(line, None).value

    assert [stations(root**2 + more) for more in (-1, 0, 1)] == [1, 1, 2]


def test_a_margin_of_nearly_sixty_bits_is_exact():
    rng = random.Random(0)
    for _ in range(50):
        times = {"A": [1, 1], "B": [1, 1]}
        mix = {"A": rng.randrange(10**3, 10**4), "B": 10**4 + 7}
        line = Instance(times, [], mix=mix, variances=[rng.randrange(10**13), 1], safety_factor=1.644854)
        problem = GeneralProblem(line)
        assert Fraction(problem.needs([[0, 1]])[0], problem.scale) == Solution(line, [[0, 1]]).need_ticks[0]


def test_the_first_balance_keeps_the_capacities():
    n_placed = 0
    for seed in range(2, N_COMBINATIONS, 7):
        known = planted_with_limits(seed)
        problem = prepare(known.instance.with_goal(None, None))
        assert None not in problem.needs(entries_of(known))
        by_first_fit = FirstFit(problem).balance(Limits(problem.longest_need(), problem.n_tasks), FOREVER)
        assert None not in problem.needs(by_first_fit)
        n_stations = known.n_stations * 5 // 4 + 1
        rules = placement_rules(problem, n_stations, 2 * n_stations)
        search = PlacementSearch(rules, seed, 10)
        if search.start() and search.run(10**6, FOREVER):
            assert None not in problem.needs(rules.balance(search.lanes, search.sides))
            n_placed += 1
    assert n_placed >= 10


@pytest.mark.parametrize("goal", [{}, {"n_stations": 4}])
def test_limits_that_cannot_bind_leave_the_line_plain(goal):
    plain = make_line(14, random_state=0)
    idle = {"machine_times": [0.5] + [0] * 13, "machines": [9] * 14, "variances": [0] * 14, "safety_factor": 2}
    line = plain.replace(resources={"Area": [1] * 14}, capacities={"Area": 14 if goal else 13}, **idle)
    assert prepare(line.with_goal(None if goal else line.cycle_time, goal.get("n_stations"))).is_plain
    result = salbsd.solve(line, None, **goal)
    assert result.value == salbsd.solve(plain, None, **goal).value
    assert result.solution.instance.features == line.features


def test_the_summed_variances_bound_the_stations():
    line = Instance([2] * 20, [], 10, variances=[4] * 20, safety_factor=1)  # three need 9.46, and four need 12
    problem = GeneralProblem(line)
    assert max(each.stations for each in packings(problem, 10 * problem.scale)) == 7


AREA = {"resources": {"Area": [2, 2, 2, 0.5]}, "capacities": {"Area": 3}}


@pytest.mark.parametrize(
    ("more", "goal", "words"),
    [
        (AREA, {"n_stations": 2}, "6.5 of Area, which is too much for 2 stations with a capacity of 3"),
        (AREA | {"capacities": {"Area": 3.5}}, {"n_stations": 2, "cycle_time": 20}, "Area, which cannot be packed"),
        (AREA | {"capacities": {"Area": 3.5}}, {"n_stations": 2}, "keeps the capacity for Area"),
        (AREA | {"together": [[0, 1]]}, {}, "must share a station, but use 4 of Area"),
        ({"variances": [4] * 4, "safety_factor": 1}, {"n_stations": 2, "cycle_time": 10}, "margins for variation"),
        ({"variances": [4] * 4, "safety_factor": 1, "together": [[0, 1]]}, {}, "margins for variation"),
        (
            {"machine_times": [0, 15, 0, 15], "max_parallel": 2, "apart": [[1, 3]]},
            {"n_workers": 3, "cycle_time": 10},
            "machine",
        ),
    ],
)
def test_the_reason_for_no_balance_names_the_cause(more, goal, words):
    result = salbsd.solve(Instance([6, 4, 6, 4], [], 10, **more), None, **goal)
    assert result.status == "infeasible" and words in result.reason


def test_a_slow_machine_explains_the_shortest_cycle_time():
    line = Instance([6, 4, 6, 4], [], machine_times=[0, 36, 0, 0], machines=[1, 3, 1, 1])
    result = salbsd.solve(line, None, n_stations=3)
    assert (result.status, result.solution.cycle_ticks) == ("optimal", Fraction(40, 3))
    assert "for its machine" in result.reason


def test_variation_is_refused_on_a_two_sided_line_before_any_search():
    line = Instance([6, 4], [], 10, layout="two-sided", variances=np.ones(2), safety_factor=1)
    for ask in (salbsd.solve, lambda line: salbsd.rebalance(line, {0: 0, 1: 1})):
        with pytest.raises(UnsupportedError, match="two-sided layout cannot honour the line's times that vary"):
            ask(line)

"""Lines with models, parallel workers, tools and the other layouts. Every search here is limited by work."""

import math
from dataclasses import replace

import numpy as np
import planted_real_lines
import pytest
from odd_line_checks import both_limits, fewest_and_bound
from planted_real_lines import planted_bounds, planted_real
from real_line_checks import KINDS, fewest, shortest

import salbsd
from salbsd import Instance, Solution
from salbsd.datasets import make_line, make_shop_line
from salbsd.exact._general import GeneralProgramme
from salbsd.exact.general import Dive, pose_general
from salbsd.kernels._clock import Clock
from salbsd.problem.general import GeneralProblem
from salbsd.problem.relaxed import simpler_line
from salbsd.problem.terms import Limits
from salbsd.solver import driver, portfolio
from salbsd.solver.goals import ShortestCycle
from salbsd.solver.jobs.sub_search import SimplerLine
from salbsd.solver.state import SearchState

EACH_KIND = pytest.mark.parametrize("kind", range(len(KINDS)), ids=lambda kind: "+".join(KINDS[kind]))


@pytest.fixture(autouse=True)
def searches_after_a_proof_run_to_their_own_proof(monkeypatch):
    monkeypatch.setattr(driver, "LONG_AFTERTHOUGHT", math.inf)


@pytest.mark.parametrize("check", [fewest, shortest, both_limits, fewest_and_bound])
@EACH_KIND
def test_against_brute_force(check, kind):
    for seed in range(kind, 8 * len(KINDS), len(KINDS)):
        try:
            check(seed)
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise


@EACH_KIND
def test_no_bound_rules_out_a_planted_balance(kind):
    for seed in range(kind, 3 * len(KINDS), len(KINDS)):
        planted_bounds(seed)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda question: {"charges": question.charges + 3 * question.problem.scale},
        lambda question: {"for_a_worker": [capacity * 9 // 10 + 1 for capacity in question.for_a_worker]},
        lambda question: {"latest": np.maximum(question.latest - 1, question.earliest)},
    ],
)
def test_a_rule_made_wrong_on_purpose_is_caught(spoil, monkeypatch):
    def spoilt(*arguments):
        question = pose_general(*arguments)
        return replace(question, **spoil(question))

    monkeypatch.setattr(planted_real_lines, "pose_general", spoilt)
    with pytest.raises(AssertionError):
        for seed in range(3 * len(KINDS)):
            planted_bounds(seed)


def test_parallel_workers_use_a_cycle_time_that_is_no_multiple_of_the_times():
    result = salbsd.solve(Instance([15, 10, 10], [], 12, max_parallel=3), None)
    assert (result.status, result.value, result.solution.workers) == ("optimal", 3, (3,))


def test_the_longest_times_may_share_a_factor_that_another_model_lacks():
    line = Instance({"A": [10, 10], "B": [9, 9]}, [], 19, mix={"A": 1, "B": 1})
    assert (salbsd.solve(line, None).value, salbsd.solve(line, None, n_stations=2).value) == (1, 9.5)


def test_a_u_says_what_the_straight_line_needs():
    chain = Instance([6, 5, 5, 4], [(0, 1), (1, 2), (2, 3)], 10, layout="u")
    assert (salbsd.solve(chain, None).value, salbsd.solve(chain, None).straight) == (2, 3)
    best = Solution(chain, [[0, 3], [1, 2]], exit_leg=[3])
    assert salbsd.solve(chain, None, initial_solution=best).straight == 3


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("goal", [{}, {"n_stations": 4}])
def test_a_u_that_is_proven_at_once_does_not_overstate_its_gain(seed, goal):
    line = make_line(14, setup_ratio=0, tasks_per_station=2.5, random_state=seed)
    assert salbsd.solve(line.replace(layout="u"), None, **goal).straight == salbsd.solve(line, None, **goal).value


@pytest.mark.parametrize(("changes", "leads"), [({"layout": "u"}, True), ({"max_parallel": 2}, False)])
def test_only_a_u_keeps_its_simpler_line_in_the_lead_when_it_is_far_ahead(changes, leads):
    line = make_shop_line(60, random_state=0)
    state = SearchState(ShortestCycle.of(GeneralProblem(line.replace(**changes).with_goal(None, None, 5))), -1e9, 1e9)
    simpler = SimplerLine(state, portfolio.simpler_search(state))
    simpler.exchange()
    assert simpler.leads()
    state.submit(salbsd.BeamSearch(None, 20, random_state=0).fit(line).solution_.stations)
    assert state.facts.upper_bound < 0.9 * simpler.reached and simpler.leads() == leads


def test_a_balance_of_the_simpler_line_suits_the_models():
    line = make_line(16, random_state=0)
    times = np.random.default_rng(0).integers(1, 100, (3, 16))
    line = line.replace(task_times=dict(zip("ABC", times, strict=True)), mix={"A": 5, "B": 1, "C": 1}, peak=1.1)
    simpler = simpler_line(line)
    assert not simpler.features and not Solution(line, salbsd.solve(simpler, None).solution.stations).violations


def test_a_dive_fills_every_station_exactly():
    rng = np.random.default_rng(0)
    times = np.concatenate([np.diff([0, *sorted(rng.choice(4999, 5, replace=False) + 1), 5000]) for _ in range(8)])
    arcs = [(task, task + 7) for task in range(len(times) - 7)]
    problem = GeneralProblem(Instance(times, arcs, 5000, layout="u"))
    question = pose_general(problem, Limits(5000, 8), 100, Clock(600))
    programme = GeneralProgramme(question, 300, None, Dive.of(question, 0.3, 10, 10))
    assert programme.run(Clock(600), 2**28).name == "FOUND"
    assert set(problem.solution(programme.stations(), None).idle_times) == {0}


@pytest.mark.parametrize("goal", [{}, {"n_stations": 2}])
@pytest.mark.parametrize("rules", [{"apart": [(0, 1)]}, {"allowed_stations": {0: 0, 1: 1}}])
def test_a_u_keeps_restrictions_that_the_straight_line_cannot(rules, goal):
    line = Instance([2, 3, 2], [(0, 1), (1, 2)], 10, together=[(0, 2)], layout="u", **rules)
    result = salbsd.solve(line, None, **goal)
    assert (result.status, result.solution.n_stations, result.straight) == ("optimal", 2, None)


def test_the_search_ends_where_rounding_decides_on_a_second_worker():
    result = salbsd.solve(Instance([6 * math.pi] * 2, [], 12 * math.pi, max_parallel=2), None)
    assert (result.status, result.lower_bound, result.value) == ("feasible", 1, 2) and "rounded" in result.reason


def test_ties_are_broken_at_a_cycle_time_of_0():
    line = Instance([0, 0], [], None, [[0, 1], [1, 0]], [[0, 0], [0, 0]])
    assert len(salbsd.rebalance(line, [[0, 1]], None, max_moves=2, n_stations=2).moves) == 1
    assert salbsd.solve(line.replace(layout="two-sided"), None, n_stations=1).workers_bound == 2


def test_pauses_do_not_change_a_verdict():
    known = planted_real(21)
    problem = GeneralProblem(known.instance)
    limits = Limits(known.instance.cycle_time * problem.scale * 97 // 100, known.n_stations)
    programme, seconds = GeneralProgramme(pose_general(problem, limits, 2**20, Clock(600))), 1e-5
    before = programme.progress
    while (verdict := programme.run(Clock(seconds), 2**28)).name == "UNDECIDED":  # wherever the pauses fall
        seconds, before = 2 * seconds if programme.progress == before else 1e-5, programme.progress
    assert verdict.name == "IMPOSSIBLE"


def test_the_orders_of_one_station_keep_the_memory_limit():
    setups = np.random.default_rng(0).integers(0, 100, (60, 60))
    problem = GeneralProblem(Instance([100] * 60, [], 6160, setups, tools=["drill"] * 60, max_tools=1))
    question = replace(pose_general(problem, Limits(6160, 1), 10**6, Clock(600)), is_monotone=False)
    assert GeneralProgramme(question).run(Clock(600), 2**20).name == "OUT_OF_MEMORY"


def test_the_check_of_detours_stops_with_its_clock_and_is_taken_up_again():
    problem = GeneralProblem(Instance([5, 5, 5], [], 20, np.ones((3, 3)), layout="u"))
    assert [problem.is_monotone(Clock(seconds)) for seconds in (-1, 600, -1)] == [False, True, True]


def test_a_closed_station_of_an_initial_solution_is_dropped_or_refused():
    line = Instance([5, 6], [], 10, allowed_stations={0: 1})
    assert salbsd.solve(line, None, initial_solution=Solution(line, [[1], [0], []], [1, 1, 0])).value == 2
    with pytest.raises(salbsd.InputError, match="closes station 1"):
        salbsd.solve(line, None, initial_solution=Solution(line, [[], [0], [1]], [0, 1, 1]))

"""The solver, and each of its bounds and pruning rules alone, against the brute force.

Each check takes a `Case`, and raises an AssertionError on a wrong answer. tests/solver runs them on a few hundred
lines, and benchmarks/soundness.py on tens of thousands.
"""

import math
import random
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

import salbsd
from salbsd import Instance, Solution
from salbsd._clock import Clock
from salbsd.bounds._exhaustive import Exhaustive, Verdict
from salbsd.bounds.counting import by_time, in_whole_parts, weightings, without_small_tasks
from salbsd.bounds.problem import Problem
from salbsd.bounds.question import ask
from salbsd.bounds.windows import find_windows
from salbsd.search.plan import End, Windows
from salbsd.solver.blocks import blocks
from small_lines import BruteForce, small_line

FOREVER = Clock(math.inf)
SECONDS = 5  # never reached: every small line ends with its proof


class Case:
    """A seeded line with its answers. Odd seeds have restrictions."""

    def __init__(self, seed, max_tasks=8):
        self.seed, self.instance = seed, small_line(seed // 2, bool(seed % 2), max_tasks)
        self.brute = BruteForce(self.instance)
        self.cycle, self.fewest = self.brute.cycle, self.brute.fewest_stations()
        self.n_stations = random.Random(seed).randint(1, 5)
        self.shortest = self.brute.shortest_cycle(self.n_stations)

    @cached_property
    def problem(self):
        return studied(self.instance)

    def questions(self):
        """(cycle, stations, whether there is such a balance) on both sides of the optimum of each objective."""
        least = max(1, int(self.instance.ticks.loads_alone.max()))
        limits = [(self.cycle, m) for m in ((self.fewest, self.fewest - 1) if self.fewest else (self.brute.n,)) if m]
        if self.shortest is not None:
            limits += [(c, self.n_stations) for c in (self.shortest, self.shortest - 1) if c >= least]
        return [(c, m, (self.brute.fewest_stations(c) or math.inf) <= m) for c, m in limits]


def studied(instance):
    problem = Problem(instance, blocks(instance))
    problem.study_setups(FOREVER)
    problem.study_detours(FOREVER)
    return problem


def assert_solved(result, optimum):
    if optimum is None:
        assert result.status == "infeasible" and result.solution is None and result.reason, result
        return
    assert result.status == "optimal" and result.value == result.lower_bound == optimum, (result, optimum)
    assert not result.solution.violations and result.reason
    assert all(step.lower_bound <= optimum for step in result.history)


def assert_certified(case, result):
    if (proof := result.certificate) is not None:
        cycle = round(proof.cycle_time * case.instance.ticks.scale)
        assert min(proof.weights) >= 0 and case.brute.heaviest(proof.weights, cycle) <= proof.capacity, proof


def fewest_stations(case):
    result = salbsd.solve(case.instance, SECONDS, random_state=case.seed)
    assert_solved(result, case.fewest)
    assert_certified(case, result)


def shortest_cycle(case):
    result = salbsd.solve(case.instance, SECONDS, random_state=case.seed, n_stations=case.n_stations)
    assert_solved(result, None if case.shortest is None else case.instance.ticks.to_time(case.shortest))
    assert_certified(case, result)


def feasibility(case):
    n_stations = max(1, (case.fewest or case.n_stations) - case.seed // 2 % 2)
    goal = {"n_stations": n_stations, "cycle_time": case.instance.cycle_time}
    result = salbsd.solve(case.instance, SECONDS, random_state=case.seed, **goal)
    if case.fewest is None or case.fewest > n_stations:
        assert_solved(result, None)
    else:
        assert not result.solution.violations and result.lower_bound <= case.fewest == result.solution.n_stations


def many_words(case):
    """The line among 62 tasks that each fill a station, so that a set of tasks spans two words."""
    line, ticks, n, rng = case.instance, case.instance.ticks, case.brute.n, random.Random(case.seed)
    if not line.has_setups and not ticks.task_times.all():
        return  # a task of no time could join a full station
    number, ahead = rng.sample(range(n + 62), n + 62), rng.randint(0, 62)
    own, chain = number[:n], [[task] for task in number[n:]]
    chain.insert(ahead, own)
    arcs = [(own[a], own[b]) for a, b in line.precedences]
    arcs += [(a, b) for early, late in pairwise(chain) for a in early for b in late]
    times, setups = np.full(n + 62, case.cycle), np.stack([1 - np.eye(n + 62, dtype=int)] * 2) * (case.cycle + 1)
    times[own], setups[np.ix_([0, 1], own, own)] = ticks.task_times, (case.brute.forward, case.brute.backward)
    together, apart = ([[own[task] for task in group] for group in groups] for groups in (line.together, line.apart))
    allowed = {own[task]: [k + ahead for k in stations] for task, stations in line.allowed_stations.items()}
    long = Instance(times, arcs, case.cycle, *(setups if line.has_setups else (None, None)), None, together, apart, allowed)
    optimum = case.fewest and case.fewest + 62
    assert_solved(salbsd.solve(long, SECONDS, random_state=case.seed, smooth=False), optimum)
    if optimum:
        problem = studied(long)
        question = ask(problem, weightings(problem, case.cycle), case.cycle, optimum, FOREVER)
        assert_decided(problem, question, End(case.seed % 3), True)


def setup_facts(case):
    problem, brute = case.problem, case.brute
    for tasks in map(list, brute.some_loads(case.seed)):
        setups = case.instance.ticks.setups_after(tasks)
        load = brute.load(tasks)
        assert load % problem.unit == 0 and problem.charges[tasks].sum() <= sum(setups), tasks
        assert (problem.least_forward[tasks[:-1]] <= setups[:-1]).all(), tasks
        assert problem.least_backward[tasks[-1]] <= setups[-1], tasks
        for p, task in enumerate(tasks):
            assert problem.ways_back[End.FRONT, tasks[0], task] <= sum(setups[p:]), (tasks, p)
            assert problem.ways_back[End.BACK, tasks[-1], task] <= sum(setups[:p]) + setups[-1], (tasks, p)
            assert not problem.removable[task] or brute.load(tasks[:p] + tasks[p + 1 :]) <= load, (tasks, p)


def counting_bounds(case):
    for cycle in {cycle for cycle, _, _ in case.questions()}:
        for base in by_time(case.problem, case.problem.usable(cycle)):
            for weights, capacity, source in (base, without_small_tasks(base), *in_whole_parts(base)):
                assert weights.min() >= 0 and case.brute.heaviest(weights, cycle) <= capacity, (cycle, source)


def windows(case):
    for cycle, n_stations, possible in case.questions():
        if possible:
            found = find_windows(case.problem, weightings(case.problem, cycle), n_stations, FOREVER)
            assert found is not None, (cycle, n_stations)
            stations, tasks = np.nonzero(case.brute.places(n_stations, cycle))
            assert len(tasks) >= case.brute.n
            assert (found.earliest[tasks] <= stations).all() and (stations <= found.latest[tasks]).all()


def assert_decided(problem, question, end, possible, label=""):
    assert question is not None, label
    search = Exhaustive(problem.line, question, end)
    verdict = search.run(FOREVER, 2**30)
    assert verdict == (Verdict.FOUND if possible else Verdict.IMPOSSIBLE), (label, end, question)
    if possible:
        stations = search.stations()
        found = Solution(problem.instance.with_goal(None, question.n_stations), stations)
        assert all(fault.endswith("is empty.") for fault in found.violations), (label, end, found.violations)
        assert max(found.load_ticks) <= question.cycle, (label, end)


def exhaustive_search(case):
    """From each end: with no pruning rule, with each rule alone, and with all of them."""
    problem, n = case.problem, case.brute.n
    for cycle, n_stations, possible in case.questions():
        pruning = weightings(problem, cycle)
        wide = Windows(np.zeros(n, np.int32), np.full(n, n_stations - 1, np.int32), problem.barred)
        # Whatever the windows say of this question, they say nothing against plenty of stations.
        full = ask(problem, pruning, cycle, n_stations, FOREVER) or ask(problem, pruning, cycle, 30, FOREVER)
        assert not possible or (full is not None and full.n_stations == n_stations)
        if full is None:
            continue
        if full.n_stations != n_stations:
            full = replace(full, n_stations=n_stations, windows=wide)
        off = {
            "room": {"room": max(1, problem.work)},
            "weights": {"weights": np.zeros((1, n), np.int64), "capacities": [1]},
            "windows": {"windows": wide},
            "ways_back": {"ways_back": np.zeros((2, n, n), np.int64)},
            "removable": {"removable": np.zeros(n, np.uint8)},
            "swaps": {"swaps": False},
        }
        for rule in ("none", *off, "all"):
            others = {key: value for name in off if rule not in (name, "all") for key, value in off[name].items()}
            for end in End:
                assert_decided(problem, replace(full, **others), end, possible, rule)


ANSWERS = (fewest_stations, shortest_cycle, feasibility, many_words)
RULES = (setup_facts, counting_bounds, windows, exhaustive_search)

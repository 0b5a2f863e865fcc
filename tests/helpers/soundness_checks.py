"""The solver, and each of its bounds and pruning rules alone, against the brute force.

Each check takes a `Case`, and raises an AssertionError on a wrong answer. tests/solver runs them on a few hundred
lines, and benchmarks/soundness.py on tens of thousands.
"""

import math
import random
import time
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from small_lines import BruteForce, small_line

import salbsd
from salbsd import Instance, Solution
from salbsd.bounds.counting import by_time, fekete_schepers, martello_toth, weightings
from salbsd.bounds.covering._exact_pricing import ExactPricing
from salbsd.bounds.routing.relaxation import RoutingRelaxation
from salbsd.bounds.windows import find_windows
from salbsd.exact._programme import DynamicProgramme, Verdict
from salbsd.exact.feasibility import pose_feasibility
from salbsd.kernels._clock import Clock
from salbsd.problem.prepared import Problem
from salbsd.problem.terms import End, Windows
from salbsd.solver.goals import FewestStations, Proof, ShortestCycle
from salbsd.solver.jobs.covering import CoveringJob
from salbsd.solver.jobs.exact import ExactJob
from salbsd.solver.state import Facts, SearchState

FOREVER = Clock(math.inf)
SECONDS = 10**6  # never reached: every small line ends with its proof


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

    @cached_property
    def questions(self):
        """(cycle, stations, whether there is such a balance) on both sides of the optimum of each objective."""
        least = max(1, int(self.instance.ticks.task_times.max()))
        limits = [(self.cycle, m) for m in ((self.fewest, self.fewest - 1) if self.fewest else (self.brute.n,)) if m]
        if self.shortest is not None:
            limits += [(c, self.n_stations) for c in (self.shortest, self.shortest - 1) if c >= least]
        return [(c, m, (self.brute.fewest_stations(c) or math.inf) <= m) for c, m in sorted(set(limits))]


def studied(instance):
    problem = Problem(instance)
    problem.study_setups(FOREVER)
    problem.study_detours(FOREVER)
    return problem


def decide(problem, cycle, n_stations, end, memory=2**22):
    """Whether the exact search finds a balance within these limits; None if it needs more than `memory` bytes."""
    question = pose_feasibility(problem, weightings(problem, cycle), cycle, n_stations, FOREVER)
    if question is None:
        return False
    return {Verdict.FOUND: True, Verdict.IMPOSSIBLE: False}.get(
        DynamicProgramme(problem.line, question, end).run(FOREVER, memory)
    )


def programme_weights(problem, ceiling):
    """The confirmed weights of the set-covering programme, which tries to prove `ceiling` stations; or None."""
    state = SearchState(FewestStations.of(problem), time.perf_counter(), math.inf, Facts(1, Proof(""), ceiling))
    CoveringJob(state, 2**26).take_turn(math.inf)
    return next(iter(state.facts.weightings(problem.usable(problem.instance.ticks.cycle_time))), None)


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
    result = salbsd.solve(case.instance, SECONDS, random_state=case.seed, certify=case.seed % 3 == 0)
    assert_solved(result, case.fewest)
    assert_certified(case, result)


def shortest_cycle(case):
    result = salbsd.solve(
        case.instance, SECONDS, random_state=case.seed, n_stations=case.n_stations, certify=case.seed % 3 == 0
    )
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


def quickest_question(case):
    """Type F on both sides of the shortest cycle time, which may be less than a task needs alone."""
    for cycle in (case.shortest, case.shortest - 1) if case.shortest else ():
        if cycle and cycle <= 10**13:
            goal = {"n_stations": case.n_stations, "cycle_time": case.instance.ticks.to_time(cycle)}
            result = salbsd.solve(case.instance, SECONDS, random_state=case.seed, **goal)
            if cycle < case.shortest:
                assert_solved(result, None)
            else:
                assert not result.solution.violations and max(result.solution.loads) == goal["cycle_time"]


def padded(case):
    """The line among 62 tasks that each fill a station, so that a set of tasks spans two words; and its own tasks."""
    line, ticks, n, rng = case.instance, case.instance.ticks, case.brute.n, random.Random(case.seed)
    number, ahead = rng.sample(range(n + 62), n + 62), rng.randint(0, 62)
    own, chain = number[:n], [[task] for task in number[n:]]
    chain.insert(ahead, own)
    arcs = [(own[a], own[b]) for a, b in line.precedences]
    arcs += [(a, b) for early, late in pairwise(chain) for a in early for b in late]
    times, setups = np.full(n + 62, case.cycle), np.stack([1 - np.eye(n + 62, dtype=int)] * 2) * (case.cycle + 1)
    times[own], setups[np.ix_([0, 1], own, own)] = ticks.task_times, (case.brute.forward, case.brute.backward)
    together, apart = ([[own[task] for task in group] for group in groups] for groups in (line.together, line.apart))
    allowed = {own[task]: [k + ahead for k in stations] for task, stations in line.allowed_stations.items()}
    long = Instance(
        times, arcs, case.cycle, *(setups if line.has_setups else (None, None)), None, together, apart, allowed
    )
    return long, own


def many_words(case):
    """It takes one line in four, but none where a task of no time could join a full station."""
    if case.seed % 8 > 1 or not (case.instance.has_setups or case.instance.task_times.all()):
        return
    long, own = padded(case)
    optimum = case.fewest and case.fewest + 62
    assert_solved(salbsd.solve(long, SECONDS, random_state=case.seed, smooth=False), optimum)
    if optimum:
        problem = studied(long)
        question = pose_feasibility(problem, weightings(problem, case.cycle), case.cycle, optimum, FOREVER)
        assert_decided(problem, question, End(case.seed % 3), True)
        weights = np.zeros(long.n_tasks, np.int64)
        weights[own] = np.random.default_rng(case.seed).integers(1, 100, len(own))
        heaviest = case.brute.heaviest(weights[own], case.cycle)
        for capacity in {heaviest, max(1, heaviest - 1)}:
            search = heaviest_search(problem, problem.usable(case.cycle), weights, capacity)
            search.prepare(FOREVER)
            assert any(search.check(first, FOREVER) for first in own) == (capacity < heaviest)


def setup_facts(case):
    problem, ticks = case.problem, case.instance.ticks
    front, back = problem.ways_back.tolist()
    for tasks in case.brute.some_loads(case.seed):
        setups, load = ticks.setups_after(tasks), ticks.load(tasks)
        assert load % problem.unit == 0 and sum(map(problem.charges.item, tasks)) <= sum(setups), tasks
        for p, task in enumerate(tasks):
            assert (problem.least_backward if task == tasks[-1] else problem.least_forward)[task] <= setups[p], tasks
            assert front[tasks[0]][task] <= sum(setups[p:]), (tasks, p)
            assert back[tasks[-1]][task] <= sum(setups[:p]) + setups[-1], (tasks, p)
            assert not problem.removable[task] or ticks.load(tasks[:p] + tasks[p + 1 :]) <= load, (tasks, p)


def counting_bounds(case):
    for cycle in {cycle for cycle, _, _ in case.questions}:
        for base in by_time(case.problem, case.problem.usable(cycle)):
            for weights, capacity, source in (base, martello_toth(base), *fekete_schepers(base)):
                assert weights.min() >= 0 and case.brute.heaviest(weights, cycle) <= capacity, (cycle, source)


def routing_bound(case):
    """After every round, its weights hold for each load that keeps `apart`, at its cycle time and at a shorter one."""
    if not case.instance.has_setups:
        return
    brute, (cycle, n_stations, _) = case.brute, case.questions[case.seed % len(case.questions)]
    relaxation, sets = RoutingRelaxation(case.problem, cycle), brute.convex[brute.convex > 0]
    for group in case.instance.apart:
        sets = sets[brute.holds[sets][:, group].sum(axis=1) <= 1]
    while not relaxation.is_done:
        shared = relaxation.improve(n_stations, FOREVER)
        for shorter in (cycle, cycle * 3 // 4):
            weights, capacity, _ = shared.at(shorter)
            assert (brute.holds[sets[brute.loads[sets] <= shorter]] @ weights <= capacity).all(), shorter


def windows(case):
    for cycle, n_stations, possible in case.questions:
        if possible:
            found = find_windows(case.problem, weightings(case.problem, cycle), n_stations, FOREVER)
            assert found is not None, (cycle, n_stations)
            stations, tasks = np.nonzero(case.brute.places(n_stations, cycle))
            assert len(tasks) >= case.brute.n
            assert (found.earliest[tasks] <= stations).all() and (stations <= found.latest[tasks]).all()


def assert_decided(problem, question, end, possible, label=""):
    assert question is not None, label
    search = DynamicProgramme(problem.line, question, end)
    verdict = search.run(FOREVER, 2**30)
    assert verdict == (Verdict.FOUND if possible else Verdict.IMPOSSIBLE), (label, end, question)
    if possible:
        stations = search.stations()
        found = Solution(problem.instance.with_goal(None, question.n_stations), stations)
        assert all(fault.endswith("is empty.") for fault in found.violations), (label, end, found.violations)
        assert max(found.load_ticks) <= question.cycle, (label, end)


def exhaustive_search(case):
    """With no pruning rule, with each rule alone, and with all of them. The end that it starts from varies."""
    problem, n = case.problem, case.brute.n
    for cycle, n_stations, possible in case.questions:
        pruning = weightings(problem, cycle)
        wide = Windows(np.zeros(n, np.int32), np.full(n, n_stations - 1, np.int32), problem.forbidden)
        # Whatever the windows say of this question, they say nothing against plenty of stations.
        full = pose_feasibility(problem, pruning, cycle, n_stations, FOREVER) or pose_feasibility(
            problem, pruning, cycle, 30, FOREVER
        )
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
            "first_gaps": {"first_gaps": np.full((2, n, n), 2**62)},
            "removable": {"removable": np.zeros(n, np.uint8)},
            "swaps": {"swaps": False},
        }
        for turn, rule in enumerate(("none", *off, "all", "all", "all"), case.seed // 2):
            others = {key: value for name in off if rule not in (name, "all") for key, value in off[name].items()}
            assert_decided(problem, replace(full, **others), End(turn % 3), possible, rule)


def both_ends(case):
    """Two searches from opposite ends, each pruning with the work that the other's stations can hold."""
    problem = case.problem
    for cycle, n_stations, possible in case.questions:
        question = pose_feasibility(problem, weightings(problem, cycle)[:1], cycle, n_stations, FOREVER)
        if question is not None:
            front, back = (DynamicProgramme(problem.line, question, end) for end in (End.FRONT, End.BACK))
            waiting = [(front, back), (back, front)][:: case.seed // 2 % 2 or -1]
            while waiting:
                search, other = waiting.pop(0)
                search.bound_far_end(other.most_work)
                verdict = search.run(FOREVER if case.seed % 3 else Clock(-1), 2**30)  # or a few steps at a time
                if verdict == Verdict.UNDECIDED:
                    waiting.append((search, other))
                else:
                    assert verdict == (Verdict.FOUND if possible else Verdict.IMPOSSIBLE), (cycle, n_stations)


def heaviest_load(case):
    """For each first task, it finds a load that is too heavy exactly when there is one."""
    problem, brute, rng = case.problem, case.brute, np.random.default_rng(case.seed)
    cycle = problem.usable(case.questions[case.seed % len(case.questions)][0])
    shares = np.minimum(
        1, problem.times / cycle * rng.choice([0, 1, 1]) + rng.random(brute.n) * rng.choice([0.05, 0.5])
    )
    weights = (shares * rng.choice([10, 10**6])).astype(np.int64) * (rng.random(brute.n) < 0.9)
    by_first = brute.heaviest_by_first(weights, cycle)
    capacity = max(1, int(rng.choice([by_first.max(), rng.choice(by_first)]) - rng.integers(2)))
    search = heaviest_search(problem, cycle, weights, capacity)
    if case.seed % 3:
        search.prepare(FOREVER)
    for lighter in (False, True):
        if lighter:
            weights = weights - (weights > 0) * rng.integers(2, size=brute.n)
            by_first = brute.heaviest_by_first(weights, cycle)
            search.lighten(weights)
        found = [search.check(first, FOREVER) for first in range(brute.n)]
        assert None not in found and any(found) == (by_first.max() > capacity), (found, by_first, capacity)
        for first, loads in enumerate(found):
            # Without setups, one order of each load is enough.
            assert not case.instance.has_setups or bool(loads) == (by_first[first] > capacity), (first, lighter)
            for load in loads:
                assert load[0] == first and weights[load].sum() > capacity and brute.load(load) <= cycle, load
                assert sum(1 << task for task in load) in brute.convex, load


def heaviest_search(problem, cycle, weights, capacity):
    return ExactPricing(problem.line, cycle, weights, capacity, 2**26)


def provers_alone(case):
    """The linear programme and then the exhaustive search, with no beam and no counting bound before them."""
    by_cycle = case.seed // 2 % 2
    instance = case.instance.with_goal(None, case.n_stations) if by_cycle else case.instance
    optimum = case.shortest if by_cycle else case.fewest
    if instance.ticks.scale != case.instance.ticks.scale:
        optimum = BruteForce(instance).shortest_cycle(case.n_stations)
    goal = (ShortestCycle if by_cycle else FewestStations).of(studied(instance))
    least = int(instance.ticks.task_times.max()) if by_cycle else 1
    useless = goal.worst() + 1 if optimum is None else optimum + goal.step  # so that the optimum itself is tested
    state = SearchState(goal, time.perf_counter(), math.inf, Facts(least, Proof(""), useless))
    if optimum is not None:
        if goal.problem.work:
            CoveringJob(state, 2**26).take_turn(SECONDS)
        assert state.facts.lower_bound <= optimum, state.facts.proof
    for weights, capacity, _, cycle, _ in state.facts.weights:
        assert BruteForce(instance).heaviest(weights, cycle) <= capacity, state.facts.weights
    job = ExactJob(state, 2**26, from_below=not by_cycle)
    while state.running:
        job.take_turn(SECONDS)
    facts = state.facts
    assert facts.incumbent is None if optimum is None else facts.lower_bound == facts.upper_bound == optimum


ANSWERS = (fewest_stations, shortest_cycle, feasibility, quickest_question, many_words)
RULES = (
    setup_facts,
    counting_bounds,
    routing_bound,
    windows,
    exhaustive_search,
    both_ends,
    heaviest_load,
    provers_alone,
)

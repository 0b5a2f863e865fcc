"""Seeded lines of every kind that are too long for a brute force, built around a balance without idle time."""

import math
import random
import time

import numpy as np
from real_line_checks import KINDS

import salbsd
from salbsd import Instance, Solution
from salbsd.estimator import pose
from salbsd.exact._general import GeneralProgramme
from salbsd.exact._programme import Verdict
from salbsd.exact.general import pose_general
from salbsd.kernels._clock import Clock
from salbsd.problem.general import coded, prepare
from salbsd.problem.terms import NO_LIMIT
from salbsd.solver import root
from salbsd.solver.goals import GOALS
from salbsd.solver.state import SearchState


def planted_real(seed):
    """A valid balance of 20 to 200 tasks, of the kind `KINDS[seed % 13]`, whose stations have no tick to spare."""
    rng, kind = random.Random(f"planted {seed}"), KINDS[seed % len(KINDS)]
    n, draw = rng.choice([20, 24, 30, 40, 60, 100, 200]), np.random.default_rng(seed)
    path, n_stations = rng.sample(range(n), n), n // rng.choice([3, 4, 6])
    lanes = [part.tolist() for part in np.array_split(path, n_stations * (1 + ("u" in kind)))]
    exits = lanes[: n_stations - 1 : -1] or [[]] * n_stations
    stations = [entrance + exit_leg for entrance, exit_leg in zip(lanes, exits, strict=False)]
    arcs = [(a, b) for p, b in enumerate(path) for a in path[max(0, p - 4) : p] if rng.random() < 0.45]
    setups = draw.integers(0, rng.choice([1, 1, 4, 12]), (2, n, n))
    times = draw.integers(1, 30, (3 if "models" in kind else 1, n))
    right = [task for task in path if "two-sided" in kind and rng.random() < 0.5]
    ends = [
        [side[-1] for side in ([t for t in tasks if t in right], [t for t in tasks if t not in right]) if side]
        for tasks in stations
    ]
    more = {"layout": kind[0]} if kind[0] in ("u", "two-sided") else {}
    if "models" in kind:
        times *= (draw.random(times.shape) > 0.2) | np.isin(range(n), [task for own in ends for task in own])
        more |= {"mix": {"A": 3, "B": 2, "C": 1}, "peak": rng.choice([None, 1.25])}
    if "two-sided" in kind:
        more["sides"] = [rng.choice("RE" if task in right else "LE") for task in range(n)]
    if "tools" in kind:
        own = {task: rng.choice([k % 5, (k + 2) % 5, None]) for k, tasks in enumerate(stations) for task in tasks}
        more |= {"tools": [None if own[task] is None else f"T{own[task]}" for task in range(n)], "max_tools": 2}
    workers = [rng.randint(1, 3) for _ in stations] if "parallel" in kind else None
    more["max_parallel"] = 3 if workers else 1

    def balance(cycle):
        given = dict(zip("ABC", times, strict=True)) if "models" in kind else times[0]
        line = Instance(given, arcs, cycle, *setups, **more)
        return Solution(line, stations, workers, [task for leg in exits for task in leg], right)

    needs = balance(None).need_ticks
    cycle = math.ceil(max(needs)) + int(setups.max()) + 30
    for k, own in enumerate(ends):
        times[:, own] += math.floor((cycle - needs[k]) * (workers[k] if workers else 1)) // (
            len(own) * ("two-sided" in kind) or 1
        )
    try:
        return balance(cycle)
    except salbsd.InputError:  # a task that fits only in company
        return planted_real(seed + 1000 * len(KINDS))


def planted_bounds(seed, plant=planted_real, memory=2**19):
    """No root bound and no exact search rules out the planted balance. Return for how many goals one was found."""
    known = plant(seed)
    assert not known.violations, known.violations
    line, n_settled = known.instance, 0
    fewest_of = known.n_workers if line.max_parallel > 1 else known.n_stations
    for limit, value in ((None, fewest_of), (known.n_workers, line.cycle_time)):
        posed, objective = pose(line, None, None, limit)
        state = SearchState(GOALS[objective](prepare(posed)), time.perf_counter(), math.inf)
        root.initial_solution(state)
        root.root_bounds(state)
        assert state.progress().lower_bound <= value, state.facts.proof.reason
        limits = state.goal.usage(coded(known)).limits._replace(n_doubled=NO_LIMIT)
        question = pose_general(state.problem, limits, 2000, Clock(math.inf))
        verdict = GeneralProgramme(question).run(Clock(math.inf), memory)
        assert verdict != Verdict.IMPOSSIBLE
        n_settled += verdict == Verdict.FOUND
    return n_settled

"""One run of the local search: from a balance, towards a shorter largest load with given stations and workers."""

import heapq
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from salbsd.kernels._clock import Clock
from salbsd.model.features import GENERAL_SEARCH, Support
from salbsd.problem.prepared import Problem
from salbsd.problem.terms import Limits, Stations
from salbsd.search.local._local import Neighbourhood
from salbsd.search.local.parameters import N_NEAREST, SETUP_GRAIN, TIME_GRAIN, Moves, Phase

MOST_RANKED = 1500  # tasks; on longer lines, runs are related only by their places
MOST_CUT = 2_000_000  # tasks x tasks to a station


@Support("the local search", GENERAL_SEARCH)
def neighbourhood(problem: Problem, ranked: bool = True) -> Neighbourhood:
    """`ranked` finds each task's shortest setups, which takes n^2 steps."""
    setups, count = problem.instance.ticks.forward_setups, min(N_NEAREST, problem.n_tasks - 1)
    if setups is None or not ranked or problem.n_tasks > MOST_RANKED:
        return Neighbourhood(problem, np.zeros((problem.n_tasks, 0), np.int32))
    both_ways = setups + setups.T
    np.fill_diagonal(both_ways, -1)
    return Neighbourhood(problem, np.argsort(both_ways, kind="stable")[:, 1 : count + 1].astype(np.int32))


class Squeeze:
    """It can be paused. The same arguments give the same balance, wherever it pauses."""

    def __init__(self, problem: Problem, moves: Neighbourhood, phases: Sequence[Phase], effort: int, seed: int) -> None:
        self.problem, self.moves, self.phases, self.effort, self.seed = problem, moves, list(phases), effort, seed
        self.limits = Limits(0, 0)
        self.spent = 0.0  # effort
        self._progress = 0.0  # of the current phase

    def start(self, stations: Stations, workers: list[int], limits: Limits) -> bool:
        """Go on from this balance, fitted to the limits, until it keeps their cycle time.

        Return False if a task finds no place.
        """
        problem, needs = self.problem, [need or 0 for need in self.problem.needs(stations)]
        lost = (sum(needs) - problem.work) * problem.line.has_setups
        self.grain = max(SETUP_GRAIN * lost, TIME_GRAIN * problem.work, 1e-3) / problem.n_tasks
        self.limits, self.seed, prices = limits, (self.seed + 2**32) % 2**64, self.phases[0].prices
        self.annealing = self.moves.shorten_cycle(
            Moves(), self.seed, limits.cycle, replace(prices, margin=prices.margin * self.grain)
        )
        if sum(workers) != (most := limits.workers(problem.most_workers)):
            stations = self._cut(stations, 2 * max(needs) + sum(needs) // most) or stations
        stations, self.workers = self._fitted(stations)
        return self.annealing.start(stations, self.workers)

    def run(self, clock: Clock) -> Stations:
        """The best balance so far, if any. After each phase, its sequence is cut anew if that is better."""
        while True:
            phase, before = self.phases[0], self._progress
            effort = max(1, int(phase.share * self.effort))
            self._progress = self.annealing.run(phase.hot * self.grain, phase.cold * self.grain, effort, before, clock)
            self.spent += (self._progress - before) * effort
            best = self.annealing.best
            if self._progress < 1 or self.annealing.is_met:
                return best
            self.phases, self._progress = self.phases[1:] if best else [], 0.0
            if best:
                shares = zip(self.problem.needs(best), self.workers, strict=True)
                best = self._cut(best, max(-(-(need or 0) // count) for need, count in shares) - 1) or best
            if not self.phases:
                return best
            self.start(best, self.workers, self.limits)

    def _cut(self, stations: Stations, longest: int) -> Stations:
        problem, workers = self.problem, self.limits.workers(self.problem.most_workers)
        effort = (
            problem.n_tasks**2
            / workers
            * (1 if problem.is_plain else len(problem.instance.shares) * problem.n_tasks / workers)
        )
        if problem.instance.restrictions or problem.instance.layout != "straight" or effort > MOST_CUT:
            return []
        cut = self.moves.best_cuts([task for tasks in stations for task in tasks], workers, longest)
        return cut if len(cut) <= self.limits.n_stations else []

    def _fitted(self, stations: Stations) -> tuple[Stations, list[int]]:
        """The stations within the limits, and their workers. The lightest ones after the last tied task go."""
        problem, limits, n = self.problem, self.limits, self.problem.n_tasks
        kept, placed, most = list(stations), problem.instance.allowed_stations, limits.workers(problem.most_workers)

        def work(codes: list[int]) -> int:
            return sum(problem.times.item(code % n) for code in codes)

        while len(kept) > limits.n_stations or sum(map(problem.sides_in_use, kept)) > most:
            first = max((k + 1 for k, codes in enumerate(kept) if any(code % n in placed for code in codes)), default=0)
            del kept[min(range(min(first, len(kept) - 1), len(kept)), key=lambda k: work(kept[k]))]
        workers = list(map(problem.sides_in_use, kept))
        busiest = [(-work(codes), k) for k, codes in enumerate(kept) if workers[k] < problem.most_workers]
        heapq.heapify(busiest)
        while sum(workers) < most and (busiest or len(kept) < limits.n_stations):
            k = heapq.heappop(busiest)[1] if busiest else len(kept)
            if k == len(kept):
                kept, workers = [*kept, []], [*workers, 0]
            workers[k] += 1
            if workers[k] < problem.most_workers:
                heapq.heappush(busiest, (-work(kept[k]) // workers[k], k))
        return kept, workers

"""One run of the local search: from a balance, towards a shorter largest load with given stations and workers."""

import heapq
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from salbsd.kernels._clock import Clock
from salbsd.model.features import GENERAL_SEARCH, Support
from salbsd.problem.prepared import Problem
from salbsd.problem.terms import Limits, Stations
from salbsd.search.local._local import Neighbourhood
from salbsd.search.local.parameters import N_NEAREST, SETUP_GRAIN, TIME_GRAIN, Moves, Phase

MOST_RANKED = 1500  # tasks; on longer lines, runs are related only by their places
MOST_CUT = 2_000_000  # steps for new cuts, which are about the tasks x the tasks to a station


@Support("the local search", GENERAL_SEARCH)
def neighbourhood(problem: Problem, ranked: bool = True) -> Neighbourhood:
    """Return the local search's moves on a line.

    With `ranked`, they know which tasks have the shortest setups to each other, which takes n^2 steps to find.
    """
    return Neighbourhood(problem, nearest_tasks(problem, ranked))


def nearest_tasks(problem: Problem, ranked: bool) -> NDArray[np.int32]:
    """Return a row for each task, of the tasks to which its setups are shortest. Unless `ranked`, it is empty."""
    setups = problem.instance.ticks.forward_setups
    if setups is None or not ranked or problem.n_tasks > MOST_RANKED:
        return np.zeros((problem.n_tasks, 0), np.int32)
    both_ways = setups + setups.T
    np.fill_diagonal(both_ways, -1)  # so that each task ranks itself first, where it is cut off
    nearest = np.argsort(both_ways, kind="stable")[:, 1 : N_NEAREST + 1]
    return nearest.astype(np.int32)


class ShorteningRun:
    """One run of the local search, which shortens the longest load with a given number of stations and workers.

    That serves every goal: for fewer stations or workers, it drops one and then shortens the loads until they keep the
    cycle time again. A run can be paused, and gives the same balance wherever it pauses.

    Attributes
    ----------
    phases
        Those that are not yet done. The run is over when there are none.
    limits
        What it is trying for.
    spent
        The effort so far.
    """

    def __init__(self, problem: Problem, moves: Neighbourhood, phases: Sequence[Phase], effort: int, seed: int) -> None:
        self.problem, self.moves, self.effort, self.seed = problem, moves, effort, seed
        self.phases = list(phases)
        self.limits = Limits(0, 0)
        self.spent = 0.0
        self._progress = 0.0  # of the current phase, from 0 to 1

    def start(self, stations: Stations, workers: list[int], limits: Limits, clock: Clock | None = None) -> bool:
        """Go on from this balance, fitted to the limits, until it keeps their cycle time.

        Return False if a task of a station that had to go finds no other place before the clock runs out.
        """
        problem = self.problem
        needs = [need or 0 for need in problem.needs(stations)]
        lost = sum(needs) - problem.work if problem.line.has_setups else 0
        self.grain = max(SETUP_GRAIN * lost, TIME_GRAIN * problem.work, 1e-3) / problem.n_tasks
        self.limits = limits
        self.seed = (self.seed + 2**32) % 2**64  # far from the seeds of the other runs
        prices = self.phases[0].prices
        prices = replace(prices, margin=prices.margin * self.grain)
        self.annealing = self.moves.shorten_cycle(Moves(), self.seed, limits.cycle, prices)

        n_workers = limits.workers(problem.most_workers)
        if sum(workers) != n_workers:  # new cuts share the change out among all stations
            stations = self._cut(stations, 2 * max(needs) + sum(needs) // n_workers) or stations
        stations, self.workers = self._with_all_workers(self._within_limits(stations))
        return self.annealing.start(stations, self.workers, clock)

    def run(self, clock: Clock) -> Stations:
        """Go on until the run is over, the limits are met or the clock runs out. Return the best balance, if any."""
        while True:
            phase, before = self.phases[0], self._progress
            effort = max(1, int(phase.share * self.effort))
            self._progress = self.annealing.run(phase.hot * self.grain, phase.cold * self.grain, effort, before, clock)
            self.spent += (self._progress - before) * effort
            best = self.annealing.best
            if self._progress < 1 or self.annealing.is_met:
                return best

            self._progress = 0.0
            if not best:  # it never got all stations within their tools, so the next phase has no start
                self.phases = []
                return best
            self.phases = self.phases[1:]
            best = self._cut(best, self._cycle_time(best) - 1) or best
            if not self.phases:
                return best
            self.start(best, self.workers, self.limits)

    def _cycle_time(self, stations: Stations) -> int:
        needs = self.problem.needs(stations)
        return max(-(-(need or 0) // count) for need, count in zip(needs, self.workers, strict=True))

    def _cut(self, stations: Stations, longest: int) -> Stations:
        """Cut the balance's sequence anew in the best places, for a cycle time of at most `longest`.

        Return no stations if there is no such cut, or the line does not lend itself to this.
        """
        problem, instance = self.problem, self.problem.instance
        n_workers = self.limits.workers(problem.most_workers)
        effort = problem.n_tasks**2 / n_workers
        if not problem.is_plain:  # each load is then timed in full, for each model
            effort *= len(instance.shares) * problem.n_tasks / n_workers
        if instance.restrictions or instance.layout != "straight" or effort > MOST_CUT:
            return []
        cut = self.moves.best_cuts([task for tasks in stations for task in tasks], n_workers, longest)
        return cut if len(cut) <= self.limits.n_stations else []

    def _work(self, entries: list[int]) -> int:
        return sum(self.problem.times.item(entry % self.problem.n_tasks) for entry in entries)

    def _within_limits(self, stations: Stations) -> Stations:
        """Drop the lightest stations after the last tied task, or else the last, until the rest keep to the limits."""
        problem, kept = self.problem, list(stations)
        n_workers = self.limits.workers(problem.most_workers)
        while len(kept) > self.limits.n_stations or sum(map(problem.sides_in_use, kept)) > n_workers:
            first = min(problem.n_fixed_stations(kept), len(kept) - 1)
            lightest = min(range(first, len(kept)), key=lambda station: self._work(kept[station]))
            del kept[lightest]
        return kept

    def _with_all_workers(self, stations: Stations) -> tuple[Stations, list[int]]:
        """Give each spare worker to the busiest station that has room for one, or else to a new, empty station."""
        problem, stations = self.problem, list(stations)
        workers = list(map(problem.sides_in_use, stations))
        with_room = [station for station, count in enumerate(workers) if count < problem.most_workers]
        busiest = [(-self._work(stations[station]), station) for station in with_room]
        heapq.heapify(busiest)
        for _ in range(self.limits.workers(problem.most_workers) - sum(workers)):
            if busiest:
                _, station = heapq.heappop(busiest)
            elif len(stations) < self.limits.n_stations:
                station = len(stations)
                stations.append([])
                workers.append(0)
            else:
                break
            workers[station] += 1
            if workers[station] < problem.most_workers:
                heapq.heappush(busiest, (-self._work(stations[station]) // workers[station], station))
        return stations, workers

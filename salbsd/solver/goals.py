"""What a search minimises. A goal fixes all of a balance's limits but one, and its value is that one."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, NamedTuple

import numpy as np

from salbsd.bounds.counting import Source, Weighting
from salbsd.bounds.lone_loads import longest_least_load
from salbsd.model import Objective
from salbsd.model.features import RESTRICTIONS, Feature
from salbsd.model.rebalancing import as_number
from salbsd.model.times import Time, divide
from salbsd.problem.blocks import least_load, sharing
from salbsd.problem.general import GeneralProblem
from salbsd.problem.prepared import Problem
from salbsd.problem.terms import NO_LIMIT, Limits, Stations
from salbsd.solver import reasons

CERTIFIED = RESTRICTIONS | {Feature.TOOLS}  # these only take loads away, so a certificate may ignore them
NO_CERTIFICATE = (Source.GROUPS, Source.ROUTING)


class Proof(NamedTuple):
    """Why a bound holds. `weighting` holds at `cycle`."""

    reason: str
    weighting: Weighting | None = None
    cycle: int = 0

    @property
    def is_certificate(self) -> bool:
        return self.weighting is not None and self.weighting.source not in NO_CERTIFICATE


class Usage(NamedTuple):
    """The tightest limits that a balance keeps to, and each station's workers."""

    limits: Limits
    workers: list[int]


def limits_of(problem: Problem) -> Limits:
    """Those that the line itself sets."""
    instance, most = problem.instance, problem.most_stations
    n_stations = min(instance.n_stations or most, instance.n_workers or most, most)
    return Limits((instance.ticks.cycle_time or 0) * problem.scale, n_stations, instance.n_workers or NO_LIMIT)


@dataclass
class Goal:
    """Values are whole numbers, and smaller is better. `fixed` holds the largest value that is of use."""

    objective: ClassVar[Objective]
    free: ClassVar[str]  # the field of `Limits` that it minimises
    label: ClassVar[str]  # of a value, in the progress line

    problem: Problem
    fixed: Limits
    any_will_do: bool = False  # whether the first balance ends the search

    @classmethod
    def of(cls, problem: Problem) -> "Goal":
        return cls(problem, limits_of(problem))

    @property
    def step(self) -> int:
        """The distance between values that can occur."""
        return 1

    def shown(self, value: int) -> Time:
        """The value in the user's terms."""
        return value

    def limits(self, value: int, excess: int = 0) -> Limits:
        """What a balance of this value keeps to, if a given cycle time is stretched by `excess` ticks."""
        cycle = self.problem.usable(self.fixed.cycle + excess * self.problem.scale)
        return self.fixed._replace(**{"cycle": cycle, self.free: value})

    def usage(self, stations: Stations) -> Usage | None:
        """None for a balance that breaks a fixed limit, or the limit on tools."""
        problem, found = self.problem, self.problem.needs(stations)
        needs = [need for need in found if need is not None]
        if len(needs) < len(found):
            return None
        closes = problem.today is not None
        crews = [0 if closes and not codes else problem.sides_in_use(codes) for codes in stations]
        cycle = self._cycle(needs, self.fixed.n_workers - sum(crews))
        if max(needs) > cycle * problem.instance.max_parallel:
            return None
        workers = [max(crew, -(-need // (cycle or 1))) for crew, need in zip(crews, needs, strict=True)]
        n_stations = len(workers) - workers.count(0)
        moves = 0 if problem.today is None else problem.today.cost(stations)
        used = Limits(cycle, n_stations, sum(workers), sum(workers) - n_stations, moves)
        return Usage(used, workers) if all(a <= b for a, b in zip(used[1:], self.fixed[1:], strict=True)) else None

    def _cycle(self, needs: list[int], spare_workers: int) -> int:
        return self.fixed.cycle

    def staff(self, usage: Usage) -> list[int]:
        """The workers that the answer lists. Today's parallel workers stay, as far as the limits allow."""
        workers, today = list(usage.workers), self.problem.today
        spare = self.fixed.n_workers - sum(workers)
        for station, count in enumerate(today.asked.before.workers if today else ()):
            stay = min(min(count, self.problem.instance.max_parallel) - workers[station], spare)
            if workers[station] and stay > 0:
                workers[station], spare = workers[station] + stay, spare - stay
        return workers

    def value_of(self, stations: Stations) -> int | None:
        usage = self.usage(stations)
        return None if usage is None else getattr(usage.limits, self.free)

    def worst(self) -> int:
        """If there is any balance, then there is one of this value or less."""
        return getattr(self.fixed, self.free)

    def first_bound(self) -> tuple[int, Proof]:
        """A lower bound that takes no search."""
        return 0, Proof("")

    def first_values(self, lower_bound: int) -> Iterator[int]:
        """The values at which a simple rule tries for a first balance, best first."""
        yield self.worst()

    def ruled_out(self, cycle: int, stations: int, workers: int = 0) -> int:
        """The largest value that has no balance, given that a cycle time needs so many stations and workers; or -1."""
        needed = {"n_stations": stations, "n_workers": max(stations, workers)}
        if any(count > getattr(self.fixed, name) for name, count in needed.items() if name != self.free):
            return self.worst()
        return needed.get(self.free, 0) - 1

    def tie_breaker(self, best: Limits) -> "Goal | None":
        """What to minimise among the balances that are as good as one with this usage."""
        if self.any_will_do or self.problem.instance.layout != "two-sided" or self.problem.today is not None:
            return None
        return FewestWorkers(self.problem, best._replace(n_doubled=NO_LIMIT))


class FewestStations(Goal):
    """Type 1."""

    objective, free, label = Objective.STATIONS, "n_stations", "stations"

    def first_bound(self) -> tuple[int, Proof]:
        return 1, Proof("Every line has a station.", _only(0, 1, self.problem.n_tasks))


class AnyBalance(FewestStations):
    """Type F."""

    objective = Objective.FEASIBILITY

    @classmethod
    def of(cls, problem: Problem) -> Goal:
        return cls(problem, limits_of(problem), any_will_do=True)


class FewestWorkers(Goal):
    objective, free, label = Objective.WORKERS, "n_workers", "workers"

    def worst(self) -> int:
        return min(self.fixed.n_workers, self.fixed.n_stations * self.problem.most_workers)

    def first_bound(self) -> tuple[int, Proof]:
        return 1, Proof("Every line has a worker.")

    def tie_breaker(self, best: Limits) -> Goal | None:
        if self.problem.instance.max_parallel == 1:
            return None
        return FewestDoubled(self.problem, best._replace(n_stations=self.fixed.n_stations))


class FewestDoubled(Goal):
    """The fewest workers beyond one to a station. Each of them needs the station's equipment once more."""

    objective, free, label = Objective.WORKERS, "n_doubled", "doubled workers"

    def first_bound(self) -> tuple[int, Proof]:
        """A station of r workers has at most r - 1 tasks that are longer than the cycle."""
        return int((self.problem.times > self.fixed.cycle).sum()), Proof("")


class ShortestCycle(Goal):
    """Type 2. A value is a cycle time in the problem's units."""

    objective, free, label = Objective.CYCLE_TIME, "cycle", "cycle time"

    @classmethod
    def of(cls, problem: Problem) -> Goal:
        return cls(problem, limits_of(problem)._replace(cycle=problem.longest_need()))

    @property
    def step(self) -> int:
        return self.problem.unit

    def shown(self, value: int) -> Time:
        return self.problem.instance.ticks.to_time(divide(value, self.problem.scale))

    def limits(self, value: int, excess: int = 0) -> Limits:
        return self.fixed._replace(cycle=max(1, value))

    def _cycle(self, needs: list[int], spare_workers: int) -> int:
        """Each spare worker joins the slowest station, while that one may have another."""
        slowest = [(-need, need, 1) for need in needs]
        heapq.heapify(slowest)
        while spare_workers > 0 and slowest[0][2] < self.problem.instance.max_parallel:
            _, need, workers = slowest[0]
            heapq.heapreplace(slowest, (need // -(workers + 1), need, workers + 1))
            spare_workers -= 1
        return -slowest[0][0]

    def first_bound(self) -> tuple[int, Proof]:
        """No cycle time is shorter than the station of the longest task, or of tasks that must share one."""
        problem, instance = self.problem, self.problem.instance
        if isinstance(problem, GeneralProblem):
            task, load = longest_least_load(problem.relaxed.instance)
            by_peak = problem.kind.peak * instance.ticks.task_times
            need, task = max((load * problem.coarseness, task), (int(by_peak.max()), int(by_peak.argmax())))
            bound = need // instance.max_parallel
            return bound, Proof(reasons.slowest_task(instance, task, divide(bound, problem.scale)))
        task, bound = longest_least_load(instance)
        # Any weight will do for a task that is in no load.
        weighting = _only(task, self.fixed.n_stations + 1, instance.n_tasks) if bound else None
        proof = Proof(reasons.longest_task(instance, task, bound), weighting, bound - 1)
        for tasks in sharing(instance):
            if instance.ticks.load(tasks) > bound and (load := least_load(instance, tasks)) > bound:
                bound, proof = load, Proof(reasons.longest_block(instance, tasks, load))
        return bound, proof

    def first_values(self, lower_bound: int) -> Iterator[int]:
        cycle = max(1, lower_bound, self.problem.work // self.fixed.workers(self.problem.most_workers))
        while cycle < self.worst():
            yield cycle
            cycle += cycle // 4 + 1
        yield self.worst()

    def ruled_out(self, cycle: int, stations: int, workers: int = 0) -> int:
        return cycle if super().ruled_out(cycle, stations, workers) >= 0 else -1

    def tie_breaker(self, best: Limits) -> Goal | None:
        if self.problem.today is not None and not self.any_will_do:
            return FewestMoves(self.problem, self.fixed._replace(cycle=best.cycle, moves=best.moves))
        return super().tie_breaker(best._replace(n_stations=self.fixed.n_stations))


@dataclass
class FewestMoves(Goal):
    """A value is a cost of moves. The user's cost is that over `ties`, rounded down, times `unit`."""

    objective, free, label = Objective.MOVES, "moves", "moves"

    ties: int = 1
    unit: Fraction = Fraction(1)

    def shown(self, value: int) -> Time:
        return as_number(value // self.ties * self.unit)

    def first_bound(self) -> tuple[int, Proof]:
        return 0, Proof("No balance takes fewer moves than none.")


GOALS = {goal.objective: goal.of for goal in (FewestStations, AnyBalance, FewestWorkers, ShortestCycle)}


def _only(task: int, weight: int, n_tasks: int) -> Weighting:
    return Weighting(np.where(np.arange(n_tasks) == task, weight, 0), 1, Source.LONE_TASK)

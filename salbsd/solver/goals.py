"""What a search minimises. A goal fixes all of a balance's limits but one, and its value is that one.

The driver and the jobs ask the goal wherever two kinds of search differ. The goals of rebalancing are in `move_goals`.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from salbsd.bounds.conflicts import find_conflict
from salbsd.bounds.counting import Source, Weighting
from salbsd.bounds.general import Packing
from salbsd.bounds.lone_loads import longest_least_load
from salbsd.bounds.output_limits import neediest_task, overfull_block
from salbsd.kernels._clock import Clock
from salbsd.model import InputError, Instance, Objective, Rebalancing, Solution
from salbsd.model.features import RESTRICTIONS, Feature
from salbsd.model.reason import Reason
from salbsd.model.times import Time, divide
from salbsd.problem.blocks import least_load, sharing
from salbsd.problem.general import GeneralProblem
from salbsd.problem.prepared import Problem
from salbsd.problem.relaxed import without_times
from salbsd.problem.terms import NO_LIMIT, Limits, Stations
from salbsd.solver import reasons

CERTIFIED = RESTRICTIONS | {Feature.TOOLS}  # these only take loads away, so a certificate may ignore them
NO_CERTIFICATE = (Source.GROUPS, Source.ROUTING)


class Proof(NamedTuple):
    """Why a bound holds: a sentence, and the tasks' weights if it rests on any. They hold at the cycle time `cycle`."""

    reason: str
    weighting: Weighting | None = None
    cycle: int = 0

    @property
    def is_certificate(self) -> bool:
        """Whether the certificate checker can confirm the weights."""
        return self.weighting is not None and self.weighting.source not in NO_CERTIFICATE


class Usage(NamedTuple):
    """The tightest limits that a balance keeps to, and each station's workers."""

    limits: Limits
    workers: list[int]


def limits_of(problem: Problem) -> Limits:
    """Return the limits that the line itself sets. Without a cycle time, `cycle` is 0."""
    instance, most = problem.instance, problem.most_stations
    n_stations = min(instance.n_stations or most, instance.n_workers or most, most)
    cycle = (instance.ticks.cycle_time or 0) * problem.scale
    return Limits(cycle, n_stations, instance.n_workers or NO_LIMIT)


def closes_before_tied_task(solution: Solution) -> bool:
    """Tell whether a balance has a closed station before a task with allowed stations.

    A search that starts afresh drops closed stations, which would shift such a task out of its station.
    """
    last_tied = max((solution.station_of[task] for task in solution.instance.allowed_stations), default=0)
    return 0 in solution.workers[:last_tied]


@dataclass
class Goal:
    """What one search minimises on a prepared line. Values are whole numbers, and smaller is better.

    Attributes
    ----------
    problem
        The line.
    fixed
        The limits that every balance must keep. The one that is minimised holds the largest value that is of use.
    any_will_do
        Whether the first balance ends the search.
    """

    objective: ClassVar[Objective]
    free: ClassVar[str]  # the field of `Limits` that it minimises
    tidies: ClassVar[bool] = False  # whether the driver must keep some time for `tidied`

    problem: Problem
    fixed: Limits
    any_will_do: bool = False

    @classmethod
    def of(cls, problem: Problem) -> "Goal":
        """Make the goal within the line's own limits."""
        return cls(problem, limits_of(problem))

    # Values and limits

    @property
    def step(self) -> int:
        """The distance between values that can occur."""
        return 1

    @property
    def label(self) -> str:
        """What the line of progress calls a value."""
        return self.objective.label

    def shown(self, value: int) -> Time:
        """Turn a value into the user's terms."""
        return value

    def shown_bound(self, bound: int) -> Time:
        """Turn a lower bound into the user's terms, or into 0 if it shows that there is no balance.

        A bound above the worst value only marks that the search is over. No balance has such a value.
        """
        return 0 if bound > self.worst() else self.shown(bound)

    def limits(self, value: int, excess: int = 0) -> Limits:
        """Return what a balance of this value keeps to, if a given cycle time is stretched by `excess` ticks."""
        cycle = self.problem.usable(self.fixed.cycle + excess * self.problem.scale)
        return self.fixed._replace(**{"cycle": cycle, self.free: value})

    def worst(self) -> int:
        """Return a value that some balance reaches, if there is any balance."""
        return getattr(self.fixed, self.free)

    # What a balance is worth

    def usage(self, stations: Stations) -> Usage | None:
        """Work out what a balance takes; None if it breaks a fixed limit, or a limit on a station such as its tools."""
        found = self.problem.needs(stations)
        needs = [need for need in found if need is not None]
        if len(needs) < len(found):
            return None
        least_workers = [self._least_workers(tasks) for tasks in stations]
        cycle = self._cycle(needs, self.fixed.n_workers - sum(least_workers))
        if max(needs) > cycle * self.problem.instance.max_parallel:
            return None

        workers = [max(least, _divide_up(need, cycle or 1)) for least, need in zip(least_workers, needs, strict=True)]
        n_workers = sum(workers)
        n_stations = len(workers) - workers.count(0)
        used = Limits(cycle, n_stations, n_workers, n_workers - n_stations, self._cost_of_moves(stations))
        for name in Limits._fields:
            if name != "cycle" and getattr(used, name) > getattr(self.fixed, name):
                return None
        return Usage(used, workers)

    def _least_workers(self, tasks: Sequence[int]) -> int:
        """Count the workers that a station has whatever its load. An empty one has a worker too."""
        return self.problem.sides_in_use(tasks)

    def _cycle(self, needs: list[int], spare_workers: int) -> int:
        """Return the cycle time at which stations run that need these cycle times with one worker each."""
        return self.fixed.cycle

    def _cost_of_moves(self, stations: Stations) -> int:
        """Return what it costs to reach a balance from today's, which a search that starts afresh does not have."""
        return 0

    def value_of(self, stations: Stations) -> int | None:
        """Return a balance's value, or None if it breaks a fixed limit."""
        usage = self.usage(stations)
        return None if usage is None else getattr(usage.limits, self.free)

    # Before the search

    def conflict(self) -> Reason | None:
        """Say why the line's restrictions have no balance, if a quick test shows it. The searches assume none."""
        return self._conflict_on(self.problem.instance)

    def _conflict_on(self, instance: Instance, inserting: bool = False) -> Reason | None:
        if overfull := overfull_block(self.problem):
            return reasons.overfull_block(self.problem.instance, *overfull)
        if not Problem.support.covers(instance.features):  # the tests know only plain loads
            instance = without_times(instance).with_station_names(instance.station_names)
        pinned = () if self.rebalancing is None else self.rebalancing.pinned
        return find_conflict(instance, pinned, inserting)

    def check_start(self, start: Solution) -> None:
        """Refuse a valid balance that this goal cannot start from."""
        if closes_before_tied_task(start):
            closed = start.workers.index(0)
            raise InputError(
                f"initial_solution closes station {start.station_name(closed)}, but solve counts each station "
                "before a task with allowed stations. Give it a worker, or use rebalance"
            )

    def first_bound(self) -> tuple[int, Proof]:
        """Return a lower bound that takes no search, and its proof."""
        return 0, Proof("")

    def first_values(self, lower_bound: int) -> Iterator[int]:
        """Yield the values at which a simple rule tries for a first balance, best first."""
        yield self.worst()

    # Proofs

    def ruled_out(self, cycle: int, stations: int, workers: int = 0) -> int:
        """Return the largest value without a balance, if a cycle time needs so many stations and workers; or -1."""
        needed = {"n_stations": stations, "n_workers": max(stations, workers)}
        for name, count in needed.items():
            if name != self.free and count > getattr(self.fixed, name):
                return self.worst()
        return needed.get(self.free, 0) - 1

    def own_bound(self, limits: Limits, packings: Sequence[Packing]) -> tuple[int, Proof] | None:
        """Return a value that the packings at these limits rule out for this goal alone, and why; or None."""
        return None

    def exhausted(self, limits: Limits) -> Proof:
        """Word the proof that an exact search has found no balance within these limits."""
        return Proof(reasons.by_search(self.problem, limits))

    def why_no_balance(self, proof: Proof) -> str:
        """Say why there is no balance, once `proof` has ruled out the worst value.

        The proof speaks of that value, which the user has not asked about unless any balance will do.
        """
        return proof.reason if self.any_will_do else reasons.no_balance_at_all(self.problem.instance)

    @property
    def has_certificates(self) -> bool:
        """Whether weights that prove this goal's bound make a certificate."""
        return self.problem.given.features <= CERTIFIED

    # After the search

    def tie_breaker(self, best: Limits) -> "Goal | None":
        """Return what to minimise among the balances that are as good as one with this usage, if anything."""
        if self.any_will_do or self.problem.instance.layout != "two-sided":
            return None
        return FewestWorkers(self.problem, best._replace(n_doubled=NO_LIMIT))

    @property
    def compares_with_straight(self) -> bool:
        """Whether the result says what the U gains over a straight line."""
        return self.problem.instance.layout == "u"

    def tidied(self, stations: Stations, usage: Usage, clock: Clock) -> Stations:
        """Return a balance of the same value in the form that the user would rather have."""
        return stations

    def staff(self, stations: Stations, usage: Usage) -> list[int]:
        """Return each station's workers, as the answer lists them."""
        return list(usage.workers)

    @property
    def rebalancing(self) -> Rebalancing | None:
        """Today's balance and what was asked of it, for the result; None for a search that starts afresh."""
        return None


class FewestStations(Goal):
    """The fewest stations at a cycle time: type 1."""

    objective = Objective.STATIONS
    free = "n_stations"

    def first_bound(self) -> tuple[int, Proof]:
        """Bound the stations by 1."""
        return 1, Proof("Every line has a station.", _lone_weight(0, 1, self.problem.n_tasks))


class AnyBalance(FewestStations):
    """Any balance within a cycle time and a limit on the stations or the workers: type F."""

    objective = Objective.FEASIBILITY

    @classmethod
    def of(cls, problem: Problem) -> Goal:
        """Make the goal within the line's own limits."""
        return cls(problem, limits_of(problem), any_will_do=True)

    def shown_bound(self, bound: int) -> Time:
        """Keep a bound just above the user's own limit on the stations: it says that the line needs more."""
        instance = self.problem.instance
        workers_may_bind = instance.n_workers is not None and self.problem.most_workers > 1
        if self.fixed.n_stations == instance.n_stations and not workers_may_bind:
            return bound
        return super().shown_bound(bound)


class FewestWorkers(Goal):
    """The fewest workers at a cycle time, where a station may have several."""

    objective = Objective.WORKERS
    free = "n_workers"

    def worst(self) -> int:
        """Return the workers of a line whose stations are all fully staffed, within the limit."""
        return min(self.fixed.n_workers, self.fixed.n_stations * self.problem.most_workers)

    def first_bound(self) -> tuple[int, Proof]:
        """Bound the workers by 1."""
        return 1, Proof("Every line has a worker.")

    def tie_breaker(self, best: Limits) -> Goal | None:
        """Prefer few parallel workers."""
        if self.problem.instance.max_parallel == 1:
            return None
        return FewestDoubled(self.problem, best._replace(n_stations=self.fixed.n_stations))


class FewestDoubled(Goal):
    """The fewest workers beyond one to a station. Each of them needs the station's equipment once more."""

    objective = Objective.WORKERS
    free = "n_doubled"

    def first_bound(self) -> tuple[int, Proof]:
        """Count the tasks that are longer than the cycle, since a station of r workers has at most r - 1 of them."""
        return int((self.problem.times > self.fixed.cycle).sum()), Proof("")


class ShortestCycle(Goal):
    """The shortest cycle time for some stations or workers: type 2. A value is a cycle time in the problem's units."""

    objective = Objective.CYCLE_TIME
    free = "cycle"

    @classmethod
    def of(cls, problem: Problem) -> Goal:
        """Make the goal within the line's own limits on the stations and the workers."""
        return cls(problem, limits_of(problem)._replace(cycle=problem.longest_need()))

    @property
    def step(self) -> int:
        """The common divisor of all loads."""
        return self.problem.unit

    def shown(self, value: int) -> Time:
        """Turn a cycle time into the user's unit."""
        return self.problem.instance.ticks.to_time(divide(value, self.problem.scale))

    def limits(self, value: int, excess: int = 0) -> Limits:
        """Return the fixed limits with this cycle time. None was given, so there is none to stretch."""
        return self.fixed._replace(cycle=max(1, value))

    def _cycle(self, needs: list[int], spare_workers: int) -> int:
        """Let each spare worker join the slowest station, while that one may have another.

        Only a worker at the slowest station can shorten the cycle, so no other way to share them out is better.
        """
        slowest = [(-need, need, 1) for need in needs]  # a heap of (minus the cycle time, the need, the workers)
        heapq.heapify(slowest)
        while spare_workers > 0:
            _, need, workers = slowest[0]
            if workers >= self.problem.instance.max_parallel:
                break
            heapq.heapreplace(slowest, (-_divide_up(need, workers + 1), need, workers + 1))
            spare_workers -= 1
        return -slowest[0][0]

    def first_bound(self) -> tuple[int, Proof]:
        """Bound the cycle time by the station of the longest task, or of tasks that must share one."""
        if isinstance(self.problem, GeneralProblem):
            return _slowest_task(self.problem)
        instance = self.problem.instance
        task, bound = longest_least_load(instance)
        # Below the bound the task is in no load, so it may have any weight, such as more than all stations hold.
        weighting = _lone_weight(task, self.fixed.n_stations + 1, instance.n_tasks) if bound else None
        proof = Proof(reasons.longest_task(instance, task, bound), weighting, bound - 1)
        for tasks in sharing(instance):
            if instance.ticks.load(tasks) <= bound:  # no need to try their other orders
                continue
            load = least_load(instance, tasks)
            if load > bound:
                bound, proof = load, Proof(reasons.longest_block(instance, tasks, load))
        return bound, proof

    def first_values(self, lower_bound: int) -> Iterator[int]:
        """Yield cycle times that rise by a quarter, from the work over the workers."""
        cycle = max(1, lower_bound, self.problem.work // self.fixed.workers(self.problem.most_workers))
        while cycle < self.worst():
            yield cycle
            cycle += cycle // 4 + 1
        yield self.worst()

    def ruled_out(self, cycle: int, stations: int, workers: int = 0) -> int:
        """Return the cycle time if it needs more stations or workers than there are, and else -1."""
        return cycle if super().ruled_out(cycle, stations, workers) >= 0 else -1

    def tie_breaker(self, best: Limits) -> Goal | None:
        """Prefer few workers on a two-sided line, with any number of the stations on offer."""
        return super().tie_breaker(best._replace(n_stations=self.fixed.n_stations))


GOALS = {goal.objective: goal.of for goal in (FewestStations, AnyBalance, FewestWorkers, ShortestCycle)}


def _slowest_task(problem: GeneralProblem) -> tuple[int, Proof]:
    """Bound the cycle time by one task: its least load on the relaxed line, its peak, its margin or its machines."""
    instance = problem.instance
    task, load = longest_least_load(problem.relaxed.instance)
    by_peak = problem.line_features.peak * instance.ticks.task_times
    need, task = max((load * problem.coarseness, task), (int(by_peak.max()), int(by_peak.argmax())))
    cause = ""
    if instance.has_further_needs:
        further_need, its_task, its_cause = neediest_task(problem)
        if further_need > need:
            need, task, cause = further_need, its_task, its_cause
    bound = need // instance.max_parallel
    return bound, Proof(reasons.slowest_task(instance, task, divide(bound, problem.scale), cause))


def _lone_weight(task: int, weight: int, n_tasks: int) -> Weighting:
    """Give one task this weight and the others none, with room for a weight of 1 in a station."""
    return Weighting(np.where(np.arange(n_tasks) == task, weight, 0), 1, Source.LONE_TASK)


def _divide_up(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)

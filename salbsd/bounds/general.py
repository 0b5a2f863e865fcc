"""Counting bounds and windows for any kind of line."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from salbsd.bounds.counting import Source, Weighting, by_time, capped, fekete_schepers, martello_toth, weightings
from salbsd.bounds.output_limits import by_margins, by_slowest_machine
from salbsd.kernels._clock import Clock
from salbsd.model.features import ANY_LAYOUT, OUTPUT_LIMITS, Feature, Support
from salbsd.model.times import Integers
from salbsd.problem._traits import work_beyond
from salbsd.problem.general import GeneralProblem
from salbsd.problem.prepared import MOST_SQUARED, Problem
from salbsd.problem.terms import Limits

# The features under which these bounds are tested against brute force.
_BOUNDED = {*ANY_LAYOUT, *OUTPUT_LIMITS, Feature.PARALLEL, Feature.U_LINE, Feature.TWO_SIDED}

NO_END = 2**30  # in place of a last possible station
MOST_PACKED = 2**59  # in all; the roundings of bin packing multiply a weight by up to 12
MOST_RESOURCES = 5  # that narrow the windows
MOST_MODELS = 3  # that are weighed against the peak


class Packing(NamedTuple):
    """A weighting, and how many of its capacities a station has at most.

    A capacity is that of one worker, or of all the parallel workers of a station. So each takes at least one worker.
    """

    weighting: Weighting
    to_a_station: int = 1
    resource: str = ""  # the name of the one that it weighs, if any

    @property
    def workers(self) -> int:
        """The fewest workers that can hold the weights."""
        return self.weighting.bound

    @property
    def stations(self) -> int:
        """The fewest stations that can hold the weights."""
        return -(-self.workers // self.to_a_station)


@Support("the general counting bounds", _BOUNDED)
def packings(problem: Problem, cycle: int) -> list[Packing]:
    """Return the weightings for any kind of line, plainest first.

    The first is the work itself: on any layout, no worker's mean task time exceeds the cycle time.
    """
    if not isinstance(problem, GeneralProblem):
        return list(map(Packing, weightings(problem, cycle)))
    by_work = Packing(Weighting(problem.times, max(1, cycle), Source.WORK), problem.most_workers)
    by_relaxed_line = list(_by_relaxed_line(problem, cycle))
    found = [by_work, *by_relaxed_line]
    if problem.line_features.peak:
        found += _by_peak(problem, cycle)
    if problem.line_features.n_tools:
        found.append(_by_tools(problem))
    if problem.instance.layout == "two-sided":
        found += _by_sides(problem, by_relaxed_line)
    if problem.line_features.variation is not None:
        found += _by_variation(problem, cycle)
    if problem.line_features.machine_needs is not None and problem.line_features.max_parallel > 1:
        found.append(Packing(by_slowest_machine(problem, cycle), problem.most_workers))
    return found + _by_resources(problem)


def _packed(base: Weighting, source: Source) -> list[Weighting]:
    """Return the bin-packing roundings of a weighting. They hold only where its capacity is that of one whole load."""
    rounded = [martello_toth(capped(base)), *fekete_schepers(capped(base))]
    return [each._replace(source=source) for each in rounded]


def _by_relaxed_line(problem: GeneralProblem, cycle: int) -> Iterator[Packing]:
    """Yield the plain weightings of the relaxed line, on which no load takes longer than it does on the real one."""
    relaxed, parallel = problem.relaxed, problem.line_features.max_parallel
    longest = max(1, cycle * parallel // problem.coarseness)  # of a load, in the relaxed line's ticks
    for weighting in weightings(relaxed, longest):
        yield Packing(weighting, problem.most_workers // parallel)
    if parallel == 1:
        return
    # Those count stations. To count workers: a load's weight plus a toll is at most its time, so with r workers it
    # weighs at most r x cycle - toll. For each worker that is at most the cycle less toll / `parallel`, or less the
    # whole toll if that is negative.
    for weights, capacity, source in by_time(relaxed, longest):
        toll = longest - capacity
        least_toll = toll // parallel if toll > 0 else toll
        for_a_worker = -(-cycle // problem.coarseness) - least_toll
        yield Packing(Weighting(weights, max(1, for_a_worker), source), parallel)


def _by_peak(problem: GeneralProblem, cycle: int) -> list[Packing]:
    """Weigh each task by its time in one of the heaviest models, whose load must keep to the peak."""
    features = problem.line_features
    capacity = cycle // features.peak
    if features.max_parallel > 1:  # parallel workers pool the fractions of a tick that were rounded off
        capacity += 1
    heaviest = features.times[np.argsort(-features.times.sum(axis=1), kind="stable")[:MOST_MODELS]]
    found = [Weighting(times, max(1, capacity), Source.PEAK) for times in heaviest]
    if features.max_parallel == 1:
        found += _packed(found[0], Source.PEAK)
    return [Packing(weighting, problem.most_workers) for weighting in found]


def _by_tools(problem: GeneralProblem) -> Packing:
    """Give one task of each tool a weight of 1. A load's weight is then at most its number of tools.

    Parallel workers do the same tasks, and so have no more tools than one.
    """
    features = problem.line_features
    tools, first_users = np.unique(features.tools, return_index=True)
    weights = np.zeros(problem.n_tasks, np.int64)
    weights[first_users[tools >= 0]] = 1
    return Packing(Weighting(weights, features.max_tools, Source.TOOLS), problem.most_workers // features.max_parallel)


def _by_variation(problem: GeneralProblem, cycle: int) -> list[Packing]:
    """Weigh each task with its part of the margin, and pack the stronger of those weightings as in bin packing."""
    found = by_margins(problem, cycle)
    if problem.line_features.max_parallel == 1 and cycle < MOST_PACKED // problem.n_tasks:
        found += _packed(max(found, key=lambda weighting: weighting.stations), Source.MARGINS)
    return [Packing(weighting, problem.most_workers) for weighting in found]


def _by_resources(problem: GeneralProblem) -> list[Packing]:
    """Weigh each task by each resource, as it is and as in bin packing. Parallel workers share one capacity."""
    to_a_station = problem.most_workers // problem.line_features.max_parallel
    found = []
    for row in problem.capacity_rows:
        own = Weighting(row.amounts, max(1, row.capacity), Source.RESOURCE)
        found += [Packing(each, to_a_station, row.name) for each in (own, *_packed(own, Source.RESOURCE))]
    return found


def _by_sides(problem: GeneralProblem, by_relaxed_line: list[Packing]) -> list[Packing]:
    """Weigh only the tasks that need one side, of which each station has one worker.

    The weights by time are not negative, so no load becomes heavier when the other tasks weigh nothing.
    """
    timed = [each.weighting for each in by_relaxed_line if each.weighting.source in (Source.WORK, Source.SETUPS)]
    base = max(timed, key=lambda weighting: weighting.stations)
    sides = np.array(list(problem.instance.sides or ""))
    found = []
    for side in "LR":
        own = Weighting(np.where(sides == side, base.weights, 0), base.capacity, Source.SIDE)
        found += [own, *_packed(own, Source.SIDE)]
    return list(map(Packing, found))


@Support("the general windows", _BOUNDED)
def general_windows(
    problem: GeneralProblem, limits: Limits, n_places: int, clock: Clock
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Return each task's first and last possible station, of `n_places`.

    A task's own station and those before it must hold the task and all that precedes it, and no station holds more
    work than its workers' cycles. The same holds towards the back. On a U, the stations up to a task's own hold either
    all that precedes it or all that follows it, according to its leg, and later stations need hold nothing.
    """
    instance = problem.instance
    earliest = np.zeros(problem.n_tasks, np.int64)
    latest = np.minimum(last_allowed(problem), n_places - 1)
    if problem.n_tasks <= MOST_SQUARED:
        work = work_beyond(problem.line, clock) + problem.times
        tails, heads = np.maximum(work - 1, 0) // max(1, limits.cycle * problem.most_workers)  # further stations
        if problem.line_features.variation is not None or problem.capacity_rows:
            tails, heads = np.maximum((tails, heads), _stations_by_weight(problem, limits.cycle, clock))
        if instance.layout == "u":
            return np.minimum(heads, tails).clip(max=NO_END).astype(np.int32), latest.astype(np.int32)
        if instance.layout == "two-sided" and not instance.models:
            heads = np.maximum(heads, _chains(problem, limits.cycle, reverse=False))
            tails = np.maximum(tails, _chains(problem, limits.cycle, reverse=True))
        earliest = heads
        latest = np.minimum(latest, n_places - 1 - tails)
    return earliest.clip(max=NO_END).astype(np.int32), latest.clip(min=-1).astype(np.int32)


def _stations_by_weight(problem: GeneralProblem, cycle: int, clock: Clock) -> Integers:
    """Count the further stations that each task's followers take, as [end, task], by the margins and the resources."""
    found = [Packing(each, problem.most_workers) for each in by_margins(problem, cycle)[:1]]
    to_a_station = problem.most_workers // problem.line_features.max_parallel
    for row in problem.capacity_rows[:MOST_RESOURCES]:
        found.append(Packing(Weighting(row.amounts, max(1, row.capacity), Source.RESOURCE), to_a_station))
    further = np.zeros((2, problem.n_tasks), np.int64)
    for (weights, capacity, _), to_a_station, _ in found:
        beyond = work_beyond(problem.line, clock, weights) + weights
        further = np.maximum(further, np.maximum(beyond - 1, 0) // (capacity * to_a_station))
    return further


def last_allowed(problem: GeneralProblem) -> NDArray[np.int32]:
    """Return each task's last possible station, by the restrictions alone.

    A task is no later than the others of its block. Unless the line is a U, it is no later than its successors.
    """
    instance, latest = problem.instance, [NO_END] * problem.n_tasks
    if not instance.allowed_stations:
        return np.array(latest, np.int32)
    for task, stations in instance.allowed_stations.items():
        latest[task] = stations[-1]
    for block in problem.blocks:
        shared = min(latest[task] for task in block)
        for task in block:
            latest[task] = shared
    if instance.layout != "u":
        for task in reversed(instance.graph.order):
            for after in instance.graph.successors[task]:
                latest[task] = min(latest[task], latest[after])
    return np.array(latest, np.int32)


def _chains(problem: GeneralProblem, cycle: int, reverse: bool) -> Integers:
    """Count the stations before each task of a two-sided line, or with `reverse` after it, by its chains alone.

    A task cannot start before its predecessors have ended, on whichever side. So it ends no sooner than if it followed
    the latest of them at once, or began the next station where it does not fit. Several models wait in different
    places, so this does not hold for their mean times.
    """
    graph, times = problem.instance.graph, problem.times.tolist()
    order, before = (graph.order[::-1], graph.successors) if reverse else (graph.order, graph.predecessors)
    ends = [(0, 0)] * problem.n_tasks  # the station, and the time within it
    for task in order:
        station, time = max((ends[other] for other in before[task]), default=(0, 0))
        if time + times[task] <= cycle:
            ends[task] = (station, time + times[task])
        else:
            ends[task] = (station + 1, times[task])
    return np.array([station for station, _ in ends])

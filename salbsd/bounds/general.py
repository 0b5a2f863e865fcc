"""Counting bounds and windows for any kind of line."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from salbsd.bounds.counting import Source, Weighting, by_time, capped, fekete_schepers, martello_toth, weightings
from salbsd.kernels._clock import Clock
from salbsd.model.features import RESTRICTIONS, Feature, Support
from salbsd.model.times import Integers
from salbsd.problem._traits import work_beyond
from salbsd.problem.general import GeneralProblem
from salbsd.problem.prepared import MOST_SQUARED, Problem
from salbsd.problem.terms import Limits

# The features under which these bounds are tested against brute force.
_BOUNDED = {*RESTRICTIONS, Feature.MODELS, Feature.PARALLEL, Feature.TOOLS, Feature.U_LINE, Feature.TWO_SIDED}

NO_END = 2**30  # in place of a last possible station


class Packing(NamedTuple):
    """A weighting whose capacity is that of one worker, and how many such capacities a station has at most."""

    weighting: Weighting
    to_a_station: int = 1

    @property
    def workers(self) -> int:
        return self.weighting.bound

    @property
    def stations(self) -> int:
        return -(-self.workers // self.to_a_station)


@Support("the general counting bounds", _BOUNDED)
def packings(problem: Problem, cycle: int) -> list[Packing]:
    """The weightings for any kind of line, plainest first."""
    if not isinstance(problem, GeneralProblem):
        return list(map(Packing, weightings(problem, cycle)))
    kind, most = problem.kind, problem.most_workers
    found = [Packing(Weighting(problem.times, max(1, cycle), Source.WORK), most), *_by_relaxed_line(problem, cycle)]
    if kind.peak:
        heaviest = kind.times[np.argsort(-kind.times.sum(axis=1), kind="stable")[:3]]
        by_model = [
            Weighting(times, max(1, cycle // kind.peak + (kind.max_parallel > 1)), Source.PEAK) for times in heaviest
        ]
        found += [Packing(each, most) for each in by_model]
        found += [
            Packing(each._replace(source=Source.PEAK), most) for each in _packed(by_model[0]) if kind.max_parallel == 1
        ]
    if kind.n_tools:
        tools, firsts = np.unique(kind.tools, return_index=True)
        one_each = np.isin(np.arange(problem.n_tasks), firsts[tools >= 0]).astype(np.int64)
        found.append(Packing(Weighting(one_each, kind.max_tools, Source.TOOLS), most // kind.max_parallel))
    if problem.instance.layout == "two-sided":
        base = max(
            (each.weighting for each in found[1:] if each.weighting.source in (Source.WORK, Source.SETUPS)),
            key=lambda w: w.stations,
        )
        for side in (1, 2):
            own = base._replace(weights=base.weights * (np.array(kind.sides) == side), source=Source.SIDE)
            found += [Packing(each._replace(source=Source.SIDE)) for each in (own, *_packed(own))]
    return found


def _packed(base: Weighting) -> list[Weighting]:
    return [martello_toth(capped(base)), *fekete_schepers(capped(base))]


def _by_relaxed_line(problem: GeneralProblem, cycle: int) -> Iterator[Packing]:
    relaxed, parallel = problem.relaxed, problem.kind.max_parallel
    longest = max(1, cycle * parallel // problem.coarseness)
    for weighting in weightings(relaxed, longest):
        yield Packing(weighting, problem.most_workers // parallel)
    # A load's weight and a toll are at most its time, and each worker pays at least 1/R of that toll.
    for weights, capacity, source in by_time(relaxed, longest) if parallel > 1 else ():
        toll = longest - capacity
        each = -(-cycle // problem.coarseness) - (toll // parallel if toll > 0 else toll)
        yield Packing(Weighting(weights, max(1, each), source), parallel)


@Support("the general windows", _BOUNDED)
def general_windows(
    problem: GeneralProblem, limits: Limits, n_places: int, clock: Clock
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Each task's first and last possible station, of `n_places`, by the work and the chains before and after it."""
    earliest, latest = np.zeros(problem.n_tasks, np.int64), np.minimum(last_allowed(problem), n_places - 1)
    if problem.n_tasks <= MOST_SQUARED:
        work = work_beyond(problem.line, clock) + problem.times
        tails, heads = np.maximum(work - 1, 0) // max(1, limits.cycle * problem.most_workers)
        if problem.instance.layout == "u":
            return np.minimum(heads, tails).clip(max=NO_END).astype(np.int32), latest.astype(np.int32)
        if problem.instance.layout == "two-sided" and not problem.instance.models:
            heads = np.maximum(heads, _chains(problem, limits.cycle, reverse=False))
            tails = np.maximum(tails, _chains(problem, limits.cycle, reverse=True))
        earliest, latest = heads, np.minimum(latest, n_places - 1 - tails)
    return earliest.clip(max=NO_END).astype(np.int32), latest.clip(min=-1).astype(np.int32)


def last_allowed(problem: GeneralProblem) -> NDArray[np.int32]:
    """Each task's last possible station, by the restrictions alone."""
    instance, latest = problem.instance, [NO_END] * problem.n_tasks
    for task, stations in instance.allowed_stations.items():
        latest[task] = stations[-1]
    for block in problem.blocks if instance.allowed_stations else ():
        for task in block:
            latest[task] = min(latest[partner] for partner in block)
    for task in reversed(instance.graph.order) if instance.allowed_stations and instance.layout != "u" else ():
        latest[task] = min([latest[task], *(latest[after] for after in instance.graph.successors[task])])
    return np.array(latest, np.int32)


def _chains(problem: GeneralProblem, cycle: int, reverse: bool) -> Integers:
    """The stations before each task, if only its chains of predecessors counted: their tasks cannot overlap in time."""
    graph, times = problem.instance.graph, problem.times.tolist()
    ends = [(0, 0)] * problem.n_tasks  # the station, and the time within it
    for task in reversed(graph.order) if reverse else graph.order:
        station, time = max(
            (ends[other] for other in (graph.successors if reverse else graph.predecessors)[task]), default=(0, 0)
        )
        ends[task] = (station, time + times[task]) if time + times[task] <= cycle else (station + 1, times[task])
    return np.array([station for station, _ in ends])

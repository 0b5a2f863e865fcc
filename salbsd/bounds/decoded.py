"""The bounds of the thesis' algorithms on a line that is not plain, where Eq. 4.1 does not hold. They only count."""

import math
from typing import NamedTuple

import numpy as np

from salbsd.bounds.general import packings
from salbsd.kernels._clock import Clock
from salbsd.model.tolerance import excess
from salbsd.problem.general import GeneralProblem
from salbsd.problem.terms import NO_LIMIT


class Least(NamedTuple):
    """What every balance has at least, at one cycle time."""

    stations: int
    workers: int
    doubled: int  # the parallel workers beyond one to a station


def least_at_own_cycle(problem: GeneralProblem) -> Least:
    """Count what a line needs at its cycle time. Where times were rounded, it holds for them as they were given."""
    problem.study_setups(Clock(math.inf))
    ticks = (problem.instance.ticks.cycle_time or 0) + excess(problem.instance)
    return _least(problem, problem.usable(ticks * problem.scale))


def least_cycle(problem: GeneralProblem) -> int | None:
    """Bound the cycle time, in units, within the line's stations and workers. Return None if they allow none at all.

    What rules a cycle time out rules out all shorter ones, so a bisection is sound even where the counts are uneven.
    """
    problem.study_setups(Clock(math.inf))
    line, unit = problem.instance, problem.unit
    n_stations = line.n_stations or NO_LIMIT
    n_workers = min(line.n_workers or NO_LIMIT, n_stations * problem.most_workers)

    def is_ruled_out(multiple: int) -> bool:
        least = _least(problem, max(1, multiple * unit))
        return least.stations > n_stations or least.workers > n_workers

    # The workers share the work at best evenly, and those of one station share its longest task.
    sharing = min(line.max_parallel, n_workers)
    low = max(-(-problem.work // (n_workers * unit)), -(-int(problem.times.max()) // (sharing * unit)))
    high = max(low, problem.longest_need() // unit)
    if is_ruled_out(high):
        return None
    stride = 0
    while low < high:
        middle = low + min(stride, (high - low) // 2)
        if is_ruled_out(middle):
            low = middle + 1
            stride = 2 * stride + 1 + low // 64
        else:
            high = middle
    return low * unit


def _least(problem: GeneralProblem, cycle: int) -> Least:
    """Take the best of the counting bounds.

    A task that takes more than k cycles has more than k workers. Two such tasks in one station need the extra workers
    of both, so those add up over the tasks.
    """
    found = packings(problem, cycle)
    stations = max(1, *(packing.stations for packing in found))
    workers = max(stations, *(packing.workers for packing in found))
    if problem.instance.sides:  # no worker serves both sides
        sides = np.array(list(problem.instance.sides))
        works = [int(problem.times[sides == side].sum()) for side in "LR" if side in sides]
        workers = max(workers, sum(max(1, -(-work // cycle)) for work in works))
    return Least(stations, workers, int((np.maximum(problem.times - 1, 0) // cycle).sum()))

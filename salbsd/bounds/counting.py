"""Bounds that count: give each task a weight, such that no load weighs more than a capacity."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from salbsd.model.features import RESTRICTIONS, Support
from salbsd.model.times import Integers
from salbsd.problem.prepared import Problem

PARTS = np.arange(2, 13)[:, None]  # the shares of a station to which tasks are rounded down


class Source(Enum):
    """Where weights come from."""

    WORK = auto()
    SETUPS = auto()
    PACKING = auto()
    COVERING = auto()
    GROUPS = auto()  # these hold only for loads that keep the `together` groups, so they make no certificate
    LONE_TASK = auto()
    PEAK = auto()
    TOOLS = auto()
    SIDE = auto()
    ROUTING = auto()  # these may be negative, and make no certificate either


class Weighting(NamedTuple):
    """No load that fits the cycle time weighs more than `capacity`."""

    weights: Integers
    capacity: int
    source: Source

    @property
    def stations(self) -> float:
        return int(self.weights.sum()) / self.capacity

    @property
    def bound(self) -> int:
        return -(-int(self.weights.sum()) // self.capacity)


class SharedWeights(NamedTuple):
    """Weights that took a search to find. They hold up to `cycle`, and the capacity falls by `slope` a tick below."""

    weights: Integers
    capacity: int
    source: Source
    cycle: int
    slope: int = 0

    def at(self, cycle: int) -> Weighting:
        return Weighting(self.weights, max(1, self.capacity - self.slope * (self.cycle - cycle)), self.source)

    def longest_too_short(self, n_stations: int) -> int:
        """The longest cycle time at which they show that so many stations are too few, if there is one."""
        excess = self.capacity - (int(self.weights.sum()) - 1) // n_stations
        return self.cycle - max(0, -(-excess // self.slope)) if self.slope else self.cycle


@Support("the counting bounds", RESTRICTIONS)
def weightings(problem: Problem, cycle: int) -> list[Weighting]:
    """The weightings by time, plainest first, and the best packings of the strongest one. No task outweighs a load."""
    timed = [capped(weighting) for weighting in by_time(problem, problem.usable(cycle))]
    strongest = max(timed, key=lambda weighting: weighting.stations)
    found = [*timed, martello_toth(strongest), *fekete_schepers(strongest)]
    if problem.blocks:
        merged = strongest.weights.copy()
        for first, *others in problem.blocks:
            merged[first], merged[others] = merged[first] + merged[others].sum(), 0
        whole = capped(strongest._replace(weights=merged))
        found += [each._replace(source=Source.GROUPS) for each in (martello_toth(whole), *fekete_schepers(whole))]
    return found


def capped(weighting: Weighting) -> Weighting:
    return weighting._replace(weights=np.minimum(weighting.weights, weighting.capacity))


def strongest_weighting(problem: Problem, cycle: int) -> Weighting:
    """Of those that hold whatever the restrictions."""
    unrestricted = (weighting for weighting in weightings(problem, cycle) if weighting.source is not Source.GROUPS)
    return max(unrestricted, key=lambda weighting: weighting.stations)


def by_time(problem: Problem, cycle: int) -> Iterator[Weighting]:
    """A task weighs its time, and the setups that it cannot avoid."""
    times, forward, backward = problem.times, problem.least_forward, problem.least_backward
    yield Weighting(times, cycle, Source.WORK)
    if not problem.line.has_setups:
        return
    # A load pays a forward setup after each task but its last, and a backward one after that. Take `reserve` off the
    # cycle time, and charge each task the lesser of its forward setup and its backward setup less the reserve.
    rank = min(problem.n_tasks - 1, (problem.work + int(problem.charges.sum())) // cycle)
    best = min(int(np.partition(backward - forward, rank)[rank]), int((times + backward).min()))
    for reserve in sorted({int(backward.min()), max(best, -cycle)}):
        yield Weighting(times + np.minimum(forward, backward - reserve), max(1, cycle - reserve), Source.SETUPS)
    yield Weighting(times + problem.charges, cycle, Source.SETUPS)
    if problem.least_round:
        yield Weighting(times, max(1, cycle - problem.least_round), Source.SETUPS)


def martello_toth(base: Weighting) -> Weighting:
    """Martello and Toth's bound. Tasks below a threshold weigh nothing; those that only they fit beside, a station."""
    ordered, capacity = np.sort(base.weights), base.capacity
    sums = np.concatenate([[0], ordered.cumsum()])
    thresholds = np.concatenate([[0], ordered[2 * ordered <= capacity], [capacity // 2]])
    small, large = np.searchsorted(ordered, thresholds), np.searchsorted(ordered, capacity - thresholds, "right")
    threshold = thresholds[np.argmax(sums[large] - sums[small] + (len(ordered) - large) * capacity)]
    weights = np.where(base.weights > capacity - threshold, capacity, base.weights * (base.weights >= threshold))
    return Weighting(weights, capacity, Source.PACKING)


def fekete_schepers(base: Weighting) -> list[Weighting]:
    """Fekete and Schepers' bounds: the halves, and the best of the finer ones.

    Tasks that each take more than a whole number of p-th parts of a station share at most p - 1 such parts.
    """
    whole, rest = np.divmod(PARTS * base.weights, base.capacity)
    weights, capacities = whole * (PARTS - (rest == 0)), (PARTS * (PARTS - 1)).ravel()
    finer = 1 + np.argsort(-weights[1:].sum(axis=1) / capacities[1:], kind="stable")[:2]
    return [Weighting(weights[row], int(capacities[row]), Source.PACKING) for row in (0, *finer)]

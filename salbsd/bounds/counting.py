"""Bounds that count: give each task a weight, such that no load weighs more than a capacity.

Each task is in one load, so the stations are at least the sum of all weights over the capacity.
"""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from salbsd.model.features import RESTRICTIONS, Support
from salbsd.model.times import Integers
from salbsd.problem.prepared import Problem

PARTS = np.arange(2, 13)[:, None]  # the shares of a station to which tasks are rounded down


class Source(Enum):
    """Where weights come from."""

    WORK = auto()  # the task times
    SETUPS = auto()  # the task times, with setups that no order avoids
    PACKING = auto()  # other weights, rounded as in bin packing
    COVERING = auto()  # the set-covering programme
    GROUPS = auto()  # these hold only for loads that keep the `together` groups, so they make no certificate
    LONE_TASK = auto()  # one task that has all the weight
    PEAK = auto()  # one model's times
    TOOLS = auto()  # one task for each tool
    SIDE = auto()  # the tasks that need one side
    MARGINS = auto()  # the task times, with a part of the margin for variation
    RESOURCE = auto()  # what the tasks use of a resource
    MACHINE = auto()  # the workers that one task's machines take
    ROUTING = auto()  # these may be negative, and make no certificate either


class Weighting(NamedTuple):
    """A weight for each task, such that no load that fits the cycle time weighs more than `capacity`."""

    weights: Integers
    capacity: int
    source: Source

    @property
    def stations(self) -> float:
        """The stations that the weights fill, with a fraction."""
        return int(self.weights.sum()) / self.capacity

    @property
    def bound(self) -> int:
        """The fewest stations that can hold the weights."""
        return -(-int(self.weights.sum()) // self.capacity)


class SharedWeights(NamedTuple):
    """Weights that took a search to find. They hold up to `cycle`, and the capacity falls by `slope` a tick below."""

    weights: Integers
    capacity: int
    source: Source
    cycle: int
    slope: int = 0

    def at(self, cycle: int) -> Weighting:
        """Return the weighting at a cycle time of at most `cycle`."""
        return Weighting(self.weights, max(1, self.capacity - self.slope * (self.cycle - cycle)), self.source)

    def longest_too_short(self, n_stations: int) -> int:
        """Return the longest cycle time at which they show that so many stations are too few, if there is one."""
        if not self.slope:
            return self.cycle
        largest_too_small = (int(self.weights.sum()) - 1) // n_stations  # capacity
        excess = self.capacity - largest_too_small
        return self.cycle - max(0, -(-excess // self.slope))


@Support("the counting bounds", RESTRICTIONS)
def weightings(problem: Problem, cycle: int) -> list[Weighting]:
    """Return the weightings by time, plainest first, and the best packings of the strongest one.

    No task weighs more than the capacity.
    """
    timed = [capped(weighting) for weighting in by_time(problem, problem.usable(cycle))]
    strongest = max(timed, key=lambda weighting: weighting.stations)
    found = [*timed, martello_toth(strongest), *fekete_schepers(strongest)]
    if problem.blocks:
        whole = capped(_with_whole_blocks(strongest, problem.blocks))
        found += [each._replace(source=Source.GROUPS) for each in (martello_toth(whole), *fekete_schepers(whole))]
    return found


def _with_whole_blocks(weighting: Weighting, blocks: Sequence[Sequence[int]]) -> Weighting:
    """Move each block's weight to its first task. A load has all of a block or none, so it weighs the same."""
    merged = weighting.weights.copy()
    for first, *others in blocks:
        merged[first] += merged[others].sum()
        merged[others] = 0
    return weighting._replace(weights=merged)


def capped(weighting: Weighting) -> Weighting:
    """Cut each weight down to the capacity, as the packings assume. That makes no load heavier."""
    return weighting._replace(weights=np.minimum(weighting.weights, weighting.capacity))


def strongest_weighting(problem: Problem, cycle: int) -> Weighting:
    """Return the strongest of the weightings that hold whatever the restrictions."""
    unrestricted = (weighting for weighting in weightings(problem, cycle) if weighting.source is not Source.GROUPS)
    return max(unrestricted, key=lambda weighting: weighting.stations)


def by_time(problem: Problem, cycle: int) -> Iterator[Weighting]:
    """Yield the weightings in which a task weighs its time, and the setups that it cannot avoid.

    In each, a load's weight and what is taken off the capacity are together at most the load's time. So none of them
    needs the triangle inequality.
    """
    times, forward, backward = problem.times, problem.least_forward, problem.least_backward
    yield Weighting(times, cycle, Source.WORK)
    if not problem.line.has_setups:
        return

    # A load pays a forward setup after each task but its last, and a backward one after that. Take a `reserve` off the
    # cycle time, and charge each task the lesser of its forward setup and its backward setup less the reserve. Any
    # reserve is valid. The best lets about one task for each station take the backward setup, and leaves no weight
    # below 0.
    n_stations = min(problem.n_tasks - 1, (problem.work + int(problem.charges.sum())) // cycle)
    best = min(int(np.partition(backward - forward, n_stations)[n_stations]), int((times + backward).min()))
    for reserve in sorted({int(backward.min()), max(best, -cycle)}):
        yield Weighting(times + np.minimum(forward, backward - reserve), max(1, cycle - reserve), Source.SETUPS)

    yield Weighting(times + problem.charges, cycle, Source.SETUPS)  # no load's setups are less than its charges
    if problem.least_round:  # every load pays this much for setups
        yield Weighting(times, max(1, cycle - problem.least_round), Source.SETUPS)


def martello_toth(base: Weighting) -> Weighting:
    """Return Martello and Toth's weighting, at its best threshold of up to half the capacity.

    A task below the threshold weighs nothing. One above the capacity less the threshold weighs a whole capacity, which
    is valid because only those weightless tasks fit beside it. Any other load can only have become lighter.
    """
    ordered, capacity = np.sort(base.weights), base.capacity
    sums = np.concatenate([[0], ordered.cumsum()])
    thresholds = np.concatenate([[0], ordered[2 * ordered <= capacity], [capacity // 2]])
    n_small = np.searchsorted(ordered, thresholds)
    n_not_large = np.searchsorted(ordered, capacity - thresholds, "right")
    totals = sums[n_not_large] - sums[n_small] + (len(ordered) - n_not_large) * capacity
    threshold = thresholds[np.argmax(totals)]

    weights = np.where(base.weights >= threshold, base.weights, 0)
    weights[base.weights > capacity - threshold] = capacity
    return Weighting(weights, capacity, Source.PACKING)


def fekete_schepers(base: Weighting) -> list[Weighting]:
    """Return Fekete and Schepers' weightings: that by halves, and the best two of the finer ones.

    Each task is rounded down to whole p-th parts of the capacity. A load in which any task loses by that has at most
    p - 1 whole parts. So such a task's parts count 1 / (p - 1) each, and those of a task that loses nothing count
    1 / p. The weights are these fractions, times p (p - 1).
    """
    whole, rest = np.divmod(PARTS * base.weights, base.capacity)  # a row for each p
    weights = whole * np.where(rest == 0, PARTS - 1, PARTS)
    capacities = (PARTS * (PARTS - 1)).ravel()
    finer = 1 + np.argsort(-weights[1:].sum(axis=1) / capacities[1:], kind="stable")[:2]
    return [Weighting(weights[row], int(capacities[row]), Source.PACKING) for row in (0, *finer)]

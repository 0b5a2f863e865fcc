"""The stations in which each task can be, given the work before it, the work after it, and the restrictions.

A task's *head* is the least number of stations up to and including its own, and its *tail* the least number from its
own to the last. They overlap in the task's station alone, so a balance of m stations has head + tail <= m + 1.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from salbsd.bounds._tails import raise_tails
from salbsd.bounds.counting import Weighting
from salbsd.kernels._clock import Clock
from salbsd.model.features import RESTRICTIONS, Support
from salbsd.problem.prepared import Problem
from salbsd.problem.terms import End, Windows

MOST_SPANNED = 400  # stations; with more, not every span of them is tested


@Support("heads and tails", RESTRICTIONS)
def find_windows(problem: Problem, weightings: Sequence[Weighting], n_stations: int, clock: Clock) -> Windows | None:
    """Return the windows for a balance with at most `n_stations`, or None if they show that there is none.

    The weights and the restrictions raise heads and tails in turn. Each step is valid by itself, so the windows hold
    wherever the clock stops them.
    """
    weightings = [each for each in weightings if each.weights.min() >= 0]  # the others hold only for whole loads
    heads, tails = np.ones((2, problem.n_tasks), np.int32)
    _apply_restrictions(problem, heads, tails, n_stations)
    while True:
        for weights, capacity, _ in weightings:
            for end, counts in ((End.FRONT, tails), (End.BACK, heads)):
                if raise_tails(problem.line, end, weights, capacity, counts, clock) > n_stations:
                    return None
        moved = _apply_restrictions(problem, heads, tails, n_stations)
        if (heads + tails).max() > n_stations + 1:
            return None
        if not moved or not clock.left:
            break
    windows = Windows(heads - 1, n_stations - tails, problem.forbidden)
    if n_stations <= MOST_SPANNED and any(_overfills_a_span(windows, each, n_stations) for each in weightings):
        return None
    return windows


def _apply_restrictions(problem: Problem, heads: NDArray[np.int32], tails: NDArray[np.int32], n_stations: int) -> bool:
    """Narrow each window to allowed stations, and give a block one window. Return whether any changed."""
    before = int(heads.sum()) + int(tails.sum())
    for task, allowed in problem.instance.allowed_stations.items():
        inside = allowed[bisect_left(allowed, heads[task] - 1) : bisect_right(allowed, n_stations - tails[task])]
        if inside:
            heads[task] = inside[0] + 1
            tails[task] = n_stations - inside[-1]
        else:  # empty its window
            heads[task] = max(heads[task], n_stations + 1)
    for block in map(list, problem.blocks):
        heads[block] = heads[block].max()
        tails[block] = tails[block].max()
    return int(heads.sum()) + int(tails.sum()) > before


def _overfills_a_span(windows: Windows, weighting: Weighting, n_stations: int) -> bool:
    """Return whether the tasks whose windows lie within some run of stations weigh more than those hold."""
    inside = np.zeros((n_stations, n_stations), np.int64)  # [first station, last station]
    np.add.at(inside, (windows.earliest, windows.latest), weighting.weights)
    inside = inside[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)  # from windows equal to a run, to those within it
    stations = np.arange(n_stations)
    needed = -(-inside // weighting.capacity)  # stations x capacity could overflow
    lengths = np.maximum(stations - stations[:, None] + 1, 0)
    return bool((needed > lengths).any())

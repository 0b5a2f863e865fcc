"""A bound on the moves of rebalancing, by the weight that must leave each of today's stations."""

from collections.abc import Iterable

import numpy as np

from salbsd.bounds.counting import Source
from salbsd.bounds.general import Packing
from salbsd.model.times import Integers
from salbsd.problem.today import PreparedToday


def relief(today: PreparedToday, found: Iterable[Packing]) -> Integers:
    """Return, for each station, the least cost of moves after which its own tasks weigh no more than it holds.

    The tasks that stay are part of a load, so they keep to the capacity. That takes at least as many moves as if the
    heaviest tasks went, and those moves cost at least as much as the same number of the cheapest.
    """
    least = np.zeros(today.n_places, np.int64)
    is_placed = today.home >= 0
    for (weights, capacity, source), to_a_station, _ in found:
        if source is Source.GROUPS or weights.min() < 0:  # these say nothing of a part of a load
            continue
        excess = np.full(today.n_places, -capacity * to_a_station)
        np.add.at(excess, today.home[is_placed], weights[is_placed])
        for station in np.flatnonzero(excess > 0):
            own = today.home == station
            heaviest_first = np.sort(weights[own])[::-1]
            n_moves = int(np.searchsorted(heaviest_first.cumsum(), excess[station])) + 1
            least[station] = max(least[station], np.sort(today.costs[own])[:n_moves].sum())
    return least

"""What must leave each of today's stations."""

from collections.abc import Iterable

import numpy as np

from salbsd.bounds.counting import Source
from salbsd.bounds.general import Packing
from salbsd.model.times import Integers
from salbsd.problem.today import Today


def relief(today: Today, found: Iterable[Packing]) -> Integers:
    """For each station, the least cost of moves after which its own tasks weigh no more than it holds."""
    least, placed = np.zeros(today.n_places, np.int64), today.home >= 0
    for (weights, capacity, source), count in found:
        if source is Source.GROUPS or weights.min() < 0:  # these say nothing of a part of a load
            continue
        excess = np.full(today.n_places, -capacity * count)
        np.add.at(excess, today.home[placed], weights[placed])
        for station in np.flatnonzero(excess > 0):
            own = today.home == station
            count_needed = int(np.searchsorted(np.sort(weights[own])[::-1].cumsum(), excess[station])) + 1
            least[station] = max(least[station], np.sort(today.costs[own])[:count_needed].sum())
    return least

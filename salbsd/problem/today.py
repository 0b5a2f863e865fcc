"""Today's balance, as the searches for the fewest moves see it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from salbsd.model.rebalancing import Rebalancing
from salbsd.model.times import Integers
from salbsd.problem.terms import Stations


@dataclass(frozen=True)
class PreparedToday:
    """Where each task is today, and what it costs to move it.

    Attributes
    ----------
    asked
        The user's question, and the line that the answer is for.
    stations
        Each station's entries. They may break any rule.
    home
        Each task's station, or -1 for a new one.
    costs
        What it costs to move each task, as whole numbers above 0.
    n_places
        The length of the list of stations, closed ones included.
    """

    asked: Rebalancing
    stations: Stations
    home: NDArray[np.int32]
    costs: Integers
    n_places: int

    @property
    def mean_cost(self) -> float:
        """The mean cost of a move."""
        return float(self.costs.mean())

    @property
    def total_cost(self) -> int:
        """The cost of moving every task that has a station today."""
        return int(self.costs[self.home >= 0].sum())

    def cost(self, stations: Sequence[Sequence[int]]) -> int:
        """Return the cost of moving the tasks that a balance has in a station of another number."""
        home, n_tasks = self.home.tolist(), len(self.home)
        total = 0
        for station, entries in enumerate(stations):
            for entry in entries:
                task = entry % n_tasks
                if home[task] not in (station, -1):
                    total += self.costs.item(task)
        return total

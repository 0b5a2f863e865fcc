"""Today's balance, as the searches for the fewest moves see it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from salbsd.model.rebalancing import Rebalancing
from salbsd.model.times import Integers
from salbsd.problem.sites import Sites, places_in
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
    sites
        Where stations may stand, if new ones may be inserted. A balance is then only its open stations in their order,
        and each is taken to stand where the moves cost least. Otherwise this is None.
    """

    asked: Rebalancing
    stations: Stations
    home: NDArray[np.int32]
    costs: Integers
    n_places: int
    sites: Sites | None = None

    @property
    def mean_cost(self) -> float:
        """The mean cost of a move."""
        return float(self.costs.mean())

    @property
    def total_cost(self) -> int:
        """The cost of moving every task that has a station today."""
        return int(self.costs[self.home >= 0].sum())

    def cost(self, stations: Sequence[Sequence[int]]) -> int:
        """Return the cost of moving the tasks that a balance has in another station than today.

        That is more than `total_cost` for a balance whose tied tasks leave its stations no sites.
        """
        if self.sites is not None:
            listed = self.listed(stations)
            return self.total_cost + 1 if listed is None else self.on_list(listed[1]).cost(listed[0])
        home, n_tasks = self.home.tolist(), len(self.home)
        total = 0
        for station, entries in enumerate(stations):
            for entry in entries:
                task = entry % n_tasks
                if home[task] not in (station, -1):
                    total += self.costs.item(task)
        return total

    def listed(self, stations: Sequence[Sequence[int]]) -> tuple[Stations, list[int]] | None:
        """Put a balance's open stations among today's. Return all stations and their sites, or None if none suit."""
        assert self.sites is not None
        in_use = [list(entries) for entries in stations if entries]
        chosen = self.sites.best_for(in_use, self.home, self.costs)
        return None if chosen is None else self.sites.spread(in_use, chosen, [])

    def on_list(self, sites: Sequence[int]) -> "PreparedToday":
        """Renumber today's balance for one list of stations, in which no further one is inserted."""
        places = places_in(sites)
        stations: Stations = [[] for _ in sites]
        for place, entries in zip(places, self.stations, strict=False):
            stations[place] = entries
        home = np.where(self.home < 0, -1, np.array(places)[self.home]).astype(np.int32)
        return replace(self, stations=stations, home=home, n_places=len(sites), sites=None)

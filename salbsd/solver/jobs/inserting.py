"""The local search of rebalancing, where stations may be inserted."""

from functools import cached_property
from random import Random

import numpy as np
from numpy.typing import NDArray

from salbsd.problem.sites import Sites, is_gap
from salbsd.search.local._local import Neighbourhood
from salbsd.search.local.inserting import choose_gaps, overloads
from salbsd.search.local.mending import MendingRun
from salbsd.search.local.shortening import nearest_tasks
from salbsd.solver.jobs.mending import MendingJob, Staffed
from salbsd.solver.parameters import MENDING


class InsertingJob(MendingJob):
    """Draws for each run the gaps in which new stations open. The run is then an ordinary one, on that list."""

    _has_drawn = False  # the first run takes the likeliest gaps

    @property
    def sites(self) -> Sites:
        """Where stations may stand."""
        assert self.problem.today is not None and self.problem.today.sites is not None
        return self.problem.today.sites

    @cached_property
    def nearest(self) -> NDArray[np.int32]:
        """The ranking of the setups that all runs share. It is made in the first turn."""
        return nearest_tasks(self.problem, ranked=self.problem.n_tasks <= MENDING.most_ranked)

    def _new_run(
        self, effort: int, rng: Random, boldness: float, balance: Staffed | None
    ) -> tuple[MendingRun, Staffed | None]:
        if balance is None:
            sites = self._list_from_today(rng)
        else:
            balance, sites = self._list_from_incumbent(balance, rng)
        problem = self.problem.on_list(sites)
        inserted = {place for place, site in enumerate(sites) if is_gap(site)}
        return MendingRun(problem, Neighbourhood(problem, self.nearest), effort, rng, boldness, inserted), balance

    def _list_from_today(self, rng: Random) -> list[int]:
        """Add the stations that the limits leave room for, and now and then more, for which others must close."""
        assert self.problem.today is not None
        n_in_use = len([entries for entries in self.problem.today.stations if entries])
        count = self._n_further(n_in_use, rng)
        while rng.random() < MENDING.replacing_chance and count + 1 < self._most_stations():
            count += 1
        return self.sites.list_with(self._gaps([], count, rng))

    def _list_from_incumbent(self, balance: Staffed, rng: Random) -> tuple[Staffed, list[int]]:
        """Add the stations that the limits leave room for, perhaps after taking a new one out with its tasks."""
        stations, workers = balance
        listed = list(zip(self.problem.sites_of(stations), stations, strict=True))
        new_places = [place for place, (site, _) in enumerate(listed) if is_gap(site)]
        is_shifted = bool(new_places) and rng.random() < MENDING.shifting_chance
        if is_shifted:
            del listed[rng.choice(new_places)]
        count = self._n_further(len([entries for _, entries in listed if entries]), rng)
        gaps = self._gaps([site for site, _ in listed if is_gap(site)], count, rng)
        listed += [(gap, []) for gap in gaps]
        listed.sort(key=lambda pair: pair[0])
        if is_shifted or gaps:
            workers = []  # the run staffs the stations anew
        return ([entries for _, entries in listed], workers), [site for site, _ in listed]

    def _most_stations(self) -> int:
        fixed = self.state.goal.fixed
        return min(fixed.n_stations, fixed.n_workers, self.problem.n_tasks)

    def _n_further(self, n_in_use: int, rng: Random) -> int:
        """Draw the number of stations to add. Spare workers may do better in parallel, or in a closed station."""
        n_spare = max(0, self._most_stations() - n_in_use)
        has_other_uses = self.problem.most_workers > 1 or (self.sites.allowed and n_in_use < self.sites.n_stations)
        return rng.choice([n_spare, rng.randint(0, n_spare)]) if has_other_uses else n_spare

    def _gaps(self, taken: list[int], count: int, rng: Random) -> list[int]:
        """Draw gaps near the stations that are too full for the cycle time, or for one that the search may reach."""
        state, problem = self.state, self.problem
        cycle = state.goal.limits(state.target).cycle
        if state.goal.free == "cycle":
            lowest = min(cycle, state.facts.lower_bound)
            cycle = lowest if state.facts.incumbent is None else rng.randint(lowest, cycle)
        room = cycle * problem.n_tasks / max(1, problem.work)
        spread = MENDING.most_gap_spread * rng.random() ** 2 if self._has_drawn else 0.0
        self._has_drawn = True
        return choose_gaps(overloads(problem, cycle), room, taken, count, spread, rng)

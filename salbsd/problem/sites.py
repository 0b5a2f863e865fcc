"""Where the stations of a balance can stand among today's, if stations may be inserted.

A *site* is one of the plant's stations, or a *gap* before, between or after them. Station k is site 2k + 1, and the gap
before it is site 2k. A gap takes any number of new stations. A *list* has a site for each of its stations, in order,
and holds all of the plant's.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from salbsd.model.rebalancing import Rebalancing
from salbsd.model.times import Integers

Item = TypeVar("Item")


def site_of(station: int) -> int:
    """Return the site of one of the plant's stations."""
    return 2 * station + 1


def is_gap(site: int) -> bool:
    """Tell whether a site is for new stations."""
    return site % 2 == 0


def places_in(sites: Sequence[int]) -> list[int]:
    """Return the index of each of the plant's stations in a list."""
    return [place for place, site in enumerate(sites) if not is_gap(site)]


@dataclass(frozen=True)
class Sites:
    """The sites of one line, and the tasks that each may have.

    Attributes
    ----------
    n_stations
        The plant's stations: today's, and any later ones that a restriction names.
    allowed
        The sites of each task that is pinned or has allowed stations. A gap is among them if both its neighbours are.
    """

    n_stations: int
    allowed: Mapping[int, frozenset[int]]

    @classmethod
    def of(cls, asked: Rebalancing) -> "Sites":
        """Find the sites for a question."""
        allowed = {}
        for task, stations in asked.before.instance.allowed_stations.items():
            own = set(map(site_of, stations))
            allowed[task] = frozenset(own | {site + 1 for site in own if site + 2 in own})
        for task in asked.pinned:
            home = frozenset([site_of(asked.before.station_of[task])])
            allowed[task] = home & allowed.get(task, home)
        return cls(asked.n_known_stations, allowed)

    def __len__(self) -> int:
        return 2 * self.n_stations + 1

    def list_with(self, gaps: Iterable[int]) -> list[int]:
        """Make the list of the plant's stations, and of a new one for each of these gaps."""
        return sorted([*map(site_of, range(self.n_stations)), *gaps])

    def allowed_in(self, sites: Sequence[int]) -> dict[int, tuple[int, ...]]:
        """Return each tied task's allowed stations, by their indices in a list."""
        return {
            task: tuple(place for place, site in enumerate(sites) if site in own) for task, own in self.allowed.items()
        }

    def best_for(self, stations: Sequence[Sequence[int]], home: NDArray[np.int32], costs: Integers) -> list[int] | None:
        """Give each of these stations a site, so that the moves cost least; None if the tied tasks allow no sites.

        The stations list entries, and none is empty. Of equal choices it takes one with the fewest new stations.

        It is a dynamic programme over the stations. A row holds, for each site, the most that the stations so far can
        keep in place if the last of them stands there, or -1 if it cannot.
        """
        n_tasks, homes = len(home), home.tolist()
        weight = len(stations) + 1  # so that what stays in place outweighs the number of new stations
        number_type = np.int64 if (int(costs.sum()) + 1) * weight < 2**63 else object
        rows = []
        earlier = np.zeros(len(self), number_type)  # the most that the earlier stations keep, for a station at a site
        for entries in stations:
            row = earlier.copy()
            row[1::2] += 1
            is_open = earlier >= 0
            for task in (entry % n_tasks for entry in entries):
                if homes[task] >= 0:
                    row[site_of(homes[task])] += weight * costs.item(task)
                if task in self.allowed:
                    is_allowed = np.zeros(len(self), bool)
                    is_allowed[list(self.allowed[task])] = True
                    is_open &= is_allowed
            if not is_open.any():
                return None
            row[~is_open] = -1
            rows.append(row)
            earlier = np.maximum.accumulate(row)
            earlier[1::2] = earlier[:-1:2]  # only a gap can be used twice

        chosen = []
        end = len(self)
        for row in reversed(rows):
            site = int(row[:end].argmax())
            chosen.append(site)
            end = site + 1 if is_gap(site) else site
        return chosen[::-1]

    def spread(self, items: Sequence[Item], chosen: Sequence[int], closed: Item) -> tuple[list[Item], list[int]]:
        """Put items at their chosen sites, and `closed` at the plant's other stations. Return them, and their list."""
        unused = set(self.list_with(())).difference(chosen)
        pairs = [*zip(chosen, items, strict=True), *((site, closed) for site in unused)]
        pairs.sort(key=lambda pair: pair[0])
        return [item for _, item in pairs], [site for site, _ in pairs]

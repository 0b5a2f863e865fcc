"""The small types that the searches and the bounds share."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# A balance as the searches hold it: each station's *entries*, in order. An entry is a task, plus the number of tasks if
# it is on the exit leg or on the right side.
Stations = list[list[int]]
NO_LIMIT = 10**6  # stations or workers


class Limits(NamedTuple):
    """What a balance must keep to. Every search and every proof asks whether there is such a balance."""

    cycle: int  # in the problem's units, which on a plain line are ticks
    n_stations: int
    n_workers: int = NO_LIMIT
    n_doubled: int = NO_LIMIT  # workers beyond one to a station
    moves: int = 2**60  # their cost, in rebalancing

    def workers(self, to_a_station: int) -> int:
        """Return the most workers that a balance can have, if no station has more than `to_a_station`."""
        return min(self.n_workers, self.n_stations * to_a_station, self.n_stations + self.n_doubled)


class End(IntEnum):
    """Where the next station is filled."""

    FRONT = 0
    BACK = 1
    NARROWER = 2  # whichever end has fewer ready tasks


class Windows(NamedTuple):
    """The stations in which each task may be."""

    earliest: NDArray[np.int32]
    latest: NDArray[np.int32]
    forbidden: NDArray[np.uint64]  # a set of tasks for each station; the last one serves all later stations too

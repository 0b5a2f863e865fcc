"""The settings of one pass of the beam search."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Stations = list[list[int]]


class End(IntEnum):
    """Where the next station is filled."""

    FRONT = 0
    BACK = 1
    NARROWER = 2  # whichever end has fewer ready tasks


class Windows(NamedTuple):
    """The stations in which each task may be."""

    earliest: NDArray[np.int32]
    latest: NDArray[np.int32]
    barred: NDArray[np.uint64]  # a set of tasks for each station; the last one serves all later stations too


@dataclass(slots=True)
class Plan:
    cycle: int  # in ticks
    room: int  # the most task time that a station holds
    n_stations: int  # the pass fails as soon as it needs more
    weights: NDArray[np.float64]  # [end, task]: the task's worth at that end, in stations
    width: int  # partial loads kept at each step
    end: End
    seed: int
    by_last_task: bool  # whether partial loads that differ only in their last task are both kept
    closing_share: float  # how much of its present backward setup counts against a partial load
    noise: float  # breaks ties, in stations
    urgency: float  # a task's extra worth in its last possible station, as a share of its weight
    horizon: float  # the stations over which that extra falls to 1 / e
    caution: float  # how much the time of tasks that a partial load still owes counts against it
    windows: Windows | None = None  # on a line with `allowed_stations`

"""The settings of one pass of the beam search."""

from collections.abc import Sequence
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
    """The stations in which each task may be, on a line with `allowed_stations`."""

    earliest: NDArray[np.int32]
    latest: NDArray[np.int32]
    barred: NDArray[np.uint64]  # a set of tasks for each station; the last one serves all later stations too


@dataclass(slots=True)
class Plan:
    cycle: int  # in ticks
    n_stations: int  # the pass fails as soon as it needs more
    weights: NDArray[np.float64]  # each task's estimated share of a station
    width: int  # partial loads kept at each step
    ends: Sequence[int] = (End.FRONT,)  # for each station in turn; the last one repeats
    seed: int = 0
    keys: int = 3
    patience: float = 0.0
    discount: float = 1.0
    room: int = 0  # the most task time that a station holds; 0 for the cycle time
    closed_share: float = 1.0  # closed states kept, as a share of the width; at most 1
    closing_share: float = 1.0  # how much of its present backward setup counts against a partial load
    noise: float = 1e-4  # breaks ties, in stations
    head: Sequence[list[int]] = ()  # stations that are given, at the front
    tail: Sequence[list[int]] = ()  # and at the back
    windows: Windows | None = None
    urgency: float = 0.0  # a task's extra worth in its last possible station, as a share of its weight
    horizon: float = 1.0  # the stations over which that extra falls to 1 / e
    caution: float = 0.0  # how much the time of tasks that a partial load still owes counts against it

"""The settings of one pass of the beam search."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from salbsd.problem.terms import End, Limits, Windows

Range = tuple[float, float]


@dataclass(frozen=True)
class Ranges:
    """What the parameters of a pass are drawn from. Tuned on samples of SBF1 and SBF2, and not sharp."""

    slack: Range = (0.001, 0.08)  # to which the line's own slack is clipped
    least_bias: float = 0.1  # of the slack
    bias_spread: float = 15  # the largest bias, over the least
    work_bias: Range = (8, 16)  # times the bias: for the work that waits for a task
    setup_bias: Range = (0.3, 2.2)  # times the bias: for a task's setups to its nearest neighbours
    power: float = 0.7  # times the slack: how much more than its time a long task weighs
    steep_power: float = 10  # the same in a steep pass
    lean: Range = (0.3, 1)  # towards the duals
    # `BeamParameters` explains these.
    closing_share: Range = (0.5, 1)
    noise: float = 0.01  # of the slack
    urgency: float = 0.5
    horizon: Range = (0.5, 3)
    caution: Range = (0, 0.3)
    # The shares of the passes that do each of these.
    by_duals: float = 0.25  # lean towards the duals
    by_windows: float = 0.5  # count the stations that must follow a task, not the work
    by_last_task: float = 0.1
    lenient: float = 0.15  # count only `closing_share` of the backward setup
    steep: float = 0.05


RANGES = Ranges()


class Sizing(NamedTuple):
    """How much of a station each task takes, in units of time, on a line where more than its mean time counts."""

    sizes: NDArray[np.float64]  # in all
    bulks: NDArray[np.float64]  # the part that stands for the resources
    time_share: float  # how much its time counts, with its part of the margin for variation


@dataclass(slots=True)
class BeamParameters:
    """What one pass tries to reach, and how it ranks its partial balances."""

    limits: Limits  # the pass fails as soon as it needs more
    room: int  # the most task time for each worker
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
    sizing: Sizing | None = None  # on a line with variation or capacities

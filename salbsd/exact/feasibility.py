"""What the plain dynamic programme is asked, and all that it may prune with."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from salbsd.bounds.counting import Weighting
from salbsd.bounds.windows import find_windows
from salbsd.kernels._clock import Clock
from salbsd.model.times import Integers
from salbsd.problem.prepared import Problem
from salbsd.problem.terms import Windows


@dataclass(frozen=True)
class FeasibilityProblem:
    """The question whether a plain line has a balance with at most `n_stations` at a cycle time.

    Attributes
    ----------
    cycle, n_stations
        The limits on the balance. The cycle time is in ticks.
    room
        The most task time that a station holds.
    weights, capacities
        A row of weights and a capacity for each weighting. No load weighs more than the capacity.
    windows
        The stations in which each task can be.
    has_allowed_stations
        Whether some tasks are tied to numbered stations, so that a station may have to stay empty.
    blocks
        The sets of tasks that must share a station.
    ways_back
        As [end, first, last], the least setup time that a partial load still pays, by any tasks, to reach its first.
    first_gaps
        As [end, a, b], the most by which the backward setup to a first task a exceeds that to b, from any last task.
    removable
        For each task, whether it is in no block, and taking it out of a load never lengthens that load.
    swaps
        Whether Jackson's rule holds. It exchanges two tasks, which setups or restrictions may not allow.
    """

    cycle: int
    n_stations: int
    room: int
    weights: Integers
    capacities: list[int]
    windows: Windows
    has_allowed_stations: bool
    blocks: Sequence[Sequence[int]]
    ways_back: Integers
    first_gaps: Integers
    removable: NDArray[np.uint8]
    swaps: bool


def pose_feasibility(
    problem: Problem, weightings: Sequence[Weighting], cycle: int, n_stations: int, clock: Clock
) -> FeasibilityProblem | None:
    """Prepare the question for these limits. Return None if the tasks' windows already answer it with no."""
    windows = find_windows(problem, weightings, n_stations, clock)
    if windows is None:
        return None
    problem.study_detours(clock)
    strongest_first = sorted(weightings, key=lambda weighting: -weighting.stations)
    return FeasibilityProblem(
        cycle=problem.usable(cycle),
        n_stations=n_stations,
        room=problem.room(cycle),
        weights=np.stack([weighting.weights for weighting in strongest_first]),
        capacities=[weighting.capacity for weighting in strongest_first],
        windows=windows,
        has_allowed_stations=problem.has_allowed_stations,
        blocks=problem.blocks,
        ways_back=problem.ways_back,
        first_gaps=problem.first_gaps,
        removable=problem.removable,
        swaps=not problem.line.has_setups and not problem.instance.restrictions,
    )

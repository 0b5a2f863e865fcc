"""What the general dynamic programme is asked, and all that it may prune with."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from salbsd.bounds.general import Packing, general_windows, packings
from salbsd.bounds.moves import relief
from salbsd.kernels._clock import Clock
from salbsd.model.features import Feature
from salbsd.model.times import Integers
from salbsd.problem.general import GeneralProblem
from salbsd.problem.terms import Limits

MOST_WEIGHTINGS = 5
MEAN_SCARCITY, SHORTEST = 100, 0.01  # the latter is of the mean time; they keep a cost within 16 bits


@dataclass(frozen=True)
class GeneralFeasibility:
    """Is there a balance within these limits?"""

    problem: GeneralProblem
    limits: Limits
    n_positions: int  # the length of the list of stations
    patience: int  # the steps that it spends on the order of one set of tasks
    room: int  # the most task time for each worker
    weights: Integers  # a row for each weighting, with the capacities below
    for_a_worker: list[int]
    for_a_station: list[int]
    charges: Integers  # the least setup after each task
    earliest: NDArray[np.int32]
    latest: NDArray[np.int32]
    is_monotone: bool  # see `GeneralProblem`
    swaps: bool  # whether Jackson's rule holds
    relief: Integers | None  # in rebalancing, the least that the moves out of each station cost


@dataclass(frozen=True)
class Dive:
    """How a narrowed programme ranks the loads of a line that leaves almost no idle time.

    Short tasks are what fills a station exactly, so a load pays for each task by its `scarcity`, and for each unit of
    idle time. The cheapest `quota` loads after each state are tried.
    """

    scarcity: Integers
    idle_price: float
    quota: int

    @classmethod
    def of(cls, question: GeneralFeasibility, power: float, idle_tasks: float, quota: int) -> "Dive":
        """Scarcity falls with this `power` of a task's time. All the line's slack costs as much as `idle_tasks`."""
        problem, limits = question.problem, question.limits
        scarcity = (np.maximum(problem.times / problem.times.mean(), SHORTEST)) ** -power
        slack = max(0, limits.workers(1) * limits.cycle - problem.work)
        return cls(
            (MEAN_SCARCITY * scarcity / scarcity.mean()).astype(np.int64),
            MEAN_SCARCITY * idle_tasks / (slack + 1),
            quota,
        )


def pose_general(
    problem: GeneralProblem, limits: Limits, patience: int, clock: Clock, known_relief: Integers | None = None
) -> GeneralFeasibility | None:
    """The question, or None if the tasks' windows already answer it with no."""
    n_positions = problem.n_places(limits)
    earliest, latest = general_windows(problem, limits, n_positions, clock)
    if (earliest > latest).any() or not n_positions:
        return None
    found = packings(problem, limits.cycle)

    def tightness(each: Packing) -> float:
        return each.weighting.stations / max(1, min(limits.n_workers, limits.n_stations * each.to_a_station))

    chosen = sorted(found, key=tightness, reverse=True)[:MOST_WEIGHTINGS]
    return GeneralFeasibility(
        problem=problem,
        limits=limits,
        n_positions=n_positions,
        patience=patience,
        room=problem.room(limits.cycle),
        weights=np.stack([each.weighting.weights for each in chosen]),
        for_a_worker=[each.weighting.capacity for each in chosen],
        for_a_station=[each.weighting.capacity * each.to_a_station for each in chosen],
        charges=problem.charges,
        earliest=earliest,
        latest=latest,
        is_monotone=problem.is_monotone(clock),
        swaps=not problem.line.has_setups and problem.features <= {Feature.U_LINE} and problem.today is None,
        relief=None
        if problem.today is None
        else np.maximum(relief(problem.today, found), 0 if known_relief is None else known_relief),
    )

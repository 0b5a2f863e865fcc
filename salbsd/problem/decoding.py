"""A line that is not plain, prepared for the decoder of `kernels/decoder`: what it minimises, and what that means."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from salbsd.kernels._clock import Clock
from salbsd.kernels.decoder._decoder import GeneralDecoder
from salbsd.model import Instance, Solution
from salbsd.model.times import Time, divide
from salbsd.problem.general import GeneralProblem
from salbsd.problem.terms import NO_LIMIT

# As in kernels/decoder/_goal.h.
DIGIT = 2**20
OVERRUN = DIGIT * DIGIT
NO_CYCLE = 2**61

# Trying everything takes n^2 cuts on a U with setups, and 2^n choices of sides. Longer lines do with less.
MOST_TASKS_FOR_ALL_CUTS = 32
MOST_TASKS_FOR_ALL_SIDES = 12
MOST_TASKS_CHECKED = 300  # for setups that make a station longer for the loss of a task, which takes n^3 steps
DEAD_ENDS = 32  # of the search for one station's sides on a longer line


class Goal(NamedTuple):
    """What the decoder minimises on a line, and how thoroughly. Times are in the units of `GeneralProblem`."""

    cycle: int  # 0 where it is sought
    unit: int  # every cycle time that a station can need is a multiple of it
    longest_need: int  # a multiple of `unit` that no station exceeds
    n_stations: int  # the limits, or NO_LIMIT
    n_workers: int
    most_dead_ends: int  # of the search for one station's sides
    seeks_cycle: bool
    workers_first: bool  # the fewest workers, and then the fewest doubled; else the fewest stations, and then workers
    weighs_both: bool  # whether fewer stations may cost more workers than the line has
    drops_lagging: bool  # whether a cut is given up once another is further at no greater cost
    is_exact: bool  # whether the decoder is sure to find the best cuts of every sequence

    def rank(self, n_stations: int, n_workers: int) -> int:
        """Give a balance's place in the order of preference at one cycle time. Lower is better."""
        overrun = max(0, n_workers - self.n_workers) * OVERRUN
        if self.workers_first:
            return overrun + n_workers * DIGIT + n_workers - n_stations
        return overrun + n_stations * DIGIT + n_workers


def goal_of(problem: GeneralProblem) -> Goal:
    """Work out the decoder's goal for a line that `estimator.pose` has given one."""
    line = problem.instance
    seeks_cycle = line.ticks.cycle_time is None
    limits_workers = line.n_workers is not None and problem.most_workers > 1  # else the stations' limit says it
    workers_first = line.max_parallel > 1 and line.n_stations is None and (seeks_cycle or not limits_workers)
    is_monotone = not line.has_setups or (line.n_tasks <= MOST_TASKS_CHECKED and problem.is_monotone(Clock(math.inf)))
    tries_all_cuts = not is_monotone and (line.layout == "straight" or line.n_tasks <= MOST_TASKS_FOR_ALL_CUTS)
    tries_all_sides = line.layout != "two-sided" or line.n_tasks <= MOST_TASKS_FOR_ALL_SIDES
    return Goal(
        cycle=(line.ticks.cycle_time or 0) * problem.scale,
        unit=problem.unit,
        longest_need=problem.longest_need() // problem.unit * problem.unit,
        n_stations=line.n_stations or NO_LIMIT,
        n_workers=line.n_workers if line.n_workers is not None and limits_workers else NO_LIMIT,
        most_dead_ends=2**MOST_TASKS_FOR_ALL_SIDES if tries_all_sides else DEAD_ENDS,
        seeks_cycle=seeks_cycle,
        workers_first=workers_first,
        weighs_both=limits_workers and not workers_first,
        drops_lagging=not tries_all_cuts,
        is_exact=tries_all_sides and (tries_all_cuts or is_monotone),
    )


class DecodedLine:
    """A line as the decoder reads it. It keeps no reference to the instance, and never changes, so threads share it.

    Attributes
    ----------
    goal
        What the decoder minimises.
    scale
        The units in a tick.
    """

    def __init__(self, problem: GeneralProblem) -> None:
        self.goal = goal_of(problem)
        self.scale = problem.scale
        self._line = problem.line
        self._shares_loads = problem.instance.max_parallel > 1

    def decoder(self) -> GeneralDecoder:
        """Make a decoder for one thread."""
        return GeneralDecoder(self._line, self.goal, self._shares_loads)

    def value(self, instance: Instance, fitness: int) -> Time | None:
        """Give the stations, workers or cycle time that a fitness stands for; None if it breaks a limit on the way."""
        if self.goal.seeks_cycle:
            return None if fitness >= NO_CYCLE else instance.ticks.to_time(divide(fitness, self.scale))
        return None if fitness >= OVERRUN else fitness // DIGIT

    def balance(self, instance: Instance, sequence: NDArray[np.uint16]) -> Solution:
        """Cut a checked sequence into stations."""
        stations, workers, exit_leg, right_side = [], [], [], []
        for entrance, own_exit_leg, own_right_side, n_workers in self.decoder().stations(sequence):
            stations.append(entrance + own_exit_leg)
            workers.append(n_workers)
            exit_leg += own_exit_leg
            right_side += own_right_side
        return Solution(instance, stations, workers, exit_leg, right_side)

    def evaluate(
        self, instance: Instance, sequences: NDArray[np.uint16], with_smoothness: bool
    ) -> tuple[NDArray[Any], NDArray[np.float64] | None]:
        """Give the value of each checked row's balance, and its smoothness index if that is wanted."""
        smoothness = None
        # Only an exact decoder's balance is sure to need the very cycle time at which it was found.
        if with_smoothness or (self.goal.seeks_cycle and not self.goal.is_exact):
            fitness, needs, smoothness = self.decoder().measure_rows(sequences)
            smoothness /= self.scale * instance.ticks.scale
        else:
            fitness = needs = self.decoder().fitness_of_rows(sequences)
        if not self.goal.seeks_cycle:
            return fitness % OVERRUN // DIGIT, smoothness
        cycle_times = [
            np.inf if found >= NO_CYCLE else self.value(instance, need)
            for found, need in zip(fitness.tolist(), needs.tolist(), strict=True)
        ]
        return np.array(cycle_times), smoothness

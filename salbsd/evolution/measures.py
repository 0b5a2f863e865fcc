"""What the runs of a fit minimise, and what is known of it beforehand: the bound, and why it holds."""

from abc import ABC, abstractmethod

import numpy as np

from salbsd.bounds.decoded import least_at_own_cycle, least_cycle
from salbsd.bounds.thesis import thesis_bound, thesis_cycle_ticks
from salbsd.kernels._packed import PackedLine
from salbsd.kernels.decoder._decoder import SequenceJudge
from salbsd.model import Instance, Objective, Solution
from salbsd.model.times import Time
from salbsd.operators import decode_packed
from salbsd.problem.decoding import DIGIT, NO_CYCLE, DecodedLine
from salbsd.problem.general import GeneralProblem

EQUATION = "The task times and the cheapest setups do not fit {} (Eq. 4.1 of the thesis)."
COUNTING = "By a count of what a station can hold, the tasks do not fit {}."


class Measure(ABC):
    """A line's goal as the runs see it. Their *fitness* is a whole number, and lower is better.

    Attributes
    ----------
    bound
        The lower bound on the objective, in the user's terms.
    least_fitness
        No run can find less.
    is_infeasible
        Whether the bounds show that no balance keeps the line's limits on the stations and the workers.
    """

    bound: Time
    least_fitness: int
    is_infeasible: bool

    def __init__(self, line: Instance, objective: Objective) -> None:
        self.line = line
        self.objective = objective
        self.packed = PackedLine(line)

    @abstractmethod
    def judge(self) -> SequenceJudge | None:
        """Make the decoder for one run; None on a plain line, for which the runs have their own."""

    @abstractmethod
    def shown(self, fitness: int) -> Time | None:
        """Turn a fitness into the objective's value; None if its balance is no candidate for the objective."""

    @abstractmethod
    def balance(self, sequence: list[int]) -> Solution:
        """Decode a sequence."""

    @abstractmethod
    def reason(self, solution: Solution) -> str:
        """Say why no balance is better than the bound."""


class PlainMeasure(Measure):
    """The stations, or the cycle time in ticks, under the thesis' bound."""

    def __init__(self, line: Instance, objective: Objective) -> None:
        super().__init__(line, objective)
        if objective is Objective.CYCLE_TIME:
            ticks = thesis_cycle_ticks(line)
            self.bound = line.ticks.to_time(ticks)
            # The decoder tries no cycle time at which some task does not fit alone.
            self.least_fitness = max(ticks, line.ticks.longest_alone)
            self.is_infeasible = False
        else:
            self.bound = self.least_fitness = thesis_bound(line)
            self.is_infeasible = line.n_stations is not None and self.bound > line.n_stations

    def judge(self) -> None:
        """Leave the decoding to the runs."""

    def shown(self, fitness: int) -> Time:
        """Turn a fitness into the stations or the cycle time."""
        return self.line.ticks.to_time(fitness) if self.objective is Objective.CYCLE_TIME else fitness

    def balance(self, sequence: list[int]) -> Solution:
        """Decode a sequence as the thesis does."""
        return decode_packed(self.line, self.packed, sequence)

    def reason(self, solution: Solution) -> str:
        """Quote Eq. 4.1, or the longest task."""
        bound, shortest = self.bound, self.line.min_cycle_time
        if self.objective is not Objective.CYCLE_TIME:
            if bound <= 1:
                return "A line needs at least one station."
            return EQUATION.format(f"fewer than {bound} stations")
        if bound == shortest:
            return f"The longest task needs a cycle time of {bound}."
        reason = EQUATION.format(f"the stations at a cycle time below {bound}")
        if bound < solution.cycle_time <= shortest:
            reason += f" This method tries none below {shortest}, which one task needs alone; salbsd.solve does."
        return reason


class GeneralMeasure(Measure):
    """The fitness of the decoder for lines that are not plain, under the counting bounds of such lines."""

    def __init__(self, line: Instance, objective: Objective) -> None:
        super().__init__(line, objective)
        problem = GeneralProblem(line)
        self._decoded = DecodedLine(problem)
        goal = self._decoded.goal
        if goal.seeks_cycle:
            cycle = least_cycle(problem)
            self.is_infeasible = cycle is None
            self.least_fitness = NO_CYCLE + 1 if cycle is None else cycle
            self.bound = self.shown(self.least_fitness) or 0
        else:
            least = least_at_own_cycle(problem)
            self.is_infeasible = least.stations > goal.n_stations or least.workers > goal.n_workers
            if goal.workers_first:
                self.least_fitness = least.workers * DIGIT + least.doubled
                self.bound = least.workers
            else:
                self.least_fitness = goal.rank(least.stations, least.workers)
                self.bound = least.stations

    def judge(self) -> SequenceJudge:
        """Make the decoder for one run."""
        return self._decoded.decoder()

    def shown(self, fitness: int) -> Time | None:
        """Turn a fitness into the stations, the workers or the cycle time."""
        return self._decoded.value(self.line, fitness)

    def balance(self, sequence: list[int]) -> Solution:
        """Find a sequence's best cuts."""
        return self._decoded.balance(self.line, np.array(sequence, np.uint16))

    def reason(self, solution: Solution) -> str:
        """Quote the counting bounds."""
        if self.is_infeasible:
            return COUNTING.format("the line's stations and workers")
        if self.objective is Objective.CYCLE_TIME:
            return COUNTING.format(f"the line at a cycle time below {self.bound}")
        if self.bound <= 1:
            return "A line needs at least one station."
        return COUNTING.format(f"fewer than {self.bound} {self.objective.label}")


def measure_of(line: Instance, objective: Objective) -> Measure:
    """Choose the measure for a line that `pose` has given its goal."""
    return GeneralMeasure(line, objective) if line.features else PlainMeasure(line, objective)

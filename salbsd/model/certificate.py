"""A lower bound that can be checked without trusting the solver."""

from dataclasses import dataclass

from salbsd.model.features import Features
from salbsd.model.solution import Solution
from salbsd.model.times import Time


@dataclass(frozen=True)
class Certificate:
    """The claim that no load that fits `cycle_time` weighs more than `capacity`.

    If it holds, that cycle time needs at least `lower_bound` stations. A load is a sequence of tasks that keeps the
    transitive precedence order, holds every task that lies between two of its tasks, and whose times and setups fit.
    The claim ignores restrictions, which can only take loads away.

    Attributes
    ----------
    solution
        The balance that the bound was found for. It carries the instance.
    cycle_time
        The cycle time that the claim is about. For a shortest cycle time it is the longest one that is ruled out.
    weights
        An integer of 0 or more for each task.
    capacity
        The most that a load weighs; at least 1.
    """

    solution: Solution
    cycle_time: Time
    weights: tuple[int, ...]
    capacity: int

    @property
    def features(self) -> Features:
        """What its line uses beyond tasks, precedences and setups."""
        return self.solution.features

    @property
    def lower_bound(self) -> int:
        """The stations that the tasks' weights fill, at `capacity` each."""
        return -(-sum(self.weights) // self.capacity)

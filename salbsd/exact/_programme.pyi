"""The dynamic programme for a straight line of one model."""

from enum import IntEnum

from salbsd.exact.feasibility import FeasibilityProblem
from salbsd.kernels._clock import Clock
from salbsd.kernels._line import Line
from salbsd.problem.terms import Stations

class Verdict(IntEnum):
    """Whether there is a balance within the limits. A search that is UNDECIDED was paused and can go on."""

    UNDECIDED = 0
    FOUND = 1
    IMPOSSIBLE = 2
    OUT_OF_MEMORY = 3

class DynamicProgramme:
    """Finds a balance that answers a `FeasibilityProblem`, or proves that there is none."""

    def __init__(self, line: Line, problem: FeasibilityProblem, end: int) -> None: ...
    @property
    def stations_filled(self) -> int:
        """The stations for which it has found every set of tasks."""

    @property
    def width(self) -> int:
        """About how many sets of tasks its recent layers hold."""

    @property
    def bytes(self) -> int:
        """The memory that it holds."""

    @property
    def most_work(self) -> list[int]:
        """For each k, a bound on the task time that any balance does in its k stations at this end."""

    def bound_far_end(self, most_work: list[int]) -> None:
        """Prune with the `most_work` of a programme from the other end."""

    def run(self, clock: Clock, memory: int) -> Verdict:
        """Go on until there is a verdict, the clock runs out, or it holds more than `memory` bytes."""

    def stations(self) -> Stations:
        """The balance, after the verdict FOUND."""

"""The exact search for loads that are too heavy, one first task at a time, in integers."""

from salbsd.kernels._clock import Clock
from salbsd.kernels._line import Line
from salbsd.model.times import Integers

class ExactPricing:
    """Proves that no load weighs more than `capacity`, which is below 2**30, or finds some that do."""

    def __init__(self, line: Line, cycle: int, weights: Integers, capacity: int, memory: int) -> None: ...
    def prepare(self, clock: Clock) -> None:
        """Do the work that all first tasks share. The checks are right without it, but slower."""

    def lighten(self, weights: Integers) -> None:
        """Go on with weights that are no larger. What has been checked still holds."""

    def check(self, first: int, clock: Clock) -> list[list[int]] | None:
        """Some loads that begin with `first` and are too heavy: an empty list if there are none, None if undecided."""

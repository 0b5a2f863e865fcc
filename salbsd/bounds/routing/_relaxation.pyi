"""The compiled steps of the routing bound."""

from collections.abc import Iterable, Sequence

from salbsd.kernels._clock import Clock
from salbsd.kernels._line import Line
from salbsd.model.times import Integers

NO_SETUP: int

class RoutingSolver:
    """The routing programme of one line, with the three steps that solve it."""

    def __init__(self, line: Line, setups: Integers, scale: int, arcs: Iterable[Sequence[int]]) -> None: ...
    def solve(self, n_stations: int, temperature: float, sweeps: int, clock: Clock) -> None:
        """Improve the duals by so many sweeps over the rows, as far as the clock allows."""

    def separate(self, clock: Clock) -> None:
        """Add the cuts that the last solution breaks, as far as the clock allows."""

    def price(self, threshold: float, most_a_task: int) -> tuple[Integers, int]:
        """Return a weight for each task and one for a station. A load's setups are at least their sum."""

def drop_overfull_stations(line: Line, backward: Integers, cycle: int) -> None:
    """Set to `NO_SETUP` each backward setup, as [last, first], whose station cannot fit the cycle time."""

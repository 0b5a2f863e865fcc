"""What the setup matrices imply, whatever the cycle time."""

import numpy as np
from numpy.typing import NDArray

from salbsd.kernels._clock import Clock
from salbsd.kernels._line import Line
from salbsd.model.times import Integers

def cheapest_setups(line: Line, unit: int, clock: Clock) -> tuple[Integers, Integers, Integers, int] | None:
    """Each task's cheapest forward setup, its cheapest backward one, and its charge; and a divisor of all loads."""

def relax_paths(
    out: NDArray[np.int16], left: NDArray[np.int16], right: NDArray[np.int16], never: int, clock: Clock
) -> None:
    """Lower `out` to the min-plus product of `left` and `right`, as far as the clock allows."""

"""What makes a task hard to place late: the work that waits for it, and the setups that it needs."""

import numpy as np
from numpy.typing import NDArray

from salbsd.kernels._clock import Clock
from salbsd.kernels._line import Line

def work_beyond(line: Line, clock: Clock, weights: NDArray[np.int64] | None = None) -> NDArray[np.int64]:
    """The time of all a task's followers as seen from an end, as [end, task]. What the clock cuts off stays 0."""

def near_setups(line: Line, clock: Clock) -> NDArray[np.float64]:
    """For each task, the mean of its cheapest few forward setups, in or out, of those that the clock allows."""

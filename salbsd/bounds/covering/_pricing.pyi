"""Heavy loads for the covering programme, from a narrow beam for each first task."""

import numpy as np
from numpy.typing import NDArray

from salbsd.kernels._clock import Clock
from salbsd.kernels._line import Line

class HeuristicPricing:
    """Finds heavy loads quickly. It may miss the heaviest, so it proves nothing."""

    def __init__(self, line: Line) -> None: ...
    def heavy_loads(
        self, cycle: int, weights: NDArray[np.float64], width: int, clock: Clock
    ) -> list[tuple[float, list[int]]]:
        """For each first task, the weight and the tasks of a heavy load, as far as the clock allows."""

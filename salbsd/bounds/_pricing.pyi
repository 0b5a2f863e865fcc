from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from salbsd._clock import Clock
from salbsd._line import Line

class Pricer:
    def __init__(self, line: Line) -> None: ...
    def heavy_loads(
        self, cycle: int, weights: NDArray[np.float64], capacity: float, width: int, firsts: Iterable[int], clock: Clock
    ) -> list[tuple[float, list[int]]]: ...

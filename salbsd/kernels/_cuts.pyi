"""The decoder for type 2: the shortest cycle time over all ways to cut a sequence into the given stations."""

import numpy as np
from numpy.typing import NDArray

from salbsd.kernels._packed import PackedLine

class Cutter:
    """The decoder for a line with a number of stations, with the scratch space of one thread."""

    def __init__(self, packed: PackedLine) -> None: ...
    def station_starts(self, sequence: NDArray[np.uint16]) -> list[int]:
        """The positions at which the stations open. Each takes as many tasks as the shortest cycle time allows."""

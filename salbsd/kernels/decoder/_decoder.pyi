"""The decoder for any line that is not plain. It trusts its arguments."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from salbsd.kernels._line import Line

class SequenceJudge:
    """What the compiled runs see of a decoder."""

class GeneralDecoder(SequenceJudge):
    """The decoder for one line and one goal, with the scratch space of one thread."""

    def __init__(self, line: Line, goal: Any, shares_loads: bool) -> None: ...
    def fitness_of_rows(self, sequences: NDArray[np.uint16]) -> NDArray[np.int64]:
        """Return each row's fitness."""

    def measure_rows(
        self, sequences: NDArray[np.uint16]
    ) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]:
        """Return each row's fitness, the cycle time that its balance needs, and its smoothness index, in units."""

    def stations(self, sequence: NDArray[np.uint16]) -> list[tuple[list[int], list[int], list[int], int]]:
        """Return for each station its entrance leg's tasks, its exit leg's, its right side's, and its workers."""

"""The thesis' four kernels: repair, swap mutation, crossover and the decoder. They trust their arguments."""

import numpy as np
from numpy.typing import NDArray

from salbsd.kernels._packed import PackedLine

_Tasks = NDArray[np.uint16]

class Kernels:
    """The kernels for sequences of one length, with the scratch space of one thread."""

    def __init__(self, n_tasks: int, use_vectors: bool = True) -> None: ...
    def repair(self, packed: PackedLine, sequence: _Tasks) -> None:
        """Repair a sequence in place."""

    def mutate(self, base: _Tasks, second: _Tasks, third: _Tasks, only: int = -1) -> int:
        """Swap in place all pairs of marks, or `only` that mark with the next. Return the number of marks."""

    def crossover(self, mutant: _Tasks, target: _Tasks, from_mutant: list[int]) -> None:
        """Turn the mutant into the trial, in place. `from_mutant` has a bit for each position, in words of 64."""

def station_starts(packed: PackedLine, sequence: _Tasks) -> list[int]:
    """Decode a sequence at the line's cycle time, and return the positions at which the stations open."""

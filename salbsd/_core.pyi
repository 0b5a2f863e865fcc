"""The thesis' four kernels: repair, swap mutation, crossover and the decoder. They trust their arguments."""

import numpy as np
from numpy.typing import NDArray

from salbsd.kernels._packed import PackedLine

_Rows = NDArray[np.uint16]  # a sequence in each, padded with zeros to a multiple of 16 tasks

class Kernels:
    """The kernels for sequences of one length, with the scratch space of one thread."""

    def __init__(self, n_tasks: int, use_vectors: bool = True) -> None: ...
    def repair_each(self, packed: PackedLine, sequences: _Rows) -> None:
        """Repair each row, in place."""

    def mutate_each(self, bases: _Rows, seconds: _Rows, thirds: _Rows) -> None:
        """Swap all pairs of marks in each row, in place."""

    def cross_each(self, mutants: _Rows, targets: _Rows, from_mutant: NDArray[np.uint64]) -> None:
        """Turn each mutant into its trial, in place. A row of `from_mutant` has a bit for each position."""

    def count_each(self, packed: PackedLine, sequences: _Rows, n_stations: NDArray[np.int64]) -> None:
        """Decode each row at the line's cycle time, and put its number of stations in `n_stations`."""

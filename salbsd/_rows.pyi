"""The calls of `salbsd.operators`: each checks its arguments, and runs a kernel on each row."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from salbsd.kernels._packed import PackedLine
from salbsd.model.parameters import RandomState

def checked(name: str, sequence: ArrayLike, n_tasks: int) -> NDArray[np.uint16]:
    """Check one sequence or a 2-D array of them, and return a copy of the same shape in the kernels' type."""

def repair_rows(packed: PackedLine, sequence: ArrayLike) -> NDArray[np.intp]:
    """Repair each sequence."""

def mutate_rows(base: ArrayLike, second: ArrayLike, third: ArrayLike) -> NDArray[np.intp]:
    """Swap all pairs of marks in each base."""

def swap_once_in_rows(base: ArrayLike, second: ArrayLike, third: ArrayLike, mark: ArrayLike) -> NDArray[np.intp]:
    """Swap one mark with the next in each base."""

def cross_rows(
    mutant: ArrayLike, target: ArrayLike, crossover_rate: float, random_state: RandomState, draws: ArrayLike | None
) -> NDArray[np.intp]:
    """Cross each mutant with its target. Without `draws`, they come from `random_state`."""

def evaluate_rows(packed: PackedLine, sequence: ArrayLike, with_smoothness: bool) -> tuple[Any, Any]:
    """Each sequence's stations or cycle time, and its smoothness index or else None. Times are in ticks."""

def cut_sequence(packed: PackedLine, sequence: ArrayLike) -> tuple[list[int], list[int]]:
    """Return one sequence as a list, and its cuts: station k has the positions from cuts[k] up to cuts[k + 1]."""

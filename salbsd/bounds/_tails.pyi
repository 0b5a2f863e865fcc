"""Heads and tails: how many stations each task needs between itself and an end of the line."""

import numpy as np
from numpy.typing import NDArray

from salbsd.kernels._clock import Clock
from salbsd.kernels._line import Line
from salbsd.model.times import Integers

def raise_tails(line: Line, end: int, weights: Integers, capacity: int, tails: NDArray[np.int32], clock: Clock) -> int:
    """Raise `tails` in place by one weighting, and return the bound on the stations that they then give."""

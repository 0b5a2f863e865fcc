import numpy as np
from numpy.typing import NDArray

from salbsd.kernels._clock import Clock
from salbsd.kernels._line import Line

def work_beyond(line: Line, clock: Clock) -> NDArray[np.int64]: ...
def near_setups(line: Line, clock: Clock) -> NDArray[np.float64]: ...

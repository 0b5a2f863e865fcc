import numpy as np
from numpy.typing import NDArray

from salbsd._clock import Clock
from salbsd._line import Line

def work_beyond(line: Line, clock: Clock) -> NDArray[np.int64]: ...
def near_setups(line: Line, clock: Clock) -> NDArray[np.float64]: ...

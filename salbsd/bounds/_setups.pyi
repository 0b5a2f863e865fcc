import numpy as np
from numpy.typing import NDArray

from salbsd._clock import Clock
from salbsd._line import Line
from salbsd.model.times import Integers

def cheapest_setups(line: Line, unit: int, clock: Clock) -> tuple[Integers, Integers, Integers, int] | None: ...
def ways_back(line: Line, unit: int, longest: int, clock: Clock) -> Integers | None: ...
def removable_tasks(line: Line, clock: Clock) -> NDArray[np.uint8] | None: ...

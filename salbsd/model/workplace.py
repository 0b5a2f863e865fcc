"""What a station can hold: its parallel workers, and the tools that they use."""

import numpy as np
from numpy.typing import NDArray

from salbsd.model.times import read_only

MAX_PARALLEL = 12
Tools = tuple[str | None, ...]


def number_tools(tools: Tools) -> NDArray[np.int32]:
    """Number each task's tool from 0, in the order of first use. A task without one has -1."""
    numbers: dict[str, int] = {}
    found = [-1 if tool is None else numbers.setdefault(tool, len(numbers)) for tool in tools]
    return read_only(np.array(found, np.int32))

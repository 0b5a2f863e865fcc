"""What each task earns and each setup costs, in exact pricing."""

from salbsd.kernels._line import Line

class Profits:
    """A price for time, at which every load that is too heavy makes a profit."""

    def __init__(self, line: Line, cycle: int, capacity: int) -> None: ...

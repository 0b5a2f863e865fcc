"""What a walk remembers at each task, and how the memories grow."""

from salbsd.kernels._line import Line

class Memories:
    """For each end of the line and each task, the other tasks that a walk still keeps in mind there."""

    def __init__(self, line: Line) -> None: ...

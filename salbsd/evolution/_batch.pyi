"""Which lines suit GDGA's batches, and the tables that a batch needs."""

from salbsd.kernels._packed import PackedLine

class BatchOwner:
    """Makes the batch for a line that `suits_batches`, and keeps it and its table of steps alive."""

    def __init__(self, packed: PackedLine) -> None: ...

def suits_batches(packed: PackedLine) -> bool:
    """Whether a batch can hold the line, and is likely to be quicker than one sequence at a time."""

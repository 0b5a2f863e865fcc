"""A line in the compact form that the thesis' kernels read."""

from salbsd.model import Instance

class PackedLine:
    """An instance's times, divided by their greatest common divisor `unit` and held in the narrowest type."""

    unit: int
    def __init__(self, instance: Instance) -> None: ...

"""One pass of the beam search on a plain line."""

from salbsd.kernels._clock import Clock
from salbsd.kernels._line import Line
from salbsd.problem.terms import Stations
from salbsd.search.beam.parameters import BeamParameters

class Beam:
    """Makes passes of the beam search over one line, within `memory` bytes. One thread uses it at a time."""

    def __init__(self, line: Line, memory: int) -> None: ...
    def bytes_per_width(self) -> int:
        """A low estimate of the memory that a pass needs for each unit of its width."""

    def run(self, parameters: BeamParameters, clock: Clock) -> Stations | None:
        """Make one pass, and return a balance within the limits or None. It raises MemoryError at its budget."""

import numpy as np
from numpy.typing import NDArray

from salbsd.kernels._clock import Clock
from salbsd.problem.prepared import Problem
from salbsd.problem.terms import Stations
from salbsd.search.beam.parameters import BeamParameters

def general_pass(
    problem: Problem, parameters: BeamParameters, latest: NDArray[np.int32], memory: int, clock: Clock
) -> Stations | None: ...

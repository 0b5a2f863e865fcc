"""`solve` and its kin: who runs when, within one budget of time and memory."""

from salbsd.solver.api import lower_bound, solve, sweep
from salbsd.solver.beam_search import BeamSearch

__all__ = ["BeamSearch", "lower_bound", "solve", "sweep"]

"""`solve` and its kin: who runs when, within one budget of time and memory."""

from salbsd.solver.api import lower_bound, solve, sweep
from salbsd.solver.planning import improve, mend, mend_choices
from salbsd.solver.rebalancing import rebalance
from salbsd.solver.searches import BeamSearch, LocalSearch

__all__ = ["BeamSearch", "LocalSearch", "improve", "lower_bound", "mend", "mend_choices", "rebalance", "solve", "sweep"]

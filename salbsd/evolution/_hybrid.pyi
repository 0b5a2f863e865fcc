"""The trials of HybridDEPSO."""

from salbsd.evolution._run import Run

class HybridRun(Run):
    """A run of HybridDEPSO, whose members are the particles' personal bests."""

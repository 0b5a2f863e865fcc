"""The thesis' two metaheuristics."""

from salbsd.evolution.estimators import GDGA, HybridDEPSO

__all__ = ["GDGA", "HybridDEPSO"]

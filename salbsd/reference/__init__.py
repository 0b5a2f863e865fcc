"""The kernels, both algorithms and the simulation in plain Python, written to be read.

For the same arguments and seed they give exactly what the compiled code gives. They do not check their arguments.
"""

from salbsd.reference.algorithms import Outcome, gdga, hybrid_depso
from salbsd.reference.kernels import decode
from salbsd.reference.rows import crossover, evaluate, repair, single_swap, swap_mutation
from salbsd.reference.simulation import simulate

__all__ = [
    "Outcome",
    "crossover",
    "decode",
    "evaluate",
    "gdga",
    "hybrid_depso",
    "repair",
    "simulate",
    "single_swap",
    "swap_mutation",
]

"""The trials of GDGA: mutate, cross, repair, decode."""

from salbsd.evolution._run import Run

class GDGARun(Run):
    """A run of GDGA. It takes a `crossover_rate` beside the arguments of `Run`."""

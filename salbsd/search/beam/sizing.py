"""How much of a station a task takes, where a margin for variation or a resource counts beside its time."""

from random import Random

import numpy as np

from salbsd.problem.general import GeneralProblem
from salbsd.problem.output_limits import Floats, shares_among_equals
from salbsd.search.beam.parameters import Sizing

MOST_EMPHASIS = 12  # the highest power of its scarcity by which the time or a resource counts
MIXING = (0, 1)  # see `_margins`


def draw_sizing(problem: GeneralProblem, cycle: int, rng: Random) -> Sizing | None:
    """Blend the tasks' shares of a station's time and of each capacity; or return None if only the mean times count.

    Each counts for more the more stations it would fill alone. How much more is drawn for each pass.
    """
    variation, rows = problem.line_features.variation, problem.capacity_rows
    if variation is None and not rows:
        return None
    times = problem.times.astype(np.float64)
    if variation is not None:
        times += _margins(problem, variation.squared_margins, cycle, rng.uniform(*MIXING))
    by_resource = [row.amounts * (cycle / max(1, row.capacity)) for row in rows]
    kinds = np.array([times, *by_resource])
    scarcity = kinds.sum(axis=1) + 1
    blend = (scarcity / scarcity.max()) ** rng.uniform(1, MOST_EMPHASIS)
    blend *= [rng.uniform(0.2, 1) for _ in blend]
    blend /= blend.sum()
    return Sizing(sizes=blend @ kinds, bulks=blend[1:] @ kinds[1:], time_share=float(blend[0]))


def _margins(problem: GeneralProblem, squares: Floats, cycle: int, mixing: float) -> Floats:
    """Give each task a part of a margin: among its equals if `mixing` is 0, and among typical tasks if it is 1."""
    among_equals = shares_among_equals(problem.times, squares, cycle)
    times = problem.times / max(1, problem.work)
    among_typical = (times + squares / squares.sum()) / 2 * among_equals.sum()  # a root's tangent
    return (1 - mixing) * among_equals + mixing * among_typical

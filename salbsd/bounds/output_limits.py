"""The bounds that a line's variation, capacities and machines give."""

from collections.abc import Sequence

import numpy as np

from salbsd.bounds.counting import Source, Weighting
from salbsd.model.needs import greatest_need
from salbsd.model.times import Integers
from salbsd.problem.general import MOST_UNITS, GeneralProblem
from salbsd.problem.output_limits import SAFELY_BELOW, Floats, most_within, shares_among_equals
from salbsd.problem.prepared import Problem

BISECTIONS = 12  # for the largest margin


def by_margins(problem: GeneralProblem, cycle: int) -> list[Weighting]:
    """Weigh each task by its time and a part of its station's margin. No load weighs more than it needs.

    The margin is a root, so a task adds less to it the more its station has already. Each weighting gives a task no
    more than it adds in the best case. A task's time includes the least setup after it.
    """
    if problem.line_features.variation is None:
        return []
    longest = max(1, cycle) * problem.line_features.max_parallel
    times, squares = problem.times + problem.charges, problem.line_features.variation.squared_margins
    shares = (shares_among_equals(times, squares, longest), _shares_of_largest_margin(times, squares, longest))
    most = min(longest, MOST_UNITS // problem.n_tasks)  # a lighter weight is safe too, and no sum overflows
    margins = [np.minimum(each * SAFELY_BELOW, most) for each in shares]
    return [Weighting(times + each.astype(np.int64), max(1, cycle), Source.MARGINS) for each in margins]


def _shares_of_largest_margin(times: Integers, squares: Floats, longest: int) -> Floats:
    """Divide each squared margin by a margin that no station exceeds. A load's own margin is at least their sum.

    Where one station could hold all the variance, these add up to the root of the summed variances.
    """
    possible, too_large = 0.0, min(float(longest), float(np.sqrt(squares.sum())) / SAFELY_BELOW)
    for _ in range(BISECTIONS):
        margin = (possible + too_large) / 2
        if most_within(squares, times.astype(np.float64), longest - margin) < margin**2:
            too_large = margin
        else:
            possible = margin
    return squares / too_large if too_large else squares


def by_slowest_machine(problem: GeneralProblem, cycle: int) -> Weighting:
    """Give the task with the slowest machines the workers that it takes to keep up, who each have their own."""
    needs = problem.line_features.machine_needs
    assert needs is not None
    weights = np.zeros(problem.n_tasks, np.int64)
    weights[needs.argmax()] = min(-(-int(needs.max()) // max(1, cycle)), problem.line_features.max_parallel)
    return Weighting(weights, 1, Source.MACHINE)


def neediest_task(problem: GeneralProblem) -> tuple[int, int, str]:
    """Find a task that needs much by itself, even without setups. Return those units, the task and the cause."""
    instance, features = problem.instance, problem.line_features
    suspects = {int(problem.times.argmax())}
    if features.machine_needs is not None:
        suspects.add(int(features.machine_needs.argmax()))
    if features.variation is not None:
        squares = features.variation.squared_margins
        suspects.add(int((problem.times + np.sqrt(squares)).argmax()))
    needs = {task: greatest_need(instance, [task], features.times[:, task].tolist()) for task in sorted(suspects)}
    task = max(needs, key=lambda task: needs[task].ticks)
    cause = needs[task].cause
    return int(needs[task].ticks * problem.scale), task, "" if cause == "load" else cause


def overfull_block(problem: Problem) -> tuple[Sequence[int], str] | None:
    """Find tasks that must share a station, and a resource of which they use more than it has on all its sides."""
    n_sides = 2 if problem.instance.layout == "two-sided" else 1
    for row in problem.capacity_rows:
        for block in problem.blocks:
            if row.amounts[list(block)].sum() > n_sides * row.capacity:
                return block, row.name
    return None

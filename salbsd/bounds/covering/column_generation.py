"""Weights for the set-covering bound, by column generation. They are estimates until `ExactPricing` confirms them."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from salbsd.bounds.counting import strongest_weighting
from salbsd.bounds.covering._pricing import HeuristicPricing
from salbsd.bounds.covering.master import Loads, Master, new_loads
from salbsd.kernels._clock import Clock
from salbsd.problem.prepared import Problem

# Weights are in stations here: the capacity is 1.
TOLERANCE = 1e-5  # a load that exceeds 1 by no more is not too heavy
SMOOTHING = 0.5  # how far the weights that are priced lean towards the best so far
BOX = 0.01  # how far a weight may move in one step, at first
GAP = 0.005  # a smaller gain in the sum of the weights is none
SMALL_EXCESS = 0.002  # loads that are too heavy by no more are lightened in one go
FIRST_WIDTH, LAST_WIDTH = 3, 48  # of the pricing's beam; it widens when it finds nothing
CUTS_A_TASK = 0.4  # the loads that one step may add to the programme, for each task
FEWEST_CUTS = 20  # and on a short line

Weights = NDArray[np.float64]


class ColumnGeneration:
    """Estimates the covering bound's weights at one cycle time, and improves them a step at a time.

    Each step solves the master problem in a box around the best weights so far, and *prices* its duals: it looks for
    loads that they make too heavy, and adds those to the problem. Any weights can be *lightened* until no known load is
    too heavy, and the best so far are those with the largest sum after that.

    Attributes
    ----------
    weights
        The best so far. No load that has been found weighs more than 1.
    ceiling
        What the last programme gave: the weights' sum can rise to about this, and no further while in their box.
    converged
        Whether the widest pricing has found nothing to improve.
    found
        Every load that has been found. The master problem holds only some of them.
    """

    def __init__(self, problem: Problem, cycle: int, start: Weights | None = None) -> None:
        self.problem = problem
        self.cycle = problem.usable(cycle)
        self.master = Master(problem.n_tasks)
        self.pricer = HeuristicPricing(problem.line)
        if start is None:
            counted = strongest_weighting(problem, cycle)
            start = counted.weights / counted.capacity
        self.weights = start
        self.ceiling = np.inf
        self.converged = False
        self.box = BOX
        self.width = FIRST_WIDTH
        self.steps = 0
        self.found: Loads = {}
        self._tasks = np.zeros(0, np.intp)  # those of `found`, end to end
        self._sizes = np.zeros(0, np.intp)
        self._ceiling_is_stale = True

    @property
    def estimate(self) -> float:
        """The stations that the weights would prove, before rounding up, if no load at all were too heavy."""
        return float(self.weights.sum())

    @property
    def is_thorough(self) -> bool:
        """Whether the estimate has been tried by more than the narrowest pricing, and the programme is up to date."""
        return self.width > FIRST_WIDTH and not self._ceiling_is_stale

    def at(self, cycle: int) -> "ColumnGeneration":
        """A start for a shorter cycle time, with these weights scaled up and the loads that still fit."""
        other = ColumnGeneration(self.problem, cycle, np.minimum(self.weights * (self.cycle / cycle), 1))
        fitting = [load for load in self.found.values() if self.problem.line.load(load) <= cycle]
        other._remember(fitting)
        other.master.add(load for load in fitting if frozenset(load) in self.master.loads)
        return other

    def add(self, loads: Sequence[Sequence[int]]) -> None:
        """Take in loads that fit the cycle time."""
        self._remember(loads)
        self.master.add(loads)
        self._ceiling_is_stale = True

    def step(self, clock: Clock) -> None:
        """Solve the programme once, and look for loads that its weights make too heavy."""
        if self.steps == 0:
            self.add([[task] for task in range(self.problem.n_tasks)])
            self.master.add(self._price(self.weights, clock))
        self.steps += 1
        duals = self._solve_in_box(clock)
        if duals is None:
            return
        self.ceiling = float(duals.sum())
        self._ceiling_is_stale = False
        estimate_before = self.estimate
        n_added = self._add_too_heavy(duals, clock)

        is_making_progress = n_added > 0 and self.ceiling > self.estimate + GAP
        if is_making_progress or not clock.left:
            return
        if self.estimate > estimate_before + GAP:  # it has reached the best in its box, so the box may be too small
            self.box = min(1.0, 2 * self.box)
        elif self.width < LAST_WIDTH:
            self.width *= 4
        else:
            self.converged = True

    def _solve_in_box(self, clock: Clock) -> Weights | None:
        """The master problem's duals near the best weights, or None if the clock runs out."""
        surely_light_enough = self.weights * (1 - 2 * TOLERANCE)
        low = np.maximum(surely_light_enough - self.box, 0)
        high = np.minimum(self.weights + self.box, 1)
        return self.master.solve(low, high, clock.left)

    def _add_too_heavy(self, duals: Weights, clock: Clock) -> int:
        """Add loads that the duals make too heavy to the master problem, and return how many.

        It first prices a point between the duals and the best weights, whose loads stay useful for more steps.
        """
        most = max(FEWEST_CUTS, int(CUTS_A_TASK * self.problem.n_tasks))
        smoothed = SMOOTHING * self.weights + (1 - SMOOTHING) * duals
        for weights in (smoothed, duals):
            too_heavy = [load for load in self._price(weights, clock) if duals[load].sum() > 1 + TOLERANCE]
            n_added = self.master.add(too_heavy[:most])
            if n_added:
                return n_added
        return 0

    def _price(self, weights: Weights, clock: Clock) -> list[list[int]]:
        """Find heavy loads, heaviest first. If `weights` are the best so far once lightened, keep them."""
        priced = self.pricer.heavy_loads(self.cycle, weights, self.width, clock)
        loads = [load for _, load in sorted(priced, reverse=True)]
        self._remember(loads)
        lightened = self._lightened(weights)
        if clock.left and lightened.sum() > self.estimate:
            self.weights = lightened
        return loads

    def _remember(self, loads: Sequence[Sequence[int]]) -> None:
        """Add loads to `found`, and lighten the best weights for them."""
        new = new_loads(loads, self.found)
        if not new:
            return
        self.found.update(new)
        self._sizes = np.concatenate([self._sizes, [len(tasks) for tasks in new]])
        self._tasks = np.concatenate([self._tasks, np.fromiter(chain.from_iterable(new), np.intp)])
        estimate_before = self.estimate
        self.weights = self._lightened(self.weights)
        if self.estimate <= estimate_before - GAP:
            self.converged = False

    def _lightened(self, weights: Weights) -> Weights:
        """Scale down the tasks of the known loads that are too heavy, until none is.

        Each round only halves the largest excess. Loads share tasks, so lightening the heaviest often mends the others.
        """
        weights = weights.copy()
        starts = self._sizes.cumsum() - self._sizes
        while True:
            load_weights = np.add.reduceat(weights[self._tasks], starts)
            excess = load_weights.max() - 1
            if excess <= TOLERANCE:
                return weights
            goal = 1 + excess * 0.5 if excess > SMALL_EXCESS else 1
            heavy = load_weights > goal
            # Each task is divided by the most that one of its loads calls for.
            tasks = self._tasks[np.repeat(heavy, self._sizes)]
            called_for = np.repeat(load_weights[heavy] / goal, self._sizes[heavy])
            divisors = np.ones(len(weights))
            np.maximum.at(divisors, tasks, called_for)
            weights /= divisors

"""What detours over other tasks can save. It takes n^3 steps, on 16-bit numbers so that they vectorise.

Setups may break the triangle inequality, so a load can become shorter when a task joins it. The dynamic programme's
pruning rests on these tables instead. Setups are divided by a *step* to fit 16 bits, and each is rounded in the
direction that makes its table weaker, never false.
"""

import numpy as np
from numpy.typing import NDArray

from salbsd.kernels._clock import Clock
from salbsd.model import Instance
from salbsd.model.times import Integers
from salbsd.problem._setups import relax_paths

FAR = 16383  # stands for "never"; two of these still add up within 16 bits
TOP = FAR // 4  # the longest setup, once scaled

Short = NDArray[np.int16]


class Detours:
    """The tables of detours, for a line with setups whose loads are all multiples of `unit`.

    A method returns None if its clock runs out.
    """

    def __init__(self, instance: Instance, unit: int) -> None:
        ticks = instance.ticks
        assert ticks.forward_setups is not None and ticks.backward_setups is not None
        self.times, self.forward, self.backward = ticks.task_times, ticks.forward_setups, ticks.backward_setups
        self.may_follow = instance.graph.may_follow()
        self.may_close = ~instance.graph.precedes()  # [last, first]
        self.unit = unit
        self.longest = max(int(self.forward.max()), int(self.backward.max()))
        self.cycle = ticks.cycle_time or self.longest

    def ways_back(self, clock: Clock) -> Integers | None:
        """Return the least setup time that a partial load still pays, by any tasks, to get back to its first task.

        The table is indexed [end, first, last]. The way is a path of forward setups, and then one backward setup.
        """
        longest = min(self.longest, self.cycle)
        step = self._step(longest)
        paths = _only(self.may_follow, np.minimum(self.forward, longest) // step)
        closing = _only(self.may_close, np.minimum(self.backward, longest) // step)
        np.fill_diagonal(paths, 0)
        relax_paths(paths, paths, paths, FAR, clock)  # a matrix relaxed through itself: Floyd and Warshall's method
        ways = np.stack([_shortest(paths, closing, clock).T, _shortest(closing, paths, clock)])
        return ways.astype(np.int64) * step if clock.left else None

    def first_gaps(self, clock: Clock) -> Integers | None:
        """Return the most by which the backward setup to one first task exceeds that to another, from any last task.

        The table is indexed [end, the one, the other]. A partial load that is ahead of another with the same tasks by
        this much stays ahead, however both end.
        """
        step, gaps = self._step(self.longest), []
        for setups, allowed in ((self.backward.T, self.may_close.T), (self.backward, self.may_close)):
            # The most of a - b is `TOP` less the least of (`TOP` - a) + b, in which no term is negative.
            least = _shortest(_only(allowed, TOP + -setups // step), _only(allowed, setups // step).T, clock)
            gaps.append((TOP - least.astype(np.int64)) * step)
        return np.stack(gaps) if clock.left else None

    def removable(self, clock: Clock) -> NDArray[np.uint8] | None:
        """Return, for each task j, whether taking it out of a load never lengthens that load.

        Dominance rules need this. It holds if, between any neighbours i and k, the way through j takes no less time
        than the setup from i to k. That setup is rounded up, and the one from j to k down.
        """
        step = self._step(self.longest)
        others = ~np.eye(len(self.times), dtype=bool)
        forward, backward, closes = self.forward, self.backward, self.may_close & others
        removable = np.ones(len(self.times), bool)
        for (into, may_enter), (out, may_leave), (direct, may_skip) in (
            ((forward, self.may_follow), (forward, self.may_follow), (forward, others)),  # ... i j k ...
            ((forward, self.may_follow), (backward, closes), (backward, self.may_close)),  # k ... i j
            ((backward, closes), (forward, self.may_follow), (backward, self.may_close)),  # j k ... i
        ):
            # At [i, j]: `TOP` plus the least, over k, by which the setup from j to k exceeds that from i to k.
            spare = _shortest(_only(may_skip, TOP + -direct // step), _only(may_leave, out // step).T, clock)
            saved = into + self.times + (spare.astype(np.int64) - TOP) * step
            removable &= ((saved >= 0) | (spare == FAR) | ~may_enter).all(axis=0)
        return removable.astype(np.uint8) if clock.left else None

    def _step(self, longest: int) -> int:
        """Return the ticks in one unit of the 16-bit numbers, so that `longest` comes to at most `TOP`."""
        return self.unit * (longest // self.unit // TOP + 1)


def _only(allowed: NDArray[np.bool_], values: Integers) -> Short:
    """Return the values in 16 bits, with `FAR` where they are not allowed."""
    return np.where(allowed, values, FAR).astype(np.int16)


def _shortest(left: Short, right: Short, clock: Clock) -> Short:
    """Return the min-plus product: at [i, k], the least of left[i, j] + right[j, k]."""
    product = np.full(left.shape, FAR, np.int16)
    relax_paths(product, np.ascontiguousarray(left), np.ascontiguousarray(right), FAR, clock)
    return product

"""The set-covering programme over the loads found so far, which HiGHS solves again from its last basis."""

from collections.abc import Container, Iterable, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

PRIMAL_SIMPLEX = 4  # new columns and new costs leave the last basis feasible
LOADS_A_TASK = 6  # beyond this, the least useful loads go
LEAST_DROPPED_COST = 1e-6  # a load with a smaller reduced cost may be in the basis, and stays
OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "threads": 1,  # HiGHS keeps a pool for each calling thread, so this holds whatever else uses it
    "presolve": "off",
    "simplex_strategy": PRIMAL_SIMPLEX,
    "simplex_scale_strategy": 0,
}

Loads = dict[frozenset[int], Sequence[int]]  # for each set of tasks, an order in which it fits


def new_loads(loads: Iterable[Sequence[int]], known: Container[frozenset[int]]) -> Loads:
    """The loads whose sets of tasks are not known yet."""
    new: Loads = {}
    for load in loads:
        tasks = frozenset(load)
        if tasks not in known:
            new[tasks] = load
    return new


class Master:
    """The master problem of column generation: cover each task with the fewest loads, in fractions.

    It has a row for each task and a column for each load. Its duals are the largest weights for the tasks under which
    none of those loads weighs more than 1.

    The programme is very degenerate, so its duals would jump about from one step to the next. They are therefore kept
    in a box. The first n columns each buy a task's cover at the box's upper limit, and the next n sell it at the lower.
    """

    def __init__(self, n_tasks: int) -> None:
        import highspy

        self.n_tasks = n_tasks
        self.loads: Loads = {}  # in the order of their columns
        self._optimal = highspy.HighsModelStatus.kOptimal
        self._highs = highspy.Highs()
        for name, value in OPTIONS.items():
            self._highs.setOptionValue(name, value)

        ones = np.ones(n_tasks)
        no_entries = np.zeros(0, np.int32)
        self._highs.addRows(n_tasks, ones, ones, 0, no_entries, no_entries, np.zeros(0))
        self._box = np.arange(2 * n_tasks, dtype=np.int32)  # its columns, which have one entry each
        self._add_columns(starts=self._box, tasks=self._box % n_tasks, values=np.concatenate([ones, -ones]))

    def add(self, loads: Iterable[Sequence[int]]) -> int:
        """Add the loads that are new, and return how many they are."""
        new = new_loads(loads, self.loads)
        if new:
            self.loads.update(new)
            tasks = np.fromiter(chain.from_iterable(new), np.int32)
            starts = np.cumsum([0, *map(len, new)], dtype=np.int32)[:-1]
            self._add_columns(starts, tasks, np.ones(len(tasks)))
        return len(new)

    def solve(self, low: NDArray[np.float64], high: NDArray[np.float64], seconds: float) -> NDArray[np.float64] | None:
        """The largest weights from `low` to `high` under which no known load exceeds 1; None if time runs out.

        No known load may weigh more than 1 at `low`.
        """
        highs = self._highs
        highs.changeColsCost(len(self._box), self._box, np.concatenate([high, -low]))
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        if highs.getModelStatus() != self._optimal:
            return None
        solution = highs.getSolution()
        weights = np.maximum(np.array(solution.row_dual), 0)
        if len(self.loads) > LOADS_A_TASK * self.n_tasks:
            self._drop_least_useful(np.array(solution.col_dual)[len(self._box) :])
        return weights

    def _add_columns(self, starts: NDArray[np.int32], tasks: NDArray[np.int32], values: NDArray[np.float64]) -> None:
        """Add columns that cost 1. Each has the entries of `tasks` and `values` from its start up to the next one's."""
        count = len(starts)
        costs, lower, upper = np.ones(count), np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(count, costs, lower, upper, len(tasks), starts, tasks, values)

    def _drop_least_useful(self, reduced_costs: NDArray[np.float64]) -> None:
        """Remove up to half of the loads: those that are furthest from entering the basis."""
        dropped = np.flatnonzero(reduced_costs > max(np.median(reduced_costs), LEAST_DROPPED_COST))
        self._highs.deleteCols(len(dropped), (dropped + len(self._box)).astype(np.int32))
        keys = list(self.loads)
        for index in dropped:
            del self.loads[keys[index]]

"""The least load of any station that holds a given task.

A task's load alone is no bound. Where setups break the triangle inequality, the way from a task to itself on the next
workpiece can be shorter through other tasks.
"""

import numpy as np
from numpy.typing import NDArray

from salbsd.model import Instance
from salbsd.model.features import RESTRICTIONS, Support

MOST_TRIED = 4  # tasks, of those with the longest loads alone
MOST_ORDERED = 1000  # tasks; on longer lines the way may ignore the precedences
MOST_STEPS = 500  # of the search for one way
NEVER = 2**60


@Support("the longest task's bound", RESTRICTIONS)
def longest_least_load(instance: Instance) -> tuple[int, int]:
    """Return a task, and a load in ticks that no station with that task stays under."""
    alone, times = instance.ticks.loads_alone, instance.ticks.task_times
    best = int(times.argmax())
    bound = int(times[best])
    if alone.max() == bound:  # no way round is longer than a load alone
        return best, bound
    may_follow = may_close = np.broadcast_to(True, (len(times), len(times)))
    if len(times) <= MOST_ORDERED:
        may_follow, may_close = instance.graph.may_follow(), ~instance.graph.precedes()
    for task in np.argsort(-alone, kind="stable")[:MOST_TRIED].tolist():
        if alone[task] <= bound:
            break
        load = _shortest_round(instance, task, may_follow, may_close)
        if load > bound:
            best, bound = task, load
    return best, bound


def _shortest_round(instance: Instance, task: int, may_follow: NDArray[np.bool_], may_close: NDArray[np.bool_]) -> int:
    """Return a lower bound on the time from the task's end to its end on the next workpiece, by Dijkstra's method.

    Any load with the task is such a way round, with exactly one backward setup, so none is shorter than the shortest.
    The method settles ways in the order of their lengths, so the last one settled is a bound if it stops early.
    """
    ticks, n = instance.ticks, instance.n_tasks
    forward, backward = ticks.forward_setups, ticks.backward_setups
    assert forward is not None and backward is not None
    times = ticks.task_times
    ends = np.full((2, n), NEVER)  # when each task can end, on this workpiece and on the next
    ends[0, task] = 0
    waiting = np.ones((2, n), bool)
    for _ in range(MOST_STEPS):
        workpiece, last = divmod(int(np.where(waiting, ends, NEVER).argmin()), n)
        now = int(ends[workpiece, last])
        if now >= ends[1, task]:
            break
        waiting[workpiece, last] = False
        np.minimum(ends[workpiece], now + forward[last] + times, out=ends[workpiece], where=may_follow[last])
        if workpiece == 0:
            np.minimum(ends[1], now + backward[last] + times, out=ends[1], where=may_close[last])
    return max(now, int(times[task]))

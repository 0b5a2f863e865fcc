"""What tasks with allowed stations force on the length of a line.

Each station before a tied task counts and has a worker, even if it is empty. That does not hold in rebalancing, where a
station may close.
"""

from bisect import bisect_left
from collections import defaultdict
from typing import NamedTuple

from salbsd.model import Instance
from salbsd.model.features import ANY_LAYOUT, OUTPUT_LIMITS, Feature, Support
from salbsd.problem.prepared import Problem

FEATURES = ANY_LAYOUT | OUTPUT_LIMITS | {Feature.PARALLEL, Feature.U_LINE, Feature.TWO_SIDED}


class LateWork(NamedTuple):
    """Work that no station before `station` can do, and a tied task that cannot be earlier."""

    station: int
    work: int  # in the problem's units
    task: int

    def workers(self, cycle: int) -> int:
        """Return the fewest workers: one for each earlier station, and enough for this work.

        No worker does more mean task time than the cycle time, on any layout. Setups and waits only add to a load.
        """
        return self.station + max(1, -(-self.work // cycle))

    def stations(self, cycle: int, most_workers: int) -> int:
        """Return the fewest stations, if each has at most so many workers."""
        return self.workers(cycle * most_workers)


def first_allowed(instance: Instance) -> list[int]:
    """Return each task's first possible station, by its own allowed stations and those of the tasks before it.

    On a U a task may be in an earlier station than its predecessors, so there only its own count.
    """
    earliest = [0] * instance.n_tasks
    if not instance.allowed_stations:
        return earliest
    for task in instance.graph.order:
        if instance.layout != "u":
            earliest[task] = max((earliest[before] for before in instance.graph.predecessors[task]), default=0)
        allowed = instance.allowed_stations.get(task, ())
        index = bisect_left(allowed, earliest[task])
        if index < len(allowed):  # with none left the line has no balance, and any station is a bound
            earliest[task] = allowed[index]
    return earliest


@Support("the bound by tied tasks", FEATURES)
def late_work(problem: Problem) -> list[LateWork]:
    """Return the work that must wait for each station, but the first, that is some tied task's first possible one."""
    instance = problem.instance
    earliest = first_allowed(instance)
    work_from: dict[int, int] = defaultdict(int)
    for station, time in zip(earliest, problem.times.tolist(), strict=True):
        work_from[station] += time
    tied = {earliest[task]: task for task, allowed in instance.allowed_stations.items() if earliest[task] in allowed}

    found, work = [], 0
    for station in sorted(work_from.keys() - {0}, reverse=True):
        work += work_from[station]
        found.append(LateWork(station, work, tied[station]))
    return found

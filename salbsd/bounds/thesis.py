"""The thesis' lower bound (Eq. 4.1): the task times and the cheapest setups must fit the stations.

A balance of n tasks in m stations has one setup after each task: m backward ones, and n - m forward ones. Each is at
least the cheapest of its kind that may follow that task, so the loads add up to at least the work, the n - m least of
those forward setups, and the m least of the backward ones.
"""

import numpy as np
from numpy.typing import NDArray

from salbsd.bounds.lone_loads import longest_least_load
from salbsd.model import InputError, Instance
from salbsd.model.features import RESTRICTIONS, Support
from salbsd.model.instance import check_instance
from salbsd.model.tolerance import excess

_IMPOSSIBLE = np.iinfo(np.int64).max


@Support("the thesis' bound on the stations", RESTRICTIONS)
def thesis_bound(instance: Instance) -> int:
    """Return the fewest stations that can hold the task times and the cheapest setups that so many stations have."""
    cycle_time = check_instance(instance).ticks.cycle_time
    if cycle_time is None:
        raise InputError("a bound on the stations needs a cycle time, and the line has none")
    stations, least_load = _least_total_loads(instance)
    cycle_time += excess(instance)
    return int(stations[least_load <= stations * cycle_time][0])  # a station for each task always fits


@Support("the thesis' bound on the cycle time", RESTRICTIONS)
def thesis_cycle_ticks(instance: Instance) -> int:
    """Return the shortest cycle time, in ticks, that Eq. 4.1 and the longest task allow with the stations."""
    if check_instance(instance).n_stations is None:
        raise InputError("a bound on the cycle time needs a number of stations, and the line has none")
    stations, least_load = _least_total_loads(instance)
    mean_load = -(-least_load // stations)
    allowed = stations <= (instance.n_stations or 0)
    return int(max(mean_load[allowed].min(), longest_least_load(instance)[1]))


def _least_total_loads(instance: Instance) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return each possible number of stations, and the least that the loads of so many add up to."""
    n_tasks, ticks = instance.n_tasks, instance.ticks
    stations = np.arange(1, n_tasks + 1, dtype=np.int64)
    work = ticks.task_times.sum()
    if ticks.forward_setups is None or ticks.backward_setups is None:
        return stations, np.full(n_tasks, work)
    forward = ticks.forward_setups.min(axis=1, where=instance.graph.may_follow(), initial=_IMPOSSIBLE)
    backward = ticks.backward_setups.min(axis=1, where=~instance.graph.precedes(), initial=_IMPOSSIBLE)
    forward_sums, backward_sums = _sums_of_smallest(forward[forward < _IMPOSSIBLE]), _sums_of_smallest(backward)
    stations = stations[n_tasks - stations < len(forward_sums)]  # a task that nothing may follow ends a station
    return stations, work + forward_sums[n_tasks - stations] + backward_sums[stations]


def _sums_of_smallest(values: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return an array that has, at each index k, the sum of the k smallest values."""
    return np.concatenate([np.zeros(1, np.int64), np.sort(values).cumsum()])

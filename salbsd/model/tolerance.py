"""What the rounding of a line's times can hide. A proof must hold for the times as they were given."""

import math

import numpy as np

from salbsd.model.features import RESTRICTIONS, Feature
from salbsd.model.instance import Instance
from salbsd.model.solution import Solution

NOISE = 1e-14  # of the cycle time
WHOLE_SUMS = RESTRICTIONS | {Feature.TOOLS, Feature.U_LINE}  # with these, a load is the sum over all of its tasks


def excess(instance: Instance) -> int:
    """Find the most ticks by which a station that keeps the cycle time as given can seem to need a longer one.

    Each task adds at most its own error and that of one setup. A station holds no more tasks than the shortest ones
    that fill it, so the sum of that many of the largest errors is safe.
    """
    rounding, ticks = instance.rounding, instance.ticks
    if rounding is None or ticks.cycle_time is None:
        return 0
    errors = np.reshape(rounding.task_times, ticks.model_times.shape)
    mean_times = np.average(ticks.model_times - errors * ticks.scale, axis=0, weights=instance.shares)
    workers = 2 if instance.layout == "two-sided" else instance.max_parallel
    room = workers * (ticks.cycle_time - rounding.cycle_time * ticks.scale)
    most_tasks = 1 + int(np.searchsorted(np.sort(mean_times).cumsum(), room, "right"))
    worst = np.sort(np.maximum(errors.max(axis=0) + rounding.setups, 0))[-most_tasks:].sum() - rounding.cycle_time
    whole = math.floor if instance.features <= WHOLE_SUMS else math.ceil  # a mean can overrun by part of a tick
    return max(0, whole(worst * ticks.scale + NOISE * ticks.cycle_time))


def doubtful_station(solution: Solution) -> int | None:
    """A station that fits the cycle time as the line holds its times, but perhaps not as they were given."""
    rounding, ticks = solution.instance.rounding, solution.instance.ticks
    if rounding is None or ticks.cycle_time is None:
        return None
    lost = rounding.setups - np.reshape(rounding.task_times, ticks.model_times.shape).min(axis=0)
    if not solution.features <= WHOLE_SUMS:  # a time that was rounded up may count only in part, or not at all
        lost = np.maximum(lost, 0)
    for station, (tasks, need) in enumerate(zip(solution.stations, solution.need_ticks, strict=True)):
        hidden = sum(map(lost.item, tasks)) + rounding.cycle_time
        if hidden * ticks.scale > ticks.cycle_time - need + NOISE * ticks.cycle_time:
            return station
    return None

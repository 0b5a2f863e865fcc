"""Plainer lines that stand in for a given one: a relaxed line for its bounds, and a simpler line for its balances."""

from typing import Any

import numpy as np

from salbsd.model import Instance
from salbsd.model.times import MAX_TICKS, Integers
from salbsd.problem.prepared import MOST_SQUARED


def without_times(instance: Instance) -> Instance:
    """The line's restrictions and its number of stations, with the precedences that order its stations.

    On a U a task's predecessors may be in later stations, so there are none.
    """
    arcs = () if instance.layout == "u" else instance.precedences
    kept = {
        name: getattr(instance, name) for name in ("task_names", "together", "apart", "allowed_stations", "n_stations")
    }
    return Instance([0] * instance.n_tasks, arcs, **kept)


def relaxed_line(instance: Instance, units_a_part: int) -> tuple[Instance, int]:
    """A plain line on which no worker's load takes longer, and the units in one of its ticks.

    A tick of the given line has as many parts as its shares add up to.

    A task takes its mean time. A setup counts for the models that have both of its tasks, since the others skip it. A
    U's crossings are backward setups, and neither a U nor one side of a line holds all that lies between two of its
    tasks, so there the precedences go. The peak and the tools only take loads away.
    """
    ticks, shares, layout = instance.ticks, np.array(instance.shares), instance.layout
    forward, backward = ticks.forward_setups, ticks.backward_setups
    if forward is not None and backward is not None and layout == "u":
        forward = np.minimum(forward, backward)
    if forward is not None and backward is not None and instance.models:
        if instance.n_tasks > MOST_SQUARED:
            forward = backward = None
        else:
            # Floats multiply matrices far quicker than integers do, and hold these small whole numbers exactly.
            has = (ticks.model_times > 0).astype(np.float64)
            both = ((has.T * shares) @ has).astype(np.int64)
            forward, backward = forward * both, backward * both
    arrays: list[Integers | None] = [shares @ ticks.model_times, forward, backward]
    divisor = max(int(array.max()) for array in arrays if array is not None) // (MAX_TICKS + 1) + 1
    times, forward, backward = (array if array is None or divisor == 1 else array // divisor for array in arrays)
    line: dict[str, Any] = without_times(instance).arguments() | {
        "task_times": times,
        "forward_setups": forward,
        "backward_setups": backward,
    }
    if layout == "two-sided":  # its stations are the workers
        line |= {"precedences": (), "together": (), "allowed_stations": None, "n_stations": None}
    return Instance(**line), units_a_part * divisor


def simpler_line(instance: Instance) -> Instance | None:
    """A line that faster searches take, and whose balances suit the given one; None if there is none.

    A U is laid straight, parallel workers go, and a two-sided line keeps one side if that can do every task.
    Failing that, the models become one, in which a task takes its mean
    time, or more where the peak calls for it. Only a setup that is shorter with a skipped task than without it can
    make such a balance fail.
    """
    ticks, cycle = instance.ticks, instance.cycle_time
    free = instance.with_goal(None, None)
    if instance.layout == "u" or instance.max_parallel > 1:
        line = free.replace(layout="straight", max_parallel=1)
    elif instance.sides and not {"L", "R"}.issubset(instance.sides):
        line = free.replace(layout="straight", sides=None)
    elif instance.models and instance.layout == "straight" and not instance.max_tools:
        times = np.array(instance.shares) @ ticks.model_times / sum(instance.shares)
        if instance.peak_ratio:
            times = np.maximum(times, ticks.model_times.max(axis=0) / float(instance.peak_ratio))
        whole = np.ceil(times - 1e-9).astype(np.int64)
        setups = {"forward_setups": ticks.forward_setups, "backward_setups": ticks.backward_setups}
        arguments: dict[str, Any] = without_times(free).arguments() | setups | {"task_times": whole}
        line, cycle = Instance(**arguments), ticks.cycle_time
    else:
        return None
    return line.with_goal(cycle, None) if cycle is None or line.fits_alone(cycle) else None

"""Plainer lines that stand in for a given one: a relaxed line for its bounds, and a simpler line for its balances."""

from typing import Any

import numpy as np

from salbsd.model import Instance
from salbsd.model.features import RESTRICTIONS, Feature
from salbsd.model.times import MAX_TICKS, Integers
from salbsd.problem.prepared import MOST_SQUARED

KEPT_WITHOUT_TIMES = ("task_names", "together", "apart", "allowed_stations", "n_stations")


def without_times(instance: Instance) -> Instance:
    """Return the line's restrictions and its number of stations, with the precedences that order its stations.

    On a U a task's predecessors may be in later stations, so there are none.
    """
    arcs = () if instance.layout == "u" else instance.precedences
    kept = {name: getattr(instance, name) for name in KEPT_WITHOUT_TIMES}
    return Instance([0] * instance.n_tasks, arcs, **kept)


def relaxed_line(instance: Instance, units_a_part: int) -> tuple[Instance, int]:
    """Return a plain line on which no worker's load takes longer, and the units in one of its ticks.

    A tick of the given line has as many parts as its shares add up to, and the relaxed line counts in those parts, or
    in coarser ticks if its times would be too long.

    A task takes its mean time. Neither a U's station nor one side of a station holds all that lies between two of its
    tasks, so there the precedences go. The peak, the tools, the machines, the margins and the capacities only take
    loads away, so they go too.
    """
    times = np.array(instance.shares) @ instance.ticks.model_times
    arrays = {"task_times": times, **_relaxed_setups(instance)}
    divisor = max(int(array.max()) for array in arrays.values()) // (MAX_TICKS + 1) + 1
    if divisor > 1:  # rounding down makes no load longer
        arrays = {name: array // divisor for name, array in arrays.items()}
    line: dict[str, Any] = without_times(instance).arguments() | arrays
    if instance.layout == "two-sided":  # its stations are the workers, which rules on whole stations do not bind
        line |= {"precedences": (), "together": (), "allowed_stations": None, "n_stations": None}
    return Instance(**line), units_a_part * divisor


def _relaxed_setups(instance: Instance) -> dict[str, Integers]:
    """Return the relaxed line's matrices by their arguments' names, or nothing if it has none.

    A U's worker crosses between the legs by a backward setup, so there a step forward costs the lesser of the two. With
    several models a setup counts only for those that have both of its tasks, since the others skip it.
    """
    ticks = instance.ticks
    forward, backward = ticks.forward_setups, ticks.backward_setups
    if forward is None or backward is None or (instance.models and instance.n_tasks > MOST_SQUARED):
        return {}
    is_one_matrix = forward is backward  # it then stays one, which halves the work on a long line
    if instance.layout == "u" and not is_one_matrix:
        forward = np.minimum(forward, backward)
    if instance.models:
        # Floats multiply matrices far quicker than integers do, and hold these small whole numbers exactly.
        has = (ticks.model_times > 0).astype(np.float64)
        shares_with_both = ((has.T * np.array(instance.shares)) @ has).astype(np.int64)
        forward = forward * shares_with_both
        backward = forward if is_one_matrix else backward * shares_with_both
    return {"forward_setups": forward, "backward_setups": backward}


def simpler_line(instance: Instance) -> Instance | None:
    """Return a line that faster searches take, and whose balances suit the given one; or None if there is none.

    A U is laid straight, parallel workers go, and a two-sided line keeps one side if that may do every task. Failing
    all those, the models become one.
    """
    free, cycle = instance.with_goal(None, None), instance.cycle_time
    if instance.layout == "u" or instance.max_parallel > 1:
        line = free.replace(layout="straight", max_parallel=1)
    elif instance.sides and not {"L", "R"}.issubset(instance.sides):
        line = free.replace(layout="straight", sides=None)
    elif instance.models and instance.layout == "straight" and instance.features <= RESTRICTIONS | {Feature.MODELS}:
        line, cycle = _as_one_model(free), instance.ticks.cycle_time
    else:
        return None
    return line.with_goal(cycle, None) if cycle is None or line.fits_alone(cycle) else None


def _as_one_model(instance: Instance) -> Instance:
    """Return the line in ticks with one model. A task takes its mean time, or more where the peak calls for it.

    Only a setup that is shorter with a skipped task than without it can make its balances fail on the real line.
    """
    ticks = instance.ticks
    times = np.array(instance.shares) @ ticks.model_times / sum(instance.shares)
    if instance.peak_ratio:
        times = np.maximum(times, ticks.model_times.max(axis=0) / float(instance.peak_ratio))
    arguments: dict[str, Any] = without_times(instance).arguments() | {
        "task_times": np.ceil(times - 1e-9).astype(np.int64),
        "forward_setups": ticks.forward_setups,
        "backward_setups": ticks.backward_setups,
    }
    return Instance(**arguments)

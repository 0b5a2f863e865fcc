"""The straight line: the workpiece passes the stations in order, and each has one worker or several in parallel."""

from collections.abc import Container, Sequence
from functools import partial

import numpy as np

from salbsd.model.features import ANY_LAYOUT, OUTPUT_LIMITS, Feature, Support
from salbsd.model.instance import Instance
from salbsd.model.layouts import rules
from salbsd.model.layouts.base import FEW_MODELS, Layout
from salbsd.model.layouts.rules import Assignment
from salbsd.model.layouts.timeline import Activity, Round, Segment, Segments, SegmentsOnDemand


@Support("the straight layout", {*ANY_LAYOUT, *OUTPUT_LIMITS, Feature.PARALLEL})
class Straight(Layout):
    """A line on which each worker does a station's tasks one after another, and never waits."""

    rules = (*rules.COMMON, rules.parallel_workers)

    def time_station(self, assignment: Assignment, station: int) -> list[Round]:
        """Time the one round that all of a station's workers do in turn."""
        tasks = assignment.stations[station]
        by_model, loads = time_without_waits(self.instance, tasks)
        return [self._round(tasks, by_model, loads=loads)]


def time_without_waits(
    instance: Instance, tasks: Sequence[int], exit_leg: Container[int] = ()
) -> tuple[Sequence[Segments], list[int] | None]:
    """Time a worker who never waits: each model's segments, and their loads if those are quicker to find alone."""
    if len(instance.shares) <= FEW_MODELS:
        return time_models(instance, tasks, exit_leg), None
    by_model = SegmentsOnDemand(partial(_time_model, instance, tasks, exit_leg), len(instance.shares))
    return by_model, _model_loads(instance, tasks, exit_leg)


def time_models(instance: Instance, tasks: Sequence[int], exit_leg: Container[int] = ()) -> list[Segments]:
    """Time each model's round for a worker who never waits. A change of workpiece costs a backward setup."""
    return [_time_model(instance, tasks, exit_leg, model) for model in range(len(instance.shares))]


def _time_model(instance: Instance, tasks: Sequence[int], exit_leg: Container[int], model: int) -> Segments:
    """One model's tasks, each with the setup after it."""
    ticks = instance.ticks
    times = ticks.model_times[model] if instance.models else ticks.task_times
    done = [task for task in tasks if times.item(task)] if instance.models else tasks
    segments, clock = [], 0
    for position, task in enumerate(done, 1):
        time, following = times.item(task), done[position % len(done)]
        segments.append(Segment("task", clock, clock + time, time, task))
        clock += time
        is_forward = position < len(done) and (task in exit_leg) == (following in exit_leg)
        setups = ticks.forward_setups if is_forward else ticks.backward_setups
        setup = 0 if setups is None else setups.item(task, following)
        if setup:
            kind: Activity = "forward" if is_forward else "backward"
            segments.append(Segment(kind, clock, clock + setup, setup, task, following))
            clock += setup
    return tuple(segments)


def _model_loads(instance: Instance, tasks: Sequence[int], exit_leg: Container[int]) -> list[int]:
    """Where `_time_model` ends, for all models at once."""
    ticks, listed = instance.ticks, np.array(tasks, np.intp)
    times = ticks.model_times[:, listed]
    loads = times.sum(axis=1)
    if ticks.forward_setups is None or ticks.backward_setups is None:
        return loads.tolist()
    models, positions = np.nonzero(times)  # the tasks that each model has, model after model
    is_last = np.diff(models, append=-1) != 0
    next_positions = np.roll(positions, -1)
    next_positions[is_last] = positions[np.roll(is_last, 1)]
    on_exit_leg = np.array([task in exit_leg for task in tasks], bool)
    is_backward = is_last | (on_exit_leg[positions] != on_exit_leg[next_positions])
    pairs = listed[positions], listed[next_positions]
    np.add.at(loads, models, np.where(is_backward, ticks.backward_setups[pairs], ticks.forward_setups[pairs]))
    return loads.tolist()

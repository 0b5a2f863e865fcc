"""Checks of the times that a line is given, and their way into ticks."""

from collections.abc import Mapping, Sequence, Sized
from typing import Any

import numpy as np
from numpy.typing import NDArray

from salbsd.model.errors import InputError
from salbsd.model.scaling import Rounding, to_ticks
from salbsd.model.tasks import MAX_TASKS, as_items
from salbsd.model.times import Ticks, as_numbers


def count_tasks(task_times: object) -> int:
    """Count the tasks of a list of times, or of {model: times}, whose lists must be equally long."""
    if not isinstance(task_times, Mapping):
        return _count(task_times, "task_times")
    (first, count), *others = ((name, _count(row, f"the times of model {name}")) for name, row in task_times.items())
    for name, other in others:
        if other != count:
            raise InputError(f"model {name} has {other} times, but model {first} has {count}; 0 marks a task it lacks")
    return count


def _count(times: object, what: str) -> int:
    as_items(times, what)
    if not isinstance(times, Sized):
        raise InputError(f"{what} must be a list, not {times!r}")
    if not 1 <= len(times) <= MAX_TASKS:
        raise InputError(f"a line has from 1 to {MAX_TASKS:,} tasks, not {len(times):,}")
    return len(times)


def check_cycle_time(cycle_time: object) -> NDArray[Any] | None:
    """Return a cycle time above 0 as an array without dimensions, or None."""
    if cycle_time is None:
        return None
    cycle = as_numbers(cycle_time, "the cycle time", lambda _: "the cycle time", 0)
    if cycle == 0:
        raise InputError("the cycle time must be more than 0")
    return cycle


def scale(
    names: Sequence[str], task_times: Any, cycle_time: Any, forward: Any, backward: Any
) -> tuple[Ticks, Rounding | None]:
    """Check all of a line's times, and scale them to ticks together.

    Forward setups alone serve for both directions. Backward ones alone leave the forward ones at 0.
    """
    if isinstance(task_times, Mapping):
        times = np.stack([_times(names, row, f" for model {model}") for model, row in task_times.items()])
    else:
        times = _times(names, task_times, "")
    forward_matrix = None if forward is None else _matrix(names, forward, "forward")
    same = backward is None or backward is forward
    backward_matrix = forward_matrix if same else _matrix(names, backward, "backward")
    if forward_matrix is None and backward_matrix is not None:
        forward_matrix = np.zeros((len(names), len(names)), np.int64)
    ticks, rounding = to_ticks(times, check_cycle_time(cycle_time), forward_matrix, backward_matrix)
    if ticks.cycle_time == 0:
        raise InputError(f"the cycle time of {cycle_time} rounds to 0")
    if times.ndim == 2 and (lost := (times > 0) & (ticks.model_times == 0)).any():
        row, task = map(int, np.argwhere(lost)[0])
        what = f"the time of task {names[task]} for model {list(task_times)[row]}"
        raise InputError(f"{what} rounds to 0, which would mean that the model lacks the task", [task])
    return ticks, rounding


def _times(names: Sequence[str], values: Any, whose: str) -> NDArray[Any]:
    return as_numbers(values, f"task_times{whose}", lambda index: f"the time of task {names[index[0]]}{whose}", 1)


def _matrix(names: Sequence[str], values: Any, kind: str) -> NDArray[Any]:
    def place(index: tuple[int, ...]) -> str:
        return f"the {kind} setup from task {names[index[0]]} to task {names[index[1]]}"

    n = len(names)
    try:
        shape = np.shape(values)
    except (ValueError, TypeError):
        raise InputError(f"{kind}_setups must be {n} x {n}, but its rows differ in length") from None
    if shape != (n, n):
        raise InputError(f"{kind}_setups must be {n} x {n}, a row and a column for each task, not of shape {shape}")
    return as_numbers(values, f"{kind}_setups", place, 2)

"""A memory of the chart's columns that outlasts edits to the line.

Timing every station anew is half the cost of an edit to a long line, and most edits change one station or none.
"""

import threading
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np

from salbsd.model import Instance
from salbsd.model.fields import FIELDS
from salbsd.report.text import decimals

View = dict[str, Any]
MakeColumn = Callable[[Instance, tuple[int, ...], int, frozenset[int]], View]

# The fields that no column depends on, or only by the entries of its own tasks. Any other field, and so any new one,
# makes all columns anew when it changes.
_BY_STATION = {"task_times", "forward_setups", "backward_setups"}
_WITHOUT_EFFECT = {"task_names", "task_data", "together", "apart", "allowed_stations", "name", "station_names"}
MOST_KINDS = 2  # of line, as for a scenario and its proposal


class ColumnMemory:
    """Gives a station's column, and makes it only if something that it depends on is new. Threads may share it."""

    def __init__(self, make: MakeColumn) -> None:
        self._make = make
        self._lock = threading.Lock()
        self._by_kind: dict[Hashable, dict[Hashable, View]] = {}

    def for_line(self, line: Instance) -> Callable[[tuple[int, ...], int, frozenset[int]], View]:
        """Return the function that gives a column of this line from a station's tasks, workers and second lane."""
        kind = _kind_of(line)
        with self._lock:
            columns = self._by_kind.pop(kind, {})
            if len(columns) > 2 * line.n_tasks + 100:
                columns = {}
            self._by_kind[kind] = columns
            if len(self._by_kind) > MOST_KINDS:
                del self._by_kind[next(iter(self._by_kind))]
        ticks = line.ticks
        matrices = [matrix for matrix in (ticks.forward_setups, ticks.backward_setups) if matrix is not None]

        def column(tasks: tuple[int, ...], workers: int, second_lane: frozenset[int]) -> View:
            own = np.array(tasks, dtype=np.intp)
            times = [ticks.model_times[:, own], *(matrix[own[:, None], own] for matrix in matrices)]
            key = (tasks, workers, second_lane, *map(_comparable, times))
            if key not in columns:
                columns[key] = self._make(line, tasks, workers, second_lane)
            return columns[key]

        return column


def _kind_of(line: Instance) -> Hashable:
    """All that a line's columns depend on, but for their own tasks' times and setups."""
    names = [name for name in FIELDS if name not in _BY_STATION | _WITHOUT_EFFECT]
    if line.layout != "two-sided":  # only there does a task wait for its predecessors
        names.remove("precedences")
    values = [_comparable(getattr(line, name)) for name in names]
    return line.ticks.scale, line.ticks.cycle_time, decimals(line), line.models, *values


def _comparable(value: Any) -> Hashable:
    """Turn a field's value into one that can be hashed, and is equal to another just if the values are."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, Mapping):
        return tuple((key, _comparable(own)) for key, own in value.items())
    if isinstance(value, list | tuple):
        return tuple(map(_comparable, value))
    return value

"""How much of each task adds value, as the line's own columns say."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from salbsd.io.tables.vocabulary.headings import time_unit_of
from salbsd.io.tables.vocabulary.value_classes import VALUE_ADDING, value_class_of
from salbsd.model import Instance, Timeline
from salbsd.model.units import seconds_in

MOST_STRANGERS = 0.2  # the share of a column's filled cells that may name no class
MARKS = ("x", "yes", "y", "✓", "✔")
NOISE = 1e-3  # of a task's time, which rounded parts may leave over


class ValueSplit(NamedTuple):
    """Each task's time by value class.

    Attributes
    ----------
    headings
        The columns that say so.
    shares
        For each task, {class: share of its time}. What these leave has no class.
    """

    headings: tuple[str, ...]
    shares: Sequence[Mapping[str, float]]

    def adding(self, task: int) -> float:
        """Return the share of a task's time that adds value."""
        return self.shares[task].get(VALUE_ADDING, 0.0)

    def share_of(self, workers: Iterable[Timeline]) -> float | None:
        """Return the share of these workers' loads that adds value, which no setup or wait does; None for no load."""
        adding = load = 0.0
        for worker in workers:
            load += float(worker.load_ticks)
            for segment in worker.segment_ticks:
                if segment.kind == "task":
                    adding += float(segment.time) * self.adding(segment.task)
        return adding / load if load else None


def value_split(instance: Instance) -> ValueSplit | None:
    """Find columns that split the times by class, or else a column of classes. Return None if there is neither."""
    return _split_times(instance) or _column_of_classes(instance)


def percent(share: float | None) -> str:
    """Format a station's share. It is empty for a station without a load."""
    return "" if share is None else f"{share:.0%}"


def _column_of_classes(instance: Instance) -> ValueSplit | None:
    for heading, cells in instance.task_data.items():
        filled = [cell for cell in cells if cell.strip()]
        if filled and _are_classes(filled):
            classes = map(value_class_of, cells)
            return ValueSplit((heading,), [{name: 1.0} if name else {} for name in classes])
    return None


def _are_classes(cells: Sequence[str]) -> bool:
    """Whether nearly all cells name a class. "Required" alone, as under Inspection, is not enough."""
    strangers = 0
    for cell in cells:
        if value_class_of(cell) is None:
            strangers += 1
            if strangers > MOST_STRANGERS * len(cells):
                return False
    return any(value_class_of(cell) == VALUE_ADDING for cell in cells)


def _split_times(instance: Instance) -> ValueSplit | None:
    """Read the columns that are headed as classes. Parts that exceed a task's time are scaled down to it."""
    times = instance.task_times.tolist()
    columns = {}
    for heading, cells in instance.task_data.items():
        if value_class_of(heading) and (parts := _parts(instance, heading, cells)):
            columns[heading] = parts
    if VALUE_ADDING not in map(value_class_of, columns):
        return None
    shares = []
    for task, time in enumerate(times):
        total = sum(parts[task] for parts in columns.values())
        whole = total if total > time * (1 - NOISE) else time
        own: dict[str, float] = {}
        for heading, parts in columns.items():
            if parts[task]:
                name = str(value_class_of(heading))
                own[name] = own.get(name, 0.0) + parts[task] / whole
        shares.append(own)
    return ValueSplit(tuple(columns), shares)


def _parts(instance: Instance, heading: str, cells: Sequence[str]) -> list[float] | None:
    """Read a column of times, percentages or marks as times in the line's unit. Return None if it has other text."""
    own_unit, line_unit = seconds_in(time_unit_of(heading)), seconds_in(instance.time_unit)
    factor = float(own_unit / line_unit) if own_unit and line_unit else 1.0
    parts = []
    for cell, time in zip(cells, instance.task_times.tolist(), strict=True):
        text = cell.strip().casefold()
        if text in MARKS:
            parts.append(float(time))
            continue
        try:
            amount = 0.0 if text in ("", "-", "–", "no", "n") else float(text.removesuffix("%").replace(",", "."))
        except ValueError:
            return None
        if not 0 <= amount < math.inf:
            return None
        parts.append(amount / 100 * time if "%" in text + heading else amount * factor)
    return parts

"""A line as a project keeps it: a row for each task, which may still lack what an `Instance` needs.

All of it is immutable, and an edit shares the rows that it does not change. Tasks refer to each other by their keys,
which last through every edit.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from salbsd.model import InputError
from salbsd.model.errors import shown
from salbsd.model.setup_recipe import SetupRecipe
from salbsd.model.tasks import as_items, check_task
from salbsd.model.times import Time
from salbsd.project.conditions import Conditions
from salbsd.project.pictures import Picture

StationId = int | Fraction  # see `salbsd.project.stations`
TaskRef = str | int  # a task's id, or its number from 0
# An attribute's name in `Instance`. If that takes a dict, its keys follow, as in ("resources", "Area").
AttributePath = tuple[str, ...]
KeyGroups = tuple[tuple[int, ...], ...]
NOTHING: Mapping[Any, Any] = MappingProxyType({})


class Task(NamedTuple):
    """One task of a project.

    Attributes
    ----------
    key
        A number that it keeps for life, and that no other task of the project gets.
    id
        What the plant calls it.
    times
        Its time in each model, or its one time. None is a time that is still missing.
    predecessors
        The keys of the tasks that come straight before it, in ascending order.
    attributes
        Its values of the attributes that `salbsd.model.fields` declares, where they are not blank.
    cells
        Its texts in the carried columns, where they are not blank.
    allowed, barred
        The ids of the stations that it is tied to, if any; and those of the inserted stations that were left out.
    move_cost
        What it costs to move it to another station.
    picture
        Its picture for the work instructions.
    setup_row
        Its row in the line's setup matrices, if the line has some and they know the task.
    rounded_by
        How far each time is above the one that was given, if it had to be rounded.
    part_of
        If it is a further part of a task that was split, the key of that task, which the first part has kept.
    """

    key: int
    id: str
    times: tuple[Time | None, ...]
    predecessors: tuple[int, ...] = ()
    attributes: Mapping[AttributePath, Any] = NOTHING
    cells: Mapping[str, str] = NOTHING
    allowed: tuple[StationId, ...] = ()
    barred: tuple[StationId, ...] = ()
    move_cost: Time = 1
    picture: Picture | None = None
    setup_row: int | None = None
    rounded_by: tuple[float, ...] = ()
    part_of: int | None = None


@dataclass(frozen=True, eq=False)
class SetupMatrices:
    """Setups that were given for all pairs of tasks, without a recipe. `rounded_by` is the most for any of them."""

    forward: NDArray[Any]
    backward: NDArray[Any]
    rounded_by: float = 0.0

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SetupMatrices):
            return NotImplemented
        if self is other:
            return True
        return np.array_equal(self.forward, other.forward) and np.array_equal(self.backward, other.backward)

    def __hash__(self) -> int:
        return hash(self.forward.shape)


@dataclass(frozen=True)
class EditableLine:
    """The line that all of a project's scenarios share.

    Attributes
    ----------
    tasks
        The rows. A task's place among them is its number in an `Instance`.
    models, name, time_unit, station_names
        As in an `Instance`.
    headings, attributes
        The carried columns, and the attributes that the tasks have.
    mirrors
        (attribute, heading) for each attribute that is a carried column too, such as the tools. Both change as one.
    together, apart
        Groups of tasks' keys.
    recipe, matrices
        The setups. The recipe's pairs hold tasks' keys, and outrank the matrices, which outrank the rest of the recipe.
    conditions
        The goal and the settings, where a scenario does not override them.
    cycle_rounding
        A cycle time that had to be rounded, and by how much.
    last_key
        The highest key that any task has had.
    """

    tasks: tuple[Task, ...] = ()
    models: tuple[str, ...] = ()
    name: str | None = None
    time_unit: str | None = None
    station_names: tuple[str, ...] = ()
    headings: tuple[str, ...] = ()
    attributes: tuple[AttributePath, ...] = ()
    mirrors: tuple[tuple[str, str], ...] = ()
    together: KeyGroups = ()
    apart: KeyGroups = ()
    recipe: SetupRecipe = field(default_factory=SetupRecipe)
    matrices: SetupMatrices | None = None
    conditions: Conditions = field(default_factory=Conditions)
    cycle_rounding: tuple[float, float] | None = None
    last_key: int = field(default=-1, compare=False)

    @property
    def n_tasks(self) -> int:
        """The number of tasks."""
        return len(self.tasks)

    @property
    def n_times(self) -> int:
        """The number of times that each task has."""
        return len(self.models) or 1

    @cached_property
    def task_names(self) -> tuple[str, ...]:
        """The tasks' ids."""
        return tuple(task.id for task in self.tasks)

    @cached_property
    def keys(self) -> tuple[int, ...]:
        """The tasks' keys."""
        return tuple(task.key for task in self.tasks)

    @cached_property
    def number_of_key(self) -> dict[int, int]:
        """Each task's number, by its key."""
        return {key: number for number, key in enumerate(self.keys)}

    @cached_property
    def number_of_id(self) -> dict[str, int]:
        """Each task's number, by its id."""
        return {name: number for number, name in enumerate(self.task_names)}

    def number(self, task: TaskRef) -> int:
        """Return the number of a task that is given by its id or by its number."""
        if isinstance(task, str):
            number = self.number_of_id.get(task, self.number_of_id.get(task.strip()))
            if number is None:
                raise InputError(f"there is no task {shown(task)}")
            return number
        if not self.tasks:
            raise InputError("the line has no tasks")
        return check_task(task, self.n_tasks, "the task")

    def numbers(self, tasks: TaskRef | Iterable[TaskRef]) -> list[int]:
        """Return the numbers of one task or of several, each once."""
        several: Iterable[Any] = [tasks] if isinstance(tasks, str | Integral) else as_items(tasks, "the tasks")
        return list(dict.fromkeys(map(self.number, several)))

    def task(self, task: TaskRef) -> Task:
        """Return a task's row."""
        return self.tasks[self.number(task)]

    def by_key(self, key: int) -> Task:
        """Return the row of the task with this key."""
        return self.tasks[self.number_of_key[key]]

    def ids_of(self, keys: Iterable[int]) -> tuple[str, ...]:
        """Return the ids of the tasks with these keys, in the order of the rows."""
        return tuple(self.task_names[number] for number in sorted(self.number_of_key[key] for key in keys))

    def cells(self, heading: str) -> list[str]:
        """Return each task's text in a carried column."""
        return [task.cells.get(heading, "") for task in self.tasks]

    def with_rows(self, rows: Iterable[Task]) -> "EditableLine":
        """Put rows in place of those with their keys."""
        tasks = list(self.tasks)
        for row in rows:
            tasks[self.number_of_key[row.key]] = row
        return replace(self, tasks=tuple(tasks))


def key_groups(groups: Iterable[Iterable[int]]) -> KeyGroups:
    """Put groups of keys in order, each once. One of a single task restricts nothing, and is left out."""
    distinct = {tuple(sorted(set(group))) for group in groups}
    return tuple(sorted(group for group in distinct if len(group) > 1))


def with_entry(entries: Mapping[Any, Any], key: Any, value: Any, blank: Any) -> Mapping[Any, Any]:
    """Copy a task's attributes or cells with one changed. A blank one is left out."""
    changed = {other: own for other, own in entries.items() if other != key}
    if value != blank:
        changed[key] = value
    return changed

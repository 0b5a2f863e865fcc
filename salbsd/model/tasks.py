"""Checks of the arguments that refer to tasks: names, arcs, groups and allowed stations."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from functools import cached_property
from numbers import Integral
from typing import Any

from salbsd.model.errors import InputError, shown
from salbsd.model.parameters import check_integer

MAX_TASKS = 10_000
MAX_STATIONS = 10_000
Groups = tuple[tuple[int, ...], ...]


def as_items(values: Any, what: str) -> Iterable[Any]:
    """Iterate over a collection, and refuse what is not one. A text and a dict are not."""
    if type(values) is tuple:  # as most are, and the test for a mapping is slow
        return iter(values)
    try:
        if not isinstance(values, str | bytes | Mapping):
            return iter(values)
    except TypeError:
        pass
    raise InputError(f"{what} must be a list, not {values!r}")


class TaskIds:
    """The ids of a line's tasks, by which Python may name them as well as by their numbers."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: task for task, name in enumerate(self.names)}

    def number(self, name: str, what: str) -> int:
        """Find the task that has an id. An error names the argument `what`."""
        if name in self._numbers:
            return self._numbers[name]
        near = get_close_matches(name, self.names, 1, cutoff=0.75)
        hint = f"did you mean {shown(near[0])}?" if near else f"the first task's id is {shown(self.names[0])}"
        raise InputError(f"{what}: no task has the id {shown(str(name))}; {hint}")


def check_task(task: Any, tasks: TaskIds | int, what: str) -> int:
    """Return a task's number as an int. An error names the argument `what`.

    `tasks` are the line's ids, with which a text is a task's id; or just the number of its tasks.
    """
    if isinstance(task, str) and isinstance(tasks, TaskIds):
        return tasks.number(task, what)
    n_tasks = len(tasks) if isinstance(tasks, TaskIds) else tasks
    if type(task) is not int and (isinstance(task, bool) or not isinstance(task, Integral)):
        raise InputError(f"{what}: {task!r} is not a task number; tasks are numbered from 0 to {n_tasks - 1}")
    if not 0 <= int(task) < n_tasks:
        raise InputError(f"{what}: unknown task {task}; tasks are numbered from 0 to {n_tasks - 1}")
    return int(task)


def check_task_lists(lists: Any, tasks: TaskIds | int, what: str) -> Groups:
    """Return lists of tasks as tuples of their numbers. The arguments are as for `check_task`."""
    n_tasks = len(tasks) if isinstance(tasks, TaskIds) else tasks

    def numbers(listed: Any) -> tuple[int, ...]:
        # Nearly all are plain numbers, and a search checks long lists of them again and again.
        items = as_items(listed, f"each item of {what}")
        return tuple(
            task if type(task) is int and 0 <= task < n_tasks else check_task(task, tasks, what) for task in items
        )

    return tuple(map(numbers, as_items(lists, what)))


def check_names(task_names: Any, n_tasks: int) -> tuple[str, ...]:
    """Return the tasks' names as texts, which must differ. By default they are 1, 2 and so on."""
    if task_names is None:
        return tuple(str(task + 1) for task in range(n_tasks))
    names = tuple(map(str, as_items(task_names, "task_names")))
    if len(names) != n_tasks:
        raise InputError(f"task_names has {len(names)} names for {n_tasks} tasks")
    seen: dict[str, int] = {}
    for task, name in enumerate(names):
        if not name.strip():
            raise InputError(f"task_names[{task}] is blank", [task])
        if seen.setdefault(name, task) != task:
            raise InputError(f"the task name {name!r} is repeated", [seen[name], task])
    return names


def check_arcs(precedences: Any, tasks: TaskIds | int) -> tuple[tuple[int, int], ...]:
    """Return the (before, after) pairs in order, each once."""
    arcs = set()
    for arc in check_task_lists(precedences, tasks, "precedences"):
        if len(arc) != 2:
            raise InputError(f"precedences: {arc} is not a (before, after) pair")
        arcs.add((arc[0], arc[1]))
    return tuple(sorted(arcs))


def check_groups(groups: Any, names: Sequence[str], what: str) -> Groups:
    """Return groups of tasks in order. One of a single task restricts nothing, and is left out."""
    checked = check_task_lists(() if groups is None else groups, TaskIds(names), what)
    for group in checked:
        if len(set(group)) < len(group):
            task = next(task for task in group if group.count(task) > 1)
            raise InputError(f"{what}: task {names[task]} is twice in one group", [task])
    return tuple(sorted({tuple(sorted(group)) for group in checked if len(group) > 1}))


def check_allowed_stations(allowed: Any, names: Sequence[str]) -> dict[int, tuple[int, ...]]:
    """Return each tied task's stations in order. One station may be given without a list."""
    if allowed is None:
        return {}
    if not isinstance(allowed, Mapping):
        raise InputError(f"allowed_stations must be a dict of task: stations, not {allowed!r}")
    checked, ids = {}, TaskIds(names)
    for key, value in allowed.items():
        task = check_task(key, ids, "allowed_stations")
        if task in checked:
            raise InputError(f"allowed_stations has task {names[task]} twice, by its number and by its id", [task])
        what = f"an allowed station of task {names[task]}"
        stations = [value] if isinstance(value, Integral) else as_items(value, "each value of allowed_stations")
        checked[task] = tuple(sorted({check_integer(what, station, 0, MAX_STATIONS - 1) for station in stations}))
        if not checked[task]:
            raise InputError(f"task {names[task]} has no allowed station", [task])
    return dict(sorted(checked.items()))


def check_task_data(task_data: Any, n_tasks: int) -> dict[str, tuple[str, ...]]:
    """Return the carried columns, each with a text for each task."""
    if task_data is None:
        return {}
    if not isinstance(task_data, Mapping):
        raise InputError(f"task_data must be a dict of heading: values, not {task_data!r}")
    columns = {}
    for heading, values in task_data.items():
        column = tuple("" if value is None else str(value) for value in as_items(values, f"task_data[{heading!r}]"))
        if len(column) != n_tasks:
            raise InputError(f"task_data[{heading!r}] has {len(column)} values for {n_tasks} tasks")
        columns[str(heading)] = column
    return columns

"""Merging a new file's line into a project's, which has been edited since the last file was read.

Three lines with common keys take part: `base` as the last file had it, `own` as it is now, and `new` as the new file
has it. Where the file is as it was, the project's value stays. Where the file has changed, its value is taken unless
the planner keeps the project's; and if the project's has changed too, that is a conflict.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from salbsd.model.errors import PrecedenceLoopError
from salbsd.model.setup_recipe import Change, Pair, SetupRecipe, Walk
from salbsd.model.station_names import join_names
from salbsd.project.columns import Column, allowed_names, attribute_column
from salbsd.project.conditions import HELD, Conditions
from salbsd.project.declared import ATTRIBUTES
from salbsd.project.line import EditableLine, Task, key_groups, with_entry
from salbsd.project.plan import Plan
from salbsd.project.task_edits import (
    check_order,
    divided,
    shares_of,
    total,
    with_new_rows,
    with_pairs,
    with_parts,
    without_tasks,
)

WHOLE_TASK = Column("task", "Task", "id")
_PREDECESSORS = Column("predecessors", "Predecessors", "tasks")
_ALLOWED = Column("allowed_stations", "Allowed stations", "stations")
_MOVE_COST = Column("move_cost", "Move cost", "number")
_UNKNOWN = object()  # the value that the last file had for a task that it lacked
Arcs = set[tuple[int, int]]


class Difference(NamedTuple):
    """One thing that a new file changes.

    Attributes
    ----------
    task
        The task's id, or None for the line as a whole.
    column, label
        The key and the heading of a `Column`; "task" where a whole task comes or goes; or a setting's name and label.
    old, new
        What the project has and what the file has, as texts.
    is_conflict
        Whether it has also been changed in the project since the last file was read.
    """

    task: str | None
    column: str
    label: str
    old: str
    new: str
    is_conflict: bool = False


def _text(value: Any) -> str:
    if value is None:
        return ""
    return f"{value:.12g}" if isinstance(value, int | float) else str(value)


def _merged_list(base: Sequence[Any], own: Sequence[Any], new: Sequence[Any]) -> tuple[Any, ...]:
    """List the file's items that the planner has not deleted, and then those that the planner has added."""
    had, has = set(base), set(own)
    kept = [item for item in new if item in has or item not in had]
    return tuple(dict.fromkeys([*kept, *(item for item in own if item not in had)]))


def _time_of(line: EditableLine, task: Task, model: str) -> Any:
    models = line.models or ("",)
    return task.times[models.index(model)] if model in models else None


class Merge:
    """One merge. `keep` has (task's id or None, column's key) for each difference in which the project's value stays.

    Attributes
    ----------
    line, conditions
        The merged line, which still has the project's conditions as far as its models allow; and the merged conditions.
    parts
        For each task that has been split here and not in the file, its parts.
    added, removed
        The keys of the tasks that come and go.
    differences, notes
        What the file changes, and what else the planner should know.
    """

    def __init__(
        self, base: EditableLine, own: EditableLine, new: EditableLine, plan: Plan, keep: Collection[tuple[Any, str]]
    ) -> None:
        self.base, self.own, self.new = base, own, new
        self._plan, self._keep = plan, keep
        self.differences: list[Difference] = []
        self.notes: list[str] = []
        self.parts = self._find_parts()
        models = _merged_list(base.models or ("",), own.models or ("",), new.models or ("",))
        self._models = tuple(model for model in models if model) or ("",)
        self._recipe = self._merged_recipe()
        headings = _merged_list(base.headings, own.headings, new.headings)
        self._headings = tuple(dict.fromkeys([*headings, *self._recipe.columns]))
        self._attributes = _merged_list(base.attributes, own.attributes, new.attributes)
        self._columns = self._value_columns()
        self.added, self.removed = self._added(), self._removed()

        mirrors = _merged_list(base.mirrors, own.mirrors, new.mirrors)
        line = replace(
            own,
            tasks=(),
            models=tuple(filter(None, self._models)),
            name=new.name,
            station_names=new.station_names or own.station_names,
            headings=self._headings,
            attributes=self._attributes,
            mirrors=tuple(each for each in mirrors if (each[0],) in self._attributes and each[1] in self._headings),
            recipe=self._recipe,
            cycle_rounding=new.cycle_rounding or own.cycle_rounding,
            last_key=new.last_key,
        )
        line = with_new_rows(line, 0, self._rows())
        self.line = self._with_matrices(self._with_relations(line))
        self.conditions = self._merged_conditions()
        if line.models != own.models:
            self.differences.append(
                Difference(None, "models", "Models", join_names(own.models), join_names(line.models))
            )
            self.line = replace(self.line, conditions=replace(own.conditions, mix=self.conditions.mix))

    def _choose(
        self, task: str | None, column: Column, values: Sequence[Any], text: Callable[[Any], str] = _text
    ) -> Any:
        """Choose between the base's, the project's and the file's value, and record a difference."""
        base, own, new = values
        if new in (base, own):
            return own
        self.differences.append(Difference(task, column.key, column.label, text(own), text(new), own != base))
        return own if (task, column.key) in self._keep else new

    # Tasks that come and go

    def _find_parts(self) -> dict[int, list[Task]]:
        """Find the parts of each task that has been split here, and that the files know only as a whole."""
        parts: dict[int, list[Task]] = {}
        for task in self.own.tasks:
            is_known = task.key in self.new.number_of_key or task.key in self.base.number_of_key
            if task.part_of is not None and not is_known and task.part_of in self.own.number_of_key:
                parts.setdefault(task.part_of, [self.own.by_key(task.part_of)]).append(task)
        return parts

    def _differs(self, line: EditableLine, task: Task) -> bool:
        """Whether a task has other values than it has in the base."""
        before = self.base.by_key(task.key)
        if any(_time_of(line, task, model) != _time_of(self.base, before, model) for model in self.base.models or [""]):
            return True
        return (task.cells, task.attributes, task.allowed) != (before.cells, before.attributes, before.allowed)

    def _added(self) -> list[int]:
        """A task that the planner has deleted comes back only if the file has changed it."""
        added = []
        for task in self.new.tasks:
            was_deleted = task.key in self.base.number_of_key
            if task.key in self.own.number_of_key or (was_deleted and not self._differs(self.new, task)):
                continue
            self.differences.append(Difference(task.id, *WHOLE_TASK[:2], "", task.id, was_deleted))
            if (task.id, WHOLE_TASK.key) not in self._keep:
                added.append(task.key)
        return added

    def _removed(self) -> list[int]:
        removed = []
        for task in self.own.tasks:
            if task.key in self.base.number_of_key and task.key not in self.new.number_of_key:
                self.differences.append(
                    Difference(task.id, *WHOLE_TASK[:2], task.id, "", self._differs(self.own, task))
                )
                if (task.id, WHOLE_TASK.key) not in self._keep:
                    removed += [part.key for part in self.parts.get(task.key, [task])]
        return removed

    # The tasks' own values

    def _value_columns(self) -> list[Column]:
        """List the merged line's attributes and carried columns that the file has, and the two that every line has."""
        columns = [attribute_column(path, True) for path in self._attributes if path in self.new.attributes]
        for heading in self._headings:
            if heading in self.new.headings:
                columns.append(Column(f"data:{heading}", heading, "text", path=(heading,)))
        for heading in self.own.headings:
            if heading not in self._headings:
                self.notes.append(f"The file no longer has the column {heading}.")
        return [*columns, _ALLOWED, _MOVE_COST]

    def _rows(self) -> list[Task]:
        """List the rows in the file's order. One that only the project has stays under the row above it."""
        own, removed, added = self.own, set(self.removed), set(self.added)
        rows = {task.key: self._fitted(own, task) for task in own.tasks if task.key not in removed}
        for task in self.new.tasks:
            if task.key in added:
                rows[task.key] = self._fitted(self.new, task)
            elif task.key in rows:
                self._merge_task(task, rows)
        followers: dict[int | None, list[int]] = {}
        above = None
        for key in own.keys:
            if key in self.new.number_of_key:
                above = key
            elif key in rows:
                followers.setdefault(above, []).append(key)
        order = list(followers.get(None, []))
        for key in self.new.keys:
            if key in rows:
                order += [key, *followers.get(key, [])]
        return self._with_distinct_ids([rows[key] for key in order])

    def _with_distinct_ids(self, rows: list[Task]) -> list[Task]:
        """Give way to the file's ids, if one of them has meanwhile been given to another task."""
        owners = {row.id: row.key for row in rows}
        owners |= {
            row.id: row.key
            for row in rows
            if self.new.number_of_id.get(row.id) == self.new.number_of_key.get(row.key, -1)
        }
        for place, row in enumerate(rows):
            name = row.id
            while owners.setdefault(name, row.key) != row.key:
                name += "'"
            if name != row.id:
                self.notes.append(f"The file has another task {row.id}, so the project's is now called {name}.")
                rows[place] = row._replace(id=name)
        return rows

    def _fitted(self, line: EditableLine, task: Task) -> Task:
        """Give a task of one of the lines just the merged line's models and columns."""
        if (line.models or ("",)) != self._models:
            task = task._replace(times=tuple(_time_of(line, task, model) for model in self._models), rounded_by=())
        if line.headings != self._headings:
            task = task._replace(cells={key: text for key, text in task.cells.items() if key in self._headings})
        if line.attributes != self._attributes:
            task = task._replace(
                attributes={key: own for key, own in task.attributes.items() if key in self._attributes}
            )
        return task

    def _merge_task(self, new: Task, rows: dict[int, Task]) -> None:
        """Merge the file's values of a task into its row, or into those of its parts."""
        own = self.own.by_key(new.key)
        base = self.base.by_key(new.key) if new.key in self.base.number_of_key else None
        keys = [part.key for part in self.parts.get(new.key, [own])]
        if base is None or new.id != base.id:
            rows[new.key] = rows[new.key]._replace(id=new.id)
        name = rows[new.key].id
        self._merge_times(name, base, new, keys, rows)
        for column in self._columns:
            # A task that was added both here and in the file has no base, so each of its differences is a conflict.
            before = _UNKNOWN if base is None else _value_of(base, column)
            after = _value_of(new, column)
            if before == after:
                continue
            present = _value_of(own, column)
            text = self._stations_text if column == _ALLOWED else _text
            if self._choose(name, column, (before, present, after), text) != present:
                rows |= {row.key: row for row in _with_value_of(new, column, [rows[key] for key in keys])}

    def _stations_text(self, allowed: tuple[Any, ...]) -> str:
        return join_names(allowed_names(self._plan, Task(0, "", (), allowed=allowed)))

    def _merge_times(self, name: str, base: Task | None, new: Task, keys: Sequence[int], rows: dict[int, Task]) -> None:
        """The parts of a task that was split here share the file's time as they shared their own."""
        for place, model in enumerate(self._models):
            if model not in (self.new.models or ("",)):
                continue
            before = _UNKNOWN if base is None else _time_of(self.base, base, model)
            after = _time_of(self.new, new, model)
            if before == after:
                continue
            times = [rows[key].times[place] for key in keys]
            own = times[0] if len(keys) == 1 else total(times)
            column = Column(f"time:{model}" if model else "time", f"Time {model}".strip(), "time")
            if self._choose(name, column, (before, own, after)) == own:
                continue
            for key, share in zip(keys, [after] if len(keys) == 1 else divided(after, times), strict=True):
                row = rows[key]
                rounded_by = new.rounded_by if key == new.key and self.new.n_times == len(row.times) else ()
                rows[key] = row._replace(
                    times=(*row.times[:place], share, *row.times[place + 1 :]), rounded_by=rounded_by
                )

    # What holds between tasks

    def _with_relations(self, line: EditableLine) -> EditableLine:
        """Merge the arcs, the groups and the pairs of setups, once the lost tasks are taken out of each line."""
        present = line.number_of_key.keys()
        common = present & self.new.number_of_key.keys()  # a task that stays against the file keeps all its relations
        base = _within(self._with_parts(self.base), common | {part.key for own in self.parts.values() for part in own})
        own, new = _within(self.own, present), _within(self._with_parts(self.new), present)
        line = self._with_arcs(line, _arcs(base), _arcs(own), _arcs(new))

        groups: dict[str, Any] = {}
        for kind, label in ("together", "Same station"), ("apart", "Apart"):
            merged = key_groups(_merged_list(*(getattr(each, kind) for each in (base, own, new))))

            def text(some: Iterable[Iterable[int]]) -> str:
                return " | ".join(join_names(line.ids_of(group)) for group in some)

            groups[kind] = self._choose(None, Column(kind, label, "text"), (*[getattr(own, kind)] * 2, merged), text)
        pairs = [{pair[:2]: pair for pair in each.recipe.pairs} for each in (base, own, new)]
        chosen = []
        for before, after in sorted(pairs[1].keys() | pairs[2].keys()):
            target = line.by_key(after).id
            column = Column(f"setup:{target}", f"Setup to {target}", "time")
            values = [each.get((before, after)) for each in pairs]
            chosen.append(self._choose(line.by_key(before).id, column, values, _pair_text))
        return with_pairs(replace(line, **groups), filter(None, chosen))

    def _with_parts(self, line: EditableLine) -> EditableLine:
        """Split a file's tasks as they have been split here, so that what follows one follows its last part."""
        for key, parts in self.parts.items():
            if key in line.number_of_key:
                line = with_parts(line, line.by_key(key), parts)
        return line

    def _with_arcs(self, line: EditableLine, base: Arcs, own: Arcs, new: Arcs) -> EditableLine:
        """Take the file's arcs with those that were added here, and without those that were removed here."""
        before = [_by_task(arcs) for arcs in (base, own, new)]
        rows = []
        for task in line.tasks:
            had, has, in_file = (each.get(task.key, set()) for each in before)
            merged = (in_file - (had - has)) | (has - had)
            if task.key in self.own.number_of_key:
                present = set(self.own.by_key(task.key).predecessors)
                if merged != present:
                    old, text = join_names(self.own.ids_of(present)), join_names(line.ids_of(merged))
                    is_conflict = has != had and in_file not in (had, has)
                    self.differences.append(Difference(task.id, *_PREDECESSORS[:2], old, text, is_conflict))
                    if (task.id, _PREDECESSORS.key) in self._keep:
                        merged = has
            if merged != set(task.predecessors):
                rows.append(task._replace(predecessors=tuple(sorted(merged))))
        return self._without_loops(line.with_rows(rows), new)

    def _without_loops(self, line: EditableLine, in_file: Arcs) -> EditableLine:
        """The file's own arcs form no loop, so each loop has an arc from here, which gives way."""
        while True:
            try:
                check_order(line)
            except PrecedenceLoopError as error:
                loop = [line.tasks[number] for number in error.tasks]
            else:
                return line
            arcs = zip(loop, [*loop[1:], loop[0]], strict=True)
            before, after = next(arc for arc in arcs if (arc[0].key, arc[1].key) not in in_file)
            self.notes.append(
                f"The arc from task {before.id} to task {after.id} goes: it closes a loop with the file's."
            )
            line = line.with_rows(
                [after._replace(predecessors=tuple(k for k in after.predecessors if k != before.key))]
            )

    # The line as a whole

    def _merged_recipe(self) -> SetupRecipe:
        lines = (self.base, self.own, self.new)
        by_column = [{change.column: change for change in line.recipe.changes} for line in lines]
        changes = []
        for heading in by_column[2] | by_column[1]:
            column = Column(f"change:{heading}", f"{heading} change time", "time")
            changes.append(self._choose(None, column, [each.get(heading) for each in by_column], _change_text))
        walk = self._choose(None, Column("walk", "Walks", "text"), [line.recipe.walk for line in lines], _walk_text)
        return SetupRecipe(tuple(filter(None, changes)), walk)

    def _with_matrices(self, line: EditableLine) -> EditableLine:
        """Take the file's matrices, unless they are as they were and have been dropped here."""
        base, own, new = self.base, self.own, self.new
        takes_new = new.matrices is not None and own.matrices is not None
        if _have_other_matrices(base, new) and _have_other_matrices(own, new):
            old, text = ("" if each.matrices is None else "matrices" for each in (own, new))
            is_conflict = (own.matrices is None) != (base.matrices is None)
            self.differences.append(Difference(None, "matrices", "Setups", old, text and "new matrices", is_conflict))
            takes_new = (None, "matrices") not in self._keep
        elif _have_other_matrices(base, new):
            takes_new = True
        if not takes_new:
            return line.with_rows(line.by_key(key)._replace(setup_row=None) for key in self.added)
        # A part or a copy follows the task whose row it shares.
        rows = {task.key: task.setup_row for task in new.tasks}
        moved: dict[int | None, int | None] = {
            task.setup_row: rows[task.key] for task in own.tasks if task.key in rows and task.setup_row is not None
        }
        tasks = [task._replace(setup_row=rows.get(task.key, moved.get(task.setup_row))) for task in line.tasks]
        return replace(
            line, tasks=tuple(tasks), matrices=own.matrices if own.matrices == new.matrices else new.matrices
        )

    def _merged_conditions(self) -> Conditions:
        """A file without a takt time says nothing about it."""
        lines = (self.base, self.own, self.new)
        parts = [line.conditions.parts() for line in lines]
        merged = {}
        if self.new.conditions.cycle_time is not None:
            column, paces = Column("cycle_time", "Takt time", "time"), [each["cycle_time"] for each in parts]
            merged["cycle_time"] = self._choose(None, column, paces, lambda pace: _text(pace[0]))
        for name, setting in HELD.items():
            column = Column(name, setting.label, "text")
            merged[name] = self._choose(None, column, [each[name] for each in parts], setting.displayed)
        demands = [dict(zip(line.models, line.conditions.mix, strict=True)) for line in lines]
        mix = []
        for model in filter(None, self._models):
            column = Column(f"mix:{model}", f"Demand for {model}", "number")
            base, own, new = (each.get(model) for each in demands)
            if own is None or new is None:
                mix.append(new if own is None else own)
            else:
                mix.append(self._choose(None, column, (base, own, new)))
        merged["mix"] = tuple(mix) if any(mix) else (1,) * len(mix)
        return self.own.conditions.with_parts(merged)


def _value_of(task: Task, column: Column) -> Any:
    if column == _ALLOWED:
        return task.allowed
    if column == _MOVE_COST:
        return task.move_cost
    if column.key.startswith("data:"):
        return task.cells.get(column.label, "")
    return task.attributes.get(column.path, ATTRIBUTES[column.path[0]].blank)


def _with_value_of(new: Task, column: Column, parts: Sequence[Task]) -> list[Task]:
    """Give the value that the file's task has in a column to the project's task, or to its parts."""
    value = _value_of(new, column)
    if column == _ALLOWED:
        return [part._replace(allowed=value, barred=new.barred) for part in parts]
    if column == _MOVE_COST:
        return [part._replace(move_cost=value) for part in parts]
    if column.key.startswith("data:"):
        return [part._replace(cells=with_entry(part.cells, column.label, value, "")) for part in parts]
    blank = ATTRIBUTES[column.path[0]].blank
    shares = shares_of(column.path, value, [part.times for part in parts])
    return [
        part._replace(attributes=with_entry(part.attributes, column.path, share, blank))
        for part, share in zip(parts, shares, strict=True)
    ]


def _within(line: EditableLine, keys: Collection[int]) -> EditableLine:
    others = line.number_of_key.keys() - keys
    return without_tasks(line, others) if others else line


def _arcs(line: EditableLine) -> Arcs:
    return {(before, task.key) for task in line.tasks for before in task.predecessors}


def _by_task(arcs: Arcs) -> dict[int, set[int]]:
    predecessors: dict[int, set[int]] = {}
    for before, after in arcs:
        predecessors.setdefault(after, set()).add(before)
    return predecessors


def _have_other_matrices(one: EditableLine, other: EditableLine) -> bool:
    """Whether only one line has matrices, or they differ between tasks that both have."""
    if one.matrices is None or other.matrices is None:
        return (one.matrices is None) != (other.matrices is None)
    common = [task for task in one.tasks if task.key in other.number_of_key and task.setup_row is not None]
    rows = [task.setup_row for task in common], [other.by_key(task.key).setup_row for task in common]
    for direction in ("forward", "backward"):
        first, second = (getattr(line.matrices, direction) for line in (one, other))
        if not np.array_equal(first.take(rows[0], 0).take(rows[0], 1), second.take(rows[1], 0).take(rows[1], 1)):
            return True
    return False


def _pair_text(pair: Pair | None) -> str:
    return "" if pair is None else f"{_text(pair.forward) or '-'} forward, {_text(pair.backward) or '-'} backward"


def _change_text(change: Change | None) -> str:
    if change is None:
        return ""
    listed = [f"{before} to {after} {_text(time)}" for before, after, time in change.between]
    return "; ".join(filter(None, [_text(change.time), *listed]))


def _walk_text(walk: Walk | None) -> str:
    if walk is None:
        return ""
    return f"{walk.speed}, pitch {walk.pitch or 0}, by {' and '.join(walk.columns)}"

"""Making three forms of a line comparable: as the last file had it, as it is now, and as a new file has it."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from salbsd.io import quantities
from salbsd.io.tables.grid.ids import loose
from salbsd.io.tables.vocabulary.headings import role_of
from salbsd.model import InputError
from salbsd.model.errors import shown
from salbsd.model.times import Time
from salbsd.model.units import seconds_in
from salbsd.project import line_edits
from salbsd.project.conditions import Conditions
from salbsd.project.line import EditableLine, SetupMatrices, Task, key_groups
from salbsd.project.plan import Plan
from salbsd.project.state import State
from salbsd.project.task_edits import with_pairs

# The attributes that depend on the unit of time, each with the power of that unit.
_TIME_POWERS = {"machine_times": 1, "variances": 2, "crew": 1}


def match_tasks(base: EditableLine, own: EditableLine, new: EditableLine, renames: Mapping[str, str]) -> list[int]:
    """Find the key of each of the file's tasks.

    It is that of the project's task with its id, or else of the task that had this id in the last file, which the
    planner may have renamed or deleted since. `renames` has the file's id for further tasks of the project.
    """
    keys = {}
    for name in new.task_names:
        is_still_meant = name in base.number_of_id and _has_passed_its_id_on(base.task(name), own, new)
        if name in own.number_of_id and not is_still_meant:
            keys[name] = own.task(name).key
    taken = set(keys.values())
    for name in new.task_names:
        if name not in keys and name in base.number_of_id and base.task(name).key not in taken:
            keys[name] = base.task(name).key
            taken.add(keys[name])
    for old, name in renames.items():
        if own.task(old).key in taken or name in keys or name not in new.number_of_id:
            raise InputError(f"task {old} cannot become {shown(name)}: that takes a task that is gone, and a new one")
        keys[name] = own.task(old).key
        taken.add(keys[name])
    keys |= _respelled(base, own, [name for name in new.task_names if name not in keys], taken)
    fresh = iter(range(own.last_key + 1, own.last_key + 1 + new.n_tasks))
    return [keys[name] if name in keys else next(fresh) for name in new.task_names]


def _respelled(base: EditableLine, own: EditableLine, names: Sequence[str], taken: set[int]) -> dict[str, int]:
    """Find the keys for ids that have only changed their case, spacing or leading zeros, where just one task fits."""
    candidates: defaultdict[str, set[int]] = defaultdict(set)
    for task in (*base.tasks, *own.tasks):
        if task.key not in taken:
            candidates[loose(task.id)].add(task.key)
    claims = Counter(key for name in names for key in candidates[loose(name)])
    keys = {}
    for name in names:
        fitting = list(candidates[loose(name)])
        if len(fitting) == 1 and claims[fitting[0]] == 1:
            keys[name] = fitting[0]
    return keys


def renumbering_notes(base: EditableLine, new: EditableLine) -> list[str]:
    """Warn if descriptions have passed from one task to another, as they do when rows are counted anew."""
    headings = [heading for heading in base.headings if role_of(heading) == "description" and heading in new.headings]
    if not headings:
        return []
    heading = headings[0]
    earlier = {task.cells[heading]: task for task in base.tasks if heading in task.cells}
    passed = []
    for task in new.tasks:
        text = task.cells.get(heading)
        if text in earlier and task.key in base.number_of_key and base.by_key(task.key).cells.get(heading) != text:
            passed.append((task.id, earlier[text].id))
    if len(passed) < 2:
        return []
    now, before = passed[0]
    return [
        f"{len(passed)} tasks have the description that another had, such as task {now} that of task {before}. Tasks "
        "are matched by id, so if they have been numbered anew, the stations get other work. Give them lasting ids."
    ]


def _has_passed_its_id_on(task: Task, own: EditableLine, new: EditableLine) -> bool:
    """Whether the planner has renamed a task to an id that the file lacks, so that the file still means that task."""
    return task.key in own.number_of_key and own.by_key(task.key).id not in new.number_of_id


def with_keys(line: EditableLine, keys: Sequence[int], last_key: int) -> EditableLine:
    """Give other keys to a line that has just been read, whose keys are its tasks' numbers."""
    tasks = [
        task._replace(key=key, predecessors=tuple(sorted(keys[before] for before in task.predecessors)))
        for task, key in zip(line.tasks, keys, strict=True)
    ]
    line = with_pairs(
        line, (pair._replace(before=keys[pair.before], after=keys[pair.after]) for pair in line.recipe.pairs)
    )
    return replace(
        line,
        tasks=tuple(tasks),
        together=key_groups([keys[task] for task in group] for group in line.together),
        apart=key_groups([keys[task] for task in group] for group in line.apart),
        last_key=max([last_key, *keys]),
    )


def with_own_names(line: EditableLine, base: EditableLine, own: EditableLine) -> EditableLine:
    """Rename the models and the columns of a file's line as the planner has renamed those of `base`."""
    if own.models and not base.models and not line.models:
        line = line_edits.with_model(line, own.models[0], None)
    for old, name in zip(base.models, own.models, strict=False):
        if old not in own.models and name not in base.models and old in line.models and name not in line.models:
            line = line_edits.with_model_name(line, old, name)
    for old in (heading for heading in base.headings if heading not in own.headings):
        for name in (heading for heading in own.headings if heading not in base.headings):
            if old in line.headings and name not in line.headings and _is_same_column(base, old, own, name):
                line = line_edits.with_heading(line, old, name)
    return line


def _is_same_column(base: EditableLine, old: str, own: EditableLine, name: str) -> bool:
    filled = [task for task in base.tasks if old in task.cells and task.key in own.number_of_key]
    return 2 * sum(task.cells[old] == own.by_key(task.key).cells.get(name) for task in filled) > len(filled)


def in_unit(state: State, unit: str | None) -> State:
    """Convert all of a project's times to a new file's unit, if that is not the one of the last file."""
    if unit is None or unit == state.source.line.time_unit:
        return state
    old, new = seconds_in(state.line.time_unit), seconds_in(unit)
    scale = _Scale(Fraction(1) if old is None or new is None else old / new, unit)
    scenarios = tuple(replace(each, plan=scale.plan(each.plan), proposal=None) for each in state.scenarios)
    source = replace(state.source, line=scale.line(state.source.line))
    return replace(state, line=scale.line(state.line), scenarios=scenarios, source=source)


class _Scale:
    """Multiplies times by a factor."""

    def __init__(self, factor: Fraction, unit: str) -> None:
        self.factor, self.unit = factor, unit

    def time(self, time: Time | None, power: int = 1) -> Any:
        return None if time is None else quantities.plain(Fraction(str(time)) * self.factor**power)

    def conditions(self, conditions: Conditions) -> Conditions:
        """A takt time's texts are dropped if its available time is a bare number, which would now mean another."""
        times = tuple((task, tuple(map(self.time, own))) for task, own in conditions.times)
        is_bare = bool(conditions.takt) and conditions.takt[1][-1:].isdigit() and self.factor != 1
        takt = () if is_bare else conditions.takt
        return replace(conditions, cycle_time=self.time(conditions.cycle_time), takt=takt, times=times)

    def plan(self, plan: Plan) -> Plan:
        return replace(plan, conditions=self.conditions(plan.conditions), proof=None)

    def task(self, task: Task) -> Task:
        attributes = {
            path: self.time(value, _TIME_POWERS[path[0]]) if path[0] in _TIME_POWERS else value
            for path, value in task.attributes.items()
        }
        rounded_by = tuple(offset * float(self.factor) for offset in task.rounded_by)
        return task._replace(times=tuple(map(self.time, task.times)), attributes=attributes, rounded_by=rounded_by)

    def line(self, line: EditableLine) -> EditableLine:
        recipe, walk, matrices, factor = line.recipe, line.recipe.walk, line.matrices, float(self.factor)
        changes = tuple(
            change._replace(
                time=self.time(change.time), between=tuple((a, b, self.time(t)) for a, b, t in change.between)
            )
            for change in recipe.changes
        )
        if walk is not None and "/" not in walk.speed:  # a bare speed is per unit of time
            walk = walk._replace(speed=str(self.time(float(quantities.number(walk.speed, "point")), -1)))
        pairs = tuple(p._replace(forward=self.time(p.forward), backward=self.time(p.backward)) for p in recipe.pairs)
        if matrices is not None:
            matrices = SetupMatrices(
                matrices.forward * factor, matrices.backward * factor, matrices.rounded_by * factor
            )
        return replace(
            line,
            tasks=tuple(map(self.task, line.tasks)),
            time_unit=self.unit,
            recipe=replace(recipe, changes=changes, walk=walk, pairs=pairs),
            matrices=matrices,
            conditions=self.conditions(line.conditions),
            cycle_rounding=None,
        )

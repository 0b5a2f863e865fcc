"""From a project's line and a plan to an `Instance`, and to what the line still lacks.

Checking and scaling the n x n setups is nearly all the cost of a large `Instance`. So the line is made without them,
and then given matrices that are kept for as long as neither the setups nor the scale of the ticks change.
"""

import math
import threading
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from salbsd.io.loaded import JudgedInstance
from salbsd.io.options import ReadOptions
from salbsd.io.tables.columns.output_columns import apply_output_options
from salbsd.io.tables.columns.switches import apply_options
from salbsd.io.tables.recipes import ClassSetups, StatedRows, class_setups
from salbsd.model import InputError, Instance
from salbsd.model.scaling import Rounding, to_ticks
from salbsd.model.setup_recipe import SetupRecipe
from salbsd.model.times import Ticks, read_only
from salbsd.project import stations
from salbsd.project.conditions import HELD, Conditions
from salbsd.project.declared import ATTRIBUTES
from salbsd.project.line import EditableLine
from salbsd.project.plan import Plan
from salbsd.project.state import Missing

MOST_REMEMBERED = 12  # lines, which share their matrices
MOST_SCALES = 2  # sets of matrices


class Built(NamedTuple):
    """A scenario's line as far as it can be made, and what it lacks. In the `draft`, a missing time counts as 0."""

    draft: Instance | None
    missing: tuple[Missing, ...]


class Builder:
    """Makes the `Instance`s of one project, and remembers the last few. Several threads may use it."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._line: EditableLine | None = None
        self._built: dict[tuple[Any, ...], Built] = {}
        self._setups: _Setups | None = None

    def build(self, line: EditableLine, plan: Plan) -> Built:
        """Make the line under a plan's conditions, with its restrictions on the plan's stations."""
        is_tied = any(task.allowed for task in line.tasks)
        names = plan.all_names() if is_tied or line.station_names else ()
        key = (plan.conditions, plan.ids if is_tied else (), names)
        with self._lock:
            if line is not self._line:
                self._line, self._built = line, {}
            built = self._built.pop(key, None) or self._make(line, plan, names)
            self._built[key] = built
            if len(self._built) > MOST_REMEMBERED:
                del self._built[next(iter(self._built))]
            return built

    def _make(self, line: EditableLine, plan: Plan, station_names: tuple[str, ...]) -> Built:
        conditions = plan.conditions
        if not line.tasks:
            return Built(None, (Missing("tasks", "The line has no tasks."), *_missing_goal(line, conditions)))
        missing = _missing_times(line, conditions)
        try:
            arguments = _arguments(line, plan)
            arguments["station_names"] = station_names
            draft: Instance = JudgedInstance(**arguments)
            setups = self._setups_of(line)
            if setups is not None:
                draft = setups.added_to(draft, arguments)
                missing += [Missing("setup", text, tasks, f"data:{column}") for text, tasks, column in setups.gaps]
        except InputError as error:
            return Built(None, (*missing, Missing("line", error.message, error.tasks)))
        too_long = _too_long(draft)
        draft = _finished(draft, line, conditions, fits=not too_long)
        return Built(draft, (*missing, *_missing_goal(line, conditions), *too_long))

    def _setups_of(self, line: EditableLine) -> "_Setups | None":
        if line.matrices is None and line.recipe == SetupRecipe():
            return None
        columns = {heading: line.cells(heading) for heading in line.recipe.columns}
        rows = [task.setup_row for task in line.tasks]
        recipe = numbered_recipe(line)
        ingredients = (recipe, line.matrices, columns, rows, line.time_unit)
        is_known = self._setups is not None and self._setups.ingredients == ingredients
        if self._setups is None or not is_known or self._setups.gaps:  # a gap's text has a task's id
            stated = None if line.matrices is None else StatedRows(line.matrices.forward, line.matrices.backward, rows)
            setups = class_setups(recipe, columns, line.task_names, line.time_unit, stated)
            if self._setups is None or not is_known:
                self._setups = _Setups(ingredients, setups)
            self._setups.gaps = setups.gaps
        return self._setups


class _Setups:
    """A line's setups, and their matrices in ticks at the last few scales."""

    def __init__(self, ingredients: tuple[Any, ...], setups: ClassSetups) -> None:
        self.ingredients, self.gaps = ingredients, setups.gaps
        self._setups = setups
        self._scaled: dict[tuple[Any, ...], tuple[Ticks, float]] = {}

    def added_to(self, bare: Instance, arguments: Mapping[str, Any]) -> Instance:
        """Give a line without setups these, just as if its constructor had got them with its `arguments`."""
        own = bare.ticks
        # The common scale depends on the times only through their denominators and their orders of magnitude.
        sizes = (own.to_time(int(own.task_times.max())), bare.cycle_time)
        key = (own.scale, own.denominator, *(math.floor(math.log10(size)) if size else None for size in sizes))
        if bare.rounding is None and key in self._scaled:
            known, rounded_by = self._scaled[key]
            ticks = _rescaled(own, known)
            rounding = Rounding((0.0,) * own.model_times.size, 0.0, rounded_by) if rounded_by else None
            return _with_ticks(bare, ticks, rounding)

        times, cycle_time = arguments["task_times"], arguments["cycle_time"]
        times = np.array(list(times.values()) if bare.models else times)
        cycle = None if cycle_time is None else np.array(cycle_time)
        ticks, rounding = to_ticks(times, cycle, self._setups.forward, self._setups.backward)
        rounded_by = 0.0 if rounding is None else rounding.setups
        ticks = self._by_task(ticks, rounded_by)
        are_times_exact = rounding is None or not (any(rounding.task_times) or rounding.cycle_time)
        if bare.rounding is None and are_times_exact and ticks.scale % own.scale == 0:
            self._scaled[key] = ticks, rounded_by
        return _with_ticks(bare, ticks, rounding)

    def _by_task(self, ticks: Ticks, rounded_by: float) -> Ticks:
        """Spread the classes' matrices over the tasks, unless that has been done at this scale."""
        for known, known_rounding in self._scaled.values():
            if (known.scale, known_rounding) == (ticks.scale, rounded_by):
                return replace(ticks, forward_setups=known.forward_setups, backward_setups=known.backward_setups)
        if len({known.scale for known, _ in self._scaled.values()}) >= MOST_SCALES:
            self._scaled.clear()
        if ticks.forward_setups is None or ticks.backward_setups is None:
            return ticks
        forward = backward = read_only(self._setups.by_task(ticks.forward_setups))
        if ticks.backward_setups is not ticks.forward_setups:
            backward = read_only(self._setups.by_task(ticks.backward_setups))
        return replace(ticks, forward_setups=forward, backward_setups=backward)


def _with_ticks(bare: Instance, ticks: Ticks, rounding: Rounding | None) -> Instance:
    """Copy a line with other ticks, and without what it has worked out from its own."""
    line = object.__new__(JudgedInstance)
    for name, value in bare.__dict__.items():
        if not isinstance(getattr(Instance, name, None), cached_property):
            line.__dict__[name] = value
    line.__dict__.update(ticks=ticks, rounding=rounding)
    return line


def _rescaled(own: Ticks, known: Ticks) -> Ticks:
    """Put a line's task times and cycle time in place of those of `known`, whose scale is a multiple of theirs."""
    factor = known.scale // own.scale
    return replace(
        known,
        task_times=read_only(own.task_times * factor),
        cycle_time=None if own.cycle_time is None else own.cycle_time * factor,
        by_model=None if own.by_model is None else read_only(own.by_model * factor),
    )


def numbered_recipe(line: EditableLine) -> SetupRecipe:
    """Return the line's recipe with tasks' numbers in its pairs, as an `Instance` has it."""
    numbers = line.number_of_key
    pairs = (pair._replace(before=numbers[pair.before], after=numbers[pair.after]) for pair in line.recipe.pairs)
    return replace(line.recipe, pairs=tuple(pairs))


def _arguments(line: EditableLine, plan: Plan) -> dict[str, Any]:
    """List the arguments of `Instance`, but for the setups."""
    conditions, numbers = plan.conditions, line.number_of_key
    rows: list[Any] = [task.times for task in line.tasks]
    for task, own in conditions.times:
        rows[task] = own
    times = [[time or 0 for time in column] for column in zip(*rows, strict=True)]
    arguments = {
        "task_times": dict(zip(line.models, times, strict=True)) if line.models else times[0],
        "precedences": [(numbers[key], after) for after, task in enumerate(line.tasks) for key in task.predecessors],
        "cycle_time": conditions.cycle_time,
        "task_names": line.task_names,
        "together": [[numbers[key] for key in group] for group in line.together],
        "apart": [[numbers[key] for key in group] for group in line.apart],
        "allowed_stations": _allowed_stations(line, plan),
        "name": line.name,
        "time_unit": line.time_unit,
        "task_data": {heading: line.cells(heading) for heading in line.headings},
        "mix": dict(zip(line.models, conditions.mix, strict=True)),
        **dict(conditions.settings),
    }
    _add_attributes(arguments, line, conditions)
    return arguments


def _allowed_stations(line: EditableLine, plan: Plan) -> dict[int, list[int]]:
    """Find the places of each tied task's stations. If the plan has none of them, the next one stands in."""
    allowed = {}
    for number, task in enumerate(line.tasks):
        if task.allowed:
            places = stations.allowed_places(plan.ids, task.allowed, task.barred)
            allowed[number] = places or [stations.place_of(plan.ids, task.allowed[0])[0]]
    return allowed


def _add_attributes(arguments: dict[str, Any], line: EditableLine, conditions: Conditions) -> None:
    """Add the attributes that the settings admit. One that they switch on may come from a carried column."""
    for path in line.attributes:
        blank = ATTRIBUTES[path[0]].blank
        holder = arguments
        for name in path[:-1]:
            holder = holder.setdefault(name, {})
        holder[path[-1]] = [task.attributes.get(path, blank) for task in line.tasks]
    settings = dict(conditions.settings)
    for name, attribute in ATTRIBUTES.items():
        needs = attribute.needs
        if needs is not None and needs.name in HELD and not needs.is_met(settings):
            arguments.pop(name, None)
        elif name not in arguments and attribute.is_switched_on(settings):
            value, carried = settings[attribute.switch], arguments["task_data"]
            apply_options(arguments, ReadOptions.of({attribute.switch: value}))
            arguments[attribute.switch] = value
            if not arguments["task_data"].keys() >= set(line.recipe.columns):  # the setups still need the column
                arguments["task_data"] = carried
        elif name in arguments and needs is not None and needs.name in ATTRIBUTES:
            arguments.setdefault(needs.name, [ATTRIBUTES[needs.name].blank] * line.n_tasks)
    limits = {name: arguments.pop(name, None) for name in ("safety_factor", "capacities")}
    apply_output_options(arguments, ReadOptions.of(limits))


def _finished(draft: Instance, line: EditableLine, conditions: Conditions, fits: bool) -> Instance:
    """Add the recipe, and the rounding that the times had before they came into the project."""
    finished = object.__new__(Instance if fits else JudgedInstance)
    finished.__dict__.update(draft.__dict__, rounding=_rounding(draft, line, conditions))
    if line.matrices is None and line.recipe != SetupRecipe():
        finished.__dict__["setup_recipe"] = numbered_recipe(line)
    return finished


def _rounding(draft: Instance, line: EditableLine, conditions: Conditions) -> Rounding | None:
    times, cycle, setups = draft.rounding or ((0.0,) * draft.ticks.model_times.size, 0.0, 0.0)
    if any(task.rounded_by for task in line.tasks):
        earlier = np.array([task.rounded_by or (0.0,) * line.n_times for task in line.tasks])
        earlier[[task for task, _ in conditions.times]] = 0
        times = tuple(np.add(times, earlier.T.ravel()).tolist())
    if line.cycle_rounding is not None and line.cycle_rounding[0] == conditions.cycle_time:
        cycle += line.cycle_rounding[1]
    if line.matrices is not None:
        setups += line.matrices.rounded_by
    return Rounding(times, cycle, setups) if any(times) or cycle or setups else None


def _missing_times(line: EditableLine, conditions: Conditions) -> list[Missing]:
    overridden = dict(conditions.times)
    missing = []
    for number, task in enumerate(line.tasks):
        if None in task.times and number not in overridden:
            column = f"time:{line.models[task.times.index(None)]}" if line.models else "time"
            missing.append(Missing("time", f"Task {task.id} has no time.", (number,), column))
    return missing


def _missing_goal(line: EditableLine, conditions: Conditions) -> list[Missing]:
    """A limit on the stations or the workers asks for the shortest cycle time, and so does a crew."""
    has_crew = any(path[0] == "crew" for path in line.attributes)
    if conditions.cycle_time or conditions.n_stations or conditions.n_workers or has_crew:
        return []
    return [Missing("takt", "The line has no takt time. Give one, or a number of stations.")]


def _too_long(draft: Instance) -> list[Missing]:
    """List the tasks that do not fit a station of their own. `Instance` judges, and names the longest."""
    try:
        Instance._check_tasks_fit(draft)
    except InputError as error:
        column = f"time:{draft.models[0]}" if draft.models else "time"
        missing = [Missing("too long", error.message, error.tasks, column)]
        if not draft.models and not getattr(draft, "crew", None) and draft.ticks.cycle_time is not None:
            for task in np.flatnonzero(draft.ticks.loads_alone > draft.ticks.cycle_time * draft.max_parallel).tolist():
                if task not in error.tasks:
                    text = f"Task {draft.task_names[task]} is longer than the cycle time."
                    missing.append(Missing("too long", text, (task,), column))
        return missing
    return []

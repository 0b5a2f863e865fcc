"""From a line that has been read, or made in Python, to a project's rows and its first plan."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from salbsd.io import Loaded
from salbsd.io.files import PathLike, as_path
from salbsd.io.reading import load_to_judge
from salbsd.io.tables.recipes import gives_setups_of, tool_key
from salbsd.io.tables.vocabulary.features import feature_of
from salbsd.io.today import carried_marks, read_marks
from salbsd.model import InputError, Instance
from salbsd.model.declaration import TaskAttribute
from salbsd.model.errors import UnsupportedError
from salbsd.model.fields import DECLARATIONS
from salbsd.model.messages import Message
from salbsd.model.setup_recipe import SetupRecipe
from salbsd.model.value_kinds import Name
from salbsd.project.conditions import Conditions
from salbsd.project.declared import ATTRIBUTES, NOT_HELD
from salbsd.project.line import AttributePath, EditableLine, SetupMatrices, Task
from salbsd.project.plan import Plan
from salbsd.project.state import MOST_NAME, ScenarioState, Source, State
from salbsd.project.takt import texts_of

TODAY = "Today"
FIRST_PLAN = "Plan A"


def line_of(instance: Instance, move_costs: Mapping[int, Any] | None = None) -> EditableLine:
    """Turn an `Instance` into rows. Each task's key is its number, and each station's id its place."""
    for field in DECLARATIONS:
        if field.name in NOT_HELD and field.is_given(getattr(instance, field.name)):
            raise UnsupportedError(f"a project cannot hold a line's {field.name}")
    recipe, matrices = _setups_of(instance)
    ticks, rounding = instance.ticks, instance.rounding
    times = zip(*([ticks.to_time(each) for each in row] for row in ticks.model_times.tolist()), strict=True)
    attributes = dict(_attribute_columns(instance))
    blanks = {path: ATTRIBUTES[path[0]].blank for path in attributes}
    offsets = [] if rounding is None else np.reshape(rounding.task_times, (-1, instance.n_tasks)).T.tolist()
    tasks = []
    for number, own_times in enumerate(times):
        task = Task(
            key=number,
            id=instance.task_names[number],
            times=own_times,
            predecessors=instance.graph.predecessors[number],
            attributes={path: own[number] for path, own in attributes.items() if own[number] != blanks[path]},
            cells={heading: cells[number] for heading, cells in instance.task_data.items() if cells[number]},
            allowed=instance.allowed_stations.get(number, ()),
            move_cost=1 if move_costs is None else move_costs.get(number, 1),
            setup_row=None if matrices is None else number,
            rounded_by=tuple(offsets[number]) if offsets and any(offsets[number]) else (),
        )
        tasks.append(task)
    cycle_rounding = None
    if rounding is not None and rounding.cycle_time and instance.cycle_time:
        cycle_rounding = instance.cycle_time, rounding.cycle_time
    return EditableLine(
        tasks=tuple(tasks),
        models=instance.models,
        name=instance.name,
        time_unit=instance.time_unit,
        station_names=instance.station_names,
        headings=tuple(instance.task_data),
        attributes=tuple(attributes),
        mirrors=tuple(_mirrors(instance)),
        together=instance.together,
        apart=instance.apart,
        recipe=recipe,
        matrices=matrices,
        conditions=Conditions.of(instance),
        cycle_rounding=cycle_rounding,
        last_key=instance.n_tasks - 1,
    )


def _setups_of(instance: Instance) -> tuple[SetupRecipe, SetupMatrices | None]:
    """Take the line's recipe if it does give the line's setups, and else the matrices."""
    recipe = instance.setup_recipe
    if recipe is not None and gives_setups_of(recipe, instance.task_data, instance):
        return recipe, None
    if instance.forward_setups is None or instance.backward_setups is None:
        return SetupRecipe(), None
    rounded_by = 0.0 if instance.rounding is None else instance.rounding.setups
    return SetupRecipe(), SetupMatrices(instance.forward_setups, instance.backward_setups, rounded_by)


def _given_attributes(instance: Instance) -> list[tuple[TaskAttribute, Any]]:
    values = [(attribute, getattr(instance, name)) for name, attribute in ATTRIBUTES.items()]
    return [(attribute, own) for attribute, own in values if attribute.is_given(own)]


def _attribute_columns(instance: Instance) -> Iterator[tuple[AttributePath, list[Any]]]:
    """Yield each list of one value for each task that the line's attributes hold, however deep in dicts."""

    def columns(path: AttributePath, values: Any) -> Iterator[tuple[AttributePath, list[Any]]]:
        if isinstance(values, Mapping):
            for name, inner in values.items():
                yield from columns((*path, name), inner)
        else:
            yield path, values.tolist() if isinstance(values, np.ndarray) else list(values)

    for attribute, values in _given_attributes(instance):
        yield from columns((attribute.name,), values)


def _mirrors(instance: Instance) -> Iterator[tuple[str, str]]:
    """Find the attributes that were read from a column which is carried too."""
    for attribute, values in _given_attributes(instance):
        if not isinstance(attribute.kind, Name) or isinstance(values, Mapping):
            continue
        for heading, cells in instance.task_data.items():
            if all(tool_key(value or "") == tool_key(cell) for value, cell in zip(values, cells, strict=True)):
                yield attribute.name, heading
                break


def read_file(path: PathLike, options: Mapping[str, Any]) -> tuple[Loaded, Source]:
    """Read a line's file, in which a task may be longer than the cycle time."""
    loaded = load_to_judge(path, **options)
    file = as_path(path)
    digest = ""
    if file.is_file():
        with suppress(OSError), file.open("rb") as content:
            digest = hashlib.file_digest(content, "sha256").hexdigest()
    return loaded, source_of(loaded, file.name, digest, options, file)


def source_of(
    loaded: Loaded, file_name: str, digest: str, options: Mapping[str, Any], path: Path | None = None
) -> Source:
    """Describe a file that has been read, without naming any folder."""
    files = [as_path(each) for each in (path, options.get("arcs")) if isinstance(each, str | os.PathLike)]

    def without_folders(text: str) -> str:
        parts = list(Message(text).parts)
        for file in files:
            parts = [part.replace(str(file), file.name) if isinstance(part, str) else part for part in parts]
        return Message(*parts)

    kept = {name: _plain(value) for name, value in options.items() if value is not None and name != "arcs"}
    if options.get("arcs") is not None:
        kept["arcs"] = True
    notes = [*loaded.notes, *filter(None, [loaded.balance_fault])]
    return Source(file_name, digest, str(without_folders(loaded.summary)), tuple(map(without_folders, notes)), kept)


def _plain(value: Any) -> Any:
    """Turn an option's value into one that JSON holds, and that reads the same."""
    if isinstance(value, Mapping):
        return {str(name): _plain(inner) for name, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    if isinstance(value, np.generic):
        return value.item()
    return value if isinstance(value, str | int | float) else float(value)


def imported(loaded: Loaded, source: Source) -> tuple[Source, Plan]:
    """Return the source with its line, and the file's own plan. The column Pinned becomes that plan's pins."""
    instance, notes = loaded.instance, source.notes
    try:
        pins, costs = read_marks(carried_marks(instance) if loaded.today.columns is None else loaded.today.columns)
        line = _without_pins(line_of(instance, costs))
    except InputError as error:
        pins, line = set(), line_of(instance)
        notes = (*notes, Message("The pins and the move costs are left out: ", error.message))
    line = replace(line, conditions=replace(line.conditions, takt=texts_of(loaded.takt, instance.time_unit)))
    plan = Plan(line.conditions, names=instance.station_names)
    if loaded.balance is not None:
        balance = loaded.balance.with_station_names(loaded.today.station_names or loaded.balance.station_names)
        names = balance.station_names or plan.names
        if plan.names[: len(names)] == names:  # the line may name stations beyond the balance's last
            names = plan.names
        plan = replace(plan.with_balance(balance), names=names).pin(pins, True)
    return replace(source, notes=notes, line=line, tied_to=tied_to(instance)), plan


def tied_to(instance: Instance) -> dict[int, tuple[str, ...]]:
    """Name the stations that each task is tied to."""
    return {task: tuple(map(instance.station_name, own)) for task, own in instance.allowed_stations.items()}


def _without_pins(line: EditableLine) -> EditableLine:
    headings = tuple(heading for heading in line.headings if feature_of(heading) != "pinned")
    if headings == line.headings:
        return line
    tasks = [
        task._replace(cells={heading: text for heading, text in task.cells.items() if heading in headings})
        for task in line.tasks
    ]
    return replace(line, tasks=tuple(tasks), headings=headings)


def first_state(loaded: Loaded, source: Source) -> State:
    """Make a new project's content, with one scenario."""
    source, plan = imported(loaded, source)
    scenario = ScenarioState(1, TODAY if plan.stations else FIRST_PLAN, plan)
    return State((source.line.name or "Line")[:MOST_NAME], source.line, (scenario,), source)


def blank_state() -> State:
    """Make the content of a project without tasks."""
    line = EditableLine(time_unit="s", headings=("Description",))
    return State("New line", line, (ScenarioState(1, FIRST_PLAN, Plan(line.conditions)),))

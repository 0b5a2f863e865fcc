"""Changing a line's columns, its models and the recipe of its setups. Each function returns a new line."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from salbsd.io import quantities
from salbsd.io.tables.recipes import speed_and_pitch
from salbsd.io.tables.vocabulary.features import feature_of
from salbsd.io.tables.vocabulary.headings import role_of
from salbsd.model import InputError
from salbsd.model.errors import shown
from salbsd.model.mix import MAX_MODELS
from salbsd.model.setup_recipe import Change, Walk
from salbsd.model.times import Time
from salbsd.project.columns import Column
from salbsd.project.conditions import read_time, typed_number
from salbsd.project.declared import takes_dict
from salbsd.project.line import AttributePath, EditableLine
from salbsd.project.state import checked_name

MOST_COLUMNS = 1000


def with_column(line: EditableLine, heading: str, attribute: str | None = None) -> EditableLine:
    """Add a blank carried column, or a column of an attribute that is a dict, such as "resources"."""
    heading = checked_name(heading)
    if len(line.headings) + len(line.attributes) >= MOST_COLUMNS:
        raise InputError(f"a line has at most {MOST_COLUMNS:,} columns")
    if attribute is None:
        _refuse_taken(heading, line.headings, "column")
        if feature_of(heading) == "pinned":
            raise InputError("pins belong to a scenario, and are no column")
        return replace(line, headings=(*line.headings, heading))
    if not takes_dict(attribute):
        raise InputError(f"{shown(attribute)} is no attribute with named columns")
    _refuse_taken(heading, [path[1] for path in line.attributes if path[0] == attribute], "column")
    paths: list[AttributePath] = [(attribute, heading)]
    if attribute == "crew" and line.models:
        paths = [(attribute, heading, model) for model in line.models]
    return replace(line, attributes=(*line.attributes, *paths))


def _refuse_taken(name: str, taken: Sequence[str], noun: str) -> None:
    if name.casefold() in (each.casefold() for each in taken):
        raise InputError(f"there is already a {noun} {shown(name)}")


def without_column(line: EditableLine, column: Column) -> EditableLine:
    """Delete a carried column or an attribute."""
    if column.key.startswith("data:"):
        if column.label in line.recipe.columns:
            raise InputError(f"the setups are worked out from {shown(column.label)}. Change their recipe first")
        mirrored = {(name,) for name, heading in line.mirrors if heading == column.label}
        line = _with_paths(line, lambda path: [] if path in mirrored else [path])
        return with_heading(line, column.label, None)
    if column.path not in line.attributes:
        raise InputError(f"the column {shown(column.label)} cannot be deleted")
    return _with_paths(line, lambda path: [] if path == column.path else [path])


def with_heading(line: EditableLine, old: str, new: str | None) -> EditableLine:
    """Give a carried column another heading, or with None delete it. The recipe of the setups follows."""
    if new is not None:
        _refuse_taken(new, [heading for heading in line.headings if heading != old], "column")

    def renamed(entries: Mapping[str, Any]) -> dict[str, Any]:
        if new is None:
            return {heading: value for heading, value in entries.items() if heading != old}
        return {new if heading == old else heading: value for heading, value in entries.items()}

    recipe, walk = line.recipe, line.recipe.walk
    changes = renamed({change.column: change for change in recipe.changes})
    if walk is not None:
        walk = walk._replace(columns=tuple(renamed(dict.fromkeys(walk.columns))))
        speed_and_pitch(walk, line.time_unit)
    mirrors = renamed({heading: name for name, heading in line.mirrors})
    return replace(
        line,
        tasks=tuple(task._replace(cells=renamed(task.cells)) if old in task.cells else task for task in line.tasks),
        headings=tuple(renamed(dict.fromkeys(line.headings))),
        mirrors=tuple((name, heading) for heading, name in mirrors.items()),
        recipe=replace(recipe, changes=tuple(own._replace(column=key) for key, own in changes.items()), walk=walk),
    )


def _with_paths(line: EditableLine, heirs_of: Callable[[AttributePath], list[AttributePath]]) -> EditableLine:
    """Copy each attribute's column to those that `heirs_of` lists for it, which may be none."""
    heirs = {path: heirs_of(path) for path in line.attributes}
    if all(own == [path] for path, own in heirs.items()):
        return line
    tasks = [
        task._replace(attributes={heir: value for path, value in task.attributes.items() for heir in heirs[path]})
        for task in line.tasks
    ]
    return replace(line, tasks=tuple(tasks), attributes=tuple(heir for own in heirs.values() for heir in own))


def _is_of_model(path: AttributePath, model: str) -> bool:
    """Whether an attribute's column is one model's, as a worker's times may be."""
    depth = 3 if takes_dict(path[0]) else 2
    return len(path) == depth and path[-1] == model


def model_place(line: EditableLine, model: str) -> int:
    """Return a model's place among the line's."""
    if model not in line.models:
        raise InputError(f"there is no model {shown(model)}")
    return line.models.index(model)


def with_model(line: EditableLine, name: str, like: str | None) -> EditableLine:
    """Add a model with the times of another, and a demand of 1. A line's first model takes the times that it has."""
    _refuse_taken(name, line.models, "model")
    if len(line.models) >= MAX_MODELS:
        raise InputError(f"a line has at most {MAX_MODELS} models")
    conditions = replace(line.conditions, mix=(*line.conditions.mix, 1))
    original = 0 if like is None else model_place(line, like)
    if not line.models:
        line = _with_paths(line, lambda path: [(*path, name) if path[0] == "crew" else path])
        return replace(line, models=(name,), conditions=conditions)
    like = line.models[original]
    line = _with_paths(line, lambda path: [path, (*path[:-1], name)] if _is_of_model(path, like) else [path])
    line = _with_times_of(line, [*range(len(line.models)), original])
    return replace(line, models=(*line.models, name), conditions=conditions)


def with_model_name(line: EditableLine, old: str, new: str) -> EditableLine:
    """Give a model another name."""
    model_place(line, old)
    _refuse_taken(new, [model for model in line.models if model != old], "model")
    line = _with_paths(line, lambda path: [(*path[:-1], new) if _is_of_model(path, old) else path])
    return replace(line, models=tuple(new if model == old else model for model in line.models))


def without_model(line: EditableLine, model: str) -> EditableLine:
    """Delete a model. The times of the last one stay, as those of a line without models."""
    place = model_place(line, model)
    if len(line.models) == 1:
        line = _with_paths(line, lambda path: [path[:-1] if _is_of_model(path, model) else path])
        return replace(line, models=(), conditions=replace(line.conditions, mix=()).with_settings({"peak": None}))
    others = [other for other in range(len(line.models)) if other != place]
    mix = tuple(line.conditions.mix[other] for other in others)
    if not any(mix):
        raise InputError(f"no other model than {shown(model)} has a demand. Give one a demand first")
    line = _with_times_of(_with_paths(line, lambda path: [] if _is_of_model(path, model) else [path]), others)
    return replace(line, models=tuple(line.models[k] for k in others), conditions=replace(line.conditions, mix=mix))


def _with_times_of(line: EditableLine, models: Sequence[int]) -> EditableLine:
    """Give each task the times that it has in the models at these places."""

    def chosen(values: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(values[model] for model in models) if values else ()

    tasks = [task._replace(times=chosen(task.times), rounded_by=chosen(task.rounded_by)) for task in line.tasks]
    return replace(line, tasks=tuple(tasks))


def with_change_times(
    line: EditableLine, time: object, between: Mapping[tuple[str, str], object] | None, column: str | None
) -> EditableLine:
    """Set what a change in a column costs. The column is added if the line lacks it."""
    if column is None:
        candidates = [change.column for change in line.recipe.changes] + list(line.headings)
        tools = [heading for heading in candidates if role_of(heading) == "tool"]
        column = next(iter(tools or candidates[: len(line.recipe.changes)]), "Tool")
    changes = {change.column: change for change in line.recipe.changes}
    stated = changes[column].between if column in changes else ()
    if between is not None:
        stated = tuple(_tool_pairs(between, line.time_unit))
    changes[column] = Change(column, read_time(time, line.time_unit, "The change time"), stated)
    if changes[column] == Change(column):
        del changes[column]
    elif column not in line.headings:
        line = _with_tool_column(line, column)
    return replace(line, recipe=replace(line.recipe, changes=tuple(changes.values())))


def _tool_pairs(between: Mapping[tuple[str, str], object], unit: str | None) -> list[tuple[str, str, Time]]:
    if not isinstance(between, Mapping) or not all(isinstance(key, tuple) and len(key) == 2 for key in between):
        raise InputError(f"between must be a dict of (from, to): time, not {shown(between)}")
    pairs = []
    for (before, after), value in between.items():
        time = read_time(value, unit, f"The change from {before} to {after}")
        if time is not None:
            pairs.append((str(before).strip(), str(after).strip(), time))
    return pairs


def _with_tool_column(line: EditableLine, heading: str) -> EditableLine:
    """Add a carried column. One headed Tool starts with the tools that a limit counts, and stays the same as those."""
    line = with_column(line, heading)
    if checked_name(heading) != heading:
        raise InputError(f"there is no column {shown(heading)}")
    if role_of(heading) != "tool" or ("tools",) not in line.attributes or line.mirrors:
        return line
    with_tools = [task for task in line.tasks if ("tools",) in task.attributes]
    line = line.with_rows(
        task._replace(cells={**task.cells, heading: task.attributes["tools",]}) for task in with_tools
    )
    return replace(line, mirrors=(("tools", heading),))


def with_walk(line: EditableLine, speed: object, pitch: object, columns: Sequence[str] | None) -> EditableLine:
    """Set the walking speed and the pitch, or with a blank speed end the walks. Lacking columns are added."""
    old = line.recipe.walk
    if not _with_point(speed, "The walking speed"):
        if _with_point(pitch, "The pitch"):
            raise InputError("a pitch needs a walking speed")
        return replace(line, recipe=replace(line.recipe, walk=None))
    if columns is None:
        along = [heading for heading in line.headings if role_of(heading) in ("position", "x")][:1]
        across = [heading for heading in line.headings if along and role_of(heading) == "y"][:1]
        columns = old.columns if old is not None else along + across or ["Position"]
    headings = [columns] if isinstance(columns, str) else list(dict.fromkeys(columns))
    if len(headings) not in (1, 2):
        raise InputError("the positions are in one column, or in two")
    for place, heading in enumerate(headings):
        if heading not in line.headings:
            line = with_column(line, heading)
            headings[place] = line.headings[-1]
    decimal = None if old is None else old.decimal
    walk = Walk(tuple(headings), _with_point(speed, "The walking speed"), _with_point(pitch, "The pitch"), decimal)
    speed_and_pitch(walk, line.time_unit)
    return replace(line, recipe=replace(line.recipe, walk=walk))


def _with_point(value: object, place: str) -> str:
    """Write an amount such as "1,2 m/s" with a decimal point, and a blank one as ""."""
    if value is None or not str(value).strip():
        return ""
    size, word = typed_number(value, place).parse(quantities.amount)
    return f"{quantities.plain(size)} {word}".strip()


def without_matrices(line: EditableLine) -> EditableLine:
    """Drop the setup matrices, so that the recipe alone gives the setups."""
    if line.matrices is None:
        return line
    return replace(line, matrices=None, tasks=tuple(task._replace(setup_row=None) for task in line.tasks))

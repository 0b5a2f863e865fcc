"""A line, or a balance with its line, as tables that read back."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import groupby
from typing import Any

import numpy as np

from salbsd.io.cells import csv_text
from salbsd.io.tables.around.version import version_rows
from salbsd.io.tables.grid.totals import NO_PREDECESSOR, is_sum, says_total
from salbsd.io.tables.vocabulary.features import ANY, CLOSED, FROM_DEMAND, MOVED_FROM, feature_of
from salbsd.io.tables.vocabulary.headings import CARRIED, carried_heading, role_of
from salbsd.io.tables.vocabulary.influences import influence_of, may_count_machines, resource_heading
from salbsd.io.tables.vocabulary.words import TOTAL, fold
from salbsd.io.tables.writing.recipe import WrittenRecipe, timed, written_recipe
from salbsd.model import Instance, Solution
from salbsd.model.declaration import Declared
from salbsd.model.features import ANY_LAYOUT, OUTPUT_LIMITS, Feature, Support
from salbsd.model.fields import ATTRIBUTES, SETTINGS, given_attributes, given_settings
from salbsd.model.layouts.timeline import Step
from salbsd.model.station_names import join_names
from salbsd.model.value_kinds import Choice

Rows = list[list[Any]]
MOST_TASKS_WITH_SETUPS = 1000
_HELD = {*ANY_LAYOUT, *OUTPUT_LIMITS, Feature.PARALLEL, Feature.U_LINE, Feature.TWO_SIDED}


@Support("a balance's sheets", _HELD)
def plan_sheets(solution: Solution, before: Solution | None = None) -> list[tuple[str, Rows]]:
    """Return the names and rows of the sheets that hold a balance and its line. The first is "Balance".

    With the balance `before`, a column says where each task was that has moved.
    """
    solution = _on_named_line(solution)
    recipe = written_recipe(solution.instance)
    return [
        ("Balance", _balance_rows(solution, before, with_times=False, recipe=recipe)),
        *_other_sheets(solution.instance, version_rows(solution), recipe),
    ]


@Support("a balance's CSV table", _HELD)
def plan_csv(solution: Solution, before: Solution | None = None) -> str:
    """Write one table with a row for each task: its station, its order, when it starts and ends, and its columns.

    Above it stand the settings that switch on the line's features, if it has any. `before` is as in `plan_sheets`.
    """
    solution = _on_named_line(solution)
    settings = version_rows(solution) + _features(solution.instance)
    return csv_text(_under(settings, _balance_rows(solution, before, with_times=True)))


@Support("a line's workbook", _HELD)
def line_sheets(instance: Instance) -> list[tuple[str, Rows]]:
    """Return the names and rows of the sheets that hold a line. The first is "Tasks"."""
    recipe = written_recipe(instance)
    return [("Tasks", _task_rows(instance, recipe)), *_other_sheets(instance, version_rows(instance), recipe)]


@Support("a line's CSV table", _HELD)
def line_csv(instance: Instance) -> str:
    """Write the settings, the tasks and the lists of the setups, one under the other."""
    recipe = written_recipe(instance)
    settings = version_rows(instance) + _settings(instance) + (recipe.settings if recipe else []) + _features(instance)
    rows = _under(settings, _task_rows(instance, recipe))
    forward, backward, names = instance.ticks.forward_setups, instance.ticks.backward_setups, instance.task_names
    if recipe is not None:
        for _, listed in recipe.lists:
            rows += [[], *listed]
    elif forward is not None and backward is not None:
        rows += [[], ["From", "To", timed("Forward", instance), timed("Backward", instance)]]
        for before, after in np.argwhere(forward | backward).tolist():
            setups = forward[before, after], backward[before, after]
            rows.append([names[before], names[after], *map(instance.ticks.to_time, setups)])
    return csv_text(map(_without_exponent, row) for row in rows)


def _without_exponent(cell: Any) -> Any:
    return format(Decimal(str(cell)), "f") if isinstance(cell, float) else cell


def _on_named_line(solution: Solution) -> Solution:
    """Give a line with tied tasks the names of its balance, since one table must call each station by one name."""
    line = solution.instance
    if not solution.station_names or not (line.allowed_stations or line.station_names):
        return solution
    count = max(len(solution.stations), len(line.station_names))
    return solution.replace(instance=line.with_station_names(map(solution.station_name, range(count))))


def _under(settings: Rows, table: Rows) -> Rows:
    """Put a table under the settings, with a blank row between them."""
    return [*settings, [], *table] if settings else table


def _carried(instance: Instance, recipe: WrittenRecipe | None) -> dict[str, Sequence[str]]:
    """Return the carried columns, under headings that neither a role nor one of the line's features would claim."""
    features = {attribute.column for attribute, _ in given_attributes(instance)}
    if instance.models:
        features.add("models")
    if instance.max_parallel > 1:
        features.add("workers")
    if instance.layout == "u":
        features.add("leg")
    if instance.sides:
        features |= {"side", "allowed_side", "assigned_side"}

    columns: dict[str, Sequence[str]] = {}
    for heading, cells in instance.task_data.items():
        if recipe is not None and heading in recipe.columns:
            written = recipe.columns[heading]
            if written is not None:
                columns[written[0]] = written[1]
            continue
        may_be_a_model = bool(instance.models) and role_of(heading) == "timelike"
        is_claimed = feature_of(heading) in features or may_be_a_model or heading == MOVED_FROM
        is_claimed = is_claimed or _may_be_output_data(heading, instance)
        columns[heading + CARRIED if is_claimed else carried_heading(heading)] = cells
    return columns


def _may_be_output_data(heading: str, instance: Instance) -> bool:
    """Whether a reader would take a carried column for the line's machines, its variances or one of its resources."""
    is_about_machines = influence_of(heading) in ("machine time", "machine count") or may_count_machines(heading)
    if instance.machine_times is not None and is_about_machines:
        return True
    if instance.variances is not None and influence_of(heading) == "variation":
        return True
    return heading in map(resource_heading, instance.resources)


def _task_rows(instance: Instance, recipe: WrittenRecipe | None, side_heading: str = "Side") -> Rows:
    """Return the headings, and a row for each task. Descriptions follow the ids, and other carried columns are last."""
    names, carried = instance.task_names, _carried(instance, recipe)
    time_headings = [f"Time {model}" for model in instance.models] or ["Time"]
    times = [list(map(instance.ticks.to_time, row)) for row in instance.ticks.model_times.tolist()]
    predecessors = ["; ".join(names[task] for task in before) for before in instance.graph.predecessors]

    columns: dict[str, Sequence[Any]] = {"Task": names}
    columns |= {heading: cells for heading, cells in carried.items() if role_of(heading) == "description"}
    columns |= {timed(heading, instance): own for heading, own in zip(time_headings, times, strict=True)}
    columns["Predecessors"] = predecessors
    for attribute, values in given_attributes(instance):
        heading = side_heading if attribute.name == "sides" else attribute.full_heading
        if attribute.name == "machine_times":
            heading = timed(heading, instance)
        if attribute.column == "resource":
            heading = resource_heading(heading)
        if attribute.name == "tools" and recipe is not None:
            heading = recipe.tools_heading or heading
        columns[heading] = [_cell(attribute, value) for value in values]
    columns |= _restriction_columns(instance)
    columns |= carried

    work = float(sum(map(sum, times)))
    for task in range(instance.n_tasks):
        time = sum(own[task] for own in times)
        is_called_total = any(_looks_like_total(cells[task]) for cells in columns.values())
        if not predecessors[task] and (is_called_total or is_sum(time, work - time)):
            predecessors[task] = NO_PREDECESSOR  # so that a reader does not leave it out
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _looks_like_total(cell: Any) -> bool:
    return says_total(cell) or bool(TOTAL.fullmatch(fold(str(cell).split("(")[0])))


def _restriction_columns(instance: Instance) -> dict[str, list[str]]:
    """Return the columns Allowed stations, Same station and Apart, as far as the line needs them."""
    tasks, columns = range(instance.n_tasks), {}
    if instance.allowed_stations:
        columns["Allowed stations"] = [_runs(instance, instance.allowed_stations.get(task, ())) for task in tasks]
    for heading, prefix, groups in ("Same station", "Group", instance.together), ("Apart", "Apart", instance.apart):
        labels: list[list[str]] = [[] for _ in tasks]
        for number, group in enumerate(groups, 1):
            for task in group:
                labels[task].append(f"{prefix} {number}")
        if groups:
            columns[heading] = list(map("; ".join, labels))
    return columns


def _cell(declared: Declared, value: Any) -> Any:
    """Write a declared value in a cell. A number stays one."""
    return value if isinstance(value, int | float) else declared.kind.typed(value)


def _runs(instance: Instance, stations: Iterable[int]) -> str:
    """Write stations as "1 to 3; 5", which a spreadsheet does not take for a date."""
    items = []
    for _, pairs in groupby(enumerate(stations), lambda pair: pair[1] - pair[0]):
        names = [instance.station_name(station) for _, station in pairs]
        if len(names) > 1 and names[0].isalnum() and names[-1].isalnum():
            items.append(f"{names[0]} to {names[-1]}")
        else:
            items.append(join_names(names))
    return "; ".join(items)


def _balance_rows(
    solution: Solution, before: Solution | None, with_times: bool, recipe: WrittenRecipe | None = None
) -> Rows:
    """Return the headings, and a row for each task in the order of the work. Tasks without a station come last.

    With `with_times`, columns at the end say when each task starts and ends.
    """
    instance = solution.instance
    (id_heading, *task_headings), *task_rows = _task_rows(instance, recipe, "Allowed side")
    own_headings = _balance_headings(solution, before)
    time_headings = ["Start", "End"] if with_times else []
    if with_times and instance.has_setups:
        time_headings.append("Setup after")
    headings = ["Station", "Order", id_heading, *own_headings, *task_headings]
    headings += [timed(heading, instance) for heading in time_headings]

    rows: Rows = [headings]
    open_stations = set(solution.open_stations)
    for station in range(len(solution.stations)):
        label = station_cell(solution, station)
        if station not in open_stations:  # in its place, since the rows' order may be all that orders the stations
            rows.append([label, "", CLOSED] + [""] * (len(headings) - 3))
        for order, step in enumerate(_steps(solution, station), 1):
            name, *cells = task_rows[step.task]
            own = [_balance_cell(solution, before, heading, station, step.task) for heading in own_headings]
            rows.append([label, order, name, *own, *cells, *step[1 : 1 + len(time_headings)]])
    for task in sorted(set(range(instance.n_tasks)).difference(solution.sequence)):
        name, *cells = task_rows[task]
        rows.append(["", "", name] + [""] * len(own_headings) + cells + [""] * len(time_headings))
    return rows


def _balance_headings(solution: Solution, before: Solution | None) -> list[str]:
    """Return those of the headings Leg, Side, Workers and Moved from that a balance needs."""
    instance = solution.instance
    headings = {"u": ["Leg"], "two-sided": ["Side"]}.get(instance.layout, [])
    if max((instance.max_parallel, *solution.in_parallel)) > 1:
        headings.append("Workers")
    if before is not None:
        headings.append(MOVED_FROM)
    return headings


def _steps(solution: Solution, station: int) -> Sequence[Step]:
    """Return a step for each of a station's tasks. The schedule lacks those that no model has."""
    tasks, steps = solution.stations[station], solution.schedule[station]
    if len(steps) == len(tasks) and not solution.instance.sides:
        return steps
    by_task = {step.task: step for step in steps}
    return [by_task.get(task, Step(task, 0, 0, 0)) for task in tasks]


def station_cell(solution: Solution, station: int) -> int | str:
    """Return a station's name, as a number if it is one."""
    name = solution.station_name(station)
    return int(name) if re.fullmatch(r"0|[1-9][0-9]{0,8}", name) else name


def _balance_cell(solution: Solution, before: Solution | None, heading: str, station: int, task: int) -> object:
    """Return a task's cell in the column Leg, Side, Workers or Moved from."""
    if heading == MOVED_FROM and before is not None:
        was = before.station_of.get(task)
        if was is None:
            return "(new)"
        return "" if was == station else station_cell(before, was)
    if heading == "Leg":
        return "Exit" if task in solution.exit_leg else "Entrance"
    if heading == "Side":
        return "R" if task in solution.right_side else "L"
    return solution.workers[station]


def _features(instance: Instance) -> Rows:
    """List the settings that switch the line's features on, and its table of demand by model."""
    rows: Rows = []
    for name, setting in SETTINGS.items():
        value = getattr(instance, name)
        if name == "station_names" and value:
            value = _all_station_names(instance)
        if name == "capacities":  # a resource without one is named too, so that a reader takes its column
            value = {resource: value.get(resource, ANY) for resource in instance.resources}
        if setting.is_limit:
            continue
        if setting.is_given(value):
            cell = setting.kind.labels[value] if isinstance(setting.kind, Choice) else _cell(setting, value)
            rows.append([setting.full_heading, cell])
        elif setting.needs and setting.needs.name in ATTRIBUTES and getattr(instance, setting.needs.name):
            rows.append([setting.full_heading, ANY])  # it limits nothing, but makes a reader take the column
    if instance.machine_times is not None:
        rows.append(["Count machine times", "yes"])
    if instance.variances is not None and instance.safety_factor is None:
        rows.append(["Read variances", "yes"])
    if instance.models:
        rows += [["Mix", FROM_DEMAND], [], ["Model", "Demand"], *map(list, instance.mix.items())]
    return rows


def _all_station_names(instance: Instance) -> tuple[str, ...]:
    """Name every station that the line names or allows, and at least two, so that the cell reads back as a list."""
    last_allowed = max(map(max, instance.allowed_stations.values()), default=0)
    return tuple(map(instance.station_name, range(max(2, len(instance.station_names), last_allowed + 1))))


def _settings(instance: Instance) -> Rows:
    """List the line's goal: its cycle time, and its limits on stations and workers."""
    rows: Rows = [] if instance.cycle_time is None else [[timed("Cycle time", instance), instance.cycle_time]]
    return rows + [[setting.full_heading, value] for setting, value in given_settings(instance) if setting.is_limit]


def _other_sheets(instance: Instance, version: Rows, recipe: WrittenRecipe | None) -> list[tuple[str, Rows]]:
    """Return the sheet of settings, and those of the setups: the lists of their recipe, or else their matrices."""
    settings, sheets = version + _settings(instance), []
    if recipe is not None:
        settings += recipe.settings
        sheets += recipe.lists
    elif instance.has_setups and instance.n_tasks > MOST_TASKS_WITH_SETUPS:
        settings.append(["Setups left out", f"A workbook holds those of up to {MOST_TASKS_WITH_SETUPS:,} tasks."])
    elif instance.forward_setups is not None and instance.backward_setups is not None:
        for name, matrix in ("Forward setups", instance.forward_setups), ("Backward setups", instance.backward_setups):
            rows = [[task, *row] for task, row in zip(instance.task_names, matrix.tolist(), strict=True)]
            sheets.append((name, [[timed("From \\ To", instance), *instance.task_names], *rows]))
    return [("Settings", [["Setting", "Value"], *settings, *_features(instance)]), *sheets]

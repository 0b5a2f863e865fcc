"""A line, or a balance with its line, as tables that read back."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import groupby
from typing import Any

import numpy as np

from salbsd.io.cells import csv_text
from salbsd.io.tables.tasks.totals import NO_PREDECESSOR, is_sum, says_total
from salbsd.io.tables.version import version_rows
from salbsd.io.tables.vocabulary.features import ANY, CLOSED, FROM_DEMAND, MOVED_FROM, feature_of
from salbsd.io.tables.vocabulary.headings import CARRIED, carried_heading, role_of
from salbsd.io.tables.vocabulary.words import TOTAL, fold
from salbsd.model import Instance, Solution
from salbsd.model.features import ANY_LAYOUT, Feature, Support
from salbsd.model.layouts.timeline import Step

Rows = list[list[Any]]
MOST_TASKS_WITH_SETUPS = 1000
_HELD = {*ANY_LAYOUT, Feature.PARALLEL, Feature.U_LINE, Feature.TWO_SIDED}


@Support("a balance's sheets", _HELD)
def plan_sheets(solution: Solution, before: Solution | None = None) -> list[tuple[str, Rows]]:
    """The names and rows of the sheets that hold a balance and its line. The first is "Balance".

    With the balance `before`, a column says where each task was that has moved.
    """
    return [
        ("Balance", _balance_rows(solution, before, timed=False)),
        *_other_sheets(solution.instance, version_rows(solution)),
    ]


@Support("a balance's CSV table", _HELD)
def plan_csv(solution: Solution, before: Solution | None = None) -> str:
    """One table with a row for each task: its station, its order, when it starts and ends, and its columns.

    Above it stand the settings that switch on the line's features, if it has any. `before` is as in `plan_sheets`.
    """
    settings = version_rows(solution) + _features(solution.instance)
    return csv_text([*settings, *[[]] * bool(settings), *_balance_rows(solution, before, timed=True)])


@Support("a line's workbook", _HELD)
def line_sheets(instance: Instance) -> list[tuple[str, Rows]]:
    return [("Tasks", _task_rows(instance)), *_other_sheets(instance, version_rows(instance))]


@Support("a line's CSV table", _HELD)
def line_csv(instance: Instance) -> str:
    """The settings, the tasks and a list of the setups, one under the other."""
    settings = version_rows(instance) + _settings(instance) + _features(instance)
    rows = [*settings, *[[]] * bool(settings), *_task_rows(instance)]
    forward, backward, names = instance.ticks.forward_setups, instance.ticks.backward_setups, instance.task_names
    if forward is not None and backward is not None:
        rows += [[], ["From", "To", _timed("Forward", instance), _timed("Backward", instance)]]
        for a, b in np.argwhere(forward | backward).tolist():
            rows.append([names[a], names[b], *map(instance.ticks.to_time, (forward[a, b], backward[a, b]))])
    return csv_text([format(Decimal(str(c)), "f") if isinstance(c, float) else c for c in row] for row in rows)


def _timed(heading: str, instance: Instance) -> str:
    return f"{heading} ({instance.time_unit})" if instance.time_unit else heading


def _carried(instance: Instance) -> dict[str, Sequence[str]]:
    """The carried columns, under headings that neither a role nor one of the line's features would claim."""
    sides = ("side", "allowed_side", "assigned_side")
    claimed = {"models": instance.models, "machine": instance.tools, "workers": instance.max_parallel > 1}
    claimed |= {"leg": instance.layout == "u", **dict.fromkeys(sides, instance.sides)}

    def heading_of(heading: str) -> str:
        taken = claimed.get(feature_of(heading) or "") or (instance.models and role_of(heading) == "timelike")
        return heading + CARRIED if taken or heading == MOVED_FROM else carried_heading(heading)

    return {heading_of(heading): cells for heading, cells in instance.task_data.items()}


def _task_rows(instance: Instance, side: str = "Side") -> Rows:
    names, tasks = instance.task_names, range(instance.n_tasks)
    carried, models = _carried(instance), [f"Time {model}" for model in instance.models] or ["Time"]
    times = [list(map(instance.ticks.to_time, row)) for row in instance.ticks.model_times.tolist()]
    columns: dict[str, Sequence[Any]] = {
        "Task": names,
        **{heading: cells for heading, cells in carried.items() if role_of(heading) == "description"},
        **{_timed(heading, instance): row for heading, row in zip(models, times, strict=True)},
        "Predecessors": ["; ".join(names[task] for task in before) for before in instance.graph.predecessors],
    }
    if instance.tools:
        columns["Tool"] = [tool or "-" for tool in instance.tools]
    if instance.sides:
        columns[side] = instance.sides
    if instance.allowed_stations:
        columns["Allowed stations"] = [_runs(instance.allowed_stations.get(task, ())) for task in tasks]
    for heading, prefix, groups in ("Same station", "Group", instance.together), ("Apart", "Apart", instance.apart):
        labels: list[list[str]] = [[] for _ in tasks]
        for number, group in enumerate(groups, 1):
            for task in group:
                labels[task].append(f"{prefix} {number}")
        if groups:
            columns[heading] = list(map("; ".join, labels))
    columns |= carried
    headings, *rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    links, work = headings.index("Predecessors"), float(sum(map(sum, times)))
    for row in rows:
        time = sum(row[links - len(times) : links])
        labelled = any(says_total(cell) or TOTAL.fullmatch(fold(str(cell).split("(")[0])) for cell in row)
        if not row[links] and (labelled or is_sum(time, work - time)):
            row[links] = NO_PREDECESSOR
    return [headings, *rows]


def _runs(stations: Iterable[int]) -> str:
    """Such as "1 to 3; 5", which a spreadsheet does not take for a date."""
    runs = ([k + 1 for _, k in run] for _, run in groupby(enumerate(stations), lambda pair: pair[1] - pair[0]))
    return "; ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _balance_rows(solution: Solution, before: Solution | None, timed: bool) -> Rows:
    instance = solution.instance
    headings, *tasks = _task_rows(instance, "Allowed side")
    times = ("Start", "End", "Setup after")[: 2 + instance.has_setups] if timed else ()
    part = {"u": ["Leg"], "two-sided": ["Side"]}.get(instance.layout, [])
    part += ["Workers"] * (max((instance.max_parallel, *solution.in_parallel)) > 1)
    part += [MOVED_FROM] * (before is not None)
    closed = set(range(len(solution.stations))).difference(solution.open_stations)
    rows: Rows = [
        ["Station", "Order", *headings[:1], *part, *headings[1:], *(_timed(each, instance) for each in times)]
    ]
    for k, (station, steps) in enumerate(zip(solution.stations, solution.schedule, strict=True)):
        if k in closed:  # in its place, since the order of the rows may be all that orders the stations' names
            rows.append([station_cell(solution, k), "", CLOSED, *[""] * (len(rows[0]) - 3)])
        if len(steps) != len(station) or instance.sides:
            by_task = {step.task: step for step in steps}
            steps = tuple(by_task.get(task, Step(task, 0, 0, 0)) for task in station)  # no model need have it
        for order, step in enumerate(steps, 1):
            (name, *cells), own = tasks[step.task], [_part(solution, before, heading, k, step.task) for heading in part]
            rows.append([station_cell(solution, k), order, name, *own, *cells, *step[1 : 1 + len(times)]])
    for task in sorted(set(range(instance.n_tasks)).difference(solution.sequence)):
        rows.append(["", "", tasks[task][0], *[""] * len(part), *tasks[task][1:], *[""] * len(times)])
    return rows


def station_cell(solution: Solution, station: int) -> int | str:
    """A station's name, as a number if it is one."""
    name = solution.station_name(station)
    return int(name) if re.fullmatch(r"0|[1-9][0-9]{0,8}", name) else name


def _part(solution: Solution, before: Solution | None, heading: str, station: int, task: int) -> object:
    """A task's cell in the column Leg, Side, Workers or Moved from."""
    if heading == MOVED_FROM and before is not None:
        was = before.station_of.get(task)
        return "(new)" if was is None else "" if was == station else station_cell(before, was)
    if heading == "Leg":
        return "Exit" if task in solution.exit_leg else "Entrance"
    if heading == "Side":
        return "R" if task in solution.right_side else "L"
    return solution.workers[station]


def _features(instance: Instance) -> Rows:
    """The settings that switch the line's features on, and its table of demand by model."""
    values = {
        "Layout": {"u": "U", "two-sided": "Two-sided"}.get(instance.layout),
        "Max parallel workers": instance.max_parallel if instance.max_parallel > 1 else None,
        "Max tools per worker": instance.tools and (instance.max_tools or ANY),
        "Peak": instance.peak,
        "Mix": FROM_DEMAND if instance.models else None,
    }
    demands: Rows = [[], ["Model", "Demand"], *map(list, instance.mix.items())] if instance.models else []
    return [*([label, value] for label, value in values.items() if value is not None), *demands]


def _settings(instance: Instance) -> Rows:
    values = {_timed("Cycle time", instance): instance.cycle_time, "Stations available": instance.n_stations}
    values["Workers available"] = instance.n_workers
    return [[label, value] for label, value in values.items() if value is not None]


def _other_sheets(instance: Instance, version: Rows) -> list[tuple[str, Rows]]:
    settings, sheets = version + _settings(instance), []
    if instance.has_setups and instance.n_tasks > MOST_TASKS_WITH_SETUPS:
        settings.append(["Setups left out", f"A workbook holds those of up to {MOST_TASKS_WITH_SETUPS:,} tasks."])
    elif instance.forward_setups is not None and instance.backward_setups is not None:
        for name, matrix in ("Forward setups", instance.forward_setups), ("Backward setups", instance.backward_setups):
            rows = [[task, *row] for task, row in zip(instance.task_names, matrix.tolist(), strict=True)]
            sheets.append((name, [[_timed("From \\ To", instance), *instance.task_names], *rows]))
    return [("Settings", [["Setting", "Value"], *settings, *_features(instance)]), *sheets]

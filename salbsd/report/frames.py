"""Lines, balances and results as pandas tables. pandas is optional, and loads only when a table is asked for.

Tasks and stations go by their ids and names, and times are in the line's unit.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from salbsd.model import InputError, Instance, Progress, Result, SalbsdError, Solution, Sweep
from salbsd.model.errors import shown
from salbsd.model.fields import given_attributes
from salbsd.model.layouts.timeline import SIDES
from salbsd.model.phrases import listing

Columns = dict[str, Sequence[Any]]


def line_frame(line: Instance) -> Any:
    """Make a table with a row for each task. Its index is the tasks' numbers."""
    return _frame(_with_carried(_task_columns(line), line))


def balance_frame(solution: Solution, rows: str = "tasks") -> Any:
    """Make a table with a row for each task or for each open station. Its index is their numbers."""
    _check_rows(rows, ("tasks", "stations"))
    return _tasks_frame(solution) if rows == "tasks" else _stations_frame(solution)


def result_frame(result: Result, rows: str = "tasks") -> Any:
    """Make a table of a result's tasks, stations, moves or history."""
    _check_rows(rows, ("tasks", "stations", "moves", "history"))
    if rows == "history":
        return _frame({name: [getattr(moment, name) for moment in result.history] for name in Progress._fields})
    solution = result.solution
    if solution is None:
        raise InputError(f"this result has no balance: its status is {result.status}")
    if rows != "moves":
        return balance_frame(solution, rows)
    names, moves = solution.instance.task_names, result.moves
    before = solution if result.rebalancing is None else result.rebalancing.before
    columns: Columns = {
        "task": [names[move.task] for move in moves],
        "from": [before.station_name(before.station_of[move.task]) for move in moves],
        "to": [solution.station_name(move.target) for move in moves],
    }
    return _frame(columns, [move.task for move in moves])


def sweep_frame(sweep: Sweep) -> Any:
    """Make a table with a row for each point of a sweep."""
    return _frame(
        {
            f"{sweep.noun}s": sweep.counts,
            "cycle_time": sweep.cycle_times,
            "lower_bound": [result.lower_bound for result in sweep],
            "status": [str(result.status) for result in sweep],
            "efficiency": sweep.efficiencies,
            "output_per_hour": sweep.outputs_per_hour,
        }
    )


def _check_rows(rows: object, choices: Sequence[str]) -> None:
    if not isinstance(rows, str) or rows not in choices:
        raise InputError(f"rows must be {listing([repr(choice) for choice in choices], 'or')}, not {shown(rows)}")


def _frame(columns: Mapping[str, Sequence[Any]], index: Sequence[int] | None = None) -> Any:
    try:
        import pandas
    except ImportError:
        raise SalbsdError("to_frame needs pandas. Install it with: pip install pandas") from None
    return pandas.DataFrame({name: list(values) for name, values in columns.items()}, index=index)


def _task_columns(line: Instance) -> Columns:
    names = line.task_names
    columns: Columns = {"task": names}
    if line.models:
        columns |= {f"time {model}": times.tolist() for model, times in line.model_times.items()}
    else:
        columns["time"] = line.task_times.tolist()
    columns["predecessors"] = ["; ".join(names[task] for task in before) for before in line.graph.predecessors]
    for attribute, values in given_attributes(line):
        if attribute.column != "resource":  # those come with the carried columns
            columns[attribute.name] = values
    return columns


def _with_carried(columns: Columns, line: Instance) -> Columns:
    """Add the resources and the carried columns. One whose heading is taken gets a number after it."""
    for heading, values in (*line.resources.items(), *line.task_data.items()):
        name, copy = heading, 1
        while name in columns:
            copy += 1
            name = f"{heading} {copy}"
        columns[name] = values
    return columns


def _tasks_frame(solution: Solution) -> Any:
    """Each task in the order of the work. With several models its start, end and setup are means over the mix."""
    line = solution.instance
    steps = {(k, step.task): step for k, own in enumerate(solution.schedule) for step in own}
    placed = [(k, order, task) for k, own in enumerate(solution.stations) for order, task in enumerate(own, 1)]
    unplaced = [task for task in range(line.n_tasks) if task not in solution.station_of]
    tasks = [task for _, _, task in placed] + unplaced
    blanks = [None] * len(unplaced)
    own_columns = {name: [values[task] for task in tasks] for name, values in _task_columns(line).items()}
    columns: Columns = {
        "task": own_columns.pop("task"),
        "station": [solution.station_name(k) for k, _, _ in placed] + blanks,
        "order": [order for _, order, _ in placed] + blanks,
    }
    if line.layout == "u":
        columns["leg"] = ["exit" if task in solution.exit_leg else "entrance" for _, _, task in placed] + blanks
    if line.layout == "two-sided":
        columns["side"] = [SIDES["R" if task in solution.right_side else "L"] for _, _, task in placed] + blanks
    for name in ("start", "end", "setup"):
        columns[name] = [getattr(steps.get((k, task)), name, None) for k, _, task in placed] + blanks
    columns |= own_columns
    known = set(columns)
    carried = _with_carried(dict(columns), line)
    columns |= {name: [values[task] for task in tasks] for name, values in carried.items() if name not in known}
    return _frame(columns, tasks)


def _stations_frame(solution: Solution) -> Any:
    line, stations = solution.instance, solution.open_stations
    by_station: Columns = {
        "station": [solution.station_name(k) for k in range(len(solution.stations))],
        "workers": solution.workers,
        "tasks": ["; ".join(line.task_names[task] for task in tasks) for tasks in solution.stations],
        "work": solution.work_times,
        "setup": solution.setup_times,
        "wait": solution.wait_times,
        "load": solution.loads,
        "need": solution.needs,
        "idle": solution.idle_times,
        **{f"load {model}": loads for model, loads in solution.model_loads.items()},
    }
    return _frame({name: [values[k] for k in stations] for name, values in by_station.items()}, stations)

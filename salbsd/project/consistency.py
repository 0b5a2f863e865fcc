"""The checks that a saved project's values agree with each other, as every edit leaves them."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from salbsd.io.goal import TAKT, Resources
from salbsd.io.options import ReadOptions
from salbsd.io.tables.recipes import speed_and_pitch
from salbsd.model import Objective, Status
from salbsd.model.errors import shown
from salbsd.model.mix import MAX_MODELS, check_mix, shares_of
from salbsd.model.station_names import check_station_names
from salbsd.model.tasks import MAX_STATIONS, check_names
from salbsd.model.times import MAX_TICKS, Time
from salbsd.project.conditions import Conditions
from salbsd.project.declared import ATTRIBUTES
from salbsd.project.line import EditableLine, Task
from salbsd.project.line_edits import MOST_COLUMNS
from salbsd.project.plan import Plan
from salbsd.project.state import MOST_SCENARIOS, State
from salbsd.project.stations import StationId
from salbsd.project.task_edits import check_order
from salbsd.project.typed_json import damaged, read

_VERDICT_KEYS = ("tone", "label", "headline", "explanation")
_MOST_CHANGES = 20  # columns whose change costs time


def _require(holds: object, key: str, fault: str) -> None:
    if not holds:
        raise damaged(key, fault)


def _check_distinct(items: Sequence[Any], key: str) -> None:
    _require(len(set(items)) == len(items), key, "has the same twice")


def _check_times(times: Iterable[Time | None], key: str) -> None:
    _require(all(time is None or 0 <= time <= MAX_TICKS for time in times), key, "has a time that is out of range")


def check_scenario_ids(ids: Sequence[int], current: int, last_id: int) -> None:
    """Check the scenarios' ids against each other."""
    _require(ids, "scenarios", "is empty")
    _require(len(ids) <= MOST_SCENARIOS, "scenarios", f"has more than {MOST_SCENARIOS}")
    _require(len(set(ids)) == len(ids), "id", "is the same in two scenarios")
    _require(current in ids, "current", "is no scenario's id")
    _require(last_id >= max(ids), "last_id", "is below a scenario's id")  # a new scenario would replace an old one


def check_station_ids(ids: Sequence[StationId]) -> None:
    """Check that a list of stations' ids ascends."""
    is_in_range = ids[0] >= -2 * MAX_STATIONS and ids[-1] <= 2 * MAX_STATIONS and len(ids) <= 2 * MAX_STATIONS
    _require(is_in_range and all(low < high for low, high in pairwise(ids)), "ids", "are no stations in order")


def check_options(options: Mapping[str, Any] | None) -> None:
    """Check the reading options, of which none may name a file."""
    if options is None:
        return
    _require(options.get("arcs", True) is True, "arcs", "cannot name a file")
    _require(not isinstance(options.get("crew"), str), "crew", "cannot name a file")
    others = (*Resources._fields, "arcs", "crew")
    ReadOptions.of({name: value for name, value in options.items() if name not in others})


def check_line(line: EditableLine) -> None:
    """Check a line's rows against each other and against its columns, groups and setups."""
    keys = line.number_of_key.keys()
    _check_distinct(line.keys, "key")
    _require(all(0 <= key <= line.last_key for key in keys), "last_key", "is below a task's key")
    check_names(line.task_names, line.n_tasks)
    _require(len(line.models) <= MAX_MODELS, "models", f"has more than {MAX_MODELS}")
    _require(len(line.headings) + len(line.attributes) <= 20 * MOST_COLUMNS, "headings", "has too many")
    for key in ("models", "headings", "attributes"):
        _check_distinct(getattr(line, key), key)
    stems = {path[:length] for path in line.attributes for length in range(1, len(path))}
    for path in line.attributes:
        is_known = 1 <= len(path) <= 3 and path[0] in ATTRIBUTES and path not in stems
        _require(is_known, "attributes", f"cannot be {shown(list(path))}")
    for name, heading in line.mirrors:
        _require((name,) in line.attributes and heading in line.headings, "mirrors", "names an unknown column")
    headings = set(line.headings)
    for task in line.tasks:
        _check_task(task, line, headings)
    for key in ("together", "apart"):
        _require(all(keys >= set(group) for group in getattr(line, key)), key, "names an unknown task")
    check_order(line)
    _check_recipe(line)
    _check_conditions(line.conditions, line)
    _require(not line.conditions.times, "times", "belongs to a scenario")


def _check_task(task: Task, line: EditableLine, headings: set[str]) -> None:
    _require(len(task.times) == line.n_times, "times", "does not have one time for each model")
    _require(len(task.rounded_by) in (0, line.n_times), "rounded_by", "does not have one number for each model")
    _check_times(task.times, "times")
    _require(task.move_cost >= 0, "move_cost", "is negative")
    _require(all(key in line.number_of_key for key in task.predecessors), "predecessors", "names an unknown task")
    _require(headings.issuperset(task.cells), "cells", "names an unknown column")
    n_rows = 0 if line.matrices is None else len(line.matrices.forward)
    _require(task.setup_row is None or 0 <= task.setup_row < n_rows, "setup_row", "is no row of the matrices")


def _check_recipe(line: EditableLine) -> None:
    recipe = line.recipe
    _require(set(recipe.columns) <= set(line.headings), "changes", "or the walk names an unknown column")
    _require(len(recipe.changes) <= _MOST_CHANGES, "changes", f"has more than {_MOST_CHANGES}")
    for change in recipe.changes:
        _check_times([change.time, *(time for _, _, time in change.between)], "changes")
    if recipe.walk is not None:
        is_known = len(recipe.walk.columns) in (1, 2) and recipe.walk.decimal in (None, "point", "comma")
        _require(is_known, "walk", "needs one or two columns, and a known decimal mark")
        speed_and_pitch(recipe.walk, line.time_unit)
    for pair in recipe.pairs:
        _require(line.number_of_key.keys() >= set(pair[:2]), "pairs", "names an unknown task")
        _check_times(pair[2:], "pairs")


def _check_conditions(conditions: Conditions, line: EditableLine) -> None:
    _require(conditions.cycle_time is None or 0 < conditions.cycle_time <= MAX_TICKS, "cycle_time", "is out of range")
    _require(len(conditions.takt) in (0, len(TAKT)), "takt", "does not have three texts")
    _require(len(conditions.mix) == len(line.models), "mix", "does not have one demand for each model")
    shares_of(check_mix(dict(zip(line.models, conditions.mix, strict=True)), line.models))
    for _, times in conditions.times:
        _require(len(times) == line.n_times, "times", "does not have one time for each model")
        _check_times(times, "times")


def check_scenarios(state: State) -> None:
    """Check each scenario's plan and proposal against the line."""
    for scenario in state.scenarios:
        _check_plan(scenario.plan, state.line)
        if scenario.proposal is not None:
            _check_plan(scenario.proposal.plan, state.line)
            _check_verdict(scenario.proposal.verdict)


def _check_plan(plan: Plan, line: EditableLine) -> None:
    placed = [task for tasks in plan.stations for task in tasks]
    tasks_by_key = {
        "stations": placed,
        "second_lane": list(plan.second_lane),
        "pinned": list(plan.pinned),
        "times": [task for task, _ in plan.conditions.times],
    }
    for key, tasks in tasks_by_key.items():
        _require(
            not tasks or 0 <= min(tasks) <= max(tasks) < line.n_tasks, key, "names a task that the line does not have"
        )
    _require(len(placed) <= 2 * line.n_tasks, "stations", "has too many tasks")
    _require(max(len(plan.stations), len(plan.names)) <= MAX_STATIONS, "stations", f"has more than {MAX_STATIONS:,}")
    _require(len(plan.workers) == len(plan.stations), "workers", "does not have one number for each station")
    _require(all(0 <= count <= MAX_STATIONS for count in plan.workers), "workers", "is out of range")
    _require(not plan.second_lane or plan.conditions.layout != "straight", "second_lane", "needs another layout")
    check_station_names(plan.names, len(plan.names))
    _check_conditions(plan.conditions, line)
    if plan.proof is not None:
        _check_proof(plan.proof)


def _check_proof(proof: Mapping[str, Any]) -> None:
    read(proof.get("pinned"), frozenset[int], "pinned")
    _check_verdict(proof.get("verdict"))
    if "result" in proof:
        result = read(proof["result"], dict[str, str | float | bool | None], "result")
        _require(result.get("status") in list(map(str, Status)), "status", "is unknown")
        _require(result.get("objective") in list(map(str, Objective)), "objective", "is unknown")
        read(proof.get("limits"), tuple[int | None, int | None], "limits")


def _check_verdict(verdict: Any) -> None:
    texts = read(verdict, dict[str, str], "verdict")
    for key in _VERDICT_KEYS:
        _require(key in texts, key, "is missing")

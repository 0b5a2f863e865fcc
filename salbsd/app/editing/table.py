"""The task table: its cells with their faults, and the changes to its cells, rows and columns."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from salbsd.app.editing.columns import CARRIED, STATION, STATION_COLUMN, description_heading, shown_column
from salbsd.app.editing.refusals import PlacedError
from salbsd.app.views import View
from salbsd.app.wording import reworded
from salbsd.model import InputError
from salbsd.model.errors import shown
from salbsd.project import Project, Scenario
from salbsd.project.columns import CellError, Column, cell_text, station_place
from salbsd.project.line import EditableLine, Task
from salbsd.project.plan import Plan
from salbsd.report.text import printable

MOST_SKIPPED = 50  # stations that one Station cell may add. More are taken for a slip of the hand
Cell = tuple[int, str, str]  # a task's number, a column's key and a text
Remark = tuple[int, str, str, str]  # a task's number, a column's key, a tone and a text


class _RowMemory:
    """The cells of the last table. An edit shares the tasks that it does not change, so their cells serve again."""

    def __init__(self) -> None:
        self._last: tuple[object, dict[int, tuple[Task, list[str]]]] = (None, {})

    def cells(self, line: EditableLine, plan: Plan, columns: list[Column]) -> list[list[str]]:
        """Write each task's cells."""
        context = (columns, line.keys, line.task_names, plan.names, plan.ids)  # all else that a cell depends on
        last_context, known = self._last
        if context != last_context:
            known = {}
        rows = []
        for task in line.tasks:
            earlier, cells = known.get(task.key, (None, []))
            rows.append(cells if earlier is task else [cell_text(line, plan, task, column) for column in columns])
        self._last = context, {task.key: (task, cells) for task, cells in zip(line.tasks, rows, strict=True)}
        return rows


_ROWS = _RowMemory()


def table_view(project: Project, scenario: Scenario, also: Sequence[str] = ()) -> View:
    """Give the columns that the line uses, and those in `also`, with all their cells. The others are "offers"."""
    line, known = project.state.line, project.columns
    used = [column for column in known if column.in_use or column.key in also]
    columns = [shown_column(project, column) for column in used]

    place = [column.key for column in used].index("predecessors") + 1
    columns.insert(place, STATION_COLUMN)
    station_names = _station_names(scenario)
    rows = []
    for task, cells in enumerate(_ROWS.cells(line, scenario.plan, used)):
        rows.append([*cells[:place], station_names.get(task, ""), *cells[place:]])

    description = description_heading(project)
    offers = [] if description else [{"key": f"{CARRIED}Description", "label": "Description"}]
    offers += [asdict(shown_column(project, column)) for column in known if column not in used]
    return {
        "columns": [asdict(column) for column in columns],
        "keys": line.keys,
        "rows": rows,
        "remarks": list(_remarks(project, scenario)),
        "offers": offers,
        "description": f"{CARRIED}{description}" if description else "",
    }


def _station_names(scenario: Scenario) -> dict[int, str]:
    """The name of each placed task's station."""
    plan = scenario.plan
    return {task: name for name, tasks in zip(plan.station_names(), plan.stations, strict=True) for task in tasks}


def _remarks(project: Project, scenario: Scenario) -> Iterator[Remark]:
    """Say what cells lack, and which times the scenario overrides. The page has the broken rules from the board."""
    for lack in scenario.missing:
        for task in lack.tasks:
            yield task, lack.column or "id", "bad", printable(reworded(lack.text))
    time_keys = [column.key for column in project.columns if column.kind == "time"]
    for task, times in scenario.plan.conditions.times:
        for key, own, shared in zip(time_keys, times, project.tasks[task].times, strict=True):
            if own != shared:
                yield task, key, "open", f"This scenario has a time of its own: {own:.12g}."


def set_cells(project: Project, scenario: Scenario, cells: list[Cell]) -> None:
    """Write cells as one step. Tasks after the last and carried columns that the line lacks are added.

    A refusal has the "place" of the cell at fault in `cells`.
    """
    with project.step("Edit cells"):
        n_known = len(project.tasks)
        n_new = max(task for task, _, _ in cells) + 1 - n_known
        if n_new > 0:
            project.add_tasks(n_new)
        for key in dict.fromkeys(key for _, key, _ in cells):
            if key.startswith(CARRIED) and key.removeprefix(CARRIED) not in project.state.line.headings:
                add_column(project, scenario, key)

        def keeps_given_id(task: int, key: str, text: str) -> bool:
            return task >= n_known and key == "id" and not text.strip()

        try:
            project.set_cells([cell for cell in cells if cell[1] != STATION and not keeps_given_id(*cell)], scenario)
        except CellError as error:
            places = [(task, key) for task, key, _ in cells]
            raise PlacedError(error, place=places.index((error.task, error.column))) from None
        _set_stations(scenario, cells)


def _set_stations(scenario: Scenario, cells: list[Cell]) -> None:
    """Move the tasks whose Station cells are changed. A station beyond the last is added, with those before it."""
    moves = [(place, task, text.strip()) for place, (task, key, text) in enumerate(cells) if key == STATION]
    present = _station_names(scenario) if moves else {}
    for place, task, name in moves:
        if name == present.get(task, ""):
            continue
        try:
            if name:
                _move(scenario, task, station_place(scenario.plan, name))
            else:
                scenario.take_out(task)
        except InputError as error:
            raise PlacedError(error, place=place) from None


def _move(scenario: Scenario, task: int, station: int) -> None:
    n_lacking = station - len(scenario.plan.stations)
    if n_lacking > MOST_SKIPPED:
        raise InputError(f"that is far beyond the last of the {len(scenario.plan.stations)} stations")
    for _ in range(n_lacking):
        scenario.insert_station()
    scenario.move(task, station)


def add_task(project: Project, _scenario: Scenario, tasks: list[int]) -> None:
    """Add a blank task after the last of some, or at the end."""
    project.add_task(place=max(tasks) + 1 if tasks else None)


def duplicate_tasks(project: Project, _scenario: Scenario, tasks: list[int]) -> None:
    """Add a copy of each task."""
    with project.step("Duplicate tasks"):
        for name in [project.task(task).id for task in tasks]:
            project.duplicate_task(name)


def split_task(project: Project, scenario: Scenario, tasks: list[int], parts: list[dict[str, Any]]) -> None:
    """Split the one task into parts, each with a "name", a description as its "text", and "times"."""
    (task,) = tasks
    times: dict[str, list[str]] = {}
    for part in parts:
        name = part["name"].strip()
        if name in times:
            raise InputError(f"two parts have the id {shown(name)}")
        times[name] = part["times"]
    with project.step("Split task"):
        project.split_task(task, times)
        heading = description_heading(project)
        if heading is not None or any(part["text"] for part in parts):
            key = CARRIED + (heading or "Description")
            set_cells(project, scenario, [(task + step, key, part["text"]) for step, part in enumerate(parts)])


def merge_tasks(project: Project, _scenario: Scenario, tasks: list[int]) -> None:
    """Merge tasks into the first."""
    project.merge_tasks(tasks)


def delete_tasks(project: Project, _scenario: Scenario, tasks: list[int]) -> None:
    """Delete tasks."""
    project.delete_tasks(tasks)


def add_column(project: Project, _scenario: Scenario, key: str) -> None:
    """Add a carried column."""
    project.add_column(key.removeprefix(CARRIED))


def rename_column(project: Project, _scenario: Scenario, key: str, heading: str) -> None:
    """Give a carried column another heading."""
    project.rename_column(key, heading)


def delete_column(project: Project, _scenario: Scenario, key: str) -> None:
    """Delete a carried column."""
    project.delete_column(key)

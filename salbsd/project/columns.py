"""A project's tasks as a table: its columns, the text of each cell, and what a planner types into one."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from salbsd.io import quantities
from salbsd.io.tables.columns.declared import read_cell
from salbsd.io.tables.columns.station_names import StationLookup
from salbsd.io.tables.columns.tools_and_positions import NO_TOOL
from salbsd.io.tables.grid.ids import means_nothing
from salbsd.io.tables.recipes import position_of, tool_key
from salbsd.io.tables.vocabulary.features import feature_of
from salbsd.io.tables.vocabulary.headings import role_of
from salbsd.model import InputError
from salbsd.model.errors import PrecedenceLoopError, shown
from salbsd.model.messages import Message
from salbsd.model.parameters import check_integer
from salbsd.model.station_names import join_names, name_of, split_names
from salbsd.model.tasks import MAX_STATIONS, as_items
from salbsd.model.value_kinds import Choice, Name
from salbsd.project import stations
from salbsd.project.conditions import read_time, typed_number
from salbsd.project.declared import ATTRIBUTES, takes_dict
from salbsd.project.line import AttributePath, EditableLine, Task, TaskRef, with_entry
from salbsd.project.plan import Plan
from salbsd.project.task_edits import check_order, checked_id, refuse_loop

MOST_CELL = 32_767  # characters, as in a spreadsheet
StationRef = str | int  # a station's name, or its place from 0
Entry = tuple[TaskRef, str, Any]  # a task, a column and a value


class Column(NamedTuple):
    """A column of the table of tasks.

    Attributes
    ----------
    key
        "id", "time" or "time:MODEL", "predecessors", "allowed_stations", "move_cost", an attribute's name in `Instance`
        such as "tools" or "resources:Area", or "data:HEADING" for a carried column.
    label
        Its heading.
    kind
        "id", "time", "tasks", "stations", "number", "choice" or "text".
    choices
        The words that a choice takes.
    in_use
        False for a column that the line does not use yet. A value in it brings it into use.
    path
        For an attribute, its name and its keys. For a model's times or a carried column, the model or the heading.
    """

    key: str
    label: str
    kind: str
    choices: tuple[str, ...] = ()
    in_use: bool = True
    path: tuple[str, ...] = ()


class CellError(InputError):
    """A value that a cell cannot take. `tasks` has the cell's task, or all tasks of a loop that it would close.

    Attributes
    ----------
    task, column
        The number of the cell's task, and the key of its column.
    """

    task: int
    column: str


class LoopCellError(CellError, PrecedenceLoopError):
    """A cell of predecessors that would close a loop."""


def columns_of(line: EditableLine) -> list[Column]:
    """List a line's columns. Descriptions follow the ids, and other carried columns are last."""
    mirrored = {(name,) for name, _ in line.mirrors}
    carried = [Column(f"data:{heading}", heading, "text", path=(heading,)) for heading in line.headings]
    columns = [Column("id", "Task", "id")]
    columns += [column for column in carried if role_of(column.label) == "description"]
    columns += [Column(f"time:{model}", f"Time {model}", "time", path=(model,)) for model in line.models]
    if not line.models:
        columns.append(Column("time", "Time", "time"))
    columns.append(Column("predecessors", "Predecessors", "tasks"))
    columns += [attribute_column(path, True) for path in line.attributes if path not in mirrored]
    is_tied = any(task.allowed for task in line.tasks)
    columns.append(Column("allowed_stations", "Allowed stations", "stations", in_use=is_tied))
    columns += [column for column in carried if column not in columns]
    carried_features = set(map(feature_of, line.headings))
    if "move_cost" not in carried_features:
        has_costs = any(task.move_cost != 1 for task in line.tasks)
        columns.append(Column("move_cost", "Move cost", "number", in_use=has_costs))
    used = {path[0] for path in line.attributes}
    for name, attribute in ATTRIBUTES.items():
        is_carried = attribute.column in carried_features and not attribute.is_output_data
        if name not in used and not is_carried and not takes_dict(name):
            columns.append(attribute_column((name,), False))
    return columns


def attribute_column(path: AttributePath, in_use: bool) -> Column:
    """Describe the column of an attribute."""
    attribute = ATTRIBUTES[path[0]]
    label = " ".join(path[1:]) if takes_dict(path[0]) else " ".join([attribute.label, *path[1:]])
    if isinstance(attribute.kind, Choice):
        return Column(":".join(path), label, "choice", tuple(attribute.kind.labels), in_use, path)
    return Column(":".join(path), label, "text" if isinstance(attribute.kind, Name) else "number", (), in_use, path)


def find_column(line: EditableLine, name: object) -> Column:
    """Return the column that has this key, or else this label."""
    columns = columns_of(line)
    for column in columns:
        if column.key == name:
            return column
    wanted = dict(line.mirrors).get(str(name), str(name)).casefold()
    for column in sorted(columns, key=lambda column: not column.in_use):
        if column.label.casefold() == wanted:
            return column
    labels = ", ".join(column.label for column in columns if column.in_use)
    raise InputError(f"there is no column {shown(name)}; there are {labels}")


def cell_text(line: EditableLine, plan: Plan, task: Task, column: Column) -> str:
    """Write a cell as a planner would type it. Stations have the names that they have in `plan`."""
    if column.key == "id":
        return task.id
    if column.kind == "time":
        time = task.times[line.models.index(column.path[0]) if column.path else 0]
        return "" if time is None else f"{time:.12g}"
    if column.key == "predecessors":
        return join_names(line.ids_of(task.predecessors))
    if column.key == "allowed_stations":
        return join_names(allowed_names(plan, task))
    if column.key == "move_cost":
        return f"{task.move_cost:.12g}"
    if column.key.startswith("data:"):
        return task.cells.get(column.path[0], "")
    attribute = ATTRIBUTES[column.path[0]]
    value = task.attributes.get(column.path, attribute.blank if column.in_use else None)
    if value is None:
        return ""
    return f"{value:.12g}" if isinstance(value, int | float) else str(value)


def allowed_names(plan: Plan, task: Task) -> tuple[str, ...]:
    """Name the stations of a plan that a task is tied to."""
    if not task.allowed:
        return ()
    places = stations.allowed_places(plan.ids, task.allowed, task.barred)
    return tuple(name_of(plan.names, place) for place in places or [stations.place_of(plan.ids, task.allowed[0])[0]])


def station_place(plan: Plan, station: StationRef) -> int:
    """Return the place of a station that is given by its name or by its place. It may lie beyond the plan's last."""
    if not isinstance(station, str):
        return check_integer("the station", station, 0, MAX_STATIONS - 1)
    lookup = StationLookup(plan.all_names())
    place = lookup.find(station.strip())
    if place is None and plan.names:
        further = plan.station_names(more=min(50, MAX_STATIONS - len(plan.stations)))
        place = StationLookup(further).find(station.strip())
    number = re.fullmatch(r"(?i)(?:station\s*)?([0-9]{1,5})", station.strip())
    if not plan.names and number and 1 <= int(number[1]) <= MAX_STATIONS:
        place = int(number[1]) - 1
    if place is None:
        raise InputError(f"there is no station {shown(station)}")
    return place


def _station_places(plan: Plan, value: Any) -> list[int]:
    """Read a list of stations, or a text such as "10 to 30; 50"."""
    if not isinstance(value, str):
        several = [value] if isinstance(value, int) else as_items(() if value is None else value, "the stations")
        return [station_place(plan, station) for station in several]
    places: list[int] = []
    for item in split_names(value):
        ends = re.fullmatch(r"(.+?)\s*(?: to |-|–|\.\.)\s*(.+)", item)
        try:
            places.append(station_place(plan, item))
        except InputError:
            if ends is None:
                raise
            first, last = sorted(station_place(plan, end) for end in ends.groups())
            places += range(first, last + 1)
    return places


def with_cells(line: EditableLine, plan: Plan, entries: Iterable[Entry]) -> tuple[EditableLine, list[str]]:
    """Set cells, and also return the warnings. The entries name the tasks as they are called before.

    Ids are set first, so that a block may name its own tasks as predecessors.
    """
    known: dict[object, Column] = {}
    cells = []
    for task, name, value in entries:
        if name not in known:
            known[name] = find_column(line, name)
        cells.append((line.number(task), known[name], value))
    editor = _Editor(line, plan)
    editor.rename({number: value for number, column, value in cells if column.key == "id"})
    for number, column, value in cells:
        if column.key != "id":
            try:
                editor.rows[number] = editor.changed(editor.rows[number], column, value)
            except InputError as error:
                raise _at_cell(error, number, column.key) from None
    changed = editor.finish([number for number, column, _ in cells if column.key == "predecessors"])
    return changed, list(dict.fromkeys(editor.warnings))


def _at_cell(error: InputError, task: int, column: str) -> CellError:
    is_loop = isinstance(error, PrecedenceLoopError)
    fault = LoopCellError(error.message, error.tasks) if is_loop else CellError(error.message, [task])
    fault.task, fault.column = task, column
    return fault


class _Editor:
    """Sets the cells of one edit in a list of rows, so that a large block copies the line only once."""

    def __init__(self, line: EditableLine, plan: Plan) -> None:
        self.line, self.plan = line, plan
        self.rows = list(line.tasks)
        self.attributes = list(line.attributes)
        self.warnings: list[str] = []

    def rename(self, ids: Mapping[int, Any]) -> None:
        if not ids:
            return
        taken = {task.id for number, task in enumerate(self.rows) if number not in ids}
        for number, text in ids.items():
            try:
                name = checked_id(text, taken)
            except InputError as error:
                raise _at_cell(error, number, "id") from None
            taken.add(name)
            self.rows[number] = self.rows[number]._replace(id=name)
        self.line = replace(self.line, tasks=tuple(self.rows))

    def finish(self, relinked: Sequence[int]) -> EditableLine:
        """Return the changed line, unless the predecessors of the `relinked` tasks close a loop."""
        line = replace(self.line, tasks=tuple(self.rows), attributes=tuple(self.attributes))
        try:
            if len(relinked) == 1:
                refuse_loop(line, line.tasks[relinked[0]], line.tasks[relinked[0]].predecessors)
            elif relinked:
                check_order(line)
        except PrecedenceLoopError as error:
            raise _at_cell(error, next(task for task in relinked if task in error.tasks), "predecessors") from None
        return line

    def changed(self, task: Task, column: Column, value: Any) -> Task:
        if column.kind == "time":
            return self._with_time(task, column, value)
        if column.key == "predecessors":
            return task._replace(predecessors=self._keys(value))
        if column.key == "allowed_stations":
            allowed, barred = stations.tie_to(self.plan.ids, _station_places(self.plan, value))
            return task._replace(allowed=allowed, barred=barred)
        if column.key == "move_cost":
            return _with_move_cost(task, value)
        if column.key.startswith("data:"):
            return self._with_text(task, column.path[0], "" if value is None else str(value).strip())
        return self._with_attribute(task, column.path, value)

    def _with_time(self, task: Task, column: Column, value: Any) -> Task:
        """On a line with models, a blank beside another model's time says that this model lacks the task."""
        line, times = self.line, list(task.times)
        model = line.models.index(column.path[0]) if column.path else 0
        times[model] = read_time(value, line.time_unit, f"The time of task {task.id}")
        if any(times):
            times = [time or 0 for time in times]
        elif times[model] is None:
            times = [None] * len(times)
        return task if tuple(times) == task.times else task._replace(times=tuple(times), rounded_by=())

    def _keys(self, value: Any) -> tuple[int, ...]:
        """Read a list of tasks, or their ids parted by semicolons, commas or spaces."""
        known = self.line.number_of_id
        if isinstance(value, str) and value.strip() not in known:
            items = [] if means_nothing(value) else split_names(value)
            value = [name for item in items for name in ([item] if item in known else item.replace(",", " ").split())]
        return tuple(sorted(self.line.keys[number] for number in self.line.numbers(() if value is None else value)))

    def _with_text(self, task: Task, heading: str, text: str) -> Task:
        line, walk = self.line, self.line.recipe.walk
        if len(text) > MOST_CELL:
            raise InputError(f"a cell holds at most {MOST_CELL:,} characters")
        if text == task.cells.get(heading, ""):
            return task
        if text and walk is not None and heading in walk.columns:
            try:
                position_of(walk, heading, text, line.time_unit)
            except ValueError as error:
                raise InputError(Message(f"the position {shown(text)} ", Message.of(error))) from None
        if feature_of(heading) == "move_cost":
            task = _with_move_cost(task, text)
        for name, mirror in line.mirrors:
            if mirror == heading:
                task = self._with_attribute(task, (name,), text)
        self._warn_if_without_effect(task, heading)
        return task._replace(cells=with_entry(task.cells, heading, text, ""))

    def _warn_if_without_effect(self, task: Task, heading: str) -> None:
        line = self.line
        if heading not in line.recipe.columns and role_of(heading) not in ("tool", "position", "x", "y"):
            return
        if task.setup_row is not None:
            self.warnings.append(
                f"{shown(heading)} changes no setup: the line's setups are matrices, and not worked out from it. "
                "Give the setups a recipe, and drop the matrices."
            )
        elif heading not in line.recipe.columns and heading not in dict(line.mirrors).values():
            lack = "tool change time" if role_of(heading) == "tool" else "walking speed"
            self.warnings.append(f"{shown(heading)} gives no setups without a {lack}.")

    def _with_attribute(self, task: Task, path: AttributePath, value: Any) -> Task:
        attribute = ATTRIBUTES[path[0]]
        if value is None or (isinstance(value, str) and not value.strip()):
            value = attribute.blank
        elif isinstance(attribute.kind, Name):
            value = self._known_spelling(path, attribute.kind.check(attribute.label, value))
        else:
            value = read_cell(attribute, value, typed_number(value, "").decimal)
        if path not in self.attributes and value != attribute.blank:
            self.attributes.append(path)
        return task._replace(attributes=with_entry(task.attributes, path, value, attribute.blank))

    def _known_spelling(self, path: AttributePath, name: str | None) -> str | None:
        """Spell a name as other tasks do, since case and spacing make no other tool in a table either."""
        key = tool_key(name or "")
        if key == NO_TOOL:
            return None
        spellings = dict.fromkeys(task.attributes.get(path) for task in self.line.tasks)
        return next((known for known in spellings if known and tool_key(known) == key), name)


def _with_move_cost(task: Task, value: Any) -> Task:
    if value is None or not str(value).strip():
        return task._replace(move_cost=1)
    given = typed_number(
        value.strip("$€£¥₺₩ ") if isinstance(value, str) else value, f"The move cost of task {task.id}"
    )
    cost = given.parse(quantities.number)
    if cost < 0:
        raise given.refuse("is negative")
    return task._replace(move_cost=quantities.plain(cost))

"""`Project`: a line with its scenarios, and every edit to it."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Any
from warnings import warn

from salbsd.io import InputWarning, Loaded
from salbsd.io.files import PathLike, as_path
from salbsd.model import InputError, Instance, Result, Solution
from salbsd.model.errors import shown
from salbsd.model.parameters import check_integer
from salbsd.model.setup_recipe import Pair, SetupRecipe
from salbsd.model.tasks import MAX_TASKS
from salbsd.model.times import Time
from salbsd.model.units import SECONDS
from salbsd.project import archive, importing, line_edits, task_edits, update
from salbsd.project.building import Builder, numbered_recipe
from salbsd.project.columns import Column, Entry, StationRef, cell_text, columns_of, find_column, with_cells
from salbsd.project.conditions import Conditions, read_time
from salbsd.project.encoding import pictures_of
from salbsd.project.folder import Folder
from salbsd.project.history import History
from salbsd.project.line import NOTHING, EditableLine, Task, TaskRef, key_groups
from salbsd.project.pictures import Picture, as_picture
from salbsd.project.plan import Plan
from salbsd.project.scenario import Scenario, add_scenario, move_costs, read_times, take_conditions
from salbsd.project.state import Heirs, Source, State, checked_name
from salbsd.project.update import Changes

MOST_SHEET_SETTINGS = 1_000_000  # characters of JSON
Tasks = TaskRef | Iterable[TaskRef]


class Project:
    """A line that lives for years: its tasks, its scenarios with their balances, and the steps to undo.

    Make one with `create` or `open`. A task is given by its id, such as "A7", or by its number from 0. A value may be
    given as a planner would type it, such as "1.5 min".

    Each edit is one step of undo, and reaches every scenario. One that cannot be taken raises `InputError` and changes
    nothing. One that can have no effect is taken with a `salbsd.io.InputWarning`. Two projects are equal if they hold
    the same, whatever their steps to undo.
    """

    def __init__(self, state: State | None = None) -> None:
        self._history = History(state or importing.blank_state())
        self._folder: Folder | None = None
        self._arcs: Any = None  # the second file that had the precedences; no saved project holds a path

    def __eq__(self, other: object) -> bool:
        return self.state == other.state if isinstance(other, Project) else NotImplemented

    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        names = [scenario.name for scenario in self.state.scenarios]
        return f"Project({self.name!r}, {len(self.tasks)} tasks, scenarios={names})"

    # Making, opening and saving

    @classmethod
    def create(cls, source: PathLike | Instance | Solution | Result | None = None, **options: Any) -> "Project":
        """Start a project from a file, a line or a balance, or from nothing.

        A balance, or a file's Station column, gives the first scenario, "Today". What a file's reader left out or
        assumed is a `salbsd.io.InputWarning`, and stays in `source.notes`.

        Parameters
        ----------
        source
            A file that `salbsd.read` takes, an `Instance`, a `Solution` or a `Result`; or None for a blank line.
        **options
            For a file, those of `salbsd.read`, which `update_from` uses again. Otherwise, those of `set_settings`.
        """
        if isinstance(source, str | os.PathLike):
            project = cls(importing.first_state(*importing.read_file(source, options)))
            project._arcs = options.get("arcs")
            project._warn(project.source.notes)
            return project
        if isinstance(source, Result) and source.solution is not None:
            source = source.solution
        if source is None:
            project = cls()
        elif isinstance(source, Instance):
            project = cls(importing.first_state(Loaded(source, ""), Source()))
        elif isinstance(source, Solution):
            if len(source.station_of) < len(source.sequence):
                raise InputError("the balance has a task in two places")
            project = cls(importing.first_state(Loaded(source.instance, "", balance=source), Source()))
        else:
            raise InputError(f"a project starts from a file, an Instance or a Solution, not from {shown(source)}")
        if options:
            project.set_settings(**options)
        return cls(project.state)

    @classmethod
    def from_loaded(
        cls, loaded: Loaded, file_name: str = "", digest: str = "", options: Mapping[str, Any] = NOTHING
    ) -> "Project":
        """Start a project from what `salbsd.io.load` returned for a file with these reading `options`."""
        return cls(importing.first_state(loaded, importing.source_of(loaded, file_name, digest, options)))

    @classmethod
    def open(cls, path: PathLike) -> "Project":
        """Open a `.salbsd` file, or a line's folder in the app's data. Nothing is written to either.

        Raises
        ------
        InputError
            If it is damaged, over a limit, or from a later salbsd.
        """
        target = as_path(path)
        return cls(Folder(target).read() if target.is_dir() else archive.read(target))

    def save(self, path: PathLike) -> None:
        """Write the whole project to one `.salbsd` file. If that fails or is killed, an earlier file stays whole."""
        archive.write(self.state, as_path(path))

    def copy(self) -> "Project":
        """Return a project with the same content, and no steps to undo."""
        return Project(self.state)

    def keep_in(self, folder: PathLike) -> None:
        """Save the project in a folder of its own, now and at each change. What cannot be saved takes no effect."""
        with self._history.lock:
            kept = Folder(as_path(folder))
            kept.write(self.state)
            self._folder, self._history.keep = kept, kept.write

    @classmethod
    def kept_in(cls, folder: PathLike) -> "Project":
        """Open a line's folder, and save each change there as `keep_in` does."""
        kept = Folder(as_path(folder))
        project = cls(kept.read())
        project._folder, project._history.keep = kept, kept.write
        return project

    @property
    def folder(self) -> Path | None:
        """The folder in which each change is saved, if there is one."""
        return None if self._folder is None else self._folder.path

    def refresh(self, thorough: bool = True) -> bool:
        """Take what another process has saved in the `folder`, and say whether there was any. That ends the undo.

        Processes that share a folder must hold a lock of their own from this call until their edit is done. Unless it
        is `thorough`, it trusts the file's size and time, which is enough for reading.
        """
        with self._history.lock:
            if self._folder is None or not self._folder.has_changed(thorough):
                return False
            self._history.restart(self._folder.read())
            return True

    def unload(self) -> None:
        """Free the memory of the scenarios' lines, which are made again when needed."""
        self._history.builder = Builder()

    # A new version of the file

    def update_from(
        self,
        source: PathLike | Loaded | update.NewFile,
        *,
        renames: Mapping[str, str] = NOTHING,
        keep: Iterable[Any] = (),
        new_scenario: str | None = None,
        **options: Any,
    ) -> Changes:
        """Take a new version of the line's file, as one step of undo, and return what has changed.

        Tasks are matched by id. What has been edited here stays, unless the file has changed it too. Each scenario
        keeps its stations, order and pins for the tasks that remain. A file that cannot be read changes nothing.

        Parameters
        ----------
        source, **options
            As for `preview_update`.
        renames, keep, new_scenario
            As for `apply_update`.
        """
        changes = self._update(self._read_update(source, options), renames, keep, new_scenario)
        self._warn(changes.notes)
        return changes

    def _warn(self, notes: Iterable[str]) -> None:
        if not self.quiet:
            for note in notes:
                warn(note, InputWarning, stacklevel=3)

    def preview_update(
        self, source: PathLike | Loaded | update.NewFile, *, renames: Mapping[str, str] = NOTHING, **options: Any
    ) -> Changes:
        """List what a new version of the file would change, and change nothing.

        Parameters
        ----------
        source
            The file, which is read as the first was; or what `salbsd.io.load` returned for it.
        renames
            As for `apply_update`.
        **options
            Reading options in place of the first file's; None drops one. Beside a file that has been loaded, they are
            those that it was read with, and its `file_name` and `digest`.
        """
        return update.Update(self.state, self._read_update(source, options), renames, ()).changes

    def apply_update(
        self,
        changes: Changes,
        renames: Mapping[str, str] = NOTHING,
        keep: Iterable[Any] = (),
        new_scenario: str | None = None,
    ) -> Changes:
        """Take the file that `preview_update` has read, with the planner's choices, and return what has changed.

        Parameters
        ----------
        changes
            The preview.
        renames
            {id here: id in the file} for tasks that have only been renamed, such as `changes.renames`.
        keep
            The differences in which the project keeps what it has, such as `changes.conflicts`. Each may also be given
            as (task, column). In all others the file counts.
        new_scenario
            A name under which the file's own balance becomes a new scenario.
        """
        return self._update(changes.file, renames, keep, new_scenario)

    def _read_update(self, source: PathLike | Loaded | update.NewFile, options: dict[str, Any]) -> update.NewFile:
        if isinstance(source, update.NewFile):
            return source
        if isinstance(source, Loaded):
            file_name, digest = options.pop("file_name", ""), options.pop("digest", "")
            return update.NewFile(source, importing.source_of(source, file_name, digest, options))
        return update.read_again(self.state, source, options, self._arcs)

    def _update(
        self, file: update.NewFile, renames: Mapping[str, str], keep: Iterable[Any], new_scenario: str | None
    ) -> Changes:
        with self.step("Update from file"):
            planned = update.Update(self.state, file, renames, keep)
            planned.apply(self._history, new_scenario)
        self._arcs = file.arcs
        return planned.changes

    # Undo

    def step(self, label: str) -> AbstractContextManager[None]:
        """Make the edits in a `with` block one step of undo. If the block raises, none of them is taken."""
        return self._history.step(label)

    def undo(self) -> str | None:
        """Take the last edit back, and return what it is called; or None if there is none. The last 200 are kept."""
        return self._history.travel(back=True)

    def redo(self) -> str | None:
        """Make the last undone edit again, and return what it is called; or None if there is none."""
        return self._history.travel(back=False)

    @property
    def undo_label(self) -> str | None:
        """What `undo` would take back, such as "Split task", or None."""
        return self._history.done[-1].label if self._history.done else None

    @property
    def redo_label(self) -> str | None:
        """What `redo` would make again, or None."""
        return self._history.undone[-1].label if self._history.undone else None

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings on the last edit."""
        return tuple(self._history.warnings)

    @property
    def quiet(self) -> bool:
        """Set it to have warnings only in `warnings`, for a program that shows them itself."""
        return self._history.quiet

    @quiet.setter
    def quiet(self, quiet: bool) -> None:
        self._history.quiet = quiet

    # What it holds

    @property
    def state(self) -> State:
        """All that it holds at this moment, as immutable data."""
        return self._history.state

    @property
    def _line(self) -> EditableLine:
        return self._history.state.line

    @property
    def name(self) -> str:
        """The line's name."""
        return self.state.name

    @property
    def source(self) -> Source:
        """The file that it was last read from: `file_name`, `summary`, `notes` and `options`."""
        return self.state.source

    @property
    def tasks(self) -> tuple[Task, ...]:
        """The tasks, in the order of their numbers."""
        return self._line.tasks

    def task(self, task: TaskRef) -> Task:
        """Return one task."""
        return self._line.task(task)

    @property
    def precedences(self) -> list[tuple[str, str]]:
        """The (before, after) pairs of tasks' ids."""
        line = self._line
        return [(before, task.id) for task in line.tasks for before in line.ids_of(task.predecessors)]

    @property
    def together(self) -> list[tuple[str, ...]]:
        """The groups of tasks that must share a station, by their ids."""
        return list(map(self._line.ids_of, self._line.together))

    @property
    def apart(self) -> list[tuple[str, ...]]:
        """The groups of tasks of which no two may share a station, by their ids."""
        return list(map(self._line.ids_of, self._line.apart))

    @property
    def models(self) -> dict[str, Time]:
        """Each model's demand."""
        return dict(zip(self._line.models, self.settings.mix, strict=True))

    @property
    def settings(self) -> Conditions:
        """The line's goal and settings, such as `settings.cycle_time` and `settings.layout`."""
        return self._line.conditions

    @property
    def recipe(self) -> SetupRecipe:
        """How the setups are worked out. Its pairs have tasks' numbers."""
        return numbered_recipe(self._line)

    @property
    def has_setup_matrices(self) -> bool:
        """Whether setups were given for all pairs of tasks. For those tasks, they outrank changes and walks."""
        return self._line.matrices is not None

    @property
    def move_costs(self) -> tuple[Time, ...] | None:
        """What it costs to move each task, or None if all cost 1."""
        return move_costs(self._line)

    @property
    def columns(self) -> list[Column]:
        """The columns of the table of tasks."""
        return columns_of(self._line)

    def table(self, tasks: Tasks | None = None, scenario: Scenario | None = None) -> list[list[str]]:
        """Write the cells of some tasks, or of all, in the order of `columns`. Stations are named as in `scenario`."""
        line, plan, columns = self._line, self._plan(scenario), self.columns
        rows = line.tasks if tasks is None else [line.tasks[number] for number in line.numbers(tasks)]
        return [[cell_text(line, plan, task, column) for column in columns] for task in rows]

    # Scenarios

    @property
    def scenarios(self) -> tuple[Scenario, ...]:
        """The scenarios. There is always at least one."""
        return tuple(Scenario(self._history, scenario.id) for scenario in self.state.scenarios)

    def scenario(self, which: str | int | None = None) -> Scenario:
        """Return the scenario with this name or this `id`, or by default the one that was changed last."""
        state = self.state
        if which is None:
            return Scenario(self._history, state.current)
        for scenario in state.scenarios:
            if which in (scenario.name, scenario.id):
                return Scenario(self._history, scenario.id)
        if not isinstance(which, str):
            raise InputError("This scenario has been deleted.")
        names = ", ".join(shown(scenario.name) for scenario in state.scenarios)
        raise InputError(f"there is no scenario {shown(which)}; there are {names}")

    def add_scenario(self, name: str) -> Scenario:
        """Add a scenario without a balance, and return it. `Scenario.copy` adds one with a balance."""
        with self.step("Add scenario"):
            first = self.state.scenarios[0].plan
            return add_scenario(self._history, name, Plan(self.settings, names=first.names, ids=first.ids))

    def _plan(self, scenario: Scenario | None) -> Plan:
        """The plan by whose stations a restriction is worded: by default the first scenario's."""
        return self.state.scenarios[0].plan if scenario is None else scenario.plan

    def _take(self, line: EditableLine, notes: Iterable[str] = (), heirs: Heirs = NOTHING) -> None:
        self._history.commit(self.state.with_line(line, heirs), notes)

    # The line as a whole

    def rename(self, name: str) -> None:
        """Give the line another name."""
        with self.step("Rename line"):
            self._history.commit(replace(self.state, name=checked_name(name)))

    def set_settings(self, **settings: Any) -> None:
        """Change the line's settings, in every scenario that does not override them. None clears one.

        Parameters
        ----------
        **settings
            `cycle_time`, or `demand`, `available_time` and `efficiency`; `mix`, as a list or a dict of demands;
            `time_unit`, which says what the numbers mean and converts none; and each setting of an `Instance`, such
            as `n_stations`, `layout` or `max_parallel`.
        """
        with self.step("Change settings"):
            if "time_unit" in settings:
                unit = settings.pop("time_unit") or None
                if unit is not None and unit not in SECONDS:
                    raise InputError(f"the time unit must be one of {', '.join(SECONDS)}, not {shown(unit)}")
                self._take(replace(self._line, time_unit=unit))
            take_conditions(self._history, self.settings.changed(self._line, settings))

    # Tasks

    def add_task(
        self,
        task_id: str | None = None,
        time: Any = None,
        *,
        predecessors: Tasks = (),
        successors: Tasks = (),
        values: Mapping[str, Any] = NOTHING,
        place: int | None = None,
    ) -> str:
        """Add a task, which waits without a station in every scenario, and return its id.

        Parameters
        ----------
        task_id
            By default it continues the last task's.
        time
            Its time, or a list or dict of its times by model. Without one, the line is unfinished.
        predecessors, successors
            The tasks that come straight before and after it.
        values
            Further cells, as for `edit_task`.
        place
            The number that it gets. By default it comes last.
        """
        with self.step("Add task"):
            line = self._line
            if task_id is None:
                (task_id,) = task_edits.next_ids(line, 1)
            name = task_edits.checked_id(task_id, line.number_of_id)
            place = line.n_tasks if place is None else check_integer("the place", place, 0, line.n_tasks)
            before = tuple(sorted(line.keys[number] for number in line.numbers(predecessors)))
            after = [line.keys[number] for number in line.numbers(successors)]
            row = Task(line.last_key + 1, name, read_times(line, time, name), before)
            line = task_edits.with_new_rows(line, place, [row])
            for key in after:
                line = task_edits.with_predecessors(line, line.by_key(key), [*line.by_key(key).predecessors, row.key])
            notes = []
            if line.matrices is not None and not line.recipe.columns:
                notes.append(f"The setup matrices lack task {name}, so it has no setups until its pairs are set.")
            self._take(line, notes)
            if values:
                self.edit_task(name, values)
            return self._line.by_key(row.key).id

    def add_tasks(self, count: int, place: int | None = None) -> list[str]:
        """Add so many blank tasks at once, as for a block that is pasted, and return their ids."""
        with self.step("Add tasks"):
            line = self._line
            count = check_integer("the number of tasks", count, 1, MAX_TASKS)
            place = line.n_tasks if place is None else check_integer("the place", place, 0, line.n_tasks)
            names = task_edits.next_ids(line, count)
            rows = [Task(line.last_key + 1 + k, name, (None,) * line.n_times) for k, name in enumerate(names)]
            self._take(task_edits.with_new_rows(line, place, rows))
            return names

    def duplicate_task(self, task: TaskRef, task_id: str | None = None) -> str:
        """Add a copy of a task with the same predecessors and successors, and return its id. It has no station."""
        with self.step("Duplicate task"):
            line, original = self._line, self.task(task)
            if task_id is None:
                (task_id,) = task_edits.derived_ids(line, original.id, 1)
            name = task_edits.checked_id(task_id, line.number_of_id)
            self._take(task_edits.duplicated(line, original, name))
            return name

    def delete_tasks(self, tasks: Tasks) -> None:
        """Delete one task or several. The order between their predecessors and their successors is kept."""
        with self.step("Delete tasks"):
            line = self._line
            self._take(task_edits.without_tasks(line, {line.keys[number] for number in line.numbers(tasks)}))

    def rename_task(self, task: TaskRef, task_id: str) -> None:
        """Give a task another id. It keeps its arcs, its restrictions and its place in every scenario."""
        with self.step("Rename task"):
            self.set_cells([(task, "id", task_id)])

    def split_task(self, task: TaskRef, parts: int | Sequence[Any] | Mapping[str, Any] = 2) -> list[str]:
        """Split a task into a chain of parts, which stay in its station, and return their ids.

        The parts get its cells, restrictions and pins. A time that a scenario overrides is shared among them.

        Parameters
        ----------
        task
            The task.
        parts
            A number of equal parts, a list of their times, or a dict of id: time. By default 7 becomes 7a and 7b.
        """
        with self.step("Split task"):
            line, number = self._line, self._line.number(task)
            named = _parts(line, line.tasks[number], parts)
            changed, keys = task_edits.split(line, line.tasks[number], named)
            overrides = [(each, dict(each.plan.conditions.times).get(number)) for each in self.scenarios]
            self._take(changed, heirs={keys[0]: tuple(keys)})
            weights = list(zip(*named.values(), strict=True))
            for scenario, times in overrides:
                if times is not None:
                    shares = zip(*map(task_edits.divided, times, weights), strict=True)
                    self._override(scenario, dict(enumerate(shares, number)))
            return list(named)

    def merge_tasks(self, tasks: Iterable[TaskRef], task_id: str | None = None) -> str:
        """Merge tasks into one, whose time is their sum, and return its id: by default the first one's.

        It has all their arcs and restrictions, and in each scenario the place of the earliest. It is refused if another
        task must be done between them.
        """
        with self.step("Merge tasks"):
            line, numbers = self._line, self._line.numbers(tasks)
            if len(numbers) < 2:
                raise InputError("it takes at least two tasks to merge")
            rows = [line.tasks[number] for number in numbers]
            others = line.number_of_id.keys() - {row.id for row in rows}
            name = task_edits.checked_id(rows[0].id if task_id is None else task_id, others)
            overrides = [(each, dict(each.plan.conditions.times)) for each in self.scenarios]
            self._take(task_edits.merged(line, rows, name), heirs={row.key: (rows[0].key,) for row in rows})
            for scenario, times in overrides:
                if not times.keys().isdisjoint(numbers):
                    by_model = zip(*(times.get(number, line.tasks[number].times) for number in numbers), strict=True)
                    sums = tuple(task_edits.total(time or 0 for time in own) or 0 for own in by_model)
                    self._override(scenario, {self._line.number(name): sums})
            return name

    def _override(self, scenario: Scenario, times: Mapping[int, tuple[Time, ...]]) -> None:
        """Set overridden times as a part of an edit to the line, which leaves the current scenario as it is."""
        state, conditions = self.state, scenario.plan.conditions
        for task, own in times.items():
            conditions = conditions.with_times(task, own)
        record = state.find(scenario.id)
        assert record is not None
        changed = state.with_scenario(replace(record, plan=replace(record.plan, conditions=conditions)))
        self._history.commit(replace(changed, current=state.current))

    def edit_task(self, task: TaskRef, values: Mapping[str, Any] = NOTHING, **more: Any) -> None:
        """Change a task's cells, as in `edit_task("7", {"Tool": "Riveter"}, time=12)`.

        Each is named by the key or the label of its `Column`.
        """
        with self.step("Edit task"):
            self.set_cells([(task, column, value) for column, value in {**values, **more}.items()])

    def set_cells(self, cells: Iterable[Entry], scenario: Scenario | None = None) -> None:
        """Change any number of cells at once.

        Parameters
        ----------
        cells
            (task, column, value) for each. A column is named by its key or its label, and None or "" clears a cell.
        scenario
            The one whose stations a cell of allowed stations names. By default it is the first.

        Raises
        ------
        salbsd.project.CellError
            With the `task` and the `column` of the first cell that cannot take its value.
        """
        with self.step("Edit cells"):
            old = self._line
            line, notes = with_cells(old, self._plan(scenario), cells)
            for each in self.state.scenarios:
                for task, _ in each.plan.conditions.times:
                    if line.tasks[task].times != old.tasks[task].times:
                        notes.append(f"Scenario {shown(each.name)} keeps its own time for task {line.tasks[task].id}.")
            self._take(line, notes)

    def add_column(self, heading: str, attribute: str | None = None) -> None:
        """Add a blank column that is carried through, or one of an `attribute` with named columns: "resources"."""
        with self.step("Add column"):
            self._take(line_edits.with_column(self._line, heading, attribute))

    def rename_column(self, column: str, heading: str) -> None:
        """Give a carried column another heading."""
        with self.step("Rename column"):
            found = find_column(self._line, column)
            if not found.key.startswith("data:"):
                raise InputError(f"the column {shown(found.label)} cannot be renamed")
            self._take(line_edits.with_heading(self._line, found.label, checked_name(heading)))

    def delete_column(self, column: str) -> None:
        """Delete a carried column or an attribute, unless the setups or a scenario's settings need it."""
        with self.step("Delete column"):
            drawn = [scenario for scenario in self.scenarios if scenario.draft is not None]
            self._take(line_edits.without_column(self._line, find_column(self._line, column)))
            for scenario in drawn:
                if scenario.draft is None:
                    raise InputError(f"scenario {shown(scenario.name)} needs this column: " + scenario.missing[-1].text)

    # Precedences and restrictions

    def add_precedence(self, before: TaskRef, after: TaskRef) -> None:
        """Have one task come before another. An arc that closes a loop is refused, with the loop as its `tasks`."""
        with self.step("Add precedence"):
            earlier, later = self.task(before), self.task(after)
            is_known = earlier.key in later.predecessors
            notes = [f"Task {earlier.id} already comes straight before task {later.id}."] if is_known else []
            self._take(task_edits.with_predecessors(self._line, later, [*later.predecessors, earlier.key]), notes)

    def remove_precedence(self, before: TaskRef, after: TaskRef) -> None:
        """Remove the arc from one task to another."""
        with self.step("Remove precedence"):
            earlier, later = self.task(before), self.task(after)
            if earlier.key not in later.predecessors:
                raise InputError(f"there is no arc from task {earlier.id} to task {later.id}")
            line = task_edits.with_predecessors(self._line, later, set(later.predecessors) - {earlier.key})
            notes = []
            if task_edits.comes_before(line, earlier, later):
                notes.append(f"Task {earlier.id} still comes before task {later.id}, by way of other tasks.")
            self._take(line, notes)

    def add_restriction(self, kind: str, tasks: Iterable[TaskRef]) -> None:
        """Have tasks share a station, if `kind` is "together", or have no two of them share one, if it is "apart"."""
        with self.step("Add restriction"):
            line, group = self._line, self._group(kind, tasks)
            for other in line.apart if kind == "together" else line.together:
                if len(set(group) & set(other)) > 1:
                    one, two, *_ = line.ids_of(set(group) & set(other))
                    raise InputError(
                        f"tasks {one} and {two} cannot be both together and apart", line.numbers([one, two])
                    )
            groups: dict[str, Any] = {kind: key_groups([*getattr(line, kind), group])}
            self._take(replace(line, **groups))

    def remove_restriction(self, kind: str, tasks: Iterable[TaskRef]) -> None:
        """Remove one of the groups in `together` or `apart`."""
        with self.step("Remove restriction"):
            line, group = self._line, self._group(kind, tasks)
            if group not in getattr(line, kind):
                raise InputError(f"these tasks are no group that must be {kind}")
            groups: dict[str, Any] = {kind: tuple(other for other in getattr(line, kind) if other != group)}
            self._take(replace(line, **groups))

    def _group(self, kind: str, tasks: Iterable[TaskRef]) -> tuple[int, ...]:
        if kind not in ("together", "apart"):
            raise InputError(f'a restriction is "together" or "apart", not {shown(kind)}')
        group = tuple(sorted(self._line.keys[number] for number in self._line.numbers(tasks)))
        if len(group) < 2:
            raise InputError("a restriction needs at least two tasks")
        return group

    def set_allowed_stations(
        self, task: TaskRef, stations: StationRef | Iterable[StationRef] | None, scenario: Scenario | None = None
    ) -> None:
        """Tie a task to stations, which it then follows through insertions and new names. None unties it.

        Parameters
        ----------
        task
            The task.
        stations
            Names, places from 0, or a text such as "10 to 30; 50".
        scenario
            The one whose stations are meant. By default it is the first.
        """
        with self.step("Set allowed stations"):
            self.set_cells([(task, "allowed_stations", stations)], scenario)

    # Models

    def add_model(self, name: str, demand: Any = 1, like: str | None = None) -> None:
        """Add a model with the times of the model `like`, or of the first. A line's first model takes its times."""
        with self.step("Add model"):
            name = checked_name(name)
            had_models = bool(self._line.models)
            self._take(line_edits.with_model(self._line, name, like))
            if had_models:  # the times that a scenario overrides are copied too
                original = 0 if like is None else self._line.models.index(like)
                for scenario in self.scenarios:
                    times = scenario.plan.conditions.times
                    self._override(scenario, {task: (*own[:-1], own[original]) for task, own in times})
            self.set_settings(mix={name: demand})

    def rename_model(self, model: str, name: str) -> None:
        """Give a model another name."""
        with self.step("Rename model"):
            self._take(line_edits.with_model_name(self._line, model, checked_name(name)))

    def delete_model(self, model: str) -> None:
        """Delete a model. The times of the last one stay, as those of a line without models."""
        with self.step("Delete model"):
            if len(self._line.models) > 1 and any(own for name, own in self.models.items() if name != model):
                self.set_settings(mix={model: 0})  # a takt time that comes from the sum of the demands follows
            self._take(line_edits.without_model(self._line, model))

    # Setups

    def set_tool_change(
        self, time: Any, between: Mapping[tuple[str, str], Any] | None = None, column: str | None = None
    ) -> None:
        """Set the setup between two tasks with different tools.

        Parameters
        ----------
        time
            The time of any change that `between` does not list, or None. Without either, a change costs nothing.
        between
            {(from, to): time} for the changes with a time of their own. By default these stay as they are.
        column
            The column whose change costs time, such as "Fixture". By default it is Tool. It is added if it is lacking.
        """
        with self.step("Set tool change"):
            self._take_recipe(line_edits.with_change_times(self._line, time, between, column))

    def set_walking(self, speed: Any, pitch: Any = None, columns: Sequence[str] | None = None) -> None:
        """Set the walks between the tasks' positions.

        Parameters
        ----------
        speed
            Such as "1.2 m/s", or None for no walks.
        pitch
            How far upstream the next workpiece stands, such as "4 m". By default 0.
        columns
            The one or two columns of positions. By default they stay, or are those headed Position, or X and Y.
        """
        with self.step("Set walking"):
            self._take_recipe(line_edits.with_walk(self._line, speed, pitch, columns))

    def _take_recipe(self, line: EditableLine) -> None:
        notes = []
        if line.recipe.columns and line.matrices is not None:
            notes.append("The line's setup matrices outrank this for the tasks that they have. Drop them to use it.")
        for change in line.recipe.changes:
            if line.tasks and not any(line.cells(change.column)):
                notes.append(f"No task has anything in {shown(change.column)} yet, so there is no change to time.")
        self._take(line, notes)

    def set_setup(self, before: TaskRef, after: TaskRef, forward: Any = None, backward: Any = None) -> None:
        """Set the setups from one task to another by hand. None leaves a direction to the recipe or the matrices."""
        with self.step("Set setup"):
            line = self._line
            setups = (read_time(time, line.time_unit, "The setup") for time in (forward, backward))
            pair = Pair(self.task(before).key, self.task(after).key, *setups)
            notes = []
            if pair.forward and task_edits.comes_before(line, self.task(after), self.task(before)):
                first, second = self.task(before).id, self.task(after).id
                notes.append(f"Task {second} never follows task {first} on one workpiece, so that setup never counts.")
            self._take(task_edits.with_pairs(line, [*line.recipe.pairs, pair]), notes)

    def drop_setup_matrices(self) -> None:
        """Forget the setups that were given for all pairs of tasks, so that the recipe alone counts."""
        with self.step("Drop setup matrices"):
            self._take(line_edits.without_matrices(self._line))

    # Pictures and printed sheets

    @property
    def pictures(self) -> dict[str, Picture]:
        """The pictures of the tasks that have one, by the tasks' ids."""
        return {task.id: task.picture for task in self.tasks if task.picture is not None}

    def set_picture(self, task: TaskRef, picture: Picture | bytes | PathLike | None) -> None:
        """Give a task a PNG or JPEG picture of up to 10 MiB, as a file or its content. None removes it."""
        with self.step("Set picture"):
            row = self.task(task)._replace(picture=None if picture is None else as_picture(picture))
            self._take(self._line.with_rows([row]))
            pictures_of(self.state)

    @property
    def sheet_settings(self) -> dict[str, Any]:
        """A copy of the settings of the printed sheets."""
        return json.loads(json.dumps(self.state.sheet_settings))

    def set_sheet_settings(self, settings: Mapping[str, Any]) -> None:
        """Replace the settings of the printed sheets by a dict that JSON can hold."""
        with self.step("Change sheet settings"):
            try:
                text = json.dumps(dict(settings), allow_nan=False)
            except (TypeError, ValueError, RecursionError) as error:
                raise InputError(f"the sheets' settings must be a dict that JSON can hold: {error}") from None
            if len(text) > MOST_SHEET_SETTINGS:
                raise InputError(f"the sheets' settings may take {MOST_SHEET_SETTINGS:,} characters")
            self._history.commit(replace(self.state, sheet_settings=json.loads(text)))

    @property
    def logo(self) -> Picture | None:
        """The logo of the printed sheets."""
        return self.state.logo

    def set_logo(self, picture: Picture | bytes | PathLike | None) -> None:
        """Set the logo as `set_picture` sets a picture."""
        with self.step("Set logo"):
            self._history.commit(replace(self.state, logo=None if picture is None else as_picture(picture)))
            pictures_of(self.state)


def _parts(line: EditableLine, task: Task, parts: Any) -> dict[str, tuple[Time | None, ...]]:
    """Read the parts of a task as their ids and times."""
    if not isinstance(parts, Mapping | list | tuple):
        count = check_integer("the number of parts", parts, 2, 100)
        by_model = [[None] * count if time is None else task_edits.divided(time, [1] * count) for time in task.times]
        parts = list(zip(*by_model, strict=True))
    if not 2 <= len(parts) <= 100:
        raise InputError("a task is split into 2 to 100 parts")
    if not isinstance(parts, Mapping):
        parts = dict(zip(task_edits.derived_ids(line, task.id, len(parts)), parts, strict=True))
    taken = line.number_of_id.keys() - {task.id}
    named = {}
    for text, times in parts.items():
        name = task_edits.checked_id(text, taken)
        taken.add(name)
        named[name] = read_times(line, times, name)
    return named

"""Updating a project from a new version of its file."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from salbsd.io import Loaded
from salbsd.io.files import PathLike
from salbsd.io.goal import TAKT
from salbsd.io.tables.vocabulary.headings import role_of
from salbsd.model import InputError
from salbsd.model.errors import shown
from salbsd.model.messages import Message, Option
from salbsd.model.setup_recipe import SetupRecipe
from salbsd.project import alignment, importing, stations
from salbsd.project.columns import station_place
from salbsd.project.declared import ATTRIBUTES
from salbsd.project.history import History
from salbsd.project.line import EditableLine, Task
from salbsd.project.merging import WHOLE_TASK, Difference, Merge
from salbsd.project.plan import Plan
from salbsd.project.rereading import read_like_last, with_origin_of_options
from salbsd.project.scenario import add_scenario, plan_under, take_conditions
from salbsd.project.state import ScenarioState, Source, State

WITHOUT_ARCS = {"arcs": None, "arcs_sheet": "none", "predecessor_column": "none"}


class NewFile(NamedTuple):
    """A new version of the file, as it has been read.

    `arcs` is the second file with its precedences. With `lacks_arcs`, they were in one that is not at hand.
    """

    loaded: Loaded
    source: Source
    arcs: Any = None
    lacks_arcs: bool = False


@dataclass(frozen=True)
class Changes:
    """What a new version of the file changes in a project.

    Attributes
    ----------
    added, removed, changed
        The ids of the tasks that come, that go, and that stay with another value or other predecessors.
    differences
        Each `Difference`, with the project's value and the file's.
    renames
        {id here: id in the file} for the tasks that look renamed. They count as removed and added unless it is chosen.
    has_new_balance
        Whether the file has a balance that differs from Today's, beyond placing the new tasks.
    notes
        The warnings on the file and on the update.
    """

    added: tuple[str, ...]
    removed: tuple[str, ...]
    changed: tuple[str, ...]
    differences: tuple[Difference, ...] = field(repr=False)
    renames: dict[str, str]
    has_new_balance: bool
    notes: tuple[str, ...] = field(repr=False)
    file: NewFile = field(repr=False, compare=False)

    @property
    def conflicts(self) -> tuple[Difference, ...]:
        """The differences in values that were changed both in the file and in the project."""
        return tuple(difference for difference in self.differences if difference.is_conflict)


def read_again(state: State, path: PathLike, given: Mapping[str, Any], arcs: Any) -> NewFile:
    """Read a file with the options of the last one, and the `given` ones in their place."""
    options = last_options(state)
    if any(given.get(name) is not None for name in ("cycle_time", *TAKT)):  # either takes the place of the other
        replaced = TAKT if given.get("cycle_time") is not None else ("cycle_time",)
        options = {name: value for name, value in options.items() if name not in replaced}
    options = {name: value for name, value in (options | dict(given)).items() if value is not None}
    if (
        options.get("arcs") is True
        and arcs is not None
        and (not isinstance(arcs, str | os.PathLike) or os.path.exists(arcs))
    ):
        options["arcs"] = arcs
    lacks_arcs, remembered = options.get("arcs") is True, options.keys() - given.keys()
    read = partial(importing.read_file, path)
    try:
        loaded, source = read_like_last(state, read, options | WITHOUT_ARCS if lacks_arcs else options, remembered)
    except InputError as error:
        raise with_origin_of_options(error, remembered) from None
    return without_second_file(loaded, source, options) if lacks_arcs else NewFile(loaded, source, options.get("arcs"))


def last_options(state: State) -> dict[str, Any]:
    """Return the options that the last file was read with, or the likely ones if a project has not kept them."""
    return dict(_likely_options(state.source.line) if state.source.options is None else state.source.options)


def without_second_file(loaded: Loaded, source: Source, options: Mapping[str, Any]) -> NewFile:
    """Describe a file that was read with `options` and `WITHOUT_ARCS`, since the second file is not at hand."""
    note = Message(
        "The precedences came from a second file, so they stay as they are. Give that file as ",
        Option("arcs"),
        " to update them.",
    )
    as_read = {name: value for name, value in (source.options or {}).items() if name not in WITHOUT_ARCS}
    source = replace(source, options={**options, **as_read, "arcs": True}, notes=(*source.notes, note))
    return NewFile(loaded, source, lacks_arcs=True)


def _likely_options(line: EditableLine) -> dict[str, Any]:
    """Find the options without which a table would not give a line's models and attributes."""
    options: dict[str, Any] = {}
    if line.models:
        options["mix"] = dict(zip(line.models, line.conditions.mix, strict=True))
    settings = dict(line.conditions.settings)
    for path in line.attributes:
        switch = ATTRIBUTES[path[0]].switch
        if isinstance(settings.get(switch), str | int | float):
            options[switch] = settings[switch]
        elif path[0] == "resources":
            options.setdefault(switch, {})[path[1]] = settings.get("capacities", {}).get(path[1])
        elif ATTRIBUTES[path[0]].is_output_data:
            options[switch] = True
    if "safety_factor" in settings:
        options["safety_factor"] = settings["safety_factor"]
    return options


class Update:
    """An update that has been worked out for one state of a project. `changes` lists it, and `apply` takes it."""

    def __init__(self, state: State, file: NewFile, renames: Mapping[str, str], keep: Iterable[Any]) -> None:
        source, self._file_plan = importing.imported(file.loaded, file.source)
        self._state = state = alignment.in_unit(state, source.line.time_unit)
        self._notes = list(source.notes)
        base, own = state.source.line, state.line
        keys = alignment.match_tasks(base, own, source.line, renames)
        tied_to = {keys[task]: names for task, names in source.tied_to.items()}
        new = self._with_station_ids(alignment.with_keys(source.line, keys, own.last_key), tied_to)
        new = self._with_what_is_unsaid(new, file)
        self._notes += alignment.renumbering_notes(base, new)
        self._source = replace(source, line=new, tied_to=tied_to)

        kept = {_as_choice(choice) for choice in keep}
        named_base, named_new = (alignment.with_own_names(line, base, own) for line in (base, new))
        self._merge = merge = Merge(named_base, own, named_new, state.scenarios[0].plan, kept)
        for task, column in kept - {difference[:2] for difference in merge.differences}:
            raise InputError(f"the file changes nothing in {shown(column)}" + (f" of task {task}" if task else ""))
        self._carried = state.with_line(merge.line)
        self._offered = self._file_plan.renumbered([self._numbers(key) for key in keys])
        self._today = self._today_with_new_tasks()

        added, removed = merge.line.ids_of(merge.added), own.ids_of(merge.removed)
        taken = (each for each in merge.differences if each[:2] not in kept and each.column != WHOLE_TASK.key)
        changed = {each.task for each in taken}.union(renames.values()).difference(added)
        self.changes = Changes(
            added=added,
            removed=removed,
            changed=tuple(name for name in merge.line.task_names if name in changed),
            differences=tuple(merge.differences),
            renames=_likely_renames(own, merge.removed, new, merge.added),
            has_new_balance=self._has_new_balance(),
            notes=(*self._notes, *merge.notes, *self._overridden_times(), *self._overridden_settings()),
            file=file,
        )

    def apply(self, history: History, new_scenario: str | None) -> None:
        """Take the update, within a step."""
        state = self._carried if self._today is None else self._carried.with_scenario(self._today)
        line = replace(state.line, last_key=self._merge.line.last_key)
        history.commit(replace(state, line=line, source=self._source, current=self._state.current))
        take_conditions(history, self._merge.conditions)
        if new_scenario is not None:
            if not self._offered.stations:
                raise InputError("the file has no balance from which to make a scenario")
            line = history.state.line
            plan = replace(self._offered, ids=self._ids_of_offered())
            plan = replace(plan, conditions=line.conditions.with_settings({"layout": plan.conditions.layout}))
            add_scenario(history, new_scenario, plan_under(history, line, plan, line.conditions))

    def _numbers(self, key: int) -> tuple[int, ...]:
        """The numbers that one of the file's tasks has in the merged line: none, its own, or those of its parts."""
        numbers = self._merge.line.number_of_key
        keys = [part.key for part in self._merge.parts[key]] if key in self._merge.parts else [key]
        return tuple(numbers[each] for each in keys if each in numbers)

    # Making the file's line comparable

    def _with_station_ids(self, new: EditableLine, tied_to: Mapping[int, tuple[str, ...]]) -> EditableLine:
        """Turn the stations that the file names into lasting ids. A restriction worded as before stays as it is."""
        source, plan = self._state.source, self._state.scenarios[0].plan
        rows = []
        for key, names in tied_to.items():
            task = new.by_key(key)
            if source.tied_to.get(key) == names and key in source.line.number_of_key:
                allowed, barred = source.line.by_key(key).allowed, source.line.by_key(key).barred
            else:
                places = [self._place(plan, name, int(place)) for name, place in zip(names, task.allowed, strict=True)]
                allowed, barred = stations.tie_to(plan.ids, places)
            rows.append(task._replace(allowed=allowed, barred=barred))
        return new.with_rows(rows)

    def _place(self, plan: Plan, name: str, place_in_file: int) -> int:
        """Find a station by its name, or else by the place that it had before any was inserted."""
        try:
            return station_place(plan, name)
        except InputError:
            place, _ = stations.place_of(plan.ids, place_in_file)
        note = f"The file names a station {name}, which the first scenario lacks. Number {place + 1} stands in."
        if note not in self._notes:
            self._notes.append(note)
        return place

    def _with_what_is_unsaid(self, new: EditableLine, file: NewFile) -> EditableLine:
        """Take from the last file what this one cannot say: arcs from a second file, and what unknown options gave."""
        base = self._state.source.line
        if file.lacks_arcs:
            known = [base.by_key(key) for key in new.keys if key in base.number_of_key]
            arcs = {task.key: tuple(key for key in task.predecessors if key in new.number_of_key) for task in known}
            new = new.with_rows(new.by_key(key)._replace(predecessors=own) for key, own in arcs.items())
        was_guessed = self._state.source.options is None
        if was_guessed:
            settings = dict(base.conditions.settings) | dict(new.conditions.settings)
            new = replace(new, conditions=new.conditions.with_settings(settings))
        if base.matrices is not None and new.matrices is None and new.recipe == SetupRecipe():
            self._notes.append("The file gives no setups, so the line keeps its setup matrices. A new task has none.")
            known = [base.by_key(key) for key in new.keys if key in base.number_of_key]
            new = new.with_rows(new.by_key(task.key)._replace(setup_row=task.setup_row) for task in known)
            new = replace(new, matrices=base.matrices)
        return new

    # The file's own balance

    def _today_with_new_tasks(self) -> ScenarioState | None:
        """Put each new task in the station of Today that has the name of its station in the file, if there is one."""
        today = next((each for each in self._carried.scenarios if each.name == importing.TODAY), None)
        if today is None:
            return None
        line, plan, offered = self._merge.line, today.plan, self._offered
        new_tasks = {line.number_of_key[key] for key in self._merge.added}
        places = {name: place for place, name in enumerate(plan.station_names())}
        lists, second_lane = [list(tasks) for tasks in plan.stations], set(plan.second_lane)
        for name, in_file in zip(offered.station_names(), offered.stations, strict=True):
            for order, task in enumerate(in_file):
                if task in new_tasks and name in places:
                    tasks = lists[places[name]]
                    tasks.insert(_position(line, tasks, task, in_file[:order]), task)
                    if task in offered.second_lane and offered.conditions.layout == plan.conditions.layout:
                        second_lane.add(task)
        if plan.conditions.layout == "u":
            lists = [sorted(tasks, key=second_lane.__contains__) for tasks in lists]
        return replace(today, plan=plan.changed(stations=tuple(map(tuple, lists)), second_lane=frozenset(second_lane)))

    def _has_new_balance(self) -> bool:
        in_file = self._offered.placed()

        def balance(plan: Plan) -> Any:
            lists = ([task for task in tasks if task in in_file] for tasks in plan.stations)
            by_name = {name: tasks for name, tasks in zip(plan.station_names(), lists, strict=True) if tasks}
            return by_name, plan.second_lane & in_file

        return bool(in_file) and (self._today is None or balance(self._today.plan) != balance(self._offered))

    def _ids_of_offered(self) -> tuple[stations.StationId, ...]:
        """Give the file's stations the ids of the first scenario's that have their names, and the others new ones."""
        first = self._state.scenarios[0].plan
        known = {name: first.station_id(place) for place, name in enumerate(first.all_names() or first.station_names())}
        names = self._offered.all_names() or self._offered.station_names()
        if not any(name in known for name in names):
            return ()
        if not all(low < high for low, high in pairwise(known[name] for name in names if name in known)):
            return ()
        last = max(place for place, name in enumerate(names) if name in known)
        ids = tuple(known[name] for name in names if name in known)
        for place, name in enumerate(names[:last]):
            if name not in known:
                ids = stations.with_inserted(ids, place)
        return ids

    def _overridden_times(self) -> list[str]:
        notes = []
        changed = {each.task for each in self._merge.differences if each.column.partition(":")[0] == "time"}
        for scenario in self._carried.scenarios:
            for task, _ in scenario.plan.conditions.times:
                name = self._merge.line.task_names[task]
                if name in changed:
                    notes.append(f"Scenario {shown(scenario.name)} keeps its own time for task {name}.")
        return notes

    def _overridden_settings(self) -> list[str]:
        notes = []
        shared = self._state.line.conditions.parts()
        changed = {each.column: each.label for each in self._merge.differences if each.task is None}
        if any(column.startswith("mix:") for column in changed):
            changed["mix"] = "mix"
        for scenario in self._state.scenarios:
            for name, own in scenario.plan.conditions.parts().items():
                if name in changed and own != shared[name]:
                    notes.append(f"Scenario {shown(scenario.name)} keeps its own {changed[name].lower()}.")
        return notes


def _as_choice(choice: Any) -> tuple[str | None, str]:
    if not isinstance(choice, tuple | list) or len(choice) < 2 or not isinstance(choice[0], str | None):
        raise InputError(f"keep takes differences, or pairs of a task's id and a column, not {shown(choice)}")
    return choice[0], str(choice[1])


def _position(line: EditableLine, tasks: list[int], task: int, earlier: Iterable[int]) -> int:
    """Place a task after the one that the file has before it, as far as the arcs within the station allow."""
    position = next((tasks.index(other) + 1 for other in reversed(list(earlier)) if other in tasks), 0)
    row = line.tasks[task]
    for place, other in reversed(list(enumerate(tasks))):
        if row.key in line.tasks[other].predecessors:
            position = min(position, place)
    for place, other in enumerate(tasks):
        if line.keys[other] in row.predecessors:
            position = max(position, place + 1)
    return position


def _likely_renames(own: EditableLine, removed: list[int], new: EditableLine, added: list[int]) -> dict[str, str]:
    """Pair a task that goes with one that comes, if only they share a description, or their times and predecessors."""
    descriptions = [heading for heading in own.headings if role_of(heading) == "description"]

    def description(task: Task) -> Any:
        return tuple(task.cells[heading].casefold() for heading in descriptions if heading in task.cells)

    gone = [own.by_key(key) for key in removed if own.by_key(key).part_of is None]
    come = [new.by_key(key) for key in added]
    changing = {*removed, *added}

    def work(task: Task) -> Any:
        return task.times, tuple(key for key in task.predecessors if key not in changing)

    renames: dict[str, str] = {}
    marks: tuple[Callable[[Task], Any], ...] = (lambda task: (description(task), work(task)), description, work)
    for mark in marks:
        counts = Counter(map(mark, [*gone, *come]))
        by_mark = {mark(task): task for task in come}
        for task in gone:
            if mark(task) and counts[mark(task)] == 2 and mark(task) in by_mark:
                renames[task.id] = by_mark[mark(task)].id
        taken = set(renames.values())
        gone, come = [task for task in gone if task.id not in renames], [task for task in come if task.id not in taken]
    return renames

"""One scenario of a project: a balance of its line, with pins, and with times and settings of its own."""

import secrets
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from time import perf_counter
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from salbsd.io.files import PathLike, as_path
from salbsd.io.tables.vocabulary.features import feature_of
from salbsd.model import InputError, Instance, Result, Solution
from salbsd.model.errors import shown
from salbsd.model.times import Time
from salbsd.project import stations
from salbsd.project.building import Built
from salbsd.project.columns import StationRef, allowed_names, station_place
from salbsd.project.conditions import Conditions, read_time
from salbsd.project.history import History
from salbsd.project.line import EditableLine, TaskRef
from salbsd.project.plan import Plan
from salbsd.project.proofs import quoted_result
from salbsd.project.state import Carrier, Missing, Proposal, ScenarioState, checked_name

if TYPE_CHECKING:
    from salbsd.report.balance import BalanceReport
    from salbsd.report.sheets.options import SheetOptions


class Scenario:
    """A named balance of a project's line. It is a live view: it shows each later edit, and each undo.

    A task is given by its id, such as "A7", or by its number from 0. A station is given by its name as a text, such as
    "20", or by its place from 0. Each change is one step of the project's undo. It may break a rule of the line, which
    `solution.violations` then shows.

    Attributes
    ----------
    id : int
        A number that it keeps for life.
    """

    def __init__(self, history: History, scenario_id: int) -> None:
        self._history = history
        self.id = scenario_id

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self._history is other._history and self.id == other.id

    def __hash__(self) -> int:
        return hash(self.id)

    def __repr__(self) -> str:
        state = self._history.state.find(self.id)
        return (
            "Scenario(deleted)" if state is None else f"Scenario({state.name!r}, {len(state.plan.stations)} stations)"
        )

    # What it holds

    @property
    def _state(self) -> ScenarioState:
        state = self._history.state.find(self.id)
        if state is None:
            raise InputError("This scenario has been deleted.")
        return state

    @property
    def _rows(self) -> EditableLine:
        return self._history.state.line

    def _built(self, plan: Plan | None = None) -> Built:
        with self._history.lock:
            line, plan = self._rows, plan or self.plan
        return self._history.builder.build(line, plan)

    @property
    def name(self) -> str:
        """Its name, which no other scenario of the project has."""
        return self._state.name

    @property
    def revision(self) -> int:
        """A number that rises with each change to it or to the line."""
        return self._state.revision

    @property
    def plan(self) -> Plan:
        """Its balance, pins and conditions as plain data. It is there even while the line is unfinished."""
        return self._state.plan

    @property
    def line(self) -> Instance | None:
        """The line with this scenario's overrides, or None while it is unfinished."""
        draft, missing = self._built()
        return None if missing else draft

    @property
    def missing(self) -> tuple[Missing, ...]:
        """What the line lacks to be finished."""
        return self._built().missing

    @property
    def solution(self) -> Solution | None:
        """Its balance of `line`, valid or not. It is None without stations, and while the line is unfinished."""
        with self._history.lock:
            line, plan = self.line, self.plan
        return None if line is None or not plan.stations else plan.solution(line)

    @property
    def draft(self) -> Instance | None:
        """The line as far as it is known, to judge and show a balance. It is None if there are no tasks.

        A missing time counts as 0, and a task that is longer than the takt overloads its station.
        """
        return self._built().draft

    def draft_for(self, plan: Plan) -> Instance | None:
        """Return what `draft` would be with another plan, such as a proposal's."""
        return self._built(plan).draft

    @property
    def pinned(self) -> frozenset[int]:
        """The numbers of the tasks that no search moves to another station."""
        return self.plan.pinned

    @property
    def stations(self) -> dict[str, tuple[str, ...]]:
        """The ids of each station's tasks, by the station's name."""
        plan, names = self.plan, self._rows.task_names
        ids = (tuple(names[task] for task in tasks) for tasks in plan.stations)
        return dict(zip(plan.station_names(), ids, strict=True))

    @property
    def waiting(self) -> tuple[str, ...]:
        """The ids of the tasks without a station."""
        placed = self.plan.placed()
        return tuple(name for task, name in enumerate(self._rows.task_names) if task not in placed)

    @property
    def allowed_stations(self) -> dict[str, tuple[str, ...]]:
        """The stations that tasks are tied to, as this scenario calls them."""
        plan = self.plan
        return {task.id: allowed_names(plan, task) for task in self._rows.tasks if task.allowed}

    @property
    def overrides(self) -> dict[str, Any]:
        """The settings in which it differs from the line, and under "times" the times that it overrides, by task."""
        line, conditions = self._rows, self.plan.conditions
        shared = line.conditions.parts()
        found = {name: getattr(conditions, name) for name, part in conditions.parts().items() if part != shared[name]}
        if conditions.times:
            found["times"] = {line.task_names[task]: times for task, times in conditions.times}
        return found

    # The scenario as a whole

    def rename(self, name: str) -> None:
        """Give it a name that no other scenario has."""
        with self._history.step("Rename scenario"):
            if checked_name(name) != self.name:
                self._put(name=unused_name(self._history, name))

    def copy(self, name: str, proposal: bool = False) -> "Scenario":
        """Add a scenario with this one's plan, or with that of its `proposal`, and return it."""
        with self._history.step("Copy scenario"):
            return add_scenario(self._history, name, self._proposed().plan if proposal else self.plan)

    def delete(self) -> None:
        """Delete it, unless it is the project's only one."""
        with self._history.step("Delete scenario"):
            state, own = self._history.state, self._state
            others = tuple(each for each in state.scenarios if each is not own)
            if not others:
                raise InputError("A line keeps at least one scenario.")
            self._history.commit(replace(state, scenarios=others, current=others[-1].id))

    def _put(self, **changes: Any) -> None:
        self._history.commit(self._history.state.with_scenario(replace(self._state, **changes)))

    def _draft(self, plan: Plan | None = None) -> Instance:
        draft, missing = self._built(plan)
        if draft is None:
            raise InputError(missing[-1].text if missing[-1].kind == "line" else missing[0].text)
        return draft

    # Its balance

    def move(self, task: TaskRef, station: StationRef, position: int | None = None, lane: int = 0) -> None:
        """Put a task in a station. The place after the last is a new station, and a pin goes with its task.

        Parameters
        ----------
        task, station
            The task, and where it goes.
        position
            Its place among the others there, from 0. By default it comes last.
        lane
            1 for the exit leg of a U-line, or the right side of a two-sided one.
        """
        with self._history.step("Move task"):
            plan, number = self.plan, self._rows.number(task)
            place = station_place(plan, station)
            if position is None:
                lanes = plan.lanes(place, without=number) if place < len(plan.stations) else []
                position = len(lanes[lane]) if lane in range(len(lanes)) else 0
            self._put(plan=plan.move(self._draft(), number, place, lane, position))

    def take_out(self, task: TaskRef) -> None:
        """Leave a task without a station."""
        with self._history.step("Take task out"):
            self._put(plan=self.plan.take_out(self._rows.number(task)))

    def pin(self, tasks: TaskRef | Iterable[TaskRef], pinned: bool = True) -> None:
        """Pin tasks to the stations that they are in, or unpin them."""
        with self._history.step("Pin" if pinned else "Unpin"):
            numbers = self._rows.numbers(tasks)
            self._put(plan=self.plan.pin(numbers, bool(pinned)))
            loose = [self._rows.task_names[task] for task in numbers if pinned and task not in self.pinned]
            self._warn(f"Task {name} has no station, so it cannot be pinned." for name in loose[:1])

    def _warn(self, notes: Iterable[str]) -> None:
        self._history.commit(self._history.state, notes)

    def set_balance(self, balance: Solution | Result | Sequence[Iterable[TaskRef]]) -> None:
        """Take a `Solution`, the balance of a `Result`, or a list of each station's tasks. Pins and names stay.

        Tasks are matched by their ids. Where a result has inserted stations, the restrictions follow theirs.
        """
        with self._history.step("Take balance"):
            places = getattr(balance, "places", None)
            if isinstance(balance, Result):
                if balance.solution is None:
                    raise InputError(f"the result has no balance: it is {balance.status}")
                balance = balance.solution
            if not isinstance(balance, Solution):
                balance = Solution(self._draft(), [self._rows.numbers(tasks) for tasks in balance])
            if len(balance.station_of) < len(balance.sequence):
                raise InputError("the balance has a task in two places")
            if balance.instance.layout != self.plan.conditions.layout:
                raise InputError(f"the balance is for the layout {shown(balance.instance.layout)}")
            heirs = [(self._rows.number(name),) for name in balance.instance.task_names]
            own = self.plan
            bare = replace(own, conditions=replace(own.conditions, times=()), pinned=frozenset())
            plan = bare.with_balance(balance, places=places).renumbered(heirs)
            self._put(plan=replace(plan, conditions=own.conditions, pinned=own.pinned & plan.placed()))

    def set_plan(self, plan: Plan, label: str = "Take balance") -> None:
        """Take a plan that was made from this scenario's by the methods of `Plan`."""
        with self._history.step(label):
            plan.solution(self._draft(plan))  # so that none is kept that would not open
            self._put(plan=plan)

    # Its stations

    def insert_station(self, before: StationRef | None = None, name: str | None = None) -> int:
        """Add an empty station before another, or at the end, and return its place."""
        with self._history.step("Insert station"):
            plan = self.plan
            place = len(plan.stations) if before is None else station_place(plan, before)
            changed = plan.add_station(place)
            if name is not None:
                names = list(plan.all_names() or plan.station_names())
                names.insert(place, checked_name(name))
                changed = replace(changed, names=tuple(names)).rename_station(place, names[place])
            self._put(plan=changed)
            return place

    def rename_station(self, station: StationRef, name: str) -> None:
        """Give a station another name. The restrictions that name it follow."""
        with self._history.step("Rename station"):
            self._put(plan=self.plan.rename_station(station_place(self.plan, station), checked_name(name)))

    def close_station(self, station: StationRef) -> None:
        """Take a station's workers away, and leave its tasks without one. It keeps its place and its name."""
        with self._history.step("Close station"):
            self._put(plan=self.plan.close_station(station_place(self.plan, station)))

    def remove_station(self, station: StationRef) -> None:
        """Remove a station, whose tasks are left without one. That is refused if a task is allowed nowhere else."""
        with self._history.step("Remove station"):
            old = self.plan
            plan = old.remove_station(station_place(old, station))
            for number, task in enumerate(self._rows.tasks):
                if stations.allowed_places(old.ids, task.allowed) and not stations.allowed_places(
                    plan.ids, task.allowed
                ):
                    cause = (
                        f"Task {task.id} is tied to this station. Close the station, or change the restriction first."
                    )
                    raise InputError(cause, [number])
            self._put(plan=plan)

    def set_workers(self, station: StationRef, workers: int) -> None:
        """Set a station's parallel workers, which also opens a closed one."""
        with self._history.step("Set workers"):
            self._put(plan=self.plan.staff(station_place(self.plan, station), workers))

    # What it overrides

    def set_settings(self, **settings: Any) -> None:
        """Override settings of the line in this scenario alone. They are those of `Project.set_settings`."""
        with self._history.step("Change settings"):
            self._under(self.plan.conditions.changed(self._rows, settings))

    def reset_settings(self, *names: str) -> None:
        """Go back to the line's value of these settings, or of all."""
        with self._history.step("Reset settings"):
            shared = self._rows.conditions.parts()
            for name in set(names) - shared.keys():
                raise InputError(f"there is no setting {shown(name)}")
            self._under(self.plan.conditions.with_parts({name: shared[name] for name in names or shared}))

    def set_time(self, task: TaskRef, time: Any) -> None:
        """Override a task's time in this scenario alone. With models, give a list or a dict; a blank there is 0."""
        with self._history.step("Override time"):
            line, number = self._rows, self._rows.number(task)
            times = read_times(line, time, line.task_names[number])
            if None in times:
                raise InputError(f"The time of task {line.task_names[number]} is missing.", [number])
            own = None if times == line.tasks[number].times else tuple(time or 0 for time in times)
            self._under(self.plan.conditions.with_times(number, own))

    def reset_time(self, task: TaskRef) -> None:
        """Go back to the line's time for a task."""
        with self._history.step("Reset time"):
            self._under(self.plan.conditions.with_times(self._rows.number(task), None))

    def _under(self, conditions: Conditions) -> None:
        self._put(plan=plan_under(self._history, self._rows, self.plan, conditions))

    # The solver

    def solve(self, time_limit: float | None = 10, **options: Any) -> Result:
        """Balance the line anew, with the pinned tasks in their stations, and take the balance if one is found.

        The `options` are those of `salbsd.solve`, such as `n_jobs` and `random_state`.
        """
        return self._search("solve", time_limit, options)

    def improve(self, time_limit: float | None = 10, **options: Any) -> Result:
        """Call `salbsd.improve` with the balance, the pins and the move costs, and take the balance that it finds."""
        return self._search("improve", time_limit, options)

    def mend(self, time_limit: float | None = 10, **options: Any) -> Result:
        """Call `salbsd.mend` with the balance, the pins and the move costs, and take the balance that it finds."""
        return self._search("mend", time_limit, options)

    def _search(self, action: str, time_limit: float | None, options: dict[str, Any]) -> Result:
        from salbsd import solver
        from salbsd.solver.requests import Request
        from salbsd.solver.settings import Settings

        with self._history.step(action.capitalize()):
            line, plan, costs = self.finished_line(), self.plan, move_costs(self._rows)
            today = plan.solution(line)
            if action == "solve" and not plan.pinned:
                result = solver.solve(line, time_limit=time_limit, **options)
            elif action == "solve":
                defaults = {
                    "n_jobs": None,
                    "random_state": None,
                    "smooth": True,
                    "memory_limit": 1024,
                    "verbose": False,
                }
                for name in options.keys() - defaults.keys():
                    raise InputError(f"a scenario with pins is solved without {name}")
                settings = Settings.check(time_limit, **defaults | options)
                result = Request.check(action, line, today, plan.pinned, costs).answer(settings, perf_counter())
            else:
                search = solver.improve if action == "improve" else solver.mend
                result = search(line, today, time_limit, pinned=plan.pinned, move_costs=costs, **options)
            if result.solution is not None:
                self.set_balance(result)
            return result

    def finished_line(self) -> Instance:
        """Return `line`, or raise an `InputError` that says what it lacks."""
        draft, missing = self._built()
        if missing or draft is None:
            more = f" (and {len(missing) - 1:,} more)" if len(missing) > 1 else ""
            raise InputError("the line is unfinished. " + missing[0].text + more, missing[0].tasks)
        return draft

    def timed_line(self) -> Instance:
        """Return `draft` if all its times and setups are known, or raise an `InputError` that says which is not."""
        for lack in self.missing:
            if lack.leaves_loads_unknown:
                raise InputError("the line is unfinished. " + lack.text, lack.tasks)
        return self._draft()

    # A search's answer, kept until the planner has decided

    @property
    def proposal(self) -> Proposal | None:
        """What a search has found, if it has been neither accepted nor dismissed."""
        return self._state.proposal

    @property
    def is_proposal_outdated(self) -> bool:
        """Whether the line or the settings have changed since, or a task is pinned that the proposal has elsewhere."""
        proposal, plan = self._proposed(), self.plan
        if proposal.line_changed or plan.conditions != proposal.plan.conditions:
            return True
        return any(task in plan.pinned for task, _, _ in moves_between(plan, proposal.plan))

    def propose(
        self,
        plan: Plan,
        verdict: Mapping[str, str],
        revision: int | None = None,
        found_for: EditableLine | None = None,
        proposal_id: str | None = None,
    ) -> None:
        """Keep a search's answer beside the balance. This is no step of undo.

        Parameters
        ----------
        plan, verdict
            The answer, and its "tone", "label", "headline" and "explanation".
        revision, found_for
            This scenario's `revision` and the project's `state.line` when the search began, if that was earlier.
        proposal_id
            By default a random one.
        """
        with self._history.step(None):
            began = self.revision if revision is None else revision
            proposal = Proposal(proposal_id or secrets.token_hex(8), began, plan, dict(verdict))
            if found_for is not None and found_for is not self._rows:
                proposal = Carrier(found_for, self._rows).proposal(proposal)
            self._put(proposal=proposal)

    def offer(
        self, plan: Plan, verdict: Mapping[str, str], revision: int, found_for: EditableLine, proposal_id: str
    ) -> bool:
        """Take a search's answer at once if nothing is lost by that, or else `propose` it. Return whether it was taken.

        Nothing is lost if no task has a station, and the scenario is as it was when the search began.
        """
        with self._history.lock:
            if self.revision == revision and not any(self.plan.stations):
                self.set_plan(plan, "Solve")
                return True
            self.propose(plan, verdict, revision, found_for, proposal_id)
            return False

    def accept_proposal(self) -> None:
        """Take the proposal, with the pins as they are now. Its proof is dropped if it rests on a pin that is gone."""
        with self._history.step("Accept proposal"):
            if self.is_proposal_outdated:
                changed = "The line has" if self._proposed().line_changed else "The settings or the pins have"
                raise InputError(f"{changed} changed since. Keep the proposal as a new scenario.")
            pinned, proposed = self.pinned, self._proposed().plan
            proof = proposed.proof
            if proof is not None and not pinned.issuperset(proof["pinned"]):
                proof = None
            self._put(plan=replace(proposed, pinned=pinned, proof=proof), proposal=None)

    def dismiss_proposal(self) -> None:
        """Discard the proposal, if there is one. This is no step of undo."""
        with self._history.step(None):
            self._put(proposal=None)

    def _proposed(self) -> Proposal:
        if self.proposal is None:
            raise InputError("There is no proposal any more.")
        return self.proposal

    # Comparing and exporting

    def moves_to(self, other: "Scenario") -> list[tuple[str, str | None, str | None]]:
        """List (task's id, from, to) for each task that another scenario has elsewhere. None is no station."""
        names = self._rows.task_names
        return [(names[task], was, now) for task, was, now in moves_between(self.plan, other.plan)]

    def marked_draft(self) -> Instance:
        """Return `draft` with the columns Pinned and Move cost, as far as they are needed for a file to read back."""
        draft, costs, pinned = self._draft(), move_costs(self._rows), self.pinned
        columns = {heading: cells for heading, cells in draft.task_data.items() if feature_of(heading) != "pinned"}
        if pinned:
            columns["Pinned"] = tuple("x" if task in pinned else "" for task in range(draft.n_tasks))
        if costs is not None and "move_cost" not in map(feature_of, columns):
            columns["Move cost"] = tuple(map(str, costs))
        return draft._sharing(task_data=MappingProxyType(columns))

    def export(
        self,
        path: PathLike,
        before: "Scenario | None" = None,
        *,
        colour_by: str | None = None,
        model: str | None = None,
    ) -> list[str]:
        """Write the balance as `salbsd.report.save` does, and return what the format could not hold.

        Parameters
        ----------
        path
            The file, whose suffix chooses a report, a workbook, a table, JSON or a chart.
        before
            Another scenario, which a report and a workbook show beside this one.
        colour_by, model
            What the Yamazumi chart shows, as for `salbsd.plot_yamazumi`.
        """
        from salbsd.report.outputs import check_chart_choices, has_sheets, write_report
        from salbsd.report.sheets.content import SheetSet

        target, state = as_path(path), self._history.state
        title = f"{state.name} – {self.name}" if len(state.scenarios) > 1 else state.name
        report = self._report(title, before, reads_back=target.suffix.lower() in (".xlsx", ".csv", ".json"))
        check_chart_choices(target, colour_by, model)
        report = replace(report, colour_by=colour_by, model=model)
        sheets = SheetSet(report, self.sheet_options) if has_sheets(target) else None
        return list(write_report(report, target, sheets))

    @property
    def sheet_options(self) -> "SheetOptions":
        """The project's sheet settings, logo and pictures, as `salbsd.report.SheetOptions`."""
        from salbsd.project.sheets import sheet_options

        return sheet_options(self._history.state, self._draft())

    def save_instructions(
        self, path: PathLike, before: "Scenario | None" = None, *, changed_only: bool = False
    ) -> list[str]:
        """Write the work instructions alone, with `sheet_options`, and return any warnings.

        Parameters
        ----------
        path
            The file, whose name ends in .html.
        before
            An earlier scenario, against which the changes are marked.
        changed_only
            Leave out the sheets that are the same in that scenario.
        """
        from salbsd.report.outputs import write_instructions
        from salbsd.report.sheets.content import SheetSet

        if before is not None and not before.plan.placed():
            raise InputError(f"The scenario {shown(before.name)} has no balance to compare with.")
        report = self._report(self._history.state.name, before)
        sheets = SheetSet(report, replace(self.sheet_options, changed_only=changed_only))
        return write_instructions(sheets, as_path(path))

    def _report(self, title: str, before: "Scenario | None", reads_back: bool = False) -> "BalanceReport":
        """Make the report of its balance. One that `reads_back` has the pins and the move costs as columns."""
        from salbsd.report.balance import BalanceReport

        line = self.timed_line()  # a report shows an overload, and needs no takt
        solution = self.plan.solution(self.marked_draft() if reads_back else line)
        if not solution.sequence:
            raise InputError("There is no balance to export yet. Solve the line, or place some tasks.")
        earlier, ids = None, None
        if before is not None and before.plan.placed():
            earlier = before.plan.solution(before.timed_line())
            ids = _station_ids(before.plan), _station_ids(self.plan)
        result = quoted_result(self.plan, solution)
        return BalanceReport(solution, result, earlier, title, stations_by_name=True, station_ids=ids)


def _station_ids(plan: Plan) -> list[stations.StationId]:
    return stations.listed(plan.ids, len(plan.stations))


def unused_name(history: History, text: object) -> str:
    """Check a name for a scenario."""
    name = checked_name(text)
    if any(scenario.name == name for scenario in history.state.scenarios):
        raise InputError(f"There is already a scenario {shown(name)}.")
    return name


def add_scenario(history: History, name: str, plan: Plan) -> Scenario:
    """Add a scenario under an id that none has had, within a step."""
    scenario = ScenarioState(history.state.last_id + 1, unused_name(history, name), plan)
    history.commit(history.state.with_scenario(scenario))
    return Scenario(history, scenario.id)


def plan_under(history: History, line: EditableLine, plan: Plan, conditions: Conditions) -> Plan:
    """Put a plan under other conditions, and refuse those that the line cannot have."""
    if conditions == plan.conditions:
        return plan
    draft, missing = history.builder.build(line, replace(plan, conditions=conditions))
    if draft is None and line.tasks and history.builder.build(line, plan).draft is not None:
        raise InputError(missing[-1].text, missing[-1].tasks)
    return plan.under(conditions, draft)


def take_conditions(history: History, conditions: Conditions) -> None:
    """Change the line's conditions within a step, and those of each scenario as far as it does not override them."""
    state = history.state
    old = state.line.conditions
    if conditions == old:
        return
    line = replace(state.line, conditions=conditions)
    scenarios = []
    for scenario in state.scenarios:
        followed = scenario.plan.conditions.following(old, conditions, line.time_unit)
        try:
            scenarios.append(replace(scenario, plan=plan_under(history, line, scenario.plan, followed)))
        except InputError as error:
            if len(state.scenarios) == 1:
                raise
            raise InputError(f"in scenario {shown(scenario.name)}, " + error.message, error.tasks) from None
    notes = []
    is_overridden = any(scenario.plan.conditions.parts() != conditions.parts() for scenario in scenarios)
    if is_overridden and tuple(scenarios) == state.scenarios:
        notes.append("No scenario changes, since each has a value of its own.")
    history.commit(replace(state, line=line, scenarios=tuple(scenarios)), notes)


def read_times(line: EditableLine, given: Any, task_id: str) -> tuple[Time | None, ...]:
    """Read a task's time, or a list or dict of its times by model. One time serves for all models."""
    if isinstance(given, Mapping):
        for model in given.keys() - set(line.models):
            raise InputError(f"there is no model {shown(model)}")
        given = [given.get(model) for model in line.models]
    if not isinstance(given, list | tuple):
        given = [given] * line.n_times
    if len(given) != line.n_times:
        raise InputError(f"task {task_id} needs one time for each model")
    times = tuple(read_time(time, line.time_unit, f"The time of task {task_id}") for time in given)
    return times if set(times) == {None} else tuple(time or 0 for time in times)


def move_costs(line: EditableLine) -> tuple[Time, ...] | None:
    """Return each task's move cost, or None if all are 1."""
    costs = tuple(task.move_cost for task in line.tasks)
    return None if set(costs) <= {1} else costs


def moves_between(before: Plan, after: Plan) -> list[tuple[int, str | None, str | None]]:
    """List (task, from, to) for each task that is in another station. None is no station.

    Stations are the same if they have the same lasting id, whatever their places and names.
    """

    def by_task(plan: Plan, labels: Sequence[Any]) -> dict[int, Any]:
        return {task: label for label, tasks in zip(labels, plan.stations, strict=False) for task in tasks}

    was, now = (by_task(plan, plan.station_names()) for plan in (before, after))
    old, new = (by_task(plan, stations.listed(plan.ids, len(plan.stations))) for plan in (before, after))
    return [(task, was.get(task), now.get(task)) for task in old | new if old.get(task) != new.get(task)]

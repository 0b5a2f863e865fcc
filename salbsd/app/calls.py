"""What the page can ask for. Each public method of `Calls` is one address, and takes the keys of a JSON object."""

from salbsd.app import editing, exports, views
from salbsd.app.chart_calls import ChartCalls
from salbsd.app.drops import Drops
from salbsd.app.edits import EDITS
from salbsd.app.line_calls import EXAMPLES, LineCalls
from salbsd.app.output_calls import OutputCalls
from salbsd.app.runs import NO_CHOICE, Run, proposal_view
from salbsd.app.searches import ACTIONS, GOALS, Search
from salbsd.app.sheet_calls import SheetCalls
from salbsd.app.stored import StoredProject
from salbsd.app.views import View
from salbsd.app.wording import reworded, saved_note
from salbsd.app.workspace import Workspace
from salbsd.model import InputError, Instance
from salbsd.model.errors import shown
from salbsd.model.parameters import check_integer, check_time_limit
from salbsd.model.tasks import check_task
from salbsd.project import Project, Scenario
from salbsd.project.plan import Plan
from salbsd.project.state import State
from salbsd.project.takt import mix_note
from salbsd.report.text import printable

__all__ = ["EXAMPLES", "Calls", "Workspace"]


class Calls(LineCalls, SheetCalls, OutputCalls, ChartCalls):
    """The server's answers to the page.

    In every call, `line` is a project's id and `scenario` is a scenario's. `known` is the key of the `line_view` that
    the page already has, which is then not sent again. A call refuses what a planner entered by raising `InputError`.
    """

    def ping(self) -> View:
        """Show that the server is still there."""
        return {}

    # One scenario

    def state(self, line: str, scenario: int | None = None, known: str | None = None) -> View:
        """Give a scenario as the page draws it. Without one, or if it is gone, give the one that was changed last."""
        stored = self._store.project(line)
        with stored.reading() as project:
            return _state_view(stored, project, _find(project, scenario) or project.scenario(), known)

    def edit(
        self, line: str, scenario: int, revision: int, change: str, values: View, known: str | None = None
    ) -> View:
        """Make one of `EDITS`, and give the new state with the "warnings" on the change.

        A change that was meant for an older revision is not made, and the answer then says "stale". If undo or redo
        changes only another scenario, the answer shows that one.
        """
        if change not in EDITS:
            raise InputError(f"there is no change {shown(change)}")
        stored = self._store.project(line)
        with stored.changing() as project:
            current = project.scenario(scenario)
            if current.revision != revision:
                return _state_view(stored, project, current, known) | {"stale": True}
            before = project.state
            EDITS[change](project, current, **values)
            warnings = [printable(reworded(warning)) for warning in project.warnings]
            after = project.state.find(current.id)
            if after is None or (change in ("undo", "redo") and _only_others_changed(project, before, current)):
                current = project.scenario()
            return _state_view(stored, project, current, known) | {"stale": False, "warnings": warnings}

    def editor(self, line: str, scenario: int, view: str, values: View | None = None) -> object:
        """Give what one of the line's editors shows: one of `editing.VIEWS`, with `values` as its arguments."""
        with self._store.project(line).reading() as project:
            if view != "layout":
                return editing.VIEWS[view](project, project.scenario(scenario), **(values or {}))
            snapshot = project.copy()  # so that laying out a long line holds up no edit
        return editing.VIEWS[view](snapshot, snapshot.scenario(scenario))

    def drops(self, line: str, scenario: int, task: int, stations: list[int]) -> View:
        """Say what would come of putting a task in each place of these stations. The one after the last is new."""
        plan, instance = self._plan_and_line(line, scenario)
        task = check_task(task, instance.n_tasks, "the task")
        existing = [station for station in range(len(plan.stations) + 1) if station in stations]
        return Drops(plan, instance, task).view(existing)

    def station(self, line: str, scenario: int, station: int) -> View:
        """Give the parts of a station's load."""
        with self._store.project(line).reading() as project:
            current = project.scenario(scenario)
            plan, instance = current.plan, current.draft
        return {"workers": []} if instance is None else views.station_view(plan, instance, station)

    def _plan_and_line(self, line: str, scenario: int) -> tuple[Plan, Instance]:
        with self._store.project(line).reading() as project:
            current = project.scenario(scenario)
            return current.plan, current.draft or current.finished_line()

    # Several scenarios

    def copy_scenario(self, line: str, scenario: int, name: str, proposal: bool = False) -> View:
        """Make a new scenario from one's plan, or from its `proposal`."""
        with self._store.project(line).changing() as project:
            return {"scenario": project.scenario(scenario).copy(name, proposal).id}

    def rename_scenario(self, line: str, scenario: int, name: str) -> View:
        """Give a scenario a name that no other has."""
        with self._store.project(line).changing() as project:
            project.scenario(scenario).rename(name)
        return {}

    def delete_scenario(self, line: str, scenario: int) -> View:
        """Delete a scenario, and stop its search."""
        with self._store.project(line).changing() as project:
            project.scenario(scenario).delete()
            self._space.forget_run(line, scenario)
        return {}

    def compare(self, line: str, first: int, second: int) -> View:
        """Give two scenarios, each under its own conditions, and the moves from the first to the second."""
        stored = self._store.project(line)
        with stored.reading() as project:
            before, after = project.scenario(first), project.scenario(second)
            sides = [_state_view(stored, project, each, None) for each in (before, after)]
            return {"sides": sides, "moves": views.moves_view(before.plan, after.plan)}

    def export(self, line: str, scenario: int, kind: str, before: int | None = None) -> exports.Export:
        """Write a scenario as a file. `before` is another scenario, which is then shown beside it as in `compare`."""
        with self._store.project(line).reading() as project:
            snapshot = project.copy()  # so that a long export holds up no edit
        earlier = None if before is None else snapshot.scenario(before)
        return exports.export(kind, snapshot, snapshot.scenario(scenario), earlier)

    # The solver

    def run(
        self, line: str, scenario: int, action: str, goal: str, seconds: float | None, max_moves: int | None = None
    ) -> View:
        """Start a search in the background, in place of the scenario's proposal. A line has one search at a time."""
        if action not in ACTIONS or goal not in GOALS:
            raise InputError(f"there is no search {shown(action)} for {shown(goal)}")
        check_time_limit(seconds)
        if max_moves is not None:
            max_moves = check_integer("The moves", max_moves, 0)
        stored = self._store.project(line)
        with stored.changing() as project:
            last_run = self._space.runs.get(line)
            if last_run is not None and not last_run.done:
                raise InputError("The solver is already at work on this line. Stop it first.")
            current = project.scenario(scenario)
            search = Search(current.plan, current.timed_line(), action, goal, seconds, max_moves, project.move_costs)
            current.dismiss_proposal()
            self._space.begin(Run(search, stored, project.state, current.id))
        return self.pulse(line, scenario)

    def pulse(self, line: str, scenario: int, seen: str | None = None) -> View:
        """Give what may change without the page's doing: the line's revision, and its search or what came of it.

        `seen` is the "mark" of the search's board that the page already has.
        """
        stored = self._store.project(line)
        run = self._space.runs.get(line)
        view = None if run is None else run.view(seen)
        with stored.reading() as project:  # after the view, since a search saves before it is done
            if view is None or (view["state"] == "done" and "unsaved" not in view):
                current = _find(project, scenario)
                if current is not None and current.proposal is not None:
                    view = proposal_view(current, current.proposal, seen)
                    view["choices"] = [] if run is None else run.offers_beside(current.proposal)
                elif run is not None and run.proposed and _is_answered(_find(project, run.scenario.id)):
                    view = None
            return {"run": view, "revision": project.state.revision}

    def choose(self, line: str, offer: str) -> View:
        """Propose another of the crews that Mend has offered."""
        with self._store.project(line).changing() as project:
            run = self._space.runs.get(line)
            if run is None:
                raise InputError(NO_CHOICE)
            run.choose(project, offer)
        return {}

    def stop(self, line: str) -> View:
        """End a line's search early, with the best balance that it has."""
        run = self._space.runs.get(line)
        if run is not None:
            run.search.stopped = True
        return {}

    def dismiss(self, line: str, scenario: int) -> View:
        """Discard the scenario's proposal, or the news of its finished search."""
        with self._store.project(line).changing() as project:
            project.scenario(scenario).dismiss_proposal()
            run = self._space.runs.get(line)
            if run is not None and run.done:
                self._space.forget_run(line, scenario)
        return {}


def _find(project: Project, scenario_id: int | None) -> Scenario | None:
    return None if project.state.find(scenario_id) is None else project.scenario(scenario_id)


def _only_others_changed(project: Project, before: State, current: Scenario) -> bool:
    """Whether the scenarios differ from `before`, while the line and the `current` one are as they were."""
    now = project.state
    is_same_here = now.line_revision == before.line_revision and now.find(current.id) == before.find(current.id)
    return is_same_here and now.scenarios != before.scenarios


def _is_answered(scenario: Scenario | None) -> bool:
    """Whether a scenario that was given a proposal no longer has it."""
    return scenario is None or scenario.proposal is None


def _state_view(stored: StoredProject, project: Project, scenario: Scenario, known: str | None) -> View:
    """All that the editor draws. Its "key" changes with all that `line_view` depends on."""
    plan, conditions = scenario.plan, scenario.plan.conditions
    of_scenario = hash((conditions.without_goal, plan.names, plan.ids))
    state = {
        "id": stored.id,
        "name": printable(project.name),
        "revision": project.state.revision,
        "summary": printable(project.source.summary),
        "notes": [printable(saved_note(note)) for note in project.source.notes],
        "scenarios": [{"id": each.id, "name": each.name} for each in project.scenarios],
        "scenario": {
            "id": scenario.id,
            "name": scenario.name,
            "revision": scenario.revision,
            "can_undo": project.undo_label is not None,
            "can_redo": project.redo_label is not None,
        },
        "undo_label": project.undo_label,
        "redo_label": project.redo_label,
        **views.missing_view(scenario),
        "uses": editing.tabs_in_use(project, scenario),
        "form": views.form_of(conditions, scenario.draft),
        "mix_note": mix_note(conditions.cycle_time, conditions.takt, conditions.mix),
        "key": f"{stored.id} {stored.readings} {project.state.line_revision} {of_scenario}",
        "board": views.scenario_board_view(project, scenario),
    }
    if state["key"] != known:
        state["line"] = views.line_view(project, scenario)
    return state

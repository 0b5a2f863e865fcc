"""What the page can ask for. Each public method of `Calls` is one address, and takes the keys of a JSON object."""

import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

from salbsd.app import exports, views
from salbsd.app.contents import Scenario
from salbsd.app.drops import Drops
from salbsd.app.plan import EDITS, Plan
from salbsd.app.project import Project
from salbsd.app.runs import Run, is_outdated, proposal_view
from salbsd.app.searches import ACTIONS, GOALS, Search
from salbsd.app.takt import mix_note
from salbsd.app.uploads import Reading
from salbsd.app.views import View
from salbsd.app.wording import saved_note
from salbsd.app.workspace import Workspace
from salbsd.io.files import MAX_TEXT_BYTES, MIB
from salbsd.model import InputError, Instance
from salbsd.model.errors import shown
from salbsd.model.messages import Message
from salbsd.model.parameters import check_integer, check_time_limit
from salbsd.model.tasks import check_task
from salbsd.report.text import printable

EXAMPLES = Path(__file__).with_name("examples")
MOST_NAME = 80  # characters
MOST_SCENARIOS = 100


class Calls:
    """The server's answers to the page.

    In every call, `line` is a project's id and `scenario` is a scenario's. `known` is the key of the `line_view` that
    the page already has, which is then not sent again. A call refuses what a planner entered by raising `InputError`.
    """

    def __init__(self, workspace: Workspace) -> None:
        self._space = workspace
        self._store = workspace.store

    def start(self) -> View:
        """Say what the page opens with: the command's file, or else the line that was changed last.

        If that line does not open, the answer is empty, and the page shows the list of lines.
        """
        ids = [entry["id"] for entry in self._store.listing() if "fault" not in entry]
        first = self._space.first or {}
        if first.get("line") in ids or first.get("upload") in self._space.uploads:
            return first
        if ids and self._space.opens(ids[0]):
            return {"line": ids[0]}
        return {}

    def ping(self) -> View:
        """Show that the server is still there."""
        return {}

    def home(self) -> View:
        """List the lines, and say where they are kept."""
        return {"lines": self._store.listing(), "folder": str(self._store.folder)}

    # Files, and the lines that they become

    def admit(self, name: str, size: int) -> View:
        """Refuse a file that is too large before it is sent, since a browser hides the answer to a cut-off upload."""
        if size > MAX_TEXT_BYTES:
            raise InputError(f"{shown(name)} is too large: the limit is {MAX_TEXT_BYTES // MIB:,} MiB.")
        return {}

    def example(self, name: str, title: str) -> View:
        """Make a new line from one of the examples."""
        examples = {path.stem: path for path in EXAMPLES.glob("*.csv")}
        if name not in examples:
            raise InputError(f"there is no example {shown(name)}")
        key, upload = self._space.receive(examples[name].name)
        shutil.copyfile(examples[name], upload.path)
        opened = self.accept_file(key, {})
        self.rename_line(opened["line"], title)
        return opened

    def preview(self, upload: str, options: dict[str, Any], arcs: str | None = None) -> View:
        """Show how an upload is understood with these options. `arcs` is a second upload, with the precedences."""
        return self._read(upload, options, arcs).preview()

    def accept_file(self, upload: str, options: dict[str, Any], arcs: str | None = None) -> View:
        """Make a new line from an upload, read as in `preview`."""
        reading = self._read(upload, options, arcs)
        if reading.loaded is None:
            raise InputError(Message.of(reading.error))
        project = self._store.create(reading.loaded, self._space.upload(upload).digest)
        self._space.uploads.pop(upload).path.unlink()
        return {"line": project.id}

    def _read(self, upload: str, options: dict[str, Any], arcs: str | None) -> Reading:
        second_file = self._space.upload(arcs) if arcs else None
        return Reading(self._space.upload(upload), options, second_file)

    def rename_line(self, line: str, name: str) -> View:
        """Give a line another name."""
        project = self._store.project(line)
        with project.lock:
            project.save(replace(project.contents, name=_checked_name(name)))
        return {}

    def delete_line(self, line: str) -> View:
        """Delete a line with all its scenarios."""
        self._space.forget_run(line)
        self._store.delete(self._store.project(line))
        return {}

    # One scenario

    def state(self, line: str, scenario: int | None = None, known: str | None = None) -> View:
        """Give a scenario as the page draws it. Without one, or if it is gone, give the one that was changed last."""
        project = self._store.project(line)
        with project.lock.among_threads:
            contents = project.contents
            current = contents.find(scenario) or project.scenario(contents.current)
            history = project.history(current)
            steps = {"can_undo": bool(history.undo), "can_redo": bool(history.redo)}
        plan, conditions = current.plan, current.plan.conditions
        instance = project.line(conditions)
        state = {
            "id": project.id,
            "name": printable(contents.name),
            "revision": contents.revision,
            "summary": printable(contents.summary),
            "notes": [printable(saved_note(note)) for note in contents.notes],
            "scenarios": [{"id": each.id, "name": each.name} for each in contents.scenarios],
            "scenario": {"id": current.id, "name": current.name, "revision": current.revision, **steps},
            "form": views.form_of(conditions, instance),
            "mix_note": mix_note(conditions.cycle_time, conditions.takt, conditions.mix),
            # It changes with all that `line_view` depends on.
            "key": f"{project.id} {hash((contents.source, conditions.without_goal, plan.names))}",
            "board": views.board_view(plan, instance),
        }
        if state["key"] != known:
            state["line"] = views.line_view(project.base, instance, plan)
        return state

    def edit(
        self, line: str, scenario: int, revision: int, change: str, values: View, known: str | None = None
    ) -> View:
        """Make one change to a scenario, and give its new state.

        A change that was meant for an older revision is not made, and the answer then says "stale".
        """
        project = self._store.project(line)
        with project.lock:
            current = project.scenario(scenario)
            is_stale = current.revision != revision
            if not is_stale:
                _make_change(project, current, change, values)
        return self.state(line, scenario, known) | {"stale": is_stale}

    def drops(self, line: str, scenario: int, task: int, stations: list[int]) -> View:
        """Say what would come of putting a task in each place of these stations. The one after the last is new."""
        plan, instance = self._plan_and_line(line, scenario)
        task = check_task(task, instance.n_tasks, "the task")
        existing = [station for station in range(len(plan.stations) + 1) if station in stations]
        return Drops(plan, instance, task).view(existing)

    def station(self, line: str, scenario: int, station: int) -> View:
        """Give the parts of a station's load."""
        plan, instance = self._plan_and_line(line, scenario)
        return views.station_view(plan, instance, station)

    def _plan_and_line(self, line: str, scenario: int) -> tuple[Plan, Instance]:
        project = self._store.project(line)
        plan = project.scenario(scenario).plan
        return plan, project.line(plan.conditions)

    # Several scenarios

    def copy_scenario(self, line: str, scenario: int, name: str, proposal: bool = False) -> View:
        """Make a new scenario from one's plan, or from its `proposal`."""
        project = self._store.project(line)
        with project.lock:
            if len(project.contents.scenarios) >= MOST_SCENARIOS:
                raise InputError(f"A line has at most {MOST_SCENARIOS} scenarios. Delete one first.")
            original = project.scenario(scenario)
            plan = _proposed_plan(original) if proposal else original.plan
            return {"scenario": project.add(_unused_name(project, name), plan).id}

    def rename_scenario(self, line: str, scenario: int, name: str) -> View:
        """Give a scenario a name that no other has."""
        project = self._store.project(line)
        with project.lock:
            current = project.scenario(scenario)
            if current.name != _checked_name(name):
                project.put(replace(current, name=_unused_name(project, name)))
        return {}

    def delete_scenario(self, line: str, scenario: int) -> View:
        """Delete a scenario, and stop its search."""
        project = self._store.project(line)
        with project.lock:
            project.remove(project.scenario(scenario))
            self._space.forget_run(line, scenario)
        return {}

    def compare(self, line: str, first: int, second: int) -> View:
        """Give two scenarios, each under its own conditions, and the moves from the first to the second."""
        project = self._store.project(line)
        moves = views.moves_view(project.scenario(first).plan, project.scenario(second).plan)
        return {"sides": [self.state(line, first), self.state(line, second)], "moves": moves}

    def export(self, line: str, scenario: int, kind: str, before: int | None = None) -> exports.Export:
        """Write a scenario as a file. `before` is another scenario, which is then shown beside it as in `compare`."""
        project = self._store.project(line)
        title = project.contents.name
        if len(project.contents.scenarios) > 1:
            title += f" – {project.scenario(scenario).name}"
        earlier = None
        if before is not None:
            earlier_plan, earlier_line = self._plan_and_line(line, before)
            earlier = earlier_plan.solution(earlier_line)
        plan, instance = self._plan_and_line(line, scenario)
        return exports.export(kind, title, plan, instance, earlier)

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
        project = self._store.project(line)
        with project.lock:
            last_run = self._space.runs.get(line)
            if last_run is not None and not last_run.done:
                raise InputError("The solver is already at work on this line. Stop it first.")
            current = project.scenario(scenario)
            plan, instance = self._plan_and_line(line, scenario)
            search = Search(plan, instance, action, goal, seconds, max_moves, project.contents.move_costs)
            _discard_proposal(project, current)
            self._space.begin(Run(search, project, current))
        return self.pulse(line, scenario)

    def pulse(self, line: str, scenario: int, seen: str | None = None) -> View:
        """Give what may change without the page's doing: the line's revision, and its search or what came of it.

        `seen` is the "mark" of the search's board that the page already has.
        """
        project = self._store.project(line)
        run = self._space.runs.get(line)
        view = None if run is None else run.view(seen)
        contents = project.contents  # after the view, since a search saves before it is done
        if view is None or (view["state"] == "done" and "unsaved" not in view):
            current = contents.find(scenario)
            if current is not None and current.proposal is not None:
                proposed_line = project.line(current.proposal.plan.conditions)
                view = proposal_view(current, current.proposal, proposed_line, seen)
            elif run is not None and run.proposed and _is_answered(contents.find(run.scenario.id)):
                view = None
        return {"run": view, "revision": contents.revision}

    def stop(self, line: str) -> View:
        """End a line's search early, with the best balance that it has."""
        run = self._space.runs.get(line)
        if run is not None:
            run.search.stopped = True
        return {}

    def dismiss(self, line: str, scenario: int) -> View:
        """Discard the scenario's proposal, or the news of its finished search."""
        project = self._store.project(line)
        with project.lock:
            _discard_proposal(project, project.scenario(scenario))
            run = self._space.runs.get(line)
            if run is not None and run.done:
                self._space.forget_run(line, scenario)
        return {}


def _make_change(project: Project, scenario: Scenario, change: str, values: View) -> None:
    if change in ("undo", "redo"):
        project.step(scenario, back=change == "undo")
    elif change == "accept":
        project.change(replace(scenario, proposal=None), _accepted_plan(scenario))
    else:
        project.change(scenario, _edited_plan(project, scenario.plan, change, values))


def _edited_plan(project: Project, plan: Plan, change: str, values: View) -> Plan:
    """Apply a change to the balance, or to the conditions."""
    if change in EDITS:
        return EDITS[change](plan, project.line(plan.conditions), **values)
    if change == "times":
        task = check_task(values["task"], project.base.n_tasks, "the task")
        conditions = plan.conditions.with_times(project.base, task, values["times"])
    elif change == "reset_times":
        others = tuple((task, times) for task, times in plan.conditions.times if task != values["task"])
        conditions = replace(plan.conditions, times=others)
    elif change == "conditions":
        conditions = plan.conditions.changed(project.base, values)
    else:
        raise InputError(f"there is no change {shown(change)}")
    return plan.under(conditions, project.line(conditions))


def _proposed_plan(scenario: Scenario) -> Plan:
    if scenario.proposal is None:
        raise InputError("There is no proposal any more.")
    return scenario.proposal.plan


def _accepted_plan(scenario: Scenario) -> Plan:
    """The proposal, with the pins as they are now. Its proof is dropped if it rests on a pin that is gone."""
    plan, proposed = scenario.plan, _proposed_plan(scenario)
    if is_outdated(proposed, plan):
        raise InputError("The settings or the pins have changed since. Keep the proposal as a new scenario.")
    proof = proposed.proof
    if proof is not None and not plan.pinned.issuperset(proof["pinned"]):
        proof = None
    return replace(proposed, pinned=plan.pinned, proof=proof)


def _discard_proposal(project: Project, scenario: Scenario) -> None:
    if scenario.proposal is not None:
        project.put(replace(scenario, proposal=None))


def _is_answered(scenario: Scenario | None) -> bool:
    """Whether a scenario that was given a proposal no longer has it."""
    return scenario is None or scenario.proposal is None


def _checked_name(text: object) -> str:
    name = " ".join(printable(str(text)).split())
    if not name or len(name) > MOST_NAME:
        raise InputError(f"A name has from 1 to {MOST_NAME} characters.")
    return name


def _unused_name(project: Project, text: object) -> str:
    name = _checked_name(text)
    if any(scenario.name == name for scenario in project.contents.scenarios):
        raise InputError(f"There is already a scenario {shown(name)}.")
    return name

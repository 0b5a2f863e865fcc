"""What the page can ask for. Each public method of `Calls` is one address, and takes the keys of a JSON object."""

import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

from salbsd.app import exports, views
from salbsd.app.drops import Drops
from salbsd.app.plan import EDITS, Plan
from salbsd.app.project import Project, Scenario
from salbsd.app.runs import Run, is_outdated, proposal_view
from salbsd.app.searches import ACTIONS, GOALS, Search
from salbsd.app.store import Store, new_id
from salbsd.app.takt import mix_note
from salbsd.app.uploads import Reading, Upload
from salbsd.app.views import View
from salbsd.app.wording import reworded
from salbsd.io.files import MAX_TEXT_BYTES, MIB, InputFile
from salbsd.model import InputError, Instance
from salbsd.model.errors import shown
from salbsd.model.parameters import check_integer, check_time_limit
from salbsd.model.tasks import check_task
from salbsd.report.text import printable

EXAMPLES = Path(__file__).with_name("examples")
MOST_NAME, MOST_SCENARIOS = 80, 100
CLOSING_SECONDS = 10


class Workspace:
    """The store, with what lasts only as long as the server: the uploads, and each line's last run."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.uploads: dict[str, Upload] = {}
        self.runs: dict[str, Run] = {}
        self.first: View | None = None  # what the page opens with, if the command named a file

    def receive(self, name: str) -> tuple[str, Upload]:
        """An upload whose file is yet to be written."""
        key = new_id()
        return key, self.uploads.setdefault(key, Upload(self.store.uploads / key, name))

    def upload(self, key: object) -> Upload:
        if not isinstance(key, str) or key not in self.uploads:
            raise InputError("This file is no longer waiting. Open it again.")
        return self.uploads[key]

    def start_with(self, path: Path) -> None:
        """A file that was opened before goes on where it was left, and one with faults goes to its preview."""
        with InputFile(path) as file:
            content = file.read(MAX_TEXT_BYTES, "a file")
        key, upload = self.receive(path.name)
        upload.path.write_bytes(content)
        known = next((each["id"] for each in self.store.listing() if each.get("source") == upload.digest), None)
        if known is None and (loaded := Reading(upload, {}).loaded):
            known = self.store.create(loaded, upload.digest).id
        self.first = {"line": known} if known else {"upload": key}

    def close(self) -> None:
        """A search that is under way is stopped, and saves its best balance."""
        for run in self.runs.values():
            run.search.stopped = True
        for run in self.runs.values():
            run.thread.join(CLOSING_SECONDS)
        for upload in self.uploads.values():
            upload.path.unlink(missing_ok=True)


class Calls:
    """`line` is a project's id. `known` is the key of the `line_view` that the page has, so that it is sent once."""

    def __init__(self, workspace: Workspace) -> None:
        self._space, self._store = workspace, workspace.store

    def start(self) -> View:
        """The command's file, or else the line that was changed last."""
        ids = [each["id"] for each in self._store.listing() if "fault" not in each]
        first = self._space.first or {}
        if first.get("line") in ids or first.get("upload") in self._space.uploads:
            return first
        return {"line": ids[0]} if ids else {}

    def ping(self) -> View:
        return {}

    def home(self) -> View:
        return {"lines": self._store.listing(), "folder": str(self._store.folder)}

    def admit(self, name: str, size: int) -> View:
        """The page asks first, since a browser does not show the answer to an upload that is cut off."""
        if size > MAX_TEXT_BYTES:
            raise InputError(f"{shown(name)} is too large: the limit is {MAX_TEXT_BYTES // MIB:,} MiB.")
        return {}

    def example(self, name: str, title: str) -> View:
        if (path := next((each for each in EXAMPLES.glob("*.csv") if each.stem == name), None)) is None:
            raise InputError(f"there is no example {shown(name)}")
        key, upload = self._space.receive(path.name)
        shutil.copyfile(path, upload.path)
        opened = self.accept_file(key, {})
        return opened | self.rename_line(opened["line"], title)

    def _read(self, upload: str, options: dict[str, Any], arcs: str | None) -> Reading:
        return Reading(self._space.upload(upload), options, self._space.upload(arcs) if arcs else None)

    def preview(self, upload: str, options: dict[str, Any], arcs: str | None = None) -> View:
        return self._read(upload, options, arcs).preview()

    def accept_file(self, upload: str, options: dict[str, Any], arcs: str | None = None) -> View:
        if (reading := self._read(upload, options, arcs)).loaded is None:
            raise InputError(reading.error)
        project = self._store.create(reading.loaded, self._space.upload(upload).digest)
        self._space.uploads.pop(upload).path.unlink()
        return {"line": project.id}

    def rename_line(self, line: str, name: str) -> View:
        with (project := self._store.project(line)).lock:
            project.save(replace(project.contents, name=_name(name)))
        return {}

    def delete_line(self, line: str) -> View:
        self._forget_run(line)
        self._store.delete(self._store.project(line))
        return {}

    def state(self, line: str, scenario: int | None = None, known: str | None = None) -> View:
        """A scenario as the page draws it. Without one, or if it is gone, the one that was changed last."""
        with (project := self._store.project(line)).lock:
            contents = project.contents
            own = project.scenario(scenario if any(s.id == scenario for s in contents.scenarios) else contents.current)
            history = project.history(own)
            steps = {"can_undo": bool(history.undo), "can_redo": bool(history.redo)}
        conditions = own.plan.conditions
        instance, key = project.line(conditions), _key(project, own.plan)
        return {
            "id": project.id,
            "name": printable(contents.name),
            "revision": contents.revision,
            "summary": printable(contents.summary),
            "notes": [printable(reworded(note)) for note in contents.notes],
            "scenarios": [{"id": each.id, "name": each.name} for each in contents.scenarios],
            "scenario": {"id": own.id, "name": own.name, "revision": own.revision, **steps},
            "form": views.form_of(conditions, instance),
            "mix_note": mix_note(conditions.cycle_time, conditions.takt, conditions.mix),
            "key": key,
            **({} if key == known else {"line": views.line_view(project.base, instance, own.plan)}),
            "board": views.board_view(own.plan, instance),
        }

    def edit(
        self, line: str, scenario: int, revision: int, change: str, values: View, known: str | None = None
    ) -> View:
        """A change that was meant for an older revision is not made."""
        with (project := self._store.project(line)).lock:
            own = project.scenario(scenario)
            if not (stale := own.revision != revision):
                if change in ("undo", "redo"):
                    project.step(own, back=change == "undo")
                elif change == "accept":
                    project.change(replace(own, proposal=None), _accepted(own))
                else:
                    project.change(own, self._changed(project, own, change, values))
        return self.state(line, scenario, known) | {"stale": stale}

    def _changed(self, project: Project, scenario: Scenario, change: str, values: View) -> Plan:
        plan, base = scenario.plan, project.base
        if change in EDITS:
            return EDITS[change](plan, project.line(plan.conditions), **values)
        if change == "times":
            task = check_task(values["task"], base.n_tasks, "the task")
            conditions = plan.conditions.with_times(base, task, values["times"])
        elif change == "reset_times":
            conditions = replace(
                plan.conditions, times=tuple(t for t in plan.conditions.times if t[0] != values["task"])
            )
        elif change == "conditions":
            conditions = plan.conditions.changed(base, values)
        else:
            raise InputError(f"there is no change {shown(change)}")
        return plan.under(conditions, project.line(conditions))

    def _plan(self, line: str, scenario: int) -> tuple[Plan, Instance]:
        project = self._store.project(line)
        plan = project.scenario(scenario).plan
        return plan, project.line(plan.conditions)

    def drops(self, line: str, scenario: int, task: int, stations: list[int]) -> View:
        plan, instance = self._plan(line, scenario)
        asked = [k for k in range(len(plan.stations) + 1) if k in stations]
        return Drops(plan, instance, check_task(task, instance.n_tasks, "the task")).view(asked)

    def station(self, line: str, scenario: int, station: int) -> View:
        return views.station_view(*self._plan(line, scenario), station)

    def copy_scenario(self, line: str, scenario: int, name: str, proposal: bool = False) -> View:
        with (project := self._store.project(line)).lock:
            if len(project.contents.scenarios) >= MOST_SCENARIOS:
                raise InputError(f"A line has at most {MOST_SCENARIOS} scenarios. Delete one first.")
            own = project.scenario(scenario)
            plan = _proposed(own) if proposal else own.plan
            return {"scenario": project.add(_free_name(project, name), plan).id}

    def rename_scenario(self, line: str, scenario: int, name: str) -> View:
        with (project := self._store.project(line)).lock:
            if (own := project.scenario(scenario)).name != _name(name):
                project.put(replace(own, name=_free_name(project, name)))
        return {}

    def delete_scenario(self, line: str, scenario: int) -> View:
        with (project := self._store.project(line)).lock:
            project.remove(project.scenario(scenario))
            self._forget_run(line, scenario)
        return {}

    def compare(self, line: str, first: int, second: int) -> View:
        plans = [self._store.project(line).scenario(each).plan for each in (first, second)]
        return {"sides": [self.state(line, each) for each in (first, second)], "moves": views.moves_view(*plans)}

    def run(
        self, line: str, scenario: int, action: str, goal: str, seconds: float | None, max_moves: int | None = None
    ) -> View:
        if action not in ACTIONS or goal not in GOALS:
            raise InputError(f"there is no search {shown(action)} for {shown(goal)}")
        check_time_limit(seconds)
        max_moves = None if max_moves is None else check_integer("The moves", max_moves, 0)
        with (project := self._store.project(line)).lock:
            if line in self._space.runs and not self._space.runs[line].done:
                raise InputError("The solver is already at work on this line. Stop it first.")
            search = Search(*self._plan(line, scenario), action, goal, seconds, max_moves, project.contents.move_costs)
            if (own := project.scenario(scenario)).proposal is not None:
                project.put(replace(own, proposal=None))
            run = self._space.runs[line] = Run(search, project, own)
            run.thread.start()
        return self.pulse(line, scenario)

    def pulse(self, line: str, scenario: int, seen: str | None = None) -> View:
        """What may change without the page's doing: a search under way, or else what came of the last one."""
        project, run = self._store.project(line), self._space.runs.get(line)
        view = run.view(seen) if run else None
        scenarios = {each.id: each for each in project.contents.scenarios}
        if view is None or view["state"] == "done":
            if (own := scenarios.get(scenario)) and own.proposal:
                view = proposal_view(own, own.proposal, project.line(own.proposal.plan.conditions), seen)
            elif run and run.proposed and not getattr(scenarios.get(run.scenario.id), "proposal", None):
                view = None  # it has been answered
        return {"run": view, "revision": project.contents.revision}

    def stop(self, line: str) -> View:
        if run := self._space.runs.get(line):
            run.search.stopped = True
        return {}

    def dismiss(self, line: str, scenario: int) -> View:
        """Discard the scenario's proposal, or the news of its finished search."""
        with (project := self._store.project(line)).lock:
            if (own := project.scenario(scenario)).proposal is not None:
                project.put(replace(own, proposal=None))
            if (run := self._space.runs.get(line)) and run.done:
                self._forget_run(line, scenario)
        return {}

    def _forget_run(self, line: str, scenario: int | None = None) -> None:
        if (run := self._space.runs.get(line)) and scenario in (None, run.scenario.id):
            run.search.stopped = True
            self._space.runs.pop(line, None)

    def export(self, line: str, scenario: int, kind: str, before: int | None = None) -> exports.Export:
        project = self._store.project(line)
        contents, earlier = project.contents, None if before is None else project.scenario(before).plan
        title = contents.name + f" – {project.scenario(scenario).name}" * (len(contents.scenarios) > 1)
        return exports.export(kind, title, *self._plan(line, scenario), earlier)


def _proposed(scenario: Scenario) -> Plan:
    if scenario.proposal is None:
        raise InputError("There is no proposal any more.")
    return scenario.proposal.plan


def _accepted(scenario: Scenario) -> Plan:
    """The proposal, with the pins as they are now."""
    plan, proposed = scenario.plan, _proposed(scenario)
    if is_outdated(proposed, plan):
        raise InputError("The settings or the pins have changed since. Keep the proposal as a new scenario.")
    holds = proposed.proof is None or plan.pinned.issuperset(proposed.proof["pinned"])
    return replace(proposed, pinned=plan.pinned, proof=proposed.proof if holds else None)


def _key(project: Project, plan: Plan) -> str:
    """It changes with all that `line_view` depends on."""
    return f"{project.id} {hash((plan.conditions.without_goal, plan.names))}"


def _name(text: object) -> str:
    if not (name := " ".join(printable(str(text)).split())) or len(name) > MOST_NAME:
        raise InputError(f"A name has from 1 to {MOST_NAME} characters.")
    return name


def _free_name(project: Project, text: object) -> str:
    if (name := _name(text)) in (each.name for each in project.contents.scenarios):
        raise InputError(f"There is already a scenario {shown(name)}.")
    return name

"""A project where a line or a balance is read: one of its scenarios, as `salbsd.read` and the commands take it."""

from pathlib import Path

from salbsd.io.goal import Setting
from salbsd.io.loaded import Column, Draft, Today
from salbsd.model import InputError
from salbsd.model.errors import shown
from salbsd.model.messages import Message, Option
from salbsd.model.phrases import listing
from salbsd.project.project import Project
from salbsd.project.scenario import Scenario


def draft_of_project(path: Path, scenario_name: str | None) -> Draft:
    """Read a scenario's line and balance. It may lack a takt or have too long a task, which an option can mend."""
    project = Project.open(path)
    scenario = _chosen(project, scenario_name, path)
    lacking = [lack.text for lack in scenario.missing if lack.kind not in ("takt", "too long")]
    if lacking:
        shown_faults = Message("\n  ").join(lacking[:20])
        raise InputError(Message(f"{path}: the line is unfinished.\n  ", shown_faults), faults=lacking)
    line, plan = scenario.marked_draft(), scenario.plan
    draft = Draft(f"a project, scenario {shown(scenario.name)}", line.arguments() | {"name": project.name})
    draft.setup_recipe, draft.rounding = line.setup_recipe, line.rounding
    draft.today = Today(columns=_marks(project, scenario))
    if scenario_name is None and len(project.scenarios) > 1:
        others = listing([shown(other.name) for other in project.scenarios if other != scenario], "or")
        draft.notes.append(Message(f"The first scenario is read. Choose {others} with ", Option("scenario"), "."))
    if plan.placed():
        balance = plan.solution(line)
        draft.stations = [list(tasks) for tasks in balance.stations]
        draft.balance_arguments = balance.arguments() | {"station_names": balance.station_names}
        draft.today = Today(balance.station_names, dict(enumerate(balance.workers)), draft.today.columns)
    else:
        draft.balance_fault = f"{path}: the scenario {shown(scenario.name)} has no balance."
    return draft


def _chosen(project: Project, name: str | None, path: Path) -> Scenario:
    if name is None:
        return project.scenarios[0]
    names = [scenario.name for scenario in project.scenarios]
    alike = [own for own in names if own.casefold() == name.strip().casefold()]
    try:
        return project.scenario(alike[0] if len(alike) == 1 else name)
    except InputError as error:
        raise error.within(str(path)) from None


def _marks(project: Project, scenario: Scenario) -> tuple[Column, ...]:
    """Word the pins and the move costs as the columns of a table."""
    columns = []
    if scenario.pinned:
        columns.append(Column("pinned", "A task's pin", {task: Setting("x", "a pin") for task in scenario.pinned}))
    if project.move_costs is not None:
        costs = {task: Setting(cost, "a move cost") for task, cost in enumerate(project.move_costs)}
        columns.append(Column("move_cost", "A task's move cost", costs))
    return tuple(columns)

"""The editor of the restrictions: tasks that stay together, that stay apart, and that are tied to stations."""

from functools import partial

from salbsd.app.editing.lists import MOST_SUGGESTED, Changer, Entry, Heading, Listing, Request, as_views
from salbsd.app.views import View
from salbsd.model import InputError
from salbsd.model.layouts.rules import Violation
from salbsd.model.station_names import join_names, split_names
from salbsd.project import Project, Scenario
from salbsd.report.text import printable

_GROUPS = {
    "together": ("Together", "Tasks that must be in one station, such as those that share a fixture."),
    "apart": ("Apart", "Tasks of which no two may be in one station, such as a greasy job and a clean one."),
}


def listings(project: Project, scenario: Scenario) -> list[View]:
    """List the restrictions. One that the scenario's balance breaks says how."""
    line, draft = project.state.line, scenario.draft
    violations = [] if draft is None else scenario.plan.solution(draft).violations
    broken: dict[tuple[str, str], list[Violation]] = {}  # by the kind of rule and a task's id
    for violation in violations:
        for task in violation.tasks:
            broken.setdefault((violation.kind, line.task_names[task]), []).append(violation)

    def fault_of(kind: str, ids: tuple[str, ...]) -> str:
        for name in ids:
            for violation in broken.get((kind, name), ()):
                if all(line.task_names[task] in ids for task in violation.tasks):
                    return printable(violation)
        return ""

    found = []
    for kind, (title, explanation) in _GROUPS.items():
        groups = getattr(project, kind)
        entries = [Entry(str(k), [join_names(ids)], fault=fault_of(kind, ids)) for k, ids in enumerate(groups)]
        example = f"Ids, such as {join_names(line.task_names[:2])}" if line.n_tasks > 1 else "Ids"
        found.append(Listing(kind, title, explanation, [Heading("Tasks", example, "wide")], entries))

    tied = [
        Entry(name, [name, join_names(stations)], fault=fault_of("allowed_stations", (name,)))
        for name, stations in scenario.allowed_stations.items()
    ]
    names = scenario.plan.station_names(more=3)
    headings = [
        Heading("Task", "Id", suggestions=line.task_names[:MOST_SUGGESTED]),
        Heading("Stations", f"Such as {names[1]}, or {names[0]} to {names[2]}", "wide"),
    ]
    explanation = "The only stations that a task may be in. It follows them when stations are inserted or renamed."
    return as_views(*found, Listing("allowed stations", "Allowed stations", explanation, headings, tied))


def _ids_in(project: Project, text: str) -> list[str]:
    """Read tasks' ids that are parted by semicolons, commas or spaces."""
    known = project.state.line.number_of_id
    ids = []
    for item in split_names(text):
        ids += [item] if item in known else item.replace(",", " ").split()
    return ids


def _change_group(kind: str, project: Project, _scenario: Scenario, request: Request) -> None:
    if request.action != "add":
        project.remove_restriction(kind, getattr(project, kind)[int(request.key)])
    if request.action != "remove":
        project.add_restriction(kind, _ids_in(project, request.cells[0]))


def _change_allowed(project: Project, scenario: Scenario, request: Request) -> None:
    if request.action != "add":
        project.set_allowed_stations(request.key, None, scenario)
    if request.action == "remove":
        return
    task, stations = request.cells
    if not task or not stations:
        raise InputError("give a task and at least one station")
    if project.task(task).allowed:
        raise InputError(f"task {task} is in the list already. Change its stations there")
    project.set_allowed_stations(task, stations, scenario)


CHANGERS: dict[str, Changer] = {
    "together": partial(_change_group, "together"),
    "apart": partial(_change_group, "apart"),
    "allowed stations": _change_allowed,
}

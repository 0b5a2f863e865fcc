"""The precedence diagram: its tasks and arcs, their layout, and the changes to the arcs."""

from salbsd.app.editing.columns import description_heading
from salbsd.app.editing.refusals import PlacedError
from salbsd.app.views import View
from salbsd.model.errors import PrecedenceLoopError
from salbsd.model.graph import Graph
from salbsd.project import Project, Scenario
from salbsd.project.line import EditableLine
from salbsd.report.text import printable


def _arcs(line: EditableLine) -> list[tuple[int, int]]:
    numbers = line.number_of_key
    return [(numbers[key], after) for after, task in enumerate(line.tasks) for key in task.predecessors]


def network_view(project: Project, scenario: Scenario) -> View:
    """Give the arcs, and each task's id, description and station. The page has the times from the line's view."""
    line, plan = project.state.line, scenario.plan
    heading = description_heading(project) or ""
    station_of = {task: station for station, tasks in enumerate(plan.stations) for task in tasks}
    return {
        "tasks": [(row.id, row.cells.get(heading, ""), station_of.get(task)) for task, row in enumerate(line.tasks)],
        "keys": line.keys,
        "arcs": _arcs(line),
        "stations": [printable(name) for name in plan.station_names()],
    }


def layout_view(project: Project, _scenario: Scenario) -> View:
    """Give each task's layer and offset, and the offsets at which long arcs pass through layers, by the tasks' keys."""
    from salbsd.report.plots.layering import lay_out

    line = project.state.line
    if not line.tasks:
        return {"tasks": [], "bends": []}
    arcs, keys = _arcs(line), line.keys
    layering = lay_out(Graph(arcs, line.task_names), arcs)
    offsets = [round(offset, 2) for offset in layering.offset]
    bends = []
    for (before, after), route in layering.routes.items():
        if len(route) > 2:
            bends.append((keys[before], keys[after], [offsets[node] for node in route[1:-1]]))
    return {"tasks": list(zip(keys, layering.layer, offsets, strict=False)), "bends": bends}


def add_arc(project: Project, _scenario: Scenario, before: str, after: str) -> None:
    """Add an arc between two ids. The refusal of one that closes a loop has the tasks of that "loop"."""
    try:
        project.add_precedence(before, after)
    except PrecedenceLoopError as error:
        raise PlacedError(error, loop=error.tasks) from None


def remove_arc(project: Project, _scenario: Scenario, before: str, after: str) -> None:
    """Remove the arc between two ids."""
    project.remove_precedence(before, after)

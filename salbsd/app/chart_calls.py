"""The page's calls about how the chart looks: the tasks' colours, one model's bars, and the chart as a picture."""

from salbsd.app import exports, views
from salbsd.app.views import View
from salbsd.app.workspace import Workspace
from salbsd.model import InputError
from salbsd.model.parameters import check_integer
from salbsd.model.tasks import check_task
from salbsd.project.scenario import moves_between
from salbsd.report.colouring import MOVED, colour_choices, colouring_of
from salbsd.report.text import printable
from salbsd.report.value import value_split


class ChartCalls:
    """A part of `Calls`. In every call, `line` is a project's id, and `before` the scenario that moves count from."""

    def __init__(self, workspace: Workspace) -> None:
        self._space = workspace
        self._store = workspace.store

    def colouring(self, line: str, scenario: int, name: str, before: int | None = None) -> View:
        """Give the "choices" of columns, each [name, text], and the tasks' colours by `name` if the line has it."""
        moved = None
        with self._store.project(line).reading() as project:
            current = project.scenario(scenario)
            instance = current.draft
            if before is not None and project.state.find(before) is not None:
                moved = {task for task, _, _ in moves_between(project.scenario(before).plan, current.plan)}
        choices = [] if instance is None else colour_choices(instance)
        view: View = {"choices": [(choice, printable(choice)) for choice in choices], "colouring": None}
        if instance is not None and (name in choices or (name == MOVED and moved is not None)):
            colouring = colouring_of(instance, name, moved)
            view["colouring"] = {"swatches": [each._asdict() for each in colouring.swatches], "parts": colouring.parts}
        return view

    def model_columns(self, line: str, scenario: int, model: int, stations: list[View]) -> View:
        """Time stations for one model. Each is {"order", "lanes", "workers"}, as any board has them."""
        with self._store.project(line).reading() as project:
            instance = project.scenario(scenario).draft
        if instance is None or check_integer("The model", model, 0) >= len(instance.models):
            raise InputError("The line no longer has this model.")
        split = value_split(instance)
        columns = []
        for station in stations:
            tasks = tuple(check_task(task, instance.n_tasks, "the task") for task in station["order"])
            second_lane = frozenset(task for lane in station["lanes"][1:] for task in lane)
            columns.append(views.model_column_view(instance, tasks, station["workers"], second_lane, model, split))
        return {"columns": columns}

    def chart_picture(
        self, line: str, scenario: int, colour_by: str | None, model: str | None, before: int | None = None
    ) -> exports.Export:
        """Draw a scenario's whole chart as a PNG."""
        with self._store.project(line).reading() as project:
            snapshot = project.copy()
        earlier = None if before is None else snapshot.scenario(before)
        return exports.export("yamazumi-png", snapshot, snapshot.scenario(scenario), earlier, colour_by, model)

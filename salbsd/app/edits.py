"""The changes that the page can ask for by name. Each only passes its values on to the project, which judges them."""

from collections.abc import Callable
from typing import Any

from salbsd.app import editing
from salbsd.project import Project, Scenario

Edit = Callable[..., object]  # it takes the project, the open scenario, and the page's values as keywords


def _of_scenario(method: Callable[..., object]) -> Edit:
    """Make an edit of a method of `Scenario` whose parameters the page names."""

    def edit(_project: Project, scenario: Scenario, /, **values: Any) -> object:
        return method(scenario, **values)

    return edit


def _of_project(method: Callable[..., object]) -> Edit:
    """Make an edit of a method of `Project` whose parameters the page names."""

    def edit(project: Project, _scenario: Scenario, /, **values: Any) -> object:
        return method(project, **values)

    return edit


def _add_station(_project: Project, scenario: Scenario, station: int) -> None:
    scenario.insert_station(station)


def _override_times(project: Project, scenario: Scenario, task: int, times: list[str]) -> None:
    """A task's first time is the line's, since there is none to override."""
    if None in project.task(task).times:
        columns = [column.key for column in project.columns if column.kind == "time"]
        project.edit_task(task, dict(zip(columns, times, strict=True)))
    else:
        scenario.set_time(task, times)


EDITS: dict[str, Edit] = {
    "undo": _of_project(Project.undo),
    "redo": _of_project(Project.redo),
    "move": _of_scenario(Scenario.move),
    "take_out": _of_scenario(Scenario.take_out),
    "pin": _of_scenario(Scenario.pin),
    "add_station": _add_station,
    "remove_station": _of_scenario(Scenario.remove_station),
    "close_station": _of_scenario(Scenario.close_station),
    "staff": _of_scenario(Scenario.set_workers),
    "times": _override_times,
    "reset_times": _of_scenario(Scenario.reset_time),
    "conditions": _of_scenario(Scenario.set_settings),
    "accept": _of_scenario(Scenario.accept_proposal),
    **editing.EDITS,
}

"""The server's side of the editors of a line: what each shows, and the changes that each asks for.

`VIEWS` and `EDITS` have functions that take the project and the open scenario, and an edit also takes the page's values
as keywords. They only translate between the page and `salbsd.Project`, which judges every change. The page's side is in
`static/js/editing/`.
"""

from collections.abc import Callable
from typing import Any

from salbsd.app.editing import diagram, models, restrictions, setups, stations, table
from salbsd.app.editing.lists import Request
from salbsd.model.setup_recipe import SetupRecipe
from salbsd.project import Project, Scenario

_CHANGERS = restrictions.CHANGERS | models.CHANGERS | setups.CHANGERS | stations.CHANGERS


def change_entry(project: Project, scenario: Scenario, listing: str, action: str, key: str, cells: list[str]) -> None:
    """Do something to one entry of a listing, as one step of undo."""
    with project.step(f"Edit {listing}"):
        _CHANGERS[listing](project, scenario, Request(action, key, [cell.strip() for cell in cells]))


def tabs_in_use(project: Project, scenario: Scenario) -> list[str]:
    """Name the tabs under More that have something to show for this line."""
    line = project.state.line
    is_used = {
        "restrictions": line.together or line.apart or any(task.allowed for task in line.tasks),
        "models": line.models,
        "setups": line.matrices is not None or line.recipe != SetupRecipe(),
        "stations": scenario.plan.names,
    }
    return [tab for tab, used in is_used.items() if used]


VIEWS: dict[str, Callable[..., Any]] = {
    "tasks": table.table_view,
    "network": diagram.network_view,
    "layout": diagram.layout_view,
    "restrictions": restrictions.listings,
    "models": models.listings,
    "setups": setups.listings,
    "stations": stations.listings,
}
EDITS: dict[str, Callable[..., object]] = {
    "cells": table.set_cells,
    "add_task": table.add_task,
    "duplicate_tasks": table.duplicate_tasks,
    "split_task": table.split_task,
    "merge_tasks": table.merge_tasks,
    "delete_tasks": table.delete_tasks,
    "add_column": table.add_column,
    "rename_column": table.rename_column,
    "delete_column": table.delete_column,
    "add_arc": diagram.add_arc,
    "remove_arc": diagram.remove_arc,
    "entry": change_entry,
}

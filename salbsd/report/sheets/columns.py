"""Which of the line's own columns a sheet shows, and where."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from salbsd.io.tables.vocabulary.features import feature_of
from salbsd.model import Instance
from salbsd.model.errors import InputError, shown
from salbsd.model.times import Time
from salbsd.report.balance import rules_by_task
from salbsd.report.sheets.options import SheetOptions
from salbsd.report.text import description_column, printable

FOR_PLANNERS = ("pinned", "move_cost")  # the kinds of column that show only if they are asked for
RESTRICTIONS = "Restrictions"  # so does this one


class ColumnChoice(NamedTuple):
    """The headings of the sheet's columns, with the description's among them, and of the line under it."""

    columns: tuple[str, ...]
    details: tuple[str, ...]


def description_heading(instance: Instance) -> str:
    """Return the heading of the tasks' descriptions. It is empty if the line has none."""
    heading = description_column(instance)
    return printable(heading) if heading and any(instance.task_data[heading]) else ""


def available_columns(instance: Instance) -> dict[str, list[str]]:
    """Return each task's cell in each column that a sheet can show, by the headings."""
    columns = {printable(heading): list(map(printable, cells)) for heading, cells in instance.task_data.items()}
    if instance.tools:
        tools = [printable(tool or "") for tool in instance.tools]
        if tools not in columns.values():
            columns["Tool in use" if "Tool" in columns else "Tool"] = tools
    rules = rules_by_task(instance)
    if rules and RESTRICTIONS not in columns:
        columns[RESTRICTIONS] = ["; ".join(rules.get(task, ())) for task in range(instance.n_tasks)]
    return columns


def machines_of(instance: Instance, task: int) -> tuple[Time, int]:
    """Return how long a task's machine runs alone, which may be 0, and how many such machines it has."""
    time = instance.machine_times[task] if instance.machine_times else 0
    return time, instance.machines[task] if instance.machines else 1


def choose_columns(instance: Instance, available: Mapping[str, Sequence[str]], options: SheetOptions) -> ColumnChoice:
    """Decide where each column goes. Raise `InputError` for a heading that the line lacks, or that comes twice."""
    description = description_heading(instance)
    if options.columns is None and options.details is None:
        return _default_choice(instance, available, description)
    columns = [_heading_meant(name, available) for name in options.columns or ()]
    details = [_heading_meant(name, available) for name in options.details or ()]
    named = columns + details
    for heading in named:
        if named.count(heading) > 1:
            raise InputError(f"the column {shown(heading)} is named twice for the sheets")
    if description in details:
        raise InputError(f"{shown(description)} is the description, and cannot go in the line under itself")
    if description not in columns:
        columns.insert(0, description)
    return ColumnChoice(tuple(columns), tuple(details))


def choosable(instance: Instance, columns: Sequence[str], details: Sequence[str]) -> ColumnChoice:
    """Keep those headings of an earlier choice that `choose_columns` takes for the line as it is now."""
    available = available_columns(instance)
    kept_columns = [heading for heading in dict.fromkeys(columns) if heading in available]
    taken = {*kept_columns, description_heading(instance)}
    kept_details = [heading for heading in dict.fromkeys(details) if heading in available and heading not in taken]
    return ColumnChoice(tuple(kept_columns), tuple(kept_details))


def _default_choice(instance: Instance, available: Mapping[str, Sequence[str]], description: str) -> ColumnChoice:
    """Show all that the user's table has for a worker, in the line under the description."""
    others = [heading for heading, cells in available.items() if heading != description and any(cells)]
    others = [heading for heading in others if feature_of(heading) not in FOR_PLANNERS]
    if RESTRICTIONS in others and RESTRICTIONS not in instance.task_data:
        others.remove(RESTRICTIONS)
    return ColumnChoice((description,), tuple(others))


def _heading_meant(name: str, available: Mapping[str, Sequence[str]]) -> str:
    """Return the heading that the user means. Case does not matter, and a unit in brackets may be left out."""
    if name in available:
        return name
    wanted = name.strip().casefold()
    same = [heading for heading in available if heading.casefold() == wanted]
    same = same or [heading for heading in available if heading.partition("(")[0].strip().casefold() == wanted]
    if len(same) == 1:
        return same[0]
    offer = f"Choose from {', '.join(map(shown, available))}" if available else "The line has no columns of its own"
    raise InputError(f"the sheets cannot show a column {shown(name)}. {offer}. The ids and the times always show")

"""The editor of the setups' recipe: changes of tool, walks, and pairs of tasks that are set by hand."""

from salbsd.app.editing.lists import (
    MOST_SUGGESTED,
    REMOVE,
    Changer,
    Entry,
    Heading,
    Listing,
    Request,
    as_views,
    typed,
    with_unit,
)
from salbsd.app.views import View
from salbsd.model import InputError
from salbsd.model.errors import shown
from salbsd.model.setup_recipe import Change
from salbsd.model.station_names import join_names, split_names
from salbsd.project import Project, Scenario


def listings(project: Project, _scenario: Scenario) -> list[View]:
    """List the parts of the recipe. The times between two tools are listed once any change costs time."""
    found = [_matrices()] if project.has_setup_matrices else []
    found.append(_changes(project))
    if project.recipe.changes:
        found.append(_special_changes(project))
    return as_views(*found, _walking(project), _pairs(project))


def _matrices() -> Listing:
    explanation = "They outrank the changes and the walks below for the tasks that they have, but not the single pairs."
    entry = Entry("", ["The file gave a setup for each pair of tasks."], [("drop", "Drop the matrices")])
    return Listing("setup matrices", "Matrices", explanation, [Heading("", kind="shown")], [entry], adding="")


def _drop_matrices(project: Project, _scenario: Scenario, _request: Request) -> None:
    project.drop_setup_matrices()


# Changes of tool, or of anything else that has a column


def _changes(project: Project) -> Listing:
    explanation = "The setup between two tasks that differ in a column, such as Tool or Fixture. Several add up."
    headings = [
        Heading("Column", "Such as Fixture" if project.recipe.changes else "Tool", "wide", project.state.line.headings),
        Heading(with_unit("Time", project), kind="number"),
    ]
    entries = [Entry(change.column, [change.column, typed(change.time)]) for change in project.recipe.changes]
    return Listing("tool changes", "Tool changes", explanation, headings, entries)


def _change_in(project: Project, column: str) -> Change | None:
    return next((change for change in project.recipe.changes if change.column == column), None)


def _change_time(project: Project, _scenario: Scenario, request: Request) -> None:
    column, time = request.cells or ("", "")
    if request.action != "add" and column != request.key:
        project.set_tool_change(None, {}, request.key)
    if request.action == "remove":
        return
    if column != request.key and not time:
        raise InputError("give the time that a change takes")
    earlier = project.recipe.changes
    if request.action == "add" and (_change_in(project, column) or (earlier and not column)):
        raise InputError("name a column that is not in the list yet")
    project.set_tool_change(time, column=column or None)


def _special_changes(project: Project) -> Listing:
    """With changes in several columns, an entry also says which it is for."""
    changes, line = project.recipe.changes, project.state.line
    cells = dict.fromkeys(cell for change in changes for cell in line.cells(change.column))
    tools = sorted(filter(None, cells))[:MOST_SUGGESTED]
    headings = [Heading(label, "A tool", suggestions=tools) for label in ("From", "To")]
    headings.append(Heading(with_unit("Time", project), kind="number"))
    if len(changes) > 1:
        headings.append(Heading("Column", changes[0].column, suggestions=[change.column for change in changes]))
    entries = []
    for change in changes:
        for place, (before, after, time) in enumerate(change.between):
            row = [before, after, typed(time), change.column]
            entries.append(Entry(f"{place} {change.column}", row[: len(headings)]))
    explanation = "A change from one tool to another that has a time of its own."
    return Listing("special changes", "Special changes", explanation, headings, entries)


def _change_special(project: Project, _scenario: Scenario, request: Request) -> None:
    changes = {change.column: change for change in project.recipe.changes}
    between: dict[str, dict[tuple[str, str], object]] = {column: {} for column in changes}
    wanted = None if request.action == "remove" else _special_change_in(request.cells, list(changes))
    for column, change in changes.items():
        for place, (before, after, time) in enumerate(change.between):
            if f"{place} {column}" != request.key:
                between[column][before, after] = time
            elif wanted is not None:  # it keeps its place in the list
                between[wanted[0]][wanted[1]] = wanted[2]
    if wanted is not None:
        between[wanted[0]][wanted[1]] = wanted[2]
    for column, change in changes.items():
        project.set_tool_change(change.time, between[column], column)


def _special_change_in(cells: list[str], columns: list[str]) -> tuple[str, tuple[str, str], str]:
    """Read an entry as its column, its two tools and its time."""
    before, after, time, *rest = cells
    column = rest[0] if rest and rest[0] else columns[0]
    if not (before and after and time):
        raise InputError("give the two tools and the time")
    if column not in columns:
        raise InputError(f"{shown(column)} is not among the columns of the tool changes")
    return column, (before, after), time


# Walks


def _walking(project: Project) -> Listing:
    walk = project.recipe.walk
    explanation = "The walk between two tasks' positions. The pitch is how far upstream the next workpiece stands."
    headings = [
        Heading("Speed", "Such as 1.2 m/s"),
        Heading("Pitch", "Such as 4 m"),
        Heading("Column of positions", "Position", suggestions=project.state.line.headings),
    ]
    entries = [] if walk is None else [Entry("", [walk.speed, walk.pitch, join_names(walk.columns)], REMOVE)]
    return Listing("walking", "Walking", explanation, headings, entries, adding="Add" if walk is None else "")


def _change_walking(project: Project, _scenario: Scenario, request: Request) -> None:
    if request.action == "remove":
        project.set_walking(None)
        return
    speed, pitch, columns = request.cells
    if not speed:
        raise InputError("give a walking speed")
    is_one = columns in project.state.line.headings
    project.set_walking(speed, pitch, [columns] if is_one else split_names(columns) or None)


# Pairs of tasks


def _pairs(project: Project) -> Listing:
    names = project.state.line.task_names
    explanation = (
        "The setup from one task to another, in place of the rest. "
        "Forward is on the same workpiece, and backward leads to the next."
    )
    headings = [
        Heading("From task", "Id", suggestions=names[:MOST_SUGGESTED]),
        Heading("To task", "Id", suggestions=names[:MOST_SUGGESTED]),
        Heading(with_unit("Forward", project), kind="number"),
        Heading(with_unit("Backward", project), kind="number"),
    ]
    entries = [
        Entry(str(place), [names[pair.before], names[pair.after], typed(pair.forward), typed(pair.backward)])
        for place, pair in enumerate(project.recipe.pairs)
    ]
    return Listing("single pairs", "Single pairs", explanation, headings, entries)


def _change_pair(project: Project, _scenario: Scenario, request: Request) -> None:
    if request.action != "add":
        pair = project.recipe.pairs[int(request.key)]
        project.set_setup(pair.before, pair.after)
    if request.action == "remove":
        return
    before, after, forward, backward = request.cells
    if not (before and after and (forward or backward)):
        raise InputError("give two tasks, and a forward or a backward setup")
    project.set_setup(before, after, forward, backward)


CHANGERS: dict[str, Changer] = {
    "setup matrices": _drop_matrices,
    "tool changes": _change_time,
    "special changes": _change_special,
    "walking": _change_walking,
    "single pairs": _change_pair,
}

"""The task table's columns: those of the project, and one for the open scenario's stations."""

from dataclasses import dataclass

from salbsd.io.tables.vocabulary.headings import role_of
from salbsd.project import Project
from salbsd.project.columns import Column as ProjectColumn
from salbsd.project.declared import ATTRIBUTES
from salbsd.report.text import printable

STATION = "station"
CARRIED = "data:"  # starts the key of a carried column
_HINTS = {
    "id": "The task's id. Arcs, restrictions and stations follow a new one.",
    "time": "The task's time in all scenarios, as a number or with a unit, such as 1.5 min.",
    "tasks": "The ids of the tasks that come straight before it, such as 10; 20.",
    "stations": "The only stations that it may be in, such as 3, or 2 to 5. Blank for any.",
}


@dataclass(frozen=True)
class Column:
    """A column as the page shows it. The `hint` says what its cells take."""

    key: str
    label: str
    hint: str
    is_number: bool = False
    is_carried: bool = False


STATION_COLUMN = Column(STATION, "Station", "Its station in this scenario. Type another to move it, or clear the cell.")


def shown_column(project: Project, column: ProjectColumn) -> Column:
    """Give one of the project's columns its heading with the unit, and its hint."""
    line = project.state.line
    label, unit = column.label, ""
    is_carried = column.key.startswith(CARRIED)
    hint = _HINTS.get(column.kind, "")
    if column.kind == "time":
        label, unit = column.path[0] if column.path else label, line.time_unit or ""
    elif is_carried:
        hint = "The setups are worked out from this column." if label in line.recipe.columns else "Any text."
    elif column.path:
        attribute = ATTRIBUTES[column.path[0]]
        hint, unit = attribute.note, attribute.unit
    heading = printable(f"{label} ({unit})" if unit else label)
    is_position = is_carried and role_of(label) in ("position", "x", "y")
    return Column(column.key, heading, hint, column.kind in ("time", "number") or is_position, is_carried)


def description_heading(project: Project) -> str | None:
    """Find the carried column that describes the tasks."""
    return next((heading for heading in project.state.line.headings if role_of(heading) == "description"), None)

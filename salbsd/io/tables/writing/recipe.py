"""A line's setups as their recipe: a few settings and lists, beside the columns of tools and positions."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from salbsd.io import quantities
from salbsd.io.tables.around.setup_tables import DERIVED
from salbsd.io.tables.recipes import decimal_of_position, gives_setups_of, tool_key
from salbsd.io.tables.vocabulary.headings import CARRIED, carried_heading, length_unit_of, role_of, setting_of
from salbsd.io.tables.vocabulary.words import fold
from salbsd.model import Instance
from salbsd.model.setup_recipe import Change, SetupRecipe, Walk

Rows = list[list[Any]]
_ROLES = ("tool", "position", "x", "y")  # of the columns from which a reader derives setups


class WrittenRecipe(NamedTuple):
    """A recipe in the form in which a table holds it.

    Attributes
    ----------
    columns
        For each carried column that is written in another way, its heading and cells; None if the tools stand for it.
    tools_heading
        The heading for the tools that a limit counts, where Tool is taken by another column.
    settings
        The rows of the change times, the walking speed and the pitch.
    lists
        The name and the rows of the list of changes from tool to tool, and of the pairs that were set by hand.
    """

    columns: dict[str, tuple[str, Sequence[str]] | None]
    tools_heading: str | None
    settings: Rows
    lists: list[tuple[str, Rows]]


def timed(heading: str, instance: Instance) -> str:
    """Add the line's unit to a heading. Brackets within the unit would hide the rest of the heading from a reader."""
    unit = re.sub(r"[()\[\]]", "", instance.time_unit or "")
    return f"{heading} ({unit})" if unit else heading


def written_recipe(instance: Instance) -> WrittenRecipe | None:
    """Word a line's recipe. It is None if the line has none that gives its setups, or a table cannot hold that."""
    recipe, data = instance.setup_recipe, instance.task_data
    if recipe is None or not gives_setups_of(recipe, data, instance):
        return None
    changes = [change for change in recipe.changes if any(data[change.column])]
    tools = [change for change in changes if change.between or not _has_own_setting(change.column)]
    if len(tools) > 1:
        return None
    written = WrittenRecipe({}, None, [], [])
    for heading, cells in data.items():
        is_rival = role_of(heading) in _ROLES or (tools and role_of(heading) == "attribute")
        if is_rival and heading not in recipe.columns:
            written.columns[heading] = heading + CARRIED, cells
    for change in changes:
        if change in tools:
            written = _with_tool_change(written, change, instance)
        else:
            written.settings.append([timed(f"{change.column} change time", instance), change.time])
    if recipe.walk is not None:
        _add_walk(written, recipe.walk, instance)
    if recipe.pairs:
        written.lists.append(("Setups", _pair_rows(recipe, instance)))
    return written


def _has_own_setting(heading: str) -> bool:
    """Whether a reader ties a setting such as "Fixture change time" to the column with this heading."""
    is_plain = carried_heading(heading) == heading and role_of(heading) in (None, "attribute")
    return is_plain and setting_of(f"{heading} change time") == f"change {fold(heading)}"


def _with_tool_change(written: WrittenRecipe, change: Change, instance: Instance) -> WrittenRecipe:
    cells = instance.task_data[change.column]
    written.columns[change.column] = change.column if role_of(change.column) == "tool" else "Tool", cells
    if instance.tools is not None:
        if all(tool_key(tool or "") == tool_key(cell) for tool, cell in zip(instance.tools, cells, strict=True)):
            written.columns[change.column] = None
        else:
            written = written._replace(tools_heading="Machine")
    used = set(map(tool_key, cells))
    between = [list(row) for row in change.between]
    if any({tool_key(before), tool_key(after)} <= used for before, after, _ in change.between):
        written.lists.append(("Tool changes", [["From tool", "To tool", timed("Setup", instance)], *between]))
    if change.time is not None:
        written.settings.append([timed("Tool change time", instance), change.time])
    return written


def _add_walk(written: WrittenRecipe, walk: Walk, instance: Instance) -> None:
    """Write the positions with a decimal point, under headings that a reader knows."""
    roles = (("position", "x"), ("y",))
    usual = ("Position",) if len(walk.columns) == 1 else ("X", "Y")
    for column, own_roles, heading in zip(walk.columns, roles, usual, strict=False):
        if role_of(column) in own_roles:
            heading = column
        elif length_unit_of(column):
            heading += f" ({length_unit_of(column)})"
        written.columns[column] = heading, [_with_point(walk, cell) for cell in instance.task_data[column]]
    written.settings.append(["Walking speed", walk.speed])
    if walk.pitch:
        written.settings.append(["Pitch", walk.pitch])


def _with_point(walk: Walk, cell: str) -> str:
    decimal = decimal_of_position(walk, cell)
    if decimal == "point" and "," not in cell:
        return cell
    size, unit = quantities.amount(cell, decimal)
    return f"{quantities.plain(size)} {unit}".strip()


def _pair_rows(recipe: SetupRecipe, instance: Instance) -> Rows:
    """List the pairs. Forward setups alone would serve for both directions, so then the backward ones say `DERIVED`."""
    rows: Rows = [["From", "To", timed("Forward", instance), timed("Backward", instance)]]
    has_backward = any(pair.backward is not None for pair in recipe.pairs)
    for before, after, forward, backward in recipe.pairs:
        setups = ["" if setup is None else setup for setup in (forward, backward if has_backward else DERIVED)]
        rows.append([instance.task_names[before], instance.task_names[after], *setups])
    return rows

"""The setups that follow from a recipe.

Tasks with the same tools and positions have the same setups. So these are worked out once for each class of alike
tasks, which on most lines is far less than once for each pair of tasks.
"""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from salbsd.io.goal import Setting
from salbsd.io.tables.columns.tools_and_positions import NO_TOOL, Matrix, read_distance, read_speed, walks_between
from salbsd.io.tables.grid.ids import loose, means_nothing
from salbsd.io.tables.vocabulary.headings import length_unit_of
from salbsd.model import Instance
from salbsd.model.errors import shown
from salbsd.model.setup_recipe import Change, SetupRecipe, Walk

Columns = Mapping[str, Sequence[str]]
_GROUPED_BY_POINTS = re.compile(r"-?\d{1,3}(?:\.\d{3})+\D*")


class Gap(NamedTuple):
    """What a recipe lacks: a column's cell of some tasks, or a time for their tools. Such a setup counts as 0."""

    text: str
    tasks: tuple[int, ...]
    column: str


class StatedRows(NamedTuple):
    """Matrices that outrank the changes and the walks, and each task's row in them, if it has one."""

    forward: NDArray[Any]
    backward: NDArray[Any]
    rows: Sequence[int | None]


class ClassSetups(NamedTuple):
    """The setups between classes of alike tasks, and each task's class. The two matrices may be one."""

    classes: NDArray[np.intp]
    forward: Matrix
    backward: Matrix
    gaps: tuple[Gap, ...]

    def by_task(self, matrix: NDArray[Any]) -> NDArray[Any]:
        """Spread a matrix of the classes over the tasks."""
        if len(matrix) == len(self.classes):  # classes are numbered by their first tasks
            return matrix
        return matrix.take(self.classes, axis=1).take(self.classes, axis=0)


def class_setups(
    recipe: SetupRecipe, columns: Columns, names: Sequence[str], unit: str | None, stated: StatedRows | None = None
) -> ClassSetups:
    """Work out the setups of the tasks with these `names`, in the line's time `unit`."""
    in_pairs = {task for pair in recipe.pairs for task in pair[:2]}
    traits: list[Sequence[Any]] = [columns[heading] for heading in recipe.columns]
    traits.append([task if task in in_pairs else None for task in range(len(names))])
    if stated is not None:
        traits.append(stated.rows)
    numbers: dict[tuple[Any, ...], int] = {}
    classes = np.array([numbers.setdefault(trait, len(numbers)) for trait in zip(*traits, strict=True)], np.intp)
    firsts = np.unique(classes, return_index=True)[1]

    gaps: list[Gap] = []
    forward = np.zeros((len(firsts), len(firsts)))
    for change in recipe.changes:
        times, tools = _change_times(change, columns[change.column], gaps)
        forward += times.take(tools[firsts], axis=1).take(tools[firsts], axis=0)
    backward = forward
    if recipe.walk is not None:
        speed, pitch = speed_and_pitch(recipe.walk, unit)
        axes = [_axis(recipe.walk, heading, columns, names, unit, gaps)[firsts] for heading in recipe.walk.columns]
        if pitch:
            backward = forward + walks_between(axes, float(pitch), speed)
        forward += walks_between(axes, 0, speed)
    if stated is not None:
        forward, backward = _with_stated(forward, backward, stated, firsts.tolist())
    if backward is forward and any(pair.forward != pair.backward for pair in recipe.pairs):
        backward = forward.copy()
    for before, after, *setups in recipe.pairs:
        for matrix, setup in zip((forward, backward), setups, strict=True):
            if setup is not None:
                matrix[classes[before], classes[after]] = setup
    return ClassSetups(classes, forward, backward, tuple(gaps))


def gives_setups_of(recipe: SetupRecipe, columns: Columns, line: Instance) -> bool:
    """Whether a recipe gives just the setups that a line has, but for the line's rounding."""
    if not columns.keys() >= set(recipe.columns) or any(max(pair[:2]) >= line.n_tasks for pair in recipe.pairs):
        return False
    setups = class_setups(recipe, columns, line.task_names, line.time_unit)
    if setups.gaps:
        return False
    scale = line.ticks.scale
    allowance = 1e-3 if line.rounding is None else 1e-3 + line.rounding.setups * scale  # in ticks
    compared = [(setups.forward, line.ticks.forward_setups)]
    if setups.backward is not setups.forward or line.ticks.backward_setups is not line.ticks.forward_setups:
        compared.append((setups.backward, line.ticks.backward_setups))
    for own, ticks in compared:
        differences = setups.by_task(own * scale)
        if ticks is not None:
            differences -= ticks
        if max(differences.max(), -differences.min()) > allowance:
            return False
    return True


def tool_key(text: str) -> str:
    """Return one text for all spellings of a tool, and `NO_TOOL` for none."""
    return NO_TOOL if means_nothing(text) else loose(text)


def _change_times(change: Change, cells: Sequence[str], gaps: list[Gap]) -> tuple[Matrix, NDArray[np.intp]]:
    """Return the times from tool to tool, by the rules of a table's Tool column, and each task's tool."""
    numbers: dict[str, int] = {}
    tool_of = {text: numbers.setdefault(tool_key(text), len(numbers)) for text in dict.fromkeys(cells)}
    tools = np.array([tool_of[text] for text in cells], np.intp)
    times = np.full((len(numbers), len(numbers)), np.nan)
    np.fill_diagonal(times, 0)
    for before, after, time in change.between:
        if tool_key(before) in numbers and tool_key(after) in numbers:
            times[numbers[tool_key(before)], numbers[tool_key(after)]] = time
    times = np.where(np.isnan(times), times.T if change.time is None else change.time, times)
    if NO_TOOL in numbers:
        bare = numbers[NO_TOOL]
        times[bare] = np.nan_to_num(times[bare])
        times[:, bare] = np.nan_to_num(times[:, bare])
    unknown = np.isnan(times)
    if unknown.any():
        tool = int(unknown.sum(axis=1).argmax())
        tasks = tuple(np.flatnonzero(tools == tool).tolist())
        other = cells[int(np.argmax(tools == unknown[tool].argmax()))]
        text = f"No time is given for the change from {shown(cells[tasks[0]])} to {shown(other)}."
        gaps.append(Gap(text, tasks, change.column))
    return np.nan_to_num(times), tools


def _units(walk: Walk, unit: str | None) -> tuple[Fraction, str | None, str | None]:
    """Return the speed, the unit of a distance that names none, and the unit in which the speed is."""
    speed, speed_unit = Setting(walk.speed, "The walking speed").parse(lambda text, mark: read_speed(text, mark, unit))
    heading_unit = next(filter(None, map(length_unit_of, walk.columns)), None)
    return speed, heading_unit or speed_unit, speed_unit or heading_unit


def speed_and_pitch(walk: Walk, unit: str | None) -> tuple[Fraction, Fraction]:
    """Read a walk's speed and pitch, and refuse one that cannot be."""
    speed, bare_unit, target_unit = _units(walk, unit)
    if speed <= 0:
        raise Setting(walk.speed, "The walking speed").refuse("must be more than 0")
    given = Setting(walk.pitch or "0", "The pitch")
    pitch = given.parse(lambda text, mark: read_distance(text, mark, bare_unit, target_unit))
    if pitch < 0:
        raise given.refuse("is negative")
    return speed, pitch


def position_of(walk: Walk, heading: str, text: str, unit: str | None) -> Fraction:
    """Read a cell of one of a walk's columns. Raises ValueError with the fault."""
    _, bare_unit, target_unit = _units(walk, unit)
    return read_distance(text, decimal_of_position(walk, text), length_unit_of(heading) or bare_unit, target_unit)


def decimal_of_position(walk: Walk, text: str) -> str | None:
    """Return a cell's decimal mark. A workbook's numbers are carried with a point, even beside texts with a comma."""
    if "," in text or (walk.decimal == "comma" and _GROUPED_BY_POINTS.fullmatch(text)):
        return walk.decimal
    return "point"


def _axis(
    walk: Walk, heading: str, columns: Columns, names: Sequence[str], unit: str | None, gaps: list[Gap]
) -> Matrix:
    """Read a column of positions, with 0 for one that is missing."""
    _, bare_unit, target_unit = _units(walk, unit)
    bare_unit = length_unit_of(heading) or bare_unit
    positions = {}
    for text in set(columns[heading]):
        try:
            positions[text] = float(read_distance(text, decimal_of_position(walk, text), bare_unit, target_unit))
        except ValueError:
            continue
    for task, text in enumerate(columns[heading]):
        if text not in positions:
            gaps.append(Gap(f"Task {names[task]} has no position in {shown(heading)}.", (task,), heading))
    return np.array([positions.get(text, 0.0) for text in columns[heading]])


def _with_stated(forward: Matrix, backward: Matrix, stated: StatedRows, firsts: list[int]) -> tuple[Matrix, Matrix]:
    """Put the stated setups in place, between the classes that have rows."""
    own_rows = [stated.rows[task] for task in firsts]
    rows = [row or 0 for row in own_rows]
    without_row = [number for number, row in enumerate(own_rows) if row is None]

    def merged(derived: Matrix, given: NDArray[Any]) -> Matrix:
        matrix = given.take(rows, axis=0).take(rows, axis=1).astype(np.float64, copy=False)
        matrix[without_row] = derived[without_row]
        matrix[:, without_row] = derived[:, without_row]
        return matrix

    merged_forward = merged(forward, stated.forward)
    if backward is forward and stated.backward is stated.forward:
        return merged_forward, merged_forward
    return merged_forward, merged(backward, stated.backward)

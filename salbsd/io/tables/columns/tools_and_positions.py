"""The columns Tool and Position, and the setups that follow from them: changes of tool, and walks."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from salbsd.io import quantities
from salbsd.io.goal import Setting
from salbsd.io.options import ReadOptions
from salbsd.io.quantities import LENGTH_UNITS, METRES
from salbsd.io.sheet import Report, error_in, text_of
from salbsd.io.tables.grid.durations import decimal_of
from salbsd.io.tables.grid.ids import loose, means_nothing
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.io.tables.vocabulary.headings import length_unit_of
from salbsd.model.errors import shown
from salbsd.model.messages import Message, Option
from salbsd.model.phrases import listing
from salbsd.model.units import TIME_UNITS

GRID = 3 * 127 * 10**9  # steps to a unit of length; it holds decimals, and metres in feet or inches
NO_TOOL = "-"
Matrix = NDArray[np.float64]


def values_of(table: HeadedTable, column: int, rows: Sequence[int]) -> tuple[list[str], list[int]]:
    """Return a column's different values, and for each row the index of its value among them.

    Case and spacing make no difference. Having no value is a value too, `NO_TOOL`.
    """
    names: list[str] = []
    index_of: dict[str, int] = {}
    indices = []
    for text in map(text_of, table.cells(column, rows)):
        name = NO_TOOL if means_nothing(text) else " ".join(text.split())
        key = loose(name)
        if key not in index_of:
            index_of[key] = len(names)
            names.append(name)
        indices.append(index_of[key])
    return names, indices


def change_times(
    table: HeadedTable, column: int, rows: Sequence[int], time: float | None, stated: Matrix | None, report: Report
) -> Matrix:
    """Return the time to change from each task's value in a column to each other task's.

    `stated` has the times from value to value, with NaN for a pair that it lacks. Such a pair takes `time`, or else
    the time of the opposite change.
    """
    names, indices = values_of(table, column, rows)
    for row, cell in zip(rows, table.cells(column, rows), strict=True):
        if error := error_in(cell):
            report.fault(table.sheet, row, column, f"the cell {error}")

    changes = np.full((len(names), len(names)), np.nan) if stated is None else stated.copy()
    np.fill_diagonal(changes, np.nan_to_num(changes.diagonal()))
    given_the_other_way = np.isnan(changes) & ~np.isnan(changes.T)
    if time is not None:
        changes[np.isnan(changes)] = time
    elif given_the_other_way.any():
        changes[given_the_other_way] = changes.T[given_the_other_way]
        report.notes.append("A tool change that is given one way only is taken to last as long the other way.")

    if NO_TOOL in names and len(names) > 1:
        bare = names.index(NO_TOOL)
        cost = "costs no change time" if np.isnan(changes[bare]).any() else "counts as having a tool of its own kind"
        report.notes.append(f"A task with nothing in {table.name(column)} {cost}.")
        changes[bare] = np.nan_to_num(changes[bare])
        changes[:, bare] = np.nan_to_num(changes[:, bare])

    missing = [f"{names[before]} to {names[after]}" for before, after in np.argwhere(np.isnan(changes))[:1000]]
    if missing:
        lack = f"no time is given for the change from {listing(missing)}"
        report.general(Message(lack, ". Add it, or use ", Option("tool_change_time")))
    return np.nan_to_num(changes).take(indices, axis=1).take(indices, axis=0)


def walking_times(
    table: HeadedTable,
    columns: Sequence[int],
    rows: Sequence[int],
    settings: Mapping[str, Setting],
    unit: str | None,
    options: ReadOptions,
    report: Report,
) -> tuple[Matrix, Matrix]:
    """Return the forward walks from task to task, and the backward ones to the next workpiece, a pitch upstream.

    `columns` hold the positions along the line and, if there is a second, across it. `unit` is the line's time unit.
    """
    speed, speed_unit = settings["walking_speed"].parse(lambda value, mark: read_speed(value, mark, unit))
    if speed <= 0:
        raise settings["walking_speed"].refuse("must be more than 0")
    heading_unit = next(filter(None, (length_unit_of(table.headings[column]) for column in columns)), None)
    if speed_unit and not heading_unit:
        report.notes.append(f"Positions without a unit are read in {speed_unit}, the unit of the walking speed.")
    bare_unit = heading_unit or speed_unit  # of a position or a pitch that names none
    target_unit = speed_unit or heading_unit

    axes = [_positions(table, column, rows, bare_unit, target_unit, options, report) for column in columns]
    pitch = Fraction(0)
    if "pitch" in settings:
        pitch = settings["pitch"].parse(lambda value, mark: read_distance(value, mark, bare_unit, target_unit))
        if pitch < 0:
            raise settings["pitch"].refuse("is negative")
    forward = walks_between(axes, 0, speed)
    return forward, walks_between(axes, float(pitch), speed) if pitch else forward


def walks_between(axes: Sequence[Matrix], upstream: float, speed: Fraction) -> Matrix:
    """Return the time from each position to each other on a workpiece that stands this far `upstream`."""
    along, *across = (np.rint(axis * GRID) for axis in axes)  # whole numbers subtract without noise
    distances = np.subtract.outer(along + round(upstream * GRID), along)
    if across:
        np.hypot(distances, np.subtract.outer(across[0], across[0]), out=distances)
    else:
        np.abs(distances, out=distances)
    return np.divide(distances, float(speed * GRID), out=distances)


def _positions(
    table: HeadedTable,
    column: int,
    rows: Sequence[int],
    bare_unit: str | None,
    target_unit: str | None,
    options: ReadOptions,
    report: Report,
) -> Matrix:
    """Read a column of positions in `target_unit`, with 0 for one at fault."""
    cells = table.cells(column, rows)
    decimal = decimal_of(table.sheet, cells, options)
    bare_unit = length_unit_of(table.headings[column]) or bare_unit
    positions = np.zeros(len(rows))
    known: dict[str, float] = {}  # many tasks share a position
    for task, cell in enumerate(cells):
        try:
            if repr(cell) not in known:
                known[repr(cell)] = float(read_distance(cell, decimal, bare_unit, target_unit))
            positions[task] = known[repr(cell)]
        except ValueError as error:
            if cell == "":
                fault = "is missing"
            else:
                fault = error_in(cell) or Message(f"{shown(text_of(cell))} ", Message.of(error))
            report.fault(table.sheet, rows[task], column, Message("the position ", fault))
    return positions


def read_distance(value: Any, decimal: str | None, bare_unit: str | None, target_unit: str | None) -> Fraction:
    """Read a distance such as 1.5 or "150 cm" in `target_unit`. Raises ValueError, as those of `quantities` do."""
    size, word = quantities.amount(value, decimal)
    if (word and word not in LENGTH_UNITS) or abs(size) > 1e12:
        raise ValueError("is not a distance such as 1.5 or 1.5 m")
    unit = LENGTH_UNITS.get(word, bare_unit)
    if unit is None:
        return size
    if target_unit is None:
        raise ValueError("has a unit, but the walking speed has none: write that as in 1.2 m/s")
    return size * METRES[unit] / METRES[target_unit]


def read_speed(value: Any, decimal: str | None, time_unit: str | None) -> tuple[Fraction, str | None]:
    """Read a speed in lengths per time unit of the line. Also return the unit of those lengths, if it is given."""
    size, word = quantities.amount(value, decimal)
    if not word:
        return size, None
    length, _, time = (part.strip() for part in word.partition("/"))
    if length not in LENGTH_UNITS or time not in TIME_UNITS:
        raise ValueError("is not a speed such as 1.2 m/s")
    return size / quantities.convert(Fraction(1), TIME_UNITS[time], time_unit), LENGTH_UNITS[length]

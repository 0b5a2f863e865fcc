"""Cells that hold times."""

import datetime
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from salbsd.io import quantities
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Report, Sheet, error_in, text_of
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.io.tables.vocabulary.headings import time_unit_of
from salbsd.model.errors import shown
from salbsd.model.messages import Message, Option
from salbsd.model.times import MAX_TICKS, Time


def decimal_of(sheet: Sheet, cells: Sequence[Any], options: ReadOptions) -> str | None:
    """Return the decimal mark of these cells: as the option says, as they show, or as their file implies."""
    texts = [cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)]
    implied = None if any("," in text for text in texts) else sheet.decimal
    return options.decimal or quantities.decimal_mark(dict.fromkeys(texts)) or implied


class TimeCells:
    """Reads the times of one column or matrix, and reports their faults `to` a report.

    `unit` is that of its bare numbers, and `target` is the line's, to which all are converted.
    """

    def __init__(
        self, sheet: Sheet, cells: Sequence[Any], unit: str | None, target: str | None, options: ReadOptions, to: Report
    ) -> None:
        self.sheet, self.unit, self.target, self.report = sheet, unit, target, to
        self.decimal, self.clock = decimal_of(sheet, cells, options), options.clock
        self._known: dict[str, Time] = {}  # texts that were read before

    def parse(self, cell: Any) -> tuple[Fraction, str | None]:
        """Return a cell's number and its unit, or raise ValueError."""
        size, unit = quantities.duration(cell, self.decimal, self.clock)
        return size, unit or self.unit

    def read(self, row: int, column: int, what: str) -> Time | None:
        """Return the time in a cell, or None after reporting its fault. `what` names the time in that fault."""
        cell = self.sheet.cell(row, column)
        if type(cell) is float and self.unit in (None, self.target) and 0 <= cell <= MAX_TICKS:
            return float(f"{cell:.15g}")  # the quick way, for the many cells of a matrix
        if isinstance(cell, str) and cell in self._known:
            return self._known[cell]
        fault = "is missing" if cell == "" else error_in(cell)
        if fault:
            self.report.fault(self.sheet, row, column, f"{what} {fault}")
            return None
        try:
            time = self._converted(cell)
        except ValueError as error:
            self.report.fault(self.sheet, row, column, Message(f"{what}: {shown(text_of(cell))} ", Message.of(error)))
            return None
        if isinstance(cell, str):
            self._known[cell] = time
        return time

    def _converted(self, cell: Any) -> Time:
        time = quantities.convert(*self.parse(cell), self.target)
        if time < 0:
            raise ValueError("is negative")
        if time > MAX_TICKS:
            raise ValueError(f"is above {MAX_TICKS:.0e}")
        return quantities.plain(time)


def task_times(
    table: HeadedTable,
    column: int,
    rows: Sequence[int],
    names: Sequence[str],
    options: ReadOptions,
    report: Report,
    heading: str | None = None,
) -> tuple[list[Time], str | None]:
    """Return a column's times, with 0 for one at fault, and their unit.

    `heading` is the text that may name the unit, where that is not the column's whole heading.
    """
    cells = [table.sheet.cell(row, column) for row in rows]
    reader = _column_reader(table, column, cells, heading or table.headings[column], options, report)
    if options.clock is None and _are_whole_minutes(cells):
        doubt = f"The time cells in {table.name(column)} all hold whole minutes"
        cause = "a spreadsheet takes a typed 0:45 for 45 minutes"
        report.notes.append(Message(f"{doubt}: {cause}. If it means 45 seconds, use ", Option("clock", "m:s"), "."))
    times: list[Time] = []
    for row, name in zip(rows, names, strict=True):
        time = reader.read(row, column, f"the time of task {name}" if name else "the time") or 0
        if time and reader.unit == "d" and reader.target != "d":
            time = float(f"{time:.6g}")  # a fraction of a day is not exact
        times.append(time)
    return times, reader.target


def _column_reader(
    table: HeadedTable, column: int, cells: Sequence[Any], heading: str, options: ReadOptions, report: Report
) -> TimeCells:
    """Return a reader for a column's times, with the unit that its heading, the option or its cells give."""
    stated = time_unit_of(heading)
    if stated and options.time_unit not in (None, stated):
        raise table.refuse(
            Message(Option("time_unit"), f" is {options.time_unit}, but {table.name(column)} says {stated}")
        )
    unit = stated or options.time_unit
    reader = TimeCells(table.sheet, cells, unit, unit, options, report)
    if reader.clock is None and (stated == "h" or re.search(r"\bh+:m+\b(?!:)", heading.lower())):
        reader.clock = "h:m"
    if _are_days(cells) and stated != "d":
        reader.unit, reader.target = "d", reader.target or "s"
        report.notes.append(f"The times in {table.name(column)} are read as fractions of a day, as in a time cell.")
    if reader.target is None:
        reader.unit = reader.target = _own_unit(reader, cells, table, column)
    return reader


def _are_whole_minutes(cells: Sequence[Any]) -> bool:
    """Return whether there are time cells, and none of them has any seconds."""
    durations = [cell for cell in cells if isinstance(cell, datetime.timedelta) and cell]
    return bool(durations) and not any(duration % datetime.timedelta(minutes=1) for duration in durations)


def _are_days(cells: Sequence[Any]) -> bool:
    """Return whether these are time cells that lost their format: long, tiny decimals that are round seconds."""
    try:
        values = [float(cell.replace(",", ".") if isinstance(cell, str) else cell) for cell in cells]
    except (TypeError, ValueError, OverflowError):
        return False
    small = all(0 <= value < 0.05 for value in values)  # up to 72 minutes
    round_seconds = small and all(abs(value * 86400 - round(value * 86400, 1)) < 1e-4 for value in values)
    return round_seconds and any(round(value, 6) != value for value in values)


def _own_unit(reader: TimeCells, cells: Sequence[Any], table: HeadedTable, column: int) -> str | None:
    """Return the unit of a column whose heading names none: that of its cells, or seconds if they have several."""
    units = set()
    for cell in cells:
        try:
            size, unit = reader.parse(cell)
        except ValueError:
            continue
        if size or unit:
            units.add(unit)
    if None in units and len(units) > 1:
        if units != {None, "s"}:
            finding = f"only some times in {table.name(column)} have a unit"
            raise table.refuse(Message(finding, ". Name the others' with ", Option("time_unit")))
        reader.report.notes.append(
            f"The bare numbers in {table.name(column)} are read as seconds, like its other times."
        )
    if len(units) > 1:
        return "s"
    return units.pop() if units else None

"""Cells that hold times."""

import datetime
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from salbsd.io import quantities
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Report, Sheet, error_in, text_of
from salbsd.io.tables.grid.table import Table
from salbsd.io.tables.vocabulary.headings import time_unit_of
from salbsd.model.errors import shown
from salbsd.model.messages import Message, Option
from salbsd.model.times import MAX_TICKS, Time


def decimal_of(sheet: Sheet, cells: Sequence[Any], options: ReadOptions) -> str | None:
    """The decimal mark of these cells: as the option says, as they show, or as their file implies."""
    texts = [cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)]
    implied = None if any("," in text for text in texts) else sheet.decimal
    return options.decimal or quantities.decimal_mark(dict.fromkeys(texts)) or implied


class TimeCells:
    """Reads the times of one column or matrix. `unit` is that of its bare numbers, and `target` the line's."""

    def __init__(
        self, sheet: Sheet, cells: Sequence[Any], unit: str | None, target: str | None, options: ReadOptions, to: Report
    ) -> None:
        self.sheet, self.unit, self.target, self.report = sheet, unit, target, to
        self.decimal, self.clock = decimal_of(sheet, cells, options), options.clock
        self._known: dict[str, Time] = {}

    def parse(self, cell: Any) -> tuple[Fraction, str | None]:
        size, unit = quantities.duration(cell, self.decimal, self.clock)
        return size, unit or self.unit

    def read(self, row: int, column: int, what: str) -> Time | None:
        """The time in a cell, or None after reporting its fault."""
        cell = self.sheet.cell(row, column)
        if type(cell) is float and self.unit in (None, self.target) and 0 <= cell <= MAX_TICKS:
            return float(f"{cell:.15g}")
        if isinstance(cell, str) and cell in self._known:
            return self._known[cell]
        fault = "is missing" if cell == "" else error_in(cell)
        if not fault:
            try:
                time = quantities.convert(*self.parse(cell), self.target)
                if not 0 <= time <= MAX_TICKS:
                    raise ValueError("is negative" if time < 0 else f"is above {MAX_TICKS:.0e}")
                return self._known.setdefault(cell if isinstance(cell, str) else repr(cell), quantities.plain(time))
            except ValueError as error:
                fault = Message(f"{shown(text_of(cell))} ", Message.of(error))
                what += ":"
        self.report.fault(self.sheet, row, column, Message(what, " ", fault))
        return None


def task_times(
    table: Table,
    column: int,
    rows: Sequence[int],
    names: Sequence[str],
    options: ReadOptions,
    report: Report,
    heading: str | None = None,
) -> tuple[list[Time], str | None]:
    """The times, with 0 for one at fault, and their unit. `heading` is what may name that, if not all of its own."""
    heading, cells = heading or table.headings[column], [table.sheet.cell(row, column) for row in rows]
    stated = time_unit_of(heading)
    if stated and options.time_unit not in (None, stated):
        raise table.refuse(
            Message(Option("time_unit"), f" is {options.time_unit}, but {table.name(column)} says {stated}")
        )
    reader = TimeCells(table.sheet, cells, stated or options.time_unit, stated or options.time_unit, options, report)
    if reader.clock is None and (stated == "h" or re.search(r"\bh+:m+\b(?!:)", heading.lower())):
        reader.clock = "h:m"
    if _are_days(cells) and stated != "d":
        reader.unit, reader.target = "d", reader.target or "s"
        report.notes.append(f"The times in {table.name(column)} are read as fractions of a day, as in a time cell.")
    if reader.target is None:
        reader.unit = reader.target = _own_unit(reader, cells, table, column)
    clocked = [cell for cell in cells if isinstance(cell, datetime.timedelta) and cell]
    if clocked and options.clock is None and not any(cell % datetime.timedelta(minutes=1) for cell in clocked):
        doubt = f"The time cells in {table.name(column)} all hold whole minutes"
        cause = "a spreadsheet takes a typed 0:45 for 45 minutes"
        report.notes.append(Message(f"{doubt}: {cause}. If it means 45 seconds, use ", Option("clock", "m:s"), "."))
    times = [
        reader.read(row, column, f"the time of task {name}" if name else "the time")
        for row, name in zip(rows, names, strict=True)
    ]
    if reader.unit == "d" != reader.target:
        times = [time and float(f"{time:.6g}") for time in times]
    return [time or 0 for time in times], reader.target


def _are_days(cells: Sequence[Any]) -> bool:
    """Whether these are time cells that have lost their format: long, tiny decimals that are whole seconds."""
    try:
        values = [float(cell.replace(",", ".") if isinstance(cell, str) else cell) for cell in cells]
    except (TypeError, ValueError, OverflowError):
        return False
    whole = all(0 <= value < 0.05 and abs(value * 86400 - round(value * 86400, 1)) < 1e-4 for value in values)
    return whole and any(round(value, 6) != value for value in values)


def _own_unit(reader: TimeCells, cells: Sequence[Any], table: Table, column: int) -> str | None:
    """The unit of a column whose heading names none: that of its cells, or seconds if they have several."""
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
    return units.pop() if len(units) == 1 else "s" if units else None

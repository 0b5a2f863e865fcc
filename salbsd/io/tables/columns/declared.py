"""Reading the declared settings and attributes of a line from what a planner has typed, each by its kind of value."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from salbsd.io import quantities
from salbsd.io.goal import Setting
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Report, error_in, text_of
from salbsd.io.tables.columns.output_settings import read_capacities, read_safety_factor
from salbsd.io.tables.columns.tools_and_positions import NO_TOOL, values_of
from salbsd.io.tables.grid.durations import decimal_of
from salbsd.io.tables.grid.ids import means_nothing
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.io.tables.vocabulary.features import ANY, word_for
from salbsd.model.declaration import Declared, LineSetting, TaskAttribute
from salbsd.model.errors import InputError, shown
from salbsd.model.fields import ATTRIBUTES
from salbsd.model.messages import Message
from salbsd.model.mix import MAX_PEAK
from salbsd.model.station_names import split_names
from salbsd.model.value_kinds import Amounts, Choice, Count, Cycles, Name, Number, SafetyFactor, StationNames


def read_setting(declared: LineSetting, given: Setting) -> Any:
    """Read a setting's value from an option or a cell. A limit on an attribute may be "any", which is None."""
    limits_attribute = declared.needs is not None and declared.needs.name in ATTRIBUTES
    if limits_attribute and str(given.value).casefold() == ANY:
        return None
    return _read_value(declared, given)


def _read_value(declared: Declared, given: Setting) -> Any:
    match declared.kind:
        case Count(noun, most):
            return whole_number(given, f"{noun}s", most)
        case SafetyFactor():
            return read_safety_factor(given)
        case Amounts():
            return {name: most for name, most in read_capacities(given).items() if most is not None}
        case Number():
            number = given.parse(quantities.number)
            if number < 0:
                raise given.refuse("is negative")
            return quantities.plain(number)
        case Cycles():
            return _cycles(given)
        case Choice(listed=listed):
            word = None if error_in(given.value) else word_for(declared, text_of(given.value))
            if word is None:
                raise given.refuse(f"is not {listed}")
            return word
        case StationNames() as kind:
            names = given.value if isinstance(given.value, list | tuple) else split_names(text_of(given.value))
            try:
                return kind.check(declared.name, names)
            except InputError as error:
                raise InputError(Message(given.place, ": ", Message.of(error))) from None
    return text_of(given.value)


def whole_number(setting: Setting, what: str, most: int) -> int:
    """Read a number of `what`, such as "workers", from 1 to `most`."""
    try:
        count = setting.parse(quantities.number)
    except InputError:
        count = Fraction(0)
    if count.denominator != 1 or not 1 <= count <= most:
        raise setting.refuse(f"is not a number of {what} from 1 to {most:,}")
    return int(count)


def _cycles(setting: Setting) -> float:
    size, word = setting.parse(quantities.amount)
    if word == "%" or size >= 100:
        size /= 100
    if word not in ("", "%") or not 1 <= size <= MAX_PEAK:
        raise setting.refuse(f"is not a peak of 1 to {MAX_PEAK} cycles, such as 1.2 or 120%")
    return float(size)


def read_attribute(
    attribute: TaskAttribute, table: HeadedTable, column: int, rows: Sequence[int], options: ReadOptions, report: Report
) -> list[Any]:
    """Claim an attribute's column, and read each task's value. A faulty cell is reported, and counts as blank."""
    table.claimed.setdefault(column, attribute.column)
    cells = table.cells(column, rows)
    if isinstance(attribute.kind, Name):
        for row, cell in zip(rows, cells, strict=True):
            if error := error_in(cell):
                report.fault(table.sheet, row, column, f"the cell {error}")
        names, numbers = values_of(table, column, rows)
        return [None if names[number] == NO_TOOL else names[number] for number in numbers]
    decimal = decimal_of(table.sheet, cells, options)
    values = []
    for row, cell in zip(rows, cells, strict=True):
        try:
            values.append(read_cell(attribute, cell, decimal))
        except InputError:
            cause = error_in(cell) or f"{shown(text_of(cell))} is not {_expected(attribute)}"
            report.fault(table.sheet, row, column, Message(f"the {attribute.label.lower()} ", cause))
            values.append(attribute.blank)
    return values


def read_cell(attribute: TaskAttribute, cell: Any, decimal: str | None = "point") -> Any:
    """Read one task's value of an attribute."""
    text = text_of(cell)
    if not error_in(cell) and means_nothing(text) and "0" not in text and attribute.blank is not None:
        return attribute.blank
    return _read_value(attribute, Setting(cell, attribute.label, decimal))


def _expected(attribute: TaskAttribute) -> str:
    match attribute.kind:
        case Choice(listed=listed):
            return listed
        case Count(noun, most):
            return f"a number of {noun}s from 1 to {most:,}"
    return "a number of 0 or more"

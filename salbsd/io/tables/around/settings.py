"""Single values around a table or on a sheet of their own: the cycle time, the walking speed and the like."""

import re
from collections.abc import Sequence
from typing import Any

from salbsd.io import quantities
from salbsd.io.goal import Setting
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Sheet, error_in, text_of
from salbsd.io.tables.grid.durations import decimal_of
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.io.tables.vocabulary.features import LAYOUTS, meaning_of
from salbsd.io.tables.vocabulary.headings import bracketed, length_unit_of, setting_of, time_unit_of
from salbsd.io.tables.vocabulary.words import SWITCHES, TOTAL, fold, yes_or_no
from salbsd.model.fields import SETTINGS
from salbsd.model.messages import Message
from salbsd.model.station_names import split_names
from salbsd.model.units import TIME_UNITS
from salbsd.model.value_kinds import Amounts, Choice, StationNames

_INLINE = re.compile(r"([^:=]{2,60}?)\s*[:=]\s*(\S.*)")
_UNIT = re.compile(r"%|\w{1,8}(?:/\w{1,8})?")
_NEVER_COLUMNS = ("peak", "cv", "on_time", "safety_factor", "capacities")  # such a column may well mean something else
_MOST_LABELS = 50  # cells of a row that are looked at


class Settings:
    """Finds settings by their labels, and blanks their cells so that they are not taken for tasks.

    Attributes
    ----------
    values
        The first value of each setting, by its name.
    rivals
        A second, different value for a setting.
    notes
        What was seen but left unread.
    """

    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self.values: dict[str, Setting] = {}
        self.rivals: dict[str, Setting] = {}
        self.notes: list[str] = []

    def take_sheet(self, sheet: Sheet) -> None:
        """Take the settings on a sheet of their own."""
        for row in sheet.used_rows():
            self._take(sheet, row, sheet.filled(row)[:_MOST_LABELS], apart=True)

    def take_around(self, table: HeadedTable) -> None:
        """Take the settings above a table's headings, beside its columns, and under its last task."""
        sheet, header = table.sheet, table.header
        for row in range(header):
            self._take(sheet, row, sheet.filled(row)[:_MOST_LABELS], apart=True, may_be_below=row + 1 < header)

        spare = _spare_columns(table)
        has_begun = has_ended = False  # the tasks; an empty row or a total ends them
        for row in range(max(header, 0), len(sheet.rows)):
            filled = sheet.filled(row)
            self._take(sheet, row, [column for column in filled if column in spare])
            is_short = row > header and 0 < len(filled) <= 3
            if is_short and (has_ended or setting_of(sheet.text(row, filled[0])) == "cycle_time"):
                self._take(sheet, row, filled[:1])
            if has_begun and (not filled or TOTAL.fullmatch(fold(sheet.text(row, filled[0])))):
                has_ended = True
            if row > header and filled:
                has_begun = True

        for column, heading in enumerate(table.headings):
            if heading and not sheet.text(header, column):  # it was a setting beside the headings
                table.headings[column], table.roles[column] = "", None

    def take_columns(self, table: HeadedTable, rows: Sequence[int]) -> None:
        """Take the unclaimed columns that have a setting's label as their heading, and one value."""
        for column, heading in enumerate(table.headings):
            name = setting_of(heading)
            if column in table.claimed or name is None or name in _NEVER_COLUMNS:
                continue
            row_of_value = {table.sheet.cell(row, column): row for row in rows}
            row_of_value.pop("", None)
            if len(row_of_value) != 1:
                continue
            ((value, row),) = row_of_value.items()
            if _may_be(name, text_of(value), apart=False):
                self._keep(name, heading, value, table.sheet, row, column)
                table.claim(name.replace("_", " "), [column])

    def _take(
        self, sheet: Sheet, row: int, columns: list[int], apart: bool = False, may_be_below: bool = False
    ) -> None:
        """Take each setting whose label is in one of these cells of a row.

        `apart` says that the row is apart from the tasks. There a value need not start with a digit, and a wrong one
        is refused when it is needed. With `may_be_below`, a number under a label may be its value.
        """
        for column in columns:
            label = sheet.cell(row, column)
            if not isinstance(label, str) or not 1 < len(label) < 80:
                continue
            inline = _INLINE.fullmatch(label)  # as in "Cycle time: 60"
            if inline and (name := setting_of(inline[1])):
                if (_is_numeric(inline[2][0]) or _takes_words(name)) and _may_be(name, inline[2], apart):
                    self._keep(name, inline[1], inline[2], sheet, row, column)
                    sheet.blank(row, [column])
            elif name := setting_of(label):
                self._take_value(name, sheet, row, column, apart, may_be_below)

    def _take_value(self, name: str, sheet: Sheet, row: int, column: int, apart: bool, may_be_below: bool) -> None:
        """Take the value to the right of a label, perhaps with a unit in the next cell; or else the one below it."""
        label, below = sheet.text(row, column), sheet.text(row + 1, column)
        right = [c for c in sheet.filled(row) if c > column and sheet.cell(row, c) not in ("=", ":")][:2]
        value = sheet.text(row, right[0]) if right else ""
        if not _may_be(name, value or below, apart):
            if name == "layout" and value and apart:
                cause = " is not read: it is not straight, U or two-sided."
                self.notes.append(Message("The layout in ", sheet.place(row, right[0]), cause))
            elif name in SWITCHES and value:
                cause = " is not read: it is not yes or no."
                self.notes.append(Message("The setting in ", sheet.place(row, right[0]), cause))
            return

        is_below = may_be_below and _is_numeric(below)
        may_be_anything = apart and not is_below and not setting_of(value)
        if value and (_takes_words(name) or _is_numeric(value) or may_be_anything):
            last = right[0]
            if _is_unit(sheet.text(row, right[-1])):
                last = right[-1]
                label += f" ({sheet.text(row, last)})"
            self._keep(name, label, sheet.cell(row, right[0]), sheet, row, right[0])
            sheet.blank(row, range(column, last + 1))
        elif is_below:
            self._keep(name, label, sheet.cell(row + 1, column), sheet, row + 1, column)

    def _keep(self, name: str, label: str, value: Any, sheet: Sheet, row: int, column: int) -> None:
        """Record a setting. A bare number gets the unit that its label names."""
        unit = _unit_in_label(name, label, value)
        decimal = decimal_of(sheet, [value], self.options) if isinstance(value, str) else "point"
        if unit and unit != "d" and re.fullmatch(r"[\d.,' ]+(?:e-\d+)?", text_of(value)):  # "per day" is no unit
            value = f"{text_of(value)} {unit}"
        setting = Setting(value, sheet.place(row, column), decimal, self.options.clock)
        first = self.values.setdefault(name, setting)
        if text_of(first.value) != text_of(value):
            self.rivals[name] = setting


def _spare_columns(table: HeadedTable) -> set[int]:
    """Return the columns in which a label may stand beside the tasks: neither they nor the next are the table's."""
    may_be_labels = (None, "cycle", "timelike", "setup")
    used = {column for column, role in enumerate(table.roles) if role not in may_be_labels} | table.claimed.keys()
    return {column for column in range(len(table.roles)) if used.isdisjoint([column, column + 1])}


def _unit_in_label(name: str, label: str, value: Any) -> str | None:
    """Return the unit that a label states, if it suits the setting."""
    if name == "walking_speed":
        return bracketed(label) if _is_unit(bracketed(label)) else None
    if name == "pitch":
        return length_unit_of(label)
    if name in ("efficiency", "cv", "on_time"):
        is_share = isinstance(value, float) and value <= 1  # as a cell in per cent holds it
        return "%" if "%" in label and not is_share else None
    if name.endswith("_time") or name.startswith("change "):
        return time_unit_of(label)
    return None


def _may_be(name: str, value: str, apart: bool) -> bool:
    """Whether a value suits its label. Layout and Peak are also everyday words, so they need a likely value."""
    if name == "station_names":  # it may as well head a column, or a table of stations
        return apart and len(split_names(value)) > 1
    if name in SWITCHES:
        return yes_or_no(value) is not None
    if name == "capacities":  # a bare Capacity is the line's output
        return "=" in value
    if name in ("cv", "on_time", "safety_factor"):
        return apart
    if name == "layout":
        return meaning_of(value, LAYOUTS) is not None
    if name == "peak" and not apart:
        return bool(re.fullmatch(r"1[.,]\d+|\d{3}(?:[.,]\d+)? ?%", value))
    return True


def _takes_words(name: str) -> bool:
    """Whether a setting's value may be words, where most are numbers."""
    return name in SWITCHES or (name in SETTINGS and isinstance(SETTINGS[name].kind, Amounts | Choice | StationNames))


def _is_numeric(text: str) -> bool:
    """Whether a text starts like a number, or is an error in place of one."""
    return bool(re.match(r"[-+.,]?\d", text) or error_in(text))


def _is_unit(text: str) -> bool:
    word = text.casefold().split("/")[0]
    return bool(_UNIT.fullmatch(text)) and (word in ("%", *TIME_UNITS, *quantities.LENGTH_UNITS))

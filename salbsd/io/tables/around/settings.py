"""Single values around a table or on a sheet of their own: the cycle time, the walking speed and the like."""

import re
from collections.abc import Iterable
from typing import Any

from salbsd.io import quantities
from salbsd.io.goal import Setting
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Sheet, error_in, text_of
from salbsd.io.tables.grid.durations import decimal_of
from salbsd.io.tables.grid.table import Table
from salbsd.io.tables.vocabulary.features import LAYOUTS, meaning_of
from salbsd.io.tables.vocabulary.headings import bracketed, length_unit_of, setting_of, time_unit_of
from salbsd.io.tables.vocabulary.words import TOTAL, fold
from salbsd.model.fields import SETTINGS
from salbsd.model.station_names import split_names
from salbsd.model.units import TIME_UNITS
from salbsd.model.value_kinds import Choice, StationNames

_INLINE = re.compile(r"([^:=]{2,60}?)\s*[:=]\s*(\S.*)")
_UNIT = re.compile(r"%|\w{1,8}(?:/\w{1,8})?")


class Settings:
    """Finds settings by their labels, and blanks their cells so that they are not taken for tasks."""

    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self.values: dict[str, Setting] = {}
        self.rivals: dict[str, Setting] = {}  # a second, different value for a setting
        self.notes: list[str] = []

    def take_sheet(self, sheet: Sheet) -> None:
        for row in sheet.used_rows():
            self._take(sheet, row, sheet.filled(row)[:50], anything=True)

    def take_around(self, table: Table) -> None:
        """Above the headings, beside the columns, and under the last task."""
        sheet, header = table.sheet, table.header
        for row in range(header):
            self._take(sheet, row, sheet.filled(row)[:50], anything=True, below=row + 1 < header)
        known = {c for c, role in enumerate(table.roles) if role not in (None, "cycle", "timelike", "setup")}
        spare = {c for c in range(len(table.roles)) if not {c, c + 1} & (known | table.claimed.keys())}
        ended = started = False
        for row in range(max(header, 0), len(sheet.rows)):
            filled = sheet.filled(row)
            self._take(sheet, row, [column for column in filled if column in spare])
            if (
                row > header
                and 0 < len(filled) <= 3
                and (ended or setting_of(sheet.text(row, filled[0])) == "cycle_time")
            ):
                self._take(sheet, row, filled[:1])
            ended |= started and (not filled or bool(TOTAL.fullmatch(fold(sheet.text(row, filled[0])))))
            started |= row > header and bool(filled)
        for column, heading in enumerate(table.headings):
            if heading and not sheet.text(header, column):
                table.headings[column], table.roles[column] = "", None

    def take_columns(self, table: Table, rows: Iterable[int]) -> None:
        """Unclaimed columns that have a setting's label as their heading, and one value."""
        for column, heading in enumerate(table.headings):
            if column not in table.claimed and (name := setting_of(heading)):
                cells = {cell: row for row in rows if (cell := table.sheet.cell(row, column)) != ""}
                if len(cells) == 1 and name != "peak" and _may_be(name, text_of(*cells), False):
                    ((cell, row),) = cells.items()
                    self._keep(name, heading, cell, table.sheet, row, column)
                    table.claim(name.replace("_", " "), [column])

    def _take(self, sheet: Sheet, row: int, columns: list[int], anything: bool = False, below: bool = False) -> None:
        """With `anything`, a value need not start with a digit: then it is refused when it is needed."""
        for column in columns:
            label = sheet.cell(row, column)
            if not isinstance(label, str) or not 1 < len(label) < 80:
                continue
            if (inline := _INLINE.fullmatch(label)) and (name := setting_of(inline[1])):
                if not (_numeric(inline[2][0]) or _takes_words(name)) or not _may_be(name, inline[2], anything):
                    continue
                self._keep(name, inline[1], inline[2], sheet, row, column)
                sheet.blank(row, [column])
            elif name := setting_of(label):
                right = [c for c in sheet.filled(row) if c > column and sheet.cell(row, c) not in ("=", ":")][:2]
                value = sheet.text(row, right[0]) if right else ""
                under = below and _numeric(sheet.text(row + 1, column))
                if not _may_be(name, value or sheet.text(row + 1, column), anything):
                    if name == "layout" and value and anything:
                        place = sheet.place(row, right[0])
                        self.notes.append(f"The layout in {place} is not read: it is not straight, U or two-sided.")
                elif value and (
                    _takes_words(name) or _numeric(value) or (anything and not under and not setting_of(value))
                ):
                    unit = sheet.text(row, right[-1]) if _is_unit(sheet.text(row, right[-1])) else ""
                    self._keep(
                        name, f"{label} ({unit})" if unit else label, sheet.cell(row, right[0]), sheet, row, right[0]
                    )
                    sheet.blank(row, range(column, right[-1 if unit else 0] + 1))
                elif under:
                    self._keep(name, label, sheet.cell(row + 1, column), sheet, row + 1, column)

    def _keep(self, name: str, label: str, value: Any, sheet: Sheet, row: int, column: int) -> None:
        unit = {
            "walking_speed": bracketed(label) if _is_unit(bracketed(label)) else None,
            "pitch": length_unit_of(label),
            "efficiency": "%" if "%" in label and not (isinstance(value, float) and value <= 1) else None,
        }.get(name, time_unit_of(label) if name.endswith("_time") or name.startswith("change ") else None)
        decimal = decimal_of(sheet, [value], self.options) if isinstance(value, str) else "point"
        if unit and re.fullmatch(r"[\d.,' ]+(?:e-\d+)?", text_of(value)) and unit != "d":
            value = f"{text_of(value)} {unit}"
        setting = Setting(value, sheet.place(row, column), decimal, self.options.clock)
        if text_of(self.values.setdefault(name, setting).value) != text_of(value):
            self.rivals[name] = setting


def _may_be(name: str, value: str, anything: bool) -> bool:
    """Layout and Peak are also everyday words, so among the tasks they are labels only beside a likely value."""
    if name == "station_names":  # it may as well head a column, or a table of stations
        return anything and len(split_names(value)) > 1
    if name == "layout":
        return meaning_of(value, LAYOUTS) is not None
    return name != "peak" or anything or bool(re.fullmatch(r"1[.,]\d+|\d{3}(?:[.,]\d+)? ?%", value))


def _takes_words(name: str) -> bool:
    """Whether a setting's value may be words, where most are numbers."""
    return name in SETTINGS and isinstance(SETTINGS[name].kind, Choice | StationNames)


def _numeric(text: str) -> bool:
    return bool(re.match(r"[-+.,]?\d", text) or error_in(text))


def _is_unit(text: str) -> bool:
    word = text.casefold().split("/")[0]
    return bool(_UNIT.fullmatch(text)) and (word in ("%", *TIME_UNITS, *quantities.LENGTH_UNITS))

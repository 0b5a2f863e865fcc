"""Sheets of cells, whatever they were read from, and the faults found in them."""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any

from salbsd.model.errors import InputError, shown
from salbsd.model.messages import Cell, Message, Option, Part
from salbsd.model.phrases import listing

MAX_CELLS = 5_000_000
MOST_FAULTS = 200
UNCOMPUTED = "#FORMULA!"  # stands for a formula whose result the file does not hold
# Errors as spreadsheets show them in several languages, and the ### of a column that is too narrow.
_ERROR = re.compile(r"#[^\s#]{2,20}[!?]|#(?:N/A|NV|YOK|N/D)|Err:\d+|#{3,}")
_INVISIBLE = re.compile("[\u200b\ufeff]")
_MIDNIGHT = datetime.datetime.min


def cleaned(row: Iterable[Any]) -> list[Any]:
    """Return a row with its texts stripped, its times of day as durations, and no blank cells at its end."""
    cells = [cell if type(cell) is float else _clean(cell) for cell in row]
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _clean(cell: Any) -> Any:
    if isinstance(cell, str):
        return (cell if cell.isascii() else unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))).strip()
    if isinstance(cell, datetime.time):
        return datetime.datetime.combine(_MIDNIGHT, cell, None) - _MIDNIGHT
    return cell


def text_of(cell: Any) -> str:
    """Return a cell as a spreadsheet shows it: 10, and not 10.0."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00")
    return str(cell)


def error_in(cell: Any) -> str | None:
    """Return the end of a sentence about a cell that holds an error in place of a value, or None."""
    if cell == UNCOMPUTED:
        remedy = "Open the file in a spreadsheet program, and save it (in LibreOffice, press Ctrl+Shift+F9 first)"
        return f"is a formula without a saved result. {remedy}"
    if isinstance(cell, str) and _ERROR.fullmatch(cell):
        return f"is the error {cell}. Repair its formula"
    return None


def letters(column: int) -> str:
    """Return the letters of a column that counts from 0: A to Z, then AA and so on."""
    rounds, place = divmod(column, 26)
    last = chr(ord("A") + place)
    return letters(rounds - 1) + last if rounds else last


def column_number(name: str) -> int:
    """Return the column, from 0, that has these letters."""
    number = 0
    for letter in name.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


@dataclass(eq=False)
class Sheet:
    """A rectangle of `cleaned` cells, in which a blank cell is "". Rows and columns count from 0."""

    rows: list[list[Any]]
    name: str | None = None  # None where the source has no sheets
    hidden: bool = False
    merged: Sequence[tuple[tuple[int, int], tuple[int, int]]] = ()  # first and last cells
    decimal: str | None = None  # the decimal mark, where no number shows another
    fields: Sequence[int] = ()  # in a text file, the number of fields on each row
    title: str = ""  # of a table under another
    across: bool = False  # whether `rows` are the file's columns
    file: str = ""  # the file's name, if it is not the line's own

    def cell(self, row: int, column: int) -> Any:
        """Return a cell's value, which is blank beyond the sheet's edges."""
        cells = self.rows[row] if 0 <= row < len(self.rows) else ()
        return cells[column] if column < len(cells) else ""

    def text(self, row: int, column: int) -> str:
        """Return a cell as a spreadsheet shows it."""
        return text_of(self.cell(row, column))

    def filled(self, row: int) -> list[int]:
        """Return the columns in which a row has something."""
        return [column for column, cell in enumerate(self.rows[row]) if cell != ""]

    def used_rows(self) -> Iterator[int]:
        """Iterate over the rows that are not empty."""
        return (row for row, cells in enumerate(self.rows) if cells)

    def blank(self, row: int, columns: Iterable[int]) -> None:
        """Empty some cells of a row, once they are read, so that nothing else reads them."""
        cells = self.rows[row]
        for column in columns:
            if column < len(cells):
                cells[column] = ""
        while cells and cells[-1] == "":
            cells.pop()

    def transposed(self) -> "Sheet":
        """Return the sheet with its columns as rows. Messages still name its cells as the file has them."""
        rows = [cleaned(column) for column in zip_longest(*self.rows, fillvalue="")]
        merged = [((left, top), (right, bottom)) for (top, left), (bottom, right) in self.merged]
        return replace(self, rows=rows, merged=merged, fields=(), across=not self.across)

    def rows_named(self, rows: Sequence[int], remarks: Sequence[str] = ()) -> str:
        """Name rows for a message, as "rows 3 and 4", or as "column C" where the tasks run across."""
        names = [letters(row) if self.across else str(row + 1) for row in rows]
        if remarks:
            names = [f"{name} ({remark})" for name, remark in zip(names, remarks, strict=False)]
        noun = "column" if self.across else "row"
        if len(rows) > 1:
            noun += "s"
        return f"{noun} {listing(names)}"

    def place(self, row: int, column: int) -> Message:
        """Name a cell for a message, as it stands in the file."""
        if self.across:
            row, column = column, row
        cell = f"cell {letters(column)}{row + 1}"
        if self.name is not None:
            text = f"{self.label}, {cell}"
        elif self.file:
            text = f"{self.file}, row {row + 1} ({cell})"
        else:
            text = f"row {row + 1} ({cell})"
        return Message(Cell(self.name, row, column, self.file, text))

    @property
    def label(self) -> str:
        """The sheet as a message names it."""
        if self.name is None:
            return self.file or "the table"
        label = f"sheet {shown(self.name)}"
        return f"{self.file}, {label}" if self.file else label


@dataclass
class Book:
    """The sheets of one file, or the one table of a text file or of rows in Python."""

    source: str  # the file's path, for messages
    sheets: list[Sheet]
    kind: str = ""  # such as "CSV"
    notes: list[str] = field(default_factory=list)
    like_ours: bool = False  # whether a text file is saved just as salbsd saves one
    table: Any = None  # the `HeadedTable` of tasks once it is found, for a preview of how it was understood

    def refuse(self, cause: str, sheet: Sheet | None = None) -> InputError:
        """Make the error for a fault of the whole book, or of one of its sheets."""
        return InputError(cause).within(self.source, sheet.label if sheet and sheet.name else "")

    def argument(self, sheet: Sheet) -> str:
        """Return what names a sheet in an option. A table under another has only a number."""
        names = [each.name for each in self.sheets]
        own = sheet.name is not None and self.sheets[names.index(sheet.name)] is sheet
        return shown(sheet.name) if own else str(self.sheets.index(sheet) + 1)

    def offer(self, option: str, sheet: Sheet) -> Option:
        """Offer an option with a sheet as its value."""
        argument = self.argument(sheet)
        value = argument if argument.isdecimal() else sheet.name
        return Option(option, value, text=f"{Option(option)} {argument}")

    def named(self, name: object, option: Part) -> Sheet:
        """Return the sheet with this name, or with this number from 1, which an `option` asks for."""
        wanted = str(name).strip().casefold()
        for sheet in self.sheets:
            if sheet.name is not None and sheet.name.strip().casefold() == wanted:
                return sheet
        if wanted in map(str, range(1, len(self.sheets) + 1)):
            return self.sheets[int(wanted) - 1]
        names = ", ".join(dict.fromkeys(shown(sheet.name) for sheet in self.sheets if sheet.name))
        raise self.refuse(Message(option, f": there is no sheet {shown(name)}. It has {names or 'no sheets'}"))


@dataclass
class Report:
    """Collects a book's notes and faults, so that the user learns of all the faults at once."""

    source: str
    notes: list[str] = field(default_factory=list)
    faults: list[tuple[tuple[str, int, int], str]] = field(default_factory=list)

    @property
    def full(self) -> bool:
        """Whether further faults are only counted."""
        return len(self.faults) >= MOST_FAULTS

    def fault(self, sheet: Sheet, row: int, column: int, cause: str) -> None:
        """Add the fault of one cell. Faults are shown by sheet, row and column."""
        order = sheet.name or ""
        if self.full:
            order = "\uffff"  # after every sheet, among the faults that are only counted
        self.faults.append(((order, row, column), Message(sheet.place(row, column), ": ", cause)))

    def general(self, message: str) -> None:
        """Add a fault that belongs to no one cell. These are shown first."""
        self.faults.append((("", -1, -1), message))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Count an `InputError` in this block among the faults, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.general(error.message)

    def check(self) -> None:
        """Raise the faults, if any, with the notes, which may explain them."""
        if not self.faults:
            return
        faults = [message for _, message in sorted(self.faults)[:MOST_FAULTS]]
        if len(self.faults) > MOST_FAULTS:
            faults.append(f"and {len(self.faults) - MOST_FAULTS:,} more")
        if len(faults) > 1:
            lines = [f"{self.source} has {len(self.faults):,} faults:", *faults]
        else:
            begins_with_place = faults[0].startswith(("sheet ", "row "))
            lines = [Message(self.source, ", " if begins_with_place else ": ", faults[0])]
        lines += [Message("Note: ", note) for note in self.notes]
        raise InputError(Message("\n  ").join(lines), faults=faults, notes=self.notes)

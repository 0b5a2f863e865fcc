"""A file that waits to become a line, and the preview of how it is understood."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from salbsd.app.views import facts_of
from salbsd.app.wording import as_field, as_sentence, label, reworded
from salbsd.io.files import InputFile
from salbsd.io.loaded import Loaded
from salbsd.io.options import FEATURES, ReadOptions
from salbsd.io.reading import load_opened
from salbsd.io.sheet import Book, Sheet, letters
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.io.tables.sources.books import open_book
from salbsd.model import InputError
from salbsd.model.messages import Message, Option
from salbsd.project import Project
from salbsd.report.text import duration, printable

SHOWN_ROWS, SHOWN_COLUMNS, SHOWN_SHEETS, SHOWN_CHARACTERS = 100, 60, 30, 200
OPTIONS = [
    {
        "name": option.name,
        "label": label(option.name),
        "help": reworded(option.metadata["help"]),
        "choices": option.metadata["choices"],
        "flag": option.metadata["type"] is bool,
        "tables": option.metadata["tables"],
        "kind_of_line": option.name in ("cycle_time", *FEATURES),
    }
    for option in fields(ReadOptions)
    if option.name != "scenario"  # the app opens a project whole
]


@dataclass
class Upload:
    """A file that the page has sent. The readers' messages call it by `name`, which is never used as a path."""

    path: Path
    name: str

    def __post_init__(self) -> None:
        self.name = printable(re.split(r"[/\\]", self.name)[-1]).strip(". ")[-120:] or "table"

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the file's content."""
        with self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    def open(self) -> InputFile:
        """Open the file under its own name."""
        file = InputFile(self.path)
        file.path = Path(self.name)
        return file

    def as_project(self) -> Project:
        """Read the file as a `.salbsd` file."""
        try:
            return Project.open(self.path)
        except InputError as error:
            raise InputError(str(error).replace(str(self.path), self.name)) from None


class Reading:
    """One attempt to read an upload, with the options that the user has `typed` and perhaps a file of `arcs`.

    Attributes
    ----------
    loaded, error
        The line, or else why the file gives none.
    options
        The reading options that were given. "arcs" is True if there is a second file.
    book, sheets
        For a table, what the reader made of it, and its first sheets as they were before that.
    """

    def __init__(self, upload: Upload, typed: dict[str, Any], arcs: Upload | None = None) -> None:
        self.name = upload.name
        self.upload = upload
        self.options: dict[str, Any] = {}
        self.loaded: Loaded | None = None
        self.error: InputError | None = None
        self.book: Book | None = None
        self.sheets: list[Sheet] = []
        try:
            self.options = _given_options(typed)
            options, second = ReadOptions.of(self.options), None
            if arcs is not None:
                self.options["arcs"] = True
                with arcs.open() as file:
                    second = open_book(file, ReadOptions(encoding=options.encoding))
            with upload.open() as file:
                self.loaded = load_opened(file, options, second, self._keep)
        except InputError as error:
            self.error = error.with_traceback(None)

    def _keep(self, book: Book) -> None:
        """Copy the sheets, since the reader blanks the cells that it has taken."""
        self.book = book
        self.sheets = [replace(sheet, rows=list(map(list, sheet.rows))) for sheet in book.sheets[:SHOWN_SHEETS]]

    def understood(self) -> Loaded:
        """Return the line, or raise the reason why the file gives none."""
        if self.loaded is None:
            raise InputError(Message.of(self.error))
        return self.loaded

    def project(self) -> Project:
        """Start a project from the file."""
        return Project.from_loaded(self.understood(), self.name, self.upload.digest, self.options)

    def preview(self) -> dict[str, Any]:
        """Describe the reading for the page: what was understood or what is at fault, and the cells."""
        loaded, table = self.loaded, self.book and self.book.table
        faults = [self._described(fault) for fault in self._faults()]
        notes = [self._described(note) for note in self._notes()]
        marked = [cell for message in faults + notes for cell in message["cells"]]
        grids = [
            _grid(sheet, [row for own_sheet, row, _ in marked if own_sheet == number])
            for number, sheet in enumerate(self.sheets)
        ]
        names = [sheet.name for sheet in self.sheets]
        return {
            "name": self.name,
            "facts": None if loaded is None else _facts(loaded),
            "unit": loaded and loaded.instance.time_unit,
            "faults": faults,
            "notes": notes,
            "sheets": grids,
            "table": _table(table, names.index(table.sheet.name)) if table and table.sheet.name in names else None,
            "options": OPTIONS,
        }

    def _faults(self) -> Sequence[str]:
        error = self.error
        if error is None:
            return []
        # A lone fault is shown whole, since it may be in the second file, which only the whole message names.
        return [error.message] if len(error.faults) == 1 and not error.notes else error.faults

    def _notes(self) -> Sequence[str]:
        if self.error is not None:
            return self.error.notes
        return notes_of(self.loaded) if self.loaded else []

    def _described(self, text: str) -> dict[str, Any]:
        """Describe a message: its text, the (sheet, row, column) of its cells in this file, and its options."""
        message = Message(text)
        cells = [
            (number, cell.row, cell.column)
            for cell in message.cells
            for number, sheet in enumerate(self.sheets)
            if sheet.name == cell.sheet and not cell.file
        ]
        worded = message.worded(as_field).removeprefix(f"{self.name}: ").removeprefix(f"{self.name}, ")
        return {"text": as_sentence(worded), "cells": cells, "options": [option.name for option in message.options]}


def notes_of(loaded: Loaded) -> list[str]:
    """Return a reader's notes, and why a Station column gives no balance if that is so."""
    return [*loaded.notes, *filter(None, [loaded.balance_fault])]


def _given_options(typed: dict[str, Any]) -> dict[str, Any]:
    """Make reading options of the form's values. No option may name a path on this computer."""
    given = {name: value for name, value in typed.items() if value not in ("", None, False)}
    if "arcs" in given:
        raise InputError(Message(Option("arcs"), " must be uploaded"))
    for option in fields(ReadOptions):
        if option.metadata["type"] is int and re.fullmatch("[0-9]{1,9}", str(given.get(option.name))):
            given[option.name] = int(given[option.name])
    return given


def _facts(loaded: Loaded) -> list[tuple[str, str]]:
    """List what was understood of a line, as labels and values."""
    line = loaded.instance
    facts = facts_of(line)
    facts.append(("Takt time", duration(line, line.cycle_time, exact=True) if line.cycle_time else "none yet"))
    if loaded.balance:
        facts.append(("Stations today", str(loaded.balance.n_stations)))
    return facts


def _grid(sheet: Sheet, marked: list[int]) -> dict[str, Any]:
    """Describe a sheet's first rows, and those that a message has `marked`."""
    numbers = sorted({*range(min(SHOWN_ROWS, len(sheet.rows))), *marked})
    width = max((len(sheet.rows[row]) for row in numbers if row < len(sheet.rows)), default=0)
    columns = range(min(SHOWN_COLUMNS, width + 1))
    rows = []
    for row in numbers:
        rows.append((row, [printable(sheet.text(row, column)[:SHOWN_CHARACTERS]) for column in columns]))
    return {"name": sheet.name, "letters": list(map(letters, columns)), "rows": rows, "n_rows": len(sheet.rows)}


def _table(table: HeadedTable, sheet: int) -> dict[str, Any]:
    """Describe where the tasks were found. A column's "value" names it in an option: by its heading, or its letter."""
    counts, columns = Counter(table.headings), []
    for column, heading in enumerate(table.headings[:SHOWN_COLUMNS]):
        mark = str(column + 1) if table.sheet.across else letters(column)
        value = heading if heading and counts[heading] == 1 and heading.casefold() != "none" else mark
        use = table.claimed.get(column) if table.has_values(column) else None
        columns.append({"value": value, "label": f"{mark}: {printable(heading)[:60]}" if heading else mark, "use": use})
    return {"sheet": sheet, "header": table.header, "across": table.sheet.across, "columns": columns}

"""A file that waits to become a line, and the preview of how it is understood."""

import hashlib
import re
from collections import Counter
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from salbsd.app.views import facts_of
from salbsd.app.wording import label, reworded
from salbsd.io.files import InputFile
from salbsd.io.loaded import Loaded
from salbsd.io.options import FEATURES, ReadOptions
from salbsd.io.reading import load_opened
from salbsd.io.sheet import Book, Sheet, column_number, letters, text_of
from salbsd.io.tables.grid.table import Table
from salbsd.io.tables.sources.books import open_book
from salbsd.model import InputError
from salbsd.report.text import duration, printable

SHOWN_ROWS, SHOWN_COLUMNS, SHOWN_SHEETS, SHOWN_CHARACTERS = 100, 60, 30, 200
OPTIONS = [
    {"name": each.name, "label": label(each.name), "help": reworded(each.metadata["help"])}
    | {"choices": each.metadata["choices"], "flag": each.metadata["type"] is bool, "tables": each.metadata["tables"]}
    | {"kind_of_line": each.name in ("cycle_time", *FEATURES)}
    for each in fields(ReadOptions)
]
_CELL = re.compile(r"(?:sheet (?P<sheet>'.*?'|\".*?\"), |row \d+ \()cell (?P<column>[A-Z]+)(?P<row>\d+)")


@dataclass
class Upload:
    """The readers' messages call it by `name`, which is never used as a path."""

    path: Path
    name: str

    def __post_init__(self) -> None:
        self.name = printable(re.split(r"[/\\]", self.name)[-1]).strip(". ")[-120:] or "table"

    @cached_property
    def digest(self) -> str:
        with self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    def open(self) -> InputFile:
        file = InputFile(self.path)
        file.path = Path(self.name)
        return file


class Reading:
    """One attempt to read an upload. It has either `loaded` or an `error`."""

    def __init__(self, upload: Upload, typed: dict[str, Any], arcs: Upload | None = None) -> None:
        self.name, self.second_name, self.error = upload.name, arcs and arcs.name, ""
        self.loaded: Loaded | None = None
        self.book: Book | None = None
        self.sheets: list[Sheet] = []
        try:
            options, second = _options(typed), None
            if arcs is not None:
                with arcs.open() as file:
                    second = open_book(file, ReadOptions(encoding=options.encoding))
            with upload.open() as file:
                self.loaded = load_opened(file, options, second, self._keep)
        except InputError as error:
            self.error = str(error)

    def _keep(self, book: Book) -> None:
        """The reader blanks the cells that it has taken."""
        self.book, self.sheets = book, [replace(s, rows=list(map(list, s.rows))) for s in book.sheets[:SHOWN_SHEETS]]

    def preview(self) -> dict[str, Any]:
        loaded, table = self.loaded, self.book and self.book.table
        lines = self.error.split("\n  ") if self.error else []
        lines = lines[1:] if lines and lines[0].endswith(" faults:") else lines
        notes = [line.removeprefix("Note: ") for line in lines if line.startswith("Note: ")]
        if loaded is not None:
            notes = notes_of(loaded)
        faults = [self._located(line) for line in lines if not line.startswith("Note: ")]
        remarks = list(map(self._located, notes))
        marked = [cell for each in faults + remarks for cell in each["cells"]]
        names = [sheet.name for sheet in self.sheets]
        return {
            "name": self.name,
            "facts": None if loaded is None else _facts(loaded),
            "unit": loaded and loaded.instance.time_unit,
            "faults": faults,
            "notes": remarks,
            "sheets": [_grid(sheet, [row for k, row, _ in marked if k == n]) for n, sheet in enumerate(self.sheets)],
            "table": _table(table, names.index(table.sheet.name)) if table and table.sheet.name in names else None,
            "options": OPTIONS,
        }

    def _located(self, message: str) -> dict[str, Any]:
        """A message, and (sheet, row, column) for each cell that it names as `Sheet.place` does."""
        message = re.sub(f"^{re.escape(self.name)}[,:] ", "", message)
        cells = [
            (number, int(match["row"]) - 1, column_number(match["column"]))
            for match in _CELL.finditer(message)
            for number, sheet in enumerate(self.sheets)
            if (sheet.label == f"sheet {match['sheet']}" if match["sheet"] else sheet.name is None)
            and not (self.second_name and message[: match.start()].endswith(f"{self.second_name}, "))
        ]
        return {"text": reworded(message), "cells": cells}


def notes_of(loaded: Loaded) -> list[str]:
    return [*loaded.notes, *filter(None, [loaded.balance_fault])]


def _options(typed: dict[str, Any]) -> ReadOptions:
    given = {name: value for name, value in typed.items() if value not in ("", None, False)}
    if "arcs" in given:
        raise InputError("--arcs must be uploaded")
    for name in given.keys() & {each.name for each in fields(ReadOptions) if each.metadata["type"] is int}:
        if re.fullmatch("[0-9]{1,9}", str(given[name])):
            given[name] = int(given[name])
    return ReadOptions.of(given)


def _facts(loaded: Loaded) -> list[tuple[str, str]]:
    line = loaded.instance
    goal = [("Takt time", duration(line, line.cycle_time, exact=True) if line.cycle_time else "none yet")]
    return facts_of(line) + goal + ([("Stations today", str(loaded.balance.n_stations))] if loaded.balance else [])


def _grid(sheet: Sheet, marked: list[int]) -> dict[str, Any]:
    """The first rows, and those that a message names."""
    numbers = sorted({*range(min(SHOWN_ROWS, len(sheet.rows))), *marked})
    width = max((len(sheet.rows[row]) for row in numbers if row < len(sheet.rows)), default=0)
    columns = range(min(SHOWN_COLUMNS, width + 1))
    rows = [(row, [printable(text_of(sheet.cell(row, c))[:SHOWN_CHARACTERS]) for c in columns]) for row in numbers]
    return {"name": sheet.name, "letters": list(map(letters, columns)), "rows": rows, "n_rows": len(sheet.rows)}


def _table(table: Table, sheet: int) -> dict[str, Any]:
    """Where the tasks were found. A column's "value" names it in an option, where a heading outranks a letter."""
    counts, columns = Counter(table.headings), []
    for column, heading in enumerate(table.headings[:SHOWN_COLUMNS]):
        mark = str(column + 1) if table.sheet.across else letters(column)
        value = heading if heading and counts[heading] == 1 and heading.casefold() != "none" else mark
        use = table.claimed.get(column) if table.has_values(column) else None
        columns.append({"value": value, "label": f"{mark}: {printable(heading)[:60]}" if heading else mark, "use": use})
    return {"sheet": sheet, "header": table.header, "across": table.sheet.across, "columns": columns}

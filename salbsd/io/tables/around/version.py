"""The format version of a table that salbsd wrote. Only a table that needs more than version 1 states it."""

from itertools import islice
from typing import Any

from salbsd.io.formats import documents
from salbsd.io.sheet import Book
from salbsd.io.tables.grid.table import SEARCHED_ROWS
from salbsd.model import InputError, Instance, Solution

LABEL = "salbsd format version"


def version_rows(value: Instance | Solution) -> list[list[Any]]:
    """Return the row that states a table's version, or no row for version 1."""
    version = documents.version_for(value.with_station_names(()) if isinstance(value, Solution) else value)
    return [[LABEL, version]] if version > documents.VERSION else []


def take_version(book: Book) -> None:
    """Refuse a book from a later salbsd, whose settings could change the meaning of the rest. Blank the row."""
    for sheet in book.sheets:
        for row in list(islice(sheet.used_rows(), SEARCHED_ROWS)):
            label, *values = sheet.filled(row)
            if values and sheet.text(row, label).casefold() == LABEL:
                text = sheet.text(row, values[0])
                try:
                    documents.check_version(int(text) if text.isdecimal() and len(text) < 9 else text, "the table")
                except InputError as error:
                    raise error.within(book.source, sheet.place(row, values[0])) from None
                sheet.blank(row, [label, values[0]])

"""Tables from Python: a DataFrame, a list of dicts, a dict of columns, or a list of rows."""

import datetime
import math
import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from salbsd.io.sheet import Book, Sheet, cleaned, text_of
from salbsd.io.tables.vocabulary.headings import role_of
from salbsd.model.errors import InputError
from salbsd.model.tasks import MAX_TASKS, as_items

_CELL_TYPES = (str, int, float, Fraction, datetime.timedelta, datetime.time, datetime.date)
_MOST_ROWS = 10 * MAX_TASKS


def book_of(table: Any) -> Book:
    """Return a table in Python as a book with one sheet."""
    if isinstance(table, str | os.PathLike):
        raise InputError("from_table takes rows or a DataFrame. salbsd.read reads a file")
    return Book("the table", [sheet_of(table)], "table")


def sheet_of(table: Any) -> Sheet:
    """Return a table's headings and rows as a sheet."""
    return Sheet([cleaned(map(_cell, row)) for row in _rows(table)], decimal="point")


def _listed(values: Any, what: str) -> list[Any]:
    """Return an iterable's items, and refuse one that is too long or never ends."""
    items = list(islice(as_items(values, what), _MOST_ROWS + 1))
    if len(items) > _MOST_ROWS:
        raise InputError(f"{what} is too large: a line has at most {MAX_TASKS:,} tasks")
    return items


def _rows(table: Any) -> Iterable[Iterable[Any]]:
    """Return a table's rows, with its headings first. pandas and polars are known by their methods, not imported."""
    if hasattr(table, "itertuples"):
        return _pandas_rows(table)
    if hasattr(table, "iter_rows") and hasattr(table, "height"):
        return [table.columns, *_listed(table.iter_rows(), "the table")]
    if isinstance(table, Mapping):
        columns = [_listed(values, f"the column {heading!r}") for heading, values in table.items()]
        if len(set(map(len, columns))) > 1:
            raise InputError("the columns of the table differ in length")
        return [table.keys(), *zip(*columns, strict=True)]
    rows = [row._asdict() if hasattr(row, "_asdict") else row for row in _listed(table, "the table")]
    if rows and all(isinstance(row, Mapping) for row in rows):
        headings = list(dict.fromkeys(heading for row in rows for heading in row))
        return [headings, *(map(row.get, headings) for row in rows)]
    return [_listed(row, "each row of the table") for row in rows]


def _pandas_rows(frame: Any) -> Iterable[Iterable[Any]]:
    """Return a DataFrame's rows. Its index becomes a column, unless it only numbers them."""
    index_has_name = any(frame.index.names)
    index_matters = index_has_name or not all(isinstance(label, int) for label in islice(frame.index, _MOST_ROWS))
    if index_matters and not set(frame.index.names) & set(frame.columns):
        has_ids = any(role_of(str(heading)) in ("id", "task") for heading in frame.columns)
        frame = frame.reset_index(names=None if index_has_name or has_ids else "Task")
    return [frame.columns, *_listed(frame.itertuples(index=False, name=None), "the table")]


def _cell(value: Any) -> Any:
    """Return a Python value as a cell: blank for a missing one, and a text with semicolons for a list."""
    if isinstance(value, np.timedelta64):
        value = value.astype("timedelta64[us]").item()
    elif isinstance(value, np.floating):
        value = float(str(value))  # so that a float32 keeps the digits that it shows
    elif isinstance(value, np.generic):
        value = value.item()
    elif isinstance(value, np.ndarray):
        value = np.ravel(value).tolist()
    is_nan = isinstance(value, float) and math.isnan(value)
    if value is None or is_nan or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, list | tuple | set | frozenset):
        return "; ".join(map(text_of, value))
    return value if isinstance(value, _CELL_TYPES) else str(value)

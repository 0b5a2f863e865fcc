"""Tables from Python: a DataFrame, a list of dicts, a dict of columns, or a list of rows."""

import datetime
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
_MOST = 10 * MAX_TASKS


def book_of(table: Any) -> Book:
    if isinstance(table, str | os.PathLike):
        raise InputError("from_table takes rows or a DataFrame. salbsd.read reads a file")
    return Book("the table", [sheet_of(table)], "table")


def sheet_of(table: Any) -> Sheet:
    """Return a table's headings and rows as a sheet."""
    return Sheet([cleaned(map(_cell, row)) for row in _rows(table)], decimal="point")


def _listed(values: Any, what: str) -> list[Any]:
    items = list(islice(as_items(values, what), _MOST + 1))
    if len(items) > _MOST:
        raise InputError(f"{what} is too large: a line has at most {MAX_TASKS:,} tasks")
    return items


def _rows(table: Any) -> Iterable[Iterable[Any]]:
    if hasattr(table, "itertuples"):  # pandas
        named = any(table.index.names) or not all(isinstance(label, int) for label in islice(table.index, _MOST))
        if named and not set(table.index.names) & set(table.columns):
            has_ids = any(role_of(str(heading)) in ("id", "task") for heading in table.columns)
            table = table.reset_index(names=None if any(table.index.names) or has_ids else "Task")
        return [table.columns, *_listed(table.itertuples(index=False, name=None), "the table")]
    if hasattr(table, "iter_rows") and hasattr(table, "height"):  # polars
        return [table.columns, *_listed(table.iter_rows(), "the table")]
    if isinstance(table, Mapping):
        columns = [_listed(values, f"the column {heading!r}") for heading, values in table.items()]
        if len(set(map(len, columns))) > 1:
            raise InputError("the columns of the table differ in length")
        return [table, *zip(*columns, strict=True)]
    rows = [row._asdict() if hasattr(row, "_asdict") else row for row in _listed(table, "the table")]
    if rows and all(isinstance(row, Mapping) for row in rows):
        headings = list(dict.fromkeys(heading for row in rows for heading in row))
        return [headings, *([row.get(heading) for heading in headings] for row in rows)]
    return [_listed(row, "each row of the table") for row in rows]


def _cell(value: Any) -> Any:
    if isinstance(value, np.timedelta64):
        value = value.astype("timedelta64[us]").item()
    elif isinstance(value, np.generic):
        value = float(str(value)) if isinstance(value, np.floating) else value.item()
    if value is None or type(value).__name__ in ("NAType", "NaTType") or (isinstance(value, float) and value != value):
        return ""
    if isinstance(value, list | tuple | set | frozenset | np.ndarray):
        return "; ".join(
            text_of(item) for item in (np.ravel(value).tolist() if isinstance(value, np.ndarray) else value)
        )
    return value if isinstance(value, _CELL_TYPES) else str(value)

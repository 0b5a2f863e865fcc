"""Putting users' text in cells so that it stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any

from salbsd.io.sheet import letters

Rows = Sequence[Sequence[object]]
LONGEST_CELL = 32_767  # Excel's limit, in UTF-16 units
CUT = " [cut here]"
# What a spreadsheet would run, also after apostrophes, so that guarding can be undone. A negative number is harmless.
_FORMULA = re.compile(r"(?!-[\d.]+\Z)'*[-=+@\t\r]")
_UNSTORABLE = re.compile("[\ud800-\udfff\ufffe\uffff]")


def put_cell(sheet: Any, row: int, column: int, cell: Any, cell_format: Any = None) -> str | None:
    """Write a cell to an XlsxWriter sheet, and return None, or else why Excel cannot hold all of it.

    A text that is too long is written up to the limit, and ends in `CUT`.
    """
    if row >= sheet.xls_rowmax:
        return f"sheet {sheet.name!r} needs more than Excel's {sheet.xls_rowmax:,} rows"
    if column >= sheet.xls_colmax:
        return f"sheet {sheet.name!r} needs more than Excel's {sheet.xls_colmax:,} columns"
    if cell is None or cell == "":
        sheet.write_blank(row, column, None, cell_format)
    elif isinstance(cell, str):
        return _put_text(sheet, row, column, cell, cell_format)
    else:
        sheet.write_number(row, column, cell, cell_format)
    return None


def _put_text(sheet: Any, row: int, column: int, text: str, cell_format: Any) -> str | None:
    text = _UNSTORABLE.sub("\ufffd", text)
    if text.startswith("<r>"):  # XlsxWriter takes a text from <r> to </r> for markup
        text += " "
    encoded = text.encode("utf-16-le")
    length = len(encoded) // 2
    if length <= LONGEST_CELL:
        sheet.write_string(row, column, text, cell_format)
        return None
    kept = encoded[: 2 * (LONGEST_CELL - len(CUT))].decode("utf-16-le", "ignore")
    sheet.write_string(row, column, kept + CUT, cell_format)
    place = f"sheet {sheet.name!r}, cell {letters(column)}{row + 1}"
    return f"{place} needs {length:,} characters, and Excel holds {LONGEST_CELL:,}"


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Return rows as CSV, with an apostrophe before each text that a spreadsheet would run as a formula."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_guarded, row) for row in rows)
    return text.getvalue()


def _guarded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unguarded(cell: str) -> str:
    """Return a cell without the apostrophe that `csv_text` put before it."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def column_widths(rows: Rows) -> list[float]:
    """Return for each column a width in characters that shows most of its cells."""
    longest = (max(len(str(cell)) for cell in column) for column in zip_longest(*rows, fillvalue=""))
    return [min(60, max(9, length + 4)) for length in longest]

"""Putting users' text in cells so that it stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import zip_longest

Rows = Sequence[Sequence[object]]
LONGEST_CELL = 32_767  # Excel's limit
_FORMULA = re.compile(r"(?!-[\d.]+\Z)'*[-=+@\t\r]")
_UNSTORABLE = re.compile("[\ud800-\udfff\ufffe\uffff]")


def storable(text: str) -> str:
    """`text` as a workbook's cell can hold it."""
    text = _UNSTORABLE.sub("\ufffd", text)[:LONGEST_CELL]
    return f"{text[: LONGEST_CELL - 1]} " if text.startswith("<r>") else text  # XlsxWriter takes <r>...</r> for markup


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Comma-separated rows. An apostrophe goes before each text that a spreadsheet would run as a formula."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row] for row in rows
    )
    return text.getvalue()


def unguarded(cell: str) -> str:
    """A cell without the apostrophe that `csv_text` put before it."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def column_widths(rows: Rows) -> list[float]:
    """For each column, a width in characters that shows most of its cells."""
    longest = (max(len(str(cell)) for cell in column) for column in zip_longest(*rows, fillvalue=""))
    return [min(60, max(9, length + 4)) for length in longest]

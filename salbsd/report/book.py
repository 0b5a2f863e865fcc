"""A workbook to write in, and the looks that its sheets share."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter

from salbsd.io.cells import put_cell
from salbsd.report.palette import INK, MUTED

CellFormat = dict[str, Any]  # the properties that XlsxWriter's `add_format` takes
# Every spreadsheet program has this font or one of the same widths, which the widths of all columns depend on.
FONT: CellFormat = {"font_name": "Arial", "font_size": 10}
TITLE: CellFormat = {"bold": True, "font_size": 16, "font_color": INK}
HEADING: CellFormat = {"bold": True, "font_color": "white", "bg_color": INK}
QUIET: CellFormat = {"font_color": MUTED}
RIGHT: CellFormat = {"align": "right"}
WRAPPED: CellFormat = {"text_wrap": True}
PERCENT: CellFormat = {"num_format": "0.0%"}
TALLEST_ROW = 409  # Excel's limit


class Book:
    """A workbook in memory, whose texts are never taken for formulas, numbers or links."""

    def __init__(self) -> None:
        self.buffer = io.BytesIO()
        self.workbook = xlsxwriter.Workbook(self.buffer, {"in_memory": True, "default_format_properties": FONT})
        self.formats: dict[tuple[Any, ...], Any] = {}
        self.losses: dict[str, None] = {}  # what Excel cannot hold, each once

    def sheet(self, name: str, widths: Sequence[float] = (), grid: bool = False) -> Any:
        """Add a sheet that prints in landscape and one page wide. `grid` shows the grid lines on the screen."""
        sheet = self.workbook.add_worksheet(name)
        sheet.hide_gridlines(1 if grid else 2)  # 1 hides them in print only
        sheet.set_landscape()
        sheet.set_footer("&L&A&R&P / &N")
        sheet.fit_to_pages(1, 0)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        return sheet

    def format(self, look: CellFormat) -> Any:
        """Return XlsxWriter's format for these properties, which is made only once."""
        key = tuple(look.items())
        if key not in self.formats:
            self.formats[key] = self.workbook.add_format(look)
        return self.formats[key]

    def put(self, sheet: Any, row: int, cells: Iterable[Any], look: CellFormat | None = None, first: int = 0) -> None:
        """Write cells into a row, from the column `first` on, and note what Excel cannot hold of them."""
        cell_format = self.format(look) if look else None
        for column, cell in enumerate(cells, first):
            loss = put_cell(sheet, row, column, cell, cell_format)
            if loss:
                self.losses[loss] = None

    def paragraph(self, sheet: Any, row: int, text: str, last_column: int, characters: int) -> None:
        """Write a text across the columns up to `last_column`, which hold about so many characters to a line."""
        look = {"text_wrap": True, "valign": "top"}
        sheet.merge_range(row, 0, row, last_column, "", self.format(look))
        self.put(sheet, row, [text], look)
        sheet.set_row(row, min(15 * (len(text) // characters + 1) + 3, TALLEST_ROW))

    def close(self) -> bytes:
        """Finish the workbook, and return the file's bytes."""
        self.workbook.close()
        return self.buffer.getvalue()

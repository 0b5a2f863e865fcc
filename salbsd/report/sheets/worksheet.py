"""The sheet Instructions of the workbook: the same pages as in HTML, at their true size."""

import io
import re
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from salbsd.io.cells import LONGEST_CELL
from salbsd.report.book import TALLEST_ROW, Book, CellFormat
from salbsd.report.palette import FAULT, FAULT_WASH, IDLE, INK, MUTED
from salbsd.report.sheets import chart, layout, raster
from salbsd.report.sheets.content import Figure, Note, SheetRow, SheetSet
from salbsd.report.sheets.layout import SMALLEST, Layout, Page
from salbsd.report.sheets.measuring import LINE_HEIGHT, Piece, count_lines, is_breakable, words_of
from salbsd.report.sheets.pictures import Picture

PIXELS = 96 / 72  # to a point
WIDTH_SHARE = 0.93  # spreadsheet programs print a column up to 7% wider than they show it
PAPER_CODES = {None: 0, "Letter": 1, "A4": 9}  # 0 is the printer's own
MOST_PAGE_BREAKS = 1023  # Excel's limit
CHANGED = "#fbf3c8"
TEXT: CellFormat = {"text_wrap": True, "valign": "vcenter"}
INDENTED: CellFormat = {"align": "left", "indent": 1}
RULED: CellFormat = {"bottom": 1, "bottom_color": "#aab3bc"}
ROWS: dict[str, CellFormat] = {
    "leg": {"bold": True, "bg_color": IDLE},
    "load": {"bold": True},
    "overload": {"bold": True, "font_color": FAULT},
}
NOTES: dict[str, CellFormat] = {"change": {"bg_color": CHANGED}, "fault": {"bg_color": FAULT_WASH, "font_color": FAULT}}
Run = tuple[CellFormat, str]  # a stretch of a cell's text, and its font


class _Unbroken(str):
    """A tag or a label, which stays on one line if a line can hold it."""


def add_instructions(book: Book, sheets: SheetSet) -> None:
    """Add the sheet Instructions. All of its pages share their columns."""
    sheet = book.workbook.add_worksheet("Instructions")
    if not sheets.sheets:
        book.put(sheet, 0, [" ".join(sheets.warnings)])
        return
    fitted, pages = layout.fit(sheets, sheets.sheets, WIDTH_SHARE, plain_text=True)
    writer = _PageWriter(book, sheet, fitted)
    first_rows: list[int] = []
    for first_page in (page for page in pages if page.number == 1):
        writer.layout = layout.loosened(fitted, first_page.sheet)
        first_rows += map(writer.write, writer.layout.pages(first_page.sheet))
    sheet.hide_gridlines(2)
    sheet.set_paper(PAPER_CODES[sheets.options.paper])
    if sheets.options.landscape:
        sheet.set_landscape()
    inches = layout.MARGIN / 72
    sheet.set_margins(left=inches - 0.03, right=inches - 0.03, top=inches, bottom=inches - 0.03)
    sheet.center_horizontally()
    sheet.print_area(0, 0, writer.row - 1, len(fitted.columns) - 1)
    sheet.set_h_pagebreaks(first_rows[1 : MOST_PAGE_BREAKS + 1])
    if len(first_rows) > MOST_PAGE_BREAKS + 1:
        book.losses[f"sheet 'Instructions' needs more than Excel's {MOST_PAGE_BREAKS:,} page breaks"] = None


def _with_whole_words(runs: Sequence[Run], look: CellFormat, width: float) -> list[Run]:
    """Break a cell's lines at its spaces, where a spreadsheet might break them within a word, a tag or a label."""
    if not any(isinstance(text, _Unbroken) or any(map(is_breakable, text.split(" "))) for _, text in runs):
        return list(runs)
    broken: list[Run] = []
    filled = 0.0
    for font, text in runs:
        size, bold = (look | font).get("font_size", SMALLEST), (look | font).get("bold", False)
        parts: list[str] = []
        is_whole = isinstance(text, _Unbroken) and Piece(text, size, bold).width <= width
        for part in [text] if is_whole else re.findall(" *[^ ]+| +", text):  # each word with the spaces before it
            filled += Piece(part, size, bold).width
            starts_a_word = part.startswith(" ") or (not parts and broken and broken[-1][1].endswith(" "))
            if filled > width and starts_a_word and part.strip():
                filled = Piece(part.lstrip(), size, bold).width
                part = f"\n{part.lstrip()}"
            parts.append(part)
        broken.append((font, "".join(parts)))
    return broken


class _PageWriter:
    """Writes pages down a worksheet. Every row gets its measured height, so no program's guess decides a page."""

    def __init__(self, book: Book, sheet: Any, fitted: Layout) -> None:
        self.book = book
        self.sheet = sheet
        self.layout = fitted
        self.sheets = fitted.sheets
        self.row = 0
        self.last = len(fitted.columns) - 1  # the chart's column
        self.kinds = [column.kind for column in fitted.columns]
        self.widths = [round(column.width * PIXELS) for column in fitted.columns]
        for column, width in enumerate(self.widths):
            sheet.set_column_pixels(column, column, width)

    def write(self, page: Page) -> int:
        """Write a page, and return its first row."""
        first = self.row
        self._names(page)
        self._fields()
        for note in page.sheet.notes:
            self._note(note)
        top = self.row
        heights = [self._headings()]
        heights += [self._table_row(page.sheet.rows[index]) for index in page.rows]
        drawing = self.layout.chart_of(page.sheet)
        strokes = drawing.rows()[page.rows.start : page.rows.stop]
        image = raster.chart_picture(drawing, drawing.takt_label(self.sheets), strokes, list(accumulate(heights)))
        self._image(top, self.last, image, (self.widths[-1] / PIXELS - 1, sum(heights)), (0, 0))
        self._key(page)
        if page.number == page.n_pages:
            for note in page.sheet.closing_notes:
                self._note(note)
        return first

    def _next_row(self, height: float) -> float:
        """End the row at hand with this height, and return the height that it has in whole pixels."""
        pixels = round(min(height, TALLEST_ROW) * PIXELS)
        self.sheet.set_row_pixels(self.row, pixels)
        self.row += 1
        return pixels / PIXELS

    def _cell(self, first: int, last: int, runs: Sequence[Run], look: CellFormat) -> None:
        """Write a text across some columns of the row at hand."""
        runs = [(font, text) for font, text in runs if text]
        margins = layout.GAP * (1 + look.get("indent", 0))
        runs = _with_whole_words(runs, look, sum(self.widths[first : last + 1]) / PIXELS - margins)
        text = "".join(text for _, text in runs)
        if first < last:
            self.sheet.merge_range(self.row, first, self.row, last, "", self.book.format(look))
        if len(runs) < 2 or len(text) > LONGEST_CELL // 2:
            self.book.put(self.sheet, self.row, [text], look | (runs[0][0] if runs else {}), first)
            return
        base = {key: value for key, value in look.items() if key.startswith("font_") or key == "bold"}
        parts = [part for font, text in runs for part in (self.book.format(base | font), text)]
        self.sheet.write_rich_string(self.row, first, *parts, self.book.format(look))

    def _image(
        self, row: int, column: int, picture: Picture, size: tuple[float, float], offset: tuple[float, float]
    ) -> None:
        placing = {
            "image_data": io.BytesIO(picture.content),
            "x_scale": size[0] * PIXELS / picture.width,
            "y_scale": size[1] * PIXELS / picture.height,
            "x_offset": round(offset[0] * PIXELS),
            "y_offset": round(offset[1] * PIXELS),
            "object_position": 1,  # it moves and stretches with its cells
            "decorative": True,
        }
        self.sheet.insert_image(row, column, "picture", placing)

    def _names(self, page: Page) -> None:
        """Write the top of the header: the line, the station, the logo, the takt and the page."""
        words, fitted = self.sheets.words, self.layout
        split = self.last
        name_height, title_height = fitted.title_heights(page.sheet)
        if self.sheets.logo is not None:
            width, height = self.sheets.logo.size_within(fitted.logo_size[0], title_height - 4)
            offset = (sum(self.widths[:split]) / PIXELS - width - 6, (title_height - height) / 2)
            self._image(self.row + 1, 0, self.sheets.logo, (width, height), offset)
        above = " · ".join(filter(None, [words("Work instruction"), self.sheets.line_name]))
        centred = TEXT | {"left": 1, "right": 1, "align": "center"}
        sides = centred | INDENTED
        self._cell(0, split - 1, [({"font_size": layout.LINE_NAME_SIZE}, above)], sides | {"top": 1})
        pages = f"{words('Page')} {page.number} / {page.n_pages}"
        self._cell(split, self.last, [({"font_size": SMALLEST}, pages)], centred | {"top": 1})
        self._next_row(name_height)
        self._cell(
            0, split - 1, [({"font_size": fitted.title_size(page.sheet), "bold": True}, page.sheet.title)], sides
        )
        takt = [({"font_size": SMALLEST}, f"{words('Takt')}  "), ({"font_size": 16, "bold": True}, self.sheets.takt)]
        self._cell(split, self.last, takt, centred)
        self._next_row(title_height)

    def _fields(self) -> None:
        """Write the header's four boxes, two to a row."""
        edges = list(accumulate(self.widths))
        split = 1 + min(range(self.last), key=lambda column: abs(edges[column] - 0.45 * edges[-1]))
        rooms = edges[split - 1] / PIXELS, (edges[-1] - edges[split - 1]) / PIXELS
        date, revision, prepared, approved = self.sheets.fields
        for pair in (date, prepared), (revision, approved):
            lines = 1
            for (label, value), columns, room in zip(pair, [(0, split - 1), (split, self.last)], rooms, strict=True):
                runs: list[Run] = [
                    ({"font_size": SMALLEST, "font_color": MUTED}, f"{label}: "),
                    ({"bold": True}, value),
                ]
                self._cell(*columns, runs, TEXT | INDENTED | {"border": 1, "font_size": layout.FIELD_SIZE})
                lines = max(
                    lines, count_lines(words_of(f"{label}: {value}", layout.FIELD_SIZE, True), room - 2 * layout.GAP)
                )
            self._next_row(lines * LINE_HEIGHT * layout.FIELD_SIZE + 5)

    def _note(self, note: Note) -> None:
        runs: list[Run] = [({"bold": True}, f"{note.label}: " if note.text else note.label), ({}, note.text)]
        self._cell(0, self.last, runs, TEXT | {"font_size": layout.NOTE_SIZE} | NOTES.get(note.kind, {}))
        self._next_row(self.layout.note_height(note))

    def _headings(self) -> float:
        look = TEXT | {"bold": True, "font_size": SMALLEST, "valign": "bottom", "bottom": 1, "bottom_color": INK}
        for index, column in enumerate(self.layout.columns):
            align = "right" if column.kind == "figure" else "left"
            self.book.put(self.sheet, self.row, [column.heading], look | {"align": align}, index)
        return self._next_row(self.layout.headings_height())

    def _table_row(self, row: SheetRow) -> float:
        """Write a row of the table, and return its height. Details and pictures take a second row of cells."""
        density = self.layout.density
        upper, lower = self.layout.row_height(row)
        has_lower = bool(row.details or row.picture)
        look = TEXT | {"font_size": self.layout.size_of(row)} | ROWS.get(row.kind, {})
        if row.is_changed:
            look |= {"bg_color": CHANGED}
        self._upper_cells(row, look if has_lower else look | RULED)
        first = min(index for index, kind in enumerate(self.kinds) if kind in ("description", "text"))
        size = self.layout.picture_size(row)
        if row.picture is not None and density.has_picture_column:
            self._image(self.row, self.kinds.index("picture"), row.picture, size, (2, 2))
        elif row.picture is not None:
            self._image(self.row + 1, first, row.picture, size, (2, lower - density.padding - size[1]))
        if not has_lower:
            return self._next_row(upper + lower)

        height = self._next_row(upper)
        look |= RULED | {"font_size": density.detail_size, "valign": "top"}
        self.book.put(self.sheet, self.row, [None] * len(self.kinds), look)
        runs: list[Run] = []
        for label, value in row.details:
            runs += [({"font_color": MUTED}, _Unbroken(f"{'   ' if runs else ''}{label}:")), ({}, f" {value}")]
        self._cell(first, self.last - 1, runs, look)
        return height + self._next_row(lower)

    def _upper_cells(self, row: SheetRow, look: CellFormat) -> None:
        tag_font = {"font_size": self.layout.density.detail_size}
        text: list[Run] = [({"bold": True} if row.kind == "task" else {}, row.text)]
        text += [(tag_font | {"bold": tag.kind != "times"}, _Unbroken(f" [{tag.text}]")) for tag in row.tags]
        if row.kind != "task":
            self._cell(0, self.layout.count_of("id", "picture", "description", "text") - 1, text, look)
        figure_look = look | {"font_size": min(self.layout.figure_size, self.layout.size_of(row))}
        for index, column in enumerate(self.layout.columns):
            if column.kind == "figure":
                self._figure(index, row.figures.get(column.key, Figure("")), figure_look)
            elif column.kind == "description" and row.kind == "task":
                self._cell(index, index, text, look)
            elif column.kind == "id" and row.kind == "task":
                self._cell(index, index, [({"bold": True}, row.task_name)], figure_look)
            elif column.kind == "chart" or row.kind == "task":
                self._cell(index, index, [(tag_font, row.cells.get(column.key, ""))], look)

    def _figure(self, column: int, figure: Figure, look: CellFormat) -> None:
        """Write a time as a number that shows as on the page, and a range as text."""
        places = len(figure.text.partition(".")[2])
        look = look | {"align": "right", "text_wrap": False, "num_format": f"{0:.{places}f}"}
        self.book.put(self.sheet, self.row, [figure.text if figure.value is None else figure.value], look, column)

    def _key(self, page: Page) -> None:
        """Write the chart's key. Its words are cells, in the user's script, so its signs are characters."""
        runs: list[Run] = []
        for entry in chart.key_of(page.sheet, self.sheets):
            runs += [
                ({"font_color": entry.strokes[0].colour, "bold": True}, entry.character),
                ({}, f" {entry.text}     "),
            ]
        self._cell(0, self.last, runs, TEXT | {"font_size": SMALLEST})
        self._next_row(self.layout.key_height(page.sheet))

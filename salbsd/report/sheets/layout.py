"""Fitting sheets on pages: the size of the type, the widths of the columns, and where a page ends.

All lengths are in points. `templates/sheets.css` and the workbook set the text as it is measured here.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from salbsd.report.sheets import chart
from salbsd.report.sheets.content import Note, Sheet, SheetRow, SheetSet, without_column
from salbsd.report.sheets.measuring import LINE_HEIGHT, Piece, count_lines, line_width, longest_word, words_of

MARGIN = 29  # 10 mm
SPARE = 10  # at the foot of a page, for what a browser rounds
SMALLEST = 9  # the size of the headings and labels, and the least of any text
NOTE_SIZE, LINE_NAME_SIZE, FIELD_SIZE, TAKT_SIZE = 10, 12, 10, 18
GAP = 6  # between the texts of two columns
TAG_PADDING, DETAIL_GAP = 9, 7
RULE = 0.75  # under a row
LOGO_SIZE = 96, 38
FIELD_SHARES = (0.17, 0.15, 0.29, 0.29, 0.1)  # of the header's width: its four fields, and the page
LEAST_DESCRIPTION = 0.27  # of the page's width
MOST_ENLARGED = 2  # points by which a description may outgrow the columns that a workbook's sheets share
WIDEST_CHART = 0.5
WIDEST_TEXT = 0.2  # a column beside the description
WIDEST_WORD = 0.3  # a longer one is no word, and may be broken


class Density(NamedTuple):
    """How tightly a sheet is set. In a `packed` one, a detail may run over the end of a line.

    Pictures stand in a column beside the text, or without one under it.
    """

    size: float
    detail_size: float
    padding: float  # above and below a row's text
    chart_share: float  # of the page's width
    picture_height: float
    packed: bool = False
    line_height: float = LINE_HEIGHT
    has_picture_column: bool = True


DENSITIES = (
    Density(16, 12, 10, 0.34, 170, has_picture_column=False),
    Density(14, 11, 8, 0.34, 120, has_picture_column=False),
    Density(13, 11, 6, 0.33, 85, has_picture_column=False),
    Density(12, 10, 5, 0.3, 64),
    Density(11, 10, 4, 0.28, 56),
    Density(10.5, 9, 3.5, 0.28, 48),
    Density(10, 9, 2.5, 0.27, 40),
    Density(9.5, 9, 2, 0.26, 34, packed=True),
    Density(9.5, 9, 1.5, 0.24, 30, packed=True, line_height=1.12),
    Density(9, 9, 1, 0.2, 27, packed=True, line_height=1.08),
)


class Column(NamedTuple):
    """A column of the table. Its kind is "id", "picture", "description", "text", "figure" or "chart"."""

    kind: str
    key: str
    heading: str
    width: float


class RowHeight(NamedTuple):
    """The height of a row's upper part, with the description, and of its lower part, with the details."""

    upper: float
    lower: float


class Page(NamedTuple):
    """A printed page: some rows of a sheet, under the whole header."""

    sheet: Sheet
    rows: range
    number: int  # from 1
    n_pages: int


@dataclass(frozen=True)
class Layout:
    """The type and the columns that some sheets share, on pages of a given size within the margins.

    In a workbook, `plain_text` is true: tags and details are running text there, and no text is in a frame.
    `figure_size` is the size of the tasks' ids and times, for which their columns are made.
    """

    sheets: SheetSet
    density: Density
    columns: list[Column]
    width: float
    height: float
    plain_text: bool
    figure_size: float

    def width_of(self, *kinds: str) -> float:
        """Add up the widths of the columns of these kinds."""
        return sum(column.width for column in self.columns if column.kind in kinds)

    def count_of(self, *kinds: str) -> int:
        """Count the columns of these kinds."""
        return sum(column.kind in kinds for column in self.columns)

    def size_of(self, row: SheetRow) -> float:
        """Return the size of a row's type. The rows that are not tasks have that of the details."""
        return self.density.size if row.kind == "task" else self.density.detail_size

    def chart_of(self, sheet: Sheet) -> chart.CombinationChart:
        """Make a sheet's chart, at the width of its column."""
        middle = self.density.padding + self.density.line_height * self.density.detail_size / 2 + 0.5
        return chart.CombinationChart(sheet, self.width_of("chart"), middle)

    def picture_size(self, row: SheetRow) -> tuple[float, float]:
        """Return the width and the height of a row's picture."""
        if row.picture is None:
            return 0, 0
        room = self.width_of("picture") or self.width_of("description", "text", "figure")
        return row.picture.size_within(room - GAP, self.density.picture_height)

    def row_height(self, row: SheetRow) -> RowHeight:
        """Measure a row."""
        density = self.density
        least = 0.0
        if row.kind == "task":
            lines = count_lines(_description(row, density), self.width_of("description") - GAP)
            for column in self.columns:
                if column.kind not in ("id", "text"):
                    continue
                own = count_lines(_cell(row, column, density._replace(size=self.figure_size)), column.width - GAP)
                if column.kind == "id" and not self.plain_text:  # it stands beside the details too
                    least = own * density.line_height * density.size + 2 * density.padding + RULE
                else:
                    lines = max(lines, own)
        else:
            room = self.width_of("id", "picture", "description", "text") - GAP
            lines = count_lines(_description(row, density), room)
        upper = max(1, lines) * density.line_height * self.size_of(row) + density.padding

        room = self.width_of("description", "text", "figure") - GAP
        lines = count_lines(_details(row, density, self.plain_text), room)
        lower = lines * density.line_height * density.detail_size + density.padding + RULE
        if row.picture is not None and density.has_picture_column:
            least = max(least, self.picture_size(row)[1] + 4 + RULE)
        elif row.picture is not None:
            lower += self.picture_size(row)[1] + 4
        if any(row.lanes):
            least = max(least, chart.least_row_height(len(row.lanes)) + RULE)
        return RowHeight(upper, max(lower, least - upper))

    def title_size(self, sheet: Sheet) -> float:
        """Return the size of the station's name: the largest at which it has one line, or else the smallest."""
        sizes = (20, 18, 14) if self.density.packed else (26, 22, 18, 14)
        return next((size for size in sizes if Piece(sheet.title, size, True).width <= self.title_width), sizes[-1])

    @property
    def takt_width(self) -> float:
        """The width of the header's box with the takt."""
        label = Piece(self.sheets.words("Takt"), SMALLEST).width
        return min(max(label, Piece(self.sheets.takt, TAKT_SIZE, True).width, 50) + 16, 0.3 * self.width)

    @property
    def logo_size(self) -> tuple[float, float]:
        """The width and the height of the logo."""
        return (0, 0) if self.sheets.logo is None else self.sheets.logo.size_within(*LOGO_SIZE)

    @property
    def title_width(self) -> float:
        """The room for the station's and the line's names."""
        logo = self.logo_size[0] + 16 if self.sheets.logo else 0
        takt = self.width_of("chart") if self.plain_text else self.takt_width  # a workbook has it above the chart
        return self.width - takt - logo - 16

    def title_heights(self, sheet: Sheet) -> tuple[float, float]:
        """Return the heights of the line's name and of the station's, in the header."""
        above = " · ".join(filter(None, [self.sheets.words("Work instruction"), self.sheets.line_name]))
        name = _height(words_of(above, LINE_NAME_SIZE), self.title_width)
        return name + 4, _height(words_of(sheet.title, self.title_size(sheet), True), self.title_width) + 4

    def field_heights(self) -> tuple[float, float]:
        """Return the heights of the labels and of the values in the header's boxes."""
        labels, values = [], [LINE_HEIGHT * FIELD_SIZE]
        for (label, value), share in zip(self.sheets.fields, FIELD_SHARES, strict=False):
            labels.append(_height(words_of(label, SMALLEST), share * self.width - 14))
            values.append(_height(words_of(value, FIELD_SIZE, True), share * self.width - 14))
        return max(labels) + 2, max(values) + 4

    def note_height(self, note: Note) -> float:
        """Measure a line above or below the table."""
        pieces = words_of(f"{note.label}:", NOTE_SIZE, True) + words_of(note.text, NOTE_SIZE)
        return _height(pieces, self.width - GAP) + 3

    def headings_height(self) -> float:
        """Measure the table's headings."""
        heights = [_height(words_of(each.heading, SMALLEST, True), each.width - GAP) + 4 for each in self.columns]
        return max(chart.AXIS_HEIGHT, *heights)

    def key_height(self, sheet: Sheet) -> float:
        """Measure the chart's key."""
        key = chart.key_of(sheet, self.sheets)
        return _height([Piece(entry.text, SMALLEST, padding=chart.SIGN_WIDTH + 14) for entry in key], self.width) + 6

    def pages(self, sheet: Sheet) -> list[Page]:
        """Split a sheet into pages. A leg's heading stays with its first task, and the sums with the last."""
        header = sum(self.title_heights(sheet)) + sum(self.field_heights()) + 8
        around = header + sum(map(self.note_height, sheet.notes)) + self.headings_height() + self.key_height(sheet)
        room = self.height - around - SPARE
        heights = [sum(self.row_height(row)) for row in sheet.rows]
        if heights:
            heights[-1] += sum(map(self.note_height, sheet.closing_notes))
        starts = [0]
        filled = 0.0
        for group in _kept_together(sheet.rows):
            height = sum(heights[group.start : group.stop])
            if filled and filled + height > room:
                starts.append(group.start)
                filled = 0
            filled += height
        ends = [*starts[1:], len(sheet.rows)]
        return [Page(sheet, range(starts[k], ends[k]), k + 1, len(starts)) for k in range(len(starts))]


def fit(
    sheets: SheetSet, chosen: Sequence[Sheet], width_share: float = 1, plain_text: bool = False
) -> tuple[Layout, list[Page]]:
    """Lay some sheets out alike, in the largest type that takes no more pages than the smallest.

    If the columns leave the description too little room, the last of them go into the line under it.
    """
    paper_width, paper_height = sheets.options.page_size
    width, height = width_share * (paper_width - 2 * MARGIN), paper_height - 2 * MARGIN
    chosen = _with_room_for_description(sheets, chosen, width)
    best: tuple[Layout, list[Page]] | None = None
    densities = _densities_for(chosen)
    for density in densities:
        columns = _columns(sheets, chosen, density, width)
        if density is not densities[-1] and _is_cramped(chosen, columns, density, width):
            continue
        layout = Layout(sheets, density, columns, width, height, plain_text, density.size)
        pages = [page for sheet in chosen for page in layout.pages(sheet)]
        if best is None or len(pages) < len(best[1]):
            best = layout, pages
        if len(pages) == len(chosen):
            break
    assert best is not None
    return best


def loosened(shared: Layout, sheet: Sheet) -> Layout:
    """Give one sheet larger descriptions and more air within shared columns, as far as that takes no more pages."""
    n_pages = len(shared.pages(sheet))
    for roomier in (each for each in DENSITIES if each.padding > shared.density.padding):
        size = min(roomier.size, shared.density.size + MOST_ENLARGED)
        density = shared.density._replace(size=size, padding=roomier.padding, line_height=roomier.line_height)
        layout = replace(shared, density=density)
        if len(layout.pages(sheet)) <= n_pages and not _is_cramped([sheet], shared.columns, density, shared.width):
            return layout
    return shared


def _densities_for(chosen: Sequence[Sheet]) -> Sequence[Density]:
    """Return the densities to try. Where few tasks have a picture, a column for them would be mostly empty."""
    tasks = [row for sheet in chosen for row in sheet.rows if row.kind == "task"]
    if 3 * sum(row.picture is not None for row in tasks) > len(tasks):
        return DENSITIES
    return [density._replace(has_picture_column=False) for density in DENSITIES]


def _with_room_for_description(sheets: SheetSet, chosen: Sequence[Sheet], width: float) -> Sequence[Sheet]:
    """Move columns under the description, from the last on, until the smallest type leaves it enough room."""
    tightest = _densities_for(chosen)[-1]
    while True:
        columns = _columns(sheets, chosen, tightest, width)
        movable = [column for column in columns if column.kind == "text"]
        if not movable or not _is_cramped(chosen, columns, tightest, width):
            return chosen
        chosen = [without_column(sheet, movable[-1].key) for sheet in chosen]
        warning = f"The page is too narrow for the column {movable[-1].key!r}, so it stands under the description."
        if warning not in sheets.warnings:
            sheets.warnings.append(warning)


def _is_cramped(chosen: Sequence[Sheet], columns: Sequence[Column], density: Density, width: float) -> bool:
    """Whether the description's column is too narrow to read well, or for one of its words."""
    (description,) = (column for column in columns if column.kind == "description")
    words = [longest_word(row.text, density.size, True) for sheet in chosen for row in sheet.rows if row.kind == "task"]
    return description.width < max(LEAST_DESCRIPTION * width, min(max(words, default=0) + GAP, 0.5 * width))


def _columns(sheets: SheetSet, chosen: Sequence[Sheet], density: Density, width: float) -> list[Column]:
    """Give each column what it needs, and the description the rest. What that does not need goes to the chart."""
    rows = [row for sheet in chosen for row in sheet.rows]
    tasks = [row for row in rows if row.kind == "task"]
    columns = []
    if sheets.description:
        columns.append(_text_column(Column("id", "", sheets.words("Task"), 0), tasks, density, width))
    if density.has_picture_column and any(row.picture for row in tasks):
        columns.append(Column("picture", "", "", 4 / 3 * density.picture_height + GAP))
    for key, heading in _merged([sheet.text_headings for sheet in chosen]).items():
        if key == sheets.description:
            columns.append(Column("description", key, heading, 0))
        else:
            columns.append(_text_column(Column("text", key, heading, 0), tasks, density, width))
    for key, heading in _merged([sheet.figure_headings for sheet in chosen]).items():
        figures = [_figure(row, key, density).width for row in rows if key in row.figures]
        widest = max(longest_word(heading, SMALLEST, True), *figures)
        columns.append(Column("figure", key, heading, widest + GAP + 1 + 0.6 * (density.size - SMALLEST)))

    free = width - sum(column.width for column in columns)
    beside = sum(column.width for column in columns if column.kind in ("text", "figure"))
    wanted = (LEAST_DESCRIPTION + 0.02) * width
    for row in tasks:
        details = line_width(_details(row, density, False)) - beside
        wanted = max(wanted, line_width(_description(row, density)) + GAP, details + GAP)
        if row.picture is not None and not density.has_picture_column:
            wanted = max(wanted, 4 / 3 * density.picture_height + GAP - beside)
    chart_width = max(density.chart_share * width, min(WIDEST_CHART * width, free - wanted))
    rest = max(free - chart_width, 40)
    columns = [column._replace(width=rest) if column.kind == "description" else column for column in columns]
    return [*columns, Column("chart", "", "", chart_width)]


def _text_column(column: Column, tasks: Sequence[SheetRow], density: Density, page_width: float) -> Column:
    """Make a column wide enough for its longest word, and for its cells on one line if they are short, or on two."""
    cells = [_cell(row, column, density) for row in tasks]
    word = max((piece.width for cell in cells for piece in cell), default=0)
    word = max(word, longest_word(column.heading, SMALLEST, True))
    whole = max(map(line_width, cells), default=0)
    width = max(
        min(word, WIDEST_WORD * page_width),
        min(whole, 7 * density.detail_size),
        min(0.55 * whole, WIDEST_TEXT * page_width),
    )
    return column._replace(width=width + GAP + 2)


def _merged(headings: Sequence[dict[str, str]]) -> dict[str, str]:
    """Join the headings of several sheets, each of which has some of them in the same order."""
    keys: list[str] = []
    for own in headings:
        place = 0
        for key in own:
            if key not in keys:
                keys.insert(place, key)
            place = keys.index(key) + 1
    texts = {key: text for own in headings for key, text in own.items()}
    return {key: texts[key] for key in keys}


def _cell(row: SheetRow, column: Column, density: Density) -> list[Piece]:
    if column.kind == "id":
        return words_of(row.task_name, density.size, True)
    return words_of(row.cells.get(column.key, ""), density.detail_size)


def _figure(row: SheetRow, key: str, density: Density) -> Piece:
    if row.kind == "task":
        return Piece(row.figures[key].text, density.size)
    return Piece(row.figures[key].text, density.detail_size, bold=True)


def _description(row: SheetRow, density: Density) -> list[Piece]:
    """Return a row's text and its tags."""
    is_bold = row.kind in ("task", "leg", "load", "overload")
    words = words_of(row.text, density.size if row.kind == "task" else density.detail_size, is_bold)
    return words + [Piece(tag.text, density.detail_size, True, TAG_PADDING) for tag in row.tags]


def _details(row: SheetRow, density: Density, plain_text: bool) -> list[Piece]:
    """Return the line under a description."""
    pieces = []
    for label, value in row.details:
        if density.packed or plain_text:
            *words, last = Piece(f"{label}:", density.detail_size), *words_of(value, density.detail_size)
            pieces += [*words, last._replace(padding=DETAIL_GAP)]
        else:
            pieces.append(Piece(f"{label}: {value}", density.detail_size, padding=DETAIL_GAP))
    return pieces


def _height(pieces: Sequence[Piece], width: float) -> float:
    """Return the height of pieces of one size."""
    return count_lines(pieces, width) * LINE_HEIGHT * pieces[0].size if pieces else 0


def _kept_together(rows: Sequence[SheetRow]) -> list[range]:
    """Split the rows wherever a page may end: before a task, or before the heading or the wait that leads to it."""
    starts = [0]
    for index in range(1, len(rows)):
        if rows[index].kind in ("task", "leg", "wait") and rows[index - 1].kind not in ("leg", "wait"):
            starts.append(index)
    return list(map(range, starts, [*starts[1:], len(rows)]))

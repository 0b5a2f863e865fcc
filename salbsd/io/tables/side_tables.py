"""What a book holds besides its tasks: settings, lists of arcs or setups, and matrices."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice, takewhile

from salbsd.io.options import ReadOptions, flag
from salbsd.io.sheet import Book, Sheet, text_of
from salbsd.io.tables.grid.ids import Ids
from salbsd.io.tables.grid.table import SEARCHED_ROWS, Roles, Table, has_times, is_none, roles_in
from salbsd.io.tables.precedences.arc_tables import ArcTable, drawn, listed, matrix_at, matrix_in, paired
from salbsd.io.tables.sources.graphviz import GRAPHVIZ
from salbsd.io.tables.vocabulary.headings import role_of, setting_of
from salbsd.io.tables.vocabulary.words import ABOUT_ARCS, ABOUT_SETTINGS, ABOUT_SETUPS, fold

VALUE_ROLES = ("forward", "backward", "setup", "time", "timelike")
REPORT_SHEETS = {"Moves", "Summary", "Stations", "Model loads", "Instructions", "Violations"}  # that salbsd writes
_OPTIONS = ("arcs_sheet", "setups_sheet", "backward_sheet")


def split_stacked(book: Book) -> None:
    """Give a sheet of its own to each list or matrix that stands under another table, as it must in a CSV file."""
    for sheet in list(book.sheets):
        rows, filled = sheet.rows, 0
        starts = []
        for row in sheet.used_rows():
            titled = len(rows[row - 1]) == 1 and row > 1 and not rows[row - 2]
            if filled > 1 and (titled or not rows[row - 1]):
                announced = titled and len(rows[row]) > 2 and ABOUT_SETUPS.search(fold(sheet.text(row - 1, 0)))
                listing = {"from", "to"} <= roles_in(rows[row][:10])
                if listing or (announced and _heads_matrix(sheet, row)) or _starts_arcs(sheet, row, titled):
                    starts.append(row - titled)
            filled += len(rows[row]) > 1
        for start, end in zip(starts[:20], [*starts[1:20], len(rows)], strict=False):
            title = sheet.text(start, 0) if len(rows[start]) == 1 else ""
            book.sheets.append(replace(sheet, rows=[*([] for _ in range(start)), *rows[start:end]], title=title))
        sheet.rows = rows[: starts[0]] if starts else rows


def _starts_arcs(sheet: Sheet, row: int, titled: bool) -> bool:
    """Whether a row heads a matrix of marks or a list of predecessors, or is the first pair under a title."""
    if len(sheet.rows[row]) > 1 and _lists_links(roles_in(sheet.rows[row][:10])):
        # With further columns, and only a title block above it, the row heads the tasks themselves.
        has_other_columns = any(cell != "" and not role_of(text_of(cell)) for cell in sheet.rows[row])
        return not has_other_columns or any(has_times(sheet, above, row) for above in range(min(row, 200)))
    about = titled and ABOUT_ARCS.search(fold(sheet.text(row - 1, 0)))
    side = sheet.text(row + 1, sheet.filled(row + 1)[0]) if row + 1 < len(sheet.rows) and sheet.rows[row + 1] else ""
    if not about and (not side or side not in map(text_of, sheet.rows[row][:3])):
        return False
    block = list(takewhile(lambda each: sheet.rows[each], range(row, len(sheet.rows))))
    edges = (cell for k, cells in enumerate(sheet.rows[:row]) for cell in (cells if k < 10 else cells[:2]))
    above = Ids(list(map(text_of, edges)) if len(block) > 1 or about else [])
    if matrix := matrix_at(sheet, row, block[1:]):
        return bool(about or matrix.is_one_way()) and matrix.fits(above)
    return bool(about) and paired(sheet, block).fits(above)


@dataclass
class SideTables:
    """The other sheets, sorted by what they seem to hold."""

    settings: list[Sheet] = field(default_factory=list)
    arcs: list[ArcTable] = field(default_factory=list)
    arc_lists: list[Table] = field(default_factory=list)
    lists: list[Table] = field(default_factory=list)
    others: list[Sheet] = field(default_factory=list)  # matrices, perhaps
    set_aside: list[Sheet] = field(default_factory=list)  # lists in place of which an option names another
    chosen: dict[Sheet, str] = field(default_factory=dict)  # the option that names a sheet

    def set_aside_unrelated(self, tasks: Ids, tools: Ids) -> None:
        """A list that names no task and no tool, such as one of shifts, is not about the line."""
        for table in [*self.arc_lists, *self.lists]:
            sheet = table.sheet
            cells = [sheet.cell(row, column) for row in table.body()[:100] for column in ends_of(table)]
            related = any(tasks.references(cell).tasks or tools.references(cell).tasks for cell in cells)
            announced = sheet in self.chosen or not sheet.name or ABOUT_SETUPS.search(fold(sheet.name))
            if cells and not related and not announced and not ABOUT_ARCS.search(fold(sheet.name or "")):
                self.set_aside.append(sheet)
        for each in self.arcs:
            guessed = each.form == "pairs" and each.sheet not in self.chosen and not each.sheet.file
            if guessed and not each.is_column_of_pairs(tasks):
                self.set_aside.append(each.sheet)
        self.arcs = [each for each in self.arcs if each.sheet not in self.set_aside]
        self.lists = [table for table in self.lists if table.sheet not in self.set_aside]


def side_tables(book: Book, main: Sheet, options: ReadOptions, linked: bool) -> SideTables:
    """`linked` says whether the line has arcs already. Then a sheet adds some only if it plainly holds them."""
    found = SideTables()
    for name in _OPTIONS:
        if (wanted := getattr(options, name)) is not None and not is_none(wanted):
            if (sheet := book.named(wanted, flag(name))) is main:
                raise book.refuse(f"{flag(name)} names the sheet with the tasks", main)
            found.chosen[sheet] = name
    for sheet in _candidates(book, main):
        option, table = found.chosen.get(sheet), _list_in(book, sheet)
        if option == "arcs_sheet":
            found.arcs.append(arcs_in(book, sheet))
        elif table is None:
            (found.settings if option is None and _holds_settings(sheet) else found.others).append(sheet)
        elif option is None and not table.having(*VALUE_ROLES) and _is_bare(table):
            if options.arcs_sheet is None:
                found.arc_lists.append(table)
                found.arcs.append(listed(table, *ends_of(table)))
            else:
                found.set_aside.append(sheet)
        elif option or options.setups_sheet is None:
            found.lists.append(table)
        else:
            found.set_aside.append(sheet)
    linked = linked or bool(found.arcs)
    for sheet in [each for each in found.others if each not in found.chosen and options.arcs_sheet is None]:
        if arcs := _unlisted_arcs(sheet, linked, not linked and not is_none(options.setups_sheet)):
            found.arcs.append(arcs)
            found.others.remove(sheet)
    return found


def _unlisted_arcs(sheet: Sheet, linked: bool, wanted: bool) -> ArcTable | None:
    """Pairs need a name or a title that speaks of arcs. A matrix needs that, or to be `wanted` and look the part."""
    words = titles_of(sheet)
    if ABOUT_SETUPS.search(words):
        return None
    about = ABOUT_ARCS.search(words)
    if (about or wanted) and (matrix := matrix_in(sheet)):
        return matrix if (len(matrix.strays) <= len(matrix.links) if about else matrix.is_one_way()) else None
    return paired(sheet, list(sheet.used_rows())) if about and not linked else None


def titles_of(sheet: Sheet) -> str:
    firsts = (sheet.text(row, sheet.filled(row)[0]) for row in islice(sheet.used_rows(), 2))
    return " ".join(map(fold, [sheet.name or "", *firsts]))


def arcs_in(book: Book, sheet: Sheet) -> ArcTable:
    """The arcs, in whatever form, on a sheet that the user says has them."""
    if table := _list_in(book, sheet, timed=True):
        return listed(table, *ends_of(table))
    return matrix_in(sheet) or paired(sheet, list(sheet.used_rows()))


def arcs_from(book: Book, wanted: str | None) -> ArcTable:
    """The arcs in a file of their own."""
    if book.kind == GRAPHVIZ:
        return drawn(replace(book.sheets[0], file=book.source))
    sheets = [book.named(wanted, "--arcs-sheet")] if wanted else [s for s in book.sheets if not s.hidden]
    sheets = [sheet for sheet in sheets if any(sheet.rows)]
    if len(sheets) > 1:
        likely = [each for each in sheets if ABOUT_ARCS.search(titles_of(each)) or _list_in(book, each)]
        if len(likely) != 1:
            raise book.refuse(f"the arcs may be on {' or '.join(s.label for s in sheets)}. Name it with --arcs-sheet")
        sheets = likely
    if not sheets:
        raise book.refuse("the table of arcs is empty")
    return arcs_in(book, replace(sheets[0], file=book.source))


def _candidates(book: Book, main: Sheet) -> Iterator[Sheet]:
    for sheet in book.sheets:
        ours = main.name == "Balance" and sheet.name in REPORT_SHEETS
        if sheet is not main and any(sheet.rows) and not ours and sheet.name != "Notes":
            yield sheet


def _holds_settings(sheet: Sheet) -> bool:
    labels = [sheet.text(row, sheet.filled(row)[0]) for row in islice(sheet.used_rows(), SEARCHED_ROWS)]
    known = sum(setting_of(label.split(":")[0]) is not None for label in labels)
    name = fold(sheet.name or "")
    return bool(ABOUT_SETTINGS.fullmatch(name) or (known and name == "setup")) or 2 * known >= len(labels)


def _list_in(book: Book, sheet: Sheet, timed: bool = False) -> Table | None:
    for row in islice(sheet.used_rows(), SEARCHED_ROWS):
        roles = roles_in(sheet.rows[row][:12])
        if {"from", "to"} <= roles and not _heads_matrix(sheet, row):
            return Table(book, sheet, row)
        if _lists_links(roles - {"time", "timelike"} if timed else roles):
            return Table(book, sheet, row)
    return None


def _lists_links(roles: Roles) -> bool:
    linked = roles & {"predecessor", "successor"}
    return not roles & {"time", "timelike"} and bool(len(linked) == 2 or (linked and roles & {"id", "task"}))


def _heads_matrix(sheet: Sheet, header: int) -> bool:
    """Whether a row's cells come again down the column before them."""
    first, *columns = sheet.filled(header)
    labels = {sheet.text(row, c) for row in range(header + 1, header + 2000) for c in (max(first - 1, 0), first)}
    return {sheet.text(header, column) for column in columns} <= labels


def _is_bare(table: Table) -> bool:
    """Whether a list has no numbers but its ends: with them, it could as well be a list of setups."""
    spare = [column for column, role in enumerate(table.roles) if role is None and column not in ends_of(table)]
    return not any(table.sheet.text(row, column)[:1].isdigit() for row in table.body() for column in spare)


def ends_of(table: Table) -> tuple[int, int]:
    """A list's columns of the task before and the task after."""
    before = table.having("from") or table.having("predecessor") or table.having("id", "task")
    after = table.having("to") or table.having("successor") or table.having("id", "task")
    return before[0], after[0]

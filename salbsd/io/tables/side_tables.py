"""What a book holds besides its tasks: settings, lists of arcs or setups, and matrices."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

from salbsd.io.options import ReadOptions, flag
from salbsd.io.tables.headings import setting_of
from salbsd.io.tables.ids import Ids
from salbsd.io.tables.sheet import Book, Sheet
from salbsd.io.tables.table import SEARCHED_ROWS, Table, is_none, roles_in
from salbsd.io.tables.words import ABOUT_ARCS, ABOUT_SETTINGS, ABOUT_SETUPS, fold

VALUE_ROLES = ("forward", "backward", "setup", "time", "timelike")
_REPORT_SHEETS = {"Summary", "Stations", "Instructions", "Violations"}  # of a workbook that salbsd wrote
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
                if {"from", "to"} <= roles_in(rows[row][:10]) or (announced and _heads_matrix(sheet, row)):
                    starts.append(row - titled)
            filled += len(rows[row]) > 1
        for start, end in zip(starts[:20], [*starts[1:20], len(rows)], strict=False):
            title = sheet.text(start, 0) if len(rows[start]) == 1 else ""
            book.sheets.append(replace(sheet, rows=[*([] for _ in range(start)), *rows[start:end]], title=title))
        sheet.rows = rows[: starts[0]] if starts else rows


@dataclass
class SideTables:
    """The other sheets, sorted by what they seem to hold."""

    settings: list[Sheet] = field(default_factory=list)
    arcs: list[tuple[Table, int, int]] = field(default_factory=list)  # with the columns before and after
    lists: list[Table] = field(default_factory=list)
    others: list[Sheet] = field(default_factory=list)  # matrices, perhaps
    set_aside: list[Sheet] = field(default_factory=list)  # lists in place of which an option names another
    chosen: dict[Sheet, str] = field(default_factory=dict)  # the option that names a sheet

    def set_aside_unrelated(self, tasks: Ids, tools: Ids) -> None:
        """A list that names no task and no tool, such as one of shifts, is not about the line."""
        for table in [*(each for each, _, _ in self.arcs), *self.lists]:
            sheet = table.sheet
            cells = [sheet.cell(row, column) for row in table.body()[:100] for column in ends_of(table)]
            related = any(tasks.references(cell).tasks or tools.references(cell).tasks for cell in cells)
            announced = sheet in self.chosen or not sheet.name or ABOUT_SETUPS.search(fold(sheet.name))
            if cells and not related and not announced and not ABOUT_ARCS.search(fold(sheet.name or "")):
                self.set_aside.append(sheet)
        self.arcs = [each for each in self.arcs if each[0].sheet not in self.set_aside]
        self.lists = [table for table in self.lists if table.sheet not in self.set_aside]


def side_tables(book: Book, main: Sheet, options: ReadOptions) -> SideTables:
    found = SideTables()
    for name in _OPTIONS:
        if (wanted := getattr(options, name)) is not None and not is_none(wanted):
            if (sheet := book.named(wanted, flag(name))) is main:
                raise book.refuse(f"{flag(name)} names the sheet with the tasks", main)
            found.chosen[sheet] = name
    for sheet in _candidates(book, main):
        option, table = found.chosen.get(sheet), _list_in(book, sheet)
        if option == "arcs_sheet" and table is None:
            raise book.refuse("--arcs-sheet needs the columns From and To", sheet)
        if table is None:
            (found.settings if option is None and _holds_settings(sheet) else found.others).append(sheet)
        elif option == "arcs_sheet" or (option is None and not table.having(*VALUE_ROLES) and _is_bare(table)):
            if option or options.arcs_sheet is None:
                found.arcs.append((table, *ends_of(table)))
            else:
                found.set_aside.append(sheet)
        elif option or options.setups_sheet is None:
            found.lists.append(table)
        else:
            found.set_aside.append(sheet)
    return found


def _candidates(book: Book, main: Sheet) -> Iterator[Sheet]:
    for sheet in book.sheets:
        ours = main.name == "Balance" and sheet.name in _REPORT_SHEETS
        if sheet is not main and any(sheet.rows) and not ours and sheet.name != "Notes":
            yield sheet


def _holds_settings(sheet: Sheet) -> bool:
    labels = [sheet.text(row, sheet.filled(row)[0]) for row in islice(sheet.used_rows(), SEARCHED_ROWS)]
    known = sum(setting_of(label.split(":")[0]) is not None for label in labels)
    name = fold(sheet.name or "")
    return bool(ABOUT_SETTINGS.fullmatch(name) or (known and name == "setup")) or 2 * known >= len(labels)


def _list_in(book: Book, sheet: Sheet) -> Table | None:
    for row in islice(sheet.used_rows(), SEARCHED_ROWS):
        roles = roles_in(sheet.rows[row][:12])
        linked = roles & {"predecessor", "successor"}
        if {"from", "to"} <= roles and not _heads_matrix(sheet, row):
            return Table(book, sheet, row)
        if not roles & {"time", "timelike"} and (len(linked) == 2 or (linked and roles & {"id", "task"})):
            return Table(book, sheet, row)
    return None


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

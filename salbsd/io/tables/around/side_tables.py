"""Sorting what a book holds besides its tasks: settings, lists of arcs or setups, and matrices."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise, takewhile
from typing import Any

from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Book, Sheet, text_of
from salbsd.io.tables.around.arc_tables import ArcTable, drawn, listed, matrix_at, matrix_in, paired
from salbsd.io.tables.grid.ids import Ids
from salbsd.io.tables.grid.table import SEARCHED_ROWS, HeadedTable, Roles, has_times, is_none, roles_in
from salbsd.io.tables.sources.graphviz import GRAPHVIZ
from salbsd.io.tables.vocabulary.headings import role_of, setting_of
from salbsd.io.tables.vocabulary.words import ABOUT_ARCS, ABOUT_SETTINGS, ABOUT_SETUPS, fold
from salbsd.model.messages import Message, Option

VALUE_ROLES = ("forward", "backward", "setup", "time", "timelike")
REPORT_SHEETS = {"Moves", "Summary", "Stations", "Model loads", "Instructions", "Violations"}  # that salbsd writes
MOST_STACKED = 20  # tables under the first on one sheet
_SHEET_OPTIONS = ("arcs_sheet", "setups_sheet", "backward_sheet")


def split_stacked(book: Book) -> None:
    """Give a sheet of its own to each list or matrix that stands under another table, as it must in a CSV file.

    The new sheet begins with empty rows, so that its cells keep their places.
    """
    for sheet in list(book.sheets):
        starts = _starts_of_stacked(sheet)[:MOST_STACKED]
        for start, end in pairwise([*starts, len(sheet.rows)]):
            title = sheet.text(start, 0) if len(sheet.rows[start]) == 1 else ""
            above: list[list[Any]] = [[] for _ in range(start)]
            book.sheets.append(replace(sheet, rows=above + sheet.rows[start:end], title=title))
        if starts:
            sheet.rows = sheet.rows[: starts[0]]


def _starts_of_stacked(sheet: Sheet) -> list[int]:
    """Return the first row of each table of arcs or setups that follows an empty row. It may be a title."""
    rows, starts = sheet.rows, []
    n_table_rows = 0  # so far; a title or a note does not count
    for row in sheet.used_rows():
        has_title = row > 1 and len(rows[row - 1]) == 1 and not rows[row - 2]
        may_start = n_table_rows > 1 and (has_title or not rows[row - 1])
        if may_start and (_starts_setups(sheet, row, has_title) or _starts_arcs(sheet, row, has_title)):
            starts.append(row - 1 if has_title else row)
        if len(rows[row]) > 1:
            n_table_rows += 1
    return starts


def _starts_setups(sheet: Sheet, row: int, has_title: bool) -> bool:
    """Whether a row heads a list with From and To, or a matrix under a title that speaks of setups."""
    if {"from", "to"} <= roles_in(sheet.rows[row][:10]):
        return True
    is_announced = has_title and ABOUT_SETUPS.search(fold(sheet.text(row - 1, 0)))
    return bool(is_announced) and len(sheet.rows[row]) > 2 and _heads_matrix(sheet, row)


def _starts_arcs(sheet: Sheet, row: int, has_title: bool) -> bool:
    """Whether a row heads a matrix of marks or a list of predecessors, or is the first pair under a title."""
    if len(sheet.rows[row]) > 1 and _lists_links(roles_in(sheet.rows[row][:10])):
        # With further columns, and only a title block above it, the row heads the tasks themselves.
        has_other_columns = any(cell != "" and not role_of(text_of(cell)) for cell in sheet.rows[row])
        return not has_other_columns or any(has_times(sheet, above, row) for above in range(min(row, 200)))

    is_announced = has_title and bool(ABOUT_ARCS.search(fold(sheet.text(row - 1, 0))))
    block = takewhile(lambda each: sheet.rows[each], range(row, len(sheet.rows)))
    if not is_announced and not _next_row_repeats_a_label(sheet, row):
        return False
    rows, ids = list(block), _ids_above(sheet, row)
    if matrix := matrix_at(sheet, row, rows[1:]):
        return (is_announced or matrix.is_one_way()) and matrix.fits(ids)
    return is_announced and paired(sheet, rows).fits(ids)


def _next_row_repeats_a_label(sheet: Sheet, row: int) -> bool:
    """Whether the next row begins with one of this row's first cells, as it does under the top of a matrix."""
    if row + 1 >= len(sheet.rows) or not sheet.rows[row + 1]:
        return False
    return sheet.text(row + 1, sheet.filled(row + 1)[0]) in map(text_of, sheet.rows[row][:3])


def _ids_above(sheet: Sheet, end: int) -> Ids:
    """Return whatever may be a task's id above a row: the cells of the first rows, and of the first two columns."""
    texts: list[str] = []
    for row, cells in enumerate(sheet.rows[:end]):
        texts += map(text_of, cells if row < 10 else cells[:2])
    return Ids(texts)


@dataclass
class SideTables:
    """A book's other sheets, sorted by what they seem to hold.

    Attributes
    ----------
    settings
        The sheets of settings.
    arcs
        The precedences, in any form. Those that are lists with headings are also in `arc_lists`.
    lists
        The lists of setups.
    others
        The remaining sheets, which may be matrices of setups.
    set_aside
        The lists that are not about the line, or in place of which an option names another.
    chosen
        For each sheet that an option names, that option.
    """

    settings: list[Sheet] = field(default_factory=list)
    arcs: list[ArcTable] = field(default_factory=list)
    arc_lists: list[HeadedTable] = field(default_factory=list)
    lists: list[HeadedTable] = field(default_factory=list)
    others: list[Sheet] = field(default_factory=list)
    set_aside: list[Sheet] = field(default_factory=list)
    chosen: dict[Sheet, str] = field(default_factory=dict)

    def set_aside_unrelated(self, tasks: Ids, tools: Ids) -> None:
        """Set aside each list that names no task and no tool, such as one of shifts."""
        for table in [*self.arc_lists, *self.lists]:
            sheet = table.sheet
            cells = [sheet.cell(row, column) for row in table.body()[:100] for column in ends_of(table)]
            is_related = any(tasks.references(cell).tasks or tools.references(cell).tasks for cell in cells)
            if cells and not is_related and not self._is_announced(sheet):
                self.set_aside.append(sheet)
        for each in self.arcs:
            is_guessed = each.form == "pairs" and each.sheet not in self.chosen and not each.sheet.file
            if is_guessed and not each.is_column_of_pairs(tasks):
                self.set_aside.append(each.sheet)
        self.arcs = [each for each in self.arcs if each.sheet not in self.set_aside]
        self.lists = [table for table in self.lists if table.sheet not in self.set_aside]

    def _is_announced(self, sheet: Sheet) -> bool:
        """Whether a list is surely about the line: by an option, by its name, or by standing in the line's CSV file."""
        if sheet in self.chosen or not sheet.name:
            return True
        return bool(ABOUT_SETUPS.search(fold(sheet.name)) or ABOUT_ARCS.search(fold(sheet.name)))


def side_tables(book: Book, main: Sheet, options: ReadOptions, linked: bool) -> SideTables:
    """Sort the sheets other than `main`, which has the tasks.

    `linked` says whether the line has arcs already. Then a sheet adds some only if it plainly holds them.
    """
    found = SideTables(chosen=_chosen_sheets(book, main, options))
    for sheet in _other_sheets(book, main):
        option, table = found.chosen.get(sheet), _list_in(book, sheet)
        if option == "arcs_sheet":
            found.arcs.append(arcs_in(book, sheet))
        elif table is None and option is None and _holds_settings(sheet):
            found.settings.append(sheet)
        elif table is None:
            found.others.append(sheet)
        elif option is None and not table.having(*VALUE_ROLES) and _has_only_its_ends(table):
            if options.arcs_sheet is None:
                found.arc_lists.append(table)
                found.arcs.append(listed(table, *ends_of(table)))
            else:
                found.set_aside.append(sheet)
        elif option or options.setups_sheet is None:
            found.lists.append(table)
        else:
            found.set_aside.append(sheet)

    if options.arcs_sheet is None:
        linked = linked or bool(found.arcs)
        wants_matrix = not linked and not is_none(options.setups_sheet)
        for sheet in [each for each in found.others if each not in found.chosen]:
            if arcs := _unlisted_arcs(sheet, linked, wants_matrix):
                found.arcs.append(arcs)
                found.others.remove(sheet)
    return found


def _chosen_sheets(book: Book, main: Sheet, options: ReadOptions) -> dict[Sheet, str]:
    """Return each sheet that an option names, with that option."""
    chosen = {}
    for name in _SHEET_OPTIONS:
        wanted = getattr(options, name)
        if wanted is None or is_none(wanted):
            continue
        sheet = book.named(wanted, Message(Option(name)))
        if sheet is main:
            raise book.refuse(Message(Option(name), " names the sheet with the tasks"), main)
        chosen[sheet] = name
    return chosen


def _unlisted_arcs(sheet: Sheet, linked: bool, wants_matrix: bool) -> ArcTable | None:
    """Return the arcs on a sheet that is no list with headings, if it has any.

    Pairs need a name or a title that speaks of arcs. A matrix needs that, or to be wanted and to run only one way.
    """
    titles = titles_of(sheet)
    if ABOUT_SETUPS.search(titles):
        return None
    is_announced = bool(ABOUT_ARCS.search(titles))
    matrix = matrix_in(sheet) if is_announced or wants_matrix else None
    if matrix:
        holds_arcs = len(matrix.strays) <= len(matrix.links) if is_announced else matrix.is_one_way()
        return matrix if holds_arcs else None
    if is_announced and not linked:
        return paired(sheet, list(sheet.used_rows()))
    return None


def titles_of(sheet: Sheet) -> str:
    """Return a sheet's name and the first cells of its first two rows, folded into one text."""
    firsts = (sheet.text(row, sheet.filled(row)[0]) for row in islice(sheet.used_rows(), 2))
    return " ".join(map(fold, [sheet.name or "", *firsts]))


def arcs_in(book: Book, sheet: Sheet) -> ArcTable:
    """Return the arcs, in whatever form, on a sheet that the user says has them."""
    if table := _list_in(book, sheet, may_have_times=True):
        return listed(table, *ends_of(table))
    return matrix_in(sheet) or paired(sheet, list(sheet.used_rows()))


def arcs_from(book: Book, wanted: str | None) -> ArcTable:
    """Return the arcs in a file of their own. `wanted` names their sheet, if the user has."""
    if book.kind == GRAPHVIZ:
        return drawn(replace(book.sheets[0], file=book.source))
    option = Message(Option("arcs_sheet"))
    sheets = [book.named(wanted, option)] if wanted else [sheet for sheet in book.sheets if not sheet.hidden]
    sheets = [sheet for sheet in sheets if any(sheet.rows)]
    if len(sheets) > 1:
        likely = [sheet for sheet in sheets if ABOUT_ARCS.search(titles_of(sheet)) or _list_in(book, sheet)]
        if len(likely) != 1:
            labels = " or ".join(sheet.label for sheet in sheets)
            raise book.refuse(Message(f"the arcs may be on {labels}. Name it with ", option))
        sheets = likely
    if not sheets:
        raise book.refuse("the table of arcs is empty")
    return arcs_in(book, replace(sheets[0], file=book.source))


def _other_sheets(book: Book, main: Sheet) -> Iterator[Sheet]:
    """Yield the sheets that may add to the line. The notes and reports that salbsd writes do not."""
    for sheet in book.sheets:
        is_ours = sheet.name == "Notes" or (main.name == "Balance" and sheet.name in REPORT_SHEETS)
        if sheet is not main and any(sheet.rows) and not is_ours:
            yield sheet


def _holds_settings(sheet: Sheet) -> bool:
    """Whether a sheet's name says that it holds settings, or half of its rows begin with the label of one."""
    labels = [sheet.text(row, sheet.filled(row)[0]) for row in islice(sheet.used_rows(), SEARCHED_ROWS)]
    n_known = sum(setting_of(label.split(":")[0]) is not None for label in labels)
    name = fold(sheet.name or "")
    is_named_so = bool(ABOUT_SETTINGS.fullmatch(name)) or (name == "setup" and n_known > 0)
    return is_named_so or 2 * n_known >= len(labels)


def _list_in(book: Book, sheet: Sheet, may_have_times: bool = False) -> HeadedTable | None:
    """Return the sheet's list with the headings From and To, or Task and Predecessors, if it has one."""
    for row in islice(sheet.used_rows(), SEARCHED_ROWS):
        roles = roles_in(sheet.rows[row][:12])
        if {"from", "to"} <= roles and not _heads_matrix(sheet, row):
            return HeadedTable(book, sheet, row)
        if _lists_links(roles - {"time", "timelike"} if may_have_times else roles):
            return HeadedTable(book, sheet, row)
    return None


def _lists_links(roles: Roles) -> bool:
    """Whether headings with these roles are those of a list of precedences, and not of the tasks themselves."""
    if roles & {"time", "timelike"}:
        return False
    links = roles & {"predecessor", "successor"}
    return len(links) == 2 or bool(links and roles & {"id", "task"})


def _heads_matrix(sheet: Sheet, header: int) -> bool:
    """Whether a row's cells come again down the column before them."""
    first, *columns = sheet.filled(header)
    side_columns = (max(first - 1, 0), first)  # the corner may be blank or filled
    labels = {sheet.text(row, column) for row in range(header + 1, header + 2000) for column in side_columns}
    return {sheet.text(header, column) for column in columns} <= labels


def _has_only_its_ends(table: HeadedTable) -> bool:
    """Whether a list has no numbers but its ends. With others, it could as well be a list of setups."""
    spare = [column for column, role in enumerate(table.roles) if role is None and column not in ends_of(table)]
    return not any(table.sheet.text(row, column)[:1].isdigit() for row in table.body() for column in spare)


def ends_of(table: HeadedTable) -> tuple[int, int]:
    """Return a list's columns of the task before and the task after."""
    before = table.having("from") or table.having("predecessor") or table.having("id", "task")
    after = table.having("to") or table.having("successor") or table.having("id", "task")
    return before[0], after[0]

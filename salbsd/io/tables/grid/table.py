"""Finding a table in a sheet: its row of headings, and which column is which."""

import re
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, NamedTuple

from salbsd.io.options import ReadOptions
from salbsd.io.sheet import MAX_CELLS, Book, Sheet, error_in, letters, text_of
from salbsd.io.tables.vocabulary.features import feature_of
from salbsd.io.tables.vocabulary.headings import CARRIED, is_carried, role_of, without_unit
from salbsd.io.tables.vocabulary.words import ABOUT_TOTAL, fold
from salbsd.model.errors import InputError, shown
from salbsd.model.messages import Message, Option, Part
from salbsd.model.phrases import listing
from salbsd.model.tasks import MAX_TASKS

SEARCHED_ROWS = 60  # for the headings, not counting empty rows
MAX_TASK_ROWS = MAX_TASKS + 1000  # with totals and remarks
MAX_COLUMNS = 2000
Roles = set[str | None]
# Judges a row as the headings of some kind of table, by the roles that it would give the columns. It returns a rank, by
# which sheets compare and which is 0 for no such table, and a count, which decides between rows of equal rank.
Merit = Callable[[Sheet, Roles], tuple[int, int]]
_TIME_ROLES = {"time", "timelike", "cycle"}
_LINK_ROLES = {"predecessor", "successor"}
_NAMED_USES = ("task", "time", "predecessor", "successor", "station")  # whose options help to find the headings
_MOST_COLUMNS = {"predecessor": MAX_COLUMNS, "successor": MAX_COLUMNS, "position": 2}  # other uses take one


def is_none(option: object) -> bool:
    """Return whether an option is given as "none", which does without a column or a sheet."""
    return isinstance(option, str) and option.strip().lower() == "none"


class HeadedTable:
    """A sheet with a row of headings, and what each of its columns is used for.

    A column's *role* is what its heading says. Its *use* is what a reader has claimed it for, by its role or by an
    option. A column has one use at most, and those that stay unclaimed are carried through to the reports.

    Attributes
    ----------
    header
        The row of headings, or -1 if there is none.
    headings, roles
        Each column's heading, and its role or None.
    claimed
        The use of each column that has one.
    skipped
        Rows under the headings that are no part of the body.
    """

    def __init__(self, book: Book, sheet: Sheet, header: int) -> None:
        self.book, self.sheet, self.header = book, sheet, header
        width = max(map(len, sheet.rows[max(header, 0) :]), default=0)
        if width > MAX_COLUMNS:
            raise self.refuse(f"the table has {width:,} columns, and the limit is {MAX_COLUMNS:,}")
        self.headings = [sheet.text(header, column) for column in range(width)]
        self.roles = [role_of(heading) if heading else None for heading in self.headings]
        self.claimed: dict[int, str] = {}
        self.skipped: set[int] = set()

    def refuse(self, cause: str) -> InputError:
        """Make the error for a fault of the whole table."""
        return self.book.refuse(cause, self.sheet)

    # Rows and cells

    def body(self) -> list[int]:
        """Return the rows under the headings that hold anything."""
        return [row for row in self.sheet.used_rows() if row > self.header and row not in self.skipped]

    def title(self) -> str | None:
        """Return a short text that stands alone in the sheet's first row, above the headings; or None."""
        row = next(self.sheet.used_rows())
        first, *others = (self.sheet.cell(row, column) for column in self.sheet.filled(row))
        if row >= min(self.header, 3) or others:
            return None
        return first if isinstance(first, str) and len(first) <= 80 else None

    def has_values(self, column: int) -> bool:
        """Return whether a column holds anything under its heading."""
        return any(column < len(cells) and cells[column] != "" for cells in self.sheet.rows[self.header + 1 :])

    def cells(self, column: int, rows: Sequence[int]) -> list[Any]:
        """Return a column's cells in these rows. A cell that is merged downwards counts in each of its rows."""
        top_of = {}
        for (top, left), (bottom, _) in self.sheet.merged:
            if left == column and top > self.header:
                top_of.update(dict.fromkeys(range(top, min(bottom + 1, len(self.sheet.rows))), top))
        return [self.sheet.cell(top_of.get(row, row), column) for row in rows]

    def carried(self, rows: Sequence[int], also: Sequence[str]) -> dict[str, list[str]]:
        """Return the texts of the columns that hold any, and that are unclaimed or claimed for one of `also`."""
        columns: dict[str, list[str]] = {}
        for column, heading in enumerate(self.headings):
            if self.claimed.get(column) not in (None, *also):
                continue
            texts = list(map(text_of, self.cells(column, rows)))
            if any(texts):
                name = heading[: -len(CARRIED.strip())].rstrip() if is_carried(heading) else heading
                name = name or f"Column {letters(column)}"
                if name in columns:
                    name += f" ({letters(column)})"
                columns[name] = texts
        return columns

    # Columns as messages and options name them

    def name(self, column: int) -> str:
        """Name a column for a message, as "'Time' (C)" or "column C". Where the tasks run across, it is a row."""
        heading, mark = " ".join(self.headings[column].split()), self._mark(column)
        if self.sheet.across:
            return f"{shown(heading)} (row {mark})" if heading else f"row {mark}"
        return f"{shown(heading)} ({mark})" if heading else f"column {mark}"

    def all_names(self) -> str:
        """List the first columns that have headings, for a message."""
        return ", ".join(self.name(column) for column, heading in enumerate(self.headings[:30]) if heading) or "none"

    def argument(self, column: int) -> str:
        """Return what names a column in an option: its letter, or its heading if that letter is another's heading."""
        mark = self._mark(column)
        if self.named(mark, "") == [column]:
            return mark
        return self.headings[column] or mark

    def named(self, wanted: str, option: Part) -> list[int]:
        """Return the columns that the value of an `option` names: a heading, a letter, or several with commas."""
        spellings: list[Callable[[str], str]] = [str.strip, fold]
        if not re.search(r"[)\]]\s*,", wanted):  # "X (m),Y (m)" is a list, and not X with a remark
            spellings.append(_before_brackets)
        for spelling in spellings:
            found = [column for column, heading in enumerate(self.headings) if spelling(heading) == spelling(wanted)]
            if found and spelling(wanted):
                return found
        if "," in wanted:
            return [column for part in wanted.split(",") for column in self.named(part, option)]
        for column in range(len(self.headings)):
            if self._mark(column) == wanted.strip().upper():
                return [column]
        raise self.refuse(Message(option, f": there is no column {shown(wanted)}. The headings are {self.all_names()}"))

    def description(self) -> str:
        """Say what was understood, as in "sheet 'Line', headings in row 3; task 'No.' (A), time 'SMV' (C)"."""
        names_by_use: dict[str, list[str]] = {}
        for column, use in sorted(self.claimed.items()):
            if self.has_values(column):
                names_by_use.setdefault(use, []).append(self.name(column))
        where = self.sheet.label if self.sheet.name else self.book.kind
        header = f"headings in {self.sheet.rows_named([self.header])}" if self.header >= 0 else "no headings"
        uses = ", ".join(f"{use} {listing(names)}" for use, names in names_by_use.items())
        return f"{where}, {header}; {uses}"

    def _mark(self, column: int) -> str:
        """Return a column's letters; or where the tasks run across, the number of its row in the file."""
        return str(column + 1) if self.sheet.across else letters(column)

    # Finding columns

    def having(self, *roles: str) -> list[int]:
        """Return the unclaimed columns with one of these roles."""
        return [column for column, role in enumerate(self.roles) if role in roles and column not in self.claimed]

    def links(self) -> list[int]:
        """Return the columns that have predecessors or successors in them."""
        uses = (self.claimed.get(column, role) for column, role in enumerate(self.roles))
        return [column for column, use in enumerate(uses) if use in _LINK_ROLES and self.has_values(column)]

    def headed(self, kind: str) -> list[int]:
        """Return the columns with values whose heading is a feature's. One that gives setups may serve that too."""
        free = (c for c in range(len(self.headings)) if self.claimed.get(c) in (None, "tool", "change", "side"))
        return [column for column in free if feature_of(self.headings[column]) == kind and self.has_values(column)]

    def featuring(self, feature: str, options: ReadOptions, *kinds: str) -> int | None:
        """Return the column for a feature that is switched on, if there is any.

        That is the one that its option names, or else the one headed as the first of `kinds` that the table has.
        """
        wanted, option = getattr(options, f"{feature}_column"), Option(f"{feature}_column")
        if is_none(wanted):
            return None
        if wanted is None:
            found = next(filter(None, map(self.headed, kinds or [feature])), [])
        else:
            found = self.named(str(wanted), option)
        if len(found) > 1:
            raise self._ambiguous(feature, found, Message("Name it with ", option))
        return found[0] if found else None

    # Claiming columns

    def claim(self, use: str, columns: Sequence[int]) -> list[int]:
        """Claim columns for a use, and return them."""
        self.claimed |= dict.fromkeys(columns, use)
        return list(columns)

    def claim_options(self, options: ReadOptions, uses: Sequence[str]) -> None:
        """Claim the columns that options name. This comes before any column is claimed by its heading."""
        for use in uses:
            wanted, option = getattr(options, f"{use}_column"), Option(f"{use}_column")
            if wanted is None or is_none(wanted):
                continue
            columns = self.named(str(wanted), option)
            if len(columns) > _MOST_COLUMNS.get(use, 1):
                names = listing(list(map(self.name, columns)))
                mark = "number" if self.sheet.across else "letter"
                raise self.refuse(Message(option, f" names too many columns: {names}. Give one {mark}"))
            for column in columns:
                if column in self.claimed:
                    raise self.refuse(f"{self.name(column)} cannot be both the {self.claimed[column]} and the {use}")
            self.claim(use, columns)

    def columns(self, use: str, options: ReadOptions, *roles: str) -> list[int]:
        """Claim and return the columns for a use: its option's, or else all with the first of `roles` that any has."""
        if getattr(options, f"{use}_column", None) is not None:
            return [column for column, claim in self.claimed.items() if claim == use]
        return self.claim(use, next(filter(None, map(self.having, roles or [use])), []))

    def column(self, use: str, options: ReadOptions, *roles: str) -> int | None:
        """Claim and return the one column for a use, if there is any. One without values gives way to one with."""
        found = self.columns(use, options, *roles)
        if len(found) > 1:
            found = [column for column in found if self.has_values(column)] or found[:1]
        if len(found) > 1:
            has_option = hasattr(options, f"{use}_column")
            remedy = Message("Name it with ", Option(f"{use}_column")) if has_option else "Rename one"
            raise self._ambiguous(use, found, remedy)
        return found[0] if found else None

    def _ambiguous(self, use: str, columns: Sequence[int], remedy: str) -> InputError:
        return self.refuse(Message(f"the {use} may be in {listing(list(map(self.name, columns)), 'or')}. ", remedy))


Table = HeadedTable  # its name in earlier releases


def _before_brackets(heading: str) -> str:
    return fold(re.sub(r"[(\[].*", "", heading))


def roles_in(cells: Sequence[Any], options: ReadOptions | None = None) -> Roles:
    """Return the roles that a row would give its columns, were it the headings, with those that options name."""
    texts = [cell for cell in cells[:MAX_COLUMNS] if isinstance(cell, str) and cell]
    lettered = sum(len(text) == 1 for text in texts) > 8  # then T is a task, and not its time
    roles = {role_of(text) for text in texts if len(text) > 1 or not lettered}
    if options is None:
        return roles
    for use in _NAMED_USES:
        wanted = getattr(options, f"{use}_column")
        if wanted is not None and not is_none(wanted) and _has_heading(texts, str(wanted)):
            roles.add(use)
    if options.mean_of or isinstance(options.mix, list):
        time_headings = {fold(str(name)) for name in options.mix or str(options.mean_of).split(",")}
        if time_headings <= {fold(without_unit(text_of(cell))) for cell in cells} | set(map(fold, texts)):
            roles.add("time")
    return roles


def _has_heading(texts: Sequence[str], wanted: str) -> bool:
    """Return whether an option's value, or an item of it, is one of these texts. A single letter names a column."""
    names = {name for name in map(fold, [wanted, *wanted.split(",")]) if len(name) > 1}
    return any(fold(text) in names or fold(text.split("(")[0]) in names for text in texts)


class _Candidate(NamedTuple):
    """A sheet's best row of headings, with the rank that `Merit` gives it."""

    rank: int
    header: int
    sheet: Sheet


def find_table(book: Book, options: ReadOptions, merit: Merit) -> HeadedTable:
    """Return the table whose headings have most merit, with a row or else a column for each task.

    Where no row has any merit, the likeliest one is taken all the same, so that messages can quote it.
    """
    sheets = _searched_sheets(book, options)
    best = _best([_find_headings(sheet, options, merit) for sheet in sheets])
    rank = best[0].rank
    # Where the tasks run across, "Total processing time" among their ids looks like a heading.
    in_doubt = rank < 2 or (rank == 2 and any(map(_speaks_of_total, best)))
    if in_doubt and options.header_row is None:
        across = (_find_headings_down_the_side(sheet, options, merit) for sheet in sheets)
        best = _best(best + [each for each in across if each and each.rank > rank])
    _check_one_sheet(book, best)
    _, header, sheet = best[0]
    if sheet.across:
        book.sheets[[each.name for each in book.sheets].index(sheet.name)] = sheet
    if header >= len(sheet.rows):
        cause = Message(Option("header_row"), f" is {header + 1}, but there are only {len(sheet.rows)} rows")
        raise book.refuse(cause, sheet)
    n_rows = sum(map(bool, sheet.rows[header + 1 :]))
    if n_rows > MAX_TASK_ROWS:
        raise book.refuse(f"a line has at most {MAX_TASKS:,} tasks, but the table has {n_rows:,} rows", sheet)
    return HeadedTable(book, sheet, header)


def _searched_sheets(book: Book, options: ReadOptions) -> list[Sheet]:
    """Return the sheet that the option names, or else those with content. Hidden ones count only if all are hidden."""
    sheets = book.sheets if options.sheet is None else [book.named(options.sheet, Option("sheet"))]
    sheets = [sheet for sheet in sheets if any(sheet.rows)]
    if not sheets:
        raise book.refuse("the table is empty")
    return [sheet for sheet in sheets if not sheet.hidden] or sheets


def _best(candidates: Sequence[_Candidate]) -> list[_Candidate]:
    rank = max(each.rank for each in candidates)
    return [each for each in candidates if each.rank == rank]


def _check_one_sheet(book: Book, best: Sequence[_Candidate]) -> None:
    """Refuse a book in which two sheets are equally good. Of two tables on one sheet, the upper one counts."""
    if len(best) == 1 or best[1].sheet.name in (None, best[0].sheet.name):
        return
    names = listing([shown(each.sheet.name) for each in best], "or")
    if best[0].rank:
        cause = f"the tasks may be on sheet {names}. Name it with "
    else:
        cause = f"no table of tasks was recognised on sheet {names}. Name its sheet with "
    raise book.refuse(Message(cause, Option("sheet")))


def _speaks_of_total(candidate: _Candidate) -> bool:
    _, header, sheet = candidate
    cells = sheet.rows[header] if 0 <= header < len(sheet.rows) else []
    return any(ABOUT_TOTAL.search(fold(cell)) for cell in cells if isinstance(cell, str))


def _find_headings(sheet: Sheet, options: ReadOptions, merit: Merit) -> _Candidate:
    """Return the row that the option names, or else the first one with most merit."""
    if options.header_row is not None:
        row = options.header_row - 1
        cells = sheet.rows[row] if 0 <= row < len(sheet.rows) else []
        return _Candidate(merit(sheet, roles_in(cells, options))[0], row, sheet)
    rows = list(islice(sheet.used_rows(), SEARCHED_ROWS))
    merits = {row: merit(sheet, roles_in(sheet.rows[row], options)) for row in rows}
    ranked = [row for row in rows if merits[row][0] > 0]
    if not ranked:
        return _Candidate(0, max(rows, key=lambda row: _wordiness(sheet.rows[row])), sheet)
    best = max(ranked, key=merits.__getitem__)
    while below := [row for row in ranked if row > best and _displaces(sheet, row, best, options)]:
        best = max(below, key=merits.__getitem__)
    return _Candidate(merits[best][0], best, sheet)


def _find_headings_down_the_side(sheet: Sheet, options: ReadOptions, merit: Merit) -> _Candidate | None:
    """Return the sheet turned, if it has a column for each task; or None. The corner may be blank.

    A task's name may sound like a heading, so one heading must be a main one, and one must have numbers beside it.
    """
    if len(sheet.rows) * max(map(len, sheet.rows)) > MAX_CELLS:
        return None
    turned = sheet.transposed()
    found = _find_headings(turned, options, lambda each, roles: merit(each, roles | {"task"}))
    has_main_heading = has_numbers = False
    for row, heading in enumerate(turned.rows[found.header]):
        roles = roles_in([heading], options) - {None} if len(text_of(heading)) > 1 else set()
        if roles:
            has_main_heading |= bool(roles & {"time", "station", *_LINK_ROLES})
            has_numbers |= sum(text_of(cell)[:1].isdigit() for cell in sheet.rows[row][found.header + 1 :]) > 1
    return found if found.rank and has_main_heading and has_numbers else None


def _displaces(sheet: Sheet, lower: int, upper: int, options: ReadOptions) -> bool:
    """Return whether the `upper` row only looks like headings, as a title block with lists for drop-down cells may.

    So it is if it speaks of times, but has none under it before the `lower` row starts a table of tasks.
    """
    upper_roles, lower_roles = roles_in(sheet.rows[upper]), roles_in(sheet.rows[lower], options)
    if not upper_roles & _TIME_ROLES or not lower_roles & {"id", "task"}:
        return False
    if lower == upper + 1 and upper_roles & _LINK_ROLES:  # a second row of headings
        return False
    return not has_times(sheet, upper, lower) and not any(map(_may_be_time, sheet.rows[lower]))


def has_times(sheet: Sheet, header: int, end: int) -> bool:
    """Return whether a row has a heading for times, with a number under it above the row `end`."""
    headings = enumerate(sheet.rows[header][:MAX_COLUMNS])
    columns = [column for column, cell in headings if isinstance(cell, str) and role_of(cell) in _TIME_ROLES]
    return any(_may_be_time(sheet.cell(row, column)) for row in range(header + 1, end) for column in columns)


def _may_be_time(cell: Any) -> bool:
    return bool(re.match(r"[-.,]?\d", text_of(cell)) or error_in(cell))


def _wordiness(cells: Sequence[Any]) -> int:
    """Return how many cells a row fills if they are all words, and otherwise 0."""
    filled = [cell for cell in cells if cell != ""]
    return len(filled) if all(isinstance(cell, str) and not cell[0].isdigit() for cell in filled) else 0

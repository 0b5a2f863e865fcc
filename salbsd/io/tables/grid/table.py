"""Finding a table in a sheet: its row of headings, and which column is which."""

import re
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any

from salbsd.io.options import ReadOptions, flag
from salbsd.io.sheet import MAX_CELLS, Book, Sheet, error_in, letters, text_of
from salbsd.io.tables.vocabulary.features import feature_of
from salbsd.io.tables.vocabulary.headings import CARRIED, role_of, without_unit
from salbsd.io.tables.vocabulary.words import ABOUT_TOTAL, fold
from salbsd.model.errors import InputError, shown
from salbsd.model.phrases import listing
from salbsd.model.tasks import MAX_TASKS

SEARCHED_ROWS = 60
MAX_TASK_ROWS = MAX_TASKS + 1000  # with totals and remarks
MAX_COLUMNS = 2000
Roles = set[str | None]
Merit = Callable[[Sheet, Roles], tuple[int, int]]
_TIME_ROLES = {"time", "timelike", "cycle"}
_NAMED_USES = ("task", "time", "predecessor", "successor", "station")


def is_none(option: object) -> bool:
    return isinstance(option, str) and option.strip().lower() == "none"


class Table:
    """A sheet with a row of headings. `header` is -1 if it has none. Each column is claimed for one use at most."""

    def __init__(self, book: Book, sheet: Sheet, header: int) -> None:
        self.book, self.sheet, self.header = book, sheet, header
        width = max(map(len, sheet.rows[max(header, 0) :]), default=0)
        if width > MAX_COLUMNS:
            raise self.refuse(f"the table has {width:,} columns, and the limit is {MAX_COLUMNS:,}")
        self.headings = [sheet.text(header, column) for column in range(width)]
        self.roles = [role_of(heading) if heading else None for heading in self.headings]
        self.claimed: dict[int, str] = {}
        self.skipped: set[int] = set()  # rows under the headings that are no part of the body

    def refuse(self, cause: str) -> InputError:
        return self.book.refuse(cause, self.sheet)

    def body(self) -> list[int]:
        return [row for row in self.sheet.used_rows() if row > self.header and row not in self.skipped]

    def title(self) -> str | None:
        """A short text that stands alone in the sheet's first row, above the headings."""
        row = next(self.sheet.used_rows())
        first, *others = (self.sheet.cell(row, column) for column in self.sheet.filled(row))
        return (
            first if row < min(self.header, 3) and not others and isinstance(first, str) and len(first) <= 80 else None
        )

    def name(self, column: int) -> str:
        heading = " ".join(self.headings[column].split())
        kind, mark = ("row", f"row {column + 1}") if self.sheet.across else ("column", letters(column))
        return f"{shown(heading)} ({mark})" if heading else f"{kind} {mark.removeprefix('row ')}"

    def argument(self, column: int) -> str:
        """Return what names a column in an option: its letter, or its heading if that letter is another's heading."""
        mark = str(column + 1) if self.sheet.across else letters(column)
        return mark if self.named(mark, "") == [column] else self.headings[column] or mark

    def all_names(self) -> str:
        return ", ".join(self.name(column) for column, heading in enumerate(self.headings[:30]) if heading) or "none"

    def having(self, *roles: str) -> list[int]:
        """The unclaimed columns with one of these roles."""
        return [column for column, role in enumerate(self.roles) if role in roles and column not in self.claimed]

    def featuring(self, feature: str, options: ReadOptions, *kinds: str) -> int | None:
        """The column for a feature that is switched on: the one that its option names, or one headed as such."""
        wanted, option = getattr(options, f"{feature}_column"), flag(f"{feature}_column")
        if is_none(wanted):
            return None
        if wanted is not None:
            found = self.named(str(wanted), option)
        else:
            found = next(filter(None, map(self.headed, kinds or [feature])), [])
        if len(found) > 1:
            raise self.refuse(
                f"the {feature} may be in {listing(list(map(self.name, found)), 'or')}. Name it with {option}"
            )
        return found[0] if found else None

    def headed(self, kind: str) -> list[int]:
        """The columns with values whose heading is a feature's. One that gives setups may serve a feature as well."""
        free = (c for c in range(len(self.headings)) if self.claimed.get(c) in (None, "tool", "change", "side"))
        return [column for column in free if feature_of(self.headings[column]) == kind and self.has_values(column)]

    def claim(self, use: str, columns: Sequence[int]) -> list[int]:
        self.claimed |= dict.fromkeys(columns, use)
        return list(columns)

    def claim_options(self, options: ReadOptions, uses: Sequence[str]) -> None:
        """Claim the columns that options name, before any is claimed by its heading."""
        for use in uses:
            wanted = getattr(options, f"{use}_column")
            if wanted is None or is_none(wanted):
                continue
            columns = self.named(str(wanted), flag(f"{use}_column"))
            if len(columns) > {"predecessor": MAX_COLUMNS, "successor": MAX_COLUMNS, "position": 2}.get(use, 1):
                names, mark = listing(list(map(self.name, columns))), "number" if self.sheet.across else "letter"
                raise self.refuse(f"{flag(f'{use}_column')} names too many columns: {names}. Give one {mark}")
            if twice := [column for column in columns if column in self.claimed]:
                raise self.refuse(f"{self.name(twice[0])} cannot be both the {self.claimed[twice[0]]} and the {use}")
            self.claim(use, columns)

    def named(self, wanted: str, option: str) -> list[int]:
        keys = [str.strip, fold]
        if not re.search(r"[)\]]\s*,", wanted):  # "X (m),Y (m)" is a list, and not X with a remark
            keys.append(lambda text: fold(re.sub(r"[(\[].*", "", text)))
        for key in keys:
            if found := [c for c, heading in enumerate(self.headings) if key(heading) == key(wanted) != ""]:
                return found
        if "," in wanted:
            return [column for part in wanted.split(",") for column in self.named(part, option)]
        marks = (str(c + 1) if self.sheet.across else letters(c) for c in range(len(self.headings)))
        if found := [column for column, mark in enumerate(marks) if mark == wanted.strip().upper()]:
            return found
        raise self.refuse(f"{option}: there is no column {shown(wanted)}. The headings are {self.all_names()}")

    def columns(self, use: str, options: ReadOptions, *roles: str) -> list[int]:
        """The columns for a use: those that its option names, or else all with the first of `roles` that any has."""
        if getattr(options, f"{use}_column", None) is not None:
            return [column for column, claim in self.claimed.items() if claim == use]
        return self.claim(use, next(filter(None, map(self.having, roles or [use])), []))

    def column(self, use: str, options: ReadOptions, *roles: str) -> int | None:
        """The one column for a use, if there is any. One without values gives way to one with."""
        found = self.columns(use, options, *roles)
        if len(found) > 1:
            found = [column for column in found if self.has_values(column)] or found[:1]
        if len(found) > 1:
            remedy = f"Name it with {flag(f'{use}_column')}" if hasattr(options, f"{use}_column") else "Rename one"
            raise self.refuse(f"the {use} may be in {listing(list(map(self.name, found)), 'or')}. {remedy}")
        return found[0] if found else None

    def links(self) -> list[int]:
        """The columns that have predecessors or successors in them."""
        uses = (self.claimed.get(column, role) for column, role in enumerate(self.roles))
        return [c for c, use in enumerate(uses) if use in ("predecessor", "successor") and self.has_values(c)]

    def has_values(self, column: int) -> bool:
        return any(column < len(cells) and cells[column] != "" for cells in self.sheet.rows[self.header + 1 :])

    def cells(self, column: int, rows: Sequence[int]) -> list[Any]:
        """A column's cells in these rows. A cell that is merged downwards counts in each of its rows."""
        tops = {
            row: top
            for (top, left), (bottom, _) in self.sheet.merged
            if left == column and top > self.header
            for row in range(top, min(bottom + 1, len(self.sheet.rows)))
        }
        return [self.sheet.cell(tops.get(row, row), column) for row in rows]

    def carried(self, rows: Sequence[int], also: Sequence[str]) -> dict[str, list[str]]:
        """The columns that are unclaimed, or claimed for one of `also`, and that hold anything."""
        columns: dict[str, list[str]] = {}
        for column, heading in enumerate(self.headings):
            if self.claimed.get(column) in (None, *also) and any(texts := list(map(text_of, self.cells(column, rows)))):
                heading = heading.removesuffix(CARRIED) or f"Column {letters(column)}"
                columns[f"{heading} ({letters(column)})" if heading in columns else heading] = texts
        return columns

    def description(self) -> str:
        """Such as "sheet 'Line', headings in row 3; task 'No.' (A), time 'SMV' (C)"."""
        uses: dict[str, list[str]] = {}
        for column, use in sorted(self.claimed.items()):
            if self.has_values(column):
                uses.setdefault(use, []).append(self.name(column))
        where = self.sheet.label if self.sheet.name else self.book.kind
        header = f"headings in {self.sheet.rows_named([self.header])}" if self.header >= 0 else "no headings"
        return f"{where}, {header}; {', '.join(f'{use} {listing(names)}' for use, names in uses.items())}"


def roles_in(cells: Sequence[Any], options: ReadOptions | None = None) -> Roles:
    """The roles that a row would give its columns, were it the row of headings."""
    texts = [cell for cell in cells[:MAX_COLUMNS] if isinstance(cell, str) and cell]
    lettered = sum(len(text) == 1 for text in texts) > 8  # then T is a task, and not its time
    roles = {role_of(text) for text in texts if len(text) > 1 or not lettered}
    for use in _NAMED_USES if options else ():
        if (wanted := getattr(options, f"{use}_column")) is not None and not is_none(wanted):
            names = {fold(str(wanted)), *map(fold, str(wanted).split(","))}
            if any(
                len(name) > 1 and name in names for text in texts for name in (fold(text), fold(text.split("(")[0]))
            ):
                roles.add(use)
    if options and (options.mean_of or isinstance(options.mix, list)):
        names = set(map(fold, map(str, options.mix or str(options.mean_of).split(","))))
        if names <= {fold(without_unit(text_of(cell))) for cell in cells} | set(map(fold, texts)):
            roles.add("time")
    return roles


def find_table(book: Book, options: ReadOptions, merit: Merit) -> Table:
    """The table whose headings have most merit: a rank, by which sheets compare, and a count, by which rows do.

    A rank of 0 is no table of the wanted kind. Then the likeliest row is taken, so that messages can quote it.
    """
    sheets = [book.named(options.sheet, "--sheet")] if options.sheet is not None else book.sheets
    sheets = [sheet for sheet in sheets if any(sheet.rows)]
    sheets = [sheet for sheet in sheets if not sheet.hidden] or sheets
    if not sheets:
        raise book.refuse("the table is empty")
    found = [(*_header(sheet, options, merit), sheet) for sheet in sheets]
    best = max(rank for rank, _, _ in found)
    # Where the tasks run across, "Total processing time" among their ids looks like a heading.
    has_total = any(_speaks_of_total(sheet, header) for rank, header, sheet in found if rank == best)
    if options.header_row is None and (best < 2 or (best == 2 and has_total)):
        found += [each for sheet in sheets if (each := _across(sheet, options, merit)) and each[0] > best]
        best = max(rank for rank, _, _ in found)
    found = [each for each in found if each[0] == best]
    if len(found) > 1 and found[1][2].name is not None and found[0][2].name != found[1][2].name:
        names = listing([shown(sheet.name) for _, _, sheet in found], "or")
        if best:
            raise book.refuse(f"the tasks may be on sheet {names}. Name it with --sheet")
        raise book.refuse(f"no table of tasks was recognised on sheet {names}. Name its sheet with --sheet")
    _, header, sheet = found[0]
    if sheet.across:
        book.sheets[[each.name for each in book.sheets].index(sheet.name)] = sheet
    if header >= len(sheet.rows):
        raise book.refuse(f"--header-row is {header + 1}, but there are only {len(sheet.rows)} rows", sheet)
    if (size := sum(map(bool, sheet.rows[header + 1 :]))) > MAX_TASK_ROWS:
        raise book.refuse(f"a line has at most {MAX_TASKS:,} tasks, but the table has {size:,} rows", sheet)
    return Table(book, sheet, header)


def _speaks_of_total(sheet: Sheet, row: int) -> bool:
    cells = sheet.rows[row] if 0 <= row < len(sheet.rows) else []
    return any(ABOUT_TOTAL.search(fold(cell)) for cell in cells if isinstance(cell, str))


def _across(sheet: Sheet, options: ReadOptions, merit: Merit) -> tuple[int, int, Sheet] | None:
    """The sheet's rank, its headings and itself turned, if it has a column for each task. The corner may be blank."""
    if len(sheet.rows) * max(map(len, sheet.rows)) > MAX_CELLS:
        return None
    turned = sheet.transposed()
    rank, header = _header(turned, options, lambda each, roles: merit(each, roles | {"task"}))
    roles = {
        row: roles_in([cell], options) - {None}
        for row, cell in enumerate(turned.rows[header])
        if len(text_of(cell)) > 1
    }
    sure = any(each & {"time", "predecessor", "successor", "station"} for each in roles.values())
    numbers = (
        sum(text_of(cell)[:1].isdigit() for cell in sheet.rows[row][header + 1 :]) for row in roles if roles[row]
    )
    return (rank, header, turned) if rank and sure and max(numbers) > 1 else None


def _header(sheet: Sheet, options: ReadOptions, merit: Merit) -> tuple[int, int]:
    """A sheet's rank and its row of headings."""
    if options.header_row is not None:
        row = options.header_row - 1
        return merit(sheet, roles_in(sheet.rows[row] if 0 <= row < len(sheet.rows) else [], options))[0], row
    rows = list(islice(sheet.used_rows(), SEARCHED_ROWS))
    merits = {row: merit(sheet, roles_in(sheet.rows[row], options)) for row in rows}
    best = max(rows, key=merits.__getitem__)
    if not merits[best][0]:
        best = max(rows, key=lambda row: _wordiness(sheet.rows[row]))
        return 0, best
    while below := [row for row in rows if row > best and merits[row][0] and _displaces(sheet, row, best, options)]:
        best = max(below, key=merits.__getitem__)
    return merits[best][0], best


def _displaces(sheet: Sheet, lower: int, upper: int, options: ReadOptions) -> bool:
    """Return whether the `upper` row only looks like headings, as a title block with lists for drop-down cells may.

    So it is if it speaks of times, but has none under it before the `lower` row starts a table of tasks.
    """
    upper_roles, lower_roles = roles_in(sheet.rows[upper]), roles_in(sheet.rows[lower], options)
    if not upper_roles & _TIME_ROLES or not lower_roles & {"id", "task"}:
        return False
    if lower == upper + 1 and upper_roles & {"predecessor", "successor"}:  # a second row of headings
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
    filled = [cell for cell in cells if cell != ""]
    return len(filled) if all(isinstance(cell, str) and not cell[0].isdigit() for cell in filled) else 0

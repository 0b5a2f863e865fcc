"""Which rows of a table are tasks, and what the tasks are called."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Report, error_in, text_of
from salbsd.io.tables.grid.id_column import claim_id_column, names_in
from salbsd.io.tables.grid.ids import Ids, is_scientific, means_nothing
from salbsd.io.tables.grid.spelling import shape
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.io.tables.grid.totals import (
    NO_PREDECESSOR,
    TimedRow,
    may_be_ours,
    number_in,
    says_total,
    totals_above,
    totals_below,
)
from salbsd.io.tables.vocabulary.headings import bracketed, time_unit_of
from salbsd.io.tables.vocabulary.words import STATISTIC, TOTAL, fold
from salbsd.model.errors import shown
from salbsd.model.messages import Message, Option
from salbsd.model.phrases import listing
from salbsd.model.tasks import MAX_TASKS

_CODE = re.compile(r"\S{1,2}|\S*\d\S*")  # such as 12, B or OP-10
_SERIAL = re.compile(r"\S{1,2}|\S*\d\S*|\S+ \d+")  # and "Step 5" too
_SENTENCE = re.compile(r":|\.$|( \S+){5}")


class TaskRows:
    """The rows under a table's headings, narrowed down to its tasks.

    The constructor leaves out what is plainly no task. `choose_ids` then finds the ids, which show further totals, and
    `settle` leaves out the remarks and names the tasks.

    Attributes
    ----------
    values
        The columns of which every task fills at least one: its times, or in a balance its station.
    links
        The columns that refer to other tasks.
    rows, totals
        The rows that are still taken for tasks, and those that were left out as totals.
    id_column, names
        The column of ids, or None where the rows are counted; and each task's id.
    """

    def __init__(self, table: HeadedTable, values: Sequence[int], links: Sequence[int], report: Report) -> None:
        self.table, self.sheet, self.report = table, table.sheet, report
        self.values, self.links = values, links
        self.id_column: int | None = None
        self.names: list[str] = []
        self._arc_cells: list[Any] = []
        self._doubts: dict[int, str] = {}  # tasks that may be totals, and why

        self.rows = [row for row in table.body() if not self._is_decoration(row)]
        if self.rows and self._is_unit_row(self.rows[0]):
            self._add_units_to_headings(self.rows.pop(0))
        self.totals = [row for row in self.rows if self._is_plain_total(row)]
        self._leave_out(self.totals)

    def valued(self) -> list[int]:
        """Return the rows that have a value, or that refer to other tasks."""
        return [row for row in self.rows if self._value(row) != "" or self._is_linked(row)]

    def choose_ids(self, options: ReadOptions, elsewhere: Sequence[Any]) -> int | None:
        """Claim the column of ids: the one that the links and the cells `elsewhere` refer to. None counts the rows.

        The ids show which further rows are totals, and without those rows another column may be the best.
        """
        cells = [self.sheet.cell(row, column) for row in self.valued() for column in self.links]
        self._arc_cells = [cell for cell in (*cells, *elsewhere) if cell != ""]
        claimed_before = dict(self.table.claimed)
        self.id_column = claim_id_column(self.table, self.valued(), self._arc_cells, options)
        if self._leave_out_sums():
            self.table.claimed = claimed_before
            self.id_column = claim_id_column(self.table, self.valued(), self._arc_cells, options)
        return self.id_column

    def settle(self, options: ReadOptions) -> None:
        """Leave out the rows that are remarks or unused, give the others their names, and report faulty ids."""
        remarks = self._remarks()
        self._note_rows(remarks, "is not read as a task", "are not read as tasks")
        self._leave_out(remarks)
        unused = self._unused_rows()
        self._note_rows(unused, "holds only a number, and is left out", "hold only their numbers, and are left out")
        self._leave_out(unused)
        for row, reason in sorted(self._doubts.items()):
            if row in self.rows:
                self.report.notes.append(
                    f"{self._quoted([row])} is read as a task, but {reason}. Delete it if it is a total."
                )
        if not 1 <= len(self.rows) <= MAX_TASKS:
            raise self.table.refuse(f"a line has from 1 to {MAX_TASKS:,} tasks, but the table has {len(self.rows):,}")
        self.names = names_in(self.table, self.id_column, self.rows)
        if self.id_column is None:
            return
        if self._may_count_instead(self.id_column, options):
            self._count_instead(self.id_column)
        else:
            self._check_ids(self.id_column)

    # The cells of a row

    def _value(self, row: int) -> Any:
        """Return a row's cell in `values`; of several, their sum."""
        cells = [self.sheet.cell(row, column) for column in self.values]
        cells = [cell for cell in cells if cell != ""]
        if len(cells) > 1:
            with suppress(ValueError):
                return float(sum(number_in(cell) for cell in cells if not means_nothing(text_of(cell))))
        return cells[0] if cells else ""

    def _number(self, row: int) -> float:
        return number_in(self._value(row))

    def _first_text(self, row: int) -> str:
        return self.sheet.text(row, self.sheet.filled(row)[0])

    def _id_text(self, row: int) -> str:
        return "" if self.id_column is None else self.sheet.text(row, self.id_column)

    def _is_linked(self, row: int) -> bool:
        """Return whether a row names other tasks, or has the mark that makes it a task in any case."""
        texts = (self.sheet.text(row, column) for column in self.links)
        return any(text == NO_PREDECESSOR or not means_nothing(text) for text in texts)

    def _named_by_arcs(self, rows: Sequence[int]) -> set[int]:
        """Return those of `rows` that an arc names, were they the tasks."""
        ids = Ids(names_in(self.table, self.id_column, rows))
        return {rows[task] for cell in dict.fromkeys(self._arc_cells) for task in ids.references(cell).tasks}

    def _leave_out(self, rows: Sequence[int]) -> None:
        self.rows = sorted(set(self.rows).difference(rows))

    def _quoted(self, rows: Sequence[int]) -> str:
        """Return the start of a sentence, such as "Row 6 ('Total')"."""
        named = self.sheet.rows_named(rows, [shown(self._first_text(row)) for row in rows])
        return named[0].upper() + named[1:]

    def _note_rows(self, rows: Sequence[int], of_one: str, of_several: str) -> None:
        if rows:
            self.report.notes.append(f"{self._quoted(rows)} {of_one if len(rows) == 1 else of_several}.")

    # Rows that belong to the headings

    def _is_decoration(self, row: int) -> bool:
        """Return whether a row is a ruled line, or the headings again."""
        cells, header = self.sheet.rows[row], self.table.header
        ruled = all(isinstance(cell, str) and not cell.strip("-=_:") for cell in cells)
        return ruled or (header >= 0 and cells == self.sheet.rows[header])

    def _is_unit_row(self, row: int) -> bool:
        """Return whether a row has no id, and a unit such as "(s)" in place of its time."""
        text = text_of(self._value(row))
        has_id = not all(means_nothing(self.sheet.text(row, column)) for column in self.table.having("id", "task"))
        if has_id or re.search(r"\d", text):
            return False
        return time_unit_of(f"({text.strip('()[]')})") is not None

    def _add_units_to_headings(self, row: int) -> None:
        for column in self.sheet.filled(row):
            unit = self.sheet.text(row, column).strip("()[]")
            if not means_nothing(unit) and unit != bracketed(self.table.headings[column]):
                self.table.headings[column] += f" ({unit})"

    # Totals

    def _is_plain_total(self, row: int) -> bool:
        """Return whether a row is a total by a label such as "Total" alone, before the ids are known.

        A task may be called Sum, so a row that is no usual place for a total must hold the sum as well.
        """
        if self._is_linked(row):
            return False
        cells = [cell for cell in self.sheet.rows[row] if cell != ""][:2]
        labelled = [isinstance(cell, str) and bool(TOTAL.fullmatch(fold(cell.split("(")[0]))) for cell in cells]
        if not any(labelled):
            return False
        if labelled[0] and row != self.rows[0] and (row == self.rows[-1] or not self._is_too_small(row)):
            return True
        return self._is_sum_of_others(row)

    def _is_too_small(self, row: int) -> bool:
        """Return whether a row with a bare label holds less than the row above it, which no sum does."""
        above = self.rows[self.rows.index(row) - 1]
        try:
            smaller = self._number(row) < self._number(above) and self._value(row) != ""
        except ValueError:
            return False
        under_total = TOTAL.match(fold(self._first_text(above)))
        return smaller and self._first_text(row).isalpha() and not under_total and bool(self.links)

    def _is_sum_of_others(self, total: int) -> bool:
        try:
            numbers = {row: self._number(row) for row in self.rows}
        except ValueError:
            return False
        return len(numbers) > 2 and math.isclose(numbers.pop(total), sum(numbers.values()), rel_tol=1e-6)

    def _leave_out_sums(self) -> bool:
        """Leave out the totals that the ids and the arcs give away, and return whether there were any."""
        totals: list[int] = []
        rows = self.valued()
        timed = self._timed_rows(rows)
        for find in totals_above, totals_below:
            found = find(timed)
            certain = [rows[k] for k in found.certain if not may_be_ours(self.table, timed[k].labelled)]
            self._doubts |= {rows[k]: reason for k, reason in found.doubtful.items()}
            for k in found.certain:
                if rows[k] not in certain and k in (0, len(rows) - 1):
                    self._doubts[rows[k]] = f"it is in no arc and is the sum of those {'above' if k else 'under'} it"
            if certain:
                totals += certain
                self._leave_out(certain)
                rows = self.valued()
                timed = self._timed_rows(rows)
        self._note_rows(sorted(totals), "is read as a total, and left out", "are read as totals, and left out")
        self.totals = sorted(self.totals + totals)
        return bool(totals)

    def _timed_rows(self, rows: Sequence[int]) -> list[TimedRow]:
        named_by_arcs = self._named_by_arcs(rows)
        timed = []
        for row, name in zip(rows, names_in(self.table, self.id_column, rows), strict=True):
            linked = self._is_linked(row)
            labelled = not linked and any(map(says_total, self.sheet.rows[row][:30]))
            own_name = None if self.id_column is None else name
            timed.append(TimedRow(own_name, self._value(row), labelled, linked, row in named_by_arcs))
        return timed

    # Remarks and unused rows

    def _foot(self) -> float:
        """Return the first row that follows a gap, and has no links in it or under it. Footnotes start there."""
        last_linked = max(filter(self._is_linked, self.rows), default=-1)
        after_gaps = (row for above, row in pairwise(self.rows) if row > above + 1)
        return next((row for row in after_gaps if row > last_linked), math.inf)

    def _remarks(self) -> list[int]:
        """Return the section titles, footnotes and figures. What looks like a task stays, so that its faults show."""
        foot, valued, has_ids = self._foot(), self.valued(), self.id_column is not None
        ids = [self._id_text(row) for row in valued if row < foot] if has_ids else []
        usual_ids = _UsualIds(ids)
        blank_ids = ("", "0") if ids.count("0") > 1 else ("",)  # a formula shows an empty cell as 0
        last_total = max(self.totals, default=math.inf)

        def is_remark(row: int) -> bool:
            name, alone, in_foot = self._id_text(row), len(self.sheet.filled(row)) == 1, row >= foot
            if self._value(row) == "":
                if not has_ids:
                    return in_foot
                is_footnote = in_foot and alone and bool(_SENTENCE.search(name))
                return not name or usual_ids.is_unlike(name) or is_footnote
            if has_ids and name in blank_ids and self._is_empty_formulas(row):
                return True
            if alone and not name:  # a bare number, which may be a sum without a label
                among_many = len(self.rows) > 3 and self.table.header >= 0
                return (has_ids or in_foot or among_many) and row == valued[-1] and self._is_sum_of_others(row)
            is_figure = bool(STATISTIC.match(fold(name))) or (row > last_total and not _CODE.fullmatch(name))
            return in_foot and (usual_ids.is_unlike(name) or is_figure)

        return [row for row in self.rows if not self._is_linked(row) and is_remark(row)]

    def _is_empty_formulas(self, row: int) -> bool:
        """Return whether a row holds only what formulas make of empty cells: a time of 0, and no words."""
        texts = [text_of(cell) for cell in self.sheet.rows[row] if not error_in(cell)]
        worded = any(re.search(r"[^\W\d]", text) and not means_nothing(text) for text in texts)
        return not worded and not text_of(self._value(row)).strip("0.,:-")

    def _unused_rows(self) -> list[int]:
        """Return the rows at the end of a form that hold only their printed numbers, and that no arc names."""
        valued = self.valued()
        if not valued or valued[-1] == self.rows[-1]:
            return []
        sheet = self.sheet
        numbers = {c: {sheet.text(row, c) for row in valued} - {""} for c in self._numbering_columns(valued)}
        shapes = {column: set(map(shape, texts)) for column, texts in numbers.items()}
        # Columns with one text all the way down, such as a unit, are printed on the form as well.
        printed = [c for c in sheet.filled(self.rows[-1]) if len({sheet.text(row, c) for row in self.rows}) == 1]
        named_by_arcs = self._named_by_arcs(self.rows)

        def holds_nothing(row: int, column: int) -> bool:
            text = sheet.text(row, column)
            if column in numbers:  # it must be a further number like those of the tasks
                return bool(_SERIAL.fullmatch(text)) and shape(text) in shapes[column] and text not in numbers[column]
            is_empty_formula = not text.strip("0.,:%") or error_in(text) is not None
            return means_nothing(text) or is_empty_formula or column in printed

        unused = []
        for row in reversed(self.rows):
            if row == valued[-1] or row in named_by_arcs or not all(holds_nothing(row, c) for c in sheet.filled(row)):
                break
            unused.append(row)
        if len(unused) == 1 and self._first_text(unused[0]).isalpha():
            return []  # one letter is likelier to be a task whose time was forgotten than a printed row
        return unused[::-1]

    def _numbering_columns(self, rows: Sequence[int]) -> Iterator[int]:
        """Yield the columns that give these rows their numbers, letters or codes."""
        for column, role in enumerate(self.table.roles):
            if column == self.id_column or role in ("id", "task", "order") or (column == 0 and role is None):
                texts = filter(None, (self.sheet.text(row, column) for row in rows))
                if all(map(_SERIAL.fullmatch, texts)):
                    yield column

    # The ids

    def _may_count_instead(self, id_column: int, options: ReadOptions) -> bool:
        """Return whether the ids are only descriptions, of which some are repeated and to which nothing refers.

        A table with a row for each model or timing of a task repeats most of its names, and must not be read so.
        """
        counts = Counter(name for name in self.names if name)
        repeated = [name for name, count in counts.items() if count > 1]
        if not repeated or options.task_column is not None or any(map(error_in, counts)):
            return False
        if all(map(_CODE.fullmatch, counts)) or self.table.headed("models"):
            return False
        few_repeated = 2 * len(repeated) <= len(counts)
        return (few_repeated or bool(options.in_order)) and not self._is_referred_to()

    def _is_referred_to(self) -> bool:
        """Return whether an arc, a restriction or another sheet may name the tasks by their ids."""
        if not all(means_nothing(text_of(cell)) for cell in self._arc_cells):
            return True
        ids = Ids(self.names)
        for column, role in enumerate(self.table.roles):
            cells = self.table.cells(column, self.rows) if role in ("together", "apart") else []
            if any(ids.references(cell).tasks for cell in cells):
                return True
        return any(ids.find(text) is not None for text in self._texts_on_other_sheets())

    def _texts_on_other_sheets(self) -> Iterator[str]:
        for sheet in self.table.book.sheets:
            if sheet is not self.sheet:
                yield from {text_of(cell) for cells in sheet.rows for cell in cells[:30] if cell != ""}

    def _count_instead(self, id_column: int) -> None:
        """Count the tasks from 1, and carry their column of names through."""
        ((repeated, _),) = Counter(name for name in self.names if name).most_common(1)
        self.report.notes.append(
            f"The tasks are counted from 1, because {self.table.name(id_column)} repeats {shown(repeated)}."
        )
        del self.table.claimed[id_column]
        self.id_column = None
        self.names = names_in(self.table, None, self.rows)

    def _check_ids(self, id_column: int) -> None:
        """Report the ids that are missing, errors or repeated, and note those that a spreadsheet rewrote."""
        sheet = self.sheet
        first_row: dict[str, int] = {}
        rewritten = []
        may_offer_counting = len(set(self.names)) < len(self.names) and not self._is_referred_to()
        for row, name in zip(self.rows, self.names, strict=True):
            fault = error_in(name) if name else "is missing"
            if fault:
                self.report.fault(sheet, row, id_column, f"the task's id {fault}")
            elif first_row.setdefault(name, row) != row:
                cause = f"task {shown(name)} is repeated: it is also in {sheet.rows_named([first_row[name]])}"
                if may_offer_counting:
                    cause = Message(
                        f"{cause}. If both are tasks, count them from 1 with ", Option("task_column", "none")
                    )
                self.report.fault(sheet, row, id_column, cause)
            elif name != self._id_text(row) and is_scientific(self._id_text(row)):
                rewritten.append(Message(f"{self._id_text(row)} in ", sheet.place(row, id_column), f" as {name}"))
        if rewritten:
            self.report.notes.append(
                Message("An id in scientific notation is read as a number: ", listing(rewritten), ".")
            )


class _UsualIds:
    """What the ids in the body of a table are like."""

    def __init__(self, names: Sequence[str]) -> None:
        self.longest = max(map(len, names), default=0)
        self.are_single_words = not any(" " in name for name in names)
        self.have_digits = all(re.search(r"\d", name) for name in names if name)

    def is_unlike(self, name: str) -> bool:
        """Return whether a text is clearly longer than the ids, and lacks their form."""
        if len(name) <= self.longest + 2:
            return False
        return (self.are_single_words and " " in name) or (self.have_digits and not re.search(r"\d", name))

"""Which rows of a table are tasks, and which column holds their ids."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Report, error_in, text_of
from salbsd.io.tables.grid.ids import Ids, means_nothing, names_of
from salbsd.io.tables.grid.table import Table
from salbsd.io.tables.tasks.totals import NO_PREDECESSOR, breaks_pattern, may_be_ours, number_in, says_total, sums
from salbsd.io.tables.vocabulary.headings import bracketed, time_unit_of
from salbsd.io.tables.vocabulary.words import STATISTIC, TOTAL, fold
from salbsd.model.errors import shown
from salbsd.model.phrases import listing
from salbsd.model.tasks import MAX_TASKS


class TaskRows:
    """The rows under the headings. Every task fills one of the columns `values`; `links` refer to other tasks."""

    def __init__(self, table: Table, values: Sequence[int], links: Sequence[int], report: Report) -> None:
        self.table, self.sheet, self.values, self.links, self.report = table, table.sheet, values, links, report
        rows = [row for row in table.body() if not self._is_decoration(row)]
        if rows and self._is_unit_row(rows[0]):
            for column in self.sheet.filled(rows[0]):
                unit = self.sheet.text(rows[0], column).strip("()[]")
                if not means_nothing(unit) and unit != bracketed(table.headings[column]):
                    table.headings[column] += f" ({unit})"
            del rows[0]
        self.rows = rows
        self.totals = [row for row in rows if self._is_total(row)]
        self.rows = sorted(set(rows).difference(self.totals))
        self.names: list[str] = []
        self._doubt: tuple[int, str] | None = None  # a last row that may be a total, and why

    def _value(self, row: int) -> Any:
        """A row's cell in `values`; of several, their sum."""
        cells = [cell for column in self.values if (cell := self.sheet.cell(row, column)) != ""]
        if len(cells) > 1:
            with suppress(ValueError):
                return float(sum(number_in(cell) for cell in cells if not means_nothing(text_of(cell))))
        return cells[0] if cells else ""

    def _is_decoration(self, row: int) -> bool:
        """A ruled line, or the headings again."""
        cells, header = self.sheet.rows[row], self.table.header
        ruled = all(isinstance(cell, str) and not cell.strip("-=_:") for cell in cells)
        return ruled or (header >= 0 and cells == self.sheet.rows[header])

    def _is_unit_row(self, row: int) -> bool:
        cell = text_of(self._value(row))
        others = (self.sheet.text(row, column) for column in self.table.having("id", "task"))
        return (
            all(map(means_nothing, others))
            and not re.search(r"\d", cell)
            and time_unit_of(f"({cell.strip('()[]')})") is not None
        )

    def _linked(self, row: int) -> bool:
        texts = (self.sheet.text(row, column) for column in self.links)
        return any(text == NO_PREDECESSOR or not means_nothing(text) for text in texts)

    def _is_total(self, row: int) -> bool:
        """A task may be called Sum, so a row that is no usual place for a total must hold the sum as well."""
        if self._linked(row):
            return False
        cells = [cell for cell in self.sheet.rows[row] if cell != ""][:2]
        labelled = [isinstance(cell, str) and bool(TOTAL.fullmatch(fold(cell.split("(")[0]))) for cell in cells]
        if not any(labelled):
            return False
        usual = labelled[0] and row != self.rows[0] and (row == self.rows[-1] or not self._is_too_small(row))
        return usual or self._is_sum(row)

    def _is_too_small(self, row: int) -> bool:
        """Whether a row with a bare label holds less than the row above it, which no sum does."""
        above = self.rows[self.rows.index(row) - 1]
        labels = [self.sheet.text(each, self.sheet.filled(each)[0]) for each in (row, above)]
        try:
            small = self._number(row) < self._number(above) and self._value(row) != ""
        except ValueError:
            return False
        return small and labels[0].isalpha() and not TOTAL.match(fold(labels[1])) and bool(self.links)

    def _number(self, row: int) -> float:
        return number_in(self._value(row))

    def valued(self) -> list[int]:
        return [row for row in self.rows if self._value(row) != "" or self._linked(row)]

    def choose_ids(self, options: ReadOptions, elsewhere: Sequence[Any]) -> int | None:
        """Claim the column of ids: the one that the links and the cells `elsewhere` refer to. None counts the rows.

        The ids show which further rows are totals, and without those rows another column may be the best.
        """
        table, claimed = self.table, dict(self.table.claimed)
        cells = [self.sheet.cell(row, column) for row in self.valued() for column in self.links] + list(elsewhere)
        cells = [cell for cell in cells if cell != ""]
        column = self._named_column(options, cells, self._likely_column(options, cells))
        if self._drop_sums(column, cells):
            table.claimed = claimed
            column = self._named_column(options, cells, self._likely_column(options, cells))
        return column

    def _names(self, column: int | None, rows: Sequence[int]) -> list[str]:
        return _counted(rows) if column is None else names_of([self.sheet.cell(row, column) for row in rows])

    def _named_column(self, options: ReadOptions, cells: Sequence[Any], likely: int | None) -> int | None:
        """Whatever its heading, a column has the ids if the arcs name far more of its cells than of `likely`."""
        table, rows, cells = self.table, self.valued(), list(dict.fromkeys(cells))[:200]

        def hits(column: int | None) -> int:
            ids = Ids(names := self._names(column, rows))
            distinct = 4 * len(set(names) - {""}) >= 3 * len(rows)
            found = map(ids.references, cells if column == likely or distinct else [])
            return sum(bool(each.tasks) and not each.unknown for each in found)

        wanted = sum(not means_nothing(text_of(cell)) for cell in cells)
        if options.task_column is not None or 2 * (least := hits(likely)) > wanted:
            return likely
        free = (None, "station" if options.station_column is None else None)
        counts = {c: hits(c) for c in range(min(len(table.roles), 30)) if table.claimed.get(c) in free}
        best = [c for c, count in counts.items() if count == max(counts.values()) and 2 * count > wanted + least]
        if len(best) != 1:
            return likely
        table.claimed = {column: use for column, use in table.claimed.items() if column != likely}
        return table.claim("task", best)[0]

    def _drop_sums(self, id_column: int | None, cells: Sequence[Any]) -> bool:
        """A sum that is in no arc is a total if its label says so, or if it ends the table and its id is odd."""
        sheet, rows = self.sheet, self.valued()
        names = self._names(id_column, rows)
        labelled = [not self._linked(row) and any(map(says_total, sheet.rows[row][:30])) for row in rows]
        found = [k for k in sums([self._value(row) for row in rows], labelled) if not self._linked(rows[k])]
        doubtful = dict.fromkeys(found, "is the sum of those above it")
        if rows and labelled[-1]:
            doubtful.setdefault(len(rows) - 1, "is called a total, though it is not the sum of the others")
        ids, totals = Ids(names), []
        in_arcs = {task for cell in cells if doubtful for task in ids.references(cell).tasks}
        for k in sorted(doubtful.keys() - in_arcs):
            last = k == len(rows) - 1
            if labelled[k]:
                total = last or id_column is None or not names[k] or says_total(names[k])
            else:
                above = [name for name, label in zip(names[:k], labelled, strict=False) if name and not label]
                total = all(not self._linked(rows[j]) and breaks_pattern(names[j], above) for j in range(k, len(rows)))
            if total and (k in found or not names[k]) and not may_be_ours(self.table, labelled[k]):
                totals.append(rows[k])
            elif last:
                self._doubt = rows[k], doubtful[k]
        if totals:
            what = "is read as a total" if len(totals) == 1 else "are read as totals"
            self.report.notes.append(f"{self._quoted(totals)} {what}, and left out.")
        self.totals = sorted(self.totals + totals)
        self.rows = sorted(set(self.rows).difference(totals))
        return bool(totals)

    def _quoted(self, rows: Sequence[int]) -> str:
        named = self.sheet.rows_named(rows, [shown(self.sheet.text(row, self.sheet.filled(row)[0])) for row in rows])
        return named[0].upper() + named[1:]

    def _likely_column(self, options: ReadOptions, cells: Sequence[Any]) -> int | None:
        table = self.table
        if options.task_column is not None:
            return table.column("task", options)
        rows = self.valued()

        def names(column: int | None) -> list[str]:
            return self._names(column, rows)

        def distinct(column: int) -> bool:
            return len(set(names(column)) - {""}) == len(rows)

        def reading(column: int | None) -> list[list[int]]:
            ids = Ids(names(column))
            return [ids.references(cell).tasks for cell in cells]

        headed = sorted(table.having("id") + table.having("task"), key=lambda column: not distinct(column))
        headed = [column for column in headed if table.has_values(column)]
        if len(headed) == 1:
            ids = Ids(names(headed[0]))
            if any(ids.references(cell).tasks for cell in cells):
                return table.claim("task", headed)[0]
        readings: dict[int | None, list[list[int]]] = {column: reading(column) for column in headed[:10]}
        if not any(map(any, readings.values())):
            others = [c for c, role in enumerate(table.roles[:30]) if role in (None, "order", "description")]
            fallbacks: list[int | None] = [c for c in others if c not in table.claimed and distinct(c)]
            if all(len(name) > 2 and not name[-1].isdigit() for column in headed for name in names(column)[:1]):
                fallbacks.append(None)
            tried = {column: reading(column) for column in fallbacks}
            readings = {c: r for c, r in tried.items() if any(r)} or readings or {None: []}
        most = max(sum(map(bool, found)) for found in readings.values())
        best = [column for column, found in readings.items() if sum(map(bool, found)) == most]
        if any(readings[column] != readings[best[0]] for column in best):
            choices = listing(["the rows, counted from 1" if c is None else table.name(c) for c in best], "or")
            raise table.refuse(f"the task ids may be {choices}. Name them with --task-column ('none' counts the rows)")
        return None if best[0] is None else table.claim("task", [best[0]])[0]

    def settle(self, id_column: int | None) -> None:
        """Leave out the rows that are remarks, and give the others their names."""
        remarks = self._remarks(id_column)
        if remarks:
            what = "is not read as a task" if len(remarks) == 1 else "are not read as tasks"
            self.report.notes.append(f"{self._quoted(sorted(remarks))} {what}.")
        if self._doubt and self._doubt[0] not in remarks:
            self.report.notes.append(
                f"{self._quoted(self._doubt[:1])} is read as a task, but it is in no arc and {self._doubt[1]}. "
                "Delete it if it is a total."
            )
        self.rows = [row for row in self.rows if row not in remarks]
        if not 1 <= len(self.rows) <= MAX_TASKS:
            raise self.table.refuse(f"a line has from 1 to {MAX_TASKS:,} tasks, but the table has {len(self.rows):,}")
        if id_column is None:
            self.names = _counted(self.rows)
            return
        self.names = names_of([self.sheet.cell(row, id_column) for row in self.rows])
        for row, name in zip(self.rows, self.names, strict=True):
            if fault := "is missing" if not name else error_in(name):
                self.report.fault(self.sheet, row, id_column, f"the task's id {fault}")

    def _remarks(self, id_column: int | None) -> set[int]:
        """Section titles, footnotes and sums. A row that looks like a task is none, so that its faults are shown."""
        sheet = self.sheet
        gaps = [row for k, row in enumerate(self.rows[1:]) if row > self.rows[k] + 1]
        last_linked = max(filter(self._linked, self.rows), default=-1)
        foot = next((row for row in gaps if row > last_linked), math.inf)
        ids = [sheet.text(row, id_column) for row in self.valued() if row < foot] if id_column is not None else []
        plain, digits = not any(" " in name for name in ids), all(re.search(r"\d", name) for name in ids if name)
        longest = max(map(len, ids), default=0)
        last_total, last_valued = max(self.totals, default=math.inf), max(self.valued(), default=-1)
        remarks, blanks = set(), ("", "0") if ids.count("0") > 1 else ("",)
        for row in self.rows:
            if self._linked(row):
                continue
            name = "" if id_column is None else sheet.text(row, id_column)
            valued, alone = self._value(row) != "", len(sheet.filled(row)) == 1
            unlike = len(name) > longest + 2 and ((plain and " " in name) or (digits and not re.search(r"\d", name)))
            if id_column is not None and valued and name in blanks and self._is_spare(row):
                remark = True
            elif valued and alone and not name:
                among_many = len(self.rows) > 3 and self.table.header >= 0
                remark = (id_column is not None or row >= foot or among_many) and row == last_valued
                remark = remark and self._is_sum(row)
            elif valued:
                figure = STATISTIC.match(fold(name)) or (
                    row > last_total and not re.fullmatch(r"\S{1,2}|\S*\d\S*", name)
                )
                remark = row >= foot and bool(unlike or figure)
            elif id_column is None:
                remark = row >= foot
            else:
                remark = not name or unlike or (row >= foot and alone and bool(re.search(r":|\.$|( \S+){5}", name)))
            if remark:
                remarks.add(row)
        return remarks

    def _is_spare(self, row: int) -> bool:
        """Whether a row holds only what formulas make of empty cells: a time of 0, and no words."""
        texts = [text_of(cell) for cell in self.sheet.rows[row] if not error_in(cell)]
        worded = any(re.search(r"[^\W\d]", text) and not means_nothing(text) for text in texts)
        return not worded and not text_of(self._value(row)).strip("0.,:-")

    def _is_sum(self, total: int) -> bool:
        try:
            values = {row: self._number(row) for row in self.rows}
        except ValueError:
            return False
        return len(values) > 2 and math.isclose(values.pop(total), sum(values.values()), rel_tol=1e-6)

    def check_distinct(self, id_column: int | None) -> None:
        first: dict[str, int] = {}
        for row, name in zip(self.rows, self.names, strict=True):
            if name and id_column is not None and first.setdefault(name, row) != row:
                cause = f"task {shown(name)} is repeated: it is also in {self.sheet.rows_named([first[name]])}"
                self.report.fault(self.sheet, row, id_column, cause)


def _counted(rows: Sequence[int]) -> list[str]:
    return [str(number) for number in range(1, len(rows) + 1)]

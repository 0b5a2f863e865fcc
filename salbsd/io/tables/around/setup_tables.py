"""Setups that a book states outright, in lists or matrices: between tasks, or between tools."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Book, Report, Sheet
from salbsd.io.tables.around.arc_tables import matrix_in
from salbsd.io.tables.around.side_tables import SideTables, ends_of
from salbsd.io.tables.grid.durations import TimeCells
from salbsd.io.tables.grid.ids import Ids, means_nothing
from salbsd.io.tables.grid.table import SEARCHED_ROWS, HeadedTable, is_none, roles_in
from salbsd.io.tables.vocabulary.headings import time_unit_of
from salbsd.io.tables.vocabulary.words import ABOUT_BACKWARD, ABOUT_FORWARD, ABOUT_SETUPS, ABOUT_TOOLS, fold
from salbsd.model.errors import InputError, shown
from salbsd.model.messages import Message, Option
from salbsd.model.phrases import listing

Matrix = NDArray[np.float64]  # NaN where nothing is stated
Place = tuple[int, int]  # a row and a column
DERIVED = "derived"  # in a list, it keeps the setup that follows from tools and positions
_NO_SETUPS_SHEET = Option("setups_sheet", "none")
FROM_RECIPE = Message(
    "To work them out from tools and positions instead, use ",
    _NO_SETUPS_SHEET,
    " with ",
    Option("tool_change_time"),
    " or ",
    Option("walking_speed"),
    ".",
)


@dataclass
class StatedSetups:
    """Reads the lists and matrices of setups among a book's side tables.

    A set of setups is of one of three kinds: "forward" or "backward" between tasks, or "tool" between tools.

    Attributes
    ----------
    tasks, tools
        The ids that a list or a matrix may name.
    unit
        The line's time unit.
    matrices, sources
        For each kind that `read` has found, its setups and the sheet that holds them.
    """

    book: Book
    tasks: Ids
    tools: Ids
    unit: str | None
    options: ReadOptions
    report: Report
    matrices: dict[str, Matrix] = field(default_factory=dict)
    sources: dict[str, Sheet] = field(default_factory=dict)

    def read(self, side: SideTables) -> list[Sheet]:
        """Fill `matrices`, and return the sheets that hold no setups."""
        side.set_aside_unrelated(self.tasks, self.tools)
        for table in side.lists:
            self._read_list(table, side.chosen.get(table.sheet))
        unused = list(side.set_aside)
        for sheet in side.others:
            if not self._read_if_matrix(sheet, side.chosen.get(sheet)):
                unused.append(sheet)
        return unused

    def _matrix_for(self, kind: str, sheet: Sheet) -> Matrix:
        """Return the matrix that a sheet is to fill. Only one sheet may hold each kind."""
        first = self.sources.setdefault(kind, sheet)
        if first is not sheet:
            option = "backward_sheet" if kind == "backward" else "setups_sheet"
            rivals = f"the {kind} setups may be on {first.label} or on {sheet.label}. Name one with "
            raise self.book.refuse(Message(rivals, self.book.offer(option, first), f" or {self.book.argument(sheet)}"))
        size = len((self.tools if kind == "tool" else self.tasks).names)
        return self.matrices.setdefault(kind, np.full((size, size), np.nan))

    def _is_about_tools(self, labels: Sequence[str], titles: str) -> bool:
        """Whether more of the labels are tools than tasks. Where as many are, the titles decide."""
        n_tasks = sum(self.tasks.find(label) is not None for label in labels)
        n_tools = sum(self.tools.find(label) is not None for label in labels)
        return n_tools > n_tasks or (n_tools == n_tasks and bool(ABOUT_TOOLS.search(titles)))

    def _index_of(self, kind: str, sheet: Sheet, row: int, column: int) -> int | None:
        """Return the task or the tool that a cell names. An unknown task is a fault, but an unused tool is none."""
        label = sheet.text(row, column)
        if kind == "tool":
            is_bare_hands = means_nothing(label) and self.tools.find(label) is None
            return self.tools.find("-" if is_bare_hands else label)
        task = self.tasks.find(label)
        if task is None:
            cause = self.tasks.unknown(label, not self.report.full) if label else "the task is missing"
            self.report.fault(sheet, row, column, cause)
        return task

    def _read_list(self, table: HeadedTable, option: str | None) -> None:
        """Read a table with a row for each pair. `option` is the one that names its sheet, if any does."""
        sheet, rows, ends = table.sheet, table.body(), ends_of(table)
        titles = fold(f"{sheet.title or sheet.name or ''} {table.headings[ends[0]]}")
        columns = self._time_columns(table, option, titles)
        if not rows:
            return
        if self._is_about_tools([sheet.text(row, column) for row in rows[:200] for column in ends], titles):
            columns = {"tool": next(iter(columns.values()))}
        first_kind = next(iter(columns))
        pairs = {row: [self._index_of(first_kind, sheet, row, column) for column in ends] for row in rows}

        for kind, column in columns.items():
            if not table.has_values(column) and len(columns) > 1:
                continue
            matrix = self._matrix_for(kind, sheet)
            cells = ["" if fold(sheet.text(row, column)) == DERIVED else sheet.cell(row, column) for row in rows]
            reader = TimeCells(sheet, cells, time_unit_of(table.headings[column]), self.unit, self.options, self.report)
            for (row, (before, after)), cell in zip(pairs.items(), cells, strict=True):
                # A row may leave one direction blank, but a pair with no cell filled is a fault.
                is_unstated = _is_blank(cell) and any(sheet.cell(row, each) != "" for each in columns.values())
                if before is None or after is None or is_unstated:
                    continue
                time = reader.read(row, column, "the setup")
                if time is None:
                    continue
                if not np.isnan(matrix[before, after]) and matrix[before, after] != time:
                    self.report.fault(sheet, row, column, "this pair is listed above, with another setup")
                matrix[before, after] = time

    def _time_columns(self, table: HeadedTable, option: str | None, titles: str) -> dict[str, int]:
        """Return a list's column of forward setups, of backward setups, or both."""
        columns = {kind: table.having(kind)[0] for kind in ("forward", "backward") if table.having(kind)}
        if "forward" in columns:
            return columns
        undirected = table.having("setup") or table.having("time", "timelike")
        if not undirected and not columns and (option or ABOUT_SETUPS.search(titles)):
            others = [column for column in range(len(table.roles)) if column not in ends_of(table)]
            undirected = list(filter(table.has_values, others))
        if len(undirected) != 1 and not columns:
            raise table.refuse(
                Message("this list may hold precedences or setups. Name it with ")
                + self.book.offer("arcs_sheet", table.sheet)
                + Message(", or head its times Forward and Backward; ", _NO_SETUPS_SHEET, " leaves it out")
            )
        if undirected:
            is_backward = option == "backward_sheet" or (not option and not columns and _is_backward([titles]))
            columns["backward" if is_backward else "forward"] = undirected[0]
        return columns

    def _read_if_matrix(self, sheet: Sheet, option: str | None) -> bool:
        """Read a sheet if it holds a matrix of setups, and say whether it does."""
        searched = islice(sheet.used_rows(), SEARCHED_ROWS)
        header = next((row for row in searched if self._matrix_columns(sheet, row)), None)
        top_rows = [row for row in islice(sheet.used_rows(), 3) if header is None or row <= header]
        titles = [sheet.name or "", *(sheet.text(row, sheet.filled(row)[0]) for row in top_rows)]
        words = " ".join(map(fold, titles))
        is_announced = bool(option or ABOUT_SETUPS.search(fold(titles[0] if header is None else words)))
        is_backward = option == "backward_sheet" or (not option and _is_backward(titles))
        if not option and self._is_ruled_out(sheet, is_announced, is_backward):
            return False
        if header is None:
            if is_announced:
                raise self._refuse_unrecognised(sheet)
            return False

        label_column, *columns = self._matrix_columns(sheet, header)
        kind = "backward" if is_backward else "forward"
        if self._is_about_tools([sheet.text(header, column) for column in columns], words):
            kind = "tool"
        elif not is_announced:
            has_times = any("time" in roles_in(sheet.rows[row]) for row in top_rows)
            if has_times or len(columns) < len(self.tasks.names):
                return False  # numbers that happen to be ids
            raise self._refuse_unannounced(sheet)
        unit = next(filter(None, map(time_unit_of, titles)), None)
        self._read_matrix(kind, sheet, header, label_column, columns, unit)
        return True

    def _is_ruled_out(self, sheet: Sheet, is_announced: bool, is_backward: bool) -> bool:
        """Whether the options leave no place for a sheet that none of them names."""
        options = self.options
        if not is_announced and options.arcs_sheet is not None and _may_hold_arcs(sheet):
            return True
        if is_backward:
            return options.backward_sheet is not None or is_none(options.setups_sheet)
        return options.setups_sheet is not None

    def _refuse_unrecognised(self, sheet: Sheet) -> InputError:
        forms = (
            "no setups were recognised here. A matrix has the task ids along its top and down its side; a list has "
            "the columns From, To, Forward and Backward. "
        )
        return self.book.refuse(Message(forms, _NO_SETUPS_SHEET, " leaves the sheet out"), sheet)

    def _refuse_unannounced(self, sheet: Sheet) -> InputError:
        message = Message("this matrix of tasks may or may not hold setups. Name it with ")
        message += Message(self.book.offer("setups_sheet", sheet), ", ")
        if _may_hold_arcs(sheet):
            message += Message("with ", self.book.offer("arcs_sheet", sheet), " if it holds precedences, ")
        return self.book.refuse(Message(message, "or leave it out with ", _NO_SETUPS_SHEET), sheet)

    def _matrix_columns(self, sheet: Sheet, row: int) -> list[int]:
        """If this row heads a matrix, return the column of its rows' labels and then its other columns."""
        below = next((each for each in range(row + 1, min(row + 3, len(sheet.rows))) if sheet.rows[each]), None)
        if below is None:
            return []
        side_rows = range(below, min(below + 50, len(sheet.rows)))
        for ids in self.tasks, self.tools:
            for label_column in sheet.filled(below)[:2]:
                columns = [column for column in sheet.filled(row) if column > label_column]
                on_top = {ids.find(sheet.text(row, column)) for column in columns} - {None}
                on_side = (ids.find(sheet.text(each, label_column)) for each in side_rows)
                if ids is self.tools:
                    is_enough = len(on_top) > 1
                else:
                    is_enough = 2 * len(on_top) > len(columns) >= min(2, len(ids.names))
                if is_enough and not on_top.isdisjoint(on_side):
                    return [label_column, *columns]
        return []

    def _read_matrix(
        self, kind: str, sheet: Sheet, header: int, label_column: int, columns: list[int], unit: str | None
    ) -> None:
        """Read the cells of a matrix, whose rows are "from". A lone text under it is a remark."""
        matrix = self._matrix_for(kind, sheet)
        rows = []
        for row in sheet.used_rows():
            is_remark = len(sheet.filled(row)) == 1 and self.tasks.find(sheet.text(row, label_column)) is None
            if row > header and len(sheet.rows[row]) > label_column and not is_remark:
                rows.append(row)
        across = self._labels(kind, sheet, [(header, column) for column in columns], "column")
        down = self._labels(kind, sheet, [(row, label_column) for row in rows], "row")
        texts = [cell for row in rows for cell in sheet.rows[row][label_column + 1 :] if isinstance(cell, str)]
        reader = TimeCells(sheet, texts, unit, self.unit, self.options, self.report)

        for before, (row, _) in down.items():
            if len(sheet.rows[row]) > columns[-1] + 1:
                self.report.fault(sheet, row, len(sheet.rows[row]) - 1, "this value has no task above it")
            for after, (_, column) in across.items():
                if _is_blank(sheet.cell(row, column)):
                    continue
                time = reader.read(row, column, "the setup")
                if time is not None:
                    matrix[before, after] = time

    def _labels(self, kind: str, sheet: Sheet, places: list[Place], edge: str) -> dict[int, Place]:
        """Return where each task or tool stands on one edge of a matrix. Every task must be there once."""
        found: dict[int, Place] = {}
        for place in places:
            index = self._index_of(kind, sheet, *place)
            if index in found:
                self.report.fault(sheet, *place, f"{shown(sheet.text(*place))} has a second {edge} here")
            elif index is not None:
                found[index] = place
        missing = [name for task, name in enumerate(self.tasks.names) if task not in found]
        if missing and kind != "tool":
            size = len(self.tasks.names)
            cause = f"the matrix must be {size} x {size}, but has no {edge} for {listing(missing)}"
            advice = ". Give each new task a row and a column of setups. "
            self.report.general(Message(f"{sheet.label}: {cause}", advice, FROM_RECIPE))
        if kind != "tool" and edge == "row" and len(found) < len(places):
            labels = dict.fromkeys(sheet.text(*place) for place in places)
            gone = [label for label in labels if label and self.tasks.find(label) is None]
            if gone:
                advice = f"the table of tasks lacks {listing(gone)}. Delete its row and its column of setups too. "
                self.report.general(Message(f"{sheet.label}: ", advice, FROM_RECIPE))
        return found


def _may_hold_arcs(sheet: Sheet) -> bool:
    matrix = matrix_in(sheet)
    return matrix is not None and matrix.is_one_way()


def _is_backward(titles: Sequence[str]) -> bool:
    """Whether the last title that names a direction says backward. One that names both is of setups for both."""
    for words in map(fold, reversed(titles)):
        if ABOUT_FORWARD.search(words):
            return False
        if ABOUT_BACKWARD.search(words):
            return True
    return False


def _is_blank(cell: Any) -> bool:
    """Whether a cell states no setup. An x often crosses out the diagonal."""
    return isinstance(cell, str) and cell != "0" and (cell in ("x", "X") or means_nothing(cell))

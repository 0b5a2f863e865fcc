"""Precedences from columns of predecessors or successors, and from lists of From and To."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from salbsd.io.tables.ids import AMBIGUOUS, Ids, References
from salbsd.io.tables.sheet import Report, Sheet, text_of
from salbsd.io.tables.table import Table
from salbsd.model.errors import PrecedenceLoopError, shown
from salbsd.model.graph import Graph
from salbsd.model.phrases import listing

MAX_ARCS = 1_000_000
Place = tuple[Sheet, int, int]


class _Doubt(NamedTuple):
    """A number such as 1.2, whose second task may be 2 or 20."""

    arcs: list[tuple[int, int]]
    tasks: list[int]
    place: Place


class Arcs:
    """Collects arcs, and the cell that each comes from."""

    def __init__(self, ids: Ids, report: Report) -> None:
        self.ids, self.report = ids, report
        self.places: dict[tuple[int, int], Place] = {}
        self._doubts: list[_Doubt] = []
        self._numbers: list[str] = []

    def add_column(self, table: Table, column: int, rows: Sequence[int], successors: bool) -> None:
        for task, (row, cell) in enumerate(zip(rows, table.cells(column, rows), strict=True)):
            if cell == "" or text_of(cell) == self.ids.names[task] == "0":
                continue
            found = self._references(cell, place := (table.sheet, row, column))
            self._add(table, [(task, other) if successors else (other, task) for other in found.tasks], place)
            for tasks in found.either:
                arcs = [(task, other) if successors else (other, task) for other in tasks]
                self._doubts.append(_Doubt(arcs, tasks, place))

    def add_list(self, table: Table, before: int, after: int) -> None:
        sheet = table.sheet
        for row in table.body():
            cells = [sheet.cell(row, column) for column in (before, after)]
            first, second = (self._references(sheet.cell(row, c), (sheet, row, c)) for c in (before, after))
            if first.either or second.either:
                self.report.fault(sheet, row, before if first.either else after, AMBIGUOUS)
            if cells.count("") == 1 and table.roles[before] == "from":
                self.report.fault(sheet, row, (before, after)[cells.index("")], "the task is missing")
            for task in first.tasks:
                self._add(table, [(task, other) for other in second.tasks], (sheet, row, before))

    def _add(self, table: Table, arcs: list[tuple[int, int]], place: Place) -> None:
        self.places |= dict.fromkeys(arcs, place)
        if len(self.places) > MAX_ARCS:
            raise table.refuse(f"the table has more than {MAX_ARCS:,} arcs. List only the immediate predecessors")

    def _references(self, cell: Any, place: Place) -> References:
        found = self.ids.references(cell)
        for fault in self.ids.faults(cell, found, not self.report.full):
            self.report.fault(*place, fault)
        if found.from_number:
            self._numbers.append(f"{text_of(cell)} in {place[0].place(*place[1:])}")
        return found

    def finish(self) -> list[tuple[int, int]]:
        """Report the loops, and settle each doubt that has only one reading without a loop."""
        graph = self._without_loops()
        while self._doubts:
            precedes, doubts = dict(graph.follower_sets()), self._doubts
            options = [[(a, b) for a, b in doubt.arcs if a != b and not precedes[b] >> a & 1] for doubt in doubts]
            self._doubts = [doubt for doubt, arcs in zip(doubts, options, strict=True) if len(arcs) != 1]
            if len(self._doubts) == len(doubts):
                break
            self.places |= {arcs[0]: doubt.place for doubt, arcs in zip(doubts, options, strict=True) if len(arcs) == 1}
            graph = self._without_loops()
        for _, tasks, (sheet, row, column) in self._doubts:
            choices = listing([self.ids.names[task] for task in tasks], "or")
            cause = f"{shown(sheet.text(row, column))} is a number, and its second task may be {choices}"
            self.report.fault(sheet, row, column, f"{cause}. Retype it with ; between the ids")
        if self._numbers:
            self.report.notes.append(f"A number is read as several task ids: {listing(self._numbers)}.")
        return list(self.places)

    def _without_loops(self) -> Graph:
        """Report a loop and take it out, until none is left or there are too many to go on."""
        for _ in range(20):
            try:
                return Graph(list(self.places), self.ids.names)
            except PrecedenceLoopError as error:
                arcs = list(zip(error.tasks, error.tasks[1:] + error.tasks[:1], strict=True))
                places = [self.places.pop(arc) for arc in arcs]
                rows = listing([str(row + 1) for row in sorted({row for _, row, _ in places})])
                self.report.fault(*places[-1], f"{error}" + f" (rows {rows})" * (len(arcs) > 1))
        return Graph([], self.ids.names)

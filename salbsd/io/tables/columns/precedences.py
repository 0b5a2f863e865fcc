"""Precedences from columns of predecessors or successors, from tables of arcs, and from the order of the rows."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from salbsd.io.sheet import Report, Sheet, text_of
from salbsd.io.tables.around.arc_tables import ArcTable, End, Link
from salbsd.io.tables.columns.unknown_ids import Place, UnknownId, report_unknown_ids
from salbsd.io.tables.grid.ids import AMBIGUOUS, Ids, References, damage_to, natural
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.io.tables.vocabulary.headings import role_of
from salbsd.model.errors import InputError, PrecedenceLoopError, shown
from salbsd.model.graph import Graph
from salbsd.model.messages import Message, Option
from salbsd.model.phrases import listing

MAX_ARCS = 1_000_000
FORMS = (
    "Arcs are two columns From and To, pairs such as A -> B, or a matrix with the ids along its top and down its side"
)
_MOST_LOOPS = 20  # that are reported
Arc = tuple[int, int]


class _AmbiguousNumber(NamedTuple):
    """A number such as 1.2, whose second task may be 2 or 20, with the arc that each of those would give."""

    arcs: list[Arc]
    tasks: list[int]
    place: Place


class Arcs:
    """Collects a line's arcs, and the cell that each comes from. `finish` returns them, and reports their faults.

    `id_places` has the cell of each task's id, if the tasks have ids of their own.
    """

    def __init__(self, ids: Ids, report: Report, id_places: Sequence[Place] = ()) -> None:
        self.ids, self.report, self.id_places = ids, report, id_places
        self.places: dict[Arc, Place] = {}
        self._ambiguous: list[_AmbiguousNumber] = []
        self._unknown: list[UnknownId] = []
        self._merged_numbers: list[str] = []
        self._scientific_numbers: list[str] = []

    def add_column(self, table: HeadedTable, column: int, rows: Sequence[int], successors: bool) -> None:
        """Add the arcs of a column that lists each task's predecessors, or its `successors`."""

        def arcs_of(task: int, others: Sequence[int]) -> list[Arc]:
            return [(task, other) if successors else (other, task) for other in others]

        for task, (row, cell) in enumerate(zip(rows, table.cells(column, rows), strict=True)):
            if cell == "" or text_of(cell) == self.ids.names[task] == "0":  # for task 0 itself, 0 means none
                continue
            place = (table.sheet, row, column)
            found = self._references(cell, place, task, successors)
            self.places |= dict.fromkeys(arcs_of(task, found.tasks), place)
            self._check_size(len(self.places))
            self._ambiguous += [_AmbiguousNumber(arcs_of(task, tasks), tasks, place) for tasks in found.either]

    def add_chain(self, sheet: Sheet, rows: Sequence[int], column: int) -> None:
        """Make each task precede the next. A loop that this closes is blamed on the later task's cell in `column`."""
        for before, after in pairwise(range(len(rows))):
            self.places.setdefault((before, after), (sheet, rows[after], column))

    def add_table(self, table: ArcTable) -> None:
        """Add the arcs of a list, of pairs or of a matrix."""
        sheet, n_tasks = table.sheet, len(self.ids.names)
        if table.size not in (None, n_tasks):
            self.report.general(f"{sheet.label}: the matrix has {table.size} rows, but there are {n_tasks} tasks")
            return
        self._report_strays(table)
        links = self._under_headings(table) if table.form == "pairs" else table.links
        ends = dict.fromkeys(end for link in links for end in link)
        tasks_at = {end: self._tasks_at(sheet, end) for end in ends}
        found = self._arcs_of_links(sheet, links, tasks_at)
        self._check_counting_from_zero(table, tasks_at)
        as_written = (table.direction or self._likely_direction(table, list(found))) > 0
        if not as_written:
            found = {(second, first): place for (first, second), place in found.items()}
        self.places |= found
        if table.form == "matrix" and found:
            self._note_direction(sheet, next(iter(found)), as_written)

    def finish(self) -> list[Arc]:
        """Report the loops and the unknown ids, and return the arcs."""
        graph = self._settle_ambiguous(self._without_loops())
        report_unknown_ids(self._unknown, self.ids, self.id_places, graph, self.report)
        if self._merged_numbers:
            self.report.notes.append(
                Message("A number is read as several task ids: ", listing(self._merged_numbers), ".")
            )
        if self._scientific_numbers:
            self.report.notes.append(
                Message("A number in scientific notation is read as an id: ", listing(self._scientific_numbers), ".")
            )
        return list(self.places)

    def _references(self, cell: Any, place: Place, owner: int | None = None, successors: bool = False) -> References:
        """Return what a cell refers to, and keep its faults and notes. `owner` is the task in whose row it stands."""
        found = self.ids.references(cell)
        if damage := damage_to(cell, found):
            self.report.fault(*place, damage)
        else:
            self._unknown += [UnknownId(text, place, owner, successors) for text in found.unknown[:5]]
        sheet, row, column = place
        if found.from_number:
            self._merged_numbers.append(Message(f"{text_of(cell)} in ", sheet.place(row, column)))
        elif found.from_scientific:
            self._scientific_numbers.append(Message(f"{text_of(cell)} in ", sheet.place(row, column)))
        return found

    def _check_size(self, n_arcs: int) -> None:
        if n_arcs > MAX_ARCS:
            raise InputError(
                f"{self.report.source}: the table has more than {MAX_ARCS:,} arcs. List only the immediate predecessors"
            )

    def _report_strays(self, table: ArcTable) -> None:
        for end in table.strays:
            if table.form == "list":
                cause = "the task is missing"
            else:
                cause = f"{shown(text_of(end.cell))} is not a mark such as 1 or x, or has no task above it"
            self.report.fault(table.sheet, end.row, end.column, cause)

    def _under_headings(self, table: ArcTable) -> list[Link]:
        """Return the pairs, without the words above them that name no task."""
        sheet = table.sheet
        for k, link in enumerate(table.links[:10]):
            texts = [text_of(end.cell) for end in link]
            names_task = any(self.ids.find(text.strip("()[]'")) is not None for text in texts)
            if names_task or not re.search(r"[^\W\d]", "".join(texts)):
                self._note_skipped(sheet, table.links[:k])
                return table.links[k:]
        cause = f"{sheet.label}: no arcs between the tasks were recognised. {FORMS}"
        if not sheet.file:
            cause = Message(f"{cause}; ", Option("arcs_sheet", "none"), " leaves the sheet out")
        self.report.general(cause)
        return []

    def _note_skipped(self, sheet: Sheet, links: Sequence[Link]) -> None:
        """Note the rows above the arcs that look like pairs, and are no headings."""
        rows = set()
        for link in links:
            rows |= {end.row for end in link[1:] if not (isinstance(end.cell, str) and role_of(end.cell))}
        if rows:
            self.report.notes.append(f"No arc is read from {sheet.rows_named(sorted(rows))} of {sheet.label}.")

    def _tasks_at(self, sheet: Sheet, end: End) -> list[int]:
        if end.cell is None:
            return [end.task]
        place = (sheet, end.row, end.column)
        found = self._references(end.cell, place)
        if found.either:
            self.report.fault(*place, AMBIGUOUS)
        return found.tasks + [tasks[0] for tasks in found.either]

    def _arcs_of_links(self, sheet: Sheet, links: Sequence[Link], tasks_at: dict[End, list[int]]) -> dict[Arc, Place]:
        """Return the arcs as they are written, from each task at a link's first end to each at its second."""
        found: dict[Arc, Place] = {}
        for link in links:
            place = (sheet, link[0].row, link[0].column)
            sides = [tasks_at[end] for end in link]
            if len(sides) == 1 and len(sides[0]) == 2:  # one cell that names both tasks
                sides = [sides[0][:1], sides[0][1:]]
            if len(sides) == 2:
                found |= {(first, second): place for first in sides[0] for second in sides[1]}
                self._check_size(len(self.places) + len(found))
            else:
                self.report.fault(*place, f"{shown(text_of(link[0].cell))} is not a pair of tasks. {FORMS}")
        return found

    def _check_counting_from_zero(self, table: ArcTable, tasks_at: dict[End, list[int]]) -> None:
        """Report arcs that name a task 0 but never the last task: they count from 0, and the tasks do not."""
        if table.form == "list" and not table.sheet.file:
            return  # in the line's own list, 0 is a way to say "no predecessor"
        zero = next((end for end, tasks in tasks_at.items() if not tasks and text_of(end.cell) == "0"), None)
        last_task = len(self.ids.names) - 1
        if zero and not any(last_task in tasks for tasks in tasks_at.values()):
            cause = "there is no task 0. Give the tasks the ids that the arcs use"
            self.report.fault(table.sheet, zero.row, zero.column, cause)

    def _likely_direction(self, table: ArcTable, arcs: Sequence[Arc]) -> int:
        """Return 1 if arcs run as they are written, and otherwise -1, where their table does not say.

        Tasks are mostly listed, or numbered, as they are done. Pairs are never turned round without a fault.
        """
        names = self.ids.names
        orders: list[Sequence[Any]] = [range(len(names))]
        if all(len(name) == 1 or re.search(r"\d", name) for name in names):
            orders.append(list(map(natural, names)))
        along = max(sum(rank[first] < rank[second] for first, second in arcs) for rank in orders)
        against = max(sum(rank[second] < rank[first] for first, second in arcs) for rank in orders)
        clearly_against = 4 * against >= 3 * len(arcs)
        if along >= against or (table.form == "pairs" and not clearly_against):
            return 1
        if table.form == "pairs" or not clearly_against:
            remedy = "List"
            if table.form == "matrix":
                remedy = (
                    r"Write From \ To or To \ From in the corner of a matrix with ids on a sheet of its own, or list"
                )
            self.report.general(
                f"{table.sheet.label}: the arcs may run either way. {remedy} them in two columns with the headings "
                "From and To"
            )
        return -1

    def _note_direction(self, sheet: Sheet, example: Arc, as_written: bool) -> None:
        earlier, later = ("row", "column") if as_written != sheet.across else ("column", "row")
        first, second = (self.ids.names[task] for task in example)
        self.report.notes.append(
            f"In the matrix of arcs in {sheet.label}, a mark is read as: the {earlier}'s task comes before the "
            f"{later}'s, as {first} before {second}."
        )

    def _settle_ambiguous(self, graph: Graph) -> Graph:
        """Add the arc of each ambiguous number that has only one reading without a loop, and report the others."""
        while self._ambiguous:
            followers = dict(graph.follower_sets())
            still_open = []
            for number in self._ambiguous:
                possible = [(a, b) for a, b in number.arcs if a != b and not followers[b] >> a & 1]
                if len(possible) == 1:
                    self.places[possible[0]] = number.place
                else:
                    still_open.append(number)
            if len(still_open) == len(self._ambiguous):
                break
            self._ambiguous = still_open
            graph = self._without_loops()
        for _, tasks, (sheet, row, column) in self._ambiguous:
            choices = listing([self.ids.names[task] for task in tasks], "or")
            cause = f"{shown(sheet.text(row, column))} is a number, and its second task may be {choices}"
            self.report.fault(sheet, row, column, f"{cause}. Retype it with ; between the ids")
        return graph

    def _without_loops(self) -> Graph:
        """Report a loop and take it out, until none is left or there are too many to go on."""
        for _ in range(_MOST_LOOPS):
            try:
                return Graph(list(self.places), self.ids.names)
            except PrecedenceLoopError as error:
                loop = pairwise((*error.tasks, error.tasks[0]))
                places = [self.places.pop(arc) for arc in loop]
                last_sheet, cause = places[-1][0], str(error)
                if len(places) > 1:
                    rows = sorted({row for sheet, row, _ in places if sheet is last_sheet})
                    cause += f" ({last_sheet.rows_named(rows)})"
                self.report.fault(*places[-1], cause)
        return Graph([], self.ids.names)

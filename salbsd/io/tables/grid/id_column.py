"""Choosing the column that holds the tasks' ids."""

from collections.abc import Sequence
from typing import Any

from salbsd.io.options import ReadOptions
from salbsd.io.sheet import text_of
from salbsd.io.tables.grid.ids import Ids, means_nothing, names_of
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.model.messages import Message, Option
from salbsd.model.phrases import listing

_SEARCHED_COLUMNS = 30
_SAMPLED_CELLS = 200
_NamedTasks = list[list[int]]  # for each cell of the arcs, the tasks that it names


def names_in(table: HeadedTable, column: int | None, rows: Sequence[int]) -> list[str]:
    """Return the ids that a column gives these rows. With None for the column, the rows are counted from 1."""
    if column is None:
        return [str(number) for number in range(1, len(rows) + 1)]
    return names_of([table.sheet.cell(row, column) for row in rows])


def claim_id_column(
    table: HeadedTable, rows: Sequence[int], arc_cells: Sequence[Any], options: ReadOptions
) -> int | None:
    """Claim and return the column of ids: the one that the `arc_cells` refer to. None counts the rows."""
    if options.task_column is not None:
        return table.column("task", options)
    candidates = _Candidates(table, rows, arc_cells)
    column = candidates.likeliest()
    if column is not None:
        table.claim("task", [column])
    named = candidates.named_by_arcs(column, may_be_station=options.station_column is None)
    if named is None:
        return column
    if column is not None:
        del table.claimed[column]
    return table.claim("task", [named])[0]


class _Candidates:
    """Tries a table's columns as its ids, against the cells that name the ends of its arcs."""

    def __init__(self, table: HeadedTable, rows: Sequence[int], arc_cells: Sequence[Any]) -> None:
        self.table, self.rows, self.arc_cells = table, rows, arc_cells

    def likeliest(self) -> int | None:
        """Return the column that its heading and the arcs speak for, or refuse if two read the arcs differently."""
        table = self.table
        headed = [column for column in table.having("id") + table.having("task") if table.has_values(column)]
        headed.sort(key=lambda column: not self._is_distinct(column))
        if len(headed) == 1:
            ids = Ids(self._names(headed[0]))
            if any(ids.references(cell).tasks for cell in self.arc_cells):
                return headed[0]
        readings: dict[int | None, _NamedTasks] = {column: self._named_tasks(column) for column in headed[:10]}
        if not any(map(any, readings.values())):
            tried = {column: self._named_tasks(column) for column in self._fallbacks(headed)}
            readings = {column: tasks for column, tasks in tried.items() if any(tasks)} or readings or {None: []}
        hits = {column: sum(map(bool, tasks)) for column, tasks in readings.items()}
        best = [column for column, count in hits.items() if count == max(hits.values())]
        if any(readings[column] != readings[best[0]] for column in best):
            names = ["the rows, counted from 1" if column is None else table.name(column) for column in best]
            cause = f"the task ids may be {listing(names, 'or')}. Name them with "
            raise table.refuse(Message(cause, Option("task_column"), " ('none' counts the rows)"))
        return best[0]

    def named_by_arcs(self, likely: int | None, may_be_station: bool) -> int | None:
        """Return the one column, whatever its heading, of which the arcs name far more cells than of `likely`."""
        table = self.table
        cells = list(dict.fromkeys(self.arc_cells))[:_SAMPLED_CELLS]
        wanted = sum(not means_nothing(text_of(cell)) for cell in cells)

        def hits(column: int | None) -> int:
            names = self._names(column)
            if column != likely and 4 * len(set(names) - {""}) < 3 * len(self.rows):
                return 0  # too many of its cells are blank or repeated
            return sum(bool(found.tasks) and not found.unknown for found in map(Ids(names).references, cells))

        likely_hits = hits(likely)
        if 2 * likely_hits > wanted:
            return None
        free_uses = (None, "station") if may_be_station else (None,)
        columns = range(min(len(table.roles), _SEARCHED_COLUMNS))
        counts = {column: hits(column) for column in columns if table.claimed.get(column) in free_uses}
        most = max(counts.values(), default=0)
        best = [column for column, count in counts.items() if count == most]
        return best[0] if len(best) == 1 and 2 * most > wanted + likely_hits else None

    def _fallbacks(self, headed: Sequence[int]) -> list[int | None]:
        """Return the other columns that could be ids; and None, unless the `headed` ones are numbers or letters."""
        table = self.table
        fallbacks: list[int | None] = []
        for column, role in enumerate(table.roles[:_SEARCHED_COLUMNS]):
            if role in (None, "order", "description") and column not in table.claimed and self._is_distinct(column):
                fallbacks.append(column)
        first_names = [name for column in headed for name in self._names(column)[:1]]
        if all(len(name) > 2 and not name[-1].isdigit() for name in first_names):
            fallbacks.append(None)
        return fallbacks

    def _names(self, column: int | None) -> list[str]:
        return names_in(self.table, column, self.rows)

    def _is_distinct(self, column: int) -> bool:
        return len(set(self._names(column)) - {""}) == len(self.rows)

    def _named_tasks(self, column: int | None) -> _NamedTasks:
        ids = Ids(self._names(column))
        return [ids.references(cell).tasks for cell in self.arc_cells]

"""What a balance's table says besides stations and order: the workers, the legs, the sides and the closed stations."""

import re
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any

from salbsd.io import quantities
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Report, error_in, text_of
from salbsd.io.tables.grid.ids import means_nothing
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.io.tables.vocabulary.features import CLOSED, LEGS, SIDES, feature_of, meaning_of
from salbsd.model.errors import shown
from salbsd.model.messages import Message, Option
from salbsd.model.tasks import MAX_STATIONS

Stations = list[list[int]]
Numbers = Mapping[int, int]  # the station of each row that has one
_STATION_AND_SIDE = re.compile(r"(.*\d)[\s./(-]*([^\W\d]+)\)?|([^\W\d]+)[\s./-]*(\d+)")  # 2L, or L2


class Staffing:
    """Reads the columns Workers, Leg and Side of a table that holds a balance.

    Attributes
    ----------
    layout
        The line's layout, once `claim` has been told it.
    closed
        The rows that list a closed station, once `skip_closed` has found them.
    """

    def __init__(self, table: HeadedTable, options: ReadOptions) -> None:
        self.table, self.options = table, options
        self.layout: str | None = None
        self.closed: list[int] = []
        self._workers_column: int | None = None
        self._leg_or_side_column: int | None = None
        self._side_in_station: dict[int, str] = {}  # the sides of the rows whose station is such as 2L

    def claim(self, layout: str | None, max_parallel: int, own_file: bool) -> None:
        """Claim the columns that the line's features switch on.

        Unless the balance has its `own_file`, the option `side_column` names the line's sides, and not the balance's.
        """
        table, options = self.table, self.options
        self.layout = layout
        if max_parallel > 1:
            self._workers_column = table.featuring("workers", options)
            if self._workers_column is not None:
                table.claim("workers", [self._workers_column])
        column = None
        if layout == "u":
            column = table.featuring("leg", options)
        elif layout == "two-sided":
            headed = [] if own_file else table.headed("assigned_side") or table.headed("side")
            column = headed[0] if headed else table.featuring("side", options, "assigned_side", "side")
        if column is not None:
            table.claimed.setdefault(column, "leg" if layout == "u" else "side")
        self._leg_or_side_column = column

    def skip_closed(self, station: int, task_names: Container[str] = ()) -> None:
        """Take out the rows that hold a station, no task, and either `CLOSED` or 0 workers."""
        table, sheet = self.table, self.table.sheet
        for row in table.body():
            filled = sheet.filled(row)
            if station not in filled or not 1 < len(filled) <= 3:
                continue
            cells = {(sheet.text(row, c), feature_of(table.headings[c])) for c in filled if c != station}
            others = [text.casefold() for text, _ in cells - {("0", "workers")}]
            says_closed = others == [CLOSED] and CLOSED not in task_names
            if says_closed or not others:
                self.closed.append(row)
        table.skipped.update(self.closed)

    def without_side(self, row: int, label: str) -> str:
        """Return a station's label without its side, and remember that. 2L and L2 are the left of station 2."""
        match = _STATION_AND_SIDE.fullmatch(label) if self.layout == "two-sided" else None
        if match is None:
            return label
        side = meaning_of(match[2] or match[3], SIDES)
        if side not in ("L", "R"):
            return label
        self._side_in_station[row] = side
        return match[1] or match[4]

    def workers(self, stations: Stations, numbers: Numbers, report: Report) -> dict[int, int]:
        """Return the workers of the stations for which they are given. One row of a station is enough."""
        table, column = self.table, self._workers_column
        workers = {numbers[row]: 0 for row in self.closed if row in numbers and not stations[numbers[row]]}
        if column is None:
            return workers
        rows = [row for row in numbers if row not in self.closed]
        first_row: dict[int, int] = {}
        for row, cell in zip(rows, table.cells(column, rows), strict=True):
            if text_of(cell) != "0" and means_nothing(text_of(cell)) and not error_in(cell):
                continue
            station, count = numbers[row], _count(cell)
            if count is None:
                cause = error_in(cell) or f"{shown(text_of(cell))} is not a whole number of workers"
                report.fault(table.sheet, row, column, f"the cell {cause}")
            elif workers.setdefault(station, count) != count:
                earlier = table.sheet.rows_named([first_row[station]])
                cause = f"this station has {count} workers here, but {workers[station]} in {earlier}"
                report.fault(table.sheet, row, column, f"{cause}. Make them agree, or clear one")
            else:
                first_row.setdefault(station, row)
        return workers

    def arrange(
        self,
        stations: Stations,
        numbers: Numbers,
        tasks: Mapping[int, Sequence[int]],
        arcs: Iterable[tuple[int, int]],
        sides: Sequence[str] | None,
        report: Report,
    ) -> dict[str, Any]:
        """Return the legs or the sides as arguments of `Solution`, and reorder the `stations` to suit them.

        In a table each leg or side may count its own order, but a `Solution` has one order for a station.
        `tasks` are those of each row, and `sides` those from which each task may be done.
        """
        column = self._leg_or_side_column
        rows = [row for row in numbers if tasks.get(row)]
        cells = [""] * len(rows) if column is None else self.table.cells(column, rows)
        if self.layout == "u":
            if column is None and rows:
                report.notes.append("The balance has no Leg column, so salbsd has chosen the legs.")
                return {"exit_leg": None}  # see `balance_from`
            exit_leg: set[int] = set()
            for row, cell in zip(rows, cells, strict=True):
                if self._is_on_exit_leg(row, cell, report):
                    exit_leg.update(tasks[row])
            for station in stations:
                station.sort(key=lambda task: task in exit_leg)
            return {"exit_leg": exit_leg}
        if self.layout != "two-sided" or sides is None:
            return {}

        right_side: set[int] = set()
        for row, cell in zip(rows, cells, strict=True):
            right_side.update(task for task in tasks[row] if self._side(row, cell, sides[task], report) == "R")
        predecessors: dict[int, set[int]] = {}
        for earlier, later in arcs:
            predecessors.setdefault(later, set()).add(earlier)
        stations[:] = [_interleaved(station, right_side, predecessors) for station in stations]
        return {"right_side": right_side}

    def _is_on_exit_leg(self, row: int, cell: Any, report: Report) -> bool:
        leg, column = meaning_of(text_of(cell), LEGS), self._leg_or_side_column
        if leg is None and column is not None and (error_in(cell) or not means_nothing(text_of(cell))):
            cause = error_in(cell) or f"{shown(text_of(cell))} is not Entrance or Exit"
            report.fault(self.table.sheet, row, column, f"the leg {cause}")
        return leg == "exit"

    def _side(self, row: int, cell: Any, allowed: str, report: Report) -> str | None:
        """Return "L" or "R", or None after reporting a fault. A task that has only one side need not say so again."""
        stated = None if error_in(cell) else meaning_of(text_of(cell), SIDES)
        if stated is None:
            cause = "the side " + (error_in(cell) or f"{shown(text_of(cell))} is not L or R")
        else:
            side = self._side_in_station.get(row) or (allowed if stated == "E" else stated)
            if side != "E":
                return side
            cause = (
                "the task may be done from either side, and the balance does not say from which. "
                "Write L or R in a column Assigned side, or after the station, as in 2L"
            )
        report.fault(self.table.sheet, row, self._leg_or_side_column or 0, cause)
        return None

    def offers(self, layout: str, max_parallel: int) -> list[str]:
        """Return a note for each column that would count in a balance of another kind of line."""
        table = self.table
        switches: list[tuple[int, Option]] = []
        if layout == "straight" and max_parallel == 1:
            for column in table.headed("workers"):
                most = max((_count(cell) or 0 for cell in table.cells(column, table.body())), default=0)
                if most != 1:
                    switches.append((column, Option("max_parallel", most or None)))
        if layout != "u":
            switches += [(column, Option("layout", "u")) for column in table.headed("leg")]
        if layout != "two-sided":
            for kind in ("side", "allowed_side", "assigned_side"):
                switches += [(column, Option("layout", "two-sided")) for column in table.headed(kind)]
        return [
            Message(f"{table.name(column)} is not read without ", option, ".")
            for column, option in switches
            if column not in table.claimed
        ]


def _count(cell: Any) -> int | None:
    """Return the number of workers in a cell, or None if it holds no such number."""
    try:
        count = quantities.number(cell, "point")
    except ValueError:
        return None
    return int(count) if count.denominator == 1 and 0 <= count <= MAX_STATIONS else None


def _interleaved(tasks: list[int], right_side: Container[int], predecessors: Mapping[int, set[int]]) -> list[int]:
    """Return the tasks in their order, but that one worker goes on while the other waits for a predecessor."""
    waiting, done = list(tasks), []
    while waiting:
        first = waiting[0]
        opposite = next((task for task in waiting if (task in right_side) != (first in right_side)), first)
        ready = [task for task in (first, opposite) if predecessors.get(task, set()).isdisjoint(waiting)]
        task = ready[0] if ready else first
        waiting.remove(task)
        done.append(task)
    return done

"""What a balance's table says besides stations and order: the workers, the legs, the sides and the closed stations."""

import re
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any

from salbsd.io import quantities
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Report, error_in, text_of
from salbsd.io.tables.grid.ids import means_nothing
from salbsd.io.tables.grid.table import Table
from salbsd.io.tables.vocabulary.features import CLOSED, LEGS, SIDES, feature_of, meaning_of
from salbsd.model.errors import shown
from salbsd.model.tasks import MAX_STATIONS

Stations = list[list[int]]
Numbers = Mapping[int, int]  # the station of each row that has one
_SIDED = re.compile(r"(.*\d)[\s./(-]*([^\W\d]+)\)?|([^\W\d]+)[\s./-]*(\d+)")


class Staffing:
    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, options
        self.layout: str | None = None
        self.closed: list[int] = []  # the rows that list a closed station
        self._workers: int | None = None
        self._part: int | None = None  # the column of legs or of sides
        self._labelled: dict[int, str] = {}  # the sides of the rows whose station is such as 2L

    def claim(self, layout: str | None, max_parallel: int, own_file: bool) -> None:
        """Claim the columns that the line's features switch on. In the line's own table, Side may be the line's too."""
        table, options, self.layout = self.table, self.options, layout
        if max_parallel > 1 and (column := table.featuring("workers", options)) is not None:
            (self._workers,) = table.claim("workers", [column])
        if layout == "u":
            self._part = table.featuring("leg", options)
        elif layout == "two-sided":
            headed = [] if own_file else table.headed("assigned_side") or table.headed("side")
            self._part = headed[0] if headed else table.featuring("side", options, "assigned_side", "side")
        if self._part is not None:
            table.claimed.setdefault(self._part, "leg" if layout == "u" else "side")

    def skip_closed(self, station: int, task_names: Container[str] = ()) -> None:
        """Take out the rows that hold a station, no task, and either `CLOSED` or 0 workers."""
        table, sheet = self.table, self.table.sheet
        for row in (row for row in table.body() if len(sheet.rows[row]) - sheet.rows[row].count("") <= 3):
            cells = {(sheet.text(row, c), feature_of(table.headings[c])) for c in sheet.filled(row) if c != station}
            others = [text.casefold() for text, _ in cells - {("0", "workers")}]
            listed = others == [CLOSED] and CLOSED not in task_names
            if cells and sheet.cell(row, station) != "" and (listed or not others):
                self.closed.append(row)
        table.skipped.update(self.closed)

    def without_side(self, row: int, label: str) -> str:
        """On a two-sided line, 2L and L2 are the left of station 2."""
        match = _SIDED.fullmatch(label) if self.layout == "two-sided" else None
        if match and (side := meaning_of(match[2] or match[3], SIDES)) in ("L", "R"):
            self._labelled[row] = side
            return match[1] or match[4]
        return label

    def workers(self, stations: Stations, numbers: Numbers, report: Report) -> dict[int, int]:
        """The workers of the stations for which they are given. One row of a station is enough."""
        table, column, rows = self.table, self._workers, [row for row in numbers if row not in self.closed]
        found = {numbers[row]: 0 for row in self.closed if row in numbers and not stations[numbers[row]]}
        first: dict[int, int] = {}
        for row, cell in zip(rows, table.cells(column, rows), strict=True) if column is not None else ():
            assert column is not None
            if text_of(cell) != "0" and means_nothing(text_of(cell)) and not error_in(cell):
                continue
            if (count := _count(cell)) is None:
                cause = error_in(cell) or f"{shown(text_of(cell))} is not a whole number of workers"
                report.fault(table.sheet, row, column, f"the cell {cause}")
            elif found.setdefault(k := numbers[row], count) != count:
                cause = f"this station has {count} workers here, but {found[k]} in {table.sheet.rows_named([first[k]])}"
                report.fault(table.sheet, row, column, f"{cause}. Make them agree, or clear one")
            else:
                first.setdefault(k, row)
        return found

    def arrange(
        self,
        stations: Stations,
        numbers: Numbers,
        tasks: Mapping[int, Sequence[int]],
        arcs: Iterable[tuple[int, int]],
        sides: Sequence[str] | None,
        report: Report,
    ) -> dict[str, Any]:
        """The legs or the sides, as `Solution` takes them. Each may count its own order, so the two are joined here."""
        table, column, rows = self.table, self._part, [row for row in numbers if tasks.get(row)]
        cells = dict(zip(rows, [""] * len(rows) if column is None else table.cells(column, rows), strict=True))
        if self.layout == "u":
            if column is None and rows:
                report.notes.append("The balance has no Leg column, so every task is on the entrance leg.")
            exit_leg = {task for row in rows if self._is_exit(row, cells[row], report) for task in tasks[row]}
            for station in stations:
                station.sort(key=exit_leg.__contains__)
            return {"exit_leg": exit_leg}
        if self.layout != "two-sided" or sides is None:
            return {}
        right = {t for row in rows for t in tasks[row] if self._side(row, cells[row], sides[t], report) == "R"}
        before: dict[int, set[int]] = {}
        for earlier, later in arcs:
            before.setdefault(later, set()).add(earlier)
        stations[:] = [_interleaved(station, right, before) for station in stations]
        return {"right_side": right}

    def _is_exit(self, row: int, cell: Any, report: Report) -> bool:
        leg = meaning_of(text_of(cell), LEGS)
        if leg is None and self._part is not None and (error_in(cell) or not means_nothing(text_of(cell))):
            cause = error_in(cell) or f"{shown(text_of(cell))} is not Entrance or Exit"
            report.fault(self.table.sheet, row, self._part, f"the leg {cause}")
        return leg == "exit"

    def _side(self, row: int, cell: Any, allowed: str, report: Report) -> str | None:
        """A task that has only one side need not say so again."""
        side = None if error_in(cell) else meaning_of(text_of(cell), SIDES)
        if side is not None and (side := self._labelled.get(row) or (allowed if side == "E" else side)) != "E":
            return side
        if side is None:
            cause = "the side " + (error_in(cell) or f"{shown(text_of(cell))} is not L or R")
        else:
            cause = (
                "the task may be done from either side, and the balance does not say from which. "
                "Write L or R in a column Assigned side, or after the station, as in 2L"
            )
        report.fault(self.table.sheet, row, self._part or 0, cause)
        return None

    def offers(self, layout: str, max_parallel: int) -> list[str]:
        """Notes on the columns that would count in a balance of another kind of line."""
        table, notes = self.table, []

        def values(column: int) -> list[Any]:
            return [cell for cell in table.cells(column, table.body()) if cell != ""]

        def offer(column: int, option: str) -> None:
            if column not in table.claimed:
                notes.append(f"{table.name(column)} is not read without {option}.")

        for column in table.headed("workers") if layout == "straight" and max_parallel == 1 else ():
            if (most := max((_count(cell) or 0 for cell in values(column)), default=0)) != 1:
                offer(column, f"--max-parallel{f' {most}' * (most > 1)}")
        for column in table.headed("leg") if layout != "u" else ():
            offer(column, "--layout u")
        for kind in ("side", "allowed_side", "assigned_side") if layout != "two-sided" else ():
            for column in table.headed(kind):
                offer(column, "--layout two-sided")
        return notes


def _count(cell: Any) -> int | None:
    try:
        count = quantities.number(cell, "point")
    except ValueError:
        return None
    return int(count) if count.denominator == 1 and 0 <= count <= MAX_STATIONS else None


def _interleaved(tasks: list[int], right: Container[int], before: Mapping[int, set[int]]) -> list[int]:
    """The tasks in their order, but that one worker goes on while the other waits for a predecessor."""
    left, done = list(tasks), []
    while left:
        other = next((task for task in left if (task in right) != (left[0] in right)), left[0])
        task = next((task for task in (left[0], other) if before.get(task, set()).isdisjoint(left)), left[0])
        left.remove(task)
        done.append(task)
    return done

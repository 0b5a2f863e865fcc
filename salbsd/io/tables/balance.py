"""A balance from a Station column: in a line's own table, or in a table of its own."""

import re
from collections.abc import Container, Mapping, Sequence
from datetime import date
from fractions import Fraction
from itertools import takewhile
from pathlib import Path
from typing import Any

from salbsd.io import quantities
from salbsd.io.loaded import RENUMBERED, Loaded, Today, staffed
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Book, Report, Sheet, error_in, text_of
from salbsd.io.tables.grid.ids import AMBIGUOUS, Ids, References, loose, means_nothing, natural
from salbsd.io.tables.grid.table import Roles, Table, find_table
from salbsd.io.tables.marks import marked_columns, station_names
from salbsd.io.tables.precedences.arc_tables import ARROW
from salbsd.io.tables.staffing import Staffing
from salbsd.io.tables.tasks.rows import TaskRows
from salbsd.io.tables.version import take_version
from salbsd.io.tables.vocabulary.headings import role_of
from salbsd.model import Instance, Solution
from salbsd.model.errors import shown
from salbsd.model.phrases import counted, listing
from salbsd.model.tasks import MAX_STATIONS

_NUMBERED = re.compile(r"(\D*?)[ .#-]*(\d{1,9})(?:[.,]0+)?")


def balance_in(book: Book, instance: Instance, options: ReadOptions, earlier: bool = False) -> Loaded:
    """The balance in a table with a row for each task, or with a row for each station and its tasks in one cell.

    In the balance of an `earlier` line, an unknown task is one that is gone, and no fault.
    """
    take_version(book)
    table, report, ids = find_table(book, options, _merit), Report(book.source, book.notes), Ids(instance.task_names)
    table.claim_options(options, ("task", "station", "order"))
    station = table.column("station", options)
    staffing = Staffing(table, options)
    staffing.claim(instance.layout, instance.max_parallel, own_file=True)
    if station is not None:
        staffing.skip_closed(station, instance.task_names)
        _gather(table, station)
    lists = _column_of_lists(table, station, ids)
    if station is None and lists is None:
        raise table.refuse(
            f"there is no Station column. Name it with --station-column. The headings are {table.all_names()}"
        )
    if lists is not None:
        table.claim("task", [lists])
        station = lists
    assert station is not None
    order, rows = table.column("order", options), TaskRows(table, [station], [], report).rows
    column = _task_column(table, rows, ids, options) if lists is None else lists
    gone: dict[int, list[str]] = {}
    if column is None:
        if len(rows) != instance.n_tasks or list(ids.names) != [str(k + 1) for k in range(len(rows))]:
            raise table.refuse(f"no column has the line's task ids, such as {shown(ids.names[0])}. Add one headed Task")
        tasks = [[task] for task in range(len(rows))]
    else:
        tasks = []
        gone = _gone({row: table.sheet.cell(row, column) for row in rows}, ids) if earlier else {}
        for row, place in zip(rows, table.cells(station, rows), strict=True):
            found = _listed(cell := table.sheet.cell(row, column), ids)
            if row in gone:
                found = References([] if gone[row] == [text_of(cell)] else found.tasks, [], found.either)
            faults = ids.faults(cell, found, not report.full) + [AMBIGUOUS] * bool(found.either)
            for fault in faults if place != "" else ():
                report.fault(table.sheet, row, column, fault)
            tasks.append(found.tasks)
    tied = bool(instance.allowed_stations)
    by_row = dict(zip(rows, tasks, strict=True))
    if lists is None:
        stations, numbers = read_stations(staffing, station, order, rows, tasks, tied, report, gone)
    else:
        numbers = {row: k for k, row in enumerate(row for row in rows if by_row[row] or tied or row in gone)}
        stations = [list(by_row[row]) for row in numbers]
    workers = staffing.workers(stations, numbers, report)
    parts = staffing.arrange(stations, numbers, by_row, instance.precedences, instance.sides, report)
    report.notes += staffing.offers(instance.layout, instance.max_parallel)
    report.check()
    if not any(stations):
        raise table.refuse(f"there is no balance: {table.name(station)} gives no task a station")
    balance = staffed(Solution(instance, stations, **parts), workers)
    summary = f"{Path(book.source).name}: {table.description()}; {counted(balance.n_stations, 'station')}"
    today = Today(
        station_names(staffing, station, numbers, len(stations)) if lists is None else (),
        workers,
        marked_columns(table, by_row, options),
        tuple(dict.fromkeys(name for row in gone if row in numbers for name in gone[row])),
        tuple(numbers[row] for row in gone if row in numbers),
    )
    return Loaded(instance, summary, tuple(report.notes), balance, today=today)


def _gone(cells: Mapping[int, Any], ids: Ids) -> dict[int, list[str]]:
    """The ids in each row that the line lacks.

    Where each task has a row of its own, so has one that is gone, and 1.2 or 3-5 is then its id and not a list.
    """
    texts = {row: text_of(cell) for row, cell in cells.items() if not error_in(cell) and not isinstance(cell, date)}
    own = set(map(ids.find, texts.values()))
    others = {row: _listed(cells[row], ids) for row, text in texts.items() if ids.find(text) is None}
    if all(own.issuperset(found.tasks) for found in others.values()):
        return {row: [texts[row]] for row in others if texts[row] == "0" or not means_nothing(texts[row])}
    for row, found in others.items():  # among predecessors, an unknown E or Y is the "and" of another language
        words = re.findall(r"[^\s,;]+", texts[row])
        found.unknown += [word for word in words if word in ("E", "Y") and ids.find(word) is None]
    return {row: found.unknown for row, found in others.items() if found.unknown}


def _gather(table: Table, station: int) -> None:
    """In a row for each station, the tasks may run on over columns: Task 1, Task 2, or Tasks and then no heading."""
    sheet, rows = table.sheet, table.body()
    stems = [role_of(heading.rstrip("0123456789 ")) for heading in table.headings]
    if "task" in stems and len({sheet.text(row, station) for row in rows}) == len(rows):
        first = stems.index("task")
        numbered = table.roles[first] is None
        more = range(first + 1, len(stems))
        run = list(
            takewhile(
                lambda c: c not in table.claimed and (stems[c] == "task" if numbered else not table.headings[c]), more
            )
        )
        table.roles[first] = "task"
        for row in rows if run and (numbered or table.headings[first].endswith("s")) else ():
            if texts := [text for column in (first, *run) if (text := sheet.text(row, column))]:
                sheet.rows[row][first] = "; ".join(texts)


def _listed(cell: Any, ids: Ids) -> References:
    found = ids.references(cell)
    return ids.references(ARROW.sub(";", cell)) if found.unknown and isinstance(cell, str) else found


def _column_of_lists(table: Table, station: int | None, ids: Ids) -> int | None:
    """The column with each station's tasks, where no other numbers the stations. Then the rows count them."""
    named = [column for column, use in table.claimed.items() if use == "task"]
    for column in [station] if station is not None else named or range(min(len(table.roles), 30)):
        found = [_listed(table.sheet.cell(row, column), ids).tasks for row in table.body()]
        tasks = [task for each in found for task in each]
        if max(map(len, found), default=0) > 1 and 2 * len(set(tasks)) > max(len(ids.names), len(tasks)):
            return column if station is None or not (named or _names_each(table, ids)) else None
    return None


def _names_each(table: Table, ids: Ids) -> bool:
    """Whether a column headed as the tasks' names all of them. Beside it, 1.2 or 1-2 is the name of a station."""
    columns = (table.cells(column, table.body()) for column in table.having("task", "id"))
    return any(
        len({task for cell in cells for task in ids.references(cell).tasks}) == len(ids.names) for cells in columns
    )


def _merit(sheet: Sheet, roles: Roles) -> tuple[int, int]:
    rank = "station" in roles and len(roles) > 1 and 1 + bool(roles & {"id", "task"}) + (sheet.name == "Balance")
    return rank, len(roles - {None})


def _task_column(table: Table, rows: Sequence[int], ids: Ids, options: ReadOptions) -> int | None:
    """The column that names most of the line's tasks. One that is headed as such goes before any other."""
    if options.task_column is not None:
        return table.column("task", options)
    others = [column for column, role in enumerate(table.roles[:30]) if role in (None, "description")]
    for columns in table.having("task", "id"), others:
        readings = {c: [_listed(table.sheet.cell(row, c), ids).tasks for row in rows] for c in columns[:10]}
        counts = {column: len({task for tasks in reading for task in tasks}) for column, reading in readings.items()}
        most = max(counts.values(), default=0)
        best = [column for column in counts if counts[column] == most]
        if most > (len(ids.names) // 2 if columns is others else 0):
            if any(readings[column] != readings[best[0]] for column in best):
                raise table.refuse(f"the tasks may be {listing(list(map(table.name, best)), 'or')}. Use --task-column")
            return table.claim("task", best[:1])[0]
    return None


def read_stations(
    staffing: Staffing,
    station: int,
    order: int | None,
    rows: Sequence[int],
    tasks: Sequence[Sequence[int]],
    keep_gaps: bool,
    report: Report,
    gone: Container[int] = (),
) -> tuple[list[list[int]], dict[int, int]]:
    """Each station's tasks, and each row's station. `tasks` are those of each row; one without a station is in none.

    A row whose tasks are `gone` still shows that its station is there.
    """
    table, rows, tasks = staffing.table, [*rows, *staffing.closed], [*tasks, *([] for _ in staffing.closed)]
    labels: dict[int, str] = {}
    for k, cell in enumerate(table.cells(station, rows)):
        if error := error_in(cell):
            report.fault(table.sheet, rows[k], station, f"the station {error}")
        elif (tasks[k] or rows[k] in staffing.closed or rows[k] in gone) and (
            text_of(cell) == "0" or not means_nothing(text_of(cell))
        ):
            labels[k] = loose(staffing.without_side(rows[k], text_of(cell)))
    if any(label.isdecimal() for label in labels.values()):
        for k in (k for k, label in labels.items() if not re.search(r"\d", label)):
            report.fault(table.sheet, rows[k], station, f"the station {shown(labels[k])} has no number, unlike others")
    numbers = _numbers(list(dict.fromkeys(labels[k] for k in sorted(labels, key=rows.__getitem__))), keep_gaps, report)
    ranks: dict[int, Fraction] = {}
    for k in labels if order is not None else ():
        assert order is not None
        if (cell := table.sheet.cell(rows[k], order)) != "":
            try:
                ranks[k] = quantities.number(cell, "comma" if "," in text_of(cell) else "point")
            except ValueError:
                report.fault(table.sheet, rows[k], order, f"the order {shown(text_of(cell))} is not a number")
    stations: list[list[int]] = [[] for _ in range(max(numbers.values(), default=-1) + 1)]
    for k in sorted(labels, key=lambda k: (k not in ranks, ranks.get(k, 0), k)):
        stations[numbers[labels[k]]] += tasks[k]
    return stations, {rows[k]: numbers[label] for k, label in labels.items()}


def _numbers(labels: list[str], keep_gaps: bool, report: Report) -> dict[str, int]:
    """Each label's station, from 0. Gaps in the numbers stay only where restrictions refer to those numbers."""
    matches = [match for label in labels if (match := _NUMBERED.fullmatch(label))]
    if len(matches) == len(labels) and len({match[1] for match in matches} - {""}) <= 1:
        own = {match[0]: int(match[2]) for match in matches}
        used = sorted(set(own.values()))
        if used == list(range(1, len(used) + 1)) or (keep_gaps and used[0] >= 1 and used[-1] <= MAX_STATIONS):
            return {label: number - 1 for label, number in own.items()}
        ranks = {number: rank for rank, number in enumerate(used)}
        numbers, names = {label: ranks[number] for label, number in own.items()}, list(map(str, used))
    else:
        lettered = len({re.sub(r"\b[a-z]$|\d+\W?\w*$", "", label) for label in labels}) == 1
        names = sorted(labels, key=natural) if lettered else labels
        numbers = {label: rank for rank, label in enumerate(names)}
    report.notes.append(f"The stations {listing(names)} {RENUMBERED}.")
    return numbers

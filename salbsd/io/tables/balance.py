"""A balance from a Station column: in a line's own table, or in a table of its own."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import takewhile
from pathlib import Path
from typing import Any

from salbsd.io.loaded import Loaded, Today, balance_from, staffed
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Book, Report, Sheet, error_in, text_of
from salbsd.io.tables.around.arc_tables import ARROW
from salbsd.io.tables.around.version import take_version
from salbsd.io.tables.columns.marks import marked_columns
from salbsd.io.tables.columns.staffing import Staffing
from salbsd.io.tables.columns.station_names import KnownStations
from salbsd.io.tables.columns.stations import StationColumn, is_own_table, read_stations
from salbsd.io.tables.grid.ids import AMBIGUOUS, Ids, References, means_nothing
from salbsd.io.tables.grid.rows import TaskRows
from salbsd.io.tables.grid.table import HeadedTable, Roles, find_table
from salbsd.io.tables.vocabulary.headings import role_of
from salbsd.model import Instance
from salbsd.model.errors import shown
from salbsd.model.messages import Message, Option
from salbsd.model.phrases import counted, listing

_SEARCHED_COLUMNS = 30


def balance_in(book: Book, instance: Instance, options: ReadOptions, earlier: bool = False) -> Loaded:
    """Read the balance in a table with a row for each task, or with a row for each station and its tasks in one cell.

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
    if lists is not None:
        table.claim("task", [lists])
        station = lists
    if station is None:
        lack = Message("there is no Station column. Name it with ", Option("station_column"))
        raise table.refuse(Message(lack, f". The headings are {table.all_names()}"))
    order, rows = table.column("order", options), TaskRows(table, [station], [], report).rows
    column = _task_column(table, rows, ids, options) if lists is None else lists
    gone: dict[int, list[str]] = {}
    if column is None:
        tasks = _counted_tasks(table, rows, ids)
    else:
        if earlier:
            gone = _gone({row: table.sheet.cell(row, column) for row in rows}, ids)
        tasks = _named_tasks(table, column, station, rows, ids, gone, report)

    if lists is None:
        found = read_stations(staffing, station, order, tasks, _known_stations(instance, table), report, gone)
    else:
        listed = [row for row in rows if tasks[row] or instance.allowed_stations or row in gone]
        found = StationColumn([list(tasks[row]) for row in listed], {row: k for k, row in enumerate(listed)})
    stations, places = found.stations, found.places
    workers = dict.fromkeys(found.closed, 0) | staffing.workers(stations, places, report)
    parts = staffing.arrange(stations, places, tasks, instance.precedences, instance.sides, report)
    report.notes += staffing.offers(instance.layout, instance.max_parallel)
    report.check()
    if not any(stations):
        raise table.refuse(f"there is no balance: {table.name(station)} gives no task a station")
    names = found.names[: len(stations)]
    balance = staffed(balance_from(instance, stations, **parts, station_names=names), workers)
    summary = f"{Path(book.source).name}: {table.description()}; {counted(balance.n_stations, 'station')}"
    placed_gone = [row for row in gone if row in places]
    today = Today(
        names,
        workers,
        marked_columns(table, tasks, options),
        gone_tasks=tuple(dict.fromkeys(name for row in placed_gone for name in gone[row])),
        emptied=tuple(places[row] for row in placed_gone),
    )
    return Loaded(instance, summary, tuple(report.notes), balance, today=today)


def _known_stations(instance: Instance, table: HeadedTable) -> KnownStations:
    tied = frozenset(station for stations in instance.allowed_stations.values() for station in stations)
    return KnownStations(instance.station_names, bool(tied), tied, is_own_table(table))


def _counted_tasks(table: HeadedTable, rows: Sequence[int], ids: Ids) -> dict[int, list[int]]:
    """Give each row its task where no column names them. That needs a line whose tasks are counted from 1."""
    if list(ids.names) != [str(task + 1) for task in range(len(rows))]:
        raise table.refuse(f"no column has the line's task ids, such as {shown(ids.names[0])}. Add one headed Task")
    return {row: [task] for task, row in enumerate(rows)}


def _named_tasks(
    table: HeadedTable,
    column: int,
    station: int,
    rows: Sequence[int],
    ids: Ids,
    gone: Mapping[int, list[str]],
    report: Report,
) -> dict[int, list[int]]:
    """Read each row's tasks from a column. An unknown one is a fault, unless it is `gone` or has no station."""
    tasks = {}
    for row, label in zip(rows, table.cells(station, rows), strict=True):
        cell = table.sheet.cell(row, column)
        found = _listed(cell, ids)
        if row in gone:
            is_one_id = gone[row] == [text_of(cell)]
            found = References([] if is_one_id else found.tasks, [], found.either)
        tasks[row] = found.tasks
        if label == "":
            continue
        for fault in ids.faults(cell, found, not report.full):
            report.fault(table.sheet, row, column, fault)
        if found.either:
            report.fault(table.sheet, row, column, AMBIGUOUS)
    return tasks


def _gone(cells: Mapping[int, Any], ids: Ids) -> dict[int, list[str]]:
    """Return the ids in each row that the line lacks.

    Where each task has a row of its own, so has one that is gone, and 1.2 or 3-5 is then its id and not a list.
    """
    texts = {row: text_of(cell) for row, cell in cells.items() if not error_in(cell) and not isinstance(cell, date)}
    with_own_row = set(map(ids.find, texts.values()))
    other_rows = {row: _listed(cells[row], ids) for row, text in texts.items() if ids.find(text) is None}
    if all(with_own_row.issuperset(found.tasks) for found in other_rows.values()):
        return {row: [texts[row]] for row in other_rows if texts[row] == "0" or not means_nothing(texts[row])}

    gone = {}
    for row, found in other_rows.items():
        # `Ids` skips an unknown E or Y, which among predecessors is the "and" of another language.
        words = re.findall(r"[^\s,;]+", texts[row])
        unknown = found.unknown + [word for word in words if word in ("E", "Y") and ids.find(word) is None]
        if unknown:
            gone[row] = unknown
    return gone


def _gather(table: HeadedTable, station: int) -> None:
    """Join a station's tasks into one cell where they run on over columns: Task 1, Task 2, or Tasks and no heading."""
    sheet, rows = table.sheet, table.body()
    stems = [role_of(heading.rstrip("0123456789 ")) for heading in table.headings]
    has_row_for_each_station = len({sheet.text(row, station) for row in rows}) == len(rows)
    if "task" not in stems or not has_row_for_each_station:
        return
    first = stems.index("task")
    is_numbered = table.roles[first] is None
    table.roles[first] = "task"

    def runs_on(column: int) -> bool:
        if column in table.claimed:
            return False
        return stems[column] == "task" if is_numbered else not table.headings[column]

    further = list(takewhile(runs_on, range(first + 1, len(stems))))
    if not further or not (is_numbered or table.headings[first].endswith("s")):
        return
    for row in rows:
        texts = [sheet.text(row, column) for column in (first, *further)]
        if any(texts):
            sheet.rows[row][first] = "; ".join(filter(None, texts))


def _listed(cell: Any, ids: Ids) -> References:
    """Read a cell's tasks, which may have arrows between them."""
    found = ids.references(cell)
    return ids.references(ARROW.sub(";", cell)) if found.unknown and isinstance(cell, str) else found


def _column_of_lists(table: HeadedTable, station: int | None, ids: Ids) -> int | None:
    """Return the column that lists each station's tasks, where no other numbers the stations and the rows count them.

    It may be headed Station. It has several tasks in some cell, and more than half of the line's, few of them twice.
    """
    named = [column for column, use in table.claimed.items() if use == "task"]
    first_columns = list(range(min(len(table.roles), _SEARCHED_COLUMNS)))
    candidates = (named or first_columns) if station is None else [station]
    for column in candidates:
        lists = _tasks_by_row(table, column, table.body(), ids)
        tasks = [task for listed in lists for task in listed]
        has_lists = any(len(listed) > 1 for listed in lists)
        if has_lists and 2 * len(set(tasks)) > max(len(ids.names), len(tasks)):
            is_station_name = station is not None and (bool(named) or _has_column_of_all_tasks(table, ids))
            return None if is_station_name else column
    return None


def _tasks_by_row(table: HeadedTable, column: int, rows: Sequence[int], ids: Ids) -> list[list[int]]:
    return [_listed(table.sheet.cell(row, column), ids).tasks for row in rows]


def _has_column_of_all_tasks(table: HeadedTable, ids: Ids) -> bool:
    """Whether a column headed as the tasks' names all of them. Beside it, 1.2 or 1-2 is the name of a station."""
    for column in table.having("task", "id"):
        tasks = {task for cell in table.cells(column, table.body()) for task in ids.references(cell).tasks}
        if len(tasks) == len(ids.names):
            return True
    return False


def _merit(sheet: Sheet, roles: Roles) -> tuple[int, int]:
    """Rank a row of headings. It needs a Station and one more; ids, and a sheet named Balance, each add to that."""
    rank = 0
    if "station" in roles and len(roles) > 1:
        rank = 1
        if roles & {"id", "task"}:
            rank += 1
        if sheet.name == "Balance":
            rank += 1
    return rank, len(roles - {None})


def _task_column(table: HeadedTable, rows: Sequence[int], ids: Ids, options: ReadOptions) -> int | None:
    """Claim the column that names most of the line's tasks.

    One that is headed as such goes first, and need name only one. Any other must name more than half.
    """
    if options.task_column is not None:
        return table.column("task", options)
    others = [column for column, role in enumerate(table.roles[:_SEARCHED_COLUMNS]) if role in (None, "description")]
    for columns, too_few in (table.having("task", "id"), 0), (others, len(ids.names) // 2):
        readings = {column: _tasks_by_row(table, column, rows, ids) for column in columns[:10]}
        counts = {column: len(set().union(*reading)) for column, reading in readings.items()}
        most = max(counts.values(), default=0)
        if most <= too_few:
            continue
        best = [column for column in counts if counts[column] == most]
        if any(readings[column] != readings[best[0]] for column in best):
            names = listing([table.name(column) for column in best], "or")
            raise table.refuse(Message(f"the tasks may be {names}. Use ", Option("task_column")))
        return table.claim("task", best[:1])[0]
    return None

"""A line from a planner's table."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from salbsd.io import quantities
from salbsd.io.goal import TAKT, Goal, Setting, choose_goal, option_setting
from salbsd.io.loaded import Draft
from salbsd.io.options import ReadOptions, flag
from salbsd.io.tables import restrictions
from salbsd.io.tables.arcs import Arcs
from salbsd.io.tables.balance import read_stations
from salbsd.io.tables.durations import task_times
from salbsd.io.tables.ids import Ids
from salbsd.io.tables.rows import TaskRows
from salbsd.io.tables.settings import Settings
from salbsd.io.tables.setups import CARRIED_USES, Setups
from salbsd.io.tables.sheet import Book, Report, Sheet
from salbsd.io.tables.side_tables import SideTables, side_tables, split_stacked
from salbsd.io.tables.table import Roles, Table, find_table, is_none
from salbsd.model.errors import InputError, shown
from salbsd.model.phrases import listing
from salbsd.model.tasks import MAX_STATIONS

_USES = ("task", "time", "predecessor", "successor", "station", "order", "tool", "position")
_TIME_ROLES = ("time", "timelike", "cycle")


def draft_line(book: Book, options: ReadOptions, n_stations: int | None) -> Draft:
    """Read a book. All the faults of its cells are raised as one error."""
    split_stacked(book)
    table, report = find_table(book, options, _merit), Report(book.source, book.notes)
    table.claim_options(options, _USES)
    side, settings = side_tables(book, table.sheet, options), Settings(options)
    for sheet in side.settings:
        settings.take_sheet(sheet)
    settings.take_around(table)

    time_column, links = _time_column(table, options), _link_columns(table, options)
    for role, use in restrictions.USES.items():
        table.claim(use, table.having(role))
    station = table.column("station", options)
    order = table.column("order", options) if station is not None and table.having("id", "task") else None
    tasks = TaskRows(table, time_column, links, report)
    listed = [each.sheet.cell(row, column) for each, *ends in side.arcs for row in each.body() for column in ends]
    id_column = tasks.choose_ids(options, listed)
    if station is not None and order is None:
        order = table.column("order", options)
    _claim_overflow(tasks, links, id_column, report)
    tasks.settle(id_column)
    tasks.check_distinct(id_column)
    rows, ids = tasks.rows, Ids(tasks.names)
    settings.take_columns(table, rows)
    values = _settled(settings, options, n_stations, report)

    times, unit = task_times(table, time_column, rows, ids.names, options, report)
    unit = unit or _unit_of_settings(values, report)
    setups = Setups(table, rows, values, unit, options, report)
    unused = setups.read(side, ids)
    arguments: dict[str, Any] = {
        "task_times": times,
        "precedences": _precedences(table, links, rows, ids, side, options, report),
        "task_names": ids.names,
        "time_unit": unit,
        "forward_setups": setups.forward,
        "backward_setups": setups.backward,
        "n_stations": _station_count(values, report),
        "task_data": table.carried(rows, CARRIED_USES),
        **restrictions.read_restrictions(table, rows, ids, report),
    }
    if title := table.title():
        arguments["name"] = title
    _check_fit(arguments, tasks, values, options, n_stations)
    report.check()
    _note_unused(table, unused, report)

    description = _description(tasks, id_column, unit, side, setups)
    draft = Draft(description, arguments, lambda task: table.sheet.place(rows[task], time_column), settings=values)
    if station is not None:
        _add_balance(draft, tasks, station, order)
    draft.notes += report.notes
    return draft


def _merit(sheet: Sheet, roles: Roles) -> tuple[int, int]:
    """A table of tasks has times, and ids or precedences. One with both outranks one without."""
    linked, named = bool(roles & {"predecessor", "successor"}), bool(roles & {"id", "task"})
    timed = bool(roles.intersection(_TIME_ROLES))
    if {"from", "to"} <= roles and not named:
        return 0, 0
    rank = (2 + linked if timed else 1) if timed + linked + named > 1 else int(timed and "description" in roles)
    return rank, len(roles - {None})


def _time_column(table: Table, options: ReadOptions) -> int:
    column = table.column("time", options, *_TIME_ROLES)
    if column is None:
        found = f"Row {table.header + 1} has {table.all_names()}" if table.header >= 0 else "There are no headings"
        raise table.refuse(
            f"no column of task times was recognised. {found}. Head the columns Task, Time and Predecessors, "
            "or name them with --time-column and the like, and their row with --header-row (0 for none)"
        )
    return column


def _link_columns(table: Table, options: ReadOptions) -> list[int]:
    """The columns of predecessors and successors, but for those that count them."""
    for column in table.having("predecessor", "successor"):
        if table.headings[column].casefold().startswith(("number of", "no. of", "no of", "# of", "count")):
            table.roles[column] = "description"
    return table.columns("predecessor", options) + table.columns("successor", options)


def _claim_overflow(tasks: TaskRows, links: list[int], id_column: int | None, report: Report) -> None:
    """Predecessors may run on into columns without headings. In a text file, no other column may."""
    table, sheet, rows = tasks.table, tasks.sheet, tasks.valued()
    ids = Ids([str(k) if id_column is None else sheet.text(row, id_column) for k, row in enumerate(rows, 1)])
    width = sheet.fields[table.header] if sheet.fields and table.header >= 0 else len(table.headings)
    for column in range(1, len(table.headings)) if table.header >= 0 else ():
        if not table.headings[column] and column - 1 in links and column not in table.claimed:
            found = [ids.references(sheet.cell(row, column)) for row in rows]
            if column >= width or any(each.tasks for each in found) or not any(each.unknown for each in found):
                links += table.claim(table.claimed[column - 1], [column])
    for row in rows:
        if len(sheet.rows[row]) > width and width not in links:
            cause = "the row has more cells than there are headings. Put quotation marks around a cell with separators"
            report.fault(sheet, row, len(sheet.rows[row]) - 1, cause)


def _settled(settings: Settings, options: ReadOptions, n_stations: int | None, report: Report) -> dict[str, Setting]:
    """The file's settings, with the options for setups in their place. `choose_goal` sees to the others."""
    values = dict(settings.values)
    for name in ("tool_change_time", "walking_speed", "pitch"):
        if setting := option_setting(options, name):
            values[name] = setting
    goal_given = n_stations is not None or any(getattr(options, name) is not None for name in ("cycle_time", *TAKT))
    for name, rival in settings.rivals.items():
        if getattr(options, name, None) is None and not (name == "cycle_time" and goal_given):
            remedy = f"Delete one, or use {flag(name)}" if hasattr(options, name) else "Delete one"
            report.general(f"{values[name].place} and {rival.place} differ on the {name.replace('_', ' ')}. {remedy}")
    if "omitted" in values:
        report.general(
            "the line's setups were too many for this workbook. Give the line's own file, and this as its balance"
        )
    return values


def _unit_of_settings(values: dict[str, Setting], report: Report) -> str | None:
    """Task times without a unit are in that of the file's cycle time."""
    with suppress(InputError, KeyError):
        if unit := values["cycle_time"].parse(quantities.duration)[1]:
            report.notes.append(f"The task times have no unit, and are read in {unit}, like the cycle time.")
            return unit
    return None


def _station_count(values: dict[str, Setting], report: Report) -> int | None:
    if setting := values.get("n_stations"):
        with suppress(InputError):
            if (count := setting.parse(quantities.number)).denominator == 1 and 1 <= count <= MAX_STATIONS:
                return int(count)
        report.general(str(setting.refuse(f"is not a number of stations from 1 to {MAX_STATIONS:,}")))
    return None


def _precedences(
    table: Table,
    links: list[int],
    rows: Sequence[int],
    ids: Ids,
    side: SideTables,
    options: ReadOptions,
    report: Report,
) -> list[tuple[int, int]]:
    arcs = Arcs(ids, report)
    for column in links:
        arcs.add_column(table, column, rows, table.claimed[column] == "successor")
    for each in side.arcs:
        arcs.add_list(*each)
    if (
        not links
        and not side.arcs
        and not is_none(options.predecessor_column)
        and not is_none(options.successor_column)
    ):
        unknown = [c for c, role in enumerate(table.roles) if role in (None, "from", "to") and c not in table.claimed]
        if unknown := list(filter(table.has_values, unknown)):
            report.general(
                f"no column of predecessors was recognised, but there is {listing(list(map(table.name, unknown)))}. "
                "Name it with --predecessor-column, or say --predecessor-column none"
            )
        else:
            report.notes.append("There is no column of predecessors, so the tasks may be done in any order.")
    return arcs.finish()


def _check_fit(
    arguments: dict[str, Any], tasks: TaskRows, values: dict[str, Setting], options: ReadOptions, n_stations: int | None
) -> None:
    """Report every task that is too long, where `Instance` would name the longest."""
    report, backward = tasks.report, arguments["backward_setups"]
    try:
        goal = choose_goal(Goal(None, None), values, options, n_stations, arguments["time_unit"])
    except InputError as error:
        report.general(str(error))
        return
    cycle_time, faults = goal.cycle_time, len(report.faults)
    for task, time in enumerate(arguments["task_times"]):
        setup = 0 if backward is None else backward[task, task]
        if cycle_time is not None and time + setup > cycle_time * (1 + 1e-6):
            cause = (
                f"task {tasks.names[task]} is longer than the cycle time of {cycle_time:.10g}: it needs a cycle time "
                f"of {time + setup:.10g}{' with its backward setup' if setup else ''}"
            )
            report.fault(tasks.sheet, tasks.rows[task], tasks.value, cause)
    if goal.origin and len(report.faults) > faults:
        report.notes.append(f"The cycle time is the {goal.origin}. A bare available time is in the tasks' unit.")


def _note_unused(table: Table, sheets: list[Sheet], report: Report) -> None:
    for column in filter(table.has_values, table.having("setup", "forward", "backward")):
        report.notes.append(
            f"{table.name(column)} is not used: a setup depends on two tasks. Give a list of From and To, or Tool and "
            "Position columns."
        )
    if names := [shown(sheet.name) for sheet in sheets if sheet.name]:
        report.notes.append(f"Nothing is read from the sheet{'s' * (len(names) > 1)} {listing(names)}.")


def _description(tasks: TaskRows, id_column: int | None, unit: str | None, side: SideTables, setups: Setups) -> str:
    parts = [tasks.table.description()]
    parts += ["tasks counted from 1"] * (id_column is None)
    parts += [f"Total in row {listing([str(row + 1) for row in tasks.totals])} left out"] * bool(tasks.totals)
    parts += [f"arcs from {each.sheet.label if each.sheet.name else 'a list'}" for each, _, _ in side.arcs]
    parts += [f"setups from {listing(setups.origins)}"] * bool(setups.origins)
    table = tasks.table
    carried = [table.name(c) for c in range(len(table.roles)) if c not in table.claimed and table.has_values(c)]
    parts += [f"{listing(carried)} carried through"] * bool(carried)
    return "; ".join([*parts, f"times in {unit}" if unit else "times without a unit"])


def _add_balance(draft: Draft, tasks: TaskRows, station: int, order: int | None) -> None:
    """A fault in today's balance is none of the line's."""
    report, each = Report(tasks.report.source, draft.notes), [[task] for task in range(len(tasks.rows))]
    tied = bool(draft.arguments["allowed_stations"])
    stations = read_stations(tasks.table, station, order, tasks.rows, each, tied, report)
    try:
        report.check()
        draft.stations = stations or None
    except InputError as error:
        draft.balance_fault = str(error)

"""A line from a planner's table."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from salbsd.io import quantities
from salbsd.io.goal import NO_LIMITS, TAKT, Goal, Limits, Setting, choose_goal, option_setting
from salbsd.io.loaded import Draft, Today
from salbsd.io.options import COMBINED_TIMES, ReadOptions, flag
from salbsd.io.sheet import Book, Report, Sheet
from salbsd.io.tables.around.arc_tables import beside
from salbsd.io.tables.around.settings import Settings
from salbsd.io.tables.around.side_tables import SideTables, arcs_from, side_tables, split_stacked
from salbsd.io.tables.around.version import take_version
from salbsd.io.tables.columns import restrictions, workplace
from salbsd.io.tables.columns.declared import read_setting
from salbsd.io.tables.columns.ignored import ignored_columns
from salbsd.io.tables.columns.marks import marked_columns
from salbsd.io.tables.columns.mix import Mixes
from salbsd.io.tables.columns.precedence_advice import ask_for_arcs
from salbsd.io.tables.columns.precedences import Arcs
from salbsd.io.tables.columns.setups import CARRIED_USES, Setups
from salbsd.io.tables.columns.staffing import Staffing
from salbsd.io.tables.columns.station_names import KnownStations
from salbsd.io.tables.columns.stations import StationColumn, is_own_table, line_station_names, read_stations
from salbsd.io.tables.columns.switches import chosen_features
from salbsd.io.tables.columns.time_candidates import TIME_ROLES
from salbsd.io.tables.columns.time_choice import choose_times, join_second_row, one_column
from salbsd.io.tables.columns.times import TimeColumns
from salbsd.io.tables.grid.ids import Ids, means_nothing
from salbsd.io.tables.grid.rows import TaskRows
from salbsd.io.tables.grid.table import Roles, Table, find_table, is_none
from salbsd.io.tables.sources.delimited import SPACED
from salbsd.io.tables.vocabulary.features import MOVED_FROM
from salbsd.model.errors import InputError, shown
from salbsd.model.fields import ATTRIBUTES, SETTINGS
from salbsd.model.instance import too_long
from salbsd.model.phrases import listing

_USES = ("task", "time", "predecessor", "successor", "station", "order", "tool", "position")


def draft_line(book: Book, options: ReadOptions, limits: Limits, arcs: Book | None, must_fit: bool = True) -> Draft:
    """Read a book, and the one with its `arcs`. All the faults of their cells are raised as one error."""
    take_version(book)
    split_stacked(book)
    mixes = Mixes(book, options)
    table, report = _find_tasks(book, mixes, options), Report(book.source, book.notes)
    book.table = table
    second_row = join_second_row(table)
    table.claim_options(options, _USES)
    timed = choose_times(table, mixes, options)
    side, settings = _side_tables(table, options, arcs), Settings(options)
    for sheet in side.settings:
        settings.take_sheet(sheet)
    settings.take_around(table)

    timed, links = timed or one_column(table, options, second_row), _link_columns(table, options)
    for role, use in restrictions.USES.items():
        table.claim(use, table.having(role))
    station = table.column("station", options) if options.station_times is None else None
    order = table.column("order", options) if station is not None and table.having("id", "task") else None
    staffing = Staffing(table, options)
    if station is not None:
        staffing.skip_closed(station)
    if order is not None:
        table.claim("last moves", [c for c, heading in enumerate(table.headings) if heading == MOVED_FROM])
    tasks = TaskRows(table, timed.columns, links, report)
    listed = [cell for each in side.arcs for cell in each.cells()]
    id_column = tasks.choose_ids(options, listed)
    if station == id_column:
        station = None
    if station is not None and order is None:
        order = table.column("order", options)
    _claim_overflow(tasks, links, id_column, report)
    tasks.settle(options)
    _check_spaced(tasks)
    rows, ids = tasks.rows, Ids(tasks.names)
    settings.take_columns(table, rows)
    values = _settled(settings, options, limits, report)

    if mixes.total and (options.available_time is not None or "available_time" in values):
        values.setdefault("demand", mixes.total)
    features = _features(values, options, bool(timed.mix), report)
    times, unit = timed.read(rows, ids.names, report)
    unit = unit or _unit_of_settings(values, report)
    machines = None
    if ATTRIBUTES["tools"].is_switched_on(features):
        machines = workplace.machine_column(table, options, "tool_change_time" in values)
    setups = Setups(table, rows, values, unit, options, report, limited=machines)
    unused = setups.read(side, ids)
    features |= workplace.read_attributes(table, rows, features, {"tools": machines}, options, report)
    if station is not None or timed.station_of_row:
        staffing.claim(features.get("layout"), features.get("max_parallel", 1), own_file=False)
    # Today's balance comes before the restrictions, which name its stations. A fault in it is none of the line's.
    known = KnownStations(
        features.get("station_names", ()), restrictions.has_tied_tasks(table, rows), is_own_table=is_own_table(table)
    )
    balance_report, today = Report(book.source), None
    if station is not None:
        own_task = {row: [task] for task, row in enumerate(rows)}
        today = read_stations(staffing, station, order, own_task, known, balance_report)
    elif timed.station_of_row:
        today = _stations_of_columns(tasks, timed, known, balance_report)
    if known.is_tied or known.names:
        features["station_names"] = line_station_names(known, today)
    arguments: dict[str, Any] = {
        **times,
        **features,
        "precedences": _precedences(tasks, links, ids, side, unused, options),
        "task_names": ids.names,
        "time_unit": unit,
        "forward_setups": setups.forward,
        "backward_setups": setups.backward,
        **_limits(values, report),
        "task_data": table.carried(rows, CARRIED_USES),
        **restrictions.read_restrictions(table, rows, ids, report, features.get("station_names", ())),
    }
    if title := table.title():
        arguments["name"] = title
    if must_fit and not timed.mix:
        _check_fit(arguments, tasks, values, options, limits)
    report.check()
    _note_unused(table, unused, report)
    report.notes += ignored_columns(timed, rows)
    report.notes += workplace.offers(table, rows, arguments, mixes, options)

    description = _description(tasks, unit, side, setups, options)
    draft = Draft(description, arguments, lambda task: timed.place(rows[task]), settings=values)
    draft.today = Today(columns=marked_columns(table, {row: [task] for task, row in enumerate(rows)}, options))
    if today is not None:
        _add_balance(draft, rows, staffing, today, balance_report)
    draft.notes += report.notes
    return draft


def _merit(sheet: Sheet, roles: Roles) -> tuple[int, int]:
    """A table of tasks has times, and ids or precedences. One with both outranks one without."""
    linked, named = bool(roles & {"predecessor", "successor"}), bool(roles & {"id", "task"})
    timed = bool(roles.intersection(TIME_ROLES))
    if {"from", "to"} <= roles and not named:
        return 0, 0
    rank = (2 + linked if timed else 1) if timed + linked + named > 1 else int(timed and "description" in roles)
    return rank, len(roles - {None})


def _find_tasks(book: Book, mixes: Mixes, options: ReadOptions) -> Table:
    """Where no heading speaks of times, the models' names show the row of headings."""
    plain = replace(options, mix=None)
    for name in COMBINED_TIMES:
        if (columns := getattr(options, name)) is not None:  # the headings that it names show the row too
            return find_table(book, replace(plain, mean_of=str(columns).replace(":", ",")), _merit)
    if names := mixes.names():
        with suppress(InputError):
            table = find_table(replace(book, sheets=list(book.sheets)), plain, _merit)
            if options.time_column is not None or table.having(*TIME_ROLES):
                names = []
    return find_table(book, replace(options, mix=names) if names else plain, _merit)


def _side_tables(table: Table, options: ReadOptions, arcs: Book | None) -> SideTables:
    """With the arcs from wherever they stand apart: beside the tasks, on other sheets, or in another file."""
    declined = is_none(options.predecessor_column) or is_none(options.successor_column)
    found = [] if declined else list(filter(None, [beside(table)]))
    if arcs is not None:
        found.append(arcs_from(arcs, None if is_none(options.arcs_sheet) else options.arcs_sheet))
        table.book.notes += [f"{arcs.source}: {note}" for note in arcs.notes]
        options = options if is_none(options.arcs_sheet) else replace(options, arcs_sheet=None)
    side = side_tables(table.book, table.sheet, options, bool(found or table.links() or options.in_order))
    side.arcs += found
    return side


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
    for column in range(1, len(table.headings)) if table.header >= 0 or table.book.kind == SPACED else ():
        if not table.headings[column] and column - 1 in links and column not in table.claimed:
            found = [ids.references(sheet.cell(row, column)) for row in rows]
            if table.header < 0 and any(
                sheet.cell(row, column) != "" and means_nothing(sheet.text(row, column - 1)) for row in rows
            ):
                continue
            if column >= width or any(each.tasks for each in found) or not any(each.unknown for each in found):
                links += table.claim(table.claimed[column - 1], [column])
    for row in rows:
        if len(sheet.rows[row]) > width and width not in links:
            cause = "the row has more cells than there are headings. Put quotation marks around a cell with separators"
            report.fault(sheet, row, len(sheet.rows[row]) - 1, cause)


def _check_spaced(tasks: TaskRows) -> None:
    """Between spaces an empty cell leaves no trace, so only a last column of predecessors may have one."""
    table = tasks.table
    last = max((c for c, heading in enumerate(table.headings) if heading), default=-1)
    for row in tasks.rows if table.book.kind == SPACED else ():
        if len(table.sheet.rows[row]) < last + (last not in tasks.links):
            cause = (
                "the row has fewer cells than there are headings. Write - for an empty cell, and put quotation marks "
                "around a heading with spaces"
            )
            tasks.report.fault(table.sheet, row, len(table.sheet.rows[row]), cause)


def _settled(settings: Settings, options: ReadOptions, limits: Limits, report: Report) -> dict[str, Setting]:
    """The file's settings, with the options for setups in their place. `choose_goal` sees to the others."""
    values = dict(settings.values)
    report.notes += settings.notes
    for name in ("tool_change_time", "walking_speed", "pitch"):
        if setting := option_setting(options, name):
            values[name] = setting
    goal_given = limits != NO_LIMITS or any(getattr(options, name) is not None for name in ("cycle_time", *TAKT))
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


def _limits(values: dict[str, Setting], report: Report) -> dict[str, int]:
    limits = {}
    for name in values.keys() & Limits._fields:
        try:
            limits[name] = read_setting(SETTINGS[name], values[name])
        except InputError as error:
            report.general(str(error))
    return limits


def _features(values: dict[str, Setting], options: ReadOptions, has_models: bool, report: Report) -> dict[str, Any]:
    if "peak" in values and not has_models:
        report.notes.append(f"The peak in {values['peak'].place} is not used: without --mix the line has no models.")
    try:
        return chosen_features(values, options, has_models)
    except InputError as error:
        raise InputError(f"{report.source}: {error}") from None


def _precedences(
    tasks: TaskRows, links: list[int], ids: Ids, side: SideTables, unused: list[Sheet], options: ReadOptions
) -> list[tuple[int, int]]:
    table, id_column = tasks.table, tasks.id_column
    id_places = [] if id_column is None else [(table.sheet, row, id_column) for row in tasks.rows]
    arcs = Arcs(ids, tasks.report, id_places)
    for column in links:
        arcs.add_column(table, column, tasks.rows, table.claimed[column] == "successor")
    for each in side.arcs:
        arcs.add_table(each)
    if options.in_order:
        arcs.add_chain(table.sheet, tasks.rows, tasks.values[0])
    elif not (links or side.arcs or is_none(options.predecessor_column) or is_none(options.successor_column)):
        ask_for_arcs(table, tasks.rows, ids, unused if options.arcs_sheet is None else [], options, tasks.report)
    return arcs.finish()


def _check_fit(
    arguments: dict[str, Any], tasks: TaskRows, values: dict[str, Setting], options: ReadOptions, limits: Limits
) -> None:
    """Report every task that is too long, where `Instance` would name the longest."""
    report, backward = tasks.report, arguments["backward_setups"]
    try:
        goal = choose_goal(Goal(None), values, options, limits, arguments["time_unit"])
    except InputError as error:
        report.general(str(error))
        return
    cycle_time, faults, workers = goal.cycle_time, len(report.faults), arguments.get("max_parallel", 1)
    parallel = workers if arguments.get("layout", "straight") == "straight" else None
    for task, time in enumerate(arguments["task_times"]):
        setup = 0 if backward is None else backward[task, task]
        if cycle_time is not None and time + setup > cycle_time * workers * (1 + 1e-6):
            cause = too_long(
                tasks.names[task], f"{cycle_time:.10g}", f"{(time + setup) / workers:.10g}", setup > 0, parallel
            )
            report.fault(tasks.sheet, tasks.rows[task], tasks.values[0], cause)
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


def _description(tasks: TaskRows, unit: str | None, side: SideTables, setups: Setups, options: ReadOptions) -> str:
    parts = [tasks.table.description()]
    parts += ["tasks counted from 1"] * (tasks.id_column is None)
    parts += [f"Total in {tasks.sheet.rows_named(tasks.totals)} left out"] if tasks.totals else []
    parts += [f"arcs from {each.origin}" for each in side.arcs]
    parts += ["each task before the next"] * bool(options.in_order)
    parts += [f"setups from {listing(setups.origins)}"] * bool(setups.origins)
    table = tasks.table
    carried = [table.name(c) for c in range(len(table.roles)) if c not in table.claimed and table.has_values(c)]
    parts += [f"{listing(carried)} carried through"] * bool(carried)
    return "; ".join([*parts, f"times in {unit}" if unit else "times without a unit"])


def _stations_of_columns(tasks: TaskRows, timed: TimeColumns, known: KnownStations, report: Report) -> StationColumn:
    """Take today's stations from the columns under which the tasks have their times. The rows give the order."""
    table, used = tasks.table, set(timed.station_of_row.values())
    # Where restrictions count the stations, an empty one keeps its place.
    columns = [column for column in timed.columns if column in used or known.is_tied]
    places = {row: columns.index(column) for row, column in timed.station_of_row.items()}
    stations = [[task for task, row in enumerate(tasks.rows) if places.get(row) == k] for k in range(len(columns))]
    for column in filter(table.has_values, table.having("station")):
        report.notes.append(f"{table.name(column)} is ignored: the stations are the columns of times.")
    return StationColumn(stations, places, known.names or timed.station_names(columns))


def _add_balance(draft: Draft, rows: list[int], staffing: Staffing, today: StationColumn, report: Report) -> None:
    """Add today's workers, legs and sides to its stations. If the report has a fault, the draft gets no balance."""
    line, stations, places = draft.arguments, today.stations, today.places
    workers = staffing.workers(stations, places, report)
    own_task = {row: [task] for task, row in enumerate(rows)}
    parts = staffing.arrange(stations, places, own_task, line["precedences"], line.get("sides"), report)
    draft.notes += report.notes
    try:
        report.check()
    except InputError as error:
        draft.balance_fault = error.message
        return
    names = today.names[: len(stations)]
    draft.stations, draft.balance_arguments = stations or None, parts | {"station_names": names}
    draft.today = replace(draft.today, station_names=names, workers=workers)

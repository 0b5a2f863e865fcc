"""Reading a line from a planner's table, step by step. Each kind of column has its own reader in `columns`."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from salbsd.io import quantities
from salbsd.io.goal import NO_LIMITS, TAKT, Goal, Resources, Setting, choose_goal, option_setting
from salbsd.io.loaded import Draft, Today
from salbsd.io.options import COMBINED_TIMES, ReadOptions
from salbsd.io.sheet import Book, Report, Sheet
from salbsd.io.tables.around.arc_tables import beside
from salbsd.io.tables.around.settings import Settings
from salbsd.io.tables.around.side_tables import SideTables, arcs_from, side_tables, split_stacked
from salbsd.io.tables.around.version import take_version
from salbsd.io.tables.columns import restrictions, workplace
from salbsd.io.tables.columns.declared import read_setting
from salbsd.io.tables.columns.ignored import ignored_columns
from salbsd.io.tables.columns.link_columns import check_short_rows, claim_link_columns, claim_run_on_columns
from salbsd.io.tables.columns.marks import marked_columns
from salbsd.io.tables.columns.mix import Mixes
from salbsd.io.tables.columns.output_columns import OutputColumns
from salbsd.io.tables.columns.output_settings import OutputSettings
from salbsd.io.tables.columns.precedence_advice import ask_for_arcs
from salbsd.io.tables.columns.precedences import Arcs
from salbsd.io.tables.columns.setups import CARRIED_USES, Setups
from salbsd.io.tables.columns.staffing import Staffing
from salbsd.io.tables.columns.standard_times import Factors, read_factors
from salbsd.io.tables.columns.station_names import KnownStations
from salbsd.io.tables.columns.stations import StationColumn, is_own_table, line_station_names, read_stations
from salbsd.io.tables.columns.switches import chosen_features
from salbsd.io.tables.columns.time_advice import timings_of_study
from salbsd.io.tables.columns.time_candidates import TIME_ROLES
from salbsd.io.tables.columns.time_choice import choose_times, join_second_row, one_column
from salbsd.io.tables.grid.ids import Ids
from salbsd.io.tables.grid.rows import TaskRows
from salbsd.io.tables.grid.table import HeadedTable, Roles, find_table, is_none
from salbsd.io.tables.vocabulary.features import MOVED_FROM
from salbsd.model.errors import InputError, shown
from salbsd.model.fields import ATTRIBUTES, SETTINGS
from salbsd.model.instance import too_long
from salbsd.model.messages import Message, Option
from salbsd.model.phrases import listing

_NAMED_COLUMNS = ("task", "time", "predecessor", "successor", "station", "order", "tool", "position")
_SETUP_SETTINGS = ("tool_change_time", "walking_speed", "pitch")


def draft_line(book: Book, options: ReadOptions, limits: Resources, arcs: Book | None, must_fit: bool = True) -> Draft:
    """Read a book, and the one with its `arcs`. All the faults of their cells are raised as one error.

    With `must_fit`, a task that is longer than the cycle time is such a fault.
    """
    reader = _LineReader(book, options, limits)
    reader.find_columns(arcs)
    reader.find_rows()
    reader.settle_settings()
    reader.read_work()
    reader.read_output_data()
    reader.read_today()
    reader.read_rules()
    if must_fit:
        reader.check_fit()
    reader.raise_faults()
    return reader.draft()


class _LineReader:
    """One reading of a book. Its steps run in the order of `draft_line`, and each uses what the earlier ones found.

    A step claims the columns that it reads, and those that none claims are carried through. A fault in a cell goes
    to `report` and the reading goes on, so that the user learns of all at once.
    """

    def __init__(self, book: Book, options: ReadOptions, limits: Resources) -> None:
        take_version(book)
        split_stacked(book)
        self.options, self.limits = options, limits
        self.mixes = Mixes(book, options)
        self.table = book.table = _find_tasks(book, self.mixes, options)
        self.report = Report(book.source, book.notes)
        self.arguments: dict[str, Any] = {}  # those of `Instance`

    def find_columns(self, arcs: Book | None) -> None:
        """Claim the main columns, and take the settings and the other tables that stand around them."""
        table, options = self.table, self.options
        second_row = join_second_row(table)
        table.claim_options(options, _NAMED_COLUMNS)
        names_times = any(getattr(options, name) is not None for name in (*COMBINED_TIMES, "mix", "time_column"))
        if options.standard_times and not names_times:
            options = self.options = replace(options, mean_of=timings_of_study(table))
        several_times = choose_times(table, self.mixes, options)
        self.side = _side_tables(table, options, arcs)
        self.found_settings = Settings(options)
        for sheet in self.side.settings:
            self.found_settings.take_sheet(sheet)
        self.found_settings.take_around(table)

        # A lone column of times is sought only now, since a setting beside the headings could be taken for it.
        self.times = several_times or one_column(table, options, second_row)
        self.links = claim_link_columns(table, options)
        for role, use in restrictions.USES.items():
            table.claim(use, table.having(role))
        self.station_column = table.column("station", options) if options.station_times is None else None
        self.order_column = None
        self.staffing = Staffing(table, options)
        if self.station_column is not None:
            if table.having("id", "task"):  # otherwise a column such as Sequence may have the ids
                self.order_column = table.column("order", options)
            self.staffing.skip_closed(self.station_column)
        if self.order_column is not None:
            table.claim("last moves", [c for c, heading in enumerate(table.headings) if heading == MOVED_FROM])

    def find_rows(self) -> None:
        """Decide which rows are tasks, and what their ids are."""
        self.tasks = TaskRows(self.table, self.times.columns, self.links, self.report)
        cells_of_arcs = [cell for arcs in self.side.arcs for cell in arcs.cells()]
        id_column = self.tasks.choose_ids(self.options, cells_of_arcs)
        if self.station_column == id_column:
            self.station_column = None
        if self.station_column is not None and self.order_column is None:
            self.order_column = self.table.column("order", self.options)
        claim_run_on_columns(self.tasks, self.links, id_column)
        self.tasks.settle(self.options)
        check_short_rows(self.tasks)
        self.rows, self.ids = self.tasks.rows, Ids(self.tasks.names)
        self.task_of_row = {row: [task] for task, row in enumerate(self.rows)}
        self.arguments["task_names"] = self.ids.names

    def settle_settings(self) -> None:
        """Join the file's settings with the options for setups, and read those that switch features on.

        The cycle time and the limits are weighed against their options later, by `choose_goal`.
        """
        options, report = self.options, self.report
        self.found_settings.take_columns(self.table, self.rows)
        report.notes += self.found_settings.notes
        self.settings = settings = dict(self.found_settings.values)
        for name in _SETUP_SETTINGS:
            if setting := option_setting(options, name):
                settings[name] = setting
        for name, rival in self.found_settings.rivals.items():
            self._report_rival(name, rival)
        if "omitted" in settings:
            report.general(
                "the line's setups were too many for this workbook. Give the line's own file, and this as its balance"
            )
        if self.mixes.total and (options.available_time is not None or "available_time" in settings):
            settings.setdefault("demand", self.mixes.total)

        has_models = bool(self.times.mix)
        if "peak" in settings and not has_models:
            unused = Message("The peak in ", settings["peak"].place, " is not used")
            report.notes.append(Message(unused, ": without ", Option("mix"), " the line has no models."))
        try:
            self.arguments |= chosen_features(settings, options, has_models)
            self.asked = OutputSettings.of(settings, options)
        except InputError as error:
            raise error.within(report.source) from None

    def _report_rival(self, name: str, rival: Setting) -> None:
        """Report a second, different value for a setting, unless an option outranks both."""
        options = self.options
        if getattr(options, name, None) is not None:
            return
        has_goal = self.limits != NO_LIMITS or any(getattr(options, each) is not None for each in TAKT)
        if name == "cycle_time" and has_goal:
            return
        fault = Message(self.settings[name].place, " and ", rival.place)
        fault += f" differ on the {name.replace('_', ' ')}. Delete one"
        if hasattr(options, name):
            fault += Message(", or use ", Option(name))
        self.report.general(fault)

    def read_work(self) -> None:
        """Read the task times, the setups, and the attributes that the settings have switched on."""
        table, options, report, arguments = self.table, self.options, self.report, self.arguments
        times, unit = self.times.read(self.rows, self.ids.names, report)
        unit = unit or self._unit_of_cycle_time()
        machines = None
        if ATTRIBUTES["tools"].is_switched_on(arguments):
            machines = workplace.machine_column(table, options, "tool_change_time" in self.settings)
        self.setups = Setups(table, self.rows, self.settings, unit, options, report, limited=machines)
        self.unused_sheets = self.setups.read(self.side, self.ids)
        arguments |= workplace.read_attributes(table, self.rows, arguments, {"tools": machines}, options, report)
        arguments.update(times, time_unit=unit)
        arguments.update(forward_setups=self.setups.forward, backward_setups=self.setups.backward)

    def read_output_data(self) -> None:
        """Read the machines, the variation and the resources, and make standard times, as far as is asked for."""
        arguments = self.arguments
        columns = OutputColumns(self.table, self.rows, arguments, self.options, self.report)
        arguments |= columns.read(self.asked, self.times.timings)
        self.factors: Factors | None = None
        if self.asked.standard_times:
            self.factors = read_factors(self.times, self.rows, self.report)
            arguments["task_times"] = self.factors.applied(arguments["task_times"])
            for heading, cells in self.times.value_parts.items():
                parts = self.factors.applied([float(cell or 0) for cell in cells])
                self.times.value_parts[heading] = [f"{part:.15g}" if part else "" for part in parts]
            if "variances" in arguments:
                arguments["variances"] = self.factors.applied_to_variances(arguments["variances"])

    def _unit_of_cycle_time(self) -> str | None:
        """Return the unit of the file's cycle time, which then serves for task times without one."""
        unit = None
        if "cycle_time" in self.settings:
            with suppress(InputError):  # `choose_goal` reports it, if the cycle time is needed
                _, unit = self.settings["cycle_time"].parse(quantities.duration)
        if unit:
            self.report.notes.append(f"The task times have no unit, and are read in {unit}, like the cycle time.")
        return unit

    def read_today(self) -> None:
        """Read today's stations, which the restrictions may name. A fault in them is none of the line's."""
        table, arguments = self.table, self.arguments
        if self.station_column is not None or self.times.station_of_row:
            self.staffing.claim(arguments.get("layout"), arguments.get("max_parallel", 1), own_file=False)
        is_tied = restrictions.has_tied_tasks(table, self.rows)
        known = KnownStations(arguments.get("station_names", ()), is_tied, is_own_table=is_own_table(table))
        self.balance_report = Report(self.report.source)
        self.today: StationColumn | None = None
        if self.station_column is not None:
            self.today = read_stations(
                self.staffing, self.station_column, self.order_column, self.task_of_row, known, self.balance_report
            )
        elif self.times.station_of_row:
            self.today = self._stations_of_time_columns(known)
        if known.is_tied or known.names:
            arguments["station_names"] = line_station_names(known, self.today)

    def _stations_of_time_columns(self, known: KnownStations) -> StationColumn:
        """Take today's stations from the columns under which the tasks have their times. The rows give the order."""
        table, column_of_row = self.table, self.times.station_of_row
        # Where restrictions count the stations, an empty one keeps its place.
        columns = [column for column in self.times.columns if known.is_tied or column in column_of_row.values()]
        places = {row: columns.index(column) for row, column in column_of_row.items()}
        stations: list[list[int]] = [[] for _ in columns]
        for row, place in places.items():
            stations[place] += self.task_of_row[row]
        for column in filter(table.has_values, table.having("station")):
            self.balance_report.notes.append(f"{table.name(column)} is ignored: the stations are the columns of times.")
        return StationColumn(stations, places, known.names or self.times.station_names(columns))

    def read_rules(self) -> None:
        """Read the precedences, the limits and the restrictions, and carry the remaining columns through."""
        table, arguments = self.table, self.arguments
        arguments["precedences"] = self._precedences()
        for name in self.settings.keys() & Resources._fields:
            with self.report.collecting():
                arguments[name] = read_setting(SETTINGS[name], self.settings[name])
        arguments["task_data"] = table.carried(self.rows, CARRIED_USES) | self.times.value_parts
        station_names = arguments.get("station_names", ())
        arguments |= restrictions.read_restrictions(table, self.rows, self.ids, self.report, station_names)
        if title := table.title():
            arguments["name"] = title

    def _precedences(self) -> list[tuple[int, int]]:
        """Collect the arcs from all their places. Ask for them if there are none, unless an option declines them."""
        table, options, id_column = self.table, self.options, self.tasks.id_column
        id_places = [] if id_column is None else [(table.sheet, row, id_column) for row in self.rows]
        arcs = Arcs(self.ids, self.report, id_places)
        for column in self.links:
            arcs.add_column(table, column, self.rows, table.claimed[column] == "successor")
        for arc_table in self.side.arcs:
            arcs.add_table(arc_table)
        if options.in_order:
            arcs.add_chain(table.sheet, self.rows, self.times.columns[0])
        elif not self.links and not self.side.arcs and not _declines_links(options):
            sheets = self.unused_sheets if options.arcs_sheet is None else []
            ask_for_arcs(table, self.rows, self.ids, sheets, options, self.report)
        return arcs.finish()

    def check_fit(self) -> None:
        """Report every task that is too long, where `Instance` would name the longest. Models are left to it."""
        arguments, report = self.arguments, self.report
        if self.times.mix:
            return
        try:
            goal = choose_goal(Goal(None), self.settings, self.options, self.limits, arguments["time_unit"])
        except InputError as error:
            report.general(error.message)
            return
        if goal.cycle_time is None:
            return
        workers, backward = arguments.get("max_parallel", 1), self.setups.backward
        max_parallel = workers if arguments.get("layout", "straight") == "straight" else None
        n_earlier_faults = len(report.faults)
        for task, time in enumerate(arguments["task_times"]):
            setup = 0 if backward is None else backward[task, task]
            if time + setup > goal.cycle_time * workers * (1 + 1e-6):  # `Instance` decides the close cases exactly
                given, needed = f"{goal.cycle_time:.10g}", f"{(time + setup) / workers:.10g}"
                cause = too_long(self.ids.names[task], given, needed, setup > 0, max_parallel)
                report.fault(self.table.sheet, self.rows[task], self.times.column_of(self.rows[task]), cause)
        if goal.origin and len(report.faults) > n_earlier_faults:
            report.notes.append(f"The cycle time is the {goal.origin}. A bare available time is in the tasks' unit.")

    def raise_faults(self) -> None:
        """Raise all faults as one error, whose `tasks` are those with a cell at fault."""
        sheet = self.table.sheet
        try:
            self.report.check()
        except InputError as error:
            cells = [cell for fault in error.faults for cell in fault.cells if cell.sheet == sheet.name]
            rows = {cell.column if sheet.across else cell.row for cell in cells if not cell.file}
            error.tasks = tuple(task for task, row in enumerate(self.rows) if row in rows)
            raise

    def draft(self) -> Draft:
        """Return what was found, with the notes on what was not used."""
        table, times, rows = self.table, self.times, self.rows
        self._note_unused()
        draft = Draft(
            self._description(),
            self.arguments,
            task_place=lambda task: table.sheet.place(rows[task], times.column_of(rows[task])),
            settings=self.settings,
            setup_recipe=self.setups.recipe(self.arguments["task_data"]),
            today=Today(columns=marked_columns(table, self.task_of_row, self.options)),
        )
        if self.today is not None:
            self._add_balance(draft, self.today)
        draft.notes += self.report.notes
        return draft

    def _note_unused(self) -> None:
        table, notes = self.table, self.report.notes
        for column in filter(table.has_values, table.having("setup", "forward", "backward")):
            notes.append(
                f"{table.name(column)} is not used: a setup depends on two tasks. Give a list of From and To, or Tool "
                "and Position columns."
            )
        names = [shown(sheet.name) for sheet in self.unused_sheets if sheet.name]
        if names:
            notes.append(f"Nothing is read from the {'sheet' if len(names) == 1 else 'sheets'} {listing(names)}.")
        notes += ignored_columns(self.times, self.rows, "variances" in self.arguments)
        notes += workplace.offers(table, self.rows, self.arguments, self.mixes, self.options)

    def _description(self) -> str:
        """Say in one line how the table was understood."""
        table, unit = self.table, self.arguments["time_unit"]
        parts = [table.description()]
        if self.tasks.id_column is None:
            parts.append("tasks counted from 1")
        if self.factors is not None:
            parts.append(self.factors.description)
        if self.tasks.totals:
            parts.append(f"Total in {table.sheet.rows_named(self.tasks.totals)} left out")
        parts += [f"arcs from {arcs.origin}" for arcs in self.side.arcs]
        if self.options.in_order:
            parts.append("each task before the next")
        if self.setups.origins:
            parts.append(f"setups from {listing(self.setups.origins)}")
        free = [column for column in range(len(table.headings)) if column not in table.claimed]
        carried = [table.name(column) for column in free if table.has_values(column)]
        if carried:
            parts.append(f"{listing(carried)} carried through")
        parts.append(f"times in {unit}" if unit else "times without a unit")
        return "; ".join(parts)

    def _add_balance(self, draft: Draft, today: StationColumn) -> None:
        """Add today's workers, legs and sides to its stations. If any has a fault, the draft gets no balance."""
        report, stations, places = self.balance_report, today.stations, today.places
        workers = self.staffing.workers(stations, places, report)
        arcs, sides = self.arguments["precedences"], self.arguments.get("sides")
        legs_or_sides = self.staffing.arrange(stations, places, self.task_of_row, arcs, sides, report)
        draft.notes += report.notes
        try:
            report.check()
        except InputError as error:
            draft.balance_fault = error.message
            return
        names = today.names[: len(stations)]
        draft.stations = stations or None
        draft.balance_arguments = legs_or_sides | {"station_names": names}
        draft.today = replace(draft.today, station_names=names, workers=workers)


def _find_tasks(book: Book, mixes: Mixes, options: ReadOptions) -> HeadedTable:
    """Find the table of tasks. Where no heading speaks of times, the names in the options or the mix show its row."""
    plain = replace(options, mix=None)
    for name in COMBINED_TIMES:
        columns = getattr(options, name)
        if columns is not None:  # `find_table` looks for the headings in `mean_of`, and a range names two
            return find_table(book, replace(plain, mean_of=str(columns).replace(":", ",")), _merit)
    models = mixes.names()
    if models:
        with suppress(InputError):
            table = find_table(replace(book, sheets=list(book.sheets)), plain, _merit)
            if options.time_column is not None or table.having(*TIME_ROLES):
                models = []
    return find_table(book, replace(options, mix=models) if models else plain, _merit)


def _merit(sheet: Sheet, roles: Roles) -> tuple[int, int]:
    """Rank a row as the headings of the tasks, and count the headings that are understood.

    Times with precedences rank highest, and times with ids next. Ids with precedences, or times with descriptions,
    may still be the tasks.
    """
    has_links = bool(roles & {"predecessor", "successor"})
    has_ids = bool(roles & {"id", "task"})
    has_times = bool(roles.intersection(TIME_ROLES))
    if {"from", "to"} <= roles and not has_ids:  # a list of arcs or setups
        return 0, 0
    if has_times and has_links:
        rank = 3
    elif has_times and has_ids:
        rank = 2
    elif (has_ids and has_links) or (has_times and "description" in roles):
        rank = 1
    else:
        rank = 0
    return rank, len(roles - {None})


def _declines_links(options: ReadOptions) -> bool:
    return is_none(options.predecessor_column) or is_none(options.successor_column)


def _side_tables(table: HeadedTable, options: ReadOptions, arcs: Book | None) -> SideTables:
    """Sort the other sheets, and add the arcs that stand beside the tasks or in a second file."""
    found = []
    if not _declines_links(options) and (beside_tasks := beside(table)):
        found.append(beside_tasks)
    if arcs is not None:
        wanted_sheet = None if is_none(options.arcs_sheet) else options.arcs_sheet
        found.append(arcs_from(arcs, wanted_sheet))
        table.book.notes += [Message(f"{arcs.source}: ", note) for note in arcs.notes]
        if wanted_sheet is not None:  # it is a sheet of the second file
            options = replace(options, arcs_sheet=None)
    side = side_tables(table.book, table.sheet, options, linked=bool(found or table.links() or options.in_order))
    side.arcs += found
    return side

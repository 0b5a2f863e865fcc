"""The columns of machine times, of variation and of resources."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from statistics import variance
from typing import Any

from salbsd.io import quantities
from salbsd.io.goal import Setting
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Report, Sheet, text_of
from salbsd.io.tables.columns.declared import read_attribute
from salbsd.io.tables.columns.output_settings import OutputSettings, read_cv
from salbsd.io.tables.grid.durations import decimal_of
from salbsd.io.tables.grid.ids import means_nothing
from salbsd.io.tables.grid.table import HeadedTable, is_none
from salbsd.io.tables.sources.python_rows import book_of
from salbsd.io.tables.vocabulary.headings import time_unit_of
from salbsd.io.tables.vocabulary.influences import (
    SPREADS,
    influence_of,
    may_count_machines,
    resource_heading,
    spread_of,
    squared_unit_of,
)
from salbsd.model.errors import InputError, shown
from salbsd.model.fields import ATTRIBUTES
from salbsd.model.messages import Message, Option
from salbsd.model.output_data import MAX_MACHINES
from salbsd.model.phrases import listing
from salbsd.model.times import Time

NO_VARIANCES = "The line has no variances, so each task always takes its mean time."


def free_columns(table: HeadedTable, influence: str) -> list[int]:
    """Return the unclaimed columns with values whose headings speak of an influence, such as "machine time"."""
    free = [c for c, role in enumerate(table.roles) if role in (None, "timelike") and c not in table.claimed]
    return [c for c in free if influence_of(table.headings[c]) == influence and table.has_values(c)]


class OutputColumns:
    """Reads the columns that the settings ask for.

    `line` has the arguments of `Instance` so far, of which the times, the mix and the unit are needed. What it holds
    already, as a saved line may, is not sought in the table.
    """

    def __init__(
        self, table: HeadedTable, rows: Sequence[int], line: Mapping[str, Any], options: ReadOptions, report: Report
    ) -> None:
        self.table, self.rows, self.line, self.options, self.report = table, rows, line, options, report
        self.unit: str | None = line.get("time_unit") or options.time_unit

    def read(self, asked: OutputSettings, timings: Sequence[Sequence[Fraction]] = ()) -> dict[str, Any]:
        """Return the further arguments of `Instance`. `timings` has each task's observations, if there are such."""
        arguments = self._resources(asked)
        if not asked.machine_times:
            for name in "machine_time_column", "machine_count_column":
                if getattr(self.options, name) is not None and not is_none(getattr(self.options, name)):
                    raise self.table.refuse(Message(Option(name), " needs ", Option("machine_times", True)))
        elif self.line.get("machine_times") is None:
            arguments |= self._machines()
        if asked.variances or (asked.standard_times and timings):
            arguments |= self._variation(asked, timings)
        return arguments

    def _column(self, use: str, found: Sequence[int]) -> int | None:
        """Claim the column that the option for a use names, or else the one that was found by its heading."""
        table, option = self.table, Option(f"{use}_column")
        wanted, noun = getattr(self.options, option.name), use.replace("_", " ")
        if is_none(wanted):
            return None
        if wanted is not None:
            found = table.named(str(wanted), option)
        if len(found) > 1:
            names = listing([table.name(column) for column in found], "or")
            raise table.refuse(Message(f"the {noun} may be in {names}. Name it with ", option))
        if not found:
            return None
        if found[0] in table.claimed:
            raise table.refuse(f"{table.name(found[0])} cannot be both the {table.claimed[found[0]]} and the {noun}")
        return table.claim(noun, found)[0]

    def _numbers(self, column: int, noun: str, read: Callable[[Setting], Fraction]) -> list[Fraction]:
        """Read a number of 0 or more for each task. A blank is 0, and so is a cell at fault, which is reported."""
        sheet, cells = self.table.sheet, self.table.cells(column, self.rows)
        decimal = decimal_of(sheet, cells, self.options)
        numbers = [Fraction(0)] * len(cells)
        for task, (row, cell) in enumerate(zip(self.rows, cells, strict=True)):
            text = text_of(cell)
            if means_nothing(text) and not text.startswith("#"):
                continue
            given = Setting(cell, f"the {noun} of task {self.line['task_names'][task]}", decimal, self.options.clock)
            try:
                number = read(given)
                if number < 0:
                    raise given.refuse("is negative. Give 0 or more, or leave the cell blank")
                numbers[task] = number
            except InputError as error:
                self.report.fault(sheet, row, column, error.message)
        return numbers

    def _times(self, column: int, noun: str) -> list[Fraction]:
        """Read a column of times, in the line's unit."""
        stated = time_unit_of(self.table.headings[column])

        def parse(cell: object, decimal: str | None) -> Fraction:
            size, unit = quantities.duration(cell, decimal, self.options.clock)
            return quantities.convert(size, unit or stated, self.unit)

        return self._numbers(column, noun, lambda given: given.parse(parse))

    # Machines

    def _machines(self) -> dict[str, Any]:
        table = self.table
        column = self._column("machine_time", free_columns(table, "machine time"))
        if column is None:
            lack = " needs a column Machine time with values. Add one, or name it with "
            raise table.refuse(Message(Option("machine_times", True), lack, Option("machine_time_column")))
        arguments = {"machine_times": list(map(quantities.plain, self._times(column, "machine time")))}
        counts = self._column("machine_count", free_columns(table, "machine count"))
        if counts is None:
            self._ask_about_counts()
            return arguments
        # A task without a machine time may well say that it has 0 machines.
        tasks = [
            task
            for task, cell in enumerate(table.cells(counts, self.rows))
            if arguments["machine_times"][task] or text_of(cell) != "0"
        ]
        rows = [self.rows[task] for task in tasks]
        read = read_attribute(ATTRIBUTES["machines"], table, counts, rows, self.options, self.report)
        by_task = dict(zip(tasks, read, strict=True))
        return arguments | {"machines": [by_task.get(task, 1) for task in range(len(self.rows))]}

    def _ask_about_counts(self) -> None:
        """Refuse a column Machines that holds only counts, since such a column otherwise names tools."""
        table, option = self.table, "machine_count_column"
        if self.options.machine_count_column is not None or self.options.machine_column is not None:
            return
        for column in table.headed("machine"):
            texts = [text for text in map(text_of, table.cells(column, self.rows)) if not means_nothing(text)]
            are_counts = all(text.isdecimal() and len(text) < 4 and int(text) <= MAX_MACHINES for text in texts)
            if texts and are_counts and column not in table.claimed and may_count_machines(table.headings[column]):
                raise table.refuse(
                    Message(f"{table.name(column)} holds only counts. If they are numbers of machines, use ")
                    + Message(Option(option, table.argument(column)), "; if they name tools, ", Option(option, "none"))
                )

    # Variation

    def _variation(self, asked: OutputSettings, timings: Sequence[Sequence[Fraction]]) -> dict[str, Any]:
        variances = self._variances(asked, timings)
        if variances is None and asked.safety_factor is not None:
            raise self.table.refuse(
                Message("a chance to finish in time needs to know how the times vary. Add a column Variance or ")
                + Message("Standard deviation, or give one coefficient of variation, as in ", Option("cv", "10%"))
            )
        if variances is None:
            self.report.notes.append(NO_VARIANCES)
            return {}
        if asked.safety_factor is None:
            return {"variances": variances}
        return {"variances": variances, "safety_factor": asked.safety_factor}

    def _variances(self, asked: OutputSettings, timings: Sequence[Sequence[Fraction]]) -> Sequence[Time] | None:
        """Take the first that there is: one coefficient, the line's own variances, a column, and the timings."""
        table, options = self.table, self.options
        if options.cv is not None and options.variance_column is not None:
            raise InputError(Message("give only one of ", Option("cv"), " and ", Option("variance_column")))
        spreads = [column for column in free_columns(table, "variation") if spread_of(table.headings[column])]
        if asked.cv is not None and options.variance_column is None:
            if spreads or self.line.get("variances") is not None:
                self.report.notes.append("The one coefficient of variation replaces the tasks' own variation.")
            return self._of_coefficients([asked.cv] * len(self.rows))
        if self.line.get("variances") is not None and options.variance_column is None:
            return self.line["variances"]
        by_kind = ([column for column in spreads if spread_of(table.headings[column]) == kind] for kind in SPREADS)
        column = self._column("variance", next(filter(None, by_kind), []))
        if column is not None:
            return self._of_column(column)
        return self._of_timings(timings) if timings else None

    def _of_column(self, column: int) -> list[Time]:
        """Read variances, or the standard deviations or coefficients that the heading says they are."""
        table, heading = self.table, self.table.headings[column]
        kind = spread_of(heading)
        if kind == "deviation":
            table.claim("standard deviation", [column])
            return [quantities.plain(deviation**2) for deviation in self._times(column, "standard deviation")]
        if kind == "coefficient":
            noun = "coefficient of variation"
            table.claim(noun, [column])
            # A workbook holds a cell that shows 10% as 0.1, also under a heading with %.
            are_shares = not any(isinstance(cell, int | float) and cell > 1 for cell in table.cells(column, self.rows))
            in_percent = "%" in heading and (bool(table.sheet.fields) or not are_shares)
            return self._of_coefficients(self._numbers(column, noun, lambda given: read_cv(given, in_percent)))
        stated = squared_unit_of(heading)

        def parse(cell: object, decimal: str | None) -> Fraction:
            return quantities.number(cell, decimal) * quantities.convert(Fraction(1), stated, self.unit) ** 2

        return list(map(quantities.plain, self._numbers(column, "variance", lambda given: given.parse(parse))))

    def _of_coefficients(self, coefficients: Sequence[Fraction]) -> list[Time]:
        """Work out (coefficient x time) squared. With models it is the mean by demand over those with the task."""
        times, mix = self.line["task_times"], self.line.get("mix") or {}
        by_model = times if isinstance(times, Mapping) else {"": times}
        variances = []
        for task, coefficient in enumerate(coefficients):
            squares = demand = Fraction(0)
            for model, own in by_model.items():
                if own[task]:
                    share = quantities.number(mix.get(model, 1))
                    squares += share * quantities.number(own[task]) ** 2
                    demand += share
            variances.append(quantities.plain(coefficient**2 * squares / demand) if demand else 0)
        return variances

    def _of_timings(self, timings: Sequence[Sequence[Fraction]]) -> list[Time]:
        """Work out each task's sample variance."""
        single = [name for name, own in zip(self.line["task_names"], timings, strict=True) if len(own) == 1]
        if single:
            tasks = "task" if len(single) == 1 else "tasks"
            self.report.notes.append(f"One timing gives no variance, so it is 0 for {tasks} {listing(single)}.")
        return [quantities.plain(variance(own)) if len(own) > 1 else 0 for own in timings]

    # Resources

    def _resources(self, asked: OutputSettings) -> dict[str, Any]:
        if not asked.capacities:
            return {}
        resources = dict(self.line.get("resources") or {})
        capacities = dict(self.line.get("capacities") or {})
        columns: dict[str, int] = {}
        for name, most, place in asked.capacities:
            if name not in resources:
                name = next((known for known in resources if known.casefold() == name.casefold()), name)
            if name not in resources:
                column, name = self._resource_column(name, place)
                name = next((known for known, own in columns.items() if own == column), name)
                if name not in columns:
                    columns[name] = column
                    amounts = self._numbers(column, name, lambda given: given.parse(quantities.number))
                    resources[name] = list(map(quantities.plain, amounts))
            capacities[name] = most
        capacities = {name: most for name, most in capacities.items() if most is not None}
        for name, column in columns.items():
            if name in capacities:
                self._check_capacity(name, column, resources[name], capacities[name])
        return {"resources": resources, "capacities": capacities}

    def _resource_column(self, name: str, place: str) -> tuple[int, str]:
        """Claim a resource's column. The resource is called as it was named, or else by the column's heading."""
        table, written = self.table, resource_heading(name)
        is_written = written in table.headings
        found = table.named(written if is_written else name, place)
        if len(found) > 1:
            names = listing([table.name(column) for column in found], "or")
            raise table.refuse(Message(place, f": {shown(name)} may be {names}. Give one letter, as in D=4"))
        (column,) = found
        table.claimed.setdefault(column, "resource")
        heading = " ".join(table.headings[column].split())
        return column, name if is_written or heading.startswith(f"{name} ") else heading or name

    def _check_capacity(self, name: str, column: int, amounts: Sequence[Time], most: Time) -> None:
        for task, row, used in zip(self.line["task_names"], self.rows, amounts, strict=True):
            if used > most:
                cause = f"task {task} alone uses {used} of {name}, but a station's capacity is {most}. "
                self.report.fault(self.table.sheet, row, column, f"{cause}Raise it to {used}, or split the task")


class _CarriedReport(Report):
    """Collects the faults in a line's carried columns. These are no file's cells, so a fault names only its task."""

    def fault(self, sheet: Sheet, row: int, column: int, cause: str) -> None:
        """Report a fault without its cell."""
        self.general(cause)


def apply_output_options(arguments: dict[str, Any], options: ReadOptions) -> list[str]:
    """Apply the options to a line that is no table, whose carried columns then serve as one. Return the notes."""
    asked = OutputSettings.of({}, options)
    if not (asked.machine_times or asked.variances or asked.capacities):
        return []
    times = arguments["task_times"]
    n_tasks = len(next(iter(times.values())) if isinstance(times, Mapping) else times)
    names = list(map(str, arguments.get("task_names") or range(1, n_tasks + 1)))
    carried = dict(arguments.get("task_data") or {})
    book = book_of([["Task", *carried], *map(list, zip(names, *carried.values(), strict=True))])
    book.source = "the table of tasks"
    table, report = HeadedTable(book, book.sheets[0], 0), _CarriedReport(book.source)
    reader = OutputColumns(table, range(1, n_tasks + 1), arguments | {"task_names": names}, options, report)
    arguments |= reader.read(asked)
    report.check()
    if table.claimed:
        numbered = enumerate(carried.items(), 1)
        arguments["task_data"] = {heading: cells for k, (heading, cells) in numbered if k not in table.claimed}
    return report.notes

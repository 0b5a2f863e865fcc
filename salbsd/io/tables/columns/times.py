"""Reading the task times from their columns: one, one for each model or station, or several to average or add up."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from statistics import mean, median
from typing import Any

from salbsd.io import quantities
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Report, error_in, text_of
from salbsd.io.tables.columns.switches import Mix, demand_of
from salbsd.io.tables.grid.durations import task_times
from salbsd.io.tables.grid.ids import loose, means_nothing
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.io.tables.vocabulary.features import EVERY_MODEL
from salbsd.io.tables.vocabulary.headings import without_unit
from salbsd.io.tables.vocabulary.value_classes import value_class_of
from salbsd.io.tables.vocabulary.words import CONJUNCTIONS, MARKS, fold
from salbsd.model.errors import shown
from salbsd.model.messages import Message, Option
from salbsd.model.phrases import MOST_LISTED, listing
from salbsd.model.times import Time

TimesByRow = dict[int, Time]
FEWEST_TIMINGS_TO_COMPARE = 3
# A timing is far from the rest if it is off their median by more than this share of it, and by more than this many
# median deviations, which are about 5 standard deviations of a normal distribution.
FAR_SHARE, FAR_DEVIATIONS = Fraction(1, 2), Fraction(15, 2)


@dataclass
class TimeColumns:
    """The columns that hold a table's task times, and how to read them.

    Attributes
    ----------
    columns
        The columns of times. With a `mix` they are the models', unless `users` say which models have each task.
    mix
        Each model's demand, if the line has models.
    users
        One column that lists each task's models or, with `has_marks`, a column of marks for each model.
    station_of_row
        With the option `station_times`, the column in which each row has its time. `read` fills it.
    value_parts
        With the option `sum_of`, the cells of each part that is headed as a value class, in the unit of the sum.
        `read` fills it, and they are carried through for the chart.
    timings
        With the option `mean_of`, the timings that count for each task. `read` fills it.
    """

    table: HeadedTable
    options: ReadOptions
    columns: list[int]
    mix: Mix = field(default_factory=dict)
    users: list[int] = field(default_factory=list)
    has_marks: bool = False
    station_of_row: dict[int, int] = field(default_factory=dict)
    value_parts: dict[str, list[str]] = field(default_factory=dict)
    timings: list[list[Fraction]] = field(default_factory=list)

    def read(self, rows: Sequence[int], names: Sequence[str], report: Report) -> tuple[dict[str, Any], str | None]:
        """Return the arguments of `Instance` for the times and the mix, and the times' unit."""
        options = self.options
        if options.drop_outliers and options.mean_of is None:
            raise self.table.refuse(
                Message(Option("drop_outliers"), " needs the timings, named by ", Option("mean_of"))
            )
        if self.mix:
            by_model, unit = self._by_model(rows, names, report)
            return {"task_times": by_model, "mix": self._demands(report)}, unit
        if options.mean_of is None and options.sum_of is None and options.station_times is None:
            times, unit = task_times(self.table, self.columns[0], rows, names, options, report)
        else:
            times, unit = self._combined(rows, names, report)
        return {"task_times": times}, unit

    def column_of(self, row: int) -> int:
        """Return the column to which a message about a row's time points."""
        return self.station_of_row.get(row, self.columns[0])

    def station_names(self, columns: Sequence[int]) -> tuple[str, ...]:
        """Name the stations by their columns' headings; or from 1, if those do not tell them apart."""
        names = tuple(" ".join(without_unit(self.table.headings[column]).split()) for column in columns)
        if all(names) and len(set(names)) == len(names):
            return names
        return tuple(str(k + 1) for k in range(len(columns)))

    def _combined(self, rows: Sequence[int], names: Sequence[str], report: Report) -> tuple[list[Time], str | None]:
        """Make one time of each row's cells: their mean, their sum, or the one under a station."""
        by_column, unit = self._read_each_column(rows, names, report)
        if self.options.sum_of is not None:
            self._keep_value_parts(rows, by_column)
        times: list[Time] = []
        far_timings: list[Message] = []
        for row, name in zip(rows, names, strict=True):
            cells = {
                column: quantities.number(by_row[row])
                for column, by_row in zip(self.columns, by_column, strict=True)
                if row in by_row
            }
            time = sum(cells.values(), Fraction(0))
            if not cells:
                report.fault(self.table.sheet, row, self.columns[0], f"the time of task {name} is missing")
                if self.options.mean_of is not None:
                    self.timings.append([])
            elif self.options.mean_of is not None:
                far = self._far_timings(row, name, cells)
                far_timings += far.values()
                left_out = far if self.options.drop_outliers else {}
                self.timings.append([timing for column, timing in cells.items() if column not in left_out])
                time = mean(self.timings[-1])
            elif self.options.station_times is not None:
                self._place_in_station(row, name, cells, report)
            times.append(quantities.plain(time))
        if far_timings:
            report.notes.append(_note_on_far_timings(far_timings, bool(self.options.drop_outliers)))
        return times, unit

    def _keep_value_parts(self, rows: Sequence[int], by_column: Sequence[TimesByRow]) -> None:
        for column, by_row in zip(self.columns, by_column, strict=True):
            heading = without_unit(self.table.headings[column])
            if by_row and value_class_of(heading):
                self.value_parts[heading] = [text_of(by_row.get(row, "")) for row in rows]

    def _far_timings(self, row: int, name: str, timings: dict[int, Fraction]) -> dict[int, Message]:
        """Describe each of a task's timings that is far from the rest, by its column."""
        if len(timings) < FEWEST_TIMINGS_TO_COMPARE:
            return {}
        usual = median(timings.values())
        deviation = median(abs(timing - usual) for timing in timings.values())
        farthest = max(FAR_SHARE * usual, FAR_DEVIATIONS * deviation)
        return {
            column: Message(
                self.table.sheet.place(row, column),
                f" has {float(timing):.6g} where task {name} usually takes {float(usual):.6g}",
            )
            for column, timing in timings.items()
            if abs(timing - usual) > farthest
        }

    def _place_in_station(self, row: int, name: str, times: dict[int, Fraction], report: Report) -> None:
        """Record under which station a row has its time. A 0 elsewhere is what a formula makes of an empty cell."""
        used = [column for column, time in times.items() if time]
        if len(used) > 1:
            stations = listing([self.table.name(column) for column in used])
            cause = f"task {name} has a time under {stations}, but a task is done in one station. Give each its own row"
            report.fault(self.table.sheet, row, used[1], cause)
        elif used or len(times) == 1:
            self.station_of_row[row] = (used or list(times))[0]

    def _by_model(
        self, rows: Sequence[int], names: Sequence[str], report: Report
    ) -> tuple[dict[str, list[Time]], str | None]:
        """Read each model's times, with 0 for a task that it lacks."""
        by_model: dict[str, list[Time]] = {}
        if self.users:
            times, unit = task_times(self.table, self.columns[0], rows, names, self.options, report)
            users = self._marked_models(rows) if self.has_marks else self._listed_models(rows, report)
            for model in self.mix:
                by_model[model] = [time if model in own else 0 for time, own in zip(times, users, strict=True)]
        else:
            by_column, unit = self._read_each_column(rows, names, report)
            for model, by_row in zip(self.mix, by_column, strict=True):
                by_model[model] = [by_row.get(row, 0) for row in rows]
        unused = [name for task, name in enumerate(names) if not any(own[task] for own in by_model.values())]
        if unused:
            report.notes.append(f"No model has {'task' if len(unused) == 1 else 'tasks'} {listing(unused)}.")
        return by_model, unit

    def _demands(self, report: Report) -> dict[str, int | float]:
        demands = {}
        for model, setting in self.mix.items():
            with report.collecting():
                demands[model] = demand_of(model, setting)
        return demands

    def _read_each_column(
        self, rows: Sequence[int], names: Sequence[str], report: Report
    ) -> tuple[list[TimesByRow], str | None]:
        """Read each column's times in the rows that have one, and bring all to the first unit that is stated."""
        table = self.table
        by_column: list[TimesByRow] = []
        units: list[str | None] = []
        for column, model in zip(self.columns, self.mix or [""] * len(self.columns), strict=True):
            filled = {
                row: name for row, name in zip(rows, names, strict=True) if not is_blank(table.sheet.text(row, column))
            }
            heading = self._heading_for_unit(column, model)
            times, unit = task_times(table, column, list(filled), list(filled.values()), self.options, report, heading)
            by_column.append(dict(zip(filled, times, strict=True)))
            units.append(unit)

        stated = list(dict.fromkeys(filter(None, units)))
        if not stated:
            return by_column, None
        bare = [
            table.name(column)
            for column, unit, times in zip(self.columns, units, by_column, strict=True)
            if times and not unit
        ]
        if bare and len(stated) > 1:
            raise table.refuse(f"the times are in {listing(stated)}, so {listing(bare)} needs a unit in its heading")
        if bare:
            report.notes.append(f"The times in {listing(bare)} are read in {stated[0]}, like the others.")
        for by_row, unit in zip(by_column, units, strict=True):
            if unit and unit != stated[0]:
                for row, time in by_row.items():
                    by_row[row] = quantities.plain(quantities.convert(quantities.number(time), unit, stated[0]))
        return by_column, stated[0]

    def _heading_for_unit(self, column: int, model: str) -> str:
        """Return the part of a heading that may name a unit. The S of "Model S" or the D of "Station D" does not."""
        heading = self.table.headings[column]
        if model:
            return re.sub(rf"(?<!\w){re.escape(model)}(?!\w)", "for", heading, count=1, flags=re.IGNORECASE)
        if self.options.station_times is not None:
            return " ".join(["time", *re.findall(r"[(\[].*[)\]]", heading)])
        return re.sub(r" [A-Z]$", " for", heading)

    def _marked_models(self, rows: Sequence[int]) -> list[set[str]]:
        """Return the models that have a mark in each row."""
        sheet, columns = self.table.sheet, list(zip(self.mix, self.users, strict=True))
        return [
            {model for model, column in columns if MARKS.get(sheet.text(row, column).casefold()) == 1} for row in rows
        ]

    def _listed_models(self, rows: Sequence[int], report: Report) -> list[set[str]]:
        """Return the models that each row's cell names. A blank one stands for all of them."""
        table, (column,) = self.table, self.users
        cells = table.cells(column, rows)
        users = [self._models_in_cell(row, cell, report) for row, cell in zip(rows, cells, strict=True)]
        if "" in cells:
            report.notes.append(f"A task with nothing in {table.name(column)} is done on every model.")
        for model, setting in self.mix.items():
            if not any(model in own for own in users):
                report.general(Message(setting.place, f": no task in {table.name(column)} is for model {shown(model)}"))
        named = {model for own in users if len(own) < len(self.mix) for model in own}
        unnamed = [model for model in self.mix if model not in named]
        if unnamed and named:
            report.notes.append(f"Only the tasks for every model are done on {listing(unnamed)}.")
        return users

    def _models_in_cell(self, row: int, cell: Any, report: Report) -> set[str]:
        sheet, (column,) = self.table.sheet, self.users
        text, known = text_of(cell), {loose(model): model for model in self.mix}
        if error := error_in(cell):
            report.fault(sheet, row, column, f"the cell {error}")
            return set()
        if loose(text) not in known and (text in ("", "*") or EVERY_MODEL.fullmatch(fold(text))):
            return set(self.mix)
        models = set()
        for name in models_in(text, list(known)):
            if loose(name) in known:
                models.add(known[loose(name)])
            else:
                cause = f"the mix has no model {shown(name)}. Add it, with a demand of 0 if it is not built"
                report.fault(sheet, row, column, cause)
        return models


def _note_on_far_timings(far: Sequence[Message], are_left_out: bool) -> Message:
    listed = Message("; ").join(far[:MOST_LISTED])
    if len(far) > MOST_LISTED:
        listed += f"; and {len(far) - MOST_LISTED} more"
    if len(far) == 1:
        finding, left_out = "A timing is far from the rest: ", ". It is left out."
        kept = ". It counts in the mean, unless you clear the cell or use "
    else:
        finding, left_out = "Timings are far from the rest: ", ". They are left out."
        kept = ". They count in the means, unless you clear the cells or use "
    return Message(finding, listed, left_out if are_left_out else Message(kept, Option("drop_outliers", True), "."))


def is_blank(text: str) -> bool:
    """Whether a cell among times holds none. A 0 is a time, and an error is a fault."""
    return text != "0" and means_nothing(text) and not error_in(text)


def models_in(text: str, known: Sequence[str] = ()) -> list[str]:
    """Return the names in a cell of a Models column.

    Spaces and slashes part only names that are `known`, which are given in their `loose` form.
    """
    if loose(text) in known:
        return [text]
    names: list[str] = []
    for part in map(str.strip, re.split(r"[,;|\n、，；]", text)):
        for pieces in [part], re.split(r"\s*[/&+]\s*", part), re.split(r"[\s/&+]+", part):
            pieces = [piece for piece in pieces if loose(piece) in known or piece.casefold() not in CONJUNCTIONS]
            if pieces and all(loose(piece) in known for piece in pieces):
                names += pieces
                break
        else:
            if not means_nothing(part):
                names.append(part)
    return names

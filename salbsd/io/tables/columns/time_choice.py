"""Choosing the columns that hold the task times, by the options, the mix and the headings."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import takewhile

from salbsd.io.options import COMBINED_TIMES, ReadOptions
from salbsd.io.sheet import Report, error_in
from salbsd.io.tables.columns.mix import Mixes
from salbsd.io.tables.columns.switches import Mix
from salbsd.io.tables.columns.time_advice import advice_on_several, advice_on_stations
from salbsd.io.tables.columns.time_candidates import (
    TIME_ROLES,
    are_alike,
    converted_column,
    headed_as_task_times,
    headed_as_times,
    numbers_by_row,
    numeric_columns,
    one_time_in_each_row,
    with_time_unit,
)
from salbsd.io.tables.columns.times import TimeColumns
from salbsd.io.tables.grid.ids import loose, means_nothing
from salbsd.io.tables.grid.table import HeadedTable, is_none
from salbsd.io.tables.vocabulary.features import AROUND_MODEL
from salbsd.io.tables.vocabulary.headings import bracketed, is_carried, time_unit_of, without_unit
from salbsd.io.tables.vocabulary.influences import influence_of, series_of, time_kind_of
from salbsd.io.tables.vocabulary.words import MARKS, fold
from salbsd.model.errors import InputError, shown
from salbsd.model.messages import Message, Option
from salbsd.model.phrases import listing
from salbsd.model.units import TIME_UNITS

_STRUCTURE = ("id", "task", "predecessor", "successor", "station", "order", "description")
_USES = {"mean_of": "mean time of", "sum_of": "time as the sum of", "station_times": "times by station"}
_RANGE = re.compile(r":|\.\.|-|–")


def choose_times(table: HeadedTable, mixes: Mixes, options: ReadOptions) -> TimeColumns | None:
    """Claim the models' columns, or those that an option combines. Otherwise `one_column` does the rest."""
    if any(getattr(options, name) is not None for name in COMBINED_TIMES):
        return _combined_columns(table, options)
    headed = headed_as_times(table)
    is_single = options.time_column is not None or (len(headed) == 1 and table.has_values(headed[0]))
    if mixes.is_asked_for or not is_single:
        mixes.add_row_of(table)
    if not mixes.is_asked_for and (is_single or not mixes.tables):
        return None
    return _model_columns(table, mixes.take(), options)


def one_column(table: HeadedTable, options: ReadOptions, second_row: int | None = None) -> TimeColumns:
    """Claim the column of times of a line with one product. Where several may hold them, ask what they are.

    `second_row` is the row of headings that `join_second_row` took, if any.
    """
    column = None
    if options.time_column is None and table.header >= 0:
        column = _evident_column(table, options, second_row)
    if column is None:
        column = _time_column(table, options)
    return TimeColumns(table, options, table.claim("time", [column]))


def _evident_column(table: HeadedTable, options: ReadOptions, second_row: int | None) -> int | None:
    """Return the column that the headings and cells show to be the time. Raise an error if several may be."""
    headed, notes = headed_as_task_times(table), table.book.notes
    opening = ""
    if second_row is not None:
        line = "column" if table.sheet.across else "row"
        opening = f"{table.sheet.rows_named([second_row])} is a second {line} of headings, so "
    if len(headed) == 1:
        return headed[0]
    with_unit = [] if headed else with_time_unit(table)
    is_task_table = bool(headed or table.having("id", "task", "predecessor"))
    if is_task_table and (by_station := one_time_in_each_row(table, headed)):
        raise table.refuse(opening + advice_on_stations(table, by_station))
    if len(with_unit) == 1 and not _has_rivals(table, with_unit[0]):
        notes.append(f"The times are read from {table.name(with_unit[0])}, the only column with a unit of time.")
        return with_unit[0]

    candidates = headed or with_unit
    if len(candidates) > 1 and (source := converted_column(table, candidates, options.time_unit)) is not None:
        others = listing([table.name(column) for column in candidates if column != source])
        notes.append(f"The times are read from {table.name(source)}. They agree with {others} in every row.")
        return source
    if not headed and is_task_table:
        candidates = numeric_columns(table)
    if len(candidates) < 2:
        return None
    if headed or opening:
        finding = f"{opening}the time may be in"
    else:
        finding = "no column of task times was recognised. The time may be in"
    names = listing([table.name(column) for column in candidates], "or")
    raise table.refuse(Message(f"{finding} {names}. ", advice_on_several(table, candidates, second_row is not None)))


def _has_rivals(table: HeadedTable, column: int) -> bool:
    """Whether other columns of numbers may be times too, though only this one has a unit.

    They may if it is headed as a part of the time or as one of a series, or if their numbers are much like its own.
    """
    heading = table.headings[column]
    others = [other for other in numeric_columns(table) if other != column]
    if time_kind_of(heading) in ("value", "part") or series_of(heading) is not None:
        return bool(others)
    return any(are_alike(table, column, other) for other in others if not bracketed(table.headings[other]))


def _time_column(table: HeadedTable, options: ReadOptions) -> int:
    """Claim the column that the option names or that is headed as the time. Raise an error if there is none."""
    if options.time_column is None and len(headed := headed_as_task_times(table)) == 1:
        column: int | None = table.claim("time", headed)[0]
    else:
        column = table.column("time", options, *TIME_ROLES)
    numbers = [each for each, heading in enumerate(table.headings) if re.fullmatch(r"[\d.,:]+", heading)]
    is_named_by_letter = column in numbers and str(options.time_column) not in table.headings
    has_words = any(role and len(heading) > 1 for role, heading in zip(table.roles, table.headings, strict=True))
    found = f"{table.sheet.rows_named([table.header])} has {table.all_names()}" if table.header >= 0 else ""
    if options.header_row is None and not has_words and (is_named_by_letter or (column is None and numbers)):
        raise table.refuse(
            Message(f"no headings were recognised: {found}. Give ", Option("header_row", 0))
            + Message(", and the columns' letters with ", Option("time_column"), " and, if there are such, ")
            + Message(Option("task_column"), " and ", Option("predecessor_column"))
        )
    if column is None:
        found = found[:1].upper() + found[1:] or "There are no headings"
        raise table.refuse(Message(f"no column of task times was recognised. {found}. ", _advice_on_none(table)))
    return column


def _advice_on_none(table: HeadedTable) -> Message:
    if table.header < 0:
        return Message("Give its letter with ", Option("time_column"))
    if table.sheet.fields and len(table.headings) == 1 and re.search(r"\w\W+\w", table.headings[0]):
        several = Message("If that is several headings, name what parts them with ", Option("separator"))
        if not numbers_by_row(table, 0, table.body()):
            return several
        return Message(several, "; if one, use ", Option("time_column", "A"))
    advice = Message("Head the columns Task, Time and Predecessors, or name them with ", Option("time_column"))
    advice += " and the like"
    if not table.sheet.across:
        advice += Message(", and their row with ", Option("header_row"), " (0 for none)")
    return advice


def _combined_columns(table: HeadedTable, options: ReadOptions) -> TimeColumns:
    """Claim the columns to average, to add up or to read as stations."""
    given = [name for name in (*COMBINED_TIMES, "mix", "time_column") if getattr(options, name) is not None]
    if len(given) > 1:
        raise InputError(Message("give only one of ", Message(" and ").join(map(Option, given))))
    (name,) = given
    if name == "station_times" and options.station_column is not None and not is_none(options.station_column):
        raise InputError(Message("give only one of ", Option(name), " and ", Option("station_column")))
    columns = list(dict.fromkeys(_named_columns(table, str(getattr(options, name)), Message(Option(name)))))
    for column in columns:
        if column in table.claimed or table.roles[column] in ("predecessor", "successor"):
            use = table.claimed.get(column, table.roles[column])
            raise table.refuse(Message(Option(name), f" takes in {table.name(column)}, which is the {use} column"))
    others = [table.name(column) for column in columns if influence_of(table.headings[column])]
    if name == "mean_of" and 0 < len(others) < len(columns):
        table.book.notes.append(Message(Option(name), f" takes in {listing(others)}. Leave out what is no timing."))
    return TimeColumns(table, options, table.claim(_USES[name], columns))


def _named_columns(table: HeadedTable, wanted: str, option: Message) -> list[int]:
    """Return the columns that a list of headings, letters and ranges names, such as "C,E:H" or "Obs 1:Obs 10"."""
    if fold(wanted) not in map(fold, table.headings):
        if "," in wanted:
            return [column for part in wanted.split(",") for column in _named_columns(table, part, option)]
        for separator in _RANGE.finditer(wanted):
            with suppress(InputError):
                ends = table.named(wanted[: separator.start()], option) + table.named(wanted[separator.end() :], option)
                return list(range(min(ends), max(ends) + 1))
    return table.named(wanted, option)


def join_second_row(table: HeadedTable) -> int | None:
    """Take a second row of headings that splits the time, as Value added and Waste do under Time (s).

    The columns get the headings of that row, with the unit of the heading that spans them. Such a row has no id and
    no predecessors, and it holds words where the rows under it hold times; or else it counts the columns from 1.
    Returns that row, or None if there is none.
    """
    sheet, row = table.sheet, table.header + 1
    if not 0 < row < len(sheet.rows):
        return None
    if any(sheet.cell(row, column) != "" for column in table.having("id", "task", "predecessor", "successor")):
        return None
    has_time = bool(table.having("time"))
    for first in sheet.filled(row):
        role = table.roles[first]
        if not table.headings[first] or not (role in TIME_ROLES or (role in (None, "station") and not has_time)):
            continue
        later = range(first + 1, len(table.headings))
        spanned = takewhile(lambda column: not table.headings[column] and sheet.cell(row, column) != "", later)
        columns = [first, *spanned]
        if len(columns) > 1 and _heads_times(table, row, columns):
            _take_headings(table, row, columns)
            return row
    return None


def _heads_times(table: HeadedTable, row: int, columns: Sequence[int]) -> bool:
    """Whether a row's cells in these columns are headings with times under them."""
    texts = [table.sheet.text(row, column) for column in columns]
    counts = texts == [str(k + 1) for k in range(len(texts))] and bool(table.having("id", "task"))
    has_numbers = any(numbers_by_row(table, column, [row]) for column in columns)
    are_words = not has_numbers and not any(means_nothing(text) or error_in(text) for text in texts)
    below = [each for each in table.body() if each > row]
    return (counts or are_words) and any(numbers_by_row(table, column, below) for column in columns)


def _take_headings(table: HeadedTable, row: int, columns: Sequence[int]) -> None:
    """Move the columns' cells in `row` up into the row of headings."""
    spanning = table.headings[columns[0]]
    unit = time_unit_of(spanning)
    names = [table.sheet.text(row, column) for column in columns]
    header_cells = table.sheet.rows[table.header]
    are_units = all(name.strip("()[].").casefold() in TIME_UNITS for name in names)
    for column, name in zip(columns, names, strict=True):
        if are_units:  # as s and min are under Time
            name = f"{without_unit(spanning)} ({name.strip('()[].')})"
        elif unit and name == without_unit(name):
            name = f"{name} ({unit})"
        table.headings[column], table.roles[column] = name, None
        header_cells.extend([""] * (column + 1 - len(header_cells)))
        header_cells[column] = name
    table.sheet.blank(row, columns)


def _model_columns(table: HeadedTable, mix: Mix, options: ReadOptions) -> TimeColumns | None:
    """Claim a column of times for each model, or one time and the columns that say which models have each task."""
    _join_row_of_models(table, list(mix))
    own = {model: _column_of_model(table, model) for model in mix}
    columns = [column for column in own.values() if column is not None]
    listed = table.featuring("models", options)
    if len(set(columns)) < len(columns):
        raise table.refuse(f"two models of the mix name {table.name(max(columns, key=columns.count))}")

    if len(columns) == len(mix) and options.models_column is None:
        table.claim("model times", columns)
        if (options.time_column is not None or headed_as_times(table)) and _are_marks(table, columns):
            time = _time_column(table, options)
            return TimeColumns(table, options, [time], mix, table.claim("models", columns), has_marks=True)
        if options.time_column is None:
            return TimeColumns(table, options, columns, mix)
    elif listed is not None:
        return TimeColumns(table, options, [_time_column(table, options)], mix, table.claim("models", [listed]))

    if options.time_column is not None and options.mix is None:  # the option outranks the file's Mix
        table.claimed = {column: use for column, use in table.claimed.items() if use != "model times"}
        return None
    if options.time_column is not None and columns:
        raise table.refuse(
            Message(Option("mix"), " names a time column for each model, so leave out ", Option("time_column"))
        )
    report = Report(table.book.source)
    for model, column in own.items():
        if column is None:
            lack = f": model {shown(model)} has no column of times, and there is no Models column. "
            report.general(Message(mix[model].place, lack, f"The headings are {table.all_names()}"))
    report.check()
    return None


def _join_row_of_models(table: HeadedTable, models: Sequence[str]) -> None:
    """Take the models' names as headings, where they stand under one heading that spans their columns."""
    sheet, row = table.sheet, table.header + 1
    columns = sheet.filled(row) if 0 < row < len(sheet.rows) else []
    are_spanned = len(columns) > 1 and not any(table.headings[column] for column in columns[1:])
    names = {loose(without_unit(sheet.text(row, column))) for column in columns}
    if are_spanned and names.issuperset(map(loose, models)):
        _take_headings(table, row, columns)


def _column_of_model(table: HeadedTable, model: str) -> int | None:
    """Return the column that is headed by a model's name, perhaps with a unit and a word such as Time."""
    distances = {}
    for column, heading in enumerate(table.headings):
        if heading and column not in table.claimed and not is_carried(heading):
            distance = _distance(heading, model, table.roles[column] in _STRUCTURE)
            if distance is not None:
                distances[column] = distance
    best = [column for column, distance in distances.items() if distance == min(distances.values())]
    if len(best) > 1:
        names = listing([table.name(column) for column in best], "or")
        raise table.refuse(f"the times of model {model} may be in {names}. Rename one")
    return best[0] if best else None


def _distance(heading: str, model: str, has_other_role: bool) -> int | None:
    """Say how far a heading is from a model's name, from 0 for the heading that salbsd writes. None is too far."""
    bare, name = without_unit(heading), fold(model)
    if bare == f"Time {model}":
        return 0
    penalty = 10 if has_other_role else 0
    if model in (heading, bare):
        return 1 + penalty
    if name and fold(bare) == name:
        return 2 + penalty
    if heading.startswith(f"Time {model} (") and heading.endswith(")"):  # with a unit that salbsd does not know
        return 3 + heading.count("(", len(f"Time {model} ("))
    if not name:
        return None
    rest, count = re.subn(rf"(?<![a-z\d]){re.escape(name)}(?![a-z\d])", " ", fold(bare), count=1)
    return 3 + penalty if count and AROUND_MODEL.fullmatch(" ".join(rest.split())) else None


def _are_marks(table: HeadedTable, columns: Sequence[int]) -> bool:
    texts = {table.sheet.text(row, column).casefold() for row in table.body() for column in columns}
    return all(text in MARKS or means_nothing(text) for text in texts)

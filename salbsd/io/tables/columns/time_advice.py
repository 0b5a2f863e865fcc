"""What to tell a user whose table does not say plainly which column has the task times.

An option is offered only if the cells suit it. None is better than one that would give wrong times.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

from salbsd.io.sheet import letters
from salbsd.io.tables.columns.time_candidates import (
    are_alike,
    headed_as_task_times,
    numbers_by_row,
    numeric_columns,
    rows_that_differ,
    task_like_rows,
)
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.io.tables.vocabulary.headings import role_of, time_unit_of, without_unit
from salbsd.io.tables.vocabulary.influences import influence_of, is_series_of_timings, series_of, time_kind_of
from salbsd.io.tables.vocabulary.words import fold
from salbsd.model.messages import Message, Option
from salbsd.model.phrases import listing

FEWEST_FOR_A_RANGE = 4
MOST_LIKELY_MODELS = 5  # among columns that have only a number to tell them apart
_FINISHED_TIMES = ("standard", "total", "basic", "mean")  # in the order in which they are offered
_PARTS = ("value", "part")


def advice_on_stations(table: HeadedTable, columns: Sequence[int]) -> Message:
    """Advise on columns among which each task has just one time."""
    names = listing([table.name(column) for column in columns], "or")
    each = "column" if table.sheet.across else "row"
    finding = f"each {each} has one time, under {names}. "
    has_stations = any(table.has_values(column) for column in table.having("station") if column not in columns)
    if has_stations or any(time_kind_of(table.headings[column]) in _PARTS for column in columns):
        return Message(finding, "If they are kinds of work, add them up: ", Option("sum_of", _named(table, columns)))
    offer = Option("station_times", _named(table, columns))
    return Message(finding, "If they are the stations in which the tasks are done today, read them so: ", offer)


def advice_on_several(table: HeadedTable, columns: Sequence[int], share_a_heading: bool = False) -> Message:
    """Advise on several columns that may be the time, its parts, repeated timings or the times of models.

    If they `share_a_heading` in a row above their own, one of them alone is not the time.
    """
    kinds = {column: _kind(table, column) for column in columns}
    finished = [column for kind in _FINISHED_TIMES for column in columns if kinds[column] == kind]
    raw = [column for column in columns if kinds[column] not in (*_FINISHED_TIMES, "statistic", "schedule")]
    stem, series = _longest_series(table, raw)
    rows = task_like_rows(table, columns)

    if mismatch := _mismatch_of_units(table, columns, rows):
        return mismatch
    if series and (is_series_of_timings(stem) or _is_bare_study(table, stem, series)):
        offers = [_one_of(table, finished, rows), _mean_of(table, series)]
    elif len(raw) > 1 and any(kinds[column] in _PARTS for column in raw):
        offers = [_one_of(table, finished, rows), _sum_of(table, _parts_among(table, raw))]
    elif finished and len(raw) < 2:
        offers = [_one_of(table, finished + raw, rows)]
    else:
        offers = [_one_of(table, finished if share_a_heading else finished + raw or columns, rows)]
        peers = series if len(series) > 2 else raw
        if len(peers) > 1:
            offers += [_as_models(table, peers), _mean_of(table, peers)]
            if share_a_heading or not all(are_alike(table, peers[0], other) for other in peers[1:]):
                offers.append(_sum_of(table, peers))
    return Message(". ").join(filter(None, offers)) or Message("Put each task's time in one column, headed Time")


def timings_of_study(table: HeadedTable) -> str | None:
    """Name a table's repeated timings as `mean_of` takes them, if it has no other column that may be the time."""
    columns = {*headed_as_task_times(table), *numeric_columns(table)}
    rivals = sorted(column for column in columns if _kind(table, column) not in ("statistic", "schedule"))
    stem, series = _longest_series(table, rivals)
    is_study = series == rivals and bool(series) and (is_series_of_timings(stem) or _is_bare_study(table, stem, series))
    return _named(table, series) if is_study else None


def _kind(table: HeadedTable, column: int) -> str | None:
    """Return a column's kind of time. Without a word for time, Basic and Standard may be the names of models."""
    kind = time_kind_of(table.headings[column])
    return None if kind in ("basic", "standard") and table.roles[column] is None else kind


def _longest_series(table: HeadedTable, columns: Sequence[int]) -> tuple[str, list[int]]:
    """Return the word that most headings share before a number, as Obs 1 and Obs 2 do, and their columns."""
    by_stem = defaultdict(list)
    for column in columns:
        stem = series_of(table.headings[column])
        if stem is not None:
            by_stem[stem].append(column)
    stem = max(by_stem, key=lambda each: len(by_stem[each]), default="")
    return (stem, by_stem[stem]) if len(by_stem[stem]) > 1 else ("", [])


def _is_bare_study(table: HeadedTable, stem: str, series: Sequence[int]) -> bool:
    """Whether columns such as T1 and T2 are timings and not models: they are many, or have a mean or a rating."""
    if stem and role_of(stem) != "time":
        return False
    has_mean = any(time_kind_of(heading) == "mean" for heading in table.headings)
    has_factor = any(influence_of(heading) in ("rating", "allowance") for heading in table.headings)
    return has_mean or has_factor or len(series) > MOST_LIKELY_MODELS


def _parts_among(table: HeadedTable, columns: Sequence[int]) -> list[int]:
    """Return the columns that are parts of the time: those headed so, and those in the same unit of time."""
    parts = [column for column in columns if time_kind_of(table.headings[column]) in _PARTS]
    units = {time_unit_of(table.headings[column]) for column in parts}
    return [column for column in columns if column in parts or time_unit_of(table.headings[column]) in units]


def _mismatch_of_units(table: HeadedTable, columns: Sequence[int], rows: Sequence[int]) -> Message | None:
    """Advise on two columns that hold the same times in two units, but for a few rows."""
    units = {time_unit_of(table.headings[column]) for column in columns}
    if len(columns) != 2 or len(units - {None}) != 2:
        return None
    first, second = columns
    differing = min(rows_that_differ(table, first, second, rows), rows_that_differ(table, second, first, rows), key=len)
    if not 0 < 2 * len(differing) <= len(rows):
        return None
    places = [table.sheet.place(differing[0], column) for column in columns]
    offers = [Option("time_column", _named(table, [column])) for column in columns]
    return Message(
        "They are the same times in two units, but ",
        Message(" and ").join(places),
        " disagree. Correct one, or choose with ",
        Message(" or ").join(offers),
    )


def _one_of(table: HeadedTable, columns: Sequence[int], rows: Sequence[int]) -> Message | None:
    """Offer the first of the columns that has a time for every task."""
    for column in columns:
        if len(numbers_by_row(table, column, rows)) == len(rows):
            return Message("Name it with ", Option("time_column", _named(table, [column])))
    return None


def _mean_of(table: HeadedTable, columns: Sequence[int]) -> Message:
    return Message("If they are timings of one product, take their mean: ", Option("mean_of", _named(table, columns)))


def _sum_of(table: HeadedTable, columns: Sequence[int]) -> Message:
    return Message("If they are parts of one time, add them up: ", Option("sum_of", _named(table, columns)))


def _as_models(table: HeadedTable, columns: Sequence[int]) -> Message:
    headings = [_heading(table, column) for column in columns]
    if not all(_is_named_by_heading(table, column) for column in columns):
        return Message("If they are models, head each with its name, and use ", Option("mix"))
    models = [without_unit(heading) for heading in headings]
    if len(set(map(fold, models))) < len(models):
        models = headings
    mix = ",".join(f"{model}=1" for model in models)
    return Message("If they are models, give each one's demand: ", Option("mix", mix))


def _named(table: HeadedTable, columns: Sequence[int]) -> str:
    """Name columns as an option takes them: by a range if they are many, else by their headings or their letters."""
    marks = [str(column + 1) if table.sheet.across else letters(column) for column in columns]
    marks_are_clear = set(map(fold, marks)).isdisjoint(map(fold, table.headings))  # a heading outranks a letter
    by_heading = all(_is_named_by_heading(table, column) for column in columns)
    is_run = len(columns) >= FEWEST_FOR_A_RANGE and list(columns) == list(range(columns[0], columns[-1] + 1))
    if is_run and marks_are_clear:
        return f"{marks[0]}:{marks[-1]}"
    return ",".join(_heading(table, column) for column in columns) if by_heading else ",".join(marks)


def _heading(table: HeadedTable, column: int) -> str:
    return " ".join(table.headings[column].split())


def _is_named_by_heading(table: HeadedTable, column: int) -> bool:
    """Whether a heading names this column alone, and can stand in a list."""
    heading = table.headings[column]
    namesakes = [other for other in table.headings if fold(other) == fold(heading)]
    return len(namesakes) == 1 and not re.search("[,;=]|^-", heading)

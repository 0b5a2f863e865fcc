"""The columns that may hold the task times, and what their cells show about them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from math import isclose

from salbsd.io import quantities
from salbsd.io.sheet import error_in, text_of
from salbsd.io.tables.columns.times import is_blank
from salbsd.io.tables.grid.ids import means_nothing
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.io.tables.grid.totals import number_in, says_total
from salbsd.io.tables.vocabulary.features import feature_of
from salbsd.io.tables.vocabulary.headings import time_unit_of, without_unit
from salbsd.io.tables.vocabulary.influences import influence_of, stated_time_unit, time_kind_of
from salbsd.model.units import SECONDS

TIME_ROLES = ("time", "timelike", "cycle")
SAMPLED_ROWS = 200
_NOT_THE_WORKERS_TIME = ("machine time", "variation", "losses")


def headed_as_times(table: HeadedTable) -> list[int]:
    """Return the free columns whose headings say that they hold times. Only those with the surest role count."""
    for role in TIME_ROLES:
        columns = table.having(role)
        if columns:
            return [column for column in columns if table.has_values(column)] or columns[:1]
    return []


def headed_as_task_times(table: HeadedTable) -> list[int]:
    """Return `headed_as_times` without a machine's time or a deviation, unless the table has no other times."""
    headed = headed_as_times(table)
    own = [column for column in headed if influence_of(table.headings[column]) not in _NOT_THE_WORKERS_TIME]
    if own or not headed:
        return own
    # A column Cycle time has the tasks' times, unless it only repeats the line's.
    cycles = [c for c in table.having("cycle") if len(set(numbers_by_row(table, c, table.body()).values())) > 1]
    return cycles if cycles or with_time_unit(table) else headed


def numeric_columns(table: HeadedTable) -> list[int]:
    """Return the free columns that hold only numbers or times, and whose headings are not understood."""
    return [column for column in _free_numeric_columns(table) if not influence_of(table.headings[column])]


def _free_numeric_columns(table: HeadedTable) -> list[int]:
    found = []
    for column, heading in enumerate(table.headings):
        role, bare = table.roles[column], without_unit(heading)
        is_lettered_station = role == "station" and re.search(" [A-Z]$", bare)  # the D of Station D is no unit
        is_unknown = role is None or len(bare) == 1 or is_lettered_station  # T and X may be models
        is_free = heading and column not in table.claimed and not feature_of(heading)
        if is_free and is_unknown and holds_numbers(table, column):
            found.append(column)
    return found


def holds_numbers(table: HeadedTable, column: int) -> bool:
    """Whether a column's first rows hold numbers or times, and nothing else."""
    cells = [table.sheet.cell(row, column) for row in table.body()[:SAMPLED_ROWS]]
    cells = [cell for cell in cells if not means_nothing(text_of(cell)) or error_in(cell)]
    try:
        return bool([number_in(cell) for cell in cells])
    except ValueError:
        return False


def with_time_unit(table: HeadedTable) -> list[int]:
    """Return the `numeric_columns` that have a unit of time, in their heading or in every cell."""
    found = []
    for column in numeric_columns(table):
        heading = table.headings[column]
        if time_kind_of(heading) in ("schedule", "statistic") or _is_least_of_a_range(table, column):
            continue
        if stated_time_unit(heading) or _cells_have_units(table, column):
            found.append(column)
    return found


def _is_least_of_a_range(table: HeadedTable, column: int) -> bool:
    """Whether the "min" of a heading such as "Torque min" has a "Torque max" beside it, and so is no unit."""
    heading = table.headings[column].casefold()
    return heading.endswith("min") and f"{heading[:-3]}max" in map(str.casefold, table.headings)


def _cells_have_units(table: HeadedTable, column: int) -> bool:
    texts = [table.sheet.text(row, column) for row in table.body()[:SAMPLED_ROWS]]
    return all(re.search(r"\d\s*[^\W\d]+\.?$", text) for text in texts if not is_blank(text))


def numbers_by_row(table: HeadedTable, column: int, rows: Sequence[int]) -> dict[int, float]:
    """Return a column's numbers in those of the rows that have one."""
    numbers = {}
    for row in rows:
        cell = table.sheet.cell(row, column)
        if not is_blank(text_of(cell)):
            with suppress(ValueError):
                numbers[row] = number_in(cell)
    return numbers


def are_alike(table: HeadedTable, first: int, second: int) -> bool:
    """Whether two columns' numbers are within a factor of 1.5 in three rows of four, as two models' times are."""
    these, those = (numbers_by_row(table, column, table.body()) for column in (first, second))
    ratios = [these[row] / those[row] for row in these if these[row] and those.get(row)]
    return bool(ratios) and 4 * sum(2 / 3 <= ratio <= 3 / 2 for ratio in ratios) >= 3 * len(ratios)


def task_like_rows(table: HeadedTable, columns: Sequence[int]) -> list[int]:
    """Return the rows that have a number in any of the columns, and that seem to be tasks and not totals.

    It is a first look, from before the times' columns are known. `TaskRows` decides later.
    """
    numbered = set().union(*(numbers_by_row(table, column, table.body()) for column in columns))
    ids = [column for column in table.having("id", "task") if table.has_values(column)]
    rows = []
    for row in sorted(numbered):
        has_id = not ids or any(table.sheet.cell(row, column) != "" for column in ids)
        if has_id and not any(map(says_total, table.sheet.rows[row][:3])):
            rows.append(row)
    return rows


def one_time_in_each_row(table: HeadedTable, headed: Sequence[int]) -> list[int]:
    """Return the columns among which each task has just one time, as under the stations of a Yamazumi form.

    `headed` are the columns that are headed as times. If there are no such columns, the list is empty.
    """
    unknown = _free_numeric_columns(table)
    # A station may have any name, even Area 1 or Fixture, so the columns with such headings are tried first.
    named_like_others = [column for column in table.having("attribute", "tool") if holds_numbers(table, column)]
    named_like_others += [column for column in table.headed("machine") if holds_numbers(table, column)]
    widest = sorted({*unknown, *named_like_others})
    rows = task_like_rows(table, [*widest, *headed])
    for columns in [headed] if headed else [widest, unknown, numeric_columns(table)]:
        used = {column: {row for row, n in numbers_by_row(table, column, rows).items() if n} for column in columns}
        sparse = [column for column in columns if 0 < len(used[column]) < len(rows)]
        counts = [sum(row in used[column] for column in sparse) for row in rows]
        timeless = [row for row, count in zip(rows, counts, strict=True) if count == 0]
        zeros = set().union(*(numbers_by_row(table, column, timeless) for column in sparse))
        if len(sparse) > 1 and max(counts) == 1 and zeros.issuperset(timeless):
            return sparse
    return []


def converted_column(table: HeadedTable, columns: Sequence[int], wanted_unit: str | None) -> int | None:
    """If the columns hold the same times in different units, return the one of which the others are conversions.

    Of several that would do, that in `wanted_unit` is taken, or else that in seconds.
    """
    units = {column: time_unit_of(table.headings[column]) for column in columns}
    if None in units.values() or len(set(units.values())) < len(columns):
        return None
    rows = task_like_rows(table, columns)
    for source in sorted(columns, key=lambda column: (units[column] != wanted_unit, units[column] != "s")):
        if all(is_conversion(table, source, other, rows) for other in columns if other != source):
            return source
    return None


def is_conversion(table: HeadedTable, source: int, other: int, rows: Sequence[int]) -> bool:
    """Whether `other` holds the times of `source` in its own unit, rounded to the decimals that it shows."""
    exact, rounded = seconds_by_row(table, source, rows), seconds_by_row(table, other, rows)
    if not rounded or not exact.keys() >= rounded.keys():
        return False
    # Whole minutes beside seconds are within their rounding of almost anything, so the sums must agree too.
    if not isclose(sum(rounded.values()), sum(exact[row] for row in rounded), rel_tol=0.1):
        return False
    return not rows_that_differ(table, source, other, rows)


def rows_that_differ(table: HeadedTable, source: int, other: int, rows: Sequence[int]) -> list[int]:
    """Return the rows in which two columns of times differ by more than the rounding of `other`."""
    exact, rounded = seconds_by_row(table, source, rows), seconds_by_row(table, other, rows)
    decimals = max((_decimals(table.sheet.text(row, other)) for row in rounded), default=0)
    slack = 0.501 * 10**-decimals * _seconds_in_unit(table, other)
    both = [row for row in rounded if row in exact]
    return [row for row in both if not isclose(exact[row], rounded[row], rel_tol=1e-6, abs_tol=slack)]


def seconds_by_row(table: HeadedTable, column: int, rows: Sequence[int]) -> dict[int, float]:
    """Return a column's times in seconds. Bare numbers under a heading without a unit are left as they are."""
    seconds = {}
    for row, number in numbers_by_row(table, column, rows).items():
        is_bare = not _has_own_unit(table.sheet.cell(row, column))
        seconds[row] = number * _seconds_in_unit(table, column) if is_bare else number
    return seconds


def _has_own_unit(cell: object) -> bool:
    try:
        return quantities.duration(cell, "point")[1] is not None
    except ValueError:
        return False


def _seconds_in_unit(table: HeadedTable, column: int) -> float:
    return float(SECONDS[time_unit_of(table.headings[column]) or "s"])


def _decimals(text: str) -> int:
    """Count the decimals of a number as it is written. Anything else, such as 0:45, has none."""
    if not re.fullmatch(r"\d*[.,]?\d+(?:[eE][-+]?\d{1,2})?", text):
        return 0
    return max(0, -int(Decimal(text.replace(",", ".")).as_tuple().exponent))

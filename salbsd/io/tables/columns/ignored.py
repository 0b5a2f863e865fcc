"""Warnings about columns that are only carried through, though what they say may change the balance."""

import re
from collections import defaultdict
from collections.abc import Sequence
from math import ceil, isclose

from salbsd.io.tables.columns.output_columns import free_columns
from salbsd.io.tables.columns.standard_times import FACTORS, included_factors, is_factor
from salbsd.io.tables.columns.time_candidates import holds_numbers, is_conversion, numbers_by_row, seconds_by_row
from salbsd.io.tables.columns.times import TimeColumns
from salbsd.io.tables.grid.ids import loose, means_nothing
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.io.tables.vocabulary.features import feature_of
from salbsd.io.tables.vocabulary.influences import influence_of, spread_of, stated_time_unit, time_kind_of
from salbsd.model.messages import Message, Option
from salbsd.model.phrases import listing

# What it means for the balance that a kind of column is ignored.
_CONSEQUENCES = {
    "factors": "the times are taken as they stand, and are not made standard times",
    "machine time": "only the worker's time counts, so a machine may be slower than the cycle time",
    "machine count": "the number of machines limits nothing",
    "variation": "each task is taken to last its mean time, so a station may often overrun the cycle time",
    "ergonomics": "a station's ergonomic load is not limited",
    "area": "a station's space is not limited",
    "skill": "any worker is taken to be able to do any task",
    "losses": "stops, scrap and rework are taken to cost no time",
    "crew": "each task is taken to need one worker",
    "zone": "tasks of different zones may share a station",
    "other time": "a station's load holds the task times and the setups, and no other time",
}
_MAY_BE_WORDS = ("ergonomics", "skill", "zone")  # such as High and Low; the others count only with numbers
_MULTIPLIERS = ("rating", "frequency", "machine count", "crew", "losses")  # a 1 or 100% there changes nothing


def ignored_columns(times: TimeColumns, rows: Sequence[int], has_variances: bool = False) -> list[str]:
    """Return a warning for each kind of column that may change the balance, and that nothing has claimed.

    It offers the option that reads the column, where there is one.
    """
    table = times.table
    by_kind = defaultdict(list)
    for column, heading in enumerate(table.headings):
        kind = influence_of(heading)
        is_time = table.roles[column] == "timelike" or stated_time_unit(heading)
        if kind is None and is_time and time_kind_of(heading) == "statistic":  # such as Max (s)
            kind = "variation"
        is_free = column not in table.claimed and table.roles[column] in (None, "timelike")
        if kind and is_free and _has_effect(table, column, kind, rows):
            by_kind[kind].append(column)

    if has_variances:
        by_kind.pop("variation", None)
    held = included_factors(times)
    factors = {kind: by_kind.pop(kind, []) for kind in FACTORS}
    included = factors.pop("rating") if held == ("rating",) else []
    if len(held) < len(FACTORS):
        by_kind["factors"] = sorted(column for columns in factors.values() for column in columns)
    by_kind["other time"] = _other_times(times, rows)

    warnings: list[str] = []
    for kind, consequence in _CONSEQUENCES.items():
        if by_kind[kind]:
            verb = "is" if len(by_kind[kind]) == 1 else "are"
            warning = f"{_names(table, by_kind[kind])} {verb} ignored: {consequence}."
            if kind == "factors" and included:
                warning += f" A basic time has {_names(table, included)} in it already."
            warnings.append(Message(warning, _offer(table, kind, by_kind[kind], rows)))
    return warnings


def _offer(table: HeadedTable, kind: str, columns: Sequence[int], rows: Sequence[int]) -> str:
    """Return a sentence that offers the option for such columns, if it would read them."""
    headings = [table.headings[column] for column in columns]
    if kind == "factors" and any(map(is_factor, headings)):
        return Message(" For standard times, use ", Option("standard_times", True), ".")
    if kind in ("machine time", "machine count") and free_columns(table, "machine time"):
        return Message(" To count the machines, use ", Option("machine_times", True), ".")
    if kind == "variation" and any(map(spread_of, headings)):
        return Message(" For a chance to finish in time, use ", Option("on_time", "95%"), ".")
    if kind in ("area", "ergonomics"):
        for column, heading in zip(columns, headings, strict=True):
            amounts = numbers_by_row(table, column, rows).values()
            if holds_numbers(table, column) and amounts and min(amounts) >= 0:
                is_simple = table.headings.count(heading) == 1 and not re.search(r'[,;="\n]', heading)
                example = f"{heading if is_simple else table.argument(column)}={ceil(2 * max(amounts))}"
                return Message(" To limit it, give the most for a station, as in ", Option("capacity", example), ".")
    return ""


def _names(table: HeadedTable, columns: Sequence[int]) -> str:
    return listing([table.name(column) for column in columns])


def _has_effect(table: HeadedTable, column: int, kind: str, rows: Sequence[int]) -> bool:
    """Whether a column would change anything. An allowance of 0 or a rating of 100% throughout would not."""
    texts = {loose(table.sheet.text(row, column)).replace(",", ".").rstrip(" %") for row in rows}
    values = {text for text in texts if not means_nothing(text) and text.strip("0.:")}
    if kind in ("skill", "zone"):
        return bool(values) and len(texts) > 1
    if kind in _MULTIPLIERS:
        whole = {"1", "100"} if kind in ("rating", "losses") or _is_in_percent(table, column, rows) else {"1"}
        values = {text for text in values if loose(text) not in whole}
    if kind in _MAY_BE_WORDS or kind == "frequency":  # such as "every fourth"
        return bool(values)
    return any(text.lstrip("+-±.")[:1].isdigit() for text in values)


def _is_in_percent(table: HeadedTable, column: int, rows: Sequence[int]) -> bool:
    return "%" in table.headings[column] or any("%" in table.sheet.text(row, column) for row in rows)


def _other_times(times: TimeColumns, rows: Sequence[int]) -> list[int]:
    """Return the free columns of times that may add to the tasks' own, such as Walk (s).

    A column does not if it is the same time in another unit, a step towards it, or one of the parts that add up to it.
    """
    table, options = times.table, times.options
    is_part = any(time_kind_of(table.headings[column]) in ("value", "part") for column in times.columns)
    kinds: list[str | None] = ["part", "value"] if is_part else ["part"]
    if options.time_column is None and not times.mix:  # otherwise an unknown column is one that was not chosen
        kinds.append(None)

    others = []
    for column, heading in enumerate(table.headings):
        role = table.roles[column]
        if column in table.claimed or influence_of(heading) or feature_of(heading):
            continue
        is_time = role == "timelike" or (role is None and (stated_time_unit(heading) or time_kind_of(heading)))
        if not is_time or time_kind_of(heading) not in kinds:
            continue
        has_times = any(numbers_by_row(table, column, rows).values())
        if has_times and not is_conversion(table, times.columns[0], column, rows):
            others.append(column)
    return [] if _add_up_to_the_time(times, others, rows) else others


def _add_up_to_the_time(times: TimeColumns, parts: Sequence[int], rows: Sequence[int]) -> bool:
    """Whether these columns, perhaps with the machine's time or the shares by value, only break the time down."""
    table = times.table
    free = [column for column in range(len(table.headings)) if column not in table.claimed]
    machine = [column for column in free if influence_of(table.headings[column]) == "machine time"]
    by_value = [column for column in free if time_kind_of(table.headings[column]) == "value" and column not in parts]

    def total(columns: Sequence[int]) -> float:
        return sum(sum(seconds_by_row(table, column, rows).values()) for column in columns)

    return bool(parts) and any(
        isclose(total([*parts, *more]), total(times.columns), rel_tol=1e-3) for more in ([], machine, by_value)
    )

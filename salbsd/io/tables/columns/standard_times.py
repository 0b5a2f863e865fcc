"""Standard times from a time study: the time x its rating x (1 + its allowance) x its frequency."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from salbsd.io import quantities
from salbsd.io.sheet import Report, error_in, text_of
from salbsd.io.tables.columns.times import TimeColumns, is_blank
from salbsd.io.tables.grid.durations import decimal_of
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.io.tables.vocabulary.headings import CARRIED
from salbsd.io.tables.vocabulary.influences import influence_of, stated_time_unit, time_kind_of
from salbsd.io.tables.vocabulary.words import fold
from salbsd.model.errors import shown
from salbsd.model.messages import Message, Option
from salbsd.model.phrases import listing
from salbsd.model.times import Time

# Each factor: how the summary writes it, and how a cell may.
FACTORS = {
    "rating": ("rating", "110%, 110 or 1.1"),
    "allowance": ("(1 + allowance)", "10% or 0.1"),
    "frequency": ("frequency", "0.25, 25% or 1/4"),
}
MOST_RATING = 3  # as a factor; from `LEAST_RATING_IN_PERCENT` on, a bare rating is in per cent
LEAST_RATING_IN_PERCENT = 30


class Factors(NamedTuple):
    """What each task's time is multiplied by, and what the summary says of that."""

    by_task: list[Fraction]
    description: str

    def applied(self, times: Any) -> Any:
        """Multiply the tasks' times, or each model's."""
        if isinstance(times, dict):
            return {model: self.applied(own) for model, own in times.items()}
        pairs = zip(times, self.by_task, strict=True)
        return [quantities.plain(quantities.number(time) * factor) for time, factor in pairs]

    def applied_to_variances(self, variances: Sequence[Time]) -> list[Time]:
        """Give the variances of the multiplied times."""
        return self.applied(self.applied(variances))


def included_factors(times: TimeColumns) -> tuple[str, ...]:
    """List the factors that the times hold already, by their headings. Basic or Standard may also be a model's name."""
    headings = [times.table.headings[column] for column in times.columns]
    if times.mix and not times.users:
        pairs = zip(times.mix, headings, strict=True)
        headings = [re.sub(re.escape(model), " ", heading, count=1, flags=re.IGNORECASE) for model, heading in pairs]
    kinds = set(map(time_kind_of, headings))
    if kinds == {"standard"}:
        return tuple(FACTORS)
    return ("rating",) if kinds == {"basic"} else ()


def is_factor(heading: str) -> bool:
    """Whether a column's numbers multiply a time. A batch size divides it, and an allowance in seconds adds to it."""
    is_batch = re.search(r"\b(?:batch|lot)", fold(heading))
    return influence_of(heading) in FACTORS and not is_batch and not stated_time_unit(heading)


def read_factors(times: TimeColumns, rows: Sequence[int], report: Report) -> Factors:
    """Claim and read the columns of factors that the times do not hold yet. Several allowances add up."""
    table, included = times.table, included_factors(times)
    by_task, terms = [Fraction(1)] * len(rows), []
    for kind in included:  # if it were carried, a saved line would offer to apply it again
        table.claim(f"already included {kind}", _columns_of(table, kind))
    if len(included) == len(FACTORS):
        return Factors(by_task, "standard times as they stand, with no factor applied")
    for kind, (term, _) in FACTORS.items():
        columns = _columns_of(table, kind)
        if kind in included or not columns:
            continue
        if len(columns) > 1 and kind != "allowance":
            names = listing([table.name(column) for column in columns], "or")
            raise table.refuse(f"the {kind} may be in {names}. End the other headings with{CARRIED}")
        values = [_read_column(times, column, kind, rows, report) for column in table.claim(kind, columns)]
        for task, own in enumerate(zip(*values, strict=True)):
            by_task[task] *= 1 + sum(own) if kind == "allowance" else own[0]
        terms.append(term)
    if not terms:
        lack = "Allowance or Frequency" if included else "Rating, Allowance or Frequency"
        report.notes.append(Message(Option("standard_times"), f" changes no time: there is no column {lack}."))
        return Factors(by_task, "no factor applied")
    return Factors(by_task, " × ".join(["standard time = basic time" if included else "standard time = time", *terms]))


def _columns_of(table: HeadedTable, kind: str) -> list[int]:
    free = [column for column, role in enumerate(table.roles) if role in (None, "timelike")]
    found = [c for c in free if c not in table.claimed and is_factor(table.headings[c]) and table.has_values(c)]
    found = [column for column in found if influence_of(table.headings[column]) == kind]
    totals = [column for column in found if time_kind_of(table.headings[column]) == "total"]
    if totals:  # it holds the others
        table.claim(f"parts of the {kind}", [column for column in found if column not in totals])
    return totals or found


def _read_column(times: TimeColumns, column: int, kind: str, rows: Sequence[int], report: Report) -> list[Fraction]:
    """Read one factor for each row. A blank cell changes nothing."""
    table = times.table
    cells = dict(zip(rows, table.cells(column, rows), strict=True))
    decimal = decimal_of(table.sheet, list(cells.values()), times.options)
    values: dict[int, Fraction] = {}
    bare: dict[int, Fraction] = {}

    def fault(row: int, cause: str) -> None:
        finding = error_in(cells[row]) or Message(f"{shown(text_of(cells[row]))} ", cause)
        report.fault(table.sheet, row, column, Message(f"the {kind} ", finding))

    for row, cell in cells.items():
        if is_blank(text_of(cell)):
            continue
        try:
            size, has_scale = _size_of(cell, kind, decimal)
        except quantities.UnclearMarkError as error:
            fault(row, Message.of(error))
        except (ValueError, ZeroDivisionError):
            fault(row, f"is not one such as {FACTORS[kind][1]}")
        else:
            (values if has_scale else bare)[row] = size
    # A workbook holds a cell that shows 10% as 0.1, also under a heading with %.
    are_shares = not table.sheet.fields and all(size <= 1 for size in bare.values())
    says_percent = bool(re.search("%|percent", table.headings[column], re.IGNORECASE)) and not are_shares
    least, most = min(filter(None, bare.values()), default=0), max(bare.values(), default=0)
    for row, size in bare.items():
        in_percent = _is_in_percent(kind, size, Fraction(least), Fraction(most), says_percent)
        if in_percent is None:
            example = "25%, or 25x for 25 times" if kind == "frequency" else FACTORS[kind][1].split("%")[0] + "%"
            fault(row, f"may be in per cent or not. Write its scale, as in {example}")
        else:
            values[row] = size / 100 if in_percent else size
    neutral = Fraction(0) if kind == "allowance" else Fraction(1)
    return [values.get(row, neutral) for row in rows]


def _size_of(cell: Any, kind: str, decimal: str | None) -> tuple[Fraction, bool]:
    """Return a cell's number, and whether the cell itself gives its scale, as 25%, 1/4 and 2x do."""
    above, slash, below = text_of(cell).replace("⁄", "/").partition("/")
    if slash and kind == "frequency":
        size, word = quantities.number(above, decimal) / quantities.number(below, decimal), "x"
    else:
        size, word = quantities.amount(cell, decimal)
    words = ("", "%", "x", "×") if kind == "frequency" else ("", "%")
    if word not in words or size < 0 or (size == 0 and kind == "rating"):
        raise ValueError
    return size / 100 if word == "%" else size, bool(word)


def _is_in_percent(kind: str, size: Fraction, least: Fraction, most: Fraction, says_percent: bool) -> bool | None:
    """Whether a bare number is in per cent, or None if that is unclear. `least` and `most` are its column's."""
    if size == 0:
        return False
    if kind == "rating":
        if size <= MOST_RATING:
            return False
        return True if LEAST_RATING_IN_PERCENT <= size <= 100 * MOST_RATING else None
    if says_percent:
        return True if most > 1 else None
    if kind == "allowance":
        if most < 1:
            return False
        return True if most >= 2 and size >= 1 else None  # 1.1 may be a factor
    looks_like_percent = most == 100 or (least >= 10 and most < 100)
    return None if looks_like_percent and size > 1 else False

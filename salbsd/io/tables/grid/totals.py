"""Telling the rows that add up other rows from the tasks."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from salbsd.io import quantities
from salbsd.io.sheet import text_of
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.io.tables.vocabulary.words import ABOUT_TOTAL, STATISTIC, fold

NO_PREDECESSOR = "(none)"  # what salbsd writes beside a task that could be taken for a total
_NOT_THE_SUM = "it is in no arc and is called a total, though it is not the sum of the others"


class TimedRow(NamedTuple):
    """What decides whether a row is a total."""

    name: str | None  # its id; None where the table has no ids, and the rows are counted
    time: Any  # the cell
    labelled: bool  # whether one of its cells speaks of a total
    linked: bool  # whether it names predecessors or successors
    named_by_arc: bool

    @property
    def in_arc(self) -> bool:
        """Whether the row is at either end of an arc, as no total is."""
        return self.linked or self.named_by_arc

    @property
    def id_is_no_task(self) -> bool:
        """Whether its id is missing or speaks of a total."""
        return not self.name or says_total(self.name)


@dataclass
class Totals:
    """The outcome of a search for totals. Rows go by their place in the list that was searched."""

    certain: list[int] = field(default_factory=list)
    doubtful: dict[int, str] = field(default_factory=dict)  # rows that stay tasks, and why they may be totals


def number_in(cell: Any) -> float:
    """Return a cell's time, exact enough for adding up, or raise ValueError."""
    try:
        return float(text_of(cell).replace(",", ".") or 0)
    except ValueError:
        size, unit = quantities.duration(cell, None, None)
        return float(quantities.convert(size, unit, "s") if unit else size)


def says_total(cell: Any) -> bool:
    """Return whether a cell has a word for a total in it."""
    return isinstance(cell, str) and bool("∑" in cell or ABOUT_TOTAL.search(fold(cell)))


def is_sum(cell: Any, parts: float) -> bool:
    """Return whether a cell holds the sum `parts`, perhaps rounded to the decimals that it shows."""
    decimals = re.fullmatch(r"\d*[.,](\d+)", text_of(cell))
    slack = min(0.51 * 10 ** -len(decimals[1]), 0.01 * parts) if decimals else 0
    return parts > 0 and abs(number_in(cell) - parts) <= max(slack, 1e-6 * parts)


def totals_above(rows: Sequence[TimedRow]) -> Totals:
    """Find the totals that stand above all the tasks, and those that divide the table into sections.

    Only a row that is set apart can be one: it is in no arc, and its label or its id shows it to be no task.
    """
    if len(rows) < 3:
        return Totals()
    apart = _set_apart(rows)
    tasks = [k for k in range(len(rows)) if k not in apart]
    first_task = tasks[0] if tasks else 0
    above = [k for k in range(first_task) if len(tasks) > 1 and _adds_up(rows, k, tasks)]
    if above:
        above += [k for k in range(first_task) if k not in above and STATISTIC.match(fold(rows[k].name or ""))]
    found = Totals(above + _section_totals(rows, apart.difference(above), tasks))
    if 0 in found.certain:
        return found

    first, others = rows[0], [k for k in range(1, len(rows)) if k not in found.certain]
    if _adds_up(rows, 0, others) or (len(tasks) > 2 and tasks[0] == 0 and _adds_up(rows, 0, tasks[1:])):
        if 0 in apart:
            found.certain.append(0)
        elif not first.in_arc:
            found.doubtful[0] = "it is in no arc and is the sum of those under it"
        elif first.name is None and not first.linked and len(others) > 2:
            found.doubtful[0] = "it is the sum of those under it"
    elif 0 in apart and first.labelled and first.name == "" and _is_largest(rows, 0):
        found.certain.append(0)
    elif 0 in apart and first.labelled and says_total(first.name) and _is_largest(rows, 0):
        found.doubtful[0] = _NOT_THE_SUM
    return found


def totals_below(rows: Sequence[TimedRow]) -> Totals:
    """Find the totals that stand under the rows that they add up.

    A sum that is in no arc is a total if its label says so, or if it ends the table and its id is unlike the others.
    """
    last = len(rows) - 1
    sums = [k for k in _running_sums(rows) if not rows[k].linked]
    suspects = dict.fromkeys(sums, "it is in no arc and is the sum of those above it")
    if rows and rows[last].labelled:
        suspects.setdefault(last, _NOT_THE_SUM)
    found = Totals()
    for k, reason in sorted(suspects.items()):
        row = rows[k]
        if row.named_by_arc:
            continue
        if _looks_like_total(rows, k) and (k in sums or row.name == ""):
            found.certain.append(k)
        elif k == last:
            found.doubtful[k] = reason
    return found


def may_be_ours(table: HeadedTable, labelled: bool) -> bool:
    """Return whether a table is as salbsd wrote it before it had `NO_PREDECESSOR`. Then its rows are tasks.

    Excel saves CSV just as salbsd does, so there a `labelled` sum is a total all the same.
    """
    headings = table.headings
    if "Predecessors" not in headings:
        return False
    if headings[:3] == ["Station", "Order", "Task"] and table.sheet.cell(table.body()[-1], 1) != "":
        return True  # a balance
    sheets = [sheet.name for sheet in table.book.sheets]
    our_workbook = sheets[:2] == ["Tasks", "Settings"] and "Notes" not in sheets
    our_text = table.book.like_ours and not labelled
    return headings[0] == "Task" and (our_workbook or our_text)


def _pattern_test(usual: Sequence[str]) -> Callable[[str], bool]:
    """Return a test of whether an id is missing, or is a word where the `usual` ones are numbers, codes or letters."""
    coded, short = all(map(_has_digit, usual)), all(map(_is_short, usual))
    numbers = all(name.isdecimal() for name in usual)

    def breaks(name: str) -> bool:
        if not name or ((short or numbers) and " " in name):
            return True
        return not _has_digit(name) and (coded or (short and not _is_short(name)))

    return breaks


def _has_digit(name: str) -> bool:
    return bool(re.search(r"\d", name))


def _is_short(name: str) -> bool:
    return len(name) <= 2


def _looks_like_total(rows: Sequence[TimedRow], start: int) -> bool:
    """Return whether a row is labelled as a total, or starts the table's foot, where no id is like those above."""
    if rows[start].labelled:
        return start == len(rows) - 1 or rows[start].id_is_no_task
    is_odd = _pattern_test([row.name for row in rows[:start] if row.name and not row.labelled])
    return all(not row.linked and row.name is not None and is_odd(row.name) for row in rows[start:])


def _usual_ids(rows: Sequence[TimedRow]) -> list[str]:
    """Return the ids that set the table's pattern: codes or letters, if most ids and all those in arcs are such."""
    names = [row.name for row in rows if row.name and not row.labelled]
    for fits in _has_digit, _is_short:
        usual = list(filter(fits, names))
        if 2 * len(usual) > len(names) and all(fits(row.name) for row in rows if row.name and row.in_arc):
            numbers = [name for name in usual if name.isdecimal()]
            return numbers if 2 * len(numbers) > len(usual) else usual
    return names


def _set_apart(rows: Sequence[TimedRow]) -> set[int]:
    """Return the rows that are in no arc, and that a label or an odd id marks as something else than a task."""
    is_odd = _pattern_test(_usual_ids(rows))
    apart = set()
    for k, row in enumerate(rows):
        if row.name is None:  # the rows are counted, so an arc that seems to name a total means the task after it
            marked = row.labelled
        elif row.in_arc:
            marked = False
        else:
            marked = is_odd(row.name) or (row.labelled and (row.id_is_no_task or k in (0, len(rows) - 1)))
        if marked:
            apart.add(k)
    return apart


def _adds_up(rows: Sequence[TimedRow], total: int, parts: Collection[int]) -> bool:
    """Return whether one row's time is the sum of these rows' times."""
    try:
        return is_sum(rows[total].time, sum(number_in(rows[k].time) for k in parts))
    except ValueError:
        return False


def _is_largest(rows: Sequence[TimedRow], k: int) -> bool:
    try:
        return number_in(rows[k].time) >= max(number_in(row.time) for row in rows)
    except ValueError:
        return False


def _section_totals(rows: Sequence[TimedRow], apart: set[int], tasks: Sequence[int]) -> list[int]:
    """Return the rows, among those set `apart`, that add up the section of tasks under them or above them.

    One such row may be a coincidence, so it needs a label, unless every section has its total on the same side.
    """
    sections: list[list[int]] = []
    for k in tasks:
        if sections and sections[-1][-1] == k - 1:
            sections[-1].append(k)
        else:
            sections.append([k])
    heads = {each[0] - 1: each for each in sections if each[0] - 1 in apart and _adds_up(rows, each[0] - 1, each)}
    feet = {each[-1] + 1: each for each in sections if each[-1] + 1 in apart and _adds_up(rows, each[-1] + 1, each)}
    for totals in heads, feet:
        if 1 < len(totals) == len(sections) < len(tasks):
            return list(totals)
    return [k for k, section in heads.items() if rows[k].labelled and len(section) > 1 and k not in feet]


def _running_sums(rows: Sequence[TimedRow]) -> Iterator[int]:
    """Yield the rows that add up two or more above them: all of those, or those since the last labelled sum."""
    whole = section = 0.0
    count = 0
    for k, row in enumerate(rows):
        try:
            time = number_in(row.time)
        except ValueError:
            continue
        if count > 1 and (is_sum(row.time, whole) or (row.labelled and is_sum(row.time, section))):
            yield k
            if row.labelled:
                section = 0
                continue
        whole += time
        section += time
        if row.time != "":
            count += 1

"""Text tables with only spaces between their cells."""

import re
from collections.abc import Sequence
from itertools import pairwise

from salbsd.io.sheet import Book
from salbsd.io.tables.vocabulary.headings import role_of, setting_of
from salbsd.model.units import TIME_UNITS

_NUMBER = re.compile(r"\d+(?:[.,:]\d+)?")
_CELL = re.compile(r'"([^"]*)"(?!\S)|(\S+(?:(?<=[,;])\s+\S+)*)')  # "2, 3" is one cell
_HEADING = re.compile(r'"([^"]*)"(?!\S)|(\S+(?: [(\[][^\W\d]+[)\]])?)')  # and so is "Time (s)"
_SETTING = re.compile(r"\s*([^\d:=]{2,60})[\s:=]+(\d.*)")
_WIDE_CELL = re.compile(r"\S+(?: \S+)*")  # words with single spaces between them
_ID_AND_TIME = re.compile(r"\S+ [\d.]+( .*)?")


def is_spaced(lines: Sequence[str], separator: str) -> bool:
    """Return whether spaces part the cells of these lines, in which `separator` makes no row of headings."""
    data = list(filter(_is_data, lines))
    if not lines or 2 * len(data) < len(lines):
        return False
    if role_of(lines[0]) == "time" and _count_roles(lines[0].split()) < 2:  # one column, headed "Task time" or the like
        return False
    above_data = [line for line, below in pairwise(lines) if below in data and line not in data]
    n_headings = max((_count_roles(line.split()) for line in above_data if separator not in line), default=0)
    if n_headings > 2:
        return True
    if separator in "\t|" and any(separator in line for line in lines if line not in data):
        return False
    # Where the separator only parts the predecessors, or marks decimals, an id and a time come before it.
    fronts = [line.split(separator)[0].split() for line in data if separator in line]
    n_parted = sum(not any(map(_NUMBER.fullmatch, front[1:])) for front in fronts)
    return 2 * n_parted <= len(data) and (len(fronts) < len(data) or n_headings > 1)


def _is_data(line: str) -> bool:
    """Return whether a line has several words with a number among them, and is not one time such as "45 s"."""
    words = line.split()
    if len(words) < 2 or not any(map(_NUMBER.fullmatch, words)):
        return False
    return not (words[0][0].isdigit() and words[1] in TIME_UNITS)


def check_one_separator(book: Book, times_named: bool) -> None:
    """Refuse a text without headings whose rows run like "2 7 4 ; 1": an id, a time, and lists of any length.

    No option could read it, since its cells are not in columns. A first cell of just two words may be a task's name,
    so that passes if the user has named the column of times.
    """
    sheet = book.sheets[0] if book.sheets else None
    if sheet is None or not sheet.fields:
        return
    separator = {"semicolon-separated": ";", "bar-separated": "|", "comma-separated": ","}.get(book.kind)
    rows = [cells for cells in sheet.rows if cells]
    if separator:
        fronts = [cells[0].split() for cells in rows]
    else:  # parted at the spaces, which leaves the other separator at the start of a cell
        marks = [cell[0] for cells in rows for cell in cells[2:] if cell.startswith((";", "|"))]
        if 2 * len(marks) <= len(rows):
            return
        separator, fronts = marks[0], [cells[:3] for cells in rows]
    if len(fronts) < 2 or not all(len(words) > 1 and _NUMBER.fullmatch(words[1]) for words in fronts):
        return
    ids = {words[0] for words in fronts}
    are_ids = len(ids) == len(fronts) and all(len(name) <= 2 or re.search(r"\d", name) for name in ids)
    has_lists = any(len(words) > 2 and (words[2] in ids or words[2][0] == separator) for words in fronts)
    if are_ids and (has_lists or not times_named):
        raise book.refuse(
            f"the table has no headings, and both spaces and {separator!r} part its cells, so they are not in columns. "
            "salbsd reads a row of headings such as Task,Time,Successors and then a row for each task, with one "
            "separator between the cells and each list of tasks in one cell, as in 1,4,2 3"
        )


def _count_roles(words: Sequence[str]) -> int:
    return len(set(map(role_of, words[:30])) - {None})


def aligned_records(lines: Sequence[str]) -> list[list[str]] | None:
    """Return the cells of columns that stand under each other with two spaces or more between them, or else None.

    Such cells may be empty, and may have single spaces in them.
    """
    lines = [line.expandtabs().rstrip() for line in lines]
    first = next((k for k, line in enumerate(lines) if len(_WIDE_CELL.findall(line)) > 1), len(lines))
    titles, body = lines[:first], lines[first:]
    starts = _column_starts(body)
    if len(starts) < 2 or any(_ID_AND_TIME.fullmatch(line) and "  " not in line for line in body):
        return None
    spans = list(zip(starts, [*starts[1:], None], strict=True))
    records = [[line[start:end].strip() for start, end in spans] for line in body]
    if any("  " in cell for record in records for cell in record):  # two cells fell into one column
        return None
    if any(titles) and _count_roles(records[0]) < 2:
        return None
    return [[line] for line in titles] + records


def _column_starts(lines: Sequence[str]) -> list[int]:
    """Return where each run of positions starts in which some line has a cell."""
    used: set[int] = set()
    for line in lines:
        for cell in _WIDE_CELL.finditer(line[:10_000]):
            used.update(range(*cell.span()))
    return [position for position in sorted(used) if position - 1 not in used]


def spaced_records(lines: Sequence[str]) -> list[list[str]]:
    """Return each line's words as its cells. Words that make one heading, such as "Task time", stay together."""
    records = list(map(_cells, lines))
    for row, words in enumerate(records[:60]):
        if _count_roles(words) > 1 and not any(map(_NUMBER.fullmatch, words)):
            _join_headings(words, width=max(map(len, records[row + 1 :]), default=0))
    return records


def _cells(line: str) -> list[str]:
    setting = _SETTING.fullmatch(line)
    if setting and setting_of(setting[1].strip()):
        return list(setting.groups())
    pattern = _CELL if re.search(r"\d", line) else _HEADING
    return [quoted or bare for quoted, bare in pattern.findall(line)]


def _join_headings(words: list[str], width: int) -> None:
    """Join neighbours that make one heading, from the right, while there are more words than the rows' `width`."""
    for k in reversed(range(min(len(words), 30) - 1)):
        first, second = map(role_of, words[k : k + 2])
        both = " ".join(words[k : k + 2])
        # At the start, "Task Time" is two headings, but "Task ID" is one.
        first_only_qualifies = first is None or (first == "task" and (second in ("id", "description") or k > 0))
        if len(words) > width and second and role_of(both) == second and first_only_qualifies:
            words[k : k + 2] = [both]

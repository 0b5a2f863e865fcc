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
_WIDE = re.compile(r"\S+(?: \S+)*")


def is_spaced(lines: Sequence[str], separator: str) -> bool:
    """Whether spaces part these lines, in which `separator` makes no row of headings."""
    rows = [line.split() for line in lines]
    data = [
        line
        for line, row in zip(lines, rows, strict=True)
        if len(row) > 1 and any(map(_NUMBER.fullmatch, row)) and not (row[0][0].isdigit() and row[1] in TIME_UNITS)
    ]
    roles = max(
        (
            _count_roles(line.split())
            for line, below in pairwise(lines)
            if separator not in line and below in data and line not in data
        ),
        default=0,
    )
    one_column = any(role_of(line) == "time" and _count_roles(line.split()) < 2 for line in lines[:1])
    # Where the separator only parts the predecessors, or marks decimals, an id and a time come before it.
    fronts = [line.split(separator)[0].split() for line in data if separator in line]
    parted = sum(not any(map(_NUMBER.fullmatch, front[1:])) for front in fronts)
    titled = any(separator in line for line in lines if line not in data and separator in "\t|")
    unparted = not titled and 2 * parted <= len(data) and (len(fronts) < len(data) or roles > 1)
    return 2 * len(data) >= len(lines) > 0 and (unparted or roles > 2) and not one_column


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
    """The cells of columns that stand under each other, with two spaces or more between them. They may be empty."""
    lines = [line.expandtabs().rstrip() for line in lines]
    first = next((k for k, line in enumerate(lines) if len(_WIDE.findall(line)) > 1), len(lines))
    used = {k for line in lines[first:] for cell in _WIDE.finditer(line[:10_000]) for k in range(*cell.span())}
    starts = [k for k in sorted(used) if k - 1 not in used]
    spans = list(zip(starts, [*starts[1:], None], strict=False))
    records = [[line[start:end].strip() for start, end in spans] for line in lines[first:]]
    crowded = any("  " in cell for record in records for cell in record)
    if (
        len(starts) < 2
        or crowded
        or any(re.fullmatch(r"\S+ [\d.]+( .*)?", line) and "  " not in line for line in lines[first:])
    ):
        return None
    titled = any(lines[:first])
    return None if titled and _count_roles(records[0]) < 2 else [[line] for line in lines[:first]] + records


def _cells(line: str) -> list[str]:
    if (setting := _SETTING.fullmatch(line)) and setting_of(setting[1].strip()):
        return list(setting.groups())
    return [quoted or bare for quoted, bare in (_CELL if re.search(r"\d", line) else _HEADING).findall(line)]


def spaced_records(lines: Sequence[str]) -> list[list[str]]:
    """Words are cells. But where the headings have more words than any row, those that belong together are one."""
    records = list(map(_cells, lines))
    for at, words in enumerate(records[:60]):
        if _count_roles(words) > 1 and not any(map(_NUMBER.fullmatch, words)):
            width = max(map(len, records[at + 1 :]), default=0)
            for k in reversed(range(min(len(words), 30) - 1)):
                first, second = map(role_of, words[k : k + 2])
                again = first == "task" and (second in ("id", "description") or k > 0)
                joined = role_of(both := " ".join(words[k : k + 2]))
                if len(words) > width and second and joined == second and (first is None or again):
                    words[k : k + 2] = [both]
    return records

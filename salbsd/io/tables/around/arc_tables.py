"""Arcs that stand apart from the tasks' rows: as a list of two columns, as pairs in one cell, or as a matrix."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from salbsd.io.sheet import Sheet, text_of
from salbsd.io.tables.grid.ids import Ids, loose, means_nothing
from salbsd.io.tables.grid.table import Table
from salbsd.io.tables.vocabulary.headings import role_of
from salbsd.io.tables.vocabulary.words import MARKS, TOTAL, fold

ARROW = re.compile(r"\s*(?:[-–—=]*>|[→⟶⇒➔]|<(?![-=])|≺)\s*")
_PARTINGS = tuple(map(re.compile, (r"\s*[;|]\s*", r"\s*,\s*", r"\s+(?:[-–—]|to)\s+", r"\s*[:/]\s*", r"\s+", "[-–—]")))
_BRACKETED = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_SIDES = {"from": 1, "predecessor": 1, "to": -1, "successor": -1}


class End(NamedTuple):
    """A cell, or a part of one, that names tasks. In a matrix without ids, `cell` is None and `task` says which."""

    cell: Any
    row: int
    column: int
    task: int = 0


Link = tuple[End, ...]


@dataclass
class ArcTable:
    """`links` are (before, after), or a single end where a cell did not come apart in two."""

    sheet: Sheet
    form: str  # "list", "pairs" or "matrix"
    links: list[tuple[End, ...]]
    direction: int = 0  # 1 if the table says that the links run as they stand, -1 against it, and 0 if it does not say
    strays: Sequence[End] = ()  # cells that are out of place: in a matrix no marks, in a list blank
    size: int | None = None  # of a matrix without ids

    @property
    def origin(self) -> str:
        return (
            self.sheet.label
            if self.sheet.name or self.sheet.file
            else "a matrix"
            if self.form == "matrix"
            else "a list"
        )

    def cells(self) -> list[Any]:
        return [end.cell for end in dict.fromkeys(end for link in self.links for end in link) if end.cell is not None]

    def fits(self, ids: Ids) -> bool:
        """Whether all but a heading are arcs between these tasks."""
        arcs = [{ids.find(text_of(end.cell)) for end in link} - {None} for link in self.links]
        return bool(arcs) and all(len(arc) == 2 for arc in arcs[len(arcs) > 1 and not arcs[0] :])

    def is_column_of_pairs(self, ids: Ids) -> bool:
        """Whether the tasks stand in pairs under each other, and not scattered as in a diagram."""
        named = [link for link in self.links if any(ids.references(end.cell).tasks for end in link)]
        alone = sum(len(link) == 1 and ids.find(text_of(link[0].cell)) is not None for link in named)
        return len({(link[0].column, link[-1].column) for link in named}) == 1 and 2 * alone < len(named)

    def is_one_way(self) -> bool:
        """Whether a matrix has only marks, and none that its mirror image contradicts."""
        arcs = {tuple(end.task if end.cell is None else text_of(end.cell) for end in link) for link in self.links}
        return bool(arcs) and not self.strays and not any(arc[::-1] in arcs for arc in arcs)


def listed(table: Table, before: int, after: int) -> ArcTable:
    links = [tuple(End(table.sheet.cell(row, c), row, c) for c in (before, after)) for row in table.body()]
    halves = (link for link in links if table.roles[before] == "from" and any(end.cell != "" for end in link))
    return ArcTable(table.sheet, "list", links, 1, [end for link in halves for end in link if end.cell == ""])


def drawn(sheet: Sheet) -> ArcTable:
    """Return the arcs of a Graphviz file, whose sheet has two cells for each arc."""
    links: list[Link] = []
    for row, cells in enumerate(sheet.rows):
        ends = [End(cell, row, column) for column, cell in enumerate(cells)]
        links += zip(ends[::2], ends[1::2], strict=True)
    return ArcTable(sheet, "list", links, direction=1)


def paired(sheet: Sheet, rows: Sequence[int], only: int | None = None) -> ArcTable:
    """Rows of two cells, or of cells such as "1;2", "(1, 2)" and "A -> B -> C"."""
    links: list[tuple[End, ...]] = []
    arrows = True
    first = sheet.filled(rows[0])
    heading = sheet.text(rows[0], first[0])
    serial = first[0] if len(first) > 1 and (role_of(heading) == "id" or fold(heading) in ("arc", "edge")) else None
    for row in rows:
        ends = [
            End(sheet.cell(row, c), row, c) for c in sheet.filled(row) if c == only or (only is None and c != serial)
        ]
        texts = [text_of(end.cell) for end in ends]
        whole = ", ".join(texts)
        if not ends or whole.replace(" ", "") == "-1,-1":  # the end mark of an IN2 file
            continue
        if (len(groups := _BRACKETED.findall(whole)) > 1 and not re.search(r"\w", _BRACKETED.sub("", whole))) or (
            len(groups := whole.strip("; ").split(";")) > 2 and all(map(_parts, groups))
        ):
            texts = groups
        elif len(ends) == 2 and not ARROW.search(whole):
            links.append(tuple(ends))
            arrows = False
            continue
        elif any(ARROW.fullmatch(text) or text == "-" for text in texts) or not all(map(_parts, texts)):
            texts = [" ".join(texts)]
        for text in texts:
            parts = [End(part, row, ends[0].column) for part in _parts(text)]
            links += list(pairwise(parts)) or [(End(text if len(ends) > 1 else ends[0].cell, row, ends[0].column),)]
            arrows &= not parts or row == rows[0] or bool(ARROW.search(text))
    return ArcTable(sheet, "pairs", links, int(arrows and any(ARROW.search(text_of(c)) for c in sheet.rows[rows[-1]])))


def _parts(text: str) -> list[str]:
    text = text.strip("()[]{};, ")
    if len(parts := ARROW.split(text)) == 1:
        parts = next((found for parting in _PARTINGS if len(found := parting.split(text)) > 1), [])
        parts = parts if len(parts) == 2 else []
    return [part.strip("'\"") for part in parts]


def matrix_in(sheet: Sheet) -> ArcTable | None:
    """A matrix with the ids along its top and down its side, or a full square with them on one edge or none."""
    used = list(sheet.used_rows())
    for k, header in enumerate(used[:10]):
        rows, filled = used[k:], sheet.filled(header)
        for top, side in (0, 0), (1, 0), (0, 1):
            body, columns = rows[top:], filled[side:]
            if len(body) == len(columns) > 2 and all(_is_full(sheet, row, columns, side) for row in body):
                ends = [
                    End(sheet.cell(*at) if top or side else None, *at, task)
                    for task, at in enumerate(
                        (r, filled[0]) if side else (header, c) for r, c in zip(body, columns, strict=True)
                    )
                ]
                found = _marked(sheet, dict(zip(body, ends, strict=True)), dict(zip(columns, ends, strict=True)))
                found.size = None if top or side else len(body)
                return found
        if found_at := matrix_at(sheet, header, rows[1:]):
            return found_at
    return None


def _is_full(sheet: Sheet, row: int, columns: list[int], side: int) -> bool:
    return sheet.filled(row)[side:] == columns and all(_mark(sheet.cell(row, c)) is not None for c in columns)


def matrix_at(sheet: Sheet, header: int, rows: Sequence[int]) -> ArcTable | None:
    """The matrix under a row whose cells come again down a column."""
    for side in sheet.filled(rows[0])[:2] if rows else ():
        # In a text with spaces between its cells, an empty corner leaves no trace.
        shift = int(sheet.text(header, side) == sheet.text(rows[0], side) and len(sheet.rows[header]) == len(rows))
        top = {c + shift: End(sheet.cell(header, c), header, c) for c in sheet.filled(header) if c + shift > side}
        down = {row: End(sheet.cell(row, side), row, side) for row in rows if len(sheet.rows[row]) > side}
        down = {row: end for row, end in down.items() if not TOTAL.fullmatch(fold(text_of(end.cell)))}
        labels = {loose(text_of(end.cell)) for end in down.values()}
        top = {c: end for c, end in top.items() if loose(text := text_of(end.cell)) in labels or not _is_extra(text)}
        heads = {loose(text_of(end.cell)) for end in top.values()}
        if len(heads) == len(top) and len(heads & labels) >= max(2, len(heads) if shift else len(heads) / 2):
            found = _marked(sheet, down, top)
            halves = [role_of(half.strip()) for half in re.split(r"[\\/]", sheet.text(header, side))]
            if len(halves) == 2:
                found.direction = _SIDES.get(halves[0] or "", 0) or -_SIDES.get(halves[1] or "", 0)
            beyond = (row for row in down if len(sheet.rows[row]) > len(sheet.rows[header]) + shift)
            found.strays = [*found.strays, *(End(sheet.rows[r][-1], r, len(sheet.rows[r]) - 1) for r in beyond)]
            return found if len(top) > 2 or not found.strays else None
    return None


def _is_extra(heading: str) -> bool:
    return len(heading) > 1 and bool(role_of(heading) or TOTAL.fullmatch(fold(heading)))


def _marked(sheet: Sheet, down: Mapping[int, End], top: Mapping[int, End]) -> ArcTable:
    """The diagonal says nothing, and -1 is a mark the other way round."""
    links: list[tuple[End, ...]] = []
    strays = []
    for row, first in down.items():
        for column, cell in enumerate(sheet.rows[row]):
            if cell in ("", 0, "0") or (second := top.get(column)) is None or first == second:
                continue
            if first.cell is not None and loose(text_of(first.cell)) == loose(text_of(second.cell)):
                continue
            if (mark := _mark(cell)) is None:
                strays.append(End(cell, row, column))
            elif mark:
                links.append((first, second)[::mark])
    return ArcTable(sheet, "matrix", links, 0, strays)


def _mark(cell: Any) -> int | None:
    text = re.sub(r"[.,]0+$", "", text_of(cell).casefold())
    return MARKS.get(text, 0 if means_nothing(text) else None)


def beside(table: Table) -> ArcTable | None:
    """Take the arcs out of a table of tasks that has them in columns, but not as each row's predecessors."""
    sheet, rows, links = table.sheet, table.body(), table.links()
    named = [column for column, use in table.claimed.items() if use == "task"] or table.having("id", "task")
    named = named or [c for c, heading in enumerate(table.headings[:3]) if not heading and table.has_values(c)]
    for side in named[:3] or [-1]:
        down = {row: End(sheet.cell(row, side) if named else k, row, max(side, 0)) for k, row in enumerate(rows, 1)}
        ids = Ids([text_of(end.cell) for end in down.values()])
        columns = [c for c, heading in enumerate(table.headings) if c != side and ids.find(heading) is not None]
        found = None
        if len(links) == 1:
            own = next((end for row, end in down.items() if sheet.cell(row, links[0]) != ""))
            if text_of(own.cell) in _parts(cell := sheet.text(own.row, links[0])) or ARROW.search(cell):
                filled = [row for row in rows if not means_nothing(sheet.text(row, links[0]))]
                columns, found = links, paired(sheet, filled or rows, links[0])
        elif links:
            return None
        elif len(columns) > max(1, 0.7 * sum(end.cell != "" for end in down.values())):
            top = {column: End(table.headings[column], table.header, column) for column in columns}
            found = _marked(sheet, {r: end for r, end in down.items() if not _is_total(end.cell)}, top)
            found = (
                found if len(found.strays) < len(found.links) and _has_even_diagonal(sheet, rows, top, ids) else None
            )
        elif table.having("from") and table.having("to") and not table.having("setup", "forward", "backward"):
            columns = [table.having("from")[0], table.having("to")[0]]
            found = listed(table, *columns)
            found.links = [link for link in found.links if any(end.cell != "" for end in link)]
        if found and (found.form == "matrix" or found.fits(ids)):
            for row in [table.header] * (table.header >= 0) + rows:
                sheet.blank(row, columns)
            for column in columns:
                table.headings[column], table.roles[column] = "", None
                table.claimed[column] = "arcs"
            return found
    return None


def _is_total(cell: Any) -> bool:
    return cell == "" or bool(TOTAL.match(fold(text_of(cell))))


def _has_even_diagonal(sheet: Sheet, rows: Sequence[int], top: Mapping[int, End], ids: Ids) -> bool:
    """Unlike a matrix that says which task is done in which station."""
    return len({bool(_mark(sheet.cell(rows[ids.find(end.cell) or 0], column))) for column, end in top.items()}) == 1

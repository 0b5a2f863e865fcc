"""Arcs that stand apart from the tasks' rows: as a list of two columns, as pairs in one cell, or as a matrix."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from salbsd.io.sheet import Sheet, text_of
from salbsd.io.tables.grid.ids import Ids, loose, means_nothing
from salbsd.io.tables.grid.spelling import look_alike, shape
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.io.tables.vocabulary.headings import role_of
from salbsd.io.tables.vocabulary.words import MARKS, TOTAL, fold

ARROW = re.compile(r"\s*(?:[-–—=]*>|[→⟶⇒➔]|<(?![-=])|≺)\s*")
# What else may stand between the two tasks of a pair. The first that a cell has counts, as an id may hold others.
_PAIR_SEPARATORS = tuple(
    map(re.compile, (r"\s*[;|]\s*", r"\s*,\s*", r"\s+(?:[-–—]|to)\s+", r"\s*[:/]\s*", r"\s+", "[-–—]"))
)
_BRACKETED = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_DIRECTION_IF_ROWS_ARE = {"from": 1, "predecessor": 1, "to": -1, "successor": -1}


class End(NamedTuple):
    """A cell, or a part of one, that names tasks. In a matrix without ids, `cell` is None and `task` says which."""

    cell: Any
    row: int
    column: int
    task: int = 0


Link = tuple[End, ...]  # two ends as they are written, or a single end where a cell did not come apart in two


@dataclass
class ArcTable:
    """Arcs as a sheet has them, before their ends are looked up among the tasks.

    Attributes
    ----------
    form
        "list", "pairs" or "matrix".
    links
        The ends of the arcs. In a matrix, the row's task is the first.
    direction
        1 if the table says that each link's first end comes first, -1 if its second does, and 0 if it does not say.
    strays
        The cells that are out of place: in a matrix those that are no marks, and in a list the blank ones.
    size
        The number of tasks in a matrix without ids.
    """

    sheet: Sheet
    form: str
    links: list[Link]
    direction: int = 0
    strays: Sequence[End] = ()
    size: int | None = None

    @property
    def origin(self) -> str:
        """Where the arcs come from, as a summary names it."""
        if self.sheet.name or self.sheet.file:
            return self.sheet.label
        return "a matrix" if self.form == "matrix" else "a list"

    def cells(self) -> list[Any]:
        """Return the cells that name tasks."""
        ends = dict.fromkeys(end for link in self.links for end in link)
        return [end.cell for end in ends if end.cell is not None]

    def fits(self, ids: Ids) -> bool:
        """Return whether all links, but for a heading, join two of these tasks."""
        tasks_by_link = [{ids.find(text_of(end.cell)) for end in link} - {None} for link in self.links]
        if len(tasks_by_link) > 1 and not tasks_by_link[0]:
            del tasks_by_link[0]
        return bool(tasks_by_link) and all(len(tasks) == 2 for tasks in tasks_by_link)

    def is_column_of_pairs(self, ids: Ids) -> bool:
        """Return whether the tasks stand in pairs under each other, and not scattered as in a diagram."""
        named = [link for link in self.links if any(ids.references(end.cell).tasks for end in link)]
        n_alone = sum(len(link) == 1 and ids.find(text_of(link[0].cell)) is not None for link in named)
        columns = {(link[0].column, link[-1].column) for link in named}
        return len(columns) == 1 and 2 * n_alone < len(named)

    def is_one_way(self) -> bool:
        """Return whether a matrix has only marks, and none that its mirror image contradicts."""
        arcs = {tuple(end.task if end.cell is None else text_of(end.cell) for end in link) for link in self.links}
        return bool(arcs) and not self.strays and not any(arc[::-1] in arcs for arc in arcs)


def _end_at(sheet: Sheet, row: int, column: int) -> End:
    return End(sheet.cell(row, column), row, column)


# Lists


def listed(table: HeadedTable, before: int, after: int) -> ArcTable:
    """Return the arcs in two columns of a table. Under From and To, a row that fills just one of them is a fault."""
    links: list[Link] = [(_end_at(table.sheet, row, before), _end_at(table.sheet, row, after)) for row in table.body()]
    blanks = []
    if table.roles[before] == "from":
        for link in filter(_has_content, links):
            blanks += [end for end in link if end.cell == ""]
    return ArcTable(table.sheet, "list", links, direction=1, strays=blanks)


def drawn(sheet: Sheet) -> ArcTable:
    """Return the arcs of a Graphviz file, whose sheet has two cells for each arc."""
    links: list[Link] = []
    for row, cells in enumerate(sheet.rows):
        ends = [End(cell, row, column) for column, cell in enumerate(cells)]
        links += zip(ends[::2], ends[1::2], strict=True)
    return ArcTable(sheet, "list", links, direction=1)


def _has_content(link: Link) -> bool:
    return any(end.cell != "" for end in link)


# Pairs


def paired(sheet: Sheet, rows: Sequence[int], only: int | None = None) -> ArcTable:
    """Return the arcs in rows of two cells, or of cells such as "1;2", "(1, 2)" and "A -> B -> C".

    With `only`, just that column is read. The pairs state their direction if all but a heading have arrows.
    """
    links: list[Link] = []
    all_have_arrows = True
    serial_column = _serial_column(sheet, rows[0])
    for row in rows:
        columns = [c for c in sheet.filled(row) if c == only or (only is None and c != serial_column)]
        ends = [_end_at(sheet, row, column) for column in columns]
        texts = [text_of(end.cell) for end in ends]
        if not ends or ",".join(texts).replace(" ", "") == "-1,-1":  # the end mark of an IN2 file
            continue
        chains = _chains_in(texts)
        if chains is None:
            links.append(tuple(ends))
            all_have_arrows = False
            continue
        for chain in chains:
            parts = [End(part, row, columns[0]) for part in _tasks_in(chain)]
            if parts:
                links += pairwise(parts)
            else:
                links.append((End(chain, row, columns[0]),) if len(ends) > 1 else (ends[0],))
            if parts and row != rows[0] and not ARROW.search(chain):
                all_have_arrows = False
    ends_with_arrow = any(ARROW.search(text_of(cell)) for cell in sheet.rows[rows[-1]])
    return ArcTable(sheet, "pairs", links, direction=1 if all_have_arrows and ends_with_arrow else 0)


def _serial_column(sheet: Sheet, header: int) -> int | None:
    """Return the first column if its heading says that it only numbers the arcs, or else None."""
    first, *others = sheet.filled(header)
    heading = sheet.text(header, first)
    return first if others and (role_of(heading) == "id" or fold(heading) in ("arc", "edge")) else None


def _chains_in(texts: list[str]) -> list[str] | None:
    """Return the pairs or chains that the cells of a row spell, or None if its two cells are the ends of one arc.

    The separator of a text file may have cut them anywhere, so the row is first looked at as a whole.
    """
    whole = ", ".join(texts)
    in_brackets = _BRACKETED.findall(whole)
    if len(in_brackets) > 1 and not re.search(r"\w", _BRACKETED.sub("", whole)):  # (1, 2), (1, 3)
        return in_brackets
    between_semicolons = whole.strip("; ").split(";")
    if len(between_semicolons) > 2 and all(map(_tasks_in, between_semicolons)):  # 1,2; 1,3; 2,4
        return between_semicolons
    if len(texts) == 2 and not ARROW.search(whole):
        return None
    if any(ARROW.fullmatch(text) or text == "-" for text in texts) or not all(map(_tasks_in, texts)):
        return [" ".join(texts)]  # one chain that runs over the cells
    return texts


def _tasks_in(text: str) -> list[str]:
    """Return the ids of a chain with arrows, or the two of a pair. Any other text gives none."""
    text = text.strip("()[]{};, ")
    parts = ARROW.split(text)
    if len(parts) == 1:
        separator = next((each for each in _PAIR_SEPARATORS if each.search(text)), None)
        parts = separator.split(text) if separator else []
        if len(parts) != 2:
            return []
    return [part.strip("'\"") for part in parts]


# Matrices


def matrix_in(sheet: Sheet) -> ArcTable | None:
    """Find a matrix with the ids along its top and down its side, or a full square with them on one edge or none."""
    used = list(sheet.used_rows())
    for k, first_row in enumerate(used[:10]):
        if found := _full_square(sheet, used[k:]) or matrix_at(sheet, first_row, used[k + 1 :]):
            return found
    return None


def _full_square(sheet: Sheet, rows: Sequence[int]) -> ArcTable | None:
    """Return the matrix that fills these rows with marks, if it has no ids, or has them only on top or at the side."""
    top_row, filled = rows[0], sheet.filled(rows[0])
    if _is_full_square(sheet, rows, filled, first_cell=0):
        body, columns = rows, filled
        ends = [End(None, top_row, column, task) for task, column in enumerate(columns)]
    elif _is_full_square(sheet, rows[1:], filled, first_cell=0):
        body, columns = rows[1:], filled
        ends = [_end_at(sheet, top_row, column) for column in columns]
    elif _is_full_square(sheet, rows, filled[1:], first_cell=1):
        body, columns = rows, filled[1:]
        ends = [_end_at(sheet, row, filled[0]) for row in body]
    else:
        return None
    found = _marked(sheet, dict(zip(body, ends, strict=True)), dict(zip(columns, ends, strict=True)))
    if ends[0].cell is None:
        found.size = len(body)
    return found


def _is_full_square(sheet: Sheet, rows: Sequence[int], columns: list[int], first_cell: int) -> bool:
    """Return whether each row, from its `first_cell` on, has a mark or a 0 in just these columns."""
    if len(rows) != len(columns) or len(rows) < 3:
        return False
    return all(
        sheet.filled(row)[first_cell:] == columns and all(_mark(sheet.cell(row, c)) is not None for c in columns)
        for row in rows
    )


def matrix_at(sheet: Sheet, header: int, rows: Sequence[int]) -> ArcTable | None:
    """Return the matrix under a row whose cells come again down one of the first two columns, or None."""
    if not rows:
        return None
    for side in sheet.filled(rows[0])[:2]:
        # In a text with spaces between its cells, an empty corner leaves no trace, and the top row slips to the left.
        slipped = sheet.text(header, side) == sheet.text(rows[0], side) and len(sheet.rows[header]) == len(rows)
        shift = 1 if slipped else 0
        down = _labels_down(sheet, rows, side)
        side_labels = set(map(_label, down.values()))
        top = {c + shift: _end_at(sheet, header, c) for c in sheet.filled(header) if c + shift > side}
        top = {c: end for c, end in top.items() if _label(end) in side_labels or not _is_other_heading(end)}
        top_labels = set(map(_label, top.values()))
        least_shared = max(2, len(top) if slipped else len(top) / 2)
        if len(top_labels) < len(top) or len(top_labels & side_labels) < least_shared:
            continue
        found = _marked(sheet, down, top)
        found.direction = _direction_in_corner(sheet.text(header, side))
        too_long = [row for row in down if len(sheet.rows[row]) > len(sheet.rows[header]) + shift]
        found.strays = [*found.strays, *(_end_at(sheet, row, len(sheet.rows[row]) - 1) for row in too_long)]
        return found if len(top) > 2 or not found.strays else None
    return None


def _labels_down(sheet: Sheet, rows: Sequence[int], column: int) -> dict[int, End]:
    ends = (_end_at(sheet, row, column) for row in rows if len(sheet.rows[row]) > column)
    return {end.row: end for end in ends if not TOTAL.fullmatch(fold(text_of(end.cell)))}


def _label(end: End) -> str:
    return loose(text_of(end.cell))


def _is_other_heading(end: End) -> bool:
    """Return whether a cell on top of a matrix heads something else than a task, such as times or a total."""
    heading = text_of(end.cell)
    return len(heading) > 1 and bool(role_of(heading) or TOTAL.fullmatch(fold(heading)))


def _direction_in_corner(corner: str) -> int:
    """Return 1 for a corner such as "From / To", -1 for "To / From", and 0 for one that says neither."""
    roles = [role_of(half.strip()) or "" for half in re.split(r"[\\/]", corner)]
    if len(roles) != 2:
        return 0
    of_rows, of_columns = roles
    return _DIRECTION_IF_ROWS_ARE.get(of_rows, 0) or -_DIRECTION_IF_ROWS_ARE.get(of_columns, 0)


def _marked(sheet: Sheet, down: Mapping[int, End], top: Mapping[int, End]) -> ArcTable:
    """Read the marks where the rows `down` cross the columns `top`. The diagonal says nothing."""
    links: list[Link] = []
    strays = []
    for row, first in down.items():
        for column, cell in enumerate(sheet.rows[row]):
            if cell in ("", 0, "0") or column not in top:
                continue
            second = top[column]
            if first == second or (first.cell is not None and _label(first) == _label(second)):
                continue
            mark = _mark(cell)
            if mark is None:
                strays.append(End(cell, row, column))
            elif mark == 1:
                links.append((first, second))
            elif mark == -1:
                links.append((second, first))
    return ArcTable(sheet, "matrix", links, strays=strays)


def _mark(cell: Any) -> int | None:
    """Return 1 for an arc, -1 for one the other way round, 0 for none, and None for a cell that is no mark."""
    text = re.sub(r"[.,]0+$", "", text_of(cell).casefold())
    return MARKS.get(text, 0 if means_nothing(text) else None)


# Arcs within the table of tasks


def beside(table: HeadedTable) -> ArcTable | None:
    """Take the arcs out of a table of tasks that has them in columns, but not as each row's predecessors.

    They may be pairs under a heading such as Precedences, a matrix, or the columns From and To.
    """
    links = table.links()
    if len(links) > 1:
        return None
    for id_column in _possible_id_columns(table):
        down = _ids_down(table, id_column)
        ids = Ids([text_of(end.cell) for end in down.values()])
        headed_by_ids = [
            column
            for column, heading in enumerate(table.headings)
            if column != id_column and ids.find(heading) is not None
        ]
        n_ids = sum(end.cell != "" for end in down.values())
        if links:
            columns, found = links, _pairs_beside(table, links[0], down)
        elif len(headed_by_ids) > max(1, 0.7 * n_ids):
            columns = headed_by_ids + _mistyped_matrix_columns(table, headed_by_ids, ids)
            found = _matrix_beside(table, columns, down, ids)
        elif table.having("from") and table.having("to") and not table.having("setup", "forward", "backward"):
            columns = [table.having("from")[0], table.having("to")[0]]
            found = listed(table, *columns)
            found.links = list(filter(_has_content, found.links))
        else:
            continue
        if found and (found.form == "matrix" or found.fits(ids)):
            _take_out(table, columns)
            return found
    return None


def _possible_id_columns(table: HeadedTable) -> Sequence[int | None]:
    """Return the first few columns that may hold the ids, or just None if the rows must be counted."""
    columns = [column for column, use in table.claimed.items() if use == "task"] or table.having("id", "task")
    if not columns:
        columns = [c for c, heading in enumerate(table.headings[:3]) if not heading and table.has_values(c)]
    return columns[:3] if columns else [None]


def _ids_down(table: HeadedTable, id_column: int | None) -> dict[int, End]:
    if id_column is None:
        return {row: End(number, row, 0) for number, row in enumerate(table.body(), 1)}
    return {row: _end_at(table.sheet, row, id_column) for row in table.body()}


def _pairs_beside(table: HeadedTable, column: int, down: Mapping[int, End]) -> ArcTable | None:
    """Return a column's pairs, if its first cell has an arrow or names its own row's task, as no predecessor does."""
    sheet, rows = table.sheet, list(down)
    first_row = next(row for row in rows if sheet.cell(row, column) != "")
    text = sheet.text(first_row, column)
    if text_of(down[first_row].cell) not in _tasks_in(text) and not ARROW.search(text):
        return None
    filled = [row for row in rows if not means_nothing(sheet.text(row, column))]
    return paired(sheet, filled or rows, column)


def _mistyped_matrix_columns(table: HeadedTable, columns: Sequence[int], ids: Ids) -> list[int]:
    """Return the columns of a matrix that have marks under a heading that is like an id, but is no task's.

    They are read with the matrix, so that the slip is reported and their arcs are not lost.
    """
    headings = [table.headings[column] for column in columns]
    shapes, longest = {shape(look_alike(loose(heading))) for heading in headings}, max(map(len, headings))
    # The matrix reaches one column further at either edge if the first or the last task has none.
    tasks = [task for task, name in enumerate(ids.names) if name and not TOTAL.match(fold(name))]
    lacking = set(tasks).difference(map(ids.find, headings))
    start = min(columns) - 1 if lacking.intersection(tasks[:1]) else min(columns)
    last = max(columns) + 1 if lacking.intersection(tasks[-1:]) else max(columns)
    found = []
    for column in range(max(0, start), min(len(table.headings), last + 1)):
        heading = table.headings[column]
        if column in columns or column in table.claimed or (len(heading) > 1 and table.roles[column]):
            continue
        is_like_id = len(heading) <= longest + 1 and shape(look_alike(loose(heading))) in shapes
        if is_like_id and all(_mark(table.sheet.cell(row, column)) is not None for row in table.body()):
            found.append(column)
    return found


def _matrix_beside(table: HeadedTable, columns: Sequence[int], down: Mapping[int, End], ids: Ids) -> ArcTable | None:
    """Return the matrix in the columns that tasks head, unless it is rather one of which task is in which station.

    A matrix of arcs has mostly marks, and its diagonal is all marked or all empty.
    """
    sheet, rows = table.sheet, list(down)
    top = {column: End(table.headings[column], table.header, column) for column in columns}
    tasks_down = {row: end for row, end in down.items() if end.cell != "" and not TOTAL.match(fold(text_of(end.cell)))}
    found = _marked(sheet, tasks_down, top)
    diagonal = set()
    for column, end in top.items():
        task = ids.find(end.cell)
        if task is not None:
            diagonal.add(bool(_mark(sheet.cell(rows[task], column))))
    return found if len(found.strays) < len(found.links) and len(diagonal) == 1 else None


def _take_out(table: HeadedTable, columns: Sequence[int]) -> None:
    """Blank the columns that held arcs, so that a row with only arcs in it is no task."""
    for row in table.body():
        table.sheet.blank(row, columns)
    if table.header >= 0:
        table.sheet.blank(table.header, columns)
    for column in columns:
        table.headings[column] = ""
        table.roles[column] = None
    table.claim("arcs", columns)

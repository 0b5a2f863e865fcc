"""What to tell the user of a table in which no precedences were recognised."""

from collections.abc import Sequence
from itertools import pairwise

from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Report, Sheet, text_of
from salbsd.io.tables.around.arc_tables import paired
from salbsd.io.tables.grid.ids import Ids, names_of
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.model.errors import PrecedenceLoopError
from salbsd.model.graph import Graph
from salbsd.model.messages import Message, Option

_SEARCHED_COLUMNS = 30
_SAMPLED_ROWS = 200


def ask_for_arcs(
    table: HeadedTable, rows: Sequence[int], ids: Ids, sheets: Sequence[Sheet], options: ReadOptions, report: Report
) -> None:
    """Offer the options that would give the line arcs: as a fault if a column is not understood, or else as a note.

    Only a column, or one of the unread `sheets`, is offered whose cells do name the tasks.
    """
    not_understood = [
        column
        for column, role in enumerate(table.roles)
        if role in (None, "from", "to") and column not in table.claimed and table.has_values(column)
    ]
    namings = [ids] if options.task_column is not None else [ids, *_other_ids(table, rows)]
    offers = []
    for column in not_understood[:_SEARCHED_COLUMNS]:
        if use := _use_of(table, column, rows, namings):
            option = Option(f"{use}_column", table.argument(column))
            offers.append(Message(option, f" if {table.name(column)} holds {use}s"))
    for sheet in sheets:
        if sheet.name and paired(sheet, list(sheet.used_rows())).fits(ids):
            sheet_argument = sheet.name if table.book.named(sheet.name, "") is sheet else table.book.argument(sheet)
            offers.append(Message(Option("arcs_sheet", sheet_argument), f" if {sheet.label} holds the precedences"))
    rows_or_columns = "columns" if table.sheet.across else "rows"
    offers.append(Message(Option("in_order"), f" if the {rows_or_columns} are the order of the work"))
    offers.append(Message(Option("arcs"), " if another file holds the precedences"))
    if not_understood:
        offers.append(Message("or ", Option("predecessor_column", "none"), " if the tasks may be done in any order"))
        report.general(Message("no column of predecessors was recognised. Use ", Message(", ").join(offers)))
    else:
        note = "There is no column of predecessors, so the tasks may be done in any order. Use "
        report.notes.append(Message(note, Message(", or ").join(offers), "."))


def _other_ids(table: HeadedTable, rows: Sequence[int]) -> list[Ids]:
    """Return the ids of each unused column that could name the tasks, since a column of predecessors may pick it."""
    found = []
    for column in range(min(len(table.roles), _SEARCHED_COLUMNS)):
        if column not in table.claimed:
            names = names_of(table.cells(column, rows))
            if len(set(names) - {""}) == len(rows):
                found.append(Ids(names))
    return found


def _use_of(table: HeadedTable, column: int, rows: Sequence[int], namings: Sequence[Ids]) -> str | None:
    """Return "predecessor" or "successor" if a column could hold those under one of the `namings`, or else None."""
    cells = table.cells(column, rows)
    if _counts_rows([text_of(cell) for cell in cells]):
        return None
    for ids in namings:
        sample = [ids.references(cell) for cell in cells[:_SAMPLED_ROWS]]
        if sum(bool(found.tasks) for found in sample) <= sum(bool(found.unknown) for found in sample):
            continue
        arcs = []
        for task, cell in enumerate(cells):
            if not text_of(cell) == ids.names[task] == "0":  # for task 0 itself, 0 means none
                arcs += [(other, task) for other in ids.references(cell).tasks]
        if arcs and not _has_loop(arcs, ids):
            n_earlier = sum(other < task for other, task in arcs)
            return "predecessor" if 2 * n_earlier >= len(arcs) else "successor"
    return None


def _counts_rows(texts: Sequence[str]) -> bool:
    """Return whether a column numbers the rows. Read as predecessors, 0, 1, 2 would chain the tasks 1, 2, 3."""
    if not all(text.isdecimal() and len(text) < 10 for text in texts):
        return False
    return all(int(first) + 1 == int(second) for first, second in pairwise(texts))


def _has_loop(arcs: list[tuple[int, int]], ids: Ids) -> bool:
    try:
        Graph(list(dict.fromkeys(arcs)), ids.names)
    except PrecedenceLoopError:
        return True
    return False

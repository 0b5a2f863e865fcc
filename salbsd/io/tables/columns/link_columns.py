"""Which columns of a table of tasks hold predecessors or successors, and rows whose cells do not suit the headings."""

from collections.abc import Sequence

from salbsd.io.options import ReadOptions
from salbsd.io.tables.grid.ids import Ids, means_nothing
from salbsd.io.tables.grid.rows import TaskRows
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.io.tables.sources.delimited import SPACED

_COUNTING = ("number of", "no. of", "no of", "# of", "count")


def claim_link_columns(table: HeadedTable, options: ReadOptions) -> list[int]:
    """Claim the columns of predecessors and successors, but not those that count them."""
    for column in table.having("predecessor", "successor"):
        if table.headings[column].casefold().startswith(_COUNTING):
            table.roles[column] = "description"
    return table.columns("predecessor", options) + table.columns("successor", options)


def claim_run_on_columns(tasks: TaskRows, links: list[int], id_column: int | None) -> None:
    """Add to `links` the columns without headings into which predecessors run on.

    In a text file no other column may run on, so any other row with too many cells is a fault.
    """
    table, sheet, rows = tasks.table, tasks.sheet, tasks.valued()
    if id_column is None:
        ids = Ids([str(k + 1) for k in range(len(rows))])
    else:
        ids = Ids([sheet.text(row, id_column) for row in rows])
    has_headings = table.header >= 0
    width = sheet.fields[table.header] if sheet.fields and has_headings else len(table.headings)

    if has_headings or table.book.kind == SPACED:
        for column in range(1, len(table.headings)):
            is_free = not table.headings[column] and column not in table.claimed
            if is_free and column - 1 in links and _runs_on(table, column, rows, ids, column >= width):
                links += table.claim(table.claimed[column - 1], [column])
    for row in rows:
        if len(sheet.rows[row]) > width and width not in links:
            cause = "the row has more cells than there are headings. Put quotation marks around a cell with separators"
            tasks.report.fault(sheet, row, len(sheet.rows[row]) - 1, cause)


def _runs_on(table: HeadedTable, column: int, rows: Sequence[int], ids: Ids, is_past_headings: bool) -> bool:
    """Whether a column without a heading continues the predecessors on its left."""
    sheet = table.sheet
    follows_a_gap = any(sheet.cell(row, column) != "" and means_nothing(sheet.text(row, column - 1)) for row in rows)
    if table.header < 0 and follows_a_gap:
        return False
    found = [ids.references(sheet.cell(row, column)) for row in rows]
    return is_past_headings or any(each.tasks for each in found) or not any(each.unknown for each in found)


def check_short_rows(tasks: TaskRows) -> None:
    """Report the rows of a space-separated table that have too few cells.

    Between spaces an empty cell leaves no trace, so only a last column of predecessors may have one.
    """
    table = tasks.table
    if table.book.kind != SPACED:
        return
    last = max((column for column, heading in enumerate(table.headings) if heading), default=-1)
    fewest_cells = last if last in tasks.links else last + 1
    for row in tasks.rows:
        if len(table.sheet.rows[row]) < fewest_cells:
            cause = (
                "the row has fewer cells than there are headings. Write - for an empty cell, and put quotation marks "
                "around a heading with spaces"
            )
            tasks.report.fault(table.sheet, row, len(table.sheet.rows[row]), cause)

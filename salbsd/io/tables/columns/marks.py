"""What a table says only to `rebalance`: the columns Pinned and Move cost."""

from collections.abc import Mapping, Sequence

from salbsd.io.goal import Setting
from salbsd.io.loaded import Column
from salbsd.io.options import ReadOptions
from salbsd.io.tables.grid.durations import decimal_of
from salbsd.io.tables.grid.table import HeadedTable
from salbsd.io.tables.vocabulary.features import MARKED
from salbsd.model.messages import Message


def marked_columns(table: HeadedTable, tasks: Mapping[int, Sequence[int]], options: ReadOptions) -> tuple[Column, ...]:
    """Keep the cells as they stand, for the `tasks` of each row. A fault in one is no fault of the line."""
    sheet, rows, found = table.sheet, list(tasks), []
    for kind in MARKED:
        for column in table.headed(kind):
            cells = table.cells(column, rows)
            decimal = decimal_of(sheet, cells, options)
            settings: dict[int, Setting] = {}
            for row, cell in zip(rows, cells, strict=True):
                if cell != "":
                    place = Message(f"{table.book.source}, ", sheet.place(row, column))
                    settings |= dict.fromkeys(tasks[row], Setting(cell, place, decimal))
            found.append(Column(kind, table.name(column), settings))
    return tuple(found)

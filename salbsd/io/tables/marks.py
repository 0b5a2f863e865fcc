"""What a table says only to `rebalance`: its stations' names, and the columns Pinned and Move cost."""

import re
from collections.abc import Mapping, Sequence

from salbsd.io.goal import Setting
from salbsd.io.loaded import Column
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import text_of
from salbsd.io.tables.grid.durations import decimal_of
from salbsd.io.tables.grid.ids import names_of
from salbsd.io.tables.grid.table import Table
from salbsd.io.tables.staffing import Staffing
from salbsd.io.tables.vocabulary.features import MARKED


def marked_columns(table: Table, tasks: Mapping[int, Sequence[int]], options: ReadOptions) -> tuple[Column, ...]:
    """The cells as they stand, for the `tasks` of each row. A fault in one is no fault of the line or the balance."""
    sheet, rows, found = table.sheet, list(tasks), []
    for kind in MARKED:
        for column in table.headed(kind):
            cells = table.cells(column, rows)
            decimal = decimal_of(sheet, cells, options)
            settings = {
                task: Setting(cell, f"{table.book.source}, {sheet.place(row, column)}", decimal)
                for row, cell in zip(rows, cells, strict=True)
                for task in tasks[row]
                if cell != ""
            }
            found.append(Column(kind, table.name(column), settings))
    return tuple(found)


def station_names(staffing: Staffing, column: int, numbers: Mapping[int, int], n_stations: int) -> tuple[str, ...]:
    """Each station as its first row writes it. A gap is kept only among numbers, and is named like the others."""
    rows = list(numbers)
    cells = staffing.table.cells(column, rows)
    texts = names_of([staffing.without_side(row, text_of(cell)) for row, cell in zip(rows, cells, strict=True)])
    names = {numbers[row]: text for row, text in reversed(list(zip(rows, texts, strict=True)))}
    return tuple(names.get(k) or re.sub(r"\d.*", str(k + 1), texts[0]) for k in range(n_stations))

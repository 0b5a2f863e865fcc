"""Saving a line or the template as a CSV file or a workbook."""

import io
from pathlib import Path

from salbsd.io.atomic import atomic_path, write_text
from salbsd.io.cells import column_widths, storable
from salbsd.io.files import PathLike, as_path
from salbsd.io.tables.plan import MOST_TASKS_WITH_SETUPS, Rows, line_csv, line_sheets
from salbsd.io.tables.template import TEMPLATE_SHEETS, template_csv
from salbsd.model import InputError, Instance

_MARK = "\ufeff"  # without it, Excel does not read a CSV file as UTF-8


def write_template(path: PathLike) -> None:
    """Write a table to fill in, with an example: a workbook with notes (.xlsx), or one table (.csv)."""
    target = as_path(path)
    if target.suffix.lower() == ".csv":
        write_text(target, _MARK + template_csv())
    elif target.suffix.lower() == ".xlsx":
        _write_workbook(target, TEMPLATE_SHEETS)
    else:
        raise InputError(f"cannot write {target}: the name of a template must end in .xlsx or .csv")


def write_line(instance: Instance, target: Path) -> None:
    if instance.has_setups and instance.n_tasks > MOST_TASKS_WITH_SETUPS:
        raise InputError(
            f"cannot write {target}: a table holds the setups of up to {MOST_TASKS_WITH_SETUPS:,} tasks. "
            "Use .alb or .json"
        )
    if target.suffix.lower() == ".csv":
        write_text(target, _MARK + line_csv(instance))
    else:
        _write_workbook(target, line_sheets(instance))


def _write_workbook(target: Path, sheets: list[tuple[str, Rows]]) -> None:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        heading = workbook.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EDF2"})
        text = workbook.add_format({"num_format": "@"})  # what is typed there, such as 2-5 or 18,19, stays as typed
        for name, rows in sheets:
            sheet = workbook.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for column, (title, width) in enumerate(zip(rows[0], column_widths(rows), strict=True)):
                typed = title in ("Task", "Predecessors", "Allowed stations")
                sheet.set_column(column, column, 105 if title == "What to enter" else width, text if typed else None)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if not isinstance(cell, str):
                        sheet.write_number(row, column, cell)
                    elif cell:
                        sheet.write_string(row, column, storable(cell), None if row else heading)
    with atomic_path(target) as temporary:
        temporary.write_bytes(content.getvalue())

"""Saving a line or the template as a CSV file or a workbook."""

import io
from pathlib import Path

from salbsd.io.atomic import atomic_path
from salbsd.io.cells import column_widths, storable
from salbsd.io.files import PathLike, as_path
from salbsd.io.reading import load
from salbsd.io.tables.plan import MOST_TASKS_WITH_SETUPS, Rows, line_csv, line_sheets
from salbsd.io.tables.template import TEMPLATE_SHEETS, template_csv
from salbsd.model import InputError, Instance

_CSV = "utf-8-sig"  # without the mark, Excel does not read a CSV file as UTF-8


def write_template(path: PathLike) -> None:
    """Write a table to fill in, with an example: a workbook with notes (.xlsx), or one table (.csv)."""
    target = as_path(path)
    suffix = target.suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        raise InputError(f"cannot write {target}: the name of a template must end in .xlsx or .csv")
    with atomic_path(target) as temporary:
        temporary.write_bytes(template_csv().encode(_CSV) if suffix == ".csv" else _workbook(TEMPLATE_SHEETS))


def write_line(instance: Instance, target: Path) -> None:
    """Write a line, unless it would not read back: a table cannot tell a task called Total from a total."""
    if instance.has_setups and instance.n_tasks > MOST_TASKS_WITH_SETUPS:
        raise InputError(
            f"cannot write {target}: a table holds the setups of up to {MOST_TASKS_WITH_SETUPS:,} tasks. "
            "Use .alb or .json"
        )
    as_csv = target.suffix.lower() == ".csv"
    with atomic_path(target) as temporary:
        temporary.write_bytes(
            line_csv(instance).encode(_CSV, "replace") if as_csv else _workbook(line_sheets(instance))
        )
        if not _reads_back(temporary, instance):
            raise InputError(
                f"cannot write {target}: a table cannot hold these task ids as they are. Use .alb or .json"
            )


def _reads_back(path: Path, instance: Instance) -> bool:
    try:
        again = load(path).instance
    except InputError:
        return False
    return again.replace(task_data=instance.task_data, time_unit=instance.time_unit) == instance


def _workbook(sheets: list[tuple[str, Rows]]) -> bytes:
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
    return content.getvalue()

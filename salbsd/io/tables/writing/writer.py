"""Saving a line or the template as a CSV file or a workbook."""

import io
from collections.abc import Callable
from pathlib import Path

from salbsd.io.atomic import atomic_path
from salbsd.io.cells import column_widths, put_cell
from salbsd.io.files import MIB, PathLike, as_path
from salbsd.io.loaded import Loaded
from salbsd.io.tables.sources.delimited import MAX_BYTES
from salbsd.io.tables.writing.plan import MOST_TASKS_WITH_SETUPS, Rows, line_csv, line_sheets
from salbsd.io.tables.writing.recipe import written_recipe
from salbsd.io.tables.writing.template import TEMPLATE_SHEETS, template_csv
from salbsd.model import InputError, Instance

_CSV = "utf-8-sig"  # without the mark, Excel does not read a CSV file as UTF-8
_TYPED_AS_TEXT = ("Task", "Predecessors", "Allowed stations", "Models")
_NOTES_WIDTH = 105  # characters


def write_template(path: PathLike) -> None:
    """Write a table to fill in, with an invented example.

    Parameters
    ----------
    path
        The file. Its name ends in .xlsx for a workbook with notes, or in .csv for one table.
    """
    target = as_path(path)
    suffix = target.suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        raise InputError(f"cannot write {target}: the name of a template must end in .xlsx or .csv")
    with atomic_path(target) as temporary:
        temporary.write_bytes(template_csv().encode(_CSV) if suffix == ".csv" else _workbook(TEMPLATE_SHEETS))


class _Unfit(Exception):
    """Why a table cannot hold a line."""


def write_line(instance: Instance, target: Path, load: Callable[[Path], Loaded]) -> None:
    """Write a line, unless `load` would not read it back whole."""
    try:
        if instance.has_setups and instance.n_tasks > MOST_TASKS_WITH_SETUPS and written_recipe(instance) is None:
            raise _Unfit(f"a table holds the setups of up to {MOST_TASKS_WITH_SETUPS:,} tasks")
        with atomic_path(target) as temporary:
            is_csv = target.suffix.lower() == ".csv"
            temporary.write_bytes(_csv(instance) if is_csv else _workbook(line_sheets(instance)))
            _read_back(temporary, instance, load)
    except _Unfit as cause:
        if instance.setup_recipe is not None and instance.n_tasks <= MOST_TASKS_WITH_SETUPS:
            stated = instance.replace(forward_setups=instance.forward_setups)  # which drops the recipe
            return write_line(stated, target, load)
        raise InputError(f"cannot write {target}: {cause}. Use .alb or .json") from None


def _csv(instance: Instance) -> bytes:
    content = line_csv(instance).encode(_CSV, "replace")
    if len(content) > MAX_BYTES:
        size = f"{len(content) / MIB:,.1f} MiB"
        if instance.has_setups:
            size += " with its setups"
        raise _Unfit(f"the line takes {size}, and the limit for a text table is {MAX_BYTES // MIB} MiB")
    return content


def _read_back(path: Path, instance: Instance, load: Callable[[Path], Loaded]) -> None:
    """Raise `_Unfit` unless the file gives the same line again."""
    try:
        again = load(path).instance
    except InputError as error:
        fault = error.faults[0].partition(". ")[0]  # the advice after its first sentence is for a file that exists
        raise _Unfit(f"as a table, the line would not read back ({fault})") from None
    if again.replace(task_data=instance.task_data, time_unit=instance.time_unit) != instance:
        same_ids = again.task_names == instance.task_names and again.precedences == instance.precedences
        raise _Unfit(f"a table cannot hold {'this line as it is' if same_ids else 'these task ids as they are'}")


def _workbook(sheets: list[tuple[str, Rows]]) -> bytes:
    """Return the content of an xlsx file with these sheets, each of which has headings in its first row."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        heading = workbook.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EDF2"})
        text = workbook.add_format({"num_format": "@"})  # what is typed there, such as 2-5 or 18,19, stays as typed
        for name, rows in sheets:
            sheet = workbook.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for column, (title, width) in enumerate(zip(rows[0], column_widths(rows), strict=True)):
                cell_format = text if title in _TYPED_AS_TEXT else None
                sheet.set_column(column, column, _NOTES_WIDTH if title == "What to enter" else width, cell_format)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if loss := put_cell(sheet, row, column, cell, None if row else heading):
                        raise _Unfit(loss)
    return content.getvalue()

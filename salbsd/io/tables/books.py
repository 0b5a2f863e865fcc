"""Opening a table of any kind as a `Book`."""

import datetime
import io
from typing import Any

from salbsd.io.files import COMPOUND, MIB, ZIP, InputFile
from salbsd.io.options import ReadOptions
from salbsd.io.tables.delimited import read_delimited
from salbsd.io.tables.packages import vetted
from salbsd.io.tables.sheet import MAX_CELLS, Book, Sheet, cleaned
from salbsd.model.errors import InputError

MAX_BYTES = 64 * MIB


def open_book(file: InputFile, options: ReadOptions) -> Book:
    if not file.head.startswith((ZIP, COMPOUND)):
        return read_delimited(file, options)
    book, data = Book(str(file.path), []), file.read(MAX_BYTES, "a workbook")
    try:
        book.sheets = _zipped_sheets(data) if data.startswith(ZIP) else _xls_sheets(data)
    except InputError as error:
        raise book.refuse(str(error)) from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the libraries fail in many ways on damaged files, and Rust's panic is no Exception
        if "password" in str(error).lower() or "ncrypt" in str(error) or "EncryptedPackage".encode("utf-16-le") in data:
            raise book.refuse("the workbook has a password. Save a copy without one") from None
        raise book.refuse(f"the workbook is damaged or cut off ({str(error)[:100]}). Save it again") from None
    return book


def _zipped_sheets(data: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    workbook, sheets = CalamineWorkbook.from_filelike(vetted(data)), []
    for index, about in enumerate(workbook.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_index(index)
            rows = list(map(cleaned, sheet.to_python(skip_empty_area=False)))
            hidden = about.visible != SheetVisibleEnum.Visible
            sheets.append(Sheet(rows, about.name, hidden, sheet.merged_cell_ranges or ()))
    return sheets


def _xls_sheets(data: bytes) -> list[Sheet]:
    """xlrd, unlike calamine, tells an error cell from a blank one."""
    import xlrd

    workbook = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 60:
            return datetime.timedelta(milliseconds=round(cell.value * 86_400_000))
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 10**6:
            return xlrd.xldate_as_datetime(cell.value, workbook.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    if sum(sheet.row_len(row) for sheet in workbook.sheets() for row in range(sheet.nrows)) > MAX_CELLS:
        raise InputError(f"the workbook is too large: the limit is {MAX_CELLS:,} cells")
    return [
        Sheet(
            [cleaned(map(value, row)) for row in sheet.get_rows()],
            sheet.name,
            bool(sheet.visibility),
            [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells],
        )
        for sheet in workbook.sheets()
    ]

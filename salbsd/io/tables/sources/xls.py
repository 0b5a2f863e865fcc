"""Reading an xls file with xlrd, which, unlike calamine, tells an error cell from a blank one."""

import datetime
import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd
from xlrd import biffh, compdoc

from salbsd.io.sheet import UNCOMPUTED, Sheet, cleaned
from salbsd.io.tables.sources.containers import PASSWORD, check_size
from salbsd.model.errors import InputError

_VALUES = {biffh.XL_NUMBER, biffh.XL_RK, biffh.XL_MULRK, biffh.XL_LABELSST, biffh.XL_LABEL, biffh.XL_RSTRING}
_VALUES |= {biffh.XL_BOOLERR, biffh.XL_FORMULA}
_RECALC_ID = 0x01C1  # names the engine that computed the formulas
_PLACEHOLDERS = (bytes(8), b"\3\0\0\0\0\0\xff\xff")  # as a formula's result, 0 and an empty text
_NO_RESULT = 0xFF  # an error code that Excel does not have
_NO_RESULT_ERROR = bytes([2, 0, _NO_RESULT, 0, 0, 0, 0xFF, 0xFF])  # that error, as a formula's result


def xls_sheets(data: bytes) -> list[Sheet]:
    """Return the sheets of an xls file. It raises InputError without the file's name, or whatever xlrd raises."""
    workbook = xlrd.open_workbook(
        file_contents=_vetted(data), logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return UNCOMPUTED if cell.value == _NO_RESULT else xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 366:  # a date in the first year is a duration
            return datetime.timedelta(milliseconds=round(cell.value * 86_400_000))
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 10**6:
            return xlrd.xldate_as_datetime(cell.value, workbook.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    sheets = []
    for sheet in workbook.sheets():
        rows = [cleaned(map(value, row)) for row in sheet.get_rows()]
        merged = [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells]
        sheets.append(Sheet(rows, sheet.name, hidden=bool(sheet.visibility), merged=merged))
    return sheets


def _vetted(data: bytes) -> bytes:
    """Return the workbook's records, measured, with formatted blanks switched off and uncomputed formulas as errors."""
    stream = _workbook_stream(data)
    results = []  # where each formula's result is stored
    was_computed = False
    depth = 0  # 1 within a sheet, and more within its charts
    n_cells = height = width = 0
    for kind, start, size in _records(stream):
        if kind in _VALUES and depth == 1:
            row, column = struct.unpack_from("<HH", stream, start + 4)
            n_columns = size // 6 - 1 if kind == biffh.XL_MULRK else 1  # that record holds a run of numbers
            height = max(height, row + 1)
            width = max(width, column + n_columns)
            if kind == biffh.XL_FORMULA:
                results.append(start + 10)
        elif kind in (biffh.XL_BLANK, biffh.XL_MULBLANK):
            stream[start : start + 2] = b"\xff\xff"  # xlrd skips a record that it does not know
        elif kind == biffh.XL_BOF:
            depth += 1
        elif kind == biffh.XL_EOF:
            depth -= 1
            if depth == 0:
                n_cells += height * width
                height = width = 0
        elif kind == _RECALC_ID:
            was_computed = any(stream[start + 8 : start + 12])
        elif kind == biffh.XL_FILEPASS:
            raise InputError(PASSWORD)
    check_size(n_cells + height * width)
    if not was_computed and all(stream[at : at + 8] in _PLACEHOLDERS for at in results):
        for at in results:
            stream[at : at + 8] = _NO_RESULT_ERROR
    return bytes(stream)


def _workbook_stream(data: bytes) -> bytearray:
    """Return the part of an Office file that holds a workbook's records."""
    document = compdoc.CompDoc(data, logfile=io.StringIO())
    if any(entry.name == "EncryptedPackage" for entry in document.dirlist):  # an xlsx file with a password
        raise InputError(PASSWORD)
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book")
    if not stream:
        raise InputError("this Office file is no workbook. Save the table as xlsx or CSV")
    return bytearray(stream)


def _records(stream: bytearray) -> Iterator[tuple[int, int, int]]:
    """Yield each record's kind, where it starts, and the size of the data after its four bytes of header."""
    start = 0
    while start + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, start)
        yield kind, start, size
        start += 4 + size

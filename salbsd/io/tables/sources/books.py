"""Opening a table of any kind as a `Book`."""

from salbsd.io.files import COMPOUND, MIB, ZIP, InputFile
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Book
from salbsd.io.tables.sources.delimited import read_delimited
from salbsd.model.errors import InputError

MAX_BYTES = 64 * MIB


def open_book(file: InputFile, options: ReadOptions) -> Book:
    if not file.head.startswith((ZIP, COMPOUND)):
        return read_delimited(file, options)
    book, data = Book(str(file.path), []), file.read(MAX_BYTES, "a workbook")
    try:
        if data.startswith(ZIP):
            from salbsd.io.tables.sources.packages import zipped_sheets

            book.sheets = zipped_sheets(data, book.notes)
        else:
            from salbsd.io.tables.sources.xls import xls_sheets

            book.sheets = xls_sheets(data)
    except InputError as error:
        raise book.refuse(str(error)) from None
    except ImportError as error:
        raise book.refuse(f"the library that reads workbooks does not load ({error}). Save it as CSV") from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the libraries fail in many ways on damaged files, and Rust's panic is no Exception
        raise book.refuse(f"the workbook is damaged or cut off ({str(error)[:100]}). Save it again") from None
    return book

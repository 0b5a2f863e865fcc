"""Opening a table of any kind as a `Book`."""

from salbsd.io.files import COMPOUND, MIB, ZIP, InputFile
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import Book, Sheet
from salbsd.io.tables.sources.delimited import read_delimited
from salbsd.io.tables.sources.graphviz import GRAPHVIZ
from salbsd.io.tables.sources.spaced import check_one_separator
from salbsd.model.errors import InputError
from salbsd.model.messages import Message, Option

MAX_BYTES = 64 * MIB


def open_table(file: InputFile, options: ReadOptions) -> Book:
    """Open the file of a line or a balance, and refuse the texts that can serve only for arcs."""
    book = open_book(file, options)
    if book.kind == GRAPHVIZ:
        cause = "this is a Graphviz graph, from which only arcs are read. Give a table of the tasks, and this with "
        raise book.refuse(Message(cause, Option("arcs")))
    if options.separator is None:
        check_one_separator(book, times_named=options.time_column is not None)
    return book


def open_book(file: InputFile, options: ReadOptions) -> Book:
    """Open a text table or a workbook, whichever the file's first bytes show it to be."""
    if not file.head.startswith((ZIP, COMPOUND)):
        return read_delimited(file, options)
    data = file.read(MAX_BYTES, "a workbook")
    book = Book(str(file.path), [])
    try:
        book.sheets = _workbook_sheets(data, book.notes)
    except InputError as error:
        raise book.refuse(str(error)) from None
    except ImportError as error:
        raise book.refuse(f"the library that reads workbooks does not load ({error}). Save it as CSV") from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the libraries fail in many ways on damaged files, and Rust's panic is no Exception
        raise book.refuse(f"the workbook is damaged or cut off ({str(error)[:100]}). Save it again") from None
    return book


def _workbook_sheets(data: bytes, notes: list[str]) -> list[Sheet]:
    """Read an xlsx, ods or xls file. Only the library that it needs is imported."""
    if data.startswith(ZIP):
        from salbsd.io.tables.sources.packages import zipped_sheets

        return zipped_sheets(data, notes)
    from salbsd.io.tables.sources.xls import xls_sheets

    return xls_sheets(data)

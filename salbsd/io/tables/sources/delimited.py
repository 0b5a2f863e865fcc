"""Text tables: CSV with any separator, and TSV."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice

from salbsd.io.cells import unguarded
from salbsd.io.files import MIB, QUOTES_NOTE, InputFile, plain_lines, without_outer_quotes
from salbsd.io.options import ReadOptions
from salbsd.io.sheet import MAX_CELLS, Book, Sheet, cleaned
from salbsd.io.tables.sources.code_pages import decode
from salbsd.io.tables.sources.graphviz import is_graphviz, read_graphviz
from salbsd.io.tables.sources.spaced import aligned_records, is_spaced, spaced_records
from salbsd.io.tables.vocabulary.headings import role_of
from salbsd.model.messages import Message, Option
from salbsd.model.tasks import MAX_TASKS

MAX_BYTES = 32 * MIB
MAX_ROWS = 1_048_576  # a spreadsheet's
_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
_SEPARATOR_WORDS = {"space": " ", "tab": "\t", "\\t": "\t"}
SPACED = "space-separated"  # as a book's kind
_CONTROL_CHARACTER = re.compile("[\1-\6\x0e-\x19]")
_MARKUP = re.compile(r"\s*<(?:\?xml|html|!doctype|table)", re.IGNORECASE)
_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)  # around a table that was copied from a chat or a README
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[ ,;\t]*(?=\n)', re.IGNORECASE)
_QUOTED_LINE = re.compile(r'\s*+"((?:[^"]++|"")*+)"\s*+')


def read_delimited(file: InputFile, options: ReadOptions) -> Book:
    """Read a text table as a book with one sheet. Its encoding and separator are inferred, unless they are given."""
    book = Book(str(file.path), [])
    data = file.read(MAX_BYTES, "a text table")
    text = _unquoted(_text_of(data, options, book), book)
    if text.count("\n") <= MAX_ROWS and is_graphviz(text):
        read_graphviz(text, book)
        return book
    text, separator = _choose_separator(text, options)
    if text.count("\n") > MAX_ROWS or text.count(separator) > MAX_CELLS:
        raise book.refuse(f"the table is too large: the limits are {MAX_ROWS:,} rows and {MAX_CELLS:,} cells")
    book.like_ours = data.startswith(codecs.BOM_UTF8) and data.endswith(b"\r\n") and separator == ","
    if separator != " ":
        records = _records(text, separator, book)
        book.kind = f"{_SEPARATORS.get(separator, repr(separator))}-separated"
    elif aligned := aligned_records(text.split("\n")):
        records = aligned
        book.kind = "columns aligned with spaces"
    else:
        records = spaced_records(text.split("\n"))
        book.kind = SPACED
    rows = [cleaned(map(unguarded, record)) for record in records]
    book.sheets.append(Sheet(rows, decimal="point" if separator == "," else None, fields=list(map(len, records))))
    return book


def _text_of(data: bytes, options: ReadOptions, book: Book) -> str:
    """Decode a file, refuse what is no text table, and tidy its lines."""
    try:
        text, inferred = decode(data, options.encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        encoding = getattr(error, "encoding", options.encoding)
        cause = Message(f"line {line} is not {encoding} text. Name the encoding with ", Option("encoding"))
        raise book.refuse(cause) from None
    if _CONTROL_CHARACTER.search(text[:1000]) and "\0" in text:
        raise book.refuse("this is neither text nor a workbook. Save it as xlsx or CSV")
    if _MARKUP.match(text):
        raise book.refuse(
            "this is a web page or XML, not a workbook. Open it in a spreadsheet program, save it as xlsx"
        )
    if inferred:
        note = f"The file is not all UTF-8, and is read as {inferred}. If letters look wrong, use "
        book.notes.append(Message(note, Option("encoding"), "."))
    return _CODE_FENCE.sub("", plain_lines(text.replace("\0", "")))


def _unquoted(text: str, book: Book) -> str:
    """Take off the quotation marks that a spreadsheet adds to a table that it holds in one cell, or in one column."""
    if inside := without_outer_quotes(text):
        book.notes.append(QUOTES_NOTE)
        return inside
    first_lines = text[:10_000].split("\n")[:60]
    if not any(_is_quoted_row_of_headings(line) for line in first_lines):
        return text
    lines = []
    for line in text.split("\n"):
        if quoted := _QUOTED_LINE.fullmatch(line):
            lines.append(quoted[1].replace('""', '"'))
        elif re.search('[,;\t|"]', line):  # a row of several cells, so the quoted line was a title
            return text
        else:
            lines.append(line)
    book.notes.append("The quotation marks around each row are left out.")
    return "\n".join(lines)


def _is_quoted_row_of_headings(line: str) -> bool:
    quoted = _QUOTED_LINE.fullmatch(line)
    return quoted is not None and _count_roles(re.split("[,;\t|]", quoted[1].replace('"', ""))) > 1


def _count_roles(cells: list[str]) -> int:
    return len({role_of(cell.strip()) for cell in cells[:100]} - {None})


def _choose_separator(text: str, options: ReadOptions) -> tuple[str, str]:
    """Return the text without a first line such as "sep=;", and the separator: the option's, that line's or a guess."""
    declared = _DECLARED_SEPARATOR.match(text)
    if declared:
        text = text[declared.end() :]
    if options.separator:
        return text, _SEPARATOR_WORDS.get(options.separator, options.separator)
    if declared and declared[1] != '"':
        return text, declared[1]
    return text, _likeliest_separator(text, options)


def _likeliest_separator(text: str, options: ReadOptions) -> str:
    """Return the separator that makes the best row of headings, or else gives most rows the same length."""
    sample = text[:100_000]

    def merit(separator: str) -> tuple[int, int]:
        reader = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
        rows = [row for row in islice(filter(None, reader), 60) if len(row) > 1]
        n_headings = max(map(_count_roles, rows), default=0)
        n_equally_long = max(Counter(map(len, rows)).values(), default=0)
        return n_headings if n_headings > 1 else 0, n_equally_long

    best = max((separator for separator in _SEPARATORS if separator in text), key=merit, default=",")
    lines = list(islice(filter(str.strip, sample.split("\n")), 60))
    if options.header_row == 0 and _is_column_with_decimal_commas(lines, options):
        return ";"
    makes_headings = merit(best)[0] > 0
    return " " if not makes_headings and is_spaced(lines, best) else best


def _is_column_with_decimal_commas(lines: list[str], options: ReadOptions) -> bool:
    """Return whether each line is one number. If every line has a comma, that may as well part two columns."""
    if not all(re.fullmatch(r"\s*\d+(?:,\d+)?\s*", line) for line in lines):
        return False
    return options.decimal == "comma" or not all("," in line for line in lines)


def _records(text: str, separator: str, book: Book) -> list[list[str]]:
    """Split a text into rows of cells. A quotation mark that is never closed would swallow rows, so it is refused."""
    escaped = re.escape(separator)
    spaces_after_quote = re.compile(rf'(?<=[^"{escaped}\n])" +(?={escaped}|$)', re.MULTILINE)
    lines = spaces_after_quote.sub('"', text).split("\n")
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=True)
    records: list[list[str]] = []
    while True:
        if len(records) == 5 * MAX_TASKS and _has_too_many_tasks(records):  # checked once, to refuse a huge file early
            raise book.refuse(f"a line has at most {MAX_TASKS:,} tasks, but the table has {len(lines) - 1:,} rows")
        start = reader.line_num
        try:
            records.append(next(reader))
        except StopIteration:
            return records
        except csv.Error as error:
            if reader.line_num > start + 1 or "expected after" not in str(error):
                cause = "a cell is too long, or has" if "limit" in str(error) else "a cell has"
                raise book.refuse(f"line {start + 1}: {cause} a quotation mark that is never closed") from None
            # More text follows a closing quotation mark, which spoils no other row. So the line is read leniently.
            records.append(next(csv.reader([lines[start][:100_000]], delimiter=separator, skipinitialspace=True)))


def _has_too_many_tasks(records: list[list[str]]) -> bool:
    """Return whether there are far more rows than a line has, and no From and To list under the tasks explains it."""
    if sum(map(any, records)) <= 2 * MAX_TASKS:
        return False
    gaps = (k for k in range(len(records) - 2) if not any(records[k]))
    after_gaps = (records[k + step] for k in gaps for step in (1, 2))  # the list may have a title
    return not any({"from", "to"} <= set(map(role_of, record[:10])) for record in islice(after_gaps, 2000))

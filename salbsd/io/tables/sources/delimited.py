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
from salbsd.model.tasks import MAX_TASKS

MAX_BYTES = 32 * MIB
MAX_ROWS = 1_048_576  # a spreadsheet's
_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
SPACED = "space-separated"
_QUOTED_LINE = re.compile(r'\s*+"((?:[^"]++|"")*+)"\s*+')


def read_delimited(file: InputFile, options: ReadOptions) -> Book:
    book = Book(str(file.path), [])
    data = file.read(MAX_BYTES, "a text table")
    try:
        text, inferred = decode(data, options.encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        encoding = getattr(error, "encoding", options.encoding)
        raise book.refuse(f"line {line} is not {encoding} text. Name the encoding with --encoding") from None
    if re.search("[\1-\6\x0e-\x19]", text[:1000]) and "\0" in text:
        raise book.refuse("this is neither text nor a workbook. Save it as xlsx or CSV")
    if re.match(r"\s*<(?:\?xml|html|!doctype|table)", text, re.IGNORECASE):
        raise book.refuse(
            "this is a web page or XML, not a workbook. Open it in a spreadsheet program, save it as xlsx"
        )
    if inferred:
        book.notes.append(
            f"The file is not all UTF-8, and is read as {inferred}. If letters look wrong, use --encoding."
        )
    text = re.sub(r"(?m)^```\w*$", "", plain_lines(text.replace("\0", "")))
    text = _unquoted(text, book)
    if text.count("\n") <= MAX_ROWS and is_graphviz(text):
        read_graphviz(text, book)
        return book
    if declared := re.match(r'"?sep=(.)"?[ ,;\t]*(?=\n)', text, re.IGNORECASE):
        text = text[declared.end() :]
    separator = {"space": " ", "tab": "\t", "\\t": "\t"}.get(options.separator or "", options.separator)
    separator = separator or (declared[1] if declared and declared[1] != '"' else _separator(text, options))
    if text.count("\n") > MAX_ROWS or text.count(separator) > MAX_CELLS:
        raise book.refuse(f"the table is too large: the limits are {MAX_ROWS:,} rows and {MAX_CELLS:,} cells")
    book.kind = f"{_SEPARATORS.get(separator, repr(separator))}-separated"
    book.like_ours = data.startswith(codecs.BOM_UTF8) and data.endswith(b"\r\n") and separator == ","
    if separator != " ":
        records = _records(text, separator, book)
    elif aligned := aligned_records(lines := text.split("\n")):
        records, book.kind = aligned, "columns aligned with spaces"
    else:
        records, book.kind = spaced_records(lines), SPACED
    rows = [cleaned(map(unguarded, record)) for record in records]
    book.sheets.append(Sheet(rows, decimal="point" if separator == "," else None, fields=list(map(len, records))))
    return book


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


def _separator(text: str, options: ReadOptions) -> str:
    """The one that makes the best row of headings; then the one that gives most rows the same length."""

    def merit(separator: str) -> tuple[int, int]:
        reader = csv.reader(io.StringIO(text[:100_000]), delimiter=separator, skipinitialspace=True)
        rows = [row for row in islice(filter(None, reader), 60) if len(row) > 1]
        roles = max((len({role_of(cell.strip()) for cell in row[:100]} - {None}) for row in rows), default=0)
        return roles if roles > 1 else 0, max(Counter(map(len, rows)).values(), default=0)

    best = max((separator for separator in _SEPARATORS if separator in text), key=merit, default=",")
    lines = list(islice(filter(str.strip, text[:100_000].split("\n")), 60))
    numbers = all(re.fullmatch(r"\s*\d+(?:,\d+)?\s*", line) for line in lines)
    if numbers and options.header_row == 0 and (options.decimal == "comma" or not all("," in line for line in lines)):
        return ";"  # one column, with decimal commas
    return " " if not merit(best)[0] and is_spaced(lines, best) else best


def _has_list(records: list[list[str]]) -> bool:
    """Whether a From and To list, which may be long, starts under another table."""
    starts = (records[k + step] for k in range(len(records) - 2) if not any(records[k]) for step in (1, 2))
    return any({"from", "to"} <= set(map(role_of, record[:10])) for record in islice(starts, 2000))


def _records(text: str, separator: str, book: Book) -> list[list[str]]:
    """A quotation mark that is never closed would swallow the rows after it, so it is refused."""
    padded = re.compile(rf'(?<=[^"{re.escape(separator)}\n])" +(?={re.escape(separator)}|$)', re.MULTILINE)
    lines = padded.sub('"', text).split("\n")
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=True)
    records: list[list[str]] = []
    while True:
        start = reader.line_num
        if len(records) == 5 * MAX_TASKS and sum(map(any, records)) > 2 * MAX_TASKS and not _has_list(records):
            raise book.refuse(f"a line has at most {MAX_TASKS:,} tasks, but the table has {len(lines) - 1:,} rows")
        try:
            records.append(next(reader))
        except StopIteration:
            return records
        except csv.Error as error:
            if reader.line_num > start + 1 or "expected after" not in str(error):
                cause = "a cell is too long, or has" if "limit" in str(error) else "a cell has"
                raise book.refuse(f"line {start + 1}: {cause} a quotation mark that is never closed") from None
            records.append(next(csv.reader([lines[start][:100_000]], delimiter=separator, skipinitialspace=True)))

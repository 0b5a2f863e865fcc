"""What calamine misses in an ods file: its size, merged cells, errors, uncomputed formulas and most durations."""

import datetime
import html
import re

from salbsd.io.sheet import UNCOMPUTED
from salbsd.io.tables.sources.containers import check_size

_Merge = tuple[tuple[int, int], tuple[int, int]]  # the first and the last cell
Merges = dict[str, list[_Merge]]  # by the sheet's name
_MOST_COLUMNS = 2**14  # of a spreadsheet
_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*+)>")
_COUNT = re.compile(rb"""number-((?:rows|columns)-(?:repeated|spanned))=["'](\d{1,18})""")
_NAME = re.compile(rb"""table:name=(["'])(.*?)\1""")
_CELL = re.compile(rb"<table:table-cell\s([^<>]*+)>(?=(\s*+<(?!/|table:))?)")
_VALUE = re.compile(rb"""(?:office|calcext):[\w-]+=(["']).*?\1""")
_MARK = "\ue000"  # before a time, it makes calamine hand on the text; calamine itself reads only times of day
_AMOUNT = r"(\d{1,8}(?:\.\d+)?)"
_DURATION = re.compile(rf"(-?)P(?:0+Y)?(?:0+M)?(?:{_AMOUNT}D)?(?:T(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?")


def measure(xml: bytes) -> Merges:
    """Check the size of the sheets, and return their merged cells.

    One tag may repeat a row or a cell a million times. Blanks take no memory unless a value follows them, so a sheet
    counts as the rectangle around its values.
    """
    sheets = [_Extent("")]
    text_bytes = 0
    copies = text_start = 0  # how many cells show the text after the last tag, and where that text starts
    for match in _TAG.finditer(xml):
        text_bytes += copies * (match.start() - text_start)
        copies, text_start = 0, match.end()
        kind, attributes = match.groups()
        counts = {name: int(count) for name, count in _COUNT.findall(attributes)}
        if kind == b"table":
            name = _NAME.search(attributes)
            sheets.append(_Extent(html.unescape(name[2].decode()) if name else ""))
        elif kind == b"table-row":
            sheets[-1].start_rows(counts.get(b"rows-repeated", 1))
        else:
            copies = sheets[-1].add_cells(counts, has_value=b"value" in attributes or b"formula" in attributes)
    text_bytes += copies * (len(xml) - text_start)
    check_size(sum(sheet.height * sheet.width for sheet in sheets), text_bytes)
    return {sheet.name: sheet.merges for sheet in sheets if sheet.merges}


class _Extent:
    """Follows the rows and cells of one sheet, and keeps how far its values reach and which cells are merged."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.height = self.width = 0
        self.merges: list[_Merge] = []
        self._row = self._n_rows = self._column = 0

    def start_rows(self, n_rows: int) -> None:
        """Go on to the next row, which stands for `n_rows` equal ones."""
        self._row += self._n_rows
        self._n_rows = n_rows
        self._column = 0

    def add_cells(self, counts: dict[bytes, int], has_value: bool) -> int:
        """Go past one tag's cells, and return how many cells show its value."""
        first = self._column
        n_columns = counts.get(b"columns-repeated", 1)
        self._column += n_columns
        if not has_value:
            return 0
        self.height = self._row + self._n_rows
        self.width = max(self.width, self._column)
        down, across = counts.get(b"rows-spanned", 1), counts.get(b"columns-spanned", 1)
        if down * across > 1:
            for left in range(first, first + min(n_columns, _MOST_COLUMNS)):
                self.merges.append(((self._row, left), (self._row + down - 1, left + across - 1)))
        return self._n_rows * n_columns


def marked(xml: bytes) -> bytes:
    """Return the content with its errors, uncomputed formulas and times as text, which calamine hands on."""
    xml = re.sub(rb"""office:time-value=(["'])""", rb"office:string-value=\1" + _MARK.encode(), xml)
    return _CELL.sub(_marked_cell, xml) if b"table:formula" in xml or b"error" in xml else xml


def _marked_cell(match: re.Match[bytes]) -> bytes:
    """Return a cell's opening tag, changed if the cell is an error or a formula without a result."""
    attributes, shows_text = match[1], match[2]
    if b'value-type="error"' in attributes:  # without its stored value, it is read by the text that it shows
        return b'<table:table-cell office:value-type="string" %s>' % _VALUE.sub(b"", attributes)
    if b"table:formula" not in attributes or re.search(rb"office:(?:\w+-)?value=", attributes):
        return match[0]
    if shows_text and not attributes.endswith(b"/") and not re.search(rb"value-type=.(?!string)", attributes):
        return match[0]  # its result is that text, which may be empty
    return b'<table:table-cell office:string-value="%s" %s>' % (UNCOMPUTED.encode(), attributes)


def unmarked(text: str) -> str | datetime.timedelta:
    """Return the duration that `marked` turned into this text, or else the text."""
    if not text.startswith(_MARK):
        return text
    text = text.removeprefix(_MARK)
    match = _DURATION.fullmatch(text)
    if match is None:
        return text
    sign, *parts = match.groups()
    days, hours, minutes, seconds = (float(part or 0) for part in parts)
    milliseconds = round(1000 * (seconds + 60 * (minutes + 60 * (hours + 24 * days))))
    return datetime.timedelta(milliseconds=-milliseconds if sign else milliseconds)

"""What calamine misses in the parts of an xlsx file: their size, errors and uncomputed formulas."""

import datetime
import re

from salbsd.io.sheet import UNCOMPUTED, column_number
from salbsd.io.tables.sources.containers import MAX_TEXT, check_size
from salbsd.model.phrases import listing

Parts = dict[str, bytes]  # the XML files in the archive, by name
EPOCH = datetime.datetime(1899, 12, 31)
# The column and row of a cell that is not empty. Any tag may have a namespace prefix.
_ADDRESS = re.compile(rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)?r=["']([A-Za-z]{1,7})(\d{1,12})["'][^<>]*+(?<!/)>(?!\s*</)""")
_NO_ADDRESS = re.compile(rb"<(?:\w+:)?c(?=[\s>])(?![^<>]*\sr=)")
# A cell that shows one of the shared texts, and that text's number.
_SHARED = re.compile(rb"""\st=["']s["'][^<>]*+>\s*+<(?:\w+:)?v>(\d{1,12})<""")
_ROW_NUMBER = re.compile(rb"""[^<>]*?\br=["'](\d{1,12})""")
_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=)["']e["']""")
# A whole cell with a formula, and the result that is stored with it, if any.
_FORMULA = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c(?P<attributes>\s[^<>]*+|)>\s*+<\1f\b[^<>]*+>(?:[^<]*+</\1f>)?\s*+"
    rb"(?P<stored><\1v\s*/>|<\1v\b[^<>]*+>(?P<result>[^<]*+)</\1v>)?\s*+</\1c>"
)
# How a program that cannot compute formulas asks for that to be done. The second is XlsxWriter's manual mode.
_STALE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|calcId="124519" calcMode="manual" calcOnSave="0\"""")
_ZEROS = (b"0", b"0.0")


def _part(parts: Parts, ending: str) -> bytes:
    return next((xml for name, xml in parts.items() if name.lower().endswith(ending)), b"")


def _sheets(parts: Parts) -> Parts:
    return {name: xml for name, xml in parts.items() if b"sheetData" in xml and "externalLink" not in name}


def epoch(parts: Parts) -> datetime.datetime:
    """Return the date that the number 0 stands for."""
    from_1904 = re.search(rb"""date1904=["'](?:1|true)""", _part(parts, "workbook.xml"))
    return datetime.datetime(1904, 1, 1) if from_1904 else EPOCH


def measure(parts: Parts) -> None:
    """Refuse a workbook whose cells, or the shared texts that they repeat, would take too much memory."""
    sheets = _sheets(parts).values()
    cells = sum(map(_cells, sheets))
    sizes = dict(enumerate(map(len, re.split(rb"<(?:\w+:)?si\b", _part(parts, "sharedstrings.xml"))[1:])))
    text = 0
    if cells * max(sizes.values(), default=0) > MAX_TEXT:  # otherwise it cannot be too much, and need not be counted
        text = sum(sizes.get(int(use[1]), 0) for xml in sheets for use in _SHARED.finditer(xml))
    check_size(cells, text)


def _cells(xml: bytes) -> int:
    """Return at least the size of the rectangle from A1 that holds a sheet's values."""
    if _NO_ADDRESS.search(xml):  # such cells follow one another
        rows = re.split(rb"<(?:\w+:)?row\b", xml)
        numbers = [int(match[1]) for match in map(_ROW_NUMBER.match, rows) if match]
        width = max(len(re.findall(rb"<(?:\w+:)?c[\s/>]", row)) for row in rows)
        return max([len(rows), *numbers]) * width + _addressed_cells(xml)
    return _addressed_cells(xml)


def _addressed_cells(xml: bytes) -> int:
    """Return the size of the rectangle from A1 around the cells that state their address."""
    columns, last_row = set(), b""
    for match in _ADDRESS.finditer(xml):
        columns.add(match[1])
        last_row = max(last_row, match[2].zfill(12))  # padded, the digits compare as their numbers do
    return int(last_row or 0) * max((column_number(name.decode()) + 1 for name in columns), default=0)


def mark(parts: Parts) -> list[str]:
    """Turn the errors and uncomputed formulas in `parts` into text, and return any notes on that.

    Programs that do compute formulas may also ask for them to be computed again. Any result but 0 or none shows that.
    """
    sheets = _sheets(parts)
    with_formulas = [name for name, xml in sheets.items() if re.search(rb"[<:]f[\s/>]", xml)]
    stale = bool(_STALE.search(_part(parts, "workbook.xml")))
    formulas = (match for name in with_formulas for match in _FORMULA.finditer(sheets[name]))
    never_computed = stale and all(match["result"] in (None, b"", *_ZEROS) for match in formulas)
    doubted: list[str] = []  # the cells whose result of 0 may be a placeholder

    def marked(match: re.Match[bytes]) -> bytes:
        empty_text = match["stored"] and re.search(rb"""\bt=["']str["']""", match["attributes"])
        if never_computed or not (match["result"] or empty_text):
            prefix = match["prefix"]
            attributes = re.sub(rb"""\bt=["']\w*["']""", b"", match["attributes"])
            value = b"<%sv>%s</%sv>" % (prefix, UNCOMPUTED.encode(), prefix)
            return b'<%sc%s t="str">%s</%sc>' % (prefix, attributes, value, prefix)
        if stale and match["result"] in _ZEROS:
            doubted.extend(re.findall(r"""\br=["'](\w+)""", match["attributes"].decode()))
        return match[0]

    for name, xml in sheets.items():
        if b't="e"' in xml or b"t='e'" in xml:
            xml = _ERROR.sub(rb'\1"str"', xml)
        parts[name] = _FORMULA.sub(marked, xml) if name in with_formulas else xml
    if not doubted:
        return []
    return [
        f"The workbook asks for its formulas to be computed again. The saved result 0 is used in {listing(doubted)}: "
        "if that is wrong, recalculate the file in a spreadsheet program, and save it."
    ]

"""Vetting an xlsx or ods file before calamine sees it.

calamine allocates a sheet's whole rectangle, and gives a blank for an error cell or an uncomputed formula. So the
archive is measured first, and handed on with such cells turned into text.
"""

import io
import re
import zipfile

from salbsd.io.files import MIB
from salbsd.io.tables.sheet import MAX_CELLS, UNCOMPUTED, column_number
from salbsd.model.errors import InputError

MAX_UNPACKED = 128 * MIB
MAX_RATIO = 200  # sheets pack to about a tenth
MAX_PARTS = 5000
_MAX_TEXT = 2048 * MIB  # the longest shared text, times the cells that may repeat it
_ADDRESS = re.compile(rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)?r=["']([A-Za-z]{1,7})(\d{1,12})["'][^<>]*+(?<!/)>""")
_NO_ADDRESS = re.compile(rb"<(?:\w+:)?c(?=[\s>])(?![^<>]*\sr=)")
_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=)["']e["']""")
_FORMULA = re.compile(
    rb"<((?:\w+:)?)c\s([^<>]*+)>\s*+<\1f\b[^<>]*+>(?:[^<]*+</\1f>)?\s*+(?:<\1v\s*/>|<\1v></\1v>)?\s*+</\1c>"
)
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*+)>")
_ODS_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d{1,18})""")
_ODS_CELL = re.compile(rb"<table:table-cell\s([^<>]*+)>")


def vetted(data: bytes) -> io.BytesIO:
    """The archive's XML, repacked. Raises InputError without the file's name, or what `zipfile` raises."""
    repacked, cells, shared_uses, longest = io.BytesIO(), 0, 0, 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(repacked, "w") as copy:
        parts = {p.filename: p for p in archive.infolist() if re.search(r"(?i)\.(xml|rels)$|^mimetype$", p.filename)}
        if "content.xml" not in parts and not any(name.lower().endswith("workbook.xml") for name in parts):
            raise InputError("this archive is no xlsx or ods workbook. Save the table as xlsx or CSV")
        size = sum(part.file_size for part in parts.values())
        if size > MAX_UNPACKED or size > max(16 * MIB, MAX_RATIO * len(data)) or len(parts) > MAX_PARTS:
            raise InputError(
                f"the workbook is too large: it unpacks to {size // MIB:,} MiB in {len(parts):,} parts, "
                "far more than a line needs. Copy the line's sheets to a new workbook"
            )
        for name, part in parts.items():
            with archive.open(part) as member:
                xml = member.read(part.file_size)  # never more than it declares
            if name == "content.xml":
                cells += _ods_cells(xml)
                xml = _ODS_CELL.sub(_ods_error_as_text, xml)
            elif b"sheetData" in xml:
                cells += _xlsx_cells(xml)
                shared_uses += xml.count(b't="s"')
                xml = _xlsx_errors_as_text(xml)
            elif name.lower().endswith("sharedstrings.xml"):
                longest = max(map(len, xml.split(b"si>")))
            if cells > MAX_CELLS or shared_uses * longest > _MAX_TEXT:
                raise InputError(
                    f"the workbook is too large: the limit is {MAX_CELLS:,} cells, from A1 to each sheet's last cell. "
                    "Delete stray cells far from the table, or copy the line's sheets to a new workbook"
                )
            copy.writestr(name, xml)
    repacked.seek(0)
    return repacked


def _xlsx_cells(xml: bytes) -> int:
    if _NO_ADDRESS.search(xml):  # such cells follow one another
        rows = re.split(rb"<(?:\w+:)?row\b", xml)
        numbers = [int(match[1]) for row in rows if (match := re.match(rb"""[^<>]*?\br=["'](\d{1,12})""", row))]
        width = max(len(re.findall(rb"<(?:\w+:)?c[\s/>]", row)) for row in rows)
        return max([len(rows), *numbers]) * width + _addressed_cells(xml)
    return _addressed_cells(xml)


def _addressed_cells(xml: bytes) -> int:
    columns, last_row = set(), b""
    for match in _ADDRESS.finditer(xml):
        columns.add(match[1])
        last_row = max(last_row, match[2].zfill(12))
    return int(last_row or 0) * max((column_number(name.decode()) + 1 for name in columns), default=0)


def _xlsx_errors_as_text(xml: bytes) -> bytes:
    def marked(match: re.Match[bytes]) -> bytes:
        if re.search(rb"""\bt=["']str["']""", match[2]):
            return match[0]  # its result is an empty text
        prefix, attributes = match[1], re.sub(rb"""\bt=["']\w*["']""", b"", match[2])
        return b'<%sc %s t="str"><%sv>%s</%sv></%sc>' % (
            prefix,
            attributes,
            prefix,
            UNCOMPUTED.encode(),
            prefix,
            prefix,
        )

    if b't="e"' in xml or b"t='e'" in xml:
        xml = _ERROR.sub(rb'\1"str"', xml)
    return _FORMULA.sub(marked, xml) if b"<f" in xml or b":f" in xml else xml


def _ods_cells(xml: bytes) -> int:
    """The cells of each table's rectangle, added up. Blank cells and rows count only before one with a value."""
    total = row = column = height = width = 0
    for match in _ODS_TAG.finditer(xml):
        repeat = _ODS_REPEAT.search(match[2])
        count = int(repeat[1]) if repeat else 1
        if match[1] == b"table":
            total, row, height, width = total + height * width, 0, 0, 0
        elif match[1] == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value" in match[2] or b"formula" in match[2]:
                height, width = row, max(width, column)
    return total + height * width


def _ods_error_as_text(match: re.Match[bytes]) -> bytes:
    """Without its stored value, an error cell is read by the text that it shows."""
    if b'value-type="error"' in match[1]:
        return b'<table:table-cell office:value-type="string" %s>' % re.sub(
            rb'(?:office|calcext):[\w-]+="[^"]*"', b"", match[1]
        )
    if b"table:formula" in match[1] and b"value-type" not in match[1] and match[1].endswith(b"/"):
        mark = b'office:value-type="string" office:string-value="%s"' % UNCOMPUTED.encode()
        return b"<table:table-cell %s %s>" % (mark, match[1])
    return match[0]

"""Reading an xlsx or ods file with calamine.

calamine allocates a sheet's whole rectangle, and gives a blank or a 0 for an error cell or an uncomputed formula. So
the archive is measured first, and handed on with such cells turned into text.
"""

import datetime
import io
import re
import zipfile
from typing import Any

from salbsd.io.files import MIB
from salbsd.io.sheet import Sheet, cleaned
from salbsd.io.tables.sources import ods, xlsx
from salbsd.io.tables.sources.containers import PASSWORD
from salbsd.model.errors import InputError

MAX_UNPACKED = 128 * MIB
MAX_RATIO = 200  # sheets pack to about a tenth
MAX_PARTS = 5000
_NEEDED_PART = re.compile(r"\.(xml|rels)$|^mimetype$", re.IGNORECASE)
_ENCRYPTED = 1  # among the flags of a part
_MANIFEST = "META-INF/manifest.xml"  # of an ods file


def zipped_sheets(data: bytes, notes: list[str]) -> list[Sheet]:
    """Return the sheets of an xlsx or ods file, and add to the `notes` on it.

    It raises InputError without the file's name, or whatever `zipfile` and calamine raise on a damaged file.
    """
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    parts = _unpacked(data)
    is_ods = "content.xml" in parts
    merges: ods.Merges = {}
    if is_ods:
        merges = ods.measure(parts["content.xml"])
        parts["content.xml"] = ods.marked(parts["content.xml"])
        epoch = datetime.datetime(1899, 12, 30)
    else:
        xlsx.measure(parts)
        notes += xlsx.mark(parts)
        epoch = xlsx.epoch(parts)

    def value(cell: Any) -> Any:
        if isinstance(cell, datetime.date):
            return _undated(cell, epoch)
        return ods.unmarked(cell) if is_ods and isinstance(cell, str) else cell

    workbook = CalamineWorkbook.from_filelike(_repacked(parts))
    sheets = []
    for index, about in enumerate(workbook.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_index(index)
            rows = [cleaned(map(value, row)) for row in sheet.to_python(skip_empty_area=False)]
            hidden = about.visible != SheetVisibleEnum.Visible
            sheets.append(Sheet(rows, about.name, hidden, sheet.merged_cell_ranges or merges.get(about.name, ())))
    return sheets


def _repacked(parts: dict[str, bytes]) -> io.BytesIO:
    """Return the parts as an archive in memory. It empties `parts` as it goes, so that none is held twice."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        while parts:
            archive.writestr(*parts.popitem())
    packed.seek(0)
    return packed


def _unpacked(data: bytes) -> dict[str, bytes]:
    """Return the archive's XML parts by name, unless it is too large, has a password or is no workbook."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        found = {part.filename: part for part in archive.infolist() if _NEEDED_PART.search(part.filename)}
        size = sum(part.file_size for part in found.values())
        if size > MAX_UNPACKED or size > max(16 * MIB, MAX_RATIO * len(data)) or len(found) > MAX_PARTS:
            raise InputError(
                f"the workbook is too large: it unpacks to {size // MIB:,} MiB in {len(found):,} parts, "
                "far more than a line needs. Copy the line's sheets to a new workbook"
            )

        def read(name: str) -> bytes:
            with archive.open(found[name]) as member:
                return member.read(found[name].file_size)  # never more than it declares

        encrypted = any(part.flag_bits & _ENCRYPTED for part in found.values())
        if encrypted or (_MANIFEST in found and b"encryption-data" in read(_MANIFEST)):
            raise InputError(PASSWORD)
        if "content.xml" not in found and not any(name.lower().endswith("workbook.xml") for name in found):
            raise InputError("this archive is no xlsx or ods workbook. Save the table as xlsx or CSV")
        return {name: read(name) for name in found}


def _undated(date: datetime.date, epoch: datetime.datetime) -> datetime.date | datetime.timedelta:
    """Return a date in the first year of the workbook's calendar as the duration that it stands for.

    Under a format such as h:mm, 24 hours or more come as such a date.
    """
    span = datetime.datetime.fromisoformat(date.isoformat()).replace(tzinfo=None) - epoch
    if epoch == xlsx.EPOCH and span.days >= 59:  # Excel has a 29 February 1900, which calamine gives as the 28th
        return span + datetime.timedelta(1) if 59 < span.days < 365 else date
    return span if 0 <= span.days < 366 else date

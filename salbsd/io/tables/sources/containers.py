"""What the readers of xlsx, ods and xls share: a workbook's limits, and the causes for which it is refused."""

from salbsd.io.files import MIB
from salbsd.io.sheet import MAX_CELLS
from salbsd.model.errors import InputError

MAX_TEXT = 256 * MIB  # a text is stored once, but takes memory in each cell that repeats it
PASSWORD = "the workbook has a password. Save a copy without one"


def check_size(cells: int, text: int = 0) -> None:
    """Refuse a workbook with too many `cells`, or whose cells show too many bytes of `text` in all."""
    if cells > MAX_CELLS:
        raise InputError(
            f"the workbook is too large: the limit is {MAX_CELLS:,} cells, from A1 to each sheet's last value. "
            "Delete stray cells far from the table, or copy the line's sheets to a new workbook"
        )
    if text > MAX_TEXT:
        raise InputError(
            f"the workbook is too large: it repeats long texts, to {text // MIB:,} MiB in all, and the limit is "
            f"{MAX_TEXT // MIB} MiB. Shorten or delete them"
        )

"""Telling a file's format from its first bytes."""

import re
from collections.abc import Sequence
from enum import Enum
from itertools import islice
from pathlib import Path

from salbsd.io.files import COMPOUND, ZIP, InputFile, decode_loosely, without_outer_quotes
from salbsd.io.formats.in2 import END_MARK
from salbsd.io.formats.lines import numbered
from salbsd.io.options import ReadOptions
from salbsd.model.errors import InputError

PROJECT_SUFFIX = ".salbsd"
NUMBER = re.compile(r"[-+]?[0-9]+(?:\.[0-9]*)?")
_ALB_TAG = re.compile(r"^\s*<\s*(?:number\s+of\s+tasks|task\s+times|cycle\s+time)\s*>", re.IGNORECASE | re.MULTILINE)
_JSON_START = re.compile(r'\s*(?:\{\s*(?:["\'}/]|$)|\[\s*(?:[\[{\]]|$))')
_ROW_WITH_WORDS = re.compile(r"[^\W\d].*[,;\t]")


class Format(Enum):
    """The formats that salbsd reads. Each value names the format within a sentence."""

    TABLE = "a table"
    JSON = "JSON"
    ALB = "the ALB format"
    IN2 = "the IN2 format"
    MARTINO_PASTOR = "Martino and Pastor's format"


def is_project(path: Path, head: bytes | None = None) -> bool:
    """Whether a file is a project: by its suffix, or by the name of the zip file's first member in its `head`."""
    if head is not None and head.startswith(ZIP) and head[30:].startswith(b"project.json"):
        return True
    return path.suffix.lower() == PROJECT_SUFFIX


def head_text(file: InputFile) -> str:
    """Return the start of a text file."""
    head = decode_loosely(file.head)
    return without_outer_quotes(head) or head


def recognise(file: InputFile, options: ReadOptions) -> Format:
    """Return a file's format. Its name counts only where the content leaves a doubt."""
    if file.head.startswith((ZIP, COMPOUND)):
        return Format.TABLE
    head, suffix = head_text(file), file.path.suffix.lower()
    lines = [line.text for line in islice(numbered(head), 4)]
    if not lines:
        raise InputError(f"{file.path}: the file is empty")
    if _JSON_START.match(head) or (suffix == ".json" and re.search(r"^\s*\{", head, re.MULTILINE)):
        return Format.JSON
    if _ALB_TAG.search(head) or (suffix == ".alb" and lines[0].startswith("<")):
        return Format.ALB

    has_end_mark = bool(END_MARK.search(head))
    starts_with_count = NUMBER.fullmatch(lines[0]) and not any(map(_ROW_WITH_WORDS.search, lines[1:]))
    if (options.header_row == 0 and not has_end_mark) or not (starts_with_count or suffix == ".in2"):
        return Format.TABLE
    if has_end_mark or (suffix == ".in2" and not lines[-1].startswith("0")):
        return Format.IN2
    return Format.MARTINO_PASTOR if _has_task_in_fourth_line(lines) else Format.IN2


def _has_task_in_fourth_line(lines: Sequence[str]) -> bool:
    """Return whether the fourth line is an id and a time, as in Martino and Pastor's format.

    An IN2 file has one time there, or with up to two tasks an arc. But no arc of its starts with the id 0.
    """
    if len(lines) < 4:
        return False
    first_id = "0" if lines[0] in ("1", "2") else r"\d+"
    return bool(re.match(rf"{first_id}\s*[,\s]", lines[3]))

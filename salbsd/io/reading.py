"""Reading a file of any format, which is recognised by its content."""

import re
import warnings
from itertools import islice
from typing import Any

from salbsd.io.alb import parse_alb
from salbsd.io.files import MIB, InputFile, PathLike, decode_loosely
from salbsd.io.in2 import END_MARK, parse_in2
from salbsd.io.lines import LineError, numbered
from salbsd.io.loaded import Loaded
from salbsd.io.martino_pastor import parse_martino_pastor
from salbsd.io.options import Amount, ReadOptions
from salbsd.model.errors import InputError
from salbsd.model.instance import Instance

MAX_TEXT_BYTES = 1024 * MIB
_PARSERS = {"alb": parse_alb, "in2": parse_in2, "martino-pastor": parse_martino_pastor}


def read(path: PathLike, cycle_time: Amount = None, **options: Any) -> Instance:
    """Read a line."""
    loaded = load(path, cycle_time=cycle_time, **options)
    for note in loaded.notes:
        warnings.warn(note, stacklevel=2)
    return loaded.instance


def load(path: PathLike, *, n_stations: int | None = None, **options: Any) -> Loaded:
    """Read a line, and say what was understood."""
    chosen = ReadOptions.of(options)
    with InputFile(path) as file:
        head = decode_loosely(file.head)
        lines = [line.text for line in islice(numbered(head), 4)]
        if not lines:
            raise InputError(f"{file.path}: the file is empty")
        if re.search(r"<\s*number of tasks\s*>", head, re.I):
            kind = "alb"
        elif lines[0].isdigit():
            mp = len(lines) == 4 and lines[3].startswith("0,") and not END_MARK.search(head)
            kind = "martino-pastor" if mp else "in2"
        else:
            raise InputError(f"{file.path}: the format is not recognised")
        text = decode_loosely(file.read(MAX_TEXT_BYTES, "this format"))
    try:
        draft = _PARSERS[kind](text)
    except LineError as error:
        raise InputError(f"{file.path}, {error}") from None
    return draft.finish(file.path, chosen, n_stations)

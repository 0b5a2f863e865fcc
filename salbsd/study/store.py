"""The results file: a CSV with one line for each run, which only grows."""

import csv
import errno
import io
import json
import math
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Self

from salbsd.model import InputError
from salbsd.model.phrases import counted, listing
from salbsd.study import long_csv
from salbsd.study.results import FORMAT, NEWEST, Results, Row

HEADER = (",".join(Row._fields) + "\n").encode()
NUMBERS = {"seed", "stations", "cycle_time", "bound", "reference_bound", "seconds", "evaluations", "tasks", "format"}
ESCAPED = ("=", "+", "-", "@", "'")  # an apostrophe in front keeps a spreadsheet from taking such a text for a formula
BOM = b"\xef\xbb\xbf"


def load(path: str | os.PathLike[str]) -> Results:
    """Read the rows of a results file, even while a study adds to it. Of two rows for one run, the later counts.

    Parameters
    ----------
    path
        The CSV file that `run` or `salbsd bench` wrote.
    """
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    rows, notes, _ = _parse(data, path)
    return Results(tuple({row.key: row for row in rows}.values()), notes=notes)


def is_results_file(path: Path) -> bool:
    """Return whether a file begins with the header of a results file."""
    with suppress(OSError), path.open("rb") as file:
        return _has_header(file.readline(4096))
    return False


class Store:
    """A results file that is open for appending, and locked against other studies until it is closed."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        if self.path.exists() and not self.path.is_file():
            raise InputError(f"{path} is not a file; the results go to one such as results.csv")
        try:
            self._file = io.FileIO(self.path, "a+")
        except OSError as error:
            raise InputError(f"{path}: cannot write it: {error.strerror}") from None
        try:
            self._lock()
            self._file.seek(0)
            data = self._file.readall()
            self.rows, self.notes, end = _parse(data, path)
            self._mend_end(data, end)
        except BaseException:
            self._file.close()
            raise

    def append(self, rows: Iterable[Row]) -> None:
        """Add rows. They reach the operating system at once, so they outlive this process however it ends."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        for row in rows:
            writer.writerow(map(_escaped, row))
        self._write(text.getvalue().encode())

    def _mend_end(self, data: bytes, end: int) -> None:
        """Make the file ready for new rows: cut off a torn last line, and complete the header or the last newline."""
        if end < len(data):
            self._file.truncate(end)
        if HEADER.startswith(data):
            self._write(HEADER[len(data) :])
        elif not data[:end].endswith(b"\n"):
            self._write(b"\n")

    def _write(self, data: bytes) -> None:
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            raise InputError(f"{self.path}: cannot write it: {error.strerror}. The finished rows are kept") from None

    def _lock(self) -> None:
        """Lock the file against other studies, where the file system has locks."""
        try:
            if sys.platform == "win32":
                import msvcrt

                self._file.seek(2**31 - 2)  # Windows also bars readers from a locked byte, so take one far out
                msvcrt.locking(self._file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:  # any other error means a file system without locks
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise InputError(f"another study is writing to {self.path}: wait for it, or use another file") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()


def _escaped(cell: object) -> object:
    if isinstance(cell, str) and cell.startswith(ESCAPED):
        return f"'{cell}"
    return cell


def _cells(line: bytes) -> list[str]:
    """Split a line into its cells. A damaged one has none."""
    try:
        return next(long_csv.reader([line.removeprefix(BOM).decode()], strict=True), [])
    except (long_csv.Error, UnicodeDecodeError):
        return []


def _has_header(line: bytes) -> bool:
    """Whether a line is the header of any version of the format, all of which keep these columns."""
    return {"instance", "method", "parameters", "content", "version", "format"} <= set(_cells(line))


def _parse(data: bytes, path: object) -> tuple[list[Row], tuple[str, ...], int]:
    """Return a file's rows, notes on its damaged lines, and where its data end but for a torn last line."""
    if HEADER.startswith(data):
        return [], (), len(data)
    first, *lines = data.split(b"\n")
    if not _has_header(first):
        raise InputError(f"{path} is not a results file of salbsd, and is left as it is: choose another name")
    header = _cells(first)
    rows = []
    damaged = []  # the numbers of the lines
    end = len(data)
    for number, line in enumerate(lines, 2):
        cells = _cells(line)
        if len(cells) == len(header):
            _check_format(cells[header.index("format")], path)
        row = _row(cells)
        if row is not None:
            rows.append(row)
        elif number == len(lines) + 1:  # the last line, which has no newline
            end -= len(line)
        elif line.strip():
            damaged.append(str(number))
    if tuple(header) != Row._fields:
        raise InputError(f"{path} has other columns than this salbsd writes, and is left as it is: choose another name")
    if not damaged:
        return rows, (), end
    note = f"{path}: ignored {counted(len(damaged), 'damaged line')} ({listing(damaged)})."
    return rows, (note,), end


def _check_format(version: str, path: object) -> None:
    """Refuse a row that a later release wrote."""
    if version.isdecimal() and len(version) < 10 and int(version) > NEWEST:
        raise InputError(f"{path} has results format {version}, and this salbsd knows up to {NEWEST}: upgrade it")


def _row(cells: list[str]) -> Row | None:
    """Make a row of a line's cells, or return None if they are damaged. A torn line lacks the format, which is last."""
    try:
        row = Row._make(
            _number(cell) if field in NUMBERS else cell.removeprefix("'")
            for field, cell in zip(Row._fields, cells, strict=True)
        )
        settings_are_objects = all(isinstance(json.loads(text), dict) for text in (row.parameters, row.options))
    except ValueError:
        return None
    if not settings_are_objects or row.format not in (FORMAT, NEWEST) or row.seed is None:
        return None
    if row.value is not None and None in (row.reference_bound, row.seconds):
        return None
    return row


def _number(cell: str) -> float | None:
    """Parse a finite number, or return None for an empty cell. Anything else raises ValueError."""
    if not cell:
        return None
    if cell.isdecimal():
        return int(cell)
    number = float(cell)
    if not math.isfinite(number):
        raise ValueError(cell)
    return number

"""The setup sections of an ALB file, which hold nearly all of its bytes."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from salbsd.io.formats.lines import numbered
from salbsd.model.errors import shown
from salbsd.model.times import MAX_TICKS, Time

_CHUNK = 2**22
_STRAY_POINT = re.compile(rb"\.(?![0-9]+\n)")
_SETUP = re.compile(r"([^\s,;:]+)\s*[,;\s]\s*([^\s,;:]+)\s*(?:[:,;\s]\s*(\S*))?")
_SPACES = bytes.maketrans(b",:", b"  ")


def parse_setups(body: str, first_line: int, ids: range) -> NDArray[Any]:
    """Return the matrix of the lines "i,j:value", of which the first is line `first_line` of the file.

    Tidy lines are read in bulk. Any others are read one by one, which can name the line of a fault.
    """
    matrix = _in_bulk(body, ids)
    return _line_by_line(body, first_line, ids) if matrix is None else matrix


def _chunks(body: str) -> Iterator[bytes]:
    """Yield a text in pieces of whole lines."""
    start = 0
    while start < len(body):
        end = body.find("\n", start + _CHUNK) + 1 or len(body)
        yield body[start:end].encode("ascii", "replace")
        start = end


def _tidy_rows(chunk: bytes, dtype: np.dtype[Any]) -> NDArray[Any] | None:
    """Return three numbers for each line, or None if one has anything but digits around its comma and its colon."""
    chunk = chunk.strip()
    if b" " in chunk or b"\t" in chunk or b"\n\n" in chunk:
        chunk = b"\n".join(chunk.split())
    chunk += b"\n"
    skeleton = chunk.translate(None, b"0123456789.")
    if skeleton != b",:\n" * (len(skeleton) // 3) or _STRAY_POINT.search(chunk):
        return None
    numbers = np.fromstring(chunk.translate(_SPACES), dtype, sep=" ")
    if len(numbers) != len(skeleton) or numbers.max() > MAX_TICKS:  # each number ends in one mark of the skeleton
        return None
    return numbers.reshape(-1, 3)


def _in_bulk(body: str, ids: range) -> NDArray[Any] | None:
    """Return the matrix, or None if a line is untidy, names an unknown task or repeats a pair."""
    n = len(ids)
    n_lines = 0
    matrix = np.zeros(n * n, np.float64 if "." in body else np.int64)
    listed = np.zeros(n * n, np.bool_)
    for chunk in _chunks(body):
        if chunk.isspace():
            continue
        rows = _tidy_rows(chunk, matrix.dtype)
        if rows is None:
            return None
        before, after = (rows[:, k].astype(np.intp) - ids[0] for k in (0, 1))
        if min(before.min(), after.min()) < 0 or max(before.max(), after.max()) >= n:
            return None
        cells = before * n + after
        matrix[cells] = rows[:, 2]
        listed[cells] = True
        n_lines += len(cells)
    return matrix.reshape(n, n) if np.count_nonzero(listed) == n_lines else None


def _line_by_line(body: str, first_line: int, ids: range) -> NDArray[Any]:
    """Return the matrix, or raise the first line's fault."""
    matrix = np.zeros((len(ids), len(ids)))
    listed_on = np.zeros(matrix.shape, np.int32)
    for line in numbered(body, first_line):
        match = _SETUP.fullmatch(line.text)
        if match is None:
            raise line.fault(f"expected a setup, as in 1,2:5, not {shown(line.text)}")
        pair = line.task(match[1], ids), line.task(match[2], ids)
        what = f"the setup from task {match[1]} to task {match[2]}"
        time: Time = line.time(match[3] or "", what)
        if listed_on[pair] and matrix[pair] != time:
            raise line.fault(f"{what} is repeated, with another value than on line {listed_on[pair]}")
        matrix[pair] = time
        listed_on[pair] = line.number
    return matrix

"""The setup sections of an ALB file, which hold nearly all of its bytes."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from salbsd.io.files import shown
from salbsd.io.lines import numbered
from salbsd.model.times import Time

_CHUNK = 2**22
_TIDY = re.compile(rb"[ \t\n]*+(?:[0-9]{1,5}+,[0-9]{1,5}+:[0-9]{1,12}+(?:\.[0-9]++)?+[ \t]*+(?:\n[ \t\n]*+|\Z))*+")
_SETUP = re.compile(r"([^\s,;:]+)\s*[,;\s]\s*([^\s,;:]+)\s*(?:[:,;\s]\s*(\S*))?")
_SPACES = bytes.maketrans(b",:", b"  ")


def parse_setups(body: str, first_line: int, ids: range) -> NDArray[Any]:
    """The matrix of the lines "i,j:value". Tidy ones are read in bulk; the slow way names the line of a fault."""
    matrix = _in_bulk(body, ids)
    return _line_by_line(body, first_line, ids) if matrix is None else matrix


def _chunks(body: str) -> Iterator[bytes]:
    start = 0
    while start < len(body):
        end = body.find("\n", start + _CHUNK) + 1 or len(body)
        yield body[start:end].encode("ascii", "replace")
        start = end


def _in_bulk(body: str, ids: range) -> NDArray[Any] | None:
    n, count = len(ids), 0
    matrix = np.zeros(n * n, np.float64 if "." in body else np.int64)
    listed = np.zeros(n * n, np.bool_)
    for chunk in _chunks(body):
        if not _TIDY.fullmatch(chunk):
            return None
        if chunk.isspace():
            continue
        rows = np.fromstring(chunk.translate(_SPACES), matrix.dtype, sep=" ").reshape(-1, 3)
        before, after = (rows[:, k].astype(np.intp) - ids[0] for k in (0, 1))
        if min(before.min(), after.min()) < 0 or max(before.max(), after.max()) >= n:
            return None
        cells = before * n + after
        matrix[cells], listed[cells] = rows[:, 2], True
        count += len(cells)
    return matrix.reshape(n, n) if np.count_nonzero(listed) == count else None


def _line_by_line(body: str, first_line: int, ids: range) -> NDArray[Any]:
    matrix = np.zeros((len(ids), len(ids)))
    listed_on = np.zeros(matrix.shape, np.int32)
    for line in numbered(body, first_line):
        if not (match := _SETUP.fullmatch(line.text)):
            raise line.fault(f"expected a setup, as in 1,2:5, not {shown(line.text)}")
        pair = line.task(match[1], ids), line.task(match[2], ids)
        what = f"the setup from task {match[1]} to task {match[2]}"
        time: Time = line.time(match[3] or "", what)
        if listed_on[pair] and matrix[pair] != time:
            raise line.fault(f"{what} is repeated, with another value than on line {listed_on[pair]}")
        matrix[pair], listed_on[pair] = time, line.number
    return matrix

"""Martino and Pastor's format: three counts, the times, the arcs, and one setup matrix for both directions."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from salbsd.io.formats.lines import TaskTimes, TextLine, numbered, take
from salbsd.io.loaded import Draft
from salbsd.model.errors import shown

_WHOLE_ROW = re.compile(r"[0-9]{1,12}+(?:,[0-9]{1,12}+)*+")


def parse_martino_pastor(text: str) -> Draft:
    """Read a line from the text of a file in Martino and Pastor's format."""
    lines = numbered(text)
    n = take(lines, text, "the number of tasks").task_count()
    ids = range(n)
    line = take(lines, text, "the number of arcs")
    n_arcs = line.whole(line.text, "the number of arcs", 0, n * n)
    cycle_time = take(lines, text, "the cycle time").cycle_time()
    tasks = TaskTimes(ids)
    for count in ids:
        tasks.add(take(lines, text, f"task time {count + 1} of {n}"))
    arcs = {}
    for count in range(n_arcs):
        line = take(lines, text, f"arc {count + 1} of {n_arcs}")
        arcs[line.pair(ids)] = line.place
    rows = [_row(take(lines, text, f"row {task + 1} of the {n} x {n} setup matrix"), task, n) for task in ids]
    if extra := next(lines, None):
        raise extra.fault(f"the setup matrix must be {n} x {n}, but more follows its last row: {shown(extra.text)}")
    arguments = {
        "task_times": tasks.times,
        "precedences": arcs.keys(),
        "cycle_time": cycle_time,
        "forward_setups": np.array(rows),
        "task_names": ids,
    }
    return Draft("Martino-Pastor format", arguments, tasks.place, arcs)


def _row(line: TextLine, task: int, n: int) -> NDArray[Any]:
    """Read the setups from one task to each task. A tidy row of whole numbers is read in bulk."""
    if _WHOLE_ROW.fullmatch(line.text):
        row = np.fromstring(line.text, np.int64, sep=",")
    else:
        texts = TextLine(line.number, line.text.removesuffix(",")).fields(None, "")
        setups = [line.time(text, f"the setup from task {task} to task {other}") for other, text in enumerate(texts)]
        row = np.array(setups)
    if len(row) != n:
        raise line.fault(f"the setup matrix must be {n} x {n}, but this row has {len(row)} values")
    return row

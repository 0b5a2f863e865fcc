"""Scholl's IN2 format: the number of tasks, their times, then arcs up to "-1,-1"."""

import re

from salbsd.io.formats.lines import numbered, take
from salbsd.io.loaded import Draft

END_MARK = re.compile(r"^[ \t]*-1[ \t]*[,; \t][ \t]*-1(?!\d)", re.MULTILINE)


def parse_in2(text: str) -> Draft:
    """Read a line from the text of an IN2 file. Anything after the end mark is ignored."""
    text = text.partition("\x1a")[0]  # Ctrl-Z ends a DOS text
    lines = numbered(text)
    ids = range(1, take(lines, text, "the number of tasks").task_count() + 1)
    times, places = [], []
    for task in ids:
        line = take(lines, text, f"the time of task {task} of {len(ids)}")
        (time,) = line.fields(1, f"the time of task {task} of {len(ids)}")
        times.append(line.time(time, f"the time of task {task}"))
        places.append(line.place)
    arcs = {}
    for line in lines:
        if END_MARK.match(line.text):
            break
        arcs[line.pair(ids)] = line.place
    return Draft("IN2 format", {"task_times": times, "precedences": arcs.keys()}, places.__getitem__, arcs)

"""Writing the ALB format. What its tags cannot say goes in a section after <end>, which other programs skip."""

import json
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from salbsd.io.formats import documents
from salbsd.model import Instance
from salbsd.model.features import RESTRICTIONS, Feature, Support
from salbsd.model.fields import DECLARED
from salbsd.model.tasks import MAX_STATIONS
from salbsd.model.times import Ticks

DETAILS = "salbsd details"
SETUP_TAGS = {"forward_setups": "setup times forward", "backward_setups": "setup times backward"}
GROUP_TAGS = {"together": "linked tasks", "apart": "incompatible tasks"}
# The fields that came after version 1 and can be given on any line. The others switch on a feature, or need one.
LATER_DETAILS = tuple(
    name for name, field in DECLARED.items() if field.version > 1 and field.feature is None and field.needs is None
)
DETAIL_KEYS = ("task_names", "time_unit", "task_data", "allowed_stations", *GROUP_TAGS, *LATER_DETAILS)
DIRECTIONS = "task directions"
EXCLUDED = "tasks excluded from station"


@Support("the ALB format", {*RESTRICTIONS, Feature.TWO_SIDED}, "save the line as .json")
def alb_text(instance: Instance) -> Iterator[str]:
    """The file, a piece at a time."""
    ticks = instance.ticks
    sections: dict[str, list[str]] = {"number of tasks": [str(instance.n_tasks)]}
    if ticks.cycle_time is not None:
        sections["cycle time"] = [_decimal(ticks, ticks.cycle_time)]
    if instance.n_stations is not None:
        sections["number of stations"] = [str(instance.n_stations)]
    sections["task times"] = [f"{task} {_decimal(ticks, t)}" for task, t in enumerate(ticks.task_times.tolist(), 1)]
    if instance.sides:
        sections[DIRECTIONS] = [f"{task} {side}" for task, side in enumerate(instance.sides, 1)]
    sections["precedence relations"] = [f"{before + 1},{after + 1}" for before, after in instance.precedences]
    for key, tag in GROUP_TAGS.items():
        if groups := getattr(instance, key):
            sections[tag] = group_lines(key, groups)
    if excluded := excluded_lines(instance.allowed_stations, instance.n_tasks):
        sections[EXCLUDED] = excluded
    for tag, lines in sections.items():
        yield "\n".join([f"<{tag}>", *lines, "\n"])
    for key, tag in SETUP_TAGS.items():
        if (matrix := getattr(ticks, key)) is not None:
            yield f"<{tag}>\n"
            yield from _setups(ticks, matrix)
            yield "\n"
    yield "<end>\n"
    if details := _details(instance):
        version = max((DECLARED[key].version for key in details if key in LATER_DETAILS), default=documents.VERSION)
        yield f"\n<{DETAILS}>\n" + json.dumps({"version": version} | details).replace("<", "\\u003c") + "\n"


def group_lines(key: str, groups: Sequence[Sequence[int]]) -> list[str]:
    """The format knows only pairs."""
    pairs = (
        pair
        for group in groups
        for pair in (combinations(group, 2) if key == "apart" else ((group[0], task) for task in group[1:]))
    )
    return [f"{a + 1},{b + 1}" for a, b in pairs]


def excluded_lines(allowed: Mapping[int, Sequence[int]], n_tasks: int) -> list[str]:
    """The format lists where a task may not be, so the lists run to the last station that any balance could use."""
    horizon = min(MAX_STATIONS, max(map(max, allowed.values()), default=0) + 1 + n_tasks)
    excluded = {task: sorted(set(range(horizon)).difference(stations)) for task, stations in allowed.items()}
    return [f"{task + 1}:{','.join(str(k + 1) for k in stations)}" for task, stations in excluded.items() if stations]


def _decimal(ticks: Ticks, value: int) -> str:
    return format(Decimal(str(ticks.to_time(value))), "f")


def _setups(ticks: Ticks, matrix: NDArray[Any]) -> Iterator[str]:
    for before, row in enumerate(matrix, 1):
        listed = np.flatnonzero(row)
        pairs = zip((listed + 1).tolist(), row[listed].tolist(), strict=True)
        yield "".join(f"{before},{after}:{_decimal(ticks, value)}\n" for after, value in pairs)


def _details(instance: Instance) -> dict[str, Any]:
    numbered = instance.task_names == tuple(str(task + 1) for task in range(instance.n_tasks))
    details = {
        "task_names": None if numbered else instance.task_names,
        "time_unit": instance.time_unit,
        "task_data": dict(instance.task_data),
        "allowed_stations": list(instance.allowed_stations.items()),
        **{key: getattr(instance, key) for key in LATER_DETAILS},
        **{key: getattr(instance, key) for key in GROUP_TAGS if any(len(g) > 2 for g in getattr(instance, key))},
    }
    return {key: value for key, value in details.items() if value}

"""Writing the ALB format. What its tags cannot say goes in a section after <end>, which other programs skip."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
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
SAFETY_FACTOR = "z_alpha"
EXCLUDED = "tasks excluded from station"


@Support("the ALB format", {*RESTRICTIONS, Feature.TWO_SIDED, Feature.VARIATION}, "save the line as .json")
def alb_text(instance: Instance) -> Iterator[str]:
    """Yield the text of a line's ALB file, a piece at a time."""
    ticks = instance.ticks
    for tag, lines in _short_sections(instance).items():
        yield "\n".join([f"<{tag}>", *lines, "\n"])
    for key, tag in SETUP_TAGS.items():
        matrix = getattr(ticks, key)
        if matrix is not None:
            yield f"<{tag}>\n"
            yield from _setups(ticks, matrix)
            yield "\n"
    yield "<end>\n"
    if details := _details(instance):
        version = max((DECLARED[key].version for key in details if key in LATER_DETAILS), default=documents.VERSION)
        text = json.dumps({"version": version} | details).replace("<", "\\u003c")  # so that no name reads as a tag
        yield f"\n<{DETAILS}>\n{text}\n"


def _short_sections(instance: Instance) -> dict[str, list[str]]:
    """Return the lines under each tag, except those of the setups, which are too many to hold at once."""
    ticks = instance.ticks
    sections = {"number of tasks": [str(instance.n_tasks)]}
    if ticks.cycle_time is not None:
        sections["cycle time"] = [_decimal(ticks, ticks.cycle_time)]
    if instance.n_stations is not None:
        sections["number of stations"] = [str(instance.n_stations)]
    sections["task times"] = [f"{task} {_decimal(ticks, t)}" for task, t in enumerate(ticks.task_times.tolist(), 1)]
    if instance.safety_factor is not None and instance.variances is not None:
        rows = zip(sections["task times"], instance.variances, strict=True)
        sections["task times"] = [f"{row} {Decimal(str(variance)):f}" for row, variance in rows]
        sections[SAFETY_FACTOR] = [f"{Decimal(str(instance.safety_factor)):f}"]
    if instance.sides:
        sections[DIRECTIONS] = [f"{task} {side}" for task, side in enumerate(instance.sides, 1)]
    sections["precedence relations"] = [f"{before + 1},{after + 1}" for before, after in instance.precedences]
    for key, tag in GROUP_TAGS.items():
        if groups := getattr(instance, key):
            sections[tag] = group_lines(key, groups)
    if excluded := excluded_lines(instance.allowed_stations, instance.n_tasks):
        sections[EXCLUDED] = excluded
    return sections


def group_lines(key: str, groups: Sequence[Sequence[int]]) -> list[str]:
    """Write the groups that are "together" or "apart" as pairs, which is all that the format knows."""
    pairs: list[tuple[int, int]] = []
    for group in groups:
        if key == "apart":
            pairs += combinations(group, 2)
        else:  # tasks that share a station with the first one share it with each other
            pairs += [(group[0], task) for task in group[1:]]
    return [f"{a + 1},{b + 1}" for a, b in pairs]


def excluded_lines(allowed: Mapping[int, Sequence[int]], n_tasks: int) -> list[str]:
    """Write each task's allowed stations as the format has them: by the stations that the task may not be in."""
    horizon = station_horizon(allowed.values(), n_tasks)
    lines = []
    for task, stations in allowed.items():
        if excluded := sorted(set(range(horizon)).difference(stations)):
            lines.append(f"{task + 1}:{','.join(str(station + 1) for station in excluded)}")
    return lines


def station_horizon(named_stations: Iterable[Iterable[int]], n_tasks: int) -> int:
    """Return how many stations any balance could use: past the last that is named, at most one for each task."""
    last_named = max(map(max, named_stations), default=0)
    return min(MAX_STATIONS, last_named + 1 + n_tasks)


def _decimal(ticks: Ticks, value: int) -> str:
    """Write ticks in the user's unit, without an exponent."""
    return format(Decimal(str(ticks.to_time(value))), "f")


def _setups(ticks: Ticks, matrix: NDArray[Any]) -> Iterator[str]:
    """Yield the lines of the setups that are not 0, a row of the matrix at a time."""
    for before, row in enumerate(matrix, 1):
        listed = np.flatnonzero(row)
        pairs = zip((listed + 1).tolist(), row[listed].tolist(), strict=True)
        yield "".join(f"{before},{after}:{_decimal(ticks, value)}\n" for after, value in pairs)


def _details(instance: Instance) -> dict[str, Any]:
    """Return what the line holds that the tags cannot."""
    numbered = instance.task_names == tuple(str(task + 1) for task in range(instance.n_tasks))
    details = {
        "task_names": None if numbered else instance.task_names,
        "time_unit": instance.time_unit,
        "task_data": dict(instance.task_data),
        "allowed_stations": list(instance.allowed_stations.items()),
        **{key: getattr(instance, key) for key in LATER_DETAILS},
    }
    details["resources"] = dict(instance.resources)
    if instance.safety_factor is not None:  # the variances stand beside the times
        del details["variances"]
    for key in GROUP_TAGS:
        groups = getattr(instance, key)
        if any(len(group) > 2 for group in groups):
            details[key] = groups
    return {key: value for key, value in details.items() if value}

"""Reading the ALB format: sections under tags, up to <end>."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from salbsd.io.formats import documents
from salbsd.io.formats.alb.setups import parse_setups
from salbsd.io.formats.alb.writer import (
    DETAIL_KEYS,
    DETAILS,
    DIRECTIONS,
    EXCLUDED,
    GROUP_TAGS,
    LATER_DETAILS,
    SAFETY_FACTOR,
    SETUP_TAGS,
    excluded_lines,
    group_lines,
    station_horizon,
)
from salbsd.io.formats.lines import TaskTimes, TextLine, last_line, numbered
from salbsd.io.loaded import Draft
from salbsd.model import InputError
from salbsd.model.errors import shown
from salbsd.model.fields import DECLARED
from salbsd.model.tasks import MAX_STATIONS, check_allowed_stations, check_groups, check_names, check_task_data
from salbsd.model.times import Time
from salbsd.model.value_kinds import SafetyFactor

_TAG = re.compile(r"<([^<>\n]{1,80})>")
_HONOURED = {"number of tasks", "cycle time", "number of stations", "task times", "precedence relations", EXCLUDED}
_HONOURED |= {*SETUP_TAGS.values(), *GROUP_TAGS.values(), DIRECTIONS, SAFETY_FACTOR}
_INFORMATION = {"order strength", "optimal salbp-1 value", "rand seed"}


class Section(NamedTuple):
    """A tag, in lower case and without its brackets, and the text up to the next tag."""

    tag: TextLine
    body: str

    def lines(self) -> Iterator[TextLine]:
        """Yield the lines of the body that are not blank."""
        return numbered(self.body, self.tag.number)

    def only_line(self) -> TextLine:
        """Return the one line of a section that holds a single value."""
        lines = self.lines()
        line = next(lines, None)
        if line is None:
            raise self.tag.fault(f"<{self.tag.text}> has no value")
        if extra := next(lines, None):
            raise extra.fault(f"<{self.tag.text}> takes one value, but {shown(extra.text)} follows it")
        return line


Sections = dict[str, Section]  # by their tags


def parse_alb(text: str) -> Draft:
    """Read a line from the text of an ALB file."""
    sections, trailing, notes = _sections(text)
    for tag in ("number of tasks", "task times"):
        if tag not in sections:
            raise sections["end"].tag.fault(f"the file has no <{tag}> section")
    n_tasks, varies = sections["number of tasks"].only_line().task_count(), _has_lines(sections, SAFETY_FACTOR)
    tasks, variances = _task_times(sections["task times"], n_tasks, varies)
    ids = tasks.ids
    arcs = {line.pair(ids): line.place for line in _lines(sections, "precedence relations")}
    if "precedence relations" not in sections:
        notes.append("The file has no <precedence relations>, so the tasks may be done in any order.")
    arguments: dict[str, Any] = {"task_times": tasks.times, "precedences": arcs.keys(), "task_names": ids}
    arguments |= _goal(sections)
    if _has_lines(sections, DIRECTIONS):
        arguments |= {"layout": "two-sided", "sides": _sides(sections[DIRECTIONS], ids)}
    for key, tag in GROUP_TAGS.items():
        arguments[key] = [_group(line, ids) for line in _lines(sections, tag)]
    arguments["allowed_stations"] = _allowed_stations(_lines(sections, EXCLUDED), ids)
    arguments |= _setups(sections, ids)
    if DETAILS in trailing:
        try:
            arguments |= _details(documents.parse(trailing[DETAILS].body), sections, len(ids))
        except (InputError, TypeError, ValueError) as error:
            raise trailing[DETAILS].tag.fault(f"<{DETAILS}> cannot be used: {error}") from None
    if varies:
        arguments |= {"variances": variances, "safety_factor": _safety_factor(sections[SAFETY_FACTOR].only_line())}
    return Draft("ALB format", arguments, tasks.place, arcs, notes=notes)


def _lines(sections: Sections, tag: str) -> Iterator[TextLine]:
    """Yield the lines under a tag, which may be absent."""
    if tag in sections:
        yield from sections[tag].lines()


def _has_lines(sections: Sections, tag: str) -> bool:
    return any(_lines(sections, tag))


def _goal(sections: Sections) -> dict[str, Any]:
    """Return the cycle time and the number of stations, as far as the file has them."""
    goal: dict[str, Any] = {}
    if _has_lines(sections, "cycle time"):
        goal["cycle_time"] = sections["cycle time"].only_line().cycle_time()
    if _has_lines(sections, "number of stations"):
        line = sections["number of stations"].only_line()
        goal["n_stations"] = line.whole(line.text, "the number of stations", 1, MAX_STATIONS)
    return goal


def _setups(sections: Sections, ids: range) -> dict[str, Any]:
    """Return the matrices of setups. In this format, unlike in `Instance`, absent backward setups are 0."""
    matrices = {}
    for key, tag in SETUP_TAGS.items():
        if _has_lines(sections, tag):
            matrices[key] = parse_setups(sections[tag].body, sections[tag].tag.number, ids)
    if "forward_setups" in matrices and "backward_setups" not in matrices:
        matrices["backward_setups"] = np.zeros((len(ids), len(ids)), np.int8)
    return matrices


def _split(text: str) -> Iterator[Section]:
    """Yield each tag with the text under it."""
    matches = _TAG.finditer(text)
    number, position = 1, 0  # of the line on which the last tag starts, and of that tag
    match = next(matches, None)
    while match:
        following = next(matches, None)
        number += text.count("\n", position, match.start())
        position = match.start()
        tag = TextLine(number, " ".join(match[1].lower().split()))
        yield Section(tag, text[match.end() : following.start() if following else None])
        match = following


def _sections(text: str) -> tuple[Sections, Sections, list[str]]:
    """Return the sections up to <end> and those after it, and notes on those that are left out."""
    sections: Sections = {}
    trailing, notes = {}, []
    for section in _split(text):
        tag = section.tag.text
        if "end" in sections:
            if tag in _HONOURED:
                raise section.tag.fault(f"<{tag}> comes after <end>, where it would be lost. Move it up, or delete it")
            trailing[tag] = section
        elif tag in sections:
            raise section.tag.fault(f"<{tag}> is repeated: it is also on {sections[tag].tag.place}")
        elif tag in _HONOURED or tag == "end":
            sections[tag] = section
        elif tag in _INFORMATION or not section.body.strip():
            continue
        elif re.search(r"\bcosts?\b", tag):
            notes.append(f"<{tag}> on {section.tag.place} is not used: salbsd does not weigh costs.")
        else:
            raise section.tag.fault(
                f"salbsd cannot honour <{tag}>, which may constrain the balance. Delete the section to do without it"
            )
    if "end" not in sections:
        raise last_line(text).fault("the file is cut off: it has no <end>")
    return sections, trailing, notes


def _task_times(section: Section, n_tasks: int, varies: bool) -> tuple[TaskTimes, list[Time]]:
    """Read every task's time, and its variance if it `varies`. The ids count from 1, or from 0 if the first does."""
    first = 0 if re.match(r"\s*0\s", section.body) else 1
    tasks = TaskTimes(range(first, first + n_tasks))
    variances: list[Time] = [0] * n_tasks
    for line in section.lines():
        if varies:
            name, mean, variance = line.fields(3, f"a task, its mean time and its variance, as <{SAFETY_FACTOR}> asks")
            variances[line.task(name, tasks.ids)] = line.time(variance, f"the variance of task {name}")
            tasks.add(TextLine(line.number, f"{name} {mean}"))
        else:
            tasks.add(line)
    if len(tasks.lines) < n_tasks:
        missing = next(name for task, name in enumerate(tasks.ids) if task not in tasks.lines)
        raise section.tag.fault(
            f"the time of task {missing} is missing: <task times> has {len(tasks.lines)} of {n_tasks} tasks"
        )
    return tasks, variances


def _safety_factor(line: TextLine) -> Time:
    factor = line.time(line.text, "the safety factor")
    try:
        return SafetyFactor().check("the safety factor", factor)
    except InputError as error:
        raise line.fault(str(error)) from None


def _sides(section: Section, ids: range) -> list[str]:
    """Read the side of every task."""
    found: dict[int, tuple[str, TextLine]] = {}
    for line in section.lines():
        name, side = line.fields(2, "a task and its side, as in 4 L")
        task = line.task(name, ids)
        if task in found:
            raise line.fault(f"task {name} is repeated: it is also on {found[task][1].place}")
        if side.upper() not in ("L", "R", "E"):
            raise line.fault(f"the side of task {name} must be L, R or E (either), not {shown(side)}")
        found[task] = side, line
    if missing := [name for task, name in enumerate(ids) if task not in found]:
        raise section.tag.fault(
            f"the side of task {missing[0]} is missing: <{DIRECTIONS}> has {len(found)} of {len(ids)} tasks"
        )
    return [found[task][0] for task in range(len(ids))]


def _group(line: TextLine, ids: range) -> list[int]:
    """Read a line with two or more different tasks."""
    group = [line.task(name, ids) for name in line.fields(None, "")]
    if len(group) < 2 or len(set(group)) < len(group):
        raise line.fault(f"expected different tasks, as in 1,2, not {shown(line.text)}")
    return group


def _allowed_stations(lines: Iterator[TextLine], ids: range) -> dict[int, list[int]]:
    """Turn the stations from which tasks are excluded into those that they are allowed in."""
    excluded: dict[int, set[int]] = {}
    for line in lines:
        name, colon, rest = line.text.partition(":")
        if not colon:
            raise line.fault(f"expected a task and its stations, as in 4:1,2, not {shown(line.text)}")
        stations = TextLine(line.number, rest.strip()).fields(None, "")
        numbers = {line.whole(station, "a station", 1, MAX_STATIONS) - 1 for station in stations}
        excluded.setdefault(line.task(name.strip(), ids), set()).update(numbers)
    horizon = station_horizon(excluded.values(), len(ids))
    return {task: [k for k in range(horizon) if k not in stations] for task, stations in excluded.items()}


def _details(saved: dict[str, Any], sections: Sections, n_tasks: int) -> dict[str, Any]:
    """Read what salbsd wrote after <end>. Its exact restrictions count only while nobody has edited their tags."""
    documents.check_version(saved.get("version"), "the section")
    documents.check_keys(saved, ("version", *DETAIL_KEYS), "the section")
    names = check_names(saved.get("task_names"), n_tasks)
    details: dict[str, Any] = {"task_names": names, "time_unit": saved.get("time_unit")}
    details["task_data"] = check_task_data(saved.get("task_data"), n_tasks)
    for key in LATER_DETAILS:
        if saved.get(key) is not None:
            details[key] = DECLARED[key].check(saved[key], names)

    def unchanged(tag: str, written: list[str]) -> bool:
        return written == (sections[tag].body.split() if tag in sections else [])

    for key, tag in GROUP_TAGS.items():
        groups = check_groups(saved.get(key), names, key)
        if unchanged(tag, group_lines(key, groups)):
            details[key] = groups
    allowed = check_allowed_stations(dict(saved.get("allowed_stations", ())), names)
    if unchanged(EXCLUDED, excluded_lines(allowed, n_tasks)):
        details["allowed_stations"] = allowed
    return details

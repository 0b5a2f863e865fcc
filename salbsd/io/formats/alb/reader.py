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
    SETUP_TAGS,
    excluded_lines,
    group_lines,
)
from salbsd.io.formats.lines import Line, TaskTimes, last_line, numbered
from salbsd.io.loaded import Draft
from salbsd.model import InputError
from salbsd.model.errors import shown
from salbsd.model.fields import DECLARED
from salbsd.model.tasks import MAX_STATIONS, check_allowed_stations, check_groups, check_names, check_task_data

_TAG = re.compile(r"<([^<>\n]{1,80})>")
_HONOURED = {"number of tasks", "cycle time", "number of stations", "task times", "precedence relations", EXCLUDED}
_HONOURED |= {*SETUP_TAGS.values(), *GROUP_TAGS.values(), DIRECTIONS}
_INFORMATION = {"order strength", "optimal salbp-1 value", "rand seed"}


class Section(NamedTuple):
    tag: Line
    body: str

    def lines(self) -> Iterator[Line]:
        return numbered(self.body, self.tag.number)

    def only_line(self) -> Line:
        lines = self.lines()
        if (line := next(lines, None)) is None:
            raise self.tag.fault(f"<{self.tag.text}> has no value")
        if extra := next(lines, None):
            raise extra.fault(f"<{self.tag.text}> takes one value, but {shown(extra.text)} follows it")
        return line


def parse_alb(text: str) -> Draft:
    sections, trailing, notes = _sections(text)
    for tag in ("number of tasks", "task times"):
        if tag not in sections:
            raise sections["end"].tag.fault(f"the file has no <{tag}> section")
    tasks = _task_times(sections["task times"], sections["number of tasks"].only_line().task_count())
    ids = tasks.ids

    def lines(tag: str) -> Iterator[Line]:
        return sections[tag].lines() if tag in sections else iter(())

    arcs = {line.pair(ids): line.place for line in lines("precedence relations")}
    if "precedence relations" not in sections:
        notes.append("The file has no <precedence relations>, so the tasks may be done in any order.")
    arguments: dict[str, Any] = {"task_times": tasks.times, "precedences": arcs.keys(), "task_names": ids}
    if any(lines("cycle time")):
        arguments["cycle_time"] = sections["cycle time"].only_line().cycle_time()
    if any(lines("number of stations")):
        line = sections["number of stations"].only_line()
        arguments["n_stations"] = line.whole(line.text, "the number of stations", 1, MAX_STATIONS)
    if any(lines(DIRECTIONS)):
        arguments |= {"layout": "two-sided", "sides": _sides(sections[DIRECTIONS], ids)}
    for key, tag in GROUP_TAGS.items():
        arguments[key] = [_group(line, ids) for line in lines(tag)]
    arguments["allowed_stations"] = _allowed_stations(lines(EXCLUDED), ids)
    for key, tag in SETUP_TAGS.items():
        if any(lines(tag)):
            arguments[key] = parse_setups(sections[tag].body, sections[tag].tag.number, ids)
    if "forward_setups" in arguments and "backward_setups" not in arguments:
        arguments["backward_setups"] = np.zeros((len(ids), len(ids)), np.int8)
    if DETAILS in trailing:
        try:
            arguments |= _details(documents.parse(trailing[DETAILS].body), sections, len(ids))
        except (InputError, TypeError, ValueError) as error:
            raise trailing[DETAILS].tag.fault(f"<{DETAILS}> cannot be used: {error}") from None
    return Draft("ALB format", arguments, tasks.place, arcs, notes=notes)


def _split(text: str) -> Iterator[Section]:
    matches, number, position = _TAG.finditer(text), 1, 0
    match = next(matches, None)
    while match:
        following = next(matches, None)
        number += text.count("\n", position, match.start())
        position = match.start()
        tag = Line(number, " ".join(match[1].lower().split()))
        yield Section(tag, text[match.end() : following.start() if following else None])
        match = following


def _sections(text: str) -> tuple[dict[str, Section], dict[str, Section], list[str]]:
    """The sections up to <end> and after it, by tag; and notes on those that are left out."""
    sections: dict[str, Section] = {}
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


def _task_times(section: Section, n_tasks: int) -> TaskTimes:
    first = 0 if re.match(r"\s*0\s", section.body) else 1
    tasks = TaskTimes(range(first, first + n_tasks))
    for line in section.lines():
        tasks.add(line)
    if len(tasks.lines) < n_tasks:
        missing = next(name for task, name in enumerate(tasks.ids) if task not in tasks.lines)
        raise section.tag.fault(
            f"the time of task {missing} is missing: <task times> has {len(tasks.lines)} of {n_tasks} tasks"
        )
    return tasks


def _sides(section: Section, ids: range) -> list[str]:
    found: dict[int, tuple[str, Line]] = {}
    for line in section.lines():
        name, side = line.fields(2, "a task and its side, as in 4 L")
        if (task := line.task(name, ids)) in found:
            raise line.fault(f"task {name} is repeated: it is also on {found[task][1].place}")
        if side.upper() not in ("L", "R", "E"):
            raise line.fault(f"the side of task {name} must be L, R or E (either), not {shown(side)}")
        found[task] = side, line
    if missing := [name for task, name in enumerate(ids) if task not in found]:
        raise section.tag.fault(
            f"the side of task {missing[0]} is missing: <{DIRECTIONS}> has {len(found)} of {len(ids)} tasks"
        )
    return [found[task][0] for task in range(len(ids))]


def _group(line: Line, ids: range) -> list[int]:
    group = [line.task(name, ids) for name in line.fields(None, "")]
    if len(set(group)) < max(2, len(group)):
        raise line.fault(f"expected different tasks, as in 1,2, not {shown(line.text)}")
    return group


def _allowed_stations(lines: Iterator[Line], ids: range) -> dict[int, list[int]]:
    """Past the last station that anything is excluded from, no balance needs more stations than there are tasks."""
    excluded: dict[int, set[int]] = {}
    for line in lines:
        name, colon, rest = line.text.partition(":")
        if not colon:
            raise line.fault(f"expected a task and its stations, as in 4:1,2, not {shown(line.text)}")
        stations = Line(line.number, rest.strip()).fields(None, "")
        numbers = {line.whole(station, "a station", 1, MAX_STATIONS) - 1 for station in stations}
        excluded.setdefault(line.task(name.strip(), ids), set()).update(numbers)
    horizon = min(MAX_STATIONS, max(map(max, excluded.values()), default=0) + 1 + len(ids))
    return {task: [k for k in range(horizon) if k not in stations] for task, stations in excluded.items()}


def _details(saved: dict[str, Any], sections: dict[str, Section], n_tasks: int) -> dict[str, Any]:
    """What salbsd wrote after <end>. Its exact restrictions count only while nobody has edited their tags."""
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
        if unchanged(tag, group_lines(key, groups := check_groups(saved.get(key), names, key))):
            details[key] = groups
    allowed = check_allowed_stations(dict(saved.get("allowed_stations", ())), names)
    if unchanged(EXCLUDED, excluded_lines(allowed, n_tasks)):
        details["allowed_stations"] = allowed
    return details

"""Numbered lines of text, and the checks that the researchers' formats share."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from salbsd.io import quantities
from salbsd.model.errors import InputError, shown
from salbsd.model.tasks import MAX_TASKS
from salbsd.model.times import MAX_TICKS, Time

_LINE = re.compile(r"[^\n]*\n?")
_WHOLE = re.compile(r"[+-]?[0-9]{1,18}")
_COMMA_OR_SPACE = re.compile(r"\s*[,;]\s*|\s+")


class LineError(InputError):
    """A fault whose message starts with its line, but lacks the file's name."""


class TextLine(NamedTuple):
    """A line of a text file, with its number from 1. Its methods read values, and blame the line for their faults."""

    number: int
    text: str

    @property
    def place(self) -> str:
        """The line as a message names it."""
        return f"line {self.number}"

    def fault(self, cause: str) -> LineError:
        """Make the error for a fault on this line."""
        return LineError(f"{self.place}: {cause}")

    def fields(self, count: int | None, form: str) -> list[str]:
        """Split the line into `count` fields, or into any number with None. `form` says what it should look like."""
        fields = _COMMA_OR_SPACE.split(self.text)
        if count not in (None, len(fields)):
            raise self.fault(f"expected {form}, not {shown(self.text)}")
        return fields

    def whole(self, text: str, what: str, least: int, most: int) -> int:
        """Read `text` as a whole number within limits. `what` names it in a fault."""
        if not _WHOLE.fullmatch(text) or not least <= int(text) <= most:
            raise self.fault(f"{what} must be a whole number from {least} to {most:,}, not {shown(text)}")
        return int(text)

    def task_count(self) -> int:
        """Read the line as the number of tasks."""
        return self.whole(self.text, "the number of tasks", 1, MAX_TASKS)

    def task(self, text: str, ids: range) -> int:
        """Return the number, from 0, of the task with this id."""
        if not _WHOLE.fullmatch(text) or int(text) not in ids:
            raise self.fault(f"unknown task {shown(text)}: the tasks are {ids[0]} to {ids[-1]}")
        return int(text) - ids[0]

    def pair(self, ids: range) -> tuple[int, int]:
        """Read the line as two tasks."""
        first, second = self.fields(2, "two tasks, as in 1,2")
        return self.task(first, ids), self.task(second, ids)

    def time(self, text: str, what: str) -> Time:
        """Read `text` as a time of 0 or more. `what` names it in a fault."""
        if not text:
            raise self.fault(f"{what} is missing")
        try:
            value = _number(text)
        except quantities.UnclearMarkError:
            raise self.fault(f"{what} could have a decimal comma or a thousands comma: {shown(text)}") from None
        except ValueError as error:
            raise self.fault(f"{what} {error}: {shown(text)}") from None
        if value < 0:
            raise self.fault(f"{what} is negative: {text}")
        if value > MAX_TICKS:
            raise self.fault(f"{what} is above {MAX_TICKS:.0e}: {text}")
        return value

    def cycle_time(self) -> Time:
        """Read the line as a cycle time."""
        value = self.time(self.text, "the cycle time")
        if value == 0:
            raise self.fault("the cycle time must be more than 0")
        return value


def _number(text: str) -> Time:
    """Read a number, or raise ValueError. Here a point is always a decimal mark, but a comma may be for thousands."""
    if _WHOLE.fullmatch(text):
        return int(text)
    return quantities.plain(quantities.number(text, None if "," in text else "point"))


def numbered(text: str, first: int = 1) -> Iterator[TextLine]:
    """Yield the lines that are not blank, stripped, and numbered from `first`."""
    for number, match in enumerate(_LINE.finditer(text), first):
        if line := match[0].strip():
            yield TextLine(number, line)


def take(lines: Iterator[TextLine], text: str, wanted: str) -> TextLine:
    """Return the next of the `lines` of `text`, or report that the file ends before what is `wanted`."""
    line = next(lines, None)
    if line is None:
        raise last_line(text).fault(f"the file is cut off: it ends before {wanted}")
    return line


def last_line(text: str) -> TextLine:
    """Return the place of a text's end, for a fault about what is missing."""
    return TextLine(text.rstrip().count("\n") + 1, "")


Line = TextLine  # its name in earlier releases


class TaskTimes:
    """Collects lines of the form "id time", in any order."""

    def __init__(self, ids: range) -> None:
        self.ids = ids
        self.times: list[Time] = [0] * len(ids)
        self.lines: dict[int, TextLine] = {}

    def add(self, line: TextLine) -> None:
        """Read one line, and refuse a task that has its time already."""
        name, *rest = re.split(r"\s*[,;:]\s*|\s+", line.text, maxsplit=1)
        time = "".join(rest)
        task = line.task(name, self.ids)
        if task in self.lines:
            raise line.fault(f"task {name} is repeated: it is also on {self.lines[task].place}")
        if len(time.split()) > 1:
            raise line.fault(f"expected a task and one time, not {shown(line.text)}")
        self.times[task] = line.time(time, f"the time of task {name}")
        self.lines[task] = line

    def place(self, task: int) -> str:
        """Name the line that has a task's time."""
        return self.lines[task].place

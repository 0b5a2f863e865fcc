"""Users' text and numbers as every report shows them."""

import re
from collections.abc import Sequence
from decimal import Decimal

from salbsd.io.tables.vocabulary.descriptions import description_among
from salbsd.model import Instance
from salbsd.model.phrases import listing
from salbsd.model.precision import beside_limits, has_divided_loads, rounded_down, rounded_up
from salbsd.model.precision import decimals as decimals
from salbsd.model.times import Time

# Control codes, the marks that reverse the text after them, and what XML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_BREAKS = re.compile("[\t\n\r\u2028\u2029]+")


def printable(text: str) -> str:
    """Return the text on one line, with its control codes spelt out so that nothing obeys them."""
    if text.isprintable():  # as nearly all are, which is far quicker to tell
        return str(text)
    one_line = _BREAKS.sub(" ", text)
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], one_line)


def plural(noun: str, count: int) -> str:
    """Return a regular noun as it stands before so many names, such as "task" or "tasks"."""
    return f"{noun}s" if count > 1 else noun


def abridged(name: str, most: int) -> str:
    """Shorten a name to `most` characters. It keeps its end, where the variants of one product differ."""
    if len(name) <= most:
        return name
    start = name[: most // 2].rstrip()
    end = name[most // 2 + 1 - most :].lstrip()
    return f"{start}…{end}"


def number(value: Time) -> str:
    """Format a time with all of its digits, and no exponent."""
    return format(Decimal(str(value)), "f").removesuffix(".0")


def rounded(value: float) -> str:
    """Format a derived figure, to three significant digits or the nearest whole number."""
    return number(round(value) if abs(value) >= 100 else float(f"{value:.3g}"))


def brief(instance: Instance, value: Time) -> str:
    """Format a time with the decimals that `decimals` allows.

    One that is not 0 never shows as 0, and one that is over the cycle time or the peak never shows as within it.
    """
    shown = round(value, decimals(instance))
    if not shown:
        shown = float(f"{value:.2g}") if has_divided_loads(instance) else value
    return number(beside_limits(instance, value, shown))


def aligned(instance: Instance, value: Time) -> str:
    """Format a time for a column, in which all have the same decimals. No overload is rounded away."""
    places = decimals(instance)
    shown = beside_limits(instance, value, round(value, places))
    if value < 0 and not shown:
        shown = -(10.0**-places)
    return f"{shown:.{places}f}"


def duration(instance: Instance, value: Time, exact: bool = False) -> str:
    """Format a time with its unit, as in "58.5 s".

    A cycle time is `exact`: since users type it in, it is rounded only if it is a quotient, and then up.
    """
    digits = number(rounded_up(instance, value)) if exact else brief(instance, value)
    return f"{digits} {unit(instance)}".rstrip()


def bound_duration(instance: Instance, bound: Time, best: Time | None = None) -> str:
    """Format a lower bound on the cycle time, rounded down. One that the `best` balance meets shows as that does."""
    if bound == best:
        return duration(instance, bound, exact=True)
    return f"{number(rounded_down(instance, bound))} {unit(instance)}".rstrip()


def unit(instance: Instance) -> str:
    """Return the line's unit of time, which may be empty."""
    return printable(instance.time_unit or "")


def with_unit(heading: str, instance: Instance) -> str:
    """Add the line's unit of time to a heading, as in "Load (s)"."""
    return f"{heading} ({unit(instance)})" if instance.time_unit else heading


def description_column(instance: Instance) -> str | None:
    """Return the carried column that says what the tasks are: by its heading, or else one with a phrase for each."""
    return description_among(instance.task_data)


def task_labels(instance: Instance) -> list[tuple[str, str]]:
    """Return each task's id and its description, which may be empty."""
    heading = description_column(instance)
    descriptions = instance.task_data[heading] if heading else [""] * instance.n_tasks
    return [(printable(name), printable(text)) for name, text in zip(instance.task_names, descriptions, strict=True)]


def time_range(instance: Instance, task: int) -> str:
    """Format a task's time; or the shortest and the longest among the models that have it."""
    times = [time for time in instance.ticks.model_times[:, task].tolist() if time]
    return span_of(instance, times or [0])


def span_of(instance: Instance, ticks: Sequence[int]) -> str:
    """Format the range of some times, as in "4 to 6.5 s", or the one time if they are all equal."""
    least = instance.ticks.to_time(min(ticks))
    most = instance.ticks.to_time(max(ticks))
    if least < most:
        return f"{brief(instance, least)} to {duration(instance, most)}"
    return duration(instance, most)


def task_facts(instance: Instance, task: int) -> list[str]:
    """Return a line on the task's time in each model that has it, and one on its tool."""
    facts = []
    if instance.models:
        times = []
        for model, ticks in zip(instance.models, instance.ticks.model_times[:, task].tolist(), strict=True):
            if ticks:
                times.append(f"{model} ({duration(instance, instance.ticks.to_time(ticks))})")
        facts.append(f"For {listing(times) or 'no model'}")
    facts += [f"Tool: {tool}" for tool in instance.tools_of([task])]
    return list(map(printable, facts))

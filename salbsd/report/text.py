"""Users' text and numbers as every report shows them."""

import re
from collections.abc import Sequence
from decimal import Decimal

from salbsd.io.tables.vocabulary.descriptions import description_among
from salbsd.model import Instance
from salbsd.model.phrases import listing
from salbsd.model.times import Time

MOST_DIGITS, ROUNDED_DIGITS = 6, 4  # significant digits of the longest task
# Control codes, the marks that reverse the text after them, and what XML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_BREAKS = re.compile("[\t\n\r\u2028\u2029]+")


def printable(text: str) -> str:
    """The text on one line, with its control codes spelt out so that nothing obeys them."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], _BREAKS.sub(" ", text))


def abridged(name: str, most: int) -> str:
    """A model's name in so many characters. It keeps its end, where the variants of one product differ."""
    return name if len(name) <= most else f"{name[: most // 2].rstrip()}…{name[most // 2 + 1 - most :].lstrip()}"


def number(value: Time) -> str:
    """All of a time's digits, and no exponent."""
    return format(Decimal(str(value)), "f").removesuffix(".0")


def rounded(value: float) -> str:
    """A derived figure, to three significant digits or the nearest whole number."""
    return number(round(value) if abs(value) >= 100 else float(f"{value:.3g}"))


def _divides(instance: Instance) -> bool:
    """Whether loads are means over a mix or shares of parallel workers, which have more decimals than the times."""
    return bool(instance.models) or instance.max_parallel > 1


def decimals(instance: Instance) -> int:
    """The decimals to show: all, unless the times are the likes of 2.083333, which nobody could work to."""
    if not instance.ticks.is_decimal:
        return max(0, ROUNDED_DIGITS - 1 - Decimal(float(instance.task_times.max()) or 1).adjusted())
    held, digits = len(str(instance.ticks.scale)) - 1, len(str(instance.ticks.task_times.max()))
    if digits < ROUNDED_DIGITS and _divides(instance):
        return held + 1
    return held if digits <= MOST_DIGITS else max(0, held - digits + ROUNDED_DIGITS)


def brief(instance: Instance, value: Time) -> str:
    """A time with the decimals that `decimals` allows. One that is not 0 never shows as 0."""
    return number(round(value, decimals(instance)) or (float(f"{value:.2g}") if _divides(instance) else value))


def aligned(instance: Instance, value: Time) -> str:
    """A time for a column, in which all have the same decimals."""
    return f"{value:.{decimals(instance)}f}"


def duration(instance: Instance, value: Time, exact: bool = False) -> str:
    """Such as "58.5 s". Cycle times and bounds are `exact`, since users type them in again."""
    return f"{number(instance.ticks.written(value)) if exact else brief(instance, value)} {unit(instance)}".rstrip()


def unit(instance: Instance) -> str:
    return printable(instance.time_unit or "")


def with_unit(heading: str, instance: Instance) -> str:
    """Such as "Load (s)"."""
    return f"{heading} ({unit(instance)})" if instance.time_unit else heading


def description_column(instance: Instance) -> str | None:
    """The carried column that says what the tasks are: by its heading, or else one with a phrase for each task."""
    return description_among(instance.task_data)


def task_labels(instance: Instance) -> list[tuple[str, str]]:
    """Each task's id and its description, which may be empty."""
    heading = description_column(instance)
    descriptions = instance.task_data[heading] if heading else [""] * instance.n_tasks
    return [(printable(name), printable(text)) for name, text in zip(instance.task_names, descriptions, strict=True)]


def time_range(instance: Instance, task: int) -> str:
    """A task's time; or the shortest and the longest among the models that have it."""
    return span_of(instance, [time for time in instance.ticks.model_times[:, task].tolist() if time] or [0])


def span_of(instance: Instance, ticks: Sequence[int]) -> str:
    """Such as "4 to 6.5 s"."""
    least, most = (instance.ticks.to_time(pick(ticks)) for pick in (min, max))
    return f"{brief(instance, least)} to " * (least < most) + duration(instance, most)


def task_facts(instance: Instance, task: int) -> list[str]:
    """A line for the task's time in each model that has it, and one for its tool."""
    facts = [f"Tool: {tool}" for tool in instance.tools_of([task])]
    if instance.models:
        times = zip(
            instance.models, map(instance.ticks.to_time, instance.ticks.model_times[:, task].tolist()), strict=True
        )
        facts.insert(
            0,
            f"For {listing([f'{model} ({duration(instance, time)})' for model, time in times if time]) or 'no model'}",
        )
    return list(map(printable, facts))

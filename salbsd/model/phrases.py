"""Tasks, stations and times as messages show them."""

from collections.abc import Callable, Iterable, Sequence

from salbsd.model.instance import Instance
from salbsd.model.messages import Message
from salbsd.model.precision import rounded_up
from salbsd.model.times import Exact

MOST_LISTED = 12


def listing(words: Sequence[str], conjunction: str = "and") -> str:
    """Join words as in "A, B and C". A long list ends with how many more there are. Messages keep their parts."""
    if len(words) > MOST_LISTED:
        words = [*words[: MOST_LISTED - 1], f"{len(words) - MOST_LISTED + 1} more"]
    if len(words) < 2:
        return words[0] if words else ""
    if any(isinstance(word, Message) for word in words):
        return Message(Message(", ").join(words[:-1]), f" {conjunction} ", words[-1])
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"


def counted(count: int, noun: str) -> str:
    """Put a count before its noun, which is in the plural unless the count is 1."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def tasks_named(instance: Instance, tasks: Iterable[int]) -> str:
    """List tasks by their names."""
    return listing([instance.task_names[task] for task in tasks])


def stations_named(stations: Iterable[int], name: Callable[[int], str] = lambda station: str(station + 1)) -> str:
    """List stations as in "stations 10 and 20". `name` gives the name of each."""
    numbers = list(map(name, sorted(stations)))
    return f"station{'s' if len(numbers) > 1 else ''} {listing(numbers)}"


def amount(instance: Instance, ticks: Exact) -> str:
    """A time in the user's unit, such as "58.5 s". A mean or a share is rounded up."""
    return f"{rounded_up(instance, instance.ticks.to_time(ticks))} {instance.time_unit or ''}".rstrip()

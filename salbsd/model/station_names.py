"""What a plant calls its stations, such as 10, 20 and 30."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, islice
from string import ascii_lowercase, ascii_uppercase

from salbsd.model.errors import InputError, shown
from salbsd.model.tasks import as_items

_NUMBERED = re.compile(r"(\D*)([0-9]{1,9})")


def check_station_names(given: object, n_stations: int) -> tuple[str, ...]:
    """Return a name for each station; or none, if the names are just the numbers from 1."""
    names = list(as_items(given, "station_names"))
    for name in names:
        if isinstance(name, bool) or not isinstance(name, str | int) or not str(name).strip():
            raise InputError(f"a station's name must be a text or a whole number, not {shown(name)}")
    names = list(map(str, names))
    if len(names) > n_stations:
        raise InputError(f"station_names has {len(names)} names for {n_stations} stations")
    if len(set(names)) < len(names):
        repeated = next(name for name in names if names.count(name) > 1)
        raise InputError(
            f"two stations are named {shown(repeated)}",
            stations=[k for k, name in enumerate(names) if name == repeated],
        )
    if names == [str(station + 1) for station in range(len(names))]:
        return ()
    return continued(names, n_stations)


def name_of(names: Sequence[str], station: int) -> str:
    """Name a station, which may lie beyond the last of the names. Without names it has its number from 1."""
    if not names:
        return str(station + 1)
    if station < len(names):
        return names[station]
    return continued(names, station + 1)[station]


def continued(names: Sequence[str], n_stations: int) -> tuple[str, ...]:
    """Add names for further stations that follow the pattern: 40 after 30, D after C, or else New 1."""
    taken = set(names)
    free = (name for name in _further(names) if name not in taken)
    return (*names, *islice(free, n_stations - len(names)))


def _further(names: Sequence[str]) -> Iterator[str]:
    """Yield the names that could follow these, without end."""
    numbered = [match for name in names if (match := _NUMBERED.fullmatch(name))]
    if len(numbered) == len(names):
        numbers = [int(match[2]) for match in numbered]
        prefix, digits = numbered[-1].groups()
        step = math.gcd(*(number - numbers[0] for number in numbers))
        if step == 0:  # a single number shows no step
            step = 1 if numbers[0] % 10 else 10
        for number in count(max(numbers) + step, step):
            yield f"{prefix}{number:0{len(digits)}}"
    stem = names[0][:-1]
    if all(re.search(r"\b[A-Za-z]$", name) and name[:-1] == stem for name in names):
        last = names[-1][-1]
        letters = ascii_uppercase if last.isupper() else ascii_lowercase
        for letter in letters.partition(last)[2]:
            yield stem + letter
    for number in count(1):
        yield f"New {number}"


def with_inserted(names: Sequence[str], places: Sequence[int], n_stations: int) -> tuple[str, ...]:
    """Name a list of stations in which the first of these `names` stand at `places`, and all others are new.

    A new station takes a free number between its neighbours', such as 15 between 10 and 20. Failing that it is named
    after the one before it, as 2a after 2 or B1 after B, which is also where a table's reader sorts it. Stations after
    the last go on with the names.
    """
    names = continued(names or ["1"], max(len(names), len(places)))
    taken = set(names)
    listed: list[str] = []
    for name, place in zip(names, places, strict=False):
        n_new = place - len(listed)
        candidates = _between(listed[-1] if listed else None, name, n_new)
        new_names = list(islice((new for new in candidates if new not in taken), n_new))
        taken.update(new_names)
        listed += [*new_names, name]
    further = chain(names[len(places) :], (name for name in _further(names) if name not in taken))
    return (*listed, *islice(further, n_stations - len(listed)))


def _between(before: str | None, after: str, n_new: int) -> Iterator[str]:
    """Yield names for new stations between two, without end. The first station has none `before` it."""
    low, high = _NUMBERED.fullmatch("0" if before is None else before), _NUMBERED.fullmatch(after)
    if low and high:
        first, last = int(low[2]), int(high[2])
        width = len(high[2]) if high[2].startswith("0") else 0
        if last - first > n_new:
            for number in range(1, n_new + 1):
                yield high[1] + str(first + (last - first) * number // (n_new + 1)).zfill(width)
        elif before is None and last > 0:
            before = high[1] + "0".zfill(width)
            yield before
    if before is not None and before[-1].isdecimal():
        yield from (before + letter for letter in ascii_lowercase)
    stem = "New " if before is None else before + ("" if re.search(r"(\b|\d)[A-Za-z]$", before) else " ")
    for number in count(1):
        yield f"{stem}{number}"


def join_names(names: Iterable[str]) -> str:
    """Write names in one cell, as "10; 20". One that holds a separator is put in quotation marks."""
    quoted = []
    for name in names:
        quoted.append('"' + name.replace('"', '""') + '"' if re.search(r'[;,"\r\n]', name) else name)
    return "; ".join(quoted)


def split_names(text: str) -> list[str]:
    """Read the names in one cell. They are parted by semicolons, or else by commas."""
    separator = ";" if ";" in text else ","
    try:
        rows = list(csv.reader(text.splitlines(keepends=True), delimiter=separator, skipinitialspace=True))
    except csv.Error:  # a name longer than the csv module takes
        return [text]
    return [name.strip() for row in rows for name in row if name.strip()]

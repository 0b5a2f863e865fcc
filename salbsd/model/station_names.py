"""What a plant calls its stations, such as 10, 20 and 30."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import count, islice
from string import ascii_lowercase, ascii_uppercase

from salbsd.model.errors import InputError, shown
from salbsd.model.tasks import as_items


def check_station_names(given: object, n_stations: int) -> tuple[str, ...]:
    """A name for each station; or none, if the names are just the numbers from 1."""
    names = list(as_items(given, "station_names"))
    for name in names:
        if isinstance(name, bool) or not isinstance(name, str | int) or not str(name).strip():
            raise InputError(f"a station's name must be a text or a whole number, not {shown(name)}")
    names = list(map(str, names))
    if len(names) > n_stations:
        raise InputError(f"station_names has {len(names)} names for {n_stations} stations")
    if len(set(names)) < len(names):
        raise InputError(f"two stations are named {shown(next(name for name in names if names.count(name) > 1))}")
    return () if names == [str(k + 1) for k in range(len(names))] else continued(names, n_stations)


def continued(names: Sequence[str], n_stations: int) -> tuple[str, ...]:
    """These names, and for further stations the next of their pattern: 40 after 30, D after C, or else New 1."""
    taken = set(names)
    return (*names, *islice((name for name in _further(names) if name not in taken), n_stations - len(names)))


def _further(names: Sequence[str]) -> Iterator[str]:
    numbered = [match for name in names if (match := re.fullmatch(r"(\D*)([0-9]{1,9})", name))]
    if len(numbered) == len(names):
        numbers, (prefix, digits) = [int(match[2]) for match in numbered], numbered[-1].groups()
        step = math.gcd(*(number - numbers[0] for number in numbers)) or (1 if numbers[0] % 10 else 10)
        yield from (f"{prefix}{number:0{len(digits)}}" for number in count(max(numbers) + step, step))
    elif all(re.search(r"\b[A-Za-z]$", name) and name[:-1] == names[0][:-1] for name in names):
        letters = ascii_uppercase if (last := names[-1][-1]).isupper() else ascii_lowercase
        yield from (names[0][:-1] + letter for letter in letters.partition(last)[2])
    yield from (f"New {number}" for number in count(1))

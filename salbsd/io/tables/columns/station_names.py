"""Which station a label in a table means: by the plant's names for its stations, or else by its place in the line."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from salbsd.io.tables.grid.ids import loose, natural
from salbsd.model.errors import shown
from salbsd.model.phrases import listing
from salbsd.model.station_names import continued
from salbsd.model.tasks import MAX_STATIONS

STATION_WORD = r"(?:(?:work)?stations?|ws|st|s)?"
_NUMBERED = re.compile(r"(\D*?)[ .#-]*(\d{1,9})(?:[.,]0+)?")
_MOST_FURTHER = 50  # how far beyond the last name its pattern is followed


class StationLookup:
    """Finds a station by its name, however that is typed. ST020 is also found as st 20, as Station 20 and as 20."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = tuple(names)
        self._by_text = {loose(name): place for place, name in enumerate(names)}
        self._by_text |= {name: place for place, name in enumerate(names)}
        numbered = {place: match for place, name in enumerate(names) if (match := _NUMBERED.fullmatch(loose(name)))}
        counts = Counter(int(match[2]) for match in numbered.values())
        self._by_number = {
            int(match[2]): (place, match[1]) for place, match in numbered.items() if counts[int(match[2])] == 1
        }

    def find(self, label: str) -> int | None:
        """Return the place, from 0, of the station that has this name; or None."""
        for text in (label, loose(label)):
            if text in self._by_text:
                return self._by_text[text]
        match = _NUMBERED.fullmatch(loose(label))
        if match is None or int(match[2]) not in self._by_number:
            return None
        place, prefix = self._by_number[int(match[2])]
        return place if match[1] == prefix or re.fullmatch(STATION_WORD, match[1]) else None

    def find_further(self, label: str) -> int | None:
        """Return the place of a station beyond the last whose name continues their pattern, as OP040 does; or None.

        A bare number is never such a name, since it may be a place.
        """
        if not self.names or loose(label).isdecimal():
            return None
        further = continued(self.names, min(MAX_STATIONS, len(self.names) + _MOST_FURTHER))
        return next((place for place, name in enumerate(further) if loose(name) == loose(label)), None)

    def numbered_within(self, first: int, last: int) -> set[int]:
        """Return the places of the stations whose names hold a number from `first` to `last`."""
        return {place for number, (place, _) in self._by_number.items() if first <= number <= last}


@dataclass(frozen=True)
class KnownStations:
    """What a line says of its stations before its Station column is read.

    Attributes
    ----------
    names
        The names that it states, if any.
    is_tied
        Whether some task is tied to certain stations.
    tied_places
        Those stations, where the line was read from another file. They can no longer follow the column.
    is_own_table
        Whether salbsd wrote the table. There a number is a place, unless the table states names.
    """

    names: tuple[str, ...] = ()
    is_tied: bool = False
    tied_places: frozenset[int] = frozenset()
    is_own_table: bool = False


class StationOrder(NamedTuple):
    """Where the labels of a Station column stand in the line.

    Attributes
    ----------
    places
        Each label's place, from 0.
    names
        The name of each place, where the line states names; or else none.
    gaps_are_closed
        Whether a place without a label is no station at all, rather than an empty one.
    """

    places: dict[str, int]
    names: tuple[str, ...] = ()
    gaps_are_closed: bool = False


def order_stations(labels: Sequence[str], known: KnownStations) -> StationOrder:
    """Put the labels of a Station column in the order of the line. They are given in the order of their first rows.

    Raises
    ------
    ValueError
        If a label would shift a station to which the line ties a task.
    """
    lookup = StationLookup(known.names)
    if any(lookup.find(label) is not None for label in labels):
        return _among_names(labels, lookup, known.tied_places)
    numbers = _numbers_of(labels)
    if numbers is None:
        is_lettered = len({re.sub(r"\b[a-z]$|\d+\W?\w*$", "", loose(label)) for label in labels}) == 1
        ordered = sorted(labels, key=natural) if is_lettered else labels
        return StationOrder({label: place for place, label in enumerate(ordered)})
    used = sorted(set(numbers.values()))
    if known.is_tied and used and used[0] >= 1 and used[-1] <= MAX_STATIONS:
        as_places = {label: number - 1 for label, number in numbers.items()}
        if _count_places(used, known.is_own_table):
            return StationOrder(as_places)
        if not known.names and any(place + 1 in used for place in known.tied_places):
            # The line has taken these names for places. The stations go there, with no others between them.
            return StationOrder(as_places, gaps_are_closed=True)
    ranks = {number: rank for rank, number in enumerate(used)}
    return StationOrder({label: ranks[number] for label, number in numbers.items()})


def _numbers_of(labels: Sequence[str]) -> dict[str, int] | None:
    """Return each label's number, if they all have one after the same word or none."""
    matches = {label: match for label in labels if (match := _NUMBERED.fullmatch(loose(label)))}
    prefixes = {match[1] for match in matches.values()} - {""}
    if len(matches) < len(labels) or len(prefixes) > 1:
        return None
    return {label: int(match[2]) for label, match in matches.items()}


def _count_places(numbers: Sequence[int], is_own_table: bool) -> bool:
    """Whether rising numbers count the places of a line, as 1, 2, 4 do, so that a gap is an empty station.

    Numbers such as 10, 20, 30 or 101, 102, 103 are only names.
    """
    step = math.gcd(*numbers)
    if len(numbers) >= 3 and step >= 5:
        return False
    if is_own_table:
        return True
    if 2 * sum(number % 5 == 0 for number in numbers) > len(numbers):
        return False
    n_gaps = numbers[-1] - len(numbers)
    return numbers[0] == 1 or (n_gaps <= max(2, len(numbers)) and (step == 1 or len(numbers) == 1))


def _among_names(labels: Sequence[str], lookup: StationLookup, tied_places: frozenset[int]) -> StationOrder:
    """Place labels by the line's names. A new one goes where its number puts it, or else at the end."""
    new = [label for label in labels if lookup.find(label) is None]
    names = [*lookup.names, *new]
    numbers = _numbers_of(names)
    key = natural if numbers is None else numbers.__getitem__
    if list(lookup.names) == sorted(lookup.names, key=key):
        names.sort(key=key)
    for place in sorted(tied_places):
        if place < len(lookup.names) and names[place] != lookup.names[place]:
            earlier = [shown(name) for name in names[: place + 1] if name in new]
            raise ValueError(
                f"the line has no station {listing(earlier, 'or')}, and ties a task to the later station "
                f"{shown(lookup.names[place])}. Add it to the line's own Station column or Station names"
            )
    new_places = {name: place for place, name in enumerate(names)}
    places = {}
    for label in labels:
        known = lookup.find(label)
        places[label] = new_places[label if known is None else lookup.names[known]]
    return StationOrder(places, tuple(names))

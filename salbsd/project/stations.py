"""The lasting ids of stations, by which a restriction follows its station through insertions and new names.

An id is a rational number, and ids ascend along the line. The first stations have 0, 1, 2 and so on, and one that is
inserted gets a fraction between its neighbours'. So the ids of all scenarios are in one order, a copy of a scenario has
the same stations as its original, and a list of ids can be continued without end by the next whole numbers.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction

StationId = int | Fraction


def id_at(ids: Sequence[StationId], place: int) -> StationId:
    """Return the id of the station at a place, which may lie beyond the listed ones."""
    if place < len(ids):
        return ids[place]
    return _next_whole(ids) + place - len(ids)


def _next_whole(ids: Sequence[StationId]) -> int:
    return max(0, math.floor(ids[-1]) + 1) if ids else 0


def place_of(ids: Sequence[StationId], station: StationId) -> tuple[int, bool]:
    """Return a station's place and True; or, if it is not there, the place that it would take and False."""
    if not ids or station > ids[-1]:
        return len(ids) + max(0, math.ceil(station) - _next_whole(ids)), not is_inserted(station)
    place = bisect_left(ids, station)
    return place, ids[place] == station


def is_inserted(station: StationId) -> bool:
    """Whether a station was inserted before another."""
    return station.denominator != 1


def listed(ids: Sequence[StationId], count: int) -> list[StationId]:
    """List the ids of at least so many stations."""
    return [id_at(ids, place) for place in range(max(count, len(ids)))]


def with_inserted(ids: Sequence[StationId], place: int) -> tuple[StationId, ...]:
    """Add the id of a new station before the one at `place`."""
    known = listed(ids, place + 1)
    high = known[place]
    low = known[place - 1] if place > 0 else high - 1
    new = Fraction(low + high) / 2
    while not is_inserted(new):  # a whole number is the id of a station that was removed
        new = (new + high) / 2
    return (*known[:place], new, *known[place:])


def without(ids: Sequence[StationId], place: int) -> tuple[StationId, ...]:
    """Remove the id at a place. The last listed id stays the highest, so that the removed one does not come back."""
    known = listed(ids, place + 1)
    known.append(id_at(known, len(known)))
    return (*known[:place], *known[place + 1 :])


def allowed_places(
    ids: Sequence[StationId], allowed: Sequence[StationId], barred: Sequence[StationId] = ()
) -> list[int]:
    """Return the places of the allowed stations that are among `ids`, or beyond them.

    A station that has been inserted between two allowed ones is allowed too, unless it is `barred`.
    """
    places = [place for place, is_there in (place_of(ids, station) for station in allowed) if is_there]
    found = []
    for place, following in zip(places, [*places[1:], 0], strict=False):
        found.append(place)
        between = range(place + 1, following)
        if following < len(ids) and all(is_inserted(ids[k]) and ids[k] not in barred for k in between):
            found += between
    return found


def tie_to(ids: Sequence[StationId], places: Sequence[int]) -> tuple[tuple[StationId, ...], tuple[StationId, ...]]:
    """Return the allowed and the barred ids that give just these places."""
    allowed = tuple(id_at(ids, place) for place in sorted(set(places)))
    barred = tuple(ids[place] for place in allowed_places(ids, allowed) if place not in places)
    return allowed, barred

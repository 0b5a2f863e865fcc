"""The rules of a valid balance. No search shares code with this, so it can judge them all."""

from collections import Counter
from collections.abc import Iterator, Sequence

from salbsd.model.instance import Instance
from salbsd.model.phrases import amount, listing, stations_named, tasks_named
from salbsd.model.tasks import Groups

Places = dict[int, tuple[int, int]]  # task: (station, position)


def find_violations(instance: Instance, stations: Groups, loads: Sequence[int]) -> Iterator[str]:
    """A sentence for each broken rule. `loads` are in ticks."""
    places = {task: (k, p) for k, station in enumerate(stations) for p, task in enumerate(station)}
    yield from _coverage(instance, stations)
    yield from _precedence(instance, places)
    yield from _capacity(instance, loads)
    yield from _restrictions(instance, places)
    # A station is only worth leaving empty so that a later one can be reached.
    tied = [places[task][0] for task in instance.allowed_stations if task in places]
    for k in range(max(tied, default=0), len(stations)):
        if not stations[k]:
            yield f"Station {k + 1} is empty."


def _coverage(instance: Instance, stations: Groups) -> Iterator[str]:
    counts = Counter(task for station in stations for task in station)
    for task, name in enumerate(instance.task_names):
        if not counts[task]:
            yield f"Task {name} is in no station."
        elif counts[task] > 1:
            where = [k for k, station in enumerate(stations) if task in station]
            yield f"Task {name} is done {counts[task]} times, in {stations_named(where)}."


def _precedence(instance: Instance, places: Places) -> Iterator[str]:
    names = instance.task_names
    for before, after in instance.precedences:
        if before in places and after in places and places[before] > places[after]:
            yield (
                f"Task {names[after]} (station {places[after][0] + 1}) comes before "
                f"its predecessor {names[before]} (station {places[before][0] + 1})."
            )


def _capacity(instance: Instance, loads: Sequence[int]) -> Iterator[str]:
    cycle = instance.ticks.cycle_time
    for k, load in enumerate(loads):
        if cycle is not None and load > cycle:
            yield (
                f"Station {k + 1} has a load of {amount(instance, load)}, "
                f"{amount(instance, load - cycle)} over the cycle time of {amount(instance, cycle)}."
            )
    if instance.n_stations is not None and len(loads) > instance.n_stations:
        yield f"The balance has {len(loads)} stations, but the line has only {instance.n_stations}."


def _restrictions(instance: Instance, places: Places) -> Iterator[str]:
    def by_station(group: Sequence[int]) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {}
        for task in group:
            if task in places:
                found.setdefault(places[task][0], []).append(task)
        return found

    for group in instance.together:
        if len(used := by_station(group)) > 1:
            yield f"Tasks {tasks_named(instance, group)} must share a station, but are in {stations_named(used)}."
    for group in instance.apart:
        for k, sharing in by_station(group).items():
            if len(sharing) > 1:
                yield f"Tasks {tasks_named(instance, sharing)} must be kept apart, but share station {k + 1}."
    for task, allowed in instance.allowed_stations.items():
        if task in places and places[task][0] not in allowed:
            yield (
                f"Task {instance.task_names[task]} is in station {places[task][0] + 1}, "
                f"but is allowed only in station {listing([str(k + 1) for k in allowed], 'or')}."
            )

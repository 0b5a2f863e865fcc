"""The rules of a valid balance, from which each layout picks its own."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol, Self

from salbsd.model.instance import Instance
from salbsd.model.layouts.timeline import SIDES, Round
from salbsd.model.needs import Need, needs_of
from salbsd.model.phrases import amount, counted, listing, stations_named, tasks_named
from salbsd.model.tasks import Groups
from salbsd.model.times import Exact, divide


class Violation(str):
    """A broken rule: a sentence that also says what it is about.

    Attributes
    ----------
    kind
        "missing", "repeated", "precedence", "overload", "peak", "n_stations", "n_workers", "workers", "tools",
        "together", "apart", "allowed_stations", "empty", "leg", "side", "machine", "variation" or "capacity".
    tasks, stations
        Those concerned, numbered from 0. For a precedence, the predecessor's come first.
    """

    kind: str
    tasks: tuple[int, ...]
    stations: tuple[int, ...]

    def __new__(cls, sentence: str, kind: str = "", tasks: Iterable[int] = (), stations: Iterable[int] = ()) -> Self:
        """Attach to a sentence what it is about."""
        violation = super().__new__(cls, sentence)
        violation.kind, violation.tasks, violation.stations = kind, tuple(tasks), tuple(stations)
        return violation


class Assignment(Protocol):
    """What a layout reads of a `Solution`."""

    stations: Groups
    exit_leg: frozenset[int]
    right_side: frozenset[int]

    @property
    def workers(self) -> tuple[int, ...]:
        """Each station's workers."""

    @property
    def in_parallel(self) -> tuple[int, ...]:
        """For each station, the number of workers that its load is divided by."""

    @property
    def open_stations(self) -> tuple[int, ...]:
        """The stations that are not closed."""

    @property
    def rounds(self) -> Sequence[Sequence[Round]]:
        """For each station, what each of its workers does."""

    def station_name(self, station: int) -> str:
        """Say what the plant calls a station."""


class Place(NamedTuple):
    """Where the workpiece meets a task."""

    station: int
    rank: int  # in the order in which the workpiece meets the tasks
    leg: str = ""  # as a message adds it to the station


Places = dict[int, Place]  # by task


class Placement(NamedTuple):
    """What a rule judges."""

    instance: Instance
    stations: Groups
    places: Places
    loads: Sequence[Exact]  # in ticks
    assignment: Assignment

    def name(self, station: int) -> str:
        """Say what the plant calls a station."""
        return self.assignment.station_name(station)


Rule = Callable[[Placement], Iterator[Violation]]


def coverage(placement: Placement) -> Iterator[Violation]:
    """Check that each task is done exactly once."""
    counts = Counter(task for station in placement.stations for task in station)
    for task, name in enumerate(placement.instance.task_names):
        if not counts[task]:
            yield Violation(f"Task {name} is in no station.", "missing", [task])
        elif counts[task] > 1:
            where = [k for k, station in enumerate(placement.stations) if task in station]
            sentence = f"Task {name} is done {counts[task]} times, in {stations_named(where, placement.name)}."
            yield Violation(sentence, "repeated", [task], where)


def precedence(placement: Placement) -> Iterator[Violation]:
    """Check that the workpiece meets each task after its predecessors."""
    names, places = placement.instance.task_names, placement.places
    for before, after in placement.instance.precedences:
        if before in places and after in places and places[before].rank > places[after].rank:
            late, early = places[before].station, places[after].station
            sentence = (
                f"Task {names[after]} (station {placement.name(early)}{places[after].leg}) comes before "
                f"its predecessor {names[before]} (station {placement.name(late)}{places[before].leg})."
            )
            yield Violation(sentence, "precedence", [before, after], [late, early])


def _worker(name: str, work: Round) -> str:
    """Name whose round it is, to begin a sentence."""
    return f"The {SIDES[work.side]} side of station {name}" if work.side else f"Station {name}"


def _load(instance: Instance, ticks: Exact, workers: int) -> str:
    """Word a load that has been divided among so many workers."""
    return amount(instance, ticks) + (f" for each of its {workers} workers" if workers > 1 else "")


def capacity(placement: Placement) -> Iterator[Violation]:
    """Check that no worker's load, as a mean over the mix, is above the cycle time."""
    instance, assignment, cycle = placement.instance, placement.assignment, placement.instance.ticks.cycle_time
    for k, highest in enumerate(placement.loads):
        if cycle is None or highest <= cycle:
            continue
        for work in assignment.rounds[k]:
            load = work.load if work.side else highest  # only a station without sides has parallel workers
            if load > cycle:
                noun = "mean load" if len(instance.models) > 1 else "load"
                sentence = (
                    f"{_worker(placement.name(k), work)} has a {noun} of "
                    f"{_load(instance, load, assignment.in_parallel[k])}, "
                    f"{amount(instance, load - cycle)} over the cycle time of {amount(instance, cycle)}."
                )
                yield Violation(sentence, "overload", work.tasks, [k])


def peak(placement: Placement) -> Iterator[Violation]:
    """Check that no single model's load is above the peak."""
    instance, assignment = placement.instance, placement.assignment
    if instance.peak_ratio is None or instance.ticks.cycle_time is None:
        return
    most = instance.peak_ratio * instance.ticks.cycle_time
    for k, (rounds, workers) in enumerate(zip(assignment.rounds, assignment.in_parallel, strict=True)):
        for work in rounds:
            for model, undivided in zip(instance.models, work.model_loads, strict=True):
                load = divide(undivided, workers)
                if load > most:
                    sentence = (
                        f"{_worker(placement.name(k), work)} has a load of {_load(instance, load, workers)} "
                        f"with model {model}, {amount(instance, load - most)} "
                        f"over the peak of {amount(instance, most)}."
                    )
                    yield Violation(sentence, "peak", work.tasks, [k])


def further_needs(placement: Placement) -> Iterator[Violation]:
    """Check that each machine keeps the cycle time, and that each load does with its margin for times that vary."""
    instance, assignment, cycle = placement.instance, placement.assignment, placement.instance.ticks.cycle_time
    if cycle is None or not instance.has_further_needs:
        return
    for k, (rounds, workers) in enumerate(zip(assignment.rounds, assignment.in_parallel, strict=True)):
        for work in rounds:
            worst: dict[tuple[str, int | None], Need] = {}
            for need in sorted(needs_of(instance, work.tasks, work.model_loads), key=lambda need: need.ticks):
                if need.ticks > cycle * workers:
                    worst[need.cause, need.task] = need
            if ("load", None) in worst:  # an overload is a rule of its own, and its margin is no news
                worst.pop(("variation", None), None)
            for need in worst.values():
                if need.cause != "load":
                    yield _unmet(placement, k, work, need)


def _unmet(placement: Placement, station: int, work: Round, need: Need) -> Violation:
    instance = placement.instance
    needed = amount(instance, divide(need.ticks, placement.assignment.in_parallel[station]))
    if need.task is None:
        why, tasks = "with its margin for variation", work.tasks
    else:
        why, tasks = f"for the machine of task {instance.task_names[need.task]}", (need.task,)
    if need.model is not None:
        why += f", to keep model {instance.models[need.model]} within the peak"
    cycle = amount(instance, instance.ticks.cycle_time or 0)
    sentence = f"{_worker(placement.name(station), work)} needs {needed} {why}, but the cycle time is {cycle}."
    return Violation(sentence, need.cause, tasks, [station])


def resources(placement: Placement) -> Iterator[Violation]:
    """Check that no station, or side of one, uses more of a resource than its capacity."""
    instance = placement.instance
    for name, capacity in instance.capacities.items():
        data = instance.exact_output_data
        for k, rounds in enumerate(placement.assignment.rounds):
            for work in rounds:
                used = data.used(name, work.tasks)
                if used > data.capacities[name]:
                    who = _worker(placement.name(k), work)
                    sentence = f"{who} uses {float(used):.12g} of {name}, but its capacity is {capacity:.12g}."
                    yield Violation(
                        sentence, "capacity", [task for task in work.tasks if data.amounts[name][task]], [k]
                    )


def limits(placement: Placement) -> Iterator[Violation]:
    """Check that the balance has no more open stations and workers than the line."""
    instance, used = placement.instance, placement.assignment.open_stations
    if instance.n_stations is not None and len(used) > instance.n_stations:
        sentence = f"The balance has {len(used)} stations, but the line has only {instance.n_stations}."
        yield Violation(sentence, "n_stations", (), used[instance.n_stations :])
    workers = sum(placement.assignment.workers)
    if instance.n_workers is not None and workers > instance.n_workers:
        yield Violation(f"The balance has {workers} workers, but the line has only {instance.n_workers}.", "n_workers")


def parallel_workers(placement: Placement) -> Iterator[Violation]:
    """Check that each station with tasks has a worker, and none has more than the line allows."""
    most = placement.instance.max_parallel
    for k, (tasks, workers) in enumerate(zip(placement.stations, placement.assignment.workers, strict=True)):
        if workers > most:
            allowed = counted(most, "worker")
            sentence = f"Station {placement.name(k)} has {workers} workers, but the line allows {allowed} there."
            yield Violation(sentence, "workers", tasks, [k])
        elif tasks and not workers:
            yield Violation(f"Station {placement.name(k)} has tasks, but no worker.", "workers", tasks, [k])


def tools(placement: Placement) -> Iterator[Violation]:
    """Check that no worker needs more tools than the line allows."""
    instance, most = placement.instance, placement.instance.max_tools
    if most is None:
        return
    for k, rounds in enumerate(placement.assignment.rounds):
        for work in rounds:
            used = instance.tools_of(work.tasks)
            if len(used) > most:
                who = _worker(placement.name(k), work)
                sentence = f"{who} needs {len(used)} tools ({listing(used)}), but a worker may use {most}."
                yield Violation(sentence, "tools", [task for task in work.tasks if instance.tools_of([task])], [k])


def restrictions(placement: Placement) -> Iterator[Violation]:
    """Check the tasks that must share a station, those that must not, and those with allowed stations."""
    instance, places = placement.instance, placement.places

    def by_station(group: Sequence[int]) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {}
        for task in filter(places.__contains__, group):
            found.setdefault(places[task].station, []).append(task)
        return found

    for group in instance.together:
        used = by_station(group)
        if len(used) > 1:
            where = stations_named(used, placement.name)
            sentence = f"Tasks {tasks_named(instance, group)} must share a station, but are in {where}."
            yield Violation(sentence, "together", group, sorted(used))
    for group in instance.apart:
        for k, sharing in by_station(group).items():
            if len(sharing) > 1:
                tasks = tasks_named(instance, sharing)
                sentence = f"Tasks {tasks} must be kept apart, but share station {placement.name(k)}."
                yield Violation(sentence, "apart", sharing, [k])
    for task, allowed in instance.allowed_stations.items():
        if task in places and places[task].station not in allowed:
            sentence = (
                f"Task {instance.task_names[task]} is in station {placement.name(places[task].station)}, "
                f"but is allowed only in station {listing(list(map(placement.name, allowed)), 'or')}."
            )
            yield Violation(sentence, "allowed_stations", [task], [places[task].station])


def no_empty_station(placement: Placement) -> Iterator[Violation]:
    """Check that no worker stands in an empty station, unless that is needed to reach a later allowed station."""
    tied = [placement.places[task].station for task in placement.instance.allowed_stations if task in placement.places]
    for k in range(max(tied, default=0), len(placement.stations)):
        if not placement.stations[k] and placement.assignment.workers[k]:
            yield Violation(f"Station {placement.name(k)} is empty.", "empty", (), [k])


COMMON: tuple[Rule, ...] = (
    coverage,
    precedence,
    capacity,
    peak,
    further_needs,
    limits,
    tools,
    resources,
    restrictions,
    no_empty_station,
)

"""A balance: which station does which tasks, in which order."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

from salbsd.model.errors import InputError
from salbsd.model.features import Features
from salbsd.model.frozen import Frozen
from salbsd.model.hooks import hook
from salbsd.model.instance import Instance, check_instance
from salbsd.model.layouts import layout_of
from salbsd.model.layouts.base import Layout
from salbsd.model.layouts.rules import Violation
from salbsd.model.layouts.timeline import SETUPS, Activity, Round, Segments, Step, Timeline, end_of
from salbsd.model.needs import Need, greatest_need
from salbsd.model.parameters import check_integer
from salbsd.model.station_names import check_station_names, continued, name_of
from salbsd.model.tasks import MAX_STATIONS, Groups, as_items, check_task, check_task_lists
from salbsd.model.times import Exact, Time, divide

# What a balance is made of: the arguments of `Solution`, in their order. Copies and pickles go by this list.
MEMBERS = ("instance", "stations", "workers", "exit_leg", "right_side", "station_names")


class Station(NamedTuple):
    """All that a balance says of one station.

    Attributes
    ----------
    tasks
        Its tasks, in the order in which it does them.
    workers
        Its number of workers. A station with none and no tasks is closed.
    exit_leg, right_side
        Those of its tasks that are on the exit leg of a U-line, or on the right of a two-sided line.
    name
        What the plant calls it, or None where the stations go by their numbers.
    """

    tasks: tuple[int, ...] = ()
    workers: int = 1
    exit_leg: frozenset[int] = frozenset()
    right_side: frozenset[int] = frozenset()
    name: str | None = None


class Solution(Frozen):
    """A balance, valid or not: see `violations`. It is immutable, and compares by value.

    Parameters
    ----------
    instance
        The line.
    stations
        Each station's tasks, by their numbers or their ids, in the order in which it does them. On a U-line the
        entrance leg's come first.
    workers
        Each station's workers. By default these are the fewest that its load needs at the line's cycle time, or on a
        two-sided line one for each side in use. A station with no tasks and 0 workers is closed: it keeps its number,
        and counts in no measure.
    exit_leg
        On a U-line, the tasks that are done on the exit leg.
    right_side
        On a two-sided line, the tasks that the right workers do.
    station_names
        What messages and reports call the stations, in place of their numbers from 1. By default these are the line's
        names, if it has any. Further stations continue the pattern. Like a line's name, they are not compared.
    """

    instance: Instance
    stations: Groups
    exit_leg: frozenset[int]
    right_side: frozenset[int]
    station_names: tuple[str, ...]

    def __init__(
        self,
        instance: Instance,
        stations: Iterable[Iterable[int | str]],
        workers: Iterable[int] | None = None,
        exit_leg: Iterable[int | str] = (),
        right_side: Iterable[int | str] = (),
        station_names: Iterable[str | int] = (),
    ) -> None:
        ids = check_instance(instance).task_ids
        self.__dict__.update(
            instance=instance,
            stations=check_task_lists(stations, ids, "stations"),
            exit_leg=_check_part(instance, exit_leg, "exit_leg", "u"),
            right_side=_check_part(instance, right_side, "right_side", "two-sided"),
        )
        count = len(self.stations)
        names = check_station_names(station_names, count)
        if not names and instance.station_names:
            names = continued(instance.station_names[:count], count) if count else ()
        self.__dict__["station_names"] = names
        if workers is not None:
            self.__dict__["workers"] = _check_workers(workers, len(self.stations))

    @classmethod
    def from_stations(cls, instance: Instance, stations: Iterable[Station]) -> Solution:
        """Put a balance together from whole stations, such as those that `station` returns.

        Among named stations, one without a name gets the next of their pattern.
        """
        stations = list(stations)
        given = [station.name for station in stations if station.name is not None]
        further = iter(continued(given, len(stations))[len(given) :] if given else ())
        return cls(
            instance,
            [station.tasks for station in stations],
            [station.workers for station in stations],
            [task for station in stations for task in station.exit_leg],
            [task for station in stations for task in station.right_side],
            [station.name or next(further) for station in stations] if given else (),
        )

    @classmethod
    def from_json(cls, text: str | bytes) -> Solution:
        """The balance that `to_json` wrote, with its line."""
        return hook("solution_from_json")(text)

    def to_frame(self, rows: Literal["tasks", "stations"] = "tasks") -> Any:
        """Give a pandas table with a row for each task, in the order of the work; or for each open station."""
        return hook("balance_frame")(self, rows)

    def to_json(self) -> str:
        """A versioned JSON document that holds the balance and its line."""
        return hook("to_json")(self)

    @property
    def features(self) -> Features:
        """What its line uses beyond tasks, precedences and setups."""
        return self.instance.features

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments that make this balance with `instance` and `stations`; none for a plain balance."""
        arguments: dict[str, Any] = {}
        if self.instance.max_parallel > 1 or self.instance.layout == "two-sided" or set(self.workers) - {1}:
            arguments["workers"] = list(self.workers)
        if self.exit_leg:
            arguments["exit_leg"] = sorted(self.exit_leg)
        if self.right_side:
            arguments["right_side"] = sorted(self.right_side)
        return arguments

    def station_name(self, station: int) -> str:
        """What messages and reports call a station, which may lie beyond the last."""
        if self.instance.station_names[: len(self.station_names)] == self.station_names:
            return self.instance.station_name(station)
        return name_of(self.station_names, station)

    def station(self, station: int) -> Station:
        """Gather all that the balance says of one station."""
        tasks = self.stations[station]
        return Station(
            tasks,
            self.workers[station],
            self.exit_leg.intersection(tasks),
            self.right_side.intersection(tasks),
            self.station_names[station] if self.station_names else None,
        )

    def replace(self, **changes: Any) -> Solution:
        """Copy the balance with some of the constructor's arguments changed, and all others as they are.

        The stations keep their workers; `workers=None` counts them anew. Where the number of stations changes, the
        names are cut or continued, and the workers must be given unless each station has one.
        """
        unknown = changes.keys() - set(MEMBERS)
        if unknown:
            raise InputError(f"Solution has no argument {min(unknown)!r}")
        members = {name: getattr(self, name) for name in MEMBERS}
        if "stations" in changes:
            changes["stations"] = list(as_items(changes["stations"], "stations"))
            count = len(changes["stations"])
            members["station_names"] = self.station_names[:count]
            if count != len(self.stations) and set(self.workers) <= {1}:
                members["workers"] = None
        return Solution(**members | changes)

    def with_station_names(self, names: Sequence[str | int]) -> Solution:
        """Copy the balance under these names. Those beyond its last station are dropped."""
        return self.replace(station_names=names[: len(self.stations)])

    @cached_property
    def _layout(self) -> Layout:
        return layout_of(self.instance)

    @cached_property
    def workers(self) -> tuple[int, ...]:
        """Each station's workers."""
        return self._layout.staff(self)

    @cached_property
    def in_parallel(self) -> tuple[int, ...]:
        """For each station, the number of workers that its load is divided by."""
        return tuple(map(self._layout.in_parallel, self.workers))

    @cached_property
    def open_stations(self) -> tuple[int, ...]:
        """The stations that are not closed."""
        return tuple(k for k, workers in enumerate(self.workers) if workers or self.stations[k])

    @property
    def n_stations(self) -> int:
        """The number of stations that are not closed."""
        return len(self.open_stations)

    @property
    def n_workers(self) -> int:
        """The number of workers in all."""
        return sum(self.workers)

    @cached_property
    def sequence(self) -> tuple[int, ...]:
        """All stations' tasks, joined."""
        return tuple(task for station in self.stations for task in station)

    @cached_property
    def path(self) -> tuple[int, ...]:
        """The tasks in the order in which the workpiece meets them, which is the sequence that the kernels take.

        On a U-line these are the entrance legs, and then the exit legs from the last station back to the first. On
        any other line it is `sequence`.
        """
        entrance = [task for task in self.sequence if task not in self.exit_leg]
        way_back = [task for station in reversed(self.stations) for task in station if task in self.exit_leg]
        return (*entrance, *way_back)

    @cached_property
    def station_of(self) -> Mapping[int, int]:
        """The station of each task that has one."""
        return MappingProxyType({task: k for k, station in enumerate(self.stations) for task in station})

    @cached_property
    def rounds(self) -> list[list[Round]]:
        """For each station, what each of its workers does for one workpiece. Parallel workers share a round."""
        return [self._layout.time_station(self, k) for k in range(len(self.stations))]

    def _timeline(self, station: int, work: Round, segments: Segments, model: str | None = None) -> Timeline:
        count = self.in_parallel[station]
        return Timeline(station, segments, self.cycle_ticks * count, self.instance.ticks, work.side, model, count)

    @cached_property
    def _mean_timelines(self) -> list[list[Timeline]]:
        shares = self.instance.shares
        return [[self._timeline(k, work, work.mean(shares)) for work in rounds] for k, rounds in enumerate(self.rounds)]

    @cached_property
    def timelines(self) -> tuple[Timeline, ...]:
        """Each worker's timed tasks, setups and waits, in the order of the open stations, and left before right.

        Parallel workers share one timeline. With several models, the times are means over the mix.
        """
        return tuple(worker for k in self.open_stations for worker in self._mean_timelines[k])

    @cached_property
    def model_timelines(self) -> Mapping[str, tuple[Timeline, ...]]:
        """For each model, a timeline for each of `timelines`, with only the tasks that the model has."""
        rounds = [(k, work) for k in self.open_stations for work in self.rounds[k]]
        return MappingProxyType(
            {
                model: tuple(self._timeline(k, work, work.by_model[row], model) for k, work in rounds)
                for row, model in enumerate(self.instance.models)
            }
        )

    @cached_property
    def _busiest(self) -> list[Timeline]:
        """The worker who sets each station's load."""
        return [max(workers, key=lambda worker: worker.load_ticks) for workers in self._mean_timelines]

    def _highest(self, ticks_of: Callable[[Round], Exact]) -> tuple[Exact, ...]:
        """For each station, the larger side's ticks, divided by the parallel workers."""
        return tuple(map(divide, (max(map(ticks_of, rounds)) for rounds in self.rounds), self.in_parallel))

    def _times(self, ticks: Iterable[Exact]) -> tuple[Time, ...]:
        return tuple(map(self.instance.ticks.to_time, ticks))

    def _times_of(self, *kinds: Activity) -> tuple[Time, ...]:
        """Sum the time that each station's busiest worker spends on some activities."""
        return self._times(divide(worker.ticks_of(*kinds), worker.n_workers) for worker in self._busiest)

    @cached_property
    def load_ticks(self) -> tuple[Exact, ...]:
        """`loads` in ticks, exactly."""
        return self._highest(lambda work: work.load)

    @cached_property
    def need_ticks(self) -> tuple[Exact, ...]:
        """`needs` in ticks, exactly."""
        if self.instance.peak_ratio or self.instance.has_further_needs:
            return self._highest(lambda work: work.need)
        return self.load_ticks

    @cached_property
    def needs(self) -> tuple[Time, ...]:
        """The shortest cycle time that each station can keep.

        It is the station's load, or more where a model's peak, a machine or the margin for variation sets the pace.
        With such a margin it is rounded up, to 7 significant digits of the longest task.
        """
        return self._times(self.need_ticks)

    def what_sets_need(self, station: int) -> Need:
        """Find what sets a station's need. Its `ticks` are for one worker, and not yet shared among parallel ones."""
        needs = [greatest_need(self.instance, work.tasks, work.model_loads) for work in self.rounds[station]]
        return max(needs, key=lambda need: need.ticks)

    @cached_property
    def cycle_ticks(self) -> Exact:
        """`cycle_time` in ticks, exactly."""
        return self.instance.ticks.cycle_time or max(self.need_ticks, default=0)

    @property
    def cycle_time(self) -> Time:
        """The line's cycle time; or, where it has none, the shortest that every station keeps."""
        return self.instance.ticks.to_time(self.cycle_ticks)

    @cached_property
    def loads(self) -> tuple[Time, ...]:
        """Each station's task times, setups and waits: the mean over the models, divided by the parallel workers.

        On a two-sided line it is the larger side's. `work_times`, `setup_times` and `wait_times` are its parts.
        """
        return self._times(self.load_ticks)

    @cached_property
    def model_loads(self) -> Mapping[str, tuple[Time, ...]]:
        """For each model, what `loads` would be if only that model were built."""

        def loads(row: int) -> tuple[Time, ...]:
            return self._times(self._highest(lambda work: end_of(work.by_model[row])))

        return MappingProxyType({model: loads(row) for row, model in enumerate(self.instance.models)})

    @cached_property
    def worker_loads(self) -> tuple[tuple[Time, ...], ...]:
        """For each station, each worker's mean load in a cycle, left before right."""
        loads = []
        for rounds, in_parallel, workers in zip(self.rounds, self.in_parallel, self.workers, strict=True):
            each = self._times(divide(work.load, in_parallel) for work in rounds)
            loads.append(each * in_parallel if workers else ())
        return tuple(loads)

    @cached_property
    def work_times(self) -> tuple[Time, ...]:
        """The part of each station's load that its tasks take."""
        return self._times_of("task")

    @cached_property
    def setup_times(self) -> tuple[Time, ...]:
        """The part of each station's load that its setups take."""
        return self._times_of(*SETUPS)

    @cached_property
    def wait_times(self) -> tuple[Time, ...]:
        """The part of each station's load in which its worker waits for the other side."""
        return self._times_of("wait")

    @cached_property
    def idle_times(self) -> tuple[Time, ...]:
        """What each station's load leaves of the cycle. It is negative for an overload, and 0 for a closed station."""
        used = set(self.open_stations)
        return self._times(self.cycle_ticks - load if k in used else 0 for k, load in enumerate(self.load_ticks))

    @property
    def efficiency(self) -> float:
        """Task times over workers x cycle time, from 0 to 1. Setups and waits count as loss."""
        capacity = self.n_workers * self.cycle_ticks
        return float(self.instance.work_ticks / capacity) if capacity else 0.0

    @property
    def balance_delay(self) -> float:
        """The share of the workers' time that is not spent on tasks, in per cent: 100 (1 - efficiency)."""
        return 100 * (1 - self.efficiency)

    @property
    def smoothness_index(self) -> float:
        """The root of the summed squares of each open station's distance from the largest load."""
        largest = max(self.load_ticks, default=0)
        squares = sum((largest - self.load_ticks[k]) ** 2 for k in self.open_stations)
        return math.sqrt(squares) / self.instance.ticks.scale

    @cached_property
    def violations(self) -> tuple[Violation, ...]:
        """Each broken rule, as a sentence with a `kind`, `tasks` and `stations`. Empty for a valid balance."""
        return self._layout.violations(self, self.load_ticks)

    @cached_property
    def schedule(self) -> tuple[tuple[Step, ...], ...]:
        """For each station, when its tasks start and end within the cycle; the left side's first."""
        return tuple(tuple(step for worker in workers for step in worker.steps) for workers in self._mean_timelines)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Solution):
            return NotImplemented
        return (self.stations, self.instance, self.arguments()) == (other.stations, other.instance, other.arguments())

    def __hash__(self) -> int:
        return hash((self.instance, self.stations))

    def __reduce__(self) -> tuple[Any, ...]:
        return Solution, tuple(getattr(self, name) for name in MEMBERS)

    def _repr_html_(self) -> str:
        return hook("notebook_html")(self)

    def __repr__(self) -> str:
        verdict = f", {len(self.violations)} violations" if self.violations else ""
        workers = f"{self.n_workers} workers, " if self.n_workers != self.n_stations else ""
        return (
            f"Solution({self.n_stations} stations, {workers}cycle_time={self.cycle_time}, "
            f"efficiency={self.efficiency:.1%}{verdict})"
        )


def _check_workers(workers: object, n_stations: int) -> tuple[int, ...]:
    """Check that there is a number of workers for each station."""
    counts = tuple(
        check_integer(f"the workers of station {k}", count, 0, MAX_STATIONS)
        for k, count in enumerate(as_items(workers, "workers"), 1)
    )
    if len(counts) != n_stations:
        raise InputError(f"workers has {len(counts)} numbers for {n_stations} stations")
    return counts


def _check_part(instance: Instance, tasks: object, what: str, layout: str) -> frozenset[int]:
    """Check the tasks of the exit leg or of the right side, which only one layout has."""
    found = frozenset(check_task(task, instance.task_ids, what) for task in as_items(tasks, what))
    if found and instance.layout != layout:
        raise InputError(f'{what} needs a line with layout="{layout}", but the layout is "{instance.layout}"')
    return found

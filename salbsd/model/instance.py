"""A line to balance."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from salbsd.model import stated, tasks, workplace
from salbsd.model.declaration import check_declared
from salbsd.model.errors import InputError
from salbsd.model.features import RESTRICTIONS, Feature, Features
from salbsd.model.fields import DECLARATIONS, DECLARED, FIELDS, OPTIONAL, SETTINGS, Shape, fields_of, given_settings
from salbsd.model.frozen import Frozen
from salbsd.model.graph import Graph
from salbsd.model.hooks import hook
from salbsd.model.messages import Message, Option
from salbsd.model.mix import check_mix, check_models, exact_peak, shares_of
from salbsd.model.needs import Need, greatest_need
from salbsd.model.output_data import ExactOutputData, as_in_a_cell, check_output_data
from salbsd.model.scaling import FRACTION_NOISE, Rounding, cycle_in_ticks
from salbsd.model.setup_recipe import SetupRecipe
from salbsd.model.station_names import name_of
from salbsd.model.tasks import Groups
from salbsd.model.times import Exact, Ticks, Time, divide


class Instance(Frozen):
    """A line to balance. It is immutable, and compares by value (`name` and `station_names` aside).

    Tasks and stations are numbered from 0. Wherever a task's number is taken, so is its id as a text.

    Times are in any one unit. Decimals of up to 12 significant digits are
    exact, and so are simple fractions such as 40/60. Other times are rounded to 7 significant digits of the longest
    task; `rounding` then says by how much, and the proofs allow for it.

    Parameters
    ----------
    task_times
        The time of each task, for up to 10,000 tasks; or {model: times} for up to 100 models, where 0 means that the
        model lacks the task. `models` and `model_times` then hold them, and `task_times` each task's longest time.
    precedences
        (before, after) pairs of tasks.
    cycle_time
        The most that a station's load may be.
    forward_setups
        ``[i][j]`` is the time between task i and task j on one workpiece. Alone, it serves for both directions.
    backward_setups
        ``[i][j]`` is the time from a station's last task i to its first task j on the next workpiece.
    task_names
        The ids that messages and reports show. By default "1", "2" and so on.
    together
        Groups of tasks that must share a station.
    apart
        Groups of tasks of which no two may share a station.
    allowed_stations
        {task: stations} for the tasks that are tied to places.
    n_stations, n_workers
        The most stations and workers that the line has. Without a cycle time, either asks for the shortest one.
    mix
        {model: demand}, on any scale; equal by default. The mean load, weighted by it, must fit the cycle time.
        `shares` holds it as the least whole numbers, whose sum may be up to a million.
    peak
        The most cycles that one model's load may take, such as 1.2. `peak_ratio` holds it as a fraction.
    max_parallel
        The most workers, up to 12, who share a station and take workpieces in turn. It needs a straight line.
    tools, max_tools
        Each task's tool or machine, or None; and the most different ones that a worker may use.
    layout, sides
        "straight", "u" or "two-sided". On a two-sided line, `sides` has L, R or E (either, the default) for each task.
    name, time_unit
        For display.
    task_data
        {heading: a text for each task}: descriptions and other columns that reports carry through.
    station_names
        What messages and reports call the stations, such as 10, 20 and 30, in place of their numbers from 1. Further
        stations continue the pattern. The line's balances have these names unless they are given others.
    machine_times, machines
        How long each task's machine runs alone after the worker's part, or 0; and how many such machines the task has,
        1 by default. Its station needs a cycle time of at least (the task's time + the machine time) / the machines.
    variances, safety_factor
        The variance of each task's time; and z, such as 1.645 for a chance of 95% to finish in time. A station then
        needs its load + z times the root of its tasks' variances. Without z, variances serve only a simulation.
    resources, capacities
        {name: what each task uses} of anything that adds up, such as floor space; and {name: the most for a station}.
    """

    precedences: tuple[tuple[int, int], ...]
    task_names: tuple[str, ...]
    together: Groups
    apart: Groups
    allowed_stations: Mapping[int, tuple[int, ...]]
    n_stations: int | None
    n_workers: int | None
    models: tuple[str, ...]
    mix: Mapping[str, Time]
    shares: tuple[int, ...]
    peak: float | None
    max_parallel: int
    tools: workplace.Tools | None
    max_tools: int | None
    layout: str
    sides: str | None
    name: str | None
    time_unit: str | None
    task_data: Mapping[str, tuple[str, ...]]
    station_names: tuple[str, ...]
    machine_times: tuple[Time, ...] | None
    machines: tuple[int, ...] | None
    variances: tuple[Time, ...] | None
    safety_factor: float | None
    resources: Mapping[str, tuple[Time, ...]]
    capacities: Mapping[str, Time]
    graph: Graph
    ticks: Ticks
    rounding: Rounding | None
    setup_recipe: SetupRecipe | None = None  # how a reader worked the setups out; like `name`, it is not compared

    def __init__(
        self,
        task_times: ArrayLike | Mapping[str, ArrayLike],
        precedences: Iterable[Iterable[int | str]],
        cycle_time: Time | None = None,
        forward_setups: ArrayLike | None = None,
        backward_setups: ArrayLike | None = None,
        task_names: Iterable[object] | None = None,
        together: Iterable[Iterable[int | str]] = (),
        apart: Iterable[Iterable[int | str]] = (),
        allowed_stations: Mapping[Any, Iterable[int] | int] | None = None,
        *,
        n_stations: int | None = None,
        name: str | None = None,
        time_unit: str | None = None,
        task_data: Mapping[str, Iterable[object]] | None = None,
        n_workers: int | None = None,
        mix: Mapping[str, float] | None = None,
        peak: float | None = None,
        max_parallel: int = 1,
        tools: Iterable[object] | None = None,
        max_tools: int | None = None,
        layout: str = "straight",
        sides: Iterable[str] | None = None,
        station_names: Iterable[str | int] = (),
        machine_times: ArrayLike | None = None,
        machines: ArrayLike | None = None,
        variances: ArrayLike | None = None,
        safety_factor: float | None = None,
        resources: Mapping[str, ArrayLike] | None = None,
        capacities: Mapping[str, float] | None = None,
    ) -> None:
        arguments = dict(locals())
        models = check_models(task_times)
        n_tasks = stated.count_tasks(task_times)
        demands = check_mix(mix, models)
        names = tasks.check_names(task_names, n_tasks)
        ticks, rounding = stated.scale(names, task_times, cycle_time, forward_setups, backward_setups)
        arcs = tasks.check_arcs(precedences, tasks.TaskIds(names))
        self.__dict__.update(
            ticks=ticks,
            rounding=rounding,
            task_names=names,
            precedences=arcs,
            graph=Graph(arcs, names),
            together=tasks.check_groups(together, names, "together"),
            apart=tasks.check_groups(apart, names, "apart"),
            allowed_stations=MappingProxyType(tasks.check_allowed_stations(allowed_stations, names)),
            name=None if name is None else str(name),
            time_unit=None if time_unit is None else str(time_unit),
            task_data=MappingProxyType(tasks.check_task_data(task_data, n_tasks)),
            models=models,
            mix=MappingProxyType(demands),
            shares=shares_of(demands),
            **check_declared(list(DECLARED.values()), arguments | {"models": models}, names),
            **check_output_data(arguments, names),
        )
        self._check_tasks_fit()

    @classmethod
    def from_table(cls, table: Any, cycle_time: Time | str | None = None, **options: Any) -> Instance:
        """A line from a table with a row for each task, read as `salbsd.read` reads a spreadsheet.

        Parameters
        ----------
        table
            A DataFrame, a list of dicts, a dict of columns, or a list of rows that starts with the headings.
        cycle_time, **options
            See `salbsd.io.ReadOptions`.
        """
        return hook("read_rows")(table, cycle_time=cycle_time, **options)

    @classmethod
    def from_json(cls, text: str | bytes) -> Instance:
        """The line that `to_json` wrote."""
        return hook("instance_from_json")(text)

    def to_frame(self) -> Any:
        """Give a pandas table with a row for each task: its id, times, predecessors, attributes and carried columns."""
        return hook("line_frame")(self)

    @cached_property
    def task_ids(self) -> tasks.TaskIds:
        """What finds a task's number by its id."""
        return tasks.TaskIds(self.task_names)

    def to_json(self) -> str:
        """A versioned JSON document that holds all of the line."""
        return hook("to_json")(self)

    @cached_property
    def exact_output_data(self) -> ExactOutputData:
        """The machines, the variation and the resources as exact numbers."""
        return ExactOutputData.of(self)

    @property
    def has_further_needs(self) -> bool:
        """Whether machines or times that vary can make a station need more than its loads do."""
        return self.machine_times is not None or bool(self.safety_factor)

    @cached_property
    def _neediest_alone(self) -> tuple[int, Need]:
        """The task that needs most in a station of its own, with what sets that need."""
        times = self.ticks.model_times
        loads = times + (self.ticks.loads_alone - self.ticks.task_times)
        if self.models:
            loads = np.where(times > 0, loads, 0)
        needs = [greatest_need(self, [task], own) for task, own in enumerate(loads.T.tolist())]
        return max(enumerate(needs), key=lambda pair: pair[1].ticks)

    @cached_property
    def _longest_alone(self) -> tuple[int, Exact]:
        """The task that needs the longest cycle time in a station of its own, and those ticks for one worker."""
        if self.has_further_needs:
            task, greatest = self._neediest_alone
            return task, greatest.ticks
        if not self.models:
            alone = self.ticks.loads_alone
            return int(alone.argmax()), int(alone.max())
        times = self.ticks.model_times
        own_setups = self.ticks.loads_alone - self.ticks.task_times
        loads = np.where(times > 0, times + own_setups, 0)
        weighted = np.array(self.shares, object) @ loads  # as Python's integers, since the sums may pass 64 bits
        task, need = int(weighted.argmax()), divide(weighted.max(), sum(self.shares))
        if self.peak_ratio:
            highest = loads.max(axis=0)
            need_at_peak = divide(int(highest.max()), self.peak_ratio)
            if need_at_peak > need:
                return int(highest.argmax()), need_at_peak
        return task, need

    def _check_tasks_fit(self) -> None:
        """Refuse a line with a task that no station can do within the cycle time."""
        ticks = self.ticks
        if ticks.cycle_time is None:
            return
        task, need = self._longest_alone
        if need <= ticks.cycle_time * self.max_parallel:
            return
        given = str(ticks.written(ticks.to_time(ticks.cycle_time)))
        needed = str(ticks.written(self.min_cycle_time))
        cause = self._neediest_alone[1].cause if self.has_further_needs else "load"
        name = self.task_names[task]
        if cause == "machine":
            machines = 1 if self.machines is None else self.machines[task]
            enough = math.ceil(Fraction(need * machines, ticks.cycle_time * self.max_parallel))
            raise InputError(
                f"task {name} needs {enough} machines to keep the cycle time of {given}, but has {machines}. "
                f"Give it more machines, or a cycle time of {needed}",
                [task],
            )
        if cause == "variation":
            raise InputError(
                f"task {name} does not fit the cycle time of {given} with its margin for variation: "
                f"it needs a cycle time of {needed}, or a lower safety factor",
                [task],
            )
        with_setup = ticks.loads_alone[task] > ticks.task_times[task]
        parallel = self.max_parallel if self.layout == "straight" else None
        raise InputError(too_long(self.task_names[task], given, needed, with_setup, parallel), [task])

    @property
    def n_tasks(self) -> int:
        """The number of tasks."""
        return len(self.task_names)

    @cached_property
    def task_times(self) -> NDArray[Any]:
        """Each task's time; with several models, its longest."""
        return self.ticks.to_times(self.ticks.task_times)

    @property
    def model_times(self) -> dict[str, NDArray[Any]]:
        """Each model's task times; empty on a line without models."""
        return dict(zip(self.models, self.ticks.to_times(self.ticks.model_times), strict=False))

    @cached_property
    def peak_ratio(self) -> Fraction | None:
        """The peak as an exact fraction, or None."""
        return None if self.peak is None else exact_peak(self.peak)

    @cached_property
    def tool_numbers(self) -> NDArray[np.int32]:
        """Each task's tool, numbered from 0 in the order of first use; -1 for none."""
        return workplace.number_tools(self.tools or (None,) * self.n_tasks)

    def tools_of(self, tasks: Iterable[int]) -> tuple[str, ...]:
        """The different tools that these tasks use, in their order."""
        if self.tools is None:
            return ()
        used = (self.tools[task] for task in tasks)
        return tuple(dict.fromkeys(tool for tool in used if tool))

    @property
    def cycle_time(self) -> Time | None:
        """The most that a station's load may be, or None where the shortest cycle time is sought."""
        return None if self.ticks.cycle_time is None else self.ticks.to_time(self.ticks.cycle_time)

    @cached_property
    def forward_setups(self) -> NDArray[Any] | None:
        """The setups between two tasks on one workpiece, or None on a line without setups."""
        return None if self.ticks.forward_setups is None else self.ticks.to_times(self.ticks.forward_setups)

    @cached_property
    def backward_setups(self) -> NDArray[Any] | None:
        """The setups from one workpiece to the next, or None on a line without setups."""
        if self.ticks.backward_setups is None or self.ticks.backward_setups is self.ticks.forward_setups:
            return self.forward_setups
        return self.ticks.to_times(self.ticks.backward_setups)

    @property
    def has_setups(self) -> bool:
        """Whether any setup takes time."""
        return self.ticks.forward_setups is not None

    @property
    def restrictions(self) -> tuple[str, ...]:
        """Which of "together", "apart" and "allowed_stations" the line uses."""
        return tuple(feature.value for feature in Feature if feature in self.features & RESTRICTIONS)

    @cached_property
    def features(self) -> Features:
        """What the line uses beyond tasks, precedences and setups. A method that lacks one of them refuses the line."""
        used = {field.feature_for(getattr(self, field.name)) for field in DECLARATIONS if field.feature is not None}
        if self.models:
            used.add(Feature.MODELS)
        return frozenset(feature for feature in used if feature is not None)

    def station_name(self, station: int) -> str:
        """Say what messages and reports call a station: its name, or else its number from 1."""
        return name_of(self.station_names, station)

    def with_station_names(self, names: Iterable[str | int]) -> Instance:
        """Give the same line with these names for its stations. Unlike `replace`, it shares the matrices."""
        checked = SETTINGS["station_names"].check(names, self.task_names)
        return self if checked == self.station_names else self._sharing(station_names=checked)

    def with_allowed_stations(self, allowed_stations: Mapping[int, Iterable[int] | int]) -> Instance:
        """Give the same line with these allowed stations. Unlike `replace`, it shares the matrices."""
        checked = tasks.check_allowed_stations(allowed_stations, self.task_names)
        if checked == self.allowed_stations:
            return self
        other = self._sharing(allowed_stations=MappingProxyType(checked))
        other.__dict__.pop("features", None)
        return other

    def _sharing(self, **members: Any) -> Instance:
        """Copy the line with some members changed, on which no cached property may depend."""
        other = object.__new__(Instance)
        other.__dict__.update(self.__dict__, **members)
        return other

    def fits_alone(self, cycle_time: Time) -> bool:
        """Whether each task fits a station of its own at this cycle time, as it must if the line is to have it."""
        cycle = stated.check_cycle_time(cycle_time)
        return cycle is None or cycle.item() * (1 + FRACTION_NOISE) >= self.min_cycle_time

    @property
    def work_ticks(self) -> Exact:
        """`total_work` in ticks, exactly."""
        totals = self.ticks.model_times.sum(axis=1).tolist()
        return divide(sum(share * total for share, total in zip(self.shares, totals, strict=True)), sum(self.shares))

    @property
    def total_work(self) -> Time:
        """The sum of the task times; with several models, its mean over the mix."""
        return self.ticks.to_time(self.work_ticks)

    @property
    def min_cycle_time(self) -> Time:
        """The shortest cycle time at which every task fits a station alone, with `max_parallel` workers."""
        return self.ticks.to_time(divide(self._longest_alone[1], self.max_parallel))

    @property
    def order_strength(self) -> float:
        """The share of task pairs that the precedences put in order."""
        return self.graph.order_strength

    @property
    def flexibility_ratio(self) -> float:
        """The share of task pairs that may be done in either order."""
        return 1 - self.order_strength

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments that make this instance. Those from `n_workers` on are left out at their defaults."""
        values = {name: getattr(self, name) for name in FIELDS}
        if set(self.mix.values()) <= {1}:  # equal demands are the default
            values["mix"] = None
        if self.models:
            rows = [list(map(self.ticks.to_time, row)) for row in self.ticks.model_times.tolist()]
            values["task_times"] = dict(zip(self.models, rows, strict=True))
        arguments = {}
        for name, value in values.items():
            if isinstance(value, Mapping) and not value and name in OPTIONAL:
                continue
            if name not in OPTIONAL or value != OPTIONAL[name]:
                arguments[name] = dict(value) if isinstance(value, Mapping) else value
        return arguments

    def replace(self, **changes: Any) -> Instance:
        """A copy with some of the constructor's arguments changed."""
        if unknown := changes.keys() - FIELDS.keys():
            raise InputError(f"Instance has no argument {min(unknown)!r}")
        other = Instance(**self.arguments() | changes)
        other.__dict__["rounding"] = self._rounding_kept(changes, other)
        if self.setup_recipe is not None and changes.keys().isdisjoint(fields_of(Shape.MATRIX)):
            other.__dict__["setup_recipe"] = self.setup_recipe
        return other

    def _rounding_kept(self, changes: Container[str], other: Instance) -> Rounding | None:
        """The rounding of a changed copy: its own, and this line's for the times that it takes over."""
        if self.rounding is None:
            return other.rounding
        times, cycle, setups = other.rounding or ((0.0,) * other.ticks.model_times.size, 0.0, 0.0)
        if "task_times" not in changes:
            times = tuple(np.add(times, self.rounding.task_times).tolist())
        if "cycle_time" not in changes:
            cycle += self.rounding.cycle_time
        if "forward_setups" not in changes or "backward_setups" not in changes:
            setups += self.rounding.setups
        return Rounding(times, cycle, setups) if any(times) or cycle or setups else None

    def with_goal(self, cycle_time: Time | None, n_stations: int | None, n_workers: int | None = None) -> Instance:
        """The same line with all of these replaced. Unlike `replace`, it shares the matrices where it can."""
        given = {"n_stations": n_stations, "n_workers": n_workers}
        limits = check_declared([SETTINGS[name] for name in given], given, self.task_names)
        same_scale, cycle_ticks = cycle_in_ticks(self.ticks, stated.check_cycle_time(cycle_time))
        if not same_scale:
            return self.replace(cycle_time=cycle_time, **limits)
        if (cycle_ticks, *limits.values()) == (self.ticks.cycle_time, self.n_stations, self.n_workers):
            return self
        other = self._sharing(ticks=replace(self.ticks, cycle_time=cycle_ticks), **limits)
        if cycle_ticks != self.ticks.cycle_time and self.rounding is not None:
            rounding = self.rounding._replace(cycle_time=0.0)
            other.__dict__["rounding"] = rounding if any(rounding.task_times) or rounding.setups else None
        other._check_tasks_fit()
        return other

    def _values(self) -> list[Any]:
        """What equality compares. Times are in ticks, and the mix is in shares."""
        timed = fields_of(Shape.TIME, Shape.TASK_TIMES, Shape.MATRIX)
        compared = (name for name, shape in FIELDS.items() if shape is not Shape.LABEL and name != "mix")
        values = []
        for name in compared:
            value = getattr(self.ticks if name in timed else self, name)
            values.append(as_in_a_cell(value) if name in DECLARED and DECLARED[name].is_output_data else value)
        return [self.ticks.scale, self.models, self.shares, self.ticks.by_model, *values]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self is other or all(map(_same, self._values(), other._values()))

    def __hash__(self) -> int:
        return hash((self.ticks.task_times.tobytes(), self.ticks.cycle_time, self.n_stations, self.precedences))

    def __reduce__(self) -> tuple[Any, ...]:
        state: dict[str, Any] = {"rounding": self.rounding}
        if self.setup_recipe is not None:
            state["setup_recipe"] = self.setup_recipe
        return partial(Instance, **self.arguments()), (), state

    def __repr__(self) -> str:
        parts = [repr(self.name)] if self.name else []
        parts.append(f"{self.n_tasks} tasks")
        parts.append(f"{len(self.precedences)} arcs")
        parts.append("setups" if self.has_setups else "no setups")
        if self.models:
            parts.append(f"models={self.models}")
        if self.cycle_time is not None:
            parts.append(f"cycle_time={self.cycle_time!r}")
        for setting, value in given_settings(self):
            if setting.shape is not Shape.LABEL:
                parts.append(f"{setting.name}={dict(value) if isinstance(value, Mapping) else value!r}")
        return f"Instance({', '.join([*parts, *self.restrictions])})"


def too_long(task_name: str, cycle_time: str, needed: str, with_setup: bool, max_parallel: int | None = 1) -> str:
    """The fault of a task that does not fit a station of its own. `max_parallel` is None if the layout has none."""
    setup = " with its backward setup" if with_setup else ""
    fault = f"task {task_name} is longer than the cycle time of {cycle_time}"
    need = f"it needs a cycle time of {needed}{setup}"
    if max_parallel is not None and max_parallel > 1:
        return Message(f"{fault} allows {max_parallel} workers (", Option("max_parallel"), f"): {need}")
    if max_parallel is None:
        return f"{fault}: {need}"
    return Message(f"{fault}: {need}, or parallel workers (", Option("max_parallel"), ")")


def check_instance(instance: object) -> Instance:
    """Return the argument if it is an `Instance`, and refuse anything else."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not {type(instance).__name__}; salbsd.read loads one from a file")
    return instance


def _same(a: Any, b: Any) -> bool:
    if a is b:
        return True
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return np.array_equal(a, b)
    return a == b

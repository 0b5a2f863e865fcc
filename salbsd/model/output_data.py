"""What decides a line's output beyond its workers' mean times: machines, times that vary, and limited resources."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from types import MappingProxyType
from typing import Any

import numpy as np

from salbsd.model.errors import InputError, shown
from salbsd.model.parameters import check_integer
from salbsd.model.scaling import to_ticks
from salbsd.model.tasks import as_items
from salbsd.model.times import Exact, Ticks, Time, as_numbers, divide
from salbsd.model.value_kinds import SAFETY_FACTOR_PARTS, Number, SafetyFactor

MAX_MACHINES = 100  # for one task
MAX_RESOURCES = 50
NEED_DIGITS = 7  # a need that holds a root is rounded up, to this many significant digits of the longest task


def check_output_data(arguments: Mapping[str, Any], names: Sequence[str]) -> dict[str, Any]:
    """Check the arguments of `Instance` on machines, variation and resources, and return them as it holds them."""
    checked: dict[str, Any] = {
        "machine_times": _numbers(arguments["machine_times"], "machine_times", "machine time", names),
        "machines": _machines(arguments["machines"], names),
        "variances": _numbers(arguments["variances"], "variances", "variance", names),
        "safety_factor": _safety_factor(arguments["safety_factor"]),
    }
    if checked["machines"] is not None and checked["machine_times"] is None:
        raise InputError("machines needs machine_times: how long each task's machine runs alone, or 0")
    if checked["safety_factor"] is not None and checked["variances"] is None:
        raise InputError("safety_factor needs variances: the variance of each task's time, or 0")
    resources = _resources(arguments["resources"], names)
    capacities = _capacities(arguments["capacities"], resources, names)
    return checked | {"resources": MappingProxyType(resources), "capacities": MappingProxyType(capacities)}


def _numbers(values: Any, argument: str, noun: str, names: Sequence[str]) -> tuple[Time, ...] | None:
    """Check a number of 0 or more for each task."""
    if values is None:
        return None
    items = list(as_items(values, argument))
    if len(items) != len(names):
        raise InputError(f"{argument} has {len(items)} values for {len(names)} tasks")
    try:
        numbers = as_numbers(items, argument, lambda index: f"the {noun} of task {names[index[0]]}", 1).tolist()
    except InputError as error:
        raise InputError(f"{error}. Give a number of 0 or more in {argument}", error.tasks) from None
    return tuple(int(number) if number % 1 == 0 else number for number in numbers)


def _machines(values: Any, names: Sequence[str]) -> tuple[int, ...] | None:
    counts = _numbers(values, "machines", "number of machines", names)
    if counts is None:
        return None
    checked = []
    for task, count in enumerate(counts):
        try:
            checked.append(check_integer(f"the number of machines of task {names[task]}", count, 1, MAX_MACHINES))
        except InputError as error:
            raise InputError(str(error), [task]) from None
    return tuple(checked)


def as_in_a_cell(value: Any) -> Any:
    """Round each number in a value to the 15 digits that a spreadsheet keeps, by which lines are compared."""
    if isinstance(value, Mapping):
        return {name: as_in_a_cell(own) for name, own in value.items()}
    if isinstance(value, tuple):
        return tuple(map(as_in_a_cell, value))
    return float(f"{value:.15g}") if isinstance(value, float) else value


def _safety_factor(value: object) -> Time | None:
    return None if value is None else SafetyFactor().check("safety_factor", value)


def _resources(given: object, names: Sequence[str]) -> dict[str, tuple[Time, ...]]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f"resources must be a dict of name: what each task uses, not {shown(given)}")
    if len(given) > MAX_RESOURCES:
        raise InputError(f"a line may have up to {MAX_RESOURCES} resources, not {len(given)}")
    resources = {}
    for name, values in given.items():
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"a resource's name must be a text, not {shown(name)}")
        resources[name] = _numbers(() if values is None else values, f"resources[{name!r}]", name, names) or ()
    return resources


def _capacities(given: object, resources: Mapping[str, Sequence[Time]], names: Sequence[str]) -> dict[str, Time]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f"capacities must be a dict of resource: the most for a station, not {shown(given)}")
    capacities = {}
    for name, value in given.items():
        if name not in resources:
            known = f"the resources are {', '.join(resources)}" if resources else "there are no resources"
            raise InputError(f"capacities has {shown(name)}, but {known}. Give what each task uses in resources")
        capacity = capacities[name] = Number().check(f"the capacity of {name}", value)
        *amounts, most = exact_numbers([*resources[name], capacity])
        if max(amounts) > most:
            task = amounts.index(max(amounts))
            used = resources[name][task]
            raise InputError(
                f"task {names[task]} alone uses {used} of {name}, but a station's capacity is {capacity}. "
                f"Raise the capacity to {used}, or split the task",
                [task],
            )
    return capacities


def exact_numbers(values: Sequence[Time]) -> list[Fraction]:
    """Hold numbers as times are held: decimals and simple fractions exactly, and others to 7 significant digits."""
    ticks, _ = to_ticks(np.array(values, np.float64), None, None, None)
    return [Fraction(whole, ticks.scale) for whole in ticks.task_times.tolist()]


@dataclass(frozen=True)
class ExactOutputData:
    """A line's machines, variation and resources as exact numbers. Each part is empty where it restricts nothing.

    Attributes
    ----------
    machine_needs
        For each task that has a machine time, the ticks that its machines take for one piece of each model:
        (the task's time + the machine time) / the machines, and 0 for a model that lacks the task.
    variances, squared_safety_factor
        Each task's variance in ticks squared, and z squared.
    need_step
        The ticks to which a need with a root in it is rounded up. A whole number of them make one tick.
    amounts, capacities
        For each resource that has a capacity, what each task uses, and the most for a station.
    """

    machine_needs: Mapping[int, tuple[Exact, ...]]
    variances: tuple[Fraction, ...]
    squared_safety_factor: Fraction
    need_step: Fraction
    amounts: Mapping[str, tuple[Fraction, ...]]
    capacities: Mapping[str, Fraction]

    @classmethod
    def of(cls, line: Any) -> "ExactOutputData":
        """Work them out for an `Instance`."""
        ticks: Ticks = line.ticks
        factor = Fraction(round(Fraction(line.safety_factor or 0) * SAFETY_FACTOR_PARTS), SAFETY_FACTOR_PARTS)
        variances = exact_numbers(line.variances) if factor else []
        digits = len(str(int(ticks.task_times.max())))
        rows = {name: exact_numbers([*line.resources[name], most]) for name, most in line.capacities.items()}
        return cls(
            machine_needs=_machine_needs(line),
            variances=tuple(variance * ticks.scale**2 for variance in variances),
            squared_safety_factor=factor**2,
            need_step=Fraction(1, 10 ** max(0, NEED_DIGITS - digits)),
            amounts={name: tuple(row[:-1]) for name, row in rows.items()},
            capacities={name: row[-1] for name, row in rows.items()},
        )

    def with_margin(self, load: Exact, variance: Exact) -> Exact:
        """Add z times the root of a variance to a load, and round that up to `need_step`, in exact arithmetic.

        Every cycle time is a whole number of steps. So the rounded need fits a cycle time, or the cycles of parallel
        workers, exactly if the true one does, and no verdict rests on a rounded root.
        """
        squared_margin = self.squared_safety_factor * variance / self.need_step**2
        if not squared_margin:
            return load
        steps = load / self.need_step
        # The answer is the least whole number that is at least steps + root. This start is less than 2 below that sum.
        whole = math.floor(steps) + math.isqrt(math.floor(squared_margin))
        while whole < steps or (whole - steps) ** 2 < squared_margin:
            whole += 1
        return divide(whole, self.need_step.denominator)

    def used(self, resource: str, tasks: Iterable[int]) -> Fraction:
        """Sum what some tasks use of a resource that has a capacity."""
        return sum((self.amounts[resource][task] for task in tasks), Fraction())


def _machine_needs(line: Any) -> dict[int, tuple[Exact, ...]]:
    if line.machine_times is None:
        return {}
    ticks: Ticks = line.ticks
    needs = {}
    for task, machine_time in enumerate(exact_numbers(line.machine_times)):
        if not machine_time:
            continue
        machines = 1 if line.machines is None else line.machines[task]
        by_model: list[Exact] = []
        for time in ticks.model_times[:, task].tolist():
            is_lacking = bool(line.models) and time == 0
            by_model.append(0 if is_lacking else divide(time + machine_time * ticks.scale, machines))
        needs[task] = tuple(by_model)
    return needs

"""A balance as a simulation takes it: plain numbers for each station, with the pace or the buffers between them."""

from collections.abc import Sequence
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from salbsd.model import InputError, Instance, Solution
from salbsd.model.errors import shown
from salbsd.model.parameters import check_integer
from salbsd.model.phrases import counted, listing
from salbsd.model.tasks import as_items

MAX_BUFFER = 1_000_000  # places between two stations
MAX_WINDOW = 50  # cycles
WINDOW_PARTS = 10_000  # a window is a fraction with at most this denominator


class FlowTask(NamedTuple):
    """A task in its station. All times of a flow are in ticks.

    Attributes
    ----------
    means, setups_before
        For each model, the task's mean time, or None if the model lacks it; and the forward setup that leads to it.
    side, awaited
        0, or 1 on the right of a two-sided line; and there, the positions of its predecessors in the station.
    """

    means: Sequence[float | None]
    setups_before: list[int]
    variance: float
    machine_time: float
    n_machines: int
    side: int
    awaited: list[int]


class FlowStation(NamedTuple):
    """An open station. It has `n_workers` in parallel, and `closing_setups` for each (model, side) that has one."""

    tasks: list[FlowTask]
    closing_setups: dict[tuple[int, int], int]
    n_workers: int
    n_sides: int
    seed: int


class Pace(NamedTuple):
    """The time between two pieces on a paced line, and the time for which each stays at a station."""

    cycle: float
    window: float


class Flow(NamedTuple):
    """All that a simulation needs. The models' numbers come in `order`, over and over. An unpaced line has no pace."""

    stations: list[FlowStation]
    n_models: int
    order: list[int]
    buffers: list[int]
    pace: Pace | None


def check_balance(solution: object) -> Solution:
    """Refuse what is no balance that a piece could pass. It may be overloaded, and break any other limit."""
    if not isinstance(solution, Solution):
        raise InputError(f"expected a Solution, such as result.solution, not {type(solution).__name__}")
    for violation in solution.violations:
        if violation.kind in ("missing", "repeated", "precedence"):
            raise InputError(f"no piece can pass this balance. {violation}", violation.tasks)
    if not solution.cycle_ticks or not any(solution.load_ticks):
        raise InputError("the line has no work: all of its times are 0")
    return solution


def check_window(window: object, line: Instance) -> Fraction:
    """Return the cycles for which a piece stays at a station. By default that is the line's peak, or else 1."""
    if window is None:
        return line.peak_ratio or Fraction(1)
    if isinstance(window, bool) or not isinstance(window, Real) or not 1 <= float(window) <= MAX_WINDOW:
        raise InputError(f"window must be from 1 to {MAX_WINDOW} cycles, such as 1.2, not {shown(window)}")
    return Fraction(float(window)).limit_denominator(WINDOW_PARTS)


def check_buffers(buffers: Any, n_stations: int) -> list[int]:
    """Return the places between each two neighbours among so many open stations."""
    if isinstance(buffers, Real):
        return [check_integer("buffers", buffers, 0, MAX_BUFFER)] * (n_stations - 1)
    places = [check_integer("each of buffers", each, 0, MAX_BUFFER) for each in as_items(buffers, "buffers")]
    if len(places) != n_stations - 1:
        raise InputError(
            f"buffers has {counted(len(places), 'number')}, but {counted(n_stations, 'station')} need "
            f"{n_stations - 1}. Give one number for all, or one for each two neighbours"
        )
    return places


def model_number(line: Instance, name: object, argument: str) -> int:
    """Find a model by its name. An error names the `argument`."""
    if str(name) in line.models:
        return line.models.index(str(name))
    if not line.models:
        raise InputError(f"{argument} has the model {shown(name)}, but the line has no models. Give it a mix first")
    raise InputError(f"{argument} has the model {shown(name)}, which the line lacks. It has {listing(line.models)}")


def evenly_spread(demand: Sequence[int]) -> list[int]:
    """Order so many pieces of each model so that each comes at about equal intervals.

    The k-th of a model's d pieces is due at (k - 1/2) / d of the way, as in Webster's method of sharing seats.
    """
    due = np.concatenate([(np.arange(count) + 0.5) / max(count, 1) for count in demand])
    return np.repeat(np.arange(len(demand)), demand)[np.argsort(due, kind="stable")].tolist()


def flow_stations(solution: Solution, seed: int) -> list[FlowStation]:
    """Describe each open station, with a seed of its own."""
    seeds = np.random.SeedSequence(seed).generate_state(solution.n_stations, np.uint64).tolist()
    return [_flow_station(solution, station, own) for station, own in zip(solution.open_stations, seeds, strict=True)]


def _flow_station(solution: Solution, station: int, seed: int) -> FlowStation:
    line, tasks = solution.instance, solution.stations[station]
    scale, n_models = line.ticks.scale, len(line.shares)
    setups_before = {task: [0] * n_models for task in tasks}
    closing_setups = {}
    for work in solution.rounds[station]:
        for model, segments in enumerate(work.by_model):
            for segment in segments:
                if segment.kind == "forward":
                    setups_before[segment.following][model] = segment.time
                elif segment.kind == "backward":
                    closing_setups[model, 1 if work.side == "R" else 0] = segment.time

    n_sides = len(solution.rounds[station])
    positions = {task: position for position, task in enumerate(tasks)}
    described = []
    for task in tasks:
        times = line.ticks.model_times[:, task].tolist()
        awaited = [positions[before] for before in line.graph.predecessors[task] if before in positions]
        described.append(
            FlowTask(
                means=[time or None for time in times] if line.models else times,
                setups_before=setups_before[task],
                variance=line.variances[task] * scale**2 if line.variances else 0,
                machine_time=line.machine_times[task] * scale if line.machine_times else 0,
                n_machines=line.machines[task] if line.machines else 1,
                side=1 if task in solution.right_side else 0,
                awaited=awaited if n_sides > 1 else [],
            )
        )
    return FlowStation(described, closing_setups, solution.in_parallel[station], n_sides, seed)

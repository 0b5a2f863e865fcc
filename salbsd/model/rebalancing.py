"""Today's balance, what may change in it, and the moves that lead from it to another."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple

from salbsd.model.errors import InputError
from salbsd.model.instance import Instance
from salbsd.model.parameters import check_integer
from salbsd.model.solution import Solution
from salbsd.model.tasks import MAX_STATIONS, as_items, check_task, check_task_lists
from salbsd.model.times import Time

COST_PARTS = 10**6  # a cost is a fraction with at most this denominator


class Move(NamedTuple):
    """A task that goes from one station to another."""

    task: int
    source: int
    target: int


@dataclass(frozen=True)
class Rebalancing:
    """What `salbsd.rebalance` was asked. Given as `today`, it brings its balance, its pins and its costs.

    Attributes
    ----------
    before
        Today's balance on the line as it now is. It may break any rule, and it lacks the new tasks.
    new_tasks
        Those that have no station today.
    gone_tasks
        The names of today's tasks that the line no longer has.
    pinned
        The tasks that must stay in their stations.
    move_costs
        What it costs to move each task; None if each move counts as one.
    max_moves
        The most moves, where the shortest cycle time was sought.
    """

    before: Solution
    new_tasks: tuple[int, ...] = ()
    gone_tasks: tuple[str, ...] = ()
    pinned: tuple[int, ...] = ()
    move_costs: tuple[Time, ...] | None = None
    max_moves: int | None = None

    @classmethod
    def check(cls, line: Instance, today: "TodaysBalance", pinned: Any = (), move_costs: Any = None) -> "Rebalancing":
        """The question that a user's arguments ask."""
        if isinstance(today, Rebalancing):
            return today._on(line, pinned, move_costs)
        before, gone = _matched(line, today) if isinstance(today, Solution) else (_listed(line, today), ())
        if len(before.station_of) < len(before.sequence):
            task = next(task for task in before.sequence if before.sequence.count(task) > 1)
            raise InputError(
                f"today: task {line.task_names[task]} is listed twice, so its station is not known", [task]
            )
        if not before.sequence:
            raise InputError("today's balance has none of the line's tasks")
        new = tuple(task for task in range(line.n_tasks) if task not in before.station_of)
        pins = {
            check_task(task, line.n_tasks, "pinned") for task in as_items(() if pinned is None else pinned, "pinned")
        }
        if loose := sorted(pins.intersection(new)):
            raise InputError(f"task {line.task_names[loose[0]]} is pinned, but it has no station today", loose)
        return cls(before, new, gone, tuple(sorted(pins)), _check_costs(line, move_costs))

    def _on(self, line: Instance, pinned: Any, move_costs: Any) -> "Rebalancing":
        """The same balance, pins and costs on a line that may have changed; with more pins, and perhaps other costs."""
        number = {name: task for task, name in enumerate(line.task_names)}
        kept = {old: number[name] for old, name in enumerate(self.before.instance.task_names) if name in number}
        pins = [*as_items(() if pinned is None else pinned, "pinned"), *(kept[t] for t in self.pinned if t in kept)]
        if move_costs is None and self.move_costs is not None:
            move_costs = {task: self.move_costs[old] for old, task in kept.items()}
        asked = self.check(line, self.before, pins, move_costs)
        return replace(asked, gone_tasks=(*(name for name in self.gone_tasks if name not in number), *asked.gone_tasks))

    @property
    def exact_costs(self) -> list[Fraction]:
        costs = self.move_costs or (1,) * self.before.instance.n_tasks
        return [Fraction(cost).limit_denominator(COST_PARTS) for cost in costs]

    def moves(self, solution: Solution) -> tuple[Move, ...]:
        """In the order of today's balance."""
        after = solution.station_of
        return tuple(
            Move(task, k, after[task]) for task, k in self.before.station_of.items() if after.get(task, k) != k
        )

    def cost(self, solution: Solution) -> Time:
        costs = self.exact_costs
        return as_number(sum((costs[move.task] for move in self.moves(solution)), Fraction()))


TodaysBalance = Solution | Rebalancing | Mapping[int, int] | Iterable[Iterable[int]]


def as_number(cost: Fraction) -> Time:
    return cost.numerator if cost.denominator == 1 else float(cost)


def _check_costs(line: Instance, given: Any) -> tuple[Time, ...] | None:
    """A list, or {task: cost} with 1 for the others."""
    if given is None:
        return None
    if isinstance(given, Mapping):
        by_task = {check_task(task, line.n_tasks, "move_costs"): cost for task, cost in given.items()}
        given = [by_task.get(task, 1) for task in range(line.n_tasks)]
    costs = list(as_items(given, "move_costs"))
    if len(costs) != line.n_tasks:
        raise InputError(f"move_costs has {len(costs)} costs for {line.n_tasks} tasks")
    for task, cost in enumerate(costs):
        if isinstance(cost, bool) or not isinstance(cost, Real) or cost < 0 or not math.isfinite(cost):
            raise InputError(
                f"the cost of moving task {line.task_names[task]} must be a number of 0 or more, not {cost!r}; "
                "pin a task that may not move",
                [task],
            )
    return tuple(int(cost) if cost == int(cost) else float(cost) for cost in costs)


def _matched(line: Instance, today: Solution) -> tuple[Solution, tuple[str, ...]]:
    """A balance of an earlier line on this one, and the names of the tasks that are gone."""
    number, names = {name: task for task, name in enumerate(line.task_names)}, today.instance.task_names

    def kept(tasks: Iterable[int]) -> list[int]:
        return [number[names[task]] for task in tasks if names[task] in number]

    stations, gone = list(map(kept, today.stations)), tuple(names[t] for t in today.sequence if names[t] not in number)
    if today.instance.layout != line.layout:
        return _with_parts(line, stations).with_station_names(today.station_names), gone
    parts = (today.workers, kept(today.exit_leg), kept(today.right_side))
    return Solution(line, stations, *parts, today.station_names), gone


def _listed(line: Instance, today: Any) -> Solution:
    if not isinstance(today, Mapping):
        if not isinstance(today, Iterable) or isinstance(today, str | bytes):
            raise InputError(f"today must be a Solution, a list of stations or {{task: station}}, not {today!r}")
        return _with_parts(line, check_task_lists(today, line.n_tasks, "today"))
    stations: list[list[int]] = []
    for key, value in today.items():
        task = check_task(key, line.n_tasks, "today")
        if value is not None:
            station = check_integer(f"today's station of task {line.task_names[task]}", value, 0, MAX_STATIONS - 1)
            stations += [[] for _ in range(station + 1 - len(stations))]
            stations[station].append(task)
    return _with_parts(line, _in_order(line, stations))


def _in_order(line: Instance, stations: Sequence[list[int]]) -> list[list[int]]:
    """A dict need not say in which order a station works, so one that breaks a precedence is put in order."""
    place = {task: (k, index) for k, tasks in enumerate(stations) for index, task in enumerate(tasks)}
    arcs = ((place[a], place[b]) for a, b in line.precedences if a in place and b in place)
    disordered = {first[0] for first, second in arcs if first[0] == second[0] and first > second}
    rank = {task: position for position, task in enumerate(line.graph.order)}
    return [sorted(tasks, key=rank.__getitem__) if k in disordered else tasks for k, tasks in enumerate(stations)]


def _with_parts(line: Instance, stations: Sequence[Sequence[int]]) -> Solution:
    """Stations whose workers, legs and sides are not given. Each has the least that its tasks call for."""
    if line.sides is not None:
        sides = [{line.sides[task] for task in tasks} for tasks in stations]
        on_right = ("R" if "L" in own or "R" not in own else "RE" for own in sides)
        right = [
            task for tasks, own in zip(stations, on_right, strict=True) for task in tasks if line.sides[task] in own
        ]
        workers = [max(int(bool(own)), len(own - {"E"})) for own in sides]
        return Solution(line, stations, workers, right_side=right)
    exit_leg: set[int] = set()
    if line.layout == "u":
        station_of = {task: k for k, tasks in enumerate(stations) for task in tasks}
        for task in filter(station_of.__contains__, line.graph.order):
            if any(b in exit_leg or station_of.get(b, 0) > station_of[task] for b in line.graph.predecessors[task]):
                exit_leg.add(task)
        stations = [sorted(tasks, key=exit_leg.__contains__) for tasks in stations]
    return Solution(line, stations, [int(bool(tasks)) for tasks in stations], exit_leg)

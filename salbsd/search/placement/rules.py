"""A line's rules in the terms of the search for a placement, and the balance that a placement stands for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from salbsd.model import Instance
from salbsd.model.features import ANY_LAYOUT, OUTPUT_LIMITS, Feature, Support
from salbsd.problem.output_limits import CapacityRow
from salbsd.problem.prepared import Problem
from salbsd.problem.terms import NO_LIMIT, Limits, Stations
from salbsd.problem.today import PreparedToday

FEATURES = ANY_LAYOUT | OUTPUT_LIMITS | {Feature.PARALLEL, Feature.U_LINE, Feature.TWO_SIDED}
HEADROOM = 1.05  # of a worker's capacity, over the mean load
SIDE_NUMBERS = {"L": 0, "R": 1, "E": -1}


@dataclass(frozen=True)
class PlacementRules:
    """What a placement must keep to.

    A *lane* is a station, or on a U one leg of it, numbered in the order in which the workpiece passes them.

    Attributes
    ----------
    n_stations
        The length of the list of stations.
    most_open, most_workers, closes_stations
        The most stations and workers that may be in use, and whether an empty station closes or keeps a worker.
    sizes, capacity
        Each task's time, in mean tasks, and how much of it a worker should have at most.
    order
        A topological order.
    tools, sides
        Each task's tool, or -1 for none; and its side, which is 0 for left, 1 for right and -1 for either.
    first_lanes
        The lane in which each task should begin.
    earlier, later
        For each task, those that may be in no later lane, and those that may be in no earlier one.
    allowed_lanes
        For each task, its lanes in ascending order, or none if it may be anywhere.
    together
        The groups that `earlier` and `later` cannot hold together, because they may span both legs of a U.
    capacity_rows
        The limits on each worker's resources.
    homes, move_costs, move_unit, most_moves
        In rebalancing: each task's station today or else -1, what its move costs, the mean of that, and the budget.
    """

    n_stations: int
    n_lanes: int
    most_open: int
    most_workers: int
    closes_stations: bool
    max_tools: int
    capacity: float
    sizes: list[float]
    order: Sequence[int]
    tools: list[int]
    sides: list[int]
    first_lanes: list[int]
    earlier: list[list[int]]
    later: list[list[int]]
    allowed_lanes: list[list[int]]
    together: Sequence[Sequence[int]]
    apart: Sequence[Sequence[int]]
    homes: list[int]
    move_costs: list[int]
    move_unit: float = 1.0
    most_moves: int = 0
    capacity_rows: Sequence[CapacityRow] = ()

    def balance(self, lanes: Sequence[int], sides: Sequence[int]) -> Stations:
        """Return each station's entries, given each task's lane and side."""
        stations: Stations = [[] for _ in range(self.n_stations)]
        n_tasks = len(self.order)
        for task in sorted(self.order, key=lanes.__getitem__):  # a stable sort, so each lane stays in order
            if lanes[task] >= self.n_stations:
                stations[self.n_lanes - 1 - lanes[task]].append(task + n_tasks)
            elif sides[task]:
                stations[lanes[task]].append(task + n_tasks)
            else:
                stations[lanes[task]].append(task)
        return stations


@Support("the search for a placement", FEATURES)
def placement_rules(problem: Problem, n_stations: int, n_workers: int) -> PlacementRules | None:
    """Return the rules for so many stations and at most so many workers, or None if a task has no allowed station."""
    instance, n_tasks = problem.instance, problem.n_tasks
    is_u = instance.layout == "u"
    n_lanes = 2 * n_stations if is_u else n_stations
    allowed_lanes = _allowed_lanes(instance, n_stations)
    if any(not allowed_lanes[task] for task in instance.allowed_stations):
        return None

    earlier = [list(tasks) for tasks in instance.graph.predecessors]
    later = [list(tasks) for tasks in instance.graph.successors]
    if not is_u:
        for group in instance.together:  # a ring of "in no later lane" keeps a group in one lane
            for task, partner in pairwise((*group, group[0])):
                later[task].append(partner)
                earlier[partner].append(task)

    mean_load = n_tasks / min(n_workers, n_stations * problem.most_workers)
    return PlacementRules(
        n_stations=n_stations,
        n_lanes=n_lanes,
        most_open=n_stations,
        most_workers=n_workers,
        closes_stations=False,
        max_tools=instance.max_tools or 0,
        capacity=HEADROOM * mean_load * min(instance.max_parallel, n_workers - n_stations + 1),
        sizes=(problem.times * (n_tasks / max(1, problem.work))).tolist(),
        order=instance.graph.order,
        tools=instance.tool_numbers.tolist() if instance.max_tools else [-1] * n_tasks,
        sides=[SIDE_NUMBERS[side] for side in instance.sides or "L" * n_tasks],
        first_lanes=_even_lanes(problem, n_lanes),
        earlier=earlier,
        later=later,
        allowed_lanes=allowed_lanes,
        together=instance.together if is_u else (),
        apart=instance.apart,
        homes=[-1] * n_tasks,
        move_costs=[0] * n_tasks,
        capacity_rows=problem.capacity_rows,
    )


def rebalancing_rules(problem: Problem, today: PreparedToday, limits: Limits) -> PlacementRules | None:
    """Return the rules for a placement that begins as today's balance, and keeps to the limits on what may change."""
    rules = placement_rules(problem, today.n_places, NO_LIMIT)
    if rules is None:
        return None
    first_lanes = [0] * problem.n_tasks  # a new task is pushed on by its predecessors
    for station, entries in enumerate(today.stations):
        for entry in entries:
            on_exit_leg = entry >= problem.n_tasks and problem.instance.layout == "u"
            first_lanes[entry % problem.n_tasks] = rules.n_lanes - 1 - station if on_exit_leg else station
    return replace(
        rules,
        most_open=limits.n_stations,
        most_workers=limits.n_workers,
        closes_stations=True,
        capacity=math.inf,  # so that no move is spent on the loads
        first_lanes=first_lanes,
        homes=today.home.tolist(),
        move_costs=today.costs.tolist(),
        move_unit=today.mean_cost,
        most_moves=limits.moves,
    )


def _even_lanes(problem: Problem, n_lanes: int) -> list[int]:
    """Share the work out evenly among the lanes, with each task about as far along as it is in its longest chain."""
    graph, times = problem.instance.graph, problem.times.tolist()
    before, after = [1] * problem.n_tasks, [1] * problem.n_tasks  # the tasks in the longest chains, with its own
    for task in graph.order:
        before[task] += max((before[other] for other in graph.predecessors[task]), default=0)
    for task in reversed(graph.order):
        after[task] += max((after[other] for other in graph.successors[task]), default=0)

    lanes, work_so_far = [0] * problem.n_tasks, 0
    for task in sorted(graph.order, key=lambda task: before[task] / after[task]):  # this ratio rises along each arc
        lanes[task] = work_so_far * n_lanes // (problem.work + 1)
        work_so_far += times[task]
    return lanes


def _allowed_lanes(instance: Instance, n_stations: int) -> list[list[int]]:
    allowed_lanes: list[list[int]] = [[] for _ in range(instance.n_tasks)]
    for task, stations in instance.allowed_stations.items():
        lanes = [station for station in stations if station < n_stations]
        if instance.layout == "u":
            lanes += [2 * n_stations - 1 - station for station in reversed(lanes)]
        allowed_lanes[task] = lanes
    return allowed_lanes

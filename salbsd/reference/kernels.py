"""The thesis' four kernels in plain Python. A sequence is a permutation of the tasks 0 to n - 1."""

import math
from collections.abc import Sequence

from salbsd.estimator import pose
from salbsd.model import Instance, Solution
from salbsd.model.features import DECODED, RESTRICTIONS, Support
from salbsd.model.times import Time
from salbsd.reference import cuts


def repair(instance: Instance, sequence: Sequence[int]) -> list[int]:
    """Swap each position with the first from there on whose task has all its predecessors placed."""
    tasks = list(sequence)
    placed: set[int] = set()
    for position in range(len(tasks)):
        found = position
        while not placed.issuperset(instance.graph.predecessors[tasks[found]]):
            found += 1
        tasks[position], tasks[found] = tasks[found], tasks[position]
        placed.add(tasks[position])
    return tasks


def marks(second: Sequence[int], third: Sequence[int]) -> list[int]:
    """The positions at which two sequences differ."""
    return [position for position in range(len(second)) if second[position] != third[position]]


def swap_mutation(base: Sequence[int], second: Sequence[int], third: Sequence[int]) -> list[int]:
    """In a copy of `base`, swap the 1st mark with the 2nd, the 3rd with the 4th, and so on. An odd last one stays."""
    mutant, marked = list(base), marks(second, third)
    for a, b in zip(marked[::2], marked[1::2], strict=False):
        mutant[a], mutant[b] = mutant[b], mutant[a]
    return mutant


def single_swap(base: Sequence[int], second: Sequence[int], third: Sequence[int], mark: int) -> list[int]:
    """In a copy of `base`, swap one mark with the next. Without marks, swap nothing."""
    mutant, marked = list(base), marks(second, third)
    if marked:
        a, b = marked[mark], marked[mark + 1]
        mutant[a], mutant[b] = mutant[b], mutant[a]
    return mutant


def crossover(
    mutant: Sequence[int], target: Sequence[int], crossover_rate: float = 0.5, *, draws: Sequence[float]
) -> list[int]:
    """Mix two sequences, taking the mutant's task at each position whose draw is at most the rate."""
    return mix(mutant, target, [draw <= crossover_rate for draw in draws])


def mix(mutant: Sequence[int], target: Sequence[int], from_mutant: Sequence[bool]) -> list[int]:
    """Take each position from the mutant or the target, and make the result a permutation again.

    A task that is already placed leaves a gap. The missing tasks fill the gaps in ascending order.
    """
    trial: list[int | None] = []
    placed = set()
    for position in range(len(target)):
        task = mutant[position] if from_mutant[position] else target[position]
        trial.append(None if task in placed else task)
        placed.add(task)
    missing = (task for task in range(len(target)) if task not in placed)
    return [next(missing) if task is None else task for task in trial]


@Support("the reference decoder", DECODED | RESTRICTIONS)  # the solution lists the restrictions that the cuts break
def decode(instance: Instance, sequence: Sequence[int]) -> Solution:
    """Cut a sequence into stations: on a plain line greedily, or for the shortest cycle time if it has none.

    `salbsd.reference.cuts` has the decoder for other lines.
    """
    line, _ = pose(instance)
    if line.features & DECODED:
        return Solution.from_stations(line, cuts.decode(line, sequence).stations)
    if line.cycle_time is None:
        return Solution(line, stations_for_shortest_cycle(line, sequence))
    return Solution(line, greedy_stations(line, sequence))


def evaluate(instance: Instance, sequence: Sequence[int]) -> tuple[Time, float]:
    """The stations, workers or cycle time of `decode`'s balance, whichever is the objective; and its smoothness index.

    A balance beyond the line's stations or workers has no cycle time to offer, which then counts as infinite.
    """
    solution = decode(instance, sequence)
    _, objective = pose(instance)
    is_beyond_limits = any(violation.kind in ("n_stations", "n_workers") for violation in solution.violations)
    if instance.cycle_time is None and is_beyond_limits:
        return math.inf, solution.smoothness_index
    return objective.value_of(solution), solution.smoothness_index


def fitness(instance: Instance, sequence: Sequence[int]) -> int:
    """On a plain line, the number of stations, or the cycle time in ticks if it has none. On others, see `cuts`."""
    if instance.features & DECODED:
        return cuts.decode(instance, sequence).fitness
    if instance.cycle_time is None:
        return max(int(decode(instance, sequence).cycle_ticks), instance.ticks.longest_alone)
    return len(greedy_stations(instance, sequence))


def greedy_stations(instance: Instance, sequence: Sequence[int]) -> list[list[int]]:
    """Cut a sequence into stations: each task joins the open one if that still fits, and else opens the next."""
    ticks = instance.ticks
    assert ticks.cycle_time is not None
    stations: list[list[int]] = []
    for task in sequence:
        if stations and ticks.load([*stations[-1], task]) <= ticks.cycle_time:
            stations[-1].append(task)
        else:
            stations.append([task])
    return stations


def stations_for_shortest_cycle(instance: Instance, sequence: Sequence[int]) -> list[Sequence[int]]:
    """Of all cuts into at most `instance.n_stations`, those with the shortest cycle time, longest stations first."""
    assert instance.n_stations is not None
    n_tasks = len(sequence)
    n_stations = min(instance.n_stations, n_tasks)

    load: dict[tuple[int, int], int] = {}  # of a station with the positions from start up to stop
    for start in range(n_tasks):
        for stop in range(start + 1, n_tasks + 1):
            load[start, stop] = instance.ticks.load(sequence[start:stop])

    def needs(start: int, rest: list[float]) -> dict[int, float]:
        """For each stop of a station that begins at `start`, the cycle time that it and those after it need."""
        return {stop: max(load[start, stop], rest[stop]) for stop in range(start + 1, n_tasks + 1)}

    # cycle[k][start] is the shortest cycle time at which k stations can do the sequence from `start` on. It is never
    # less than a task needs alone.
    floor = instance.ticks.longest_alone
    cycle = [[math.inf] * n_tasks + [floor]]
    for _ in range(n_stations):
        row = [min(needs(start, cycle[-1]).values()) for start in range(n_tasks)]
        cycle.append([*row, floor])

    shortest = cycle[n_stations][0]
    stations: list[Sequence[int]] = []
    start = 0
    while start < n_tasks:
        rest = cycle[n_stations - len(stations) - 1]
        stop = max(stop for stop, needed in needs(start, rest).items() if needed <= shortest)
        stations.append(sequence[start:stop])
        start = stop
    return stations

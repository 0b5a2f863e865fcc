"""The legs and sides of a balance that gives only each station's tasks, chosen so that it is valid if it can be.

Each station can be settled alone. On a two-sided line no task waits for one in another station. On a U-line an arc
between two stations fixes the leg of one of its tasks, whatever the other's leg is: see `_fixed_legs`.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, islice, product
from typing import NamedTuple, cast

import numpy as np

from salbsd.model.instance import Instance
from salbsd.model.layouts import layout_of
from salbsd.model.layouts.rules import Assignment
from salbsd.model.layouts.timeline import Round
from salbsd.model.solution import Solution, Station
from salbsd.model.times import Exact

# A station is timed at most so often, divided by the line's tasks and models, and within the two limits below.
MOST_TIMINGS = 100_000
FEWEST_TRIES, MOST_TRIES = 8, 1000
NOISE = 1e-9  # of the cycle time, for the estimates that are summed as floats


def arranged(line: Instance, stations: Sequence[Sequence[int]]) -> Solution:
    """Make a balance of stations whose workers, legs and sides are not given.

    An empty station is closed, and any other has one worker, or on a two-sided line one for each side in use. A station
    that keeps the cycle time with one side gets only one. If no choice that was tried keeps it, the quickest is taken.
    """
    if line.layout == "u":
        entering, leaving = _fixed_legs(line, stations)
        timer = _Timer(line)
        settled = [_with_legs(timer, tasks, entering, leaving) for tasks in stations]
    elif line.layout == "two-sided":
        timer = _Timer(line)
        settled = [_with_sides(timer, tuple(tasks)) for tasks in stations]
    else:
        settled = [Station(tuple(tasks)) for tasks in stations]
    return Solution.from_stations(line, [station if station.tasks else Station(workers=0) for station in settled])


class _LoneStation(NamedTuple):
    """What a layout reads of a balance to time a station."""

    stations: tuple[tuple[int, ...]]
    exit_leg: frozenset[int]
    right_side: frozenset[int]


class _Timer:
    """Times single stations of one line by the model's own rules. All times are in ticks."""

    def __init__(self, line: Instance) -> None:
        self.line = line
        self.layout = layout_of(line)
        self.cycle = line.ticks.cycle_time
        self.mean_times = np.average(line.ticks.model_times, axis=0, weights=line.shares).tolist()
        self.most_tries = min(max(MOST_TIMINGS // line.ticks.model_times.size, FEWEST_TRIES), MOST_TRIES)

    def rounds(self, station: Station) -> list[Round]:
        """Work out what each of a station's workers does."""
        alone = _LoneStation((station.tasks,), station.exit_leg, station.right_side)
        return self.layout.time_station(cast(Assignment, alone), 0)

    def has_too_many_tools(self, rounds: Sequence[Round]) -> bool:
        most = self.line.max_tools
        return most is not None and any(len(self.line.tools_of(work.tasks)) > most for work in rounds)

    def has_room(self, work: float, n_workers: int) -> bool:
        """Tell whether so much work may fit the cycle time. Without a cycle time there is nothing to fit."""
        return self.cycle is not None and work <= n_workers * self.cycle * (1 + NOISE)

    def work(self, tasks: Sequence[int]) -> float:
        return sum(self.mean_times[task] for task in tasks)

    def first_that_fits(self, choices: Iterator[Station]) -> Station:
        """Take the first choice that keeps the cycle time and the limit on tools, or else the one that is nearest."""
        tried: list[tuple[bool, Exact, Station]] = []
        for station in islice(choices, self.most_tries):
            rounds = self.rounds(station)
            too_many_tools = self.has_too_many_tools(rounds)
            need = max(work.need for work in rounds)
            if self.cycle is not None and need <= self.cycle and not too_many_tools:
                return station
            tried.append((too_many_tools, need, station))
        return min(tried, key=lambda trial: trial[:2])[2]


# U-lines


def _fixed_legs(line: Instance, stations: Sequence[Sequence[int]]) -> tuple[set[int], set[int]]:
    """Find the tasks that must be on the entrance leg, and those that must be on the exit leg.

    Only from the entrance leg does the workpiece go on to a later station, and only on the exit leg does it come back
    from one. Within a station, the predecessors of a task on the entrance leg are there too, and so are the successors
    of one on the exit leg. A task that would have to be on both breaks a precedence, and is left on the entrance leg.
    """
    station_of = {task: k for k, tasks in enumerate(stations) for task in tasks}
    placed = [task for task in line.graph.order if task in station_of]

    def fixed(tasks: Sequence[int], neighbours: Sequence[Sequence[int]]) -> set[int]:
        found: set[int] = set()
        for task in tasks:
            for other in neighbours[task]:
                distance = station_of.get(other, -1) - station_of[task]
                if distance > 0 or (distance == 0 and other in found):
                    found.add(task)
        return found

    entering = fixed(placed[::-1], line.graph.successors)
    return entering, fixed(placed, line.graph.predecessors) - entering


def _with_legs(timer: _Timer, tasks: Sequence[int], entering: set[int], leaving: set[int]) -> Station:
    """Choose one station's legs: rather in the order given, and rather on the entrance leg."""
    line = timer.line

    def station(exit_leg: frozenset[int]) -> Station:
        return Station(tuple(sorted(tasks, key=exit_leg.__contains__)), exit_leg=exit_leg)

    fewest = frozenset(leaving.intersection(tasks))
    exit_legs = chain(_endings(line, tasks, entering, leaving), [fewest])
    if not line.has_setups:  # then the legs do not change the load
        return station(next(exit_legs))
    if timer.has_room(timer.work(tasks), 1):
        free = [task for task in tasks if task not in entering and task not in leaving]
        exit_legs = chain(exit_legs, (fewest.union(chosen) for chosen in _subsets(free)))
    choices = [station(next(exit_legs))]
    in_order = (each for each in map(station, islice(exit_legs, timer.most_tries)) if _keeps_precedences(line, each))
    return timer.first_that_fits(chain(choices, in_order))


def _endings(line: Instance, tasks: Sequence[int], entering: set[int], leaving: set[int]) -> Iterator[frozenset[int]]:
    """Yield each end of a station's list that may be its exit leg: first none, and then those that save most.

    The step from the one leg to the other takes a backward setup in place of a forward one.
    """
    first = max((position + 1 for position, task in enumerate(tasks) if task in entering), default=0)
    last = min((position for position, task in enumerate(tasks) if task in leaving), default=len(tasks))
    forward, backward = line.ticks.forward_setups, line.ticks.backward_setups

    def extra_setup(start: int) -> int:
        if forward is None or backward is None or start == 0:
            return 0
        pair = tasks[start - 1], tasks[start]
        return backward.item(pair) - forward.item(pair)

    if last == len(tasks):
        yield frozenset()
    for start in sorted(range(min(last, len(tasks) - 1), first - 1, -1), key=extra_setup):
        yield frozenset(tasks[start:])


def _subsets(tasks: Sequence[int]) -> Iterator[list[int]]:
    for choices in product((False, True), repeat=len(tasks)):
        yield [task for task, is_chosen in zip(tasks, choices, strict=True) if is_chosen]


def _keeps_precedences(line: Instance, station: Station) -> bool:
    """Tell whether a station lists none of its tasks before a predecessor."""
    waiting = set(station.tasks)
    for task in station.tasks:
        waiting.discard(task)
        if not waiting.isdisjoint(line.graph.predecessors[task]):
            return False
    return True


# Two-sided lines


def _with_sides(timer: _Timer, tasks: tuple[int, ...]) -> Station:
    """Choose one station's sides: rather one worker than two, and rather the left."""
    assert timer.line.sides is not None
    required = {timer.line.sides[task] for task in tasks}
    choices = []
    if "R" not in required:
        choices.append(_sided(tasks, frozenset()))
    elif "L" not in required:
        choices.append(_sided(tasks, frozenset(tasks)))
    choices.append(_shared_evenly(timer, tasks))
    return timer.first_that_fits(chain(choices, _search_sides(timer, tasks)))


def _sided(tasks: tuple[int, ...], right_side: frozenset[int]) -> Station:
    return Station(tasks, len({task in right_side for task in tasks}), right_side=right_side)


def _sides_open_to(line: Instance, task: int) -> str:
    assert line.sides is not None
    return "LR" if line.sides[task] == "E" else line.sides[task]


def _shared_evenly(timer: _Timer, tasks: tuple[int, ...]) -> Station:
    """Give each task that may go to either side to the one that has less work."""
    work = {side: timer.work([task for task in tasks if _sides_open_to(timer.line, task) == side]) for side in "LR"}
    right_side = set()
    for task in tasks:
        sides = _sides_open_to(timer.line, task)
        side = min(sides, key=work.__getitem__)
        if len(sides) > 1:
            work[side] += timer.mean_times[task]
        if side == "R":
            right_side.add(task)
    return _sided(tasks, frozenset(right_side))


def _search_sides(timer: _Timer, tasks: tuple[int, ...]) -> Iterator[Station]:
    """Yield choices of sides that may fit, depth first, with each task first on the side where it delays least.

    A later task neither delays an earlier one nor takes a tool away. So a beginning is dropped if a worker is already
    past the cycle time or the limit on tools, or if the time that both have left is less than the remaining work.
    """
    total = timer.work(tasks)
    remaining = [total - done for done in accumulate((timer.mean_times[task] for task in tasks), initial=0.0)]
    beginnings = [_sided((), frozenset())]
    for _ in range(timer.most_tries):
        if not beginnings:
            return
        begun = beginnings.pop()
        count = len(begun.tasks)
        if count == len(tasks):
            yield begun
            continue
        longer = []
        for side in _sides_open_to(timer.line, tasks[count]):
            right_side = begun.right_side | {tasks[count]} if side == "R" else begun.right_side
            station = _sided(tasks[: count + 1], right_side)
            rounds = timer.rounds(station)
            ends = [_end_of_tasks(work, timer.line.shares) for work in rounds]
            may_fit = timer.has_room(max(ends), 1) and timer.has_room(sum(ends) + remaining[count + 1], 2)
            if may_fit and not timer.has_too_many_tools(rounds):
                longer.append((max(ends), side, station))
        beginnings += [station for _, _, station in sorted(longer, reverse=True)]


def _end_of_tasks(work: Round, shares: Sequence[int]) -> float:
    """Return when a worker's last task ends, as a mean over the mix. The backward setup depends on what comes last."""
    total = 0
    for share, segments in zip(shares, work.by_model, strict=True):
        total += share * max((segment.end for segment in segments if segment.kind == "task"), default=0)
    return total / sum(shares)

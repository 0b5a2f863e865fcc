"""The decoder for a line that is not plain, in plain Python. `kernels/decoder` is its compiled twin.

It leaves all timing of a station to the model. Times are in the units of `GeneralProblem`, in which they are whole.
"""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from salbsd.model import Instance, Solution
from salbsd.model.layouts.timeline import Round, end_of
from salbsd.model.solution import Station
from salbsd.model.times import Exact, divide
from salbsd.problem.decoding import NO_CYCLE, Goal, goal_of
from salbsd.problem.general import GeneralProblem

Stations = tuple[Station, ...]
Cut = tuple[int, int]  # on a U: how many tasks are done at the front of the sequence, and how many at its back


class Decoded(NamedTuple):
    """A sequence's stations, and the whole number that the algorithms minimise for it."""

    stations: Stations
    fitness: int


def decode(line: Instance, sequence: Sequence[int]) -> Decoded:
    """Find the stations that serve the line's goal best.

    With a cycle time, the fitness is their rank. Without one, it is the shortest at which they keep the limits. Tools
    or sides may let them do so at none, and then it is NO_CYCLE plus the stations and workers too many.
    """
    cutter = _Cutter(line, tuple(map(int, sequence)))
    goal = cutter.goal
    cycle = cutter.shortest_cycle() if goal.seeks_cycle else goal.cycle
    stations = cutter.best_stations(goal.longest_need if cycle is None else cycle)
    assert stations is not None  # each task fits a station alone
    if cycle is None:
        return Decoded(stations, NO_CYCLE + cutter.overrun(stations))
    return Decoded(stations, cycle if goal.seeks_cycle else goal.rank(*_spent(stations)))


def _spent(stations: Stations) -> tuple[int, int]:
    return len(stations), sum(station.workers for station in stations)


@lru_cache(maxsize=1)
def _prepared(line: Instance) -> tuple[GeneralProblem, Goal]:
    problem = GeneralProblem(line)
    return problem, goal_of(problem)


class _Cutter:
    """The ways to cut one sequence into stations."""

    def __init__(self, line: Instance, sequence: tuple[int, ...]) -> None:
        self.line = line
        self.sequence = sequence
        self.problem, self.goal = _prepared(line)
        self.rounds = cache(self._time)

    # One station

    def _time(self, station: Station) -> list[Round]:
        """What each of a station's workers does."""
        return Solution.from_stations(self.line, [station]).rounds[0]

    def need(self, work: Round) -> Exact:
        """The cycle time that one worker needs for a round."""
        return work.need * self.problem.scale

    def open_need(self, work: Round) -> Exact:
        """The same without the backward setup that closes the round. No further task lowers it."""
        loads = [end_of([part for part in segments if part.kind != "backward"]) for segments in work.by_model]
        shares, peak = self.line.shares, self.line.peak_ratio
        mean = divide(sum(share * load for share, load in zip(shares, loads, strict=True)), sum(shares))
        return (max(mean, max(loads) / peak) if peak else mean) * self.problem.scale

    def has_its_tools(self, work: Round) -> bool:
        """Whether a round keeps the limit on tools."""
        return self.line.max_tools is None or len(self.line.tools_of(work.tasks)) <= self.line.max_tools

    def fits(self, station: Station, room: int) -> bool:
        """Whether each round of a station keeps the limit on tools, and takes no more than so much time."""
        if sum(map(self.problem.times.item, station.tasks)) > room * (2 if station.right_side else 1):
            return False  # its work alone is too much, so it need not be timed
        return all(self.need(work) <= room and self.has_its_tools(work) for work in self.rounds(station))

    def may_take(self, task: int, side: str) -> bool:
        """Whether a task may be done on a side."""
        return self.line.sides is None or self.line.sides[task] in (side, "E")

    # The goal

    def overrun(self, stations: Stations) -> int:
        """Count the stations and the workers beyond the limits."""
        n_stations, n_workers = _spent(stations)
        return max(0, n_stations - self.goal.n_stations) + max(0, n_workers - self.goal.n_workers)

    def shortest_cycle(self) -> int | None:
        """Try cycle times in doubling strides from the work over the workers, and then bisect; None if none will do."""
        goal = self.goal

        def keeps_limits(multiple: int) -> bool:
            stations = self.best_stations(multiple * goal.unit)
            return stations is not None and self.overrun(stations) == 0

        longest = goal.longest_need // goal.unit
        low = self.problem.work // goal.unit // min(goal.n_workers, goal.n_stations * self.problem.most_workers)
        stride = low // 16 + 1
        high = min(low + stride, longest)
        while not keeps_limits(high):
            if high == longest:
                return None
            low = high + 1
            stride *= 2
            high = min(low + stride, longest)
        while low < high:
            middle = (low + high) // 2
            if keeps_limits(middle):
                high = middle
            else:
                low = middle + 1
        return high * goal.unit

    def best_stations(self, cycle: int) -> Stations | None:
        """The best stations at a cycle time, or None if it is too short for any."""
        return self.u_stations(cycle) if self.line.layout == "u" else self.line_stations(cycle)

    # Straight and two-sided lines

    def line_stations(self, cycle: int) -> Stations | None:
        """Go through the positions, and keep at each the ways to reach it that no other way covers."""
        n_tasks = len(self.sequence)
        ways: list[list[Stations]] = [[] for _ in range(n_tasks + 1)]
        ways[0].append(())
        for start in range(n_tasks):
            followed = ways[start]
            if self.goal.drops_lagging:
                further = [way for later in ways[start + 1 :] for way in later]
                followed = [way for way in followed if not any(self.covers(other, way) for other in further)]
            if not followed:
                continue
            for station in self.stations_from(start, cycle):
                known = ways[start + len(station.tasks)]
                for way in followed:
                    longer = (*way, station)
                    if not any(self.covers(other, longer) for other in known):
                        known[:] = [other for other in known if not self.covers(longer, other)] + [longer]
        return min(ways[n_tasks], key=lambda way: self.goal.rank(*_spent(way)), default=None)

    def covers(self, way: Stations, other: Stations) -> bool:
        """Whether some stations are as good a beginning as others."""
        (n_stations, n_workers), (other_stations, other_workers) = _spent(way), _spent(other)
        if self.goal.weighs_both:
            return n_stations <= other_stations and n_workers <= other_workers
        if self.goal.workers_first:
            return (n_workers, -n_stations) <= (other_workers, -other_stations)
        return (n_stations, n_workers) <= (other_stations, other_workers)

    def stations_from(self, start: int, cycle: int) -> Iterator[Station]:
        """Yield the stations that fit and begin at a position. Of those with the same tasks, the first is the best."""
        for stop in range(start + 1, len(self.sequence) + 1):
            tasks = self.sequence[start:stop]
            if all(self.may_take(task, "L") for task in tasks):
                station = Station(tasks)
            elif all(self.may_take(task, "R") for task in tasks):
                station = Station(tasks, right_side=frozenset(tasks))
            else:
                break
            for workers in range(1, self.line.max_parallel + 1):
                if self.fits(station, workers * cycle):
                    yield station._replace(workers=workers)
                    break
        if self.line.layout == "two-sided":
            yield from self.two_sided_stations(start, cycle)

    def two_sided_stations(self, start: int, cycle: int) -> Iterator[Station]:
        """Search the sides of the tasks from a position on, depth first, until it has met too many dead ends."""
        waiting = [Station(workers=2)]
        n_dead_ends = 0
        while waiting and n_dead_ends < self.goal.most_dead_ends:
            station = waiting.pop()
            if station.tasks and all(self.need(work) <= cycle for work in self.rounds(station)):
                yield station
            longer = self.with_next_task(station, start + len(station.tasks), cycle)
            if not longer:
                n_dead_ends += 1
            waiting += reversed(longer)

    def with_next_task(self, station: Station, position: int, cycle: int) -> list[Station]:
        """List a station with one more task on each side that has room, first where the worker then needs less."""
        if position == len(self.sequence):
            return []
        task = self.sequence[position]
        on_left = station._replace(tasks=(*station.tasks, task))
        on_right = on_left._replace(right_side=station.right_side | {task})
        found = []
        for side, longer in (("L", on_left), ("R", on_right)):
            if self.may_take(task, side):
                (work,) = (work for work in self.rounds(longer) if work.side == side)
                if self.open_need(work) <= cycle and self.has_its_tools(work):
                    found.append((self.need(work), side, longer))
        return [longer for _, _, longer in sorted(found)]

    # U-lines

    def u_stations(self, cycle: int) -> Stations | None:
        """Add a station to each cut in every way, layer after layer, until some cut leaves no task."""
        layer: dict[Cut, Stations] = {(0, 0): ()}
        reached = set(layer)
        while layer:
            following: dict[Cut, Stations] = {}
            for before in sorted(layer, reverse=True):
                for after, station in self.stations_after(before):
                    if after not in following and self.fits(station, cycle):
                        following[after] = (*layer[before], station)
            complete = [cut for cut in following if sum(cut) == len(self.sequence)]
            if complete:
                return following[max(complete)]
            if self.goal.drops_lagging:
                layer = {cut: way for cut, way in following.items() if not _lags(cut, list(following))}
            else:
                layer = {cut: way for cut, way in following.items() if cut not in reached}
                reached.update(layer)
        return None

    def stations_after(self, cut: Cut) -> Iterator[tuple[Cut, Station]]:
        """Yield each station that takes tasks from the two ends of what a cut leaves, with the cut after it."""
        front, back = cut
        left = self.sequence[front : len(self.sequence) - back]
        for n_entrance in range(len(left) + 1):
            for n_exit in range(len(left) - n_entrance + 1):
                exit_leg = left[len(left) - n_exit :]
                if n_entrance or n_exit:
                    station = Station(left[:n_entrance] + exit_leg, exit_leg=frozenset(exit_leg))
                    yield (front + n_entrance, back + n_exit), station


def _lags(cut: Cut, others: list[Cut]) -> bool:
    """Whether another cut is at least as far at both ends."""
    return any(other != cut and other[0] >= cut[0] and other[1] >= cut[1] for other in others)

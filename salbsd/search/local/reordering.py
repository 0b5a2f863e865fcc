"""After rebalancing, give each station today's order, legs and sides back, as far as that costs nothing.

Trying one order of a station takes time in proportion to its length, so the clock is read before each of them.
"""

import heapq
from collections.abc import Iterator, Sequence

from salbsd.kernels._clock import Clock
from salbsd.problem.prepared import Problem
from salbsd.problem.terms import Stations

WIDTH = 24  # orders kept while the newcomers are put in


def in_todays_order(problem: Problem, stations: Stations, workers: Sequence[int], cycle: int, clock: Clock) -> Stations:
    """Return a valid balance with the same tasks and no more workers in each station, ordered more like today's."""
    balance = _Reordering(problem, stations, workers, cycle, clock)
    used = [station for station, entries in enumerate(stations) if entries]
    for station in used:
        if not balance.restore(station):
            balance.approach(station)
    if problem.instance.layout == "u":  # a task may return to its leg only once another station's task has
        for station in used:
            if clock.left:
                balance.restore(station)
    return balance.stations


class _Reordering:
    """A balance that stays valid while its stations are reordered one at a time.

    Stations list entries, which problem/general.py explains. A *lane* is a station, or on a U one leg of it, and lanes
    are numbered in the order in which the workpiece passes them.
    """

    def __init__(self, problem: Problem, stations: Stations, workers: Sequence[int], cycle: int, clock: Clock) -> None:
        assert problem.today is not None
        self.problem, self.workers, self.cycle, self.clock = problem, workers, cycle, clock
        self.n_tasks = problem.n_tasks
        self.is_u = problem.instance.layout == "u"
        self.stations = list(stations)
        self.todays_stations = problem.today.stations
        self.lane_of: dict[int, int] = {}
        for station in range(len(stations)):
            self._note_lanes(station)

    def restore(self, station: int) -> bool:
        """Put the tasks that stayed in today's order, and return whether the newcomers then found places."""
        entries = self.stations[station]
        stayed = self._stayed(station)
        stayed_tasks = set(map(self._task, stayed))
        if [entry for entry in entries if self._task(entry) in stayed_tasks] == stayed:
            return True
        newcomers = [entry for entry in entries if self._task(entry) not in stayed_tasks]
        if self._complete(station, stayed, newcomers):
            return True
        # Failing that, they take today's order but keep the legs and sides that the search gave them.
        entry_of = {self._task(entry): entry for entry in entries}
        on_new_sides = sorted((entry_of[self._task(entry)] for entry in stayed), key=self._is_on_exit_leg)
        return on_new_sides != stayed and self._complete(station, on_new_sides, newcomers)

    def approach(self, station: int) -> None:
        """Shift one task at a time, while fewer pairs are then out of today's order."""
        rank = {self._task(entry): index for index, entry in enumerate(self._stayed(station))}
        changed = True
        while changed:
            changed = False
            for entry in self.stations[station]:
                if not self.clock.left:
                    return
                if self._task(entry) in rank and self._shift(station, entry, rank):
                    changed = True

    def _complete(self, station: int, beginning: list[int], newcomers: list[int]) -> bool:
        """Put the newcomers into an order by a beam search, and adopt the quickest result that fits."""
        orders = [beginning]
        for newcomer in newcomers:
            quickest = heapq.nsmallest(WIDTH, self._insertions(station, orders, newcomer))
            if not self.clock.left:
                return False
            orders = [order for _, order in quickest]
        return any(self._adopt(station, order) for order in orders)

    def _insertions(self, station: int, orders: Stations, newcomer: int) -> Iterator[tuple[int, list[int]]]:
        """Yield the need and the order for each valid place of a newcomer, until the clock runs out."""
        for order in orders:
            for index in range(len(order) + 1):
                if not self.clock.left:
                    return
                longer = [*order[:index], newcomer, *order[index:]]
                if self._is_in_order(station, longer):
                    (need,) = self.problem.needs([longer])
                    if need is not None:
                        yield need, longer

    def _shift(self, station: int, entry: int, rank: dict[int, int]) -> bool:
        """Move an entry to the valid place where the fewest pairs are out of today's order, if that beats its own."""
        entries, own_rank = self.stations[station], rank[self._task(entry)]
        others = [other for other in entries if other != entry]
        disorder = [0]  # for each place, the pairs out of order beyond those at the first place
        for other in others:
            other_rank = rank.get(self._task(other))
            if other_rank is None:
                disorder.append(disorder[-1])
            elif other_rank > own_rank:
                disorder.append(disorder[-1] + 1)
            else:
                disorder.append(disorder[-1] - 1)
        present = disorder[entries.index(entry)]
        better = [index for index in range(len(entries)) if disorder[index] < present]
        for index in sorted(better, key=disorder.__getitem__):
            if not self.clock.left:
                break
            if self._adopt(station, [*others[:index], entry, *others[index:]]):
                return True
        return False

    def _adopt(self, station: int, entries: list[int]) -> bool:
        """Give a station this order if it is valid, and return whether it is."""
        problem, workers = self.problem, self.workers[station]
        if not self._is_in_order(station, entries) or problem.sides_in_use(entries) > workers:
            return False
        (need,) = problem.needs([entries])
        if need is None or need > self.cycle * min(workers, problem.instance.max_parallel):
            return False
        self.stations[station] = entries
        self._note_lanes(station)
        return True

    def _is_in_order(self, station: int, entries: Sequence[int]) -> bool:
        """Whether the entries keep their legs apart, their sides, and the precedences with all but missing tasks."""
        lanes = [self._lane(station, entry) for entry in entries]
        if lanes != sorted(lanes) or not self._keeps_sides(entries):
            return False
        places = {self._task(entry): (lanes[index], index) for index, entry in enumerate(entries)}
        missing = set(map(self._task, self.stations[station])) - places.keys()
        graph = self.problem.instance.graph

        def place_of(task: int) -> tuple[int, int]:
            return places.get(task) or (self.lane_of[task], 0)

        for task, place in places.items():
            for before in graph.predecessors[task]:
                if before not in missing and place_of(before) >= place:
                    return False
            for after in graph.successors[task]:
                if after not in missing and place_of(after) < place:
                    return False
        return True

    def _keeps_sides(self, entries: Sequence[int]) -> bool:
        sides = self.problem.instance.sides
        if not sides:
            return True
        for entry in entries:
            other_side = "L" if entry >= self.n_tasks else "R"
            if sides[self._task(entry)] == other_side:
                return False
        return True

    def _stayed(self, station: int) -> list[int]:
        """Today's entries of the tasks that are still in a station."""
        if station >= len(self.todays_stations):
            return []
        tasks = set(map(self._task, self.stations[station]))
        return [entry for entry in self.todays_stations[station] if self._task(entry) in tasks]

    def _note_lanes(self, station: int) -> None:
        for entry in self.stations[station]:
            self.lane_of[self._task(entry)] = self._lane(station, entry)

    def _lane(self, station: int, entry: int) -> int:
        return 2 * len(self.stations) - station if self._is_on_exit_leg(entry) else station

    def _is_on_exit_leg(self, entry: int) -> bool:
        return self.is_u and entry >= self.n_tasks

    def _task(self, entry: int) -> int:
        return entry % self.n_tasks

"""After rebalancing, give each station today's order, legs and sides back, as far as that costs nothing."""

from collections.abc import Sequence

from salbsd.kernels._clock import Clock
from salbsd.problem.prepared import Problem
from salbsd.problem.terms import Stations

WIDTH = 24  # orders kept while the newcomers are put in


def in_todays_order(problem: Problem, stations: Stations, workers: Sequence[int], cycle: int, clock: Clock) -> Stations:
    """A valid balance with the same tasks and no more workers in each station."""
    balance = _Reordering(problem, stations, workers, cycle)
    for station, codes in enumerate(stations):
        if codes and not balance.restore(station, clock) and clock.left:
            balance.approach(station, clock)
    for station, codes in enumerate(stations if problem.instance.layout == "u" else ()):  # a leg may wait for another
        if codes and clock.left:
            balance.restore(station, clock)
    return balance.stations


class _Reordering:
    def __init__(self, problem: Problem, stations: Stations, workers: Sequence[int], cycle: int) -> None:
        assert problem.today is not None
        self.problem, self.n, self.is_u = problem, problem.n_tasks, problem.instance.layout == "u"
        self.stations, self.workers, self.cycle, self.today = list(stations), workers, cycle, problem.today.stations
        self.lanes = {code % self.n: self._lane(k, code) for k, codes in enumerate(stations) for code in codes}

    def restore(self, station: int, clock: Clock) -> bool:
        """Put the tasks that stayed in today's order, if the newcomers then find places."""
        n, own = self.n, {code % self.n: code for code in self.stations[station]}
        stayed = self._stayed(station)
        newcomers = [own[task] for task in own.keys() - {code % n for code in stayed}]
        if [code for code in self.stations[station] if code not in newcomers] == stayed:
            return True
        as_found = sorted((own[code % n] for code in stayed), key=lambda code: self.is_u and code >= n)
        for first in [stayed] if as_found == stayed else [stayed, as_found]:
            orders = [first]
            for code in sorted(newcomers, key=self.stations[station].index):
                longer = ([*order[:index], code, *order[index:]] for order in orders for index in range(len(order) + 1))
                orders = self._quickest(station, list(longer))[:WIDTH] if clock.left else []
            if any(self._adopt(station, order) for order in orders):
                return True
        return False

    def approach(self, station: int, clock: Clock) -> None:
        """Shift one task at a time, while fewer pairs are then out of today's order."""
        rank = {code % self.n: index for index, code in enumerate(self._stayed(station))}
        changed = True
        while changed:
            changed = False
            for code in self.stations[station] if clock.left else ():
                codes = self.stations[station]
                rest, own, disorder = [other for other in codes if other != code], rank.get(code % self.n), [0]
                for other in rest:
                    theirs = rank.get(other % self.n)
                    disorder.append(disorder[-1] + (0 if own is None or theirs is None else 1 if theirs > own else -1))
                better = (index for index in range(len(codes)) if disorder[index] < disorder[codes.index(code)])
                places = sorted(better, key=disorder.__getitem__)
                changed |= any(self._adopt(station, [*rest[:index], code, *rest[index:]]) for index in places)

    def _stayed(self, station: int) -> list[int]:
        """Today's codes of the tasks that are still in a station."""
        own = {code % self.n for code in self.stations[station]}
        return [code for code in (self.today[station] if station < len(self.today) else ()) if code % self.n in own]

    def _lane(self, station: int, code: int) -> int:
        return 2 * len(self.stations) - station if self.is_u and code >= self.n else station

    def _is_in_order(self, station: int, codes: Sequence[int]) -> bool:
        """Whether the codes keep their legs apart, their sides, and the precedences with all but the missing tasks."""
        n, graph, sides = self.n, self.problem.instance.graph, self.problem.instance.sides
        places = {code % n: (self._lane(station, code), index) for index, code in enumerate(codes)}
        if list(places.values()) != sorted(places.values()) or (
            sides and any(sides[c % n] == "RL"[c >= n] for c in codes)
        ):
            return False
        missing = {code % n for code in self.stations[station]} - places.keys()
        return all(
            (places.get(other, (self.lanes[other], 0)) < place) == is_before
            for task, place in places.items()
            for is_before, others in ((True, graph.predecessors[task]), (False, graph.successors[task]))
            for other in others
            if other not in missing
        )

    def _quickest(self, station: int, orders: Stations) -> Stations:
        orders = [order for order in orders if self._is_in_order(station, order)]
        timed = zip(self.problem.needs(orders), orders, strict=True)
        return [order for _, order in sorted((need, order) for need, order in timed if need is not None)]

    def _adopt(self, station: int, codes: list[int]) -> bool:
        problem, workers = self.problem, self.workers[station]
        if not self._is_in_order(station, codes) or problem.sides_in_use(codes) > workers:
            return False
        (need,) = problem.needs([codes])
        if need is None or need > self.cycle * min(workers, problem.instance.max_parallel):
            return False
        self.stations[station] = codes
        self.lanes |= {code % self.n: self._lane(station, code) for code in codes}
        return True

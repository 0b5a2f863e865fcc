"""One run of the local search for few moves, and the balance that it begins from."""

import heapq
import math
from random import Random

from salbsd.kernels._clock import Clock
from salbsd.model.graph import Graph
from salbsd.problem.general import GeneralProblem
from salbsd.problem.terms import Limits, Stations
from salbsd.search.local._local import Neighbourhood
from salbsd.search.local.parameters import (
    MENDING_COLD,
    MENDING_HOT,
    MENDING_MOVES,
    MENDING_WITHOUT_SETUPS,
    MendingPrices,
)


class Mend:
    """It can be paused. With `daring`, up to 1, it spends more time on overloads, and so may end with no balance."""

    def __init__(
        self, problem: GeneralProblem, moves: Neighbourhood, effort: int, rng: Random, daring: float = 0
    ) -> None:
        self.problem, self.moves, self.effort, self.rng = problem, moves, effort, rng
        self.prices, self.is_prolonged = MendingPrices().dared(daring), False
        self.progress, self.hot = 0.0, rng.uniform(*MENDING_HOT)

    def start(self, balance: tuple[Stations, list[int]] | None, limits: Limits, hastens: bool, enough: int) -> bool:
        """Begin from a valid balance with its workers, or else from today's. Return False if a task finds no place."""
        stations, workers = balance or (self._today(), [])
        self.is_from_today = balance is None
        if (
            not workers
            or (self.rng.random() < 0.3 and self.problem.most_workers > 1)
            or (self.problem.most_workers == 1 and len(workers) - workers.count(0) < limits.workers(1))
        ):
            workers = self._staff(stations, limits)
        moves = MENDING_MOVES if self.problem.line.has_setups else MENDING_WITHOUT_SETUPS
        self.annealing = self.moves.mend(
            moves, self.prices, self.rng.getrandbits(64), limits.cycle, limits.moves, hastens, enough
        )
        return self.annealing.start(
            [codes if count else [] for codes, count in zip(stations, workers, strict=True)], workers
        )

    @property
    def is_over(self) -> bool:
        return self.progress >= 1 or self.annealing.is_met

    def prolong(self) -> None:
        """Go over the cooler half once more, and more slowly. It does so only once."""
        if not self.is_prolonged:
            self.progress, self.effort, self.is_prolonged = 0.5, 3 * self.effort, True

    def run(self, clock: Clock) -> Stations:
        """The best balance so far; no stations while it has none."""
        self.progress = self.annealing.run(self.hot, MENDING_COLD, self.effort, self.progress, clock)
        return self.annealing.best

    def _today(self) -> Stations:
        """Today's balance without the tasks that break a precedence or a restriction, or are on a wrong side."""
        problem, instance, today, n = self.problem, self.problem.instance, self.problem.today, self.problem.n_tasks
        assert today is not None
        places = {}  # along the workpiece's path
        for station, codes in enumerate(today.stations):
            for index, code in enumerate(codes):
                task, is_exit = code % n, code >= n and instance.layout == "u"
                if (
                    station in instance.allowed_stations.get(task, (station,))
                    and problem.kind.sides[task] >> (code >= n) & 1
                ):
                    places[task] = (2 * today.n_places - station if is_exit else station, index)
        for group in instance.apart:
            for task in group:
                if any(other != task and other in places and today.home[other] == today.home[task] for other in group):
                    places.pop(task, None)
        for block in problem.blocks:
            if len({today.home[task] for task in block if task in places}) > 1:
                places = {task: place for task, place in places.items() if task not in block}
        if instance.allowed_stations:
            self._make_way_for_tied_tasks(places)
        _drop_disorder(places, instance.graph, self.rng)
        kept = [
            sorted((code for code in codes if code % n in places), key=lambda code: places[code % n])
            for codes in today.stations
        ]
        return problem.without_empty_stations(kept)

    def _make_way_for_tied_tasks(self, places: dict[int, tuple[int, int]]) -> None:
        """Drop the tasks that stand where a task with allowed stations could not follow them, or lead them."""
        instance, graph = self.problem.instance, self.problem.instance.graph
        first, last = [-math.inf] * instance.n_tasks, [math.inf] * instance.n_tasks
        for task, stations in instance.allowed_stations.items():
            if instance.layout != "u":
                first[task], last[task] = stations[0], stations[-1]
            elif task in places:
                first[task] = last[task] = places[task][0]
        for task in graph.order:
            first[task] = max([first[task], *(first[other] for other in graph.predecessors[task])])
        for task in reversed(graph.order):
            last[task] = min([last[task], *(last[other] for other in graph.successors[task])])
        for task in [task for task, (lane, _) in places.items() if not first[task] <= lane <= last[task]]:
            del places[task]

    def _staff(self, stations: Stations, limits: Limits) -> list[int]:
        """Choose the stations to open, rather those that are dear to close, and give out the workers."""
        problem, rng, today, n = self.problem, self.rng, self.problem.today, self.problem.n_tasks
        assert today is not None
        fixed = {places[0] for places in problem.instance.allowed_stations.values() if len(places) == 1}
        worth = [
            (k in fixed, (1e-3 + sum(today.costs.item(code % n) for code in codes)) * rng.lognormvariate(0, 0.3))
            for k, codes in enumerate(stations)
        ]
        count = min(limits.n_stations, limits.n_workers)
        if problem.most_workers > 1 and rng.random() < 0.5:
            count = min(count, max(1, sum(map(bool, stations)) - (rng.random() < 0.3)))
        opened = sorted(range(len(stations)), key=worth.__getitem__, reverse=True)[:count]
        workers = [0] * len(stations)
        for k in opened:
            workers[k] = 1
        work = {k: sum(problem.times.item(code % n) for code in stations[k]) * rng.uniform(0.9, 1.1) for k in opened}
        offers = [(work[k] / crew, k) for k in opened for crew in range(1, problem.most_workers)]  # for one more worker
        spare = limits.workers(problem.most_workers) - len(opened)
        for _, k in heapq.nlargest(spare, offers, key=lambda offer: offer[0]):
            workers[k] += 1
        return workers


def _drop_disorder(places: dict[int, tuple[int, int]], graph: Graph, rng: Random) -> None:
    """Drop few tasks, so that none stands before one that leads to it. Those in the most such pairs go first."""
    clashes = dict.fromkeys(places, 0)  # sets of tasks are the bits of an int
    for reverse in (False, True):
        passed, seen = {}, 0
        for task in sorted(places, key=places.__getitem__, reverse=reverse):
            passed[task], seen = seen, seen | 1 << task
        for task, followers in graph.follower_sets(reverse):
            if task in places:
                clashes[task] |= followers & passed[task]
    kept = sum(1 << task for task in places)
    worst = [(-others.bit_count(), rng.random(), task) for task, others in clashes.items() if others]
    heapq.heapify(worst)
    while worst:
        listed, tie, task = heapq.heappop(worst)
        if (count := (clashes[task] & kept).bit_count()) == -listed:
            del places[task]
            kept ^= 1 << task
        elif count:
            heapq.heappush(worst, (-count, tie, task))

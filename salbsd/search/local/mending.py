"""One run of the local search for few moves, and the balance that it begins from."""

import heapq
import math
from collections.abc import Collection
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

RESTAFFING_CHANCE = 0.3  # that a run from a valid balance shares its workers out anew
TODAYS_STATIONS_CHANCE = 0.5  # that no more stations open than today, where spare workers can join others
ONE_FEWER_CHANCE = 0.3  # that one fewer then opens
WORTH_SPREAD = 0.3  # of the logarithm of a station's worth, so that runs close different ones
WORK_SPREAD = 0.1  # of a station's work, so that runs give the spare workers to different ones

# Where the workpiece meets each task: the number of the stop along its path, and the position in the station's list.
# On a U-line each leg of a station is a stop.
Places = dict[int, tuple[int, int]]


class MendingRun:
    """One annealing run for fewer moves from today's balance, or for a shorter cycle time within some moves.

    The run keeps the precedences and the restrictions, and lets stations be overloaded at a price. It can be paused.

    Parameters
    ----------
    problem
        The line, with today's balance.
    moves
        The local search's moves on that line.
    effort
        The run's length, in about the number of places tried.
    rng
        The source of all its choices.
    boldness
        From 0 to 1. A bolder run spends more of its time with overloads, and so may end with no valid balance.
    inserted
        The new stations of the list that are to open, rather than today's.
    """

    def __init__(
        self,
        problem: GeneralProblem,
        moves: Neighbourhood,
        effort: int,
        rng: Random,
        boldness: float = 0,
        inserted: Collection[int] = (),
    ) -> None:
        assert problem.today is not None
        self.problem = problem
        self.today = problem.today
        self.moves = moves
        self.effort = effort
        self.rng = rng
        self.inserted = inserted
        self.prices = MendingPrices().bolder(boldness)
        self.first_temperature = rng.uniform(*MENDING_HOT)
        self.progress = 0.0  # the share of the effort that is spent
        self.is_prolonged = False
        self.is_from_today = False

    def start(
        self,
        balance: tuple[Stations, list[int]] | None,
        limits: Limits,
        shortens_cycle: bool,
        enough: int,
        clock: Clock | None = None,
    ) -> bool:
        """Begin from a valid balance with its workers, or else from today's. Return False if a task finds no place.

        The run ends once the cost of its moves, or with `shortens_cycle` its cycle time, has fallen to `enough`.
        Finding those places also fails if it takes long and the clock runs out.
        """
        self.is_from_today = balance is None
        stations, workers = (self._sound_part_of_today(), []) if balance is None else balance
        if self._needs_staffing(workers, limits):
            workers = self._staff(stations, limits)
        moves = MENDING_MOVES if self.problem.line.has_setups else MENDING_WITHOUT_SETUPS
        seed = self.rng.getrandbits(64)
        self.annealing = self.moves.mend(moves, self.prices, seed, limits.cycle, limits.moves, shortens_cycle, enough)
        # The annealing first finds places for the tasks that are left out, such as those of a station that closes.
        open_stations = [tasks if count else [] for tasks, count in zip(stations, workers, strict=True)]
        return self.annealing.start(open_stations, workers, clock)

    @property
    def is_over(self) -> bool:
        """Whether the effort is spent, or a balance is good enough."""
        return self.progress >= 1 or self.annealing.is_met

    def prolong(self) -> None:
        """Go over the cooler half once more, and more slowly. It does so only once."""
        if not self.is_prolonged:
            self.is_prolonged = True
            self.progress = 0.5
            self.effort *= 3

    def run(self, clock: Clock) -> Stations:
        """Go on until the clock runs out. Return the best valid balance so far, or no stations while there is none."""
        self.progress = self.annealing.run(self.first_temperature, MENDING_COLD, self.effort, self.progress, clock)
        return self.annealing.best

    def _sound_part_of_today(self) -> Stations:
        """Return today's balance without the tasks that break a precedence or a restriction, or are on a wrong side."""
        instance, n_tasks = self.problem.instance, self.problem.n_tasks
        places = self._allowed_places()
        self._drop_broken_groups(places)
        if instance.allowed_stations:
            self._make_way_for_tied_tasks(places)
        _drop_disorder(places, instance.graph, self.rng)

        stations = []
        for entries in self.today.stations:
            kept = [entry for entry in entries if entry % n_tasks in places]
            stations.append(sorted(kept, key=lambda entry: places[entry % n_tasks]))
        return self.problem.without_empty_stations(stations)

    def _allowed_places(self) -> Places:
        """Find today's places of the tasks that are in an allowed station, and on an allowed side."""
        instance, n_tasks = self.problem.instance, self.problem.n_tasks
        places = {}
        for station, entries in enumerate(self.today.stations):
            for position, entry in enumerate(entries):
                task, is_exit_or_right = entry % n_tasks, entry >= n_tasks
                if station not in instance.allowed_stations.get(task, (station,)):
                    continue
                if instance.sides is not None and instance.sides[task] == ("L" if is_exit_or_right else "R"):
                    continue
                is_on_way_back = is_exit_or_right and instance.layout == "u"
                stop = 2 * self.today.n_places - station if is_on_way_back else station
                places[task] = stop, position
        return places

    def _drop_broken_groups(self, places: Places) -> None:
        """Leave only one of the tasks that share a station but must be apart, and no block that is split up."""
        home = self.today.home
        for group in self.problem.instance.apart:
            for task in group:
                if any(other != task and other in places and home[other] == home[task] for other in group):
                    places.pop(task, None)
        for block in self.problem.blocks:
            if len({home[task] for task in block if task in places}) > 1:
                for task in block:
                    places.pop(task, None)

    def _make_way_for_tied_tasks(self, places: Places) -> None:
        """Drop the tasks that stand where a task with allowed stations could not follow them, or lead them."""
        instance, graph = self.problem.instance, self.problem.instance.graph
        first_stop = [-math.inf] * instance.n_tasks
        last_stop = [math.inf] * instance.n_tasks
        for task, stations in instance.allowed_stations.items():
            if instance.layout != "u":
                first_stop[task], last_stop[task] = stations[0], stations[-1]
            elif task in places:  # an allowed station leaves the leg open, so only a task that stays ties the others
                first_stop[task] = last_stop[task] = places[task][0]
        for task in graph.order:
            for before in graph.predecessors[task]:
                first_stop[task] = max(first_stop[task], first_stop[before])
        for task in reversed(graph.order):
            for after in graph.successors[task]:
                last_stop[task] = min(last_stop[task], last_stop[after])
        for task, (stop, _) in list(places.items()):
            if not first_stop[task] <= stop <= last_stop[task]:
                del places[task]

    def _needs_staffing(self, workers: list[int], limits: Limits) -> bool:
        """Tell whether to choose the open stations and their workers anew, since the annealing never changes them."""
        if not workers:
            return True
        tries_another_crew = self.rng.random() < RESTAFFING_CHANCE
        if self.problem.most_workers > 1:
            return tries_another_crew
        n_open = len(workers) - workers.count(0)
        return n_open < limits.workers(1)

    def _staff(self, stations: Stations, limits: Limits) -> list[int]:
        """Give each station that opens a worker, and each spare worker to where most work falls to each."""
        problem = self.problem
        opened = self._stations_to_open(stations, limits)
        workers = [0] * len(stations)
        offers = []  # for each further worker that a station may get: the work for each without that one
        for station in opened:
            workers[station] = 1
            work: float = sum(problem.times.item(entry % problem.n_tasks) for entry in stations[station])
            work *= self.rng.uniform(1 - WORK_SPREAD, 1 + WORK_SPREAD)
            offers += [(work / crew, station) for crew in range(1, problem.most_workers)]
        spare = limits.workers(problem.most_workers) - len(opened)
        for _, station in heapq.nlargest(spare, offers, key=lambda offer: offer[0]):
            workers[station] += 1
        return workers

    def _stations_to_open(self, stations: Stations, limits: Limits) -> list[int]:
        """Choose those that some task is fixed in, the inserted ones, and then rather those that are dear to empty."""
        problem, rng = self.problem, self.rng
        fixed = {allowed[0] for allowed in problem.instance.allowed_stations.values() if len(allowed) == 1}
        worth = []
        for station, entries in enumerate(stations):
            cost = sum(self.today.costs.item(entry % problem.n_tasks) for entry in entries)
            above_zero = cost + 1e-3  # so that the empty stations are drawn in a random order too
            worth.append((station in fixed, station in self.inserted, above_zero * rng.lognormvariate(0, WORTH_SPREAD)))

        count = min(limits.n_stations, limits.n_workers)
        if problem.most_workers > 1 and rng.random() < TODAYS_STATIONS_CHANCE:
            in_use = len([k for k, entries in enumerate(stations) if entries or k in self.inserted])
            if rng.random() < ONE_FEWER_CHANCE:
                in_use -= 1
            count = min(count, max(1, in_use))
        return sorted(range(len(stations)), key=worth.__getitem__, reverse=True)[:count]


def _drop_disorder(places: Places, graph: Graph, rng: Random) -> None:
    """Drop few tasks, so that none stands before one that leads to it. Those in the most such pairs go first.

    Sets of tasks are the bits of an int.
    """
    clashes = _clashes(places, graph)
    kept = sum(1 << task for task in places)
    worst_first = [(-others.bit_count(), rng.random(), task) for task, others in clashes.items() if others]
    heapq.heapify(worst_first)
    while worst_first:
        listed_count, tie_breaker, task = heapq.heappop(worst_first)
        count = (clashes[task] & kept).bit_count()
        if count == -listed_count:  # counts only fall, so one that is up to date is the highest
            del places[task]
            kept ^= 1 << task
        elif count:
            heapq.heappush(worst_first, (-count, tie_breaker, task))


def _clashes(places: Places, graph: Graph) -> dict[int, int]:
    """Find for each task the set of those that stand on the wrong side of it, by a direct or an indirect precedence."""
    clashes = dict.fromkeys(places, 0)
    for backwards in (False, True):
        passed_before = {}
        passed = 0
        for task in sorted(places, key=places.__getitem__, reverse=backwards):
            passed_before[task] = passed
            passed |= 1 << task
        for task, followers in graph.follower_sets(backwards):
            if task in places:
                clashes[task] |= followers & passed_before[task]
    return clashes

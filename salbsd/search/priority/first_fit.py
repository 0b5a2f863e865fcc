"""A first balance for a line with restrictions or tools: fill each station with the most urgent tasks that it may hold.

The rule places *units*, which are the blocks of tasks that must share a station, and each other task alone. It lays a
U straight. It never takes a unit back, so it may fail on a line that has a balance.
"""

import heapq
import math
from bisect import bisect_left
from collections import Counter, defaultdict

from salbsd.kernels._clock import Clock
from salbsd.model.features import ANY_LAYOUT, OUTPUT_LIMITS, Feature, Support
from salbsd.problem.blocks import units
from salbsd.problem.prepared import Problem
from salbsd.problem.terms import Limits, Stations
from salbsd.search.priority.stations import GeneralStation, Kit, PlainStation

FEATURES = ANY_LAYOUT | OUTPUT_LIMITS | {Feature.PARALLEL, Feature.U_LINE, Feature.TWO_SIDED}
MOST_MISSES = 20  # units that do not fit, before a station closes
MOST_COMPARED = 16  # kits, when a station takes up another


@Support("first fit", FEATURES)
class FirstFit:
    """The units of a line, and what the rule needs to know of each.

    Attributes
    ----------
    units
        Each unit's tasks. Both the units and their tasks are in a topological order.
    apart
        The `apart` groups that each unit has a task of.
    allowed
        The stations of each unit that is tied to some.
    due
        Each unit's last possible station, by its own allowed stations and those of its followers.
    kits
        The tools that each unit needs.
    """

    def __init__(self, problem: Problem) -> None:
        instance = problem.instance
        self.problem, self.units = problem, units(instance)
        unit_of = {task: unit for unit, tasks in enumerate(self.units) for task in tasks}
        times = problem.times.tolist()
        self.work = [sum(times[task] for task in tasks) for tasks in self.units]
        self.kits = self._kits()

        self.successors: list[set[int]] = []
        self.n_predecessors = [0] * len(self.units)
        for unit, tasks in enumerate(self.units):
            following = {unit_of[after] for task in tasks for after in instance.graph.successors[task]} - {unit}
            self.successors.append(following)
            for after in following:
                self.n_predecessors[after] += 1

        self.apart: list[set[int]] = [set() for _ in self.units]
        self.is_hopeless = False  # whether a unit has tasks that must be kept apart, as it may have on a U
        for group, tasks in enumerate(instance.apart):
            for task in tasks:
                self.is_hopeless |= group in self.apart[unit_of[task]]
                self.apart[unit_of[task]].add(group)

        self.allowed: dict[int, list[int]] = {}
        for task, stations in instance.allowed_stations.items():
            so_far = self.allowed.get(unit_of[task], stations)
            self.allowed[unit_of[task]] = sorted(set(stations).intersection(so_far))
        self.due = [math.inf] * len(self.units)
        for unit in reversed(range(len(self.units))):
            own = max(self.allowed.get(unit, [math.inf]), default=-1)
            self.due[unit] = min([own, *(self.due[after] for after in self.successors[unit])])

    def balance(self, limits: Limits, clock: Clock) -> Stations | None:
        """Return a balance within the limits, or None if the rule finds none before the clock runs out."""
        return None if self.is_hopeless else _Pass(self, limits).fill(clock)

    def next_allowed(self, unit: int, station: int) -> float:
        """Return the unit's first allowed station from this one on, which is infinite if there is none."""
        allowed = self.allowed.get(unit, [station])
        index = bisect_left(allowed, station)
        return allowed[index] if index < len(allowed) else math.inf

    def _kits(self) -> list[Kit]:
        instance = self.problem.instance
        if not instance.max_tools:
            return [()] * len(self.units)
        tools, sides = instance.tool_numbers.tolist(), instance.sides or "L" * instance.n_tasks
        kits = []
        for tasks in self.units:
            needed = {(tools[task], sides[task]) for task in tasks if tools[task] >= 0}
            kits.append(tuple(sorted(needed)))
        return kits


class _Pass:
    """One pass of the rule over the line.

    The ready units wait in a queue for each kit: first those that are due soonest, and then the longest. A station
    serves only the queues that it has opened. It opens another when those are empty, or for a more urgent unit.
    """

    def __init__(self, rule: FirstFit, limits: Limits) -> None:
        self.rule, self.limits = rule, limits
        self.n_waiting = list(rule.n_predecessors)  # for each unit, its predecessors that are not yet placed
        self.n_left = Counter(rule.kits)  # for each kit, its units that are not yet placed
        self.queues: dict[Kit, list[tuple[float, int, int]]] = {}  # none of them is empty
        self.postponed: dict[int, list[int]] = defaultdict(list)  # ready units, by the station to try next
        self.postponed[0] = [unit for unit, count in enumerate(self.n_waiting) if not count]
        self.opened: list[Kit] = []
        self.rival_due = math.inf  # no unit in a queue that the station might yet open is due sooner

    def fill(self, clock: Clock) -> Stations | None:
        """Fill one station after another, until all units are placed."""
        problem, limits = self.rule.problem, self.limits
        n_tied = max((allowed[0] + 1 for allowed in self.rule.allowed.values() if allowed), default=0)
        stations: Stations = []
        workers_left = limits.n_workers
        while self.queues or self.postponed:
            # Each station up to the last tied task needs a worker, so those workers are kept back.
            crew = min(problem.most_workers, workers_left - max(0, n_tied - len(stations) - 1))
            if len(stations) == limits.n_stations or crew < 1:
                return None
            station = (PlainStation if problem.is_plain else GeneralStation)(problem, limits.cycle, crew)
            if not self._fill_station(station, len(stations), clock):
                return None
            stations.append(station.entries)
            workers_left -= station.n_workers()
        return stations

    def _fill_station(self, station: PlainStation | GeneralStation, number: int, clock: Clock) -> bool:
        """Return False if the pass has failed."""
        rule = self.rule
        self.opened, self.rival_due = [()], -math.inf
        for ready in self.postponed.pop(number, ()):
            self._enqueue(ready)
        groups: set[int] = set()
        n_misses = 0
        while n_misses < MOST_MISSES and (unit := self._next_unit(station)) is not None:
            place = rule.next_allowed(unit, number)
            if place > rule.due[unit] or not clock.left:
                return False
            if place > number:
                self.postponed[int(place)].append(unit)
            elif groups & rule.apart[unit] or not station.add(rule.units[unit]):
                self.postponed[number + 1].append(unit)
                n_misses += 1
            else:
                groups |= rule.apart[unit]
                self._release_successors(unit)
        # A unit that does not fit an empty station fits none.
        return bool(station.entries) or not (n_misses or self.queues)

    def _release_successors(self, unit: int) -> None:
        self.n_left[self.rule.kits[unit]] -= 1
        for after in self.rule.successors[unit]:
            self.n_waiting[after] -= 1
            if not self.n_waiting[after]:
                self._enqueue(after)

    def _enqueue(self, unit: int) -> None:
        kit, due = self.rule.kits[unit], self.rule.due[unit]
        heapq.heappush(self.queues.setdefault(kit, []), (due, -self.rule.work[unit], unit))
        if kit not in self.opened:
            self.rival_due = min(self.rival_due, due)

    def _next_unit(self, station: PlainStation | GeneralStation) -> int | None:
        """Take the unit that the station should try next out of its queue."""
        first = min((self.queues[kit][0] for kit in self.opened if kit in self.queues), default=None)
        if first is None or self.rival_due < first[0]:
            rivals = [kit for kit in self.queues if kit not in self.opened and station.has_room_for(kit)]
            self.rival_due = min((self.queues[kit][0][0] for kit in rivals), default=math.inf)
            if rivals and (first is None or self.rival_due < first[0]):
                urgent = [kit for kit in rivals if self.queues[kit][0][0] == self.rival_due]
                self.opened.append(self._best_kit(urgent, station))
                first = self.queues[self.opened[-1]][0]
        if first is None:
            return None
        unit = first[2]
        kit = self.rule.kits[unit]
        heapq.heappop(self.queues[kit])
        if not self.queues[kit]:
            del self.queues[kit]
        return unit

    def _best_kit(self, kits: list[Kit], station: PlainStation | GeneralStation) -> Kit:
        """Choose a kit that takes no further tool, or else the one whose units the station comes closest to finishing.

        A tool that is finished with is never needed again, and so takes no room in a later station.
        """
        for kit in kits:
            if len(kits) == 1 or station.holds(kit):
                return kit
        readiest = heapq.nlargest(MOST_COMPARED, kits, key=lambda kit: len(self.queues[kit]) / self.n_left[kit])
        return max(readiest, key=lambda kit: self._prospect(kit, station))

    def _prospect(self, kit: Kit, station: PlainStation | GeneralStation) -> tuple[bool, float]:
        """Look ahead at what opening a kit's queue would let the station do, whatever the restrictions and setups.

        Return whether that fills the station or finishes the kit, and the share of the kit's units that come within
        reach.
        """
        rule, problem = self.rule, self.rule.problem
        room = self.limits.cycle * problem.most_workers
        enough = 1 + 2 * problem.n_tasks * room // (problem.work + 1)  # units to fill the station, twice over
        within_reach = [unit for _, _, unit in self.queues[kit][:enough]]
        n_reached = len(self.queues[kit])
        n_released: Counter[int] = Counter()
        while within_reach and room > 0:
            unit = within_reach.pop()
            room -= rule.work[unit]
            for after in rule.successors[unit]:
                n_released[after] += 1
                if n_released[after] < self.n_waiting[after]:
                    continue
                if rule.kits[after] == kit:
                    n_reached += 1
                    within_reach.append(after)
                elif station.holds(rule.kits[after]):
                    within_reach.append(after)
        return room <= 0 or n_reached == self.n_left[kit], n_reached / self.n_left[kit]

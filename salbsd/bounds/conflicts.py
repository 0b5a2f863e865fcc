"""Why a line's restrictions cannot all be kept, in words that name the tasks.

Each test is a necessary condition for a balance, so a conflict that is reported is real. One that only a search can
find is left to the search.

Sets of tasks and of stations are the bits of an int. A negative one has no last member.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

from salbsd.model.features import RESTRICTIONS, Support
from salbsd.model.instance import Instance
from salbsd.model.phrases import amount, counted, listing, stations_named, tasks_named
from salbsd.model.reason import Reason
from salbsd.model.tolerance import excess
from salbsd.problem.blocks import incompatible_sets, least_load, units

ANYWHERE = -1  # the set of all stations
NO_LAST = -1  # the last station of a set that has no last member
MOST_CLAUSES = 6  # in one sentence
MOST_COMPARISONS = 100_000  # of a task's stations with a set of stations


@dataclass(eq=False)
class _Unit:
    """Tasks that must share a station, or a task that need not share one with any other."""

    tasks: tuple[int, ...]
    members: int  # the same, as a set
    incompatible: int = 0  # the tasks that are kept apart from one of its own
    stations: int = ANYWHERE  # where it may still be
    pusher: int | None = None  # the earlier task that keeps it out of the stations before those


@Support("the search for conflicts", RESTRICTIONS)
def find_conflict(instance: Instance, pinned: Collection[int] = (), inserting: bool = False) -> Reason | None:
    """Explain why no balance keeps the restrictions, or return None if no quick test shows it.

    The `pinned` tasks are those whose one allowed station stands for a pin. That changes only the wording.
    With `inserting`, any number of stations may open between the numbered ones, so no test counts the stations.
    """
    if not instance.restrictions:
        return None
    tests = _Tests(instance, pinned, inserting)
    if not instance.allowed_stations and instance.n_stations is None:  # there is always another station
        return next(tests.within_units(), None)
    return next(chain(tests.within_units(), tests.along_precedences(), tests.for_room()), None)


class _Tests:
    """The tests, each of which yields the conflicts that it finds. Each relies on the earlier ones finding none."""

    def __init__(self, instance: Instance, pinned: Collection[int], inserting: bool) -> None:
        self.inserting = inserting
        self.instance = instance
        self.pinned = set(pinned)
        self.names = instance.task_names
        self.cycle = instance.ticks.cycle_time
        self.excess = excess(instance)
        self.incompatible = incompatible_sets(instance)
        self.rank = {task: position for position, task in enumerate(instance.graph.order)}
        self.units = [_Unit(tasks, _bits(tasks)) for tasks in units(instance)]
        self.unit_of = {task: unit for unit in self.units for task in unit.tasks}
        for task, unit in self.unit_of.items():
            unit.incompatible |= self.incompatible[task]
        for task, stations in instance.allowed_stations.items():
            self.unit_of[task].stations &= _bits(stations)

    def within_units(self) -> Iterator[Reason]:
        """Test that tasks that must share a station may be together, have a station in common, and fit into it."""
        for unit in self.units:
            if unit.incompatible & unit.members:
                pair = tasks_named(self.instance, sorted(self._incompatible_pair(unit, unit.members)))
                yield Reason(f"{self._shared(unit)}, but {pair} must be kept apart.", unit.tasks)
            if not unit.stations:
                yield Reason(f"{self._shared(unit)}, but {self._allowed(unit)}.", unit.tasks, self._tied_to([unit]))
            if need := self._overload(unit.tasks):
                yield Reason(f"{self._shared(unit)}, and together they need {need}.", unit.tasks)

    def along_precedences(self) -> Iterator[Reason]:
        """Narrow each unit's stations by those of its predecessors, and then of its successors.

        A unit cannot be before the first possible station of a predecessor, nor after the last one of a successor.
        The way back finds no conflict that the way out has not, but it sharpens `for_room`.
        """
        limit = self.instance.n_stations
        whole_line = ANYWHERE if limit is None else (1 << limit) - 1
        for unit, first, pusher in self._walk(forwards=True):
            if _lowest(unit.stations) < first:
                unit.pusher = pusher
            unit.stations &= ANYWHERE << first
            if not unit.stations:
                yield self._too_late(unit, first, self._allowed(unit))
            if limit is not None and not unit.stations & whole_line:
                yield self._too_late(unit, _lowest(unit.stations), f"the line has only {counted(limit, 'station')}")
            unit.stations &= whole_line
        for unit, last, _ in self._walk(forwards=False):
            if last != NO_LAST:
                unit.stations &= (2 << last) - 1

    def _walk(self, forwards: bool) -> Iterator[tuple[_Unit, int, int | None]]:
        """Yield each unit, the nearest station that the units behind it leave it, and the task to blame for that.

        A unit can only be in that very station if all the units behind it that reach no further are there too. If it
        must be kept apart from one of their tasks, it is one station further on.

        The caller narrows the unit's stations before the walk goes on.
        """
        graph = self.instance.graph
        neighbours = graph.predecessors if forwards else graph.successors
        edge: dict[_Unit, int] = {}  # its first possible station; its last one on the way back
        company: dict[_Unit, int] = {}  # its own tasks, and those behind it that have the same edge
        for unit in self.units if forwards else reversed(self.units):
            behind = {self.unit_of[other]: other for task in unit.tasks for other in neighbours[task]}
            behind = {other: task for other, task in behind.items() if other is not unit and edge[other] != NO_LAST}
            edges = [edge[other] for other in behind]
            nearest = max(edges, default=0) if forwards else min(edges, default=NO_LAST)

            crowd, pusher = 0, None
            for other, task in behind.items():
                if edge[other] == nearest:
                    crowd |= company[other]
                    pusher = task
            if crowd & unit.incompatible and not self.inserting:
                yield unit, nearest + 1 if forwards else nearest - 1, _lowest(crowd & unit.incompatible)
            else:
                yield unit, nearest, pusher

            edge[unit] = _lowest(unit.stations) if forwards else _highest(unit.stations)
            company[unit] = unit.members
            if edge[unit] == nearest:
                company[unit] |= crowd

    def for_room(self) -> Iterator[Reason]:
        """Test that tasks that are confined to some stations fit into them: by their number, and by their times."""
        for group in self.instance.apart:
            for stations, tasks in self._confined(group):
                if len(tasks) > stations.bit_count():
                    yield self._no_room(tasks, "must be kept apart", stations)
        if self.cycle is None:
            return
        for stations, tasks in self._confined(range(self.instance.n_tasks)):
            count = stations.bit_count()
            work, room = self.instance.ticks.work(tasks), count * self.cycle
            if count == 1 and (need := self._overload(tasks)):
                yield self._no_room(tasks, f"need {need}", stations)
            elif work > room + count * self.excess:
                in_all = f", with {amount(self.instance, room)} in all"
                yield self._no_room(tasks, f"need {amount(self.instance, work)}", stations, in_all)

    def _confined(self, tasks: Sequence[int]) -> Iterator[tuple[int, list[int]]]:
        """Yield some sets of stations, smallest first, each with those of `tasks` that can be nowhere else."""
        tasks_by_stations: dict[int, list[int]] = defaultdict(list)
        union = 0
        for task in tasks:
            stations = self.unit_of[task].stations
            if stations > 0 and (not self.inserting or self._has_one_station(self.unit_of[task])):
                tasks_by_stations[stations].append(task)
                union |= stations
        if not union:
            return
        from_the_front = [(1 << stations.bit_length()) - 1 for stations in tasks_by_stations]
        candidates = sorted({*tasks_by_stations, *from_the_front, union}, key=int.bit_count)
        if self.inserting:
            candidates = list(tasks_by_stations)
        for stations in candidates[: MOST_COMPARISONS // len(tasks)]:
            confined = []
            for own_stations, some_tasks in tasks_by_stations.items():
                if not own_stations & ~stations:
                    confined += some_tasks
            yield stations, sorted(confined)

    def _has_one_station(self, unit: _Unit) -> bool:
        """Tell whether a unit can be in only one station, even if others are inserted, as before the first."""
        is_tied = any(task in self.instance.allowed_stations for task in unit.tasks)
        return unit.stations.bit_count() == 1 and (is_tied or _lowest(unit.stations) > 0)

    def _overload(self, tasks: Sequence[int]) -> str | None:
        """Say what several tasks need, if no station can hold them all."""
        instance = self.instance
        if self.cycle is None or len(tasks) < 2:
            return None
        if instance.ticks.load(sorted(tasks, key=self.rank.__getitem__)) <= self.cycle:
            return None
        of_cycle = f"of a {amount(instance, self.cycle)} cycle"
        work = instance.ticks.work(tasks)
        if work > self.cycle + self.excess:
            return f"{amount(instance, work)} {of_cycle}"
        load = least_load(instance, tasks)
        if load > self.cycle + self.excess:
            return f"at least {amount(instance, load)} {of_cycle} with their setups"
        return None

    def _incompatible_pair(self, unit: _Unit, others: int) -> tuple[int, int]:
        """Find a task of the unit and one of `others` that must be kept apart. There must be such a pair."""
        task = next(task for task in unit.tasks if self.incompatible[task] & others)
        return task, _lowest(self.incompatible[task] & others)

    # The wording

    def _shared(self, unit: _Unit) -> str:
        """Say what makes a unit, such as "Tasks A and C must share a station, B lies between them"."""
        groups = [group for group in self.instance.together if unit.members >> group[0] & 1]
        text = f"Tasks {tasks_named(self.instance, groups[0])} must share a station"
        for group in groups[1:MOST_CLAUSES]:
            text += f", as must {tasks_named(self.instance, group)}"
        if len(groups) > MOST_CLAUSES:
            text += f" and {counted(len(groups) - MOST_CLAUSES, 'more group')}"
        between = sorted(set(unit.tasks).difference(*groups))
        if between:
            verb = "lie" if len(between) > 1 else "lies"
            text += f", {tasks_named(self.instance, between)} {verb} between them"
        if len(groups) > 1:
            text += ", which puts them all in one station"
        return text

    def _allowed(self, unit: _Unit) -> str:
        """Say where the unit's tasks are allowed or pinned. The text is empty if they may be anywhere."""
        clauses = []
        for task in unit.tasks:
            if task in self.instance.allowed_stations:
                verb = "is pinned in" if task in self.pinned else "is allowed only in"
                stations = [self.instance.station_name(k) for k in self.instance.allowed_stations[task]]
                clauses.append(f"{self.names[task]} {verb} station {listing(stations, 'or')}")
        return listing(clauses)

    def _tied_to(self, some_units: Iterable[_Unit]) -> list[int]:
        """List the stations that `_allowed` names for these units."""
        tasks = [task for unit in some_units for task in unit.tasks]
        return [station for task in tasks for station in self.instance.allowed_stations.get(task, ())]

    def _too_late(self, unit: _Unit, first: int, limit: str) -> Reason:
        """Say that a unit cannot be before the station `first`, why that is so, and which `limit` that breaks."""
        trail = [unit]
        while trail[-1].pusher is not None:
            trail.append(self.unit_of[trail[-1].pusher])
        tasks = [task for each in trail for task in each.tasks]
        stations = self._tied_to(trail)

        clauses = self._causes(trail)
        if unit.stations and self._allowed(unit):  # the limit is the line's end, so it does not name these stations
            if not clauses:
                opening = f"{self._shared(unit)}," if len(unit.tasks) > 1 else "Task"
                return Reason(f"{opening} {self._allowed(unit)}, but {limit}.", tasks, stations)
            clauses.insert(0, self._allowed(unit))
        if len(clauses) > MOST_CLAUSES:
            clauses[MOST_CLAUSES - 1 :] = ["and so on"]

        named = tasks_named(self.instance, unit.tasks)
        subject = f"Tasks {named}, which must share a station," if len(unit.tasks) > 1 else f"Task {named}"
        station = self.instance.station_name(first)
        text = f"{subject} cannot be done before station {station} ({'; '.join(clauses)}), but {limit}."
        return Reason(text, tasks, [first, *stations])

    def _causes(self, trail: Sequence[_Unit]) -> list[str]:
        """Word the restrictions along a trail of units, each of which is pushed on by the next."""
        clauses = []
        last_named = trail[0]
        for later, earlier in pairwise(trail):
            if later.incompatible & earlier.members:
                task, other = self._incompatible_pair(later, earlier.members)
                clauses += self._follows(last_named, later)
                clauses.append(f"{self.names[task]} comes after {self.names[other]} and must be kept apart from it")
                last_named = earlier
            if self._allowed(earlier):
                clauses += self._follows(last_named, earlier)
                clauses.append(self._allowed(earlier))
                last_named = earlier
        return clauses

    def _follows(self, later: _Unit, earlier: _Unit) -> list[str]:
        """Return the clause that leads from one unit to an earlier one, or none if they are the same."""
        if later is earlier:
            return []
        first = " with ".join(self.names[task] for task in later.tasks[:3])
        second = " with ".join(self.names[task] for task in earlier.tasks[:3])
        return [f"{first} comes after {second}"]

    def _no_room(self, tasks: Sequence[int], demand: str, stations: int, ending: str = "") -> Reason:
        """Say that tasks have a `demand`, such as "need 70 s", that the stations open to them cannot meet."""
        members = [k for k in range(stations.bit_length()) if stations >> k & 1]
        named = stations_named(members, self.instance.station_name)
        if len(members) == self.instance.n_stations:
            only = f"the line has only {counted(len(members), 'station')}"
        elif len(members) == 1 and self.pinned.issuperset(tasks):
            only = f"they are pinned in {named}"
        elif all(task in self.instance.allowed_stations for task in tasks):
            only = f"they can only be in {named}"
        else:
            causes = "pins, restrictions" if self.pinned else "restrictions"
            only = f"the {causes} and precedences leave them only {named}"
        return Reason(f"Tasks {tasks_named(self.instance, tasks)} {demand}, but {only}{ending}.", tasks, members)


def _bits(members: Iterable[int]) -> int:
    return sum(1 << member for member in members)


def _lowest(bits: int) -> int:
    return (bits & -bits).bit_length() - 1


def _highest(bits: int) -> int:
    return bits.bit_length() - 1 if bits > 0 else NO_LAST

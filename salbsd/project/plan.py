"""A scenario's state, and the changes that a planner makes to its balance. Any of them may break a rule.

A lane is a leg of a U-line, a side of a two-sided line, or all of a straight line's station.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from salbsd.model import InputError, Instance, Solution
from salbsd.model.arranging import arranged
from salbsd.model.parameters import check_integer
from salbsd.model.station_names import check_station_names, continued, with_inserted
from salbsd.model.tasks import MAX_STATIONS, Groups, check_task
from salbsd.project import stations as station_ids
from salbsd.project.conditions import Conditions
from salbsd.project.stations import StationId

LANES = {"straight": ("",), "u": ("Entrance", "Exit"), "two-sided": ("Left", "Right")}


class Slot(NamedTuple):
    """Where a task is put: in a station's lane, at this position among the others there."""

    station: int
    lane: int
    position: int


@dataclass(frozen=True)
class Plan:
    """A balance with the conditions that it is under. Each change returns a new plan.

    Attributes
    ----------
    stations, workers
        As in a `Solution`. A task may be in no station.
    second_lane
        The tasks on the exit leg of a U-line, or on the right of a two-sided one.
    pinned
        The tasks that no search moves to another station.
    proof
        What the solver has proven of just this balance under these conditions, or None. It has the "verdict", and the
        tasks that were "pinned" for it. If a report may quote it, it also has the "result" and its "limits".
    names
        What the plant calls the stations, if not by their numbers. There may be more names than stations, or fewer.
        Further stations continue the pattern.
    ids
        The stations' lasting ids, as `salbsd.project.stations` describes them. Further stations continue these too.
    """

    conditions: Conditions
    stations: Groups = ()
    workers: tuple[int, ...] = ()
    second_lane: frozenset[int] = frozenset()
    pinned: frozenset[int] = frozenset()
    proof: dict[str, Any] | None = None
    names: tuple[str, ...] = ()
    ids: tuple[StationId, ...] = ()

    def solution(self, line: Instance) -> Solution:
        """Return the balance on `line`, which is the line under the plan's conditions."""
        if line.station_names and self.names:  # they are the file's, and stations may have come or gone since
            line = line.with_station_names(self.all_names())
        return solution_of(line, self.stations, self.workers, self.second_lane, self.names[: len(self.stations)])

    def station_names(self, more: int = 0) -> tuple[str, ...]:
        """Return each station's name or number, and those of so many `more` stations after the last."""
        count = len(self.stations) + more
        if self.names:
            return continued(self.names[:count], count)
        return tuple(str(station + 1) for station in range(count))

    def all_names(self) -> tuple[str, ...]:
        """Return each station's name and those that are to spare; or none, if the stations go by their numbers."""
        if self.names and len(self.names) < len(self.stations):
            return self.station_names()
        return self.names

    def station_id(self, station: int) -> StationId:
        """Return a station's lasting id."""
        return station_ids.id_at(self.ids, station)

    def with_balance(
        self, balance: Solution, proof: dict[str, Any] | None = None, places: Sequence[int] | None = None
    ) -> "Plan":
        """Take another balance, and keep the conditions, the pins and the names.

        If the balance has inserted stations, `places` has the index that each of the plan's stations has in it.
        """
        plan = self
        if places:
            for station in sorted(set(range(places[-1])).difference(places)):
                plan = plan.add_station(station)
            if plan is not self and balance.station_names:
                spare = [name for name in plan.names[len(balance.stations) :] if name not in balance.station_names]
                plan = replace(plan, names=(*balance.station_names, *spare))
        second_lane = balance.exit_leg | balance.right_side
        return replace(plan, stations=balance.stations, workers=balance.workers, second_lane=second_lane, proof=proof)

    def renumbered(self, heirs: Sequence[tuple[int, ...]]) -> "Plan":
        """Follow a change of the line's tasks. `heirs` has the numbers of the tasks that each old one has become.

        They take its place, its lane and its pin. A task that is the heir of several takes the place of the first, and
        is pinned if any was. Overridden times go to the first heir.
        """
        placed: set[int] = set()
        stations, second_lane = [], set()
        for tasks in self.stations:
            own = []
            for task in tasks:
                for heir in heirs[task]:
                    if heir not in placed:
                        placed.add(heir)
                        own.append(heir)
                        if task in self.second_lane:
                            second_lane.add(heir)
            stations.append(tuple(own))
        times = {heirs[task][0]: own for task, own in self.conditions.times if heirs[task]}
        return self.changed(
            conditions=replace(self.conditions, times=tuple(sorted(times.items()))),
            stations=tuple(stations),
            second_lane=frozenset(second_lane),
            pinned=frozenset(heir for task in self.pinned for heir in heirs[task]),
        )

    def lanes(self, station: int, without: int | None = None) -> list[list[int]]:
        """List a station's tasks in each lane, leaving out the task `without`."""
        tasks = [task for task in self.stations[station] if task != without]
        return lanes_of(self.conditions.layout, tasks, self.second_lane)

    def arranged(self, line: Instance, task: int, slot: Slot) -> tuple[int, ...]:
        """Return the tasks of the slot's station in order, once the task is there."""
        lanes = self.lanes(slot.station, without=task)
        lanes[slot.lane].insert(slot.position, task)
        if line.layout == "two-sided":
            return _interleaved(line, lanes, self.stations[slot.station])
        return tuple(each for lane in lanes for each in lane)

    def second_lane_with(self, task: int, lane: int) -> frozenset[int]:
        """Return `second_lane` as it is once a task has gone to lane 0 or 1."""
        return self.second_lane | {task} if lane == 1 else self.second_lane - {task}

    def under(self, conditions: Conditions, line: Instance | None) -> "Plan":
        """Take other conditions, under which the line is `line`.

        In another layout the tasks keep their stations, and get the legs or sides that suit those best.
        """
        stations, second_lane, workers = self.stations, self.second_lane, self.workers
        has_new_layout = conditions.layout != self.conditions.layout
        if has_new_layout and line is None:
            second_lane = frozenset()
        elif has_new_layout and line is not None:
            balance = arranged(line, self.stations)
            stations, second_lane = balance.stations, balance.exit_leg | balance.right_side
        if has_new_layout or conditions.max_parallel != self.conditions.max_parallel:
            workers = tuple(min(count, conditions.max_parallel) for count in workers)
        return self.changed(conditions=conditions, stations=stations, second_lane=second_lane, workers=workers)

    # A planner's changes. Each checks its values. `line` is the line under the plan's conditions.

    def move(self, line: Instance, task: int, station: int, lane: int, position: int) -> "Plan":
        """Put a task in a slot. The station after the last is a new one, and a pin goes with its task."""
        task = check_task(task, line.n_tasks, "the task")
        plan = self.add_station(station) if station == len(self.stations) else self
        station = plan._checked_station(station)
        lanes = plan.lanes(station, without=task)
        lane = check_integer("the lane", lane, 0, len(lanes) - 1)
        position = check_integer("the position", position, 0, len(lanes[lane]))
        stations = _without(plan.stations, task)
        stations[station] = plan.arranged(line, task, Slot(station, lane, position))
        return plan.changed(stations=tuple(stations), second_lane=plan.second_lane_with(task, lane))

    def take_out(self, task: int) -> "Plan":
        """Leave a task without a station."""
        return self.changed(stations=tuple(_without(self.stations, task)))

    def add_station(self, station: int) -> "Plan":
        """Add an empty station before the one that has this place now, or at the end."""
        if len(self.stations) >= MAX_STATIONS:
            raise InputError(f"a line has at most {MAX_STATIONS:,} stations")
        station = check_integer("the station", station, 0, len(self.stations))
        names, ids = self.all_names(), self.ids
        if station < len(self.stations):
            ids = station_ids.with_inserted(ids, station)
            if names:
                names = _with_name_between(names, station)
        stations = (*self.stations[:station], (), *self.stations[station:])
        workers = (*self.workers[:station], 1, *self.workers[station:])
        return self.changed(stations=stations, workers=workers, names=names, ids=ids)

    def rename_station(self, station: int, name: str) -> "Plan":
        """Give a station a name that no other has. The others keep theirs, or their numbers as their names."""
        station = self._checked_station(station)
        names = list(self.all_names() or self.station_names())
        names[station] = name
        return replace(self, names=check_station_names(names, len(names)))

    def remove_station(self, station: int) -> "Plan":
        """Remove a station, whose tasks are left without one. The later stations move up, and keep their names."""
        station = self._checked_station(station)

        def others(items: tuple[Any, ...]) -> tuple[Any, ...]:
            return items[:station] + items[station + 1 :]

        names = others(self.all_names())
        is_last = station == len(self.stations) - 1 and not names
        ids = self.ids if is_last else station_ids.without(self.ids, station)  # the next station has the last's number
        return self.changed(stations=others(self.stations), workers=others(self.workers), names=names, ids=ids)

    def close_station(self, station: int) -> "Plan":
        """Take a station's workers away, and leave its tasks without one. All stations keep their numbers."""
        return self._with_station(self._checked_station(station), (), 0)

    def staff(self, station: int, workers: int) -> "Plan":
        """Set a station's parallel workers, which also opens a closed one."""
        workers = check_integer("the workers", workers, 1, self.conditions.max_parallel)
        station = self._checked_station(station)
        return self._with_station(station, self.stations[station], workers)

    def pin(self, tasks: Iterable[int], pinned: bool) -> "Plan":
        """Pin or unpin tasks that have a station. A proof still holds with more pins, but may not with fewer."""
        chosen = set(tasks)
        if pinned:
            return replace(self, pinned=self.pinned | (chosen & self.placed()))
        proof = self.proof
        if proof is not None and chosen.intersection(proof["pinned"]):
            proof = None
        return replace(self, pinned=self.pinned - chosen, proof=proof)

    def _checked_station(self, station: object) -> int:
        return check_integer("the station", station, 0, len(self.stations) - 1)

    def placed(self) -> set[int]:
        """Return the tasks that have a station."""
        return {task for tasks in self.stations for task in tasks}

    def _with_station(self, station: int, tasks: tuple[int, ...], count: int) -> "Plan":
        stations, workers = list(self.stations), list(self.workers)
        stations[station] = tasks
        workers[station] = count
        return self.changed(stations=tuple(stations), workers=tuple(workers))

    def changed(self, **changes: Any) -> "Plan":
        """Make changes, and all that follows from them.

        The proof ends, the stations get the workers that they need, and a task without a station loses its lane and
        its pin.
        """
        plan = replace(self, **changes)
        if plan == self:
            return self
        placed = plan.placed()
        layout = plan.conditions.layout
        workers = tuple(plan._needed_workers(station, layout) for station in range(len(plan.stations)))
        second_lane, pinned = plan.second_lane & placed, plan.pinned & placed
        return replace(plan, workers=workers, second_lane=second_lane, pinned=pinned, proof=None)

    def _needed_workers(self, station: int, layout: str) -> int:
        """A station with tasks has a worker, and on a two-sided line just one for each side in use."""
        tasks, count = self.stations[station], self.workers[station]
        if layout != "two-sided":
            return max(count, 1) if tasks else count
        if not tasks:
            return min(count, 1)
        sides_in_use = {task in self.second_lane for task in tasks}
        return len(sides_in_use)


def lanes_of(layout: str, tasks: Sequence[int], second_lane: frozenset[int]) -> list[list[int]]:
    """Split a station's tasks into the layout's lanes."""
    first = [task for task in tasks if task not in second_lane]
    if len(LANES[layout]) == 1:
        return [first]
    return [first, [task for task in tasks if task in second_lane]]


def solution_of(
    line: Instance, stations: Groups, workers: Iterable[int], second_lane: Iterable[int], names: Sequence[str] = ()
) -> Solution:
    """Make a balance in which `second_lane` is the exit leg or the right side, as the line's layout has it."""
    if line.layout == "u":
        return Solution(line, stations, workers=workers, exit_leg=second_lane, station_names=names)
    return Solution(line, stations, workers=workers, right_side=second_lane, station_names=names)


def _with_name_between(names: tuple[str, ...], place: int) -> tuple[str, ...]:
    """Insert a name for a new station at `place`, such as 15 between 10 and 20, or else 2a after 2."""
    places = [*range(place), *range(place + 1, len(names) + 1)]
    return with_inserted(names, places, len(names) + 1)


def _without(stations: Groups, task: int) -> list[tuple[int, ...]]:
    """Take a task out of its station. The other stations' tuples are shared, which keeps the steps to undo small."""
    remaining = list(stations)
    for station, tasks in enumerate(stations):
        if task in tasks:
            remaining[station] = tuple(other for other in tasks if other != task)
    return remaining


def _interleaved(line: Instance, sides: list[list[int]], earlier_order: Sequence[int]) -> tuple[int, ...]:
    """Merge both sides' orders into one that keeps the precedences, if any does.

    Of the two sides' next tasks it takes one whose predecessors are done, and otherwise keeps to `earlier_order`.
    """
    rank = {task: place for place, task in enumerate(earlier_order)}
    waiting = {task for side in sides for task in side}
    stacks = [side[::-1] for side in sides]  # each side's next task is on top

    def priority(stack: list[int]) -> tuple[bool, int]:
        task = stack[-1]
        must_wait = not waiting.isdisjoint(line.graph.predecessors[task])
        return must_wait, rank.get(task, -1)

    merged = []
    while waiting:
        task = min((stack for stack in stacks if stack), key=priority).pop()
        merged.append(task)
        waiting.remove(task)
    return tuple(merged)

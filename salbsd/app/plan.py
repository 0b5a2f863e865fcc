"""A scenario's state, and the changes that a planner makes to its balance. Any of them may break a rule."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from salbsd.app.conditions import Conditions
from salbsd.model import InputError, Instance, Solution
from salbsd.model.parameters import check_integer
from salbsd.model.station_names import continued
from salbsd.model.tasks import MAX_STATIONS, Groups, check_task

LANES = {"straight": ("",), "u": ("Entrance", "Exit"), "two-sided": ("Left", "Right")}


class Slot(NamedTuple):
    """Where a task is put: in a station's lane, at this position among the others there."""

    station: int
    lane: int
    position: int


@dataclass(frozen=True)
class Plan:
    """
    Attributes
    ----------
    stations, workers
        As in a `Solution`. A task may be in no station.
    names
        What the plant calls the stations, if not by their numbers. Further stations continue the pattern.
    second_lane
        The tasks on the exit leg of a U-line, or on the right of a two-sided one.
    proof
        What the solver has proven of just this balance under these conditions: see `searches.Answer`.
    """

    conditions: Conditions
    stations: Groups = ()
    workers: tuple[int, ...] = ()
    second_lane: frozenset[int] = frozenset()
    pinned: frozenset[int] = frozenset()
    proof: dict[str, Any] | None = None
    names: tuple[str, ...] = ()

    def solution(self, line: Instance) -> Solution:
        return solution_of(line, self.stations, self.workers, self.second_lane, self.names[: len(self.stations)])

    def station_names(self, more: int = 0) -> tuple[str, ...]:
        """Also for so many stations after the last."""
        count = len(self.stations) + more
        return continued(self.names[:count], count) if self.names else tuple(str(k + 1) for k in range(count))

    def with_balance(self, balance: Solution, proof: dict[str, Any] | None = None) -> "Plan":
        second_lane = balance.exit_leg | balance.right_side
        return replace(self, stations=balance.stations, workers=balance.workers, second_lane=second_lane, proof=proof)

    def lanes(self, station: int, without: int | None = None) -> list[list[int]]:
        tasks = [task for task in self.stations[station] if task != without]
        return lanes_of(self.conditions.layout, tasks, self.second_lane)

    def arranged(self, line: Instance, task: int, slot: Slot) -> tuple[int, ...]:
        """The tasks of the slot's station, once the task is there."""
        lanes = self.lanes(slot.station, without=task)
        lanes[slot.lane].insert(slot.position, task)
        if line.layout == "two-sided":
            return _interleaved(line, lanes, self.stations[slot.station])
        return tuple(each for lane in lanes for each in lane)

    def _changed(self, **changes: Any) -> "Plan":
        """A station with tasks has a worker, and on a two-sided line one for each side in use."""
        plan = replace(self, **changes)
        if plan == self:
            return self
        workers = [max(count, 1) if tasks else count for tasks, count in zip(plan.stations, plan.workers, strict=True)]
        if plan.conditions.layout == "two-sided":
            sides = (len({task in plan.second_lane for task in tasks}) for tasks in plan.stations)
            workers = [used or min(count, 1) for used, count in zip(sides, workers, strict=True)]
        placed = {task for tasks in plan.stations for task in tasks}
        second_lane, pinned = plan.second_lane & placed, plan.pinned & placed
        return replace(plan, workers=tuple(workers), second_lane=second_lane, pinned=pinned, proof=None)

    def under(self, conditions: Conditions, line: Instance) -> "Plan":
        """With other conditions, under which the line is `line`. In another layout the tasks keep their stations."""
        second_lane, workers = self.second_lane, self.workers
        if conditions.layout != self.conditions.layout:
            second_lane = frozenset(task for task, side in enumerate(line.sides or "") if side == "R")
        if (conditions.layout, conditions.max_parallel) != (self.conditions.layout, self.conditions.max_parallel):
            workers = tuple(min(count, conditions.max_parallel) for count in workers)
        return self._changed(conditions=conditions, second_lane=second_lane, workers=workers)

    def _station(self, station: object) -> int:
        return check_integer("the station", station, 0, len(self.stations) - 1)

    def move(self, line: Instance, task: int, station: int, lane: int, position: int) -> "Plan":
        """The station after the last is a new one. A pin goes with its task."""
        task = check_task(task, line.n_tasks, "the task")
        plan = self.add_station(line, station) if station == len(self.stations) else self
        lanes = plan.lanes(plan._station(station), without=task)
        lane = check_integer("the lane", lane, 0, len(lanes) - 1)
        slot = Slot(station, lane, check_integer("the position", position, 0, len(lanes[lane])))
        stations = _without(plan.stations, task)
        stations[station] = plan.arranged(line, task, slot)
        second_lane = plan.second_lane | {task} if lane else plan.second_lane - {task}
        return plan._changed(stations=tuple(stations), second_lane=second_lane)

    def take_out(self, line: Instance, task: int) -> "Plan":
        return self._changed(stations=tuple(_without(self.stations, check_task(task, line.n_tasks, "the task"))))

    def add_station(self, _line: Instance, station: int) -> "Plan":
        """An empty one, before the station that has this number now."""
        if len(self.stations) >= MAX_STATIONS:
            raise InputError(f"a line has at most {MAX_STATIONS:,} stations")
        k = check_integer("the station", station, 0, len(self.stations))
        names = self.station_names() if self.names else ()
        return replace(self._spliced(k, k, [((), 1)]), names=_with_name_between(names, k) if k < len(names) else names)

    def remove_station(self, _line: Instance, station: int) -> "Plan":
        """Its tasks are left without a station, and the later stations move up. Those with names keep them."""
        k, names = self._station(station), self.station_names() if self.names else ()
        return replace(self._spliced(k, k + 1, []), names=names[:k] + names[k + 1 :])

    def close_station(self, _line: Instance, station: int) -> "Plan":
        """Its tasks are left without a station, and all stations keep their numbers."""
        return self._spliced(self._station(station), station + 1, [((), 0)])

    def staff(self, line: Instance, station: int, workers: int) -> "Plan":
        """It also opens a closed station."""
        workers = check_integer("the workers", workers, 1, line.max_parallel)
        return self._spliced(self._station(station), station + 1, [(self.stations[station], workers)])

    def _spliced(self, start: int, end: int, new: list[tuple[tuple[int, ...], int]]) -> "Plan":
        pairs = list(zip(self.stations, self.workers, strict=True))
        pairs[start:end] = new
        return self._changed(stations=tuple(tasks for tasks, _ in pairs), workers=tuple(count for _, count in pairs))

    def pin(self, line: Instance, tasks: Iterable[int], pinned: bool) -> "Plan":
        """A proof still holds with more pins, but may not with fewer."""
        chosen = {check_task(task, line.n_tasks, "a pin") for task in tasks}
        if pinned:
            return replace(self, pinned=self.pinned | chosen.intersection(self.solution(line).sequence))
        rests_on_pins = self.proof is not None and chosen.intersection(self.proof["pinned"])
        return replace(self, pinned=self.pinned - chosen, proof=None if rests_on_pins else self.proof)


EDITS: dict[str, Callable[..., Plan]] = {
    name: getattr(Plan, name)
    for name in ("move", "take_out", "add_station", "remove_station", "close_station", "staff", "pin")
}


def lanes_of(layout: str, tasks: Sequence[int], second_lane: frozenset[int]) -> list[list[int]]:
    return [[task for task in tasks if (task in second_lane) == lane] for lane in range(len(LANES[layout]))]


def solution_of(
    line: Instance, stations: Groups, workers: Iterable[int], second_lane: Iterable[int], names: Sequence[str] = ()
) -> Solution:
    exit_leg, right_side = (second_lane, ()) if line.layout == "u" else ((), second_lane)
    return Solution(line, stations, workers, exit_leg, right_side, names)


def _with_name_between(names: tuple[str, ...], k: int) -> tuple[str, ...]:
    """With a name for a new k-th station, such as 15 between 10 and 20.

    Tables order their stations by name. So if no number is free, the later stations move on to the next name.
    """
    before, after = (re.fullmatch(r"(\D*)([0-9]{1,9})", name) for name in (names[k - 1] if k else "0", names[k]))
    if not (before and after and int(before[2]) < (number := (int(before[2]) + int(after[2])) // 2) < int(after[2])):
        return names
    name = after[1] + str(number).zfill(len(after[2]) * after[2].startswith("0"))
    return names if name in names else (*names[:k], name, *names[k:])


def _without(stations: Groups, task: int) -> list[tuple[int, ...]]:
    return [tuple(each for each in tasks if each != task) if task in tasks else tasks for tasks in stations]


def _interleaved(line: Instance, sides: list[list[int]], before: Sequence[int]) -> tuple[int, ...]:
    """Both sides' orders as one that keeps the precedences, if any does. Otherwise it keeps to the order `before`."""
    rank, waiting = {task: place for place, task in enumerate(before)}, {task for side in sides for task in side}
    queues, merged = [side[::-1] for side in sides], []
    while waiting:
        queue = min(
            filter(None, queues),
            key=lambda queue: (not waiting.isdisjoint(line.graph.predecessors[queue[-1]]), rank.get(queue[-1], -1)),
        )
        merged.append(queue.pop())
        waiting.remove(merged[-1])
    return tuple(merged)

"""What a rebalancing asks a planner to change, by the tasks' ids and the stations' names."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import groupby
from typing import Literal, NamedTuple

from salbsd.model import Rebalancing, Solution
from salbsd.model.phrases import counted, listing
from salbsd.model.times import Time
from salbsd.report.text import duration, number, printable, task_labels, time_range

Kind = Literal["moved", "new", "gone", ""]
SIGNS = {"moved": "*", "new": "+", "": ""}


class Mark(NamedTuple):
    kind: Kind
    remark: str


class Change(NamedTuple):
    """A task that moves, is new or is gone. Its `cells` stand under `Changes.headings`."""

    kind: Kind
    cells: list[str]


class Holding(NamedTuple):
    """A station's tasks and load in one of the two balances. A closed station has no load."""

    tasks: list[tuple[str, str, Kind]]  # the first on a leg or a side has a heading such as "left: " before its id
    load: Time | None
    overloaded: bool = False

    def text(self) -> str:
        vacancy = "(closed)" if self.load is None else "(empty)"
        return ", ".join(part + name + SIGNS[kind] for part, name, kind in self.tasks) or vacancy


class Changes:
    """Without a `solution` there are only the tasks that are new or gone."""

    key = "* marks a task that moves, and + a new one."

    def __init__(self, asked: Rebalancing, solution: Solution | None) -> None:
        self.asked, self.before, self.after = asked, asked.before, solution
        self.instance, self.labels = asked.before.instance, task_labels(asked.before.instance)
        self.moves = () if solution is None else asked.moves(solution)
        self.kinds: dict[int, Kind] = dict.fromkeys(asked.new_tasks, "new")
        self.kinds.update((move.task, "moved") for move in self.moves)
        self.described = any(self.labels[task][1] for task in self.kinds)

    @property
    def headings(self) -> list[str]:
        costs = ["Move cost"] * (self.asked.move_costs is not None)
        return ["Task", *["Description"] * self.described, "From station", "To station", "Time", *costs]

    @cached_property
    def rows(self) -> list[Change]:
        """The moves in the order of today's balance, then the new tasks, and then those that are gone."""
        rows, costs = [], self.asked.move_costs
        for task in (*(move.task for move in self.moves), *self.asked.new_tasks):
            kind, cells = self.kinds[task], [*self.labels[task][: 1 + self.described]]
            cells += [_place(self.before, task) or "(new)", _place(self.after, task), time_range(self.instance, task)]
            rows.append(Change(kind, cells + ([] if costs is None else [number(costs[task]) * (kind == "moved")])))
        for name in self.asked.gone_tasks:
            cells = [printable(name), *[""] * self.described, "", "(gone)", "", *[""] * (costs is not None)]
            rows.append(Change("gone", cells))
        return rows

    def marks(self, after: bool = True) -> dict[int, Mark]:
        """What to say of each task that changes, in the new balance or in today's."""
        words, other = ("From", self.before) if after else ("To", self.after)
        return {
            task: Mark(kind, "New task" if kind == "new" else f"{words} station {_place(other, task)}")
            for task, kind in self.kinds.items()
        }

    @cached_property
    def stations(self) -> list[tuple[str, Holding, Holding]]:
        """Each station that changes in any way: its name, and what it holds before and after."""
        if (after := self.after) is None:
            return []
        return [
            (printable(after.station_name(k)), self._holding(self.before, k), self._holding(after, k))
            for k in range(max(len(self.before.stations), len(after.stations)))
            if _state(self.before, k) != _state(after, k)
        ]

    def _holding(self, balance: Solution, station: int) -> Holding:
        if station not in balance.open_stations:
            return Holding([], None)
        tasks = [
            (f"{part}: " if part and not k else "", self.labels[task][0], self.kinds.get(task, ""))
            for part, run in groupby(_order(balance, station, set(balance.stations[station])), partial(_part, balance))
            for k, task in enumerate(run)
        ]
        return Holding(tasks, balance.loads[station], balance.need_ticks[station] > balance.cycle_ticks)

    @cached_property
    def remarks(self) -> list[str]:
        """The changes that are no moves, and the pins."""
        sentences = [] if self.after is None else list(self._of_stations(self.after))
        if pinned := [self.labels[task][0] for task in self.asked.pinned]:
            sentences.append(f"Pinned: task{'s' * (len(pinned) > 1)} {listing(pinned)}.")
        return list(map(printable, sentences))

    def _of_stations(self, after: Solution) -> Iterator[str]:
        before, was, now = self.before, set(self.before.open_stations), set(after.open_stations)

        def named(stations: Sequence[int]) -> str:
            return f"station{'s' * (len(stations) > 1)} {listing(list(map(after.station_name, stations)))}"

        for stations, verb in (sorted(was - now), "close"), (sorted(now - was), "open"):
            if stations:
                yield f"S{named(stations)[1:]} {verb}{'s' * (len(stations) == 1)}."
        reordered, crossing = [], []
        for k in sorted(was & now):
            if before.workers[k] != after.workers[k]:
                crew = counted(after.workers[k], "worker")
                yield f"Station {after.station_name(k)} goes from {before.workers[k]} to {crew}."
            staying = set(before.stations[k]).intersection(after.stations[k])
            crossed = [
                task for task in before.stations[k] if task in staying and _part(before, task) != _part(after, task)
            ]
            crossing += crossed
            if _order(before, k, staying.difference(crossed)) != _order(after, k, staying.difference(crossed)):
                reordered.append(k)
        for task in crossing:
            station = named([after.station_of[task]])
            yield f"Task {self.labels[task][0]} stays in {station}, but goes to the {_part(after, task)}."
        if reordered:
            yield f"The tasks that stay in {named(reordered)} are done in another order."

    @property
    def today(self) -> str:
        """What today's balance can do, in a sentence."""
        before = self.before
        size = counted(before.n_stations, "station")
        size += f" with {counted(before.n_workers, 'worker')}" * (before.n_workers != before.n_stations)
        need = duration(self.instance, self.instance.ticks.to_time(max(before.need_ticks)), exact=True)
        lacking = f" without the new task{'s' * (len(self.asked.new_tasks) > 1)}" * bool(self.asked.new_tasks)
        broken = f", and breaks {counted(len(self.violations), 'rule')}" * bool(self.violations)
        return f"Today's balance of {size} needs a cycle time of {need}{lacking}{broken}."

    @cached_property
    def violations(self) -> list[str]:
        """The rules that today's balance breaks. That a new task has no station yet is none of them."""
        return [printable(violation) for violation in self.before.violations if violation.kind != "missing"]


def _part(balance: Solution, task: int) -> str:
    if balance.instance.layout == "u":
        return "exit leg" if task in balance.exit_leg else "entrance leg"
    return "" if balance.instance.sides is None else "right" if task in balance.right_side else "left"


def _place(balance: Solution | None, task: int) -> str:
    """Such as "30" or "3, exit leg"; empty for a task without a station."""
    if balance is None or task not in balance.station_of:
        return ""
    return printable(", ".join(filter(None, [balance.station_name(balance.station_of[task]), _part(balance, task)])))


def _order(balance: Solution, station: int, tasks: set[int]) -> list[int]:
    """These tasks in each worker's order. How the two sides' tasks alternate in the list means nothing."""
    return sorted(filter(tasks.__contains__, balance.stations[station]), key=balance.right_side.__contains__)


def _state(balance: Solution, station: int) -> object:
    if station not in balance.open_stations:
        return None
    tasks = _order(balance, station, set(balance.stations[station]))
    return balance.workers[station], [(task, _part(balance, task)) for task in tasks]
